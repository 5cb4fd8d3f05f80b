"""Where the users of other tools would mean something else by a formula."""

import re
from contextlib import suppress
from functools import lru_cache

from pacadvice.solver.automaton import compile_formula
from pacadvice.solver.temporal import FormulaError, parse

# In PRISM a temporal operator binds less tightly than any Boolean one, and needs brackets to stand inside one.
_PRISM = r"""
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
def other_readings(text: str, labels: frozenset[str] = frozenset()) -> tuple[str, ...]:
    """A notice for each. The formula must be a good one."""
    ours, notices = parse(text, labels), []
    with suppress(FormulaError):
        theirs = parse(text, labels, rules=_PRISM)
        if theirs != ours and compile_formula(theirs) != compile_formula(ours):
            notices.append(f"{text!r} is read as {ours}; for PRISM's reading, write {theirs}")
    if re.search(r"X\s*\[!\]", text) and re.search(r"(?<![Ww\w])X\b(?!\s*\[!\])", text):
        notices.append(f"in {text!r} a plain X is strong too; for Spot's weak X, write WX")
    return tuple(notices)
