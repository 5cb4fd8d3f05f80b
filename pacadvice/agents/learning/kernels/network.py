"""The learned value: a small network on sparse inputs, and its gradient descent.

The network reads the position after Pac-Man's move and before the ghosts'. Each active input is a row of weights. The
rows' sum goes through a hidden layer to two heads: the logit of the risk of losing, and the cost still to come, which
is the steps less the points for ghosts. The rows are updated at each position by RMSProp, with one rate for each row.
The dense weights are updated in batches by Adam.
"""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.steps import timer
from pacadvice.agents.kernels.tables import FAR, PILL, POSE, RuleTables
from pacadvice.native.jit import inlined, int64
from pacadvice.native.vectors import Vector, load, make_table, store

WIDTH, HIDDEN = 128, 32
BIASES, RISK_HEAD, COST_HEAD, HEAD_BIASES, DENSE_ROWS = range(WIDTH, WIDTH + 5)  # the last rows of `dense`
SUM, ACTIVE = range(2)
CELL, TIMER, NEAREST_PILL, PILL_COUNT = range(4)
GHOST_FEATURES, FOOD_FEATURES = 4, 2
COST_UNIT = 100.0
LEAK = 1 / 16
CEILING = 2.0  # the first layer's activation clips here, and then squares

_FOOD_SUM_SLOTS = 512  # the size of the cache `food_sums`
_ROW_RATE, _DENSE_RATE = 0.015, 0.001
_BATCH = 128  # positions for each update of the dense weights
_MOMENTUM, _DECAY = 0.9, 0.999


class Network(NamedTuple):
    """The weights, and the tables that say which rows a position activates (made by learning/inputs.py)."""

    rows: np.ndarray  # [row, WIDTH]: the first layer's weights; row 0 is zero, and stands for no input
    dense: np.ndarray  # [DENSE_ROWS, HIDDEN]
    pill_bias: np.ndarray  # [1]: points for each step nearer to a pill; it affects move selection only
    ghost_inputs: np.ndarray  # [ghost type, pose]: the second index of `ghost_rows`
    ghost_types: np.ndarray  # [ghost]: its kind; scared ghosts have the last type
    food_cells: np.ndarray  # [item]: the cells that may hold food
    ghost_rows: np.ndarray  # [Pac-Man's cell, ghost input, GHOST_FEATURES]
    food_rows: np.ndarray  # [Pac-Man's cell, item, FOOD_FEATURES]
    scalar_rows: np.ndarray  # [CELL, TIMER, NEAREST_PILL or PILL_COUNT, its value]
    rates: np.ndarray  # [row]: its relative learning rate


class NetworkBuffers(NamedTuple):
    """One thread's working space for evaluating a network."""

    food: np.ndarray  # [cell]
    keys: np.ndarray  # [cell]: Zobrist keys; a `food_hash` is their xor, and must change when the weights do
    active_rows: np.ndarray  # the rows of the current position
    layers: np.ndarray  # [SUM or ACTIVE, WIDTH]: the first layer before and after its activation
    units: np.ndarray  # [1, HIDDEN]: the hidden layer
    food_sums: np.ndarray  # [slot, WIDTH]: cached sums of the rows that do not depend on the ghosts
    food_sum_tags: np.ndarray  # [slot]


def make_network_buffers(network: Network) -> NetworkBuffers:
    cells = len(network.ghost_rows)
    active_rows = 4 + FOOD_FEATURES * len(network.food_cells) + (GHOST_FEATURES + 1) * len(network.ghost_types)
    return NetworkBuffers(
        np.zeros(cells, np.uint8),
        np.random.default_rng(0).integers(1 << 62, size=cells),
        np.zeros(active_rows, np.int32),
        make_table(2, WIDTH),
        make_table(1, HIDDEN),
        make_table(_FOOD_SUM_SLOTS, WIDTH),
        np.zeros(_FOOD_SUM_SLOTS, np.int64),
    )


@inlined
def nearest_pill(rules: RuleTables, network: Network, buffers: NetworkBuffers, cell: int) -> int:
    """The maze distance from `cell` to the nearest pill in `buffers.food`."""
    nearest = int64(FAR)
    for item in range(len(network.food_cells)):
        food_cell = network.food_cells[item]
        nearest = min(nearest, int64(rules.distances[cell, food_cell] if buffers.food[food_cell] == PILL else FAR))
    return int(nearest)


