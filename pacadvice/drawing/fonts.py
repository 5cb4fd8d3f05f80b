"""Text in Noto Sans as pygame_gui ships it: its files, its widths, and its surfaces."""

import bisect
import importlib.util
import itertools
import math
import re
import unicodedata
from functools import lru_cache
from pathlib import Path

import pygame

from pacadvice.drawing.theme import Colour
from pacadvice.files.tables import printable

BELOW_MIDDLE = 0.388  # the baseline, in ems: the ascent of 1.069 less half of the line's 1.362

_OVERSAMPLING = 2  # at small sizes SDL rounds each letter's width, and spaces all but vanish
_LONGEST_LINE = 400  # letters
_ARABIC_NUMBER = re.compile("[\u0660-\u0669\u06f0-\u06f9]+")

# The family's faces for scripts that the main one lacks: code points, file, ISO 15924 name, right to left.
_SCRIPTS = [
    (range(0x0590, 0x0600), "NotoSansHebrew-{}.ttf", "Hebr", True),
    (range(0x0600, 0x0780), "NotoSansArabic-{}.ttf", "Arab", True),
    (range(0x10A0, 0x1100), "NotoSansGeorgian-{}.ttf", "Geor", False),
    (range(0xAC00, 0xD7B0), "NotoSansKR-{}.ttf", "Hang", False),
    (range(0x3000, 0x3100), "NotoSansJP-{}.otf", "Hira", False),
    (range(0xFF00, 0xFFA0), "NotoSansJP-{}.otf", "Hira", False),
    (range(0x3400, 0xA000), "NotoSansSC-{}.otf", "Hani", False),
]


@lru_cache(maxsize=1)
def _folder() -> Path:
    spec = importlib.util.find_spec("pygame_gui")  # importing it would hold up the first frame
    assert spec and spec.origin
    return Path(spec.origin).parent / "data"


def font_file(script: int | None, bold: bool) -> Path:
    file = "NotoSans-{}.ttf" if script is None else _SCRIPTS[script][1]
    return _folder() / file.format("Bold" if bold else "Regular")


def is_right_to_left(script: int | None) -> bool:
    return script is not None and _SCRIPTS[script][3]


@lru_cache(maxsize=64)
def _font(script: int | None, pixels: int, bold: bool) -> pygame.Font:
    pygame.font.init()
    pygame.register_quit(_font.cache_clear)  # any Gymnasium environment may quit pygame, which ends every font
    font = pygame.Font(font_file(script, bold), pixels * _OVERSAMPLING)
    if script is not None and is_right_to_left(script):
        font.set_script(_SCRIPTS[script][2])
        font.set_direction(pygame.DIRECTION_RTL)
    return font


def script_of(mark: str) -> int | None:
    return next((index for index, (block, *_) in enumerate(_SCRIPTS) if ord(mark) in block), None)


def script_runs(text: str) -> list[tuple[int | None, str]]:
    """Splits a text into runs of one script. The line runs left to right, whatever the runs' own direction."""
    if text.isascii():
        return [(None, text)]
    scripts = [script_of(mark) for mark in text]
    for gap in re.finditer("[ \u200c\u200d]+", text):
        if gap.start() and gap.end() < len(text) and scripts[gap.start() - 1] == scripts[gap.end()]:
            scripts[gap.start() : gap.end()] = [scripts[gap.end()]] * len(gap[0])
    groups = itertools.groupby(zip(scripts, text, strict=True), key=lambda pair: pair[0])
    runs = [(script, "".join(mark for _, mark in group)) for script, group in groups]
    # Arabic's own digits are written left to right too, and would be turned round with their run.
    return [(script, _ARABIC_NUMBER.sub(lambda number: number[0][::-1], run)) for script, run in runs]


def _oversampled_width(script: int | None, run: str, pixels: int, bold: bool) -> int:
    return _font(script, pixels, bold).size(run)[0]


@lru_cache(maxsize=2048)
def width(text: str, pixels: int, bold: bool = False) -> int:
    return math.ceil(
        sum(_oversampled_width(*run, pixels, bold) for run in script_runs(printable(text))) / _OVERSAMPLING
    )


@lru_cache(maxsize=1024)
def wrapped(text: str, pixels: int, bold: bool, room: float) -> tuple[str, ...]:
    """Breaks a text into lines that fit `room`. A word that is wider than that is broken too."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        if len(paragraph) <= _LONGEST_LINE and width(paragraph, pixels, bold) <= room:
            lines.append(paragraph)
            continue
        lines.append("")
        for word in paragraph.split(" "):
            longer = f"{lines[-1]} {word}".strip()
            if len(longer) <= _LONGEST_LINE and width(longer, pixels, bold) <= room:
                lines[-1] = longer
            else:
                lines[-1:] = [*filter(None, lines[-1:]), *_pieces(word, pixels, bold, room)]
    return tuple(lines)


def _pieces(word: str, pixels: int, bold: bool, room: float) -> list[str]:
    pieces = []
    while word:
        lengths = range(1, min(len(word), _LONGEST_LINE) + 1)
        fitting = max(1, bisect.bisect(lengths, room, key=lambda length: width(word[:length], pixels, bold)))
        pieces.append(word[:fitting])
        word = word[fitting:]
    return pieces or [""]


@lru_cache(maxsize=1024)
def fitted(text: str, pixels: int, bold: bool, room: int) -> str:
    """Returns the text as it can be drawn, cut short with an ellipsis if it is wider than `room`."""
    text = unicodedata.normalize("NFC", printable(text[:_LONGEST_LINE]))  # a separate accent would be misplaced
    if width(text, pixels, bold) > room:
        while text and width(text + "…", pixels, bold) > room:
            text = text[: -1 - len(text) // 40]
        text = text.rstrip() + "…"
    return text


@lru_cache(maxsize=1024)
def render(text: str, pixels: int, bold: bool, colour: Colour) -> pygame.Surface:
    """Renders one line that has been `fitted`."""
    latin = _font(None, pixels, bold)
    size = max(1, width(text, pixels, bold)), math.ceil(latin.size(" ")[1] / _OVERSAMPLING)
    wide = pygame.Surface((size[0] * _OVERSAMPLING, size[1] * _OVERSAMPLING), pygame.SRCALPHA)
    wide.fill((*colour, 0))
    left = 0
    for script, run in script_runs(text):
        if advance := _oversampled_width(script, run, pixels, bold):  # SDL refuses to draw what has no width
            font = _font(script, pixels, bold)
            at = left, latin.get_ascent() - font.get_ascent()
            wide.blit(font.render(run, True, colour), at, special_flags=pygame.BLEND_RGBA_MAX)
            left += advance
    return pygame.transform.smoothscale(wide, size)
