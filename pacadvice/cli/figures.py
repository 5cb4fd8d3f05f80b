"""The commands that draw into files: figures, animations, pages and the site."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, cast, get_args

from typer import Argument, Option

from pacadvice.cli.installation import require_pygame_ce
from pacadvice.cli.models import BoardPairs, ModelOptions, open_model
from pacadvice.cli.options import AgentName, AgentOptions, GameOptions, die_on_interrupt, with_option_groups
from pacadvice.cli.windows import pacman_setup
from pacadvice.files.errors import InputError, suggestion

if TYPE_CHECKING:
    from pacadvice.drawing.theme import ThemeName
    from pacadvice.records.replay import Replay
    from pacadvice.views.choice import Part, ViewChoice
    from pacadvice.views.lessons.lesson import Lesson
    from pacadvice.views.setup import Setup

T = TypeVar("T")

_FORMATS = "png", "svg", "pdf", "gif", "html"
_PARTS = "window", "board", "tree", "moves", "panel"
_LEAST_WINDOW, _LEAST_PART, _LARGEST = (960, 600), (300, 160), (3840, 2160)

Theme = Annotated[str, Option(metavar="dark|light", help="light is on white, for print.")]


@dataclass(frozen=True)
class ViewOptions:
    """The options that choose what is shown of a game."""

    part: Annotated[str, Option(metavar="PART", help="window, board, tree, moves, or the view's panel.")] = "window"
    layers: Annotated[
        str | None, Option(metavar="A,B", help="Of tree, pruned, rollouts, forecast and labels; or none.")
    ] = None
    iteration: Annotated[int | None, Option(metavar="N", min=1, help="An iteration of the slow motion.")] = None
    phase: Annotated[str | None, Option(metavar="NAME", help="select, shield, expand, simulate or back-up.")] = None
    why_not: Annotated[str | None, Option(metavar="MOVE", help="How a forbidden move goes wrong.")] = None
    compare: Annotated[
        str | None, Option(metavar="OTHER", help="A second search: an agent, a formula, settings as depth=6, or none.")
    ] = None
    think_longer: Annotated[bool, Option("--think-longer", help="The means beside their exact values.")] = False
    path: Annotated[bool, Option("--path", help="The way that the whole game went.")] = False
    review: Annotated[bool, Option("--review", help="With grades on the game's moves.")] = False

    def view(self, setup: "Setup") -> "ViewChoice":
        from pacadvice.views.choice import PhaseName, ViewChoice
        from pacadvice.views.comparison import other_side

        given = {
            "--compare" if self.compare else "--iteration": self.compare or self.iteration or self.phase,
            "--why-not": self.why_not,
            "--think-longer": self.think_longer,
            "--path": self.path,
        }
        if len(names := [name for name, value in given.items() if value]) > 1:
            raise InputError(f"{names[0]} and {names[1]} are different views: give one")
        phase: PhaseName = _one_of("--phase", self.phase or "select", get_args(PhaseName))
        other = other_side(setup, self.compare) if self.compare else None
        iteration = self.iteration or (1 if self.phase else None)
        return ViewChoice(iteration, phase, self.why_not, other, self.think_longer, self.path)

    def hidden_layers(self) -> frozenset[str] | None:
        from pacadvice.drawing.board.overlay import all_layers

        if self.layers is None:
            return None
        names = [*(layer.name for layer in all_layers()), "labels"]
        shown = [] if self.layers.strip() == "none" else self.layers.split(",")
        return frozenset(names) - {_one_of("--layers", name, names) for name in shown}


def _one_of(option: str, given: str, names: "tuple[T, ...] | list[T]") -> T:
    if (name := given.strip().lower()) not in names:
        raise InputError(f"{option}: unknown name {given!r}; {suggestion(name, list(map(str, names)))}")
    return cast(T, name)


def theme_named(name: str) -> "ThemeName":
    names: tuple[ThemeName, ...] = "dark", "light"
    return _one_of("--theme", name, names)


@with_option_groups
def render(
    source: Annotated[
        str, Argument(metavar="LAYOUT-or-REPLAY", help="A maze or a model to play, a replay, or lesson:NAME.")
    ],
    out: Annotated[
        Path, Option(metavar="FILE", help="A figure (.png, .svg, .pdf), an animation (.gif) or a page (.html).")
    ],
    step: Annotated[int | None, Option(metavar="N", min=0, help="The step to show, or to begin with (0).")] = None,
    steps: Annotated[int | None, Option(metavar="N", min=1, help="End a GIF or a page after so many steps.")] = None,
    slow_motion: Annotated[
        bool, Option("--slow-motion", help="A GIF or a page of the decision at --step, and not of the game.")
    ] = False,
    theme: Theme = "dark",
    size: Annotated[
        str | None, Option(metavar="WxH", help="1280x800 for the window, or taller to fit; 960x600 in a GIF.")
    ] = None,
    scale: Annotated[float, Option(metavar="X", min=1, max=3, help="Pixels for each point.")] = 1.0,
    *,
    game: GameOptions,
    agent: AgentName = None,
    seed: Annotated[int | None, Option(metavar="N", help="The seed (0).")] = None,
    board: BoardPairs = None,
    shown: ViewOptions,
    model_options: ModelOptions,
    options: AgentOptions,
) -> None:
    """Draw a figure, an animation or a page into a file, without a display."""
    from pacadvice.game.layout import LESSON_PREFIX

    kind, part = _format_and_part(out, shown, theme_named(theme), slow_motion=slow_motion, has_size=size is not None)
    measures = _size(size, part, kind)
    require_pygame_ce()
    from pacadvice.agents.compiling import uncompiled_seconds
    from pacadvice.cli.progress import progress_bar, status_lines, with_kernels
    from pacadvice.views.choice import FINISHED_SEARCH
    from pacadvice.views.lessons.course import lesson_named
    from pacadvice.window.render import RenderJob

    lesson: Lesson | None = None
    opened: Replay[Any] | None = None
    is_unchanged = not (agent or options.config or options.changes or game.rules or game.max_steps or seed or step)
    if model := open_model(source, game, agent, seed or 0, board, options, model_options):
        setup = model
    elif source.startswith(LESSON_PREFIX) and is_unchanged and game.ghosts == "random":
        setup = (lesson := lesson_named(source)).scene.setup
    else:
        setup, opened = _replay_or_maze(source, game, agent, seed, options)
    if shown.review and not setup.pacman:
        raise InputError(f"--review is for Pac-Man, and {source} is a model or an episode of one")
    view = shown.view(setup)
    if lesson and (view != FINISHED_SEARCH or shown.review or steps or kind == "gif"):
        lesson = None  # its text would not be true of another view
    job = RenderJob(setup, opened, step, lesson.view if lesson else view, shown.hidden_layers(), shown.review)

    def draw() -> None:
        if kind == "html":
            job.save_page(out, 0 if slow_motion or lesson else steps, theme_named(theme), progress_bar, lesson)
        elif kind == "gif":
            job.save_gif(out, steps, measures, scale, progress_bar, slow_motion=slow_motion)
        else:
            job.save_figure(out, kind, part, theme_named(theme), measures, scale)

    if is_one_picture := kind not in ("gif", "html"):
        die_on_interrupt()
    with status_lines("playing the game to draw"):
        if not setup.pacman:
            draw()
        else:
            decisions = 1 + (
                opened.game.steps if opened else 2 * job.first_step
            )  # the timeline's marks need a search each
            is_short = is_one_picture and job.view == FINISHED_SEARCH and not shown.review
            with_kernels(draw, uncompiled_seconds(setup.pacman.settings, decisions=decisions) if is_short else None)


def _format_and_part(
    out: Path, shown: ViewOptions, theme: str, *, slow_motion: bool, has_size: bool
) -> "tuple[Any, Part]":
    kind, part = out.suffix.lower().removeprefix("."), cast("Part", _one_of("--part", shown.part, _PARTS))
    if kind not in _FORMATS or (slow_motion and kind not in ("gif", "html")):
        endings = ".gif or .html" if slow_motion else ".png, .svg, .pdf, .gif or .html"
        raise InputError(f"{out}: the name must end in {endings}")
    if kind == "gif" and (theme != "dark" or shown != ViewOptions(layers=shown.layers)):
        raise InputError("a GIF shows the whole dark window; of the options that choose a view it takes only --layers")
    if kind == "html" and (part != "window" or has_size or shown.path):
        raise InputError("--part, --size and --path are for a figure; a page has all parts, and fits its screen")
    return kind, part


def _size(text: str | None, part: str, kind: str) -> tuple[int, int] | None:
    """By default a figure is as large as its content."""
    if text is None:
        return _LEAST_WINDOW if kind == "gif" else None
    least, match = _LEAST_WINDOW if part == "window" else _LEAST_PART, re.fullmatch(r"(\d{3,4})x(\d{3,4})", text)
    if not (match and least[0] <= int(match[1]) <= _LARGEST[0] and least[1] <= int(match[2]) <= _LARGEST[1]):
        raise InputError(f"--size: expected from {least[0]}x{least[1]} to {_LARGEST[0]}x{_LARGEST[1]}, not {text!r}")
    return int(match[1]), int(match[2])


def _replay_or_maze(
    source: str, game: GameOptions, agent: str | None, seed: int | None, options: AgentOptions
) -> "tuple[Setup, Replay[Any] | None]":
    from pacadvice.agents.settings import inspectable_settings
    from pacadvice.records.replay import is_replay
    from pacadvice.views.setup import open_replay

    if not is_replay(Path(source)):
        return pacman_setup(game.open(source), agent, seed or 0, options), None
    if game != GameOptions() or seed is not None:
        raise InputError(f"--ghosts, --rules, --max-steps and --seed make a new game, and {source} is a replay")
    setup, opened = open_replay(Path(source))
    if pacman := setup.pacman:
        chosen = options.settings(agent) if agent or options.config else options.applied_to(pacman.settings)
        setup = replace(pacman, settings=inspectable_settings(chosen))
    elif agent or options.config or options.changes:
        raise InputError(f"{source} is an episode of a model, and is shown with the settings that it was played with")
    return setup, opened


def site(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for its files.")] = Path("site"),
    theme: Theme = "dark",
) -> None:
    """Write a static site of the course, one whole game and some puzzles."""
    name = theme_named(theme)
    require_pygame_ce()
    from pacadvice.cli.progress import progress_bar, with_kernels
    from pacadvice.export.site import PAGES, require_own_pages, write_site

    require_own_pages(out)

    def write() -> None:
        with progress_bar("pages", PAGES) as advance:
            write_site(out, name, advance)

    with_kernels(write, None)
    print(out / "index.html")
