"""Back up: each position and move on the path, with the value that it is given and its tally before and after."""

from typing import NamedTuple

from pacadvice.search.trace import Tally
from pacadvice.views.blocks import Column, Formula, Panel, Row, Sentence, Table, TableCell
from pacadvice.views.snapshot import SearchSnapshot

_RULE = Formula("new mean = (visits × mean + value) / (visits + 1)")
_BY_ODDS = Sentence("The means follow the known odds.")


class TallyUpdate(NamedTuple):
    """What one iteration changes at one position or move of the tree."""

    name: str
    is_move: bool
    value: str  # that is backed up here, as a sum; empty where the known odds correct the mean instead
    before: Tally
    after: Tally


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


def back_up_panel(snapshot: SearchSnapshot, current: int) -> Panel:
    """`current` is the row that the value has reached."""
    written, by_odds = snapshot.record.world.format_value, bool(snapshot.record.trace.revisions)

    def row(index: int, update: TallyUpdate) -> Row:
        before, after = update.before, update.after
        cells = (
            TableCell(update.name, "tree" if update.is_move else "plain", is_strong=update.is_move),
            TableCell(update.value),
            TableCell(f"{before.visits:,}", "muted"),
            TableCell(written(before.mean) if before.visits else "none", "muted"),
            TableCell(written(after.mean), "chosen", is_strong=True),
        )
        return Row(cells, is_current=index == current)

    numbers = (Column(name, "number") for name in ("visits", "mean", "new mean"))
    columns = Column(), Column("value" if by_odds else "reward + value"), *numbers
    table = Table(columns, tuple(row(*numbered) for numbered in enumerate(updates(snapshot))))
    return Panel("Back up", (_BY_ODDS if by_odds else _RULE, table), is_large=True)
