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
OFFSET: dict[Move, Cell] = {"N": (-1, 0), "S": (1, 0), "E": (0, 1), "W": (0, -1), STAY: (0, 0)}
OPPOSITE: dict[Heading, Heading] = {"N": "S", "S": "N", "E": "W", "W": "E", STAY: None, None: None}

_NEVER = 10_000


def neighbour(cell: Cell, move: Move) -> Cell:
    rows, columns = OFFSET[move]
    return cell[0] + rows, cell[1] + columns


@dataclass(frozen=True)
class Maze:
    """Every cell that is not floor is wall, outside the grid too."""

    height: int
    width: int
    floor: frozenset[Cell]
    tunnels: bool = False  # whether a row or a column that is open at both edges leads round

    @property
    def periods(self) -> tuple[int, int]:
        """After how many rows and columns the maze repeats. Two cells are too few for a tunnel."""
        rows, columns = (side if self.tunnels and side > 2 else _NEVER for side in (self.height, self.width))
        return rows, columns

    @cached_property
    def exits(self) -> dict[Cell, dict[Move, Cell]]:
        """For each floor cell, where each legal move leads."""
        rows, columns = self.periods

        def beside(cell: Cell) -> dict[Move, Cell]:
            return {move: ((cell[0] + OFFSET[move][0]) % rows, (cell[1] + OFFSET[move][1]) % columns) for move in MOVES}

        return {cell: {m: to for m, to in beside(cell).items() if to in self.floor} for cell in sorted(self.floor)}

    def apart(self, a: Cell, b: Cell) -> int:
        """The distance if there were no walls."""
        rows, columns = abs(a[0] - b[0]), abs(a[1] - b[1])
        if not self.tunnels:
            return rows + columns
        return sum(min(gap, abs(period - gap)) for gap, period in zip((rows, columns), self.periods, strict=True))

    def distances(self, start: Cell, limit: int | None = None) -> dict[Cell, int]:
        """The maze distance to each cell that can be reached, within `limit` steps if given."""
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
        return Maze, (self.height, self.width, self.floor, self.tunnels)  # leaves the cached tables behind
