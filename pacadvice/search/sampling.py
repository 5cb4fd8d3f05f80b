"""The simulation phase in plain Python, for any MDP: sampling rollouts that satisfy the advice, and averaging them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Generic, NamedTuple, Protocol

from pacadvice.search.advice import Monitor
from pacadvice.search.causes import TerminalTerms
from pacadvice.search.search import A, Dynamics, Node, S
from pacadvice.search.trace import Simulation

ATTEMPTS_PER_ROLLOUT = 10  # the bound on a rejection sampler's retries


class SampledPaths(NamedTuple, Generic[S]):
    """What a sampler returns. Each path is a list of steps, and each step is a state and a reward."""

    paths: list[list[tuple[S, float]]]  # these satisfy the advice
    rejected: Sequence[list[tuple[S, float]]] = ()  # each ends with the step that violated the advice
    refused: Sequence[list[tuple[S, float]]] = ()  # each ends with a step that a SAT solver ruled out


class FullRollout(NamedTuple, Generic[S]):
    """A rollout with all its states, for display."""

    steps: list[tuple[S, float]]  # states and rewards
    value: float | None  # includes the terminal reward; None if the rollout was not accepted
    terminal: TerminalTerms | None = None  # where a world can work that out for a reader


class InspectableSimulator(Protocol[S, A]):
    """A simulator that can also show its rollouts in full."""

    def __call__(self, node: Node[S, A], rng: Random, /) -> Simulation: ...

    def full_rollouts(self, node: Node[S, A], rng: Random, limit: int, /) -> list[FullRollout[S]]:
        """Return the rollouts that a call with `rng` would draw: at most `limit` accepted and `limit` other ones."""


Sampler = Callable[[Node[S, A], int, Random], SampledPaths[S]]  # draws at most that many paths from a node


@dataclass(frozen=True)
class RejectionSampler(Generic[S, A]):
    """Samples paths with uniformly random actions, and rejects those that violate the advice."""

    mdp: Dynamics[S, A]
    step: Callable[[S, A, Random], tuple[S, float]]
    monitor: Monitor[S, A]

    def __call__(self, node: Node[S, A], count: int, rng: Random) -> SampledPaths[S]:
        paths: list[list[tuple[S, float]]] = []
        rejected: list[list[tuple[S, float]]] = []
        while len(paths) < count and len(paths) + len(rejected) < count * ATTEMPTS_PER_ROLLOUT:
            path, holds = self._attempt(node, rng)
            (paths if holds else rejected).append(path)
        return SampledPaths(paths, rejected)

    def _attempt(self, node: Node[S, A], rng: Random) -> tuple[list[tuple[S, float]], bool]:
        advice, state = self.monitor.advice, node.state
        memory, steps_left = self.monitor.memory(node), self.monitor.steps_left(node)
        path: list[tuple[S, float]] = []
        while True:
            actions = self.mdp.actions(state)
            holds = advice.holds(memory, ended=not actions or (not steps_left and self.monitor.ends_at_horizon))
            if not (holds and actions and steps_left):
                return path, holds
            after, reward = self.step(state, rng.choice(actions), rng)
            path.append((after, reward))
            state, memory, steps_left = after, advice.read(memory, state, after), steps_left - 1


def earned(path: list[tuple[S, float]], discount: float) -> float:
    return sum(reward * discount**step for step, (_, reward) in enumerate(path))


class RolloutDescriber(Protocol[S]):
    """Gives what a trace keeps of the accepted rollouts of one simulation."""

    def __call__(
        self, plain: Simulation, start: S, paths: list[list[tuple[S, float]]], values: list[float], /
    ) -> Simulation: ...


@dataclass(frozen=True)
class RolloutSimulator(Generic[S, A]):
    """Estimates a node's value as the mean total reward of the paths that a sampler draws from it."""

    mdp: Dynamics[S, A]
    sampler: Sampler[S, A]
    terminal_reward: Callable[[S], float]
    horizon: int
    rollouts: int
    failure: Callable[[Node[S, A]], float]  # gives the value of a node from which no path is accepted
    describe: RolloutDescriber[S] | None = None
    discount: float = 1.0

    def __call__(self, node: Node[S, A], rng: Random) -> Simulation:
        paths, violating, _ = self._draw(node, rng)
        rejected, steps = len(violating), sum(map(len, violating))
        if not paths:
            return Simulation(self.failure(node), 0, rejected, steps)
        values = [self._value(node.state, path) for path in paths]
        plain = Simulation(sum(values) / len(paths), len(paths), rejected, steps + sum(map(len, paths)))
        return self.describe(plain, node.state, paths, values) if self.describe else plain

    def full_rollouts(self, node: Node[S, A], rng: Random, limit: int) -> list[FullRollout[S]]:
        paths, rejected, refused = self._draw(node, rng)
        accepted = [FullRollout(path, self._value(node.state, path)) for path in paths[:limit]]
        return accepted + [FullRollout(path, None) for path in [*rejected, *refused][:limit]]

    def _draw(self, node: Node[S, A], rng: Random) -> SampledPaths[S]:
        return self.sampler(node, self.rollouts if node.depth < self.horizon else 1, rng)

    def _value(self, start: S, path: list[tuple[S, float]]) -> float:
        end = path[-1][0] if path else start
        rewards = earned(path, self.discount)
        return rewards + (self.discount ** len(path) * self.terminal_reward(end) if self.mdp.actions(end) else 0.0)
