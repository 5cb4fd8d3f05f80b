"""The inspector's ordinary view, and the base class of its other modes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from pygame import FRect

from pacadvice.drawing import keys
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.panel import draw_panel, panel_size
from pacadvice.drawing.regions import ScreenRegions, cut
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.drawing.tree import TreePanel
from pacadvice.search.strategy import Strategy
from pacadvice.views import decision, reason
from pacadvice.views.blocks import Panel
from pacadvice.views.board import BoardState, Overlay, down_the_tree
from pacadvice.views.choice import Part, ViewChoice
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.views.tree import TreeItem, describe
from pacadvice.views.view import Caption, TreeState
from pacadvice.window.app.worker import WARMING_UP, Job
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.playback import Timeline, draw_timeline, speed_slider
from pacadvice.worlds.world import AgentConfig

WARMING = "Getting the search ready…"

_DETAILS = "Visits, the chance to win, and the back ends with their times"
_LEAST_TREE = 280  # in width, for it to stay beside the causes
_CAUSES = 460, 230  # the width and the height that they need
_HOLD_SECONDS = 0.15  # for which the last decision stays in the panels while the next is awaited
_LIVE_SPAN = 60  # the least number of steps across the timeline of an unfinished game


class WhyNot(NamedTuple):
    """A move of a decision that the user has asked about."""

    record: DecisionRecord
    move: str
    strategy: Strategy | None = None  # where it is not that of the decision's own shield


def _job_caption(job: Job[Any], iterations: int) -> Caption:
    if job.error:
        return Caption(job.error, banner=True)
    if job.progress == WARMING_UP:
        return Caption(WARMING)
    return Caption(f"Thinking: {job.progress or 0:,} of {iterations:,} iterations done.")


def footer(gui: Gui, rect: FRect) -> Strip:
    """Takes a strip for a mode's own buttons off the bottom of its panel."""
    return Strip(gui, cut(rect, "bottom", CONTROL, GAP / 2), GAP)


