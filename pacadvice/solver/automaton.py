"""Compiling a temporal formula to its minimal deterministic automaton, by formula progression."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

from pacadvice.solver.temporal import UNBOUNDED, Atom, Compound, Formula, FormulaError, Operator, atoms, subformulas

MAX_ATOMS = 8
MAX_STATES = 256
_MAX_WORK = 400_000  # terms multiplied out; keeps a refusal under a second

START = 0


@dataclass(frozen=True)
class Automaton:
    """A finite automaton that reads one letter a step, from state START. Bit i of a letter is the truth of atom i."""

    atoms: tuple[Atom, ...]
    successor: tuple[tuple[int, ...], ...]  # [state][letter]
    accepting: tuple[bool, ...]  # [state]: whether a trace may end here
    alive: tuple[bool, ...]  # [state]: whether some trace, of any length, leads from it to one that accepts
    # [state]: what the letters so far ask of the next ones, as a formula, beyond what is always asked
    due: tuple[str, ...] = field(compare=False)

    @cached_property
    def remembers(self) -> bool:
        """Whether what the formula asks can depend on earlier letters, other than by their having violated it."""
        return any(self.alive[START + 1 :])

    @cached_property
    def is_safety(self) -> bool:
        """Whether a trace may end wherever it has not violated the formula yet."""
        return self.alive == self.accepting

    @cached_property
    def leniency(self) -> tuple[int, ...]:
        """By state: the number of letters that it accepts next, and that of the letters that it survives, added up."""
        return tuple(sum(self.accepting[to] + self.alive[to] for to in row) for row in self.successor)

    def with_letters(self, continuing: Collection[int], ending: Collection[int]) -> "Automaton":
        """Return the automaton for the traces that go on only after a `continuing` letter, or stop with an `ending`."""
        may_end = [
            accepts or any(self.accepting[row[letter]] for letter in ending)
            for accepts, row in zip(self.accepting, self.successor, strict=True)
        ]
        return replace(self, alive=_can_reach(may_end, self.successor, continuing))

    def can_accept(self, steps: int | None, continuing: Collection[int], ending: Collection[int]) -> bool:
        """Say whether a trace of such letters satisfies the formula. It has `steps` letters unless it stops early."""
        states = {START}
        for _ in range(steps or 1):
            if any(self.accepting[self.successor[state][letter]] for state in states for letter in ending):
                return True
            states = {self.successor[state][letter] for state in states for letter in continuing}
        return any((self.accepting if steps else self.alive)[state] for state in states)


def _can_reach(goal: Sequence[bool], successor: Sequence[Sequence[int]], letters: Collection[int]) -> tuple[bool, ...]:
    """Return, by state, whether some of the letters lead from it to the goal."""
    targets = [{row[letter] for letter in letters} for row in successor]
    found = tuple(goal)
    while True:
        wider = tuple(is_found or any(found[q] for q in to) for is_found, to in zip(found, targets, strict=True))
        if wider == found:
            return found
        found = wider


class _AutomatonTooLargeError(Exception):
    """An automaton has too many states, or takes too much work to build."""


def compile_formula(formula: Formula, text: str = "") -> Automaton:
    """Return the minimal automaton. Given the formula's `text`, an error points into it."""
    alphabet = tuple(dict.fromkeys(atoms(formula)))
    if len(alphabet) > MAX_ATOMS:
        cause = f"the formula has {len(alphabet)} different atoms; the limit is {MAX_ATOMS}"
        raise FormulaError(cause, text, alphabet[MAX_ATOMS].column if text else None)
    try:
        return _build(formula, _Progression(alphabet))
    except _AutomatonTooLargeError:
        cause = f"the formula's automaton is too large (the limit is {MAX_STATES} states)"
        if not text:
            raise FormulaError(f"{cause}: simplify it") from None
        column = _first_large_part(formula, alphabet).column
        raise FormulaError(f"{cause}: simplify the part that begins here", text, column) from None


def _first_large_part(formula: Formula, alphabet: tuple[Atom, ...]) -> Formula:
    """Return the innermost part that is too large by itself, or the whole formula if the search takes too long."""
    work = 0
    for part in subformulas(formula):
        progression = _Progression(alphabet)
        try:
            _build(part, progression)
        except _AutomatonTooLargeError:
            return part
        if (work := work + progression.work) > _MAX_WORK:
            break
    return formula


