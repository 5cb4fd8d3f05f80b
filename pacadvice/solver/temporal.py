"""Formulas of linear temporal logic on finite traces, and their parser."""

import re
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from pacadvice.solver.conditions import find_conditions

MAX_LENGTH = 500
MAX_NESTING = 40
MAX_BOUND = 100

_SHOWN_AROUND = 30  # characters on each side of the place at which a formula becomes too long

Operator = Literal["true", "false", "!", "X", "WX", "F", "G", "&", "|", "->", "<->", "U", "R", "W"]
Bounds = tuple[int, int | None]  # the first and the last step that an operator covers; 0 is the current step

UNBOUNDED: Bounds = (0, None)


class FormulaError(ValueError):
    """A formula cannot be used. If a column is given, the message points at it with a caret."""

    def __init__(self, cause: str, text: str = "", column: int | None = None) -> None:
        super().__init__(cause, text, column)
        self.cause, self.text, self.column = cause, text, column

    def __str__(self) -> str:
        if self.column is None:
            return self.cause
        shown = "".join(mark if mark.isprintable() else " " for mark in self.text)
        return f"{self.cause}\n  {shown}\n  {' ' * self.column}^"


@dataclass(frozen=True)
class Atom:
    """An atomic proposition, such as `caught` or `near(1)`, and its column in the formula's text."""

    name: str
    arguments: tuple[int | str, ...] = ()
    column: int = field(default=0, compare=False)

    def __str__(self) -> str:
        return f"{self.name}({','.join(map(str, self.arguments))})" if self.arguments else self.name


@dataclass(frozen=True)
class Compound:
    """An operator applied to its operands. The constants `true` and `false` have none."""

    operator: Operator
    operands: tuple["Formula", ...] = ()
    bounds: Bounds = UNBOUNDED
    column: int = field(default=0, compare=False)  # where it begins in the formula's text

    def __str__(self) -> str:
        """Write the formula with brackets wherever any tool might need them."""
        first, last = self.bounds
        word = self.operator + (
            "" if self.bounds == UNBOUNDED else f">={first}" if last is None else f"[{first}..{last}]"
        )
        plain = [o for o in self.operands if isinstance(o, Atom) or o.operator in ("!", "true", "false")]
        parts = [str(o) if o in plain and not _is_comparison(o) else f"({o})" for o in self.operands]
        if len(parts) > 1:
            return f" {word} ".join(parts)
        return f"!{parts[0]}" if word == "!" else " ".join([word, *parts])


Formula = Atom | Compound


def _is_comparison(formula: Formula) -> bool:
    return isinstance(formula, Atom) and not set(formula.name).isdisjoint("=<>")


_GRAMMAR = r"""
    ?start: iff
    ?iff: implies (_IFF iff)?
    ?implies: either (_IMPLIES implies)?
    ?either: both (_OR both)*
    ?both: binary (_AND binary)*
    ?binary: unary (BINARY BOUNDS? binary)?
    ?unary: NOT unary | UNARY BOUNDS? unary | CONSTANT | atom | "(" iff ")"
"""
_TERMINALS = r"""
    atom: NAME ("(" ARGUMENT ("," ARGUMENT)* ")")? | QUOTED

    _IFF.3: /<->|<=>|↔|iff\b/
    _IMPLIES.2: /->|=>|→|implies\b/
    _OR.2: /\|\|?|∨|\\\/|(or|OR)\b/
    _AND.2: /&&?|∧|\/\\|(and|AND)\b/
    BINARY.2: /(U|R|W|V|until|release)\b/
    NOT.2: /[!~¬]|(not|NOT)\b/
    // The look-aheads let operators run together, as in GF, yet leave Goal whole, and N where it is a label.
    UNARY.2: /X\s*\[!\]|[□◇○]|\[\]|<>|(always|eventually|next)\b|([Ww]X|[XFG])(?=(WX|[XFG])*\b)/
        | /N(?=\s*([!~¬"]|\((?!\s*-?\d|[\w\s]*,))|\s+(?!(U|R|W|V|until|release|and|AND|or|OR|implies|iff)\b)\w)/
    BOUNDS.3: /\[\s*\d{1,9}\s*((\.\.|:|,)\s*\d{1,9}\s*)?\]|(<=?|>=?|≤|≥)\s*\d{1,9}/
    CONSTANT.2: /(true|false|True|False|TRUE|FALSE)\b/
    NAME: /[^\W\d]\w*/
    QUOTED: /"[^"\n]+"|“[^”\n]+”/
    ARGUMENT: /-?[0-9]+|[A-Za-z_][A-Za-z0-9_]*/
    %ignore /[\s\ufeff\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069]+/
"""

