"""A person's attempt at one puzzle, as time passes."""

from collections.abc import Callable
from dataclasses import replace

from pacadvice.drawing.board.endings import ENDING_SECONDS
from pacadvice.drawing.gui import Gui
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.puzzles.progress import Result
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.puzzles.turn import Turn
from pacadvice.views.board import BoardState
from pacadvice.views.puzzle import turn_state
from pacadvice.window.app import puzzle_jobs
from pacadvice.window.app.context import AppContext

_STEPS_A_SECOND, _REFUTATION_STEPS_A_SECOND = 6, 2.5


class PuzzleAttempt:
    """The moves so far. A worker answers each, and its answer is then acted out."""

    def __init__(self, app: AppContext, puzzle: Puzzle, on_result: Callable[[Result], None]) -> None:
        self._app, self.puzzle, self._on_result = app, puzzle, on_result
        self.moves: tuple[Move, ...] = ()
        self.turn: Turn | None = None  # after those moves; None while it is awaited
        self.hint: Move | None = None
        self.error = ""
        self._reported: set[str] = set()
        self._path: tuple[State, ...] = (puzzle.position.state,)  # that is being acted out
        self._along = 0.0
        self._ended_for = 0.0
        self.turns: dict[int, Turn] = {}  # by the number of moves before each
        self._early: Move | None = None  # a key that was pressed before its turn

    @property
    def resting_turn(self) -> Turn | None:
        """The turn, once all that led to it has been shown."""
        return self.turn if self._along >= len(self._path) - 1 else None

    def update(self, gui: Gui) -> None:
        if not self.turn:
            job = self._app.workers.now(puzzle_jobs.turn_after, self.puzzle, self.moves)
            self.error = job.error
            if job.result:
                self._take_in(job.result)
        elif not self.resting_turn:
            speed = _REFUTATION_STEPS_A_SECOND if self.turn.result == "failed" else _STEPS_A_SECOND
            self._along = min(len(self._path) - 1, self._along + gui.elapsed * speed)
        elif self.turn.result != "open":
            self._ended_for += gui.elapsed
        if (turn := self.resting_turn) and self._early:
            early, self._early = self._early, None
            self.play(early)
            gui.again()
        if self.turn and (not turn or (turn.result != "open" and self._ended_for < ENDING_SECONDS)):
            gui.again()

    def _take_in(self, turn: Turn) -> None:
        self.turn, self._along, self._ended_for = turn, 0.0, 0.0
        self._path = (self._path[-1], *turn.path) if self.moves and self._path else turn.path
        self.turns[len(self.moves)] = turn
        if turn.result != "open":
            self.report(turn.result)
        if turn.result == "solved":
            self._app.sound("win")

    def report(self, result: Result) -> None:
        if result not in self._reported:
            self._reported.add(result)
            self._on_result(result)

    def play(self, move: Move) -> None:
        if not (turn := self.resting_turn):
            self._early = move if self.turn and self.turn.result == "open" else None
        elif move in turn.choices:
            self.moves, self.turn, self.hint = (*self.moves, move), None, None

    def go_back(self, moves: int) -> None:
        """Returns to the turn after so many of the moves."""
        self.moves, self.turn, self.hint, self._early = self.moves[:moves], None, None, None
        self._path, self._along = self._path[-1:], 0.0

    def show_hint(self) -> None:
        if self.turn and self.turn.winning:
            self.hint = self.turn.winning[0]
            self.report("hinted")

    def board_state(self) -> BoardState:
        if turn := self.resting_turn:
            shown = replace(turn_state(turn, self.hint), ended_for=self._ended_for)
            if turn.result != "solved":
                return shown
            solution = [state for moves in range(len(self.moves) + 1) for state in self.turns[moves].path]
            return replace(shown, trail=solution, trail_tone="chosen", is_success=True)
        is_refutation = self.turn and self.turn.result == "failed"
        trail = self._path[: int(self._along) + 1] if is_refutation else ()
        return BoardState(self._path, self._along, trail=trail, ghost_headings=True)
