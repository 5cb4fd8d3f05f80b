"""Chooses the variables that guidance tells states apart by, from what a few random walks show of them.

A variable is dropped if it changes again and again, by chance or by the clock, and the player's choices have little or
no influence on how. Such are the place of a wandering figure, and the time. All others are kept, be they the player's
place, its speed, its keys or its fuel.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from numbers import Real
from random import Random
from typing import Any

from pacadvice.planning.guidance.steps import ProjectedStep, Steps
from pacadvice.planning.guidance.variables import StateVariables

_WALKS = 4
_WALK_STEPS = 64  # so that a variable which changes by itself in one step of twenty is seen to do so twice
_LEAST_INFLUENCE = 0.3  # as a probability; just below that of a move on Gymnasium's slippery lake, which is 1/3
_SLOW_SHARE = 0.1  # of the steps: a variable that can change in fewer of them is slow, as a key or a door is
_COUNTER_RATIO = 3  # of the changes in one direction to those in the other, from which a variable is a counter
_ROUNDING = 1e-9  # of a probability

_Values = tuple[Hashable, ...]


class Survey:
    """What random walks from a state show of a model. They keep clear of the episode's end wherever they can."""

    def __init__(self, steps: Steps, root: Any, most_work: int) -> None:
        """The walks stop early if they meet a reward on the way, or once the work of `steps` reaches `most_work`."""
        self.walks: list[list[Any]] = []
        self.steps_from: dict[Any, list[ProjectedStep]] = {}
        self.with_other_luck: dict[Any, list[ProjectedStep]] = {}  # the same steps again
        self.meets_rewards = False
        rng = Random(0)
        for _ in range(_WALKS):
            self.walks.append(walk := [root])
            while len(walk) <= _WALK_STEPS and steps.work < most_work and not self.meets_rewards:
                if walk[-1] not in self.steps_from:
                    self.steps_from[walk[-1]] = steps.samples(walk[-1])
                    self.with_other_luck[walk[-1]] = steps.samples(walk[-1])
                found = self.steps_from[walk[-1]]
                self.meets_rewards = any(step.gains for step in found)
                if not (arrivals := [arrival for step in found for arrival in step.arrivals]):
                    break
                walk.append(rng.choices(arrivals, [arrival.probability for arrival in arrivals])[0].state)

    @property
    def step_reward(self) -> float:
        """The best reward of a step after which the episode goes on. It is negative if every step has a cost."""
        steps = (step for found in self.steps_from.values() for step in found)
        return max((step.reward for step in steps if step.arrivals), default=0.0)


