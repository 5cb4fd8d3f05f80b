"""Replays of models' episodes (docs/formats.md). Opening one never runs a user's code."""

import json
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, NoReturn, cast

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from pacadvice.files.errors import InputError, Notice
from pacadvice.game.game import Game, Outcome
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.mdp import TrustedMDP
from pacadvice.records.replay import Replay, validate
from pacadvice.search.memory import GameMonitor
from pacadvice.solver.temporal import FormulaError
from pacadvice.worlds.constants import read_constants
from pacadvice.worlds.definition import LONGEST_SIDE, Grid, ModelDefinition
from pacadvice.worlds.model import ModelWorld, load_world
from pacadvice.worlds.model_position import ModelPosition
from pacadvice.worlds.registry import PRISM, kind_of
from pacadvice.worlds.spec import ModelSpec
from pacadvice.worlds.world import Ending

FORMAT = 2
KIND = "episode"  # the value of "kind", which tells this format from Pac-Man's


class _StoredPosition(BaseModel):
    """One position of an episode, as its replay holds it."""

    model_config = ConfigDict(strict=True, ser_json_inf_nan="constants")

    move: str | None  # that led here
    score: float
    changes: dict[str, str]  # the variables and labels that differ from the position before, as text
    cell: list[int] | None = Field(default=None, min_length=2, max_length=2)


class EpisodeFile(BaseModel):
    """The content of a model's replay."""

    model_config = ConfigDict(strict=True, str_max_length=100_000)

    kind: Literal["episode"]
    format: int
    name: str
    model: str
    property: str | None = None
    constants: Annotated[dict[str, Any], BeforeValidator(lambda text: read_constants(str(text)))] = {}
    max_steps: int | None = Field(default=None, ge=1)
    board: list[str] = Field(default=[], max_length=1000)
    by_choices: bool = False
    seed: int
    player: str
    settings: dict[str, Any] | None = None
    took_over_at: int = 0
    played_at: str = ""
    outcome: Outcome
    result: float
    grid: list[str] | None = Field(default=None, min_length=1, max_length=LONGEST_SIDE)
    positions: list[_StoredPosition] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_consistent(self) -> "EpisodeFile":
        if not all(position.move for position in self.positions[1:]):
            raise ValueError("every position after the first needs a move")
        if self.grid:
            height, width = len(self.grid), len(self.grid[0])
            cells = [position.cell or [-1, -1] for position in self.positions]
            if width > LONGEST_SIDE or any(len(row) != width for row in self.grid):
                raise ValueError(f"the rows of the grid must have one length, of at most {LONGEST_SIDE}")
            if not all(0 <= row < height and 0 <= column < width for row, column in cells):
                raise ValueError("every position needs a cell within the grid")
        return self


@dataclass(frozen=True)
class ModelReplay(Replay[ModelPosition]):
    """An episode of a model. Its file also holds each state as text, so that it can be shown without the model."""

    folder = "episodes"

    @property
    def world(self) -> ModelWorld:
        return cast(ModelWorld, self.game.now.world)

    def text(self) -> str:
        world, now = self.world, self.game.now
        spec = world.spec
        if spec.kind() is PRISM:
            spec = replace(spec, model=str(Path(spec.model).resolve()))
        if world.query and world.query.file:
            spec = replace(spec, property=world.query.file.reference)
        content = {
            "kind": KIND,
            "format": FORMAT,
            "name": world.name,
            **spec.stored(),
            **({"board": list(spec.board)} if spec.board else {}),
            **({"by_choices": True} if spec.by_choices else {}),
            "seed": self.game.seed,
            "player": self.player,
            "settings": self.settings and dict(self.settings),
            "took_over_at": self.took_over_at,
            "played_at": self.played_at,
            "outcome": now.outcome,
            "result": world.answer(now),
            "grid": list(world.board.rows) if world.board else None,
            "positions": [position.model_dump() for position in _stored_positions(world, self.game)],
        }
        return json.dumps(content) + "\n"


def _stored_positions(world: ModelWorld, game: Game[ModelPosition]) -> Iterator[_StoredPosition]:
    before: dict[str, str] = {}
    for position in game.positions:
        variables = world.variables(position.state)
        changes = {name: text for name, text in variables.items() if before.get(name) != text}
        cell = list(world.board.cell(position.state)) if world.board else None
        yield _StoredPosition(move=position.last_move, score=float(position.score), changes=changes, cell=cell)
        before = variables


def read_episode(content: Any, source: str) -> EpisodeFile:
    return validate(content, source, EpisodeFile, FORMAT)


