"""Anti-aliased drawing onto a surface that may have several pixels to a point."""

import io
import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Self

import numpy as np
import pygame
from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.drawing import fonts, theme
from pacadvice.drawing.canvas import Box, Canvas, Outline, Sprite
from pacadvice.drawing.theme import Colour, ThemeName

_OVERSAMPLING = 4  # of a sprite, which is drawn large and scaled down
_GLOW, _GLOW_DECAY = 0.2, 7  # its strength at a region's edge, and how fast that falls with the field


class PixelCanvas(Canvas):
    """The canvas of the window, and of PNG and GIF files."""

    def __init__(
        self, surface: pygame.Surface, scale: float = 1.0, origin: Point = (0, 0), theme_name: ThemeName = "dark"
    ) -> None:
        super().__init__(scale, theme_name)
        self.surface = surface
        self._left, self._top = round(origin[0] * scale), round(origin[1] * scale)

    @classmethod
    def off_screen(cls, area: Box, scale: float, colour: Colour, theme_name: ThemeName = "dark") -> Self:
        surface = pygame.Surface((max(1, round(area[2] * scale)), max(1, round(area[3] * scale))), depth=32)
        canvas = cls(surface, scale, area[:2], theme_name)
        surface.fill(canvas._ink(colour))
        return canvas

    @property
    def rect(self) -> FRect:
        return FRect(*(length / self.scale for length in (self._left, self._top, *self.surface.size)))

    def png(self) -> bytes:
        content = io.BytesIO()
        pygame.image.save(self.surface, content, "png")
        return content.getvalue()

    def copy(self) -> Self:
        return type(self)(self.surface.copy(), self.scale, self.rect.topleft, self.medium.theme)

    def _pixel(self, point: Point) -> tuple[float, float]:
        return point[0] * self.scale - self._left, point[1] * self.scale - self._top

    def _pixels(self, rect: FRect) -> pygame.Rect:
        left, top, right, bottom = map(round, (*self._pixel(rect.topleft), *self._pixel(rect.bottomright)))
        return pygame.Rect(left, top, right - left, bottom - top)

    def paste(self, sheet: Canvas, shift: Point = (0, 0)) -> None:
        assert isinstance(sheet, PixelCanvas)
        x, y = self._pixel(shift)
        self.surface.blit(sheet.surface, (sheet._left + round(x), sheet._top + round(y)))

    @contextmanager
    def clipped(self, rect: FRect) -> Iterator[None]:
        before = self.surface.get_clip()
        self.surface.set_clip(self._pixels(rect).clip(before))
        try:
            yield
        finally:
            self.surface.set_clip(before)

    def dim(self, rect: FRect, light: float) -> None:
        area = self._pixels(rect)
        shade = pygame.Surface(area.size, depth=32)
        shade.fill(self._ink(theme.GROUND))
        shade.set_alpha(round(255 * (1 - light)))
        self.surface.blit(shade, area)

    def _fill(self, rect: FRect, ink: Colour, radius: float) -> None:
        area = self._pixels(rect)
        corner = int(min(radius * self.scale, (area.w - 1) / 2, (area.h - 1) / 2))
        if corner > 0:
            for x in (area.left + corner, area.right - corner - 1):
                for y in (area.top + corner, area.bottom - corner - 1):
                    pygame.draw.aacircle(self.surface, ink, (x, y), corner)
            pygame.draw.rect(self.surface, ink, area.inflate(0, -2 * corner))
            area = area.inflate(-2 * corner, 0)
        pygame.draw.rect(self.surface, ink, area)

    def disc(self, centre: Point, radius: float, colour: Colour, ring: float = 0) -> None:
        thickness = max(1, round(ring * self.scale)) if ring else 0
        pygame.draw.aacircle(
            self.surface, self._ink(colour), self._pixel(centre), max(1, radius * self.scale), thickness
        )

    def polygon(self, points: Sequence[Point], colour: Colour) -> None:
        pixels, ink = [(round(x), round(y)) for x, y in map(self._pixel, points)], self._ink(colour)
        pygame.draw.polygon(self.surface, ink, pixels)
        pygame.draw.aalines(self.surface, ink, True, pixels)

    def line(self, a: Point, b: Point, colour: Colour, width: float = 1) -> None:
        pixels = max(1, round(width * self.scale))
        if pixels == 1:
            pygame.draw.aaline(self.surface, self._ink(colour), self._pixel(a), self._pixel(b))
        else:
            pygame.draw.aaline(self.surface, self._ink(colour), self._pixel(a), self._pixel(b), pixels)

    def path(self, points: Sequence[Point], colour: Colour, width: float = 1) -> None:
        if width * self.scale < 1.5 and len(points) > 1:
            pygame.draw.aalines(self.surface, self._ink(colour), False, [self._pixel(point) for point in points])
        else:
            for a, b in itertools.pairwise(points):
                self.line(a, b, colour, width)

    def region(self, region: Outline, colour: Colour, edge: Colour, width: float) -> None:
        area = self._pixels(FRect(region.area))
        field = region.field(*area.size) - region.level
        depth = field / (np.hypot(*np.gradient(field)) + 1e-6)  # in pixels, into the region
        line = np.clip(max(0.5, width * self.scale / 2) + 0.5 - np.abs(depth), 0, 1)[..., None]
        glow = (self.medium.theme == "dark") * _GLOW * np.exp(-np.abs(field) * _GLOW_DECAY)[..., None]
        image = np.where(depth[..., None] > 0, self._ink(colour), self._ink(theme.GROUND)).astype(np.float32)
        image += (np.array(self._ink(edge), np.float32) - image) * np.maximum(line, glow)
        self.surface.blit(pygame.surfarray.make_surface(image.astype(np.uint8)), area)

    def sprites(self, sprite: Sprite, centres: Iterable[Point], size: float, shift: Point = (0, 0)) -> None:
        image, scale = sprite_image(sprite, max(3, round(size * self.scale)), self.medium.theme), self.scale
        left, top = self._pixel(shift)
        left, top = left - image.width / 2, top - image.height / 2
        self.surface.fblits([(image, (round(left + at[0] * scale), round(top + at[1] * scale))) for at in centres])

    def _write(self, text: str, at: Point, ink: Colour, size: int, bold: bool, align: float) -> float:
        image = fonts.render(text, round(size * self.scale), bold, ink)
        x, y = self._pixel(at)
        self.surface.blit(image, (round(x - align * image.width), round(y - image.height / 2)))
        return image.width / self.scale


