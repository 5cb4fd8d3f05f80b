"""Explores a projected graph: first until a goal is found, and then around the route to it.

The search for a goal is width-based, as in classical planning: it prefers the nodes in which a variable, or a pair of
them, has a value for the first time. It works on the stage that it found last, so after picking up a key it goes on
with the key. Within a stage it takes the nodes in this order:

1. the nearest ones, breadth first;
2. those along paths that keep meeting novel values, depth first, which crosses a wide field without filling it;
3. those with a novel pair of values, breadth first, which visits every cell but not with every amount of fuel;
4. the rest, once no stage has any of the others.
"""

import heapq
import itertools
from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pacadvice.planning.guidance.graph import GraphNode, ProjectedGraph
from pacadvice.planning.guidance.projection import Projection
from pacadvice.planning.guidance.steps import ProjectedStep, Steps

_STATES_PER_NODE = 4  # from which a node is explored, so that a passing obstacle is seldom in the way in all of them
_MOST_STATES_PER_NODE = 32  # while no goal is found, as a gate may open only now and then
_NODES_PER_VALUE = 8  # that following novel values may take, which is about twice what a straight line does
_MOST_PAIRED = 8  # variables, beyond which their pairs would take too much memory
_MARGIN = 2  # steps beside the route that are explored wherever chance can lead off it: room to go round a pit
_ROUTE_PER_MARGIN = 50  # steps of the route for each further step of margin, as a long one meets more pits
_MOST_NODES = 200_000  # explored or not; so many take about 200 MB


class ExplorationRules(NamedTuple):
    """What counts as a goal, and which choices count."""

    least_last_reward: float  # an end of the episode is a goal if the transition into it earns at least this
    gains_are_goals: bool  # whether a positive reward on the way is one too
    risk: float | None  # of breaking the advice in one step, above which the shield forbids it; None without a shield


class ExplorationBudget(NamedTuple):
    """The limits of one exploration. Work is counted by `Steps`."""

    work: int  # in all
    widening_work: int  # once a goal is found
    nodes: int  # beyond which only the margin of the route is explored, once a goal is found
    breadth: int  # the nodes of each stage that are explored breadth first


class ProjectionTooCoarseError(Exception):
    """A variable that was dropped has proved to matter, so the exploration must begin again."""

    def __init__(self, refined: Projection) -> None:
        self.refined = refined


@dataclass
class _Stage:
    """The nodes that agree on all that changes rarely."""

    number: int
    size: int = 0
    values: set[Hashable] = field(default_factory=set)  # that its nodes have, each with its variable's position
    pairs: set[int] = field(default_factory=set)  # the hashes of pairs of those

    def add(self, values: Sequence[Hashable]) -> tuple[bool, bool]:
        """Adds a node. Returns whether one of its values is novel, and whether a pair of them may be."""
        pairs = list(map(hash, itertools.combinations(values, 2))) if 2 < len(values) <= _MOST_PAIRED else []
        has_novel_value = len(values) > 1 and not self.values.issuperset(values)  # a lone variable is always novel
        has_novel_pair = not (pairs and self.pairs.issuperset(pairs))
        self.size += 1
        self.values.update(values)
        self.pairs.update(pairs)
        return has_novel_value, has_novel_pair


def _margin_after(node: GraphNode, margin: int) -> int:
    """Returns what is left of the margin one step on. Beside a hazard it does not shrink, so a way round is found."""
    if not node.has_chance:
        return -1
    return margin if node.is_risky else margin - 1


