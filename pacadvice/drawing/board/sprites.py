"""The pictures of the board: Pac-Man, ghosts and pills as polygons, and the walls."""

import math
from functools import lru_cache

import numpy as np
from pygame import Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.board.geometry import BoardGeometry, direction, extent, margin
from pacadvice.drawing.canvas import Canvas, Medium, Outline, Sprite
from pacadvice.drawing.theme import Colour
from pacadvice.game.maze import Heading, Move

_WHITE, _PUPIL = (250, 252, 255), (16, 22, 64)


def _arc(centre: Vector2, radius: float, start: float = 0, end: float = 360, tall: float = 1) -> list[Vector2]:
    points = [Vector2(radius, 0).rotate(start + (end - start) * index / 40) for index in range(41)]
    return [centre + Vector2(point.x, point.y * tall) for point in points]


@lru_cache(maxsize=256)
def pacman(heading: Heading, mouth: int, opacity: float = 1.0, colour: Colour = theme.PACMAN) -> Sprite:
    """`mouth` is half the opening in degrees."""
    facing = direction(heading or "E") or direction("E")
    angle, hinge = Vector2(1, 0).angle_to(facing), facing * -0.22 * max(0, 1 - mouth / 90)
    body = [hinge, *_arc(Vector2(), 0.98, angle + mouth, angle + 360 - mouth)]
    return Sprite([(colour, body)], opacity, is_figure=True)


@lru_cache(maxsize=32)
def caught_pacman(degrees: int, colour: Colour = theme.PACMAN) -> Sprite:
    """He has crosses for eyes and a round mouth. `degrees` tips him over."""
    bar = [Vector2(x, y) for x, y in ((-0.3, -0.07), (0.3, -0.07), (0.3, 0.07), (-0.3, 0.07))]
    eyes = [[Vector2(0.4 * side, -0.2) + at.rotate(45 * turn) for at in bar] for side in (-1, 1) for turn in (-1, 1)]
    features = [(_PUPIL, [at.rotate(degrees) for at in shape]) for shape in (*eyes, _arc(Vector2(0, 0.45), 0.2))]
    return Sprite([(colour, _arc(Vector2(), 0.98)), *features], is_figure=True)


def _body(sway: bool, hunter: bool) -> list[Vector2]:
    def hem(x: float) -> float:
        wave = (x / 0.9 + 1) * 1.5 + 0.5 * sway
        return 0.62 + 0.36 * abs(2 * (wave % 1) - 1) if hunter else 0.74 + 0.22 * abs(math.sin(math.pi * wave))

    skirt = [Vector2(x, hem(x)) for x in (0.9 - 1.8 * index / 48 for index in range(49))]
    return [*_arc(Vector2(0, -0.08), 0.9, 180, 360), *skirt]


@lru_cache(maxsize=256)
def ghost(kind: str, heading: Heading, sway: bool) -> Sprite:
    """A random ghost has a wavy skirt and round eyes; any other has a jagged one and scowls."""
    colour, hunter = theme.GHOSTS[kind], kind != "random"
    gaze = direction(heading) if heading else Vector2()
    polygons = [(colour, _body(sway, hunter))]
    for side in (-1, 1):
        eye = Vector2(0.36 * side, -0.14) + gaze * 0.1
        polygons += [(_WHITE, _arc(eye, 0.26, tall=1.2)), (_PUPIL, _arc(eye + gaze * 0.13, 0.145))]
        if hunter:
            inner, outer = eye + Vector2(-0.34 * side, -0.04), eye + Vector2(0.32 * side, -0.36)
            polygons.append((colour, [inner, outer, inner - Vector2(0, 0.36)]))
            polygons.append((_PUPIL, [inner, outer, outer - Vector2(0, 0.12), inner - Vector2(0, 0.14)]))
    return Sprite(polygons, is_figure=True)


@lru_cache(maxsize=32)
def ghost_with_arrow(kind: str, heading: Move) -> Sprite:
    """A ghost whose heading can be read at any size, and in grey print. Its eyes make room for the arrow."""
    ahead = direction(heading)
    side = ahead.rotate(90)
    outline = [(0.62, 0), (0.02, 0.5), (0.02, 0.17), (-0.55, 0.17), (-0.55, -0.17), (0.02, -0.17), (0.02, -0.5)]
    arrow = [Vector2(0, 0.14) + ahead * along + side * across for along, across in outline]
    eyes = [(_WHITE, _arc(Vector2(0.36 * sign, -0.58), 0.15)) for sign in (-1, 1)]
    return Sprite([(theme.GHOSTS[kind], _body(True, kind != "random")), *eyes, (_PUPIL, arrow)], is_figure=True)


@lru_cache(maxsize=4)
def scared_ghost(sway: bool, blinking: bool) -> Sprite:
    """A scared ghost is blue, with small eyes and a trembling mouth. It blinks white before it recovers."""
    colour, features = (_WHITE, theme.SCARED) if blinking else (theme.SCARED, _WHITE)
    eyes = [(features, _arc(Vector2(0.3 * side, -0.22), 0.14)) for side in (-1, 1)]
    lip = [Vector2(-0.55 + 0.22 * index, 0.2 + 0.16 * (index % 2)) for index in range(6)]
    mouth = [*lip, *(point + Vector2(0, 0.14) for point in reversed(lip))]
    return Sprite([(colour, _body(sway, hunter=False)), *eyes, (features, mouth)], is_figure=True)


PILL = Sprite([(theme.GROUND, _arc(Vector2(), 1)), (theme.PILL, _arc(Vector2(), 0.7))])  # its rim sets it off
ROBOT = Sprite(  # the player of any model
    [(theme.PACMAN, _arc(Vector2(), 1)), *((_PUPIL, _arc(Vector2(0.34 * side, -0.17), 0.14)) for side in (-1, 1))],
    rim=theme.OUTLINE,
)

_WALL_BLUR = 0.23  # in cells; it sets the corners' radius
_WALL_LEVEL = 0.82  # the higher, the thinner the walls


def _blur(cells: int, pixels: int) -> np.ndarray:
    """Returns an array [pixel, cell] of how much of a Gaussian around the pixel falls in the cell."""
    edges = np.arange(cells + 1) - (np.arange(pixels)[:, None] + 0.5) * cells / pixels
    normal = 0.5 + 0.5 * np.tanh(edges / _WALL_BLUR * math.sqrt(2 / math.pi) * 1.1)  # close to its integral
    return np.diff(normal).astype(np.float32)


@lru_cache(maxsize=6)
def walls(board: BoardGeometry, medium: Medium) -> Canvas:
    """Draws the walls as joined, rounded outlines: one contour line of the blurred grid."""
    (columns, rows), inset = extent(board.maze), margin(board.maze)
    solid = np.ones((columns, rows), np.float32)
    for row, column in board.maze.floor:
        solid[column + inset, row + inset] = 0

    def blurred(across: int, down: int) -> np.ndarray:
        field: np.ndarray = _blur(columns, across) @ solid @ _blur(rows, down).T
        return field

    sheet = medium.canvas(board.area, theme.GROUND)
    sheet.region(Outline(board.area, blurred, _WALL_LEVEL, board.size), theme.WALL_FILL, theme.WALL, board.size * 0.06)
    return sheet
