"""The inspector's ordinary view. Other lenses replace the parts of it that they need to."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from pygame import FRect

from pacadvice.ui.window.arrangement import Places
from pacadvice.ui.window.board.layers import Overlay
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.kit import keys
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.moment import Moment, Thought
from pacadvice.ui.window.panels import caption
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.panels.moves import draw_moves
from pacadvice.ui.window.panels.switches import speed_slider
from pacadvice.ui.window.panels.timeline import Timeline, draw_timeline
from pacadvice.ui.window.panels.tree import TreePanel, describe
from pacadvice.ui.window.panels.tree_picture import Spot
from pacadvice.ui.window.scenes.shot import Shot

_PATIENCE = 0.15  # seconds for which the last decision stays up while the next is awaited
_UNCOMPILED_PATIENCE = 2.0  # or the panels would blink at every step of a first start
_LIVE_SPAN = 60


class Lens:
    panel_share = 0.38  # of the height, below a wide maze
    needs_a_pause = False

    def __init__(self, study: Study) -> None:
        self.study = study
        self.tree = TreePanel()
        self.done = self.wants_slow_motion = False
        self.refuted: str | None = None  # a move that the user wants to see punished
        self._shown: Thought | None = None
        self._along = 0  # steps down the best line
        self._ahead: tuple[Thought | None, int] = None, 0

    def draw(self, gui: Gui, places: Places) -> None:
        study = self.study
        job, thought = study.job, study.thought or study.last_thought
        patience = _UNCOMPILED_PATIENCE if study.playing and study.desk.staff.compiling else _PATIENCE
        if thought or not job or job.age > patience:
            self._shown = thought
        else:
            gui.again(patience)
        self.update(gui)
        self.draw_side(gui, places.side)
        self.draw_scene(gui, places.board)
        self.draw_moves(gui, places.moves)
        self._follow_best_line(gui.scrolled(places.moves) + (gui.scrolled(places.board) if study.focus else 0))
        self.draw_transport(gui, places.transport)

    def draw_moves(self, gui: Gui, rect: FRect) -> None:
        study = self.study
        played = study.played if self._shown == study.thought else None
        title = study.words.last_decision if study.position.over else study.moves_title
        self.choose(draw_moves(gui, rect, self.moment(), title=title, focus=study.focus, played=played))

    def draw_scene(self, gui: Gui, room: FRect) -> None:
        self.choose(self.study.scene.draw(gui, room, replace(self.shot(), wheel=not self.study.focus)))

    def draw_ahead(self, gui: Gui) -> None:
        """Draw a part of the next step's pictures into their caches, so that no one frame has to do it all."""
        study = self.study
        if study.step + 1 in study.take.marks and (thought := study.thought_at(study.step + 1)):
            moment = Moment.at(thought)
            chores: list[Callable[[], object]] = [
                lambda: moment.snapshot,
                *study.scene.chores(gui, self.overlay(moment)),
                lambda: self.tree.prepare(gui, moment),
            ]
            done = self._ahead[1] if self._ahead[0] == thought else 0
            if done < len(chores):
                chores[done]()
                self._ahead = thought, done + 1

    def update(self, gui: Gui) -> None:
        """Move the lens's own time on."""

    def moment(self) -> Moment | None:
        return Moment.at(self._shown) if self._shown else None

    def overlay(self, moment: Moment | None) -> Overlay | None:
        tree, pruned, rollouts, forecast = self.study.desk.preferences.layers
        return Overlay(moment, tree, pruned, rollouts, forecast, self.study.focus) if moment else None

    def caption(self) -> Caption:
        study, moment = self.study, self.moment()
        if study.position.over and not self.tree.hovered:
            return Caption(study.result)
        if study.cancelled:
            return Caption("The search was cancelled. Space goes on.")
        if moment is None:
            return caption.of_job(study.job, study.settings.iterations) if study.job else Caption("")
        if node := self._previewed(moment):
            moves = " ".join(
                study.words.short(moment.thought.trace.nodes[n].action) for n in moment.thought.trace.path(node)[1:]
            )
            numbers = describe(moment, self.tree.hovered or Spot(node)).split("\n")[1:]
            return Caption(f"After {moves}: {', '.join(numbers)}.")
        if study.focus:
            return Caption(
                f"Only the futures after {study.words.name(study.focus)}. The wheel steps along its best line."
            )
        if moment.thought == study.thought and study.departs_from_the_record:
            return caption.of_departure(moment.thought, study.played)
        return caption.of_thought(moment.thought)

    def shot(self) -> Shot:
        study, moment = self.study, self.moment()
        node = self._previewed(moment) if moment else 0
        overlay = self.overlay(moment) if node or not study.position.over else None
        if moment and node:
            return replace(
                down_the_tree(moment, moment.thought.trace.path(node)), ground=overlay, signs=overlay, node=node
            )
        if not (moment and moment.thought == study.thought):
            if moment and overlay and not study.playing:  # the figures belong with the layers
                return Shot([moment.thought.position.state], ground=overlay, signs=overlay)
            return Shot(ground=overlay)
        at_rest = not (study.playing or study.glide or study.focus or moment.phase is not None)
        played = None if study.supposing else study.played
        return Shot(ground=overlay, signs=overlay, played=played, callouts=at_rest, clickable=True)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        spot = self.tree.draw(gui, rect, self.moment(), self.study.focus)
        if spot and spot.node == 0:
            self.choose(spot.move)

    def timeline(self) -> Timeline:
        take, seen = self.study.take, self.study.seen
        open_ended = take.live and not take.game.positions[seen].over
        return Timeline(
            take.game, seen, max(_LIVE_SPAN, seen + 4) if open_ended else seen, take.marks, self.study.words
        )

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        study, row, timeline = self.study, Row(gui, rect), self.timeline()
        if row.button(key=keys.FIRST, symbol="first"):
            study.seek(0)
        if row.button(tip="A step back", key=keys.BACK, symbol="previous"):
            study.seek(study.step - 1)
        if row.button(key=keys.PAUSE, symbol="pause" if study.playing else "play", on=True):
            study.toggle()
        if row.button(tip="A step on", key=keys.FORWARD, symbol="next"):
            study.step_on()
        if row.button(key=keys.LAST, symbol="last"):
            study.seek(study.seen)
        study.desk.preferences.watch_speed = speed_slider(gui, row, study.desk.preferences.watch_speed)
        if study.take.live and row.button("Loop", key=keys.LOOP, on=study.desk.looping, right=True):
            study.desk.looping = not study.desk.looping
        if row.button("]", key=keys.NEXT_MARK, right=True):
            study.seek(next((step for step in timeline.stops() if step > study.step), study.step))
        if row.button("[", key=keys.PREVIOUS_MARK, right=True):
            study.seek(max((step for step in timeline.stops() if step < study.step), default=study.step))
        pointed = draw_timeline(gui, row.rest.inflate(0, 16), timeline, study.step)
        if pointed is not None:
            study.seek(pointed)

    def choose(self, move: str | None) -> None:
        study = self.study
        if move and study.thought and study.thought == self._shown:
            study.pause()
            self._along = 0
            if study.thought.refutes(move):
                self.refuted = move
            else:
                study.focus = None if study.focus == move else move

    def _follow_best_line(self, wheel: float) -> None:
        moment = self.moment()
        if moment and wheel and not self.study.focus:
            self.choose(moment.leader(0))
        longest = len(moment.best_line(self.study.focus)) - 1 if moment and self.study.focus else 0
        self._along = max(0, min(longest, self._along - round(wheel)))

    def _previewed(self, moment: Moment) -> int:
        """The node whose position is on the board; 0 for the root."""
        if (spot := self.tree.hovered) and moment.exists(spot.node):
            under = moment.thought.trace.children[spot.node].get(spot.move) if spot.move else None
            return max(under, key=moment.snapshot.visits.__getitem__) if under else spot.node
        line = moment.best_line(self.study.focus) if self._along else [0]
        return line[min(self._along, len(line) - 1)]


def down_the_tree(moment: Moment, path: Sequence[int], steps: float = math.inf) -> Shot:
    states = moment.states(path)
    steps = min(steps, len(states) - 1)
    return Shot(states, steps, line=states[: round(steps) + 1], origin=states[0])
