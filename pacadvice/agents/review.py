"""Grades the moves of a game, by a network's chance of winning or by the expert (docs/playing.md)."""

import math
import statistics
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from pacadvice.agents.agent import decide_with, make_agent
from pacadvice.agents.context import DecisionContext
from pacadvice.agents.expert import ExpertAgent
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.learning.evaluation import win_chances
from pacadvice.agents.learning.network_file import find_network
from pacadvice.agents.paper import PaperAgent
from pacadvice.agents.settings import preset
from pacadvice.agents.survival import SurvivalSolver
from pacadvice.game.game import Game, Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import GHOST_REWARD, LOSS_REWARD, PILL_REWARD, STEP_REWARD, WIN_REWARD
from pacadvice.search.decision import Decision
from pacadvice.search.strategy import Strategy
from pacadvice.solver.automaton import START

Severity = Literal["inaccuracy", "mistake", "blunder"]
_SEARCHES = 6
_SIGNIFICANT = 4.03  # in standard errors: Student's t at 99.5 % for that many searches
_WIN_MINUS_LOSS = WIN_REWARD - LOSS_REWARD
_SEVERITIES: dict[Severity, float] = {"blunder": 200, "mistake": 50, "inaccuracy": 10}
_LOOK_BACK = 16
LOOK_AHEAD = 16  # steps, for the plan that punishes a mistake
_ODDS_THREADS = 2
_POSITIONS_AHEAD = 8


class DecisionSummary(NamedTuple):
    """What a timeline keeps of a decision."""

    value: float
    pruned: bool
    trapped: bool
    chance: float | None = None  # of winning, by a network

    @classmethod
    def of(cls, decision: Decision[Any, Any]) -> "DecisionSummary":
        verdict, chance = decision.verdict, max(decision.chances.values(), default=None)
        return cls(decision.values[decision.move], bool(verdict.pruned), not verdict.enforceable, chance)


@dataclass(frozen=True)
class Grade:
    """How one move compares with the reviewer's choice."""

    step: int  # that of the position in which the move was made
    played: Move
    best: Move
    lost: float  # points, compared with the reviewer's choice
    noise: float  # the standard error of `lost`; 0 where that comes from odds
    extra_risk: float  # of being caught, or by a network of losing, if that is why the move was worse
    forbidden: bool  # whether the shield forbade the move while another was safe
    severity: Severity | None  # None for a good move, and for a loss that is lost in the noise
    summary: DecisionSummary
    luck: float | None = None  # with a network: what the ghosts' reply then did to the chance of winning


@dataclass(frozen=True)
class Review:
    """The grades of a game's moves."""

    grades: tuple[Grade, ...]
    point_of_no_return: int | None  # in a lost game: after this many steps the ghosts could force the capture
    reviewer: Literal["expert", "model"] = "expert"  # "model" is the JSON's word for a network

    @property
    def mistakes(self) -> tuple[Grade, ...]:
        return tuple(grade for grade in self.grades if grade.severity)

    @property
    def costliest(self) -> list[Grade]:
        return sorted(self.mistakes, key=lambda grade: -grade.lost)

    @property
    def decisive(self) -> Grade | None:
        """The mistake after which the ghosts could force the capture, or else the costliest."""
        losing = [grade for grade in self.mistakes if grade.step + 1 == self.point_of_no_return]
        return next(iter([*losing, *self.costliest]), None)

    @property
    def accuracy(self) -> float:
        """The share of moves that were no mistake of any kind."""
        return statistics.fmean([not grade.severity for grade in self.grades] or [True])

    @property
    def chance_lost(self) -> float:
        """The chance of winning that all the moves together gave away."""
        return sum(grade.extra_risk for grade in self.grades)

    @property
    def luck(self) -> float:
        return sum(grade.luck or 0.0 for grade in self.grades)


def review(game: Game, first: int = 0, on_step: Callable[[Review], None] = lambda _: None, cores: int = 1) -> Review:
    """Grades by a network if there is one for this game, or else by the expert. `on_step` gets the review so far."""
    found = empty_review(game)
    for grade in _grades(game, range(first, game.steps), found, cores):
        on_step(found := replace(found, grades=(*found.grades, grade)))
    return found


def empty_review(game: Game) -> Review:
    """A review with everything but the grades."""
    return Review((), point_of_no_return(game), "model" if find_network(game.start) else "expert")


def grade_steps(game: Game, steps: Sequence[int], review: Review) -> list[Grade]:
    """Grades steps by that review's reviewer. No grade depends on another, so several processes can share a game."""
    return list(_grades(game, steps, review, 1))


