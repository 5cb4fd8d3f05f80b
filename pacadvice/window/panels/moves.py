"""The root's moves, with their values and visits at one instant of the search, and moves as small symbols."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pygame import FRect
from pygame.typing import Point

from pacadvice.game.maze import STAY
from pacadvice.views import wording
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.drawing import keys
from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.gui import Gui, Row
from pacadvice.drawing.icons import icon
from pacadvice.drawing.theme import Colour
from pacadvice.worlds.world import AnyWorld

_FOOTER = 36
_LEAST_ROW = 19
_WAITING = "Each move will be listed here with its value and its visits, once the search is done."
_ESTIMATE = "A learned estimate of the chance to win, with good play from here. The odds of survival are exact."


class MoveRow(NamedTuple):
    """One line of the moves panel."""

    move: str
    value: str
    visits: int
    pruned: bool
    leading: bool
    note: str


class _Columns(NamedTuple):
    """Where the columns of the moves panel are. They are as wide as their longest text."""

    name_width: float
    bar_right: float
    value_right: float
    visits_right: float


def move_rows(snapshot: SearchSnapshot) -> list[MoveRow]:
    record, tried = snapshot.record, snapshot.statistics.tried(0)
    pruned, best = snapshot.pruned(0), snapshot.best_move(0)
    rows = []
    for move in record.decision.verdict.legal:
        # Nothing of the verdict shows before the shield has been asked.
        early = move in record.decision.verdict.pruned and move not in pruned
        note = "" if early else record.text.move_status(move)
        value, visits = (record.world.format_value(tried[move].mean), tried[move].visits) if move in tried else ("", 0)
        rows.append(MoveRow(move, value, visits, move in pruned, move == best, note))
    return rows


def draw_moves(
    gui: Gui,
    rect: FRect,
    snapshot: SearchSnapshot | None,
    *,
    title: str = "MOVES",
    focus: str | None = None,
    played: str | None = None,
    by_chance: bool = False,
    switch_measure: Callable[[], None] | None = None,
) -> str | None:
    """Returns the move that was clicked. `played` is marked if it is not the one chosen.

    One measure is shown at a time: the search's value or, `by_chance`, a network's estimate where there is one.
    """
    if snapshot is None:
        gui.paragraph(_WAITING, gui.panel(rect, title))
        return None
    canvas, record, rows = gui.canvas, snapshot.record, move_rows(snapshot)
    footer = _FOOTER if rect.h - 40 - _FOOTER >= _LEAST_ROW * max(3, min(len(rows), 4)) else 0
    fitting, total = int((rect.h - 40 - footer) // _LEAST_ROW), len(rows)
    if total > fitting:
        rows = sorted(rows, key=lambda row: (not row.leading, -row.visits))[:fitting]
        title += f": THE {fitting} MOST VISITED OF {total:,}"
    chances = record.decision.chances if snapshot.phase is None else {}
    if by_chance := by_chance and bool(chances):
        rows = [row._replace(value=wording.estimate(chances[row.move]).removeprefix("about ")) for row in rows]
    visits_right = rect.right - 16
    value_right = visits_right - 12 - max(34, canvas.measure(f"{record.decision.iterations:,}", bold=True))
    columns = _Columns(
        min(140, max([22, *(canvas.measure(row.move, bold=True) for row in rows)])),
        value_right - 8 - max(44, *(canvas.measure(row.value, bold=True) for row in rows)),
        value_right,
        visits_right,
    )
    room = gui.panel(rect, title, title_room=value_right - rect.left - (104 if by_chance else 68))
    canvas.text("visits", (visits_right, rect.top + 17), theme.MUTED, theme.SMALL, align=1)
    heading = "to win, est." if by_chance else "value"
    width = canvas.text(heading, (value_right, rect.top + 17), theme.MUTED, theme.SMALL, align=1)
    if chances and switch_measure:
        switch = FRect(value_right - width - 26, rect.top + 6, width + 30, 22)
        icon(canvas, "down", (switch.left + 16, rect.top + 18), 8, theme.TEXT if gui.hovers(switch) else theme.MUTED)
        gui.tip(switch, f"{_ESTIMATE} Click for the search's values." if by_chance else "Click for the chances to win")
        if gui.clicked(switch):
            gui.defer(switch_measure)

    height, clicked = min(40, (room.h - footer) // max(3, len(rows))), None
    for index, row in enumerate(rows):
        place = FRect(room.left - 4, room.top + index * height, room.w + 8, height - 2)
        if row.move == focus or gui.hovers(place):
            canvas.fill(place, theme.HOVER if row.move == focus else theme.RAISED, 6)
        if row.move == played != record.decision.move:
            row = row._replace(note=_note_as_played(row))
        _draw_row(canvas, place, columns, row, record)
        gui.tip(place, record.text.move_tip(row.move))
        clicked = row.move if gui.clicked(place) else clicked
    if snapshot.phase is None and footer:
        for text, y in ((record.text.shield_report(), 25), (record.text.sampler_report(), 8)):
            canvas.text(text, (room.left, room.bottom - y), theme.MUTED, theme.SMALL, room=room.w)
    return clicked


def _draw_row(canvas: Canvas, place: FRect, columns: _Columns, row: MoveRow, record: DecisionRecord) -> None:
    colour, y = theme.PRUNED if row.pruned else theme.CHOSEN if row.leading else theme.TEXT, place.centery
    if row.pruned or row.leading:
        icon(canvas, "cross" if row.pruned else "play", (place.left + 12, y), 12 if row.pruned else 10, colour)
    name, size = record.text.short_name(row.move), 11 if row.move == STAY else theme.BODY
    canvas.text(name, (place.left + 24, y), colour, size, bold=True, room=columns.name_width + 4)
    left = place.left + columns.name_width + 50
    if symbol := record.text.symbol(row.move):
        icon(canvas, symbol, (left - 15, y), 13, colour)
    if row.pruned or (row.note and not row.visits):
        canvas.text(row.note, (left, y), colour, theme.BODY - 1, room=columns.visits_right + 4 - left)
        return
    bar = FRect(left, y - 4, columns.bar_right - left, 8)
    if row.note and place.h >= 22:
        note = row.note.strip()
        if canvas.measure(note, theme.SMALL - 1) > bar.w + 4:
            note = re.sub(r" to [a-z ]+ (\d+) steps?", r" safe for \1", note)
        canvas.text(note, (bar.left, y - 5), theme.MUTED, theme.SMALL - 1, room=bar.w + 4)
        bar = FRect(bar.left, y + 5, bar.w, 4)
    canvas.fill(bar, theme.GROUND, 4)
    if row.visits:
        bar.w = max(bar.h, bar.w * row.visits / record.decision.iterations)
        canvas.fill(bar, theme.CHOSEN if row.leading else theme.TREE, 4)
    canvas.text(row.value, (columns.value_right, y), colour, bold=row.leading, align=1)
    canvas.text(f"{row.visits:,}", (columns.visits_right, y), colour, bold=row.leading, align=1)


def _note_as_played(row: MoveRow) -> str:
    """There is no room for both words, and the cross already says that a move was forbidden."""
    why = row.note.removeprefix("forbidden: ")
    return f"played, but {why or 'forbidden'}" if row.pruned else f"{row.note}  (played)"


def draw_move(canvas: Canvas, record: DecisionRecord, move: str, centre: Point, size: float, colour: Colour) -> None:
    """Draws a move in a small space: its arrow, or else its first letter and any closing digit, as in send2."""
    if symbol := record.text.symbol(move):
        icon(canvas, symbol, centre, size, colour)
    else:
        initials = move[:1] + "".join(re.findall(r"(?<=.)\d$", move))
        canvas.text(initials, centre, colour, round(size * 0.95), bold=True, align=0.5)


def move_buttons(gui: Gui, row: Row, world: AnyWorld, moves: Sequence[str], verb: str) -> str | None:
    """Draws a button for as many moves as fit, and returns the one that was used. A direction has its key too."""
    picked = None
    for move in moves:
        symbol = (world.board and world.board.direction(move)) or ""
        label, tip = "" if symbol else move[:24], f"{verb} {world.move_name(move)}"
        if gui.button_width(label) <= row.rest.w and row.button(label, tip, key=keys.MOVES.get(symbol), symbol=symbol):
            picked = move
    return picked
