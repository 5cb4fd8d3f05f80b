"""What each kind of model supplies: the MDP, and how to show its states."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, Literal

from pacadvice.game.maze import Cell, Maze, Move, neighbour
from pacadvice.planning.mdp import MDP, SampledMDP
from pacadvice.worlds.property_mdp import model_state
from pacadvice.worlds.world import Board

Tile = Literal["floor", "wall", "hazard", "goal"]
Marker = Literal["item", "target"]

LONGEST_SIDE = 128  # of a grid
TILES: dict[str, Tile] = {".": "floor", "#": "wall", "O": "hazard", "G": "goal"}  # any other character is floor
HAZARD_WORDS = {"hole": "it falls into a hole", "crash": "a truck hits it"}  # for the built-in models' hazards

_DIRECTION_NAMES: dict[Move, tuple[str, ...]] = {
    "N": ("north", "up", "n"),
    "S": ("south", "down", "s"),
    "E": ("east", "right", "e"),
    "W": ("west", "left", "w"),
}
_DIRECTIONS = {name: direction for direction, names in _DIRECTION_NAMES.items() for name in names}


class Grid(Board):
    """A model's board: rows of the characters in TILES, and the player's cell in each state.

    `fences` are the cells with a wall on their east side. `markers` tells what else a state has on the board, and
    `figures` where its other moving figures are. An action that `directions` leaves out points where its name says.
    """

    def __init__(
        self,
        rows: Sequence[str],
        cell: Callable[[Any], Cell],
        fences: Collection[Cell] = (),
        markers: Callable[[Any], Mapping[Cell, Marker]] = lambda _: {},
        figures: Callable[[Any], Sequence[Cell]] = lambda _: (),
        directions: Mapping[str, Move] | None = None,
    ) -> None:
        self._figures, self._directions = figures, directions or {}
        self.headings: Sequence[Move] = ()  # of the other figures, if each always goes one way
        self.rows, self.fences, self._cell, self._markers = rows, fences, cell, markers
        cells = [(row, column) for row, text in enumerate(rows) for column in range(len(text))]
        self.maze = Maze(len(rows), len(rows[0]), frozenset(cell for cell in cells if self.tile(cell) != "wall"))

    def tile(self, cell: Cell) -> Tile:
        return TILES.get(self.rows[cell[0]][cell[1]], "floor")

    def cell(self, state: Any) -> Cell:
        return self._cell(model_state(state))

    def markers(self, state: Any) -> Mapping[Cell, Marker]:
        return self._markers(model_state(state))

    def direction(self, move: str) -> Move | None:
        return self._directions.get(move) or _DIRECTIONS.get(move.lower())

    def destination(self, cell: Cell, move: str) -> Cell | None:
        direction = self.direction(move)
        return neighbour(cell, direction) if direction else None

    def opponent_cells(self, state: Any) -> Sequence[Cell]:
        return self._figures(model_state(state))

    def item_cells(self, state: Any) -> Collection[Cell]:
        return self.markers(state).keys()


def state_fields(state: Any) -> Mapping[str, object]:
    """Returns the fields of a dataclass or a tuple, or else the state as one field."""
    if is_dataclass(state):
        return {part.name: getattr(state, part.name) for part in fields(state)}
    if isinstance(state, tuple):
        return dict(zip(getattr(state, "_fields", [f"[{index}]" for index in range(len(state))]), state, strict=True))
    return {"state": state}


def state_with_fields(like: Any, values: Mapping[str, Any]) -> Any:
    """Returns the state, of the same type as another, that has these `state_fields`."""
    if is_dataclass(like) and not isinstance(like, type):
        return replace(like, **values)
    if isinstance(like, tuple):
        return getattr(like, "_make", tuple)(values.values())
    return values["state"]


@dataclass(frozen=True, eq=False)
class ModelDefinition:
    """A model before any property is asked of it. Its actions are strings."""

    name: str
    mdp: MDP[Any, Any] | SampledMDP[Any, Any]
    starts: Sequence[tuple[float, Any]]  # each initial state, after its probability
    steps: int | None = None  # after which an episode is cut off
    labels: tuple[str, ...] | None = None  # all that there are, if that is known
    variables: Callable[[Any], Mapping[str, object]] = state_fields
    state_with: Callable[[Any, Mapping[str, Any]], Any] = state_with_fields  # takes any state, and all variables
    ranges: Sequence[tuple[int, int]] | None = None  # of the variables, if they are declared
    grid: Grid | None = None
    hazard: str | None = None  # the label of the states that lose; the window's default advice avoids them
    description: str = ""
    aim: str = ""  # the property in a few words, where it is the model's own
    window_states: int | None = None  # a smaller budget than usual, so that the window has a search to show
    digest: str = ""  # of the files that the model comes from
    is_external: bool = False  # made by other people's code, which may depend on more than those files
    name_for_seed: Callable[[int], str] | None = None  # where each seed is played in a model of its own
