"""Replays: games as JSON, checked against the rules when they are read (docs/formats.md)."""

import itertools
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Generic, Literal, TypeVar, cast

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from pacadvice.agents.settings import Settings, label
from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.reading import escape_surrogates, read_text
from pacadvice.files.writing import write_atomically
from pacadvice.game.classic import PAPER, Variant
from pacadvice.game.game import Game, Outcome, P_co, Position
from pacadvice.game.ghosts import POLICIES, Ghost
from pacadvice.game.layout import layout_text, parse_layout
from pacadvice.game.maze import STAY, Move
from pacadvice.game.rules import MAX_STEPS, PAPER_STEPS, Rules, RulesName, State

FORMAT = 2  # a game that format 1 can hold, the paper's, is still written as that
MAX_BYTES = 30_000_000

Schema = TypeVar("Schema", bound=BaseModel)
Aid = Literal["hints", "rewind", "repeated seed"]


class _StoredStep(BaseModel):
    """One step of a game, as its replay holds it."""

    model_config = ConfigDict(strict=True)

    pacman: Move
    ghosts: list[Move]


class _ReplayFile(BaseModel):
    """The content of a replay of Pac-Man."""

    model_config = ConfigDict(strict=True, str_max_length=100_000)

    layout: str
    ghosts: list[str]
    seed: int
    player: str
    outcome: Outcome
    score: int
    steps: list[_StoredStep]
    maze: str = "maze"
    settings: dict[str, Any] | None = None
    took_over_at: int = 0
    aids: list[Aid] = []
    played_at: str = ""
    agent_version: int = 1
    forfeit: str = ""
    vetoes: dict[str, Move] = {}
    rules: RulesName = "paper"
    max_steps: int = Field(default=PAPER_STEPS, ge=1, le=MAX_STEPS)
    rival: dict[str, Any] | None = None


@dataclass(frozen=True)
class Replay(Generic[P_co]):
    """A game, and who played it. This class writes Pac-Man's format, and ModelReplay that of other worlds."""

    game: Game[P_co]
    player: str
    world_name: str = "maze"
    settings: Mapping[str, Any] | None = field(default=None, hash=False)  # an agent's; None for a person
    took_over_at: int = 0  # the steps before this one were someone else's
    aids: frozenset[Aid] = frozenset()
    played_at: str = ""  # ISO 8601
    agent_version: int = 1
    forfeit: str = ""  # why a user's own agent could not finish
    vetoes: Mapping[int, Move] = field(default_factory=dict, hash=False)  # by step, the move that it had wanted
    rival: "Replay | None" = None  # the other game of a duel, on the same seed
    folder: ClassVar[str] = "replays"  # where the archive keeps it

    @staticmethod
    def by_agent(game: Game, settings: Settings, world_name: str, took_over_at: int = 0) -> "Replay":
        return Replay(
            game, label(settings), world_name, settings.stored(), took_over_at, agent_version=settings.version
        )

    def text(self) -> str:
        return json.dumps(self._content()) + "\n"

    def _content(self) -> dict[str, Any]:
        game = cast(Game, self.game)
        start, now = game.start, game.now
        steps = [
            {"pacman": after.state.heading, "ghosts": _ghost_moves(before, after.state)}
            for before, after in itertools.pairwise(game.positions)
        ]
        return {
            "format": 1 if Variant.of(start.rules) == PAPER else FORMAT,
            "maze": self.world_name,
            "layout": layout_text(start.maze, start.state),
            "ghosts": start.rules.kinds,
            "rules": start.rules.name,
            "max_steps": start.rules.max_steps,
            "seed": self.game.seed,
            "player": self.player,
            "settings": self.settings and dict(self.settings),
            **({"agent_version": self.agent_version} if self.settings else {}),
            **({"forfeit": self.forfeit} if self.forfeit else {}),
            **({"vetoes": dict(self.vetoes)} if self.vetoes else {}),
            "took_over_at": self.took_over_at,
            "aids": sorted(self.aids),
            "played_at": self.played_at,
            "outcome": now.outcome,
            "score": now.score,
            "steps": steps,
            **({"rival": replace(self.rival, rival=None)._content()} if self.rival else {}),
        }

    def save(self, path: Path) -> None:
        write_atomically(path, self.text())


def is_replay(path: Path) -> bool:
    """Whether a file is meant as a replay rather than a layout, whatever its name."""
    return os.path.isfile(path) and read_text(path, MAX_BYTES).lstrip().startswith("{")  # noqa: PTH113 (never raises)


def load_replay(path: Path) -> Replay:
    return parse_replay(read_text(path, MAX_BYTES), str(path))


def parse_replay(text: str, source: str = "replay") -> Replay:
    return follow_replay(parse_json(text, source), source)


