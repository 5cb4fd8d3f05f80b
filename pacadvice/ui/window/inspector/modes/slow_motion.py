"""The search played back from its trace, phase by phase."""

import bisect
import itertools
import math
from dataclasses import replace

from pygame import FRect

from pacadvice.ui.window.app.snapshot import DecisionRecord, Phase, SearchSnapshot, phases_of
from pacadvice.ui.window.board.regions import ScreenRegions, cut
from pacadvice.ui.window.board.view import BoardState
from pacadvice.ui.window.inspector.modes.mode import InspectorMode
from pacadvice.ui.window.inspector.phases.back_up import BackUpPanel
from pacadvice.ui.window.inspector.phases.expand import draw_expand
from pacadvice.ui.window.inspector.phases.narration import narrate
from pacadvice.ui.window.inspector.phases.select import SelectPanel
from pacadvice.ui.window.inspector.phases.shield import ShieldPanel
from pacadvice.ui.window.inspector.phases.simulate import SimulatePanel
from pacadvice.ui.window.inspector.state import InspectorState
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.panels.playback import speed_slider
from pacadvice.ui.window.panels.tree_image import TreeItem
from pacadvice.ui.window.widgets import keys, theme
from pacadvice.ui.window.widgets.gui import Gui, Row
from pacadvice.ui.window.widgets.theme import GAP

_MOVING = 0.7  # the share of a phase in which things move; for the rest they stand, to be looked at
_COLOURS = dict(zip(Phase, (theme.TEXT, theme.PRUNED, theme.TREE, theme.ROLLOUT, theme.CHOSEN), strict=True))


