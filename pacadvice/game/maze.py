"""Cells, moves and walls."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Cell = tuple[int, int]  # (row, column) from the top left
Move = Literal["N", "S", "E", "W"]
Heading = Move | None  # the last move made, if any

MOVES: tuple[Move, ...] = ("N", "S", "E", "W")
OFFSET: dict[Move, Cell] = {"N": (-1, 0), "S": (1, 0), "E": (0, 1), "W": (0, -1)}
OPPOSITE: dict[Heading, Heading] = {"N": "S", "S": "N", "E": "W", "W": "E", None: None}


def neighbour(cell: Cell, move: Move) -> Cell:
    rows, columns = OFFSET[move]
    return cell[0] + rows, cell[1] + columns


def manhattan(a: Cell, b: Cell) -> int:
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


@dataclass(frozen=True)
class Maze:
    """Every cell that is not floor is wall, outside the grid too."""

    height: int
    width: int
    floor: frozenset[Cell]

    @cached_property
    def exits(self) -> dict[Cell, dict[Move, Cell]]:
        """For each floor cell, where each legal move leads."""
        return {
            cell: {move: to for move in MOVES if (to := neighbour(cell, move)) in self.floor}
            for cell in sorted(self.floor)
        }

    @cached_property
    def moves(self) -> dict[Cell, tuple[Move, ...]]:
        return {cell: tuple(exits) for cell, exits in self.exits.items()}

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
        return Maze, (self.height, self.width, self.floor)  # leaves the cached tables behind
