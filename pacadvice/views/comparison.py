"""One position searched by two agents: the settings of each side, and how their searches differ."""

from collections import Counter
from typing import Any

from pacadvice.agents.registry import AGENTS
from pacadvice.agents.settings import Settings, preset
from pacadvice.files.errors import InputError, suggestion
from pacadvice.solver.temporal import FormulaError
from pacadvice.views import wording
from pacadvice.views.setup import Setup
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.worlds.world import AgentConfig, AnyWorld

SEEDS = 50  # over which each side's choices are counted, as one seed can mislead

_NUMBERS = "horizon", "iterations", "rollouts", "depth", "exploration", "risk"
CHANGEABLE = *_NUMBERS, "fallback", "assume_ghosts"


def usual_opposite(world: AnyWorld, settings: AgentConfig) -> AgentConfig:
    """Returns the same search without advice, or with the world's usual advice if it has none."""
    usual = next(filter(None, world.example_advice().values()), None)
    if usual and not (settings.selection_advice or settings.simulation_advice):
        return settings.changed(advice=usual)
    plain: AgentConfig = world.without_advice(settings)
    return plain


def side_title(world: AnyWorld, settings: AgentConfig, opposite: AgentConfig) -> str:
    """Names a side as the agent that it is, or else by its advice, and adds the settings that set it apart."""
    selection, simulation = settings.selection_advice, settings.simulation_advice
    agent = _agent_of(settings) if isinstance(settings, Settings) else None
    if agent:
        title = wording.agent_title(agent)
    elif selection == simulation:
        title = f"Advice {selection}" if selection else "No advice"
    else:
        title = ", ".join(f"{kind} {text}" for kind, text in (("Shield", selection), ("Rollouts", simulation)) if text)
    own, other, usual = settings.stored(), opposite.stored(), preset(agent).stored() if agent else {}
    values = {
        name: own.get(name) for name in CHANGEABLE if own.get(name) not in (None, other.get(name), usual.get(name))
    }
    changes = [f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}" for name, value in values.items()]
    return ", ".join([title, *changes])


def _agent_of(settings: Settings) -> str | None:
    """Returns the name of the built-in agent that decides in this way and has this advice."""

    def kind(one: Settings) -> tuple[object, ...]:
        return one.selection_advice, one.simulation_advice, one.survival, one.learned, one.implementation, one.sampler

    return next((name for name in AGENTS if kind(preset(name)) == kind(settings)), None)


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
    names = [side_title(first.world, one.settings, other.settings) for one, other in ((first, second), (second, first))]
    text = f"On this seed both choose {ours}."
    if ours != theirs:
        text = f"On this seed “{names[0]}” chooses {ours}, and “{names[1]}” {theirs}."
    for name, one, other in ((names[1], right, left), (names[0], left, right)):
        if wasted := sum(one.visits.get(move, 0) for move in other.verdict.pruned):
            share = f"{wasted:,} of {one.iterations:,} iterations"
            return f"{text} “{name}” spends {share} on moves that the other forbids."
    return text


def counts_text(world: AnyWorld, counts: Counter[Any]) -> str:
    listed = ", ".join(f"{world.move_name(move)} {times}" for move, times in counts.most_common())
    return f"Over {wording.count(counts.total(), 'seed')}: {listed}"
