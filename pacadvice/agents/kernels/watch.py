"""An advice as tables."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.board import Board, Numbering
from pacadvice.agents.kernels.jit import inlined
from pacadvice.agents.symbolic.atoms import GameAdvice


class Watch(NamedTuple):
    successor: np.ndarray  # [memory, letter]
    viable: np.ndarray  # [steps left, memory]; row 0 tells whether a trace may end
    strides: np.ndarray  # [Pac-Man's new figure, his last heading]: the bits of those atoms
    near: np.ndarray  # [Pac-Man's cell, a ghost's rows and columns from it, plus reach]: the bits of those atoms
    reach: int  # the largest k of a near(k), or -1
    caught: int  # this atom's bit, or 0
    won: int
    ate: int


@lru_cache(maxsize=16)
def tabulate(game_advice: GameAdvice, numbers: Numbering) -> Watch:
    advice, alphabet = game_advice
    strides = np.zeros((len(numbers.board.counts), 8), np.uint8)
    if alphabet.strides:
        for (cell, previous), figure in numbers.figure_number.items():
            for move, to in numbers.rules.maze.exits[cell].items():
                after = numbers.figure_number[to, move]  # type: ignore[index]
                strides[after, figure & 7] = alphabet.stride_bits(to, move, previous)
    reach = alphabet.reach
    near = np.zeros((len(numbers.cells), 2 * reach + 1, 2 * reach + 1), np.uint8)
    bits = [alphabet.near_bits(distance) for distance in range(reach + 1)]
    for number, here in enumerate(numbers.cells if alphabet.near else ()):
        for (row, column), distance in numbers.rules.maze.distances(here, reach).items():
            near[number, row - here[0] + reach, column - here[1] + reach] = bits[distance]
    return Watch(
        np.array(advice.automaton.successor, np.uint8),
        np.array(advice.viable, np.bool_),
        strides,
        near,
        reach if alphabet.near else -1,
        alphabet.caught,
        alphabet.won,
        alphabet.ate,
    )


@inlined
def near_bits(board: Board, watch: Watch, ghost: int, cell: int) -> int:
    """What one ghost's figure adds to the letter."""
    rows = board.places[ghost >> 3, 0] - board.places[cell, 0]
    columns = board.places[ghost >> 3, 1] - board.places[cell, 1]
    if abs(rows) + abs(columns) > watch.reach:
        return 0
    return int(watch.near[cell, rows + watch.reach, columns + watch.reach])
