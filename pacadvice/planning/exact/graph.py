"""Graph analysis of an MDP: what can and must happen, whatever the probabilities are. No rounding enters it.

Each function considers only the `usable` choices.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from pacadvice.planning.exact.sparse import Transitions, as_set, csr, offsets, runs


class EndComponents(NamedTuple):
    """The maximal end components: the largest sets of states in which a policy can stay for ever, visiting all."""

    label: np.ndarray  # by state; a state in no end component has a label of its own
    states: np.ndarray  # those that are in one
    choices: np.ndarray  # those that stay in theirs

    def containing(self, states: np.ndarray) -> np.ndarray:
        """All the states of the end components that have one of the given states."""
        return np.asarray(as_set(self.label[states & self.states], len(self.label))[self.label])


def can_reach(mdp: Transitions, goal: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The states from which some policy reaches the goal with positive probability."""
    if not goal.any() or not (usable & ~goal[mdp.owner]).any():
        return goal.copy()
    return as_set(_nearest_first(mdp, goal, usable), mdp.state_count)


def can_surely_reach(mdp: Transitions, goal: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The states from which some policy reaches the goal with probability 1."""
    usable = usable & ~goal[mdp.owner] & ~mdp.self_loop
    lost = np.zeros_like(goal)
    while not np.array_equal(lost, cut_off := ~can_reach(mdp, goal, usable)):
        lost = cannot_avoid(mdp, cut_off, usable)
        usable = staying_in(mdp, ~lost, usable)
    return ~lost


def cannot_avoid(mdp: Transitions, goal: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The goal, and the states with usable choices from which every policy reaches it with positive probability."""
    found, usable = goal.copy(), usable & ~goal[mdp.owner]
    if not usable.any():
        return found
    first, entering = mdp.entering
    choices_left = np.bincount(mdp.owner[usable], minlength=mdp.state_count)
    fresh = np.flatnonzero(goal)
    rounds_per_shortcut = 64 + len(mdp.target) // 1000  # these take about as long as one shortcut
    for rounds in itertools.count(1):
        if not len(fresh):
            break
        choices = entering[runs(first, fresh)]
        choices = np.sort(choices[usable[choices]])
        choices = choices[np.diff(choices, prepend=-1) > 0]  # np.unique hashes, which takes many times as long
        usable[choices] = False
        owners, lost = np.unique(mdp.owner[choices], return_counts=True)
        choices_left[owners] -= lost
        fresh = owners[(choices_left[owners] == 0) & ~found[owners]]
        if rounds % rounds_per_shortcut == 0:  # a long chain would take a round for each state
            reached = search_backwards(_common_successors(mdp, usable), as_set(fresh, len(found)))
            fresh = np.flatnonzero(reached & ~found)
        found[fresh] = True
    return found


def staying_in(mdp: Transitions, states: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The choices of the given states that cannot lead outside them."""
    return np.asarray(usable & states[mdp.owner] & ~mdp.any_successor(~states))


def end_components(mdp: Transitions, usable: np.ndarray) -> EndComponents:
    if not usable.any():
        return EndComponents(np.arange(mdp.state_count), np.zeros(mdp.state_count, bool), usable.copy())
    loops, moving = usable & mdp.self_loop, usable & ~mdp.self_loop
    while True:
        label = strong_components(mdp, moving)
        leaving = moving & mdp.any_transition(label[mdp.target] != label[mdp.source])
        if not leaving.any():
            return EndComponents(label, mdp.any_choice(moving | loops), moving | loops)
        moving &= ~leaving
        moving = staying_in(mdp, ~cannot_avoid(mdp, ~mdp.any_choice(moving), moving), moving)


def policy_towards(mdp: Transitions, goal: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """A policy whose every choice may lead nearer to the goal. It has no choice where there is no such one."""
    if not usable.any():
        return np.full(mdp.state_count, -1)
    order = _nearest_first(mdp, goal, usable)
    rank = np.full(mdp.state_count, mdp.state_count, np.int32)
    rank[order] = np.arange(len(order))
    rank[goal] = 0
    nearer = usable & (np.minimum.reduceat(rank[mdp.target], mdp.first_transition[:-1]) < rank[mdp.owner])
    nearness = mdp.matrix @ -rank
    nearness[~nearer] = -np.inf
    policy = mdp.best_choice(nearness)
    return np.where(mdp.any_choice(nearer), policy, -1)


def strong_components(mdp: Transitions, usable: np.ndarray) -> np.ndarray:
    """The label of each state's strongly connected component."""
    if not usable.any():
        return np.arange(mdp.state_count)
    kept = usable[mdp.choice_of]
    first = offsets(kept)[mdp.first_transition[mdp.first_choice]]
    graph = csr(np.ones(first[-1]), mdp.target[kept], first, mdp.state_count)
    graph.sum_duplicates()  # csgraph's search for components needs each edge once
    return np.asarray(csgraph.connected_components(graph, connection="strong")[1])


def component_levels(mdp: Transitions, label: np.ndarray) -> np.ndarray:
    """For each state, the most strongly connected components that a path from it can enter after its own."""
    count = int(label.max()) + 1
    before, after = label[mdp.source], label[mdp.target]
    crossing = before != after
    before, after = before[crossing], after[crossing]
    if (before < after).any():  # scipy numbers successors first, but does not promise to
        return np.zeros(mdp.state_count, int)
    # An edge weighs twice the drop in label, less one, so the shortest path from the added root has the most edges.
    root, components = np.full(count, count, np.int32), np.arange(count, dtype=np.int32)
    edges = np.concatenate([after, root]), np.concatenate([before, components])
    graph = csr_array((np.ones(len(edges[0])), edges), shape=(count + 1, count + 1))
    heights = np.append(components, -1)
    graph.data = 2.0 * (graph.indices - np.repeat(heights, np.diff(graph.indptr))) - 1
    distance = csgraph.dijkstra(graph, indices=count, min_only=True)[:count]
    return np.asarray((2 * components + 1 - distance).astype(int)[label])


def search_backwards(graph: csr_array, goal: np.ndarray) -> np.ndarray:
    """The nodes of a directed graph that have a path to the goal."""
    columns = graph.tocsc()
    return as_set(_breadth_first(columns.indptr, columns.indices, goal), len(goal))


def _nearest_first(mdp: Transitions, goal: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The states that can reach the goal, in the order of their distance from it."""
    first, entering = mdp.entering
    return _breadth_first(first, np.where(usable, mdp.owner, mdp.state_count)[entering], goal)


def _breadth_first(first: np.ndarray, neighbours: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Searches from many nodes at once, through an added root. An edge to that root's number has no effect."""
    root = len(start)
    neighbours = np.concatenate([neighbours, np.flatnonzero(start)], dtype=np.int32)
    weights = np.broadcast_to(1.0, len(neighbours))  # which the search never reads, so they take no memory
    graph = csr(weights, neighbours, np.append(first, len(neighbours)), root + 1)
    return np.asarray(csgraph.breadth_first_order(graph, root, return_predecessors=False)[1:])


def _common_successors(mdp: Transitions, usable: np.ndarray) -> csr_array:
    """The graph with an edge from a state to each state that all of its choices may lead to."""
    rows = mdp.matrix[np.flatnonzero(usable)]
    rows.sum_duplicates()
    owner = mdp.owner[usable]
    edges = np.repeat(owner, np.diff(rows.indptr)), rows.indices
    graph = csr_array((np.ones(rows.nnz), edges), shape=(mdp.state_count, mdp.state_count))
    graph.data[graph.data < np.repeat(np.bincount(owner, minlength=mdp.state_count), np.diff(graph.indptr))] = 0
    graph.eliminate_zeros()
    return graph
