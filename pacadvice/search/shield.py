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

from pacadvice.search.advice import NO_LIMIT, Advice
from pacadvice.search.search import A, S
from pacadvice.search.trace import Odds, Verdict
from pacadvice.solver.cnf import TooLargeError

Fallback = Literal["all", "longest", "likeliest"]

DEPTH = 3  # in steps, where none is asked for and the shield cannot look ahead for ever
SAME_RISK = 1 + 1e-9  # the factor within which two probabilities count as equal


class WorkLimitError(TooLargeError):
    """A back end cannot answer within its budget of work. The shield then looks less far, and its verdict says so."""


class ShieldBackend(Protocol[S, A]):  # type: ignore[misc]
    """A way to compute the safe moves of a state, such as a QBF solver or a direct search."""

    @property
    def name(self) -> str:
        """The name that `Verdict.backend` reports."""

    def safe_moves(self, state: S, memory: int, steps_left: int, depth: int, /) -> tuple[A, ...]:
        """Return the moves after which the advice can be kept satisfiable for `depth` steps, whatever happens.

        `steps_left` remain in the episode. Only a solved model can answer for a depth of NO_LIMIT. A back end that
        raises WorkLimitError is asked last for a depth of 0, which means the move's own transition alone.
        """


class OddsBackend(Protocol[S, A]):  # type: ignore[misc]
    """A way to compute how risky the moves of a state are."""

    @property
    def odds_name(self) -> str:
        """The name that `Verdict.backend` reports if the odds were used."""

    def risks(self, state: S, memory: int, steps_left: int, depth: int, outright: float, /) -> Mapping[A, float]:
        """Return, for each move, the least expected cost of a violation within `depth` steps.

        An end with the formula unsatisfied costs 1. A step after which no steps at all could satisfy it breaks it
        *outright*, and costs `outright`, which is 1 or infinite. With 1, the result is a probability.
        """


class MoveSafety(Protocol):
    """A back end's answers as arrays by move: for the moves of one state, or of all the states of a model."""

    @property
    def safe(self) -> np.ndarray: ...

    @property
    def safe_steps(self) -> np.ndarray:
        """For how many steps each move is safe. This is read only in states that have no safe move."""

    @property
    def risks(self) -> np.ndarray: ...

    @property
    def cautious_risks(self) -> np.ndarray:
        """The risks of a player who never takes a chance of breaking the formula outright, or else infinity."""

    def best_in_state(self, by_move: np.ndarray, /) -> np.ndarray:
        """Return, for each move, the greatest entry among the moves of its state."""


@dataclass(frozen=True)
class ShieldOptions:
    """How far a shield looks, how much risk it accepts, and what it allows where no move is good enough."""

    depth: int | None = DEPTH  # in steps; None is for ever
    fallback: Fallback = "likeliest"
    risk: float = 0.0
    margin: float = 0.0  # by which a move's risk may exceed the least, for "likeliest" to allow it

    def apply(self, moves: MoveSafety) -> tuple[np.ndarray, np.ndarray]:
        """Return whether each move is allowed, and whether the advice is enforceable in its state."""
        acceptable = moves.safe
        if self.risk > 0 and not acceptable.all():
            acceptable = acceptable | (moves.risks <= self.risk * SAME_RISK)
        enforceable = moves.best_in_state(acceptable) > 0
        if enforceable.all():
            return acceptable, enforceable
        match self.fallback:
            case "longest":
                fallback = moves.safe_steps == moves.best_in_state(moves.safe_steps)
            case "likeliest":
                fallback = _likeliest(moves, self.margin)
            case _:
                fallback = np.ones_like(acceptable)
        return np.where(enforceable, acceptable, fallback), enforceable


def _likeliest(moves: MoveSafety, margin: float) -> np.ndarray:
    """The least risky of the moves that can surely avoid breaking the formula outright, or of all if none can."""
    risks = moves.cautious_risks
    can_avoid = moves.best_in_state(np.isfinite(risks)) > 0
    if not can_avoid.all():
        risks = np.where(can_avoid, risks, moves.risks)
    return np.asarray(risks <= -moves.best_in_state(-risks) * SAME_RISK + margin)


