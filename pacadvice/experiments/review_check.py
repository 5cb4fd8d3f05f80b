"""Checks a review's costs against the truth, by playing many games on from a move and from the better one."""

import math
import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pacadvice.agents.agent import decide
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.learning.evaluation import CHANCE_DEPTH, evaluator_for
from pacadvice.agents.learning.network_file import find_network
from pacadvice.agents.review import LEAST_COST, Grade
from pacadvice.agents.settings import preset
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.workers.pool import as_finished, local_workers

_BATCH = 16  # games from each of the two moves, after which the check may stop
_STANDARD_ERRORS = 2.5  # by which the true cost must then be clear of each figure that it is compared with
_FIRST_SEED = 10**6


class ReviewCheck(NamedTuple):
    """Each pair is the moves that passed, and those that were checked."""

    confirmed: tuple[int, int]  # of the mistakes and blunders, those that cost at least half of what was said
    found: tuple[int, int]  # of the moves that cost as much as a blunder, those that were called a mistake or worse
    moves: int  # that were played on from
    games: int


class TrueCost(NamedTuple):
    points: float
    games: int


def check_grades(
    graded: Sequence[tuple[Position, Grade]],
    most_games: int,
    model: str | None,
    jobs: int,
    advance: Callable[[int], None],
) -> ReviewCheck:
    """`model` is the network that plays on. Without one for the maze the expert does, which takes far longer."""
    calls = [(number, (*pair, most_games, model)) for number, pair in enumerate(graded)]
    truths: list[tuple[Grade, TrueCost]] = []
    with local_workers(jobs) as workers:
        for number, truth in as_finished(workers, true_cost, calls):
            truths.append((graded[number][1], truth))
            advance(len(truths))
    confirmed = [truth.points >= grade.lost / 2 for grade, truth in truths if grade.is_to_blame]
    found = [grade.is_to_blame for grade, truth in truths if truth.points >= LEAST_COST["blunder"]]
    games = [truth.games for _, truth in truths if truth.games]
    return ReviewCheck((sum(confirmed), len(confirmed)), (sum(found), len(found)), len(games), sum(games))


def true_cost(position: Position, grade: Grade, most_games: int, model: str | None) -> TrueCost:
    """Where the review found nothing better than the move, the player's own choice is set against it."""
    choose = _player(position, model)
    better = grade.best if grade.best != grade.played else choose(position)
    if better == grade.played:
        return TrueCost(0.0, 0)
    thresholds = [LEAST_COST["blunder"], *[grade.lost / 2] * grade.is_to_blame]
    gaps: list[int] = []
    while len(gaps) < most_games and not _is_settled(gaps, thresholds):
        seeds = range(_FIRST_SEED + len(gaps), _FIRST_SEED + len(gaps) + _BATCH)
        gaps += [
            _score(position, better, seed, choose) - _score(position, grade.played, seed, choose) for seed in seeds
        ]
    return TrueCost(statistics.fmean(gaps), 2 * len(gaps))


def _is_settled(gaps: list[int], thresholds: list[float]) -> bool:
    if not gaps:
        return False
    error = (statistics.stdev(gaps) + 1000 / math.sqrt(len(gaps))) / math.sqrt(len(gaps))  # a capture may be unseen yet
    return all(abs(statistics.fmean(gaps) - threshold) > _STANDARD_ERRORS * error for threshold in thresholds)


def _score(position: Position, move: Move, seed: int, choose: Callable[[Position], Move]) -> int:
    position = position.after(move, seed)
    while not position.over:
        position = position.after(choose(position), seed)
    return position.score


def _player(start: Position, model: str | None) -> Callable[[Position], Move]:
    if not (network := find_network(start, model)):
        return lambda position: decide(position, preset("expert"), position.step).move
    evaluator = evaluator_for(network, numbering(start.rules))

    def choose(position: Position) -> Move:
        values = evaluator.move_values(position.state, CHANCE_DEPTH)
        return max(values, key=values.__getitem__)

    return choose
