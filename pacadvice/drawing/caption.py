"""A view's caption on the canvas: one line if it fits, or else several in smaller letters."""

from pygame import FRect

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.gui import Gui
from pacadvice.views.view import Caption

_LINE = 14
_MOST_LINES = 5  # a longer caption scrolls
_SIDE = 12


def _lines(canvas: Canvas, caption: Caption, width: float) -> tuple[tuple[str, ...], int]:
    lines = canvas.wrap(caption.text, width - 2 * _SIDE)
    return (
        (canvas.wrap(caption.text, width - 2 * _SIDE, theme.SMALL), theme.SMALL) if lines[1:] else (lines, theme.BODY)
    )


def caption_height(canvas: Canvas, caption: Caption, width: float) -> float:
    return _LINE * min(_MOST_LINES, len(_lines(canvas, caption, width)[0])) + 4


def draw_caption(gui: Gui, rect: FRect, caption: Caption) -> None:
    canvas, (lines, size) = gui.canvas, _lines(gui.canvas, caption, rect.w)
    height = _LINE * len(lines)
    room = FRect(0, 0, rect.w - 2 * _SIDE, min(height, max(2 * _LINE, rect.h - 4))).move_to(center=rect.center)
    if caption.banner:
        width = max(canvas.measure(line, size) for line in lines) if height <= room.h else room.w
        banner = FRect(0, 0, width + 2 * _SIDE, max(26, room.h + 4)).move_to(center=rect.center)
        canvas.fill(banner, theme.mix(theme.GROUND, theme.PRUNED, 0.2), 6, theme.PRUNED)
    with gui.scrolling(caption.text, room, height) as top:
        for index, line in enumerate(lines):
            canvas.text(line, (room.centerx, top + (index + 0.5) * _LINE), size=size, align=0.5)
