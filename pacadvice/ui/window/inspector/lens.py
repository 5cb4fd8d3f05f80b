"""The inspector's ordinary view. Other lenses replace the parts of it that they need to."""

import math
from collections.abc import Callable, Sequence

from pygame import FRect

from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.ui import wording
from pacadvice.ui.window.arrangement import Places
from pacadvice.ui.window.board import view
from pacadvice.ui.window.board.callouts import draw_callouts
from pacadvice.ui.window.board.figures import Stage, draw_pacman
from pacadvice.ui.window.board.geometry import Board
from pacadvice.ui.window.board.layers import Overlay, backdrop, draw_line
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
    panel_share = 0.38  # of the height, below a wide maze

    def __init__(self, study: Study) -> None:
        self.study = study
        self.tree = TreePanel()
        self.done = False
        self.refuted: Move | None = None  # a move that the user wants to see punished
        self._shown: Thought | None = None
        self.board: Board | None = None
        self._along = 0  # steps down the best line
        self._ahead: tuple[Thought | None, int] = None, 0

    def draw(self, gui: Gui, places: Places) -> None:
        study = self.study
        job, thought = study.job, study.thought or study.last_thought
        if thought or not job or job.age > _PATIENCE:
            self._shown = thought
        else:
            gui.again(_PATIENCE)
        self.update(gui)
        self.draw_side(gui, places.side)
        self.draw_scene(gui, places.board)
        played = study.played if self._shown == thought else None
        title = "HIS LAST DECISION" if study.position.over else "MOVES"
        self.choose(draw_moves(gui, places.moves, self.moment(), title=title, focus=study.focus, played=played))
        self._follow_best_line(gui.scrolled(places.moves) + (gui.scrolled(places.board) if study.focus else 0))
        self.draw_transport(gui, places.transport)

    def draw_scene(self, gui: Gui, room: FRect) -> None:
        """The board as the camera has it."""
        study, follow = self.study, self.followed()
        board = study.camera.board(study.position.maze, room, gui.canvas.scale, follow)
        with gui.canvas.clipped(board.rect), gui.covered(study.camera.controls(board, room)):
            self.draw_board(gui, board)
        study.camera.draw_controls(gui, board, room, follow)
        study.camera.listen(gui, board, wheel=not study.focus)
        self.board = board

    def followed(self) -> tuple[float, float]:
        return self.study.stage.pacman

    def draw_ahead(self, gui: Gui) -> None:
        """Draw a part of the next step's pictures into their caches, so that no one frame has to do it all."""
        study = self.study
        if self.board and study.step + 1 in study.take.marks and (thought := study.thought_at(study.step + 1)):
            moment, board = Moment.at(thought), self.board.at_origin
            chores: list[Callable[[], object]] = [
                lambda: moment.snapshot,
                lambda: backdrop(board, gui.canvas.scale, self.overlay(moment)),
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
            return Caption(
                f"The game is over: {wording.OUTCOMES[study.position.outcome]}. The panels keep his last decision."
            )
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
        study, moment, stage = self.study, self.moment(), self.study.stage
        node = self._previewed(moment) if moment else 0
        overlay = self.overlay(moment) if node or not study.position.over else None
        view.draw_ground(gui.canvas, board, overlay)
        current = bool(moment and moment.thought == study.thought)
        if moment and node:
            stage = self.draw_future(gui, board, moment.states(moment.thought.trace.path(node)))
        elif moment and overlay and not current and not study.playing:
            stage = Stage.still(moment.thought.position.state)  # the figures belong with the layers
        elif not current:
            overlay = None
        played = study.played if current and not (node or study.supposing) else None
        view.draw_top(gui, board, stage, study.position.rules, overlay, node=node, played=played)
        if overlay and not node:
            if not (study.playing or study.glide or study.focus or overlay.moment.phase is not None):
                draw_callouts(gui.canvas, board, overlay, played)
            self.choose(view.clicked_move(gui, board, overlay))

    @staticmethod
    def draw_future(gui: Gui, board: Board, states: Sequence[State], steps: float = math.inf) -> Stage:
        """Traces so many steps of a path on the board. Returns the figures as they stand there."""
        steps = min(steps, len(states) - 1)
        cells = [state.pacman for state in states[: round(steps) + 1]]
        draw_line(gui.canvas, board, cells, theme.TEXT, max(2, board.size * 0.1))
        draw_pacman(gui.canvas, board, Stage.still(states[0]), faint=True)
        return Stage.along(states, steps)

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
        if study.take.live and row.button("Loop", key=keys.LOOP, on=study.desk.looping, right=True):
            study.desk.looping = not study.desk.looping
        if row.button("]", key=keys.NEXT_MARK, right=True):
            study.seek(next((step for step in timeline.stops() if step > study.step), study.step))
        if row.button("[", key=keys.PREVIOUS_MARK, right=True):
            study.seek(max((step for step in timeline.stops() if step < study.step), default=study.step))
        pointed = draw_timeline(gui, row.rest.inflate(0, 16), timeline, study.step)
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
