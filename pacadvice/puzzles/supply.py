"""The puzzles that are made when they are asked for: the daily one, endless ones, and those of one's own games."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from pacadvice.agents.agent import decide
from pacadvice.agents.registry import AGENTS
from pacadvice.agents.settings import definition, preset
from pacadvice.files.errors import InputError
from pacadvice.game.game import Position
from pacadvice.game.layout import load_layout
from pacadvice.puzzles.finding import candidates
from pacadvice.puzzles.game import PuzzleGame
from pacadvice.puzzles.judging import missed_escape
from pacadvice.puzzles.puzzle import KINDS, Puzzle
from pacadvice.records.archive import Archive
from pacadvice.records.replay import load_replay

AGENT_SEEDS = 10

_DAILY_DIFFICULTY = 16  # about the middle of the course
_DAILY_CHOICE, _ENDLESS_CHOICE = 12, 30  # puzzles to choose from
_LATEST_GAMES = 20  # each of which is reviewed


def _start(maze: str) -> Position:
    return load_layout(maze).position()


def daily(day: date) -> Puzzle:
    """Depends on the date alone. The kinds take turns."""
    found = candidates([_start("small")], _DAILY_CHOICE, day.toordinal(), [KINDS[day.toordinal() % len(KINDS)]])
    return min(found.puzzles, key=lambda puzzle: abs(puzzle.difficulty - _DAILY_DIFFICULTY))


def endless(number: int, difficulty: int, seen: Collection[str]) -> Puzzle:
    """Returns a puzzle near a difficulty, and if it can one whose identity has not been seen."""
    found = candidates([_start("small"), _start("pincer")], _ENDLESS_CHOICE, -1 - number, [KINDS[number % len(KINDS)]])
    return min(found.puzzles, key=lambda puzzle: (puzzle.identity in seen, abs(puzzle.difficulty - difficulty)))


def from_lost_games(folder: Path) -> list[Puzzle]:
    """Returns a puzzle for each of the latest games in which a person was caught, the newest first."""
    lost = [one for one in Archive(folder).entries() if one.human and one.result.outcome == "loss"]
    puzzles: dict[str, Puzzle] = {}
    for entry in [one for one in lost if one.variant.rules == "paper"][:_LATEST_GAMES]:
        try:
            puzzle = missed_escape(load_replay(entry.path).game)
        except InputError:  # the index may outlive a replay
            continue
        if puzzle:
            puzzles.setdefault(puzzle.identity, puzzle)
    return list(puzzles.values())


def agents_finding(puzzle: Puzzle) -> dict[str, int]:
    """For each agent that can play anywhere, on how many of AGENT_SEEDS seeds its first move succeeds."""
    winning = PuzzleGame(puzzle).start().winning
    names = [name for name in AGENTS if definition(name).on_scoreboard and not preset(name).learned]
    return {
        name: sum(decide(puzzle.position, preset(name), seed).move in winning for seed in range(AGENT_SEEDS))
        for name in names
    }
