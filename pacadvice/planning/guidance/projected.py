"""Solves the small MDP that guidance has explored, though only a part of it may be known."""

import math
import sys

import numpy as np
from scipy.sparse import csr_array

from pacadvice.planning.exact.graph import search_backwards
from pacadvice.planning.exact.quotient import Quotient
from pacadvice.planning.exact.sparse import SparseMDP, as_set, offsets
from pacadvice.planning.guidance.graph import ProjectedGraph
from pacadvice.planning.guidance.values import ProjectedValues, ValueScale


def solve_projected(
    graph: ProjectedGraph, known: ProjectedValues, scale: ValueScale, discount: float
) -> ProjectedValues:
    """A node with a `known` value has one more choice, which is to take that value."""
    keys = list(graph.nodes)
    owner, choice, target = (np.asarray(part) for part in (graph.owner, graph.choice, graph.target))
    source, size = owner[choice], len(keys)
    edges = csr_array((np.ones(len(source)), (source, target)), shape=(size, size))
    exits = np.array([known.values.get(key, math.nan) for key in keys])
    goals = as_set(owner[np.asarray(graph.reaches_goal, bool)], size)
    goals |= np.array([key in known.on_a_way for key in keys])
    on_a_way = search_backwards(edges, goals)
    unexplored = np.array([not node.explored for node in graph.nodes.values()]) & np.isnan(exits)
    has_value = on_a_way | ~search_backwards(edges, unexplored)
    values = _best_values(graph, has_value, exits, scale, discount)
    surrounded = has_value & ~as_set(source[~has_value[target]], size)
    return ProjectedValues(
        {keys[node]: float(values[node]) for node in np.flatnonzero(has_value)},
        {keys[node] for node in np.flatnonzero(on_a_way)},
        {keys[node] for node in np.flatnonzero(surrounded)},
    )


def _best_values(
    graph: ProjectedGraph, has_value: np.ndarray, exits: np.ndarray, scale: ValueScale, discount: float
) -> np.ndarray:
    """Solves a projected graph. An outcome in a node without a value counts as a detour back to where it began."""
    size = len(has_value)
    owner, choice, target = (np.asarray(part) for part in (graph.owner, graph.choice, graph.target))
    probability = np.asarray(graph.probability)
    transitions = np.asarray(graph.transitions) + np.where(has_value[target], 0, scale.detour)
    waited = np.bincount(choice, probability * (1 - scale.decay**transitions), len(owner))
    reward = np.asarray(graph.reward) + np.asarray(graph.failure) * scale.failure + waited * scale.idle

    # The discount is a chance of moving to one more node, which is terminal, as all ends of the episode do.
    probability = probability * (scale.decay * discount) ** transitions
    ending = np.maximum(1 - np.bincount(choice, probability, len(owner)), sys.float_info.min)
    staying = np.where(np.asarray(graph.reaches_goal, bool), size, owner)  # so that no reward is earned for ever
    target = np.where(has_value[target], target, staying[choice])
    exits = np.fmax(exits, np.where(as_set(owner, size), -math.inf, scale.failure))
    exiting = np.flatnonzero(np.isfinite(exits))
    owner, reward = np.append(owner, exiting), np.append(reward, exits[exiting])
    choice = np.append(choice, np.arange(len(owner)))
    target = np.append(target, np.full(len(owner), size))
    probability = np.concatenate([probability, ending, np.ones(len(exiting))])

    order = np.lexsort((choice, owner[choice]))
    mdp = SparseMDP(
        offsets(np.bincount(owner, minlength=size + 1)),
        offsets(np.bincount(choice)[np.argsort(owner, kind="stable")]),
        target[order],
        probability[order],
        reward[choice[order]],
    )
    usable, nowhere = np.ones(len(owner), bool), np.zeros(size + 1, bool)
    quotient = Quotient(mdp, usable, np.arange(size + 1), ~usable, nowhere, 1.0)
    return quotient.iteration(np.zeros(size + 1)).solve(verify=False).estimate[:size]
