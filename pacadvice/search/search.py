"""Monte Carlo tree search under advice: sections 3 and 4.1 of the paper.

Every agent and the Planner use this search. It is given an MDP, a shield (the selection advice) and a simulator
(the simulation advice, with the terminal reward). In the paper's notation a `Node` is a path p, and an `Edge` is
a pair (p, a). Their `visits` are count(p) and count(p, a), and their value is `total / visits`.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from random import Random
from typing import Generic, Protocol, TypeVar

from pacadvice.search.trace import Iteration, Revision, Simulation, Trace, TraceNode, Verdict

S = TypeVar("S", bound=Hashable)
A = TypeVar("A", bound=Hashable)


class Dynamics(Protocol[S, A]):
    """The part of an MDP that the search needs."""

    def actions(self, state: S, /) -> Sequence[A]:
        """Return the legal actions. A terminal state has none."""

    def distribution(self, state: S, action: A, /) -> Callable[[Random], tuple[S, float]]:
        """Return a function that samples the next state and the reward."""


class Edge(Generic[S, A]):
    """An action at a node, with a child for each of its outcomes that has been sampled so far."""

    __slots__ = ("action", "children", "draw", "node", "total", "visits")

    def __init__(self, node: "Node[S, A]", action: A) -> None:
        self.node = node
        self.action = action
        self.draw: Callable[[Random], tuple[S, float]] | None = None  # made when the action is first tried
        self.children: dict[tuple[S, float], Node[S, A]] = {}
        self.visits = 0
        self.total = 0.0


class Node(Generic[S, A]):
    """A path from the root. `via` is its last edge, and `state` and `reward` are the outcome of that edge."""

    __slots__ = ("depth", "edges", "index", "reward", "state", "total", "verdict", "via", "visits")

    def __init__(self, index: int, state: S, reward: float = 0.0, via: Edge[S, A] | None = None) -> None:
        self.index = index
        self.state = state
        self.reward = reward
        self.via = via
        self.depth: int = via.node.depth + 1 if via else 0
        self.verdict: Verdict[A] | None = None  # the shield's answer, once an action has been selected here
        self.edges: list[Edge[S, A]] = []
        self.visits = 0
        self.total = 0.0

    def action_values(self) -> dict[A, float]:
        """Return the mean value of each action that has been tried here."""
        return {edge.action: edge.total / edge.visits for edge in self.edges if edge.visits}

    def path_reward(self, discount: float = 1.0) -> float:
        """Return the discounted sum of the rewards from the root to this node."""
        node, total = self, 0.0
        while node.via:
            node, total = node.via.node, discount * total + node.reward
        return total


SelectionAdvice = Callable[[Node[S, A]], Verdict[A]]  # says which actions may be selected at a node
Simulator = Callable[[Node[S, A], Random], Simulation]  # estimates the value of a new node


class Search(Generic[S, A]):
    """The search tree of one decision, which `iterate` grows by at most one node.

    `exploration` is UCT's constant C, and `end_value` gives the value of a terminal node. `back_up`, if given,
    replaces the paper's backpropagation (see expected_backup.py).
    """

    def __init__(
        self,
        mdp: Dynamics[S, A],
        state: S,
        *,
        shield: SelectionAdvice[S, A],
        simulator: Simulator[S, A],
        horizon: int,
        exploration: float,
        rng: Random,
        end_value: Callable[[Node[S, A]], float] = lambda _: 0.0,
        discount: float = 1.0,
        back_up: Callable[[Node[S, A], float], tuple[Revision, ...]] | None = None,
    ) -> None:
        self.mdp = mdp
        self.shield = shield
        self._simulator = simulator
        self.horizon = horizon
        self._exploration = exploration
        self._rng = rng
        self._end_value = end_value
        self.discount = discount
        self._custom_back_up = back_up
        self._revisions: list[tuple[Revision, ...]] = []
        self.root: Node[S, A] = Node(0, state)
        self._nodes = [self.root]
        self._iterations: list[Iteration] = []

    def iterate(self) -> Simulation:
        """Run the three phases once: selection, simulation and backpropagation."""
        leaf = self._select()
        simulation = self.simulate(leaf, self._rng)
        if self._custom_back_up:
            self._revisions.append(self._custom_back_up(leaf, simulation.value))
        else:
            self._back_up(leaf, simulation.value)
        self._iterations.append(Iteration(leaf.index, simulation))
        return simulation

    def _select(self) -> Node[S, A]:
        """Selection phase: descend from the root to a new node, a terminal node or a node at the horizon."""
        node = self.root
        while node.depth < self.horizon and (node.edges or self._add_edges(node)):
            edge = self._uct(node) if len(node.edges) > 1 else node.edges[0]
            edge.draw = edge.draw or self.mdp.distribution(node.state, edge.action)
            outcome = edge.draw(self._rng)
            child = edge.children.get(outcome)
            if child is None:
                return self._expand(edge, outcome)
            node = child
        return node

    def _add_edges(self, node: Node[S, A]) -> bool:
        """Give a node an edge for each action that the shield allows. Return False if the node is terminal."""
        if self.mdp.actions(node.state):
            node.verdict = self.shield(node)
            node.edges = [Edge(node, action) for action in node.verdict.allowed]
        return bool(node.edges)

    def _uct(self, node: Node[S, A]) -> Edge[S, A]:
        """Choose an untried action, or else maximise value + C sqrt(ln count(p) / count(p, a)). The first wins ties."""
        best, best_bound = node.edges[0], -math.inf
        log_visits = math.log(node.visits or 1)
        for edge in node.edges:
            if not edge.visits:
                return edge
            bound = edge.total / edge.visits + self._exploration * math.sqrt(log_visits / edge.visits)
            if bound > best_bound:
                best, best_bound = edge, bound
        return best

    def _expand(self, edge: Edge[S, A], outcome: tuple[S, float]) -> Node[S, A]:
        child = edge.children[outcome] = Node(len(self._nodes), *outcome, edge)
        self._nodes.append(child)
        return child

    def simulate(self, leaf: Node[S, A], rng: Random) -> Simulation:
        """Simulation phase: estimate the leaf's value. At the horizon that is just the terminal reward."""
        if self.mdp.actions(leaf.state):
            return self._simulator(leaf, rng)
        return Simulation(self._end_value(leaf), accepted=0, rejected=0)

    def _back_up(self, node: Node[S, A], value: float) -> None:
        """Backpropagation phase: add to each node and edge above the leaf the total reward from there on."""
        while True:
            node.visits += 1
            node.total += value
            if (edge := node.via) is None:
                return
            value = node.reward + self.discount * value
            edge.visits += 1
            edge.total += value
            node = edge.node

    def discard(self) -> None:
        """Break the tree's reference cycles. Collecting them as garbage takes a quarter of the time, in long pauses."""
        for node in self._nodes:
            node.via = None
            node.edges.clear()

    def trace(self) -> Trace[S, A]:
        """Return the search so far as plain data."""
        nodes = tuple(
            TraceNode(
                n.via.node.index if n.via else None,
                n.via.action if n.via else None,
                n.state,
                n.reward,
                n.depth,
                n.verdict,
            )
            for n in self._nodes
        )
        return Trace(nodes, tuple(self._iterations), self._exploration, self.discount, tuple(self._revisions))
