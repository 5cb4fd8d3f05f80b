"""What chance can do to a pruned move, acted out. The user can try every escape."""

import math

from pygame import FRect

from pacadvice.drawing import keys
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.search.strategy import StrategyMove
from pacadvice.views import why_not, wording
from pacadvice.views.blocks import Panel
from pacadvice.views.board import BoardState
from pacadvice.views.choice import ViewChoice
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.views.view import Caption
from pacadvice.views.why_not import Refutation, most_stubborn
from pacadvice.window.app import jobs
from pacadvice.window.inspector.modes.mode import InspectorMode, WhyNot
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.moves import move_buttons

_STEP_SECONDS = 0.55
_FAILURE_SECONDS = 1.3


class WhyNotMode(InspectorMode):
    """Plays the worst case after a pruned move, and then lets the user try each escape from it."""

    main_keys = [keys.UP, keys.DOWN, keys.LEFT, keys.RIGHT, keys.BACK, keys.ESCAPE]

    def __init__(self, inspector: InspectorState, question: WhyNot) -> None:
        super().__init__(inspector)
        self._record, self.move, strategy = question
        self._asked_with = inspector.settings
        self._error = ""
        self.refutation = Refutation.start(self._record, strategy) if strategy else None
        self.failed: set[StrategyMove] = set()  # lines that have been tried to their end
        self._clock = 0.0  # since the line's last step began
        self._showing = True  # the first run-through plays by itself

    @property
    def choices(self) -> tuple[StrategyMove, ...]:
        """What the user can try now."""
        return self.refutation.escapes if self.refutation and self._clock >= _STEP_SECONDS and not self._showing else ()

    def update(self, gui: Gui) -> None:
        super().update(gui)
        if (self.inspector.position, self.inspector.settings) != (self._record.position, self._asked_with):
            self.finish()
        if not self.refutation:
            self._ask_the_shield()
        if not (shown := self.refutation):
            return
        if self.inspector.frozen:  # a picture shows the longest resistance to its end
            while shown.escapes:
                shown = shown.after(most_stubborn(shown.escapes))
            self._stand_at(shown)
            return
        self._clock += gui.elapsed
        if self._showing or self._clock < _STEP_SECONDS + (_FAILURE_SECONDS if shown.is_broken else 0):
            gui.again()
        if shown.is_broken and self._clock >= _STEP_SECONDS + _FAILURE_SECONDS:
            gui.again(0 if self._showing or len(shown.line) > 1 else math.inf)
            self._back_to_an_untried_escape(shown)
        elif self._showing and shown.escapes and self._clock >= _STEP_SECONDS:
            self.refutation, self._clock = shown.after(most_stubborn(shown.escapes)), 0.0

    def _ask_the_shield(self) -> None:
        record, workers = self._record, self.inspector.app.workers
        job = workers.now(jobs.explain, record.world, record.position, record.memory, record.settings, self.move)
        self._error = job.error
        if job.result:
            self.refutation = Refutation.start(record, job.result)

    def view_choice(self) -> ViewChoice:
        is_own = self._record == self.inspector.record and self._record.text.refutes(self.move)
        return ViewChoice(why_not=self.move if is_own else None)

    def snapshot(self) -> SearchSnapshot:
        return SearchSnapshot.at(self._record)  # which may be the other side's of a comparison

    def _try(self, move: str) -> None:
        if self.refutation and (escape := next((line for line in self.choices if line.move == move), None)):
            self.refutation, self._clock = self.refutation.after(escape), 0.0

    def _stand_at(self, refutation: Refutation) -> None:
        self.refutation, self._clock, self._showing = refutation, _STEP_SECONDS, False

    def _back_to_an_untried_escape(self, shown: Refutation) -> None:
        self.failed.add(shown.line[-1])
        while len(shown.line) > 1 and self.failed.issuperset(shown.escapes):
            self.failed.add(shown.line[-1])
            shown = shown.before()
        self._stand_at(shown)
        self._clock += 0 if shown.escapes else _FAILURE_SECONDS

    def _show_again(self, shown: Refutation) -> None:
        self.refutation = Refutation.start(self._record, shown.strategy)
        self.failed, self._clock, self._showing = set(), 0.0, True

    def caption(self) -> Caption:
        if not (shown := self.refutation):
            waiting = f"Asking the shield for {self._record.world.vocabulary.worst_case}…"
            return Caption(self._error or waiting, banner=bool(self._error))
        if shown.is_broken and self._clock >= _STEP_SECONDS:
            return shown.ending
        if not self.choices:
            return Caption(shown.question)
        if self.failed.issuperset(self.choices):
            name = self._record.world.move_name(self.move)
            return Caption(f"Every escape fails: that is why not {name}. Esc goes back.")
        return Caption("Your turn: try an escape with the arrow keys, or click one.")

    def board_state(self) -> BoardState:
        history = self.inspector.board_state().history
        if not self.refutation:
            return BoardState([self._record.position.state], history=history)
        return self.refutation.board(history, self.choices, self.failed, min(1.0, self._clock / _STEP_SECONDS))

    def own_panel(self) -> Panel:
        if self.refutation:
            return self.refutation.panel()
        waiting = f"{wording.capital(self._record.world.vocabulary.worst_case)} will be listed here, step by step."
        return Panel.saying(why_not.title(self._record, self.move), waiting)

    def draw_board(self, gui: Gui, room: FRect) -> None:
        if move := self.inspector.painter.draw(gui, room, self.board_state()):
            gui.defer(self._try, move)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        row, shown = Strip(gui, rect), self.refutation
        if (
            row.button("Show it again", key=keys.PAUSE, tip="From the start", symbol="first", enabled=bool(shown))
            and shown
        ):
            gui.defer(self._show_again, shown)
        has_tried = bool(shown and shown.line[1:])
        if row.button("A step back", key=keys.BACK, tip="Take the last try back", enabled=has_tried) and shown:
            gui.defer(self._stand_at, shown.before())
        if row.button("Back to the search", key=keys.ESCAPE, right=True):
            gui.defer(self.finish)
        move_buttons(gui, row, self._record.world, [line.move for line in self.choices], "Try", self._try)
