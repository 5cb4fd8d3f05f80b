"""The commands that open the window."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from pacadvice.cli.installation import require_pygame_ce
from pacadvice.cli.models import MODEL_HELP, BoardPairs, ModelOptions, open_model
from pacadvice.cli.options import LAYOUT_HELP, AgentName, AgentOptions, GameOptions, say, with_option_groups
from pacadvice.files.errors import InputError

if TYPE_CHECKING:
    from pacadvice.game.game import Position
    from pacadvice.game.layout import Layout
    from pacadvice.views.setup import Setup
    from pacadvice.window.app.context import GameRequest

_World = Annotated[str, Argument(metavar="LAYOUT-or-MODEL", help=f"{LAYOUT_HELP} Or a model: {MODEL_HELP}")]
_FreshSeed = Annotated[int | None, Option(metavar="N", help="The game's seed (a new one).")]


@with_option_groups
def watch(
    layout: _World = "small",
    *,
    game: GameOptions,
    agent: AgentName = None,
    seed: _FreshSeed = None,
    loop: Annotated[bool, Option("--loop", help="Go on from game to game, with a running tally.")] = False,
    full_screen: Annotated[bool, Option("--full-screen", help="Fill the screen.")] = False,
    board: BoardPairs = None,
    model_options: ModelOptions,
    options: AgentOptions,
) -> None:
    """Watch an agent play, under an overlay of its search."""
    model = open_model(layout, game, agent, seed, board, options, model_options)
    setup = model or pacman_setup(game.open(layout), agent, seed, options)
    require_pygame_ce()
    from pacadvice.window.app.context import WatchRequest

    _open(WatchRequest(setup), loop=loop, full_screen=full_screen)


@with_option_groups
def play(
    layout: _World = "small",
    *,
    game: GameOptions,
    agent: AgentName = None,
    seed: _FreshSeed = None,
    daily: Annotated[bool, Option("--daily", help="Today's duel, which is the same for everyone.")] = False,
    board: BoardPairs = None,
    model_options: ModelOptions,
    options: AgentOptions,
) -> None:
    """Play yourself, against the easiest agent that you have yet to beat, or the one that you name."""
    from pacadvice.agents.settings import preset

    require_pygame_ce()
    from pacadvice.window.app.context import PlayRequest

    model = open_model(layout, game, agent, seed, board, options, model_options)
    setup = model or pacman_setup(game.open(layout), agent, seed, options)
    request = PlayRequest(setup, climbs=agent is None and setup.settings == preset())
    if daily:
        request = PlayRequest.daily()
        if seed is not None or (setup.world, setup.settings) != (request.setup.world, request.setup.settings):
            raise InputError("--daily has its own maze, ghosts, rival and seed, so it takes no other option")
    _open(request)


def replay(
    file: Annotated[Path, Argument(metavar="FILE", help="A replay.")],
    step: Annotated[int | None, Option(metavar="N", min=0, help="Open it paused, after so many steps.")] = None,
    review: Annotated[bool, Option("--review", help="With grades on its moves.")] = False,
) -> None:
    """Open a replay in the inspector, or a duel with both of its games."""
    from pacadvice.views.setup import open_replay

    setup, opened = open_replay(file)
    if step and step > opened.game.steps:
        raise InputError(f"--step: the game ends at step {opened.game.steps}")
    if review and not setup.pacman:
        raise InputError(f"--review is for Pac-Man, and {file} is an episode of a model")
    require_pygame_ce()
    from pacadvice.window.app.context import DuelRequest, InspectRequest

    is_duel = opened.rival and step is None and not review
    duel = DuelRequest(setup.pacman, opened) if is_duel and setup.pacman else None
    _open(InspectRequest(setup, opened, review, step), then=duel)


def lesson(
    name: Annotated[str | None, Argument(metavar="NAME", help="The lesson to open (where you left off).")] = None,
    listed: Annotated[bool, Option("--list", help="Print the lessons, and open no window.")] = False,
) -> None:
    """Take the course, which leads from the game to the paper's results."""
    from pacadvice.views.lessons.course import LESSONS, lesson_named
    from pacadvice.views.setup import default_setup

    if listed:
        print("\n".join(f"{one.name:<10}{one.title}" for one in LESSONS))
        return
    name = name and lesson_named(name).name
    require_pygame_ce()
    from pacadvice.window.app.context import LessonRequest, WatchRequest
    from pacadvice.window.display import NoDisplayError, run

    try:
        run(WatchRequest(default_setup()), then=LessonRequest(name))
    except NoDisplayError as error:
        raise InputError(
            f"there is no display to open a window on ({error}); `site` writes the course as pages"
        ) from None


def pacman_setup(
    opened: tuple["Layout", "Position"], agent: str | None, seed: int | None, options: AgentOptions
) -> "Setup":
    from pacadvice.views.setup import PacmanSetup
    from pacadvice.worlds.pacman import PacmanWorld

    layout, start = opened
    setup = PacmanSetup(PacmanWorld(layout.name, start), options.settings(agent), seed or 0, layout)
    if setup.settings.model:
        from pacadvice.agents.learning.network_file import require_network

        require_network(start, setup.settings.model)  # a bad file is refused now, and not in the window
    if setup.settings.program:
        setup = replace(setup, settings=setup.world.check_agent(setup.settings))
    return setup.reseeded() if seed is None else setup


def _open(request: "GameRequest", **how: Any) -> None:
    from pacadvice.window.app.context import InspectRequest
    from pacadvice.window.display import NoDisplayError, run

    setup = request.setup
    try:
        run(request, **how)
    except NoDisplayError as error:
        from pacadvice.cli.terminal import show_game

        if not setup.pacman:
            raise InputError(
                f"there is no display to open a window on ({error}); `render` and `plan` need none"
            ) from None
        say(f"there is no display to open a window on ({error}), so here is one game in the terminal")
        show_game(setup.pacman, request.replay if isinstance(request, InspectRequest) else None)
