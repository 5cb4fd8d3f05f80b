"""A line of editable text. pygame_gui brings selection, the clipboard and input methods."""

import re
import warnings
from typing import TYPE_CHECKING, Any

import pygame
from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.canvas import Box, box
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.pixel_canvas import PixelCanvas

if TYPE_CHECKING:
    from pygame_gui.elements import UITextEntryLine

_BLINK_SECONDS = 0.1
_PASSED_ON = (keys.ESCAPE, keys.ENTER, keys.SCREENSHOT)
# Pasted along with text, and no use to anyone. The joiners stay, as some scripts need them.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u2028-\u202e\u2060-\u206f\ufeff\ud800-\udfff]")


def _visible(text: str) -> str:
    return _INVISIBLE.sub(lambda found: " " if found[0].isspace() else "", text)


class _ZeroWidthSafeFont:
    """A font that draws nothing for text of no width, such as an accent alone, where SDL would raise."""

    def __init__(self, font: pygame.Font) -> None:
        self._font = font

    def __getattr__(self, name: str) -> Any:
        return getattr(self._font, name)

    def render(self, text: str, *rest: Any) -> pygame.Surface:
        return self._font.render(text if self._font.size(text)[0] else "", *rest)


def _allow_zero_width(font: Any) -> None:
    """pygame_gui draws the text before the cursor, and the selection, each by itself."""
    for name, value in vars(font).items():
        if isinstance(value, pygame.Font):
            setattr(font, name, _ZeroWidthSafeFont(value))


class TextField:
    """A line of editable text. It takes the keyboard while it is drawn, so draw it before other users of keys."""

    def __init__(self, text: str, limit: int) -> None:
        self.text = _visible(text)
        self._limit = limit
        self._entry: UITextEntryLine | None = None
        self._made_for: tuple[Box, float] | None = None

    def draw(self, gui: Gui, rect: FRect) -> None:
        canvas = gui.canvas
        if not isinstance(canvas, PixelCanvas) or canvas.medium.theme != "dark":  # a figure, in which nobody types
            canvas.fill(rect, theme.GROUND, 0, theme.SELECTED)
            canvas.text(self.text, (rect.left + 9, rect.centery), room=rect.w - 18)
            return
        fresh = self._entry is None or self._made_for != (box(rect), canvas.scale)
        if fresh or self._entry is None:
            self._entry, self._made_for = self._make(canvas, rect), (box(rect), canvas.scale)
        entry, manager = self._entry, self._entry.ui_manager
        with warnings.catch_warnings(action="ignore"):  # it warns of each font size that it loads late
            if entry.get_text() != self.text:
                entry.set_text(self.text)
            # Not on the first frame, whose input may hold the letter of the key that opened the field.
            for event in [] if fresh or not gui.listening else gui.controls.events:
                manager.process_events(event)
            if not entry.is_focused:
                entry.focus()
            manager.update(gui.elapsed)
        manager.draw_ui(canvas.surface)
        self.text = _visible(entry.get_text())
        gui.again(_BLINK_SECONDS if not gui.controls.held else 0)
        gui.typing = rect if gui.listening else gui.typing
        if gui.listening and gui.controls.key and not any(key.matches(gui.controls.key) for key in _PASSED_ON):
            gui.controls.key = None

    def _make(self, canvas: PixelCanvas, rect: FRect) -> "UITextEntryLine":
        import pygame_gui

        scale = canvas.scale
        colours = {
            "dark_bg": theme.GROUND,
            "normal_text": theme.TEXT,
            "text_cursor": theme.TEXT,
            "selected_bg": theme.SELECTED,
            "normal_border": theme.SELECTED,
        }
        style = {
            "colours": {name: "#{:02x}{:02x}{:02x}".format(*colour) for name, colour in colours.items()},
            "font": {"name": "noto_sans", "size": str(round(theme.BODY * scale))},
            "misc": {"shadow_width": "0", "border_width": "1", "padding": f"{round(8 * scale)},2"},
        }
        with warnings.catch_warnings(action="ignore"):
            manager = pygame_gui.UIManager(canvas.surface.size, {"text_entry_line": style}, False)
            manager.mouse_pos_scale_factor = [scale, scale]
            place = pygame.Rect(*(round(length * scale) for length in rect))
            _allow_zero_width(manager.get_theme().get_font(["text_entry_line"]))
            entry = pygame_gui.elements.UITextEntryLine(place, manager, initial_text=self.text)
        entry.set_text_length_limit(self._limit)
        entry.select_range = [0, len(self.text)]  # so that typing replaces it
        return entry
