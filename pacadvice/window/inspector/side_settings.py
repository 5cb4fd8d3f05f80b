"""The settings of one side of a comparison: their title, and the ways to choose them."""

from collections.abc import Callable
from functools import partial

from pacadvice.agents.registry import AGENTS
from pacadvice.agents.settings import definition, preset
from pacadvice.files.errors import InputError, suggestion
from pacadvice.solver.temporal import MAX_LENGTH, FormulaError
from pacadvice.views import wording
from pacadvice.views.setup import Setup
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.widgets.dialogs import MenuItem, TextPrompt
from pacadvice.drawing.gui import Gui
from pacadvice.worlds.world import AgentConfig, AnyWorld

_NUMBERS = "horizon", "iterations", "rollouts", "depth", "exploration", "risk"
_CHANGEABLE = *_NUMBERS, "fallback"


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
    values = {name: own.get(name) for name in _CHANGEABLE if own.get(name) not in (None, other.get(name))}
    changes = [f"{name} {value:g}" if name in _NUMBERS else f"{name} {value}" for name, value in values.items()]
    return ", ".join([title, *changes])


def changed_by_text(settings: AgentConfig, text: str) -> AgentConfig:
    """Applies text such as "depth=6, exploration=30". Raises InputError."""
    changes: dict[str, object] = {}
    for part in text.split(","):
        name, _, value = (word.strip() for word in part.partition("="))
        if name not in _CHANGEABLE:
            raise InputError(f"unknown setting {name!r}: {suggestion(name, _CHANGEABLE)}")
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
    if word.partition("=")[0].strip() in _CHANGEABLE:
        return changed_by_text(settings, text)
    if setup.pacman and word in AGENTS:
        return preset(word)
    try:
        world.check_advice(text, settings)
    except FormulaError as error:
        raise InputError(f"--compare takes an agent, settings such as depth=6, none, or a formula: {error}") from None
    return settings.changed(advice=text)


def side_choices(gui: Gui, side: InspectorState, choose: Callable[[AgentConfig], None]) -> list[MenuItem]:
    world, settings = side.world, side.settings

    def use_formula(formula: str) -> None:
        if formula:
            world.check_advice(formula, settings)
        choose(settings.changed(advice=formula or None))

    def ask_for_formula() -> None:
        gui.dialog = TextPrompt("Advice, as a formula", settings.selection_advice or "", use_formula, MAX_LENGTH)

    def ask_for_settings() -> None:
        title = "Settings, as in depth=6, exploration=30"
        gui.dialog = TextPrompt(title, "", lambda text: choose(changed_by_text(settings, text)), 200)

    if side.setup.pacman:
        items = [MenuItem(definition(n).title, definition(n).summary, partial(choose, preset(n))) for n in AGENTS]
    else:
        items = [MenuItem(name, text, partial(use_formula, text)) for name, text in world.example_advice().items()]
    return [
        *items,
        MenuItem("Other advice…", "type a formula", ask_for_formula),
        MenuItem("Other settings…", ", ".join(_CHANGEABLE), ask_for_settings),
    ]
