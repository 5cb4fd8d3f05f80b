"""The shield's back end in plain Python: a memoised search over all moves and all their outcomes."""

import math
from collections.abc import Iterable, Sequence
from typing import Generic, Protocol

from pacadvice.search.advice import Advice
from pacadvice.search.search import A, S
from pacadvice.search.shield import ShieldBackend


class ShieldSteps(Protocol[S, A]):
    """The steps of an MDP, as the shield's game has them."""

    def actions(self, state: S, /) -> Sequence[A]: ...

    def outcomes(self, state: S, move: A, memory: int, depth: int, /) -> Iterable[tuple[float, S, int]]:
        """Return each way in which a step can end: its probability, the state, and the advice's memory there.

        Outcomes that make no difference within `depth` steps may be merged into one of them.
        """


class PythonBackend(Generic[S, A]):
    """Finds the safe moves, and each move's risk. Given `faster`, it leaves to that back end which states are safe."""

    name = "python"
    odds_name = "odds"

    def __init__(self, steps: ShieldSteps[S, A], advice: Advice[S], faster: ShieldBackend[S, A] | None = None) -> None:
        self._steps, self._advice, self._faster = steps, advice, faster
        self._enforceable: dict[tuple[S, int, int, int], bool] = {}
        self._least_risks: dict[tuple[S, int, int, int, float], float] = {}

    def safe_moves(self, state: S, memory: int, steps_left: int, depth: int) -> tuple[A, ...]:
        moves = self._steps.actions(state)
        return tuple(move for move in moves if self._is_safe(state, move, memory, steps_left, depth))

    def risks(self, state: S, memory: int, steps_left: int, depth: int, outright: float) -> dict[A, float]:
        safe = (self._faster or self).safe_moves(state, memory, steps_left, depth)
        return {
            move: 0.0 if move in safe else self._risk(state, move, memory, steps_left, depth, outright)
            for move in self._steps.actions(state)
        }

    def _is_safe(self, state: S, move: A, memory: int, steps_left: int, depth: int) -> bool:
        return all(
            self._can_enforce(after, later, steps_left - 1, depth - 1)
            for _, after, later in self._steps.outcomes(state, move, memory, depth)
        )

    def _can_enforce(self, state: S, memory: int, steps_left: int, depth: int) -> bool:
        moves = self._steps.actions(state)
        holds = self._advice.holds(memory, ended=not (moves and steps_left))
        if not (holds and moves and depth > 0):
            return holds
        key = state, memory, steps_left, depth
        if key not in self._enforceable:
            if self._faster:
                self._enforceable[key] = bool(self._faster.safe_moves(*key))
            else:
                self._enforceable[key] = any(self._is_safe(state, move, memory, steps_left, depth) for move in moves)
        return self._enforceable[key]

    def _risk(self, state: S, move: A, memory: int, steps_left: int, depth: int, outright: float) -> float:
        total = 0.0
        for chance, after, later in self._steps.outcomes(state, move, memory, depth):
            risk = self._least_risk(after, later, steps_left - 1, depth - 1, outright)
            if risk == math.inf:  # however small the chance, which may have been rounded to 0
                return risk
            total += chance * risk
        return total

    def _least_risk(self, state: S, memory: int, steps_left: int, depth: int, outright: float) -> float:
        if self._can_enforce(state, memory, steps_left, depth):
            return 0.0
        if not self._advice.holds(memory, ended=False):
            return outright
        moves = self._steps.actions(state)
        if not (moves and steps_left):
            return 1.0
        key = state, memory, steps_left, depth, outright
        if key not in self._least_risks:
            self._least_risks[key] = min(self._risk(state, move, memory, steps_left, depth, outright) for move in moves)
        return self._least_risks[key]