_SECONDS: dict[Phase | None, float] = {
    Phase.SHIELD: 2.0,
    Phase.SIMULATE: 2.5,
}  # at the slowest speed; the others take one, and one for each node
_DETAIL = 440, 196  # the least room for a phase's close-up
_MOVES_HEIGHT, _LEAST_TREE = 152, 130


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

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self.index = 0  # among all phases of all iterations; one past the last is the finished search
        self.progress = 0.0
        self.playing = True
        self._speed: float = 1
        self._detailed: tuple[DecisionRecord | None, int] | None = None  # what the panels were made for
        self.select, self.shield, self.simulate = SelectPanel(), ShieldPanel(), SimulatePanel()
        self._back_up = BackUpPanel()

    @property
    def _phases(self) -> list[tuple[int, Phase]]:
        return phases_of(self.inspector.record) if self.inspector.record else []

    @property
    def _share(self) -> float:
        return min(1.0, self.progress / _MOVING)

    def update(self, gui: Gui) -> None:
        super().update(gui)
        if not (snapshot := self.snapshot()):
            return
        if self.select.pinned is not None or self.shield.is_in_use or self.simulate.picked is not None:
            self.playing = False
        seconds = len(snapshot.path) if snapshot.phase == Phase.SELECT else _SECONDS.get(snapshot.phase, 1.0)
        self.progress += gui.elapsed * (self._speed if self.playing else 2) / max(1, seconds)
        if self.playing:
            self.index, self.progress = min(len(self._phases), self.index + int(self.progress)), self.progress % 1
            self.playing = self.index < len(self._phases)
        self.progress = min(1.0, self.progress)
        if self.playing or self.progress < 1:
            gui.again()
        if self._detailed != (self.inspector.record, self.index):
            self._reset_panels()
        if (snapshot := self.snapshot()) and not self._too_fast:
            if snapshot.phase == Phase.SHIELD:
                self.shield.update(snapshot, self.inspector.app, bool(self.inspector.setup.pacman))
            elif snapshot.phase == Phase.SIMULATE and _has_rollouts(snapshot):
                share = self._share if self.playing or self.inspector.frozen else None
                self.simulate.update(gui, snapshot, self.inspector.app, share)

    def _reset_panels(self) -> None:
        self._detailed = self.inspector.record, self.index
        self.select, self.simulate, self._back_up = SelectPanel(), SimulatePanel(), BackUpPanel()
        self.shield = ShieldPanel(shows_details=self.shield.shows_details)

    @property
    def _too_fast(self) -> bool:
        return self.playing and self._speed > 3

    def snapshot(self) -> SearchSnapshot | None:
        record = self.inspector.record
        if record is None:
            return None
        return (
            SearchSnapshot.at(record, *self._phases[self.index])
            if self.index < len(self._phases)
            else SearchSnapshot.at(record)
        )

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
        """Where the panels form a column, the moves give up their spare room if all three panels then fit."""
        column = regions.moves.union(regions.side)
        if regions.moves.left != regions.side.left or column.h < _MOVES_HEIGHT + _LEAST_TREE + _DETAIL[1] + 2 * GAP:
            return regions
        return regions._replace(moves=cut(column, "top", _MOVES_HEIGHT, GAP), side=column)

    def draw(self, gui: Gui, regions: ScreenRegions) -> None:
        snapshot = self.snapshot()
        if snapshot is None or snapshot.phase is None:
            super().draw(gui, regions)
            return
        moves, tree, detail = _panels(regions)
        self._draw_detail(gui, detail, snapshot)
        self.draw_side(gui, tree)
        self._mark_in_tree(gui, tree, snapshot, snapshot.phase)
        self.draw_board(gui, regions.board)
        if moves:
            self.draw_moves(gui, moves)
        self.draw_transport(gui, regions.transport)

    def _draw_detail(self, gui: Gui, rect: FRect, snapshot: SearchSnapshot) -> None:
        if snapshot.phase == Phase.SELECT:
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

    def _mark_in_tree(self, gui: Gui, rect: FRect, snapshot: SearchSnapshot, phase: Phase) -> None:
        items = [TreeItem(0)]
        for parent, child in itertools.pairwise(snapshot.path):
            items += [TreeItem(parent, snapshot.record.trace.nodes[child].action), TreeItem(child)]
        points = [self.tree.points[spot] for spot in itertools.takewhile(self.tree.points.__contains__, items)]
        if points:
            along = min(2 * self._reached(snapshot), len(points) - 1)
            tip = points[int(along)].lerp(points[math.ceil(along)], along % 1)
            with gui.canvas.clipped(FRect(rect.left + 4, rect.top + 30, rect.w - 8, rect.h - 34)):
                gui.canvas.path([*points[: int(along) + 1], tip], theme.TEXT, 3)
                self.tree.draw_tallies_again(gui)
                gui.canvas.disc(tip, 8, _COLOURS[phase], ring=2.5)

    def _draw_phases(self, gui: Gui, row: Row, snapshot: SearchSnapshot) -> None:
        for phase in Phase:
            name, active = phase.name.replace("_", " "), phase == snapshot.phase
            place = row.take(gui.canvas.measure(name, 10, bold=True) + 6).inflate(4, -8)
            if active:
                gui.canvas.fill(place, _COLOURS[phase], 5)
            gui.canvas.text(name, place.center, theme.GROUND if active else theme.MUTED, 10, bold=True, align=0.5)
            if gui.clicked(place):  # to its next turn
                later = (
                    index for index, now in enumerate(self._phases) if now[1] == phase and now[0] >= snapshot.iteration
                )
                gui.defer(self._seek, next((index for index in later if index != self.index), self.index))

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        row, listed, snapshot = Row(gui, rect), self._phases, self.snapshot()
        iteration = listed[self.index][0] if self.index < len(listed) else 1 + (snapshot.iteration if snapshot else 0)

        def start_of(number: int) -> int:
            return bisect.bisect_left(listed, (number, Phase.SELECT))

        if gui.pressed(keys.FIRST):
            gui.defer(self._seek, 0)
        if row.button(tip="An iteration back", key=keys.FAR_BACK, symbol="first"):
            gui.defer(self._seek, start_of(iteration - 1))
        if row.button(tip="A phase back", key=keys.BACK, symbol="previous"):
            gui.defer(self._seek, self.index - 1)
        if row.button(key=keys.PAUSE, symbol="pause" if self.playing else "play", on=True):
            gui.defer(self._toggle)
        if row.button(tip="A phase on", key=keys.FORWARD, symbol="next"):
            gui.defer(self._seek, self.index + 1)
        if row.button(tip="An iteration on", key=keys.FAR_FORWARD, symbol="last"):
            gui.defer(self._seek, start_of(iteration + 1))
        if step := gui.step_between(keys.PREVIOUS_MARK, keys.NEXT_MARK):  # a clicker sends PageUp and PageDown
            gui.defer(self._seek, self.index + step)
        if gui.pressed(keys.LAST):
            gui.defer(self._seek, len(listed))
        speed_slider(gui, row, self._speed, self._set_speed, "phases")
        if snapshot:
            self._draw_phases(gui, row, snapshot)
            text = f"iteration {snapshot.iteration:,} of {snapshot.record.decision.iterations:,}"
            gui.canvas.text(text, row.take(gui.canvas.measure(text) + 16, right=True).midright, align=1)
            share = gui.slider("search", row.rest, self.index / len(listed), "Drag through the search", theme.TREE)
            if share is not None:
                gui.defer(self._seek, round(share * len(listed)))

    def _toggle(self) -> None:
        self.playing, self.index = not self.playing, self.index % max(1, len(self._phases))
        if self.playing:
            self._reset_panels()

    def _set_speed(self, speed: float) -> None:
        self._speed = speed

    def _seek(self, index: int) -> None:
        self.playing = False
        if (index := max(0, min(len(self._phases), index))) != self.index:
            self.index, self.progress = index, 0.0
