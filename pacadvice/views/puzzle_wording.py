"""The sentences about a puzzle, in the window and on a page alike."""

from collections.abc import Mapping

from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.puzzles.turn import Turn
from pacadvice.views import wording

RULES = (
    "Pac-Man moves, and then every ghost. Nobody stands still, and a ghost turns back only in a dead end. "
    "Its arrow is the way that it last went. He is caught when they share a cell, unless he eats the last pill there: "
    "that wins at once."
)


def status(puzzle: Puzzle, turn: Turn) -> str:
    """Says what the person is to do, or how the attempt has ended."""
    if turn.result == "open":
        step = f"Step {puzzle.steps - turn.left + 1} of {puzzle.steps}"
        if turn.ghost is None:
            return f"{step}: your move."
        later = " A faint ring marks a ghost that moves after it." if turn.state.ghosts[turn.ghost + 1 :] else ""
        return f"{step}: move the ringed ghost.{later}"
    outcome = turn.state.outcome
    if turn.result == "solved":
        if outcome:
            return "Solved: he is caught." if outcome == "loss" else "Solved: the maze is clear."
        return "Solved: no ghost can reach him in time now." if turn.left else "Solved: he has lasted."
    if puzzle.kind == "catch":
        return f"After that move he can last the {puzzle.steps} steps, whatever the ghosts do."
    if outcome == "loss":
        return "After that move the ghosts can catch him."
    return "After that move he cannot be sure to clear the maze in time."


def agents_report(found: Mapping[str, int], seeds: int) -> list[str]:
    return [f"{wording.agent_title(name)}: {times} of {seeds}" for name, times in found.items()]
