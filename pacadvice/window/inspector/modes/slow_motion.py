"""The search played back from its trace, phase by phase."""

import bisect
import itertools
import math
from dataclasses import replace
from typing import get_args

from pygame import FRect, Vector2

from pacadvice.views.choice import PhaseName, ViewChoice
from pacadvice.views.snapshot import DecisionRecord, Phase, SearchSnapshot, phases_of
from pacadvice.drawing.regions import ScreenRegions, cut, with_short_moves
from pacadvice.drawing.board.painter import BoardState
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.views.phases.back_up import BackUpPanel
from pacadvice.window.inspector.clock import PHASE_COLOURS, PhaseClock
from pacadvice.views.phases.expand import draw_expand
from pacadvice.views.phases.narration import narrate
from pacadvice.views.phases.select import SelectPanel
from pacadvice.views.phases.shield import ShieldPanel
from pacadvice.views.phases.simulate import SimulatePanel
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.caption import Caption
from pacadvice.drawing.tree_image import TreeItem
from pacadvice.drawing import keys
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import GAP

_MOVING = 0.7  # the share of a phase in which things move; for the rest they stand, to be looked at
# How long a phase takes at the slowest speed. Select takes a second for each node, and the others one.
_SECONDS: dict[Phase | None, float] = {Phase.SHIELD: 2.0, Phase.SIMULATE: 2.5}
_DETAIL = 440, 196  # the least room for a phase's close-up
_LEAST_TREE = 130


def _has_rollouts(snapshot: SearchSnapshot) -> bool:
    return snapshot.simulation.accepted + snapshot.simulation.rejected > 0


