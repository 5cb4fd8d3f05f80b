"""Positions, and games as immutable sequences of them."""

import hashlib
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from pacadvice.game.maze import Cell, Maze, Move
from pacadvice.game.rules import Rules, State, reward

Outcome = Literal["win", "loss", "draw", "unfinished"]

_distances = lru_cache(maxsize=2048)(Maze.distances)


@dataclass(frozen=True)
class Position:
    """All that a player sees at one step of a game."""

    rules: Rules
    state: State
    step: int = 0
    score: int = 0

    @property
    def maze(self) -> Maze:
        return self.rules.maze

    @property
    def outcome(self) -> Outcome:
        return self.state.outcome or ("draw" if self.step >= self.rules.max_steps else "unfinished")

    @property
    def steps_left(self) -> int:
        return self.rules.max_steps - self.step

    @property
    def over(self) -> bool:
        return self.outcome != "unfinished"

    @property
    def moves(self) -> tuple[Move, ...]:
        return () if self.over else self.rules.actions(self.state)

    def followed_by(self, state: State) -> "Position":
        return Position(self.rules, state, self.step + 1, self.score + reward(self.state, state))

    def successors(self, move: str) -> list[tuple[float, "Position"]]:
        """Each position that a move can lead to, once the ghosts have replied, with its probability."""
        if move not in self.moves:
            raise ValueError(f"{move!r} is not a legal move here")
        odds: defaultdict[State, float] = defaultdict(float)
        for state, chance in self.rules.successors(self.state, move):
            odds[state] += chance
        return [(chance, self.followed_by(state)) for state, chance in odds.items()]

    def distance(self, start: Cell, end: Cell) -> float:
        """In steps through the maze; infinite where there is no way."""
        return _distances(self.maze, start).get(end, math.inf)

    def with_kinds(self, kinds: tuple[str, ...]) -> "Position":
        return replace(self, rules=replace(self.rules, kinds=kinds))


@dataclass(frozen=True)
class Game:
    """A seed and the positions so far. Each position's heading is the move that led to it."""

    seed: int
    positions: tuple[Position, ...]

    @classmethod
    def begin(cls, start: Position, seed: int) -> "Game":
        return cls(seed, (start,))

    @property
    def start(self) -> Position:
        return self.positions[0]

    @property
    def now(self) -> Position:
        return self.positions[-1]

    @property
    def steps(self) -> int:
        return len(self.positions) - 1

    @property
    def pills_eaten(self) -> int:
        return len(self.start.state.pills) - len(self.now.state.pills)

    @property
    def agent_seed(self) -> int:
        """The seed of an agent's decision in the present position. It reveals nothing of the ghosts'."""
        return self._stream("agent")

    def play(self, move: Move) -> "Game":
        if move not in self.now.moves:
            raise ValueError(f"{move!r} is not a legal move here")
        after = self.now.rules.play(self.now.state, move, lambda i: self._stream(f"ghost {i}") / 2**53)
        return Game(self.seed, (*self.positions, self.now.followed_by(after)))

    def rewound(self, steps: int) -> "Game":
        """The game as it stood after so many steps."""
        return Game(self.seed, self.positions[: steps + 1])

    def _stream(self, name: str) -> int:
        """53 random bits for this step. Hashing keeps no state, so a rewound game draws the same again."""
        digest = hashlib.blake2b(f"{self.seed}/{name}/{self.now.step}".encode(), digest_size=8).digest()
        return int.from_bytes(digest) >> 11
