"""The menu that chooses the settings of one side of a comparison."""

from collections.abc import Callable
from functools import partial

from pacadvice.agents.registry import AGENTS
from pacadvice.agents.settings import definition, preset
from pacadvice.drawing.gui import Gui
from pacadvice.solver.temporal import MAX_LENGTH
from pacadvice.views.comparison import CHANGEABLE, changed_by_text
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.widgets.dialogs import MenuItem, TextPrompt
from pacadvice.worlds.world import AgentConfig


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
        MenuItem("Other settings…", ", ".join(CHANGEABLE), ask_for_settings),
    ]