_SPELLINGS: dict[Operator, str] = {
    "true": "true True TRUE",
    "false": "false False FALSE",
    "!": "! ~ ¬ not NOT",
    "X": "X X[!] ○ next",
    "WX": "WX wX N",
    "F": "F <> ◇ eventually",
    "G": "G [] □ always",
    "U": "U until",
    "R": "R V release",
    "W": "W",
    "&": "both",
    "|": "either",
    "->": "implies",
    "<->": "iff",
}
_OPERATORS = {word: operator for operator, words in _SPELLINGS.items() for word in words.split()}
_LAST = Compound("WX", (Compound("false"),))


@cache
def _parser(grammar: str) -> Lark:
    return Lark(grammar + _TERMINALS, parser="lalr", propagate_positions=True)


def parse(text: str, labels: Container[str] = (), *, conditions: bool = False, grammar: str = _GRAMMAR) -> Formula:
    """Parse a formula. `labels` are the known atoms, which decide how words such as `last` and `Fpit` are read.

    With `conditions`, a comparison such as `x + 1 < N` is an atom too, whose name is its text.
    """
    if len(text) > MAX_LENGTH:
        shown = text[MAX_LENGTH - _SHOWN_AROUND : MAX_LENGTH + _SHOWN_AROUND]
        raise FormulaError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH}", shown, _SHOWN_AROUND)
    found = find_conditions(text) if conditions else {}
    masked = text
    for column, condition in found.items():  # a name of the same length keeps every column right
        masked = masked[:column] + "_" + " " * (len(condition) - 1) + masked[column + len(condition) :]
    try:
        return _FormulaBuilder(text, labels, found).build(_parser(grammar).parse(masked), 0)
    except UnexpectedCharacters as error:
        raise _unexpected(text, error.pos_in_stream or 0, error.char, error.allowed) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise _unexpected(text, len(text.rstrip()), "", error.expected) from None
        raise _unexpected(text, error.token.start_pos or 0, str(error.token), error.expected) from None


def operator_prefixes(name: str) -> Iterator[tuple[list[str], str]]:
    """Yield each way to read a word such as `GFpit` as operators and an atom."""
    operators: list[str] = []
    while (found := re.match("WX|[XFG]", name)) and (name := name[found.end() :]):
        operators = [*operators, found[0]]
        yield operators, name


def atoms(formula: Formula) -> Iterator[Atom]:
    """Yield every occurrence of an atom, from left to right."""
    if isinstance(formula, Atom):
        yield formula
    else:
        for operand in formula.operands:
            yield from atoms(operand)


def subformulas(formula: Formula) -> Iterator[Compound]:
    """Yield every operator with its operands, each after those inside it."""
    if isinstance(formula, Compound):
        for operand in formula.operands:
            yield from subformulas(operand)
        yield formula


