"""The steps by which guidance explores a model. A step is one choice, with the forced transitions after it."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from random import Random
from typing import Any, NamedTuple

from pacadvice.planning.choices import MOST_FORCED
from pacadvice.planning.problem import PlanningProblem

_CALL_WORK = 5  # asking the model about a state takes about as long as reading so many of its transitions
_USERS_TRANSITION_WORK = 8  # a transition from a user's code is checked and kept, which takes about so much longer
_CACHED_STATES = 5_000  # enough for the neighbours of the states that were explored last
_LUCK_SEQUENCES = 101  # different ones, which the states take in turn
_MOST_PATHS = 256  # that a step follows at once; with more it ends early, so that no one step outlasts the budget

Transitions = Sequence[tuple[float, Any, float]]  # the outcomes of one action: probability, next state and reward


class Arrival(NamedTuple):
    """An outcome of a step after which the episode goes on."""

    probability: float
    state: Any
    key: Hashable
    transitions: int


@dataclass
class ProjectedStep:
    """All the outcomes of one step."""

    arrivals: list[Arrival] = field(default_factory=list)
    reward: float = 0.0  # expected
    violation: float = 0.0  # the probability of breaking the advice
    stuck: float = 0.0  # the probability of a state that can only loop, and so never reaches a target
    last_reward: float = -math.inf  # the best of a transition that ends the episode
    gains: bool = False  # whether a transition has a positive reward, and the episode goes on


class Steps:
    """Lists the steps from states, and counts the work that this takes, in transitions."""

    def __init__(self, problem: PlanningProblem[Any, Any], *, is_users_code: bool) -> None:
        self.work = 0
        self._model, self._is_users_code = problem.model, is_users_code
        self._advice = problem.advice or (problem.simulation.advice if problem.config.simulation_advice else None)
        self._actions = lru_cache(_CACHED_STATES)(self._read_actions)
        self._asked = 0

    def from_state(self, state: Any, key: Callable[[Any], Hashable]) -> list[ProjectedStep]:
        """Returns the step of each action.

        Outcomes with the same key are merged after each transition, and one of them stands for all. So figures that
        the key leaves out do not multiply the outcomes. Every action meets the same luck in that.
        """
        luck, memory = self._next_luck(), self._memory(state)
        return [self._follow(state, memory, transitions, key, luck) for transitions in self._actions(state)]

    def samples(self, state: Any) -> list[ProjectedStep]:
        """Like `from_state`, but the action's own outcomes stay apart, and each goes on along one sampled path."""
        luck, memory, steps = self._next_luck(), self._memory(state), []
        for transitions in self._actions(state):
            steps.append(step := ProjectedStep())
            for outcome in transitions:
                self._follow(state, memory, [outcome], _same_key, luck, step)
        return steps

    def _next_luck(self) -> list[float]:
        self._asked += 1
        return _luck(self._asked % _LUCK_SEQUENCES)

    def _memory(self, state: Any) -> int:
        return self._advice.lenient_memory(state) if self._advice else 0

    def _read_actions(self, state: Any) -> list[Transitions]:
        actions: list[Transitions] = [transitions for _, transitions in self._model.choices(state)]
        self.work += _CALL_WORK + sum(map(len, actions)) * (_USERS_TRANSITION_WORK if self._is_users_code else 1)
        return actions

    def _count_actions(self, state: Any) -> int:
        """A PRISM model lists its actions and their transitions in one go, but a user's code is spared the second."""
        return len(self._model.actions(state) if self._is_users_code else self._actions(state))

    def _follow(
        self,
        state: Any,
        memory: int,
        first: Transitions,
        key: Callable[[Any], Hashable],
        luck: Sequence[float],
        step: ProjectedStep | None = None,
    ) -> ProjectedStep:
        """Follows an action's transitions and the forced ones after them, and adds what comes of them to `step`."""
        step, advice = step or ProjectedStep(), self._advice
        forced = [(1.0, state, memory, first)]
        for length, uniform in enumerate(luck, 1):
            groups: dict[tuple[Hashable, int, float], list[tuple[float, Any, Any]]] = {}
            for chance, before, memory, transitions in forced:
                self.work += len(transitions)
                for odds, after, reward in transitions:
                    groups.setdefault((key(after), memory, reward), []).append((chance * odds, before, after))
            forced = []
            for (after_key, memory, reward), members in groups.items():
                chance, before, after = members[0] if len(members) == 1 else _representative(members, uniform)
                actions = self._count_actions(after)
                step.reward += chance * reward
                if advice:
                    memory = advice.read(memory, before, after)
                    if not advice.holds(memory, ended=not actions):
                        step.violation += chance
                        continue
                if not actions:
                    step.last_reward = max(step.last_reward, reward)
                    continue
                step.gains |= reward > 0
                if actions > 1 or length == MOST_FORCED:
                    step.arrivals.append(Arrival(chance, after, after_key, length))
                elif all(later == after for _, later, _ in self._actions(after)[0]):
                    step.stuck += chance
                else:
                    forced.append((chance, after, memory, self._actions(after)[0]))
            if len(forced) > _MOST_PATHS:
                step.arrivals += [Arrival(chance, after, key(after), length) for chance, after, _, _ in forced]
                break
            if not forced:
                break
        return step


def _representative(members: list[tuple[float, Any, Any]], uniform: float) -> tuple[float, Any, Any]:
    """Returns the members' whole probability, with the one that a random number from [0, 1) selects."""
    total = sum([member[0] for member in members])
    rest = uniform * total
    for chance, before, after in members:
        if (rest := rest - chance) < 0:
            return total, before, after
    return total, *members[-1][1:]


def _same_key(_: Any) -> None:
    return None


@lru_cache(_LUCK_SEQUENCES)
def _luck(seed: int) -> list[float]:
    """A random number for each transition of a step."""
    rng = Random(seed)
    return [rng.random() for _ in range(MOST_FORCED)]
