"""One position searched by any two agents, side by side, and in step through the slow motion."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from pygame import FRect, Vector2

from pacadvice.drawing import keys, theme
from pacadvice.drawing.board.geometry import cell_size, extent
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.regions import MOVES_SIZE, ScreenRegions, cut
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.views import comparison
from pacadvice.views.choice import Part, ViewChoice
from pacadvice.views.comparison import SEEDS, side_title, usual_opposite
from pacadvice.views.view import Caption
from pacadvice.window.app import jobs
from pacadvice.window.inspector.clock import PhaseClock
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.modes.slow_motion import SlowMotionMode
from pacadvice.window.inspector.side_settings import side_choices
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.top_bar import draw_picker
from pacadvice.window.widgets.dialogs import Menu
from pacadvice.worlds.world import AgentConfig

_LARGEST_CELL = 36
_HEADING = 40  # over a side, in a figure
_LEAST_CLOSE_UP = 196  # in height
_LEAST_TREE = 140, 130  # its width and height; with less room to spare, the board has it all


class CompareMode(InspectorMode):
    """Shows two searches of one position with one seed, and how often each picks each move over many seeds.

    The left side is the inspector's own. The right begins as the same search without advice, or with the world's usual
    advice if the left has none. Each side is drawn by an ordinary mode of its own.
    """

    panel_share = None
    main_keys = [*keys.SIDES, keys.SLOW_MOTION, keys.BACK, keys.FORWARD, keys.ESCAPE]

    def __init__(self, inspector: InspectorState, other: AgentConfig | None = None) -> None:
        super().__init__(inspector)
        self._picked = other  # None until the user picks the right side
        self.clock: PhaseClock | None = None  # while both are in slow motion
        self.counts: list[Counter[Any]] = []  # of each side's moves, as far as they are known
        self._states = inspector, InspectorState(inspector.session, inspector.step)
        self.sides = [InspectorMode(state) for state in self._states]

    def toggle_slow_motion(self) -> None:
        self.inspector.pause()
        self.clock = clock = None if self.clock else PhaseClock()
        self.sides = [SlowMotionMode(state, clock) if clock else InspectorMode(state) for state in self._states]

    def update(self, gui: Gui) -> None:
        left, right = self._states
        right.follow(left, self._picked or usual_opposite(left.world, left.settings))
        super().update(gui)
        if self.clock:
            self._update_slow_motion(gui, self.clock)
        else:
            for side in self.sides:
                side.update(gui)
        for side in self.sides:
            self.why_not, side.why_not = self.why_not or side.why_not, None
        self._count_choices()

    def _update_slow_motion(self, gui: Gui, clock: PhaseClock) -> None:
        sides = [side for side in self.sides if isinstance(side, SlowMotionMode)]
        if all(side.phases for side in sides):
            clock.set_phases(sorted({*sides[0].phases, *sides[1].phases}))
            clock.advance(gui, max([side.seconds for side in sides if not side.is_waiting], default=1))
        for side in sides:
            side.follow_clock(gui)

    def _count_choices(self) -> None:
        inspector, records = self.inspector, [state.record for state in self._states if state.record]
        self.counts = []
        if len(records) == len(self._states) and not inspector.playing:
            agents, first = tuple((record.settings, record.memory) for record in records), inspector.game.seed
            seeds = range(first, first + SEEDS)
            job = inspector.app.workers.later(jobs.choices, inspector.world, inspector.position, agents, seeds)
            self.counts = job.result or (job.progress if isinstance(job.progress, list) else [])

    def draw(self, gui: Gui, regions: ScreenRegions) -> None:
        right = FRect(regions.board)
        for index, column in enumerate((cut(right, "left", (right.w - GAP) / 2, GAP), right)):
            self._draw_heading(gui, Strip(gui, cut(column, "top", CONTROL, GAP / 2), GAP), index)
            self._draw_column(gui, column, self.sides[index])
        if self.clock:
            self.clock.draw(gui, regions.transport)
        else:
            self.draw_transport(gui, regions.transport)

    def view_choice(self) -> ViewChoice:
        return replace(self.sides[0].view_choice(), compare=self._states[1].settings)

    def part_size(self, part: Part, scale: float, width: float | None = None) -> tuple[float, float]:
        sizes = [side.part_size(part, scale, width and (width - GAP) / 2) for side in self.sides]
        return 2 * sizes[0][0] + GAP, max(height for _, height in sizes) + _HEADING

    def draw_part(self, gui: Gui, part: Part, rect: FRect) -> None:
        for index, column in enumerate((cut(rect, "left", (rect.w - GAP) / 2, GAP), rect)):
            gui.label(
                self.heading(index), cut(column, "top", _HEADING).inflate(-GAP, 0), theme.TEXT, theme.BODY, bold=True
            )
            self.sides[index].draw_part(gui, part, column)

    def heading(self, index: int) -> str:
        return f"{self._title(index)}. {self._counts_text(index)}"

    def _title(self, index: int) -> str:
        return side_title(self.inspector.world, self._states[index].settings, self._states[1 - index].settings)

    def _draw_heading(self, gui: Gui, row: Strip, index: int) -> None:
        state, title = self._states[index], self._title(index)
        place = row.take(min(gui.button_width(title) + 10, 0.5 * row.rest.w))
        is_keyed = gui.pressed(keys.SIDES[index])
        if (
            draw_picker(gui, place, title, f"The {('left', 'right')[index]} side ({keys.SIDES[index].name})")
            or is_keyed
        ):
            choose: Callable[[AgentConfig], None] = partial(self._pick, index)
            gui.dialog = Menu(place, side_choices(gui, state, choose))
        gui.label(self._counts_text(index), row.rest, theme.TEXT, theme.BODY)
        gui.tip(row.rest, "How often this side chooses each move, as one seed can mislead.")

    def _pick(self, index: int, settings: AgentConfig) -> None:
        self._picked = settings if index else self._states[1].settings
        if not index:
            self.inspector.edit(settings=settings)

    def _counts_text(self, index: int) -> str:
        if not self.counts and self.inspector.app.workers.compiling:
            return f"{SEEDS} seeds will be tried once the search is compiled."
        if not self.counts:
            return f"Pause to count over {SEEDS} seeds." if self.inspector.playing else f"Trying {SEEDS} seeds…"
        return comparison.counts_text(self.inspector.world, self.counts[index])

    def _draw_column(self, gui: Gui, column: FRect, side: InspectorMode) -> None:
        if isinstance(side, SlowMotionMode):
            side.draw_close_up(gui, cut(column, "bottom", max(_LEAST_CLOSE_UP, column.h // 3), GAP))
        else:
            self._draw_moves_or_causes(
                gui, cut(column, "bottom", min(MOVES_SIZE[1], max(136, column.h // 3)), GAP), side
            )
        if tree := self._cut_tree(column):
            side.draw_tree(gui, tree)
        shown = replace(side.board_state(), has_controls=False, callouts=False)
        if move := side.inspector.painter.draw(gui, column, shown):
            gui.defer(side.choose, move)

    def _draw_moves_or_causes(self, gui: Gui, rect: FRect, side: InspectorMode) -> None:
        if not (side.inspector.focus and (causes := side.why_panel())):
            side.draw_moves(gui, rect)
            return
        side.draw_panel(gui, rect, causes)
        close = FRect(rect.right - 38, rect.top + 5, 30, 24)
        if gui.button(close, tip="Back to the moves", key=keys.ESCAPE, symbol="cross", flat=True):
            gui.defer(side.inspector.set_focus, None)

    def _cut_tree(self, column: FRect) -> FRect | None:
        """The tree gets what the board leaves, below it or beside it."""
        if not (board := self.inspector.world.board):
            return cut(column, "right", column.w // 2, GAP)
        size = Vector2(extent(board.maze)) * min(_LARGEST_CELL, cell_size(board.maze, column.w, column.h))
        spare = column.size - size - Vector2(GAP)
        if spare.y >= _LEAST_TREE[1]:
            return cut(column, "bottom", spare.y, GAP)
        return cut(column, "right", spare.x, GAP) if spare.x >= _LEAST_TREE[0] else None

    def caption(self) -> Caption:
        left, right = (state.record for state in self._states)
        if not (left and right):
            return self.sides[bool(left)].caption()
        if self.clock and self.clock.now:
            return self._slow_motion_caption(self.clock)
        asked = next((side for side in self.sides if side.inspector.focus), None)
        return asked.caption() if asked else Caption(comparison.verdict(left, right))

    def _slow_motion_caption(self, clock: PhaseClock) -> Caption:
        waiting = [isinstance(side, SlowMotionMode) and side.is_waiting for side in self.sides]
        if any(waiting):
            busy = waiting.index(False)
            return Caption(f"Only in “{self._title(busy)}”: {self.sides[busy].caption().text}")
        assert clock.now
        return Caption(f"Iteration {clock.now[0]:,} of both searches, from the same seed.")
