"""Colours and measures. Each accent has one meaning, on the board and in the panels alike.

All drawing names the dark theme's colours. A canvas for the light theme translates them with `on_white`.
"""

from typing import Literal

from pacadvice.views.blocks import Tone

ThemeName = Literal["dark", "light"]
Colour = tuple[int, int, int]

GROUND: Colour = (7, 10, 22)
PANEL: Colour = (14, 19, 38)
RAISED: Colour = (26, 33, 61)
HOVER: Colour = (39, 49, 87)
SELECTED: Colour = (52, 70, 150)
EDGE: Colour = (34, 43, 78)
TEXT: Colour = (230, 235, 248)
MUTED: Colour = (146, 157, 190)
FAINT: Colour = (82, 93, 130)

WALL: Colour = (66, 92, 226)
WALL_FILL: Colour = (13, 19, 52)
PILL: Colour = (255, 240, 224)
PACMAN: Colour = (255, 232, 46)

CHOSEN: Colour = (255, 184, 48)  # gold
TREE: Colour = (56, 190, 240)  # cyan
ROLLOUT: Colour = (255, 208, 170)  # peach: a paler Pac-Man, and like no ghost
PRUNED: Colour = (255, 84, 204)  # magenta
GHOSTS: dict[str, Colour] = {"random": (72, 208, 84), "directional": (250, 70, 66)}
SCARED: Colour = (58, 84, 255)
FLOOR: Colour = (34, 56, 96)  # of a model's grid
HOLE: Colour = (0, 2, 8)
OUTLINE: Colour = (40, 44, 60)  # round the figures, on white only

TONES: dict[Tone, Colour] = {
    "plain": TEXT,
    "muted": MUTED,
    "chosen": CHOSEN,
    "tree": TREE,
    "rollout": ROLLOUT,
    "pruned": PRUNED,
}

# The accents differ in lightness too, so that they stay apart when printed in grey: gold, cyan, magenta.
_ON_WHITE: dict[Colour, Colour] = {
    GROUND: (255, 255, 255),
    PANEL: (255, 255, 254),
    RAISED: (236, 239, 247),
    HOVER: (222, 227, 240),
    SELECTED: (190, 203, 245),
    EDGE: (200, 206, 222),
    TEXT: (18, 22, 38),
    MUTED: (84, 93, 120),
    FAINT: (146, 154, 178),
    WALL: (46, 64, 170),
    WALL_FILL: (232, 236, 250),
    PILL: (52, 46, 44),
    PACMAN: (255, 216, 20),
    CHOSEN: (204, 122, 0),
    TREE: (0, 104, 168),
    ROLLOUT: (140, 80, 44),
    PRUNED: (140, 0, 100),
    GHOSTS["random"]: (70, 196, 84),
    GHOSTS["directional"]: (214, 40, 40),
    FLOOR: (226, 233, 246),
}

GAP = 8  # everything is spaced in multiples of this
CONTROL = 28  # the height of a button
SMALL, BODY, LARGE, HUGE = 12, 14, 18, 30

START_SIZE = (1280, 800)
MINIMUM_SIZE = (960, 600)


class _Mixed(tuple[int, int, int]):
    """A colour that remembers what it was mixed from, so that it can be mixed again for another theme."""

    parts: tuple[Colour, Colour, float]


def mix(a: Colour, b: Colour, share: float) -> Colour:
    """`a` with a share of `b`."""
    mixed = _Mixed([round(x + (y - x) * share) for x, y in zip(a, b, strict=True)])
    mixed.parts = a, b, share
    return mixed


def on_white(colour: Colour) -> Colour:
    """Returns the light theme's colour. One that the theme does not name, such as the white of an eye, stays."""
    if isinstance(colour, _Mixed):
        a, b, share = colour.parts
        return mix(on_white(a), on_white(b), share)
    return _ON_WHITE.get(colour, colour)
