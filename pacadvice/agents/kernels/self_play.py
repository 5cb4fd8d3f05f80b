"""Games played by the network alone: to learn from, or to see how good it is."""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.attractor import scramble
from pacadvice.agents.kernels.board import PILL, Board
from pacadvice.agents.kernels.jit import inlined, int64, kernel
from pacadvice.agents.kernels.lookahead import (
    BEST,
    COUNTS,
    DIALS,
    GHOSTS,
    HALVES,
    Plies,
    arrive,
    list_replies,
    look_ahead,
    reply,
)
from pacadvice.agents.kernels.network import Network, Scratch, backward, forward
from pacadvice.game.rules import GHOST_REWARD, LOSS_REWARD, PILL_REWARD, STEP_REWARD, WIN_REWARD

BINS = 20

_ALSO_LEARNS_AT_RANDOM = 1 / 5
_PLAYS_AT_RANDOM = 1 / 30
_MOST_COST = 1000.0  # an early player may never finish, and its cost would grow without end
_GOLDEN = 0x1E3779B97F4A7C15


class Table(NamedTuple):
    """The game that is played, and the state of its player."""

    ghosts: np.ndarray
    food: np.ndarray
    pacman: int
    max_steps: int
    counter: np.ndarray  # [1]: of the random numbers
    calls: np.ndarray  # [3, BINS]: by estimated chance, the positions of this game, of all, and of those won


@inlined
def _fresh(table: Table) -> int:
    table.counter[0] += _GOLDEN
    return scramble(scramble(table.counter[0]))


@inlined
def _uniform(table: Table) -> float:
    return float((_fresh(table) >> 8 & (1 << 52) - 1) / (1 << 52))


@inlined
def _learn(
    board: Board,
    network: Network,
    scratch: Scratch,
    plies: Plies,
    start: int,
    pills: int,
    larder: int,
    move: int,
    rate: float,
) -> None:
    """Towards one exact step of expectimax on the network itself."""
    cell = int64(board.walks[start, move] >> 3)
    here, food = plies.numbers[0], scratch.food[cell]
    caught, eaten = arrive(board, here, cell, food)
    if caught or (food == PILL and pills == 1):
        return
    aim_risk, aim_cost, _ = look_ahead(board, network, scratch, plies, int64(0), start, pills, larder, int64(1), move)
    scratch.food[cell] = 0
    risk, cost = forward(network, scratch, cell, here[HALVES], int64(larder ^ scramble(cell + 1) if food else larder))
    backward(
        network,
        scratch,
        cell,
        here[HALVES],
        risk - aim_risk,
        cost - min(aim_cost - 1 + GHOST_REWARD * eaten, _MOST_COST),
        rate,
    )
    scratch.food[cell] = food


@inlined
def _deal(scratch: Scratch, plies: Plies, table: Table, share: float) -> int:
    """A start with about a share of the food. Returns the number of pills."""
    pills = 0
    while not pills:
        for cell in scratch.menu:
            scratch.food[cell] = table.food[cell] * (_uniform(table) <= share)
            pills += scratch.food[cell] == PILL
    for index in range(len(table.ghosts)):
        plies.numbers[0, GHOSTS, index] = table.ghosts[index]
    return pills


@kernel
def self_play(
    board: Board,
    network: Network,
    scratch: Scratch,
    plies: Plies,
    table: Table,
    steps: int,
    games: int,
    rate: float,
    depth: int,
) -> tuple[int, int, int, float]:
    """Whole games, until there are so many or have been so many steps. At a `rate` above 0 it learns as it goes.

    Returns the steps, the games, the wins and the sum of the scores.
    """
    here, taken, played, wins, points = plies.numbers[0], 0, 0, 0, 0.0
    while taken < steps and played < games:
        pills = _deal(scratch, plies, table, 0.02 + _uniform(table) ** 2 if rate and _uniform(table) < 0.5 else 1.0)
        cell, caught, step = int64(table.pacman), False, 0
        while pills and not caught and step < table.max_steps:
            larder, other = _fresh(table), int64(_uniform(table) * board.ways[cell])
            risk, _, move = look_ahead(board, network, scratch, plies, int64(0), cell, pills, larder, depth, BEST)
            table.calls[0, min(BINS - 1, int((1 - risk) * BINS))] += 1
            if rate:
                luck = _uniform(table)
                for turn in range(2 if luck < _ALSO_LEARNS_AT_RANDOM and other != move else 1):
                    larder = _fresh(table) if turn else larder
                    _learn(board, network, scratch, plies, cell, pills, larder, other if turn else move, rate)
                move = other if luck < _PLAYS_AT_RANDOM else move
            cell, step = int64(board.walks[cell, move] >> 3), step + 1
            food, scratch.food[cell] = scratch.food[cell], 0
            caught, eaten = arrive(board, here, cell, food)
            pills -= food == PILL
            if pills and not caught:
                caught, more = _draw_reply(board, plies, table, cell)
                eaten += more
            points += STEP_REWARD + PILL_REWARD * (food == PILL) + GHOST_REWARD * eaten
        points += WIN_REWARD if not pills else LOSS_REWARD * caught
        taken, played, wins = taken + step, played + 1, wins + (not pills)
        for place in range(BINS):
            table.calls[1, place] += table.calls[0, place]
            table.calls[2, place] += table.calls[0, place] * (not pills)
            table.calls[0, place] = 0
    return taken, played, wins, points


@inlined
def _draw_reply(board: Board, plies: Plies, table: Table, cell: int) -> tuple[bool, int]:
    here, odds = plies.numbers[0], plies.odds[0]
    list_replies(board, here, odds, cell)
    for index in range(here.shape[1]):
        left = _uniform(table) - odds[0, index]
        while left >= 0 and here[DIALS, index] + 1 < here[COUNTS, index]:
            here[DIALS, index] += 1
            left -= odds[here[DIALS, index], index]
    _, caught, eaten = reply(board, here, odds, here[GHOSTS], cell)
    return caught, eaten
