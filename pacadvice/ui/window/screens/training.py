"""Teaching a network the game on show, and watching it get better."""

from pygame import FRect

from pacadvice.agents.learning.training import Course, Lesson
from pacadvice.game.variants import Variant
from pacadvice.ui import wording
from pacadvice.ui.setup import Setup
from pacadvice.ui.window import arrangement, jobs
from pacadvice.ui.window.board import view
from pacadvice.ui.window.board.figures import Stage
from pacadvice.ui.window.board.geometry import Board
from pacadvice.ui.window.desk import Desk, Play, Screen, Tab, Watch
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.panels.caption import Caption, draw_caption
from pacadvice.ui.window.panels.chart import draw_chart

MINUTES = (1, 3, 10, 20)

_STEPS_A_SECOND = 8


class TrainingScreen(Screen):
    tab: Tab = "Watch"

    def __init__(self, desk: Desk, setup: Setup) -> None:
        self._desk = desk
        self._setup = setup
        self._course: Course | None = None
        self._error = ""
        self.lesson: Lesson | None = None
        self._shown: Lesson | None = None  # whose game is on the board
        self._steps = 0.0

    @property
    def setup(self) -> Setup:
        return self._setup

    @property
    def title(self) -> str:
        rules = self._setup.start.rules
        return f"Training for {wording.contest(self._setup.maze_name, rules.kinds, Variant.of(rules))}"

    def draw(self, gui: Gui, area: FRect) -> None:
        if self._course:
            job = self._desk.staff.later(jobs.train, self._course)
            self.lesson = job.result or (job.progress if isinstance(job.progress, Lesson) else self.lesson)
            self._error, self._course = job.error, None if job.done else self._course
        places = arrangement.with_panels(area, self._setup.start.maze, 0.42)
        self._draw_game(gui, Board.fit(self._setup.start.maze, places.board))
        room = gui.panel(places.moves.union(places.side), "GAMES THAT THE NETWORK WINS ALONE, AS IT LEARNS")
        curve = self.lesson.curve if self.lesson else ()
        line = [
            (self.lesson.done * point.steps / curve[-1].steps, 100 * point.win_rate) for point in curve if self.lesson
        ]
        draw_chart(gui, room, line, (0, 100), theme.CHOSEN, unit=" %")
        draw_caption(gui, places.caption, self._caption())
        self._draw_actions(gui, Row(gui, places.transport))

    def _caption(self) -> Caption:
        if self._error:
            return Caption(self._error, banner=True)
        if self.lesson:
            return Caption(
                wording.lesson_report(self.lesson) + " The board shows one of its games." * bool(self._shown)
            )
        if self._course:
            return Caption("Getting the trainer ready…")
        return Caption("The self-taught agent has no model for this game yet. It can learn one now, by playing itself.")

    def _draw_game(self, gui: Gui, board: Board) -> None:
        self._steps += gui.elapsed * _STEPS_A_SECOND
        if self.lesson and self.lesson.game and (not self._shown or self._steps > len(self._shown.game) + 4):
            self._shown, self._steps = self.lesson, 0.0
        states = self._shown.game if self._shown else (self._setup.start.state,)
        if self._shown and (self._course or self._steps < len(states)):
            gui.again()
        with gui.canvas.clipped(board.rect):
            view.draw_ground(gui.canvas, board, None)
            view.draw_top(gui, board, Stage.along(states, self._steps), self._setup.start.rules)

    def _draw_actions(self, gui: Gui, row: Row) -> None:
        desk, setup = self._desk, self._setup
        if row.button(
            "Back", "A training that is left goes on from there next time", key=keys.ESCAPE, symbol="previous"
        ):
            desk.request = "back"
        if self.lesson and self.lesson.done == 1:
            for name, kind in (("Watch it play", Watch), ("Play against it", Play)):
                desk.request = kind(setup) if row.button(name, on=True, right=True) else desk.request
        elif not self._course:
            for minutes in reversed(MINUTES):
                usual = minutes == MINUTES[1]
                if row.button(f"Train for {minutes:g} min", key=keys.ENTER if usual else None, on=usual, right=True):
                    self._course = Course(setup.maze_name, setup.start, seconds=60 * minutes)
