"""The expert: the paper's agent, allowed at the root only the moves that are about as likely to survive as the best."""

import sys
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels import survival as kernel
from pacadvice.agents.kernels.tables import FAR, MazeNumbering
from pacadvice.agents.paper import BOTH, PaperAgent, RootVerdict
from pacadvice.agents.settings import MAX_SURVIVAL_DEPTH, AgentDefinition
from pacadvice.agents.symbolic.atoms import NO_CONTACT, is_no_contact
from pacadvice.agents.symbolic.encoding import winnable
from pacadvice.agents.symbolic.steps import RelevantReplies
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.native.jit import entry
from pacadvice.search.selection import allow_all
from pacadvice.search.shield import NO_HORIZON
from pacadvice.search.strategy import Strategy, StrategyBuilder
from pacadvice.search.trace import Odds, Verdict
from pacadvice.solver.automaton import START

_risk = entry(kernel.risk, fast_uncompiled=False)

_UNLIMITED = 1 << 62
_EXACT = 2.0  # a bound that no risk reaches
_GROWTH = 2.5  # the measured factor in work for one more step; a depth that cannot finish is not begun
# Deepening stops early once one move leads all the others by this much risk, at this depth or more.
_SETTLED_LEAD = 0.05
_SETTLED_DEPTH = 14
_CLASSIC_WORK_FACTOR = 5  # a position under the classic rules counts for so many: it has more moves, and timers
_DETOUR_FACTOR = 1.15  # the steps that Pac-Man is expected to take for each step of his route


class Risk(NamedTuple):
    """The least chance of contact that Pac-Man can achieve after a move."""

    chance: float
    depth: int  # the steps that it covers


class SurvivalSolver:
    """Computes each move's exact `Risk` with the kernel in kernels/survival.py.

    It serves the positions that follow from `root`, until this thread makes another solver for the same maze.
    """

    name = "survival"

    def __init__(self, numbers: MazeNumbering, root: State) -> None:
        self._numbers = numbers
        self._reach, self._buffers = _workspace(numbers, threading.get_ident())
        self._buffers.counters[kernel.EPOCH] += 1
        self._pill_bits = {pill: 1 << index for index, pill in enumerate(sorted(root.pills)[:MAX_SURVIVAL_DEPTH])}
        self._buffers.ghosts[0, :, 1] = numbers.rule_tables.kinds
        self._buffers.pill_bit[:] = 0
        for pill, bit in self._pill_bits.items():
            self._buffers.pill_bit[numbers.cell_number[pill]] = bit
        self._capsules = {capsule: numbers.cell_number[capsule] for capsule in root.capsules}
        self._buffers.capsules[:] = 0, FAR
        for cell in self._capsules.values():
            self._buffers.capsules[:, 1] = np.minimum(self._buffers.capsules[:, 1], numbers.distances_from(cell))

    def risks(self, state: State, depth: int) -> dict[Move, Risk]:
        """Each move's risk within `depth` steps."""
        self._prepare(state, _UNLIMITED)
        return {move: Risk(self._risk(state, move, depth, _EXACT), depth) for move in self._moves(state)}

    def deepest_risks(
        self, state: State, candidates: Sequence[Move], margin: float, work: int, limit: int
    ) -> dict[Move, Risk]:
        """Deepens, up to `limit` steps, until `work` positions have been visited.

        Risk never falls with depth, so a move that is already worse than the best by `margin` is left behind.
        """
        risks = self.risks(state, 1)
        self._prepare(state, work)
        depth, cost = 1, 0
        while depth < limit and (work := self._buffers.counters[kernel.WORK]) >= cost * _GROWTH:
            depth = min(limit, depth + (2 if work >= cost * _GROWTH**2 else 1))
            deeper, least = {}, 1.0
            for move in sorted(candidates, key=risks.__getitem__):
                if risks[move].chance <= least + margin:
                    deeper[move] = Risk(self._risk(state, move, depth, _EXACT), depth)
                    if deeper[move].chance == kernel.EXHAUSTED:
                        return risks
                    least = min(least, deeper[move].chance)
            risks |= deeper
            cost = work - self._buffers.counters[kernel.WORK]
            others = [risks[move].chance for move in candidates if move not in deeper]
            if len(deeper) == 1 and depth >= _SETTLED_DEPTH and min(others, default=1.0) > least + _SETTLED_LEAD:
                break
        return risks

    def safe_moves(self, state: State, memory: int, left: int, depth: int) -> tuple[Move, ...]:
        """Serves as a shield for `G !caught`: a move without any risk is one after which no replies force contact."""
        self._prepare(state, _UNLIMITED)
        return tuple(move for move in self._moves(state) if not self._risk(state, move, depth, sys.float_info.min))

    def _moves(self, state: State) -> tuple[Move, ...]:
        return self._numbers.rules.actions(state)

    def _prepare(self, state: State, work: int) -> None:
        self._buffers.counters[kernel.WORK] = work
        self._buffers.ghosts[0, :, 0] = [self._numbers.ghost_number[ghost] for ghost in state.ghosts]
        for capsule, cell in self._capsules.items():
            self._buffers.capsules[cell, 0] = capsule in state.capsules

    def _risk(self, state: State, move: Move, depth: int, bound: float) -> float:
        pills = kernel.UNWINNABLE
        if winnable(self._numbers.rules, state, depth) and state.pills <= self._pill_bits.keys():
            pills = sum(self._pill_bits[pill] for pill in state.pills)
        start = self._numbers.cell_number[state.pacman]
        index = self._moves(state).index(move)
        tables, ghosts = self._numbers.rule_tables, len(state.ghosts)
        eaten = hash(frozenset(self._capsules) - state.capsules) if len(state.capsules) < len(self._capsules) else 0
        return float(_risk(tables, self._reach, self._buffers, 0, ghosts, start, pills, eaten, depth, bound, index))


