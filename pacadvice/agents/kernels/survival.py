"""The exact risk of contact within k steps under Pac-Man's best play: expectimax, with four savings.

1. A ghost is dropped once it cannot interfere, and ghosts of one kind are interchangeable.
2. If one fixed path avoids every place the ghosts could be, the risk is zero.
3. A move is abandoned once its risk passes that of the best so far.
4. A table remembers positions. Risk never falls with depth, so shallower entries bound and order deeper ones.
"""

from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.steps import (
    DROPPED,
    advance,
    bearing,
    cell_of,
    distance_bound,
    frighten,
    hash64,
    next_joint_reply,
    option_count,
    resolve_contact,
    timer,
)
from pacadvice.agents.kernels.tables import HOME_SHIFT, POSE, RuleTables
from pacadvice.native.jit import inlined, int64, kernel

UNWINNABLE = -1  # in place of the bits of the pills left, when they cannot all be eaten in time
EXHAUSTED = -1.0  # in place of a risk, when the work ran out
ANY_MOVE = int64(-1)

_TABLE_BITS = 18
_MAX_REACH_ENTRIES = 8_000_000
_NEVER = 255
WORK, EPOCH, _REACH_ROWS, _STAMP = range(4)  # positions left to visit, the decision's number, rows in use, a visit mark

_ENTRY = np.dtype([("key", "i8"), ("risk", "f8"), ("left", "i1"), ("exact", "?"), ("move", "i1")], align=True)


class ReachTables(NamedTuple):
    """Where a ghost can be after each number of steps. A pose's row is computed when it is first needed."""

    row: np.ndarray  # [pose]: its row in the next two tables, or -1
    times: np.ndarray  # [row, cell]: bit t tells whether the ghost can be there after t steps
    arrival: np.ndarray  # [row, cell]: the first such t
    seen: np.ndarray  # [pose]: for the breadth-first search
    queue: np.ndarray  # [2, pose]: likewise


class SurvivalBuffers(NamedTuple):
    """The expectimax search's stack and transposition table."""

    ghosts: np.ndarray  # [ply, ghost, 3]: its number, its kind and its row in the ReachTables
    replies: np.ndarray  # [ply, ghost, option]
    odds: np.ndarray  # [ply, ghost, option]
    counts: np.ndarray  # [ply, ghost]: the replies listed
    chosen: np.ndarray  # [ply, ghost]: the reply being searched
    pill_bit: np.ndarray  # [cell]: the bit of the pill there
    capsules: np.ndarray  # [cell, 2]: whether one lies there now, and the distance to the nearest at the root
    path: np.ndarray  # [step, 2]: the cell and the next move to try, in `_safe_path`
    tried: np.ndarray  # [step, cell]: the stamp of the last `_safe_path` that came here
    table: np.ndarray  # [slot] of _ENTRY: the transposition table
    counters: np.ndarray  # [WORK, EPOCH, _REACH_ROWS or _STAMP]


