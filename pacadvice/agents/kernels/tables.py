"""The rules of one maze, and an advice, as tables for the kernels. The tables are filled by calling the rules.

Floor cells are numbered. A *pose* is a cell with a heading, packed as `cell << 3 | heading`. Under the paper's rules a
pose is the whole state of Pac-Man or of a ghost. A *ghost's number* adds what the classic rules need: whether the ghost
is between cells, its timer and its home. An *option* is one of the moves open to a ghost.
"""

import struct
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.game.classic import ClassicRules, classic_ghost
from pacadvice.game.ghosts import POLICIES, Ghost, shared_ghost
from pacadvice.game.maze import MOVES, STAY, Cell, Heading
from pacadvice.game.pills_left import PillsLeft
from pacadvice.game.rules import Rules, State

HEADINGS: tuple[Heading, ...] = (None, *MOVES, STAY)
SLOTS = 12  # a multiple of 1, 2, 3 and 4, so a uniformly drawn slot holds a uniformly drawn option
RANDOM = 0  # the kind of ghost that needs no table of odds
PILL, CAPSULE = 1, 2
POSE, BETWEEN, TIMER_SHIFT, HOME_SHIFT = (1 << 20) - 1, 1 << 20, 24, 32  # the parts of a ghost's number
LEFT_CELL, SNAPPED_POSE = range(2)
ENDED, GOING_ON = range(2)  # of a trace
FAR = 255

_HEADING_CODES = {heading: code for code, heading in enumerate(HEADINGS)}
_KINDS = list(POLICIES)
_MOST_CELLS_FOR_PAIRS = 700
_CONTACT_STEPS = 12


class RuleTables(NamedTuple):
    """The moves, odds and distances of one maze, under one set of rules and ghosts."""

    moves: np.ndarray  # [cell, slot]: Pac-Man's poses after each of his moves, repeated to fill the row
    move_counts: np.ndarray  # [cell]
    options: np.ndarray  # [pose, SLOTS]: a ghost's poses after each of its options, repeated likewise
    option_counts: np.ndarray  # [pose]
    coordinates: np.ndarray  # [cell, 2]: row and column
    option_sets: np.ndarray  # [pose]: the number of the set of directions open to a ghost
    odds: np.ndarray  # [kind, scared, option set, bearing, option]
    kinds: np.ndarray  # [ghost]: its index in POLICIES
    half_cells: np.ndarray  # [pose, LEFT_CELL or SNAPPED_POSE]: for a scared ghost that is half way to this pose
    distances: np.ndarray  # [cell, cell], up to FAR; empty for a huge maze
    first_contact: np.ndarray  # [pose, cell]: see `earliest_contact`; empty for a huge maze
    rows: int  # after this many rows, and columns, a tunnel wraps round
    columns: int
    classic: bool


class _GhostNumbers(dict[Ghost, int]):
    """Each ghost's number, computed when it is first asked for."""

    def __init__(self, cell_number: dict[Cell, int]) -> None:
        self._cell_number = cell_number

    def __missing__(self, ghost: Ghost) -> int:
        pose = self._cell_number[ghost.cell] << 3 | _HEADING_CODES[ghost.heading]
        home = self._cell_number[ghost.home] << 3 if ghost.home else 0
        between = BETWEEN if ghost.between else 0
        self[ghost] = number = home << HOME_SHIFT | ghost.timer << TIMER_SHIFT | between | pose
        return number


