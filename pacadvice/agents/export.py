"""Decisions, trees, strategies and formulas as text for other programs (docs/formats.md)."""

from collections import defaultdict
from typing import Any

from pacadvice.agents.settings import Settings
from pacadvice.agents.symbolic.atoms import NO_CONTACT, game_advice
from pacadvice.agents.symbolic.encoding import Encoding
from pacadvice.game.game import Position
from pacadvice.game.layout import position_text
from pacadvice.game.maze import STAY, Move
from pacadvice.game.rules import PILL_REWARD, Rules, State
from pacadvice.search.decision import Decision
from pacadvice.search.strategy import Strategy, StrategyMove
from pacadvice.search.trace import Trace
from pacadvice.solver.cnf import dimacs, qdimacs

FORMAT = 1

Json = dict[str, Any]


def decision_json(decision: Decision[State, Move]) -> Json:
    verdict = decision.verdict
    content: Json = {
        "move": decision.move,
        "legal": verdict.legal,
        "allowed": verdict.allowed,
        "enforceable": verdict.enforceable,
        "values": decision.values,
        "visits": decision.visits,
        "shield": verdict.backend,
        "depth": verdict.depth,
        "sampler": decision.sampler,
        "accepted": decision.accepted,
        "rejected": decision.rejected,
        "ms": round(1000 * decision.seconds, 3),
    }
    if decision.chances:
        content["chances"] = decision.chances
    if verdict.survival:
        content["survival"] = {move: odds.chance for move, odds in verdict.survival.items()}
        content["survival_depth"] = {move: odds.depth for move, odds in verdict.survival.items()}
    return content


def causes_json(decision: Decision[State, Move]) -> Json:
    """Every move has the same causes, so that they can be compared."""
    names = dict.fromkeys(cause for one in decision.causes.values() for cause in one.points)
    return {
        "causes": {move: {name: one.points.get(name, 0.0) for name in names} for move, one in decision.causes.items()},
        "futures": {
            move: {
                "pills": one.points.get("pills", 0.0) / PILL_REWARD,
                "caught": one.lost,
                "stuck": one.stuck,
                "rejected": one.rejected,
            }
            for move, one in decision.causes.items()
            if decision.sampler != "learned"
        },
    }


def _state_json(state: State) -> Json:
    return {"pacman": state.pacman, "ghosts": [ghost.cell for ghost in state.ghosts], "outcome": state.outcome}


def strategy_json(strategy: Strategy) -> Json:
    """A strategy's moves are numbered from 0 and referred to by number, as several replies may lead to the same."""
    lines = [strategy.line]
    numbers = {strategy.line: 0}

    def number(line: StrategyMove) -> int:
        if line not in numbers:
            numbers[line] = len(lines)
            lines.append(line)
        return numbers[line]

    listed = [
        {
            "move": line.move,
            "replies": [
                _state_json(reply.state) | {"broken": reply.broken, "answers": list(map(number, reply.answers))}
                for reply in line.replies
            ],
        }
        for line in lines  # which grows as they are numbered
    ]
    return {"safe": strategy.safe, "steps": strategy.steps, "shield": strategy.backend, "lines": listed}


def tree_json(trace: Trace[State, Move]) -> Json:
    final = trace.after()
    nodes = [
        {
            "parent": node.parent,
            "move": node.action,
            "reward": node.reward,
            **_state_json(node.state),
            "visits": final.node(index).visits,
            "value": final.node(index).mean,
            "moves": {move: {"visits": t.visits, "value": t.mean} for move, t in final.tried(index).items()},
            "pruned": node.verdict.pruned if node.verdict else (),
            "shield": node.verdict and node.verdict.backend,
        }
        for index, node in enumerate(trace.nodes)
    ]
    iterations = [
        {"leaf": leaf, "value": done.value, "accepted": done.accepted, "rejected": done.rejected}
        for leaf, done in trace.iterations
    ]
    return {"format": FORMAT, "nodes": nodes, "iterations": iterations}


def tree_dot(trace: Trace[State, Move], rules: Rules) -> str:
    """Ellipses are positions, boxes Pac-Man's moves, and dashed edges the ghosts' replies with their probabilities."""
    final = trace.after()
    best = set(final.best_line())
    lines = ["digraph search {", '  node [fontname="sans-serif", fontsize=10];']
    for index, node in enumerate(trace.nodes):
        tally = final.node(index)
        ghosts = " ".join(str(ghost.cell) for ghost in node.state.ghosts) or "none"
        label = f"{node.state.outcome or node.state.pacman}\\nghosts {ghosts}\\n{tally.mean:+.1f}"
        lines.append(f'  n{index} [label="{label}"];')
        for move, children in trace.children[index].items():
            box, edge = _dot_name(index, move), final.edge(index, move)
            fill = ", style=filled, fillcolor=gold" if best.intersection(children) else ""
            lines.append(f'  {box} [shape=box, label="{move} x{edge.visits}\\n{edge.mean:+.1f}"{fill}];')
            lines.append(f"  n{index} -> {box};")
            odds: defaultdict[State, float] = defaultdict(float)
            for after, chance in rules.successors(node.state, move):
                odds[after] += chance
            for child in children:
                chance = odds[trace.nodes[child].state]
                lines.append(f'  {box} -> n{child} [style=dashed, fontsize=9, label="{chance:.3g}"];')
        for move in node.verdict.pruned if node.verdict else ():
            box = _dot_name(index, move)
            lines.append(f'  {box} [shape=plain, fontcolor=magenta, label="{move} pruned"];')
            lines.append(f"  n{index} -> {box} [color=magenta, arrowhead=tee];")
    return "\n".join([*lines, "}", ""])


def _dot_name(node: int, move: Move) -> str:
    """The name of a move's box. Graphviz allows no hyphen in a bare name."""
    return f"n{node}{'stay' if move == STAY else move}"


def shield_qdimacs(position: Position, settings: Settings, move: Move) -> str:
    """The shield's QBF for one move."""
    formula, left = settings.selection_advice or NO_CONTACT, position.steps_left
    advice, depth = game_advice(formula, position.rules), min(settings.depth, settings.horizon, left)
    encoding = Encoding(position.rules, advice, position.state, steps=depth, left=left, first_move=move)
    claim = f"True exactly when, after the move {move}, Pac-Man can keep to {formula!a} for {depth} steps."
    return qdimacs(encoding.game(), _comments(claim, position))


def paths_dimacs(position: Position, settings: Settings, move: Move | None) -> str:
    """A CNF whose solutions are the paths that keep to the simulation advice."""
    formula, horizon = settings.simulation_advice or NO_CONTACT, min(settings.horizon, position.steps_left)
    advice = game_advice(formula, position.rules)
    left = position.steps_left if formula == settings.selection_advice else horizon
    encoding = Encoding(position.rules, advice, position.state, steps=horizon, left=left, first_move=move)
    beginning = f" that begins with {move}" if move else ""
    claim = f"One model for each path{beginning} that keeps to {formula!a}, up to {horizon} steps or the game's end."
    return dimacs(*encoding.counted_paths(), _comments(claim, position))


def _comments(claim: str, position: Position) -> list[str]:
    return [
        claim,
        "A mover's choice bits pick among its options, in the order N, S, E, W, staying:",
        "of two 0 or 1; of three 0, 10 or 11; of four 00, 01, 10 or 11;",
        "of five 00, 01, 10, 110 or 111. Unnamed variables are gates.",
        position_text(position),
    ]
