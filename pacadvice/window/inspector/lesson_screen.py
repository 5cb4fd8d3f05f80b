"""The lessons and the tour: positions shown through the inspector's own modes, under a bar with their text."""

from functools import partial

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.regions import cut
from pacadvice.drawing.theme import GAP
from pacadvice.records.replay import Replay
from pacadvice.views.lessons import LESSONS, TOUR, Lesson
from pacadvice.window.app.context import AppContext, InspectRequest, LessonRequest
from pacadvice.window.inspector.modes.chosen import mode_for
from pacadvice.window.inspector.screen import InspectorScreen
from pacadvice.window.widgets.dialogs import Menu, MenuItem

_TOUR_SECONDS = 12  # for each stop
_BUTTONS = 232  # the width that they take from the text


def _request(lesson: Lesson) -> InspectRequest:
    return InspectRequest(lesson.setup, Replay(lesson.setup.game(), lesson.title))


class LessonScreen(InspectorScreen):
    """Goes through the lessons, one position after another."""

    lessons = LESSONS

    def __init__(self, app: AppContext, number: int = 0) -> None:
        super().__init__(app, _request(self.lessons[number]), has_parent=False)
        self.go_to(number)

    @property
    def title(self) -> str:
        return f"Lesson {self.number + 1} of {len(self.lessons)}: {self.lessons[self.number].title}"

    @property
    def is_last(self) -> bool:
        return self.number == len(self.lessons) - 1

    def go_to(self, number: int) -> None:
        self.open_game(_request(self.lessons[number]))
        self.tab, self.number, self.inspector.playing = "Watch", number, False
        self.is_ready = False  # whether the lesson's view is open, which needs its decision

    def update(self, gui: Gui) -> None:
        super().update(gui)
        if not self.is_ready and (record := self.inspector.record):
            self.is_ready = True
            self.open_mode(mode_for(self.inspector, record, self.lessons[self.number].view) or self.home)
            super().update(gui)
        self.setup = self.app.pacman  # for the game that follows

    def draw(self, gui: Gui, area: FRect) -> None:
        area, text = FRect(area), self.lessons[self.number].text
        size, width = theme.BODY if area.w > 1100 else theme.SMALL, area.w - 5 * GAP - _BUTTONS
        height = 18 * max(2, len(gui.canvas.wrap(text, width, size)))
        bar = cut(area, "top", height + 2 * GAP + 2).inflate(-2 * GAP, -GAP / 2).move(0, GAP / 2)
        gui.canvas.fill(bar, theme.RAISED, 10, theme.SELECTED)
        gui.paragraph(text, FRect(bar.left + 12, bar.centery - height / 2, width, height), theme.TEXT, size)
        self.draw_controls(gui, bar, Strip(gui, bar.inflate(-24, 0)))
        super().draw(gui, area)

    def draw_controls(self, gui: Gui, bar: FRect, row: Strip) -> None:
        if row.button(tip="Leave the lessons", symbol="cross", right=True):
            self.app.request = "back"
        self.draw_paging(gui, row)
        place = row.take(gui.button_width("All…"), right=True)
        if gui.button(place, "All…", "Choose a lesson"):
            numbered = enumerate(self.lessons)
            items = [MenuItem(one.title, one.summary, partial(self.go_to, n), n == self.number) for n, one in numbered]
            gui.dialog = Menu(place, items)

    def draw_paging(self, gui: Gui, row: Strip) -> None:
        if self.is_last:
            if row.button("Play", "Race the agent", key=keys.ENTER, on=True, right=True):
                self.app.request = self.app.duel(self.app.pacman)
        elif row.button("Next", "The next one", key=keys.ENTER, on=True, right=True):
            gui.defer(self.go_to, self.number + 1)
        if row.button(tip="The one before", symbol="previous", enabled=self.number > 0, right=True):
            gui.defer(self.go_to, self.number - 1)


class TourScreen(LessonScreen):
    """A minute on one lesson's position. It goes on by itself until the user takes over."""

    lessons = TOUR

    def __init__(self, app: AppContext) -> None:
        self._shown_for: float | None = 0.0  # seconds at this stop; None once the user has taken over
        super().__init__(app)

    @property
    def title(self) -> str:
        return f"The tour, {self.number + 1} of {len(TOUR)}: {TOUR[self.number].title}"

    def go_to(self, number: int) -> None:
        super().go_to(number)
        if self._shown_for is not None:
            self._shown_for = 0.0

    def update(self, gui: Gui) -> None:
        if gui.controls.click or (gui.controls.key and not keys.ENTER.matches(gui.controls.key)):
            self._shown_for = None
        if self._shown_for is not None and self.is_ready and not self.is_last:
            self._shown_for += gui.elapsed
            gui.again(0.05)
            if self._shown_for >= _TOUR_SECONDS:
                self.go_to(self.number + 1)
        super().update(gui)

    def draw_controls(self, gui: Gui, bar: FRect, row: Strip) -> None:
        if row.button("Skip", "Leave the tour", key=keys.ESCAPE, right=True):
            self.app.request = "back"
        self.draw_paging(gui, row)
        if self.is_last and row.button("Lessons", "Small positions, each with one thing to see", right=True):
            self.app.request = LessonRequest()
        if self._shown_for and not self.is_last:
            done = min(1, self._shown_for / _TOUR_SECONDS)
            gui.canvas.fill(FRect(bar.left + 10, bar.bottom - 3, (bar.w - 20) * done, 2), theme.TREE)
