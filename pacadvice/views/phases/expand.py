"""Expand: the move, the outcome that was drawn for it, and how likely that outcome is."""

from functools import lru_cache

from pygame import FRect

from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.views.phases.text_size import line_height, text_size
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui


@lru_cache(maxsize=2)
def facts(snapshot: SearchSnapshot) -> dict[str, str]:
    """Returns what is to be said about the new node, by heading."""
    trace, world = snapshot.record.trace, snapshot.record.world
    node = trace.nodes[snapshot.leaf]
    assert node.action and node.parent is not None
    before = trace.nodes[node.parent].state
    siblings = [trace.nodes[one] for one in trace.children[node.parent][node.action] if snapshot.exists(one)]
    found = {
        "Move": f"{world.move_name(node.action)}, in step {node.depth}",
        "Drawn": world.describe_outcome(node.action, before, node.state),
        "Probability": "not worked out here",
        "Reward": f"{node.reward + 0.0:+.4g}",
    }
    if ending := world.ending(node.state):
        found["Reward"] += f", and it ends: {world.vocabulary.endings[ending]}"
    odds = world.outcome_odds(before, node.action)
    if odds and len(odds) == 1:
        found["Probability"] = "1, as it is the only outcome"
    elif odds:
        drawn = {sibling.state for sibling in siblings}
        found["Probability"] = f"{odds[node.state]:.3g}"
        found["In the tree"] = (
            f"{len(drawn)} of {len(odds):,} outcomes, together {sum(map(odds.__getitem__, drawn)):.3g}"
        )
    return found


def draw_expand(gui: Gui, rect: FRect, snapshot: SearchSnapshot) -> None:
    room, canvas = gui.panel(rect, "EXPAND"), gui.canvas
    size = text_size(room)
    left = room.left + canvas.measure("Probability", size) + 16
    y, width = room.top, room.right - left
    spare = int(room.h // line_height(size)) - len(facts(snapshot))
    for heading, text in facts(snapshot).items():
        canvas.text(heading, (room.left, y + line_height(size) / 2), theme.MUTED, size)
        lines = canvas.wrap(text, width, size)
        shown = lines[: 1 + max(0, spare)]
        shown[-1] = " ".join(lines[len(shown) - 1 :])  # what does not fit is cut off there
        spare -= len(shown) - 1
        for line in shown:
            colour = theme.TREE if heading == "Probability" else theme.TEXT
            canvas.text(line, (left, y + line_height(size) / 2), colour, size, room=width)
            y += line_height(size)
