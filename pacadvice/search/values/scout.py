"""A deep and narrow look past a region's frontier, to choose between moves that lose nothing within it.

To show that a move can lose nothing takes one good answer in each state, and so far fewer states than a solution.
"""

from collections.abc import Iterable, Sequence
from typing import Generic

from pacadvice.search.search import A, S
from pacadvice.search.values.region import Choices

_DEPTHS = (45, 39, 33, 27)  # steps: the next is tried if no move lasts that long
_WORK = 10_000  # states, after which the rest is taken on trust


class Scout(Generic[S, A]):
    def __init__(self, choices: Choices[S, A], *, may_end: bool) -> None:
        self._choices, self._may_end = choices, may_end
        self._lasts: dict[S, int] = {}  # at least so many steps
        self._fails: dict[S, int] = {}  # within so many

    def pick(self, state: S, moves: Sequence[A], steps_left: int | None) -> A:
        """The first that is sure to lose nothing for longest."""
        transitions = dict(self._choices(state))
        for depth in _DEPTHS:
            for move in moves:
                if self._has_a_way([transitions[move]], min(depth, steps_left or depth)):
                    return move
        return moves[0]

    def _has_a_way(self, choices: Sequence[Iterable[tuple[float, S, float]]], steps: int) -> bool:
        lasts, fails, left = self._lasts, self._fails, steps - 1
        for transitions in choices:
            for _, after, reward in transitions:
                if reward < 0 or fails.get(after, steps) <= left:
                    break
                if lasts.get(after, 0) < left and len(lasts) + len(fails) < _WORK:
                    onward = [rows for _, rows in self._choices(after)]
                    if not (self._has_a_way(onward, left) if onward else self._may_end):
                        fails[after] = left
                        break
                    lasts[after] = left
            else:
                return True
        return False
