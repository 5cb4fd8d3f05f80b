"""An inspector without a window, in which time stands still and every job is done at once."""

from pacadvice.drawing.board.endings import ENDING_SECONDS
from pacadvice.drawing.gui import Gui
from pacadvice.files.writing import data_folder
from pacadvice.views.choice import FINISHED_SEARCH, ViewChoice
from pacadvice.window.app.context import AppContext
from pacadvice.window.app.worker_pool import WorkerPool
from pacadvice.window.inspector.modes.chosen import mode_for
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.screen import InspectorScreen


def off_screen_app() -> AppContext:
    return AppContext(data_folder(), WorkerPool(), remember=False)


class OffScreenInspector:
    """Moves an inspector to what a figure is to show."""

    def __init__(self, screen: InspectorScreen, hidden: frozenset[str] | None = None) -> None:
        """`hidden` names the layers that are off; by default those that are off in a new window."""
        self.screen, self.state, self.home = screen, screen.inspector, screen.home
        self.state.frozen, self.state.playing = True, False
        preferences = screen.app.preferences
        self.hidden = preferences.hidden_layers = preferences.hidden_layers if hidden is None else hidden
        self._gui = Gui()

    def seek(self, step: int) -> None:
        self.state.app.end_frame()  # which lets go of earlier steps' searches
        self.state.settings = self.state.session.settings
        self.state.seek(step)
        self.state.ended_for = 2 * ENDING_SECONDS if self.state.position.over else 0.0
        self.update(self.home)

    def update(self, mode: InspectorMode) -> None:
        """Makes this the screen's mode, and lets it ask for all that it shows."""
        self.screen.mode = mode
        for _ in range(2):  # what one update finds out, the next may need
            self.screen.update(self._gui)

    def open(self, view: ViewChoice) -> InspectorMode:
        """Opens a view of the present step. Raises InputError."""
        self.update(self.home)
        if view != FINISHED_SEARCH:
            self.update(mode_for(self.state, self.state.record, view) or self.home)
        return self.screen.mode