class MazeNumbering:
    """Translates between a game's states and the kernels' numbers, and holds the maze's `RuleTables`."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.cells = list(rules.maze.exits)
        self.cell_number = {cell: number for number, cell in enumerate(self.cells)}
        self.ghost_number = _GhostNumbers(self.cell_number)
        self.distances_from = lru_cache(_MOST_CELLS_FOR_PAIRS)(self._distances_from)
        self._neighbours = [[self.cell_number[to] for to in exits.values()] for exits in rules.maze.exits.values()]
        self._pack = struct.Struct(f"{1 + len(rules.kinds)}q").pack_into
        self.rule_tables = self._tabulate()

    def pose(self, cell: Cell, heading: Heading) -> int:
        return self.cell_number[cell] << 3 | _HEADING_CODES[heading]

    def food(self, state: State) -> np.ndarray:
        """[cell]: PILL, CAPSULE or 0."""
        food = np.zeros(len(self.cells), np.uint8)
        for kind, cells in ((PILL, state.pills), (CAPSULE, state.capsules)):
            food[[self.cell_number[cell] for cell in cells]] = kind
        return food

    def write_movers(self, state: State, buffer: memoryview) -> None:
        """Writes Pac-Man's pose and then the ghosts' numbers into an int64 buffer, faster than numpy would."""
        pacman = self.cell_number[state.pacman] << 3 | _HEADING_CODES[state.heading]
        self._pack(buffer, 0, pacman, *map(self.ghost_number.__getitem__, state.ghosts))

    def states(self, start: State, steps: list[list[int]]) -> list[State]:
        """The states of a path from `start`. Each step lists Pac-Man's pose and the options that the ghosts took."""
        path, rules = [start._replace(pills=cast(frozenset[Cell], PillsLeft(start.pills)))], self.rules
        for pacman, *numbers in steps:
            move = HEADINGS[pacman & 7]
            assert move
            state = rules.after_pacman(path[-1], move)
            if not state.outcome:
                offered = [{self.ghost_number[o]: o for o in rules.options(ghost)} for ghost in state.ghosts]
                state = rules.after_ghosts(state, tuple(map(dict.__getitem__, offered, numbers)))
            path.append(state)
        return path[1:]

    def _distances_from(self, start: int) -> np.ndarray:
        """[cell]: the maze distances, by breadth-first search. An unreachable cell gets the number of cells."""
        unreached = len(self.cells)
        distances, queue = [unreached] * unreached, [start]
        distances[start] = 0
        for cell in queue:
            for to in self._neighbours[cell]:
                if distances[to] == unreached:
                    distances[to] = distances[cell] + 1
                    queue.append(to)
        return np.array(distances, np.int32)

    def _tabulate(self) -> RuleTables:
        rules, size = self.rules, len(self.cells) << 3
        classic = isinstance(rules, ClassicRules)
        moves = [[self.pose(to, move) for move, to in exits.items()] for exits in rules.destinations.values()]
        slots = SLOTS * (5 if classic else 1)
        options, half_cells = np.zeros((size, SLOTS), np.uint32), np.zeros((size, 2), np.uint32)
        counts, option_sets = np.zeros(size, np.uint8), np.zeros(size, np.uint8)
        examples: dict[tuple[Heading, ...], tuple[int, Ghost]] = {}
        for ghost in (shared_ghost(cell, heading) for cell in self.cells for heading in (None, *MOVES)):
            pose, after = self.pose(*ghost), rules.options(ghost)
            options[pose] = [self.pose(*option[:2]) for option in after] * (SLOTS // len(after))
            counts[pose] = len(after)
            directions = tuple(option.heading for option in after)
            option_sets[pose], _ = examples.setdefault(directions, (len(examples), ghost))
            if isinstance(rules, ClassicRules) and not ghost.heading:
                for half in filter(lambda option: option.between, rules.options(classic_ghost(*ghost, None, 2))):
                    half_cells[self.pose(*half[:2])] = pose >> 3, self.pose(*rules.after_timer_ends(half)[:2])

        odds = np.zeros((len(_KINDS), 2, len(examples), 9, 4))
        for choice, ghost in examples.values():
            for kind, scared, bearing in np.ndindex(len(_KINDS), 2 if classic else 1, 9):
                pacman = ghost.cell[0] + bearing // 3 - 1, ghost.cell[1] + bearing % 3 - 1
                asked = classic_ghost(*ghost, None, 2) if scared else ghost
                row = list(rules.odds(_KINDS[kind], asked, pacman).values())
                odds[kind, scared, choice, bearing, : len(row)] = row
        return RuleTables(
            np.array([row * (slots // len(row)) if row else [0] * slots for row in moves], np.uint32),
            np.array([len(row) for row in moves], np.uint8),
            options,
            counts,
            np.array(self.cells, np.int64),
            option_sets,
            odds,
            np.array([_KINDS.index(kind) for kind in rules.kinds], np.uint8),
            half_cells,
            *self._pair_tables(options),
            *rules.maze.periods,
            classic,
        )

    def _pair_tables(self, options: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The tables `distances` and `first_contact`."""
        if len(self.cells) > _MOST_CELLS_FOR_PAIRS:
            return np.zeros((0, 0), np.uint8), np.zeros((0, 0), np.uint8)
        rows = np.array([self.distances_from(cell) for cell in range(len(self.cells))])
        distances = np.where(rows == len(rows), FAR, np.minimum(rows, FAR)).astype(np.uint8)
        nearest = np.repeat(distances, 8, axis=0)  # [pose, cell]: the least distance after `step` steps
        first_contact = np.full_like(nearest, _CONTACT_STEPS + 1)
        for step in range(1, _CONTACT_STEPS + 1):
            before, nearest = nearest, np.minimum.reduce([nearest[options[:, option]] for option in range(4)])
            first_contact[(np.minimum(before, nearest) <= step) & (first_contact > step)] = step
        return distances, first_contact


@lru_cache(maxsize=16)  # puzzles try a maze with each number of ghosts
def numbering(rules: Rules) -> MazeNumbering:
    return MazeNumbering(rules)


class AdviceTables(NamedTuple):
    """An advice's automaton, whose state is called its memory, and the bits that make up its letters."""

    successor: np.ndarray  # [memory, letter]: the next memory
    viable: np.ndarray  # [ENDED or GOING_ON, memory]: whether the advice holds, or whether it still can
    move_bits: np.ndarray  # [Pac-Man's new pose, his last heading]: the bits of the atoms about his move
    near_bits: np.ndarray  # [Pac-Man's cell, a ghost's row offset + reach, its column offset + reach]
    reach: int  # the largest k of a near(k), or -1
    lost: int  # the bits that a capture sets
    won: int  # this atom's bit, or 0 if it is not used; likewise the next four
    ate: int
    ate_capsule: int
    ate_ghost: int
    scared: int
    ends_only: bool  # whether `caught` and `won` are the only atoms used


@lru_cache(maxsize=16)
def advice_tables(advice: GameAdvice, numbers: MazeNumbering) -> AdviceTables:
    rules, alphabet, reach = numbers.rules, advice.alphabet, advice.alphabet.reach
    move_bits = np.zeros((len(numbers.rule_tables.option_counts), 8), np.uint8)
    for exits in rules.destinations.values() if alphabet.move_atoms else ():
        for move, to in exits.items():
            move_bits[numbers.pose(to, move), : len(HEADINGS)] = [alphabet.move_bits(to, move, h) for h in HEADINGS]
    near = np.zeros((len(numbers.cells), 2 * reach + 2, 2 * reach + 2), np.uint8)  # the last index: out of reach
    bits, (rows, columns) = [alphabet.near_bits(distance) for distance in range(reach + 1)], rules.maze.periods
    for number, here in enumerate(numbers.cells if alphabet.near else ()):
        for (row, column), distance in rules.maze.distances(here, reach).items():
            near[number, (row - here[0] + reach) % rows, (column - here[1] + reach) % columns] = bits[distance]
    return AdviceTables(
        np.array(advice.automaton.successor, np.uint16),
        np.array([advice.automaton.accepting, advice.automaton.alive], np.bool_),
        move_bits,
        near,
        reach if alphabet.near else -1,
        alphabet.lost,
        alphabet.won,
        alphabet.ate,
        alphabet.ate_capsule,
        alphabet.ate_ghost,
        alphabet.scared,
        alphabet.ends_only,
    )
