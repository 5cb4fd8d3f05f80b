"""The graph of a model's projected states. Each is explored from one or a few of the states that it stands for."""

import math
from array import array
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from pacadvice.planning.guidance.steps import ProjectedStep


@dataclass(eq=False, slots=True)
class GraphNode:
    """A projected state."""

    number: int
    parent: "GraphNode | None"  # from which it was first reached
    waiting: list[Any]  # at most one state, from which it has not been explored yet
    explored: list[Any] = field(default_factory=list)  # the states from which it has
    successors: dict["GraphNode", None] = field(default_factory=dict)  # in the order in which they were found
    depth: int = 0  # the steps from the root by which it was first reached

    def route(self) -> "list[GraphNode]":
        """The nodes by which this one was first reached, from the root on."""
        nodes = [self]
        while parent := nodes[-1].parent:
            nodes.append(parent)
        return nodes[::-1]


class ProjectedGraph:
    """An MDP over projected states. A node has the choices of all the states from which it was explored.

    That is optimistic: a way that one forklift happened to block in one state is open in another, whereas a pit is
    there in all of them.
    """

    def __init__(self, root: Any, key: Hashable) -> None:
        self.root = GraphNode(0, None, [root])
        self.nodes = {key: self.root}
        # By choice.
        self.owner = array("i")
        self.reward = array("d")
        self.failure = array("d")  # the probability of breaking the advice, or of getting stuck
        self.reaches_goal = array("b")
        # By outcome after which the episode goes on.
        self.choice = array("i")
        self.target = array("i")
        self.probability = array("d")
        self.transitions = array("i")

    @property
    def explored(self) -> int:
        return sum(bool(node.explored) for node in self.nodes.values())

    @property
    def ways(self) -> int:
        return sum(len(node.successors) for node in self.nodes.values())

    @property
    def is_complete(self) -> bool:
        return self.explored == len(self.nodes)

    def add_choice(self, node: GraphNode, step: ProjectedStep, *, reaches_goal: bool) -> list[GraphNode]:
        """Returns the nodes that had no state waiting to be explored, and now have one."""
        if not math.isfinite(step.reward):
            return []
        waiting = []
        for probability, state, key, transitions in step.arrivals:
            if (after := self.nodes.get(key)) is None:
                after = self.nodes[key] = GraphNode(len(self.nodes), node, [], depth=node.depth + 1)
            if not after.waiting and state not in after.explored:
                after.waiting.append(state)
                waiting.append(after)
            node.successors[after] = None
            self.choice.append(len(self.owner))
            self.target.append(after.number)
            self.probability.append(probability)
            self.transitions.append(transitions)
        self.owner.append(node.number)
        self.reward.append(step.reward)
        self.failure.append(step.violation + step.stuck)
        self.reaches_goal.append(reaches_goal)
        return waiting
