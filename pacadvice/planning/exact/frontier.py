"""Breaks ties between moves that lose nothing within a region, by a look past its frontier."""

import math
from collections.abc import Iterable, Sequence
from typing import Generic

from pacadvice.planning.exact.region import Choices
from pacadvice.search.search import A, S

_LOOKAHEAD_STEPS = 57
_LOOKAHEAD_STATES = 30_000  # after which further states are taken to lose nothing
_ANY_LOSS = 1e-12

_Outcomes = Iterable[tuple[float, S, float]]


class FrontierLookahead(Generic[S, A]):
    """A deep and narrow search past a region's frontier, to choose between moves that lose nothing within the region.

    Showing that a move loses nothing takes only one good action in each state, and so far fewer states than solving.
    """

    def __init__(self, choices: Choices[S, A], *, may_end: bool) -> None:
        self._choices, self._loss_at_an_end = choices, 0.0 if may_end else 1.0
        self._known: dict[tuple[S, int], tuple[float, bool]] = {}  # a loss, and whether it is exact or a lower bound

    def choose(self, state: S, moves: Sequence[A], steps_left: int | None) -> A:
        transitions, steps = dict(self._choices(state)), min(_LOOKAHEAD_STEPS, steps_left or _LOOKAHEAD_STEPS)
        return moves[self._best([transitions[move] for move in moves], steps, math.inf)[1]]

    def _best(self, choices: Sequence[_Outcomes[S]], steps: int, limit: float) -> tuple[float, int]:
        """The least expected loss and the index of its choice. A loss of `limit` or more is returned as infinite."""
        limits = [_ANY_LOSS, limit] if limit > _ANY_LOSS else [_ANY_LOSS]  # a way with no loss is cheaper to find
        for least in limits:
            best = None
            for index, transitions in enumerate(choices):
                if (loss := self._expected(transitions, steps, least)) < least:
                    least, best = loss, index
                if not loss:
                    break
            if best is not None:
                return least, best
        return math.inf, 0

    def _expected(self, transitions: _Outcomes[S], steps: int, limit: float) -> float:
        loss = 0.0
        for odds, after, reward in transitions:
            if (loss := loss - odds * min(0.0, reward)) < limit:
                loss += odds * self._loss(after, steps - 1, limit if limit == _ANY_LOSS else (limit - loss) / odds)
            if loss >= limit:
                return math.inf
        return loss

    def _loss(self, state: S, steps: int, limit: float) -> float:
        loss, exact = self._known.get((state, steps), (0.0, not steps or len(self._known) > _LOOKAHEAD_STATES))
        if exact:
            return loss
        if loss < limit:
            onward = [transitions for _, transitions in self._choices(state)]
            loss = self._best(onward, steps, limit)[0] if onward else self._loss_at_an_end
            self._known[state, steps] = (limit, False) if loss == math.inf else (loss, True)
            return loss
        return math.inf
