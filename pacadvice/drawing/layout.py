"""Where each word, symbol and button of a panel goes, for a given width. No text is cut: it wraps."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pygame import FRect

from pacadvice.drawing import fonts, theme
from pacadvice.views.blocks import Block, Choice, Choices, Formula, Plot, Row, Sentence, Table, TableCell, Tone

LEAST_PLOT = 96  # in height

_BETWEEN_BLOCKS = 4
_LEAST_BAR = 48  # in width
_MARK = 12  # the side of a compact choice
_BUTTON = 22  # the height of any other


class Words(NamedTuple):
    text: str
    x: float
    y: float  # of the middle of the line
    tone: Tone
    size: int
    is_bold: bool = False
    align: float = 0.0


class Symbol(NamedTuple):
    name: str
    x: float
    y: float
    tone: Tone
    size: float


class Bar(NamedTuple):
    rect: FRect
    parts: tuple[tuple[float, Tone], ...]


class PanelLayout(NamedTuple):
    """Places from the top left corner of a panel's content."""

    marks: list[Words | Symbol | Bar]
    rows: list[tuple[FRect, Row]]  # only those that are marked, or can be pointed at
    choices: list[tuple[FRect, Choice]]
    plots: list[tuple[FRect, Plot]]
    height: float
    headings_end: float = 0  # where the rows begin, if the content ends in a table with headings

    @property
    def current(self) -> FRect | None:
        return next((rect for rect, row in self.rows if row.is_current), None)

    def between(self, top: float, bottom: float) -> "PanelLayout":
        """Returns the part that begins between two heights, as a layout of its own."""
        return PanelLayout(
            [
                _moved(mark, -top)
                for mark in self.marks
                if top <= (mark.rect.top if isinstance(mark, Bar) else mark.y) < bottom
            ],
            [(rect.move(0, -top), row) for rect, row in self.rows if top <= rect.centery < bottom],
            [(rect.move(0, -top), choice) for rect, choice in self.choices if top <= rect.centery < bottom],
            [(rect.move(0, -top), plot) for rect, plot in self.plots if top <= rect.centery < bottom],
            bottom - top,
        )


@lru_cache(maxsize=64)
def lay_out(blocks: tuple[Block, ...], width: float, size: int, scale: float, spare: float = 0) -> PanelLayout:
    """`spare` is a height to use up, by a taller plot or looser rows."""
    return _Typesetter(width, size, scale).set(blocks, spare)


def fitting_layout(blocks: tuple[Block, ...], room: FRect, sizes: Sequence[int], scale: float) -> PanelLayout:
    """Returns the layout in the first of these sizes of text that needs no scrolling, or else in the last."""
    for size in sizes:
        if (layout := lay_out(blocks, room.w, size, scale)).height <= room.h:
            return lay_out(blocks, room.w, size, scale, math.floor(room.h - layout.height))
    return layout


