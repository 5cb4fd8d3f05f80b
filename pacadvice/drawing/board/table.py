"""A world that has no board, drawn as the table of its variables."""

from pygame import FRect

from pacadvice.drawing import regions
from pacadvice.drawing.board.painter import WorldPainter
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.panel import draw_panel, panel_size
from pacadvice.drawing.regions import ScreenRegions
from pacadvice.drawing.theme import GAP
from pacadvice.views.blocks import Panel
from pacadvice.views.board import BoardState
from pacadvice.views.variables import variables_panel
from pacadvice.worlds.world import AnyWorld


class TablePainter(WorldPainter):
    def __init__(self, world: AnyWorld) -> None:
        self._world = world

    def regions(self, area: FRect, share: float, large_panels: bool) -> ScreenRegions:
        caption, rest, toolbar, _, _, transport = regions.without_panels(area)
        table = regions.cut(rest, "left", round(rest.w * (0.3 if large_panels else 0.44)), GAP)
        moves = regions.cut(rest, "top", regions.MOVES_SIZE[1], GAP)
        return ScreenRegions(caption, table, toolbar, moves, rest, transport)

    def panel(self, shown: BoardState) -> Panel:
        return variables_panel(self._world, shown)

    def whole_size(self, shown: BoardState, cell: float = 40) -> tuple[float, float]:
        return panel_size(self.panel(shown))

    def draw(self, gui: Gui, room: FRect, shown: BoardState) -> None:
        draw_panel(gui, room, self.panel(shown), corner=12)
