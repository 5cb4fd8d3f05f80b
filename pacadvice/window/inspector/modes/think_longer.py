"""The search in this position carried on, with each move's value plotted beside its exact value."""

from pygame import FRect

from pacadvice.drawing.gui import Gui
from pacadvice.drawing.regions import ScreenRegions, with_short_moves
from pacadvice.search.decision import RootValues
from pacadvice.views import think_longer
from pacadvice.views.blocks import Panel
from pacadvice.views.choice import ViewChoice
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.views.think_longer import LongerSearch
from pacadvice.views.view import Caption
from pacadvice.window.app import jobs
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.state import InspectorState
from pacadvice.worlds.world import AgentConfig


class ThinkLongerMode(InspectorMode):
    """Replaces the tree by a plot. When the longer search stops, the other panels show it."""

    needs_a_pause = True

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self.history: list[RootValues[str]] = []
        self.exact: dict[str, float] | str | None = None  # or why they are not known
        self._start: DecisionRecord | None = None
        self._running = True
        self._error = ""

    def update(self, gui: Gui) -> None:
        inspector = self.inspector
        self._start = start = self._start or inspector.record
        if start and start.position != inspector.position:
            self.finish()
        elif start and self._running:
            job = inspector.app.workers.now(jobs.think_longer, *start.rerun_arguments, think_longer.goal(start))
            self.history = job.result or (job.progress if isinstance(job.progress, list) else [])
            self._error = job.error
            if job.done:
                self._stop()
        if start and not think_longer.is_solved(start):
            exact = inspector.app.workers.later(jobs.exact, *start.rerun_arguments)
            self.exact = exact.result or exact.error or None
        super().update(gui)

    def _stop(self) -> None:
        self._running = False
        if self.history and self._start and not think_longer.is_solved(self._start):
            self.inspector.edit(settings=self.inspector.settings.changed(iterations=self.history[-1].iterations))

    def leave(self) -> None:
        if self._start and self._start.position == self.inspector.position:
            self.inspector.edit(settings=self._start.settings)

    @property
    def _search(self) -> LongerSearch | None:
        return LongerSearch(self._start, self.history, self.exact) if self._start and self.history else None

    def caption(self) -> Caption:
        if self._error or not self._search:
            return Caption(self._error or "Thinking longer…", banner=bool(self._error))
        return self._search.caption()

    def own_panel(self) -> Panel:
        waiting = "Each move's mean value will be plotted here as the search goes on."
        return self._search.panel() if self._search else Panel.saying(think_longer.TITLE, waiting)

    def view_choice(self) -> ViewChoice:
        return ViewChoice(think_longer=True)

    @property
    def settings(self) -> AgentConfig:
        return self._start.settings if self._start else super().settings

    def arranged(self, regions: ScreenRegions) -> ScreenRegions:
        return with_short_moves(regions)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        self.draw_panel(gui, rect, self.own_panel(), corner=104)
        if self._running and gui.button(FRect(rect.right - 100, rect.top + 5, 52, 24), "Stop", "Show this much search"):
            gui.defer(self._stop)
