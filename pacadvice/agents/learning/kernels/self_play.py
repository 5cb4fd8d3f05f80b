"""Games played by the network alone, to train it or to assess it."""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.steps import hash64
from pacadvice.agents.kernels.tables import PILL, RuleTables
from pacadvice.agents.learning.kernels.lookahead import (
    BEFORE_REPLY,
    BEST,
    CHOSEN,
    COUNTS,
    GHOSTS,
    LookaheadBuffers,
    apply_pacman_move,
    apply_reply,
    list_replies,
    look_ahead,
)
from pacadvice.agents.learning.kernels.network import (
    Network,
    NetworkBuffers,
    OptimizerState,
    backward,
    forward,
    update_weights,
)
from pacadvice.game.rules import GHOST_REWARD, LOSS_REWARD, PILL_REWARD, STEP_REWARD, WIN_REWARD
from pacadvice.native.jit import inlined, int64, kernel

BINS = 20
WON, LOST, DRAWN = range(3)
# The history's columns: Pac-Man's cell, what he ate, the best move, another to learn from, and whether he played that.
_CELL, _FOOD, _MOVE, _OTHER, _EXPLORED, HISTORY_GHOSTS = range(6)

_EXTRA_MOVE_CHANCE = 1 / 5  # of also learning from a random move
_EXPLORATION_CHANCE = 1 / 30  # of playing that move
_TRACE_DECAY = 0.3  # the share of a step's error in the risk that is carried to the step before
_MOST_COST = 1000.0  # an early player may never finish, and its cost would grow without end
_GOLDEN = 0x1E3779B97F4A7C15  # SplitMix64's increment, cut to fit an int64


class SelfPlayState(NamedTuple):
    """The game that one thread plays again and again, and its results so far."""

    ghosts: np.ndarray  # [ghost]: their numbers at the start
    food: np.ndarray  # [cell]: at the start
    pacman: int  # Pac-Man's cell at the start
    max_steps: int
    counter: np.ndarray  # [1]: the random number generator's state
    history: np.ndarray  # [step, column]: a training game, which ends when this is full
    outcomes: np.ndarray  # [WON, LOST or DRAWN, games or points]
    calibration: np.ndarray  # [3, BINS]: positions by estimated chance, in this game, in all games and in won games


@inlined
def _random_int(game: SelfPlayState) -> int:
    game.counter[0] += _GOLDEN
    return hash64(hash64(game.counter[0]))


@inlined
def _uniform(game: SelfPlayState) -> float:
    return float((_random_int(game) >> 8 & (1 << 52) - 1) / (1 << 52))


@kernel
def self_play(
    rules: RuleTables,
    network: Network,
    buffers: NetworkBuffers,
    plies: LookaheadBuffers,
    game: SelfPlayState,
    optimizer: OptimizerState,
    steps: int,
    games: int,
    rate: float,
    depth: int,
) -> int:
    """Plays whole games until `games` games or `steps` steps are reached, and returns the steps taken.

    If `rate` is above 0, the network learns from each game. `depth` is that of the lookahead that chooses the moves.
    """
    frame, taken, played = plies.numbers[0], 0, 0
    while taken < steps and played < games:
        share = 0.02 + _uniform(game) ** 2 if rate and _uniform(game) < 0.5 else 1.0
        pills, cell, caught, step, points = _new_game(network, buffers, plies, game, share), game.pacman, False, 0, 0.0
        while pills and not caught and step < (len(game.history) if rate else game.max_steps):
            risk, _, move = look_ahead(
                rules, network, buffers, plies, int64(0), cell, pills, _random_int(game), depth, BEST
            )
            game.calibration[0, min(BINS - 1, int((1 - risk) * BINS))] += 1
            if rate:
                move = _record_step(rules, buffers, game, step, cell, frame[GHOSTS], move)
            cell, step = int64(rules.moves[cell, move] >> 3), step + 1
            food, buffers.food[cell] = buffers.food[cell], 0
            caught, eaten = apply_pacman_move(rules, frame, cell, food)
            pills -= food == PILL
            if pills and not caught:
                caught, more = _draw_reply(rules, plies, game, cell)
                eaten += more
            points += STEP_REWARD + PILL_REWARD * (food == PILL) + GHOST_REWARD * eaten
        _record_outcome(game, WON if not pills else LOST if caught else DRAWN, points)
        if rate:
            _learn_backwards(rules, network, buffers, plies, game, optimizer, step, cell, pills, rate)
        taken, played = taken + step, played + 1
    return taken


@inlined
def _new_game(
    network: Network, buffers: NetworkBuffers, plies: LookaheadBuffers, game: SelfPlayState, share: float
) -> int:
    """Sets up the start with about this share of the food, and returns the number of pills."""
    pills = 0
    while not pills:
        for cell in network.food_cells:
            buffers.food[cell] = game.food[cell] * (_uniform(game) <= share)
            pills += buffers.food[cell] == PILL
    for index in range(len(game.ghosts)):
        plies.numbers[0, GHOSTS, index] = game.ghosts[index]
    return pills