class Projection:
    """Maps a state to its key, which leaves out the dropped variables, and tells what is new about a state."""

    def __init__(self, variables: StateVariables, dropped: set[int], slow: set[int], counters: set[int]) -> None:
        """The sets hold positions of variables. `counters` are dropped ones that may yet prove to matter."""
        self.variables, self.dropped, self._slow, self._counters = variables, dropped, slow, counters
        self.key = variables.without(dropped)

    @classmethod
    def from_survey(cls, variables: StateVariables, survey: Survey) -> "Projection":
        walks = [[variables.values(state) for state in walk] for walk in survey.walks]
        if len({len(values) for walk in walks for values in walk}) > 1:
            return cls(variables, set(), set(), set())  # a position does not always mean the same variable
        changes, influence = Counter[int](), defaultdict[int, float](float)
        for state, steps in survey.steps_from.items():
            for position, size in _influences(variables, state, steps):
                changes[position] += 1
                influence[position] += size
        slow, dropped, counters = set[int](), set[int](), set[int]()
        needed = _read_by_open_subgoals(variables, list(survey.steps_from))
        random = _changed_by_chance(variables, survey)
        for position in range(len(walks[0][0])):
            histories = [_changes([values[position] for values in walk]) for walk in walks]
            is_weak = influence[position] < _LEAST_INFLUENCE * changes[position]
            is_clock = all(len({values[position] for values in moment}) == 1 for moment in zip(*walks, strict=False))
            moves_by_itself = (is_clock or position in random) and max(map(len, histories)) > 1
            if is_weak and moves_by_itself and position not in needed:
                dropped.add(position)
                if _is_counter([change for history in histories for change in history]):
                    counters.add(position)
            elif changes[position] < _SLOW_SHARE * len(survey.steps_from):
                slow.add(position)
        return cls(variables, dropped, slow, counters)

    def final(self) -> "Projection":
        """Returns the same projection, which is no longer refined, as values have been found under it."""
        return Projection(self.variables, self.dropped, self._slow, set())

    def describe(self, state: Any) -> tuple[Hashable, list[tuple[int, Hashable]]]:
        """Returns a state's stage, and the positions and values of its other kept variables.

        A stage is what changes rarely: the values of the slow variables, and which subgoals hold.
        """
        slow, fast = [], []
        for position, value in enumerate(self.variables.values(state)):
            if position in self._slow:
                slow.append(value)
            elif position not in self.dropped:
                fast.append((position, value))
        return (*slow, *(subgoal.holds(state) for subgoal in self.variables.subgoals)), fast

    def refined(self, steps: Steps, state: Any, found: Sequence[ProjectedStep]) -> "Projection | None":
        """Returns a projection that keeps a counter after all, if the choice in this state has an influence on it.

        Fuel looks like a clock until a walk comes to the pump. `found` are the state's steps under this projection.
        """
        if not self._counters:
            return None
        seen = [[self.variables.values(arrival.state) for arrival in step.arrivals] for step in found if step.arrivals]
        if len({frozenset(self._counter_values(values) for values in step) for step in seen}) < 2:
            return None
        influences = _influences(self.variables, state, steps.samples(state))  # merging alone can make steps differ
        kept = {position for position, size in influences if position in self._counters and size >= _LEAST_INFLUENCE}
        return Projection(self.variables, self.dropped - kept, self._slow, self._counters - kept) if kept else None

    def _counter_values(self, values: _Values) -> _Values:
        return tuple([values[position] for position in self._counters if position < len(values)])


def _influences(variables: StateVariables, state: Any, steps: Sequence[ProjectedStep]) -> Iterator[tuple[int, float]]:
    """Yields each variable that a step can change, with the most by which the choice changes the odds of a value."""
    before = variables.values(state)
    outcomes = [[(one.probability, variables.values(one.state)) for one in step.arrivals] for step in steps]
    outcomes = [arrivals for arrivals in outcomes if arrivals and all(len(new) == len(before) for _, new in arrivals)]
    for position, old in enumerate(before):
        if all(new[position] == old for arrivals in outcomes for _, new in arrivals):
            continue
        distributions = []
        for arrivals in outcomes:
            total = sum(chance for chance, _ in arrivals)
            distributions.append(odds := defaultdict[Hashable, float](float))
            for chance, new in arrivals:
                odds[new[position]] += chance / total
        by_value = [[odds.get(value, 0.0) for odds in distributions] for value in set().union(*distributions)]
        yield position, max(max(chances) - min(chances) for chances in by_value) + _ROUNDING


def _changed_by_chance(variables: StateVariables, survey: Survey) -> set[int]:
    """The variables that one action can leave with different values."""
    found = set[int]()
    for state, steps in survey.steps_from.items():
        for step, again in zip(steps, survey.with_other_luck[state], strict=True):
            outcomes = [variables.values(arrival.state) for arrival in (*step.arrivals, *again.arrivals)]
            by_variable = enumerate(zip(*outcomes, strict=False))
            found.update(position for position, values in by_variable if len(set(values)) > 1)
    return found


def _read_by_open_subgoals(variables: StateVariables, states: Sequence[Any]) -> set[int]:
    """The variables that the target depends on. A condition that mostly holds, as `!crash` does, is no subgoal."""
    is_open = (subgoal for subgoal in variables.subgoals if 2 * sum(map(subgoal.holds, states)) < len(states))
    return {position for subgoal in is_open for position in subgoal.variables}


def _changes(history: Sequence[Hashable]) -> list[tuple[Any, Any]]:
    return [(old, new) for old, new in pairwise(history) if old != new]


def _is_counter(changes: Sequence[tuple[Any, Any]]) -> bool:
    """Whether a variable is a number that nearly always moves in one direction."""
    if not all(isinstance(value, Real) for change in changes for value in change):
        return False
    ups = sum(new > old for old, new in changes)
    return max(ups, len(changes) - ups) >= _COUNTER_RATIO * min(ups, len(changes) - ups)
