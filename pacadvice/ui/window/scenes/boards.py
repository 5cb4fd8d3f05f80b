"""What the scenes with cells have in common: a camera, and marks that go by a cell."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.game.maze import Cell, Maze, Move
from pacadvice.ui.window import arrangement
from pacadvice.ui.window.board.camera import Camera
from pacadvice.ui.window.board.geometry import Board, cell_size, direction
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.gui import Gui
from pacadvice.ui.window.kit.icons import icon
from pacadvice.ui.window.scenes.shot import Shot, draw_tag


class BoardScene:
    def __init__(self, maze: Maze) -> None:
        self.maze = maze
        self.camera = Camera(smallest_cell=26)
        self.board: Board | None = None  # as last drawn

    def places(self, area: FRect, share: float, roomy: bool) -> arrangement.Places:
        return arrangement.with_panels(area, self.maze, share, roomy=roomy)

    def height(self, room: FRect) -> float:
        return cell_size(self.maze, room.w, room.h) * (self.maze.height + 1)

    @contextmanager
    def framed(self, gui: Gui, room: FRect, follow: Point, shot: Shot) -> Iterator[Board]:
        camera = self.camera
        self.board = board = camera.board(self.maze, room, gui.canvas.scale, follow)
        with gui.canvas.clipped(board.rect), gui.covered(camera.controls(board, room) if shot.controls else None):
            yield board
            if shot.tag:
                draw_tag(gui, board.centre(follow) - Vector2(0, board.size / 2 + 14), board.rect, *shot.tag)
        if shot.controls:
            camera.draw_controls(gui, board, room, follow)
        camera.listen(gui, board, wheel=shot.wheel)


def draw_tries(gui: Gui, board: Board, cell: Cell, tries: Mapping[Move, bool]) -> Move | None:
    canvas, radius, clicked = gui.canvas, max(6, board.size * 0.21), None
    for move, failed in tries.items():
        place = board.centre(cell) + direction(move) * (board.size * 0.4 + radius)
        canvas.disc(place, radius + 2, theme.GROUND)
        canvas.disc(place, radius, theme.PRUNED if failed else theme.TEXT)
        icon(canvas, "cross" if failed else move, place, radius * 1.3, theme.GROUND)
        clicked = move if gui.clicked(FRect(0, 0, 3 * radius, 3 * radius).move_to(center=place)) else clicked
    return clicked
