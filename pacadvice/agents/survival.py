"""The exact risk of a capture after each move. It is the expert's rule, and the shield's odds for `G !caught`."""

import sys
import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels import survival as kernel
from pacadvice.agents.kernels.tables import FAR, MazeNumbering
from pacadvice.agents.settings import MAX_SURVIVAL_DEPTH
from pacadvice.agents.symbolic.encoding import winnable
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.native.jit import entry

_risk = entry(kernel.risk, fast_uncompiled=False)

_UNLIMITED = 1 << 62
_EXACT = 2.0  # a bound that no risk reaches
_GROWTH = 2.5  # the measured factor in work for one more step; a depth that cannot finish is not begun
# Deepening stops early once one move leads all the others by this much risk, at this depth or more.
_SETTLED_LEAD = 0.05
_SETTLED_DEPTH = 14


class Risk(NamedTuple):
    """The least chance of contact that Pac-Man can achieve after a move."""

    chance: float
    depth: int  # the steps that it covers


class SurvivalSolver:
    """Computes each move's exact `Risk` with the kernel in kernels/survival.py.

    It serves the positions that follow from `root`, until this thread makes another solver for the same maze.
    """

    name = "survival"
    odds_name = "odds"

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

    def fixed_risks(self, state: State, depth: int) -> dict[Move, Risk]:
        """Each move's risk within `depth` steps."""
        self._prepare(state, _UNLIMITED)
        return {move: Risk(self._risk(state, move, depth, _EXACT), depth) for move in self._moves(state)}

    def deepest_risks(
        self, state: State, candidates: Sequence[Move], margin: float, work: int, limit: int
    ) -> dict[Move, Risk]:
        """Deepens, up to `limit` steps, until `work` positions have been visited.

        Risk never falls with depth, so a move that is already worse than the best by `margin` is left behind.
        """
        risks = self.fixed_risks(state, 1)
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

    def risks(self, state: State, memory: int, left: int, depth: int, outright: float) -> dict[Move, float]:
        """Serves as that shield's odds. A capture breaks `G !caught` outright, so it is asked only with a cost of 1."""
        return {move: risk.chance for move, risk in self.fixed_risks(state, depth).items()}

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
