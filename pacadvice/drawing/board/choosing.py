"""Which painter draws a world."""

from pacadvice.drawing.board.grid import GridPainter
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.board.painter import WorldPainter
from pacadvice.drawing.board.table import TablePainter
from pacadvice.worlds.definition import Grid
from pacadvice.worlds.pacman import MazeBoard
from pacadvice.worlds.world import AnyWorld


def painter_of(world: AnyWorld) -> WorldPainter:
    if isinstance(world.board, MazeBoard):
        return MazePainter(world.board)
    if isinstance(world.board, Grid):
        return GridPainter(world.board, lambda state: world.ending(state) == "loss")
    return TablePainter(world)
