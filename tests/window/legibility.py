"""Notes each line that is written on pixels, to find text that is cut, overlaps or cannot be reached."""

import itertools
from contextlib import contextmanager
from typing import NamedTuple
from unittest import mock

from pygame import FRect

from pacadvice.drawing import fonts, theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.pixel_canvas import PixelCanvas


class Line(NamedTuple):
    text: str
    ink: FRect
    canvas: PixelCanvas
    visible: FRect  # the part of the canvas that could be drawn on
    reachable: FRect  # that, with all that can be scrolled into it
    is_shortened: bool


@contextmanager
def lines_written():
    """Yields a list that grows by a Line for each."""
    write, scrolling, lines, contents = Canvas.text, Gui.scrolling, [], []

    def noted(canvas, text, at, colour=theme.TEXT, size=theme.BODY, *, bold=False, align=0.0, **options):
        width = write(canvas, text, at, colour, size, bold=bold, align=align, **options)
        if text.strip() and isinstance(canvas, PixelCanvas):
            ink = FRect(at[0] - align * width, at[1] - 0.4 * size, width, 0.9 * size)
            visible = FRect(*(length / canvas.scale for length in canvas.surface.get_clip())).move(canvas.rect.topleft)
            reachable = FRect(visible.left, contents[-1].top, visible.w, contents[-1].h) if contents else visible
            whole = fonts.fitted(text, round(size * canvas.scale), bold, 10**6)
            is_shortened = width < canvas.measure(whole, size, bold=bold) - 1
            lines.append(Line(text, ink, canvas, visible, reachable, is_shortened))
        return width

    @contextmanager
    def scrolled(gui, name, rect, height, wanted=None):
        with scrolling(gui, name, rect, height, wanted) as top:
            contents.append(FRect(rect.left, top, rect.w, max(rect.h, height)))
            yield top
            contents.pop()

    with mock.patch.object(Canvas, "text", noted), mock.patch.object(Gui, "scrolling", scrolled):
        yield lines


def overlaps(lines):
    seen = [(line.text, line.ink.clip(line.visible)) for line in lines]
    return [(a, b) for (a, one), (b, other) in itertools.combinations(seen, 2) if one.colliderect(other)]


def unreadable(lines):
    cut = [line.text for line in lines if line.is_shortened or not line.reachable.inflate(3, 3).contains(line.ink)]
    return cut + overlaps(lines)
