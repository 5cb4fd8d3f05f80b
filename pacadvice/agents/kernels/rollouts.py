"""Rejection sampling: uniform moves and the ghosts' true odds, conditioned on the advice.

Nobody's moves depend on the pills or the advice. So a batch of rollouts is first walked to the horizon side
by side, in branch-free loops that vectorise, and then each is scored up to where it really ended.
"""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.board import RANDOM, SLOTS, Board, bearing, manhattan
from pacadvice.agents.kernels.jit import inlined, kernel
from pacadvice.agents.kernels.route import Route, evaluate, stops_left
from pacadvice.agents.kernels.watch import Watch, near_bits
from pacadvice.game.rules import LOSS_REWARD, PILL_REWARD, STEP_REWARD, WIN_REWARD

_LANES = 128
_MET, _LANDED = 1, 2  # Pac-Man stepped onto a ghost; a ghost stepped onto him
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


class Batch(NamedTuple):
    start: np.ndarray  # [Pac-Man and each ghost]
    figures: np.ndarray  # [step, Pac-Man and each ghost, lane]
    contact: np.ndarray  # [step, lane]
    noise: np.ndarray  # [lane]: 32 random bits
    eaten: np.ndarray  # [step]: cells to put the pills back on
    kept: np.ndarray  # [rollout, step, Pac-Man and each ghost]: the first ones accepted
    results: np.ndarray  # [rollout, 2]: their lengths and values


def make_batch(keep: int, horizon: int, ghosts: int) -> Batch:
    return Batch(
        start=np.zeros(1 + ghosts, np.int64),
        figures=np.zeros((horizon + 1, 1 + ghosts, _LANES), np.uint32),
        contact=np.zeros((horizon + 1, _LANES), np.uint32),
        noise=np.zeros(_LANES, np.uint32),
        eaten=np.zeros(horizon, np.uint32),
        kept=np.zeros((keep, horizon, 1 + ghosts), np.uint32),
        results=np.zeros((keep, 2)),
    )