def _panels(regions: ScreenRegions) -> tuple[FRect | None, FRect, FRect]:
    """Returns the places of the moves, the tree and the close-up. Where only two fit, the moves give way."""
    tree = FRect(regions.side)
    is_wide, is_tall = tree.w >= 1.8 * _DETAIL[0], tree.h >= _LEAST_TREE + GAP + _DETAIL[1]
    if is_wide and tree.h < 2 * _DETAIL[1]:
        return regions.moves, tree, cut(tree, "right", max(_DETAIL[0], 0.56 * tree.w // 1), GAP)
    if is_tall:
        return regions.moves, tree, cut(tree, "bottom", max(_DETAIL[1], tree.h // 2), GAP)
    return None, regions.moves, regions.side


class SlowMotionMode(InspectorMode):
    """Steps through the phases of each iteration, with a close-up of each."""

    panel_share = 0.42
    main_keys = [keys.PAUSE, keys.BACK, keys.FORWARD, keys.NEXT_MARK, keys.FAR_FORWARD, keys.FASTER, keys.ESCAPE]

    def __init__(self, inspector: InspectorState, clock: PhaseClock | None = None) -> None:
        super().__init__(inspector)
        self.clock = clock or PhaseClock()
        self._detailed: tuple[DecisionRecord | None, int] | None = None  # what the panels were made for
        self._was_playing = True
        self.selects_at_root = False  # whether a paused Select shows the root's choice, and not the last one
        self.select, self.shield, self.simulate = SelectPanel(), ShieldPanel(), SimulatePanel()
        self._back_up = BackUpPanel()

    @property
    def phases(self) -> list[tuple[int, Phase]]:
        return phases_of(self.inspector.record) if self.inspector.record else []

    @property
    def seconds(self) -> float:
        """How long the phase on show takes at the slowest speed."""
        if not (snapshot := self.snapshot()):
            return 1.0
        return len(snapshot.path) if snapshot.phase == Phase.SELECT else _SECONDS.get(snapshot.phase, 1.0)

    @property
    def is_waiting(self) -> bool:
        """Whether a shared clock is at a phase that this search did not have."""
        snapshot = self.snapshot()
        return snapshot is None or (snapshot.iteration, snapshot.phase) != self.clock.now

    @property
    def _share(self) -> float:
        return 1.0 if self.is_waiting else min(1.0, self.clock.progress / _MOVING)

    def update(self, gui: Gui) -> None:
        self.clock.set_phases(self.phases)
        if self.inspector.record:
            self.clock.advance(gui, self.seconds)
        self.follow_clock(gui)

    def follow_clock(self, gui: Gui) -> None:
        """Brings the close-ups to the clock's phase. One that the user works with stops the clock."""
        super().update(gui)
        clock = self.clock
        if self._detailed != (self.inspector.record, clock.index) or (clock.playing and not self._was_playing):
            self._reset_panels()
        if self.select.pinned is not None or self.shield.is_in_use or self.simulate.picked is not None:
            clock.playing = False
        self._was_playing = clock.playing
        if (snapshot := self.snapshot()) and not self._too_fast:
            if snapshot.phase == Phase.SHIELD:
                self.shield.update(snapshot, self.inspector.app, bool(self.inspector.setup.pacman))
            elif snapshot.phase == Phase.SIMULATE and _has_rollouts(snapshot):
                share = self._share if clock.playing or self.inspector.frozen else None
                self.simulate.update(gui, snapshot, self.inspector.app, share)

    def _reset_panels(self) -> None:
        self._detailed = self.inspector.record, self.clock.index
        self.select, self.simulate, self._back_up = SelectPanel(), SimulatePanel(), BackUpPanel()
        self.shield = ShieldPanel(shows_details=self.shield.shows_details)
        if self.selects_at_root and not self.clock.playing:
            self.select.pinned = 0

    @property
    def _too_fast(self) -> bool:
        return self.clock.playing and self.clock.speed > 3

    def snapshot(self) -> SearchSnapshot | None:
        record, now = self.inspector.record, self.clock.now
        if record is None:
            return None
        if now is None or now > self.phases[-1]:
            return SearchSnapshot.at(record)
        return SearchSnapshot.at(record, *self.phases[bisect.bisect(self.phases, now) - 1])

    def view_choice(self) -> ViewChoice:
        snapshot = self.snapshot()
        if snapshot is None or snapshot.phase is None:
            return super().view_choice()
        return ViewChoice(snapshot.iteration, get_args(PhaseName)[snapshot.phase])

    def caption(self) -> Caption:
        snapshot = self.snapshot()
        if snapshot is None or snapshot.phase is None or self.tree.hovered_in(snapshot.record):
            return super().caption()
        return Caption(narrate(snapshot))

    def board_state(self) -> BoardState:
        snapshot = self.snapshot()
        if snapshot is None or snapshot.phase is None or self.tree.hovered_in(snapshot.record):
            return super().board_state()
        overlay, reached = self.overlay(snapshot), self._reached(snapshot)
        shown = self.down_the_tree(snapshot, snapshot.path, reached)
        if snapshot.phase == Phase.SIMULATE:
            return self._with_rollouts(replace(shown, rollouts=[kept.path for kept in snapshot.simulation.rollouts]))
        if snapshot.phase == Phase.BACK_UP and not snapshot.record.trace.revisions:
            trace, value = snapshot.record.trace, snapshot.simulation.value
            for node in reversed(snapshot.path[math.ceil(reached) + 1 :]):
                value = trace.nodes[node].reward + trace.discount * value
            shown = replace(shown, tag=(snapshot.record.world.format_value(value), theme.CHOSEN))
        counterexample = self.shield.trail(snapshot) if snapshot.phase == Phase.SHIELD else ()
        return replace(
            shown,
            layers=None if counterexample else overlay,
            trail=counterexample,
            signs=overlay if reached == int(reached) else None,
            node=snapshot.path[int(reached)],
            cross_scale=0.4 + 0.6 * self._share if snapshot.phase == Phase.SHIELD else 1.0,
        )

    def _reached(self, snapshot: SearchSnapshot) -> float:
        """Returns how many steps down the iteration's path things are happening."""
        last = len(snapshot.path) - 1
        if snapshot.phase == Phase.SELECT and self.select.pinned is not None:
            return min(last, self.select.pinned)
        travelled = {
            Phase.SELECT: last * self._share,
            Phase.EXPAND: last - 1 + self._share,
            Phase.BACK_UP: last * (1 - self._share),
        }
        return last if snapshot.phase is None else travelled.get(snapshot.phase, last)

    def _with_rollouts(self, shown: BoardState) -> BoardState:
        if not (rollout := self.simulate.shown):
            return shown
        states, steps = [shown.states[-1], *(state for state, _ in rollout.steps)], self.simulate.steps
        done = rollout.steps[: int(steps)]
        failed = rollout.value is None and len(done) == len(rollout.steps)
        tag = ("rejected", theme.PRUNED) if failed else (f"{sum(reward for _, reward in done):+g}", theme.ROLLOUT)
        return replace(
            shown,
            states=states,
            steps=steps,
            trail=states[: round(steps) + 1],
            trail_colour=theme.ROLLOUT,
            tag=tag,
        )

    def arranged(self, regions: ScreenRegions) -> ScreenRegions:
        return with_short_moves(regions, _LEAST_TREE + GAP + _DETAIL[1])

    def draw(self, gui: Gui, regions: ScreenRegions) -> None:
        snapshot = self.snapshot()
        if snapshot is None or snapshot.phase is None:
            super().draw(gui, regions)
            return
        moves, tree, detail = _panels(regions)
        self.draw_panel(gui, detail)
        self.draw_side(gui, tree)
        self.draw_board(gui, regions.board)
        if moves:
            self.draw_moves(gui, moves)
        self.draw_transport(gui, regions.transport)

    def draw_panel(self, gui: Gui, rect: FRect) -> None:
        """A search that has no phase on show has its moves there."""
        snapshot = self.snapshot()
        if snapshot is None or snapshot.phase is None:
            self.draw_moves(gui, rect)
        elif snapshot.phase == Phase.SELECT:
            self.select.draw(gui, rect, snapshot, self._reached(snapshot))
        elif snapshot.phase == Phase.EXPAND:
            draw_expand(gui, rect, snapshot)
        elif snapshot.phase == Phase.BACK_UP:
            self._back_up.draw(gui, rect, snapshot, self._reached(snapshot))
        elif snapshot.phase == Phase.SIMULATE and not _has_rollouts(snapshot):
            gui.paragraph(narrate(snapshot), gui.panel(rect, "SIMULATE"), theme.TEXT, theme.BODY)
        elif self._too_fast:
            gui.paragraph("Pause, or slow down, to look into this phase.", gui.panel(rect))
        elif snapshot.phase == Phase.SHIELD:
            self.shield.draw(gui, rect, snapshot, self.inspector.app)
        else:
            self.simulate.draw(gui, rect, snapshot)

    def mark_tree(self, gui: Gui, places: dict[TreeItem, Vector2]) -> None:
        """Draws the iteration's path, as far as it has got."""
        snapshot, items = self.snapshot(), [TreeItem(0)]
        if snapshot is None or snapshot.phase is None:
            return
        for parent, child in itertools.pairwise(snapshot.path):
            items += [TreeItem(parent, snapshot.record.trace.nodes[child].action), TreeItem(child)]
        if points := [places[item] for item in itertools.takewhile(places.__contains__, items)]:
            along = min(2 * self._reached(snapshot), len(points) - 1)
            tip = points[int(along)].lerp(points[math.ceil(along)], along % 1)
            gui.canvas.path([*points[: int(along) + 1], tip], theme.TEXT, 3)
            gui.canvas.disc(tip, 8, PHASE_COLOURS[snapshot.phase], ring=2.5)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        self.clock.draw(gui, rect)
