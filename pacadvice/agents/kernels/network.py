"""The learned value: a small network on sparse inputs, read after Pac-Man's move and before the ghosts'.

Each input is a row of weights. Their sum goes through a leaky ReLU and a hidden layer to two heads: the logit of the
risk of losing, and the cost still to come, which is the steps less the points for ghosts.
"""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.board import FIGURE
from pacadvice.agents.kernels.ghosts import timer
from pacadvice.agents.kernels.jit import inlined, int64, vectorised

HIDDEN = 32
COST_UNIT = 100.0
TIMER_ROWS = 11  # one for every four moves
SHARES = 512  # sums of the food's rows that are remembered

DENSE_SHARE = 0.003  # of the rate, for the weights that every position shares; at much more they diverge

_LEAK = np.float32(1 / 16)
_ONE = np.float32(1)
_SUM, _ACTIVE, _GRADIENT = range(3)


class Network(NamedTuple):
    rows: np.ndarray  # [row, width]
    hidden: np.ndarray  # [HIDDEN, width]
    heads: np.ndarray  # [risk, cost or the hidden layer's bias, HIDDEN + 1]; a head's last weight is its bias
    ghost_rows: np.ndarray  # [sort, figure]: the row of a ghost alone; the last sort is the scared
    food_rows: np.ndarray  # [cell]: the row of what is to be eaten there
    pair_rows: np.ndarray  # [Pac-Man's cell, one of those rows]: the row of the two together, or -1
    sorts: np.ndarray  # [ghost]
    first_cell_row: int  # after those of Pac-Man's cells come the timers'


class Scratch(NamedTuple):
    food: np.ndarray  # [cell]
    menu: np.ndarray  # the cells that may hold food
    layers: np.ndarray  # [the sum, its activation or its gradient, width]
    units: np.ndarray  # [HIDDEN]
    shares: np.ndarray  # [slot, width]
    tags: np.ndarray  # [slot]


def make_scratch(network: Network) -> Scratch:
    width = network.rows.shape[1]
    layers, units, shares = (np.zeros(shape, np.float32) for shape in ((3, width), HIDDEN, (SHARES, width)))
    food, menu = np.zeros(len(network.food_rows), np.uint8), np.flatnonzero(network.food_rows >= 0)
    return Scratch(food, menu, layers, units, shares, np.zeros(SHARES, np.int64))


@vectorised
def _add(total: np.ndarray, row: np.ndarray) -> None:
    for index in range(len(total)):
        total[index] += row[index]


@vectorised
def _add_times(total: np.ndarray, row: np.ndarray, factor: np.float32) -> None:
    for index in range(len(total)):
        total[index] += factor * row[index]


@inlined
def _gather(network: Network, total: np.ndarray, row: int, cell: int) -> None:
    _add(total, network.rows[row])
    if network.pair_rows[cell, row] >= 0:
        _add(total, network.rows[network.pair_rows[cell, row]])


@inlined
def _scatter(network: Network, gradient: np.ndarray, row: int, cell: int, rate: np.float32) -> None:
    _add_times(network.rows[row], gradient, -rate)
    if network.pair_rows[cell, row] >= 0:
        _add_times(network.rows[network.pair_rows[cell, row]], gradient, -rate)


@inlined
def _ghost_row(network: Network, index: int, ghost: int) -> int:
    return int(
        network.ghost_rows[len(network.ghost_rows) - 1 if timer(ghost) else network.sorts[index], ghost & FIGURE]
    )


