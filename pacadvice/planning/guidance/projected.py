"""The small MDP that guidance has explored: how far each of its states is from a goal, and what each is worth."""

import math
import statistics
import sys
from collections.abc import Hashable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pacadvice.planning.exact.quotient import Quotient
from pacadvice.planning.exact.sparse import SparseMDP, offsets
from pacadvice.planning.guidance.graph import ProjectedGraph
from pacadvice.planning.guidance.steps import ProjectedStep
from pacadvice.planning.guidance.values import ValueScale


class ProjectedMDP:
    """Takes a graph over once its exploration has ended."""

    def __init__(self, graph: ProjectedGraph) -> None:
        self.explored = graph.explored
        self.pace = statistics.fmean(graph.transitions or [1])  # the transitions in a step
        self.step_size = statistics.fmean(map(abs, graph.reward))  # of the reward for a step
        self._keys = list(graph.nodes)
        # The fewest steps to a goal, for the states from which a way there is known.
        self.distances = {key: far for key, far in zip(self._keys, _distances(graph), strict=True) if far < math.inf}
        with_a_choice = set(graph.owner)
        for node in graph.nodes.values():
            if node.number not in with_a_choice:  # so the edge of what was explored counts as a failure
                graph.add_choice(node, ProjectedStep(stuck=1.0), reaches_goal=False)
        self._owner, self._reward, self._failure = map(np.array, (graph.owner, graph.reward, graph.failure))
        self._choice, self._target = np.array(graph.choice), np.array(graph.target)
        self._probability, self._transitions = np.array(graph.probability), np.array(graph.transitions)

    def values(self, scale: ValueScale, discount: float) -> dict[Hashable, float]:
        choices = len(self._owner)
        decayed = np.bincount(self._choice, self._probability * (1 - scale.decay**self._transitions), choices)
        reward = self._reward + self._failure * scale.failure + decayed * scale.idle
        going_on = self._probability * (scale.decay * discount) ** self._transitions
        return dict(zip(self._keys, _best_values(self._with_an_end(going_on, reward)), strict=False))

    def _with_an_end(self, going_on: np.ndarray, reward: np.ndarray) -> SparseMDP:
        """Whatever a choice's probabilities of going on leave over leads to one more state, which has no choice."""
        end, choices = len(self._keys), len(self._owner)
        ending = np.maximum(1 - np.bincount(self._choice, going_on, choices), sys.float_info.min)
        choice = np.append(self._choice, np.arange(choices))
        target, probability = np.append(self._target, np.full(choices, end)), np.append(going_on, ending)
        by_state = np.lexsort((choice, self._owner[choice]))
        first_choice = offsets(np.bincount(self._owner, minlength=end + 1))
        first_outcome = offsets(np.bincount(choice)[np.argsort(self._owner, kind="stable")])
        return SparseMDP(first_choice, first_outcome, target[by_state], probability[by_state], reward[choice[by_state]])


def _distances(graph: ProjectedGraph) -> list[float]:
    owner, size = np.array(graph.owner), len(graph.nodes)
    backwards = csr_array((np.ones(len(graph.target)), (graph.target, owner[graph.choice])), shape=(size, size))
    last = owner[np.array(graph.reaches_goal, bool)]
    return (1 + dijkstra(backwards, indices=last, unweighted=True, min_only=True)).tolist()  # type: ignore[no-any-return]


def _best_values(mdp: SparseMDP) -> list[float]:
    """Every choice has a chance of ending, so no states need to be merged before policy iteration."""
    every_choice, no_state = np.ones(mdp.choice_count, bool), np.zeros(mdp.state_count, bool)
    unmerged = Quotient(mdp, every_choice, np.arange(mdp.state_count), ~every_choice, no_state, 1.0)
    return unmerged.iteration(np.zeros(mdp.state_count)).solve(verify=False).estimate.tolist()  # type: ignore[no-any-return]
