"""A canvas that keeps what is drawn as shapes, for figures and pages."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from typing import Self

import numpy as np
from contourpy import contour_generator
from pygame import FRect
from pygame.typing import Point

from pacadvice.drawing import fonts, theme
from pacadvice.drawing.canvas import Box, Canvas, Outline, Sprite, box
from pacadvice.drawing.shapes import Circle, Drawing, Group, Path, Points, Rectangle, Shape, Text
from pacadvice.drawing.theme import Colour, ThemeName

SCALE = 2.0  # at which text is measured: its letters then have nearly their true widths

_SPRITE_SIZE = 200  # a sprite's shapes are this large, so that their coordinates need few decimals
_MOST_SAMPLES = 1_500  # of a region's field, along its longer side
_SAMPLES_FOR_A_FEATURE = 12
_LEAST_TURN = math.radians(0.2)  # at a point of an outline that is kept
_GLOWS = (5, 0.06), (2.6, 0.1)  # each a multiple of the edge's width, and an opacity


class VectorCanvas(Canvas):
    """Keeps shapes in the order in which they are drawn."""

    def __init__(self, area: Box, theme_name: ThemeName = "dark") -> None:
        super().__init__(SCALE, theme_name)
        self._area = area
        self._shapes: list[Shape] = []
        self._has_names = False
        self._pasted: tuple[Shape, ...] = ()

    @classmethod
    def off_screen(cls, area: Box, scale: float, colour: Colour, theme_name: ThemeName = "dark") -> Self:
        canvas = cls(area, theme_name)
        canvas.fill(FRect(area), colour)
        return canvas

    @property
    def rect(self) -> FRect:
        return FRect(self._area)

    def drawing(self) -> Drawing:
        return Drawing(self._area[2], self._area[3], tuple(self._shapes))

    def copy(self) -> Self:
        canvas = type(self)(self._area, self.medium.theme)
        canvas.paste(self)
        return canvas

    def paste(self, sheet: Canvas, shift: Point = (0, 0)) -> None:
        assert isinstance(sheet, VectorCanvas)
        if len(sheet._pasted) != len(sheet._shapes):
            sheet._pasted = tuple(sheet._shapes)  # kept, so that a writer can tell that it is the same picture
        with self.clipped(sheet.rect.move(shift)):
            self._shapes.append(Group(sheet._pasted, shift[0], shift[1], is_reused=not sheet._has_names))

    def clipped(self, rect: FRect) -> AbstractContextManager[None]:
        return self._grouped(Group((), clip=box(rect)))

    def named(self, name: str) -> AbstractContextManager[None]:
        self._has_names = True
        return self._grouped(Group((), name=name))

    @contextmanager
    def _grouped(self, group: Group) -> Iterator[None]:
        outer, self._shapes = self._shapes, []
        try:
            yield
        finally:
            inner, self._shapes = self._shapes, outer
        if inner:
            outer.append(group._replace(shapes=tuple(inner)))

    def dim(self, rect: FRect, light: float) -> None:
        self._shapes.append(Rectangle(box(rect), 0, self._ink(theme.GROUND), 1 - light))

    def _fill(self, rect: FRect, ink: Colour, radius: float) -> None:
        if rect.w > 0 and rect.h > 0:
            self._shapes.append(Rectangle(box(rect), min(radius, rect.w / 2, rect.h / 2), ink))

    def disc(self, centre: Point, radius: float, colour: Colour, ring: float = 0) -> None:
        self._shapes.append(Circle(centre[0], centre[1], max(0.5, radius - ring / 2), self._ink(colour), ring))

    def polygon(self, points: Sequence[Point], colour: Colour) -> None:
        self._shapes.append(Path((_points(points),), self._ink(colour)))

    def line(self, a: Point, b: Point, colour: Colour, width: float = 1) -> None:
        self.path([a, b], colour, width)

    def path(self, points: Sequence[Point], colour: Colour, width: float = 1) -> None:
        if len(points) > 1:
            self._shapes.append(Path((_points(points),), self._ink(colour), width, closed=False))

    def region(self, region: Outline, colour: Colour, edge: Colour, width: float) -> None:
        outlines, edge = _outlines(region), self._ink(edge)
        self._shapes.append(Path(outlines, self._ink(colour)))
        if self.medium.theme == "dark":
            self._shapes += [Path(outlines, edge, width * times, opacity=opacity) for times, opacity in _GLOWS]
        self._shapes.append(Path(outlines, edge, width))

    def sprites(self, sprite: Sprite, centres: Iterable[Point], size: float, shift: Point = (0, 0)) -> None:
        group = Group(_sprite_shapes(sprite, self.medium.theme), opacity=sprite.opacity, is_reused=True)
        for centre in centres:
            self._shapes.append(
                group._replace(x=centre[0] + shift[0], y=centre[1] + shift[1], scale=size / _SPRITE_SIZE)
            )

    def _write(self, text: str, at: Point, ink: Colour, size: int, bold: bool, align: float) -> float:
        if text.strip():
            self._shapes.append(Text(text, at[0], at[1] + fonts.BELOW_MIDDLE * size, size, bold, ink, align))
        return self.measure(text, size, bold=bold)


def _points(points: Iterable[Point], scale: float = 1.0) -> Points:
    return tuple((point[0] * scale, point[1] * scale) for point in points)


@lru_cache(maxsize=512)
def _sprite_shapes(sprite: Sprite, theme_name: ThemeName) -> tuple[Shape, ...]:
    ink = theme.on_white if theme_name == "light" else lambda same: same
    paths = [Path((_points(points, _SPRITE_SIZE / 2),), ink(colour)) for colour, points in sprite.polygons]
    if outline := sprite.outline(theme_name):
        colour, share = outline
        paths = [*(path._replace(colour=ink(colour), width=2 * share * _SPRITE_SIZE) for path in paths), *paths]
    return tuple(paths)


def _outlines(region: Outline) -> tuple[Points, ...]:
    left, top, width, height = region.area
    pitch = max(region.feature / _SAMPLES_FOR_A_FEATURE, max(width, height) / _MOST_SAMPLES)
    across, down = round(width / pitch), round(height / pitch)
    field = np.pad(region.field(across, down), 1)  # so that every outline is closed
    xs = left + (np.arange(across + 2) - 0.5) * width / across
    ys = top + (np.arange(down + 2) - 0.5) * height / down
    lines = contour_generator(xs, ys, field.T).lines(region.level)
    return tuple(_points(_corners(np.asarray(line)[:-1]).tolist()) for line in lines)


def _corners(loop: np.ndarray) -> np.ndarray:
    """Leaves out the points of a closed line at which it goes straight on."""
    steps = (np.roll(loop, -1, axis=0) - loop) @ [1, 1j]
    turns = np.abs(np.angle(steps * np.conj(np.roll(steps, 1))))
    corners: np.ndarray = loop[turns > _LEAST_TURN]
    return corners
