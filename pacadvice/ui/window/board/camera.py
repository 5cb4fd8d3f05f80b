"""How closely the board is seen, and which part: it follows Pac-Man until the user drags it elsewhere."""

from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.game.maze import Maze
from pacadvice.ui.window.board.geometry import LARGEST_CELL, Board, cell_size, extent
from pacadvice.ui.window.board.walls import walls
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui

_CLOSE_UP = 40  # points for a cell
_LADDER = (6, 9, 13, 18, 24, 32, 40, 52, LARGEST_CELL, 84)
_LARGEST_SHEET = 2800  # pixels, as the whole maze is drawn at once
_TAKEN_IN_AT_A_GLANCE = 320  # cells
_MAP = 96
_INSET = 6  # of what floats over a close-up


class Camera:
    def __init__(self, smallest_cell: float) -> None:
        self._smallest_cell = smallest_cell  # below which it starts with a close-up
        self._size: float | None = None  # as the user has set it; 0 for the whole maze
        self._focus: Point | None = None
        self._grab: tuple[Vector2, Point] | None = None

    def board(self, maze: Maze, room: FRect, scale: float, follow: Point) -> Board:
        whole = cell_size(maze, room.w, room.h)
        knotted = whole < self._smallest_cell and maze.height * maze.width > _TAKEN_IN_AT_A_GLANCE
        wanted = self._size if self._size is not None else min(_CLOSE_UP, room.h // 11) * knotted
        size = max(whole, min(wanted, _LARGEST_SHEET / scale // max(extent(maze))))
        return Board.placed(maze, size, room, self._focus or follow)

    def listen(self, gui: Gui, board: Board, *, wheel: bool = True) -> None:
        """Call it after all else that takes clicks on the board."""
        if turned := gui.scrolled(board.rect) if wheel else 0:
            self._zoom(board, turned > 0)
        if _is_cropped(board) and gui.dragged("board", board.rect):
            start, focus = self._grab = self._grab or (gui.mouse, board.place_at(board.rect.center))
            if (moved := (gui.mouse - start) / board.size).length() > 0.2:
                self._focus = focus[0] - moved.y, focus[1] - moved.x
        else:
            self._grab = None

    def controls(self, board: Board, room: FRect) -> FRect:
        inset = _INSET * _is_cropped(board)
        corner = min(room.right - inset, board.rect.right + 28 + theme.GAP), board.rect.top + inset
        return FRect(0, 0, *((88, 110) if self._focus else (28, 82))).move_to(topright=corner)

    def draw_controls(self, gui: Gui, board: Board, room: FRect, follow: Point) -> None:
        """In the room's top right corner; with a map, while the maze is not all in view."""
        cropped = _is_cropped(board)
        place = FRect(0, 0, 28, 26).move_to(topright=self.controls(board, room).topright)
        if gui.button(place, tip="Zoom in; the wheel does too", symbol="plus"):
            self._zoom(board, closer=True)
        if gui.button(place.move(0, 28), tip="Zoom out", symbol="minus", enabled=cropped):
            self._zoom(board, closer=False)
        if gui.button(place.move(0, 56), key=keys.CLOSE_UP, symbol="frame", on=cropped):
            self._size, self._focus = 0 if cropped else max(_CLOSE_UP, 1.4 * board.size // 1), None
        if self._focus and cropped:
            again = FRect(0, place.top + 84, 88, 26).move_to(right=place.right)
            self._focus = None if gui.button(again, "Follow him", "Let the camera follow Pac-Man") else self._focus
        if cropped:
            _draw_map(gui, board, follow)

    def _zoom(self, board: Board, closer: bool) -> None:
        beyond = [size for size in _LADDER if (size > board.size if closer else size < board.size)]
        self._size = (min(beyond, default=board.size) if closer else max(beyond, default=0)) or 0


def _is_cropped(board: Board) -> bool:
    return board.area[2] > board.view[2] + 1 or board.area[3] > board.view[3] + 1


def _draw_map(gui: Gui, board: Board, pacman: Point) -> None:
    """In the bottom corner that is farther from him."""
    seen, canvas = board.rect, gui.canvas
    room = FRect(0, 0, _MAP, _MAP).move_to(bottomleft=seen.bottomleft + Vector2(_INSET, -_INSET))
    if board.centre(pacman).x < seen.centerx - board.size:
        room.right = seen.right - _INSET
    small = Board.fit(board.maze, room)
    canvas.fill(small.rect.inflate(8, 8), theme.GROUND, 6, theme.FAINT)
    canvas.paste(walls(small.at_origin, canvas.scale), small.area[:2])
    corners = (seen.topleft, seen.topright, seen.bottomright, seen.bottomleft, seen.topleft)
    canvas.path([small.centre(board.place_at(corner)) for corner in corners], theme.MUTED)
    canvas.disc(small.centre(pacman), 3, theme.PACMAN)