@kernel
def roll_out(
    board: Board,
    watch: Watch,
    route: Route,
    batch: Batch,
    pills: np.ndarray,
    pill_count: int,
    memory: int,
    steps: int,
    wanted: int,
    attempts: int,
    seed: int,
    every_ghost: bool,
) -> tuple[float, int, int, int]:
    """Play until `wanted` rollouts satisfy the advice, or `attempts` were made.

    A ghost that cannot matter is left out, unless `every_ghost` is wanted for the rollouts that are kept.
    Returns the sum of their values, how many were accepted and rejected, and all the steps they took.
    """
    if not watch.viable[steps, memory]:
        return 0.0, 0, 0, 0
    stops = stops_left(route, pills)
    counter = np.uint64(seed)
    total, accepted, made, taken = 0.0, 0, 0, 0
    while accepted < wanted and made < attempts:
        likely_enough = (wanted - accepted) * (made + 1) // (accepted + 1)
        lanes = min(_LANES, (likely_enough + 15) // 16 * 16)
        counter = _walk_pacman(board, batch, steps, lanes, counter)
        for index in range(1, batch.figures.shape[1]):
            apart = manhattan(board, batch.start[0] >> 3, batch.start[index] >> 3)
            if every_ghost or watch.reach >= 0 or apart <= 2 * steps:
                counter = _walk_ghost(board, batch, index, steps, lanes, counter)
        for lane in range(min(lanes, attempts - made)):
            holds, length, value = _score(board, watch, route, batch, lane, pills, pill_count, stops, memory, steps)
            made += 1
            taken += length
            if holds:
                if accepted < len(batch.kept):
                    _keep(batch, lane, accepted, length, value)
                total += value
                accepted += 1
                if accepted == wanted:
                    break
    return total, accepted, made - accepted, taken


@inlined
def _walk_pacman(board: Board, batch: Batch, steps: int, lanes: int, counter: np.uint64) -> np.uint64:
    _fill(batch.figures[0, 0], lanes, np.uint32(batch.start[0]))
    for step in range(1, steps + 1):
        before, after = batch.figures[step - 1, 0], batch.figures[step, 0]
        counter = _refill(batch.noise, lanes, counter)
        for lane in range(lanes):
            after[lane] = _uniform(board, before[lane] >> 3 << 3, batch.noise[lane])
        _fill(batch.contact[step], lanes, np.uint32(0))
    return counter


@inlined
def _walk_ghost(board: Board, batch: Batch, index: int, steps: int, lanes: int, counter: np.uint64) -> np.uint64:
    noise, kind, in_step = batch.noise, board.kinds[index - 1], True
    _fill(batch.figures[0, index], lanes, np.uint32(batch.start[index]))
    for step in range(1, steps + 1):
        before, after = batch.figures[step - 1, index], batch.figures[step, index]
        pacman, contact = batch.figures[step, 0], batch.contact[step]
        in_step &= board.counts[before[0]] == 1  # up to its first choice, it is the same in every lane
        if in_step:
            _fill(after, lanes, board.options[before[0], 0])
        elif kind == RANDOM:
            counter = _refill(noise, lanes, counter)
            for lane in range(lanes):
                after[lane] = _uniform(board, before[lane], noise[lane])
        else:
            counter = _refill(noise, lanes, counter)
            for lane in range(lanes):
                after[lane] = _by_odds(board, kind, before[lane], pacman[lane] >> 3, noise[lane])
        for lane in range(lanes):
            met, landed = pacman[lane] ^ before[lane] < 8, pacman[lane] ^ after[lane] < 8
            contact[lane] |= _MET * met | _LANDED * landed
    return counter


@inlined
def _fill(row: np.ndarray, lanes: int, value: np.uint32) -> None:
    for lane in range(lanes):
        row[lane] = value


@inlined
def _refill(noise: np.ndarray, lanes: int, counter: np.uint64) -> np.uint64:
    """The high half of SplitMix64."""
    for lane in range(lanes):
        counter += _GOLDEN
        mixed = (counter ^ counter >> np.uint64(30)) * _MIXERS[0]
        noise[lane] = (mixed ^ mixed >> np.uint64(27)) * _MIXERS[1] >> np.uint64(32)
    return counter


@inlined
def _uniform(board: Board, figure: int, bits: np.uint32) -> int:
    return int(board.options[figure, np.uint64(bits) * np.uint64(SLOTS) >> np.uint64(32)])


@inlined
def _by_odds(board: Board, kind: int, figure: int, cell: int, bits: np.uint32) -> int:
    choice, towards = board.choices[figure], bearing(board, figure, cell)
    left, option = float(bits) / 2.0**32, 0
    for earlier in range(3):
        left -= board.odds[kind, choice, towards, earlier]
        option += int(left >= 0)
    return int(board.options[figure, option])


@inlined
def _score(
    board: Board,
    watch: Watch,
    route: Route,
    batch: Batch,
    lane: int,
    pills: np.ndarray,
    pill_count: int,
    stops: int,
    start_memory: int,
    steps: int,
) -> tuple[bool, int, float]:
    """Whether one lane satisfies the advice, the steps it took, and its value."""
    figures, memory = batch.figures, np.uint8(start_memory)
    step, eaten, holds, won, contact = 0, 0, True, False, 0
    while holds and step < steps and not (won or contact):
        step += 1
        pacman, contact = figures[step, 0, lane], batch.contact[step, lane]
        cell, ate = pacman >> 3, pills[pacman >> 3]
        pills[cell], batch.eaten[eaten] = 0, cell
        eaten += ate
        stops ^= route.stop_bit[cell] * ate
        won = eaten == pill_count
        letter = watch.strides[pacman, figures[step - 1, 0, lane] & 7] | watch.ate * ate
        if watch.reach >= 0:
            ghosts_at = step - 1 if won or contact & _MET else step  # they do not move once the game is over
            for index in range(1, figures.shape[1]):
                letter |= near_bits(board, watch, figures[ghosts_at, index, lane], cell)
        if won or contact:
            holds = watch.viable[0, watch.successor[memory, letter | (watch.won if won else watch.caught)]]
        else:
            memory = watch.successor[memory, letter]
            holds = watch.viable[steps - step, memory]
    for index in range(eaten):
        pills[batch.eaten[index]] = 1
    if not holds:
        return False, step, 0.0
    end = WIN_REWARD if won else LOSS_REWARD if contact else evaluate(route, figures[step, 0, lane] >> 3, stops)
    return True, step, STEP_REWARD * step + PILL_REWARD * eaten + end


@inlined
def _keep(batch: Batch, lane: int, row: int, length: int, value: float) -> None:
    batch.results[row, 0], batch.results[row, 1] = length, value
    for step in range(length):
        for index in range(batch.figures.shape[1]):
            batch.kept[row, step, index] = batch.figures[step + 1, index, lane]
