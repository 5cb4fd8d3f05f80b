"""What `render` does: the inspector drawn into a figure, an animation or a page, with no display."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.theme import ThemeName
from pacadvice.files.errors import InputError
from pacadvice.files.writing import write_atomically
from pacadvice.game.rules import MAX_STEPS
from pacadvice.records.replay import Replay
from pacadvice.views.choice import FINISHED_SEARCH, Part, ViewChoice
from pacadvice.views.game import played
from pacadvice.views.lessons.lesson import Lesson
from pacadvice.views.setup import Setup
from pacadvice.window.app.context import InspectRequest
from pacadvice.window.inspector.screen import InspectorScreen
from pacadvice.window.saving.animation import MOST_GIF_STEPS, game_frames, gif_file, slow_motion_frames
from pacadvice.window.saving.figure import FigureChoice, FigureFormat, draw_figure, file_content
from pacadvice.window.saving.off_screen import OffScreenInspector, off_screen_app
from pacadvice.window.shell import Shell

Size = tuple[int, int]
Progress = Callable[[str, int], AbstractContextManager[Callable[[int], None]]]  # takes a unit and a total


@dataclass(frozen=True)
class RenderJob:
    """A game and a view of one of its steps. Without a replay, the setup's agent plays the game."""

    setup: Setup
    replay: Replay[Any] | None = None
    step: int | None = None  # None is the first, or in a review the decisive move
    view: ViewChoice = FINISHED_SEARCH
    hidden: frozenset[str] | None = None  # the layers that are off
    review: bool = False

    @property
    def first_step(self) -> int:
        return self.step or 0

    def figure(self, choice: FigureChoice, size: Size | None) -> Canvas:
        shell, inspector = self.open(MAX_STEPS if self.view.path or self.review else self.first_step)
        inspector.open(self.view)
        return draw_figure(inspector.screen, choice, size, shell.draw_window)

    def save_figure(
        self, path: Path, kind: FigureFormat, part: Part, theme_name: ThemeName, size: Size | None, scale: float
    ) -> None:
        write_atomically(path, file_content(self.figure(FigureChoice(kind, part, theme_name, scale), size), kind))

    def save_gif(
        self, path: Path, steps: int | None, size: Size | None, scale: float, progress: Progress, *, slow_motion: bool
    ) -> None:
        last = self.first_step if slow_motion else self.first_step + (steps or MOST_GIF_STEPS)
        shell, inspector = self.open(last)
        frames = slow_motion_frames(inspector) if slow_motion else game_frames(inspector, last)

        def draw() -> Canvas:
            return draw_figure(inspector.screen, FigureChoice(scale=scale), size, shell.draw_window)

        with progress("frames", len(frames)) as advance:
            write_atomically(path, gif_file(frames, draw, advance))

    def save_page(
        self, path: Path, steps: int | None, theme_name: ThemeName, progress: Progress, lesson: Lesson | None = None
    ) -> None:
        """The page holds so many steps from `step` on, or else the whole game."""
        from pacadvice.export.game_page import MOST_STEPS, PageRequest, page_html

        last = self.first_step + steps if steps is not None else max(self.first_step, MOST_STEPS + 1)
        game = self._request(MAX_STEPS if self.review else last)
        held = range(game.replay.game.steps + 1)
        if steps is not None:
            held = held[self.first_step : last + 1]
        request = PageRequest(
            self.setup, game.replay, held, self.step, self.view, theme_name, self.review, hidden=self.hidden
        )
        if lesson:
            request = replace(PageRequest.of_lesson(lesson, theme_name), hidden=self.hidden)
        with progress("steps", len(held)) as advance:
            write_atomically(path, page_html(advance, request))

    def _request(self, steps: int) -> InspectRequest:
        replay = self.replay or played(self.setup, min(steps, MAX_STEPS))
        if self.first_step > replay.game.steps:
            raise InputError(f"--step: the game ends at step {replay.game.steps}")
        return InspectRequest(self.setup, replay, self.review, self.step)

    def open(self, steps: int) -> tuple[Shell, OffScreenInspector]:
        """Opens the game, played for so many steps or to its end."""
        shell = Shell(off_screen_app(), self._request(steps))
        assert isinstance(shell.screen, InspectorScreen)
        shell.screen.tab = "Replays" if self.replay else "Watch"
        inspector = OffScreenInspector(shell.screen, self.hidden)
        inspector.update(inspector.home)  # a review goes to its decisive move
        inspector.seek(inspector.state.step)
        return shell, inspector
