"""Where the parts of a screen go: a wide maze above the panels, a tall one beside them."""

from typing import NamedTuple

from pygame import FRect

from pacadvice.drawing.board.geometry import cell_size, extent
from pacadvice.drawing.theme import GAP
from pacadvice.game.maze import Maze

MOVES_SIZE = 400, 200
_SHORT_MOVES, _SHORTEST_MOVES = 152, 120  # their height where another panel needs the room; the last has no footer
_CAPTION, _TOOLBAR, _TRANSPORT = 32, 40, 56


class ScreenRegions(NamedTuple):
    """The rectangles of a screen's parts."""

    caption: FRect
    board: FRect
    toolbar: FRect
    moves: FRect
    side: FRect  # the tree, or what a mode puts there
    transport: FRect


def cut(rect: FRect, side: str, length: float, gap: float = 0) -> FRect:
    """Takes a strip off one side of `rect`, which shrinks."""
    across = side in ("left", "right")
    strip = FRect(0, 0, *((length, rect.h) if across else (rect.w, length)))
    corner, opposite = ("topleft", "bottomright") if side in ("left", "top") else ("bottomright", "topleft")
    setattr(strip, corner, getattr(rect, corner))
    fixed = getattr(rect, opposite)
    rect.size = (rect.w - length - gap, rect.h) if across else (rect.w, rect.h - length - gap)
    setattr(rect, opposite, fixed)
    return strip


def without_panels(area: FRect) -> ScreenRegions:
    rest = area.inflate(-2 * GAP, 0)
    caption, transport = cut(rest, "top", _CAPTION), cut(rest, "bottom", _TRANSPORT)
    toolbar = cut(rest, "bottom", _TOOLBAR)
    return ScreenRegions(caption, rest, toolbar, FRect(), FRect(), transport)


def with_panels(area: FRect, maze: Maze, share: float, *, large_panels: bool = False) -> ScreenRegions:
    """`share` is the panels' part of the height below a wide maze. `large_panels` gives them the larger one."""
    caption, rest, toolbar, _, _, transport = without_panels(area)
    panel_height = round(rest.h * 0.62) if large_panels else max(MOVES_SIZE[1], round(rest.h * share))
    widest_board = rest.w * 0.36 if large_panels else rest.w - MOVES_SIZE[0] - 6 * GAP
    if cell_size(maze, rest.w, rest.h * (0.38 if large_panels else 0.62)) >= cell_size(maze, widest_board, rest.h):
        rest.h += toolbar.h
        side = cut(rest, "bottom", panel_height)
        toolbar = cut(rest, "bottom", _TOOLBAR)
        return ScreenRegions(caption, rest, toolbar, cut(side, "left", MOVES_SIZE[0], GAP), side, transport)
    board = cut(rest, "left", round(cell_size(maze, widest_board, rest.h) * extent(maze)[0]) + 2 * GAP, GAP)
    return ScreenRegions(caption, board, toolbar, cut(rest, "top", MOVES_SIZE[1], GAP), rest, transport)


def below_a_caption(regions: ScreenRegions, height: float) -> ScreenRegions:
    """Lets the caption grow to this height, at the cost of what lies right under it. No control moves."""
    if (extra := height - regions.caption.h) <= 0:
        return regions
    caption, *others = map(FRect, regions)
    for part in others:
        if part.top == caption.bottom:
            cut(part, "top", extra)
    caption.h = height
    return ScreenRegions(caption, *others)


def with_short_moves(regions: ScreenRegions, needed: float = 0) -> ScreenRegions:
    """Where the panels form a column, the moves give up their spare room, if the rest then has the height needed."""
    column = regions.moves.union(regions.side)
    height = min(_SHORT_MOVES, column.h - GAP - needed)
    if regions.moves.left != regions.side.left or height < _SHORTEST_MOVES:
        return regions
    return regions._replace(moves=cut(column, "top", height, GAP), side=column)
