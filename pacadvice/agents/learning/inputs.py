"""Which row of a network stands for which fact about a position."""

import numpy as np

from pacadvice.agents.kernels.board import Numbering
from pacadvice.agents.kernels.network import HIDDEN, TIMER_ROWS, Network
from pacadvice.files.errors import InputError
from pacadvice.game.game import Position

MAX_PAIRS = 160_000  # with more, only the nearest things are paired with Pac-Man's cell


def wire(numbers: Numbering, start: Position, width: int, kinds: tuple[str, ...] | None = None) -> Network:
    """A network of zeros for games that begin with `start`. `kinds` may put the same ghosts in another order."""
    board, state, cells = numbers.board, start.state, len(numbers.cells)
    if not len(board.distances):
        raise InputError(f"a maze of {cells:,} floor cells is too large to learn: the weights grow with its square")
    names = sorted(set(start.rules.kinds))
    moved = np.unique(board.options[board.counts > 0]).tolist()
    figures = sorted({*moved, *(numbers.figure(ghost.cell, None) for ghost in state.ghosts)})
    known = np.full(len(board.counts), -1, np.int32)
    known[figures] = np.arange(len(figures))
    by_cell = known.reshape(cells, 8)  # a heading that no move leads to counts as another on that cell
    known = np.where(by_cell < 0, by_cell.max(axis=1, keepdims=True), by_cell).ravel()

    sorts = len(names) + bool(state.capsules or any(ghost.timer for ghost in state.ghosts))
    ghost_rows = np.array(
        [known + len(figures) * max(0, min(sort, sorts - 1)) for sort in range(len(names) + 1)], np.int32
    )
    meals = sorted(numbers.cell_number[cell] for cell in state.pills | state.capsules)
    food_rows = np.full(cells, -1, np.int32)
    food_rows[meals] = sorts * len(figures) + np.arange(len(meals))

    places = np.array([figure >> 3 for figure in figures] * sorts + meals)
    away = board.distances[:, places]
    reach = np.searchsorted(np.cumsum(np.bincount(away.ravel())), MAX_PAIRS, "right")
    paired, singles = away < reach, len(places) + cells + TIMER_ROWS
    pair_rows = np.where(paired, singles + np.cumsum(paired).reshape(paired.shape) - 1, -1).astype(np.int32)
    weights = (
        np.zeros(shape, np.float32) for shape in ((singles + paired.sum(), width), (HIDDEN, width), (3, HIDDEN + 1))
    )
    order = np.array([names.index(kind) for kind in kinds or start.rules.kinds], np.int64)
    rows, hidden, heads = weights
    return Network(rows, hidden, heads, ghost_rows, food_rows, pair_rows, order, len(places))


def randomise(network: Network, seed: int) -> None:
    """The pairs stay at zero, so that one never met adds nothing."""
    rng, singles = np.random.default_rng(seed), network.first_cell_row + len(network.food_rows)
    width, meals = network.rows.shape[1], int((network.food_rows >= 0).sum())
    network.rows[:singles] = rng.normal(0, 0.1, (singles, width))
    network.rows[network.food_rows[network.food_rows >= 0]] *= min(1, (8 / meals) ** 0.5)
    network.hidden[:] = rng.normal(0, (2 / width) ** 0.5, network.hidden.shape)
    network.heads[:2] = rng.normal(0, HIDDEN**-0.5, (2, HIDDEN + 1)) * 0.3
    network.heads[0, HIDDEN] = -3  # a player that starts without hope prefers a quick end, and never sees a win
