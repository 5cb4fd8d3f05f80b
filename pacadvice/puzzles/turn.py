"""Where an attempt at a puzzle stands. It is plain data, which the window and the pages both show."""

from typing import Literal, NamedTuple

from pacadvice.game.maze import Cell, Move
from pacadvice.game.rules import State


class Turn(NamedTuple):
    """A choice that is the person's to make, or the end of an attempt."""

    path: tuple[State, ...]  # what has happened since the last choice; the last of these is on show
    left: int  # the steps to go, with any that has begun
    result: Literal["open", "solved", "failed"] = "open"
    choices: tuple[Move, ...] = ()
    winning: tuple[Move, ...] = ()  # the choices that still succeed
    ghost: int | None = None  # the one to move; those before it have moved in this step
    before: State | None = None  # the state with which this step began, while the ghosts are being moved

    @property
    def state(self) -> State:
        return self.path[-1]

    @property
    def mover(self) -> Cell:
        return self.state.pacman if self.ghost is None else self.state.ghosts[self.ghost].cell
