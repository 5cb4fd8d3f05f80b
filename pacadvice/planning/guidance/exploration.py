"""Explores a projected graph: first until a goal is found, and then outwards from the route to it."""

import heapq
import itertools
from typing import Any, NamedTuple

from pacadvice.planning.guidance.graph import GraphNode, ProjectedGraph
from pacadvice.planning.guidance.novelty import Novelty
from pacadvice.planning.guidance.projection import Projection
from pacadvice.planning.guidance.steps import ProjectedStep, Steps

_STATES_PER_NODE = 32  # at most, as a hazard may be in the way in some, and a gate may open only now and then
_MOST_NODES = 100_000  # so many take about 100 MB, and are solved in a few seconds


class ExplorationRules(NamedTuple):
    """What counts as a goal, and which choices count."""

    least_last_reward: float  # an end of the episode is a goal if the transition into it earns at least this
    gains_are_goals: bool  # whether a positive reward on the way is one too
    risk: float | None  # of breaking the advice in one step, above which the shield forbids it; None without a shield


class ProjectionTooCoarseError(Exception):
    """A variable that was dropped has proved to matter, so the exploration must begin again."""

    def __init__(self, refined: Projection) -> None:
        self.refined = refined


class Exploration:
    """Builds one projected graph from a state. Its limits are on the work that `steps` has counted in all.

    Exploring may raise ProjectionTooCoarseError.
    """

    def __init__(self, steps: Steps, projection: Projection, rules: ExplorationRules, root: Any) -> None:
        self._steps, self._projection, self._rules = steps, projection, rules
        self.graph = ProjectedGraph(root, projection.key(root))
        self.goal: GraphNode | None = None  # the first node from which a goal is one step away
        self.has_final_goal = False  # whether a goal has been found that ends the episode

    def has_room(self, most_work: int) -> bool:
        return self._steps.work < most_work and len(self.graph.nodes) < _MOST_NODES

    def find_goal(self, most_work: int) -> None:
        """Takes the nodes that are least explored, of those the most novel, and of those the newest."""
        novelty, order = Novelty(self._projection), itertools.count()
        queue: list[tuple[tuple[int, ...], GraphNode]] = [((), self.graph.root)]
        while queue and not self.goal and self.has_room(most_work):
            for node in self._explore(heapq.heappop(queue)[1]):
                rank = () if node.explored else novelty.rank(node)
                if len(node.explored) < _STATES_PER_NODE:
                    heapq.heappush(queue, ((len(node.explored), *rank, -next(order)), node))

    def widen(self, most_work: int) -> None:
        """Goes breadth first from the route to the goal, in rounds, until one finds no new way.

        Each round explores every node from one more state.
        """
        assert self.goal
        route = self.goal.route()
        for times in range(_STATES_PER_NODE):
            nodes, seen, ways = list(route), set(route), self.graph.ways
            for node in nodes:  # which grows as successors are met
                if not self.has_room(most_work):
                    return
                if node.waiting and len(node.explored) <= times:
                    self._explore(node)
                nodes += [after for after in node.successors if after not in seen]
                seen.update(node.successors)
            if times and self.graph.ways == ways:
                return

    def _explore(self, node: GraphNode) -> list[GraphNode]:
        """Adds the choices of the node's waiting state. Returns the nodes in which a state has begun to wait."""
        node.explored.append(state := node.waiting.pop())
        steps, waiting = self._steps.from_state(state, self._projection.key), []
        if refined := self._projection.refined(self._steps, state, steps):
            raise ProjectionTooCoarseError(refined)
        for step in self._allowed(steps):
            is_final_goal = step.last_reward >= self._rules.least_last_reward
            reaches_goal = is_final_goal or (step.gains and self._rules.gains_are_goals)
            self.has_final_goal |= is_final_goal
            waiting += self.graph.add_choice(node, step, reaches_goal=reaches_goal)
            if reaches_goal and not self.goal:
                self.goal = node
        return waiting

    def _allowed(self, steps: list[ProjectedStep]) -> list[ProjectedStep]:
        """Guidance must not lead along a way that the shield will close."""
        risk = self._rules.risk
        return steps if risk is None else [step for step in steps if step.violation <= risk] or steps