@dataclass(frozen=True)
class ShieldRule(Generic[S, A]):
    """Gives the verdict on the moves of a state. It keeps nothing of a game: the caller holds the memory."""

    advice: Advice[S]
    actions: Callable[[S], Sequence[A]]
    backend: ShieldBackend[S, A]
    odds: OddsBackend[S, A]  # is asked only for a risk, or for the fallback "likeliest"
    options: ShieldOptions
    steps_left: int = NO_LIMIT  # in the episode, at the decision; a model's states carry their own limit
    is_exact: bool = True  # False if the back ends only sample, so that no move is known to be safe

    @property
    def depth(self) -> int:
        """The steps that a verdict looks ahead."""
        return min(self.options.depth or NO_LIMIT, self.steps_left)

    def verdict(self, state: S, memory: int, *, with_odds: bool = False) -> Verdict[A]:
        """Return the verdict at a decision. It has each move's odds if they decided it, or `with_odds`."""
        with_odds = with_odds or self.options.risk > 0
        return self.verdict_ahead(state, memory, self.steps_left, self.depth, with_odds=with_odds)

    def verdict_ahead(
        self, state: S, memory: int, steps_left: int, depth: int, *, with_odds: bool = False
    ) -> Verdict[A]:
        """Return the verdict in a state that a decision looks ahead at, where the episode has `steps_left`."""
        legal, depth = tuple(self.actions(state)), min(depth, steps_left)
        while depth >= 0:
            try:
                return self._verdict(legal, state, memory, steps_left, depth, with_odds)
            except WorkLimitError:
                depth = depth - 1 if depth < 4 else depth // 2
        return Verdict(legal, legal, False, self.backend.name, 0)

    def broken_in(self, state: S, memory: int, moves: Iterable[A], depth: int | None) -> dict[A, int]:
        """Return the fewest steps in which chance can force a violation, for each move where `depth` suffice."""
        found = _StateSafety(self, state, memory, self.steps_left, NO_LIMIT if depth is None else depth)
        return {move: found.steps_of(move) + 1 for move in moves if found.depth and move not in found.safe_moves}

    def _verdict(
        self, legal: tuple[A, ...], state: S, memory: int, steps_left: int, depth: int, with_odds: bool
    ) -> Verdict[A]:
        options, shown_depth = self.options, None if depth == NO_LIMIT else depth
        name, can_ensure = self.backend.name, self.is_exact and depth > 0
        if not self.advice.holds(memory, ended=False):  # a node of a tree, below a violation
            return Verdict(legal, legal, False, name, shown_depth)
        safe = self.backend.safe_moves(state, memory, steps_left, depth)
        is_settled = options.risk == 0 and (safe or options.fallback == "all")
        if is_settled and not with_odds:  # what `apply` would say, without its arrays: this is most of a search's nodes
            return Verdict(legal, safe or legal, bool(safe) and can_ensure, name, shown_depth)
        found = _StateSafety(self, state, memory, steps_left, depth, {depth: safe})
        allowed, enforceable = options.apply(found)
        odds = None
        if with_odds or found.used_odds:
            name = self.odds.odds_name if found.used_odds or options.risk > 0 else name
            odds = {move: Odds(1 - risk, shown_depth) for move, risk in zip(legal, found.risks.tolist(), strict=True)}
        is_enforceable = bool(enforceable[0]) and can_ensure
        return Verdict(legal, tuple(compress(legal, allowed)), is_enforceable, name, shown_depth, odds)


class _StateSafety(Generic[S, A]):
    """The `MoveSafety` of one state. It asks the back ends only for what is read."""

    def __init__(
        self,
        shield: ShieldRule[S, A],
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
        return np.asarray(np.clip(self._costs(1.0), 0.0, 1.0))

    @cached_property
    def cautious_risks(self) -> np.ndarray:
        if self._shield.advice.automaton.is_safety:  # every violation is outright
            return np.where(self.safe, 0.0, math.inf)
        return self._costs(math.inf)

    def best_in_state(self, by_move: np.ndarray) -> np.ndarray:
        return np.full_like(by_move, by_move.max())

    def steps_of(self, move: A) -> int:
        """Return for how many steps a move is safe that is not safe for the whole depth."""
        safe_for, unsafe_for = 0, 1
        while unsafe_for < self.depth and move in self._safe_for(unsafe_for):  # small depths are the quickest to ask
            safe_for, unsafe_for = unsafe_for, min(2 * unsafe_for, self.depth)
        between = range(safe_for + 1, unsafe_for)
        return safe_for + bisect.bisect_left(between, True, key=lambda depth: move not in self._safe_for(depth))

    def _costs(self, outright: float) -> np.ndarray:
        self.used_odds = True
        costs = self._shield.odds.risks(*self._question, self.depth, outright)
        return np.array([costs[move] for move in self._legal])

    def _safe_for(self, depth: int) -> tuple[A, ...]:
        if depth not in self._safe_by_depth:
            self._safe_by_depth[depth] = self._shield.backend.safe_moves(*self._question, depth)
        return self._safe_by_depth[depth]
