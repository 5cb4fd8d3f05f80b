"""Pac-Man as an MDP like any other: the game's score is its reward, and the advice's atoms are its labels."""

import math
from collections import defaultdict
from collections.abc import Mapping
from random import Random
from typing import Any, Literal, NamedTuple, cast

from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.symbolic.atoms import Alphabet
from pacadvice.files.errors import InputError
from pacadvice.game.game import Position
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import OPPOSITE, Cell, Heading, Move
from pacadvice.game.rules import State, reward
from pacadvice.planning.mdp import TrustedMDP
from pacadvice.solver.temporal import Atom

# The atoms that take no arguments.
LABELS = ("caught", "won", "ate", "reversed", "junction", "dead_end")
CLASSIC_LABELS = ("ate_capsule", "ate_ghost", "scared", "stayed")

MOST_REPLIES = 20_000  # to one move; listing so many takes a tenth of a second


class _StepOrigin(NamedTuple):
    """All that the atoms read of the state before a step."""

    heading: Heading
    pills: tuple[Cell, ...]
    capsules: tuple[Cell, ...]


class MazeState(NamedTuple):
    """A state of the game, with what the step into it did. A label must depend on the state alone.

    It begins with the fields of the game's own states, in their order, so the rules and the kernels take it as one.
    """

    pacman: Cell
    heading: Heading
    ghosts: tuple[Ghost, ...]
    pills: frozenset[Cell]
    outcome: Literal["win", "loss"] | None
    capsules: frozenset[Cell]
    ghosts_eaten: int
    ate: bool = False
    ate_capsule: bool = False
    reversed: bool = False

    @classmethod
    def first(cls, state: State) -> "MazeState":
        return cls(state.pacman, state.heading, state.ghosts, state.pills, state.outcome, state.capsules, 0)

    @classmethod
    def after_step(cls, before: State, after: State) -> "MazeState":
        cell, heading = after.pacman, after.heading
        step = cell in before.pills, cell in before.capsules, heading == OPPOSITE[before.heading]
        return cls(cell, heading, after.ghosts, after.pills, after.outcome, after.capsules, after.ghosts_eaten, *step)

    @property
    def in_game(self) -> State:
        return cast(State, self)

    def letter(self, alphabet: Alphabet) -> int:
        """Returns what the advice reads of the step into this state."""
        heading = OPPOSITE[self.heading] if self.reversed else None
        before = _StepOrigin(heading, (self.pacman,) * self.ate, (self.pacman,) * self.ate_capsule)
        return alphabet.letter(cast(State, before), self.in_game)


