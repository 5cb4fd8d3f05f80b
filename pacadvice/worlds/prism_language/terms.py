"""Type-checks a PRISM expression and turns it into a function of the state."""

import itertools
import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, reduce
from typing import Any, Literal, NamedTuple, Protocol

from lark import Token, Tree

from pacadvice.files.errors import InputError, suggestion
from pacadvice.worlds.prism_language.guard_index import FEW_CONDITIONS, GuardIndex
from pacadvice.worlds.prism_language.syntax import NESTED_LTL, Source, Syntax

Type = Literal["int", "double", "bool"]

_MAX_DEPTH = 150  # operators inside one another, as each takes a frame of Python's stack
_MAX_DIGITS = 30  # of a whole number
_CACHED_SIZE = 200  # the operators from which a formula keeps its last value


class Term(NamedTuple):
    """A compiled expression. `of(state)` is its value in a state."""

    type: Type
    of: Callable[[Any], Any]
    reads: int = 0  # the bits of the state on which it depends
    depth: int = 0
    operator: str = ""  # with `operands`, what the native compiler needs
    operands: tuple[Any, ...] = ()
    size: int = 1  # the operators that one evaluation goes through, if nothing is kept

    @classmethod
    def constant(cls, value: float) -> "Term":
        return cls(
            "bool" if isinstance(value, bool) else "int" if isinstance(value, int) else "double", lambda _: value
        )


class Names(Protocol):
    """Resolves the identifiers and the quoted labels of an expression."""

    source: Source

    def declares(self, name: str) -> bool:
        """Whether an identifier, or a label given with its quotes, is known."""

    def term(self, name: Token) -> Term: ...

    def label(self, name: Token) -> Term: ...


def _divide(a: float, b: float) -> float:
    """Divides as IEEE 754 does, where the sign of a zero counts too."""
    if b:
        return a / b
    return a * math.copysign(math.inf, b)


def _logarithm(value: float, base: float) -> float:
    return -math.inf / math.log(base) if value == 0 else math.log(value, base)


def _modulo(a: int, b: int) -> int:
    return a % abs(b)  # never negative, as in Storm


def _power(base: float, exponent: float) -> float:
    result = math.pow(base, exponent)  # overflows where whole numbers would fill the memory
    if isinstance(base, int) and isinstance(exponent, int):
        if exponent < 0:
            raise ValueError("a whole number to a negative power")
        return int(base**exponent)
    return result


_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{"*": operator.mul, "/": _divide, "^": _power, "%": _modulo},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "!=": operator.ne},
}
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None, Type | None]] = {  # with its arguments and its type
    "min": (lambda *values: min(values), None, None),
    "max": (lambda *values: max(values), None, None),
    "floor": (math.floor, 1, "int"),
    "ceil": (math.ceil, 1, "int"),
    "round": (lambda value: math.floor(value + 0.5), 1, "int"),
    "pow": (_power, 2, None),
    "mod": (_modulo, 2, "int"),
    "log": (_logarithm, 2, "double"),
}


def compile_term(tree: Syntax, names: Names, wanted: Type | None = None) -> Term:
    try:
        return _TermCompiler(names).term(tree, wanted)
    except RecursionError:
        raise names.source.error(tree, "this expression is nested too deeply") from None