def _build(formula: Formula, progression: "_Progression") -> Automaton:
    alphabet = progression.alphabet
    states = [progression.start(formula)]
    numbers = {states[START]: START}
    successor = []
    for state in states:
        row = []
        for letter in range(1 << len(alphabet)):
            after = progression.advance(state, letter)
            if after not in numbers:
                if len(states) == MAX_STATES:
                    raise _AutomatonTooLargeError
                numbers[after] = len(states)
                states.append(after)
            row.append(numbers[after])
        successor.append(row)
    accepting = [any(all(not strong for _, strong in term) for term in state) for state in states]
    classes, members = _equivalence_classes(successor, accepting)
    rows = tuple(tuple(classes[to] for to in successor[q]) for q in members)
    accepts = tuple(accepting[q] for q in members)
    always_asked = set(_invariants(formula))
    due = ("", *(_due(progression.formulas(states[q]), always_asked, accepting[q]) for q in members[1:]))
    return Automaton(alphabet, rows, accepts, _can_reach(accepts, rows, range(1 << len(alphabet))), due)


def _invariants(formula: Formula) -> Iterator[Formula]:
    """Yield the top-level conjuncts that are an unbounded `G` or `!F`."""
    match formula:
        case Compound("&", operands):
            for operand in operands:
                yield from _invariants(operand)
        case Compound("G", _, bounds) | Compound("!", (Compound("F", _, bounds),)) if bounds == UNBOUNDED:
            yield formula


def _due(alternatives: Iterable[Iterable[Formula]], always_asked: Collection[Formula], may_end: bool) -> str:
    """Write a disjunction of conjunctions, without the parts that are always asked."""
    terms = dict.fromkeys(tuple(part for part in term if part not in always_asked) for term in alternatives)
    if () in terms or not terms:
        return "" if may_end or not terms else "!last"
    return str(_joined("|", [_joined("&", term) for term in terms]))


def _joined(operator: Operator, parts: Sequence[Formula]) -> Formula:
    return parts[0] if len(parts) == 1 else Compound(operator, tuple(parts))


# What the rest of the trace must satisfy: a disjunction of conjunctions of (subformula, whether a step must follow).
_Obligation = frozenset[frozenset[tuple[int, bool]]]
_TRUE: _Obligation = frozenset([frozenset()])
_FALSE: _Obligation = frozenset()
_DUAL = {"true": "false", "&": "|", "X": "WX", "F": "G", "U": "R"}
_DUAL |= {dual: operator for operator, dual in _DUAL.items()}


