"""The sentences that describe a decision, a review or a game, in the window and the terminal alike."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from pacadvice.agents.registry import AGENTS
from pacadvice.agents.review import Grade
from pacadvice.agents.settings import definition
from pacadvice.course.patterns import CALM_DISTANCE, HUNTING_DISTANCE, SHIELD_DEPTH, Kind, Occurrence
from pacadvice.game.classic import Variant
from pacadvice.game.ghosts import describe_kinds
from pacadvice.game.rules import GHOST_REWARD
from pacadvice.search.decision import Decision
from pacadvice.search.trace import Verdict
from pacadvice.worlds.world import AgentConfig, AnyWorld

if TYPE_CHECKING:
    from pacadvice.agents.learning.training import TrainingProgress

_SAMPLERS = {
    "rejection": "Compiled rollouts",
    "uncompiled": "Uncompiled rollouts",
    "sat": "SAT walks",
    "unigen": "UniGen",
    "python": "Python rollouts",
}
_SHIELDS = {
    "qbf": "QBF",
    "compiled": "Compiled shield",
    "uncompiled": "Uncompiled shield",
    "python": "Python shield",
    "survival": "Survival odds",
    "odds": "Exact odds",
    "sampled": "Sampled odds",
    "table": "Solved table",
}

PATTERN_TITLES: dict[Kind, str] = {
    "forced captures": "Walking into forced captures",
    "dithering": "Dithering between two cells",
    "standing still": "Standing still",
    "scared ghosts": "Passing up scared ghosts",
}

_MOST_MOVES_NAMED = 4


def agent_title(label: str) -> str:
    """Returns what the window calls an agent. On the command line and in files its name stays."""
    if ".py:" in label:
        return label.rpartition(":")[2]
    name = label.removesuffix("*")
    return definition(name).title + label[len(name) :] if name in AGENTS else label


def shield_title(backend: str) -> str:
    return _SHIELDS.get(backend, backend)


def shield_with_depth(verdict: Verdict[Any]) -> str:
    return f"{shield_title(verdict.backend)}, {'for ever' if verdict.depth is None else f'depth {verdict.depth}'}"


def duration(steps: int | None) -> str:
    """Says for how long something holds, as in "for 3 steps" and "for ever"."""
    return "for ever" if steps is None else f"for {count(steps, 'step')}"


def broken_in(share: float, total: int, noun: str) -> str:
    return f"broken in {round(share * total):,} of {count(total, noun)} ({100 * share:.4g} %)"


def game_title(maze_name: str, kinds: tuple[str, ...], variant: Variant) -> str:
    return ", ".join(filter(None, [maze_name, describe_kinds(kinds), str(variant)]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Iterable[str]) -> str:
    """Joins one or more names as in "North, South and East"."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def percent(chance: float) -> str:
    """Formats an exact probability without ever rounding a risk away."""
    return f"{100 * chance:.0f} %" if chance in (0, 1) else f"{min(100 * chance, 99.99):.2f} %"


def estimate(chance: float) -> str:
    return f"about {min(100 * chance, 99.9):.{1 if chance > 0.9 else 0}f} %"


class PatternText(NamedTuple):
    """What a student is told about one pattern."""

    title: str
    finding: str
    advice: str


def pattern_text(kind: Kind, found: Sequence[Occurrence]) -> PatternText:
    total = sum(one.moves for one in found)
    moves, longest = count(total, "move"), max(one.moves for one in found)
    idle = f"with no dangerous ghost within {CALM_DISTANCE} steps, up to {longest:,} in a row"
    finding, advice = {
        "forced captures": (
            f"{moves} let the ghosts force a capture within {SHIELD_DEPTH} steps, though another move was safe",
            "Look at where the ghosts can be after their replies, and not only at where they are.",
        ),
        "dithering": (
            f"{moves} went back and forth {idle}",
            "That happens when each of two cells rates the other higher. Measure distances through the maze, "
            "and make sure that eating a pill never lowers a position's value.",
        ),
        "standing still": (
            f"{moves} stayed put {idle}",
            "Each costs a point. Reward getting nearer to a pill, and do not let Stop win a tie.",
        ),
        "scared ghosts": (
            f"{count(total, 'scared ghost')} came within {HUNTING_DISTANCE} steps with time to spare, and got away",
            f"Each is worth {GHOST_REWARD} points, and moves at half speed. Chase a ghost while its timer lasts.",
        ),
    }[kind]
    return PatternText(PATTERN_TITLES[kind], finding, advice)


