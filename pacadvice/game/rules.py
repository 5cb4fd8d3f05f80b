"""The rules, as a Markov decision process."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from random import Random
from typing import Literal, NamedTuple

from pacadvice.game.ghosts import POLICIES, Ghost, bearing, ghost_options
from pacadvice.game.maze import Cell, Heading, Maze, Move

STEP_REWARD = -1
PILL_REWARD = 10
WIN_REWARD = 500
LOSS_REWARD = -500
MAX_STEPS = 300


class State(NamedTuple):
    pacman: Cell
    heading: Heading
    ghosts: tuple[Ghost, ...]
    pills: frozenset[Cell]
    outcome: Literal["win", "loss"] | None = None


_END_REWARD = {None: 0, "win": WIN_REWARD, "loss": LOSS_REWARD}
_Options = tuple[tuple[Ghost, ...], tuple[Move, ...]]


def reward(before: State, after: State) -> int:
    """The points for one step."""
    ate = after.pacman in before.pills
    return STEP_REWARD + PILL_REWARD * ate + _END_REWARD[after.outcome]


@dataclass(frozen=True)
class Rules:
    """How states follow one another in one maze, with one kind for each ghost."""

    maze: Maze
    kinds: tuple[str, ...]
    _options: dict[Ghost, _Options] = field(default_factory=dict, init=False, repr=False, compare=False)

    def actions(self, state: State) -> tuple[Move, ...]:
        return () if state.outcome else tuple(self.maze.exits[state.pacman])

    def after_pacman(self, state: State, move: Move) -> State:
        """The first half of a step. If it ends the game, there is no second."""
        cell = self.maze.exits[state.pacman][move]
        pills = state.pills - {cell} if cell in state.pills else state.pills
        if not pills:
            return State(cell, move, state.ghosts, pills, "win")
        return _meet(cell, move, state.ghosts, pills)

    def after_ghosts(self, half: State, ghosts: tuple[Ghost, ...]) -> State:
        """The second half of a step."""
        return _meet(half.pacman, half.heading, ghosts, half.pills)

    def options(self, ghost: Ghost) -> tuple[Ghost, ...]:
        """What a ghost of any kind can be after its move."""
        return (self._options.get(ghost) or self._learn(ghost))[0]

    def odds(self, kind: str, ghost: Ghost, pacman: Cell) -> dict[Ghost, float]:
        """The chance of each of a ghost's options, once Pac-Man has moved to `pacman`."""
        options, moves = self._options.get(ghost) or self._learn(ghost)
        odds = POLICIES[kind](moves, bearing(ghost.cell, pacman)) if len(options) > 1 else (1.0,)
        return dict(zip(options, odds, strict=True))

    def play(self, state: State, move: Move, draw: Callable[[], float]) -> State:
        """One step. `draw` is asked for a uniform number in [0, 1) for each ghost in turn."""
        half = self.after_pacman(state, move)
        if half.outcome:
            return half
        ghosts = []
        for kind, ghost in zip(self.kinds, half.ghosts):  # noqa: B905 (the hottest loop in Python)
            options, moves = self._options.get(ghost) or self._learn(ghost)
            left, chosen = draw(), 0
            if len(options) > 1:
                odds = POLICIES[kind](moves, bearing(ghost.cell, half.pacman))
                while chosen < len(odds) - 1 and left >= odds[chosen]:
                    left -= odds[chosen]
                    chosen += 1
            ghosts.append(options[chosen])
        return _meet(half.pacman, move, tuple(ghosts), half.pills)

    def step(self, state: State, move: Move, rng: Random) -> tuple[State, float]:
        """One step drawn by the true odds, and its reward."""
        after = self.play(state, move, rng.random)
        return after, reward(state, after)

    def successors(self, state: State, move: Move) -> Iterator[tuple[State, float]]:
        """Every state that the move can lead to, with its probability."""
        half = self.after_pacman(state, move)
        if half.outcome:
            yield half, 1.0
            return
        each = [self.odds(k, g, half.pacman).items() for k, g in zip(self.kinds, half.ghosts, strict=True)]
        for reply in itertools.product(*each):
            yield self.after_ghosts(half, tuple(ghost for ghost, _ in reply)), math.prod(p for _, p in reply)

    def _learn(self, ghost: Ghost) -> _Options:
        options = ghost_options(self.maze, ghost)
        self._options[ghost] = options, tuple(option.heading for option in options if option.heading)
        return self._options[ghost]

    def __reduce__(self) -> tuple[type["Rules"], tuple[object, ...]]:
        return Rules, (self.maze, self.kinds)  # leaves the cached table behind


def _meet(pacman: Cell, heading: Heading, ghosts: tuple[Ghost, ...], pills: frozenset[Cell]) -> State:
    outcome = None
    for ghost in ghosts:
        if ghost.cell == pacman:
            outcome = "loss"
    return tuple.__new__(State, (pacman, heading, ghosts, pills, outcome))  # twice as quick as State(...)
