"""One plain sentence for each phase of an iteration."""

from pacadvice.ui import wording
from pacadvice.ui.window.moment import Moment, Phase


def narrate(moment: Moment) -> str:
    assert moment.phase is not None
    return _SENTENCES[moment.phase](moment)


def _select(moment: Moment) -> str:
    nodes = moment.thought.trace.nodes
    moves = " ".join(str(nodes[node].action) for node in moment.path[1:])
    if not moves:
        return "Selection stays at the root, to try something new from there."
    if moment.exists(moment.leaf):
        where = "the end of the game" if nodes[moment.leaf].state.outcome else "the horizon"
        return f"Selection follows the best mean plus exploration bonus along {moves}, to {where}."
    return f"Selection follows the best mean plus exploration bonus along {moves}, drawing the ghosts' replies."


def _shield(moment: Moment) -> str:
    verdict = moment.thought.trace.nodes[moment.path[-1]].verdict
    assert verdict
    asked = f"{wording.BACKENDS[verdict.backend]}, {wording.count(verdict.depth, 'step')} ahead"
    if not verdict.enforceable:
        return f"{asked}: no move is safe here, so all of them stay."
    if verdict.pruned:
        return f"{asked}: {' and '.join(wording.COMPASS[move] for move in verdict.pruned)} struck out."
    return f"{asked}: every move is allowed here."


def _expand(moment: Moment) -> str:
    trace = moment.thought.trace
    node = trace.nodes[moment.leaf]
    assert node.action and node.parent is not None
    name = wording.COMPASS[node.action]
    first = trace.children[node.parent][node.action][0] == moment.leaf
    cause = f"{name} is tried for the first time" if first else f"the ghosts answer {name} in a new way"
    end = {None: "", "win": ", and the game is won", "loss": ", and Pac-Man is caught"}[node.state.outcome]
    return f"A node is added: {cause}{end}."


def _simulate(moment: Moment) -> str:
    done = moment.simulation
    if moment.thought.decision.sampler == "learned":
        ahead = wording.count(moment.thought.settings.lookahead, "step")
        return (
            f"No rollouts: the learned value, averaged over all the ghosts' replies for {ahead}, is {done.value:+.1f}."
        )
    if not done.accepted:
        return f"No rollout from here keeps to the advice ({done.rejected:,} rejected), so the node is worth a loss."
    if not done.steps:
        return f"This node is at the horizon, so its value is the terminal reward: {done.value:+.1f}."
    rejected = f"; {done.rejected:,} more broke the advice and were rejected" if done.rejected else ""
    return f"{wording.count(done.accepted, 'rollout')} to the horizon average {done.value:+.1f}{rejected}."


def _back_up(moment: Moment) -> str:
    first = moment.thought.trace.nodes[moment.path[1]].action
    assert first
    tally = moment.snapshot.edge(0, first)
    if moment.thought.trace.revisions:
        worth = f"{wording.COMPASS[first]} is now worth {tally.mean:+.1f}"
        return f"Each move above is corrected by the odds of this reply: {worth}."
    return (
        f"{moment.simulation.value:+.1f} flows back up, gathering each step's points: "
        f"{wording.COMPASS[first]} now averages {tally.mean:+.1f} over {wording.count(tally.visits, 'visit')}."
    )


_SENTENCES = {
    Phase.SELECT: _select,
    Phase.SHIELD: _shield,
    Phase.EXPAND: _expand,
    Phase.SIMULATE: _simulate,
    Phase.BACK_UP: _back_up,
}
