"""One plain sentence for each phase of an iteration."""

from pacadvice.views import wording
from pacadvice.views.snapshot import Phase, SearchSnapshot


def narrate(snapshot: SearchSnapshot) -> str:
    assert snapshot.phase is not None
    return _SENTENCES[snapshot.phase](snapshot)


def _select(snapshot: SearchSnapshot) -> str:
    nodes, world = snapshot.record.trace.nodes, snapshot.record.world
    moves = " ".join(snapshot.record.text.short_name(str(nodes[node].action)) for node in snapshot.path[1:])
    if not moves:
        return "Selection stays at the root, to try something new from there."
    if snapshot.exists(snapshot.leaf):
        where = "the end of the game" if world.ending(nodes[snapshot.leaf].state) else "the horizon"
        return f"Selection follows the best mean plus exploration bonus along {moves}, to {where}."
    return f"Selection follows the best mean plus exploration bonus along {moves}, drawing each outcome."


def _shield(snapshot: SearchSnapshot) -> str:
    verdict = snapshot.record.trace.nodes[snapshot.path[-1]].verdict
    assert verdict
    reach = "ahead for ever" if verdict.depth is None else f"{wording.count(verdict.depth, 'step')} ahead"
    asked = f"The shield looks {reach}"
    if not (verdict.enforceable or verdict.pruned):
        return f"{asked}: the advice cannot be enforced here, so all the moves stay."
    if verdict.pruned:
        return f"{asked}: {wording.listed(map(snapshot.record.world.move_name, verdict.pruned))} struck out."
    return f"{asked}: every move is allowed here."


def _expand(snapshot: SearchSnapshot) -> str:
    trace, world = snapshot.record.trace, snapshot.record.world
    node = trace.nodes[snapshot.leaf]
    assert node.action and node.parent is not None
    name = world.move_name(node.action)
    first = trace.children[node.parent][node.action][0] == snapshot.leaf
    cause = f"{name} is tried for the first time" if first else world.vocabulary.new_reply.format(name)
    end = f", and there it ends: {world.vocabulary.endings[ending]}" if (ending := world.ending(node.state)) else ""
    return f"A node is added: {cause}{end}."


def _simulate(snapshot: SearchSnapshot) -> str:
    done, world = snapshot.simulation, snapshot.record.world
    if snapshot.record.trace.revisions:
        if snapshot.record.decision.sampler == "table":
            return f"No rollouts: by the known odds this state is worth {world.format_value(done.value)}."
        replies = "averaged over all outcomes of the next few steps"
        return f"No rollouts: the learned value, {replies}, is {world.format_value(done.value)}."
    if not done.accepted:
        return f"No rollout from here keeps to the advice ({done.rejected:,} rejected), so the node is worth a loss."
    if not done.steps:
        return f"This node is at the horizon, so its value is the terminal reward: {world.format_value(done.value)}."
    rejected = f"; the advice rejected {done.rejected:,} more" if done.rejected else ""
    return (
        f"{wording.count(done.accepted, 'rollout')} to the horizon average {world.format_value(done.value)}{rejected}."
    )


def _back_up(snapshot: SearchSnapshot) -> str:
    first = snapshot.record.trace.nodes[snapshot.path[1]].action
    assert first
    tally, world = snapshot.statistics.edge(0, first), snapshot.record.world
    if snapshot.record.trace.revisions:
        worth = f"{world.move_name(first)} is now worth {world.format_value(tally.mean)}"
        return f"Each move above is corrected by the odds of what has followed it here: {worth}."
    average = f"{world.format_value(tally.mean)} over {wording.count(tally.visits, 'visit')}"
    return (
        f"{world.format_value(snapshot.simulation.value)} flows back up, gathering each step's points: "
        f"{world.move_name(first)} now averages {average}."
    )


_SENTENCES = {
    Phase.SELECT: _select,
    Phase.SHIELD: _shield,
    Phase.EXPAND: _expand,
    Phase.SIMULATE: _simulate,
    Phase.BACK_UP: _back_up,
}