class _TermCompiler:
    """Compiles syntax trees to terms, with the names of one scope."""

    def __init__(self, names: Names) -> None:
        self._names = names

    def term(self, tree: Any, wanted: Type | None = None) -> Term:
        term = self._build(tree)
        if wanted and term.type != wanted and (wanted, term.type) != ("double", "int"):
            expected = {"bool": "true or false", "int": "a whole number", "double": "a number"}[wanted]
            raise self._names.source.error(tree, f"expected {expected} here, but this is of type {term.type}")
        if term.depth > _MAX_DEPTH:
            raise RecursionError
        return term

    def _build(self, tree: Any) -> Term:
        parts = tree.children
        match tree.data:
            case "number":
                return self._number(parts[0])
            case "truth":
                return Term.constant(parts[0] == "true")
            case "name":
                return self._names.term(parts[0])
            case "quoted":
                return self._names.label(parts[0])
            case "not":
                return negation(self.term(parts[0], "bool"))
            case "minus" | "bracketed_minus":
                return self._negated(tree, self.term(parts[1], "double"))
            case "sum":
                return self._sum(tree)
            case "conjunction" | "disjunction":
                return junction(tree.data == "disjunction", [self.term(part, "bool") for part in parts])
            case "implies":
                return self._implication(tree, [self.term(part, "bool") for part in parts])
            case "iff":
                terms = [self.term(part, "bool") for part in parts]
                return reduce(lambda *pair: self._apply(tree, "bool", "=", operator.eq, pair), terms)
            case "conditional":
                return self._conditional(tree)
            case "call":
                return self._call(tree, *parts)
        return self._chain(tree)

    def _number(self, token: Token) -> Term:
        if token.type != "INTEGER":
            return _literal(float(token))
        if len(token) > _MAX_DIGITS:
            raise self._names.source.error(token, f"this number is too large: the limit is {_MAX_DIGITS} digits")
        return _literal(int(token))

    def _negated(self, tree: Syntax, term: Term) -> Term:
        return self._apply(tree, term.type, "negate", operator.neg, [term])

    def _sum(self, tree: Any) -> Term:
        """A sum is one term, so that its length does not count as depth."""
        terms = [self.term(part, "double") for part in tree.children[::2]]
        signs = ["+", *tree.children[1::2]]
        terms = [term if sign == "+" else self._negated(tree, term) for sign, term in zip(signs, terms, strict=True)]
        return self._apply(tree, _common_type(terms), "sum", lambda *values: reduce(operator.add, values), terms)

    def _implication(self, tree: Syntax, terms: list[Term]) -> Term:
        """`a => b => c` is `a => (b => c)`, as in PRISM's manual. Storm groups it to the left."""
        implication = junction(True, [*map(negation, terms[:-1]), terms[-1]])
        if len(terms) == 2:
            return implication

        def in_storm(state: Any) -> bool:
            return bool(reduce(lambda left, term: not left or term.of(state), terms[1:], terms[0].of(state)))

        reading = "`a => b => c` is read as `a => (b => c)`, as in PRISM's manual"
        return self._compared_with("Storm", tree, implication, in_storm, reading)

    def _compared_with(self, tool: str, tree: Syntax, term: Term, theirs: Callable[[Any], Any], reading: str) -> Term:
        """The term, with a notice once a tool's reading of it has another value, or if it is compiled."""
        told, source = False, self._names.source

        def value(state: Any) -> Any:
            nonlocal told
            result = term.of(state)
            with suppress(InputError):  # the other reading may evaluate operands that this one skips
                if not told and result != (other := theirs(state)):
                    told = True
                    values = f"{other!s:.30} in place of {result!s:.30}".lower()
                    source.notice(tree, f"{reading}; {tool} gets another value here, {values}, so add parentheses")
            return result

        def notify() -> None:
            if not told:
                source.notice(tree, f"{reading}; {tool} may get another value here, so add parentheses")

        return term._replace(of=value, operator="ambiguous", operands=(term, notify))

    def _conditional(self, tree: Any) -> Term:
        """A chain of cases is one term, so that its length does not count as depth.

        Its operands are each condition with its value, and then the value for all other cases.
        """
        tests, values = list[Term](), list[Term]()

        def add_value(part: Syntax) -> None:
            wanted: Type | None = None
            if values:
                wanted = "bool" if values[0].type == "bool" else "double"
            values.append(self.term(part, wanted))

        while tree.data == "conditional":
            condition, then, tree = tree.children
            tests.append(self.term(condition, "bool"))
            add_value(then)
        add_value(tree)
        kind, index = _common_type(values), GuardIndex(tests)
        holds, results = [test.of for test in tests], [term.of for term in values]

        def value(state: Any) -> Any:
            case = -1
            for candidate in index.candidates(state):
                if holds[candidate](state):
                    case = candidate
                    break
            result = results[case](state)
            return float(result) if kind == "double" else result  # or its power would be taken as a whole number's

        return _combine(kind, "?", value, [*itertools.chain(*zip(tests, values, strict=False)), values[-1]])

    def _call(self, tree: Syntax, name: Token, *arguments: Any) -> Term:
        if name == "func" and arguments[0].data == "name":
            name, arguments = arguments[0].children[0], arguments[1:]
        if name in ("F", "G", "X"):
            raise self._names.source.error(tree, NESTED_LTL)
        if name not in _FUNCTIONS:
            raise self._names.source.error(tree, f"unknown function `{name}`: {suggestion(name, _FUNCTIONS)}")
        function, count, result = _FUNCTIONS[name]
        if not arguments or len(arguments) != (count or len(arguments)):
            wanted = "1 argument" if count == 1 else f"{count or 'some'} arguments"
            raise self._names.source.error(tree, f"`{name}` takes {wanted}")
        terms = [self.term(argument, "int" if name == "mod" else "double") for argument in arguments]
        return self._apply(tree, result or _common_type(terms), str(name), function, terms)

    def _chain(self, tree: Any) -> Term:
        """Compiles operands with operators between them, grouping from left to right."""
        left = self.term(tree.children[0], None if tree.data == "equality" else "double")
        for sign, operand in zip(tree.children[1::2], tree.children[2::2], strict=True):
            if left.type == "bool" and tree.data != "equality":
                raise self._names.source.error(tree, f"`{sign}` needs numbers: join two comparisons with &")
            terms = [left, self.term(operand, "bool" if left.type == "bool" else "double")]
            if sign == "%" and _common_type(terms) != "int":
                raise self._names.source.error(tree, "`%` needs whole numbers")
            kind: Type = (
                "bool" if tree.data in ("equality", "relation") else "double" if sign == "/" else _common_type(terms)
            )
            left = self._apply(tree, kind, "mod" if sign == "%" else str(sign), _OPERATORS[sign], terms)
        first = tree.children[0]
        if tree.children[1] == "^" and first.data == "minus":
            negated = self.term(Tree("power", [first.children[1], *tree.children[1:]]))
            reading = "`-a^b` is read as `(-a)^b`, as in PRISM's manual"
            left = self._compared_with("Storm", tree, left, lambda state: -negated.of(state), reading)
        if len(tree.children) > 3 and set(tree.children[1::2]) == {"^"}:
            terms = [self.term(operand) for operand in reversed(tree.children[::2])]
            from_right = reduce(lambda up, base: self._apply(tree, left.type, "^", _power, [base, up]), terms)
            left = self._compared_with("PRISM", tree, left, from_right.of, "`a^b^c` is read as `(a^b)^c`, as in Storm")
        return left

    def _apply(self, tree: Syntax, kind: Type, name: str, function: Callable[..., Any], terms: Sequence[Term]) -> Term:
        parts, source = [term.of for term in terms], self._names.source
        if kind == "bool" and len(parts) == 2:  # most of a model's time goes here, and a comparison cannot fail
            left, right = parts
            return _combine(kind, name, lambda state: function(left(state), right(state)), terms)

        def value(state: Any) -> Any:
            arguments = [part(state) for part in parts]
            try:
                result = function(*arguments)
                return float(result) if kind == "double" else result
            except (ArithmeticError, ValueError) as error:
                raise source.error(tree, f"this cannot be evaluated for {arguments!s:.60}: {error}") from None

        return _combine(kind, name, value, terms)