def make_reach_tables(rules: RuleTables) -> ReachTables:
    poses, cells = len(rules.option_counts), len(rules.coordinates)
    shape = min(poses + 128, _MAX_REACH_ENTRIES // cells), cells
    scratch = np.zeros(poses, np.int64), np.zeros((2, poses), np.int64)
    return ReachTables(np.full(poses, -1), np.empty(shape, np.uint32), np.empty(shape, np.uint8), *scratch)


def make_survival_buffers(rules: RuleTables, max_depth: int) -> SurvivalBuffers:
    assert max_depth + 1 < np.iinfo(np.uint32).bits, "`times` has a bit for each step, and one for all later ones"
    per_ghost, cells = (max_depth + 2, len(rules.kinds)), len(rules.coordinates)
    return SurvivalBuffers(
        ghosts=np.zeros((*per_ghost, 3), np.int64),
        replies=np.zeros((*per_ghost, 4), np.int64),
        odds=np.zeros((*per_ghost, 4)),
        counts=np.zeros(per_ghost, np.int64),
        chosen=np.zeros(per_ghost, np.int64),
        pill_bit=np.zeros(cells, np.int64),
        capsules=np.zeros((cells, 2), np.int64),
        path=np.zeros((max_depth + 1, 2), np.int64),
        tried=np.zeros((max_depth + 1, cells), np.int64),
        table=np.zeros(1 << _TABLE_BITS, _ENTRY),
        counters=np.zeros(4, np.int64),
    )


@kernel
def _compute_reach(rules: RuleTables, reach: ReachTables, counters: np.ndarray, pose: int, depth: int) -> None:
    """Fills the next free row of `reach` for a ghost in this pose."""
    row = reach.row[pose] = counters[_REACH_ROWS]
    counters[_REACH_ROWS] += 1
    for cell in range(len(rules.coordinates)):
        reach.times[row, cell], reach.arrival[row, cell] = 0, _NEVER
    reach.queue[0, 0], size = pose, 1
    for time in range(2 * depth + 1):
        if time <= depth:  # after that only first arrivals matter, so nothing is visited twice
            counters[_STAMP] += 1
        following = 0
        for position in range(size):
            here = reach.queue[time & 1, position]
            reach.times[row, here >> 3] |= 1 << min(time, depth + 1)
            reach.arrival[row, here >> 3] = min(reach.arrival[row, here >> 3], time)
            for option in range(rules.option_counts[here]):
                after = rules.options[here, option]
                if reach.seen[after] != counters[_STAMP]:
                    reach.seen[after], reach.queue[~time & 1, following] = counters[_STAMP], after
                    following += 1
        size = following


@inlined
def _reach_row(rules: RuleTables, reach: ReachTables, buffers: SurvivalBuffers, pose: int) -> int:
    if reach.row[pose] < 0:
        _compute_reach(rules, reach, buffers.counters, pose, len(buffers.path) - 1)
    return int(reach.row[pose])


@inlined
def _make_room(reach: ReachTables, buffers: SurvivalBuffers, rows: int) -> None:
    """Empties `reach` if it lacks room for so many rows. That happens only in very large mazes."""
    if buffers.counters[_REACH_ROWS] + rows > len(reach.times):
        buffers.counters[_REACH_ROWS] = 0
        for pose in range(len(reach.row)):
            reach.row[pose] = -1


@inlined
def _may_recover_at(rules: RuleTables, ghost: int, start: int, cell: int, step: int) -> bool:
    """False if a scared ghost cannot catch Pac-Man on `cell` in `step`, either after its timer or after being eaten."""
    left = timer(ghost)
    if left <= step and distance_bound(rules, cell_of(ghost), cell) <= step + 1 - left // 2:
        return True
    eaten_in = max(1, (2 * distance_bound(rules, cell_of(ghost), start) - 2) // 3)
    from_home = distance_bound(rules, ghost >> HOME_SHIFT + 3, cell)
    return bool(eaten_in <= min(step, left) and from_home <= step - eaten_in + 1)


@inlined
def _is_harmless(
    rules: RuleTables, reach: ReachTables, buffers: SurvivalBuffers, ghost: int, cell: int, left: int
) -> bool:
    """Whether a ghost cannot catch Pac-Man, who is on `cell`, in `left` steps."""
    distance, scared = distance_bound(rules, cell_of(ghost), cell), timer(ghost)
    if distance > 2 * left + (scared > 0):
        return True
    if (scared or buffers.capsules[cell, 1] <= left) and distance_bound(
        rules, ghost >> HOME_SHIFT + 3, cell
    ) <= 2 * left:
        return False
    if scared:
        return bool(scared > left)
    # A ghost that can meet Pac-Man within `left` steps can reach his cell within twice that, by going on along his
    # path. The one exception has its back to him, a step away.
    return bool(distance > 1 and reach.arrival[_reach_row(rules, reach, buffers, ghost & POSE), cell] > 2 * left)


@inlined
def _safe_path(
    rules: RuleTables, reach: ReachTables, buffers: SurvivalBuffers, ply: int, count: int, start: int, left: int
) -> tuple[int, int]:
    """The steps, `left` at most, of the longest path that no ghost can touch, and its first move."""
    _make_room(reach, buffers, count)
    for index in range(count):
        buffers.ghosts[ply, index, 2] = _reach_row(rules, reach, buffers, buffers.ghosts[ply, index, 0] & POSE)
    buffers.counters[_STAMP] += 1
    stamp, step, longest, first = buffers.counters[_STAMP], 0, 0, 0
    buffers.path[0, 0], buffers.path[0, 1] = start, 0
    while 0 <= step < left:
        here, option = buffers.path[step, 0], buffers.path[step, 1]
        if option == rules.move_counts[here]:
            step -= 1
            continue
        buffers.path[step, 1] += 1
        cell = int64(rules.moves[here, option] >> 3)
        if buffers.tried[step, cell] != stamp:
            buffers.tried[step, cell] = stamp
            times = -buffers.capsules[cell, 0]  # every bit, as `reach` does not hold after a capsule
            for index in range(count):
                ghost = buffers.ghosts[ply, index, 0]
                if timer(ghost):
                    times |= -int64(_may_recover_at(rules, ghost, start, cell, step + 1))
                else:
                    times |= reach.times[buffers.ghosts[ply, index, 2], cell]
            if not times >> step & 3:  # a ghost must not be there before its move, nor after
                step += 1
                buffers.path[step, 0], buffers.path[step, 1] = cell, 0
                if step > longest:
                    longest, first = step, buffers.path[0, 1] - 1
    return longest, first


@inlined
def _list_replies(
    rules: RuleTables,
    reach: ReachTables,
    buffers: SurvivalBuffers,
    ply: int,
    count: int,
    cell: int,
    capsule: bool,
    left: int,
) -> float:
    """Lists each ghost's options that miss Pac-Man, merging the harmless ones. Returns the odds that all miss."""
    _make_room(reach, buffers, 4 * count)
    all_miss = 1.0
    for index in range(count):
        ghost, kind = buffers.ghosts[ply, index, 0], buffers.ghosts[ply, index, 1]
        ghost, catches, _ = resolve_contact(rules, frighten(ghost, capsule), cell)
        if catches:
            return 0.0
        pose, options = ghost & POSE, option_count(rules, ghost)
        row = rules.odds[kind, int64(timer(ghost) > 0), rules.option_sets[pose], bearing(rules, pose, cell)]
        listed, hits, harmless = 0, 0.0, 0.0
        for option in range(options):
            odds = row[option] if options > 1 else 1.0
            if rules.classic:
                after, catches, _ = resolve_contact(rules, advance(rules, ghost, option), cell)
            else:
                after = int64(rules.options[pose, option])
                catches = after >> 3 == cell
            if catches:
                hits += odds
            elif _is_harmless(rules, reach, buffers, after, cell, left):
                harmless += odds
            else:
                buffers.replies[ply, index, listed], buffers.odds[ply, index, listed] = after, odds
                listed += 1
        if harmless:
            buffers.replies[ply, index, listed], buffers.odds[ply, index, listed] = DROPPED, harmless
            listed += 1
        buffers.counts[ply, index], buffers.chosen[ply, index] = listed, 0
        all_miss *= 1 - hits if listed else 0.0
    return all_miss


@inlined
def _key(buffers: SurvivalBuffers, ply: int, count: int, cell: int, pills: int, eaten: int) -> int:
    """A position's hash. The ghosts' hashes are added, so their order does not matter."""
    key = hash64(hash64(pills) + (cell << 32 | 1 << 62)) + eaten
    for index in range(count):
        key += hash64(buffers.ghosts[ply, index, 0] << 8 | buffers.ghosts[ply, index, 1] << 1 | 1)
    return key


@inlined
def _popcount(bits: int) -> int:
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


@kernel
def risk(
    rules: RuleTables,
    reach: ReachTables,
    buffers: SurvivalBuffers,
    ply: int,
    count: int,
    start: int,
    pills: int,
    eaten: int,
    left: int,
    bound: float,
    only_move: int,
) -> float:
    """The least risk of contact in `left` steps from the cell `start`, over all moves (ANY_MOVE) or `only_move`.

    The first `count` ghosts of `buffers.ghosts[ply]` are in play, `pills` has a bit for each pill left, and `eaten` is
    a hash of the capsules eaten. The result is exact if it is below `bound`, and is otherwise a lower bound.
    """
    buffers.counters[WORK] -= 1
    if buffers.counters[WORK] < 0:
        return EXHAUSTED
    if pills != UNWINNABLE and _popcount(pills) > left:
        pills = UNWINNABLE
    key = _key(buffers, ply, count, start, pills, eaten)
    entry = buffers.table[key & ((1 << _TABLE_BITS) - 1)]
    key += buffers.counters[EPOCH]  # so that earlier decisions' entries never match
    first, moves, lower_bound = only_move, 1, 0.0
    if only_move == ANY_MOVE:
        first, moves = 0, rules.move_counts[start]
        if entry["key"] == key:
            if entry["exact"] and (entry["left"] == left or (entry["left"] > left and entry["risk"] == 0)):
                return float(entry["risk"])
            lower_bound = entry["risk"] if entry["left"] <= left else 0.0
            if lower_bound >= bound:
                return lower_bound
            first = entry["move"]
        if not lower_bound:
            steps, promising = _safe_path(rules, reach, buffers, ply, count, start, left)
            if steps == left:
                return 0.0
            first = first if entry["key"] == key else promising

    least, best_move = 2.0, first
    for offset in range(moves):
        move = (first + offset) % rules.move_counts[start]
        cell = int64(rules.moves[start, move] >> 3)
        next_pills = pills if pills == UNWINNABLE else pills & ~buffers.pill_bit[cell]
        capsule = buffers.capsules[cell, 0]
        next_eaten = int64(eaten + capsule * hash64(cell + 1))
        total = (
            1 - _list_replies(rules, reach, buffers, ply, count, cell, capsule != 0, left - 1) if next_pills else 0.0
        )
        limit = min(least, bound)
        more = next_pills != 0 and left > 1 and total < 1
        while more and total < limit:
            odds, active = 1.0, int64(0)
            for index in range(count):
                reply = buffers.chosen[ply, index]
                odds *= buffers.odds[ply, index, reply]
                if buffers.replies[ply, index, reply] != DROPPED:
                    buffers.ghosts[ply + 1, active, 0] = buffers.replies[ply, index, reply]
                    buffers.ghosts[ply + 1, active, 1] = buffers.ghosts[ply, index, 1]
                    active += 1
            if active:
                budget = (limit - total) / odds
                buffers.capsules[cell, 0] = 0
                later = risk(
                    rules, reach, buffers, ply + 1, active, cell, next_pills, next_eaten, left - 1, budget, ANY_MOVE
                )
                buffers.capsules[cell, 0] = capsule
                if later == EXHAUSTED:
                    return EXHAUSTED
                # Rounding must not let a lower bound pass for an exact value.
                total = max(total + odds * later, limit if later >= budget else 0.0)
            more = next_joint_reply(buffers.chosen[ply], buffers.counts[ply], 0, count)
        if total < least:
            least, best_move = total, move
        if least <= lower_bound:
            break
    if only_move == ANY_MOVE:
        entry["key"], entry["risk"], entry["left"] = key, least, left
        entry["exact"], entry["move"] = least < bound, best_move
    return least
