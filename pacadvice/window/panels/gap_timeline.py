"""The timeline of a duel: the gap in score at each step, and the stops."""

import math
from collections.abc import Sequence

from pygame import FRect

from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.icons import icon
from pacadvice.views.duel import Duel

_LABELS = 84  # their width
_FULL_HEIGHT = 150  # points of a gap; that of a win or a capture would flatten all the rest


def draw_gap_timeline(gui: Gui, rect: FRect, duel: Duel, stops: Sequence[int], at: float) -> int | None:
    """Returns the step that the user points to."""
    canvas, left = gui.canvas, rect.left + _LABELS
    pitch, swing = (rect.right - 10 - left) / duel.steps, rect.h / 2 - 4
    canvas.fill(rect, theme.PANEL, 8, theme.EDGE)
    canvas.text("yellow leads", (rect.left + 8, rect.centery - 9), theme.PACMAN, theme.SMALL - 1)
    canvas.text("rival leads", (rect.left + 8, rect.centery + 9), theme.MUTED, theme.SMALL - 1)
    stride = math.ceil(2 / pitch)
    for step in range(duel.steps, 0, -stride):
        gap = duel.gap(step)
        height = swing * min(1, math.sqrt(abs(gap) / _FULL_HEIGHT))
        bar = FRect(left + max(0, step - stride) * pitch, rect.centery - height * (gap > 0), stride * pitch + 1, height)
        canvas.fill(bar, theme.mix(theme.PANEL, theme.PACMAN if gap > 0 else theme.MUTED, 0.6))
    canvas.fill(FRect(left, rect.centery, duel.steps * pitch, 1), theme.FAINT)
    for stop in stops:
        icon(canvas, "diamond", (left + stop * pitch, rect.top + 7), 10, theme.TEXT)
    canvas.fill(FRect(left + at * pitch - 1, rect.top + 3, 2, rect.h - 6), theme.TEXT)
    pointed = max(0, min(duel.steps, round((gui.mouse.x - left) / pitch)))
    gui.tip(rect, f"Step {pointed}. {duel.standing(pointed)}", at_once=True)
    return pointed if gui.dragged("timeline", rect) else None
