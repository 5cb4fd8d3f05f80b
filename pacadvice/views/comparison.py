"""One position searched by two agents: the settings of each side, and how their searches differ."""

from collections import Counter
from typing import Any

from pacadvice.agents.registry import AGENTS
from pacadvice.agents.settings import preset
from pacadvice.files.errors import InputError, suggestion
from pacadvice.solver.temporal import FormulaError
from pacadvice.views import wording
from pacadvice.views.setup import Setup
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.worlds.world import AgentConfig, AnyWorld

SEEDS = 50  # over which each side's choices are counted, as one seed can mislead

_NUMBERS = "horizon", "iterations", "rollouts", "depth", "exploration", "risk"
CHANGEABLE = *_NUMBERS, "fallback"


def usual_opposite(world: AnyWorld, settings: AgentConfig) -> AgentConfig:
    """Returns the same search without advice, or with the world's usual advice if it has none."""
    usual = next(filter(None, world.example_advice().values()), None)
    if usual and not (settings.selection_advice or settings.simulation_advice):
        return settings.changed(advice=usual)
    plain: AgentConfig = world.without_advice(settings)
    return plain


def side_title(world: AnyWorld, settings: AgentConfig, opposite: AgentConfig) -> str:
    """Names a side by its advice, and by the settings in which it differs from the other."""
    selection, simulation = settings.selection_advice, settings.simulation_advice
    own, other = settings.stored(), opposite.stored()
    if own.get("survival") or own.get("learned") or own.get("implementation") or own.get("name") == "solvers":
        title = wording.agent_title(world.agent_name(settings))
    elif selection == simulation:
        title = f"Advice {selection}" if selection else "No advice"
    else:
        title = ", ".join(f"{kind} {text}" for kind, text in (("Shield", selection), ("Rollouts", simulation)) if text)
    values = {name: own.get(name) for name in CHANGEABLE if own.get(name) not in (None, other.get(name))}
    changes = [f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}" for name, value in values.items()]
    return ", ".join([title, *changes])


def changed_by_text(settings: AgentConfig, text: str) -> AgentConfig:
    """Applies text such as "depth=6, exploration=30". Raises InputError."""
    changes: dict[str, object] = {}
    for part in text.split(","):
        name, _, value = (word.strip() for word in part.partition("="))
        if name not in CHANGEABLE:
            raise InputError(f"unknown setting {name!r}: {suggestion(name, CHANGEABLE)}")
        try:
            changes[name] = value if name not in _NUMBERS else int(value) if value.isdecimal() else float(value)
        except ValueError:
            raise InputError(f"{name} needs a number, as in {name}=3") from None
    return settings.changed(**changes)


def other_side(setup: Setup, text: str) -> AgentConfig:
    """Reads an agent's name, "none" for no advice, changes of settings or a formula. Raises InputError."""
    world, settings, word = setup.world, setup.shown_settings, text.strip().lower()
    if word == "none":
        plain: AgentConfig = world.without_advice(settings)
        return plain
    if word.partition("=")[0].strip() in CHANGEABLE:
        return changed_by_text(settings, text)
    if setup.pacman and word in AGENTS:
        return preset(word)
    try:
        world.check_advice(text, settings)
    except FormulaError as error:
        raise InputError(f"--compare takes an agent, settings such as depth=6, none, or a formula: {error}") from None
    return settings.changed(advice=text)


def verdict(first: DecisionRecord, second: DecisionRecord) -> str:
    """Says how two finished searches differ."""
    left, right = first.decision, second.decision
    ours, theirs = map(first.world.move_name, (left.move, right.move))
    text = f"On this seed both choose {ours}."
    if ours != theirs:
        text = f"On this seed the first chooses {ours}, and the second {theirs}."
    for place, one, other in (("second", right, left), ("first", left, right)):
        if wasted := sum(one.visits.get(move, 0) for move in other.verdict.pruned):
            share = f"{wasted:,} of {one.iterations:,} iterations"
            return f"{text} The {place} spends {share} on moves that the other forbids."
    return text


def counts_text(world: AnyWorld, counts: Counter[Any]) -> str:
    listed = ", ".join(f"{world.move_name(move)} {times}" for move, times in counts.most_common())
    return f"Over {wording.count(counts.total(), 'seed')}: {listed}"
