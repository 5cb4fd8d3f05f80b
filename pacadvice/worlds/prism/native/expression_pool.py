"""A model's expressions with their constants folded, each numbered once, and what is known of their values."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from pacadvice.files.errors import InputError
from pacadvice.worlds.prism_language.terms import Term, Type

OVERFLOW = 2.0**62  # the magnitude from which arithmetic on whole numbers is checked
REAL_FUNCTIONS = ("^", "pow", "log", "floor", "ceil", "round")  # their results are checked
_MOST_OPERATORS = 10_000_000  # that one evaluation goes through, once formulas are written out


class ExpressionTooLargeError(Exception):
    """Compiled code would evaluate a formula anew wherever it is used, and that would take too long."""


class Expression(NamedTuple):
    """An expression with its constants folded. Its operands are the numbers of earlier expressions."""

    operator: str
    type: Type
    operands: tuple[int, ...] = ()
    value: Any = None  # of a constant, or the Variable
    size: int = 1
    magnitude: float = 1  # a bound on the absolute value of a whole number
    can_fail: bool = False
    is_negative_zero: bool = False  # which Python takes for equal to 0.0, and a division does not


class ExpressionPool:
    """Numbers a model's expressions, so that equal ones are compiled once."""

    def __init__(self) -> None:
        self.expressions: list[Expression] = []
        self.terms: list[Term] = []
        self._numbers: dict[Expression, int] = {}
        self._seen: dict[int, tuple[int, Term]] = {}  # by id; holding the term keeps its id unique

    def add(self, term: Term) -> int:
        if term.operator == "ambiguous":
            term, notify = term.operands
            notify()
        if term.size > _MOST_OPERATORS and term.reads:
            raise ExpressionTooLargeError(f"over {_MOST_OPERATORS:,} operators, once its formulas are written out")
        if id(term) not in self._seen:
            expression = self._folded(term)
            if expression not in self._numbers:
                self._numbers[expression] = len(self.expressions)
                self.expressions.append(expression)
                self.terms.append(term)
            self._seen[id(term)] = self._numbers[expression], term
        return self._seen[id(term)][0]

    def _folded(self, term: Term) -> Expression:
        if not term.reads:
            try:
                return _constant(term.type, term.of(0))
            except (InputError, OverflowError):
                return Expression("error", term.type, can_fail=True)
        if term.operator == "variable":
            (variable,) = term.operands
            return Expression("variable", term.type, value=variable, magnitude=abs(variable.low) + 2**variable.bits)
        operands = tuple(map(self.add, term.operands))
        parts = [self.expressions[operand] for operand in operands]
        magnitude = _magnitude(term, parts)
        if term.operator == "mod":
            divisor = parts[1]
            can_fail = divisor.operator != "constant" or not divisor.value
        else:
            can_fail = term.operator in REAL_FUNCTIONS or magnitude >= OVERFLOW
        return Expression(
            term.operator,
            term.type,
            operands,
            size=1 + sum(part.size for part in parts),
            magnitude=magnitude,
            can_fail=can_fail or any(part.can_fail for part in parts),
        )


def _magnitude(term: Term, parts: Sequence[Expression]) -> float:
    """Returns a bound on the absolute value of an operator's result, if that is a whole number, and otherwise 1."""
    if term.type != "int":
        return 1
    if term.operator in REAL_FUNCTIONS:
        return OVERFLOW
    sizes = [float(part.magnitude) for part in parts]
    bound = {"sum": sum(sizes), "*": math.prod(sizes)}.get(term.operator, max(sizes))
    return min(bound, OVERFLOW)


def _constant(kind: Type, value: Any) -> Expression:
    if kind == "double":
        return Expression("constant", kind, value=float(value), is_negative_zero=str(value) == "-0.0")
    if abs(value) >= OVERFLOW:
        raise OverflowError
    return Expression("constant", kind, value=int(value), magnitude=abs(value))
