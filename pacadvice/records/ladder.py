"""The rivals from the weakest, with a person's wins and losses against each (docs/formats.md)."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from pacadvice.agents.registry import AGENTS
from pacadvice.agents.settings import definition
from pacadvice.game.game import Game, Position
from pacadvice.records.archive import AgentVersion, game_key
from pacadvice.records.log_file import LogFile

FORMAT = 1


class Duel(BaseModel):
    """One line of the file: an unaided game, and a built-in agent's on the same seed."""

    player: str
    rival: str
    maze: str  # its fingerprint
    ghosts: str
    seed: int
    score: int
    rival_score: int


class DuelCount(NamedTuple):
    won: int
    lost: int

    def __str__(self) -> str:
        return f"{self.won} won, {self.lost} lost"


class Ladder:
    """The duels so far. They are counted for each maze and set of ghosts."""

    def __init__(self, folder: Path, on_problem: Callable[[str], None]) -> None:
        self._file = LogFile(folder / "duels.jsonl", Duel, FORMAT, on_problem)
        self._duels = self._file.read()

    def record(self, player: str, game: Game, rival: str, rivals_game: Game) -> None:
        maze, ghosts = game_key(game.start)
        duel = Duel(
            player=player,
            rival=rival,
            maze=maze,
            ghosts=ghosts,
            seed=game.seed,
            score=game.now.score,
            rival_score=rivals_game.now.score,
        )
        self._file.append(duel)
        self._duels.append(duel)

    def tally(self, player: str, start: Position, rival: str) -> DuelCount:
        duels = self._against(player, start, rival)
        return DuelCount(sum(d.score > d.rival_score for d in duels), sum(d.score < d.rival_score for d in duels))

    def has_beaten(self, player: str, start: Position, rival: str) -> bool:
        """It takes a score above zero, as being caught at once loses fewer points than a weak rival's long game."""
        return any(duel.score > max(0, duel.rival_score) for duel in self._against(player, start, rival))

    def _against(self, player: str, start: Position, rival: str) -> list[Duel]:
        wanted = player, rival, *game_key(start)
        return [duel for duel in self._duels if (duel.player, duel.rival, duel.maze, duel.ghosts) == wanted]

    def first_unbeaten(self, player: str, start: Position) -> str:
        """Returns the weakest rival that a person has yet to beat in this game, or else the strongest."""
        rival = next(iter(AGENTS))
        while self.has_beaten(player, start, rival) and (stronger := next_rival(rival, start)):
            rival = stronger
        return rival


def is_rung(name: str) -> bool:
    """An agent that is too slow for a person's pace is none."""
    return name in AGENTS and definition(name).on_scoreboard


def next_rival(rival: str, start: Position) -> str | None:
    """Returns the next stronger agent that can play this game, and does so at a person's pace."""
    stronger = list(AGENTS)[list(AGENTS).index(rival) + 1 :]
    return next((name for name in stronger if is_rung(name) and AgentVersion.current(name, start)), None)
