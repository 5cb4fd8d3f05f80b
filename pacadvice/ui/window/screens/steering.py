"""From key presses to moves."""

from collections import deque
from collections.abc import Sequence

from pacadvice.game.game import Position
from pacadvice.game.maze import Move

_CELLS_OF_GRACE = 2  # an early turn is tried at so many cells, then forgotten
_QUEUED = 2


class Steering:
    def __init__(self) -> None:
        self._presses: deque[Move] = deque(maxlen=_QUEUED)
        self._tries_left = 0

    def press(self, move: Move) -> None:
        self._presses.append(move)
        self._tries_left = _CELLS_OF_GRACE

    def clear(self) -> None:
        self._presses.clear()

    def step_by_step(self, position: Position) -> Move | None:
        """One move for each press. A press into a wall does nothing."""
        while self._presses:
            if (move := self._presses.popleft()) in position.moves:
                return move
        return None

    def real_time(self, position: Position, held: Sequence[Move], *, rolling: bool) -> Move | None:
        """At a cell: the last turn asked for, else a key still held, else straight on if he is `rolling`."""
        if self._presses:
            self._tries_left -= 1
            if (move := self._presses[-1]) in position.moves:
                self.clear()
                return move
            if self._tries_left <= 0:
                self.clear()
        ahead = [position.state.heading] if rolling else []
        return next((move for move in [*reversed(held), *ahead] if move and move in position.moves), None)
