"""The ghosts' winning strategy against a pruned move, acted out. The user can try every escape."""

import itertools
import math

from pygame import FRect

from pacadvice.agents.symbolic.atoms import is_no_contact
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.search.strategy import Line, Reply, Strategy
from pacadvice.ui import wording
from pacadvice.ui.window import jobs
from pacadvice.ui.window.board import view
from pacadvice.ui.window.board.figures import Stage, draw_pacman
from pacadvice.ui.window.board.geometry import Board, direction
from pacadvice.ui.window.board.layers import draw_trails
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.kit.icons import icon
from pacadvice.ui.window.panels.caption import Caption

_STEP_SECONDS = 0.55
_CAUGHT_SECONDS = 1.3


class WhyNot(Lens):
    def __init__(self, study: Study, move: Move) -> None:
        super().__init__(study)
        self._move = move
        self._strategy: Strategy | None = None
        self._error = ""
        self.path: list[Line] = []
        self.failed: set[Line] = set()  # lines that have been tried to their end
        self._clock = 0.0  # since the last line of the path began
        self._showing = True  # the first run-through plays by itself

    @property
    def _reply(self) -> Reply:
        return self.path[-1].replies[0]

    @property
    def _states(self) -> list[State]:
        return [self.study.position.state, *(line.replies[0].state for line in self.path)]

    @property
    def choices(self) -> tuple[Line, ...]:
        """What the user can try now."""
        return self._reply.answers if self.path and self._clock >= _STEP_SECONDS and not self._showing else ()

    def update(self, gui: Gui) -> None:
        study = self.study
        job = study.desk.staff.now(jobs.explain, study.position, study.settings, self._move)
        self._error = job.error
        if job.result and not self._strategy:
            self._strategy, self.path = job.result, [job.result.line]
        if not self.path:
            return
        self._clock += gui.elapsed
        if self._showing or self._clock < _STEP_SECONDS + _CAUGHT_SECONDS * self._reply.broken:
            gui.again()
        if self._reply.broken and self._clock >= _STEP_SECONDS + _CAUGHT_SECONDS:
            gui.again(0 if self._showing or len(self.path) > 1 else math.inf)
            self._back_to_an_untried_escape()
        elif self._showing and self._reply.answers and self._clock >= _STEP_SECONDS:
            # The longest resistance is the one worth showing.
            self._try(max(self._reply.answers, key=lambda line: bool(line.replies[0].answers)))

    def _try(self, line: Line) -> None:
        self.path.append(line)
        self._clock = 0.0

    def _back_to_an_untried_escape(self) -> None:
        self._showing = False
        self.failed.add(self.path[-1])
        while len(self.path) > 1 and self.failed.issuperset(self._reply.answers):
            self.failed.add(self.path.pop())
        self._clock = _STEP_SECONDS if self._reply.answers else _STEP_SECONDS + _CAUGHT_SECONDS

    def caption(self) -> Caption:
        if not self._strategy:
            return Caption(self._error or "Asking the solver for the ghosts' plan…", banner=bool(self._error))
        name, steps = wording.COMPASS[self._move], wording.count(self._strategy.steps, "step")
        caught = self._reply.state.outcome == "loss"
        if self._reply.broken and self._clock >= _STEP_SECONDS:
            return Caption(f"{'Caught' if caught else 'The advice is broken'} in step {len(self.path)}.", banner=True)
        if not self.choices:
            aim = "catch him" if is_no_contact(self.study.settings.selection_advice) else "break the advice"
            return Caption(f"Why not {name}? Whatever Pac-Man does next, the ghosts can {aim} within {steps}.")
        if self.failed.issuperset(self.choices):
            return Caption(f"Every escape fails: that is why not {name}. Esc goes back.")
        return Caption("Your turn: try an escape with the arrow keys, or click one.")

    def draw_board(self, gui: Gui, board: Board) -> None:
        canvas, position, states = gui.canvas, self.study.position, self._states
        view.draw_ground(canvas, board, None)
        share = min(1.0, self._clock / _STEP_SECONDS)
        stage = Stage.along(states, max(0, len(states) - 2 + share))
        draw_trails(canvas, board, states[: None if share == 1 else -1], position.rules.kinds)
        draw_pacman(canvas, board, Stage.still(position.state), faint=True)
        view.draw_top(gui, board, stage, position.rules)
        for line in self.choices:
            here = self._reply.state.pacman
            radius, failed = max(6, board.size * 0.21), line in self.failed
            place = board.centre(here) + direction(line.move) * (board.size * 0.4 + radius)
            canvas.disc(place, radius + 2, theme.GROUND)
            canvas.disc(place, radius, theme.PRUNED if failed else theme.TEXT)
            icon(canvas, "cross" if failed else line.move, place, radius * 1.3, theme.GROUND)
            if gui.clicked(FRect(0, 0, 3 * radius, 3 * radius).move_to(center=place)):
                self._try(line)
                break

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        room = gui.panel(rect, f"WHY NOT {wording.COMPASS[self._move].upper()}?")
        if not self._strategy:
            return
        source = f"{wording.BACKENDS[self._strategy.backend]}: the ghosts' reply to everything Pac-Man can try"
        gui.canvas.text(source, (room.left, room.top + 8), theme.MUTED, theme.SMALL, room=room.w)
        listed = list(enumerate(itertools.pairwise(self._states), 1))[-max(1, int((room.h - 24) // 22)) :]
        for index, (number, (before, after)) in enumerate(listed):
            replies = " ".join(str(g.heading) for g in after.ghosts) if before.ghosts != after.ghosts else ""
            text = f"{number}.  Pac-Man {after.heading}" + (f", ghosts {replies}" if replies else "")
            broken = self.path[number - 1].replies[0].broken
            end = f":  {'caught' if after.outcome == 'loss' else 'advice broken'}" if broken else ""
            gui.canvas.text(text + end, (room.left, room.top + 34 + 22 * index), theme.PRUNED if broken else theme.TEXT)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        row = Row(gui, rect)
        if row.button("Show it again", key=keys.PAUSE, tip="From the start", symbol="first", enabled=bool(self.path)):
            self.path, self.failed, self._clock, self._showing = self.path[:1], set(), 0.0, True
        if row.button("A step back", key=keys.BACK, tip="Take the last try back", enabled=len(self.path) > 1):
            self.path, self._clock, self._showing = self.path[:-1], _STEP_SECONDS, False
        open_lines = {line.move: line for line in self.choices}
        for move, key in list(view.MOVE_KEYS.items())[: 4 + (self.study.position.rules.name == "classic")]:
            if row.button(tip=f"Try {wording.COMPASS[move]}", key=key, symbol=move, enabled=move in open_lines):
                self._try(open_lines[move])
        self.done |= row.button("Back to the search", key=keys.ESCAPE, tip="Leave the ghosts' plan", right=True)