class InspectorMode:
    """Shows the board, the moves, the tree and the timeline. A subclass replaces the parts that it needs to."""

    panel_share: float | None = 0.38  # of the height, below a wide maze; None for no panels
    needs_a_pause = False
    has_layers = True
    main_keys = [keys.PAUSE, keys.BACK, keys.FORWARD, keys.SLOW_MOTION, keys.COMPARE, keys.SWITCH, keys.NEW_GAME]

    def __init__(self, inspector: InspectorState) -> None:
        self.inspector = inspector
        self.tree = TreePanel()
        self.shown: DecisionRecord | None = None  # in the panels; for a moment it may be the last position's
        self.done = False
        self.why_not: WhyNot | None = None
        self.returns_to: InspectorMode | None = None  # when it is done; None is the screen's home mode
        self._along = 0  # steps down the best line
        self._prepared: tuple[DecisionRecord | None, int] = None, 0

    def update(self, gui: Gui) -> None:
        """Picks the decision for the panels. A subclass that moves the inspector calls this afterwards."""
        inspector = self.inspector
        job, record = inspector.job, inspector.record or inspector.last_record
        if record or not job or job.age > _HOLD_SECONDS:
            self.shown = record
        else:
            gui.again(_HOLD_SECONDS)

    def arranged(self, regions: ScreenRegions) -> ScreenRegions:
        """A mode may share out the panels' room in another way."""
        return regions

    def draw(self, gui: Gui, regions: ScreenRegions) -> None:
        self.draw_side(gui, regions.side)
        self.draw_board(gui, regions.board)
        self.draw_moves(gui, regions.moves)
        if wheel := gui.scrolled(regions.moves) + (gui.scrolled(regions.board) if self.inspector.focus else 0):
            gui.defer(self._follow_best_line, wheel)
        self.draw_transport(gui, regions.transport)

    @property
    def settings(self) -> AgentConfig:
        """The settings that this view begins from."""
        return self.inspector.settings

    def view_choice(self) -> ViewChoice:
        """Returns what opens this view again, as far as that can be said."""
        return ViewChoice(why_not=self.inspector.focus)

    def part_size(self, part: Part, scale: float, width: float | None = None) -> tuple[float, float]:
        """Returns the size in which all of a part is in view when it is drawn by itself."""
        if part == "board":
            return self.inspector.painter.whole_size(self.board_state())
        if panel := self.panel_of(part):
            return panel_size(panel, width or (440 if part == "moves" else 560), scale)
        return width or 720, 360

    def panel_of(self, part: Part) -> Panel | None:
        if part == "panel":
            return self.own_panel() or self.why_panel()
        return self.moves_panel() if part == "moves" else None

    def draw_part(self, gui: Gui, part: Part, rect: FRect) -> None:
        """Draws one part by itself, for a figure."""
        if part == "board":
            self.draw_board(gui, rect)
        elif panel := self.panel_of(part):
            draw_panel(gui, rect, panel)
        elif part == "tree":
            self.draw_tree(gui, rect)
        else:
            self.draw_side(gui, rect)

    def moves_panel(self) -> Panel:
        inspector = self.inspector
        played = inspector.played if self.shown == inspector.record else None
        title = inspector.agent_title if inspector.session.is_own_agents else "Moves"
        title = decision.LAST_DECISION if inspector.position.over else title
        in_detail = inspector.app.shows_details
        return decision.moves_panel(self.snapshot(), title, inspector.focus, played, in_detail=in_detail)

    def own_panel(self) -> Panel | None:
        """Returns what this mode shows in place of the tree, if that is a view's panel."""
        return None

    def why_panel(self) -> Panel | None:
        """Returns the causes of the move in focus, or else those of the next best, beside the chosen move's."""
        if not (self.shown and self.shown.decision.causes):
            return None
        return reason.why_panel(self.shown.text, ViewChoice(focus=self.inspector.focus, cause=self.inspector.cause))

    def tree_state(self) -> TreeState | None:
        snapshot = self.snapshot()
        return TreeState(snapshot, self.inspector.focus) if snapshot else None

    def snapshot(self) -> SearchSnapshot | None:
        return SearchSnapshot.at(self.shown) if self.shown else None

    def overlay(self, snapshot: SearchSnapshot | None) -> Overlay | None:
        hidden = self.inspector.app.preferences.hidden_layers
        focus, cause = self.inspector.focus, self.inspector.cause
        return Overlay(snapshot, hidden, focus, cause=cause if focus else None) if snapshot else None

    def caption(self) -> Caption:
        inspector, snapshot = self.inspector, self.snapshot()
        node = self._previewed_node(snapshot) if snapshot else 0
        if inspector.position.over and not node:
            return decision.end_caption(inspector.world.describe_end(inspector.position), has_panels=bool(snapshot))
        if inspector.cancelled:
            return Caption("The search was cancelled. Space goes on.")
        if snapshot is None:
            return _job_caption(inspector.job, inspector.settings.iterations) if inspector.job else Caption("")
        record = snapshot.record
        if node:
            actions = (str(record.trace.nodes[n].action) for n in record.trace.path(node)[1:])
            moves = " ".join(map(record.text.short_name, actions))
            numbers = describe(snapshot, self.tree.hovered_in(record) or TreeItem(node)).split("\n")[1:]
            return Caption(f"After {moves}: {', '.join(numbers)}.")
        if inspector.focus:
            return Caption(reason.about(record.text, inspector.focus))
        if record == inspector.record and inspector.played and inspector.departs_from_the_replay:
            return decision.departure_caption(record, inspector.played)
        if inspector.is_introducing and record.text.forbids_capture:
            return Caption(decision.WHAT_ADVICE_IS)
        return decision.caption(record)

    def board_state(self) -> BoardState:
        inspector, snapshot = self.inspector, self.snapshot()
        game, overlay = inspector.board_state(), self.overlay(snapshot)
        if snapshot and (node := self._previewed_node(snapshot)):
            path = snapshot.record.trace.path(node)
            return replace(down_the_tree(snapshot, game.history, path), layers=overlay, signs=overlay, node=node)
        if snapshot is None or inspector.position.over:
            return game
        if snapshot.record != inspector.record:  # the next decision is awaited
            if inspector.playing or inspector.glide:
                return replace(game, layers=overlay)
            return replace(game, states=[snapshot.record.position.state], layers=overlay, signs=overlay)
        is_passing = inspector.playing and not inspector.is_introducing
        at_rest = not (is_passing or inspector.glide or inspector.focus or snapshot.phase is not None)
        played = None if inspector.has_edits else inspector.played
        shown = replace(game, layers=overlay, signs=overlay, played=played, values=True)
        return replace(shown, callouts=at_rest, clickable=True)

    def draw_board(self, gui: Gui, room: FRect) -> None:
        shown = replace(self.board_state(), zooms=not self.inspector.focus)
        if move := self.inspector.painter.draw(gui, room, shown):
            gui.defer(self.choose, move)

    def draw_moves(self, gui: Gui, rect: FRect) -> None:
        app, snapshot = self.inspector.app, self.snapshot()
        has_details = bool(snapshot and snapshot.phase is None)
        self.draw_panel(gui, rect, self.moves_panel(), corner=100 if has_details else 12)
        place = FRect(rect.right - 84, rect.top + 5, 76, 24)
        if has_details and gui.button(place, "Details", _DETAILS, on=app.shows_details, flat=True):
            gui.defer(app.toggle_details)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        if panel := self.own_panel():
            self.draw_panel(gui, rect, panel)
        elif self.inspector.focus and (causes := self.why_panel()):
            self._draw_causes_and_tree(gui, FRect(rect), causes)
        else:
            self.draw_tree(gui, rect)

    def _draw_causes_and_tree(self, gui: Gui, rect: FRect, causes: Panel) -> None:
        """Where only one of them fits, the tree gives way."""
        place, (width, height) = rect, _CAUSES
        if rect.w >= width + _LEAST_TREE or rect.h >= height + _LEAST_TREE / 2:
            place = cut(rect, "left", width, GAP) if rect.w >= width + _LEAST_TREE else cut(rect, "top", height, GAP)
            self.draw_tree(gui, rect)
        else:
            self.tree.hovered = None
        self.draw_panel(gui, place, causes)
        if (cause := gui.pointed.cause if gui.pointed else None) != self.inspector.cause:
            gui.defer(self.inspector.point_to, cause)

    def draw_tree(self, gui: Gui, rect: FRect) -> None:
        item = self.tree.draw(gui, rect, self.tree_state())
        if item and item.move and item.node == 0:
            gui.defer(self.choose, item.move)

    def draw_panel(self, gui: Gui, rect: FRect, panel: Panel, corner: float = 44) -> None:
        if picked := draw_panel(gui, rect, panel, corner=corner):
            gui.defer(self.follow, picked)

    def follow(self, choice: ViewChoice) -> None:
        """Responds to a click on a row or a button of a panel."""
        if (move := choice.why_not or choice.focus) and not choice.cause:
            self.choose(move)

    def timeline(self) -> Timeline:
        inspector, seen = self.inspector, self.inspector.seen
        open_ended = inspector.session.live and not inspector.game.positions[seen].over
        span = max(_LIVE_SPAN, seen + 4) if open_ended else seen
        return Timeline(inspector.world, inspector.game, seen, span, inspector.session.summaries)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        inspector, app, row, timeline = self.inspector, self.inspector.app, Strip(gui, rect), self.timeline()
        step = inspector.step
        if row.button(key=keys.FIRST, symbol="first"):
            gui.defer(inspector.seek, 0)
        if row.button(tip="A step back", key=keys.BACK, symbol="previous"):
            gui.defer(inspector.seek, step - 1)
        if row.button(key=keys.PAUSE, symbol="pause" if inspector.playing else "play", on=True):
            gui.defer(inspector.toggle)
        if row.button(tip="A step on", key=keys.FORWARD, symbol="next"):
            gui.defer(inspector.step_on)
        if row.button(key=keys.LAST, symbol="last"):
            gui.defer(inspector.seek, inspector.seen)
        speed_slider(gui, row, app.preferences.watch_speed, lambda speed: app.preferences.change(watch_speed=speed))
        if inspector.session.live and row.button("Loop", key=keys.LOOP, on=app.looping, right=True):
            gui.defer(app.toggle_looping)
        if row.button("]", key=keys.NEXT_MARK, right=True):
            gui.defer(inspector.seek, min((stop for stop in timeline.stops() if stop > step), default=step))
        if row.button("[", key=keys.PREVIOUS_MARK, right=True):
            gui.defer(inspector.seek, max((stop for stop in timeline.stops() if stop < step), default=step))
        if (pointed := draw_timeline(gui, row.rest.inflate(0, 16), timeline, step)) is not None:
            gui.defer(inspector.seek, pointed)

    def choose(self, move: str) -> None:
        """Responds to a click on a move: a pruned one is explained, and an allowed one is put in focus."""
        inspector, record = self.inspector, self.inspector.record
        if record and record == self.shown:
            inspector.pause()
            self._along = 0
            if record.text.refutes(move):
                self.why_not = WhyNot(record, move)
            else:
                inspector.set_focus(None if inspector.focus == move else move)

    def leave(self) -> None:
        """Undoes what was only for this mode, as another takes its place."""

    def finish(self) -> None:
        self.done = True

    def prepare_next_step(self, gui: Gui) -> None:
        """Draws one of the next step's pictures into its cache, so that no one frame has to draw them all."""
        inspector, session = self.inspector, self.inspector.session
        if inspector.step + 1 in session.summaries and (record := session.record_at(inspector.step + 1)):
            snapshot = SearchSnapshot.at(record)
            tasks: list[Callable[[], object]] = [
                lambda: snapshot.statistics,
                lambda: inspector.painter.prepare(gui, Overlay(snapshot, inspector.app.preferences.hidden_layers)),
                lambda: self.tree.prepare(gui, snapshot),
            ]
            done = self._prepared[1] if self._prepared[0] == record else 0
            if done < len(tasks):
                tasks[done]()
                self._prepared = record, done + 1

    def _follow_best_line(self, wheel: float) -> None:
        if not (snapshot := self.snapshot()):
            return
        if not self.inspector.focus and (best := snapshot.best_move(0)):
            self.choose(best)
        longest = len(snapshot.best_line(self.inspector.focus)) - 1 if self.inspector.focus else 0
        self._along = max(0, min(longest, self._along - round(wheel)))

    def _previewed_node(self, snapshot: SearchSnapshot) -> int:
        """Returns the node whose position is on the board, which is 0 for the root."""
        if (item := self.tree.hovered_in(snapshot.record)) and snapshot.exists(item.node):
            children = snapshot.record.trace.children[item.node].get(item.move) if item.move else None
            return max(children, key=snapshot.statistics.visits.__getitem__) if children else item.node
        line = snapshot.best_line(self.inspector.focus) if self._along and self.inspector.focus else [0]
        return line[min(self._along, len(line) - 1)]