@inlined
def _timer_row(network: Network, ghost: int) -> int:
    return int(network.first_cell_row + len(network.food_rows) + timer(ghost) // 4)


@vectorised
def _dense(network: Network, scratch: Scratch) -> tuple[float, float]:
    total, active, units, heads = scratch.layers[_SUM], scratch.layers[_ACTIVE], scratch.units, network.heads
    for index in range(len(total)):
        active[index] = max(total[index], _LEAK * total[index])
    for unit in range(0, HIDDEN, 4):  # four at a time share the loads
        w0, w1, w2, w3 = (
            network.hidden[unit],
            network.hidden[unit + 1],
            network.hidden[unit + 2],
            network.hidden[unit + 3],
        )
        a = b = c = d = np.float32(0)
        for index in range(len(active)):
            x = active[index]
            a, b, c, d = a + w0[index] * x, b + w1[index] * x, c + w2[index] * x, d + w3[index] * x
        units[unit], units[unit + 1], units[unit + 2], units[unit + 3] = a, b, c, d
    logit, cost = heads[0, HIDDEN], heads[1, HIDDEN]
    for unit in range(HIDDEN):
        biased = units[unit] + heads[2, unit]
        units[unit] = out = max(biased, _LEAK * biased)
        logit, cost = logit + heads[0, unit] * out, cost + heads[1, unit] * out
    return float(1 / (1 + np.exp(-min(max(logit, -30.0), 30.0)))), float(cost * COST_UNIT)


@inlined
def forward(network: Network, scratch: Scratch, cell: int, ghosts: np.ndarray, larder: int) -> tuple[float, float]:
    """The risk and the cost. `larder` is a hash of the food, which must change when the weights do."""
    tag = int64(larder + cell * 0x2545F491)
    slot, total = (tag ^ tag >> 29) & (SHARES - 1), scratch.layers[_SUM]
    share = scratch.shares[slot]
    if scratch.tags[slot] != tag:
        scratch.tags[slot] = tag
        for index in range(len(share)):
            share[index] = network.rows[network.first_cell_row + cell, index]
        for meal in scratch.menu:
            if scratch.food[meal]:
                _gather(network, share, network.food_rows[meal], cell)
    for index in range(len(total)):
        total[index] = share[index]
    for index in range(len(ghosts)):
        _gather(network, total, _ghost_row(network, index, ghosts[index]), cell)
        if timer(ghosts[index]):
            _add(total, network.rows[_timer_row(network, ghosts[index])])
    return _dense(network, scratch)


@inlined
def backward(
    network: Network, scratch: Scratch, cell: int, ghosts: np.ndarray, risk_error: float, cost_error: float, rate: float
) -> None:
    """A step of gradient descent, right after `forward`: on cross-entropy and half the cost's squared error."""
    total, active, gradient = scratch.layers[_SUM], scratch.layers[_ACTIVE], scratch.layers[_GRADIENT]
    heads, step = network.heads, np.float32(rate * DENSE_SHARE)
    on_risk, on_cost = np.float32(risk_error), np.float32(min(max(cost_error / COST_UNIT, -1.0), 1.0))
    for index in range(len(gradient)):
        gradient[index] = 0
    for unit in range(HIDDEN):
        out = scratch.units[unit]
        pull = (on_risk * heads[0, unit] + on_cost * heads[1, unit]) * (_ONE if out > 0 else _LEAK)
        _add_times(gradient, network.hidden[unit], pull)
        _add_times(network.hidden[unit], active, -step * pull)
        heads[0, unit] -= step * on_risk * out
        heads[1, unit] -= step * on_cost * out
        heads[2, unit] -= step * pull
    heads[0, HIDDEN] -= step * on_risk
    heads[1, HIDDEN] -= step * on_cost
    for index in range(len(gradient)):
        gradient[index] *= _ONE if total[index] > 0 else _LEAK

    step = np.float32(rate)
    _add_times(network.rows[network.first_cell_row + cell], gradient, -step)
    for index in range(len(ghosts)):
        _scatter(network, gradient, _ghost_row(network, index, ghosts[index]), cell, step)
        if timer(ghosts[index]):
            _add_times(network.rows[_timer_row(network, ghosts[index])], gradient, -step)
    share = np.float32(rate * min(1.0, 32 / len(scratch.menu)))  # many rows that move together must each move less
    for meal in scratch.menu:
        if scratch.food[meal]:
            _scatter(network, gradient, network.food_rows[meal], cell, share)
