"""The tabs, the choice of maze, ghosts, agent and seed, and the score."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import get_args

from pygame import FRect

from pacadvice.agents.settings import label, preset
from pacadvice.game.game import Position
from pacadvice.game.ghosts import describe_kinds
from pacadvice.game.layout import built_in_layouts, load_layout
from pacadvice.ui import wording
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.desk import Desk, Screen, Tab, restart
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.dialogs import Choice, KeyList, Menu, Question
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.kit.icons import icon
from pacadvice.ui.window.kit.theme import GAP

HEIGHT = 48


def draw_top_bar(gui: Gui, rect: FRect, desk: Desk, screen: Screen) -> None:
    gui.canvas.fill(rect, theme.PANEL)
    gui.canvas.fill(FRect(rect.left, rect.bottom - 1, rect.w, 1), theme.EDGE)
    row = Row(gui, rect.inflate(-2 * GAP, 0))
    for tab in get_args(Tab):
        if gui.button(row.take(gui.button_width(tab)), tab, on=tab == screen.tab, flat=True):
            desk.request = tab
    if gui.button(row.take(28, right=True), "?", "All the keys", key=keys.HELP):
        gui.dialog = KeyList()
    if screen.showing:
        _draw_score(gui, row, *screen.showing)
    row.take(GAP)
    if screen.tab != "Replays":
        _draw_pickers(gui, row, desk, screen)
    else:
        gui.canvas.text(getattr(screen, "title", ""), row.rest.midleft, theme.MUTED, theme.BODY - 1, room=row.rest.w)


def _draw_score(gui: Gui, row: Row, start: Position, now: Position) -> None:
    eaten = max(0, len(start.state.pills) - len(now.state.pills))
    figures = {
        "STEP": f"{now.step}/{now.rules.max_steps}",
        "PILLS": f"{eaten}/{eaten + len(now.state.pills)}",
        "SCORE": str(now.score),
    }
    for name, figure in figures.items():
        place = row.take(64 if name != "SCORE" else 52, right=True)
        gui.canvas.text(name, (place.right - GAP, place.top + 3), theme.MUTED, 10, bold=True, align=1)
        gui.canvas.text(figure, (place.right - GAP, place.top + 20), size=15, bold=True, align=1)


def _draw_pickers(gui: Gui, row: Row, desk: Desk, screen: Screen) -> None:
    setup = screen.setup

    def choose(changed: Setup) -> None:
        desk.request = restart(screen, changed)

    def picker(text: str, tip: str, share: float) -> FRect | None:
        place = row.take(min(gui.button_width(text) + 14, row.rest.w * share))
        used = gui.button(place, " ", tip)
        gui.canvas.text(text, (place.left + 9, place.centery), size=theme.BODY - 1, room=place.w - 26)
        icon(gui.canvas, "down", (place.right - 11, place.centery + 1), 9, theme.MUTED)
        return place if used else None

    if place := picker(setup.maze_name, "The maze", 0.26):
        gui.dialog = Menu(place, _mazes(gui, desk, screen, choose))
    kinds = setup.start.rules.kinds
    ghosts = describe_kinds(kinds) if len(set(kinds)) < 2 else f"{kinds.count('directional')} directional"
    if place := picker(ghosts, f"The ghosts: {describe_kinds(kinds)}", 0.38):
        gui.dialog = Menu(place, _ghosts(setup, choose))
    if screen.tab == "Scores":
        return
    playing = screen.tab == "Play"
    if place := picker("vs " * playing + label(setup.settings), "Your rival" if playing else "The agent", 0.52):
        gui.dialog = Menu(place, agent_choices(setup, lambda name: choose(replace(setup, settings=preset(name)))))
    if place := picker(f"seed {setup.seed}", "The seed decides the ghosts' luck", 1):

        def ask() -> None:
            gui.dialog = Question("Seed", str(setup.seed), lambda text: choose(replace(setup, seed=_seed(text))), 18)

        again = Choice("The same again", keys.REMATCH.name, lambda: choose(setup))
        fresh = Choice("A new seed", keys.NEW_GAME.name, lambda: choose(setup.reseeded()))
        gui.dialog = Menu(place, [fresh, again, Choice("Type a seed…", "", ask)])


def _seed(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise ValueError("A seed is a whole number.") from None


def _mazes(gui: Gui, desk: Desk, screen: Screen, choose: Callable[[Setup], None]) -> list[Choice]:
    choices = []
    for layout in map(load_layout, built_in_layouts()):
        note = f"{layout.maze.height}x{layout.maze.width}, {wording.count(len(layout.state.pills), 'pill')}"
        current = layout.name == screen.setup.maze_name
        choices.append(Choice(layout.name, note, partial(choose, screen.setup.in_maze(layout)), current))

    def ask() -> None:
        gui.dialog = Question(
            "Path of a layout or a replay", "", lambda t: desk.open_file(Path(t.strip('"')), screen), 400
        )

    return [*choices, Choice("Open a file…", "or drop one on the window", ask)]


def _ghosts(setup: Setup, choose: Callable[[Setup], None]) -> list[Choice]:
    count, choices = len(setup.start.rules.kinds), []
    for hunters in sorted({0, min(1, count), min(2, count), count}):
        start = setup.start.with_kinds(("directional",) * hunters + ("random",) * (count - hunters))
        note = "the red ones chase" if hunters else "they wander"
        changed = partial(choose, replace(setup, start=start))
        choices.append(Choice(describe_kinds(start.rules.kinds), note, changed, start == setup.start))
    return choices


def agent_choices(setup: Setup, choose: Callable[[str], None]) -> list[Choice]:
    return [
        Choice(name, note, partial(choose, name), name == setup.settings.name) for name, note in wording.AGENTS.items()
    ]
