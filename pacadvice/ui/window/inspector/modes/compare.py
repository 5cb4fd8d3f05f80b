"""The same position searched with the agent's advice and without."""

from dataclasses import replace

from pygame import FRect

from pacadvice.search.memory import NOTHING_DUE
from pacadvice.ui.window.app.snapshot import DecisionRecord, SearchSnapshot, request_decision
from pacadvice.ui.window.board.regions import MOVES_SIZE, ScreenRegions, cut
from pacadvice.ui.window.inspector.modes.mode import InspectorMode
from pacadvice.ui.window.inspector.state import InspectorState
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.panels.moves import draw_moves
from pacadvice.ui.window.panels.tree import TreePanel
from pacadvice.ui.window.widgets.gui import Gui
from pacadvice.ui.window.widgets.theme import GAP

_LEAST_TREE = 120


class CompareMode(InspectorMode):
    """Shows the agent's search beside the same search without advice, on the same budget and seed."""

    panel_share = None

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self.plain: DecisionRecord | None = None
        self._trees = TreePanel(), TreePanel()

    def update(self, gui: Gui) -> None:
        inspector, world = self.inspector, self.inspector.world
        self.shown, self.plain = inspector.record, None
        if inspector.job:
            settings, seed = world.without_advice(inspector.settings), inspector.game.seed
            _, self.plain = request_decision(
                inspector.app.workers, world, inspector.position, NOTHING_DUE, settings, seed
            )

    def draw(self, gui: Gui, regions: ScreenRegions) -> None:
        inspector, right = self.inspector, FRect(regions.board)
        columns = cut(right, "left", (right.w - GAP) / 2, GAP), right
        titles = inspector.agent_title.upper(), "THE SAME SEARCH WITH NO ADVICE"
        for column, record, title, tree in zip(columns, (self.shown, self.plain), titles, self._trees, strict=True):
            snapshot = SearchSnapshot.at(record) if record else None
            moves = cut(column, "bottom", MOVES_SIZE[1], GAP)
            if move := draw_moves(gui, moves, snapshot, title=title, clickable=tree is self._trees[0]):
                gui.defer(self.choose, move)
            spare = column.h - inspector.view.useful_height(column, inspector.position.state)
            if spare >= _LEAST_TREE:
                tree.draw(gui, cut(column, "bottom", spare, GAP), snapshot)
            overlay = self.overlay(snapshot)
            shown = replace(inspector.board_state(), layers=overlay, signs=overlay, has_controls=False)
            inspector.view.draw(gui, column, shown)
        self.draw_transport(gui, regions.transport)

    def caption(self) -> Caption:
        if not (self.inspector.record and self.plain):
            return super().caption()
        advised, plain = self.inspector.record.decision, self.plain.decision
        world = self.inspector.world
        ours, theirs = world.move_name(advised.move), world.move_name(plain.move)
        choice = f"Both choose {ours}" if ours == theirs else f"With advice it chooses {ours}; without, {theirs}"
        wasted = sum(plain.visits[move] for move in advised.verdict.pruned)
        if wasted:
            return Caption(
                f"{choice}. Without advice, {wasted:,} of {plain.iterations:,} iterations went on forbidden moves."
            )
        values = (
            f"{world.format_value(advised.values[advised.move])} against {world.format_value(plain.values[plain.move])}"
        )
        work = f": the advice rejected {advised.rejected:,} rollouts" if advised.accepted + advised.rejected else ""
        return Caption(f"{choice}, valued at {values}{work}.")
