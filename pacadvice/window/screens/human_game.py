"""A person's game as time passes: steering, the glide from cell to cell and the wait at a wall."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pacadvice.game.game import Game, Position
from pacadvice.game.maze import OPPOSITE, STAY, Move
from pacadvice.records.replay import Aid, Replay
from pacadvice.views.board import BoardState
from pacadvice.window.app.context import AppContext, PlayRequest

_STEP_BY_STEP_SPEED = 9
_CELLS_OF_GRACE = 2  # an early turn is tried at so many cells, then forgotten
_QUEUED = 3


@dataclass
class _Press:
    """A turn that has been asked for and not yet taken."""

    move: Move
    tries_left: int = _CELLS_OF_GRACE


class Steering:
    """A short queue of key presses, each of which is taken at the first cell where it is possible."""

    def __init__(self) -> None:
        self._presses: deque[_Press] = deque(maxlen=_QUEUED)

    def press(self, move: Move, *, real_time: bool = True) -> None:
        if real_time and self._presses and self._presses[-1].move in (move, OPPOSITE[move]):
            self._presses.pop()  # a second tap, or a change of mind
        self._presses.append(_Press(move))

    @property
    def pending(self) -> bool:
        return bool(self._presses)

    def clear(self) -> None:
        self._presses.clear()

    def step_by_step(self, position: Position) -> Move | None:
        """Returns one move for each press. A press into a wall does nothing."""
        while self._presses:
            if (move := self._presses.popleft().move) in position.moves:
                return move
        return None

    def real_time(self, position: Position, held: Sequence[Move], *, rolling: bool) -> Move | None:
        """Returns the next turn that was asked for, or else that of a held key, or else straight on if `rolling`."""
        heading = position.state.heading
        ahead = heading if rolling and heading in position.moves and heading != STAY else None
        while self._presses:
            first = self._presses[0]
            if first.move in position.moves:
                self._presses.popleft()
                if first.move != ahead or not self._presses:
                    return first.move
                continue  # Pac-Man is going that way already, so the next turn need not wait
            first.tries_left -= 1
            if ahead and first.tries_left and not self._is_called_off(ahead):
                return ahead
            self._presses.popleft()
            for later in self._presses if ahead else ():  # they have waited as long, and are no fresher
                later.tries_left = max(1, later.tries_left - 1)
        return next((move for move in [*reversed(held), ahead] if move in position.moves and move), None)

    def _is_called_off(self, ahead: Move) -> bool:
        """Turning back is an escape, and cannot wait for an earlier turn."""
        return self._presses[-1].move == OPPOSITE[ahead]


class HumanGame:
    """A game of Pac-Man that a person plays, in real time or one step for each key."""

    def __init__(self, app: AppContext, request: PlayRequest) -> None:
        self._app = app
        self._maze_name = request.setup.world.name
        self.game: Game = request.branch or request.setup.game()
        self.first = self.game  # where the person came in
        self.aids: set[Aid] = set(request.aids)
        if app.archive.has_seen(app.preferences.name, self.game):
            self.aids.add("repeated seed")
        self.steering = Steering()
        self.paused = False
        self.glide = 0.0  # of the way to the game's last position; 0 once Pac-Man is there
        self.ended_for = 0.0
        self._rolling = False
        self._saved: Game | None = None
        self._path: Path | None = None  # where that was saved
        self._rival = request.rival

    @property
    def real_time(self) -> bool:
        return self._app.preferences.pace == "real time"

    @property
    def step(self) -> float:
        return self.game.steps - 1 + self.glide if self.glide else self.game.steps

    @property
    def position(self) -> Position:
        return self.game.positions[int(self.step)]

    @property
    def waiting(self) -> bool:
        return not (self.glide or self.paused or self.game.now.over)

    def board_state(self) -> BoardState:
        step, positions = int(self.step), self.game.positions
        states = [position.state for position in positions[step : step + 2]]
        return BoardState(states, self.glide, positions[: step + 1], self.ended_for)

    @property
    def replay(self) -> Replay:
        name = self._app.preferences.name
        return Replay(self.game, name, self._maze_name, None, self.first.steps, frozenset(self.aids), rival=self._rival)

    def update(self, elapsed: float, held: Sequence[Move]) -> None:
        if self.paused:
            return
        spare = 0.0
        if self.glide:
            self.glide += elapsed * (self._app.preferences.play_speed if self.real_time else _STEP_BY_STEP_SPEED)
            if self.glide < 1:
                return
            spare, self.glide = min(0.5, self.glide - 1), 0.0
            self._arrive()
        if self.game.now.over:
            self.steering.clear()
            self.ended_for += elapsed
            return
        if self.real_time:
            move = self.steering.real_time(self.game.now, held, rolling=self._rolling)
            if not move and self._rolling and STAY in self.game.now.moves:
                move = STAY  # where the rules allow standing still, the ghosts do not wait
        else:
            move = self.steering.step_by_step(self.game.now)
        self._rolling = move is not None and self.real_time
        if move:
            self.game, self.glide = self.game.play(move), max(spare, 1e-6)

    def _arrive(self) -> None:
        before, now = self.game.positions[-2:]
        if now.over:
            self._app.sound("win" if now.outcome == "win" else "loss")
            self.save()
        elif now.state.ghosts_eaten:
            self._app.sound("ghost")
        elif now.state.capsules != before.state.capsules:
            self._app.sound("capsule")
        elif len(now.state.pills) < len(before.state.pills):
            self._app.sound("pill")

    def toggle_pause(self) -> None:
        self.paused = not self.paused and not self.game.now.over

    def rewind(self) -> None:
        if self.game.steps > self.first.steps:
            self.aids.add("rewind")
            self.game = self.game.rewound(self.game.steps - 1)
            self.glide, self.ended_for, self._rolling = 0.0, 0.0, False
            self.steering.clear()

    def save(self) -> None:
        if self.game.steps > self.first.steps and self.game != self._saved:
            self._saved = self.game
            self._path = self._app.archive.add(self.replay)

    def keep_with(self, rival: Replay) -> None:
        """Adds the rival's finished game, also if this one has been saved already."""
        self._rival = rival
        if self._path:
            self._app.archive.add_rival(self._path, rival)
