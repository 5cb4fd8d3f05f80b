"""A decision with the position that it was made for, and its search at one instant."""

import bisect
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Any, get_args

from pacadvice.files.errors import InputError
from pacadvice.game.game import WorldPosition
from pacadvice.search.decision import Decision
from pacadvice.search.trace import Simulation, Trace, TreeStatistics
from pacadvice.views import wording
from pacadvice.views.choice import FINISHED_SEARCH, NO_DETAIL, PhaseDetail, PhaseName, ViewChoice
from pacadvice.views.wording import DecisionText
from pacadvice.worlds.world import AgentConfig, AnyWorld


class Phase(IntEnum):
    """The phases of one iteration of the search."""

    SELECT = 0
    SHIELD = 1
    EXPAND = 2
    SIMULATE = 3
    BACK_UP = 4


PHASES: dict[PhaseName, Phase] = dict(zip(get_args(PhaseName), Phase, strict=True))


@dataclass(frozen=True)
class DecisionRecord:
    """A decision, with all that it was made from. Records compare by `serial` alone, which makes cheap cache keys."""

    serial: Hashable
    world: AnyWorld = field(compare=False)
    position: WorldPosition = field(compare=False)
    memory: int = field(compare=False)
    settings: AgentConfig = field(compare=False)
    seed: int = field(compare=False)
    decision: Decision[Any, Any] = field(compare=False)

    @property
    def trace(self) -> Trace[Any, Any]:
        assert self.decision.trace
        return self.decision.trace

    @cached_property
    def text(self) -> DecisionText:
        return DecisionText(self.world, self.settings, self.decision)

    @property
    def rerun_arguments(self) -> tuple[AnyWorld, WorldPosition, int, AgentConfig, int, str]:
        """The first arguments of a job that repeats this search."""
        return self.world, self.position, self.memory, self.settings, self.seed, self.decision.formula


@lru_cache(maxsize=2)
def phases_of(record: DecisionRecord) -> list[tuple[int, Phase]]:
    """Returns the phases that each iteration, counted from 1, really went through."""
    trace, listed, nodes = record.trace, [], 1
    for number, (leaf, _) in enumerate(trace.iterations, 1):
        parent = trace.nodes[leaf].parent or 0
        new, verdict = leaf == nodes, trace.nodes[parent].verdict
        first_choice = new and leaf == next(iter(trace.children[parent].values()))[0]
        happened = {
            Phase.SHIELD: first_choice and verdict is not None and verdict.backend != "none",
            Phase.EXPAND: new,
            Phase.SIMULATE: not record.world.ending(trace.nodes[leaf].state),
        }
        listed += [(number, phase) for phase in Phase if happened.get(phase, True)]
        if new:
            nodes += 1
    return listed


def phase_named(record: DecisionRecord, iteration: int, name: PhaseName) -> tuple[int, Phase]:
    """Raises InputError if the search did not have this phase."""
    had = [other for other, phase in PHASES.items() if (iteration, phase) in phases_of(record)]
    if not had:
        raise InputError(f"--iteration: this search has {wording.count(record.decision.iterations, 'iteration')}")
    if name not in had:
        raise InputError(f"--phase: iteration {iteration} has no {name} phase, only {wording.listed(had)}")
    return iteration, PHASES[name]


@dataclass(frozen=True)
class SearchSnapshot:
    """The search during one phase of one iteration. Without a phase, it is the finished search."""

    record: DecisionRecord
    iteration: int
    phase: Phase | None

    @staticmethod
    @lru_cache(maxsize=6)
    def at(record: DecisionRecord, iteration: int | None = None, phase: Phase | None = None) -> "SearchSnapshot":
        return SearchSnapshot(record, iteration or len(record.trace.iterations), phase)

    @cached_property
    def statistics(self) -> TreeStatistics[Any, Any]:
        """The visits and values so far. An iteration's value counts from its back-up on."""
        return self.record.trace.after(self.iteration if self.phase in (None, Phase.BACK_UP) else self.iteration - 1)

    @property
    def leaf(self) -> int:
        return self.record.trace.iterations[self.iteration - 1].leaf

    @property
    def asks_the_shield(self) -> bool:
        """Whether this iteration comes to a position about which the shield has not been asked before."""
        phases = phases_of(self.record)
        return phases[bisect.bisect(phases, (self.iteration, Phase.SHIELD)) - 1] == (self.iteration, Phase.SHIELD)

    @property
    def leaf_state(self) -> Any:
        return self.record.trace.nodes[self.leaf].state

    @property
    def simulation(self) -> Simulation:
        return self.record.trace.iterations[self.iteration - 1].simulation

    @cached_property
    def path(self) -> list[int]:
        """The nodes that this iteration has got to."""
        return [] if self.phase is None else [n for n in self.record.trace.path(self.leaf) if self.exists(n)]

    @cached_property
    def size(self) -> int:
        """The number of nodes so far. Nodes are numbered in the order in which they are added."""
        visits = self.statistics.visits
        known = max(1, len(visits) - visits.count(0))
        return max(known, self.leaf + 1) if self.phase in (Phase.EXPAND, Phase.SIMULATE) else known

    @staticmethod
    def reaching(record: DecisionRecord, now: tuple[int, Phase] | None) -> "SearchSnapshot":
        """Returns a search at a phase or, if it did not have that one, at the last before. None is past its end."""
        phases = phases_of(record)
        if now is None or now > phases[-1]:
            return SearchSnapshot.at(record)
        return SearchSnapshot.at(record, *phases[bisect.bisect(phases, now) - 1])

    def choice(self, detail: PhaseDetail = NO_DETAIL) -> ViewChoice:
        """Returns what asks for this instant."""
        if self.phase is None:
            return FINISHED_SEARCH
        return ViewChoice(self.iteration, get_args(PhaseName)[self.phase], detail=detail)

    def states(self, path: Iterable[int]) -> tuple[Any, ...]:
        return tuple(self.record.trace.nodes[node].state for node in path)

    def best_move(self, node: int) -> Any:
        """Returns the move with the best value. At the root of a finished search that is the one that was chosen."""
        return self.record.decision.move if self.phase is None and not node else self.statistics.best_action(node)

    def best_line(self, first: str | None = None) -> list[int]:
        return self.statistics.best_line(first or self.best_move(0))

    def exists(self, node: int) -> bool:
        return node < self.size

    def pruned(self, node: int) -> tuple[Any, ...]:
        """Returns the moves that the shield has pruned at a node so far."""
        trace = self.record.trace
        verdict = trace.nodes[node].verdict
        if not verdict or len(verdict.allowed) == len(verdict.legal):
            return ()
        first_child = next(iter(trace.children[node].values()))[0]
        asked = self.exists(first_child) or (self.phase == Phase.SHIELD and first_child == self.leaf)
        return verdict.pruned if asked else ()


@lru_cache(maxsize=4)
def root_moves(record: DecisionRecord) -> list[str | None]:
    """Returns, for each node, the move at the root that it descends from."""
    moves: list[str | None] = []
    for node in record.trace.nodes:
        moves.append(moves[node.parent] if node.parent else node.action)
    return moves
