"""Table 1 of Busatto-Gaston, Chakraborty and Raskin (CONCUR 2020): 100 games a figure, on the authors' mazes."""

from typing import NamedTuple

from pacadvice.game.game import Position
from pacadvice.game.variants import Variant

GAMES = 100
HUMANS = "humans"
CONTROL = "plain, same time"  # given the thinking time of `both`; the paper's text has only its wins


class Published(NamedTuple):
    win_percent: int
    mean_score: int | None = None

    def __str__(self) -> str:
        return f"{self.win_percent}" if self.mean_score is None else f"{self.win_percent} ({self.mean_score})"


_RANDOM = ("random",) * 4
_ONE_DIRECTIONAL = ("directional", "random", "random", "random")
_TABLE: dict[tuple[int, int, tuple[str, ...]], dict[str, Published]] = {
    (9, 21, _RANDOM): {
        "plain": Published(17, -215),
        "selection": Published(25, -146),
        "simulation": Published(71, 292),
        "both": Published(85, 469),
        CONTROL: Published(26),
        HUMANS: Published(44, 58),
    },
    (9, 21, _ONE_DIRECTIONAL): {
        "plain": Published(11, -340),
        "selection": Published(16, -291),
        "simulation": Published(27, -147),
        "both": Published(33, -92),
        HUMANS: Published(24, -166),
    },
    (27, 28, _RANDOM): {"plain": Published(1, -183), "both": Published(95, 517)},
}


def published(start: Position, player: str) -> Published | None:
    """The paper's figure for a game of this size, with these ghosts and 25 pills, if it has one."""
    kind_of_game = start.maze.height, start.maze.width, tuple(sorted(start.rules.kinds))
    return (
        _TABLE.get(kind_of_game, {}).get(player)
        if len(start.state.pills) == 25 and Variant.of(start.rules) == Variant()
        else None
    )
