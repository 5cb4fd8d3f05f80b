"""A turn of a puzzle: what the person is told, and what is on the board."""

from collections.abc import Mapping

from pacadvice.game.maze import MOVE_NAMES, Move
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.puzzles.turn import Turn
from pacadvice.views import wording
from pacadvice.views.board import LONG_AGO, BoardState

RULES = (
    "Pac-Man moves, and then every ghost. Nobody stands still. Pac-Man may turn back, but a ghost does so only in a "
    "dead end. A ghost's arrow is the way that it last went. Pac-Man is caught when he shares a cell with a ghost, "
    "unless he eats the last pill there: that wins at once."
)
REFUTING = "That move fails. This is how the other side answers it…"
END_OF_THE_SET = (
    "That was the last puzzle. The numbers further down lead to each of them, and the solved ones are gold."
)


def tally(solved: int, total: int) -> str:
    return f"All {total} solved." if solved == total > 1 else f"{solved} of {total} solved."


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


def achievement(puzzle: Puzzle, first: Turn, *, is_unaided: bool) -> str:
    """Says what a solved puzzle has shown."""
    praise = "No hint, and no wrong move. " if is_unaided else ""
    if puzzle.kind == "catch":
        return f"{praise}That was his best defence."
    if first.winning[1:]:
        return f"{praise}So there was a way out."
    return f"{praise}{MOVE_NAMES[first.winning[0]].capitalize()} is the only first move that works."


def agents_report(found: Mapping[str, int], seeds: int) -> list[str]:
    return [f"{wording.agent_title(name)}: {times} of {seeds}" for name, times in found.items()]


def turn_state(turn: Turn, hint: Move | None = None) -> BoardState:
    """Returns the board at rest: with the choices of an open turn, or the refutation of a failed one."""
    return BoardState(
        [turn.state],
        ended_for=LONG_AGO,
        trail=turn.path if turn.result == "failed" else (),
        tries=dict.fromkeys(turn.choices, False),
        hint=hint,
        mover=None if turn.ghost is None else turn.mover,
        next_movers=() if turn.ghost is None else [ghost.cell for ghost in turn.state.ghosts[turn.ghost + 1 :]],
        ghost_headings=True,
    )