def _grades(game: Game, steps: Sequence[int], review: Review, cores: int) -> Iterator[Grade]:
    if review.reviewer == "model":
        yield from (_grade_by_network(*game.positions[step : step + 2]) for step in steps)
        return
    for step, expert in zip(steps, _experts([game.positions[step] for step in steps], cores), strict=True):
        position, played = game.positions[step], game.positions[step + 1].last_move
        assert played
        yield _grade_with(expert, played, position.agent_seed(game.seed), _score_bound(position) - game.now.score)


def _score_bound(position: Position) -> int:
    """A score that no play from this position can pass."""
    state = position.state
    ghosts = sum(bool(ghost.timer) + len(state.capsules) for ghost in state.ghosts)
    return position.score + (PILL_REWARD + STEP_REWARD) * len(state.pills) + GHOST_REWARD * ghosts + WIN_REWARD


def _experts(positions: Sequence[Position], cores: int) -> Iterator[PaperAgent]:
    """Yields an expert for each position. Their odds take half of the time and no GIL, so threads work those out."""
    if cores == 1:
        yield from map(_expert_with_odds, positions)
        return
    ahead: deque[Future[PaperAgent]] = deque()
    with ThreadPoolExecutor(_ODDS_THREADS) as threads:
        for position in positions:
            ahead.append(threads.submit(_expert_with_odds, position))
            if len(ahead) > _POSITIONS_AHEAD:
                yield ahead.popleft().result()
        yield from (future.result() for future in ahead)


def _expert_with_odds(position: Position) -> PaperAgent:
    expert = make_agent(position, preset("expert"))
    _ = expert.verdict
    return expert


def _grade_by_network(position: Position, after: Position) -> Grade:
    played, before = after.state.heading, win_chances(position)
    assert played
    best, safe = max(before, key=before.__getitem__), safe_moves(position, preset("both").depth)
    chance_lost = before[best] - before[played]
    lost = chance_lost * _WIN_MINUS_LOSS
    luck = max(win_chances(after).values(), default=float(after.outcome == "win")) - before[played]
    severity = next((name for name, least in _SEVERITIES.items() if lost >= least), None)
    summary = DecisionSummary(0.0, 0 < len(safe) < len(position.moves), not safe, before[best])
    forbidden = bool(safe) and played not in safe
    return Grade(position.step, played, best, lost, 0.0, chance_lost, forbidden, severity, summary, luck)


def _grade_with(expert: PaperAgent, played: Move, seed: int, most_lost: float) -> Grade:
    """Grades a move by the expert's odds of survival, or if those allow it, by repeated searches."""
    position = expert.context.position
    decision = decide_with(expert, seed, time.perf_counter())
    best, odds = decision.move, decision.verdict.survival
    assert odds
    lost = noise = extra_risk = 0.0
    if played not in decision.verdict.allowed:
        extra_risk = odds[best].chance - odds[played].chance
        lost = extra_risk * _WIN_MINUS_LOSS
    elif played != best and odds[best].chance:  # with no way out, no move is a mistake
        # Fresh searches, because the one that chose `best` is biased in its favour.
        searches = [decide_with(expert, seed + 1 + index, time.perf_counter()).values for index in range(_SEARCHES)]
        gaps = [values[best] - values[played] for values in searches]
        lost, noise = max(0.0, statistics.fmean(gaps)), statistics.stdev(gaps) / math.sqrt(_SEARCHES)
        lost = min(lost, most_lost)  # to the search, a win that is put off beyond its horizon looks lost

    safe = safe_moves(position, preset("both").depth)
    severity = next((name for name, least in _SEVERITIES.items() if lost >= max(least, _SIGNIFICANT * noise)), None)
    forbidden = bool(safe) and played not in safe
    summary = DecisionSummary.of(decision)
    return Grade(position.step, played, best, lost, noise, extra_risk, forbidden, severity, summary)


def point_of_no_return(game: Game) -> int | None:
    """The number of the last move before which Pac-Man could still be sure to outlive the step he was caught in."""
    if game.now.outcome != "loss":
        return None
    earliest = max(0, game.steps - _LOOK_BACK)
    for step in reversed(range(earliest, game.steps)):
        if safe_moves(game.positions[step], game.steps - step):
            return step + 1
    return earliest


def forced_capture(position: Position, move: Move) -> Strategy | None:
    """The ghosts' quickest plan to catch Pac-Man after a move, if they have one within LOOK_AHEAD steps."""
    for depth in range(1, min(LOOK_AHEAD, position.steps_left) + 1):
        if move not in safe_moves(position, depth):
            return ExpertAgent(DecisionContext(position, preset("expert"))).explain_survival(move, depth)
    return None


def safe_moves(position: Position, depth: int) -> tuple[Move, ...]:
    """The moves after which the ghosts cannot force a capture within so many steps."""
    return SurvivalSolver(numbering(position.rules), position.state).safe_moves(position.state, START, depth, depth)
