"""Immediate-mode widgets: a call draws one and tells whether it was used.

The caller hands the effect to `Gui.defer`, so that nothing changes while a frame is being drawn.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import ParamSpec, Protocol

import pygame
from pygame import FRect, Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.icons import icon
from pacadvice.drawing.input_state import InputState
from pacadvice.drawing.keys import Key
from pacadvice.drawing.theme import GAP, Colour
from pacadvice.views.choice import ViewChoice

Arguments = ParamSpec("Arguments")

_TIP_DELAY = 0.45
_TIP_WIDTH = 340
_LINE = 18
_WHEEL_STEP = 36
_LONGEST_FRAME = 0.1  # after a stall, things move on from where they were


class Dialog(Protocol):
    """Something that lies over the screen, and takes all input while it is open."""

    def draw(self, gui: "Gui") -> None:
        """Draws the dialog. It closes by clearing `gui.dialog`."""


class Gui:
    """The canvas, the input and the clock of a frame, with the basic widgets."""

    canvas: Canvas

    def __init__(self, *, has_controls: bool = True) -> None:
        """Without controls, as in a figure, the buttons and sliders are left out."""
        self.has_controls = has_controls
        self.controls = InputState()
        self.dialog: Dialog | None = None
        self.now = 0.0
        self.elapsed = 0.0  # since the last frame
        self.listening = True
        self.typing: FRect | None = None  # the text field that has the keyboard
        self.wake_at = 0.0  # when the next frame is due, if nothing happens before
        self.pointed: ViewChoice | None = None  # where the row of a panel leads that the mouse is on
        self._deferred: list[Callable[[], object]] = []
        self.out_of_view = 0.0  # the most that anything in this frame has to be scrolled by
        self._scrolls: dict[Hashable, tuple[float, FRect | None]] = {}  # each offset, with the part that it follows
        self._earlier_scrolls = dict(self._scrolls)
        self._covered = False
        self._dragging: Hashable = None
        self._tip = self._last_tip = ""
        self._tip_due = 0.0

    def begin(self, canvas: Canvas, elapsed: float) -> None:
        self.canvas = canvas
        self.tick(elapsed)
        self.listening = self.dialog is None
        self.typing, self.pointed, self.out_of_view = None, None, 0.0
        if self._scrolls:  # a frame that draws only the board forgets nothing
            self._earlier_scrolls, self._scrolls = self._scrolls, {}
        self._last_tip, self._tip = self._tip, ""
        if not self.controls.button_down:
            self._dragging = None

    def tick(self, elapsed: float) -> None:
        self.now += elapsed
        self.elapsed, self.wake_at = min(elapsed, _LONGEST_FRAME), math.inf

    def defer(self, action: Callable[Arguments, object], *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        """Has the next update make this call."""
        self._deferred.append(partial(action, *args, **kwargs))
        self.again()

    def run_deferred(self) -> None:
        while self._deferred:
            self._deferred.pop(0)()

    def again(self, after: float = 0.0) -> None:
        """Asks for another frame after so many seconds. Otherwise there is none until something happens."""
        self.wake_at = min(self.wake_at, self.now + after)

    @property
    def is_idle(self) -> bool:
        """Whether no dialog, tooltip, input or deferred call is pending."""
        return not (self.dialog or self._tip or self.controls.waiting or self._deferred)

    def end(self) -> None:
        if self.dialog:
            self.listening = True
            self.dialog.draw(self)
        if self._tip and self.now >= self._tip_due and self._dragging is None:
            self._draw_tip()
        elif self._tip and self._dragging is None:
            self.again(self._tip_due - self.now)
        if self.controls.events or self.controls.waiting:
            self.again()  # what they changed may have been drawn before them

    @property
    def mouse(self) -> Vector2:
        return self.controls.mouse

    def hovers(self, rect: FRect) -> bool:
        return self.listening and rect.collidepoint(self.mouse) and not self._covered

    @contextmanager
    def covered(self, rect: FRect | None) -> Iterator[None]:
        """Makes the widgets that are drawn meanwhile ignore the mouse within `rect`, which will cover them."""
        was, self._covered = self._covered, self._covered or bool(rect and rect.collidepoint(self.mouse))
        yield
        self._covered = was

    def clicked(self, rect: FRect) -> bool:
        """A click, like a key, goes to the first widget that asks for it."""
        if self.controls.click != pygame.BUTTON_LEFT or not self.hovers(rect):
            return False
        self.controls.click = 0
        return True

    def pressed(self, key: Key) -> bool:
        event = self.controls.key
        if not (self.listening and event and key.matches(event)):
            return False
        self.controls.key = None
        return key.repeats or not self.controls.repeated

    def step_between(self, less: Key, more: Key) -> int:
        """Returns -1 or 1 if one of these keys was pressed, and else 0."""
        return -1 if self.pressed(less) else 1 if self.pressed(more) else 0

    def scrolled(self, rect: FRect) -> float:
        return self.controls.wheel if self.hovers(rect) else 0.0

    def dragged(self, name: Hashable, rect: FRect) -> bool:
        """Returns True from a press inside `rect` until the button is let go."""
        if self.clicked(rect):
            self._dragging = name
        return self._dragging == name

    def tip(self, rect: FRect, text: str, *, at_once: bool = False) -> None:
        if text and self.hovers(rect):
            self._tip = text
            if text != self._last_tip:
                self._tip_due = self.now + (0 if at_once else _TIP_DELAY)

    def label(self, text: str, rect: FRect, colour: Colour, size: int, *, bold: bool = False) -> None:
        """Writes a text in a strip that cannot grow: on one line, or else smaller on several."""
        if self.canvas.measure(text, size, bold=bold) <= rect.w:
            self.canvas.text(text, rect.midleft, colour, size, bold=bold)
            return
        size, rect = theme.SMALL - 1, FRect(rect.topleft, (rect.w - GAP, rect.h))
        lines = self.canvas.wrap(text, rect.w, size)
        height = len(lines) * (size + 2)
        with self.scrolling((rect.topleft, text), rect, height) as top:
            top += max(0, rect.h - height) / 2
            for index, line in enumerate(lines):
                self.canvas.text(line, (rect.left, top + (index + 0.5) * (size + 2)), colour, size)

    def button_width(self, label: str, symbol: str = "") -> float:
        return round(self.canvas.measure(label, theme.BODY - 1) + (38 if symbol else 20)) if label else 32

    def button(
        self,
        rect: FRect,
        label: str = "",
        tip: str = "",
        *,
        key: Key | None = None,
        symbol: str = "",
        tint: Colour | None = None,
        on: bool = False,
        enabled: bool = True,
        flat: bool = False,
    ) -> bool:
        if not self.has_controls:
            return False
        hot = enabled and self.hovers(rect)
        if on or hot or not flat:
            self.canvas.fill(rect, theme.SELECTED if on and enabled else theme.HOVER if hot else theme.RAISED, 6)
        ink = theme.FAINT if not enabled else theme.TEXT if on or hot or not flat else theme.MUTED
        if symbol:
            icon(self.canvas, symbol, (rect.left + 16 if label else rect.centerx, rect.centery), 12, tint or ink)
        if label:
            indent = 18 if symbol else 0
            centre = rect.centerx + indent / 2, rect.centery
            self.canvas.text(label, centre, ink, theme.BODY - 1, align=0.5, room=rect.w - indent - 10)
        tip = tip or (key.meaning if key else "")
        self.tip(rect, f"{tip}  ({key.name})" if key else tip)
        return enabled and (self.clicked(rect) or (key is not None and self.pressed(key)))

    def slider(self, name: Hashable, rect: FRect, share: float, tip: str, colour: Colour = theme.MUTED) -> float | None:
        """Returns the new share while the slider is dragged."""
        if not self.has_controls:
            return None
        track = FRect(rect.left + 6, rect.centery - 2, rect.w - 12, 4)
        self.canvas.fill(track, theme.HOVER, 2)
        self.canvas.fill(FRect(track.topleft, (track.w * share, track.h)), colour, 2)
        self.canvas.disc((track.left + track.w * share, track.centery), 6, theme.TEXT)
        self.tip(rect, tip)
        return pygame.math.clamp((self.mouse.x - track.left) / track.w, 0, 1) if self.dragged(name, rect) else None

    def panel(self, rect: FRect, title: str = "") -> FRect:
        """Returns the room below the title."""
        self.canvas.fill(rect, theme.PANEL, 10, theme.EDGE)
        self.canvas.text(title, (rect.left + 12, rect.top + 17), theme.MUTED, theme.SMALL, bold=True)
        return FRect(rect.left + 12, rect.top + 32, rect.w - 24, rect.h - 32 - GAP)

    @contextmanager
    def scrolling(self, name: Hashable, rect: FRect, height: float, wanted: FRect | None = None) -> Iterator[float]:
        """Clips to `rect` what is taller than it, with a scroll bar to its right. Yields the top of the content.

        `wanted` is a part of the content, which is scrolled into view whenever it changes.
        """
        if (spare := height - rect.h) <= 0.5:
            yield rect.top
            return
        self.out_of_view = max(self.out_of_view, spare)
        offset, followed = self._earlier_scrolls.get(name, (0.0, None))
        if wanted and wanted != followed:
            offset = min(wanted.top, max(offset, wanted.bottom - rect.h))
        if wheel := self.scrolled(rect.inflate(2 * GAP, 0)):
            offset, self.controls.wheel = offset - _WHEEL_STEP * wheel, 0.0
        track = FRect(rect.right + 4, rect.top, 4, rect.h)
        if self.dragged(name, track.inflate(8, 0)):
            offset = (self.mouse.y - track.top) / track.h * height - rect.h / 2
        self._scrolls[name] = (offset := round(max(0, min(spare, offset)))), wanted
        thumb = FRect(track.topleft, (track.w, min(track.h, max(16, track.h * rect.h / height))))
        self.canvas.fill(track, theme.RAISED, 2)
        self.canvas.fill(thumb.move(0, (track.h - thumb.h) * min(1, offset / spare)), theme.MUTED, 2)
        was_covered, shown = self._covered, rect.inflate(GAP, 0)
        self._covered = was_covered or not shown.collidepoint(self.mouse)
        with self.canvas.clipped(shown):
            yield rect.top - offset
        self._covered = was_covered

    def paragraph(self, text: str, rect: FRect, colour: Colour = theme.MUTED, size: int = theme.SMALL) -> None:
        """It scrolls if it has too little room."""
        lines = self.canvas.wrap(text, rect.w, size)
        with self.scrolling((rect.topleft, text), rect, len(lines) * _LINE) as top:
            for index, line in enumerate(lines):
                if rect.top - _LINE < (y := top + (index + 0.5) * _LINE) < rect.bottom + _LINE:
                    self.canvas.text(line, (rect.left, y), colour, size)

    def paragraph_height(self, text: str, width: float, size: int = theme.SMALL) -> float:
        return len(self.canvas.wrap(text, width, size)) * _LINE

    def _draw_tip(self) -> None:
        lines = self.canvas.wrap(self._tip, _TIP_WIDTH, theme.SMALL)
        width = min(_TIP_WIDTH, max(self.canvas.measure(line, theme.SMALL) for line in lines)) + 1
        rect = FRect(self.mouse + Vector2(14, 18), (width + 2 * GAP, len(lines) * _LINE + 10))
        if rect.bottom > self.canvas.rect.bottom:
            rect.bottom = self.mouse.y - GAP
        rect.clamp_ip(self.canvas.rect.inflate(-GAP, -GAP))
        self.canvas.fill(rect, theme.RAISED, 6, theme.FAINT)
        self.paragraph(self._tip, rect.inflate(-2 * GAP, -9), theme.TEXT)


class Strip:
    """Lays widgets out along a strip, from either end."""

    def __init__(self, gui: Gui, rect: FRect, gap: float = GAP / 2) -> None:
        self._gui = gui
        self._gap = gap
        self.rest = FRect(rect.left, round(rect.centery - theme.CONTROL / 2), rect.w, theme.CONTROL)

    def take(self, width: float, *, right: bool = False) -> FRect:
        place = FRect(self.rest.right - width if right else self.rest.left, self.rest.top, width, self.rest.h)
        self.rest.w -= width + self._gap
        self.rest.left += 0 if right else width + self._gap
        return place

    def button(
        self,
        label: str = "",
        tip: str = "",
        *,
        key: Key | None = None,
        symbol: str = "",
        on: bool = False,
        enabled: bool = True,
        right: bool = False,
    ) -> bool:
        place = self.take(self._gui.button_width(label, symbol), right=right)
        return self._gui.button(place, label, tip, key=key, symbol=symbol, on=on, enabled=enabled)
