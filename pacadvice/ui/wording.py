"""The sentences that describe a decision, in the window and the terminal alike."""

from typing import NamedTuple

from pacadvice.agents.settings import Settings
from pacadvice.agents.symbolic.atoms import is_no_contact
from pacadvice.game.ghosts import describe_kinds
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.game.variants import Variant
from pacadvice.search.decision import Decision

GameDecision = Decision[State, Move]

COMPASS: dict[Move, str] = {"N": "north", "S": "south", "E": "east", "W": "west", "-": "staying put"}
OUTCOMES = {"win": "won", "loss": "caught", "draw": "a draw", "unfinished": "unfinished"}


class Introduction(NamedTuple):
    name: str
    difficulty: str  # as a rival
    how: str


AGENTS = {  # the easiest rival first
    "plain": Introduction("No advice", "easiest", "tree search alone"),
    "selection": Introduction("Shield only", "easy", "a solver forbids the unsafe moves"),
    "simulation": Introduction("Safe rollouts only", "medium", "only safe futures count"),
    "both": Introduction("Full advice", "hard", "the shield and safe rollouts, as in the paper"),
    "solvers": Introduction("Solvers throughout", "hard", "QBF and SAT at every node: seconds a move"),
    "expert": Introduction("Expert", "hardest", "exact odds of survival"),
}
SAMPLERS = {
    "rejection": "Compiled rollouts",
    "uncompiled": "Uncompiled rollouts",
    "sat": "SAT walks",
    "unigen": "UniGen",
    "python": "Python rollouts",
}
BACKENDS = {"qbf": "QBF", "compiled": "Compiled shield", "python": "Python shield", "survival": "Survival odds"}


def player(label: str) -> str:
    """What the window calls an agent. On the command line and in files its name stays."""
    name = label.removesuffix("*")
    return AGENTS[name].name + label[len(name) :] if name in AGENTS else label


def going(move: Move) -> str:
    return "stays put" if move == "-" else f"goes {COMPASS[move]}"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def percent(chance: float) -> str:
    """Never rounds a risk away."""
    return f"{100 * chance:.0f} %" if chance in (0, 1) else f"{min(100 * chance, 99.99):.2f} %"


def fate(settings: Settings) -> str:
    return "caught" if is_no_contact(settings.selection_advice) else "advice broken"


def standing(decision: GameDecision, settings: Settings, move: Move) -> str:
    """What the advice says of one move, if anything."""
    verdict, note = decision.verdict, ""
    if steps := decision.broken_in.get(move):
        note = f"{fate(settings)} in {count(steps, 'step')}"
    elif verdict.survival and (odds := verdict.survival[move]):
        note = f"{percent(odds.chance)} to survive {count(odds.depth, 'step')}"
    return ("forbidden: " if move in verdict.pruned else "") + note


def shield_report(decision: GameDecision) -> str:
    verdict = decision.verdict
    if verdict.backend == "none":
        return "No shield"
    work = ""
    if verdict.backend == "qbf":
        work = f"{count(decision.queries, 'query', 'queries')}, " if decision.queries else "cached, "
    return f"{BACKENDS[verdict.backend]}, depth {verdict.depth}: {work}{1000 * decision.shield_seconds:.1f} ms"


def sampler_report(decision: GameDecision) -> str:
    counts = f"{decision.accepted:,} kept, {decision.rejected:,} rejected"
    return f"{SAMPLERS[decision.sampler]}: {counts}; {1000 * decision.seconds:,.0f} ms in all"


def stand_down(settings: Settings) -> str:
    what = "is safe" if is_no_contact(settings.selection_advice) else "can enforce the advice"
    return f"No move {what}, so the advice stands down and every move is searched."


def summary(decision: GameDecision, settings: Settings) -> str:
    """Why this move won."""
    move, verdict = decision.move, decision.verdict
    others = [value for other, value in decision.values.items() if other != move]
    if others:
        reason = f"has the best mean value, {decision.values[move]:+.1f} against {max(others):+.1f}"
    else:
        reason = "is the only move " + ("left" if verdict.pruned else "tried" if verdict.legal[1:] else "there is")
    sentence = f"{COMPASS[move].capitalize()} {reason}."
    if verdict.pruned:
        names = " and ".join(COMPASS[other] for other in verdict.pruned).capitalize()
        if not any(other in decision.broken_in for other in verdict.pruned):
            cause = "less likely to survive"
        elif is_no_contact(settings.selection_advice):
            cause = "the ghosts could force a capture"
        else:
            cause = "the advice could be broken"
        sentence += f" {names} {'are' if verdict.pruned[1:] else 'is'} forbidden: {cause}."
    return sentence


def contest(maze_name: str, kinds: tuple[str, ...], variant: Variant) -> str:
    return ", ".join(filter(None, [maze_name, describe_kinds(kinds), str(variant)]))
