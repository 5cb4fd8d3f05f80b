"""What the user has chosen to watch or play."""

import secrets
from dataclasses import dataclass, replace
from pathlib import Path

from pacadvice.agents.settings import Settings, preset, recorded
from pacadvice.files.errors import InputError
from pacadvice.game.game import Game, Position
from pacadvice.game.layout import Layout
from pacadvice.records.replay import Replay, load_replay

SEEDS = 1_000_000


@dataclass(frozen=True)
class Setup:
    maze_name: str
    start: Position
    settings: Settings
    seed: int

    def game(self) -> Game:
        return Game.begin(self.start, self.seed)

    def reseeded(self) -> "Setup":
        return replace(self, seed=secrets.randbelow(SEEDS))

    def in_maze(self, layout: Layout) -> "Setup":
        """The ghosts keep their kinds, as far as there are any to keep."""
        kinds = self.start.rules.kinds or ("random",)
        kinds = (kinds + kinds[-1:] * len(layout.state.ghosts))[: len(layout.state.ghosts)]
        return replace(self, maze_name=layout.name, start=layout.position().with_kinds(kinds))


def open_replay(path: Path) -> tuple[Setup, Replay]:
    """A person's game is looked at with the default agent, an agent's with its own settings."""
    replay = load_replay(path)
    try:
        settings = preset() if replay.settings is None else recorded(replay.settings)
    except InputError as error:
        raise InputError.at(str(path), None, f"in its settings, {error}") from None
    return Setup(replay.maze_name, replay.game.start, settings, replay.game.seed), replay
