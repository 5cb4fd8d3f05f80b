"""Typing the advice, with the decision redone as soon as it parses."""

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.regions import cut
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.solver.temporal import MAX_LENGTH, FormulaError
from pacadvice.views import wording
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.widgets.text_field import TextField

_OPERATORS = "Operators: ! & | -> <-> X WX F G U R W, and bounds as in F<=5."
_TYPING_PAUSE = 0.25
_QUOTED_WORDS = 3


class AdviceMode(InspectorMode):
    """Replaces the tree by a text field for the advice, with examples to click."""

    needs_a_pause = True

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self._field = TextField(
            inspector.settings.selection_advice or inspector.settings.simulation_advice or "", MAX_LENGTH
        )
        self._read = self._typed = self._field.text
        self._typed_at = 0.0
        self._error: FormulaError | None = None

    def update(self, gui: Gui) -> None:
        if self._field.text != self._typed:
            self._typed, self._typed_at = self._field.text, gui.now
        if gui.now - self._typed_at >= _TYPING_PAUSE:
            self._apply()
        if self._field.text != self._read:
            gui.again(_TYPING_PAUSE)
        super().update(gui)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        room = gui.panel(rect, "ADVICE, FOR THE SHIELD AND THE ROLLOUTS")
        self._field.draw(gui, cut(room, "top", 32, GAP))
        if gui.pressed(keys.ENTER):
            gui.defer(self._confirm)

        if self._error:
            text = _error_text(self._error)
            gui.paragraph(
                text, cut(room, "top", min(room.h / 2, gui.paragraph_height(text, room.w)), GAP), theme.PRUNED
            )
        row = Strip(gui, FRect(room.topleft, (room.w, CONTROL)))
        for name, formula in self.inspector.world.example_advice().items():
            if gui.button_width(name) > row.rest.w:
                row = Strip(gui, FRect(room.left, row.rest.bottom + GAP / 2, room.w, CONTROL))
            if row.rest.bottom <= room.bottom and row.button(name, formula, on=formula == self._field.text):
                gui.defer(self._use_example, formula)
        below = FRect(room.left, row.rest.bottom + GAP, room.w, room.bottom - row.rest.bottom - GAP)
        gui.paragraph(f"{_OPERATORS} Atoms: {self.inspector.world.atoms}.", below)

    def _confirm(self) -> None:
        self._apply()
        self.done = not self._error

    def _use_example(self, formula: str) -> None:
        self._field.text = formula
        self._apply()

    def _apply(self) -> None:
        if self._field.text == self._read:
            return
        self._read, self._error = self._field.text, None
        formula = self._read.strip() and self._read
        try:
            if formula:
                self.inspector.world.check_advice(formula, self.inspector.settings)
        except FormulaError as error:
            self._error = error
        else:
            self.inspector.edit(settings=self.inspector.settings.changed(advice=formula or None))


def _error_text(error: FormulaError) -> str:
    cause = error.cause if error.cause.endswith("?") else f"{error.cause}."
    if error.column is None:
        return wording.capital(cause)
    rest = " ".join(error.text[error.column :].split()[:_QUOTED_WORDS])
    return f"At “{rest}”: {cause}" if rest else f"At the end: {cause}"
