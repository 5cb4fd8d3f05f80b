"""Any world as a table: its variables down the side, a column for each step, and the changes marked."""

from collections.abc import Mapping, Sequence
from typing import Any

from pygame import FRect, Vector2

from pacadvice.drawing import regions
from pacadvice.drawing.regions import ScreenRegions
from pacadvice.drawing.board.painter import BoardState, WorldPainter, draw_tag
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import GAP, Colour
from pacadvice.worlds.world import AnyWorld

_ROW = 24
_COLUMN = 56
_PAST_STEPS = 12
_MOST_ROWS = 40  # in a figure


class TablePainter(WorldPainter):
    """Draws a world that has no board."""

    def __init__(self, world: AnyWorld) -> None:
        self._rows = world.variables
        self._first_row = 0

    def regions(self, area: FRect, share: float, large_panels: bool) -> ScreenRegions:
        caption, rest, toolbar, _, _, transport = regions.without_panels(area)
        table = regions.cut(rest, "left", round(rest.w * (0.3 if large_panels else 0.44)), GAP)
        moves = regions.cut(rest, "top", regions.MOVES_SIZE[1], GAP)
        return ScreenRegions(caption, table, toolbar, moves, rest, transport)

    def whole_size(self, state: Any, cell: float = 40, width: float = 560) -> tuple[float, float]:
        return width, 64 + _ROW * min(_MOST_ROWS, len(self._rows(state)))

    def draw(self, gui: Gui, room: FRect, shown: BoardState) -> str | None:
        past = [position.state for position in shown.history[-_PAST_STEPS:]]
        future, colour = self._future(shown), self._colour(shown)
        title = "VARIABLES, AND THE BEST LINE" if colour == theme.CHOSEN and future and room.w > 320 else "VARIABLES"
        inside, canvas = gui.panel(room, title), gui.canvas
        names = self._rows(past[-1])
        left = min(inside.w * 0.4, max(canvas.measure(name, theme.SMALL) for name in names) + 16)
        recent = [self._rows(state) for state in [*past, *future]]
        widest = max(canvas.measure(text, theme.SMALL, bold=True) for rows in recent for text in rows.values())
        width = min(max(_COLUMN, widest + 16), (inside.w - left) / 2)
        fitting, now = int((inside.w - left) // width), len(recent) - len(future) - 1
        last = (
            min(len(recent), now + (fitting - 1 if fitting > 3 else fitting)) if colour == theme.CHOSEN else len(recent)
        )
        self._first_row -= round(gui.scrolled(room)) if shown.zooms else 0
        rows = int(inside.h // _ROW) - 1
        self._first_row = max(0, min(len(names) - rows, self._first_row))
        others = [self._rows(shown.history[0].state), *recent] if len(names) > rows else []
        changing_first = sorted(names, key=lambda name: all(other.get(name) == names[name] for other in others))
        visible = changing_first[self._first_row :][:rows]
        for row, name in enumerate(visible, 1):
            canvas.text(name, (inside.left, inside.top + (row + 0.5) * _ROW), theme.MUTED, theme.SMALL, room=left - 8)
        for column, index in enumerate(range(max(0, last - fitting), last)):
            place = FRect(inside.left + left + column * width, inside.top, width - 4, _ROW * (len(visible) + 1))
            if index == now:
                canvas.fill(place.inflate(2, 2), theme.RAISED, 6)
            heading = "now" if index == now else f"{index - now:+}"
            ink = colour if index > now else theme.TEXT if index == now else theme.MUTED
            canvas.text(heading, (place.centerx, place.top + _ROW / 2), ink, theme.SMALL, bold=True, align=0.5)
            _draw_column(gui, place, visible, recent[max(0, index - 1)], recent[index], ink)
        if len(names) > rows and not shown.tag:
            more = f"{len(names) - rows} more: scroll"
            canvas.text(more, (room.right - 12, room.top + 17), theme.MUTED, theme.SMALL, align=1)
        if shown.tag:
            draw_tag(gui, Vector2(room.right - 60, room.top + 17), room, *shown.tag)
        return None

    @staticmethod
    def _future(shown: BoardState) -> Sequence[Any]:
        if shown.trail:
            return [*shown.line[1:], *shown.trail[1:]]
        if shown.line or not shown.signs or "tree" in shown.signs.hidden:
            return shown.line[1:]
        return shown.signs.snapshot.states(shown.signs.snapshot.best_line(shown.signs.focus)[1:])

    @staticmethod
    def _colour(shown: BoardState) -> Colour:
        return shown.trail_colour if shown.trail else theme.TREE if shown.line else theme.CHOSEN


def _draw_column(
    gui: Gui, rect: FRect, names: Sequence[str], before: Mapping[str, str], now: Mapping[str, str], ink: Colour
) -> None:
    for row, name in enumerate(names, 1):
        cell, text = FRect(rect.left, rect.top + row * _ROW + 1, rect.w, _ROW - 2), now.get(name, "")
        if changed := text != before.get(name, ""):
            gui.canvas.fill(cell, theme.mix(theme.PANEL, ink, 0.28), 5)
        colour = theme.TEXT if changed or ink == theme.TEXT else theme.MUTED
        gui.canvas.text(text, cell.center, colour, theme.SMALL, bold=changed, align=0.5, room=cell.w - 4)
