"""The agents' games on the built-in mazes, which are shipped so that a scoreboard is full from the start."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from pacadvice.game.game import Outcome, Position, Result
from pacadvice.records.archive import AgentVersion, game_key

FILE = Path(__file__).parents[1] / "assets" / "agents-games.jsonl"


class AgentGames(BaseModel):
    """One line of the file: the games of one agent from one start, on the seeds from 0."""

    format: Literal[1] = 1
    maze_name: str
    game_key: tuple[str, str]
    agent: AgentVersion
    results: list[tuple[Outcome, int, int, int]]  # as in `Result`


def file_text(lines: Iterable[AgentGames]) -> str:
    return "".join(line.model_dump_json() + "\n" for line in lines)


@cache
def all_shipped() -> tuple[AgentGames, ...]:
    return tuple(map(AgentGames.model_validate_json, FILE.read_bytes().splitlines()))


def shipped_games(start: Position) -> dict[AgentVersion, dict[int, Result]]:
    """Returns the results of each agent, by seed."""
    key = game_key(start)
    return {
        line.agent: dict(enumerate(map(Result._make, line.results))) for line in all_shipped() if line.game_key == key
    }
