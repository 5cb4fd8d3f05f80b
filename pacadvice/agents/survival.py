"""The expert's selection advice: only the moves that are about as likely to survive as the best."""

import sys
from functools import lru_cache

from pacadvice.agents.encoding import winnable
from pacadvice.agents.kernels import survival as kernel
from pacadvice.agents.kernels.board import Numbering
from pacadvice.game.maze import Move
from pacadvice.game.rules import State

Risks = dict[Move, float]

_UNLIMITED = 1 << 62
_EXACT = 2.0  # a bound that no risk reaches
_DEEPENING = 2


class Survival:
    """The least chance of contact within so many steps, exactly, after each of Pac-Man's moves.

    It serves the positions that follow from `root`, until the next one is made for this maze.
    """

    backend = "survival"

    def __init__(self, numbers: Numbering, root: State) -> None:
        self._numbers = numbers
        self._charts, self._look = _workspace(numbers)
        self._look.counters[kernel.EPOCH] += 1
        self._pill_bits = {pill: 1 << index for index, pill in enumerate(sorted(root.pills)[: kernel.MAX_DEPTH])}
        self._look.pill_bit[:] = 0
        for pill, bit in self._pill_bits.items():
            self._look.pill_bit[numbers.cell_number[pill]] = bit

    def risks(self, state: State, depth: int, bound: float = _EXACT) -> Risks:
        self._look.counters[kernel.WORK] = _UNLIMITED
        risks = self._attempt(state, depth, bound)
        assert risks
        return risks

    def deepest_risks(self, state: State, work: int, limit: int) -> tuple[Risks, int]:
        """The risks at the greatest depth, up to `limit`, that `work` positions suffice for; and that depth."""
        risks, reached = self.risks(state, 1), 1
        self._look.counters[kernel.WORK] = work
        for depth in range(_DEEPENING, limit + _DEEPENING, _DEEPENING):
            deeper = self._attempt(state, min(depth, limit), _EXACT)
            if deeper is None:
                break
            risks, reached = deeper, min(depth, limit)
        return risks, reached

    def safe_moves(self, state: State, memory: int, left: int, depth: int) -> tuple[Move, ...]:
        """As a shield for `G !caught`: no risk at all means that no replies can force contact."""
        return tuple(move for move, risk in self.risks(state, depth, sys.float_info.min).items() if not risk)

    def _attempt(self, state: State, depth: int, bound: float) -> Risks | None:
        numbers, look = self._numbers, self._look
        pills = kernel.UNWINNABLE
        if winnable(state, depth) and state.pills <= self._pill_bits.keys():
            pills = sum(self._pill_bits[pill] for pill in state.pills)
        look.ghosts[0, :, 0], look.ghosts[0, :, 1] = numbers.figures(state)[1:], numbers.board.kinds
        start, ghosts = numbers.cell_number[state.pacman], len(state.ghosts)
        risks = {}
        for index, move in enumerate(numbers.rules.actions(state)):
            risks[move] = kernel.risk(numbers.board, self._charts, look, 0, ghosts, start, pills, depth, bound, index)
            if risks[move] == kernel.EXHAUSTED:
                return None
        return risks


@lru_cache(maxsize=2)
def _workspace(numbers: Numbering) -> tuple[kernel.Charts, kernel.Lookahead]:
    return kernel.make_charts(numbers.board), kernel.make_lookahead(numbers.board)