@dataclass(frozen=True)
class _FormulaBuilder:
    """Turns Lark's parse tree into a formula."""

    text: str
    labels: Container[str]
    conditions: Mapping[int, str]  # by column

    def build(self, tree: Tree[Token] | Token, nesting: int) -> Formula:
        column = (tree.start_pos or 0) if isinstance(tree, Token) else tree.meta.start_pos
        if nesting > MAX_NESTING:
            raise FormulaError(f"the formula nests deeper than the limit of {MAX_NESTING} operators", self.text, column)
        if isinstance(tree, Token):
            return Compound(_OPERATORS[tree])
        words = [part for part in tree.children if isinstance(part, Token) and part.type != "CONSTANT"]
        if tree.data == "atom":
            return self._atom(*words)
        operands = tuple(self.build(part, nesting + 1) for part in tree.children if part not in words)
        operator = _OPERATORS["".join(words[0].split()) if words else tree.data]
        formula = self._bounded(operator, operands, words[1]) if len(words) > 1 else Compound(operator, operands)
        return replace(formula, column=column)

    def _atom(self, name: Token, *rest: Token) -> Formula:
        column = name.start_pos or 0
        if column in self.conditions and not rest:
            return Atom(self.conditions[column], (), column)
        if name.type == "QUOTED":
            with suppress(FormulaError):
                if isinstance(inner := parse(name[1:-1], [name[1:-1]]), Atom):  # such as "near(1)"
                    return replace(inner, column=column)
            return Atom(name[1:-1], (), column)
        atom = Atom(str(name), tuple(int(word) if word[0] in "-0123456789" else str(word) for word in rest), column)
        if self._is_label(atom):
            return atom
        for operators, tail in operator_prefixes(atom.name):
            formula: Formula = replace(atom, name=tail)
            if self._is_label(formula) and len(operators) < MAX_NESTING:
                for operator in reversed(operators):
                    formula = Compound(_OPERATORS[operator], (formula,))
                return formula
        return _LAST if str(atom) in ("last", "Last", "LAST") else atom

    def _is_label(self, formula: Formula) -> bool:
        return isinstance(formula, Atom) and (formula.name in self.labels or str(formula) in self.labels)

    def _bounded(self, operator: Operator, operands: tuple[Formula, ...], word: Token) -> Formula:
        numbers = [int(digits) for digits in re.findall(r"\d+", word)]
        first, last = numbers[0], numbers[-1]
        excluded = 1 if word[0] in "<>" and word[1] != "=" else 0
        bounds: Bounds = (first, last)
        if word[0] in "<≤":
            bounds = (0, last - excluded)
        elif word[0] in ">≥":
            bounds = (first + excluded, None)
        if last > MAX_BOUND:
            raise FormulaError(f"the limit for a bound is {MAX_BOUND}", self.text, word.start_pos)
        if bounds[1] is not None and bounds[1] < bounds[0]:
            raise FormulaError(f"no step lies within {word}", self.text, word.start_pos)
        if operator in ("X", "WX") and bounds[0] == bounds[1]:
            return Compound("F" if operator == "X" else "G", operands, bounds)
        if operator not in ("F", "G", "U", "R"):
            raise FormulaError("only F, G, U and R take a range of steps", self.text, word.start_pos)
        return Compound(operator, operands, bounds)


def _unexpected(text: str, column: int, found: str, expected: set[str]) -> FormulaError:
    before = text[:column].split()
    if "ARGUMENT" in expected:
        hint = "expected a number or a name"
    elif "NAME" in expected:
        hint = "expected an atom, `(`, or one of ! X WX F G"
    elif before and before[-1] in ("x", "wx", "f", "g"):
        hint = f"operators are capitals: did you mean {before[-1].upper()}?"
    elif found[:1] in ("'", "‘", '"', "“"):  # noqa: RUF001
        hint = "an atom goes between two double quotes"
    elif not found or "COMMA" in expected:
        hint = "is a `)` missing?"
    elif found == ")":
        hint = "is a `(` missing?"
    else:
        hint = "expected one of & | -> <-> U R W"
    problem = f"unexpected {found!r}" if found else "the formula stops short"
    return FormulaError(f"{problem}: {hint}", text, column)