def follow_replay(content: Any, source: str) -> Replay:
    """Checks the JSON content of a replay of Pac-Man against the rules."""
    if isinstance(content, dict) and "kind" in content:
        raise InputError.at(source, None, "this is a model's episode, and no game of Pac-Man")
    file = validate(content, source, _ReplayFile, FORMAT)
    layout = parse_layout(file.layout.replace("\r\n", "\n"), f"{source}, in its layout")
    for kind in file.ghosts:
        if kind not in POLICIES:
            raise InputError.at(source, None, f"unknown kind of ghost {kind!r}: {suggestion(kind, POLICIES)}")
    if len(file.ghosts) != len(layout.state.ghosts):
        cause = f"it names {len(file.ghosts)} kinds of ghost, but its layout has {len(layout.state.ghosts)}"
        raise InputError.at(source, None, cause)

    positions = [layout.position(",".join(file.ghosts) or "random", file.rules, file.max_steps)]
    for number, step in enumerate(file.steps, 1):
        positions.append(_follow(positions[-1], step, f"{source}, step {number}"))
    end = positions[-1]
    if (file.outcome, file.score) != (end.outcome, end.score):
        cause = f"it claims {file.outcome} with {file.score}, but its steps give {end.outcome} with {end.score}"
        raise InputError.at(source, None, cause)
    game = Game(file.seed, tuple(positions))
    extras = file.settings, file.took_over_at, frozenset(file.aids), file.played_at, file.agent_version
    if not set(file.vetoes) <= set(map(str, range(game.steps))):
        raise InputError.at(source, None, "vetoes: each must go by the number of a step")
    vetoes = {int(step): move for step, move in file.vetoes.items()}
    return Replay(game, file.player, file.maze, *extras, file.forfeit, vetoes, _rival(file, game, source))


def _rival(file: _ReplayFile, game: Game, source: str) -> Replay | None:
    if file.rival is None:
        return None
    rival = follow_replay(file.rival | {"rival": None}, f"{source}, in the rival's game")
    if (rival.game.start, rival.game.seed) != (game.start, game.seed):
        raise InputError.at(source, None, "the rival's game has another maze, other ghosts or another seed")
    return rival


def parse_json(text: str, source: str) -> Any:
    """Parses the JSON of a replay of any world. Raises InputError."""

    def without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for key, value in pairs:
            if key in content:
                raise InputError.at(source, None, f"{key!r} is given twice")
            content[key] = escape_surrogates(value) if isinstance(value, str) else value
        return content

    try:
        return json.loads(text, object_pairs_hook=without_repeated_keys)
    except json.JSONDecodeError as error:
        raise InputError.at(source, error.lineno, f"not a replay: invalid JSON ({error.msg})") from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError.at(source, None, "not a replay: too deeply nested, or a number too long") from error


def validate(content: Any, source: str, schema: type[Schema], newest_format: int) -> Schema:
    """Checks a replay's format number, and then its keys and types."""
    version = content.get("format") if isinstance(content, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError.at(source, None, 'not a replay: it has no "format" number')
    if version > newest_format:
        cause = f"written by a newer pacadvice (format {version}; this one reads {newest_format}): please upgrade"
        raise InputError.at(source, None, cause)
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"][:3])
        raise InputError.at(source, None, f"{place}: {first['msg']}".removeprefix(": ")) from error


def _ghost_move(rules: Rules, option: Ghost) -> Move:
    return option.heading if option.heading and rules.maze.exits[option.cell] else STAY  # or it is walled in


def _ghost_moves(before: Position, after: State) -> list[Move]:
    assert after.heading
    rules = before.rules
    return [_ghost_move(rules, o) for o in rules.replies(rules.after_pacman(before.state, after.heading), after)]


def _follow(position: Position, step: _StoredStep, place: str) -> Position:
    if position.over:
        raise InputError(f"{place}: the game is already over")
    if step.pacman not in position.moves:
        raise InputError(f"{place}: Pac-Man cannot move {step.pacman} from {position.state.pacman}")
    rules = position.rules
    after = half = rules.after_pacman(position.state, step.pacman)
    if not half.outcome:
        taken = [rules.options(ghost)[0] for ghost in half.ghosts]  # stands for any whose move is not given
        for index, (ghost, move) in enumerate(zip(half.ghosts, step.ghosts, strict=False)):
            options = {_ghost_move(rules, option): option for option in rules.options(ghost)}
            if move not in options:
                raise InputError(f"{place}: ghost {index + 1} cannot move {move} from {ghost.cell}")
            taken[index] = options[move]
        after = rules.after_ghosts(half, tuple(taken))
    if len(step.ghosts) != (movers := len(rules.replies(half, after))):
        raise InputError(f"{place}: expected {movers} ghost moves, found {len(step.ghosts)}")
    return position.followed_by(after)
