"""The items of the search tree, and what is said about each."""

from typing import NamedTuple

from pacadvice.views import wording
from pacadvice.views.snapshot import SearchSnapshot

TITLE = "Search tree"


class TreeItem(NamedTuple):
    """A node of the search tree, or with `move` one of that node's moves."""

    node: int
    move: str | None = None


def describe(snapshot: SearchSnapshot, item: TreeItem) -> str:
    statistics, node = snapshot.statistics, snapshot.record.trace.nodes[item.node]
    world = snapshot.record.world
    if item.move in snapshot.pruned(item.node) and node.verdict:
        return f"Move {item.move} is pruned\nby: {wording.shield_with_depth(node.verdict)}"
    if item.move:
        title, tally = f"Move {item.move} in step {node.depth + 1}", statistics.edge(item.node, item.move)
        bonus = f"exploration bonus {statistics.bonus(item.node, item.move):.3g}"
    elif node.action and node.parent is not None:
        title, tally = f"After step {node.depth}, worth {node.reward:+g}", statistics.node(item.node)
        title += f": {world.vocabulary.endings[end]}" if (end := world.ending(node.state)) else ""
        bonus = f"exploration bonus of {node.action}: {statistics.bonus(node.parent, node.action):.3g}"
    else:
        title, tally, bonus = "The position now", statistics.node(0), ""
    if not tally.visits:
        return f"{title}\nnot valued yet"
    return (
        f"{title}\n{wording.count(tally.visits, 'visit')}, mean value {world.format_value(tally.mean)}\n{bonus}".strip()
    )