@inlined
def list_food_rows(rules: RuleTables, network: Network, buffers: NetworkBuffers, cell: int) -> int:
    """Lists in `buffers.active_rows` the rows that do not depend on the ghosts, and returns their number."""
    active_rows, count, pills = buffers.active_rows, int64(3), int64(0)
    for item in range(len(network.food_cells)):
        food = buffers.food[network.food_cells[item]]
        pills += food == PILL
        for feature in range(FOOD_FEATURES):
            active_rows[count] = row = network.food_rows[cell, item, feature]
            count += (food > 0) & (row > 0)
    active_rows[0] = network.scalar_rows[CELL, cell]
    active_rows[1] = network.scalar_rows[NEAREST_PILL, nearest_pill(rules, network, buffers, cell)]
    active_rows[2] = network.scalar_rows[PILL_COUNT, pills]
    return int(count)


@inlined
def list_ghost_rows(network: Network, buffers: NetworkBuffers, cell: int, ghosts: np.ndarray, count: int) -> int:
    """Lists the rows of `ghosts` [ghost] after the first `count` active rows, and returns the new number."""
    for index in range(len(ghosts)):
        left = timer(ghosts[index])
        ghost_input = network.ghost_inputs[-1 if left else network.ghost_types[index], ghosts[index] & POSE]
        for feature in range(GHOST_FEATURES):
            buffers.active_rows[count] = row = network.ghost_rows[cell, ghost_input, feature]
            count += row > 0
        buffers.active_rows[count] = network.scalar_rows[TIMER, left]
        count += left > 0
    return count


@inlined
def _add_active_rows(network: Network, buffers: NetworkBuffers, total: Vector, count: int) -> Vector:
    for index in range(count):
        total = total + load(network.rows, buffers.active_rows[index], WIDTH)
    return total


@inlined
def forward(
    rules: RuleTables, network: Network, buffers: NetworkBuffers, cell: int, ghosts: np.ndarray, food_hash: int
) -> tuple[float, float]:
    """The risk and the cost, with Pac-Man on `cell`, the numbers `ghosts` [ghost] and the food in `buffers.food`."""
    tag, dense = int64(food_hash ^ buffers.keys[cell] >> 1), network.dense
    slot = tag & (_FOOD_SUM_SLOTS - 1)
    if buffers.food_sum_tags[slot] != tag:
        buffers.food_sum_tags[slot], count = tag, list_food_rows(rules, network, buffers, cell)
        store(buffers.food_sums, slot, _add_active_rows(network, buffers, load(network.rows, 0, WIDTH), count))
    count = list_ghost_rows(network, buffers, cell, ghosts, int64(0))
    total = _add_active_rows(network, buffers, load(buffers.food_sums, slot, WIDTH), count)
    clipped = np.minimum(np.maximum(total, 0), CEILING)
    store(buffers.layers, SUM, total)
    store(buffers.layers, ACTIVE, clipped * clipped * 0.5 + total * LEAK)

    even = load(dense, BIASES, HIDDEN)
    odd = even * 0  # two sums, so that one need not wait for the other
    for index in range(0, WIDTH, 2):
        even = even + load(dense, index, HIDDEN) * buffers.layers[ACTIVE, index]
        odd = odd + load(dense, index + 1, HIDDEN) * buffers.layers[ACTIVE, index + 1]
    units = np.maximum(even + odd, (even + odd) * LEAK)
    store(buffers.units, 0, units)
    logit = dense[HEAD_BIASES, 0] + np.sum(units * load(dense, RISK_HEAD, HIDDEN))
    cost = dense[HEAD_BIASES, 1] + np.sum(units * load(dense, COST_HEAD, HIDDEN))
    return float(1 / (1 + np.exp(-min(max(logit, -30.0), 30.0)))), float(cost * COST_UNIT)


class OptimizerState(NamedTuple):
    """What one training thread keeps between its gradient steps."""

    cost_weight: float  # the weight of the cost's loss beside the risk's cross-entropy
    least_cost: float  # a floor for the targets: a player who picks the lowest estimate could drift below any bound
    positions: np.ndarray  # [1]: how many have been learned from
    row_squares: np.ndarray  # [row]: running means of the gradients' squares
    dense_gradient: np.ndarray  # [DENSE_ROWS, HIDDEN]: summed over this batch
    means: np.ndarray  # [DENSE_ROWS, HIDDEN]: Adam's first moments
    squares: np.ndarray  # [DENSE_ROWS, HIDDEN]: Adam's second moments
    transposed: np.ndarray  # [HIDDEN, WIDTH]: the hidden layer's weights, for the backward pass
    hidden_gradient: np.ndarray  # [1, HIDDEN]


