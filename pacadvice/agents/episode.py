"""The one loop in which games are played, in every world and by every kind of agent."""

from collections.abc import Callable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from pacadvice.game.game import Game, WorldPosition
from pacadvice.search.memory import AdviceReading, GameMonitor

P = TypeVar("P", bound=WorldPosition)
T = TypeVar("T")

# Takes a position, the advice's reading there and a seed. Returns a move with whatever else the caller wants to know
# of that decision, or None to stop the game unfinished.
Chooser = Callable[[P, AdviceReading, int], tuple[str, T] | None]


class PlayedMove(NamedTuple, Generic[P, T]):
    """The position that a move has led to, and what its chooser said of it."""

    position: P
    details: T


def play_episode(game: Game[P], monitor: GameMonitor[Any], choose: Chooser[P, T]) -> Iterator[PlayedMove[P, T]]:
    """Plays on from the end of a game. The advice remembers the steps before that too."""
    position, reading = game.now, monitor.read(game.positions)
    while not position.over and (choice := choose(position, reading, position.agent_seed(game.seed))):
        move, details = choice
        before, position = position, position.after(move, game.seed)
        reading = monitor.after_move(reading, before, position)
        yield PlayedMove(position, details)
