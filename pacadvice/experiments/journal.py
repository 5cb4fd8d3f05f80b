"""Finished games, kept as they end so that an experiment can resume (docs/formats.md).

A file's name is a hash of the world, the settings and the version of the agent, so a
changed agent never meets old results.
"""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, get_args

from pacadvice.experiments.plan import Trial
from pacadvice.files.errors import InputError
from pacadvice.files.writing import write_atomically
from pacadvice.game.game import Game, Outcome, Result
from pacadvice.game.maze import Move
from pacadvice.worlds.world import AgentConfig, AnyWorld, P, World

FORMAT = 1

AnyTrial = Trial[AnyWorld, AgentConfig]


class GameRecord(NamedTuple):
    """One finished game, as a line of the journal holds it."""

    seed: int
    result: Result
    moves: Sequence[str]  # one string, where every move is one letter
    seconds: float  # of thinking, by the clock
    cpu_seconds: float
    slowest_cpu_seconds: float  # of any one move
    forfeit: str = ""  # the reason
    vetoes: Sequence[tuple[int, Move]] = ()  # each step, with the move that was wanted
    choices: int = 0  # this and the next two are a model's EpisodeSummary
    labels: Sequence[str] = ()
    notices: Sequence[str] = ()
    late_error: str = ""  # of a user's agent after the last move, which forfeits nothing
    violations: int | None = None  # of the advice; None in a journal that was written before they were counted

    def game(self, world: World[P, Any]) -> Game[P]:
        """Plays the recorded moves again."""
        positions = [world.for_seed(self.seed).begin(self.seed).start]
        for move in self.moves:
            positions.append(positions[-1].after(move, self.seed))
        return Game(self.seed, tuple(positions))


def identity(trial: AnyTrial) -> dict[str, Any]:
    """Returns everything but the seeds that decides how a trial's games go."""
    reference = trial.same_time_as and trial.world.identity(trial.same_time_as)["settings"]
    # A learner plays its games in order, so each depends on those before it.
    order = {"first_seed": trial.seeds.start} if trial.learns else {}
    return trial.world.identity(trial.settings) | {"same_time_as": reference} | order


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


class Journal:
    """A folder with a JSON Lines file of finished games for each trial."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._paths: dict[AnyTrial, Path] = {}  # kept, as working one out reads the agent's files

    def records(self, trial: AnyTrial) -> dict[int, GameRecord]:
        found = {}
        for line in self._lines(trial):
            try:
                result = Result(*(line[key] for key in Result._fields))
                rest = [(GameRecord._field_defaults | line)[key] for key in GameRecord._fields[2:]]
                if result.outcome in get_args(Outcome):
                    found[line["seed"]] = GameRecord(line["seed"], result, *rest)
            except KeyError:
                continue
        return {seed: record for seed, record in found.items() if seed in trial.seeds}

    def add(self, trial: AnyTrial, record: GameRecord) -> None:
        optional = GameRecord._field_defaults.keys() - {"violations"}
        fields = {key: value for key, value in record._asdict().items() if value or key not in optional}
        self._append(trial, fields.pop("result")._asdict() | fields)

    def training(self, trial: AnyTrial) -> list[Result]:
        latest: list[Any] = next((line["training"] for line in reversed(self._lines(trial)) if "training" in line), [])
        return [Result(*game) for game in latest]

    def add_training(self, trial: AnyTrial, games: Sequence[Result]) -> None:
        self._append(trial, {"training": games})

    def calibration(self, trial: AnyTrial) -> int | None:
        return next((line["iterations"] for line in self._lines(trial) if "iterations" in line), None)

    def add_calibration(self, trial: AnyTrial, iterations: int) -> None:
        self._append(trial, {"iterations": iterations})

    def _path(self, trial: AnyTrial) -> Path:
        if trial not in self._paths:
            named = identity(trial)
            # Release 1.0 did not know of the code outside an agent's folder. Its files are renamed as they are met.
            settings = {key: value for key, value in named["settings"].items() if key != "other_code"}
            path, older = (self.folder / f"{digest(one)}.jsonl" for one in (named, named | {"settings": settings}))
            if not path.exists():
                with suppress(OSError):
                    if b'"violations"' not in older.read_bytes():  # or a later release wrote it, and knew
                        older.rename(path)
            self._paths[trial] = path
        return self._paths[trial]

    def _lines(self, trial: AnyTrial) -> list[dict[str, Any]]:
        path, lines = self._path(trial), []
        for text in path.read_bytes().splitlines() if path.exists() else []:
            try:
                line = json.loads(text)
            except ValueError:
                continue  # torn by a kill: that game is played again
            if isinstance(line, dict):
                lines.append(line)
        if lines and lines[0].get("format", FORMAT) != FORMAT:
            raise InputError.at(str(path), 1, "written by a newer pacadvice: please upgrade, or choose another --out")
        return lines

    def _append(self, trial: AnyTrial, line: dict[str, Any]) -> None:
        path = self._path(trial)
        if not (path.exists() and path.stat().st_size):
            write_atomically(path, json.dumps({"format": FORMAT, **identity(trial)}) + "\n")
        with path.open("a+b") as file:
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":  # the last line was torn by a kill
                file.write(b"\n")
            file.write(json.dumps(line).encode() + b"\n")
