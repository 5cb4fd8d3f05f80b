"""Training a network for the game on show, and watching it get better."""

from pygame import FRect

from pacadvice.agents.learning.training import TrainingConfig, TrainingProgress
from pacadvice.drawing import keys, regions, theme
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.caption import draw_caption
from pacadvice.drawing.chart import draw_chart
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.game.classic import Variant
from pacadvice.views import wording
from pacadvice.views.board import BoardState
from pacadvice.views.setup import PacmanSetup
from pacadvice.views.view import Caption
from pacadvice.window.app import jobs
from pacadvice.window.app.context import AppContext, PlayRequest, Screen, Tab, WatchRequest

MINUTES = (1, 3, 10, 20)

_STEPS_A_SECOND = 8


class TrainingScreen(Screen):
    """Offers to train the network that the self-taught agent lacks, and shows its learning curve."""

    tab: Tab = "Watch"
    setup: PacmanSetup

    def __init__(self, app: AppContext, setup: PacmanSetup) -> None:
        self._app = app
        self.setup = setup
        self._config: TrainingConfig | None = None
        self._error = ""
        self.progress: TrainingProgress | None = None
        self._shown: TrainingProgress | None = None  # whose game is on the board
        self._steps = 0.0
        self._view = MazePainter(setup.world.board)

    @property
    def title(self) -> str:
        rules = self.setup.start.rules
        return f"Training for {wording.game_title(self.setup.world.name, rules.kinds, Variant.of(rules))}"

    def update(self, gui: Gui) -> None:
        if self._config:
            job = self._app.workers.later(jobs.train, self._config)
            self.progress = job.result or (
                job.progress if isinstance(job.progress, TrainingProgress) else self.progress
            )
            self._error, self._config = job.error, None if job.done else self._config
        self._steps += gui.elapsed * _STEPS_A_SECOND
        if self.progress and self.progress.game and (not self._shown or self._steps > len(self._shown.game) + 4):
            self._shown, self._steps = self.progress, 0.0
        if self._shown and (self._config or self._steps < len(self._shown.game)):
            gui.again()

    def draw(self, gui: Gui, area: FRect) -> None:
        parts = regions.with_panels(area, self.setup.start.maze, 0.42)
        board, states = BoardGeometry.fit(self.setup.start.maze, parts.board), self._shown.game if self._shown else ()
        with gui.canvas.clipped(board.rect):
            steps = min(self._steps, max(0, len(states) - 1))
            self._view.paint(gui, board, BoardState(states or [self.setup.start.state], steps))
        room = gui.panel(parts.moves.union(parts.side), "GAMES THAT THE NETWORK WINS ALONE, AS IT LEARNS")
        curve = self.progress.curve if self.progress else ()
        line = [
            (self.progress.done * point.steps / curve[-1].steps, 100 * point.win_rate)
            for point in curve
            if self.progress
        ]
        draw_chart(gui, room, line, (0, 100), theme.CHOSEN, unit=" %")
        draw_caption(gui, parts.caption, self._caption())
        self._draw_actions(gui, Strip(gui, parts.transport))

    def _caption(self) -> Caption:
        if self._error:
            return Caption(self._error, banner=True)
        if self.progress and self.progress.earlier:
            kept = f"The earlier network is kept as {self.progress.earlier}."
            return Caption(f"{wording.training_report(self.progress)} {kept}")
        if self.progress:
            return Caption(
                wording.training_report(self.progress) + (" The board shows one of its games." if self._shown else "")
            )
        if self._config:
            return Caption("Getting the trainer ready…")
        return Caption(
            "The self-taught agent has no network for this game yet. It can learn one now, by playing itself."
        )

    def _train(self, minutes: float) -> None:
        self._config = TrainingConfig(self.setup.world.name, self.setup.start, seconds=60 * minutes)

    def _draw_actions(self, gui: Gui, row: Strip) -> None:
        app, setup = self._app, self.setup
        if row.button(
            "Back", "A training that is left goes on from there next time", key=keys.ESCAPE, symbol="previous"
        ):
            app.request = "back"
        if self.progress and self.progress.done == 1:
            for name, kind in (("Watch it play", WatchRequest), ("Play against it", PlayRequest)):
                if row.button(name, on=True, right=True):
                    app.request = kind(setup)
        elif not self._config:
            for minutes in reversed(MINUTES):
                usual = minutes == MINUTES[1]
                if row.button(f"Train for {minutes:g} min", key=keys.ENTER if usual else None, on=usual, right=True):
                    gui.defer(self._train, minutes)