@lru_cache(maxsize=4)
def _workspace(numbers: MazeNumbering, thread: int) -> tuple[kernel.ReachTables, kernel.SurvivalBuffers]:
    """Each thread has its own buffers, because the kernels run without the GIL."""
    tables = numbers.rule_tables
    return kernel.make_reach_tables(tables), kernel.make_survival_buffers(tables, MAX_SURVIVAL_DEPTH)


class ExpertAgent(PaperAgent):
    """Allows at the root only the moves whose risk is within a margin of the lowest."""

    version = 1

    def check_root(self) -> RootVerdict:
        if is_no_contact(self.settings.selection_advice):  # the odds of survival subsume this shield
            return RootVerdict(allow_all(self.context.position.moves), self.tree_shield)
        return super().check_root()

    def restrict(self, verdict: Verdict[Move]) -> Verdict[Move]:
        legal, candidates, enforceable, *_ = verdict
        margin = self._margin()
        risks = self._risks(candidates, margin)
        least = min(risks[move].chance for move in candidates)
        allowed = tuple(move for move in candidates if risks[move].chance <= least + margin)
        odds = {move: Odds(max(0.0, 1 - chance), depth) for move, (chance, depth) in risks.items()}
        depth = max(risk.depth for risk in risks.values())
        return Verdict(legal, allowed, enforceable and least < 1 - 1e-9, self._survival.name, depth, odds)

    def explain(self, move: Move) -> Strategy:
        verdict = self.verdict
        if move in verdict.allowed or move in self.shield_at_root.verdict.pruned:
            return super().explain(move)
        return self.explain_survival(move, verdict.depth)

    def explain_survival(self, move: Move, depth: int | None) -> Strategy:
        """The strategy for or against surviving so many steps after a move, whatever the advice and the horizon."""
        context = self.context
        advice = context.advice(NO_CONTACT)
        shield = replace(context.shield(advice, self._survival, self._survival), horizon=NO_HORIZON)
        return StrategyBuilder(shield, RelevantReplies(context.rules, advice)).explain(
            context.state, START, move, depth
        )

    @cached_property
    def _survival(self) -> SurvivalSolver:
        return SurvivalSolver(self.context.numbers, self.context.state)

    def _risks(self, candidates: tuple[Move, ...], margin: float) -> dict[Move, Risk]:
        settings, state, steps_left = self.settings, self.context.state, self.context.steps_left
        if settings.survival_depth:
            return self._survival.risks(state, min(settings.survival_depth, steps_left))
        limit = min(MAX_SURVIVAL_DEPTH, steps_left)
        work = settings.survival_work // (_CLASSIC_WORK_FACTOR if self.context.rules.name == "classic" else 1)
        return self._survival.deepest_risks(state, candidates, margin, work, limit)

    def _margin(self) -> float:
        """The extra risk that is worth taking to make progress. Waiting is risky too, four times more when chased."""
        context, settings = self.context, self.settings
        chased = any(kind != "random" for kind in context.rules.kinds)
        margin = settings.risk_margin * (4 if chased else 1)
        # A draw is no win either, so more is risked as time runs short, unless it has run out already.
        step, route = context.position.step, context.tables.route.length
        lateness = (step + _DETOUR_FACTOR * route) / context.rules.max_steps if route <= context.steps_left else 0.0
        return margin + settings.late_risk_margin * lateness**12


EXPERT = AgentDefinition(
    agent_class=ExpertAgent,
    preset=BOTH.preset.changed(survival=True, shield="compiled", iterations=60, rollouts=30),
    title="Expert",
    summary="exact odds of survival",
    difficulty="very hard",
)
