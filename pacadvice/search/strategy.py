"""The reason for a verdict: a strategy that wins the shield's game, for the player or for chance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

from pacadvice.search.python_backend import ShieldSteps
from pacadvice.search.search import A, S
from pacadvice.search.shield import ShieldRule
from pacadvice.solver.cnf import TooLargeError

_MAX_POSITIONS = 20_000
_MAX_STEPS = 150  # each takes four frames of Python's stack


class StrategyOutcome(NamedTuple):
    """One outcome of a move in a strategy, with the moves that the player can answer it with."""

    state: Any
    broken: bool  # whether the advice can no longer be satisfied
    answers: tuple["StrategyMove", ...]  # empty where the strategy ends


@dataclass(frozen=True, eq=False)
class StrategyMove:
    """A move in a strategy, with the outcomes that chance replies with. Equal subtrees are shared."""

    move: Any
    replies: tuple[StrategyOutcome, ...]


class Strategy(NamedTuple):
    """A winning strategy that begins with the move `line`.

    If `safe`, it is the player's, and has one move after every outcome. Otherwise it is chance's, and has one outcome
    after every move.
    """

    safe: bool
    steps: int  # how long the player stays safe, or how many steps chance needs at most
    backend: str
    line: StrategyMove


class StrategyBuilder(Generic[S, A]):
    """Builds the strategy for a move by asking a shield's back end about the states that follow it."""

    def __init__(
        self, shield: ShieldRule[S, A], steps: ShieldSteps[S, A], shown: Callable[[S], Any] = lambda same: same
    ) -> None:
        """`shown` turns one of the shield's states into what the strategy is to hold."""
        self._shield, self._steps, self._shown = shield, steps, shown
        self._advice, self._backend = shield.advice, shield.backend
        self._cache: dict[tuple[bool, S, int, int, int], tuple[StrategyMove, ...]] = {}

    def explain(self, state: S, memory: int, move: A, depth: int | None) -> Strategy:
        """Return why a move is safe for `depth` steps, or why it is not. None is for ever."""
        needed = self._shield.broken_in(state, memory, [move], depth).get(move)
        steps = needed or depth
        if steps is None or steps > _MAX_STEPS:
            raise TooLargeError(f"the strategy is too long to show: it has over {_MAX_STEPS} steps")
        line = self._move(not needed, state, move, memory, self._shield.steps_left, steps)
        return Strategy(not needed, steps, self._backend.name, line)

    def punishing_outcome(self, state: S, move: A, memory: int, steps_left: int, depth: int) -> tuple[S, int, int]:
        """Return the outcome by which chance wins soonest after an unsafe move, its memory, and the steps to go."""
        outcomes = [(after, later) for _, after, later in self._steps.outcomes(state, move, memory, depth)]
        for more in range(depth):
            for outcome in outcomes:
                if self._is_lost(*outcome, steps_left - 1, more):
                    return *outcome, more
        raise TooLargeError("the strategy is too long to show: a step has too many forced transitions")

    def _move(self, safe: bool, state: S, move: A, memory: int, steps_left: int, depth: int) -> StrategyMove:
        if not safe:
            after, later, more = self.punishing_outcome(state, move, memory, steps_left, depth)
            return StrategyMove(move, (self._outcome(False, after, later, steps_left - 1, more),))
        outcomes = [(after, later) for _, after, later in self._steps.outcomes(state, move, memory, depth)]
        return StrategyMove(move, tuple(self._outcome(True, *one, steps_left - 1, depth - 1) for one in outcomes))

    def _is_lost(self, state: S, memory: int, steps_left: int, depth: int) -> bool:
        actions = self._steps.actions(state)
        if not self._advice.holds(memory, ended=not (actions and steps_left)):
            return True
        return bool(depth and actions and not self._backend.safe_moves(state, memory, steps_left, depth))

    def _outcome(self, safe: bool, state: S, memory: int, steps_left: int, depth: int) -> StrategyOutcome:
        if not (depth and self._steps.actions(state)):
            return StrategyOutcome(self._shown(state), not safe, ())
        key = safe, state, memory, steps_left, depth
        if key not in self._cache:
            if len(self._cache) >= _MAX_POSITIONS:
                raise TooLargeError(f"the strategy has over {_MAX_POSITIONS:,} positions: lower the depth")
            moves = self._backend.safe_moves(*key[1:])[:1] if safe else self._steps.actions(state)
            self._cache[key] = tuple(self._move(safe, state, move, memory, steps_left, depth) for move in moves)
        return StrategyOutcome(self._shown(state), False, self._cache[key])
