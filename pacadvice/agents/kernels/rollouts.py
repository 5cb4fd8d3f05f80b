"""Rejection sampling: uniform moves and the ghosts' true odds, conditioned on the advice.

As in walks.py, the hot loops use arithmetic on booleans in place of branches.
"""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.route import ONGOING_VALUE, Route, hunt_value, route_value
from pacadvice.agents.kernels.steps import cell_of, earliest_contact, manhattan_distance
from pacadvice.agents.kernels.tables import CAPSULE, ENDED, GOING_ON, HOME_SHIFT, PILL, POSE, AdviceTables, RuleTables
from pacadvice.agents.kernels.walks import (
    COUNT,
    EATEN_AFTER,
    EATEN_BEFORE,
    EVENTS,
    FOOD,
    GHOST_ATOMS,
    GHOSTS,
    LANDED,
    LANES,
    LAST_PILL,
    MOVES,
    WalkBuffers,
    add_ghost_atoms,
    fill,
    find_food,
    forced_steps,
    skip_draws,
    walk_ghost,
    walk_pacman,
    walk_unscared_ghost,
)
from pacadvice.game.rules import GHOST_REWARD, LOSS_REWARD, PILL_REWARD, STEP_REWARD, WIN_REWARD
from pacadvice.native.jit import each, inlined, int64, kernel, pick, signed, unsigned

_LENGTH, _HOLDS, _GOING = range(3)  # a lane's steps, whether the advice holds in it, and whether it still runs
# The points of the accepted rollouts are summed by these causes. One more sum counts the losses.
STEP_CAUSES = "pills", "steps", "ghosts", "win", "capture"
CAUSES = *STEP_CAUSES, "route", "going on", "capsules", "hunt"
_PILLS, _STEPS, _GHOSTS, _WIN, _CAPTURE, _ROUTE, _GOING_ON, _CAPSULES, _HUNT, _LOSSES = range(len(CAUSES) + 1)
_SEPARATE_STREAM = np.uint64(1 << 63)


class RolloutBatch(NamedTuple):
    """The start of one node's rollouts, working space, and the rollouts that are kept to be shown."""

    start: np.ndarray  # [1 + ghosts]: Pac-Man's pose and the ghosts' numbers
    status: np.ndarray  # [_LENGTH, _HOLDS or _GOING, lane]
    eaten: np.ndarray  # [item]: `cell << 2 | food`, to put back after a lane is valued
    kept: np.ndarray  # [accepted or rejected, rollout, step, Pac-Man's pose and each ghost's option]
    results: np.ndarray  # [accepted or rejected, rollout, 3]: length, value, and its terminal reward or NaN
    sums: np.ndarray  # [cause, and the losses]; empty where they are not wanted


def make_batch(keep: int, horizon: int, ghosts: int, *, full: bool, by_cause: bool = False) -> RolloutBatch:
    """Keeps Pac-Man's path in the first `keep` accepted rollouts; if `full`, also ghosts and rejected rollouts."""
    groups, movers = (2, 1 + ghosts) if full else (1, 1)
    kept = np.zeros((groups, keep, horizon, movers), np.int64)
    return RolloutBatch(
        np.zeros(1 + ghosts, np.int64),
        np.zeros((3, LANES), np.int32),
        np.zeros(horizon, np.int64),
        kept,
        np.zeros((groups, keep, 3)),
        np.zeros(by_cause * (len(CAUSES) + 1)),
    )


