"""Where a maze's cells are in the window."""

from dataclasses import dataclass
from functools import lru_cache

from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.game.maze import OFFSET, Cell, Maze, Move
from pacadvice.ui.window.kit.canvas import Box

_LARGEST_CELL = 64
_CLOSE_UP = 640


@lru_cache(maxsize=8)
def margin(maze: Maze) -> int:
    """A maze without a border is drawn with one."""
    return int(any(row in (0, maze.height - 1) or column in (0, maze.width - 1) for row, column in maze.floor))


def extent(maze: Maze) -> tuple[int, int]:
    """Columns and rows as drawn."""
    return maze.width + 2 * margin(maze), maze.height + 2 * margin(maze)


def cell_size(maze: Maze, width: float, height: float) -> float:
    columns, rows = extent(maze)
    size = min(width / columns, height / rows, _LARGEST_CELL)
    return float(int(size)) if size >= 6 else size  # whole points keep lines even


def direction(move: Move) -> Vector2:
    return Vector2(OFFSET[move][::-1])


@dataclass(frozen=True)
class Board:
    maze: Maze
    area: Box
    size: float  # of a cell
    _first: tuple[float, float]  # the centre of cell (0, 0)

    @classmethod
    def fit(cls, maze: Maze, room: FRect) -> "Board":
        return cls._centred(maze, cell_size(maze, room.w, room.h), Vector2(room.center))

    @classmethod
    def close_up(cls, maze: Maze, room: FRect, cell: Cell) -> "Board":
        """Where the whole maze would be tiny: a larger board, to be clipped to `room`, with `cell` in view."""
        size = max(cell_size(maze, room.w, room.h), cell_size(maze, min(room.w, _CLOSE_UP), _CLOSE_UP))
        board = cls._centred(maze, size, Vector2(room.center))
        slack = max(0, (board.rect.h - room.h) / 2)
        shift = (room.centery - board.centre(cell).y + size) // (2 * size) * 2 * size
        return cls._centred(maze, size, room.center + Vector2(0, max(-slack, min(slack, shift))))

    @classmethod
    def _centred(cls, maze: Maze, size: float, centre: Vector2) -> "Board":
        columns, rows = extent(maze)
        left, top = round(centre.x - size * columns / 2), round(centre.y - size * rows / 2)
        inset = (margin(maze) + 0.5) * size
        return cls(maze, (left, top, size * columns, size * rows), size, (left + inset, top + inset))

    @property
    def rect(self) -> FRect:
        return FRect(self.area)

    def centre(self, cell: Cell) -> Vector2:
        return Vector2(self._first[0] + cell[1] * self.size, self._first[1] + cell[0] * self.size)

    def square(self, cell: Cell) -> FRect:
        return FRect(0, 0, self.size, self.size).move_to(center=self.centre(cell))

    def cell_at(self, point: Point) -> Cell:
        return round((point[1] - self._first[1]) / self.size), round((point[0] - self._first[0]) / self.size)
