"""The search played back from its trace, phase by phase."""

from dataclasses import replace

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.regions import ScreenRegions, cut, with_short_moves
from pacadvice.drawing.theme import GAP
from pacadvice.views.blocks import Panel
from pacadvice.views.board import BoardState
from pacadvice.views.choice import NO_DETAIL, PhaseDetail, ViewChoice
from pacadvice.views.phases import shield
from pacadvice.views.phases.close_up import CloseUp
from pacadvice.views.snapshot import DecisionRecord, Phase, SearchSnapshot, phases_of
from pacadvice.views.view import Caption, TreeState
from pacadvice.window.app import jobs
from pacadvice.window.inspector.clock import PhaseClock
from pacadvice.window.inspector.modes.mode import InspectorMode, footer
from pacadvice.window.inspector.state import InspectorState

_MOVING = 0.7  # the share of a phase in which things move; for the rest they stand, to be looked at
# How long a phase takes at the slowest speed. Select takes a second for each node, and the others one.
_SECONDS: dict[Phase | None, float] = {Phase.SHIELD: 2.0, Phase.SIMULATE: 2.5}
_DETAIL = 440, 196  # the least room for a phase's close-up
_LEAST_TREE = 130
_ROLLOUT_STEPS_A_SECOND = 4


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
        self.detail = NO_DETAIL
        self.close_up: CloseUp | None = None  # of the phase on show
        self._rollout_steps, self._rollout_plays = 0.0, True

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
        """Brings the close-up to the clock's phase."""
        super().update(gui)
        clock, snapshot = self.clock, self.snapshot()
        if self._detailed != (self.inspector.record, clock.index) or (clock.playing and not self._was_playing):
            self._detailed = self.inspector.record, clock.index
            node = 0 if self.selects_at_root and not clock.playing else None
            self.detail = PhaseDetail(node, shows_formula=self.detail.shows_formula)
            self._rollout_steps, self._rollout_plays = 0.0, True
        self._was_playing = clock.playing
        has_phase = snapshot and snapshot.phase is not None
        self.close_up = (
            self._completed(gui, CloseUp(snapshot, self.detail, self._share)) if snapshot and has_phase else None
        )

    def _completed(self, gui: Gui, close_up: CloseUp) -> CloseUp:
        """Has a worker find what the trace does not keep."""
        workers, snapshot, record = self.inspector.app.workers, close_up.snapshot, close_up.snapshot.record
        if self._too_fast:
            return replace(close_up, missing="Pause, or slow down, to look into this phase.")
        if close_up.needs_query:
            path = snapshot.states(snapshot.path)
            query = workers.now(jobs.qbf_query, record.position, record.memory, record.settings, path)
            return replace(close_up, query=query.result, missing=query.error or "Putting the question to the solver…")
        if not close_up.needs_rollouts:
            return close_up
        job = workers.now(jobs.rollouts, *record.rerun_arguments, snapshot.iteration, snapshot.leaf_state, weight=1000)
        close_up = replace(
            close_up, rollouts=job.result or (), missing=job.error if job.done else "Drawing them again…"
        )
        if rollout := close_up.rollout:
            self._play_rollout(gui, len(rollout.steps))
        return replace(close_up, steps=self._rollout_steps)

    def _play_rollout(self, gui: Gui, length: int) -> None:
        """The slow motion sets the pace until the user picks a rollout, or pauses."""
        if self.detail.rollout is None and (self.clock.playing or self.inspector.frozen):
            self._rollout_steps = self._share * length
        elif self._rollout_plays:
            self._rollout_steps += gui.elapsed * _ROLLOUT_STEPS_A_SECOND
            gui.again()
        self._rollout_plays = self._rollout_plays and self._rollout_steps < length
        self._rollout_steps = max(0, min(length, self._rollout_steps))

    def follow(self, choice: ViewChoice) -> None:
        """Working with a close-up stops the clock."""
        if choice.iteration is None:
            super().follow(choice)
            return
        self.detail, self.clock.playing = choice.detail, False
        self._rollout_steps, self._rollout_plays = 0.0, True

    def _seek_in_rollout(self, steps: float, plays: bool) -> None:
        self.detail, self.clock.playing = PhaseDetail(rollout=self.detail.rollout or 0), False
        self._rollout_steps, self._rollout_plays = steps, plays

    @property
    def _too_fast(self) -> bool:
        return self.clock.playing and self.clock.speed > 3

    def snapshot(self) -> SearchSnapshot | None:
        record = self.inspector.record
        return SearchSnapshot.reaching(record, self.clock.now) if record else None

    def view_choice(self) -> ViewChoice:
        return self.close_up.snapshot.choice() if self.close_up else super().view_choice()

    @property
    def _unhovered(self) -> CloseUp | None:
        """The close-up, unless the board shows a node that the mouse points to."""
        return None if not self.close_up or self.tree.hovered_in(self.close_up.snapshot.record) else self.close_up

    def caption(self) -> Caption:
        return self._unhovered.caption if self._unhovered else super().caption()

    def board_state(self) -> BoardState:
        if not (close_up := self._unhovered):
            return super().board_state()
        return close_up.board(self.inspector.board_state().history, self.overlay(close_up.snapshot))

    def tree_state(self) -> TreeState | None:
        return self.close_up.tree._replace(focus=self.inspector.focus) if self.close_up else super().tree_state()

    def own_panel(self) -> Panel:
        """A search that has no phase on show has its moves there."""
        return self.close_up.panel if self.close_up else self.moves_panel()

    def arranged(self, regions: ScreenRegions) -> ScreenRegions:
        return with_short_moves(regions, _LEAST_TREE + GAP + _DETAIL[1])

    def draw(self, gui: Gui, regions: ScreenRegions) -> None:
        if not self.close_up:
            super().draw(gui, regions)
            return
        moves, tree, detail = _panels(regions)
        self.draw_close_up(gui, FRect(detail))
        self.draw_tree(gui, tree)
        self.draw_board(gui, regions.board)
        if moves:
            self.draw_moves(gui, moves)
        self.draw_transport(gui, regions.transport)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        self.draw_tree(gui, rect)

    def draw_close_up(self, gui: Gui, rect: FRect) -> None:
        close_up = self.close_up
        if close_up and close_up.rollout:
            self._draw_rollout_controls(gui, footer(gui, rect), close_up, len(close_up.rollout.steps))
        elif close_up and close_up.query and close_up.detail.shows_formula:
            answer = close_up.query.answers[shield.asked_move(close_up.query, close_up.detail)]
            if footer(gui, rect).button("Save as QDIMACS", "Save this formula, for any other solver"):
                gui.defer(self.inspector.app.export, "shield", ".qdimacs", answer.qdimacs)
        self.draw_panel(gui, rect, self.own_panel())

    def _draw_rollout_controls(self, gui: Gui, row: Strip, close_up: CloseUp, length: int) -> None:
        steps, tip = self._rollout_steps, "Play this rollout; the arrow keys step and pick"
        if step := gui.step_between(keys.UP, keys.DOWN):
            picked = ((self.detail.rollout or 0) + step) % len(close_up.rollouts)
            gui.defer(self.follow, close_up.snapshot.choice(PhaseDetail(rollout=picked)))
        if row.button(tip=tip, symbol="pause" if self._rollout_plays else "play"):
            gui.defer(self._seek_in_rollout, steps % max(1, length), not self._rollout_plays)
        label, share = row.take(84, right=True), min(1, steps / max(1, length))
        if (dragged := gui.slider("rollout", row.rest, share, "Scrub through it", theme.ROLLOUT)) is not None:
            gui.defer(self._seek_in_rollout, dragged * length, False)
        elif step := gui.step_between(keys.LEFT, keys.RIGHT):
            gui.defer(self._seek_in_rollout, round(steps) + step, False)
        gui.canvas.text(f"step {int(steps)} of {length}", label.midright, theme.MUTED, theme.SMALL, align=1)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        self.clock.draw(gui, rect)
