"""Cells, moves and walls."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Cell = tuple[int, int]  # (row, column) from the top left
Move = Literal["N", "S", "E", "W", "-"]
Heading = Move | None  # the last move made, if any

MOVES: tuple[Move, ...] = ("N", "S", "E", "W")
STAY: Move = "-"
MOVE_NAMES: dict[Move, str] = {"N": "north", "S": "south", "E": "east", "W": "west", "-": "staying put"}
OFFSET: dict[Move, Cell] = {"N": (-1, 0), "S": (1, 0), "E": (0, 1), "W": (0, -1), STAY: (0, 0)}
OPPOSITE: dict[Heading, Heading] = {"N": "S", "S": "N", "E": "W", "W": "E", STAY: None, None: None}

_NO_WRAP = 10_000  # a period longer than any maze


def neighbour(cell: Cell, move: Move) -> Cell:
    rows, columns = OFFSET[move]
    return cell[0] + rows, cell[1] + columns


@dataclass(frozen=True)
class Maze:
    """A grid of floor cells. Every other cell is a wall, also outside the grid."""

    height: int
    width: int
    floor: frozenset[Cell]
    tunnels: bool = False  # whether a row or a column that is open at both edges wraps around

    @property
    def periods(self) -> tuple[int, int]:
        """The numbers of rows and of columns after which the maze wraps around. Two cells are too few for a tunnel."""
        rows, columns = (side if self.tunnels and side > 2 else _NO_WRAP for side in (self.height, self.width))
        return rows, columns

    @cached_property
    def exits(self) -> dict[Cell, dict[Move, Cell]]:
        """The cell that each legal move leads to, from each floor cell."""
        rows, columns = self.periods

        def neighbours(cell: Cell) -> dict[Move, Cell]:
            return {move: ((cell[0] + OFFSET[move][0]) % rows, (cell[1] + OFFSET[move][1]) % columns) for move in MOVES}

        return {cell: {m: to for m, to in neighbours(cell).items() if to in self.floor} for cell in sorted(self.floor)}

    def apart(self, a: Cell, b: Cell) -> int:
        """Return the Manhattan distance, which ignores walls but may use tunnels."""
        rows, columns = abs(a[0] - b[0]), abs(a[1] - b[1])
        if not self.tunnels:
            return rows + columns
        return sum(min(gap, abs(period - gap)) for gap, period in zip((rows, columns), self.periods, strict=True))

    def distances(self, start: Cell, limit: int | None = None) -> dict[Cell, int]:
        """Return the maze distance to each cell that can be reached, within `limit` steps if given."""
        found = {start: 0}
        queue = deque([start])
        while queue and found[queue[0]] != limit:
            cell = queue.popleft()
            for to in self.exits[cell].values():
                if to not in found:
                    found[to] = found[cell] + 1
                    queue.append(to)
        return found

    def __reduce__(self) -> tuple[type["Maze"], tuple[object, ...]]:
        return Maze, (self.height, self.width, self.floor, self.tunnels)  # the cached tables are not pickled
