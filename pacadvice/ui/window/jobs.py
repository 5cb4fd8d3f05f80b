"""The jobs that the window hands to a thinker. They import the agent late: the window never loads numba."""

import time
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pacadvice.agents.review.grades import Review
from pacadvice.agents.settings import Settings, preset
from pacadvice.agents.symbolic.strategy import Strategy
from pacadvice.game.game import Game, Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import Rules
from pacadvice.records.archive import Archive
from pacadvice.records.scores import scoreboards
from pacadvice.ui.window.thinker import WARMING_UP, Report
from pacadvice.ui.wording import GameDecision

_REPORT_SECONDS = 0.1


class Mark(NamedTuple):
    """What the timeline keeps of a decision."""

    value: float
    pruned: bool
    trapped: bool

    @classmethod
    def of(cls, decision: GameDecision) -> "Mark":
        return cls(decision.values[decision.move], bool(decision.verdict.pruned), not decision.verdict.enforceable)


@lru_cache(maxsize=4)
def _warmed(rules: Rules) -> set[bool]:
    """Whether these rules are ready for agents with survival odds (True) and without."""
    return set()


def _warm_up(report: Report, position: Position, settings: Settings) -> None:
    if settings.survival not in _warmed(position.rules):
        report(WARMING_UP)
        from pacadvice.agents.agent import warm_up

        warm_up(position, settings)
        _warmed(position.rules).add(settings.survival)
    report(None)


def think(report: Report, position: Position, settings: Settings, seed: int) -> GameDecision:
    """Reports the iterations done."""
    _warm_up(report, position, settings)
    from pacadvice.agents.agent import decide

    due = time.monotonic() + _REPORT_SECONDS

    def progress(done: int) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _REPORT_SECONDS
            report(done)

    return decide(position, settings, seed, trace=True, progress=progress)


def explain(report: Report, position: Position, settings: Settings, move: Move) -> Strategy:
    _warm_up(report, position, settings)
    from pacadvice.agents import agent

    return agent.explain(position, settings, move)


def survey(report: Report, game: Game, settings: Settings) -> list[Mark]:
    """Reports the marks so far."""
    _warm_up(report, game.start, settings)
    from pacadvice.agents.agent import decide

    marks = []
    for step in range(game.steps):
        marks.append(Mark.of(decide(game.positions[step], settings, game.rewound(step).agent_seed)))
        report(marks)
    return marks


def play_out(report: Report, game: Game, settings: Settings) -> Game:
    """Reports the steps played."""
    _warm_up(report, game.start, settings)
    from pacadvice.agents.agent import play_on

    played = game
    for _, played in play_on(game, settings):
        report(played.steps)
    return played


def review(report: Report, game: Game, first: int) -> Review:
    """Reports the steps graded."""
    _warm_up(report, game.start, preset("expert"))
    from pacadvice.agents.review import grading

    return grading.review(game, first, report)


def measure(report: Report, folder: Path, start: Position) -> int:
    """Plays the games that the scoreboard lacks. Reports how many are done."""
    _warm_up(report, start, preset("expert"))
    from pacadvice.experiments.matches import play_game

    archive = Archive(folder)
    missing = scoreboards(archive, ("", start))[0].unmeasured
    for done, (agent, seed) in enumerate(missing, 1):
        archive.add_measurement(agent, play_game(start, preset(agent), seed).game(start))
        if archive.unwritable:
            raise OSError("The agents' games cannot be stored, so they are not played.")
        report(done)
    return len(missing)
