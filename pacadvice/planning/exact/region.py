"""Builds the arrays for a part of an MDP: the states nearest to one of them, up to a budget."""

from array import array
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from random import Random
from typing import Generic

import numpy as np

from pacadvice.planning.exact.sparse import SparseMDP
from pacadvice.search.advice import Advice
from pacadvice.search.search import A, S

Choices = Callable[[S], Iterable[tuple[A, Iterable[tuple[float, S, float]]]]]  # each action, with its transitions

_TRANSITIONS_PER_STATE = 4  # of the budget
_FEW_TRANSITIONS = 20_000_000  # so many fit any budget

# A probe is worth its cost only while it finds states much faster than breadth-first search would.
_PROBE_TRANSITIONS_PER_STATE = 8  # that it has found, at most
_PROBE_BRANCHING = 16  # the transitions of a state, on average and at least
_PROBE_TRIAL = 100  # states that are expanded before those two are judged


@dataclass(frozen=True, eq=False)
class Region(Generic[S]):
    """The explored part of an MDP, with its states numbered breadth first.

    The states from `expanded` on are the frontier. Their actions were not asked for, so in `mdp` they are terminal.
    """

    mdp: SparseMDP
    number: Mapping[S, int]
    expanded: int
    layers: list[int]  # the first state at each distance from the root

    def __len__(self) -> int:
        return len(self.number)

    @property
    def complete(self) -> bool:
        return self.expanded == len(self)

    def letters(self, advice: Advice[S]) -> np.ndarray:
        """What the advice reads in each state."""
        return np.fromiter((advice.letter(state, state) for state in self.number), np.intp, len(self))

    def covers(self, state: S, steps: int) -> bool:
        """Whether the region holds all that can happen in so many steps from a state."""
        if self.complete or state not in self.number:
            return state in self.number
        layer = int(np.searchsorted(self.layers, self.number[state], side="right")) + steps - 1
        return layer + 1 < len(self.layers) and self.layers[layer + 1] <= self.expanded


def transition_budget(states: int) -> int:
    """The transitions that go with a budget of states. The solver takes memory mostly for those."""
    return max(_FEW_TRANSITIONS, _TRANSITIONS_PER_STATE * states)


def explore(choices: Choices[S, A], root: S, budget: int, most_transitions: int | None = None) -> Region[S]:
    """The region around `root`. It keeps to the budgets of states and transitions, unless the root alone does not."""
    most_transitions = most_transitions or transition_budget(budget)
    number, states, layers, expanded = {root: 0}, [root], [0], 0
    first_choice, first_transition, target = array("i", [0]), array("i", [0]), array("i")
    probability, reward = array("d"), array("d")
    layer_end = 1
    for state in states:
        if expanded == layer_end:
            layers.append(expanded)
            layer_end = len(states)
        known = len(states)
        for _, transitions in choices(state):
            for chance, after, gain in transitions:
                if (index := number.setdefault(after, len(states))) == len(states):
                    states.append(after)
                target.append(index)
                probability.append(chance)
                reward.append(gain)
            first_transition.append(len(target))
        if (len(states) > max(budget, known) or len(target) > most_transitions) and expanded:
            for surplus in states[known:]:
                del number[surplus]
            del first_transition[first_choice[-1] + 1 :]
            kept = first_transition[-1]
            del target[kept:], probability[kept:], reward[kept:]
            break
        first_choice.append(len(first_transition) - 1)
        expanded += 1
    first_choice.extend([first_choice[-1]] * (len(number) - expanded))
    mdp = SparseMDP(*map(np.asarray, (first_choice, first_transition, target, probability, reward)))
    return Region(mdp, number, expanded, layers)


def probe_exceeds(choices: Choices[S, A], root: S, budget: int) -> bool:
    """Whether a quick probe finds more states than the budget. False proves nothing, as the probe may give up.

    Where states have many outcomes, breadth-first search meets each state dozens of times. In random order, most of
    the outcomes are new.
    """
    seen, waiting, rng = {root}, [root], Random(0)
    expanded = transitions = 0
    while waiting and len(seen) <= budget:
        is_quick = _PROBE_BRANCHING * expanded <= transitions <= _PROBE_TRANSITIONS_PER_STATE * len(seen)
        if expanded >= _PROBE_TRIAL and not is_quick:
            return False
        drawn = rng.randrange(len(waiting))
        waiting[drawn], waiting[-1] = waiting[-1], waiting[drawn]
        successors = [after for _, outcomes in choices(waiting.pop()) for _, after, _ in outcomes]
        expanded += bool(successors)
        transitions += len(successors)
        waiting += [after for after in dict.fromkeys(successors) if after not in seen]
        seen.update(successors)
    return len(seen) > budget