class _Typesetter:
    """Places blocks one below the other."""

    def __init__(self, width: float, size: int, scale: float) -> None:
        self._width, self._size, self._scale = width, size, scale
        self._small = max(theme.SMALL - 1, round(0.82 * size))  # for headings and footnotes
        self._gap = round(0.7 * size)  # between columns
        self._layout, self._y = PanelLayout([], [], [], [], 0), 0.0

    def set(self, blocks: tuple[Block, ...], spare: float) -> PanelLayout:
        rows = sum(len(block.rows) for block in blocks if isinstance(block, Table))
        padding = 1 + min(self._size // 3, spare // max(1, 2 * rows))
        for block in blocks:
            self._layout = self._layout._replace(headings_end=0)
            if isinstance(block, Table):
                self._table(block, padding)
            elif isinstance(block, Choices):
                self._choices(block)
            elif isinstance(block, Plot):
                self._layout.plots.append((FRect(0, self._y, self._width, LEAST_PLOT + spare), block))
                self._y += LEAST_PLOT + spare
            else:
                self._paragraph(block)
            self._y += 0 if isinstance(block, Sentence) and block.tone == "muted" else _BETWEEN_BLOCKS
        return self._layout._replace(height=self._y)

    def _measure(self, text: str, size: int, is_bold: bool = False) -> float:
        return fonts.width(text, round(size * self._scale), is_bold) / self._scale

    def _write(
        self, text: str, place: FRect, tone: Tone, size: int, is_bold: bool = False, align: float = 0.0
    ) -> list[Words]:
        """Returns the lines of a text, from the top of `place` down."""
        lines = fonts.wrapped(text, round(size * self._scale), is_bold, place.w * self._scale + 0.01) if text else ()
        x, height = place.left + align * place.w, _line_height(size)
        return [
            Words(line, x, place.top + (index + 0.5) * height, tone, size, is_bold, align)
            for index, line in enumerate(lines)
        ]

    def _paragraph(self, block: Sentence | Formula) -> None:
        tone: Tone = block.tone if isinstance(block, Sentence) else "tree"
        size = self._small if tone == "muted" else self._size
        lines = self._write(block.text, FRect(0, self._y, self._width, 0), tone, size)
        self._layout.marks.extend(lines)
        self._y += len(lines) * _line_height(size)

    def _choices(self, block: Choices) -> None:
        """The label is followed by the buttons, in as many lines as they need."""
        height, gap = (_MARK, 0) if block.is_compact else (_BUTTON, 2)
        label = self._write(
            block.label, FRect(0, self._y - 2, min(96, self._width / 2), 0), block.tone, theme.SMALL, True
        )
        left = min(96, self._width / 2) + 4 if label else 0
        place = FRect(left, self._y, 0, height)
        for choice in block.choices:
            width = (
                height + gap
                if choice.symbol
                else min(self._width - left, self._measure(choice.label, theme.SMALL) + 16)
            )
            if place.left + width > self._width and place.left > left:
                place = FRect(left, place.bottom + gap, 0, height)
            words = (
                []
                if choice.symbol
                else self._write(
                    choice.label, FRect(place.left, place.top + 3, width, 0), choice.tone, theme.SMALL, align=0.5
                )
            )
            place.size = width, max(place.h, len(words) * _line_height(theme.SMALL) + 6)
            self._layout.choices.append((FRect(place), choice))
            self._layout.marks.extend(words)
            place.left += width + gap
        self._layout.marks.extend(label)
        self._y = max(place.bottom, self._y + len(label) * _line_height(theme.SMALL) - 2)

    # Tables.

    def _table(self, table: Table, padding: float) -> None:
        widths = self._column_widths(table)
        if any(column.heading for column in table.columns):
            headings = Row(tuple(TableCell(column.heading, "muted") for column in table.columns))
            self._row(headings, table, widths, 0, self._small)
            self._layout = self._layout._replace(headings_end=self._y)
        for row in table.rows:
            self._row(row, table, widths, padding, self._size)

    def _text_size(self, cell: TableCell, size: int) -> int:
        return self._small if cell.bar and cell.tone == "muted" else size

    def _cell_width(self, cell: TableCell, text: str) -> float:
        symbol = self._size + (4 if text else 0) if cell.symbol else 0
        return symbol + self._measure(text, self._text_size(cell, self._size), cell.is_strong)

    def _column_widths(self, table: Table) -> list[float]:
        """Each column gets its longest word. What is left is shared out by what each lacks to need no wrapping."""
        whole = [row.cells for row in table.rows if len(row.cells) == len(table.columns)]
        least, most = [], []
        for index, column in enumerate(table.columns):
            # The last cell of a short row runs on over the other columns.
            cells = [own[index] for own in whole] + [
                row.cells[index] for row in table.rows if index + 1 < len(row.cells) < len(table.columns)
            ]
            floor = _LEAST_BAR if column.kind == "bar" else 0
            heading = [self._measure(word, self._small) for word in column.heading.split()]
            words = [self._cell_width(cell, self._longest_word(cell.text, column.kind)) for cell in cells]
            least.append(max(floor, *heading, *words, 0))
            most.append(
                max(
                    least[-1],
                    self._measure(column.heading, self._small),
                    *(self._cell_width(one, one.text) for one in cells),
                )
            )
        room = self._width - self._gap * (len(table.columns) - 1)
        if sum(least) > room:
            return _capped(least, room)
        if sum(most) > room:
            share = (room - sum(least)) / (sum(most) - sum(least))
            return [low + share * (high - low) for low, high in zip(least, most, strict=True)]
        kinds = [column.kind for column in table.columns]
        growing = [index for index, kind in enumerate(kinds) if kind == "bar"]
        growing = growing or [index for index, kind in enumerate(kinds) if kind == "number"] or [len(kinds) - 1]
        return [width + (room - sum(most)) / len(growing) * (index in growing) for index, width in enumerate(most)]

    def _longest_word(self, text: str, kind: str) -> str:
        is_one_figure = kind == "number" and len(text) <= 12
        return (
            text if is_one_figure else max(text.split(), key=lambda word: self._measure(word, self._size), default="")
        )

    def _row(self, row: Row, table: Table, widths: list[float], padding: float, size: int) -> None:
        left, parts = 0.0, []
        for index, (cell, column, width) in enumerate(zip(row.cells, table.columns, widths, strict=False)):
            runs_on = index + 1 == len(row.cells) < len(widths)
            place = FRect(left, 0, self._width - left if runs_on else width, 0)
            parts.append(self._cell(cell, place, size, 1.0 if column.kind == "number" and not runs_on else 0.0))
            left += width + self._gap
        height = max(_line_height(size), *(own for _, own in parts))
        for marks, own in parts:
            self._layout.marks.extend(_moved(mark, self._y + padding + (height - own) / 2) for mark in marks)
        if row.leads_to or row.is_current or row.tip:
            self._layout.rows.append((FRect(-4, self._y, self._width + 8, height + 2 * padding), row))
        self._y += height + 2 * padding

    def _cell(self, cell: TableCell, place: FRect, size: int, align: float) -> tuple[list[Words | Symbol | Bar], float]:
        """Returns the marks of a cell whose top is at 0, and its height."""
        size, indent = self._text_size(cell, size), self._size + 4 if cell.symbol else 0
        room = FRect(place.left + indent, 0, max(1, place.w - indent), 0)
        marks: list[Words | Symbol | Bar] = [*self._write(cell.text, room, cell.tone, size, cell.is_strong, align)]
        height: float = len(marks) * _line_height(size)
        if cell.symbol:
            height = max(height, _line_height(size))
            marks.append(
                Symbol(cell.symbol, place.left + self._size / 2, _line_height(size) / 2, cell.tone, 0.9 * size)
            )
        if cell.bar:
            thickness = round(self._size * (0.3 if cell.text else 0.6))
            marks.append(Bar(FRect(place.left, height, place.w, thickness), cell.bar))
            height += thickness + (1 if cell.text else 0)
        return marks, height


def _line_height(size: int) -> int:
    return round(1.3 * size)


def _capped(widths: list[float], room: float) -> list[float]:
    """Narrows the widest columns until all fit, so that only their words are broken."""
    for count, width in enumerate(sorted(widths)):
        if width * (len(widths) - count) > room:
            return [min(one, room / (len(widths) - count)) for one in widths]
        room -= width
    return widths


def _moved(mark: Words | Symbol | Bar, down: float) -> Words | Symbol | Bar:
    return mark._replace(rect=mark.rect.move(0, down)) if isinstance(mark, Bar) else mark._replace(y=mark.y + down)
