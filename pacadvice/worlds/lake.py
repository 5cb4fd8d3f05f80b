"""Frozen lakes, on which a step may slip sideways."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from pacadvice.files.errors import InputError
from pacadvice.game.maze import Cell
from pacadvice.planning.mdp import TrustedMDP
from pacadvice.worlds.definition import Grid, ModelDefinition
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.spec import ModelSpec

STEPS = 1_000
DESCRIPTION = (
    "Reach the goal, and keep out of the holes. The ice is slippery: a step may slide sideways, unless a wall "
    "is in the way."
)

_PRIZE, _STEP_COST = 100.0, 1.0  # on the built-in lake, so that a risk can pay and the advice changes the way
_LABELS = {"O": "hole", "G": "goal"}
_OFFSETS = {"north": (-1, 0), "south": (1, 0), "east": (0, 1), "west": (0, -1)}
_INTENDED_WEIGHT = 10  # of the intended direction, against 1 for each open side
_SIZE, _WALLS, _HOLES = 10, 0.1, 0.1  # of a generated lake

# The shortest ways are risky, but one way is wholly safe, so the shield has much to forbid and always leaves a way.
_BUILT_IN = (
    "###############",
    "#S#OO...O.O..##",
    "#.#OO........##",
    "#............O#",
    "#.............#",
    "#...O.....O..G#",
    "###############",
)


class Lake(TrustedMDP[Cell, str]):
    """A lake drawn in the characters of a Grid, with S for the start. A state is a cell."""

    def __init__(self, rows: Sequence[str], prize: float = 1.0, step_cost: float = 0.0) -> None:
        self.rows, self._prize, self._step_cost = rows, prize, step_cost
        self.start = next((row, text.index("S")) for row, text in enumerate(rows) if "S" in text)

    def choices(self, state: Cell) -> list[tuple[str, list[tuple[float, Cell, float]]]]:
        if self._at(state) in "OG":
            return []
        beside = {way: (state[0] + down, state[1] + right) for way, (down, right) in _OFFSETS.items()}
        beside = {way: cell for way, cell in beside.items() if self._at(cell) != "#"}
        found = []
        for way, ahead in beside.items():
            sides = [cell for other, cell in beside.items() if abs(_OFFSETS[other][0]) != abs(_OFFSETS[way][0])]
            weights = [(_INTENDED_WEIGHT, ahead), *((1, cell) for cell in sides)]
            total = _INTENDED_WEIGHT + len(sides)
            found.append((way, [(weight / total, cell, self._reward(cell)) for weight, cell in weights]))
        return found

    def labels(self, state: Cell) -> list[str]:
        return [_LABELS[self._at(state)]] if self._at(state) in _LABELS else []

    def _reward(self, cell: Cell) -> float:
        return (self._prize if self._at(cell) == "G" else 0.0) - self._step_cost

    def _at(self, cell: Cell) -> str:
        return self.rows[cell[0]][cell[1]]


def load(spec: ModelSpec) -> ModelWorld:
    name, _, seed = spec.model.lower().partition(":")
    if spec.model_constants() or (seed and not seed.isdecimal()):
        raise InputError("a lake is `lake`, or `lake:N` for the one generated from seed N, and has no constants")
    if seed or name == "lakes":
        lake, description = generated(int(seed or 0)), DESCRIPTION
    else:
        lake = Lake(_BUILT_IN, _PRIZE, _STEP_COST)
        description = f"{DESCRIPTION} The goal is worth {_PRIZE:g}, and each step costs {_STEP_COST:g}."
    grid = Grid(lake.rows, lambda state: state)
    floor = {cell: cell for cell in grid.maze.floor}
    definition = ModelDefinition(
        spec.model,
        lake,
        [(1.0, lake.start)],
        STEPS,
        labels=("hole", "goal"),
        variables=_variables,
        state_with=lambda _, values: floor[values["row"], values["column"]],
        grid=grid,
        hazard="hole",
        description=description,
        window_states=1,
    )
    if name == "lakes":
        definition = replace(definition, name_for_seed=lambda seed: f"lake:{abs(seed)}")
    return ModelWorld(spec, definition)


def generated(seed: int) -> Lake:
    """Makes a random lake as in "Formally-Sharp DAgger for MCTS" (AAMAS 2023). It may be unwinnable."""
    rng, inside = Random(seed), range(1, _SIZE - 1)
    marks = {
        (row, column): "#" if rng.random() < _WALLS else "O" if rng.random() < _HOLES else "."
        for row in inside
        for column in inside
    }
    start, goal = rng.sample([cell for cell, mark in marks.items() if mark == "."], 2)
    marks |= {start: "S", goal: "G"}
    return Lake(["".join(marks.get((row, column), "#") for column in range(_SIZE)) for row in range(_SIZE)])


def _variables(state: Cell) -> dict[str, object]:
    return {"row": state[0], "column": state[1]}
