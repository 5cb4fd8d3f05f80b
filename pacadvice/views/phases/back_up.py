"""Back up: each position and move on the path, with the value that it is given and its tally before and after."""

from functools import lru_cache
from typing import NamedTuple

from pygame import FRect

from pacadvice.search.trace import Tally
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.views.phases.text_size import line_height, text_size
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.icons import icon

_VALUE, _VISITS, _MEAN = 0.2, 0.595, 0.83  # where the columns lie, as shares of the width


class TallyUpdate(NamedTuple):
    """What one iteration changes at one position or move of the tree."""

    name: str
    is_move: bool
    value: str  # that is backed up here, as a sum; empty where the known odds correct the mean instead
    before: Tally
    after: Tally


@lru_cache(maxsize=2)
def updates(snapshot: SearchSnapshot) -> list[TallyUpdate]:
    """Returns the updates from the root down to the leaf."""
    trace, world = snapshot.record.trace, snapshot.record.world
    before, after = trace.after(snapshot.iteration - 1), snapshot.statistics
    found, value = [], snapshot.simulation.value
    for number in reversed(snapshot.path):
        node, text = trace.nodes[number], world.format_value(value)
        name = f"step {node.depth}" if number else "now"
        is_exact = bool(trace.revisions) and number != snapshot.leaf
        found.append(TallyUpdate(name, False, "" if is_exact else text, before.node(number), after.node(number)))
        if node.parent is not None:
            factor = "" if trace.discount == 1 else f"{trace.discount:g} × "
            later = f"{'-' if value < 0 else '+'} {factor}{abs(value):.4g}"
            value = node.reward + trace.discount * value
            text = "" if trace.revisions else f"{node.reward + 0.0:.4g} {later} = {value + 0.0:.4g}"
            tallies = before.edge(node.parent, node.action), after.edge(node.parent, node.action)
            found.append(TallyUpdate(world.move_name(node.action), True, text, *tallies))
    return found[::-1]


class BackUpPanel:
    """Draws the updates as a table, in which the row that the value has reached is marked."""

    def __init__(self) -> None:
        self._scrolled = 0

    def draw(self, gui: Gui, rect: FRect, snapshot: SearchSnapshot, reached: float) -> None:
        room, canvas = gui.panel(rect, "BACK UP"), gui.canvas
        size, rows = text_size(room) - 1, updates(snapshot)
        height = line_height(size)
        by_odds = bool(snapshot.record.trace.revisions)
        rule = "means follow the known odds" if by_odds else "new mean = (visits × mean + value) / (visits + 1)"
        canvas.text(rule, (rect.left + 80, rect.top + 17), theme.TEXT, theme.SMALL, room=rect.w - 124)
        y = room.top + height / 2
        canvas.text("value" if by_odds else "reward + value", (room.left + _VALUE * room.w, y), theme.MUTED, size)
        for heading, share in (("visits", _VISITS), ("mean", _MEAN)):
            canvas.text(heading, (room.left + share * room.w, y), theme.MUTED, size, align=0.5)

        fitting, current = max(1, int(room.h // height) - 1), round(2 * reached)
        following = max(0, min(len(rows) - fitting, current - fitting // 2))
        wanted = following + self._scrolled - round(gui.scrolled(rect))
        first = max(0, min(len(rows) - fitting, wanted))
        self._scrolled = first - following
        if len(rows) > fitting:
            shown = f"{first + 1}-{first + fitting} of {len(rows)}"
            canvas.text(shown, (room.left, y), theme.MUTED, theme.SMALL - 1, room=_VALUE * room.w - 2)
            gui.tip(room, f"Turn the wheel to see all {len(rows)} rows")
        for index, update in list(enumerate(rows))[first : first + fitting]:
            y += height
            place = FRect(room.left, y - height / 2, room.w, height)
            if index == current:
                canvas.fill(place.inflate(8, 0), theme.RAISED, 4)
            _draw_update(gui, place, update, snapshot, size)


def _draw_update(gui: Gui, rect: FRect, update: TallyUpdate, snapshot: SearchSnapshot, size: int) -> None:
    canvas, y, written = gui.canvas, rect.centery, snapshot.record.world.format_value
    colour = theme.TREE if update.is_move else theme.TEXT
    canvas.text(update.name, (rect.left, y), colour, size, bold=update.is_move, room=_VALUE * rect.w - 6)
    canvas.text(update.value, (rect.left + _VALUE * rect.w, y), theme.TEXT, size, room=0.31 * rect.w)
    old_mean = written(update.before.mean) if update.before.visits else "none"
    changes = {
        _VISITS: (f"{update.before.visits:,}", f"{update.after.visits:,}"),
        _MEAN: (old_mean, written(update.after.mean)),
    }
    for place, (old, new) in changes.items():
        x = rect.left + place * rect.w
        canvas.text(old, (x - 0.6 * size, y), theme.MUTED, size, align=1)
        icon(canvas, "E", (x, y), 0.7 * size, theme.MUTED)
        canvas.text(new, (x + 0.6 * size, y), theme.CHOSEN, size, bold=True)
