"""Rows of buttons in fixed places, which the arrow keys or a gamepad can go through."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import CONTROL, GAP

ROW = CONTROL + GAP / 2


class GridButton(NamedTuple):
    label: str
    tip: str
    action: Callable[[], object] | None  # None while it cannot be used
    key: keys.Key | None = None
    width: int = 1  # in shares of its row


def _owners(row: Sequence[GridButton]) -> list[int]:
    """For each share of a row, the button that has it."""
    return [column for column, button in enumerate(row) for _ in range(button.width)]


class ButtonGrid:
    """One button is marked, and Enter presses it. At first that is the first."""

    def __init__(self) -> None:
        self._row = self._column = 0

    def draw(self, gui: Gui, rect: FRect, rows: Sequence[Sequence[GridButton]]) -> None:
        """No place depends on a label, or on whether a button can be used."""
        if (to := max(0, min(len(rows) - 1, self._row + gui.step_between(keys.UP, keys.DOWN)))) != self._row:
            below = _owners(rows[to])
            self._row, self._column = to, below[min(len(below) - 1, _owners(rows[self._row]).index(self._column))]
        self._column = max(0, min(len(rows[self._row]) - 1, self._column + gui.step_between(keys.LEFT, keys.RIGHT)))
        for number, row in enumerate(rows):
            left, share = rect.left, (rect.w + GAP / 2) / sum(button.width for button in row)
            for column, (label, tip, action, key, width) in enumerate(row):
                place = FRect(round(left), rect.top + number * ROW, round(width * share - GAP / 2), CONTROL)
                left, is_marked = left + width * share, (number, column) == (self._row, self._column)
                if is_marked:
                    gui.canvas.fill(place.inflate(3, 3), theme.TEXT if action else theme.FAINT, 7)
                is_used = gui.button(place, label, tip, key=key, on=is_marked, enabled=bool(action))
                if action and (is_used or (is_marked and gui.pressed(keys.ENTER))):
                    gui.defer(action)
