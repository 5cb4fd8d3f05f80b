"""Small symbols, as polygons."""

import math
from collections.abc import Sequence
from functools import lru_cache

import pygame
from pygame.typing import Point

from pacadvice.drawing.canvas import Canvas, Sprite
from pacadvice.drawing.theme import Colour

Shape = Sequence[tuple[float, float]]  # a polygon within -1..1


def _bar(left: float, right: float, half: float = 0.75) -> Shape:
    return [(left, -half), (right, -half), (right, half), (left, half)]


def _turned(shapes: Sequence[Shape], degrees: float) -> list[Shape]:
    return [[(v.x, v.y) for v in (pygame.Vector2(p).rotate(degrees) for p in shape)] for shape in shapes]


_ARROW: list[Shape] = [[(-0.9, -0.2), (0.05, -0.2), (0.05, -0.72), (0.95, 0), (0.05, 0.72), (0.05, 0.2), (-0.9, 0.2)]]
_CHEVRON: list[Shape] = [[(-0.45, -0.55), (-0.2, -0.8), (0.6, 0), (-0.2, 0.8), (-0.45, 0.55), (0.1, 0)]]
_TO_END: list[Shape] = [[(-0.75, -0.75), (0.35, 0), (-0.75, 0.75)], _bar(0.42, 0.72)]
_PLUS: list[Shape] = [_bar(-0.17, 0.17, 1), _bar(-1, 1, 0.17)]
_SHAPES: dict[str, Sequence[Shape]] = {
    "E": _ARROW,
    "S": _turned(_ARROW, 90),
    "W": _turned(_ARROW, 180),
    "N": _turned(_ARROW, 270),
    "-": [_bar(-0.6, -0.15, 0.65), _bar(0.15, 0.6, 0.65)],
    "next": _CHEVRON,
    "down": _turned(_CHEVRON, 90),
    "previous": _turned(_CHEVRON, 180),
    "last": _TO_END,
    "first": _turned(_TO_END, 180),
    "play": [[(-0.6, -0.85), (0.85, 0), (-0.6, 0.85)]],
    "pause": [_bar(-0.65, -0.2), _bar(0.2, 0.65)],
    "plus": _PLUS,
    "minus": _PLUS[1:],
    "cross": _turned(_PLUS, 45),
    "warning": [[(0, -0.9), (0.95, 0.8), (-0.95, 0.8)]],
    "burst": [[(v.x, v.y) for v in (pygame.Vector2(1 - 0.5 * (i % 2), 0).rotate(18 * i) for i in range(20))]],
    "diamond": [[(0, -1), (0.8, 0), (0, 1), (-0.8, 0)]],
    "ghost": [
        [
            *((0.8 * math.cos(math.pi * i / 12), -0.1 - 0.8 * math.sin(math.pi * i / 12)) for i in range(13)),
            *((-0.8 + 1.6 * i / 6, 0.55 if i % 2 else 0.9) for i in range(7)),
        ]
    ],
    "frame": [side for turn in range(0, 360, 90) for side in _turned([_bar(0.65, 0.9, 0.9)], turn)],
    "square": [_bar(-0.8, 0.8, 0.8)],
    "branch": [
        _bar(-1, 0.2, 0.2),
        _bar(-0.1, 0.2, 0.85),
        [(0, -0.85), (1, -0.85), (1, -0.6), (0, -0.6)],
        [(0, 0.6), (1, 0.6), (1, 0.85), (0, 0.85)],
    ],
    "threads": [[(-1, y), (1, 2.2 * y - 0.08), (1, 2.2 * y + 0.08), (-1, y + 0.16)] for y in (-0.35, 0, 0.35)],
}


@lru_cache(maxsize=256)
def _sprite(name: str, colour: Colour, rim: Colour | None) -> Sprite:
    return Sprite([(colour, shape) for shape in _SHAPES[name]], rim=rim)


def rimmed_icon(canvas: Canvas, name: str, centre: Point, size: float, colour: Colour, rim: Colour) -> None:
    """Draws an icon with an outline, which sets it off from whatever lies under it."""
    canvas.sprite(_sprite(name, colour, rim), centre, size)


def icon(canvas: Canvas, name: str, centre: Point, size: float, colour: Colour) -> None:
    canvas.sprite(_sprite(name, colour, None), centre, size)
