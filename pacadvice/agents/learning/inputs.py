"""Builds a network's inputs: which row of weights stands for which feature of a position.

A ghost or a pill has several features, from the exact to the coarse. Positions that agree in a feature share its row,
so what is learned in one holds in the others. In a symmetric maze, positions are mirrored to put Pac-Man on the left.
"""

import numpy as np

from pacadvice.agents.kernels.tables import FAR, HEADINGS, MazeNumbering, RuleTables
from pacadvice.agents.learning.kernels.network import (
    BIASES,
    CELL,
    COST_HEAD,
    DENSE_ROWS,
    HEAD_BIASES,
    HIDDEN,
    RISK_HEAD,
    WIDTH,
    Network,
)
from pacadvice.files.errors import InputError
from pacadvice.game.classic import SCARED_MOVES
from pacadvice.game.game import Position
from pacadvice.native.vectors import make_table

_MAX_PAIRS = 60_000  # for ghosts, and again for food; with more, only the nearest are paired with Pac-Man's cell
_CLOSE = 15  # the greatest distance that the coarse features tell apart
_MIRRORED = np.array([HEADINGS.index({"E": "W", "W": "E"}.get(heading or "", heading)) for heading in HEADINGS])


class _RowAllocator:
    """Numbers the rows of the first layer, and records each row's learning rate."""

    def __init__(self) -> None:
        self.rates = [0.0]

    def feature(self, rate: float, *parts: np.ndarray, where: np.ndarray | bool = True) -> np.ndarray:
        """Allocates a row for each combination of `parts`. Returns each entry's row, or 0 outside `where`."""
        *parts, where = np.broadcast_arrays(*parts, where)  # type: ignore[assignment]
        keys = np.ravel_multi_index([part[where] for part in parts], [int(part.max(initial=0)) + 1 for part in parts])
        distinct, numbers = np.unique(keys, return_inverse=True)
        rows = np.zeros(np.shape(where), np.int32)
        rows[where] = len(self.rates) + numbers
        self.rates += [rate] * len(distinct)
        return rows


