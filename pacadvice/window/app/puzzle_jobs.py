"""What the Puzzles tab runs in its workers."""

from datetime import date
from pathlib import Path

from pacadvice.game.game import Game
from pacadvice.game.maze import Move
from pacadvice.puzzles import supply
from pacadvice.puzzles.game import PuzzleGame
from pacadvice.puzzles.judging import missed_escape
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.puzzles.turn import Turn
from pacadvice.window.app.worker import Report


def turn_after(_: Report, puzzle: Puzzle, moves: tuple[Move, ...]) -> Turn:
    game = PuzzleGame(puzzle)
    turn = game.start()
    for move in moves:
        turn = game.play(turn, move)
    return turn


def daily(_: Report, day: date) -> list[Puzzle]:
    return [supply.daily(day)]


def endless(_: Report, number: int, difficulty: int, seen: frozenset[str]) -> list[Puzzle]:
    return [supply.endless(number, difficulty, seen)]


def from_lost_games(_: Report, folder: Path, _opened: int) -> list[Puzzle]:
    """`_opened` makes a new job each time that the list is opened, as there may be more games by then."""
    return supply.from_lost_games(folder)


def from_game(_: Report, game: Game) -> list[Puzzle]:
    puzzle = missed_escape(game)
    return [puzzle] if puzzle else []


def agents_finding(_: Report, puzzle: Puzzle) -> dict[str, int]:
    return supply.agents_finding(puzzle)
