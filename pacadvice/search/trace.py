"""The record of a search as plain data, from which the tree's statistics after any iteration can be computed."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

S = TypeVar("S", bound=Hashable)
A = TypeVar("A", bound=Hashable)

Causes = Mapping[str, float]  # points, by what earned them


class Odds(NamedTuple):
    """The highest achievable probability of surviving, or of satisfying the advice, for `depth` steps."""

    chance: float
    depth: int | None  # None is for ever


class Verdict(NamedTuple, Generic[A]):
    """The shield's answer at one node: which of the legal actions the selection advice allows."""

    legal: tuple[A, ...]
    allowed: tuple[A, ...]  # where the advice is not enforceable, those that the fallback keeps
    enforceable: bool  # whether some action is safe, or within the risk that is accepted
    backend: str  # what computed the verdict, such as "qbf", "compiled" or "python"; "none" without advice
    depth: int | None = 0  # the number of steps that the shield looked ahead; None is for ever
    survival: Mapping[A, Odds] | None = None  # set by the shields that compute probabilities

    @property
    def pruned(self) -> tuple[A, ...]:
        return tuple(action for action in self.legal if action not in self.allowed)


class Rollout(NamedTuple):
    """A sampled path from a leaf, and its total reward."""

    path: tuple[Any, ...]  # the state after each step; in Pac-Man, only Pac-Man's cell
    value: float
    outcome: Literal["win", "loss"] | None = None  # with which it ends, where the path does not show that


class Simulation(NamedTuple):
    """The result of one simulation phase. A rollout is accepted if it satisfies the advice."""

    value: float  # the mean over the accepted rollouts
    accepted: int
    rejected: int
    steps: int = 0  # of all the rollouts, including the rejected ones
    rollouts: tuple[Rollout, ...] = ()  # the first few accepted, if a trace was asked for
    causes: Causes | None = None  # of the value, where rollouts were accepted for a trace
    lost: float = 0.0  # the share of those that end in a loss


class Revision(NamedTuple):
    """What `ExpectedValueBackup` added to the totals of a node and of the edge above it."""

    node: float
    edge: float


class Iteration(NamedTuple):
    """One iteration of the search: the number of the node that it selected, and the simulation from there."""

    leaf: int
    simulation: Simulation


class TraceNode(NamedTuple, Generic[S, A]):
    """A node of the search tree. The root has no parent and no action."""

    parent: int | None
    action: A | None
    state: S
    reward: float
    depth: int
    verdict: Verdict[A] | None  # None if no action was ever chosen here


class Tally(NamedTuple):
    """The number of visits to a node or an edge, and the sum of the values backed up through it."""

    visits: int
    total: float

    @property
    def mean(self) -> float:
        return self.total / self.visits if self.visits else math.nan


@dataclass(frozen=True)
class Trace(Generic[S, A]):
    """The record of one search. Its nodes are numbered in the order in which they were added, the root first."""

    nodes: tuple[TraceNode[S, A], ...]
    iterations: tuple[Iteration, ...]
    exploration: float
    discount: float = 1.0
    revisions: tuple[tuple[Revision, ...], ...] = ()  # by iteration, from the leaf up; empty in the paper's method

    def path(self, node: int) -> list[int]:
        """Return the nodes from the root down to `node`."""
        path = [node]
        while (parent := self.nodes[path[-1]].parent) is not None:
            path.append(parent)
        return path[::-1]

    @cached_property
    def children(self) -> list[dict[A, list[int]]]:
        """The children of each node, grouped by the action that led to them."""
        children: list[dict[A, list[int]]] = [{} for _ in self.nodes]
        for index, node in enumerate(self.nodes):
            if node.parent is not None and node.action is not None:
                children[node.parent].setdefault(node.action, []).append(index)
        return children

    def after(self, iterations: int | None = None) -> "TreeStatistics[S, A]":
        """Return the tree's statistics after that many iterations, by default all of them."""
        done = len(self.iterations) if iterations is None else iterations
        log, size = self._backup_log, len(self.nodes)
        end = log.ends[done]

        def tallies(keys: np.ndarray, values: np.ndarray) -> tuple[list[int], list[float]]:
            visits = np.bincount(keys[:end], minlength=size)
            return visits.tolist(), np.bincount(keys[:end], values[:end], minlength=size).tolist()

        return TreeStatistics(self, done, *tallies(log.nodes, log.node_values), *tallies(log.edges, log.edge_values))

    @cached_property
    def _backup_log(self) -> "_BackupLog":
        # An edge is identified by the number of its first child. The root's entry is a dummy.
        edge_of = [0] * len(self.nodes)
        for siblings in (group for actions in self.children for group in actions.values()):
            for child in siblings:
                edge_of[child] = siblings[0]
        nodes, node_values, edge_values, ends = [], [], [], [0]
        for leaf, simulation in self.iterations:
            value = simulation.value
            for index in reversed(self.path(leaf)):
                nodes.append(index)
                node_values.append(value)
                value = self.nodes[index].reward + self.discount * value
                edge_values.append(value)
            ends.append(len(nodes))
        if self.revisions:
            node_values = [revision.node for path in self.revisions for revision in path]
            edge_values = [revision.edge for path in self.revisions for revision in path]
        visited = np.array(nodes, dtype=np.intp)
        return _BackupLog(visited, np.array(node_values), np.array(edge_of)[visited], np.array(edge_values), ends)


class _BackupLog(NamedTuple):
    """Every value that a search backed up, in order. `ends[i]` is the number of entries after i iterations."""

    nodes: np.ndarray
    node_values: np.ndarray
    edges: np.ndarray
    edge_values: np.ndarray
    ends: list[int]


@dataclass(frozen=True, eq=False)
class TreeStatistics(Generic[S, A]):
    """The visits and values in a search tree after some iterations. A node that is not yet added has no visits."""

    trace: Trace[S, A]
    iterations: int
    visits: list[int]
    _totals: list[float]
    _edge_visits: list[int]
    _edge_totals: list[float]

    def node(self, node: int) -> Tally:
        return Tally(self.visits[node], self._totals[node])

    def edge(self, node: int, action: A) -> Tally:
        children = self.trace.children[node].get(action)
        return Tally(self._edge_visits[children[0]], self._edge_totals[children[0]]) if children else Tally(0, 0.0)

    def tried(self, node: int) -> dict[A, Tally]:
        tallies = {action: self.edge(node, action) for action in self.trace.children[node]}
        return {action: tally for action, tally in tallies.items() if tally.visits}

    def bonus(self, node: int, action: A) -> float:
        """Return UCT's exploration term for the next choice at `node`."""
        visits = self.edge(node, action).visits
        return self.trace.exploration * math.sqrt(math.log(self.visits[node]) / visits) if visits else math.inf

    def best_action(self, node: int) -> A | None:
        tried = self.tried(node)
        return max(tried, key=lambda action: tried[action].mean, default=None)

    def best_line(self, first: A | None = None) -> list[int]:
        """Return the path that follows the best actions and their most visited outcomes. `first` forces its start."""
        line = [0]
        action = self.best_action(0) if first is None else first
        while action is not None and self.edge(line[-1], action).visits:
            line.append(max(self.trace.children[line[-1]][action], key=self.visits.__getitem__))
            action = self.best_action(line[-1])
        return line