def build_network(numbers: MazeNumbering, start: Position, kinds: tuple[str, ...] | None = None) -> Network:
    """A network of zeros for games that begin with `start`. `kinds` may list the same ghosts in another order."""
    rule_tables, state, cells = numbers.rule_tables, start.state, np.arange(len(numbers.cells))
    if not len(rule_tables.distances):
        raise InputError(f"a maze of {len(cells):,} floor cells is too large to learn: its tables grow with its square")
    names, (poses, pose_indices) = sorted(set(start.rules.kinds)), _ghost_poses(numbers, start)
    can_scare = state.capsules or any(ghost.timer for ghost in state.ghosts)
    type_count = len(names) + 1 if can_scare else len(names)
    ghost_inputs = [pose_indices + len(poses) * max(0, min(index, type_count - 1)) for index in range(len(names) + 1)]
    food_cells = np.array(sorted(numbers.cell_number[cell] for cell in state.pills | state.capsules))

    rows, mirror = _RowAllocator(), _mirror(numbers)
    flipped = (rule_tables.coordinates[mirror, 1] < rule_tables.coordinates[:, 1])[:, None]
    pacman = np.where(flipped, mirror[:, None], cells[:, None])
    pose = np.tile(np.where(flipped, mirror[poses >> 3] << 3 | _MIRRORED[poses & 7], poses), type_count)
    ghost_type = np.repeat(np.arange(type_count), len(poses))
    distance, contact = rule_tables.distances[pacman, pose >> 3], rule_tables.first_contact[pose, pacman]
    moves = _moves_towards(rule_tables, pacman, pose >> 3)
    scared, approaching = ghost_type == len(names), contact <= (distance + 1) // 2
    ghost_rows = [
        rows.feature(0.4, ghost_type, pose),
        rows.feature(1.0, pacman, ghost_type, pose, where=_nearest(distance, flipped)),
        rows.feature(0.7, pacman, scared, moves, contact, approaching, where=distance < _CLOSE - 1),
        rows.feature(0.2, ghost_type, distance, contact, where=distance <= _CLOSE),
    ]
    food = np.where(flipped, mirror[food_cells], food_cells)
    rate = min(0.4, 10 / len(food_cells))  # many rows change together, so each by less
    food_rows = [
        rows.feature(0.4 * rate, food),
        rows.feature(rate, pacman, food, where=_nearest(rule_tables.distances[pacman, food], flipped)),
    ]
    values = np.arange(max(len(cells), FAR) + 1)
    scalar_rows = [
        rows.feature(0.4, np.resize(pacman, len(values))),
        rows.feature(0.4, np.minimum(values, SCARED_MOVES) // 4),
        rows.feature(0.2, np.minimum(values, 63)),
        rows.feature(0.2, np.minimum(values, len(food_cells))),
    ]
    return Network(
        make_table(len(rows.rates), WIDTH),
        make_table(DENSE_ROWS, HIDDEN),
        np.zeros(1, np.float32),
        np.array(ghost_inputs, np.int32),
        np.array([names.index(kind) for kind in kinds or start.rules.kinds], np.int64),
        food_cells.astype(np.uint32),
        np.stack(ghost_rows, axis=-1),
        np.stack(food_rows, axis=-1),
        np.stack(scalar_rows),
        np.array(rows.rates, np.float32),
    )


def _ghost_poses(numbers: MazeNumbering, start: Position) -> tuple[np.ndarray, np.ndarray]:
    """The poses that a ghost can have, and for every pose its index among those."""
    rule_tables = numbers.rule_tables
    moved = np.unique(rule_tables.options[rule_tables.option_counts > 0]).tolist()
    poses = np.array(sorted({*moved, *(numbers.pose(ghost.cell, None) for ghost in start.state.ghosts)}))
    indices = np.full((len(numbers.cells), 8), -1)
    indices.flat[poses] = np.arange(len(poses))
    # A heading that no move leads to counts as another on that cell.
    return poses, np.where(indices < 0, indices.max(axis=1, keepdims=True).clip(0), indices).ravel()


def _mirror(numbers: MazeNumbering) -> np.ndarray:
    """[cell]: its mirror image from left to right, or the cell itself if the maze is not symmetric."""
    columns = numbers.rule_tables.coordinates[:, 1]
    images = [numbers.cell_number.get((row, columns.min() + columns.max() - column)) for row, column in numbers.cells]
    return np.arange(len(images)) if None in images else np.array(images)


def _moves_towards(rule_tables: RuleTables, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """For each pair of cells, a bit for each move from the start that leads nearer to the end."""
    distance, moves = rule_tables.distances[starts, ends], np.zeros(ends.shape, np.uint8)
    for move in range(int(rule_tables.move_counts.max())):
        moves |= (rule_tables.distances[rule_tables.moves[starts, move] >> 3, ends] < distance).astype(np.uint8) << move
    return moves


def _nearest(distance: np.ndarray, flipped: np.ndarray) -> np.ndarray:
    """A mask of the pairs that are close enough together for there to be at most _MAX_PAIRS of them."""
    counts = np.bincount(distance[~flipped[:, 0]].ravel())
    return distance < np.searchsorted(np.cumsum(counts), _MAX_PAIRS, "right")


def initialise_weights(network: Network, seed: int) -> None:
    """Randomises the dense weights and each input's first feature. Other rows stay zero until they are trained."""
    rng = np.random.default_rng(seed)
    firsts = (network.scalar_rows[CELL], network.ghost_rows[..., 0], network.food_rows[..., 0])
    for rows, spread in zip(map(np.unique, firsts), (1, 1, min(1, (8 / len(network.food_cells)) ** 0.5)), strict=True):
        network.rows[rows] = rng.normal(0, 0.1 * spread, (len(rows), WIDTH))
    network.dense[:BIASES] = rng.normal(0, (2 / WIDTH) ** 0.5, (WIDTH, HIDDEN))
    network.dense[[RISK_HEAD, COST_HEAD]] = rng.normal(0, 0.3 * HIDDEN**-0.5, (2, HIDDEN))
    network.dense[HEAD_BIASES, 0] = -3  # a low first risk: expecting to lose, it would end games fast and never win