@lru_cache(maxsize=100_000, typed=True)  # a large model names the same numbers again and again
def _literal(value: float) -> Term:
    return Term.constant(value)


def remembering(term: Term) -> Term:
    """A formula's term. A large one keeps its last value, or formulas that use another twice take exponential time."""
    if term.size < _CACHED_SIZE or term.reads < 0:
        return term
    last: tuple[Any, Any] = None, None  # a state and its value

    def value(state: Any) -> Any:
        nonlocal last
        known = last
        if known[0] != state:
            known = last = state, term.of(state)
        return known[1]

    return term._replace(of=value, depth=term.depth + 1)


def negation(term: Term) -> Term:
    holds = term.of
    return _combine("bool", "not", lambda state: not holds(state), [term])


def equality(term: Term, value: int) -> Term:
    return _combine("bool", "=", lambda state: term.of(state) == value, [term, Term.constant(value)])


def junction(decisive: bool, terms: Sequence[Term]) -> Term:
    """A disjunction if `decisive` is true, and otherwise a conjunction."""
    parts = [term.of for term in terms]

    def value(state: Any) -> Any:
        for part in parts:
            if part(state) is decisive:
                return decisive
        return not decisive

    if decisive and len(terms) > FEW_CONDITIONS:
        index = GuardIndex(terms)
        return _combine("bool", "or", lambda state: any(parts[one](state) for one in index.candidates(state)), terms)
    return _combine("bool", "or" if decisive else "and", value, terms)


def _common_type(terms: Sequence[Term]) -> Type:
    return "double" if any(term.type == "double" for term in terms) else terms[0].type


def _combine(kind: Type, name: str, function: Callable[[Any], Any], parts: Sequence[Term]) -> Term:
    reads = depth = size = 0
    for part in parts:
        reads |= part.reads
        depth = max(depth, part.depth)
        size += part.size
    return Term(kind, function, reads, depth + 1, name, tuple(parts), size + 1)
