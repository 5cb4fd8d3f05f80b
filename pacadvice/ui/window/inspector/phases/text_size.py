"""A phase's panel writes as large as its room allows, so that it can be read across a lecture hall."""

from pygame import FRect

from pacadvice.ui.window.widgets import theme

_NARROWEST = 370, 140  # the room in which text has the body's size
_LARGEST = 24


def text_size(room: FRect) -> int:
    scale = min(room.w / _NARROWEST[0], room.h / _NARROWEST[1])
    return max(theme.SMALL, min(_LARGEST, int(theme.BODY * scale)))


def line_height(size: int) -> float:
    return round(1.55 * size)
