"""The part of a maze that can matter to a puzzle, for a picture that need not show the rest."""

from typing import NamedTuple

from pacadvice.game.maze import Cell
from pacadvice.puzzles.puzzle import Puzzle


class Extent(NamedTuple):
    """A rectangle of cells."""

    rows: range
    columns: range

    def holds(self, cell: Cell) -> bool:
        return cell[0] in self.rows and cell[1] in self.columns


def extent_of(puzzle: Puzzle) -> Extent:
    """Returns the cells that Pac-Man can reach in time and those by which a ghost can meet him, with their walls."""
    maze, state, steps = puzzle.position.maze, puzzle.position.state, puzzle.steps
    from_pacman = maze.distances(state.pacman, 2 * steps)
    cells = {cell for cell, distance in from_pacman.items() if distance <= steps}
    for ghost in state.ghosts:
        from_ghost = maze.distances(ghost.cell, steps)
        cells |= {cell for cell in from_ghost.keys() & from_pacman if from_ghost[cell] + from_pacman[cell] <= 2 * steps}
        cells.add(ghost.cell)
    rows, columns = zip(*cells, strict=True)
    return Extent(range(min(rows) - 1, max(rows) + 2), range(min(columns) - 1, max(columns) + 2))
