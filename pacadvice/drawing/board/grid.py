"""A model's grid, with its tiles, its markers and the player."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from pygame import FRect, Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.painter import BoardPainter, point_between
from pacadvice.drawing.board.sprites import ROBOT, walls
from pacadvice.drawing.canvas import Canvas, Medium
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.icons import icon, rimmed_icon
from pacadvice.game.maze import MOVES, Cell, Move, neighbour
from pacadvice.views.board import BoardState
from pacadvice.worlds.definition import Grid

_GOAL, _FIGURE = theme.PILL, theme.MUTED


class GridPainter(BoardPainter):
    """Draws a model that supplies a Grid."""

    board: Grid

    def __init__(self, board: Grid, has_lost: Callable[[Any], bool] = lambda _: False) -> None:
        super().__init__(board)
        self._has_lost = has_lost

    def ground(self, geometry: BoardGeometry, medium: Medium) -> Canvas:
        return _tiles(self.board, geometry, medium)

    def draw_faint(self, canvas: Canvas, geometry: BoardGeometry, shown: BoardState) -> None:
        centre = geometry.centre(self.player_point(shown))
        canvas.disc(centre, geometry.size * 0.3, theme.MUTED, ring=2)

    def draw_figures(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> None:
        canvas, size, here = gui.canvas, geometry.size, self.board.cell(shown.before)
        centre = geometry.centre(self.player_point(shown))
        self._draw_other_figures(canvas, geometry, shown)
        if self.board.tile(here) == "hazard" and not shown.steps % 1:
            canvas.disc(centre, size * 0.2, theme.GROUND)
            canvas.disc(centre, size * 0.16, theme.FAINT)
        else:
            with canvas.named("figure"):
                canvas.sprite(ROBOT, centre, size * 0.58)
        if here in self.board.opponent_cells(shown.before) and self._has_lost(shown.before) and not shown.steps % 1:
            rimmed_icon(canvas, "burst", centre, size * 1.5, theme.PRUNED, theme.GROUND)
            canvas.disc(centre, size * 0.22, theme.PACMAN)
            icon(canvas, "cross", centre, size * 0.3, theme.GROUND)
        for cell, marker in self.board.markers(shown.before).items():
            if marker == "target":
                icon(canvas, "frame", geometry.centre(cell), size * 0.95, _GOAL)
            else:
                where = centre if cell == here else geometry.centre(cell)
                rimmed_icon(canvas, "diamond", where + Vector2(0.22, -0.22) * size, size * 0.36, _GOAL, theme.GROUND)

    def _draw_other_figures(self, canvas: Canvas, geometry: BoardGeometry, shown: BoardState) -> None:
        board, size = self.board, geometry.size
        for index, (before, after) in enumerate(
            zip(*map(board.opponent_cells, (shown.before, shown.after)), strict=True)
        ):
            if 0 < before[0] < board.maze.height - 1 and 0 < before[1] < board.maze.width - 1:
                centre = geometry.centre(point_between(before, after, shown.steps % 1))
                canvas.fill(FRect(0, 0, size * 0.72, size * 0.72).move_to(center=centre), _FIGURE, size * 0.2)
                if heading := board.headings[index] if board.headings else _heading(before, after):
                    icon(canvas, heading, centre, size * 0.4, theme.FLOOR)


def _heading(before: Cell, after: Cell) -> Move | None:
    return next((move for move in MOVES if neighbour(before, move) == after), None)


@lru_cache(maxsize=3)
def _tiles(grid: Grid, geometry: BoardGeometry, medium: Medium) -> Canvas:
    """The border is drawn as an outline, as in a maze, and the walls within it as blocks."""
    maze, size = geometry.maze, geometry.size
    cells = maze.floor | {(row, column) for row in range(1, maze.height - 1) for column in range(1, maze.width - 1)}
    canvas = walls(replace(geometry, maze=replace(maze, floor=cells)), medium).copy()
    for cell in sorted(cells):
        tile, centre, square = grid.tile(cell), geometry.centre(cell), geometry.square(cell).scale_by(0.94)
        colour, radius = (theme.WALL, 0.2) if tile == "wall" else (theme.FLOOR, 0.12)
        canvas.fill(square, colour, size * radius)
        if tile == "hazard":
            canvas.disc(centre, size * 0.39, theme.mix(theme.FLOOR, theme.TEXT, 0.45))
            canvas.disc(centre, size * 0.35, theme.HOLE)
        elif tile == "goal":
            canvas.disc(centre, size * 0.39, _GOAL, ring=max(1.5, size * 0.04))
            icon(canvas, "diamond", centre, size * 0.5, _GOAL)
    for cell in grid.fences:
        square = geometry.square(cell)
        canvas.pipe(square.topright, square.bottomright, theme.WALL, size * 0.12)
    return canvas
