"""The command line (docs/commands.md). Commands import what they need late, so that `--help` is quick."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Annotated

import typer

from pacadvice import __version__
from pacadvice.cli import benchmarks, figures, learning, marking, models, positions, puzzles, review, scores, windows
from pacadvice.cli.options import say
from pacadvice.cli.parsing import SectionedGroup, StrictCommand
from pacadvice.files.errors import InputError, redirect_notices

USER_ERROR = 2

_COURSE_FLAGS = {
    ("-l", "--layout"): "the layout follows the command, as in `pacadvice watch smallClassic --rules classic`",
    ("-p", "--pacman"): "give --agent NAME",
    ("-a", "--agentArgs"): "give --agent-args A=1,B=2",
    ("-n", "--numGames"): "give `bench` --games N, which leaves out the training games",
    ("-x", "--numTraining"): "give --training N",
    ("-g",): "give --ghosts random or --ghosts directional",
    ("-k", "--numghosts"): "give --ghosts N, or with a kind --ghosts N,directional",
    ("-q", "--quietTextGraphics", "-t", "--textGraphics"): "`bench` plays without a window",
    ("-f", "--fixRandomSeed"): "give --seed N",
    ("-r", "--recordActions", "--replay"): "`bench --save DIR` records games, and `replay FILE` shows one",
    ("-c", "--catchExceptions", "--timeout"): "an error always forfeits, and --time-limit SECONDS limits a move",
    ("-z", "--zoom", "--frameTime"): "the window can be resized, and has a control for the speed",
}

_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "To play and watch": (windows.watch, windows.play, windows.replay, review.review, scores.scores),
    "To teach": (windows.lesson, marking.mark, puzzles.puzzles, figures.render, figures.site),
    "To study one decision": (positions.decide, positions.sample, positions.encode),
    "To run experiments": (benchmarks.bench, models.plan, learning.train, learning.assess, benchmarks.speed),
}

app = typer.Typer(
    cls=SectionedGroup,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _heading, _commands in _COMMANDS.items():
    for _command in _commands:
        app.command(cls=StrictCommand, rich_help_panel=_heading)(_command)


@app.callback(invoke_without_command=True)
def _start(context: typer.Context, version: Annotated[bool, typer.Option("--version")] = False) -> None:
    """Pac-Man in which you can watch an AI think. With no command, it opens the window."""
    if version:
        print(f"pacadvice {__version__}")
        raise typer.Exit
    if context.invoked_subcommand in ("bench", "mark", "review"):  # their imports set off hundreds of vain collections
        context.call_on_close(partial(gc.set_threshold, *gc.get_threshold()))
        gc.set_threshold(100_000)
    if context.invoked_subcommand is None:
        windows.watch()


def main() -> None:
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    atexit.register(gc.freeze)  # or Python takes a tenth of a second to collect the modules' objects as it exits
    _set_up_streams()
    # On Windows typer expands wildcards, even in quotes. A class's pattern must arrive whole, and as one word it does.
    while "--agent" in sys.argv[:-1]:
        index = sys.argv.index("--agent")
        sys.argv[index : index + 2] = [f"--agent={sys.argv[index + 1]}"]
    try:
        with redirect_notices(say):
            sys.exit(app(prog_name="pacadvice", standalone_mode=False))
    except Exception as error:
        if (message := _users_mistake(error)) is None:
            raise
        say(message)
        sys.exit(USER_ERROR)


def _set_up_streams() -> None:
    """A pipe or a file gets UTF-8 unless the user has chosen otherwise. On Windows it would get a code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            # A name may be in a script that the terminal lacks, or be no valid text at all.
            stream.reconfigure(encoding=stream.encoding if keep else "utf-8", errors="replace")


def _users_mistake(error: Exception) -> str | None:
    from pacadvice.solver.temporal import FormulaError

    if isinstance(error, InputError | FormulaError):
        return str(error)
    if isinstance(error, FileExistsError):  # only the making of a folder raises it
        return f"{error.filename}: a folder is needed here, and this is a file"
    if isinstance(error, OSError):
        return f"{error.filename2 or error.filename}: {error.strerror}" if error.filename else str(error)
    if hasattr(error, "format_message"):  # a usage error, of click's or of the copy of it inside typer
        given = getattr(error, "option_name", "")
        for flags, ours in _COURSE_FLAGS.items():
            if given in flags:
                return f"{given} is an option of the course's pacman.py; here, {ours} (see --help)"
        return f"{error.format_message()} (see --help)"
    return None
