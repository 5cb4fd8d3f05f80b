"""The zoom and the part of the board that is in view."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.drawing import keys, theme
from pacadvice.drawing.board.geometry import LARGEST_CELL, BoardGeometry, cell_size, extent
from pacadvice.drawing.board.sprites import walls
from pacadvice.drawing.canvas import Canvas, Medium
from pacadvice.drawing.gui import Gui
from pacadvice.game.maze import Cell, Maze

_CLOSE_UP = 40  # points for a cell
_ZOOM_LEVELS = (6, 9, 13, 18, 24, 32, 40, 52, LARGEST_CELL, 84)
_LARGEST_IMAGE = 2800  # pixels, as the whole maze is drawn at once
_SMALL_MAZE = 320  # cells; such a maze never starts with a close-up
_MAP = 112
_BUTTON = 28, 26
BUTTONS_WIDTH = _BUTTON[0]
_INSET = 6


class MapMarks(NamedTuple):
    """What the small map shows besides the walls."""

    player: Point
    items: frozenset[Cell]
    opponents: Sequence[tuple[Cell, theme.Colour]]


class Camera:
    """Follows the player until the user drags it elsewhere. Its buttons always lie outside the board."""

    def __init__(self, smallest_cell: float) -> None:
        self.smallest_cell = smallest_cell  # below which it starts with a close-up
        self._size: float | None = None  # of a cell, as the user has set it; 0 for the whole maze
        self._focus: Point | None = None
        self._drag_start: tuple[Vector2, Point] | None = None

    def geometry(self, maze: Maze, room: FRect, scale: float, player: Point, *, has_controls: bool) -> BoardGeometry:
        board = self._place(maze, room, scale, player)
        if not has_controls or _has_room_beside(board, room) or board.rect.top - _BUTTON[1] - _INSET >= room.top:
            return board
        return self._place(maze, FRect(room.topleft, (room.w - _BUTTON[0] - theme.GAP, room.h)), scale, player)

    def _place(self, maze: Maze, room: FRect, scale: float, player: Point) -> BoardGeometry:
        whole, wanted = cell_size(maze, room.w, room.h), self._size
        if wanted is None:
            too_fine = whole < self.smallest_cell and maze.height * maze.width > _SMALL_MAZE
            wanted = min(_CLOSE_UP, room.h // 11) if too_fine else 0
        size = max(whole, min(wanted, _LARGEST_IMAGE / scale // max(extent(maze))))
        return BoardGeometry.placed(maze, size, room, self._focus or player)

    def handle_input(self, gui: Gui, board: BoardGeometry, *, wheel: bool = True) -> None:
        """Call this after everything else that takes clicks on the board."""
        if wheel and (notches := gui.scrolled(board.rect)):
            gui.defer(self._zoom, board, notches > 0)
        if _is_cropped(board) and gui.dragged("board", board.rect):
            start, focus = self._drag_start = self._drag_start or (gui.mouse, board.point_at(board.rect.center))
            if (moved := (gui.mouse - start) / board.size).length() > 0.2:
                self._focus = focus[0] - moved.y, focus[1] - moved.x
        else:
            self._drag_start = None

    def map_rects(self, board: BoardGeometry, player: Point) -> list[FRect]:
        """Returns the place of the small map, if one lies over the board."""
        return [_map_geometry(board, player).rect.inflate(8, 8)] if _is_cropped(board) else []

    def draw_controls(self, gui: Gui, board: BoardGeometry, room: FRect, marks: MapMarks) -> None:
        """Draws the buttons, and a map while the maze is not all in view. No zoom moves the first of them."""
        (width, height), cropped, corner = _BUTTON, _is_cropped(board), Vector2(room.topright)
        step = Vector2(0, height + 2) if _has_room_beside(board, room) else Vector2(-width - 2, 0)
        closer, farther, whole, follow = (FRect((0, 0), _BUTTON).move_to(topright=corner + n * step) for n in range(4))
        if gui.button(closer, tip="Zoom in; the wheel does too", symbol="plus"):
            gui.defer(self._zoom, board, True)
        if gui.button(farther, tip="Zoom out", symbol="minus", enabled=cropped):
            gui.defer(self._zoom, board, False)
        if gui.button(whole, key=keys.CLOSE_UP, symbol="frame", on=cropped):
            self._size, self._focus = 0 if cropped else max(_CLOSE_UP, 1.4 * board.size // 1), None
        if (
            cropped
            and self._focus
            and gui.button(follow, tip="Follow the player again", symbol="diamond", tint=theme.PACMAN)
        ):
            self._focus = None
        if cropped:
            _draw_map(gui, board, marks)

    def _zoom(self, board: BoardGeometry, closer: bool) -> None:
        if closer:
            self._size = min((size for size in _ZOOM_LEVELS if size > board.size), default=board.size)
        else:
            self._size = max((size for size in _ZOOM_LEVELS if size < board.size), default=0)


def _has_room_beside(board: BoardGeometry, room: FRect) -> bool:
    return board.rect.right + _BUTTON[0] + theme.GAP <= room.right + 1


def _is_cropped(board: BoardGeometry) -> bool:
    return board.area[2] > board.view[2] + 1 or board.area[3] > board.view[3] + 1


def _map_geometry(board: BoardGeometry, player: Point) -> BoardGeometry:
    """The map goes in the bottom corner that is farther from the player."""
    seen = board.rect
    room = FRect(0, 0, _MAP, _MAP).move_to(bottomleft=seen.bottomleft + Vector2(_INSET, -_INSET))
    if board.centre(player).x < seen.centerx - board.size:
        room.right = seen.right - _INSET
    return BoardGeometry.fit(board.maze, room)


@lru_cache(maxsize=2)
def _map_ground(small: BoardGeometry, medium: Medium, items: frozenset[Cell]) -> Canvas:
    canvas, side = walls(small, medium).copy(), max(1.0, min(2.0, small.size / 2))
    for cell in sorted(items):
        canvas.fill(FRect(0, 0, side, side).move_to(center=small.centre(cell)), theme.PILL)
    return canvas


def _draw_map(gui: Gui, board: BoardGeometry, marks: MapMarks) -> None:
    seen, canvas, small = board.rect, gui.canvas, _map_geometry(board, marks.player)
    canvas.fill(small.rect.inflate(8, 8), theme.GROUND, 6, theme.FAINT)
    canvas.paste(_map_ground(small.at_origin, canvas.medium, marks.items), small.area[:2])
    corners = (seen.topleft, seen.topright, seen.bottomright, seen.bottomleft, seen.topleft)
    canvas.path([small.centre(board.point_at(corner)) for corner in corners], theme.MUTED)
    for point, colour in [*marks.opponents, (marks.player, theme.PACMAN)]:
        canvas.disc(small.centre(point), 3, colour)
