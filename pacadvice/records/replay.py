"""Replays: games as JSON, checked against the rules when they are read (docs/formats.md)."""

import itertools
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from pacadvice.agents.settings import Settings, label
from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.reading import read_text, storable
from pacadvice.files.writing import write_atomically
from pacadvice.game.game import Game, Outcome, Position
from pacadvice.game.ghosts import POLICIES, Ghost
from pacadvice.game.layout import layout_text, parse_layout
from pacadvice.game.maze import Move
from pacadvice.game.rules import Rules, State

FORMAT = 1

Aid = Literal["hints", "rewind", "repeated seed"]

_STAYED = "-"  # the move of a ghost that is walled in


class _Step(BaseModel):
    model_config = ConfigDict(strict=True)

    pacman: Move
    ghosts: list[Move | Literal["-"]]


class _File(BaseModel):
    model_config = ConfigDict(strict=True, str_max_length=100_000)

    layout: str
    ghosts: list[str]
    seed: int
    player: str
    outcome: Outcome
    score: int
    steps: list[_Step]
    maze: str = "maze"
    settings: dict[str, Any] | None = None
    took_over_at: int = 0
    aids: list[Aid] = []
    played_at: str = ""
    agent_version: int = 1


@dataclass(frozen=True)
class Replay:
    game: Game
    player: str
    maze_name: str = "maze"
    settings: Mapping[str, Any] | None = field(default=None, hash=False)  # an agent's; None for a person
    took_over_at: int = 0  # the steps before this one were someone else's
    aids: frozenset[Aid] = frozenset()
    played_at: str = ""  # ISO 8601
    agent_version: int = 1

    @classmethod
    def by_agent(cls, game: Game, settings: Settings, maze_name: str, took_over_at: int = 0) -> "Replay":
        return cls(
            game, label(settings), maze_name, settings.model_dump(), took_over_at, agent_version=settings.version
        )

    def text(self) -> str:
        start, now = self.game.start, self.game.now
        steps = [
            {"pacman": after.state.heading, "ghosts": _ghost_moves(before, after.state)}
            for before, after in itertools.pairwise(self.game.positions)
        ]
        content = {
            "format": FORMAT,
            "maze": self.maze_name,
            "layout": layout_text(start.maze, start.state),
            "ghosts": start.rules.kinds,
            "seed": self.game.seed,
            "player": self.player,
            "settings": self.settings and dict(self.settings),
            **({"agent_version": self.agent_version} if self.settings else {}),
            "took_over_at": self.took_over_at,
            "aids": sorted(self.aids),
            "played_at": self.played_at,
            "outcome": now.outcome,
            "score": now.score,
            "steps": steps,
        }
        return json.dumps(content) + "\n"

    def save(self, path: Path) -> None:
        write_atomically(path, self.text())


def is_replay(path: Path) -> bool:
    """Whether a file is meant as a replay rather than a layout, whatever its name."""
    return os.path.isfile(path) and read_text(path).lstrip().startswith("{")  # noqa: PTH113 (never raises)


def load_replay(path: Path) -> Replay:
    return parse_replay(read_text(path), str(path))


def parse_replay(text: str, source: str = "replay") -> Replay:
    file = _validate(text, source)
    layout = parse_layout(file.layout.replace("\r\n", "\n"), f"{source}, in its layout")
    for kind in file.ghosts:
        if kind not in POLICIES:
            raise InputError.at(source, None, f"unknown kind of ghost {kind!r}: {suggestion(kind, POLICIES)}")
    if len(file.ghosts) != len(layout.state.ghosts):
        cause = f"it names {len(file.ghosts)} kinds of ghost, but its layout has {len(layout.state.ghosts)}"
        raise InputError.at(source, None, cause)

    positions = [Position(Rules(layout.maze, tuple(file.ghosts)), layout.state)]
    for number, step in enumerate(file.steps, 1):
        positions.append(_follow(positions[-1], step, f"{source}, step {number}"))
    end = positions[-1]
    if (file.outcome, file.score) != (end.outcome, end.score):
        cause = f"it claims {file.outcome} with {file.score}, but its steps give {end.outcome} with {end.score}"
        raise InputError.at(source, None, cause)
    game = Game(file.seed, tuple(positions))
    extras = file.settings, file.took_over_at, frozenset(file.aids), file.played_at, file.agent_version
    return Replay(game, file.player, file.maze, *extras)


def _validate(text: str, source: str) -> _File:
    def without_doubles(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, value in pairs:
            if key in content:
                raise InputError.at(source, None, f"{key!r} is given twice")
            content[key] = storable(value) if isinstance(value, str) else value
        return content

    try:
        content = json.loads(text, object_pairs_hook=without_doubles)
    except json.JSONDecodeError as error:
        raise InputError.at(source, error.lineno, f"not a replay: invalid JSON ({error.msg})") from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError.at(source, None, "not a replay: too deeply nested, or a number too long") from error
    version = content.get("format") if isinstance(content, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError.at(source, None, 'not a replay: it has no "format" number')
    if version > FORMAT:
        cause = f"written by a newer pacadvice (format {version}; this one reads {FORMAT}): please upgrade"
        raise InputError.at(source, None, cause)
    try:
        return _File.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"][:3])
        raise InputError.at(source, None, f"{place}: {first['msg']}") from error


def _ghost_move(before: Ghost, after: Ghost) -> str:
    return after.heading if after.heading and after != before else _STAYED


def _ghost_moves(before: Position, after: State) -> list[str]:
    assert after.heading
    if before.rules.after_pacman(before.state, after.heading).outcome:
        return []
    return [_ghost_move(*pair) for pair in zip(before.state.ghosts, after.ghosts, strict=True)]


def _follow(position: Position, step: _Step, place: str) -> Position:
    if position.over:
        raise InputError(f"{place}: the game is already over")
    if step.pacman not in position.moves:
        raise InputError(f"{place}: Pac-Man cannot move {step.pacman} from {position.state.pacman}")
    rules = position.rules
    half = rules.after_pacman(position.state, step.pacman)
    movers = () if half.outcome else half.ghosts
    if len(step.ghosts) != len(movers):
        raise InputError(f"{place}: expected {len(movers)} ghost moves, found {len(step.ghosts)}")
    ghosts = []
    for number, (ghost, move) in enumerate(zip(movers, step.ghosts, strict=True), 1):
        options = {_ghost_move(ghost, option): option for option in rules.options(ghost)}
        if move not in options:
            raise InputError(f"{place}: ghost {number} cannot move {move} from {ghost.cell}")
        ghosts.append(options[move])
    return position.followed_by(half if half.outcome else rules.after_ghosts(half, tuple(ghosts)))
