"""The marks beside Pac-Man, which speak of now and of nothing else: where he goes, and where he may not."""

from pygame import Vector2

from pacadvice.game.maze import STAY, Cell, Move
from pacadvice.ui.window.board.geometry import Board, direction
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.canvas import Canvas
from pacadvice.ui.window.kit.icons import icon, rimmed_icon
from pacadvice.ui.window.kit.theme import Colour

_SMALLEST_UNIT = 26  # points, so that they can be seen on the largest mazes


def sign_place(board: Board, cell: Cell, move: Move) -> Vector2:
    unit = max(board.size, _SMALLEST_UNIT)
    if move == STAY:
        return board.centre(cell) + Vector2(0.42, -0.42) * unit
    place = board.centre(cell) + direction(move) * (0.48 * board.size + 0.5 * unit)
    inside = board.rect.inflate(-0.7 * unit, -0.7 * unit) if board.rect.collidepoint(board.centre(cell)) else None
    if inside and not inside.collidepoint(place):  # at a tunnel's mouth
        return board.centre(cell) + direction(move) * 0.2 * unit + direction(move).rotate(90) * 0.75 * unit
    return place


def draw_arrow(canvas: Canvas, board: Board, cell: Cell, move: Move, colour: Colour = theme.CHOSEN) -> None:
    unit, place = max(board.size, _SMALLEST_UNIT), sign_place(board, cell, move)
    if move == STAY:
        canvas.disc(board.centre(cell), unit * 0.64, colour, ring=max(3, unit * 0.09))
        canvas.disc(place, unit * 0.27, colour)
        icon(canvas, move, place, unit * 0.34, theme.GROUND)
    else:
        rimmed_icon(canvas, move, place, unit * 1.08, colour, theme.GROUND)


def draw_forbidden(canvas: Canvas, board: Board, cell: Cell, move: Move, *, cramped: bool, grow: float = 1.0) -> None:
    """A short arrow into a cross. It is `cramped` where a ghost stands there, who must stay in sight."""
    unit, ahead = max(board.size, _SMALLEST_UNIT) * grow, direction(move)
    place = sign_place(board, cell, move)
    if move == STAY or cramped:
        place, unit = place - ahead * 0.44 * unit, 0.72 * unit
    else:
        icon(canvas, move, place - ahead * unit * 0.32, unit * 0.36, theme.PRUNED)
        place += ahead * unit * 0.12
    canvas.disc(place, unit * 0.31, theme.GROUND)
    canvas.disc(place, unit * 0.27, theme.PRUNED)
    icon(canvas, "cross", place, unit * 0.38, theme.GROUND)