class MazeMDP(TrustedMDP[MazeState, Move]):
    """The game that begins in one position."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self.numbers = numbering(position.rules)
        self.rules = self.numbers.rules  # equal to the position's, with its caches warm
        self.start = MazeState.first(position.state)
        self.label_names = LABELS + (CLASSIC_LABELS if self.rules.name == "classic" else ())
        self._alphabet = Alphabet(self.rules, tuple(map(Atom, self.label_names)))

    def actions(self, state: MazeState) -> list[Move]:
        return list(self.rules.actions(state.in_game))

    def choices(self, state: MazeState) -> list[tuple[Move, list[tuple[float, MazeState, float]]]]:
        return [(move, self.transitions(state, move)) for move in self.actions(state)]

    def transitions(self, state: MazeState, action: Move) -> list[tuple[float, MazeState, float]]:
        before = state.in_game
        if (replies := math.prod(len(self.rules.options(ghost)) for ghost in state.ghosts)) > MOST_REPLIES:
            cause = f"the ghosts have {replies:,} replies to one move, and a model may list {MOST_REPLIES:,}"
            raise InputError(f"{cause}: play this maze with fewer ghosts")
        odds: defaultdict[State, float] = defaultdict(float)
        for after, chance in self.rules.successors(before, action):
            odds[after] += chance
        return [(chance, MazeState.after_step(before, after), reward(before, after)) for after, chance in odds.items()]

    def sample(self, state: MazeState, action: Move, rng: Random) -> tuple[MazeState, float]:
        after, points = self.rules.step(state.in_game, action, rng)
        return MazeState.after_step(state.in_game, after), points

    def labels(self, state: MazeState) -> list[str]:
        letter = state.letter(self._alphabet)
        return [name for bit, name in enumerate(self.label_names) if letter >> bit & 1]

    def variables(self, state: MazeState) -> dict[str, object]:
        """Returns all that tells one state from another. Each pill and capsule is named after its cell."""
        is_classic = self.rules.name == "classic"
        found: dict[str, object] = {"row": state.pacman[0], "column": state.pacman[1], "heading": state.heading}
        for number, ghost in enumerate(state.ghosts, 1):
            parts: dict[str, object] = {"row": ghost.cell[0], "column": ghost.cell[1], "heading": ghost.heading}
            if is_classic:
                parts |= {"timer": ghost.timer, "between": ghost.between}
            found |= {f"ghost{number}_{name}": value for name, value in parts.items()}
        for row, column in sorted(self.start.pills):
            found[f"pill_{row}_{column}"] = (row, column) in state.pills
        for row, column in sorted(self.start.capsules):
            found[f"capsule_{row}_{column}"] = (row, column) in state.capsules
        found |= {"ate": state.ate, "reversed": state.reversed}
        if is_classic:
            found |= {"ate_capsule": state.ate_capsule, "ghosts_eaten": state.ghosts_eaten}
        return found

    def state_with(self, like: MazeState, values: Mapping[str, Any]) -> MazeState:
        """Returns the state with these `variables`. Raises InputError for a figure that is not on the floor."""
        ghosts = []
        for number, ghost in enumerate(like.ghosts, 1):
            name = f"ghost{number}_"
            parts = {part: values[name + part] for part in ghost._fields if name + part in values}
            ghosts.append(ghost._replace(cell=(values[name + "row"], values[name + "column"]), **parts))
        cell = values["row"], values["column"]
        for place in (cell, *(ghost.cell for ghost in ghosts)):
            if place not in self.rules.maze.exits:
                raise InputError(f"the cell {place} is not on the maze's floor")
        pills = frozenset(pill for pill in self.start.pills if values["pill_{}_{}".format(*pill)])
        capsules = frozenset(one for one in self.start.capsules if values["capsule_{}_{}".format(*one)])
        is_caught = any(ghost.cell == cell and not ghost.timer for ghost in ghosts)
        outcome: Literal["win", "loss"] | None = "win" if not pills else "loss" if is_caught else None
        step = {name: values[name] for name in like._fields if name in values}
        return like._replace(pacman=cell, ghosts=tuple(ghosts), pills=pills, capsules=capsules, outcome=outcome, **step)

    def has_more_states_than(self, state: MazeState, budget: int) -> bool:
        """Whether it is quickly shown that so many states can follow one. False proves nothing.

        Along one path of Pac-Man's the ghosts move independently, so every combination of the places in which each
        can be, without having met him, is a state. Paths that eat a capsule are left out.
        """
        if any(ghost.timer for ghost in state.ghosts):
            return False
        waiting = [(state.pacman, state.pills, [{ghost} for ghost in state.ghosts])]
        seen, count = set(), 0
        while waiting and count <= budget:
            here, pills, ghosts = waiting.pop()
            for move, cell in self.rules.maze.exits[here].items():
                left = pills - {cell} if cell in pills else pills
                if (cell, move, left) in seen or cell in state.capsules or not left:
                    continue
                later = [self._moved_apart_from(cell, places) for places in ghosts]
                if all(later):
                    seen.add((cell, move, left))
                    count += math.prod(map(len, later))
                    waiting.append((cell, left, later))
        return count > budget

    def _moved_apart_from(self, pacman: Cell, places: set[Ghost]) -> set[Ghost]:
        options = (option for ghost in places if ghost.cell != pacman for option in self.rules.options(ghost))
        return {option for option in options if option.cell != pacman}
