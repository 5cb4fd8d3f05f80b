"""A drawing as plain data, in points. It is what SVG files, PDF files and pages are written from."""

from collections.abc import Iterator
from typing import NamedTuple

from pacadvice.drawing.theme import Colour

Points = tuple[tuple[float, float], ...]


class Rectangle(NamedTuple):
    box: tuple[float, float, float, float]
    radius: float
    colour: Colour
    opacity: float = 1.0


class Circle(NamedTuple):
    x: float
    y: float
    radius: float
    colour: Colour
    width: float = 0  # of its line; 0 for a filled one


class Path(NamedTuple):
    """Straight lines through points. Where closed parts lie within each other, they are filled alternately."""

    parts: tuple[Points, ...]
    colour: Colour
    width: float = 0  # of its line; 0 for a filled one
    closed: bool = True
    opacity: float = 1.0


class Text(NamedTuple):
    text: str
    x: float
    baseline: float
    size: int
    bold: bool
    colour: Colour
    align: float  # the share of it that is to the left of x


class Group(NamedTuple):
    """Shapes that are scaled and then moved together, or clipped."""

    shapes: tuple["Shape", ...]
    x: float = 0
    y: float = 0
    scale: float = 1
    clip: tuple[float, float, float, float] | None = None  # only on a group that is not moved
    opacity: float = 1.0
    name: str = ""
    is_reused: bool = False  # whether the very same shapes are likely to be drawn again


Shape = Rectangle | Circle | Path | Text | Group


class Drawing(NamedTuple):
    """A whole picture, with its top left corner at the origin."""

    width: float
    height: float
    shapes: tuple[Shape, ...]


def flattened(shapes: tuple[Shape, ...]) -> Iterator[Shape]:
    """Yields every shape, with each group before its members."""
    for shape in shapes:
        yield shape
        if isinstance(shape, Group):
            yield from flattened(shape.shapes)
