"""What each move in a position costs: the expected final score that it gives up, against the best move there.

Nearly all of a cost is the risk of a capture, times the points that a capture would lose. That risk is exact
for as many steps as the expert would look ahead. A network's estimates are no better, and under the classic rules
worse. A gap between two values of a search is no cost: those hold a terminal reward, and see only ten steps.
"""

from typing import NamedTuple

from pacadvice.agents.context import DecisionContext
from pacadvice.agents.expert import CLASSIC_WORK_FACTOR
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.settings import MAX_SURVIVAL_DEPTH, preset
from pacadvice.agents.survival import SurvivalSolver
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import LOSS_REWARD, PILL_REWARD, STEP_REWARD, WIN_REWARD
from pacadvice.solver.automaton import START

_MARGIN = 0.15  # a move that is riskier than the best by this much is not looked at more deeply


class Prospect(NamedTuple):
    """What is to be expected after a move, with good play from there on."""

    points: float  # still to come; only the differences between moves mean anything
    risk: float  # of a capture
    is_in_time: bool = True  # whether the way round the pills then fits the steps that are left


def prospects(position: Position) -> dict[Move, Prospect]:
    """It holds no GIL for most of its time, so threads can share a game."""
    settings = preset("expert")
    context, state = DecisionContext(position, settings), position.state
    work = settings.survival_work // (CLASSIC_WORK_FACTOR if position.rules.name == "classic" else 1)
    limit = min(MAX_SURVIVAL_DEPTH, position.steps_left)
    risks = context.survival.deepest_risks(state, position.moves, _MARGIN, work, limit)

    def prospect(move: Move) -> Prospect:
        risk, route = risks[move].chance, context.tables.route_from(context.rules.after_pacman(state, move)).steps
        is_in_time = route < position.steps_left
        for_winning = WIN_REWARD * is_in_time + PILL_REWARD * len(state.pills)
        for_surviving = for_winning + STEP_REWARD * min(route + 1, position.steps_left)
        return Prospect((1 - risk) * for_surviving + risk * LOSS_REWARD, risk, is_in_time)

    return {move: prospect(move) for move in position.moves}


def safe_moves(position: Position, depth: int) -> tuple[Move, ...]:
    """The moves after which the ghosts cannot force a capture within so many steps."""
    return SurvivalSolver(numbering(position.rules), position.state).safe_moves(position.state, START, depth, depth)
