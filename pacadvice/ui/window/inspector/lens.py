"""The inspector's ordinary view. Other lenses replace the parts of it that they need to."""

import itertools

from pygame import FRect

from pacadvice.game.maze import Move
from pacadvice.ui import wording
from pacadvice.ui.window.arrangement import Places
from pacadvice.ui.window.board import view
from pacadvice.ui.window.board.figures import Stage, draw_pacman
from pacadvice.ui.window.board.geometry import Board
from pacadvice.ui.window.board.layers import Overlay
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.moment import Moment, Thought
from pacadvice.ui.window.panels import caption
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.panels.moves import draw_moves
from pacadvice.ui.window.panels.switches import speed_slider
from pacadvice.ui.window.panels.timeline import Timeline, draw_timeline
from pacadvice.ui.window.panels.tree import TreePanel, describe
from pacadvice.ui.window.panels.tree_picture import Spot

_PATIENCE = 0.15  # seconds for which the last decision stays up while the next is awaited
_LIVE_SPAN = 60


class Lens:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.tree = TreePanel()
        self.done = False
        self.refuted: Move | None = None  # a move that the user wants to see punished
        self._shown: Thought | None = None
        self._along = 0  # steps down the best line

    def draw(self, gui: Gui, places: Places) -> None:
        job, thought = self.study.job, self.study.thought
        if thought or not job or job.age > _PATIENCE:
            self._shown = thought
        self.update(gui)
        self.draw_side(gui, places.side)
        self.draw_board(gui, Board.fit(self.study.position.maze, places.board))
        played = self.study.played if self._shown == thought else None
        self.choose(draw_moves(gui, places.moves, self.moment(), focus=self.study.focus, played=played))
        self._follow_best_line(gui.scrolled(places.board) + gui.scrolled(places.moves))
        self.draw_transport(gui, places.transport)

    def update(self, gui: Gui) -> None:
        """Move the lens's own time on."""

    def moment(self) -> Moment | None:
        return Moment.at(self._shown) if self._shown else None

    def overlay(self, moment: Moment | None) -> Overlay | None:
        tree, pruned, rollouts, forecast = self.study.desk.preferences.layers
        return Overlay(moment, tree, pruned, rollouts, forecast, self.study.focus) if moment else None

    def caption(self) -> Caption:
        study, moment = self.study, self.moment()
        if study.position.over:
            return Caption(f"The game is over: {wording.OUTCOMES[study.position.outcome]}.")
        if study.cancelled:
            return Caption("The search was cancelled. Space goes on.")
        if moment is None:
            return caption.of_job(study.job, study.settings) if study.job else Caption("")
        if node := self._previewed(moment):
            moves = " ".join(str(moment.thought.trace.nodes[n].action) for n in moment.thought.trace.path(node)[1:])
            numbers = describe(moment, self.tree.hovered or Spot(node)).split("\n")[1:]
            return Caption(f"After {moves}: {', '.join(numbers)}.")
        if study.focus:
            return Caption(
                f"Only the futures after {wording.COMPASS[study.focus]}. The wheel steps along its best line."
            )
        if moment.thought == study.thought and study.departs_from_the_record:
            return caption.of_departure(moment.thought, study.played)
        return caption.of_thought(moment.thought)

    def draw_board(self, gui: Gui, board: Board) -> None:
        moment, stage = self.moment(), self.study.stage
        overlay = self.overlay(moment)
        view.draw_ground(gui.canvas, board, overlay)
        if moment and (node := self._previewed(moment)):
            stage = self.draw_future(gui, board, moment, moment.thought.trace.path(node))
        elif moment and moment.thought != self.study.thought and not self.study.playing:
            stage = Stage.still(moment.thought.position.state)  # the figures belong with the layers
        view.draw_top(gui, board, stage, self.study.position.rules.kinds, overlay)
        if moment:
            self.choose(view.clicked_move(gui, board, moment.thought))

    @staticmethod
    def draw_future(gui: Gui, board: Board, moment: Moment, path: list[int], share: float = 1.0) -> Stage:
        """Traces a share of a path of the tree on the board. Returns the figures as they stand there."""
        states = [moment.thought.trace.nodes[node].state for node in path]
        steps = share * (len(states) - 1)
        stage = Stage.along(states, steps)
        points = [board.centre(state.pacman) for state in states[: int(steps) + 1]]
        points.append(stage.place(board, stage.before.pacman, stage.after.pacman))
        for start, end in itertools.pairwise(points):
            gui.canvas.pipe(start, end, theme.TEXT, max(2, board.size * 0.12))
        draw_pacman(gui.canvas, board, Stage.still(states[0]), faint=True)
        return stage

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        spot = self.tree.draw(gui, rect, self.moment(), self.study.focus)
        if spot and spot.node == 0:
            self.choose(spot.move)

    def timeline(self) -> Timeline:
        take, seen = self.study.take, self.study.seen
        open_ended = take.live and not take.game.positions[seen].over
        return Timeline(take.game, seen, max(_LIVE_SPAN, seen + 4) if open_ended else seen, take.marks)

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
        if row.button("]", key=keys.NEXT_MARK, right=True):
            study.seek(next((step for step in timeline.stops() if step > study.step), study.step))
        if row.button("[", key=keys.PREVIOUS_MARK, right=True):
            study.seek(max((step for step in timeline.stops() if step < study.step), default=study.step))
        pointed = draw_timeline(gui, row.rest.inflate(0, 16), timeline, study.step + study.glide)
        if pointed is not None:
            study.seek(pointed)

    def choose(self, move: Move | None) -> None:
        study = self.study
        if move and study.thought and study.thought == self._shown:
            study.pause()
            self._along = 0
            if view.is_refuted(study.thought, move):
                self.refuted = move
            else:
                study.focus = None if study.focus == move else move

    def _follow_best_line(self, wheel: float) -> None:
        moment = self.moment()
        if moment and wheel and not self.study.focus:
            self.choose(moment.snapshot.best_action(0))
        longest = len(moment.snapshot.best_line(self.study.focus)) - 1 if moment and self.study.focus else 0
        self._along = max(0, min(longest, self._along - round(wheel)))

    def _previewed(self, moment: Moment) -> int:
        """The node whose position is on the board; 0 for the root."""
        if (spot := self.tree.hovered) and moment.exists(spot.node):
            under = moment.thought.trace.children[spot.node].get(spot.move) if spot.move else None
            return max(under, key=moment.snapshot.visits.__getitem__) if under else spot.node
        line = moment.snapshot.best_line(self.study.focus) if self._along else [0]
        return line[min(self._along, len(line) - 1)]
