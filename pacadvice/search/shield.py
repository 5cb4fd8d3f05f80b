"""The shield: which moves the selection advice allows in a state, given the advice's memory (docs/advice.md).

That is a game between the player, who wins by keeping the advice satisfiable, and chance, which may pick any possible
outcome. A back end only answers which moves are safe in that game, or how risky each is. What depth, fallback and
risk make of its answers is written here, for every world.

A *step* is one choice of the player's, with the forced transitions that follow it.
"""

import bisect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Generic, Literal, Protocol

import numpy as np

from pacadvice.search.advice import Advice
from pacadvice.search.search import A, S
from pacadvice.search.trace import Odds, Verdict
from pacadvice.solver.cnf import TooLargeError

Fallback = Literal["all", "longest", "likeliest"]

NO_HORIZON = 2**62  # as a number of steps left

_SAME_RISK = 1 + 1e-9  # the factor within which two probabilities count as equal


class WorkLimitError(TooLargeError):
    """A back end cannot answer within its budget of work. The shield then looks less far, and its verdict says so."""


class ShieldBackend(Protocol[S, A]):  # type: ignore[misc]
    """A way to compute the safe moves of a state, such as a QBF solver or a direct search."""

    @property
    def name(self) -> str:
        """The name that `Verdict.backend` reports."""

    def safe_moves(self, state: S, memory: int, steps_left: int, depth: int, /) -> tuple[A, ...]:
        """Return the moves after which the advice can be kept satisfiable for `depth` steps, whatever happens.

        `steps_left` remain to the horizon. Only a solved model can answer for a depth of NO_HORIZON. A back end that
        raises WorkLimitError is asked last for a depth of 0, which means the move's own transition alone.
        """


class OddsBackend(Protocol[S, A]):  # type: ignore[misc]
    """A way to compute how risky the moves of a state are."""

    @property
    def odds_name(self) -> str:
        """The name that `Verdict.backend` reports if the odds were used."""

    def risks(self, state: S, memory: int, steps_left: int, depth: int, /) -> Mapping[A, float]:
        """Return, for each move, the least probability of a violation within `depth` steps."""


class MoveSafety(Protocol):
    """A back end's answers as arrays by move: for the moves of one state, or of all the states of a model."""

    @property
    def safe(self) -> np.ndarray: ...

    @property
    def safe_steps(self) -> np.ndarray:
        """For how many steps each move is safe. This is read only in states that have no safe move."""

    @property
    def risks(self) -> np.ndarray: ...

    def best_in_state(self, by_move: np.ndarray, /) -> np.ndarray:
        """Return, for each move, the greatest entry among the moves of its state."""


@dataclass(frozen=True)
class ShieldOptions:
    """How far a shield looks, how much risk it accepts, and what it allows where no move is good enough."""

    depth: int | None = 3  # in steps; None is for ever
    fallback: Fallback = "all"
    risk: float = 0.0

    @property
    def uses_odds(self) -> bool:
        return self.risk > 0 or self.fallback == "likeliest"

    def apply(self, moves: MoveSafety) -> tuple[np.ndarray, np.ndarray]:
        """Return whether each move is allowed, and whether the advice is enforceable in its state."""
        acceptable = moves.safe
        if self.risk > 0 and not acceptable.all():
            acceptable = acceptable | (moves.risks <= self.risk * _SAME_RISK)
        enforceable = moves.best_in_state(acceptable) > 0
        if enforceable.all():
            return acceptable, enforceable
        match self.fallback:
            case "longest":
                fallback = moves.safe_steps == moves.best_in_state(moves.safe_steps)
            case "likeliest":
                fallback = moves.risks <= -moves.best_in_state(-moves.risks) * _SAME_RISK
            case _:
                fallback = np.ones_like(acceptable)
        return np.where(enforceable, acceptable, fallback), enforceable