class _Progression:
    """Numbers the subformulas in negation normal form, and computes the obligation of each after one letter."""

    def __init__(self, alphabet: tuple[Atom, ...]) -> None:
        self.alphabet = alphabet
        self._nodes: list[tuple[str, tuple[int, ...]]] = []
        self._numbers: dict[tuple[Formula, bool], int] = {}
        self._progressed: dict[tuple[int, int], _Obligation] = {}
        self._weaker: dict[int, list[int]] = {}  # for a bounded operator, its copies with looser bounds
        self._meanings: dict[int, Formula] = {}  # of the nodes that can be in an obligation
        self.work = 0

    def start(self, formula: Formula) -> _Obligation:
        return self._next(self._number(formula, True), strong=False)

    def advance(self, obligation: _Obligation, letter: int) -> _Obligation:
        return self._any(self._all(self._progress(node, letter) for node, _ in term) for term in obligation)

    def formulas(self, obligation: _Obligation) -> tuple[tuple[Formula, ...], ...]:
        """Return an obligation's conjunctions, without the parts that a tighter bound implies."""
        conjunctions = []
        for term in obligation:
            nodes = {node for node, _ in term}
            implied = {weaker for node in nodes for weaker in self._weaker.get(node, ())}
            conjunctions.append(sorted(nodes - implied))
        return tuple(tuple(self._meanings[node] for node in nodes) for nodes in sorted(conjunctions))

    def _number(self, formula: Formula, positive: bool) -> int:
        if (formula, positive) not in self._numbers:
            node = self._numbers[formula, positive] = self._normalise(formula, positive)
            self._meanings[node] = formula if positive else Compound("!", (formula,))
        return self._numbers[formula, positive]

    def _normalise(self, formula: Formula, positive: bool) -> int:
        if isinstance(formula, Atom):
            return self._add("atom", self.alphabet.index(formula), positive)
        operands = formula.operands
        match formula.operator:
            case "!":
                return self._number(operands[0], not positive)
            case "->":
                premise, conclusion = (self._number(operands[0], not positive), self._number(operands[1], positive))
                return self._add("|" if positive else "&", premise, conclusion)
            case "<->":
                cases = (
                    self._add("&", self._number(operands[0], left), self._number(operands[1], left == positive))
                    for left in (True, False)
                )
                return self._add("|", *cases)
            case "W":
                return self._number(Compound("R", (operands[1], Compound("|", operands))), positive)
            case operator:
                parts = [self._number(operand, positive) for operand in operands]
                operator_here = operator if positive else _DUAL[operator]
                if formula.bounds != UNBOUNDED:
                    return self._unroll(operator_here, parts, *formula.bounds)
                return self._add(operator_here, *parts)

    def _unroll(self, operator: str, parts: list[int], first: int, last: int | None) -> int:
        """Rewrite a bounded F, U, G or R as a chain of next operators."""
        *left, right = parts
        is_eventual = operator in ("F", "U")
        step, join, meet = ("X", "|", "&") if is_eventual else ("WX", "&", "|")

        def later(node: int) -> int:
            return self._add(meet, *left, self._add(step, node))

        chain = [self._add(operator, *parts) if last is None else self._add(join, right)]
        for _ in range(first, last or 0):
            chain.append(self._add(join, right, later(chain[-1])))
        # With the implied obligations added, states differ only in their tightest bound, not in every pending one.
        self._weaker |= {node: chain[place + 1 :] if is_eventual else chain[:place] for place, node in enumerate(chain)}
        operands = tuple(self._meanings[part] for part in parts)
        meaning = Compound(cast(Operator, operator), operands)
        for place, node in enumerate(chain):
            self._meanings[node] = replace(meaning, bounds=(0, None if last is None else place))
        if last is not None:
            self._meanings[chain[0]] = operands[-1]
        node = chain[-1]
        for delay in range(1, first + 1):
            node = later(node)
            self._meanings[node] = replace(meaning, bounds=(delay, None if last is None else last - first + delay))
        return node

    def _next(self, node: int, *, strong: bool) -> _Obligation:
        return frozenset([frozenset((implied, strong) for implied in [node, *self._weaker.get(node, ())])])

    def _add(self, operator: str, *parts: int) -> int:
        self._nodes.append((operator, parts))
        return len(self._nodes) - 1

    def _progress(self, node: int, letter: int) -> _Obligation:
        if (node, letter) not in self._progressed:
            self._progressed[node, letter] = self._unfold(node, letter)
        return self._progressed[node, letter]

    def _unfold(self, node: int, letter: int) -> _Obligation:
        operator, parts = self._nodes[node]
        if operator == "atom":
            return _TRUE if letter >> parts[0] & 1 == parts[1] else _FALSE
        if operator in ("X", "WX"):
            return self._next(parts[0], strong=operator == "X")
        now = [self._progress(part, letter) for part in parts]
        match operator:
            case "&" | "true":
                return self._all(now)
            case "|" | "false":
                return self._any(now)
            case "F" | "U":
                return self._any([now[-1], self._all([*now[:-1], self._next(node, strong=True)])])
            case _:  # G or R
                return self._all([now[-1], self._any([*now[:-1], self._next(node, strong=False)])])

    def _any(self, parts: Iterable[_Obligation]) -> _Obligation:
        terms = {term for part in parts for term in part}
        self._count_work(1 + len(terms) ** 2 // 16)
        return frozenset(term for term in terms if not any(other < term for other in terms))

    def _all(self, parts: Iterable[_Obligation]) -> _Obligation:
        product = _TRUE
        for part in parts:
            self._count_work(1 + len(product) * len(part))
            product = frozenset(left | right for left in product for right in part)
        return product

    def _count_work(self, work: int) -> None:
        self.work += work
        if self.work > _MAX_WORK:
            raise _AutomatonTooLargeError


def _equivalence_classes(successor: list[list[int]], accepting: list[bool]) -> tuple[list[int], list[int]]:
    """Return each state's class and each class's first state, by Moore's partition refinement.

    Classes are numbered as they first appear, so START stays first.
    """
    classes = [int(accepts != accepting[START]) for accepts in accepting]
    while True:
        numbers: dict[tuple[int, ...], int] = {}
        rows = [tuple(classes[to] for to in row) for row in successor]
        refined = [numbers.setdefault((old, *row), len(numbers)) for old, row in zip(classes, rows, strict=True)]
        if refined == classes:
            return classes, [classes.index(number) for number in range(len(numbers))]
        classes = refined
