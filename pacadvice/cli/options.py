"""The options that mean the same in every command."""

import dataclasses
import functools
import inspect
import signal
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from pacadvice.agents.registry import AGENTS, DEFAULT_AGENT
from pacadvice.files.errors import InputError
from pacadvice.files.tables import printable

if TYPE_CHECKING:
    from pacadvice.agents.settings import Settings
    from pacadvice.game.game import Position
    from pacadvice.game.layout import Layout

INTERRUPTED = 130
MAX_JOBS = 61  # the most that Windows can wait for

LAYOUT_HELP = "A built-in maze (small, large, arcade, courtyard, palace, pincer, trap) or a layout file."
AGENT_HELP = f"{', '.join(AGENTS)}, or your own as FILE.py:NAME ({DEFAULT_AGENT})."

LayoutName = Annotated[str, Argument(metavar="LAYOUT", help=LAYOUT_HELP)]
GHOSTS_HELP = "random or directional: one for each ghost, or one for all. A number first keeps only so many ghosts."
Ghosts = Annotated[str, Option(metavar="KINDS", help=GHOSTS_HELP)]
RulesName = Annotated[str | None, Option("--rules", metavar="NAME", help="paper (the default) or classic.")]
MaxSteps = Annotated[
    int | None, Option(metavar="N", min=1, max=100_000, help="Steps before a draw (300; classic: 2,000 or more).")
]
AgentName = Annotated[str | None, Option(metavar="NAME", help=AGENT_HELP)]
Seed = Annotated[int, Option(metavar="N", help="The seed.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else.")]
FallbackName = Annotated[
    str | None,
    Option(metavar="NAME", help="Where no move is safe, allow: likeliest, longest or all (the paper's agents: all)."),
]
Risk = Annotated[float | None, Option(metavar="P", help="Also allow a move with this chance of a violation (0).")]
Exploration = Annotated[
    float | None, Option(metavar="C", help="The UCT constant (100; a model: the range of its returns).")
]
AgentArguments = Annotated[str | None, Option(metavar="A=1,B=2", help="For your own agent, as the course's -a.")]
Training = Annotated[
    int | None, Option(metavar="N", help="Games from which your own agent learns first, as the course's -x.")
]
TrainingSeed = Annotated[int | None, Option(metavar="N", help="The seed of those training games (0).")]


@dataclasses.dataclass(frozen=True)
class GameOptions:
    """The command-line options that, with a maze, make a game of Pac-Man."""

    ghosts: Ghosts = "random"
    rules: RulesName = None
    max_steps: MaxSteps = None

    def open(self, layout: str) -> tuple["Layout", "Position"]:
        from pacadvice.game.start import open_start

        return open_start(layout, self.ghosts, self.rules, self.max_steps)


@dataclasses.dataclass(frozen=True)
class AgentOptions:
    """The command-line options that change an agent's settings."""

    config: Annotated[Path | None, Option(metavar="FILE.yaml", help="Settings to lay over the agent's.")] = None
    horizon: Annotated[int | None, Option(metavar="N", help="Steps that the search looks ahead (10).")] = None
    iterations: Annotated[int | None, Option(metavar="N", help="Iterations of the search (100).")] = None
    rollouts: Annotated[int | None, Option(metavar="N", help="Rollouts for each new node (100; a model: 10).")] = None
    depth: Annotated[int | None, Option(metavar="N", help="Steps of the shield (3), or the expert's odds.")] = None
    exploration: Exploration = None
    fallback: FallbackName = None
    risk: Risk = None
    shield: Annotated[str | None, Option(metavar="NAME", help="auto, qbf, compiled or python.")] = None
    sampler: Annotated[str | None, Option(metavar="NAME", help="rejection, sat, unigen or python.")] = None
    assume_ghosts: Annotated[
        str | None, Option(metavar="KIND", help="The agent takes every ghost to be random, or directional.")
    ] = None
    advice: Annotated[str | None, Option(metavar="FORMULA", help="Both kinds of advice, in temporal logic.")] = None
    selection_advice: Annotated[str | None, Option(metavar="FORMULA", help="The shield's advice alone.")] = None
    simulation_advice: Annotated[str | None, Option(metavar="FORMULA", help="The rollouts' advice alone.")] = None
    model: Annotated[str | None, Option(metavar="FILE", help="A learned value, for the leaves or the horizon.")] = None
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Also stop a search after so long. Your own agent forfeits then (10)."),
    ] = None
    agent_args: AgentArguments = None
    training: Training = None
    training_seed: TrainingSeed = None
    shielded: Annotated[bool, Option("--shielded", help="Veto your own agent's unsafe moves.")] = False

    @property
    def changes(self) -> dict[str, Any]:
        return {
            key: value
            for key, value in vars(self).items()
            if value is not None and value is not False and key != "config"
        }

    def require_use_of_own(self, settings: Iterable["Settings"]) -> None:
        is_given = self.agent_args or self.shielded or self.training or self.training_seed
        if is_given and not any(one.program for one in settings):
            options = "--agent-args, --training, --training-seed and --shielded"
            raise InputError(f"{options} are for your own agent: give --agent FILE.py:NAME")

    def settings(self, agent: str | None, *, alone: bool = True) -> "Settings":
        from pacadvice.agents.settings import load_settings, settings_for

        settings = self.applied_to(
            load_settings(self.config, agent) if self.config else settings_for(agent or DEFAULT_AGENT)
        )
        if alone:
            self.require_use_of_own([settings])
        return settings

    def applied_to(self, settings: "Settings") -> "Settings":
        from pacadvice.files.yaml_file import SettingError
        from pacadvice.solver.sat import require_unigen

        values: dict[str, str] = {}
        for part in (self.agent_args or "").split(","):
            name, _, value = part.partition("=")
            if (earlier := values.setdefault(name.strip(), value)) != value:
                raise InputError(f"--agent-args gives {name.strip()} twice, as {earlier} and as {value}: give it once")
        try:
            settings = settings.changed(**self.changes)
        except SettingError as error:
            key = str(error.keys[0])
            raise InputError(str(error).replace(key, f"--{key.replace('_', '-')}", 1)) from None
        if settings.sampler == "unigen":
            require_unigen()
        if self.depth and (looks := settings.shield_options.depth) != self.depth and not settings.survival:
            say(f"this agent's shield ends at its horizon, so it looks {looks} steps ahead, not {self.depth}")
        return settings


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the fields of each of a command's parameters that is a dataclass, in place of that parameter."""
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in parameters if dataclasses.is_dataclass(p.annotation)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}
    shown: list[inspect.Parameter] = []
    for parameter in parameters:
        shown += fields[parameter.name].values() if parameter.name in groups else [parameter]
    shown = [p.replace(kind=p.KEYWORD_ONLY) for p in shown]

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        for name, group in groups.items():
            given = {field: arguments.pop(field) for field in fields[name] if field in arguments}
            arguments[name] = group(**given)
        command(**arguments)

    gathered.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    gathered.__annotations__ = {p.name: p.annotation for p in shown}
    return gathered


def say(message: str) -> None:
    """A message may quote a student's name or error, which must not steer the terminal."""
    print(*map(printable, f"pacadvice: {message}".split("\n")), sep="\n", file=sys.stderr)


def die_on_interrupt() -> None:
    """Lets Ctrl-C end the process at once. Python's own handler would wait for a kernel or a solver to return."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def worker_count(jobs: int | None, tasks: int) -> int:
    from pacadvice.workers.processes import cores

    return min(jobs or cores(), tasks, MAX_JOBS)