def make_optimizer(network: Network, cost_weight: float, least_cost: float = 0.0) -> OptimizerState:
    dense_gradient, means, squares = (make_table(DENSE_ROWS, HIDDEN) for _ in range(3))
    positions, row_squares = np.zeros(1, np.int64), np.zeros(len(network.rows), np.float32)
    transposed, hidden_gradient = make_table(HIDDEN, WIDTH), make_table(1, HIDDEN)
    return OptimizerState(
        cost_weight, least_cost, positions, row_squares, dense_gradient, means, squares, transposed, hidden_gradient
    )


@inlined
def _add(table: np.ndarray, row: int, vector: Vector) -> None:
    store(table, row, load(table, row, HIDDEN) + vector)


@inlined
def backward(
    network: Network, buffers: NetworkBuffers, optimizer: OptimizerState, risk_error: float, cost_error: float
) -> Vector:
    """Call right after `forward`. Adds to the dense gradient, and returns the gradient [WIDTH] of the rows' sum."""
    dense, dense_gradient, units = network.dense, optimizer.dense_gradient, load(buffers.units, 0, HIDDEN)
    if optimizer.positions[0] % _BATCH == 0:
        for index in range(WIDTH):
            for unit in range(HIDDEN):
                optimizer.transposed[unit, index] = dense[index, unit]
    on_cost = optimizer.cost_weight * min(max(cost_error / COST_UNIT, -1.0), 1.0)  # Huber's loss
    dense_gradient[HEAD_BIASES, 0] += risk_error
    dense_gradient[HEAD_BIASES, 1] += on_cost
    _add(dense_gradient, RISK_HEAD, units * risk_error)
    _add(dense_gradient, COST_HEAD, units * on_cost)
    hidden_gradient = load(dense, RISK_HEAD, HIDDEN) * risk_error + load(dense, COST_HEAD, HIDDEN) * on_cost
    hidden_gradient = hidden_gradient * np.maximum(units > 0, LEAK)
    store(optimizer.hidden_gradient, 0, hidden_gradient)
    _add(dense_gradient, BIASES, hidden_gradient)
    for index in range(WIDTH):
        _add(dense_gradient, index, hidden_gradient * buffers.layers[ACTIVE, index])

    total = load(buffers.layers, SUM, WIDTH)
    gradient = total * 0
    for unit in range(HIDDEN):
        gradient = gradient + load(optimizer.transposed, unit, WIDTH) * optimizer.hidden_gradient[0, unit]
    return gradient * (np.maximum(total, 0) - total * (total > CEILING) + LEAK)


@inlined
def update_weights(
    rules: RuleTables,
    network: Network,
    buffers: NetworkBuffers,
    optimizer: OptimizerState,
    cell: int,
    ghosts: np.ndarray,
    gradient: Vector,
    rate: float,
) -> None:
    """Updates the position's rows, and after each batch the dense weights. `rate` scales the learning rates."""
    square = (1 - _DECAY) * np.sum(gradient * gradient)
    for index in range(list_ghost_rows(network, buffers, cell, ghosts, list_food_rows(rules, network, buffers, cell))):
        row = buffers.active_rows[index]
        optimizer.row_squares[row] = mean_square = _DECAY * optimizer.row_squares[row] + square
        step = rate * _ROW_RATE * network.rates[row] / np.sqrt(mean_square + 1e-4)
        store(network.rows, row, load(network.rows, row, WIDTH) - gradient * step)
    optimizer.positions[0] += 1
    if optimizer.positions[0] % _BATCH == 0:
        bias_correction = np.sqrt(1 - _DECAY ** (optimizer.positions[0] / _BATCH))
        _step_dense(network.dense, optimizer, rate * _DENSE_RATE * bias_correction)


@inlined
def _step_dense(dense: np.ndarray, optimizer: OptimizerState, step: float) -> None:
    for row in range(DENSE_ROWS):
        gradient = load(optimizer.dense_gradient, row, HIDDEN)
        mean = load(optimizer.means, row, HIDDEN) * _MOMENTUM + gradient * (1 - _MOMENTUM)
        square = load(optimizer.squares, row, HIDDEN) * _DECAY + gradient * gradient * (1 - _DECAY)
        store(optimizer.dense_gradient, row, gradient * 0)
        store(optimizer.means, row, mean)
        store(optimizer.squares, row, square)
        store(dense, row, load(dense, row, HIDDEN) - mean * step / (np.sqrt(square) + 1e-6))
