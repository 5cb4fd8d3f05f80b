"""The tabs, the choice of maze, ghosts, agent and seed, and the score."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import get_args

from pygame import FRect

from pacadvice.agents.compiling import CompileProgress
from pacadvice.agents.registry import AGENTS
from pacadvice.agents.settings import Settings, definition, label, preset, settings_for
from pacadvice.drawing import keys, theme
from pacadvice.drawing.board.overlay import all_layers
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.icons import icon
from pacadvice.drawing.theme import GAP
from pacadvice.files.errors import InputError
from pacadvice.files.users_code import split_name
from pacadvice.game.ghosts import describe_kinds
from pacadvice.game.layout import built_in_layouts, load_layout
from pacadvice.records.ladder import DuelCount, is_rung
from pacadvice.views import wording
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app.context import AppContext, EditRequest, Screen, Tab
from pacadvice.window.widgets.dialogs import KeyList, Menu, MenuItem, TextPrompt
from pacadvice.worlds.registry import WORLD_KINDS

HEIGHT = 48
COMPILING_NOTE = 7  # by which it reaches below the bar


def draw_top_bar(gui: Gui, rect: FRect, app: AppContext, screen: Screen) -> None:
    gui.canvas.fill(rect, theme.PANEL)
    gui.canvas.fill(FRect(rect.left, rect.bottom - 1, rect.w, 1), theme.EDGE)
    row = Strip(gui, rect.inflate(-2 * GAP, 0))
    is_narrow = rect.w < theme.START_SIZE[0]
    for tab in get_args(Tab):
        if gui.button(row.take(gui.button_width(tab) - GAP * is_narrow), tab, on=tab == screen.tab, flat=True):
            app.request = tab
    if gui.button(row.take(28, right=True), "?", "All the keys", key=keys.HELP):
        full_screen = MenuItem("Full screen", keys.FULL_SCREEN.name, app.toggle_full_screen)
        gui.dialog = KeyList([full_screen], screen.main_keys, list(all_layers().values()))
    _draw_status(gui, row, screen.status)
    row.take(GAP / 2)
    if screen.title is not None:
        gui.label(screen.title, row.rest, theme.MUTED, theme.BODY - 1)
    elif pacman := screen.setup.pacman:
        _draw_pickers(gui, row, app, screen, pacman)
    else:
        _draw_world_picker(gui, row, app, screen)
    if app.workers.compiling and screen.setup.pacman:
        _draw_compiling(gui, rect, app.workers.compiling)


def _draw_compiling(gui: Gui, bar: FRect, compiling: CompileProgress) -> None:
    gui.canvas.fill(FRect(bar.left, bar.bottom - 3, bar.w * max(0.03, compiling.share), 3), theme.TREE)
    text = f"{compiling}. Until then it runs uncompiled: slowly, but to the same moves."
    foot = bar.centerx, bar.bottom + COMPILING_NOTE
    note = FRect(0, 0, gui.canvas.measure(text, theme.SMALL - 1) + 16, 16).move_to(midbottom=foot)
    gui.canvas.fill(note, theme.PANEL, 8, theme.TREE)
    gui.canvas.text(text, note.center, theme.TREE, theme.SMALL - 1, align=0.5)


def _draw_status(gui: Gui, row: Strip, figures: dict[str, str]) -> None:
    for name, figure in figures.items():
        place = row.take(max(48, 9 * len(figure) + 8), right=True)
        gui.canvas.text(name, (place.right - GAP, place.top + 3), theme.MUTED, 10, bold=True, align=1)
        gui.canvas.text(figure, (place.right - GAP, place.top + 20), size=15, bold=True, align=1)


def _draw_world_picker(gui: Gui, row: Strip, app: AppContext, screen: Screen) -> None:
    world = screen.setup.world
    place = row.take(min(240, gui.button_width(world.name) + 10))
    if draw_picker(gui, place, world.name, "The world"):
        gui.dialog = Menu(place, _worlds(gui, app, screen))
    text = ",  ".join(filter(None, [f"seed {screen.setup.seed}", world.subtitle]))
    gui.label(text, row.rest.inflate(-GAP, 12), theme.MUTED, theme.BODY - 1)


def draw_picker(gui: Gui, place: FRect, text: str, tip: str) -> bool:
    used = gui.button(place, " ", f"{tip}: {text}")
    gui.label(text, FRect(place.left + 8, place.top, place.w - 24, place.h), theme.TEXT, theme.BODY - 1)
    icon(gui.canvas, "down", (place.right - 10, place.centery + 1), 9, theme.MUTED)
    return used


def _draw_pickers(gui: Gui, row: Strip, app: AppContext, screen: Screen, setup: PacmanSetup) -> None:
    def choose(changed: PacmanSetup) -> None:
        app.request = screen.restart(changed)

    rules, playing = setup.start.rules, screen.tab == "Play"
    agent, mixed = wording.agent_title(label(setup.settings)), len(set(rules.kinds)) > 1
    texts = [
        setup.world.name,
        f"{rules.name} rules" if row.rest.w > 620 else rules.name,
        f"{rules.kinds.count('directional')} directional" if mixed else describe_kinds(rules.kinds),
    ]
    if screen.tab != "Scores":
        seed = f"seed {setup.seed}" if row.rest.w > 480 or setup.seed < 1000 else f"#{setup.seed}"
        texts += [f"Rival: {agent}" if playing and row.rest.w > 620 else agent, seed]
    widths = [min(200, gui.button_width(text) + 10) for text in texts]
    while sum(widths) + len(widths) * GAP / 2 > row.rest.w and max(widths) > 40:
        widths[widths.index(max(widths))] -= 2

    def picker(tip: str) -> FRect | None:
        place = row.take(widths.pop(0))
        return place if draw_picker(gui, place, texts.pop(0), tip) else None

    if place := picker("The maze"):
        gui.dialog = Menu(place, _worlds(gui, app, screen))
    if place := picker("The rules"):
        gui.dialog = Menu(place, _rules(gui, app, setup, choose))
    if place := picker("The ghosts"):
        gui.dialog = Menu(place, _ghosts(setup, choose))
    if screen.tab == "Scores":
        return
    if place := picker("Your rival" if playing else "The agent"):
        tally = partial(app.ladder.tally, app.preferences.name, setup.start) if playing else None
        game = setup.reseeded() if playing else setup  # a duel on a seed that the player has seen would not count
        gui.dialog = Menu(place, agent_choices(gui, setup, lambda one: choose(replace(game, settings=one)), tally))
    if place := picker("The ghosts' luck"):

        def ask() -> None:
            gui.dialog = TextPrompt(
                "Seed", str(setup.seed), lambda text: choose(replace(setup, seed=_whole_number(text))), 18
            )

        again = MenuItem("The same again", keys.REMATCH.name, lambda: choose(setup))
        fresh = MenuItem("A new seed", keys.NEW_GAME.name, lambda: choose(setup.reseeded()))
        gui.dialog = Menu(place, [fresh, again, MenuItem("Type a seed…", "", ask)])


def _whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise ValueError("That is not a whole number.") from None


def _rules(gui: Gui, app: AppContext, setup: PacmanSetup, choose: Callable[[PacmanSetup], None]) -> list[MenuItem]:
    rules = setup.start.rules

    def switch(name: str) -> None:
        try:
            choose(setup.under(name))
        except InputError as error:
            app.messages.append(str(error))

    def ask() -> None:
        def accept(text: str) -> None:
            choose(setup.under(rules.name, _whole_number(text)))

        gui.dialog = TextPrompt("Steps before a draw", str(rules.max_steps), accept, 6)

    notes = {"paper": "no capsules, no standing still", "classic": "capsules, scared ghosts and tunnels"}
    choices = [
        MenuItem(f"{name} rules", note, partial(switch, name), name == rules.name) for name, note in notes.items()
    ]
    return [*choices, MenuItem("Limit the steps…", f"now {rules.max_steps:,}", ask)]


def _worlds(gui: Gui, app: AppContext, screen: Screen) -> list[MenuItem]:
    setup, world = screen.setup.pacman or app.pacman, screen.setup.world
    layouts, choices = list(map(load_layout, built_in_layouts())), []
    for path in sorted(app.mazes.glob("*.lay")):
        try:
            layouts.append(load_layout(path))
        except InputError as error:
            app.messages.append(str(error))
    for layout in layouts:
        note = f"{layout.maze.height}x{layout.maze.width}, {wording.count(len(layout.state.pills), 'pill')}"
        if layout.suits_classic:
            note += ", classic rules"
        choose = partial(app.ask, screen.restart(setup.in_maze(layout)))
        choices.append(MenuItem(layout.name, note, choose, layout.name == world.name))
    for name, title, note in [kind.menu for kind in WORLD_KINDS if kind.menu and screen.tab != "Scores"]:
        choices.append(MenuItem(title, note, partial(app.open_model, name, screen), name == world.name))
    choices.append(MenuItem("Draw a maze…", "starting from this one", partial(app.ask, EditRequest(setup))))

    def ask() -> None:
        gui.dialog = TextPrompt(
            "Path of a layout, replay or PRISM model", "", lambda t: app.open_file(Path(t.strip('"')), screen), 400
        )

    return [*choices, MenuItem("Open a file…", "or drop one on the window", ask)]


def _ghosts(setup: PacmanSetup, choose: Callable[[PacmanSetup], None]) -> list[MenuItem]:
    count, choices = len(setup.start.rules.kinds), []
    for directional in sorted({0, min(1, count), min(2, count), count}):
        start = setup.start.with_kinds(("directional",) * directional + ("random",) * (count - directional))
        note = "the red ones chase" if directional else "they wander"
        changed = partial(choose, replace(setup, world=replace(setup.world, start=start)))
        choices.append(MenuItem(describe_kinds(start.rules.kinds), note, changed, start == setup.start))
    return choices


def agent_choices(
    gui: Gui, setup: PacmanSetup, choose: Callable[[Settings], None], tally: Callable[[str], DuelCount] | None = None
) -> list[MenuItem]:
    """With `tally`, the agents are offered as rivals, each with the user's duels against it."""

    def load(text: str) -> None:
        if not split_name(name := text.strip('"')):
            raise ValueError("Give a Python file and the agent in it, as FILE.py:NAME.")
        choose(settings_for(name))

    def ask() -> None:
        gui.dialog = TextPrompt("Your agent, as FILE.py:NAME", setup.settings.program or "", load, 400)

    own = MenuItem("Your own…", "a function, or an agent of Berkeley's course", ask, bool(setup.settings.program))
    built_in = []
    for name in filter(is_rung, AGENTS) if tally else AGENTS:
        agent = definition(name)
        note = f"{tally(name)}   {agent.difficulty}: {agent.summary}" if tally else agent.summary
        built_in.append(MenuItem(agent.title, note, partial(choose, preset(name)), name == setup.settings.name))
    return [*built_in, own]