@dataclass(frozen=True)
class Shield(Generic[S, A]):
    """Gives the verdict on the moves of a state. It keeps nothing of a game: the caller holds the memory.

    memory = shield.start(state)
    allowed = shield.verdict(state, memory).allowed
    memory = shield.advance(memory, state, next_state)
    """

    advice: Advice[S]
    actions: Callable[[S], Sequence[A]]
    backend: ShieldBackend[S, A]
    odds: OddsBackend[S, A]  # is asked only if the options use odds
    options: ShieldOptions
    horizon: int = NO_HORIZON  # the steps after which a path counts as ended

    def start(self, state: S) -> int:
        """Return the memory in the first state of a game."""
        return self.advice.start(state)[0]

    def advance(self, memory: int, before: S, after: S) -> int:
        """Return the memory after a transition."""
        return self.advice.advance(memory, before, after, ended=not self.actions(after))[0]

    @property
    def depth(self) -> int:
        """The steps that a verdict looks ahead. The advice ends at the horizon."""
        return min(self.options.depth or NO_HORIZON, self.horizon)

    def verdict(self, state: S, memory: int, *, with_odds: bool = False) -> Verdict[A]:
        """Return the verdict at a decision. It has each move's odds if the options use odds, or `with_odds`."""
        with_odds = with_odds or self.options.uses_odds
        return self.verdict_ahead(state, memory, self.horizon, self.depth, with_odds=with_odds)

    def verdict_ahead(
        self, state: S, memory: int, steps_left: int, depth: int, *, with_odds: bool = False
    ) -> Verdict[A]:
        """Return the verdict in a state that a decision looks ahead at, with `steps_left` to its horizon."""
        legal, depth = tuple(self.actions(state)), min(depth, steps_left)
        while depth >= 0:
            try:
                return self._verdict(legal, state, memory, steps_left, depth, with_odds)
            except WorkLimitError:
                depth = depth - 1 if depth < 4 else depth // 2
        return Verdict(legal, legal, False, self.backend.name, 0)

    def broken_in(self, state: S, memory: int, moves: Iterable[A], depth: int | None) -> dict[A, int]:
        """Return the fewest steps in which chance can force a violation, for each move where `depth` suffice."""
        found = _StateSafety(self, state, memory, self.horizon, NO_HORIZON if depth is None else depth)
        return {move: found.steps_of(move) + 1 for move in moves if found.depth and move not in found.safe_moves}

    def _verdict(
        self, legal: tuple[A, ...], state: S, memory: int, steps_left: int, depth: int, with_odds: bool
    ) -> Verdict[A]:
        options, shown_depth = self.options, None if depth == NO_HORIZON else depth
        safe = self.backend.safe_moves(state, memory, steps_left, depth)
        is_settled = options.risk == 0 and (safe or options.fallback == "all")
        if is_settled and not with_odds:  # what `apply` would say, without its arrays: this is most of a search's nodes
            return Verdict(legal, safe or legal, bool(safe and depth), self.backend.name, shown_depth)
        found = _StateSafety(self, state, memory, steps_left, depth, {depth: safe})
        allowed, enforceable = options.apply(found)
        odds = None
        if with_odds:
            odds = {move: Odds(1 - risk, shown_depth) for move, risk in zip(legal, found.risks.tolist(), strict=True)}
        backend = self.odds.odds_name if found.used_odds and options.uses_odds else self.backend.name
        return Verdict(
            legal, tuple(compress(legal, allowed)), bool(enforceable[0] and depth), backend, shown_depth, odds
        )


class _StateSafety(Generic[S, A]):
    """The `MoveSafety` of one state. It asks the back ends only for what is read."""

    def __init__(
        self,
        shield: Shield[S, A],
        state: S,
        memory: int,
        steps_left: int,
        depth: int,
        known: Mapping[int, tuple[A, ...]] = {},
    ) -> None:
        """`known` has the safe moves for the depths at which they have been asked for already."""
        self._shield, self._question, self.depth = shield, (state, memory, steps_left), depth
        self._legal = shield.actions(state)
        self._safe_by_depth = dict(known)
        self.used_odds = False

    @property
    def safe_moves(self) -> tuple[A, ...]:
        return self._safe_for(self.depth)

    @cached_property
    def safe(self) -> np.ndarray:
        return np.array([move in self.safe_moves for move in self._legal])

    @cached_property
    def safe_steps(self) -> np.ndarray:
        return np.array([math.inf if move in self.safe_moves else self.steps_of(move) for move in self._legal])

    @cached_property
    def risks(self) -> np.ndarray:
        self.used_odds = True
        risks = self._shield.odds.risks(*self._question, self.depth)
        return np.clip([risks[move] for move in self._legal], 0.0, 1.0)

    def best_in_state(self, by_move: np.ndarray) -> np.ndarray:
        return np.full_like(by_move, by_move.max())

    def steps_of(self, move: A) -> int:
        """Return for how many steps a move is safe that is not safe for the whole depth."""
        safe_for, unsafe_for = 0, 1
        while unsafe_for < self.depth and move in self._safe_for(unsafe_for):  # small depths are the quickest to ask
            safe_for, unsafe_for = unsafe_for, min(2 * unsafe_for, self.depth)
        between = range(safe_for + 1, unsafe_for)
        return safe_for + bisect.bisect_left(between, True, key=lambda depth: move not in self._safe_for(depth))

    def _safe_for(self, depth: int) -> tuple[A, ...]:
        if depth not in self._safe_by_depth:
            self._safe_by_depth[depth] = self._shield.backend.safe_moves(*self._question, depth)
        return self._safe_by_depth[depth]
