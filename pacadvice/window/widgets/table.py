"""A table that scrolls."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui

_LINE = 36


class ListColumn(NamedTuple):
    """A column of a ScrollingTable."""

    heading: str
    share: float  # of the table's width
    align: float = 0.0


class ScrollingTable:
    """Rows of text under headings, with a scroll bar."""

    def __init__(self, columns: Sequence[ListColumn]) -> None:
        self._columns = columns
        self._first = 0

    def lines(self, gui: Gui, rect: FRect, count: int) -> Iterator[tuple[int, FRect]]:
        """Draws the headings and the scroll bar, and yields the number and place of each line in view."""
        self.write(gui, FRect(rect.topleft, (rect.w - 10, 28)), [c.heading for c in self._columns], heading=True)
        body = FRect(rect.left, rect.top + 28, rect.w - 10, rect.h - 28)
        fitting = int(body.h // _LINE)
        spare = max(0, count - fitting)
        self._first += gui.step_between(keys.UP, keys.DOWN) - round(2 * gui.scrolled(rect))
        if spare:
            track = FRect(rect.right - 6, body.top, 6, body.h)
            if gui.dragged("table", track.inflate(8, 0)):
                self._first = round((gui.mouse.y - track.top) / track.h * count - fitting / 2)
        self._first = max(0, min(spare, self._first))
        if spare:
            thumb = FRect(track.left, 0, track.w, max(24, track.h * fitting / count))
            gui.canvas.fill(thumb.move_to(top=track.top + (track.h - thumb.h) * self._first / spare), theme.FAINT, 3)
        for index in range(self._first, min(count, self._first + fitting)):
            place = FRect(body.left, body.top + (index - self._first) * _LINE, body.w, _LINE)
            gui.canvas.fill(FRect(place.topleft, (place.w, 1)), theme.EDGE)
            yield index, place

    def cell(self, line: FRect, column: int) -> FRect:
        left = line.left + line.w * sum(c.share for c in self._columns[:column])
        return FRect(left + 8, line.top, line.w * self._columns[column].share - 16, line.h)

    def write(self, gui: Gui, line: FRect, texts: Sequence[str], *, heading: bool = False, muted: bool = False) -> None:
        colour, size = (theme.MUTED if heading or muted else theme.TEXT, theme.SMALL if heading else theme.BODY - 1)
        for index, (column, text) in enumerate(zip(self._columns, texts, strict=False)):
            cell = self.cell(line, index)
            if gui.canvas.measure(text, size) > cell.w:
                gui.label(text, cell, colour, size)
            else:
                gui.canvas.text(
                    text, (cell.left + column.align * cell.w, cell.centery), colour, size, align=column.align
                )
