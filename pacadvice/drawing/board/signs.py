"""The marks beside the player: an arrow for the chosen move, and a cross for each forbidden one."""

from typing import Any

from pygame import Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.board.geometry import BoardGeometry, direction
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.icons import icon, rimmed_icon
from pacadvice.drawing.theme import Colour
from pacadvice.game.maze import STAY, Cell, Move
from pacadvice.worlds.world import Board

_SMALLEST_UNIT = 26  # points, so that they can be seen on the largest mazes


def sign_place(board: BoardGeometry, cell: Cell, move: Move) -> Vector2:
    unit = max(board.size, _SMALLEST_UNIT)
    if move == STAY:
        return board.centre(cell) + Vector2(0.42, -0.42) * unit
    place = board.centre(cell) + direction(move) * (0.48 * board.size + 0.5 * unit)
    inside = board.rect.inflate(-0.7 * unit, -0.7 * unit) if board.rect.collidepoint(board.centre(cell)) else None
    if inside and not inside.collidepoint(place):  # at a tunnel's mouth
        return board.centre(cell) + direction(move) * 0.2 * unit + direction(move).rotate(90) * 0.75 * unit
    return place


def draw_arrow(
    canvas: Canvas, board: BoardGeometry, cell: Cell, move: Move | None, colour: Colour, *, short: bool = False
) -> None:
    """A `short` arrow can lie over a ghost and leave it in sight. A move without a direction is a ring."""
    unit, place = max(board.size, _SMALLEST_UNIT), sign_place(board, cell, move or STAY)
    if move is None:
        canvas.disc(board.centre(cell), unit * 0.44, colour, ring=max(3, unit * 0.07))
    elif move == STAY:
        canvas.disc(board.centre(cell), unit * 0.64, colour, ring=max(3, unit * 0.09))
        canvas.disc(place, unit * 0.27, colour)
        icon(canvas, move, place, unit * 0.34, theme.GROUND)
    elif short:
        rimmed_icon(canvas, move, place - direction(move) * 0.42 * unit, unit * 0.82, colour, theme.GROUND)
    else:
        rimmed_icon(canvas, move, place, unit * 1.08, colour, theme.GROUND)


def draw_minor_arrow(canvas: Canvas, board: BoardGeometry, cell: Cell, move: Move) -> None:
    """For a move that was tried and not chosen."""
    size = max(board.size, _SMALLEST_UNIT) * (0.34 if move == STAY else 0.62)
    rimmed_icon(canvas, move, sign_place(board, cell, move), size, theme.TREE, theme.GROUND)


def meets_an_opponent(board: Board, state: Any, move: str) -> bool:
    return board.destination(board.cell(state), move) in board.opponent_cells(state)


def is_occupied(board: Board, state: Any, move: str) -> bool:
    """Whether a move aims at an opponent or an item, which a cross must not hide."""
    return board.destination(board.cell(state), move) in board.item_cells(state) or meets_an_opponent(
        board, state, move
    )


def cross_place(board: BoardGeometry, cell: Cell, move: Move, *, occupied: bool) -> Vector2:
    shift = (-0.44 if occupied else 0.12) * max(board.size, _SMALLEST_UNIT)
    return sign_place(board, cell, move) + direction(move) * shift


def draw_forbidden(
    canvas: Canvas, board: BoardGeometry, cell: Cell, move: Move, *, occupied: bool, scale: float = 1.0
) -> None:
    """Draws a short arrow into a cross, or a smaller cross alone where the cell is occupied."""
    unit, place = max(board.size, _SMALLEST_UNIT) * scale, cross_place(board, cell, move, occupied=occupied)
    if move == STAY or occupied:
        unit *= 0.72
    else:
        icon(canvas, move, place - direction(move) * unit * 0.44, unit * 0.36, theme.PRUNED)
    canvas.disc(place, unit * 0.31, theme.GROUND)
    canvas.disc(place, unit * 0.27, theme.PRUNED)
    icon(canvas, "cross", place, unit * 0.38, theme.GROUND)
