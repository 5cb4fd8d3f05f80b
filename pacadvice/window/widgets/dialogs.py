"""What opens on top of a screen: a menu, a question, the list of keys."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.window.widgets.text_field import TextField

_KEY_LINE = 24


class MenuItem(NamedTuple):
    """One line of a menu. `choose` is called when it is picked."""

    label: str
    note: str
    choose: Callable[[], object]
    current: bool = False


@dataclass
class Menu:
    """A list of items that drops down from `anchor`."""

    anchor: FRect
    choices: Sequence[MenuItem]
    _marked: int | None = None  # by the arrow keys
    _first: int = 0  # of the choices in view

    def draw(self, gui: Gui) -> None:
        canvas = gui.canvas
        labels = min(400, max(canvas.measure(choice.label) for choice in self.choices)) + 2 * GAP
        notes = max(canvas.measure(choice.note, theme.SMALL) for choice in self.choices)
        fitting = min(len(self.choices), int((canvas.rect.h - 64) // CONTROL))
        rect = FRect(self.anchor.left, self.anchor.bottom + 4, labels + notes + 4 * GAP, fitting * CONTROL + GAP)
        if rect.bottom > canvas.rect.bottom:
            rect.bottom = self.anchor.top - 4
        rect.clamp_ip(canvas.rect.inflate(-GAP, -GAP))
        canvas.fill(rect, theme.RAISED, 8, theme.FAINT)
        for key, step in ((keys.DOWN, 1), (keys.UP, -1)):
            if gui.pressed(key):
                self._marked = 0 if self._marked is None else (self._marked + step) % len(self.choices)
                self._first = max(self._marked - fitting + 1, min(self._marked, self._first))
        self._first = max(0, min(len(self.choices) - fitting, self._first - round(gui.scrolled(rect))))
        for index, choice in list(enumerate(self.choices))[self._first :][:fitting]:
            row = FRect(rect.left + 4, rect.top + 4 + (index - self._first) * CONTROL, rect.w - GAP, CONTROL)
            if (hot := gui.hovers(row) or index == self._marked) or choice.current:
                canvas.fill(row, theme.SELECTED if hot else theme.HOVER, 5)
            gui.label(choice.label, FRect(row.left + GAP, row.top, labels - GAP, row.h), theme.TEXT, theme.BODY)
            canvas.text(choice.note, (row.left + GAP + labels, row.centery), theme.MUTED, theme.SMALL)
            if gui.clicked(row) or (index == self._marked and gui.pressed(keys.ENTER)):
                gui.dialog = None
                gui.defer(choice.choose)
                return
        if gui.pressed(keys.ESCAPE) or gui.clicked(canvas.rect):
            gui.dialog = None


def card(gui: Gui, size: tuple[float, float], title: str) -> FRect:
    """Dims the screen, draws an empty dialog in its middle, and returns the room under the title."""
    gui.canvas.dim(gui.canvas.rect, 0.45)
    rect = FRect((0, 0), size).move_to(center=gui.canvas.rect.center)
    gui.canvas.fill(rect, theme.PANEL, 12, theme.FAINT)
    gui.canvas.text(title, (rect.left + 24, rect.top + 30), size=theme.LARGE, bold=True)
    return FRect(rect.left + 24, rect.top + 56, rect.w - 48, rect.h - 72)


class TextPrompt:
    """Asks for one line of text. `accept` raises ValueError, with a message for the user, to keep it open."""

    def __init__(self, title: str, text: str, accept: Callable[[str], object], limit: int = 40) -> None:
        self._title = title
        self._field = TextField(text, limit)
        self._accept = accept
        self._error = ""

    def draw(self, gui: Gui) -> None:
        room = card(gui, (560, 192), self._title)
        self._field.draw(gui, FRect(room.topleft, (room.w, 34)))
        gui.paragraph(self._error, FRect(room.left, room.top + 42, room.w, 40), theme.TEXT)
        row = Strip(gui, FRect(room.left, room.bottom - CONTROL, room.w, CONTROL), GAP)
        if row.button("OK", key=keys.ENTER, on=True, right=True):
            gui.defer(self._submit, gui)
        if row.button("Cancel", "Leave it as it is", key=keys.ESCAPE, right=True):
            gui.dialog = None

    def _submit(self, gui: Gui) -> None:
        try:
            self._accept(self._field.text.strip())
            gui.dialog = None
        except ValueError as error:
            self._error = str(error)


@dataclass
class KeyList:
    """The help card: first the few keys that matter on the screen, and on asking all of them."""

    buttons: Sequence[MenuItem]
    main_keys: list[keys.Key]
    layer_keys: list[keys.Key]
    _shows_all: bool = False

    _MOUSE = (
        "Click a forbidden move to see the ghosts' plan. Click an allowed one to filter the tree, then turn the wheel "
        "to follow its best line. On the board and in the tree: wheel to zoom, drag to pan. Drop a file to open it."
    )

    def draw(self, gui: Gui) -> None:
        size = (900, 572) if self._shows_all else (600, 132 + _KEY_LINE * len(self.main_keys))
        room = card(gui, size, "All keys" if self._shows_all else "Keys for this screen")
        row = Strip(gui, FRect(room.left, room.top - 40, room.w, CONTROL), GAP)
        for choice in self.buttons:
            if row.button(choice.label, choice.note, right=True):
                gui.dialog = None
                gui.defer(choice.choose)
        if self._shows_all:
            self._draw_all(gui, room)
        else:
            _draw_keys(gui, self.main_keys, room.left, room.top - GAP, 96)
            for line, key in enumerate(self.main_keys, 1):
                place = room.right, room.top - GAP + _KEY_LINE * line
                gui.canvas.text(f"gamepad: {key.pad}" if key.pad else "", place, theme.MUTED, theme.SMALL, align=1)
            row = Strip(gui, FRect(room.left, room.bottom - CONTROL, room.w, CONTROL))
            self._shows_all = row.button("All keys", "And what the mouse does", key=keys.ENTER, on=True)
        if gui.pressed(keys.ESCAPE) or gui.pressed(keys.HELP) or gui.clicked(gui.canvas.rect):
            gui.dialog = None

    def _draw_all(self, gui: Gui, room: FRect) -> None:
        columns = [keys.HELP_COLUMNS[0] | {"Layers": self.layer_keys}, *keys.HELP_COLUMNS[1:]]
        for left, indent, sections in zip((0, 300, 566), (56, 84, 52), columns, strict=True):
            x, y = room.left + left, room.top + GAP
            for title, listed in sections.items():
                gui.canvas.text(title.upper(), (x, y), theme.MUTED, theme.SMALL, bold=True)
                _draw_keys(gui, listed, x, y, indent)
                y += _KEY_LINE * len(listed) + 32
        gui.paragraph(self._MOUSE, FRect(room.left, room.bottom - 38, room.w, 38))


def _draw_keys(gui: Gui, listed: Sequence[keys.Key], x: float, above: float, indent: float) -> None:
    canvas = gui.canvas
    for line, key in enumerate(listed, 1):
        y, width = above + _KEY_LINE * line, max(22, canvas.measure(key.name, theme.SMALL, bold=True) + 12)
        canvas.fill(FRect(x, y - 10, width, 20), theme.HOVER, 5)
        canvas.text(key.name, (x + width / 2, y), size=theme.SMALL, bold=True, align=0.5)
        canvas.text(key.meaning, (x + indent, y), size=theme.BODY - 1)