@lru_cache(maxsize=768)
def sprite_image(sprite: Sprite, pixels: int, theme_name: ThemeName = "dark") -> pygame.Surface:
    ink = theme.on_white if theme_name == "light" else lambda same: same
    image = _polygons_image([(ink(colour), points) for colour, points in sprite.polygons], pixels, sprite.opacity)
    if not (outline := sprite.outline(theme_name)):
        return image
    colour, share = outline
    width = max(2 if sprite.rim else 1, int(pixels * share))
    silhouette = _polygons_image([(ink(colour), points) for _, points in sprite.polygons], pixels, 1.0)
    outlined = pygame.Surface((pixels + 2 * width, pixels + 2 * width), pygame.SRCALPHA)
    for degrees in range(0, 360, 30):
        outlined.blit(silhouette, Vector2(width + 0.5) + Vector2(width, 0).rotate(degrees))
    outlined.blit(image, (width, width))
    return outlined


def _polygons_image(polygons: Sequence[tuple[Colour, Sequence[Point]]], pixels: int, opacity: float) -> pygame.Surface:
    half = pixels * _OVERSAMPLING / 2
    large = pygame.Surface((2 * half, 2 * half), pygame.SRCALPHA)
    large.fill((*(polygons[0][0] if polygons else theme.GROUND), 0))  # or the edges would blend towards black
    for colour, points in polygons:
        corners = [(half + point[0] * (half - 0.5), half + point[1] * (half - 0.5)) for point in points]
        pygame.draw.polygon(large, (*colour, round(255 * opacity)), corners)
    return pygame.transform.smoothscale(large, (pixels, pixels))
