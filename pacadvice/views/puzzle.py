"""A turn of a puzzle as what the one board draws."""

from pacadvice.game.maze import Move
from pacadvice.puzzles.turn import Turn
from pacadvice.drawing.board.painter import BoardState

_LONG_AGO = 60.0  # seconds, so that a picture shows no animation of an ending


def turn_state(turn: Turn, hint: Move | None = None) -> BoardState:
    """Returns the board at rest: with the choices of an open turn, or the refutation of a failed one."""
    return BoardState(
        [turn.state],
        ended_for=_LONG_AGO,
        trail=turn.path if turn.result == "failed" else (),
        tries=dict.fromkeys(turn.choices, False),
        hint=hint,
        mover=None if turn.ghost is None else turn.mover,
        next_movers=() if turn.ghost is None else [ghost.cell for ghost in turn.state.ghosts[turn.ghost + 1 :]],
        ghost_headings=True,
    )
