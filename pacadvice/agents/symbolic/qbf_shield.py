"""The paper's shield: one QBF for a position, solved once for each move. `trace_query` records that for the window."""

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.agents.symbolic.encoding import Encoding, winnable
from pacadvice.game.classic import classic_state
from pacadvice.game.maze import Move
from pacadvice.game.rules import Rules, State
from pacadvice.solver.automaton import START
from pacadvice.solver.cnf import qdimacs
from pacadvice.solver.qbf import QbfSolver

_OUT_OF_REACH = (-1000, -1000)  # stands for all the pills that are left out: it keeps the game from being won
_MAX_REFINEMENTS = 20_000
_MOST_COUNTEREXAMPLES = 30


class QbfShieldBackend:
    """Finds the safe moves with the QBF solver. Verdicts are cached by the reduced state."""

    name = "qbf"

    def __init__(self, rules: Rules, advice: GameAdvice, max_refinements: float = math.inf) -> None:
        self._rules = rules
        self._advice = advice
        self._max_refinements = max_refinements
        self.queries = 0  # calls of the solver; an answer from the cache does not count

    def safe_moves(self, state: State, memory: int, left: int, depth: int) -> tuple[Move, ...]:
        left = depth if self._advice.automaton.is_safety else min(left, depth + 1)  # so that more questions are equal
        misses = _solve.cache_info().misses
        reduced = reduce_state(self._rules, state, self._advice, depth)
        safe = _solve(self._rules, self._advice, reduced, memory, left, depth, self._max_refinements)
        if _solve.cache_info().misses > misses:
            self.queries += len(self._rules.actions(state))
        return safe


def reduce_state(rules: Rules, state: State, advice: GameAdvice, steps: int) -> State:
    """The paper's reductions: the state without what cannot bear on the advice in so many steps."""
    alphabet = advice.alphabet
    ghosts = sorted((ghost for ghost in state.ghosts if alphabet.matters(ghost, state, steps)), key=lambda g: g.cell)
    pills = state.pills
    if not winnable(rules, state, steps):
        in_reach = pills.intersection(alphabet.around(state.pacman, steps)) if alphabet.ate else ()
        pills = frozenset([*in_reach, _OUT_OF_REACH])
    reduced = State(state.pacman, state.heading if alphabet.move_atoms else None, tuple(ghosts), pills)
    if rules.name == "classic":
        return classic_state(reduced, state.capsules.intersection(alphabet.around(state.pacman, steps)))
    return reduced


@lru_cache(maxsize=2_000)  # a larger cache would make the garbage collector's pauses noticeable
def _solve(
    rules: Rules, advice: GameAdvice, state: State, memory: int, left: int, depth: int, max_refinements: float
) -> tuple[Move, ...]:
    encoding = Encoding(rules, advice, state, steps=depth, left=left, memory=memory)
    solver = QbfSolver(encoding.game(), max_refinements=max_refinements)
    return tuple(move for move in rules.actions(state) if solver.solve(encoding.move_assumptions(1, state, move)))


def clear_verdict_cache() -> None:
    """Lets a benchmark time a position that has been solved before."""
    _solve.cache_clear()


class QbfAnswer(NamedTuple):
    """The QBF solver's answer for one move, and how it got there."""

    safe: bool
    refinements: int
    counterexamples: tuple[tuple[State, ...], ...]  # plays from the query's state that left Pac-Man no safe move
    qdimacs: str


class QbfQuery(NamedTuple):
    """The QBF that the shield solves at one node, and each move's answer."""

    state: State  # without the ghosts and pills that cannot matter
    depth: int
    prefix: tuple[tuple[str, int, int], ...]  # each block's quantifier, its choice bits and all its variables
    variables: int
    clauses: int
    answers: dict[Move, QbfAnswer]


def trace_query(
    rules: Rules, advice: GameAdvice, path: Sequence[State], steps_left: int, depth: int, memory: int = START
) -> QbfQuery:
    """Solves the shield's QBF again, to show it. `path` leads to the node from a root with these steps and memory."""
    left = steps_left - len(path) + 1
    for step in itertools.pairwise(path):
        memory = advice.read(memory, *step)
    state = reduce_state(rules, path[-1], advice, depth := min(depth, left))
    encoding = Encoding(rules, advice, state, steps=depth, left=left, memory=memory)
    formula, step_of = encoding.game(), encoding.inputs()
    plays: list[list[int]] = []
    solver = QbfSolver(formula, max_refinements=_MAX_REFINEMENTS, on_refutation=plays.append)
    answers = {}
    for move in rules.actions(state):
        plays.clear()
        before, assumed = solver.refinements, encoding.move_assumptions(1, state, move)
        safe = solver.solve(assumed)
        lines = (
            (state, *encoding.decode([*play, *assumed])[: max([1, *(step_of.get(abs(bit), 1) for bit in play)])])
            for play in plays
        )
        lost = (_lost_part(rules, advice, line, memory, left, depth) for line in dict.fromkeys(lines))
        shown = tuple(line for line in dict.fromkeys(lost) if line and line[1].heading == move)[:_MOST_COUNTEREXAMPLES]
        alone = Encoding(rules, advice, state, steps=depth, left=left, memory=memory, first_move=move)
        claim = (
            f"True exactly when, after the move {move} from {state.pacman}, the advice can be kept for {depth} steps."
        )
        answers[move] = QbfAnswer(safe, solver.refinements - before, shown, qdimacs(alone.game(), [claim]))
    prefix = tuple((q, sum(v in step_of for v in variables), len(variables)) for q, variables in formula.prefix)
    return QbfQuery(state, depth, prefix, sum(size for *_, size in prefix), len(formula.matrix.clauses), answers)


def _lost_part(
    rules: Rules, advice: GameAdvice, line: tuple[State, ...], memory: int, left: int, depth: int
) -> tuple[State, ...]:
    """The play up to the last state from which Pac-Man has no safe move, or nothing if there is no such state.

    The solver leaves out bits that can only go against Pac-Man, so the end of a decoded play may be arbitrary.
    """
    lost = 0
    for done, (before, after) in enumerate(itertools.pairwise(line), 1):
        memory = advice.read(memory, before, after)
        if not advice.holds(memory, ended=bool(after.outcome) or done == left):
            return line[: done + 1]
        if (
            done < depth
            and not after.outcome
            and not QbfShieldBackend(rules, advice).safe_moves(after, memory, left - done, depth - done)
        ):
            lost = done + 1
    return line[:lost]
