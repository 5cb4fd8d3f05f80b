"""Expectimax over the ghosts' true odds with the network at its leaves, and the network as a terminal reward."""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.steps import (
    advance,
    bearing,
    frighten,
    hash64,
    next_joint_reply,
    option_count,
    resolve_contact,
    timer,
)
from pacadvice.agents.kernels.tables import CAPSULE, PILL, POSE, RuleTables
from pacadvice.agents.learning.kernels.network import Network, NetworkBuffers, forward, nearest_pill
from pacadvice.game.rules import GHOST_REWARD, LOSS_REWARD, PILL_REWARD, WIN_REWARD
from pacadvice.native.jit import inlined, int64, kernel

LOSS_COST = 10_000.0  # the cost of losing, in steps, by which a risk is weighed against a cost
BEST = int64(-1)  # in place of a move
# The rows of a ply: the ghosts' numbers before Pac-Man's move and after it, how many replies each ghost has, which of
# them is being searched, and then four rows of replies.
GHOSTS, BEFORE_REPLY, COUNTS, CHOSEN, REPLIES = range(5)

_PRUNING_MARGIN = 0.03 * LOSS_COST  # a move that the network alone finds this much worse than another is not searched


class LookaheadBuffers(NamedTuple):
    """The lookahead's stack and transposition table."""

    numbers: np.ndarray  # [ply, row, ghost]
    odds: np.ndarray  # [ply, option, ghost]
    shallow_costs: np.ndarray  # [ply, move]: the move's cost by the network alone, without lookahead
    memo_tags: np.ndarray  # [slot]: the hash of the position in `memo`
    memo: np.ndarray  # [slot, risk or cost]


def make_lookahead_buffers(rules: RuleTables, depth: int, slots: int) -> LookaheadBuffers:
    """`slots`, the size of the transposition table, must be a power of two."""
    plies, ghosts = depth + 2, len(rules.kinds)
    numbers, odds = np.zeros((plies, REPLIES + 4, ghosts), np.int64), np.zeros((plies, 4, ghosts))
    return LookaheadBuffers(numbers, odds, np.zeros((plies, 5)), np.zeros(slots, np.int64), np.zeros((slots, 2)))


@inlined
def apply_pacman_move(rules: RuleTables, frame: np.ndarray, cell: int, food: int) -> tuple[bool, int]:
    """Fills BEFORE_REPLY in `frame` [row, ghost]. Returns whether Pac-Man is caught, and how many ghosts he eats."""
    caught, eaten = False, 0
    for index in range(frame.shape[1]):
        frame[BEFORE_REPLY, index] = frame[GHOSTS, index]
        if rules.classic:
            ghost = frighten(frame[GHOSTS, index], food == CAPSULE)
            frame[BEFORE_REPLY, index], catches, is_eaten = resolve_contact(rules, ghost, cell)
            caught, eaten = caught | catches, eaten + is_eaten
        else:
            caught |= frame[GHOSTS, index] >> 3 == cell
    return caught, eaten


@inlined
def list_replies(rules: RuleTables, frame: np.ndarray, odds: np.ndarray, cell: int) -> None:
    """Lists each ghost's options in `frame` [row, ghost], and their odds in `odds` [option, ghost]."""
    for index in range(frame.shape[1]):
        ghost = frame[BEFORE_REPLY, index]
        pose, count = ghost & POSE, option_count(rules, ghost)
        scared = int64(timer(ghost) > 0)
        row = rules.odds[rules.kinds[index], scared, rules.option_sets[pose], bearing(rules, pose, cell)]
        frame[COUNTS, index], frame[CHOSEN, index] = count, 0
        for option in range(count):
            moved = advance(rules, ghost, option) if rules.classic else rules.options[pose, option]
            frame[REPLIES + option, index] = moved
            odds[option, index] = row[option] if count > 1 else 1.0


@inlined
def apply_reply(
    rules: RuleTables, frame: np.ndarray, odds: np.ndarray, after: np.ndarray, cell: int
) -> tuple[float, bool, int]:
    """Writes the CHOSEN reply to `after` [ghost]. Returns its odds, whether Pac-Man is caught, and the ghosts eaten."""
    chance, caught, eaten = 1.0, False, 0
    for index in range(len(after)):
        chance *= odds[frame[CHOSEN, index], index]
        after[index] = frame[REPLIES + frame[CHOSEN, index], index]
        if rules.classic:
            after[index], catches, is_eaten = resolve_contact(rules, after[index], cell)
            caught, eaten = caught | catches, eaten + is_eaten
        else:
            caught |= after[index] >> 3 == cell
    return chance, caught, eaten


@inlined
def _tag(ghosts: np.ndarray, food_hash: int, cell: int, depth: int) -> int:
    tag = hash64(food_hash + (cell << 4 | depth))
    for index in range(len(ghosts)):
        tag = hash64(tag + ghosts[index])
    return tag


