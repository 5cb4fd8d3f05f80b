"""The rules, as a Markov decision process."""

import itertools
import math
from bisect import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from random import Random
from typing import Literal, NamedTuple

from pacadvice.game.ghosts import POLICIES, Bearing, Ghost, bearing, ghost_options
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


END_REWARD = {None: 0, "win": WIN_REWARD, "loss": LOSS_REWARD}

# A ghost's index, its options, and the draws at which each gives way to the next.
_Fork = tuple[int, tuple[Ghost, ...], tuple[float, ...]]


def reward(before: State, after: State) -> int:
    """The points for one step."""
    ate = after.pacman in before.pills
    return STEP_REWARD + PILL_REWARD * ate + END_REWARD[after.outcome]


@dataclass(frozen=True)
class Rules:
    """How states follow one another in one maze, with one kind for each ghost."""

    maze: Maze
    kinds: tuple[str, ...]
    _options: dict[Ghost, tuple[tuple[Ghost, ...], tuple[Move, ...]]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def actions(self, state: State) -> tuple[Move, ...]:
        return () if state.outcome else self.maze.moves[state.pacman]

    def after_pacman(self, state: State, move: Move) -> State:
        """The first half of a step. If it ends the game, there is no second."""
        cell = self.maze.exits[state.pacman][move]
        pills = state.pills - {cell} if cell in state.pills else state.pills
        return _meet(cell, move, state.ghosts, pills) if pills else State(cell, move, state.ghosts, pills, "win")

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

    def play(self, state: State, move: Move, draw: Callable[[int], float]) -> State:
        """One step. `draw(i)` is a uniform number in [0, 1) for ghost i, asked for only if it has a choice."""
        half = self.after_pacman(state, move)
        if half.outcome:
            return half
        ghosts, forks = self._forks(half)
        for index, options, thresholds in forks:
            ghosts[index] = options[bisect(thresholds, draw(index))]
        return self.after_ghosts(half, tuple(ghosts))

    def step(self, state: State, move: Move, rng: Random) -> tuple[State, float]:
        """One step drawn by the true odds, and its reward."""
        after = self.play(state, move, lambda _: rng.random())
        return after, reward(state, after)

    def distribution(self, state: State, move: Move) -> Callable[[Random], tuple[State, float]]:
        """The same as `step`, for drawing from again and again: no outcome is worked out twice."""
        half = self.after_pacman(state, move)
        ghosts, forks = ([], []) if half.outcome else self._forks(half)
        outcomes: dict[int, tuple[State, float]] = {}

        def draw(rng: Random) -> tuple[State, float]:
            reply = 0
            for index, options, thresholds in forks:
                chosen = bisect(thresholds, rng.random())
                ghosts[index], reply = options[chosen], 4 * reply + chosen
            if reply not in outcomes:
                after = half if half.outcome else self.after_ghosts(half, tuple(ghosts))
                outcomes[reply] = after, reward(state, after)
            return outcomes[reply]

        return draw

    def successors(self, state: State, move: Move) -> Iterator[tuple[State, float]]:
        """Every state that the move can lead to, with its probability."""
        half = self.after_pacman(state, move)
        if half.outcome:
            yield half, 1.0
            return
        each = [self.odds(k, g, half.pacman).items() for k, g in zip(self.kinds, half.ghosts, strict=True)]
        for reply in itertools.product(*each):
            yield self.after_ghosts(half, tuple(ghost for ghost, _ in reply)), math.prod(p for _, p in reply)

    def _forks(self, half: State) -> tuple[list[Ghost], list[_Fork]]:
        """Each ghost's first option, and the forks of those that have more."""
        firsts: list[Ghost] = []
        forks = []
        for ghost in half.ghosts:
            options, moves = self._options.get(ghost) or self._learn(ghost)
            if len(options) > 1:
                index = len(firsts)
                forks.append((index, options, _thresholds(self.kinds[index], moves, bearing(ghost.cell, half.pacman))))
            firsts.append(options[0])
        return firsts, forks

    def _learn(self, ghost: Ghost) -> tuple[tuple[Ghost, ...], tuple[Move, ...]]:
        options = ghost_options(self.maze, ghost)
        self._options[ghost] = options, tuple(option.heading for option in options if option.heading)
        return self._options[ghost]

    def __reduce__(self) -> tuple[type["Rules"], tuple[object, ...]]:
        return Rules, (self.maze, self.kinds)  # leaves the cached tables behind


@cache
def _thresholds(kind: str, moves: tuple[Move, ...], towards: Bearing) -> tuple[float, ...]:
    return tuple(itertools.accumulate(POLICIES[kind](moves, towards)[:-1]))


def _meet(pacman: Cell, heading: Heading, ghosts: tuple[Ghost, ...], pills: frozenset[Cell]) -> State:
    outcome = None
    for ghost in ghosts:
        if ghost.cell == pacman:
            outcome = "loss"
    return tuple.__new__(State, (pacman, heading, ghosts, pills, outcome))  # twice as quick as State(...)