class Exploration:
    """Builds one projected graph from a state."""

    def __init__(
        self, steps: Steps, projection: Projection, rules: ExplorationRules, budget: ExplorationBudget, root: Any
    ) -> None:
        self._steps, self._projection, self._rules, self._budget = steps, projection, rules, budget
        self.graph = ProjectedGraph(root, projection.key(root))
        self._stages: dict[Hashable, _Stage] = {}
        self.has_final_goal = False  # whether a goal has been found that ends the episode
        self._goal: GraphNode | None = None

    def run(self, known: Container[Hashable] = ()) -> bool:
        """Returns whether a goal was found. A node with a `known` key is as good as one.

        Raises ProjectionTooCoarseError if it finds that a dropped counter matters.
        """
        self._find_goal(known)
        node = self._goal
        while node:
            self.graph.route.append(node)
            node = node.parent
        self.graph.route.reverse()
        if self._goal:
            self._widen(min(self._budget.work, self._steps.work + self._budget.widening_work))
        return self._goal is not None

    def _find_goal(self, known: Container[Hashable]) -> None:
        queue = [(self._priority(self.graph.root), 0, self.graph.root)]
        order = itertools.count(1)
        while queue and not self._goal and self.has_room(self._budget.work):
            node = heapq.heappop(queue)[-1]
            if node.key in known:
                self._goal = node
                break
            for after in self._explore(node):
                if len(after.explored) < _MOST_STATES_PER_NODE:
                    heapq.heappush(queue, (self._priority(after), next(order), after))

    def _priority(self, node: GraphNode) -> tuple[int, ...]:
        """The lowest comes first. No node is explored again while some other has not been explored as often."""
        if node.explored:
            return (len(node.explored),)
        name, values = self._projection.describe(node.waiting[0])
        if (stage := self._stages.get(name)) is None:
            stage = self._stages[name] = _Stage(len(self._stages))
        has_novel_value, has_novel_pair = stage.add(values)
        if node.parent:
            node.novelty = node.parent.novelty + (1 if has_novel_value else -1)
        if stage.size <= self._budget.breadth:
            return 0, -stage.number, 1, node.number
        if not has_novel_pair:
            return 0, 1, node.depth
        if node.novelty > 0 and stage.size <= self._budget.breadth + _NODES_PER_VALUE * len(stage.values):
            return 0, -stage.number, 2, -node.novelty, -node.number
        return 0, -stage.number, 3, node.depth

    def _widen(self, most_work: int) -> None:
        """Explores breadth first from the route, in rounds. Each round explores a node from one more state."""
        graph = self.graph
        margin = _MARGIN + len(graph.route) // _ROUTE_PER_MARGIN
        for times in range(_STATES_PER_NODE):
            nodes, margins = list(graph.route), dict.fromkeys(graph.route, margin)
            for node in nodes:  # which grows as successors are met
                if not self.has_room(most_work):
                    return
                is_allowed = node.explored or margins[node] >= 0 or graph.explored < self._budget.nodes
                if node.waiting and len(node.explored) <= times and is_allowed:
                    self._explore(node)
                for after in node.successors:
                    if after not in margins:
                        margins[after] = _margin_after(node, margins[node])
                        nodes.append(after)

    def has_room(self, most_work: int) -> bool:
        return self._steps.work < most_work and len(self.graph.nodes) < _MOST_NODES

    def _explore(self, node: GraphNode) -> list[GraphNode]:
        """Adds the choices of the node's waiting state. Returns the nodes in which a state has begun to wait."""
        state = node.waiting.pop()
        self.graph.explored += not node.explored
        node.explored.append(state)
        steps = self._steps.from_state(state, self._projection.key)
        if refined := self._projection.refined(self._steps, state, steps):
            raise ProjectionTooCoarseError(refined)
        allowed, waiting = self._allowed(steps), []
        node.is_risky |= len(allowed) < len(steps)
        for step in allowed:
            is_final_goal = step.last_reward >= self._rules.least_last_reward
            reaches_goal = is_final_goal or (step.gains and self._rules.gains_are_goals)
            self.has_final_goal |= is_final_goal
            waiting += self.graph.add_choice(node, step, reaches_goal=reaches_goal)
            if reaches_goal and not self._goal:
                self._goal = node
        return waiting

    def _allowed(self, steps: list[ProjectedStep]) -> list[ProjectedStep]:
        """Guidance must not lead along a way that the shield will close."""
        risk = self._rules.risk
        return steps if risk is None else [step for step in steps if step.violation <= risk] or steps
