"""A decision at one instant of its search: what exists so far, and what is going on."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, lru_cache

from pacadvice.agents.settings import Settings
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.search.trace import Simulation, Snapshot, Trace
from pacadvice.ui.window import jobs
from pacadvice.ui.window.staff import Staff
from pacadvice.ui.window.thinker import Job
from pacadvice.ui.wording import GameDecision


class Phase(IntEnum):
    SELECT = 0
    SHIELD = 1
    EXPAND = 2
    SIMULATE = 3
    BACK_UP = 4


@dataclass(frozen=True)
class Thought:
    """A decision, with what it was made from. The serial number makes it a cheap key for caches."""

    serial: int
    position: Position = field(compare=False)
    settings: Settings = field(compare=False)
    seed: int = field(compare=False)
    decision: GameDecision = field(compare=False)

    @property
    def trace(self) -> Trace[State, Move]:
        assert self.decision.trace
        return self.decision.trace


def think(staff: Staff, position: Position, settings: Settings, seed: int) -> tuple[Job[GameDecision], Thought | None]:
    job = staff.now(jobs.think, position, settings, seed, weight=max(100, settings.iterations))
    return job, Thought(job.serial, position, settings, seed, job.result) if job.result else None


@lru_cache(maxsize=2)
def beats(thought: Thought) -> list[tuple[int, Phase]]:
    """The phases that each iteration, counted from 1, really went through."""
    trace, listed, nodes = thought.trace, [], 1
    for number, (leaf, _) in enumerate(trace.iterations, 1):
        parent = trace.nodes[leaf].parent or 0
        new, verdict = leaf == nodes, trace.nodes[parent].verdict
        first_choice = new and leaf == next(iter(trace.children[parent].values()))[0]
        happened = {
            Phase.SHIELD: first_choice and verdict is not None and verdict.backend != "none",
            Phase.EXPAND: new,
            Phase.SIMULATE: not trace.nodes[leaf].state.outcome,
        }
        listed += [(number, phase) for phase in Phase if happened.get(phase, True)]
        nodes += new
    return listed


@dataclass(frozen=True)
class Moment:
    """During a phase of an iteration, or with no phase, once the search is over."""

    thought: Thought
    iteration: int
    phase: Phase | None

    @staticmethod
    @lru_cache(maxsize=6)
    def at(thought: Thought, iteration: int | None = None, phase: Phase | None = None) -> "Moment":
        return Moment(thought, iteration or len(thought.trace.iterations), phase)

    @cached_property
    def snapshot(self) -> Snapshot[State, Move]:
        """An iteration's value counts from its back-up on."""
        return self.thought.trace.after(self.iteration - (self.phase not in (None, Phase.BACK_UP)))

    @property
    def leaf(self) -> int:
        return self.thought.trace.iterations[self.iteration - 1].leaf

    @property
    def simulation(self) -> Simulation:
        return self.thought.trace.iterations[self.iteration - 1].simulation

    @cached_property
    def path(self) -> list[int]:
        """The nodes that this iteration has got to."""
        return [] if self.phase is None else [n for n in self.thought.trace.path(self.leaf) if self.exists(n)]

    @cached_property
    def size(self) -> int:
        """The nodes are numbered as they appear, so those that exist are the first so many."""
        visits = self.snapshot.visits
        known = max(1, len(visits) - visits.count(0))
        return max(known, self.leaf + 1) if self.phase in (Phase.EXPAND, Phase.SIMULATE) else known

    def states(self, path: Iterable[int]) -> tuple[State, ...]:
        return tuple(self.thought.trace.nodes[node].state for node in path)

    def exists(self, node: int) -> bool:
        return node < self.size

    def pruned(self, node: int) -> tuple[Move, ...]:
        """The moves that the shield has struck out at a node so far."""
        trace = self.thought.trace
        verdict = trace.nodes[node].verdict
        if not verdict or len(verdict.allowed) == len(verdict.legal):
            return ()
        first_child = next(iter(trace.children[node].values()))[0]
        asked = self.exists(first_child) or (self.phase == Phase.SHIELD and first_child == self.leaf)
        return verdict.pruned if asked else ()


@lru_cache(maxsize=4)
def first_moves(thought: Thought) -> list[Move | None]:
    """For each node, the move at the root that it descends from."""
    moves: list[Move | None] = []
    for node in thought.trace.nodes:
        moves.append(moves[node.parent] if node.parent else node.action)
    return moves
