"""A model's states as observations, for a model that has none of its own."""

from collections.abc import Iterator
from numbers import Real
from typing import Any, Protocol

import numpy as np
from gymnasium import Space, spaces

from pacadvice.files.errors import InputError
from pacadvice.game.classic import SCARED_MOVES
from pacadvice.game.maze import MOVES, Cell, Heading
from pacadvice.search.decision import python_scalar
from pacadvice.worlds.maze_mdp import MazeState
from pacadvice.worlds.maze_model import MazeWorld
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.property_mdp import model_state

_LARGEST = float(np.finfo(np.float32).max)
_HEADINGS: dict[Heading, list[float]] = {move: [float(move == other) for other in MOVES] for move in MOVES}
_NO_HEADING = [0.0] * len(MOVES)
_PER_DIRECTION = 7  # numbers


class Observer(Protocol):
    """Turns states into the members of a space."""

    space: Space[Any]

    def observe(self, state: Any) -> Any: ...


def observer_for(world: ModelWorld) -> Observer:
    """Returns the observer of the model's variables if they are numbers, or else one that numbers its states."""
    if isinstance(world, MazeWorld):
        return MazeObserver(world)
    if ranges := world.definition.ranges:
        return VariableObserver(world, *zip(*ranges, strict=True))
    survey, variables = world.survey, world.definition.variables
    try:
        values = np.array([list(_numbers(variables(model_state(state)))) for state in survey.number])
    except ValueError:  # something is no number, or the states differ in length
        if survey.complete:
            return NumberObserver(world)
        cause = f"{world.name} is too large to number its states, and they are not all made of equally many numbers"
        raise InputError(f"{cause}, so they cannot be observed: use tuples of numbers, or `Shield` alone") from None
    if survey.complete and not world.checked.sampled and len(world.starts) == 1:
        return VariableObserver(world, values.min(axis=0), values.max(axis=0))
    return VariableObserver(world, [-_LARGEST] * values.shape[1], [_LARGEST] * values.shape[1])


class VariableObserver:
    """The values of the model's variables, in the order of `variables`."""

    def __init__(self, world: ModelWorld, low: Any, high: Any) -> None:
        self._world = world
        low, high = np.array(low, np.float32), np.array(high, np.float32)
        self.space: Space[Any] = spaces.Box(low, np.maximum(high, low + 1))  # Gymnasium warns of equal bounds

    def observe(self, state: Any) -> np.ndarray:
        definition = self._world.definition
        values = definition.variables(model_state(state))
        try:
            observation = np.fromiter(values.values() if definition.ranges else _numbers(values), np.float32)
            return observation.reshape(self.space.shape or ())
        except ValueError:
            raise InputError(f"the state {state!r:.60} is not made of as many numbers as the first states") from None


class NumberObserver:
    """The number of a state, in the order in which a breadth-first search finds them."""

    def __init__(self, world: ModelWorld) -> None:
        self._numbers = world.survey.number
        self.space: Space[Any] = spaces.Discrete(len(self._numbers))

    def observe(self, state: Any) -> int:
        if state not in self._numbers:  # the draws by which a sampled model was explored have missed it
            raise InputError(f"the rare state {state!r:.60} has no number: use tuples of numbers as states")
        return self._numbers[state]


def _numbers(value: Any) -> Iterator[float]:
    """Yields the numbers in nested dictionaries and tuples. Raises ValueError at anything else."""
    if isinstance(value, dict | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _numbers(part)
    elif isinstance(python_scalar(value), Real):
        yield float(value)
    else:
        raise ValueError(f"{value!r} is no number")


class MazeObserver:
    """Numbers from 0 to 1: what lies in each direction, from which a small network learns, and then the whole state.

    docs/library.md lists them. A *nearness* is 1 / (1 + the maze distance), and 0 if there is no such thing.
    """

    def __init__(self, world: MazeWorld) -> None:
        self._world, maze = world, world.maze
        self._numbers, self._rules = maze.numbers, maze.rules
        self._pills, self._capsules = sorted(maze.start.pills), sorted(maze.start.capsules)
        self._food: tuple[frozenset[Cell], frozenset[Cell]] | None = None  # for which the next three were computed
        self._pill_numbers: list[int] = []
        self._capsule_numbers: list[int] = []
        self._food_left: list[float] = []
        self.space: Space[Any] = spaces.Box(0.0, 1.0, self.observe(maze.start).shape, np.float32)

    def __reduce__(self) -> tuple[type["MazeObserver"], tuple[MazeWorld]]:
        return MazeObserver, (self._world,)

    def observe(self, state: Any) -> np.ndarray:
        state = model_state(state)
        self._note_food(state)
        values = [*self._directions(state), len(state.pills) / len(self._pills)]
        values += self._figure(state.pacman, state.heading)
        for ghost in state.ghosts:
            values += [*self._figure(ghost.cell, ghost.heading), min(1.0, ghost.timer / SCARED_MOVES), ghost.between]
        return np.array(values + self._food_left, np.float32)

    def _directions(self, state: MazeState) -> list[float]:
        cell_number, exits = self._numbers.cell_number, self._rules.maze.exits[state.pacman]
        hunting = [ghost for ghost in state.ghosts if not ghost.timer]
        ghosts = [cell_number[ghost.cell] for ghost in hunting]
        ghosts_next = [cell_number[option.cell] for ghost in hunting for option in self._rules.options(ghost)]
        scared = [cell_number[ghost.cell] for ghost in state.ghosts if ghost.timer]
        rows = {}
        for move, cell in exits.items():
            distances = self._numbers.distances_from(cell_number[cell]).data  # quicker to index than the array
            things = self._pill_numbers, ghosts, ghosts_next, scared, self._capsule_numbers
            rows[move] = [1 / (1 + min(map(distances.__getitem__, cells))) if cells else 0.0 for cells in things]
        nearest_pill = max((row[0] for row in rows.values()), default=0.0)
        values: list[float] = []
        for move in MOVES:
            values += [1.0, rows[move][0] == nearest_pill, *rows[move]] if move in rows else [0.0] * _PER_DIRECTION
        return values

    def _figure(self, cell: Cell, heading: Heading) -> list[float]:
        maze = self._rules.maze
        return [cell[0] / maze.height, cell[1] / maze.width, *_HEADINGS.get(heading, _NO_HEADING)]

    def _note_food(self, state: MazeState) -> None:
        if (state.pills, state.capsules) != self._food:
            self._food, cell_number = (state.pills, state.capsules), self._numbers.cell_number
            self._pill_numbers = [cell_number[cell] for cell in state.pills]
            self._capsule_numbers = [cell_number[cell] for cell in state.capsules]
            self._food_left = [float(cell in state.pills) for cell in self._pills]
            self._food_left += [float(cell in state.capsules) for cell in self._capsules]
