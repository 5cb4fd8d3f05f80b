"""The trials of an experiment, and the YAML files that describe them (docs/commands.md)."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Generic

from pydantic import BeforeValidator, Field, ValidationError
from typing_extensions import TypeVar

from pacadvice.agents.settings import Settings, from_mapping, resolve_paths
from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.yaml_file import ConfigSchema, KeyPath, SettingError, YamlFile, load_yaml
from pacadvice.game.layout import Layout, built_in_layouts, load_layout
from pacadvice.game.rules import MAX_STEPS
from pacadvice.worlds.pacman import PacmanWorld
from pacadvice.worlds.world import AgentConfig, AnyWorld

W = TypeVar("W", bound=AnyWorld, default=PacmanWorld, covariant=True)
C = TypeVar("C", bound=AgentConfig, default=Settings, covariant=True)

# Takes an agent's name, and a function that loads the settings of one agent. Gives the settings of each agent that
# the name stands for, with the reason if it cannot play.
AgentFinder = Callable[[str, Callable[[str], Settings]], list[tuple[Settings, str]]]

MAX_GAMES = 1_000_000
MAX_TRIALS = 1_000

_BUILT_IN = Path(__file__).parents[1] / "assets" / "experiments"


@dataclass(frozen=True)
class Trial(Generic[W, C]):
    """The games to play for one row of results: one agent in one world, on consecutive seeds."""

    world: W
    settings: C
    seeds: range
    variation: str = ""  # the settings in which this trial differs from the same agent's others
    same_time_as: C | None = None  # if set, the iterations are to be calibrated to this agent's time
    fault: str = ""  # why a user's agent cannot play at all

    @property
    def learns(self) -> bool:
        return bool(self.world.training_games(self.settings))


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _agents(value: Any) -> Any:
    return [{"agent": one} if isinstance(one, str) else one for one in _as_list(value)]


class _PartSchema(ConfigSchema):
    """One part of an experiment file. It has a trial for each combination of maze, ghosts, agent and settings."""

    mazes: Annotated[list[str], BeforeValidator(_as_list), Field(min_length=1)] = ["small"]
    ghosts: Annotated[list[str], BeforeValidator(_as_list), Field(min_length=1)] = ["random"]
    agents: Annotated[list[dict[str, Any]], BeforeValidator(_agents), Field(min_length=1)] = [{}]
    settings: Annotated[list[dict[str, Any]], BeforeValidator(_as_list), Field(min_length=1)] = [{}]
    rules: str | None = None
    max_steps: int | None = Field(default=None, ge=1, le=MAX_STEPS)
    games: int = Field(default=100, ge=1, le=MAX_GAMES)
    seed: int = 0


class _ExperimentSchema(_PartSchema):
    """A whole experiment file. Its own keys are the defaults for its parts."""

    parts: list[_PartSchema] = Field(default=[_PartSchema()], min_length=1)


def built_in_experiments() -> list[str]:
    return sorted(file.stem for file in _BUILT_IN.glob("*.yaml"))


def load_experiment(
    name: str,
    *,
    small: Layout | None = None,
    changes: Mapping[str, Any] = {},
    game: tuple[str | None, int | None] = (None, None),
    find_agents: AgentFinder = lambda name, load: [(load(name), "")],
) -> list[Trial]:
    """Load a built-in experiment or a file. `small` replaces the maze of that name; `changes` apply to every agent.

    `game` holds the rules and the limit on steps that override the file's, where they are not None.
    With `find_agents`, one name can stand for a whole class.
    """
    path = _BUILT_IN / f"{name}.yaml" if name in built_in_experiments() else Path(name)
    if not path.exists():
        raise InputError.at(
            name, None, f"no such file or built-in experiment; {suggestion(name, built_in_experiments())}"
        )
    file = load_yaml(path)
    try:
        experiment = _ExperimentSchema.model_validate(file.content)
    except ValidationError as error:
        raise file.locate(SettingError.of(error, _ExperimentSchema)) from None
    trials: list[Trial] = []
    for index, own in enumerate(experiment.parts):
        part = experiment.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})
        keys: dict[str, KeyPath] = {
            key: ["parts", index, key] if key in own.model_fields_set else [key] for key in _PartSchema.model_fields
        }
        trials += itertools.islice(
            _PartReader(file, keys, small, changes, game, find_agents).trials(part), MAX_TRIALS + 1
        )
        if len(trials) > MAX_TRIALS:
            raise InputError.at(file.source, None, f"it has more than the limit of {MAX_TRIALS:,} rows")
    return trials


@dataclass(frozen=True)
class _PartReader:
    """Expands one part into trials. `keys` says where in the file each of its settings stands, for errors."""

    file: YamlFile
    keys: Mapping[str, KeyPath]
    small: Layout | None
    changes: Mapping[str, Any]
    game: tuple[str | None, int | None]
    find_agents: AgentFinder

    def trials(self, part: _PartSchema) -> Iterator[Trial]:
        seeds = range(part.seed, part.seed + part.games)
        for (m, maze), (g, ghosts) in itertools.product(enumerate(part.mazes), enumerate(part.ghosts)):
            with self.file.locating_errors([*self.keys["mazes"], m]):
                layout = self._layout(maze)
            with self.file.locating_errors(self.keys["rules"]):
                variant = layout.variant.changed(part.rules, part.max_steps).changed(*self.game)
            with self.file.locating_errors([*self.keys["ghosts"], g]):
                start = layout.position(ghosts, *variant)
            for agent, (v, variation) in itertools.product(self._agents(part), enumerate(part.settings)):
                own, reference, fault = agent
                with self.file.locating_errors([*self.keys["settings"], v]):
                    own = own.changed(**resolve_paths(Path(self.file.source), variation))
                    reference = reference and reference.changed(**variation)
                own, reference = own.changed(**self.changes), reference and reference.changed(**self.changes)
                label = " ".join(f"{key}={value}" for key, value in variation.items())
                yield Trial(PacmanWorld(layout.name, start), own, seeds, label, reference, fault)

    def _agents(self, part: _PartSchema) -> Iterator[tuple[Settings, Settings | None, str]]:
        """Yields each agent's settings, those of the agent whose time it gets, and why it cannot play, if so."""
        for index, entry in enumerate(part.agents):
            given = resolve_paths(Path(self.file.source), entry)
            with self.file.locating_errors([*self.keys["agents"], index]):
                reference = from_mapping({"agent": given.pop("same_time_as")}) if "same_time_as" in given else None
                found = self.find_agents(str(given.get("agent", "")), partial(from_mapping, given))
                if reference and (reference.program or any(own.program for own, _ in found)):
                    raise InputError("same_time_as sets iterations, which your own agent does not have")
            yield from ((own, reference, fault) for own, fault in found)

    def _layout(self, name: str) -> Layout:
        if name == "small" and self.small:
            return self.small
        return load_layout(name if name in built_in_layouts() else Path(self.file.source).parent / name)
