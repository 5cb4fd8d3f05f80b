"""Any world as a table: its variables down the side, a column for each step, and the changes marked."""

from collections.abc import Sequence
from typing import Any

from pacadvice.views.blocks import Column, Panel, Row, Table, TableCell, Tone
from pacadvice.views.board import BoardState
from pacadvice.worlds.world import AnyWorld

_LETTERS = 36  # of the values in one row; the longer they are, the fewer steps are listed
_MOST_STEPS = 8
_IN_THEIR_OWN_ORDER = 12  # variables; of more, those that change come first


def variables_panel(world: AnyWorld, shown: BoardState) -> Panel:
    future, tone = _future(shown)
    past = [position.state for position in shown.history[-_MOST_STEPS:]]
    values, now = [world.variables(state) for state in (*past, *future)], len(past) - 1
    longest = max((len(text) for step in values for text in step.values()), default=0)
    count = max(2, min(_MOST_STEPS, _LETTERS // (longest + 2)))
    last = min(len(values), now + (count - 1 if count > 3 else count)) if tone == "chosen" else len(values)
    steps, names = range(max(0, last - count), last), list(values[now])
    if len(names) > _IN_THEIR_OWN_ORDER:
        others = [world.variables(shown.history[0].state), *values]
        names.sort(key=lambda name: all(other.get(name) == values[now][name] for other in others))

    def cell(name: str, step: int) -> TableCell:
        text = values[step].get(name, "")
        if text == values[max(0, step - 1)].get(name, ""):
            return TableCell(text, "plain" if step == now else "muted")
        return TableCell(text, tone if step > now else "plain", is_strong=True)

    columns = Column(), *(Column("now" if step == now else f"{step - now:+}", "number") for step in steps)
    rows = tuple(Row((TableCell(name, "muted"), *(cell(name, step) for step in steps))) for name in names)
    title = "Variables, and the best line" if tone == "chosen" and future else "Variables"
    return Panel(f"{title}: {shown.tag[0]}" if shown.tag else title, (Table(columns, rows),))


def _future(shown: BoardState) -> tuple[Sequence[Any], Tone]:
    if shown.trail:
        return [*shown.line[1:], *shown.trail[1:]], shown.trail_tone
    if shown.line:
        return shown.line[1:], "tree"
    if not (shown.signs and shown.signs.shows("tree")):
        return (), "chosen"
    return shown.signs.snapshot.states(shown.signs.snapshot.best_line(shown.signs.focus)[1:]), "chosen"