@kernel
def roll_out(
    rules: RuleTables,
    advice: AdviceTables,
    route: Route,
    walks: WalkBuffers,
    batch: RolloutBatch,
    food: np.ndarray,
    pill_count: int,
    stops: int,
    capsules: int,
    can_scare: bool,
    memory: int,
    steps: int,
    at_horizon: int,
    wanted: int,
    attempts: int,
    seed: int,
) -> tuple[float, int, int, int]:
    """Plays from `batch.start` until `wanted` rollouts satisfy the advice, or `attempts` were made.

    `food` is [cell], `stops` has the bits of the route's stops left, and `can_scare` tells whether a ghost can be
    scared. `at_horizon` tells whether the advice's trace is ENDED after the `steps`, or GOING_ON. Returns the sum of
    the accepted rollouts' values, the numbers accepted and rejected, and the steps of them all.
    """
    if not advice.viable[GOING_ON if steps else at_horizon, memory]:
        return 0.0, 0, 0, 0
    counter, status = np.uint64(seed), batch.status
    total, accepted, made, taken = 0.0, 0, 0, 0
    while accepted < wanted and made < attempts:
        expected_attempts = (wanted - accepted) * (made + 1) // (accepted + 1)
        lanes = min(LANES, (expected_attempts + 15) // 16 * 16)
        counter = walk_pacman(rules, walks, batch.start[0], steps, lanes, counter)
        if can_scare or advice.ate or pill_count <= steps:  # else food has no bearing on how a lane ends
            find_food(walks, food, pill_count, steps, lanes)
        counter = _walk_ghosts(rules, advice, walks, batch, can_scare, steps, lanes, counter)
        if advice.ends_only:
            _check_advice_at_ends(advice, walks, status, memory, steps, at_horizon, lanes)
        else:
            _check_advice(advice, walks, status, memory, steps, at_horizon, lanes)
        for lane in range(min(lanes, attempts - made)):
            holds, value, terminal = int64(status[_HOLDS, lane]), 0.0, np.nan
            if holds:
                value, terminal = _value(rules, route, walks, batch, lane, food, stops, capsules, can_scare)
            number = accepted if holds else made - accepted
            if number < batch.kept.shape[1] and 1 - holds < len(batch.kept):
                _store_rollout(walks, batch, lane, 1 - holds, number, value, terminal, can_scare)
            total, accepted, made = total + value, accepted + holds, made + 1
            taken += status[_LENGTH, lane]
            if accepted == wanted:
                break
    return total, accepted, made - accepted, taken


@inlined
def _walk_ghosts(
    rules: RuleTables,
    advice: AdviceTables,
    walks: WalkBuffers,
    batch: RolloutBatch,
    can_scare: bool,
    steps: int,
    lanes: int,
    counter: np.uint64,
) -> np.uint64:
    """A ghost that cannot matter is walked only to be shown, on its own stream, so the others' draws do not change."""
    pacman, reads_ghosts = batch.start[0] >> 3, advice.reach >= 0 or (can_scare and advice.scared != 0)
    for index in range(len(rules.kinds)):
        ghost = batch.start[1 + index]
        shares_stream = can_scare or reads_ghosts or manhattan_distance(rules, pacman, cell_of(ghost)) <= 2 * steps
        if can_scare:
            walk_ghost(rules, walks, index, ghost, steps, lanes, counter)
        elif reads_ghosts or len(batch.kept) > 1 or earliest_contact(rules, ghost & POSE, pacman) <= steps:
            stream = counter if shares_stream else skip_draws(counter ^ _SEPARATE_STREAM, index * steps * lanes)
            walk_unscared_ghost(rules, walks, index, ghost, steps, lanes, stream)
        if reads_ghosts:
            add_ghost_atoms(rules, advice, walks, index, steps, lanes, not can_scare)
        if shares_stream:
            counter = skip_draws(counter, lanes * (steps if can_scare else steps - forced_steps(rules, ghost, steps)))
    return counter


@inlined
def _check_advice_at_ends(
    advice: AdviceTables, walks: WalkBuffers, status: np.ndarray, memory: int, steps: int, at_horizon: int, lanes: int
) -> None:
    """A faster `_check_advice` for advice on `caught` and `won` alone, whose memory is equal in all running lanes."""
    length, holds, going = status[_LENGTH], status[_HOLDS], status[_GOING]
    fill(length, lanes, 0)
    fill(holds, lanes, 1)
    fill(going, lanes, 1)
    for step in range(1, steps + 1):
        eaten, events = walks.steps[step, FOOD], walks.steps[step, EVENTS]
        if_won = advice.viable[ENDED, advice.successor[memory, advice.won]]
        if_lost = advice.viable[ENDED, advice.successor[memory, advice.lost]]
        memory = int64(advice.successor[memory, 0])
        if_on = advice.viable[GOING_ON if step < steps else at_horizon, memory]
        for lane in each(lanes):
            won, lost = eaten[lane] == LAST_PILL, events[lane] & (COUNT | LANDED) != 0
            length[lane] += going[lane]
            holds[lane] &= (going[lane] == 0) | pick(won, if_won, pick(lost, if_lost, if_on))
            going[lane] &= if_on & ((won | lost) == 0)


@inlined
def _check_advice(
    advice: AdviceTables, walks: WalkBuffers, status: np.ndarray, start: int, steps: int, at_horizon: int, lanes: int
) -> None:
    """Runs the advice's automaton along each lane, and writes its length and verdict into `status` [row, lane]."""
    for lane in range(lanes):
        memory, step, holds, ended = start, 0, True, False
        while holds and step < steps and not ended:
            step += 1
            eaten, events = walks.steps[step, FOOD, lane], walks.steps[step, EVENTS, lane]
            won = eaten == LAST_PILL
            ended = won or events & (COUNT | LANDED) != 0
            ate_ghost = events & COUNT * (EATEN_BEFORE if won else EATEN_BEFORE | EATEN_AFTER) != 0
            letter = walks.steps[step, GHOST_ATOMS, lane] | advice.won * won | advice.ate_ghost * ate_ghost
            letter = advice.lost if ended and not won else letter
            letter |= advice.move_bits[walks.steps[step, MOVES, lane], walks.steps[step - 1, MOVES, lane] & 7]
            letter |= advice.ate * (eaten & PILL) | advice.ate_capsule * (eaten == CAPSULE)
            memory = int64(advice.successor[memory, letter])
            trace = GOING_ON if step < steps else at_horizon
            holds = advice.viable[ENDED if ended else trace, memory]
        status[_LENGTH, lane], status[_HOLDS, lane] = step, holds


@inlined
def _value(
    rules: RuleTables,
    route: Route,
    walks: WalkBuffers,
    batch: RolloutBatch,
    lane: int,
    food: np.ndarray,
    stops: int,
    capsules: int,
    can_scare: bool,
) -> tuple[float, float]:
    """A lane's total reward, and the part of it that is the terminal reward (NaN if the game has ended)."""
    length, eaten_count, pills = signed(batch.status[_LENGTH, lane]), 0, 0
    for step in range(1, length + 1):
        cell = unsigned(walks.steps[step, MOVES, lane]) >> unsigned(3)
        eaten, food[cell] = signed(food[cell]), 0
        batch.eaten[eaten_count] = signed(cell) << 2 | eaten
        eaten_count, pills = eaten_count + (eaten != 0), pills + (eaten & PILL)
        stops ^= unsigned(route.stop_bit[cell]) * (eaten != 0)
    for item in range(eaten_count):
        food[batch.eaten[item] >> 2] = batch.eaten[item] & 3
    points = STEP_REWARD * length + PILL_REWARD * pills
    events, won = 0, False
    if length:
        events, won = walks.steps[length, EVENTS, lane], walks.steps[length, FOOD, lane] == LAST_PILL
    for step in range(1, length + 1 if can_scare else 0):
        then = walks.steps[step, EVENTS, lane]
        replied = step < length or not (won or then & COUNT)
        points += GHOST_REWARD * ((then // EATEN_BEFORE & COUNT) + (then // EATEN_AFTER & COUNT) * replied)
    sums = batch.sums
    if len(sums):
        sums[_PILLS] += PILL_REWARD * pills
        sums[_STEPS] += STEP_REWARD * length
        sums[_GHOSTS] += points - PILL_REWARD * pills - STEP_REWARD * length
    if won or events & (COUNT | LANDED):
        ending = WIN_REWARD if won else LOSS_REWARD * (max(1, events & COUNT) if rules.classic else 1)
        if len(sums):
            sums[_WIN if won else _CAPTURE] += ending
            sums[_LOSSES] += not won
        return float(points + ending), np.nan
    end = int64(walks.steps[length, MOVES, lane] >> 3)
    progress = route_value(route, end, stops)
    value = points + progress
    if len(sums):
        sums[_ROUTE] += progress
    if rules.classic:
        ghosts = walks.steps[length, GHOSTS + 1 : GHOSTS + 1 + 2 * len(rules.kinds) * can_scare : 2, lane]
        for_capsules = route.capsule * (capsules - eaten_count + pills)
        hunt = hunt_value(rules, end, ghosts, for_capsules)
        value += hunt
        if len(sums):
            sums[_GOING_ON] += ONGOING_VALUE
            sums[_CAPSULES] += for_capsules
            sums[_HUNT] += hunt - (ONGOING_VALUE + for_capsules)
    return float(value), float(value - points)


@inlined
def _store_rollout(
    walks: WalkBuffers,
    batch: RolloutBatch,
    lane: int,
    rejected: int,
    number: int,
    value: float,
    terminal: float,
    can_scare: bool,
) -> None:
    """Copies a lane into `batch.kept` and `batch.results`."""
    length = batch.status[_LENGTH, lane]
    batch.results[rejected, number, 0], batch.results[rejected, number, 1] = length, value
    batch.results[rejected, number, 2] = terminal
    for step in range(length):
        batch.kept[rejected, number, step, 0] = walks.steps[step + 1, MOVES, lane]
        for index in range(batch.kept.shape[3] - 1):
            home = batch.start[1 + index] >> HOME_SHIFT << HOME_SHIFT
            option = walks.steps[step + 1, GHOSTS + 2 * index + (not can_scare), lane]
            batch.kept[rejected, number, step, 1 + index] = home | option
