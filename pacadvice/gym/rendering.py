"""One state as an array of pixels, drawn by the window's own painters. It needs no display."""

import os
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

import pygame
from pygame import FRect

from pacadvice.drawing import theme
from pacadvice.drawing.board.geometry import BoardGeometry, cell_size, extent
from pacadvice.drawing.board.grid import GridPainter
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.board.painter import BoardPainter
from pacadvice.drawing.board.signs import draw_forbidden, is_occupied
from pacadvice.drawing.board.table import TablePainter
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.views.board import BoardState
from pacadvice.worlds.maze_model import MazeWorld
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.model_position import ModelPosition
from pacadvice.worlds.pacman import MazeBoard
from pacadvice.worlds.property_mdp import model_state

_LARGEST_BOARD = 768  # pixels a side
_TABLE_SIZE = 480, 448
_CAPTION_HEIGHT = 32  # of the line that names the forbidden moves
_BLOCK = 16  # video encoders want each side to be a multiple of this


def frame(world: ModelWorld, state: Any, forbidden: Sequence[Any]) -> np.ndarray:
    """Returns RGB bytes by row and column. All the frames of one world have the same size."""
    painter, names = _painter(world), [world.move_name(move) for move in forbidden]
    room = FRect((0, 0), _board_size(painter) if painter else _TABLE_SIZE)
    gui, canvas = Gui(), PixelCanvas.off_screen((0, 0, room.w, room.h + _CAPTION_HEIGHT), 1.0, theme.GROUND)
    gui.begin(canvas, 0.0)
    if painter:
        _draw_board(gui, painter, room, model_state(state), forbidden if isinstance(world, MazeWorld) else names)
    else:
        TablePainter(world).draw(gui, room, BoardState([state], history=[ModelPosition.at(world, state)], zooms=False))
    if names:
        place = room.centerx, room.bottom + _CAPTION_HEIGHT / 2
        canvas.text(f"Forbidden: {', '.join(names)}", place, theme.PRUNED, bold=True, align=0.5, room=room.w)
    width, height = canvas.surface.size
    return np.frombuffer(pygame.image.tobytes(canvas.surface, "RGB"), np.uint8).reshape(height, width, 3).copy()


@lru_cache(maxsize=4)  # the picture of the empty board is cached by its painter
def _painter(world: ModelWorld) -> BoardPainter | None:
    if isinstance(world, MazeWorld):
        return MazePainter(MazeBoard(world.maze.rules))
    return GridPainter(world.board) if world.board else None


def _board_size(painter: BoardPainter) -> list[float]:
    size = cell_size(painter.board.maze, _LARGEST_BOARD, _LARGEST_BOARD)
    return [_BLOCK * np.ceil(size * cells / _BLOCK) for cells in extent(painter.board.maze)]


def _draw_board(gui: Gui, painter: BoardPainter, room: FRect, state: Any, forbidden: Sequence[str]) -> None:
    board, geometry = painter.board, BoardGeometry.fit(painter.board.maze, room)
    painter.paint(gui, geometry, BoardState([state]))
    for move in forbidden:
        if heading := board.direction(move):
            draw_forbidden(gui.canvas, geometry, board.cell(state), heading, occupied=is_occupied(board, state, move))
