"""Expand: the move, the outcome that was drawn for it, and how likely that outcome is."""

from pacadvice.views.blocks import Column, Panel, Row, Table, TableCell
from pacadvice.views.snapshot import SearchSnapshot


def expand_panel(snapshot: SearchSnapshot) -> Panel:
    rows = (
        Row((TableCell(heading, "muted"), TableCell(text, "tree" if heading == "Probability" else "plain")))
        for heading, text in facts(snapshot).items()
    )
    return Panel("Expand", (Table((Column(), Column()), tuple(rows)),), is_large=True)


def facts(snapshot: SearchSnapshot) -> dict[str, str]:
    """Returns what is to be said about the new node, by heading."""
    trace, world = snapshot.record.trace, snapshot.record.world
    node = trace.nodes[snapshot.leaf]
    assert node.action and node.parent is not None
    before = trace.nodes[node.parent].state
    siblings = [trace.nodes[one] for one in trace.children[node.parent][node.action] if snapshot.exists(one)]
    found = {
        "Move": f"{world.move_name(node.action)}, in step {node.depth}"
        + (", the first that is allowed" if snapshot.asks_the_shield else ""),
        "Drawn": world.describe_outcome(node.action, before, node.state),
        "Probability": "not worked out here",
        "Reward": f"{node.reward + 0.0:+.4g}",
    }
    if ending := world.ending(node.state):
        found["Reward"] += f", and it ends: {world.vocabulary.endings[ending]}"
    odds = world.outcome_odds(before, node.action, snapshot.record.settings)
    if odds and len(odds) == 1:
        found["Probability"] = "1, as it is the only outcome"
    elif odds:
        drawn = {sibling.state for sibling in siblings}
        found["Probability"] = f"{odds[node.state]:.3g}"
        found["In the tree"] = (
            f"{len(drawn)} of {len(odds):,} outcomes, together {sum(map(odds.__getitem__, drawn)):.3g}"
        )
    return found
