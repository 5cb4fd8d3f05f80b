"""Pac-Man's positions and what may follow them, and a game in any world as an immutable sequence of positions."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Generic, Literal, NamedTuple, Protocol, Self

from typing_extensions import TypeVar

from pacadvice.files.notebook import notebook_html
from pacadvice.game.classic import ClassicRules, frightened
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import Cell, Maze, Move
from pacadvice.game.rules import Rules, State, reward

Outcome = Literal["win", "loss", "draw", "unfinished"]

_distances = lru_cache(maxsize=2048)(Maze.distances)


class WorldPosition(Protocol):
    """A position in any world: a state, and how far the game has got."""

    def __hash__(self) -> int: ...

    @property
    def state(self) -> Any: ...

    @property
    def step(self) -> int: ...

    @property
    def score(self) -> float: ...

    @property
    def outcome(self) -> Outcome: ...

    @property
    def over(self) -> bool: ...

    @property
    def moves(self) -> tuple[str, ...]: ...

    @property
    def last_move(self) -> str | None: ...

    def after(self, move: Any, seed: int) -> Self:
        """Returns the position after a legal move, in the game with this seed."""

    def agent_seed(self, seed: int) -> int:
        """Returns the seed of an agent's decision here, in the game with this seed."""


@dataclass(frozen=True)
class Position:
    """All that a player sees at one step of a game of Pac-Man."""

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

    @property
    def last_move(self) -> Move | None:
        return self.state.heading

    def after(self, move: Move, seed: int) -> "Position":
        state = self.rules.play(self.state, move, lambda ghost: self._random_bits(seed, f"ghost {ghost}") / 2**53)
        return self.followed_by(state)

    def agent_seed(self, seed: int) -> int:
        return self._random_bits(seed, "agent")

    def followed_by(self, state: State) -> "Position":
        return Position(self.rules, state, self.step + 1, self.score + reward(self.state, state))

    def successors(self, move: str) -> list[tuple[float, "Position"]]:
        """Returns each position that a move can lead to, once the ghosts have replied, with its probability."""
        if move not in self.moves:
            raise ValueError(f"{move!r} is not a legal move here")
        odds: defaultdict[State, float] = defaultdict(float)
        for state, chance in self.rules.successors(self.state, move):
            odds[state] += chance
        return [(chance, self.followed_by(state)) for state, chance in odds.items()]

    def distance(self, start: Cell, end: Cell) -> float:
        """Returns the number of steps between two cells, which is infinite where there is no way."""
        return _distances(self.maze, start).get(end, math.inf) if start in self.maze.floor else math.inf

    def with_kinds(self, kinds: tuple[str, ...]) -> "Position":
        return replace(self, rules=replace(self.rules, kinds=kinds))

    def _random_bits(self, seed: int, stream: str) -> int:
        """Returns 53 random bits for this step. Hashing keeps no state, so a rewound game draws the same again."""
        digest = hashlib.blake2b(f"{seed}/{stream}/{self.step}".encode(), digest_size=8).digest()
        return int.from_bytes(digest) >> 11


P_co = TypeVar("P_co", bound=WorldPosition, default=Position, covariant=True)


@dataclass(frozen=True)
class Game(Generic[P_co]):
    """A seed and the positions so far. A plain `Game` is one of Pac-Man."""

    seed: int
    positions: tuple[P_co, ...]

    @classmethod
    def begin(cls, start: P_co, seed: int) -> "Game[P_co]":  # type: ignore[misc]
        return cls(seed, (start,))

    @property
    def start(self) -> P_co:
        return self.positions[0]

    @property
    def now(self) -> P_co:
        return self.positions[-1]

    @property
    def steps(self) -> int:
        return len(self.positions) - 1

    @property
    def pills_eaten(self: "Game[Position]") -> int:
        return len(self.start.state.pills) - len(self.now.state.pills)

    @property
    def agent_seed(self) -> int:
        """The seed of an agent's decision in the present position. It reveals nothing of the game's own randomness."""
        return self.now.agent_seed(self.seed)

    def play(self, move: str) -> "Game[P_co]":
        if move not in self.now.moves:
            raise ValueError(f"{move!r} is not a legal move here")
        return Game(self.seed, (*self.positions, self.now.after(move, self.seed)))

    def _repr_html_(self) -> str | None:
        return notebook_html("game_html", self) if isinstance(self.start, Position) else None

    def rewound(self, steps: int) -> "Game[P_co]":
        """Returns the game as it stood after so many steps."""
        return Game(self.seed, self.positions[: steps + 1])


AnyGame = Game[WorldPosition]


class Result(NamedTuple):
    """What experiments and the scoreboard count of one game."""

    outcome: Outcome
    score: float
    pills: int
    steps: int

    @classmethod
    def of(cls, game: Game) -> "Result":
        return cls(game.now.outcome, game.now.score, game.pills_eaten, game.steps)


def forecast(position: Position, route: Sequence[Cell], steps: int) -> dict[tuple[str, Cell], float]:
    """Return, by kind and cell, the greatest probability that any one ghost is there after any one of the steps.

    Scared ghosts count as the kind "scared". Pac-Man is assumed to follow `route` and to wait where it ends.
    """
    cells, rules = [position.state.pacman, *route], position.rules
    after_contact = rules.after_contact if isinstance(rules, ClassicRules) else lambda ghost, _: ghost
    greatest: dict[tuple[str, Cell], float] = defaultdict(float)
    for kind, start in zip(position.rules.kinds, position.state.ghosts, strict=True):
        chances = {start: 1.0}
        for step in range(1, steps + 1):
            before, chances = chances, defaultdict[Ghost, float](float)
            on_cell: dict[tuple[str, Cell], float] = defaultdict(float)
            pacman = cells[min(step, len(route))]
            eats_capsule = pacman in position.state.capsules and step <= len(route) and pacman not in cells[1:step]
            for ghost, chance in before.items():
                moving = after_contact(frightened(ghost) if eats_capsule else ghost, pacman)
                for option, odds in rules.odds(kind, moving, pacman).items():
                    after = after_contact(option, pacman)
                    chances[after] += chance * odds
                    on_cell["scared" if after.timer else kind, after.cell] += chance * odds
            for place, chance in on_cell.items():
                greatest[place] = max(greatest[place], chance)
    return dict(greatest)
