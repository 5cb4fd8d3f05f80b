"""The search played back from its trace, phase by phase."""

import bisect
import itertools
import math

from pygame import FRect, Vector2

from pacadvice.ui.window.board import view
from pacadvice.ui.window.board.figures import Stage
from pacadvice.ui.window.board.geometry import Board
from pacadvice.ui.window.board.layers import draw_crossed_arrow, strand
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.narration import narrate
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.moment import Moment, Phase, beats
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.panels.switches import speed_slider
from pacadvice.ui.window.panels.tree_picture import Spot

_ACTING = 0.7  # the share of a phase in which things move; for the rest they stand, to be looked at
_COLOURS = dict(zip(Phase, (theme.TEXT, theme.PRUNED, theme.TREE, theme.ROLLOUT, theme.CHOSEN), strict=True))


class SlowMotion(Lens):
    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.beat = 0  # one past the last is the finished search
        self.progress = 0.0
        self.playing = True
        self._speed: float = 1

    @property
    def _beats(self) -> list[tuple[int, Phase]]:
        return beats(self.study.thought) if self.study.thought else []

    @property
    def _share(self) -> float:
        return min(1.0, self.progress / _ACTING)

    def update(self, gui: Gui) -> None:
        if not self._beats:
            return
        self.progress += gui.elapsed * (self._speed if self.playing else 2)
        if self.playing:
            self.beat, self.progress = (min(len(self._beats), self.beat + int(self.progress)), self.progress % 1)
            self.playing = self.beat < len(self._beats)
        self.progress = min(1.0, self.progress)

    def moment(self) -> Moment | None:
        thought = self.study.thought
        if thought is None:
            return None
        return Moment.at(thought, *self._beats[self.beat]) if self.beat < len(self._beats) else Moment.at(thought)

    def caption(self) -> Caption:
        moment = self.moment()
        if moment is None or moment.phase is None or self.tree.hovered:
            return super().caption()
        return Caption(narrate(moment))

    def draw_board(self, gui: Gui, board: Board) -> None:
        moment = self.moment()
        if moment is None or moment.phase is None or self.tree.hovered:
            super().draw_board(gui, board)
            return
        overlay, nodes, last = self.overlay(moment), moment.thought.trace.nodes, len(moment.path) - 1
        view.draw_ground(gui.canvas, board, overlay)
        if moment.phase == Phase.SIMULATE:
            gui.canvas.dim(board.rect, 0.6)
            self._draw_rollouts(gui, board, moment)
        stage = self.draw_future(gui, board, moment, moment.path, self._reached(moment) / max(1, last))
        if moment.phase == Phase.SHIELD:
            for move in moment.pruned(moment.path[-1]):
                draw_crossed_arrow(
                    gui.canvas, board, nodes[moment.path[-1]].state.pacman, move, 0.4 + 0.6 * self._share
                )
        view.draw_top(gui, board, stage, moment.thought.position.rules.kinds, overlay)
        self._draw_tag(gui, board, moment, stage)

    def _reached(self, moment: Moment) -> float:
        """How many steps down the iteration's path things are happening."""
        last = len(moment.path) - 1
        travelled = {
            Phase.SELECT: last * self._share,
            Phase.EXPAND: last - 1 + self._share,
            Phase.BACK_UP: last * (1 - self._share),
        }
        return last if moment.phase is None else travelled.get(moment.phase, last)

    def _draw_rollouts(self, gui: Gui, board: Board, moment: Moment) -> None:
        start = moment.thought.trace.nodes[moment.leaf].state.pacman
        for index, rollout in enumerate(moment.simulation.rollouts):
            points = strand(board, [start, *rollout.path], moment.leaf * 100 + index)
            points = points[: max(2, math.ceil(len(points) * self._share))]
            gui.canvas.path(points, theme.ROLLOUT, 0.7)
            gui.canvas.disc(points[-1], 2, theme.ROLLOUT)

    def _draw_tag(self, gui: Gui, board: Board, moment: Moment, stage: Stage) -> None:
        done = moment.simulation
        if moment.phase == Phase.SIMULATE:
            text = f"{done.accepted:,} kept, {done.rejected:,} rejected"
        elif moment.phase == Phase.BACK_UP:
            passed = moment.path[math.ceil(self._reached(moment)) + 1 :]
            text = f"{done.value + sum(moment.thought.trace.nodes[node].reward for node in passed):+.1f}"
        else:
            return
        above = stage.place(board, stage.before.pacman, stage.after.pacman) - Vector2(0, board.size / 2 + 14)
        if moment.phase == Phase.SIMULATE:  # clear of the rollouts that it counts
            cells = (cell for rollout in done.rollouts for cell in rollout.path)
            above.y = min([above.y, *(board.centre(cell).y - board.size / 2 - 12 for cell in cells)])
        tag = FRect(0, 0, gui.canvas.measure(text, theme.SMALL, bold=True) + 14, 20).move_to(center=above)
        tag.clamp_ip(gui.canvas.rect)
        gui.canvas.fill(tag, _COLOURS[moment.phase], 6)
        gui.canvas.text(text, tag.center, theme.GROUND, theme.SMALL, bold=True, align=0.5)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        super().draw_side(gui, rect)
        moment, canvas = self.moment(), gui.canvas
        if moment is None or moment.phase is None:
            return
        x = rect.left + 108
        for phase in Phase:
            name, active = phase.name.replace("_", " "), phase == moment.phase
            place = FRect(x, rect.top + 7, canvas.measure(name, 10, bold=True) + 8, 20)
            if active:
                canvas.fill(place, _COLOURS[phase], 5)
            canvas.text(name, place.center, theme.GROUND if active else theme.MUTED, 10, bold=True, align=0.5)
            x = place.right + 1

        spots = [Spot(0)]
        for parent, child in itertools.pairwise(moment.path):
            spots += [Spot(parent, moment.thought.trace.nodes[child].action), Spot(child)]
        points = [self.tree.spots[spot] for spot in itertools.takewhile(self.tree.spots.__contains__, spots)]
        if points:
            along = min(2 * self._reached(moment), len(points) - 1)
            tip = points[int(along)].lerp(points[math.ceil(along)], along % 1)
            with canvas.clipped(FRect(rect.left + 4, rect.top + 30, rect.w - 8, rect.h - 34)):
                canvas.path([*points[: int(along) + 1], tip], theme.TEXT, 3)
                canvas.disc(tip, 8, _COLOURS[moment.phase], ring=2.5)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        row, listed, moment = Row(gui, rect), self._beats, self.moment()
        iteration = listed[self.beat][0] if self.beat < len(listed) else 1 + (moment.iteration if moment else 0)

        def start_of(number: int) -> int:
            return bisect.bisect_left(listed, (number, Phase.SELECT))

        if gui.pressed(keys.FIRST):
            self._seek(0)
        if row.button(tip="An iteration back", key=keys.FAR_BACK, symbol="first"):
            self._seek(start_of(iteration - 1))
        if row.button(tip="A phase back", key=keys.BACK, symbol="previous"):
            self._seek(self.beat - 1)
        if row.button(key=keys.PAUSE, symbol="pause" if self.playing else "play", on=True):
            self.playing, self.beat = not self.playing, self.beat % max(1, len(listed))
        if row.button(tip="A phase on", key=keys.FORWARD, symbol="next"):
            self._seek(self.beat + 1)
        if row.button(tip="An iteration on", key=keys.FAR_FORWARD, symbol="last"):
            self._seek(start_of(iteration + 1))
        if gui.pressed(keys.LAST):
            self._seek(len(listed))
        self._speed = speed_slider(gui, row, self._speed, "phases")
        if moment:
            text = f"iteration {moment.iteration:,} of {moment.thought.decision.iterations:,}"
            gui.canvas.text(text, row.take(192, right=True).midright, align=1)
            share = gui.slider("search", row.rest, self.beat / len(listed), "Drag through the search", theme.TREE)
            if share is not None:
                self._seek(round(share * len(listed)))

    def _seek(self, beat: int) -> None:
        self.playing = False
        if (beat := max(0, min(len(self._beats), beat))) != self.beat:
            self.beat, self.progress = beat, 0.0
