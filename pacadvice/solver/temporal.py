"""Formulas of linear temporal logic on finite traces, and their parser."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

MAX_LENGTH = 500
MAX_NESTING = 40

Operator = Literal["true", "false", "!", "X", "WX", "F", "G", "&", "|", "->", "<->", "U", "R"]


class FormulaError(ValueError):
    """A formula cannot be used. With a column, the message points at it."""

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
    name: str
    arguments: tuple[int | str, ...] = ()
    column: int = field(default=0, compare=False)

    def __str__(self) -> str:
        return f"{self.name}({','.join(map(str, self.arguments))})" if self.arguments else self.name


@dataclass(frozen=True)
class Compound:
    operator: Operator
    operands: tuple["Formula", ...] = ()


Formula = Atom | Compound

_GRAMMAR = r"""
    ?iff: implies (_IFF iff)?
    ?implies: either (_IMPLIES implies)?
    ?either: both (_OR both)*
    ?both: binary (_AND binary)*
    ?binary: unary (BINARY binary)?
    ?unary: UNARY unary | CONSTANT | atom | "(" iff ")"
    atom: NAME ("(" ARGUMENT ("," ARGUMENT)* ")")?

    _IFF.3: /<->|<=>|↔|iff\b/
    _IMPLIES.2: /->|=>|→|implies\b/
    _OR.2: /\|\|?|∨|\\\/|(or|OR)\b/
    _AND.2: /&&?|∧|\/\\|(and|AND)\b/
    BINARY.2: /(U|R|until|release)\b/
    // The look-ahead lets operators run together, as in GF, yet leaves a word such as Goal whole.
    UNARY.2: /[!~¬□◇○]|\[\]|<>|(not|NOT|always|eventually|next)\b|(WX|[XFG])(?=(WX|[XFG])*\b)/
    CONSTANT.2: /(true|false|True|False)\b/
    NAME: /[A-Za-z_][A-Za-z0-9_]*/
    ARGUMENT: /-?[0-9]+|[A-Za-z_][A-Za-z0-9_]*/
    %ignore /\s+/
"""

_SPELLINGS: dict[Operator, str] = {
    "true": "true True",
    "false": "false False",
    "!": "! ~ ¬ not NOT",
    "X": "X ○ next",
    "WX": "WX",
    "F": "F <> ◇ eventually",
    "G": "G [] □ always",
    "U": "U until",
    "R": "R release",
    "&": "both",
    "|": "either",
    "->": "implies",
    "<->": "iff",
}
_OPERATORS = {word: operator for operator, words in _SPELLINGS.items() for word in words.split()}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="iff", parser="lalr")


def parse(text: str) -> Formula:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH}")
    try:
        return _build(_parser().parse(text), 0)
    except UnexpectedCharacters as error:
        raise _unexpected(text, error.pos_in_stream or 0, error.char, error.allowed) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise _unexpected(text, len(text.rstrip()), "", error.expected) from None
        raise _unexpected(text, error.token.start_pos or 0, str(error.token), error.expected) from None


def atoms(formula: Formula) -> Iterator[Atom]:
    """Every mention of an atom, from left to right."""
    if isinstance(formula, Atom):
        yield formula
    else:
        for operand in formula.operands:
            yield from atoms(operand)


def _build(tree: Tree[Token] | Token, nesting: int) -> Formula:
    if nesting > MAX_NESTING:
        raise FormulaError(f"the formula nests deeper than the limit of {MAX_NESTING} operators")
    if isinstance(tree, Token):
        return Compound(_OPERATORS[tree])
    words = [part for part in tree.children if isinstance(part, Token) and part.type != "CONSTANT"]
    if tree.data == "atom":
        name, *rest = words
        arguments = tuple(int(word) if word[-1].isdigit() and word[0] in "-0123456789" else str(word) for word in rest)
        return Atom(str(name), arguments, name.start_pos or 0)
    operands = tuple(_build(part, nesting + 1) for part in tree.children if part not in words)
    return Compound(_OPERATORS[words[0] if words else tree.data], operands)


def _unexpected(text: str, column: int, found: str, expected: set[str]) -> FormulaError:
    before = text[:column].split()
    if "ARGUMENT" in expected:
        hint = "expected a number or a name"
    elif "NAME" in expected:
        hint = "expected an atom, `(`, or one of ! X WX F G"
    elif before and before[-1] in ("x", "wx", "f", "g"):
        hint = f"operators are capitals: did you mean {before[-1].upper()}?"
    elif not found or "COMMA" in expected:
        hint = "is a `)` missing?"
    elif found == ")":
        hint = "is a `(` missing?"
    else:
        hint = "expected one of & | -> <-> U R"
    problem = f"unexpected {found!r}" if found else "the formula stops short"
    return FormulaError(f"{problem}: {hint}", text, column)
