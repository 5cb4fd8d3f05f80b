"""The compiled shield: whether Pac-Man can keep to the advice whatever the ghosts do, by direct search."""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.steps import (
    DROPPED,
    advance,
    cell_of,
    distance_bound,
    earliest_contact,
    frighten,
    ghost_atom_bits,
    hash64,
    next_joint_reply,
    option_count,
    resolve_contact,
)
from pacadvice.agents.kernels.tables import CAPSULE, ENDED, GOING_ON, PILL, POSE, AdviceTables, RuleTables
from pacadvice.native.jit import inlined, int64, kernel

# The rows of a ply: the movers' numbers, the ghosts' after Pac-Man's move, how many replies each ghost has, which of
# them is being searched, and then four rows of replies.
_MOVERS, _BEFORE_REPLY, _COUNTS, _CHOSEN, _REPLIES = range(5)
_MEMO_DEPTH = 2  # a position with fewer steps to go is quicker to search than to look up


class ShieldBuffers(NamedTuple):
    """The shield search's stack and transposition table."""

    plies: np.ndarray  # [ply, row, Pac-Man and each ghost]
    memo: np.ndarray  # [slot]: a position's key, with its answer as the last bit


def make_shield_buffers(depth: int, ghosts: int) -> ShieldBuffers:
    slots = 1 << min(20, 2 * depth + 2)
    return ShieldBuffers(np.zeros((depth + 1, _REPLIES + 4, 1 + ghosts), np.int64), np.zeros(slots, np.int64))


@inlined
def _matters(rules: RuleTables, advice: AdviceTables, ghost: int, cell: int, steps: int, can_scare: bool) -> bool:
    """Whether this ghost could end the game or change a letter within `steps`, with Pac-Man on `cell`."""
    if can_scare or advice.reach >= 0:
        within = 2 * steps + max(advice.reach, 0) + can_scare
        return bool((can_scare and advice.scared != 0) or distance_bound(rules, cell_of(ghost), cell) <= within)
    return bool(cell_of(ghost) == cell or earliest_contact(rules, ghost & POSE, cell) <= steps)


@inlined
def _list_replies(
    rules: RuleTables, advice: AdviceTables, frame: np.ndarray, cell: int, steps: int, can_scare: bool
) -> None:
    """Lists each ghost's options in `frame` [row, mover]. Those that cannot matter later are merged into DROPPED."""
    for index in range(1, frame.shape[1]):
        ghost, count, dropped = frame[_BEFORE_REPLY, index], 0, False
        for option in range(0 if ghost == DROPPED else option_count(rules, ghost)):
            after = advance(rules, ghost, option)
            if _matters(rules, advice, after, cell, steps, can_scare):
                frame[_REPLIES + count, index] = after
                count += 1
            else:
                dropped = True
        if dropped or ghost == DROPPED:
            frame[_REPLIES + count, index] = DROPPED
            count += 1
        frame[_COUNTS, index], frame[_CHOSEN, index] = count, 0


@inlined
def _key(movers: np.ndarray, food_hash: int, memory: int, left: int, depth: int) -> int:
    """A position's hash. The ghosts' hashes are added, so their order does not matter."""
    key = hash64(food_hash + (int64(movers[0]) << 32 | memory << 16 | left << 8 | depth))
    for index in range(1, len(movers)):
        key += hash64(~movers[index])
    return key & ~1


@kernel
def safe_moves(
    rules: RuleTables,
    advice: AdviceTables,
    buffers: ShieldBuffers,
    food: np.ndarray,
    pill_count: int,
    food_hash: int,
    can_scare: bool,
    memory: int,
    left: int,
    depth: int,
    ply: int,
) -> int:
    """Returns a mask whose bit i tells whether Pac-Man's i-th move is safe for `depth` steps.

    The position is in `buffers.plies[ply]` and `food` [cell], and `left` steps remain in the episode. `food_hash` is 0
    if the food cannot matter, and `can_scare` tells whether a ghost can be scared. Below ply 0 the search stops at the
    first safe move.
    """
    frame, now = buffers.plies[ply], buffers.plies[ply + 1, _MOVERS]
    before, safe, key = frame[_MOVERS], 0, 0
    if ply and depth >= _MEMO_DEPTH:
        key = _key(before, food_hash, memory, left, depth)
        known = buffers.memo[key >> 1 & len(buffers.memo) - 1]
        if known & ~1 == key:
            return int(known & 1)
    for move in range(rules.move_counts[before[0] >> 3]):
        now[0] = rules.moves[before[0] >> 3, move]
        cell = now[0] >> 3
        eaten = food[cell]
        move_bits = advice.move_bits[now[0], before[0] & 7] | advice.ate * (eaten == PILL)
        move_bits |= advice.ate_capsule * (eaten == CAPSULE)
        won, contact, eaten_bit, ghost_bits = eaten == PILL and pill_count == 1, False, 0, 0
        for index in range(1, len(before)):
            frame[_BEFORE_REPLY, index] = DROPPED
            if before[index] != DROPPED:
                ghost, catches, is_eaten = resolve_contact(rules, frighten(before[index], eaten == CAPSULE), cell)
                frame[_BEFORE_REPLY, index], contact = ghost, contact | catches
                eaten_bit |= advice.ate_ghost * is_eaten
                ghost_bits |= ghost_atom_bits(rules, advice, ghost, cell)

        if won or contact:
            end_bits = advice.won | eaten_bit | ghost_bits if won else advice.lost
            holds = advice.viable[ENDED, advice.successor[memory, move_bits | end_bits]]
        else:
            food[cell] = 0
            next_hash = int64(food_hash ^ hash64(cell + 1) if food_hash and eaten else food_hash)
            _list_replies(rules, advice, frame, cell, depth - 1, can_scare)
            while True:
                caught, ghost_bits = False, eaten_bit
                for index in range(1, len(now)):
                    now[index] = frame[_REPLIES + frame[_CHOSEN, index], index]
                    if now[index] != DROPPED:
                        now[index], catches, is_eaten = resolve_contact(rules, now[index], cell)
                        caught |= catches
                        ghost_bits |= ghost_atom_bits(rules, advice, now[index], cell) | advice.ate_ghost * is_eaten
                after = int64(advice.successor[memory, move_bits | (advice.lost if caught else ghost_bits)])
                holds = advice.viable[ENDED if caught or left == 1 else GOING_ON, after]
                if holds and not caught and depth > 1:
                    pills = pill_count - (eaten == PILL)
                    further = safe_moves(
                        rules, advice, buffers, food, pills, next_hash, can_scare, after, left - 1, depth - 1, ply + 1
                    )
                    holds = further != 0
                if not holds or not next_joint_reply(frame[_CHOSEN], frame[_COUNTS], 1, len(now)):
                    break
            food[cell] = eaten
        safe |= int(holds) << move
        if safe and ply:
            break
    if key:
        buffers.memo[key >> 1 & len(buffers.memo) - 1] = key | (safe != 0)
    return safe