def training_report(progress: "TrainingProgress") -> str:
    if not progress.curve:
        return f"{progress.steps:,} steps of self-play."
    last = progress.curve[-1]
    record = f"{100 * last.win_rate:.0f} %, with a mean score of {last.mean_score:.0f}"
    return f"After {last.steps:,} steps the network alone wins {record}."


@dataclass(frozen=True)
class DecisionText:
    """The sentences about one decision, in the vocabulary of its world."""

    world: AnyWorld
    settings: AgentConfig
    decision: Decision[Any, Any]

    @property
    def forbids_capture(self) -> bool:
        return self.world.forbids_capture(self.settings.selection_advice)

    @property
    def failure(self) -> str:
        """What happens at the end of a line that breaks the selection advice."""
        return "caught" if self.forbids_capture else "advice broken"

    @property
    def advice(self) -> str:
        """Names the selection advice, in words where it only forbids one thing."""
        if self._forbidden_label:
            return f"the advice “no {self._forbidden_label}”"
        return f"the advice {self.settings.selection_advice or ''}"

    @property
    def _forbidden_label(self) -> str | None:
        never = re.fullmatch(r"""G\s*\(?\s*!\s*["']?(\w+)["']?\s*\)?""", (self.settings.selection_advice or "").strip())
        return never[1] if never else None

    def short_name(self, move: str) -> str:
        return "stay" if move == "-" else move

    def symbol(self, move: str) -> str:
        """Returns the name of a move's arrow, or an empty string if it has no direction."""
        return (self.world.board and self.world.board.direction(move)) or ""

    def going(self, move: str) -> str:
        symbol, name = self.symbol(move), self.world.move_name(move)
        return "stays put" if symbol == "-" else f"goes {name}" if symbol else f"takes “{name}”"

    def refutes(self, move: str | None) -> bool:
        """Whether the shield has found a way in which this move breaks the advice."""
        return move in self.decision.verdict.pruned or move in self.decision.broken_in

    def with_due(self, sentence: str) -> str:
        """Begins a sentence with what earlier steps have made due, if anything."""
        return f"Due now: {self.decision.due}. {sentence}" if self.decision.due else sentence

    def move_tip(self, move: str) -> str:
        name = self.world.move_name(move)
        if self.refutes(move):
            return f"Why not {name}? See {self.world.vocabulary.worst_case}"
        return f"See the futures after {name}, and what its value is made of"

    def odds(self, move: str) -> str:
        """Says how likely a move is to keep the advice, where the shield has worked that out."""
        if not (survival := self.decision.verdict.survival):
            return ""
        odds = survival[move]
        return f"{percent(odds.chance)} to {self.world.vocabulary.survive} {duration(odds.depth)}"

    def move_status(self, move: str) -> str:
        """Says what the advice makes of one move, if anything."""
        note = self.odds(move)
        is_by_odds = note and not self.decision.verdict.enforceable and self.settings.fallback == "likeliest"
        if (steps := self.decision.broken_in.get(move)) and not is_by_odds:  # or it would be true of every move
            danger = f"risks “{self._forbidden_label}”" if self._forbidden_label else "advice can break"
            note = f"{'can be caught' if self.forbids_capture else danger} in {count(steps, 'step')}"
        return f"forbidden: {note}".removesuffix(": ") if move in self.decision.verdict.pruned else note

    def no_safe_move(self) -> str:
        what = "is safe" if self.forbids_capture else "can enforce the advice"
        if self.decision.verdict.backend == "sampled":
            return "The model can only be sampled, so no move is known to be safe. Those that seem safest are searched."
        if self.decision.verdict.pruned:
            by_odds = self.settings.fallback != "longest" or self.decision.verdict.backend == "survival"
            kept = "likeliest to keep to it" if by_odds else "that keep to it longest"
            return f"No move {what}, so only those {kept} are searched."
        return f"No move {what}, so every move is searched."

    def own_agent_summary(self, move: str, wanted: str | None = None) -> str:
        """Gives the shield's verdict on the move of a user's agent. `wanted` is the move before a veto."""
        asked, verdict, name = wanted or move, self.decision.verdict, self.world.move_name
        steps = count(self.decision.broken_in.get(asked, verdict.depth or 0), "step")
        danger = f"the ghosts can force a capture within {steps}"
        if not self.forbids_capture:
            danger = f"the advice can be broken within {steps}"
        if wanted and (wanted == move or wanted not in verdict.legal):
            return f"An earlier veto has put your agent off its plan, so the shield moves. Pac-Man {self.going(move)}."
        if asked != move:
            return f"Vetoed: your agent chose {name(asked)}, where {danger}. Pac-Man {self.going(move)} instead."
        if not verdict.enforceable:
            return f"Your agent {self.going(move)}. No move is safe any more: {danger}."
        if move in verdict.pruned:
            safe = " or ".join(map(name, verdict.allowed))
            return f"Your agent {self.going(move)}, which the shield forbids: {danger}. Safe: {safe}."
        if verdict.survival and verdict.survival[move].chance < 1:
            return f"Your agent {self.going(move)}, which is within the risk allowed: {self.odds(move)}."
        return f"Your agent {self.going(move)}, which is safe {duration(verdict.depth)}."

    def mistake_reason(self, grade: Grade) -> str:
        """Gives the shield's verdict on a mistake, and why it is one where the shield did not forbid it."""
        verdict, better = self.decision.verdict, self.world.move_name(grade.best)
        if grade.played in verdict.pruned:
            return self.own_agent_summary(grade.played)
        steps = duration(verdict.depth)
        if not verdict.enforceable:
            return f"The shield finds no move that is sure to be safe {steps}, but {better} had better odds."
        gain = "had better odds after that" if grade.extra_risk > 0.01 else "was worth more points"
        return f"The shield allows this move, as it is safe {steps}, but {better} {gain}."

    def shield_report(self) -> str:
        decision, verdict = self.decision, self.decision.verdict
        if verdict.backend == "none":
            return "No shield"
        shield = shield_with_depth(verdict)
        if decision.valued_by or decision.sampler == "own":
            return shield
        work = ""
        if verdict.backend == "qbf":
            work = f"{count(decision.queries, 'query', 'queries')}, " if decision.queries else "cached, "
        return f"{shield}: {work}{1000 * decision.shield_seconds:.1f} ms"

    def sampler_report(self) -> str:
        decision, milliseconds = self.decision, 1000 * self.decision.seconds
        if decision.sampler == "learned":
            return f"Learned value, no rollouts: {milliseconds:,.0f} ms in all"
        if decision.sampler == "own":
            return f"Your agent took {milliseconds:,.1f} ms"
        if decision.sampler == "table":
            return capital(decision.valued_by)
        counts = f"{decision.accepted:,} kept, {decision.rejected:,} rejected"
        return f"{_SAMPLERS.get(decision.sampler, decision.sampler)}: {counts}; {milliseconds:,.0f} ms in all"

    def name(self, move: str) -> str:
        """A name that is no direction is quoted, and so keeps its case."""
        return self.world.move_name(move) if self.symbol(move) else f"“{move}”"

    def subject(self, moves: Sequence[str]) -> str:
        """Names moves at the start of a sentence."""
        return f"{len(moves)} moves" if len(moves) > _MOST_MOVES_NAMED else capital(listed(map(self.name, moves)))
