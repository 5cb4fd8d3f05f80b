"""A lesson's picture on the canvas: one board beside its panels or above them, or two boards above theirs."""

from dataclasses import replace
from functools import lru_cache

from pygame import FRect

from pacadvice.drawing.board.geometry import cell_size, extent
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.panel import draw_panel, panel_size
from pacadvice.drawing.regions import cut
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.drawing.tree import TreePanel
from pacadvice.game.rules import Rules
from pacadvice.views.board import BoardState
from pacadvice.views.lessons.lesson import Picture, rules_of
from pacadvice.views.view import Side
from pacadvice.worlds.pacman import MazeBoard

_STEPS_A_SECOND = 2.5
_PARTS_BESIDE, _PARTS_BELOW = 0.48, 0.42  # the panels' share of the width, and of the height under two boards
_PANEL_WIDTH = 520  # under one board


@lru_cache(maxsize=4)
def _painter(rules: Rules) -> MazePainter:
    return MazePainter(MazeBoard(rules))


def draw_picture(gui: Gui, rect: FRect, picture: Picture, seconds: float) -> None:
    """A line of steps is acted out from the moment at which the picture is first shown."""
    width = (rect.w + GAP) / len(picture) - GAP
    for side in picture:
        column = cut(rect, "left", width, GAP)
        maze, heading = rules_of(side).maze, CONTROL if side.name else 0
        if side.panels or side.tree:
            _draw_parts(gui, _cut_for_parts(gui, column, side, is_alone=len(picture) == 1), side)
        if side.name:
            cut(column, "top", heading)
            top = column.centery - cell_size(maze, column.w, column.h) * extent(maze)[1] / 2
            gui.canvas.text(side.name, (column.centerx, top - heading / 2), size=16, bold=True, align=0.5)
        shown = _part_way(side.board, seconds * _STEPS_A_SECOND)
        _painter(rules_of(side)).draw(gui, column, replace(shown, has_controls=False, zooms=False))
        if shown is not side.board:
            gui.again()


def _cut_for_parts(gui: Gui, column: FRect, side: Side, *, is_alone: bool) -> FRect:
    """They go beside the board or below it, whichever leaves the board larger."""
    if not is_alone:
        return cut(column, "bottom", round(column.h * _PARTS_BELOW), GAP)
    maze, width = rules_of(side).maze, round(column.w * _PARTS_BESIDE)
    height = sum(panel_size(panel, _PANEL_WIDTH, gui.canvas.scale)[1] + GAP for panel in side.panels)
    if side.tree or cell_size(maze, column.w - width, column.h) >= cell_size(maze, column.w, max(1, column.h - height)):
        return cut(column, "right", width, GAP)
    return cut(column, "bottom", height, GAP).inflate(_PANEL_WIDTH - column.w, 0)


def _part_way(board: BoardState, steps: float) -> BoardState:
    if steps >= board.steps or not board.trail:
        return board
    return replace(board, steps=steps, trail=board.trail[: int(steps) + 1], tag=None, tries={}, way_on=())


def _draw_parts(gui: Gui, rect: FRect, side: Side) -> None:
    """The panels take what they need, as far as the tree leaves it."""
    heights = [panel_size(panel, rect.w, gui.canvas.scale)[1] for panel in side.panels]
    room = (rect.h * 0.58 if side.tree else rect.h) - GAP * (len(heights) - 1)
    share = min(1.0, room / max(1, sum(heights)))
    if not side.tree:
        rect = rect.inflate(0, share * sum(heights) - room)
    for panel, height in zip(side.panels, heights, strict=True):
        draw_panel(gui, cut(rect, "top", round(height * share), GAP), panel, corner=12)
    if side.tree:
        TreePanel().draw(gui, rect, side.tree)
