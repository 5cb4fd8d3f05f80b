"""The functions that the window runs in its workers. The first argument of each is told its progress."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pacadvice.agents import review as reviewing
from pacadvice.agents.compiling import compile_all, reporting_compilation
from pacadvice.agents.learning import training
from pacadvice.agents.learning.training import TrainingConfig, TrainingProgress
from pacadvice.agents.own.player import idle_players
from pacadvice.agents.own.process import Forfeit
from pacadvice.agents.review import DecisionSummary, Review
from pacadvice.agents.settings import Settings, preset
from pacadvice.agents.symbolic.qbf_shield import QbfQuery
from pacadvice.experiments.choices import count_choices
from pacadvice.experiments.scoreboard_games import measure_agents
from pacadvice.game.game import Game, Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.native.jit import uncompiled
from pacadvice.records.archive import Archive
from pacadvice.records.scores import scoreboards
from pacadvice.records.summary import Summary, learning_curve
from pacadvice.search.decision import Decision, RootValues, value_history
from pacadvice.search.sampling import FullRollout
from pacadvice.search.strategy import Strategy
from pacadvice.views import analysis
from pacadvice.views.lessons.course import LESSONS
from pacadvice.views.lessons.lesson import Picture
from pacadvice.window.app.worker import WARMING_UP, Report, now_and_then
from pacadvice.workers.processes import cores
from pacadvice.worlds.pacman import PacmanWorld
from pacadvice.worlds.world import C, P, TimedMove, World

T = TypeVar("T")

_CURVE_POINTS = 40
_last_warmed: list[object] = []


def _warm_up(report: Report, world: World[P, C], config: C) -> None:
    if _last_warmed != [world, config]:
        report(WARMING_UP)
        world.warm_up(config)
        _last_warmed[:] = world, config
    report(None)


def prepare(report: Report) -> bool:
    """Loads or compiles every kernel. Reports each one that it has to compile."""
    with reporting_compilation(report):
        compile_all()
    return True


def without_compiling(report: Report, job: Callable[..., T], *arguments: Any) -> T:
    """Runs another job with the kernels as plain Python."""
    with uncompiled():
        return job(report, *arguments)


def decide(report: Report, world: World[P, C], position: P, memory: int, config: C, seed: int) -> Decision[Any, Any]:
    """Reports the iterations done."""
    _warm_up(report, world, config)
    return world.decide(position, memory, config, seed, now_and_then(report))


def choices(
    report: Report, world: World[P, C], position: P, agents: tuple[tuple[C, int], ...], seeds: range
) -> list[Counter[Any]]:
    """Reports the counts so far."""
    return count_choices(world, position, agents, seeds, now_and_then(report))


def explain(report: Report, world: World[P, C], position: P, memory: int, config: C, move: str) -> Strategy:
    _warm_up(report, world, config)
    return world.explain(position, memory, config, move)


def rollouts(_: Report, *arguments: Any) -> list[FullRollout[Any]]:
    return analysis.rollouts(*arguments)


def think_longer(
    report: Report, world: World[P, C], position: P, memory: int, config: C, seed: int, formula: str, iterations: int
) -> list[RootValues[str]]:
    """Reports the history of the root's values so far."""
    history, report = [], now_and_then(report)
    for values in value_history(world.rerun(position, memory, config, seed, formula), iterations, config.iterations):
        history.append(values)
        report(history)
    return history


def exact(
    report: Report, world: World[P, C], position: P, memory: int, config: C, seed: int, formula: str
) -> dict[Any, float] | str:
    _warm_up(report, world, config)
    return analysis.exact(world, position, memory, config, seed, formula)


def summarise(report: Report, world: World[P, C], game: Game[P], config: C) -> list[DecisionSummary]:
    """Makes the decision in each position of a game, for the timeline. Reports the summaries so far."""
    _warm_up(report, world, config)
    summaries, report = [], now_and_then(report)
    for position, reading in zip(game.positions[:-1], world.monitor(config).readings(game.positions), strict=False):
        decision = world.decide(position, reading.memory, config, position.agent_seed(game.seed))
        summaries.append(DecisionSummary.of(decision))
        report(summaries)
    return summaries


