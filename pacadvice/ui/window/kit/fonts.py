"""Text as surfaces, in Noto Sans as pygame_gui ships it."""

import importlib.util
import math
from functools import lru_cache
from pathlib import Path

import pygame

from pacadvice.ui.tables import printable
from pacadvice.ui.window.kit.theme import Colour

_OVERSAMPLING = 2  # at small sizes SDL rounds each letter's width, and spaces all but vanish

# The family's faces for scripts that the main one lacks: code points, file, ISO 15924 name, right to left.
_SCRIPTS = [
    (range(0x0590, 0x0600), "NotoSansHebrew-{}.ttf", "Hebr", True),
    (range(0x0600, 0x0780), "NotoSansArabic-{}.ttf", "Arab", True),
    (range(0x10A0, 0x1100), "NotoSansGeorgian-{}.ttf", "Geor", False),
    (range(0xAC00, 0xD7B0), "NotoSansKR-{}.ttf", "Hang", False),
    (range(0x3040, 0x3100), "NotoSansJP-{}.otf", "Hira", False),
    (range(0x3400, 0xA000), "NotoSansSC-{}.otf", "Hani", False),
]


@lru_cache(maxsize=1)
def _folder() -> Path:
    spec = importlib.util.find_spec("pygame_gui")  # importing it would hold up the first frame
    assert spec and spec.origin
    return Path(spec.origin).parent / "data"


@lru_cache(maxsize=64)
def _font(script: int | None, pixels: int, bold: bool) -> pygame.Font:
    pygame.font.init()
    _, file, name, right_to_left = (None, "NotoSans-{}.ttf", "", False) if script is None else _SCRIPTS[script]
    font = pygame.Font(_folder() / file.format("Bold" if bold else "Regular"), pixels * _OVERSAMPLING)
    if right_to_left:
        font.set_script(name)
        font.set_direction(pygame.DIRECTION_RTL)
    return font


def _font_for(text: str, pixels: int, bold: bool) -> pygame.Font:
    points = [] if text.isascii() else [ord(mark) for mark in text]
    script = next((i for i, (block, *_) in enumerate(_SCRIPTS) if any(point in block for point in points)), None)
    return _font(script, pixels, bold)


@lru_cache(maxsize=2048)
def width(text: str, pixels: int, bold: bool = False) -> int:
    return math.ceil(_font_for(text, pixels, bold).size(printable(text))[0] / _OVERSAMPLING)


@lru_cache(maxsize=1024)
def render(text: str, pixels: int, bold: bool, colour: Colour, room: int) -> pygame.Surface:
    """One line, cut short with an ellipsis if it is wider than `room`."""
    text = printable(text[:400])
    if width(text, pixels, bold) > room:
        while text and width(text + "…", pixels, bold) > room:
            text = text[: -1 - len(text) // 40]
        text = text.rstrip() + "…"
    text = text if width(text, pixels, bold) else " "
    wide = _font_for(text, pixels, bold).render(text, True, colour)
    size = math.ceil(wide.width / _OVERSAMPLING), math.ceil(wide.height / _OVERSAMPLING)
    padded = pygame.Surface((size[0] * _OVERSAMPLING, size[1] * _OVERSAMPLING), pygame.SRCALPHA)
    padded.fill((*colour, 0))
    padded.blit(wide, (0, 0), special_flags=pygame.BLEND_RGBA_MAX)
    return pygame.transform.smoothscale(padded, size)