def open_episode(file: EpisodeFile, source: str) -> tuple[ModelReplay, PlannerConfig]:
    """Replays the episode in its model, or else shows what the file has recorded. A notice says why."""
    try:
        config = PlannerConfig().changed(**_settings_of(file))
    except InputError as error:
        raise InputError.at(source, None, f"in its settings, {error}") from None
    try:
        game = _replayed(file, config)
    except (InputError, FormulaError) as error:
        warnings.warn(f"{source}: only the recorded steps are shown, as {error}", Notice, 2)
        world = RecordedWorld(file, str(error))
        game = _follow(world.begin(file.seed), file)
    settings = None if file.settings is None else config.stored()
    return ModelReplay(game, file.player, file.name, settings, file.took_over_at, played_at=file.played_at), config


def _settings_of(file: EpisodeFile) -> dict[str, Any]:
    """Format 1 had other defaults, and always a number for the depth, with `fixed_depth` if a 3 had been asked for."""
    settings = dict(file.settings or {})
    if file.format == 1 and settings:
        by_odds = settings.pop("by_odds", False)
        settings["fallback"] = settings.get("fallback") or ("likeliest" if by_odds else "all")
        if not settings.pop("fixed_depth", False) and settings.get("depth") == 3:
            del settings["depth"]
    return settings


def _replayed(file: EpisodeFile, config: PlannerConfig) -> Game[ModelPosition]:
    if kind_of(file.model).runs_code:
        raise InputError(f"opening a replay runs no code; `pacadvice watch` runs {file.model}, with --seed {file.seed}")
    for name in (file.model, file.property or ""):
        if name.replace("\\", "/").startswith("//"):
            raise InputError(f"opening a replay reads no file on another computer, such as {name}")
    spec = ModelSpec(file.model, file.property, file.constants, file.max_steps, tuple(file.board), file.by_choices)
    world = load_world(spec)
    world.new_engine(config)
    game = _follow(world.begin(file.seed), file)
    replayed, recorded = list(_stored_positions(world, game)), file.positions[0].changes
    for position in replayed:  # a later release may know more labels than the file has
        position.changes = {name: text for name, text in position.changes.items() if name in recorded or name[0] != '"'}
    if replayed != file.positions:
        raise InputError(f"{file.name} has changed since this episode was played")
    return game


def _follow(game: Game[ModelPosition], file: EpisodeFile) -> Game[ModelPosition]:
    positions = [game.now]
    for stored in file.positions[1:]:
        if stored.move is None or stored.move not in positions[-1].moves:
            raise InputError(f"{file.name} has changed since this episode was played")
        positions.append(positions[-1].after(stored.move, file.seed))
    return Game(file.seed, tuple(positions))


class _RecordedSteps(TrustedMDP[int, str]):
    """The steps of a replay as a chain, in which a state is the number of its step."""

    def __init__(self, positions: list[_StoredPosition]) -> None:
        self._positions = positions

    def choices(self, state: int) -> list[tuple[str, list[tuple[float, int, float]]]]:
        now, later = self._positions[state], self._positions[state + 1 : state + 2]
        return [(str(after.move), [(1.0, state + 1, after.score - now.score)]) for after in later]

    def labels(self, state: int) -> list[str]:
        return []


class RecordedWorld(ModelWorld):
    """Stands for a model that cannot be loaded. It knows one episode's states as text, and makes no decisions."""

    def __init__(self, file: EpisodeFile, reason: str) -> None:
        self._episode, self._reason = file, reason
        variables = [file.positions[0].changes]
        for position in file.positions[1:]:
            variables.append(variables[-1] | position.changes)
        cells = [(position.cell[0], position.cell[1]) for position in file.positions if position.cell]
        grid = Grid(file.grid, cells.__getitem__) if file.grid else None
        steps = _RecordedSteps(file.positions)
        definition = ModelDefinition(file.name, steps, [(1.0, 0)], None, (), variables.__getitem__, grid=grid)
        super().__init__(ModelSpec(f"recording of {file.name}, {file.played_at}, seed {file.seed}"), definition)

    def __reduce__(self) -> tuple[Callable[..., ModelWorld], tuple[Any, ...]]:
        return RecordedWorld, (self._episode, self._reason)

    @property
    def sign(self) -> float:
        return 1.0 if self._episode.result == self._episode.positions[-1].score else -1.0

    def initial_score(self, start: Any) -> float:
        return self._episode.positions[0].score

    def engine(self, config: PlannerConfig) -> NoReturn:
        raise InputError(f"The search is not shown, as {self._reason}.")

    def monitor(self, config: PlannerConfig) -> GameMonitor[Any]:
        return GameMonitor(None)  # the labels are known only as text

    def ending(self, state: Any) -> Ending | None:
        return "end" if state == len(self._episode.positions) - 1 else None

    def describe_end(self, position: ModelPosition) -> str:
        return f"The recording ends after step {position.step:,}, with a result of {self.answer(position):g}."
