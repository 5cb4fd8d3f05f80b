"""Where a maze's cells are in the window."""

from dataclasses import dataclass
from functools import lru_cache

from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.drawing.canvas import Box, box
from pacadvice.game.maze import OFFSET, Cell, Maze, Move

LARGEST_CELL = 64


@lru_cache(maxsize=8)
def margin(maze: Maze) -> int:
    """A maze with open edges is drawn with a border, unless they are tunnels."""
    edges = (row in (0, maze.height - 1) or column in (0, maze.width - 1) for row, column in maze.floor)
    return int(not (maze.tunnels and min(maze.height, maze.width) > 2) and any(edges))


def extent(maze: Maze) -> tuple[int, int]:
    """Returns the columns and rows that are drawn."""
    return maze.width + 2 * margin(maze), maze.height + 2 * margin(maze)


def cell_size(maze: Maze, width: float, height: float) -> float:
    columns, rows = extent(maze)
    size = min(width / columns, height / rows, LARGEST_CELL)
    return float(int(size)) if size >= 6 else size  # whole points keep lines even


def direction(move: Move) -> Vector2:
    return Vector2(OFFSET[move][::-1])


@dataclass(frozen=True)
class BoardGeometry:
    """The place and size of a maze in the window. It converts between cells and points."""

    maze: Maze
    area: Box
    size: float  # of a cell
    view: Box  # the part of the window in which it is seen

    @classmethod
    def fit(cls, maze: Maze, room: FRect) -> "BoardGeometry":
        return cls.placed(maze, cell_size(maze, room.w, room.h), room, (0, 0))

    @classmethod
    def placed(cls, maze: Maze, size: float, room: FRect, focus: Point) -> "BoardGeometry":
        """Puts `focus`, a row and a column, as near the middle of the room as the maze's edges allow."""
        area = FRect((0, 0), Vector2(extent(maze)) * size)
        wanted = room.center - (Vector2(focus[1], focus[0]) + Vector2(margin(maze) + 0.5)) * size
        area.left = min(room.left, max(room.right - area.w, wanted.x)) if area.w > room.w else room.centerx - area.w / 2
        area.top = min(room.top, max(room.bottom - area.h, wanted.y)) if area.h > room.h else room.centery - area.h / 2
        area.topleft = round(area.left), round(area.top)
        return cls(maze, box(area), size, box(area.clip(room)))

    @property
    def rect(self) -> FRect:
        """The visible part of the board."""
        return FRect(self.view)

    @property
    def at_origin(self) -> "BoardGeometry":
        """The same board at the origin, for a cached picture that is pasted wherever the board is."""
        area = 0.0, 0.0, *self.area[2:]
        return BoardGeometry(self.maze, area, self.size, area)

    def centre(self, cell: Point) -> Vector2:
        inset = margin(self.maze) + 0.5
        return Vector2(self.area[0] + (cell[1] + inset) * self.size, self.area[1] + (cell[0] + inset) * self.size)

    def segments(self, start: Point, end: Point) -> list[tuple[Vector2, Vector2]]:
        """Returns the way between two neighbouring points: one line, or the two halves of a tunnel."""
        a, b = self.centre(start), self.centre(end)
        if a.distance_to(b) <= 1.6 * self.size or not self.maze.tunnels:
            return [(a, b)]
        periods = (self.maze.width, self.maze.height)
        round_trip = Vector2([round((b - a)[axis] / self.size / periods[axis]) * periods[axis] for axis in (0, 1)])
        return [(a, b - round_trip * self.size), (a + round_trip * self.size, b)]

    def square(self, cell: Cell) -> FRect:
        return FRect(0, 0, self.size, self.size).move_to(center=self.centre(cell))

    def point_at(self, point: Point) -> tuple[float, float]:
        away = (point - self.centre((0, 0))) / self.size
        return away.y, away.x

    def cell_at(self, point: Point) -> Cell:
        row, column = self.point_at(point)
        return round(row), round(column)
