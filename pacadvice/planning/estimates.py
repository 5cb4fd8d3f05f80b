"""Estimates from random paths, for settings that the user leaves out: the range of returns, and a terminal reward."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import Any, Generic, NamedTuple

from pacadvice.planning.mdp import CheckedMDP
from pacadvice.search.advice import Advice
from pacadvice.search.search import A, S
from pacadvice.search.trace import Trace

WALK_STEPS = 50
WALKS = 8  # from one state, after which their mean is reused

_TRIES = 4  # at a step that keeps to the advice
_PATHS = 32  # random ones, besides one for each action
_PENALTY = 2  # in spans below the worst return: enough that even odds of failing and of the best are worse than that


class ReturnRange(NamedTuple):
    """The lowest and highest return seen, which set the exploration constant and the failure reward."""

    low: float
    high: float
    spread: float = 0.0  # of one action's rewards, however unlikely

    @property
    def span(self) -> float:
        return max(self.high - self.low, self.spread) or abs(self.low) or 1.0

    @property
    def penalty(self) -> float:
        return _PENALTY * self.span

    @property
    def failure(self) -> float:
        """The return of a path that fails the advice, in Python and in native code."""
        return self.low - self.penalty

    def covers(self, other: "ReturnRange") -> bool:
        return other.low > self.low - self.span and other.span <= 2 * self.span

    def widened(self, returns: Iterable[float]) -> "ReturnRange":
        finite = [self.low, self.high, *filter(math.isfinite, returns)]
        return ReturnRange(min(finite), max(finite), self.spread)


def sample_return_range(
    model: CheckedMDP[S, A], root: S, horizon: int, discount: float, terminal_reward: Callable[[S], float], rng: Random
) -> ReturnRange:
    """The range of the returns of random paths, with no regard to the advice."""
    returns, spread = [], 0.0
    for first in [*model.actions(root), *itertools.repeat(None, _PATHS)]:
        state, total = root, 0.0
        for step in range(horizon):
            action = first if first is not None and not step else rng.choice(model.actions(state))
            spread = max(spread, 0.0 if model.sampled else model.outcomes(state, action).spread)
            state, reward = model.step(state, action, rng)
            total += reward * discount**step
            if not model.actions(state):
                break
        returns.append(total + (discount**horizon * terminal_reward(state) if model.actions(state) else 0.0))
    finite = list(filter(math.isfinite, returns)) or [0.0]
    return ReturnRange(min(finite), max(finite), spread)


def returns_in(trace: Trace[Any, Any], failure: float) -> Iterator[float]:
    """The return of each iteration of a search, except those that ended in `failure`."""
    gathered: list[float] = []
    for node in trace.nodes:
        before = node.parent
        gathered.append(0.0 if before is None else gathered[before] + node.reward * trace.discount ** (node.depth - 1))
    totals = (
        gathered[leaf] + simulation.value * trace.discount ** trace.nodes[leaf].depth
        for leaf, simulation in trace.iterations
    )
    return (total for total in totals if not math.isclose(total, failure, abs_tol=1e-9))


class RandomWalkValue(Generic[S, A]):
    """A terminal reward for one search: the mean return of a few random walks on past the horizon.

    The n-th walk from every state has the same seed, so a state's value does not depend on when it is asked for.
    """

    def __init__(self, model: CheckedMDP[S, A], advice: Advice[S], discount: float, steps: int, rng: Random) -> None:
        self._model, self._advice, self._discount, self._steps = model, advice, discount, steps
        self._seeds = [rng.getrandbits(64) for _ in range(WALKS)]
        self._returns: dict[S, list[float]] = {}

    def __call__(self, state: S) -> float:
        returns = self._returns.setdefault(state, [])
        if len(returns) < WALKS:
            returns.append(self._walk(state, Random(self._seeds[len(returns)])))
        return sum(returns) / len(returns)

    def mean(self, state: S) -> float:
        """Makes all the walks from a state at once."""
        return [self(state) for _ in range(WALKS)][-1]

    def _walk(self, state: S, rng: Random) -> float:
        model, advice, total = self._model, self._advice, 0.0
        memory = advice.lenient_memory(state)
        for step in range(self._steps):
            if not (actions := model.actions(state)):
                break
            for _ in range(_TRIES):
                after, reward = model.step(state, rng.choice(actions), rng)
                later, violated = advice.advance(memory, state, after, ended=not model.actions(after))
                if not violated:
                    break
            state, memory = after, later
            total += reward * self._discount**step
        return total
