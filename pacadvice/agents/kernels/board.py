"""The rules of one maze as tables.

Floor cells are numbered. A *figure* is a cell with a heading, `cell << 3 | heading`: all there is to know of
Pac-Man or of a ghost. Pac-Man has the moves of a ghost without a heading, whose figure is `cell << 3`.
"""

import struct
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.jit import inlined
from pacadvice.game.ghosts import POLICIES, Ghost, shared_ghost
from pacadvice.game.maze import MOVES, Heading
from pacadvice.game.rules import Rules, State

HEADINGS: tuple[Heading, ...] = (None, *MOVES)
SLOTS = 12  # a multiple of 1, 2, 3 and 4: a uniform slot is a uniform option
RANDOM = 0  # the kind of ghost that needs no table of odds

_HEADING_CODES = {heading: code for code, heading in enumerate(HEADINGS)}
_KINDS = list(POLICIES)


class Board(NamedTuple):
    options: np.ndarray  # [figure, SLOTS]: the figures it can become, repeated to fill the row
    counts: np.ndarray  # [figure]: how many those are
    places: np.ndarray  # [cell, 2]: row and column
    choices: np.ndarray  # [figure]: which set of moves is open to it
    odds: np.ndarray  # [kind, choice, bearing, option]
    kinds: np.ndarray  # [ghost]


class Numbering:
    """A maze's tables, and the way between their numbers and the game's states."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.cells = list(rules.maze.exits)
        self.cell_number = {cell: number for number, cell in enumerate(self.cells)}
        self.figure_number = {
            shared_ghost(cell, heading): number << 3 | code
            for number, cell in enumerate(self.cells)
            for code, heading in enumerate(HEADINGS)
        }
        self._pack = struct.Struct(f"{1 + len(rules.kinds)}q").pack_into
        self.board = self._tabulate()

    def write_figures(self, state: State, buffer: memoryview) -> None:
        """Pac-Man's and then the ghosts', at the start of an int64 array. Quicker than numpy's assignment."""
        pacman = self.cell_number[state.pacman] << 3 | _HEADING_CODES[state.heading]
        self._pack(buffer, 0, pacman, *map(self.figure_number.__getitem__, state.ghosts))

    def states(self, start: State, steps: list[list[int]]) -> list[State]:
        """The states of a path from `start`, given the figures after each step."""
        path = [start]
        for figures in steps:
            pacman, *ghosts = (Ghost(self.cells[figure >> 3], HEADINGS[figure & 7]) for figure in figures)
            assert pacman.heading
            half = self.rules.after_pacman(path[-1], pacman.heading)
            path.append(half if half.outcome else self.rules.after_ghosts(half, tuple(ghosts)))
        return path[1:]

    def _tabulate(self) -> Board:
        size = len(self.cells) << 3
        options = np.zeros((size, SLOTS), np.uint32)
        counts = np.zeros(size, np.uint8)
        choices = np.zeros(size, np.uint8)
        examples: dict[tuple[Heading, ...], tuple[int, Ghost]] = {}
        for ghost, figure in self.figure_number.items():
            after = self.rules.options(ghost)
            options[figure] = [self.figure_number[option] for option in after] * (SLOTS // len(after))
            counts[figure] = len(after)
            moves = tuple(option.heading for option in after)
            choices[figure] = examples.setdefault(moves, (len(examples), ghost))[0]

        odds = np.zeros((len(_KINDS), len(examples), 9, 4))
        for choice, ghost in examples.values():
            for kind, bearing in np.ndindex(len(_KINDS), 9):
                pacman = ghost.cell[0] + bearing // 3 - 1, ghost.cell[1] + bearing % 3 - 1
                row = list(self.rules.odds(_KINDS[kind], ghost, pacman).values())
                odds[kind, choice, bearing, : len(row)] = row

        places = np.array(self.cells, np.int16)
        kinds = np.array([_KINDS.index(kind) for kind in self.rules.kinds], np.uint8)
        return Board(options, counts, places, choices, odds, kinds)


@lru_cache(maxsize=4)
def numbering(rules: Rules) -> Numbering:
    return Numbering(rules)


class Pantry:
    """The pills of the states in one search, as arrays [cell]. Kernels put back what they eat."""

    def __init__(self, numbers: Numbering, root: State) -> None:
        self._numbers = numbers
        self._root = root.pills
        full = np.zeros(len(numbers.cells), np.uint8)
        full[[numbers.cell_number[pill] for pill in root.pills]] = 1
        self._arrays = {root.pills: full}

    def pills(self, state: State) -> np.ndarray:
        array = self._arrays.get(state.pills)
        if array is None:
            array = self._arrays[state.pills] = self._arrays[self._root].copy()
            for eaten in self._root - state.pills:
                array[self._numbers.cell_number[eaten]] = 0
        return array


@inlined
def bearing(board: Board, ghost: int, cell: int) -> int:
    """The last index but one of `Board.odds`, for a ghost's figure and Pac-Man's cell."""
    rows = board.places[cell, 0] - board.places[ghost >> 3, 0]
    columns = board.places[cell, 1] - board.places[ghost >> 3, 1]
    return 4 + 3 * (int(rows > 0) - int(rows < 0)) + int(columns > 0) - int(columns < 0)


@inlined
def manhattan(board: Board, a: int, b: int) -> int:
    return int(abs(board.places[a, 0] - board.places[b, 0]) + abs(board.places[a, 1] - board.places[b, 1]))
