"""The same position searched with the agent's advice and without."""

from collections import Counter
from dataclasses import replace
from typing import Any

from pygame import FRect

from pacadvice.search.memory import NOTHING_DUE
from pacadvice.ui import wording
from pacadvice.ui.window.app import jobs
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
_SEEDS = 50


class CompareMode(InspectorMode):
    """Shows the agent's search beside the same search without advice, on the same budget and seed.

    An agent that has no advice is shown beside the same search with the world's usual advice.
    """

    panel_share = None

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self.other: DecisionRecord | None = None
        self._added_advice: str | None = None
        self._counts: list[Counter[Any]] = []  # of each side's moves over many seeds, as far as they are known
        self._trees = TreePanel(), TreePanel()

    def update(self, gui: Gui) -> None:
        inspector, world, settings = self.inspector, self.inspector.world, self.inspector.settings
        self.shown, self.other, self._counts = inspector.record, None, []
        has_advice = settings.selection_advice or settings.simulation_advice
        self._added_advice = None if has_advice else next(filter(None, world.example_advice().values()), None)
        if not inspector.job:
            return
        other = settings.changed(advice=self._added_advice) if self._added_advice else world.without_advice(settings)
        workers, position, seed = inspector.app.workers, inspector.position, inspector.game.seed
        _, self.other = request_decision(workers, world, position, NOTHING_DUE, other, seed)
        if self.shown and self.other:
            agents = (self.shown.settings, self.shown.memory), (other, NOTHING_DUE)
            job = workers.later(jobs.choices, world, position, agents, range(seed, seed + _SEEDS))
            self._counts = job.result or (job.progress if isinstance(job.progress, list) else [])

    def _counts_text(self, side: int) -> str:
        if not self._counts:
            return f"Searching again with {_SEEDS} seeds…" if self.shown and self.other else ""
        counts = self._counts[side]
        listed = ", ".join(f"{self.inspector.world.move_name(move)} {times}" for move, times in counts.most_common())
        return f"Chosen over {wording.count(counts.total(), 'seed')}: {listed}"

    def draw(self, gui: Gui, regions: ScreenRegions) -> None:
        inspector, right = self.inspector, FRect(regions.board)
        columns = cut(right, "left", (right.w - GAP) / 2, GAP), right
        titles = inspector.agent_title.upper(), f"THE SAME SEARCH WITH {self._added_advice or 'NO ADVICE'}"
        sides = zip(columns, (self.shown, self.other), titles, self._trees, strict=True)
        for side, (column, record, title, tree) in enumerate(sides):
            line = cut(column, "bottom", 22)
            gui.canvas.text(self._counts_text(side), line.center, align=0.5, room=line.w)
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
        if not (self.inspector.record and self.other):
            return super().caption()
        advised, plain = self.inspector.record.decision, self.other.decision
        if self._added_advice:
            advised, plain = plain, advised
        world = self.inspector.world
        ours, theirs = world.move_name(advised.move), world.move_name(plain.move)
        choice = f"Both choose {ours}" if ours == theirs else f"With advice it chooses {ours}; without, {theirs}"
        wasted = sum(plain.visits.get(move, 0) for move in advised.verdict.pruned)
        if wasted:
            return Caption(
                f"{choice}. Without advice, {wasted:,} of {plain.iterations:,} iterations went on forbidden moves."
            )
        values = (
            f"{world.format_value(advised.values[advised.move])} against {world.format_value(plain.values[plain.move])}"
        )
        work = f": the advice rejected {advised.rejected:,} rollouts" if advised.accepted + advised.rejected else ""
        return Caption(f"{choice}, valued at {values}{work}.")
