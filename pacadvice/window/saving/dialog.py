"""The card behind the Screenshot button: a figure of what is on show, or a page of it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.window.inspector.screen import InspectorScreen
from pacadvice.window.saving.figure import FigureChoice
from pacadvice.window.widgets.dialogs import card

_LINE = CONTROL + GAP
_HEADINGS = 72  # their width
_PARTS = {
    "window": "Window",
    "board": "Board",
    "tree": "Tree",
    "moves": "Moves",
    "panel": "Panel",
    "path": "Whole path",
}
_NOTE = "A page is one file that plays in any browser, on a phone too. Files go to exports, in the data folder."


class ExportDialog:
    """Asks what to save. The arrow keys go through its options."""

    def __init__(
        self,
        screen: InspectorScreen,
        choice: FigureChoice,
        save_figure: Callable[[FigureChoice], None],
        save_page: Callable[[FigureChoice, bool], None],
    ) -> None:
        """`save_page` is told whether the page is of the whole game."""
        self._screen, self._save_figure, self._save_page = screen, save_figure, save_page
        has_board = screen.inspector.world.board is not None
        self._choice = choice if has_board or choice.part != "path" else replace(choice, part="window")
        self._options: dict[str, tuple[str, dict[Any, str]]] = {
            "part": ("Of", {part: label for part, label in _PARTS.items() if has_board or part != "path"}),
            "format": ("As", {"png": "PNG", "svg": "SVG", "pdf": "PDF"}),
            "theme": ("Theme", {"dark": "Dark", "light": "On white"}),
            "labels": ("Labels", {True: "Shown", False: "Hidden"}),
        }
        self._line = 0  # that the arrow keys are on

    def draw(self, gui: Gui) -> None:
        room = card(gui, (600, 336), "Save a figure or a page")
        self._line = (self._line + gui.step_between(keys.UP, keys.DOWN)) % len(self._options)
        for line, name in enumerate(self._options):
            self._draw_option(gui, Strip(gui, FRect(room.left, room.top + line * _LINE, room.w, CONTROL)), name, line)
        top = room.top + len(self._options) * _LINE + GAP
        gui.paragraph(_NOTE, FRect(room.left, top, room.w, 36))
        row = Strip(gui, FRect(room.left, room.bottom - CONTROL, room.w, CONTROL), GAP)
        if row.button("Save the figure", key=keys.ENTER, on=True, right=True):
            self._close(gui, self._save_figure, self._choice)
        if row.button(
            "Page of this decision", key=keys.DECISION_PAGE, enabled=not self._screen.inspector.position.over
        ):
            self._close(gui, self._save_page, self._choice, False)
        if row.button("Page of the game", key=keys.GAME_PAGE, enabled=self._screen.inspector.seen > 0):
            self._close(gui, self._save_page, self._choice, True)
        if row.button("Cancel", "Save nothing", key=keys.ESCAPE, right=True):
            gui.dialog = None

    def _draw_option(self, gui: Gui, row: Strip, name: str, line: int) -> None:
        (heading, labels), chosen = self._options[name], getattr(self._choice, name)
        gui.canvas.text(heading, row.take(_HEADINGS).midleft, theme.TEXT if line == self._line else theme.MUTED)
        values = list(labels)
        if line == self._line:
            chosen = values[(values.index(chosen) + gui.step_between(keys.LEFT, keys.RIGHT)) % len(values)]
        for value, label in labels.items():
            if row.button(label, on=value == chosen):
                chosen, self._line = value, line
        self._choice = replace(self._choice, **{name: chosen})

    @staticmethod
    def _close(gui: Gui, save: Callable[..., None], *arguments: object) -> None:
        gui.dialog = None
        gui.defer(save, *arguments)
