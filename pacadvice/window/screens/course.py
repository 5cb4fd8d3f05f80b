"""The Learn tab: the list of lessons, and one step of one of them."""

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.caption import draw_caption
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.lesson_picture import draw_picture
from pacadvice.drawing.regions import cut
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.records.replay import Replay
from pacadvice.views.lessons.course import LESSONS, numbered
from pacadvice.views.lessons.lesson import Lesson, Picture, Step
from pacadvice.views.view import Caption
from pacadvice.window.app import jobs
from pacadvice.window.app.context import AppContext, InspectRequest, Screen, Tab

_LIST = 216  # its width
_TEXT = 104  # the height of a step's text, which is the same for all so that nothing below it moves
_BUTTON = 120


class CourseScreen(Screen):
    tab: Tab = "Learn"

    def __init__(self, app: AppContext, name: str | None = None) -> None:
        """Without a lesson's name, it opens where the user left off."""
        self._app, self.setup, preferences = app, app.pacman, app.preferences
        number = next((n for n, lesson in enumerate(LESSONS) if lesson.name == (name or preferences.lesson)), 0)
        self.go_to(number, 0 if name else min(preferences.lesson_step, len(LESSONS[number].steps) - 1))

    @property
    def lesson(self) -> Lesson:
        return LESSONS[self.number]

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.index]

    @property
    def title(self) -> str:
        return f"Lesson {numbered(self.lesson)}, step {self.index + 1} of {len(self.lesson.steps)}"

    @property
    def main_keys(self) -> list[keys.Key]:
        return [keys.NEXT_STEP, keys.PREVIOUS_STEP, keys.ANSWER, keys.EXPLORE, keys.ESCAPE]

    def go_to(self, number: int, index: int = 0, response: str = "") -> None:
        self.number, self.index, self._response = number, index, response
        self.picture: Picture | None = None
        self._status, self._shown_for = "", 0.0
        self._app.preferences.change(toured=True, lesson=self.lesson.name, lesson_step=index)

    def _neighbour(self, offset: int) -> tuple[int, int] | None:
        places = [(number, index) for number, lesson in enumerate(LESSONS) for index in range(len(lesson.steps))]
        wanted = places.index((self.number, self.index)) + offset
        return places[wanted] if 0 <= wanted < len(places) else None

    def update(self, gui: Gui) -> None:
        workers = self._app.workers
        job = (workers.later if self.step.takes_time else workers.now)(jobs.lesson_picture, self.number, self.index)
        self.picture = job.result or (job.progress if isinstance(job.progress, tuple) else None)
        self._status = job.error or ("The search is being compiled, which takes a minute." if workers.compiling else "")
        self._shown_for = self._shown_for + gui.elapsed if self.picture else 0.0
        if job.done and (ahead := self._neighbour(1)) and not LESSONS[ahead[0]].steps[ahead[1]].takes_time:
            workers.now(jobs.lesson_picture, *ahead)

    def draw(self, gui: Gui, area: FRect) -> None:
        area = area.inflate(-2 * GAP, -2 * GAP)
        self._draw_list(gui, cut(area, "left", _LIST, GAP))
        self._draw_text(gui, cut(area, "top", _TEXT, GAP))
        self._draw_buttons(gui, Strip(gui, cut(area, "bottom", CONTROL, GAP), GAP))
        if self.index == len(self.lesson.steps) - 1:
            text = self.lesson.in_the_paper
            note = cut(area, "bottom", gui.paragraph_height(text, area.w - 24, theme.BODY) + 40, GAP)
            gui.paragraph(text, gui.panel(note, "IN THE PAPER"), theme.TEXT, theme.BODY)
        if self.picture:
            draw_picture(gui, area, self.picture, self._shown_for)
        else:
            draw_caption(gui, area, Caption(self._status))

    def _draw_list(self, gui: Gui, rect: FRect) -> None:
        room = gui.panel(rect, "THE COURSE").inflate(GAP, 0)
        height = min(CONTROL + 2, room.h // len(LESSONS))
        for number, lesson in enumerate(LESSONS):
            place, is_current = cut(room, "top", height - 2, 2), number == self.number
            if gui.button(place, " ", lesson.summary, on=is_current, flat=True):
                gui.defer(self.go_to, number)
            colour = theme.TEXT if is_current else theme.MUTED
            gui.canvas.text(numbered(lesson), (place.left + GAP, place.centery), colour, theme.BODY - 1)

    def _draw_text(self, gui: Gui, rect: FRect) -> None:
        canvas, room = gui.canvas, rect.inflate(-32, -12)
        canvas.fill(rect, theme.RAISED, 10, theme.SELECTED)
        size = theme.LARGE if room.w > 900 else 16
        lines = [(self._response, theme.CHOSEN)] if self._response else []
        lines += [(line, theme.TEXT) for line in canvas.wrap(self.step.text, room.w, size)]
        for number, (line, colour) in enumerate(lines):
            canvas.text(line, (room.left, room.centery + (number - (len(lines) - 1) / 2) * (size + 7)), colour, size)

    def _draw_buttons(self, gui: Gui, row: Strip) -> None:
        app, step, before, after = self._app, self.step, self._neighbour(-1), self._neighbour(1)
        if row.button("Back", key=keys.PREVIOUS_STEP, symbol="previous", enabled=bool(before)) and before:
            gui.defer(self.go_to, *before)
        if row.button("Explore", key=keys.EXPLORE, enabled=not step.answers):
            setup = self.lesson.scene.setup
            app.request = InspectRequest(setup, Replay(setup.game(), self.lesson.title), step=0, view=self.lesson.view)
        label = "Play" if not after else "Next" if after[1] else "Next lesson"
        place = row.take(_BUTTON, right=True)
        if gui.button(place, label, key=keys.NEXT_STEP, on=True, enabled=not step.answers):
            if after:
                gui.defer(self.go_to, *after)
            else:
                app.request = app.duel(app.pacman)
        for key, answer in reversed(list(zip(keys.ANSWERS, step.answers, strict=False))):
            if gui.button(row.take(_BUTTON, right=True), answer, key=key, on=True) and after:
                gui.defer(self.go_to, *after, step.response(answer))
