"""The values to which a search converges, by backward induction over the whole tree that it could grow.

The paper proves that UCT's means tend to the values of best play within the horizon, among the moves that the
selection advice allows. Here the search's own shield and terminal reward are asked, so the two cannot drift apart.
"""

import itertools
from collections.abc import Callable, Hashable, Iterable
from random import Random
from typing import Generic, NamedTuple

from pacadvice.search.search import A, Edge, Node, S, Search
from pacadvice.solver.cnf import TooLargeError

MOST_TRANSITIONS = 250_000  # about four seconds of work


class Unfolding(NamedTuple, Generic[S, A]):
    """What the whole tree is listed with, where the search only samples it."""

    outcomes: Callable[[Node[S, A], A], Iterable[tuple[float, S, float]]]  # each a probability, a state and a reward
    key: Callable[[Node[S, A]], Hashable]  # nodes of one depth with the same key have the same value
    valuations: int = 1  # of a leaf, after which a terminal reward that is sampled no longer changes


def exact_values(search: Search[S, A], unfolding: Unfolding[S, A], budget: int = MOST_TRANSITIONS) -> dict[A, float]:
    """Return the exact value of each move that is allowed at the root. Raises TooLargeError past the budget."""
    known: dict[tuple[int, Hashable], float] = {}
    indices, rng = itertools.count(1), Random(0)

    def value(node: Node[S, A]) -> float:
        key = node.depth, unfolding.key(node)
        if key not in known:
            is_leaf = node.depth == search.horizon or not search.mdp.actions(node.state)
            known[key] = leaf_value(node) if is_leaf else max(move_values(node).values())
        return known[key]

    def leaf_value(node: Node[S, A]) -> float:
        return [search.simulate(node, rng).value for _ in range(unfolding.valuations)][-1]

    def move_values(node: Node[S, A]) -> dict[A, float]:
        values = {}
        for move in search.shield(node).allowed:
            edge, total = Edge(node, move), 0.0
            for chance, state, reward in unfolding.outcomes(node, move):
                child = Node(next(indices), state, reward, edge)
                if child.index > budget:
                    raise TooLargeError(f"the whole tree has over {budget:,} distinct transitions")
                total += chance * (reward + search.discount * value(child))
            values[move] = total
        return values

    try:
        return move_values(search.root)
    except RecursionError:
        raise TooLargeError(f"a horizon of {search.horizon:,} steps is too long to go through") from None
