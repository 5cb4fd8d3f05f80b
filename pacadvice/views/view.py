"""A view: all that is shown at one moment."""

from typing import NamedTuple

from pacadvice.views.blocks import Panel
from pacadvice.views.board import BoardState
from pacadvice.views.snapshot import SearchSnapshot


class Caption(NamedTuple):
    """A sentence or two above the board. A banner is highlighted as a warning."""

    text: str
    banner: bool = False


class TreeState(NamedTuple):
    """The search tree at one instant."""

    snapshot: SearchSnapshot
    focus: str | None = None  # the move whose subtree alone is shown
    reached: float | None = None  # in a phase, how many steps down the iteration's path things are happening


class Side(NamedTuple):
    """One search, or one game: its board, its panels and perhaps its tree."""

    board: BoardState
    panels: tuple[Panel, ...] = ()
    tree: TreeState | None = None
    name: str = ""  # where there are two


class View(NamedTuple):
    caption: Caption
    sides: tuple[Side, ...]
