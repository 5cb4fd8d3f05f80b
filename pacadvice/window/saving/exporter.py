"""Saves what the window shows as figures, and has a worker make pages of it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from pacadvice.drawing.gui import Gui
from pacadvice.views.choice import FINISHED_SEARCH
from pacadvice.window.app.context import AppContext
from pacadvice.window.inspector.screen import InspectorScreen
from pacadvice.window.saving.dialog import ExportDialog
from pacadvice.window.saving.figure import FigureChoice, draw_figure, file_content

if TYPE_CHECKING:
    from pacadvice.export.game_page import PageRequest

_PNG_SCALE = 2.0  # at least, so that a part is sharp on a slide


class Exporter:
    """Remembers the last choice, and the page that is being made."""

    def __init__(self, app: AppContext, draw_window: Callable[[Gui], None]) -> None:
        self._app, self._draw_window = app, draw_window
        self._choice = FigureChoice()
        self._page: PageRequest | None = None

    def ask(self, gui: Gui, screen: InspectorScreen) -> None:
        screen.inspector.pause()
        choice = replace(self._choice, scale=max(_PNG_SCALE, gui.canvas.scale))
        save_figure = partial(self._save_figure, screen, gui.canvas.rect.size)
        gui.dialog = ExportDialog(screen, choice, save_figure, partial(self._begin_page, screen))

    def update(self) -> None:
        if not self._page:
            return
        from pacadvice.export.game_page import page_html

        job = self._app.workers.later(page_html, self._page)
        if job.result:
            self._app.export("page", ".html", job.result)
        elif job.error:
            self._app.messages.append(job.error)
        if job.done:
            self._page = None

    def _save_figure(self, screen: InspectorScreen, window_size: tuple[float, float], choice: FigureChoice) -> None:
        self._choice = choice
        canvas = draw_figure(screen, choice, window_size if choice.part == "window" else None, self._draw_window)
        self._app.export(choice.part, f".{choice.format}", file_content(canvas, choice.format))

    def _begin_page(self, screen: InspectorScreen, choice: FigureChoice, whole_game: bool) -> None:
        from pacadvice.export.game_page import MOST_STEPS, PageRequest  # the window starts without these

        self._choice, game = choice, screen.as_request()
        step = game.step or 0
        first = max(0, min(step, game.replay.game.steps - MOST_STEPS))
        steps = range(first, min(game.replay.game.steps, first + MOST_STEPS) + 1)
        view = FINISHED_SEARCH if whole_game else screen.mode.view_choice()
        held, hidden = steps if whole_game else range(step, step + 1), self._app.preferences.hidden_layers
        self._page = PageRequest(game.setup, game.replay, held, step, view, choice.theme, game.review, hidden=hidden)
        is_cut = whole_game and len(steps) <= game.replay.game.steps
        self._app.messages.append(
            f"Making a page of steps {steps[0]} to {steps[-1]}…" if is_cut else "Making the page…"
        )