@kernel
def look_ahead(
    rules: RuleTables,
    network: Network,
    buffers: NetworkBuffers,
    plies: LookaheadBuffers,
    ply: int,
    start: int,
    pills: int,
    food_hash: int,
    depth: int,
    only_move: int,
) -> tuple[float, float, int]:
    """The risk and the cost of `only_move` from the cell `start`, or of the BEST move; and that move's index.

    The ghosts are in `plies.numbers[ply, GHOSTS]`, and the food is in `buffers.food`. The network is asked after
    `depth` replies of the ghosts have been averaged.
    """
    frame, after, moves = plies.numbers[ply], plies.numbers[ply + 1, GHOSTS], int64(rules.move_counts[start])
    cutoff = np.inf
    if only_move == BEST and depth > 1:
        for move in range(moves):
            risk, cost, _ = look_ahead(
                rules, network, buffers, plies, ply, start, pills, food_hash, int64(0), int64(move)
            )
            plies.shallow_costs[ply, move] = LOSS_COST * risk + cost
            cutoff = min(cutoff, plies.shallow_costs[ply, move] + _PRUNING_MARGIN)
    lowest, best = np.inf, (1.0, 0.0, int64(0))
    for move in range(moves):
        if (only_move != BEST and move != only_move) or (cutoff < np.inf and plies.shallow_costs[ply, move] > cutoff):
            continue
        cell = int64(rules.moves[start, move] >> 3)
        food = buffers.food[cell]
        caught, eaten = apply_pacman_move(rules, frame, cell, food)
        risk, cost, left = 0.0, 0.0, pills - (food == PILL)
        if left and caught:
            risk = 1.0
        elif left:
            buffers.food[cell], next_hash = 0, int64(food_hash ^ buffers.keys[cell] if food else food_hash)
            tag = _tag(frame[BEFORE_REPLY], next_hash, cell, depth)
            slot = tag & (len(plies.memo_tags) - 1)
            if plies.memo_tags[slot] == tag:
                risk, cost = plies.memo[slot, 0], plies.memo[slot, 1]
            elif depth == 0:
                risk, cost = forward(rules, network, buffers, cell, frame[BEFORE_REPLY], next_hash)
            else:
                list_replies(rules, frame, plies.odds[ply], cell)
                more = True
                while more:
                    chance, ends, also_eaten = apply_reply(rules, frame, plies.odds[ply], after, cell)
                    then_risk, then_cost = 1.0, 0.0
                    if not ends:
                        then_risk, then_cost, _ = look_ahead(
                            rules, network, buffers, plies, ply + 1, cell, left, next_hash, depth - 1, BEST
                        )
                    risk, cost = risk + chance * then_risk, cost + chance * (then_cost - GHOST_REWARD * also_eaten)
                    more = next_joint_reply(frame[CHOSEN], frame[COUNTS], 0, len(after))
            plies.memo_tags[slot], plies.memo[slot, 0], plies.memo[slot, 1] = tag, risk, cost
            buffers.food[cell] = food
        cost += 1 - GHOST_REWARD * eaten
        total = LOSS_COST * risk + cost
        if network.pill_bias[0]:
            total += network.pill_bias[0] * nearest_pill(rules, network, buffers, cell)
        if total < lowest:
            lowest, best = total, (risk, cost, int64(move))
    return best


@inlined
def expected_points(risk: float, cost: float, pills: int) -> float:
    return (1 - risk) * (WIN_REWARD + PILL_REWARD * pills) + risk * LOSS_REWARD - cost


@kernel
def revalue_rollouts(
    rules: RuleTables,
    network: Network,
    buffers: NetworkBuffers,
    plies: LookaheadBuffers,
    kept: np.ndarray,
    results: np.ndarray,
    start: np.ndarray,
    food: np.ndarray,
    all_pills: int,
    food_hash: int,
) -> None:
    """Replaces the route's terminal reward by the network's in `results` [rollout, 3].

    `kept` [rollout, step, mover] and `results` are a `RolloutBatch`'s accepted rollouts. `food` [cell] and
    `buffers.food` both hold the food at `start` [mover].
    """
    for number in range(len(results)):
        length, pills, next_hash = int64(results[number, 0]), all_pills, food_hash
        if np.isnan(results[number, 2]):
            continue
        for step in range(length):
            cell = kept[number, step, 0] >> 3
            if buffers.food[cell]:
                pills -= buffers.food[cell] == PILL
                next_hash ^= buffers.keys[cell]
                buffers.food[cell] = 0
        end = kept[number, length - 1] if length else start
        cell = int64(end[0] >> 3)
        for index in range(1, len(end)):
            plies.numbers[0, GHOSTS, index - 1] = resolve_contact(rules, end[index], cell)[0]
        risk, cost, _ = look_ahead(
            rules, network, buffers, plies, int64(0), cell, pills, int64(next_hash), int64(0), BEST
        )
        results[number, 1] += expected_points(risk, cost, pills) - results[number, 2]
        for step in range(length):
            buffers.food[kept[number, step, 0] >> 3] = food[kept[number, step, 0] >> 3]
