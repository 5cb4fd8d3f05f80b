"""Where PRISM and Spot would read a temporal formula differently."""

import re
from contextlib import suppress
from functools import lru_cache

from pacadvice.solver.automaton import compile_formula
from pacadvice.solver.temporal import FormulaError, parse

# In PRISM a temporal operator binds less tightly than any Boolean one, and needs brackets to stand inside one.
_PRISM_GRAMMAR = r"""
    ?start: binary
    ?binary: unary (BINARY BOUNDS? unary)?
    ?unary: UNARY BOUNDS? unary | implies
    ?implies: iff (_IMPLIES implies)?
    ?iff: either (_IFF iff)?
    ?either: both (_OR both)*
    ?both: basic (_AND basic)*
    ?basic: NOT basic | CONSTANT | atom | "(" binary ")"
"""


@lru_cache(maxsize=64)
def ambiguity_notices(text: str, labels: frozenset[str] = frozenset(), *, conditions: bool = False) -> tuple[str, ...]:
    """Return a notice for each way in which PRISM or Spot would read a valid formula differently."""
    ours, notices = parse(text, labels, conditions=conditions), []
    with suppress(FormulaError):
        theirs = parse(text, labels, conditions=conditions, grammar=_PRISM_GRAMMAR)
        if theirs != ours and compile_formula(theirs) != compile_formula(ours):
            notices.append(f"{text!r} is read as {ours}; for PRISM's reading, write {theirs}")
    if re.search(r"X\s*\[!\]", text) and re.search(r"(?<![Ww\w])X\b(?!\s*\[!\])", text):
        notices.append(f"in {text!r} a plain X is strong too; for Spot's weak X, write WX")
    return tuple(notices)
