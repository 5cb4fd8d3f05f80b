"""Select: each move's mean and exploration bonus at a node on the way down, and why one of them won."""

import math

from pacadvice.views import wording
from pacadvice.views.blocks import Block, Choice, Choices, Column, Formula, Panel, Row, Sentence, Table, TableCell, Tone
from pacadvice.views.choice import PhaseDetail
from pacadvice.views.snapshot import SearchSnapshot

_RULE = Formula("score = mean + C × sqrt(ln(visits here) / visits of the move)")
_SHIELD_FIRST = (
    "No move has been tried in this position yet. Before one is, the shield says which are allowed. "
    "The first of those is then tried."
)
_IN_THEIR_OWN_ORDER = 5  # moves; of more, the one that was taken comes first


def select_panel(snapshot: SearchSnapshot, depth: int) -> Panel:
    """Shows the choice so many steps down, or the last one."""
    trace, text = snapshot.record.trace, snapshot.record.text
    path = trace.path(snapshot.leaf)
    depth = min(len(path) - 2, depth)

    def choice(step: int, move: str) -> Choice:
        symbol, leads_to = text.symbol(move), snapshot.choice(PhaseDetail(node=step))
        return Choice(f"The choice in step {step + 1}" if symbol else move, leads_to, symbol, is_current=step == depth)

    way = [choice(step, str(trace.nodes[child].action)) for step, child in enumerate(path[1:])]
    blocks: tuple[Block, ...] = (
        _RULE,
        _scores(snapshot, path[depth], path[depth + 1]),
        Sentence(reason(snapshot, depth)),
    )
    if snapshot.asks_the_shield:  # so the last move is not known yet
        way[-1] = way[-1]._replace(label="The new position", symbol="square")
        blocks = (Sentence(_SHIELD_FIRST),) if depth == len(path) - 2 else blocks
    return Panel("Select", (Choices("", tuple(way)), *blocks) if way[1:] else blocks, is_large=True)


def reason(snapshot: SearchSnapshot, depth: int) -> str:
    """Says why the iteration took the move that it did, so many steps down."""
    trace, statistics = snapshot.record.trace, snapshot.statistics
    node, child = trace.path(snapshot.leaf)[depth : depth + 2]
    move, verdict, tried = trace.nodes[child].action, trace.nodes[node].verdict, statistics.tried(node)
    assert move and verdict
    name = wording.capital(snapshot.record.world.move_name(move))
    if len(verdict.allowed) == 1 and tried:
        return f"{name} is the only move allowed here."
    if move not in tried:
        return f"{name} has never been tried here, and an untried move goes first."
    best = statistics.best_action(node)
    if best is None or best == move:
        return f"{name} has the best mean, and no other move's bonus makes up the gap."
    visits = f"{wording.count(tried[best].visits, 'visit')} against {tried[move].visits:,}"
    rival = snapshot.record.world.move_name(best)
    return f"{name} wins on its bonus: {rival} has the better mean, but is better known ({visits})."


def _scores(snapshot: SearchSnapshot, node: int, child: int) -> Table:
    """Gives each move's score as the rule with the numbers put in, and as a bar of its mean and its bonus."""
    trace, statistics, text = snapshot.record.trace, snapshot.statistics, snapshot.record.text
    verdict, tried, taken = trace.nodes[node].verdict, statistics.tried(node), trace.nodes[child].action
    assert verdict
    scores = {move: (one.mean, one.mean + statistics.bonus(node, move)) for move, one in tried.items()}
    finite = [pair for pair in scores.values() if math.isfinite(pair[0])] or [(0.0, 1.0)]
    low, high = min(mean for mean, _ in finite), max(score for _, score in finite)
    low -= 0.25 * (high - low) or 0.25 * abs(high) or 1.0
    digits = 1 if high - low > 5 else min(6, max(2, 2 - math.floor(math.log10(high - low))))

    def row(move: str) -> Row:
        is_pruned = move in snapshot.pruned(node)
        tone: Tone = "chosen" if move == taken else "pruned" if is_pruned else "plain"
        name = TableCell(text.short_name(move), tone, text.symbol(move), is_strong=True)
        if move not in scores:
            return Row((name, TableCell("forbidden" if is_pruned else "not tried yet: its bonus is infinite", tone)))
        mean, score = scores[move]
        middle, end = (max(0.0, min(1.0, (value - low) / (high - low))) for value in (mean, score))
        root = f"sqrt(ln({statistics.visits[node]:,}) / {tried[move].visits:,})"
        rule = f"{mean:+.{digits}f} + {trace.exploration:.4g} × {root}"
        working = TableCell(rule, tone, bar=((middle, "tree"), (end - middle, "muted")))
        return Row((name, working, TableCell(f"= {score:+.{digits}f}", tone, is_strong=True)))

    moves = sorted(verdict.legal, key=lambda move: len(verdict.legal) > _IN_THEIR_OWN_ORDER and move != taken)
    return Table((Column(), Column("", "bar"), Column("", "number")), tuple(map(row, moves)))
