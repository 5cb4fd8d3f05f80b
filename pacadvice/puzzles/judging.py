"""Whether a position is a puzzle, and which of its ghosts matter to it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from pacadvice.agents.review import review
from pacadvice.game.game import Game, Position
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import Maze
from pacadvice.game.rules import Rules
from pacadvice.puzzles.game import PuzzleGame
from pacadvice.puzzles.puzzle import MOST_OWN_STEPS, MOST_STEPS, Kind, Puzzle
from pacadvice.puzzles.solver import PuzzleSolver, solver_for

_MOST_GHOSTS = 4
_MOST_PLACEMENTS = 20_000  # of the ghosts half way through; it keeps a question to the shield within milliseconds
_LEAST_TRAP = 3  # the step at which it shuts, so that the wrong move is safe for two
_LATE_TRAP = 5  # a puzzle whose trap shuts sooner is kept short, so that there are easy ones
_EXTRA_STEPS = 3  # that an escape may go on after its trap has shut


def with_ghosts(position: Position, ghosts: Sequence[Ghost]) -> Position:
    """Returns a puzzle's position: a start, with these ghosts, whose kinds do not matter."""
    return Position(_rules(position.maze, len(ghosts)), position.state._replace(ghosts=tuple(ghosts)))


@lru_cache(maxsize=64)
def _rules(maze: Maze, ghosts: int) -> Rules:
    """Rules keep tables as large as their maze, so positions share them."""
    return Rules(maze, ("random",) * ghosts)


def puzzle_in(kind: Kind, position: Position) -> Puzzle | None:
    """Returns the puzzle of this kind in a position under the paper's rules, if it holds one."""
    position, depth = _within_reach(position)
    if not position.state.ghosts:
        return None
    puzzle = {"escape": _escape, "clear": _clear, "catch": _catch}[kind](position, depth)
    if not (puzzle and puzzle.position.state.ghosts):
        return None
    game = PuzzleGame(puzzle)
    has_a_wrong_choice = any(len(turn.winning) < len(turn.choices) for turn in game.main_line())
    return replace(puzzle, difficulty=game.difficulty()) if has_a_wrong_choice else None


def missed_escape(game: Game) -> Puzzle | None:
    """Returns the position of a game's decisive move, if that let the ghosts force a capture and another did not.

    It keeps every ghost, as one that is far away may close the trap. It may have several first moves that succeed.
    """
    if game.start.rules.name != "paper" or not ((grade := review(game).decisive) and grade.forced_in):
        return None
    position = game.positions[grade.step]
    position = with_ghosts(position, position.state.ghosts)
    solver = solver_for("escape", position)
    lengths = range(min(MOST_OWN_STEPS, grade.forced_in + _EXTRA_STEPS - 1), grade.forced_in - 1, -1)
    steps = next(steps for steps in lengths if grade.best in solver.winning_moves(position.state, steps))
    puzzle = Puzzle("escape", position, steps, grade.best)
    return replace(puzzle, difficulty=PuzzleGame(puzzle).difficulty())


def _escape(position: Position, depth: int) -> Puzzle | None:
    lost_in = solver_for("escape", position).lost_in(position.state, depth)
    if len(lost_in) != len(position.moves) - 1 or (shuts := max(lost_in.values(), default=0)) < _LEAST_TRAP:
        return None
    (answer,) = (move for move in position.moves if move not in lost_in)
    position = _fewest_ghosts("escape", position, lambda solver, at: solver.lost_in(at.state, shuts))
    short, long = (Puzzle("escape", position, steps, answer) for steps in (shuts, min(depth, shuts + _EXTRA_STEPS)))
    return long if shuts >= _LATE_TRAP and PuzzleGame(long).only_moves() > PuzzleGame(short).only_moves() else short


def _clear(position: Position, depth: int) -> Puzzle | None:
    solver, state = solver_for("clear", position), position.state
    lengths = range(max(2, len(state.pills)), depth + 1)
    steps = next((steps for steps in lengths if solver.winning_moves(state, steps)), None)
    if steps is None or len(winning := solver.winning_moves(state, steps)) > 1:
        return None
    position = _fewest_ghosts("clear", position, lambda one, at: one.winning_moves(at.state, steps))
    if max(solver_for("clear", position).lost_in(position.state, steps).values(), default=0) < min(steps, _LEAST_TRAP):
        return None  # every other move runs into a ghost at once
    return Puzzle("clear", position, steps, winning[0])


def _catch(position: Position, depth: int) -> Puzzle | None:
    solver = solver_for("catch", position)
    if solver.winning_moves(position.state, depth):
        return None
    if (steps := max(solver.lost_in(position.state, depth).values())) < 2:
        return None
    return Puzzle("catch", _fewest_ghosts("catch", position, lambda one, at: one.pacman_wins(at.state, steps)), steps)


def _fewest_ghosts(kind: Kind, position: Position, verdict: Callable[[PuzzleSolver, Position], object]) -> Position:
    """Leaves out each ghost without which the verdict is the same. Fewer ghosts only help, so one pass is enough."""
    wanted = verdict(solver_for(kind, position), position)
    for index in reversed(range(len(position.state.ghosts))):
        ghosts = position.state.ghosts
        fewer = with_ghosts(position, ghosts[:index] + ghosts[index + 1 :])
        if verdict(solver_for(kind, fewer), fewer) == wanted:
            position = fewer
    return position


def _within_reach(position: Position) -> tuple[Position, int]:
    """Returns the position with only the nearest ghosts, and how many steps ahead it can quickly be judged."""
    state = position.state
    near = position.maze.distances(state.pacman, 2 * MOST_STEPS)
    ghosts = sorted(
        (ghost for ghost in dict.fromkeys(state.ghosts) if ghost.cell in near), key=lambda one: near[one.cell]
    )
    position, depth = with_ghosts(position, ghosts[:_MOST_GHOSTS]), MOST_STEPS
    rules = position.rules
    while math.prod(len(_reach(rules, ghost, depth // 2)) for ghost in position.state.ghosts) > _MOST_PLACEMENTS:
        depth -= 1
    return position, depth


@lru_cache(maxsize=16_384)
def _reach(rules: Rules, ghost: Ghost, steps: int) -> frozenset[Ghost]:
    if not steps:
        return frozenset([ghost])
    return frozenset(option for earlier in _reach(rules, ghost, steps - 1) for option in rules.options(earlier))
