"""The compiled shield: whether Pac-Man can keep to the advice whatever the ghosts do, by direct search."""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.board import Board, manhattan
from pacadvice.agents.kernels.jit import inlined, int64, kernel
from pacadvice.agents.kernels.watch import Watch, near_bits

GONE = -1  # in place of the figure of a ghost that can no longer matter


class Stack(NamedTuple):
    figures: np.ndarray  # [ply, Pac-Man and each ghost]; ply 0 is the start
    replies: np.ndarray  # [ply, ghost, option]: the figures worth trying
    counts: np.ndarray  # [ply, ghost]
    dials: np.ndarray  # [ply, ghost]: the reply being tried


def make_stack(depth: int, ghosts: int) -> Stack:
    shape = depth + 1, 1 + ghosts
    return Stack(*(np.zeros(size, np.int64) for size in (shape, (*shape, 4), shape, shape)))


@inlined
def turn(dials: np.ndarray, counts: np.ndarray, first: int, end: int) -> bool:
    """On to the next joint reply, like an odometer. False, and back at zero, after the last."""
    for index in range(first, end):
        dials[index] += 1
        if dials[index] < counts[index]:
            return True
        dials[index] = 0
    return False


@inlined
def _list_replies(board: Board, stack: Stack, ply: int, cell: int, radius: int) -> None:
    """Each ghost's options. All those farther than `radius` from Pac-Man count as one."""
    for index in range(1, stack.figures.shape[1]):
        ghost, count, gone = stack.figures[ply, index], 0, False
        for option in range(0 if ghost == GONE else board.counts[ghost]):
            after = board.options[ghost, option]
            if manhattan(board, after >> 3, cell) > radius:
                gone = True
            else:
                stack.replies[ply, index, count] = after
                count += 1
        if gone or ghost == GONE:
            stack.replies[ply, index, count] = GONE
            count += 1
        stack.counts[ply, index], stack.dials[ply, index] = count, 0


@kernel
def safe_moves(
    board: Board,
    watch: Watch,
    stack: Stack,
    pills: np.ndarray,
    pill_count: int,
    memory: int,
    left: int,
    depth: int,
    ply: int,
) -> int:
    """Bit i tells whether Pac-Man's i-th move is safe. Below ply 0 the search stops at the first that is."""
    before, now = stack.figures[ply], stack.figures[ply + 1]
    unturned = before[0] >> 3 << 3
    safe = 0
    for move in range(board.counts[unturned]):
        now[0] = board.options[unturned, move]
        cell = now[0] >> 3
        ate = int(pills[cell])
        stride = watch.strides[now[0], before[0] & 7] | watch.ate * ate
        won, met, near = ate == pill_count, False, 0
        for index in range(1, len(before)):
            if before[index] != GONE:
                met |= before[index] >> 3 == cell
                near |= near_bits(board, watch, before[index], cell)

        if won or met:
            holds = watch.viable[0, watch.successor[memory, stride | near | (watch.won if won else watch.caught)]]
        else:
            pills[cell] = 0
            _list_replies(board, stack, ply, cell, 2 * (depth - ply - 1) + max(watch.reach, 0))
            while True:
                caught, near = False, 0
                for index in range(1, len(now)):
                    now[index] = stack.replies[ply, index, stack.dials[ply, index]]
                    if now[index] != GONE:
                        caught |= now[index] >> 3 == cell
                        near |= near_bits(board, watch, now[index], cell)
                after = int64(watch.successor[memory, stride | near | watch.caught * caught])
                holds = watch.viable[0 if caught else left - 1, after]
                if holds and not caught and ply + 1 < depth:
                    holds = (
                        safe_moves(board, watch, stack, pills, pill_count - ate, after, left - 1, depth, ply + 1) != 0
                    )
                if not holds or not turn(stack.dials[ply], stack.counts[ply], 1, len(now)):
                    break
            pills[cell] = ate
        safe |= int(holds) << move
        if safe and ply:
            break
    return safe