@inlined
def _record_step(
    rules: RuleTables, buffers: NetworkBuffers, game: SelfPlayState, step: int, cell: int, ghosts: np.ndarray, best: int
) -> int:
    """Writes a step into the history, and returns the move to play: `best`, or now and then a random one."""
    entry, draw, other = game.history[step], _uniform(game), int64(_uniform(game) * rules.move_counts[cell])
    entry[_CELL], entry[_MOVE], entry[_OTHER] = cell, best, other if draw < _EXTRA_MOVE_CHANCE else best
    entry[_EXPLORED] = draw < _EXPLORATION_CHANCE and other != best
    move = other if entry[_EXPLORED] else best
    entry[_FOOD] = buffers.food[rules.moves[cell, move] >> 3]
    for index in range(len(ghosts)):
        entry[HISTORY_GHOSTS + index] = ghosts[index]
    return int(move)


@inlined
def _record_outcome(game: SelfPlayState, outcome: int, points: float) -> None:
    game.outcomes[outcome, 0] += 1
    game.outcomes[outcome, 1] += points + WIN_REWARD * (outcome == WON) + LOSS_REWARD * (outcome == LOST)
    for bin_index in range(BINS):
        game.calibration[1, bin_index] += game.calibration[0, bin_index]
        game.calibration[2, bin_index] += game.calibration[0, bin_index] * (outcome == WON)
        game.calibration[0, bin_index] = 0


@inlined
def _learn_backwards(
    rules: RuleTables,
    network: Network,
    buffers: NetworkBuffers,
    plies: LookaheadBuffers,
    game: SelfPlayState,
    optimizer: OptimizerState,
    steps: int,
    cell: int,
    pills: int,
    rate: float,
) -> None:
    """Learns from the last step of the game to the first, so that each step builds on what the next has learned."""
    error = 0.0
    for step in range(steps - 1, -1, -1):
        entry = game.history[step]
        buffers.food[cell], cell, pills = entry[_FOOD], entry[_CELL], pills + (entry[_FOOD] == PILL)
        for index in range(len(game.ghosts)):
            plies.numbers[0, GHOSTS, index] = entry[HISTORY_GHOSTS + index]
        carried = 0.0 if entry[_EXPLORED] else _TRACE_DECAY * error
        # First the other move, if any, then the best. It is a loop so that `_learn` is inlined once.
        for part in range(_OTHER if entry[_OTHER] != entry[_MOVE] else _MOVE, _MOVE - 1, -1):
            move, later = entry[part], carried * (part == _MOVE)
            error = _learn(rules, network, buffers, plies, optimizer, cell, pills, _random_int(game), move, later, rate)


@inlined
def _learn(
    rules: RuleTables,
    network: Network,
    buffers: NetworkBuffers,
    plies: LookaheadBuffers,
    optimizer: OptimizerState,
    start: int,
    pills: int,
    food_hash: int,
    move: int,
    later_error: float,
    rate: float,
) -> float:
    """Takes a gradient step for one move, towards one exact step of expectimax. Returns the error in the risk."""
    cell = int64(rules.moves[start, move] >> 3)
    frame, food = plies.numbers[0], buffers.food[cell]
    caught, eaten = apply_pacman_move(rules, frame, cell, food)
    if caught or (food == PILL and pills == 1):
        return 0.0
    target_risk, target_cost, _ = look_ahead(
        rules, network, buffers, plies, int64(0), start, pills, food_hash, int64(1), move
    )
    buffers.food[cell] = 0
    next_hash = food_hash ^ buffers.keys[cell] if food else food_hash
    risk, cost = forward(rules, network, buffers, cell, frame[BEFORE_REPLY], next_hash)
    risk_error = risk - min(max(target_risk - later_error, 0.0), 1.0)
    cost_error = cost - min(max(target_cost - 1 + GHOST_REWARD * eaten, optimizer.least_cost), _MOST_COST)
    gradient = backward(network, buffers, optimizer, risk_error, cost_error)
    update_weights(rules, network, buffers, optimizer, cell, frame[BEFORE_REPLY], gradient, rate)
    buffers.food[cell] = food
    return risk_error


@inlined
def _draw_reply(rules: RuleTables, plies: LookaheadBuffers, game: SelfPlayState, cell: int) -> tuple[bool, int]:
    """Moves the ghosts at random by their odds. Returns whether Pac-Man is caught, and how many ghosts he eats."""
    frame, odds = plies.numbers[0], plies.odds[0]
    list_replies(rules, frame, odds, cell)
    for index in range(frame.shape[1]):
        left = _uniform(game) - odds[0, index]
        while left >= 0 and frame[CHOSEN, index] + 1 < frame[COUNTS, index]:
            frame[CHOSEN, index] += 1
            left -= odds[frame[CHOSEN, index], index]
    _, caught, eaten = apply_reply(rules, frame, odds, frame[GHOSTS], cell)
    return caught, eaten
