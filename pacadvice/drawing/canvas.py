"""What everything is drawn on, in points. `PixelCanvas` draws on a surface, and `VectorCanvas` keeps shapes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.drawing import fonts, theme
from pacadvice.drawing.shapes import Drawing
from pacadvice.drawing.theme import Colour, ThemeName

Box = tuple[float, float, float, float]  # a rectangle that can be a cache's key

_UNNAMED = nullcontext()


def box(rect: FRect) -> Box:
    return rect.x, rect.y, rect.w, rect.h


class Medium(NamedTuple):
    """A kind of canvas. A cached picture is made for one medium, and can be pasted on any canvas of it."""

    kind: type["Canvas"]
    scale: float = 1.0  # pixels for a point
    theme: ThemeName = "dark"

    def canvas(self, area: Box, colour: Colour) -> "Canvas":
        """Makes an off-screen canvas for a part of the window, with the window's coordinates."""
        return self.kind.off_screen(area, self.scale, colour, self.theme)


@dataclass(frozen=True, eq=False)
class Sprite:
    """A small picture: coloured polygons within -1..1. Back ends cache it by identity, so make each only once."""

    polygons: Sequence[tuple[Colour, Sequence[Point]]]
    opacity: float = 1.0
    rim: Colour | None = None  # an outline that sets it off from whatever lies under it
    is_figure: bool = False  # on white, it needs a thin outline

    def outline(self, name: ThemeName) -> tuple[Colour, float] | None:
        """Returns the colour of its outline in a theme, and the width as a share of its size."""
        if self.rim:
            return self.rim, 1 / 14
        return (theme.OUTLINE, 1 / 36) if self.is_figure and name == "light" and self.opacity == 1 else None


class Outline(NamedTuple):
    """The part of an area in which a smooth function is above a level."""

    area: Box
    field: Callable[[int, int], np.ndarray]  # samples the function evenly, as an array [across, down]
    level: float
    feature: float  # the size in points of its smallest parts


class Canvas(ABC):
    """Drawing methods that take the window's points and the dark theme's colours."""

    def __init__(self, scale: float, theme_name: ThemeName) -> None:
        self.scale = scale
        self.medium = Medium(type(self), scale, theme_name)
        self._ink: Callable[[Colour], Colour] = theme.on_white if theme_name == "light" else lambda same: same

    @classmethod
    @abstractmethod
    def off_screen(cls, area: Box, scale: float, colour: Colour, theme_name: ThemeName = "dark") -> Self: ...

    @property
    @abstractmethod
    def rect(self) -> FRect: ...

    def drawing(self) -> Drawing:
        """Returns the shapes that have been drawn, if this canvas keeps them."""
        raise NotImplementedError

    @abstractmethod
    def copy(self) -> Self: ...

    @abstractmethod
    def paste(self, sheet: "Canvas", shift: Point = (0, 0)) -> None:
        """Draws another canvas of the same medium."""

    @abstractmethod
    def clipped(self, rect: FRect) -> AbstractContextManager[None]: ...

    def named(self, name: str) -> AbstractContextManager[None]:
        """Names what is drawn meanwhile, so that a page can hide or move it, and an editor select it."""
        return _UNNAMED

    @abstractmethod
    def dim(self, rect: FRect, light: float) -> None: ...

    def fill(self, rect: FRect, colour: Colour, radius: float = 0, edge: Colour | None = None) -> None:
        if edge:
            self._fill(rect, self._ink(edge), radius)
            rect, radius = rect.inflate(-2, -2), max(0, radius - 1)
        self._fill(rect, self._ink(colour), radius)

    @abstractmethod
    def _fill(self, rect: FRect, ink: Colour, radius: float) -> None: ...

    @abstractmethod
    def disc(self, centre: Point, radius: float, colour: Colour, ring: float = 0) -> None: ...

    @abstractmethod
    def polygon(self, points: Sequence[Point], colour: Colour) -> None: ...

    @abstractmethod
    def line(self, a: Point, b: Point, colour: Colour, width: float = 1) -> None: ...

    @abstractmethod
    def path(self, points: Sequence[Point], colour: Colour, width: float = 1) -> None: ...

    def pipe(self, a: Point, b: Point, colour: Colour, width: float) -> None:
        """Draws a horizontal or vertical line with round ends."""
        span = FRect(a, Vector2(b) - a)
        span.normalize()
        self.fill(span.inflate(width, width), colour, width / 2)

    @abstractmethod
    def region(self, region: Outline, colour: Colour, edge: Colour, width: float) -> None:
        """Fills a region on the ground's colour, and draws its edge, which glows in the dark theme."""

    def sprite(self, sprite: Sprite, centre: Point, size: float) -> None:
        self.sprites(sprite, [centre], size)

    @abstractmethod
    def sprites(self, sprite: Sprite, centres: Iterable[Point], size: float, shift: Point = (0, 0)) -> None: ...

    def measure(self, text: str, size: int = theme.BODY, *, bold: bool = False) -> float:
        return fonts.width(text, round(size * self.scale), bold) / self.scale

    def text(
        self,
        text: str,
        at: Point,
        colour: Colour = theme.TEXT,
        size: int = theme.BODY,
        *,
        bold: bool = False,
        align: float = 0.0,
        room: float = 4000,
    ) -> float:
        """Draws a line of text at the height of `at`, with a share `align` of it to the left. Returns its width."""
        text = fonts.fitted(text, round(size * self.scale), bold, round(room * self.scale))
        return self._write(text, at, self._ink(colour), size, bold, align)

    @abstractmethod
    def _write(self, text: str, at: Point, ink: Colour, size: int, bold: bool, align: float) -> float: ...

    def wrap(self, text: str, room: float, size: int = theme.BODY) -> tuple[str, ...]:
        return fonts.wrapped(text, round(size * self.scale), False, room * self.scale)
