"""The selection advice of a tree search: a shield's verdict at each node."""

from collections.abc import Callable, Sequence
from typing import Any, Generic

from pacadvice.search.search import A, Node, S
from pacadvice.search.shield import ShieldRule
from pacadvice.search.trace import Verdict


def allow_all(legal: Sequence[A]) -> Verdict[A]:
    """Return the verdict of a search without selection advice."""
    moves = tuple(legal)
    return Verdict(moves, moves, True, "none")


class TreeShield(Generic[S, A]):
    """Asks a shield about the nodes of one tree. The verdict at the root is given, as it is worked out with more care.

    `locate` returns the state and the memory that the shield is to be asked about for a node. A shield with a depth
    looks no further than the tree's `horizon`.
    """

    def __init__(
        self,
        root: Verdict[A],
        shield: ShieldRule[Any, A],
        horizon: int,
        locate: Callable[[Node[S, A]], tuple[Any, int]],
    ) -> None:
        self._root, self._shield, self._horizon, self._locate = root, shield, horizon, locate
        self._depth = shield.depth

    def __call__(self, node: Node[S, A]) -> Verdict[A]:
        if not node.depth:
            return self._root
        state, memory = self._locate(node)
        depth = min(self._depth, self._horizon - node.depth) if self._shield.options.depth else self._depth
        verdict = self._shield.verdict_ahead(state, memory, self._shield.steps_left - node.depth, depth)
        if verdict.depth is not None and verdict.depth < depth:
            self._depth = max(1, verdict.depth)  # the work ran out, as it probably would again
        return verdict
