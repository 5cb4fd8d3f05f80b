"""The order in which to explore in search of a goal: best-first width search, as in classical planning."""

import itertools
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from pacadvice.planning.guidance.graph import GraphNode
from pacadvice.planning.guidance.projection import Projection

_MOST_PAIRED = 8  # variables, beyond which their pairs would take too much memory
_WAY_ROUND = 4  # steps without a new value that count as none, as they may lead round a pit or a corner


class Rank(NamedTuple):
    """The least comes first."""

    has_no_new_pair: bool  # so every cell is visited before any is with a second amount of fuel
    age_of_stage: int  # so after picking up a key the search goes on with the key
    time_since_new_value: int  # so it crosses a wide field without filling it


@dataclass
class _Stage:
    """The values, and the pairs of values, that have been seen in the states of one stage."""

    number: int
    values: set[Hashable] = field(default_factory=set)
    pairs: set[int] = field(default_factory=set)  # as hashes


class Novelty:
    """Ranks nodes by what is new in them. Each stage, such as having a key, has a record of its own."""

    def __init__(self, projection: Projection) -> None:
        self._projection = projection
        self._stages: dict[Hashable, _Stage] = {}
        self._since_new: dict[GraphNode | None, int] = {}

    def rank(self, node: GraphNode) -> Rank:
        """From then on the node counts as seen."""
        name, values = self._projection.describe(node.waiting[0])
        if (stage := self._stages.get(name)) is None:
            stage = self._stages[name] = _Stage(len(self._stages))
        pairs = set(map(hash, itertools.combinations(values, 2))) if 2 < len(values) <= _MOST_PAIRED else set()
        self._since_new[node] = self._since_new.get(node.parent, 0) + 1 if stage.values.issuperset(values) else 0
        rank = Rank(bool(pairs) and pairs <= stage.pairs, -stage.number, self._since_new[node] // _WAY_ROUND)
        stage.values.update(values)
        stage.pairs.update(pairs)
        return rank
