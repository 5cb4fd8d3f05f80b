"""What chance can do to a pruned move, acted out. The user can try every escape."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from pygame import FRect

from pacadvice.search.strategy import StrategyMove, StrategyOutcome
from pacadvice.views import wording
from pacadvice.views.choice import ViewChoice
from pacadvice.window.app import jobs
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.drawing.board.painter import BoardState
from pacadvice.window.inspector.modes.mode import InspectorMode, WhyNot
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.caption import Caption
from pacadvice.window.panels.moves import move_buttons
from pacadvice.drawing import keys
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui, Row
from pacadvice.drawing.theme import Colour

_STEP_SECONDS = 0.55
_FAILURE_SECONDS = 1.3


def most_stubborn(answers: Sequence[StrategyMove]) -> StrategyMove:
    """Returns the move that resists longest, which is the one worth showing."""
    return max(answers, key=_resistance)


@lru_cache(maxsize=4096)
def _resistance(line: StrategyMove) -> int:
    return 1 + max(map(_resistance, line.replies[0].answers), default=0)


class WhyNotMode(InspectorMode):
    """Plays the worst case after a pruned move, and then lets the user try each escape from it."""

    main_keys = [keys.UP, keys.DOWN, keys.LEFT, keys.RIGHT, keys.BACK, keys.ESCAPE]

    def __init__(self, inspector: InspectorState, question: WhyNot) -> None:
        super().__init__(inspector)
        self._record, self.move, self._strategy = question
        self._asked_with = inspector.settings
        self._error = ""
        self.path: list[StrategyMove] = [self._strategy.line] if self._strategy else []
        self.failed: set[StrategyMove] = set()  # lines that have been tried to their end
        self._clock = 0.0  # since the last line of the path began
        self._offered: tuple[StrategyMove, ...] | None = None  # in a picture, in place of all escapes
        self._showing = True  # the first run-through plays by itself

    @property
    def _reply(self) -> StrategyOutcome:
        return self.path[-1].replies[0]

    @property
    def _states(self) -> list[Any]:
        return [self._record.position.state, *(line.replies[0].state for line in self.path)]

    @property
    def choices(self) -> tuple[StrategyMove, ...]:
        """What the user can try now."""
        if self._offered is not None:
            return self._offered
        return self._reply.answers if self.path and self._clock >= _STEP_SECONDS and not self._showing else ()

    def update(self, gui: Gui) -> None:
        super().update(gui)
        record = self._record
        if (self.inspector.position, self.inspector.settings) != (record.position, self._asked_with):
            self.finish()
        if not self._strategy:
            self._ask_the_shield()
        if not self.path:
            return
        if self.inspector.frozen:  # a picture shows the longest resistance to its end
            while self._showing and self._reply.answers:
                self._try(most_stubborn(self._reply.answers))
            self.show_line(self.path, ())
            return
        self._clock += gui.elapsed
        if self._showing or self._clock < _STEP_SECONDS + (_FAILURE_SECONDS if self._reply.broken else 0):
            gui.again()
        if self._reply.broken and self._clock >= _STEP_SECONDS + _FAILURE_SECONDS:
            gui.again(0 if self._showing or len(self.path) > 1 else math.inf)
            self._back_to_an_untried_escape()
        elif self._showing and self._reply.answers and self._clock >= _STEP_SECONDS:
            self._try(most_stubborn(self._reply.answers))

    def show_line(self, line: Sequence[StrategyMove], choices: Sequence[StrategyMove]) -> None:
        """Stands still at the end of a line, with these escapes on offer."""
        self.path, self._clock, self._showing, self._offered = list(line), _STEP_SECONDS, False, tuple(choices)

    def _ask_the_shield(self) -> None:
        record, workers = self._record, self.inspector.app.workers
        job = workers.now(jobs.explain, record.world, record.position, record.memory, record.settings, self.move)
        self._error = job.error
        if job.result:
            self._strategy, self.path = job.result, [job.result.line]

    def view_choice(self) -> ViewChoice:
        is_own = self._record == self.inspector.record and self._record.text.refutes(self.move)
        return ViewChoice(why_not=self.move if is_own else None)

    def snapshot(self) -> SearchSnapshot:
        return SearchSnapshot.at(self._record)  # which may be the other side's of a comparison

    def _try(self, line: StrategyMove) -> None:
        self.path.append(line)
        self._clock = 0.0

    def _back_to_an_untried_escape(self) -> None:
        self._showing = False
        self.failed.add(self.path[-1])
        while len(self.path) > 1 and self.failed.issuperset(self._reply.answers):
            self.failed.add(self.path.pop())
        self._clock = _STEP_SECONDS if self._reply.answers else _STEP_SECONDS + _FAILURE_SECONDS

    @property
    def question(self) -> str:
        """The question with its answer, once the strategy is known."""
        assert self._strategy
        world, text, steps = self._record.world, self._record.text, wording.count(self._strategy.steps, "step")
        aim = "catch him" if text.forbids_capture else "break the advice"
        answer = f"Whatever {world.vocabulary.player} does next, {world.vocabulary.chance} can {aim} within {steps}."
        return f"Why not {world.move_name(self.move)}? {text.with_due(answer)}"

    def caption(self) -> Caption:
        if not self._strategy:
            return Caption(
                self._error or f"Asking the shield for {self._record.world.vocabulary.worst_case}…",
                banner=bool(self._error),
            )
        name = self._record.world.move_name(self.move)
        if self._reply.broken and self._clock >= _STEP_SECONDS:
            fate = "Caught" if self._fate(self._reply) == "caught" else "The advice is broken"
            return Caption(f"{fate} in step {len(self.path)}.", banner=True)
        if not self.choices:
            return Caption(self.question)
        if self.failed.issuperset(self.choices):
            return Caption(f"Every escape fails: that is why not {name}. Esc goes back.")
        return Caption("Your turn: try an escape with the arrow keys, or click one.")

    def _fate(self, reply: StrategyOutcome) -> str:
        world = self._record.world
        lost = world.ending(reply.state) == "loss" and world.vocabulary.endings["loss"] == "caught"
        return "caught" if lost else "advice broken"

    def board_state(self) -> BoardState:
        states, share = self._states, min(1.0, self._clock / _STEP_SECONDS)
        tries = {line.move: line in self.failed for line in self.choices}
        trail = states[: None if share == 1 else -1]
        steps = max(0, len(states) - 2 + share)
        return replace(
            self.inspector.board_state(), states=states, steps=steps, trail=trail, faint=states[:1], tries=tries
        )

    def draw_board(self, gui: Gui, room: FRect) -> None:
        move = self.inspector.painter.draw(gui, room, self.board_state())
        if line := next((line for line in self.choices if line.move == move), None):
            gui.defer(self._try, line)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        world, words = self._record.world, self._record.world.vocabulary
        room = gui.panel(rect, f"WHY NOT {world.move_name(self.move).upper()}?")
        if not self._strategy:
            gui.paragraph(f"{wording.capital(words.worst_case)} will be listed here, step by step.", room)
            return
        backend = wording.shield_title(self._strategy.backend)
        source = f"{backend}: {words.worst_case} against everything {words.player} can try"
        gui.canvas.text(source, (room.left, room.top + 8), theme.MUTED, theme.SMALL, room=room.w)
        lines: list[tuple[str, Colour]] = []
        for number, (line, step) in enumerate(zip(self.path, itertools.pairwise(self._states), strict=True), 1):
            text = f"{number}. {world.move_name(line.move)}, then {world.describe_outcome(line.move, *step)}"
            reply = line.replies[0]
            text += f": {self._fate(reply)}" if reply.broken else ""
            lines += [
                (part, theme.PRUNED if reply.broken else theme.TEXT) for part in gui.canvas.wrap(text, room.w)[:2]
            ]
        for index, (text, colour) in enumerate(lines[-max(1, int((room.h - 24) // 22)) :]):
            gui.canvas.text(text, (room.left, room.top + 34 + 22 * index), colour, room=room.w)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        row = Row(gui, rect)
        if row.button("Show it again", key=keys.PAUSE, tip="From the start", symbol="first", enabled=bool(self.path)):
            gui.defer(self._show_again)
        if row.button("A step back", key=keys.BACK, tip="Take the last try back", enabled=len(self.path) > 1):
            gui.defer(self._step_back)
        if row.button("Back to the search", key=keys.ESCAPE, right=True):
            gui.defer(self.finish)
        open_lines = {line.move: line for line in self.choices}
        if move := move_buttons(gui, row, self._record.world, list(open_lines), "Try"):
            gui.defer(self._try, open_lines[move])

    def _show_again(self) -> None:
        self.path, self.failed, self._clock, self._showing = self.path[:1], set(), 0.0, True

    def _step_back(self) -> None:
        self.path, self._clock, self._showing = self.path[:-1], _STEP_SECONDS, False