def play_out(report: Report, world: World[P, C], game: Game[P], config: C, _attempt: int = 0) -> tuple[Game[P], str]:
    """Returns the agent's game, with the reason if it was forfeited. Reports the game so far.

    A new `_attempt` makes a new job, and so reads a user's file afresh.
    """
    _warm_up(report, world, config)
    positions, report = list(game.positions), now_and_then(report)
    try:
        for move in world.play(game, config):
            positions.append(move.position)
            if _attempt or len(positions) % 25 == 2:  # a user's agent may be slow
                report(Game(game.seed, tuple(positions)))
    except Forfeit as fault:
        return Game(game.seed, tuple(positions)), str(fault)
    return Game(game.seed, tuple(positions)), ""


class OwnAgentTraining(NamedTuple):
    """How far a user's agent has got with its training games."""

    games: int  # in all; 0 for an agent that does not learn
    curve: list[Summary]


def prepare_own_agent(report: Report, first: Game, settings: Settings, _attempt: int) -> OwnAgentTraining:
    """Loads a user's agent, and trains it unless it has been for an earlier game. Reports the training so far."""
    _own_agent_game.cache_clear()  # which frees the agent of the last game
    report(None)
    with idle_players.borrowing(first.start, settings) as player:

        def so_far() -> OwnAgentTraining:
            points = math.ceil(_CURVE_POINTS * len(player.training) / max(1, player.training_games))
            return OwnAgentTraining(player.training_games, learning_curve(player.training, points))

        def report_each_point() -> None:
            if len(player.training) % math.ceil(player.training_games / _CURVE_POINTS) == 0:
                report(so_far())

        player.prepare(first.agent_seed, report_each_point)
        return so_far()


def own_agent_move(
    report: Report, world: PacmanWorld, first: Game, settings: Settings, attempt: int, step: int
) -> TimedMove[Position] | str:
    """Returns one move of a user's agent that took over after the game `first`, or the reason for its forfeit."""
    _warm_up(report, world, settings)
    played, remaining = _own_agent_game(world, first, settings, attempt)
    try:
        played.extend(itertools.islice(remaining, max(0, step + 1 - first.steps - len(played))))
    except Forfeit as fault:
        _own_agent_game.cache_clear()
        return str(fault)
    return played[step - first.steps]


@lru_cache(maxsize=1)
def _own_agent_game(
    world: PacmanWorld, first: Game, settings: Settings, _attempt: int
) -> tuple[list[TimedMove[Position]], Iterator[TimedMove[Position]]]:
    """Returns the moves so far and those to come. The agent's process lives as long as this is cached."""
    return [], world.play(first, settings)


def qbf_query(_: Report, position: Position, memory: int, settings: Settings, path: tuple[State, ...]) -> QbfQuery:
    return analysis.qbf_query(position, memory, settings, path)


def review(report: Report, world: PacmanWorld, game: Game, first: int) -> Review:
    """Reports the review so far."""
    _warm_up(report, world, preset("expert"))
    return reviewing.review(game, first, now_and_then(report), cores())


def forced_capture(_: Report, position: Position, move: Move) -> Strategy | None:
    return reviewing.forced_capture(position, move)


def lesson_picture(report: Report, lesson: int, step: int) -> Picture:
    """Reports each picture of a step that has several."""
    for picture in LESSONS[lesson].steps[step].pictures():
        report(picture)
    return picture


def train(report: Report, config: TrainingConfig) -> TrainingProgress:
    """Trains a network on all cores but one, which is left to the window."""
    return training.train(config, training.default_path(config.start), max(1, cores() - 1), report)


def measure(report: Report, folder: Path, world: PacmanWorld) -> None:
    """Plays the games that the scoreboard lacks. Reports how many are done."""
    _warm_up(report, world, preset("expert"))
    archive = Archive(folder)
    measure_agents(archive, scoreboards(archive, (world.name, world.start))[:1], report)
    if archive.unwritable:
        raise OSError("The agents' games cannot be stored, so they are not played.")
