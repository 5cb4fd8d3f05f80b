"""A search over all choices and all their outcomes, to a given depth. It is the shield, and it is the lookahead."""

import math
from typing import NamedTuple

import numpy as np

from pacadvice.native.jit import inlined, int64, kernel
from pacadvice.planning.choices import MOST_FORCED
from pacadvice.worlds.prism.native.kernels.machine import (
    CHOICE,
    CHOICES,
    FREE,
    MEMORY,
    NO_GUIDE,
    PROBABILITY,
    REWARD,
    START,
    STEPS,
    GuideTable,
    Machine,
    PathRules,
    Transpositions,
    arrive,
    discounted,
    ends_choice,
    expand,
    guided_value,
    holds,
    is_absorbing,
    look,
    slot_and_key,
)

MOST_NESTED = 3 * MOST_FORCED  # transitions on a path, each of which takes a frame of the stack


class Goal(NamedTuple):
    """What is maximised. With the defaults, that is minus the probability of breaking the advice."""

    failure: float = -1.0  # the value of breaking the advice
    outright: float = 1.0  # the factor on that where the advice can no longer hold at all
    rewards: float = 0.0  # 1 if the model's rewards count
    only_losses: bool = True  # no value is above 0, so the rest of a choice that has lost too much can be skipped
    worst_case: bool = False  # every outcome counts in full, and the first loss settles a choice
    guide: GuideTable = NO_GUIDE  # the values of the rows at which the search stops
    decay: float = 1.0  # just below 1, it makes a gain better for coming sooner
    idle: float = 0.0  # what values decay towards
    loops_end: bool = True  # a state that can only loop, and earns nothing, is the end of its path


class Limits(NamedTuple):
    """How far a search goes from its root."""

    depth: int  # in steps, or -1 for any number
    reach: int  # in transitions
    salt: int


class SearchProgress(NamedTuple):
    """How far a search has come from its root."""

    steps: int  # whole ones
    forced: int  # the transitions since the last of those


class ExpectimaxQuery(NamedTuple):
    """All that stays the same during one search."""

    rules: PathRules
    goal: Goal
    limits: Limits
    table: Transpositions


@inlined
def _is_an_end(m: Machine, q: ExpectimaxQuery, row: int, top: int, end: int) -> bool:
    """Whether a row can only loop, given its outcomes in the rows from `top` up to `end`."""
    return q.goal.loops_end and end >= 0 and is_absorbing(m, row, top, end, q.rules.must_end)


@inlined
def _leaf_value(m: Machine, q: ExpectimaxQuery, row: int, top: int) -> float:
    """Returns the value of a row at which the search stops, though it has actions."""
    is_unsatisfied = not q.rules.accepting[m.rows[row, MEMORY]]
    if is_unsatisfied and _is_an_end(m, q, row, top, expand(m, row, top)):
        return q.goal.failure
    return q.goal.decay * guided_value(m, q.rules, q.goal.guide, row) + (1 - q.goal.decay) * q.goal.idle


@kernel
def _best_value(
    m: Machine, q: ExpectimaxQuery, row: int, top: int, only: int, path: SearchProgress, floor: float
) -> float:
    """Returns the value of a row by its best choice, or by the choice `only` if that is not negative.

    `look` must just have seen the row, and the rows from `top` on are free. A value of `floor` or less is only an
    upper bound. If the work runs out, the result means nothing.
    """
    rules, goal, limits, table = q
    slot, key = slot_and_key(m, table, row, path.steps * MOST_FORCED + path.forced, limits.salt)
    if only < 0 and table.keys[slot] == key and (table.values[slot, 1] or table.values[slot, 0] <= floor):
        return float(table.values[slot, 0])
    end = expand(m, row, top)
    if end < 0 or m.rows[row, STEPS] - m.rows[START, STEPS] > MOST_NESTED:
        m.work[0] = -1
    elif _is_an_end(m, q, row, top, end):
        return 0.0 if rules.accepting[m.rows[row, MEMORY]] and not rules.must_end else goal.failure

    best = -math.inf
    total = 0.0  # of the outcomes of the current choice so far
    for outcome in range(top, end):
        if m.work[0] < 0 or (goal.only_losses and best == 0):
            break
        if only >= 0 and m.outcomes[outcome, CHOICE] != only:
            continue
        to_beat = max(floor, best)
        if total > to_beat or not goal.only_losses:
            chance = 1.0 if goal.worst_case else m.outcomes[outcome, PROBABILITY]
            reward = discounted(m, rules, row, goal.rewards * m.outcomes[outcome, REWARD])
            arrive(m, rules, outcome)
            ends_step = m.rows[outcome, CHOICES] > 1 or path.forced + 1 == MOST_FORCED
            if limits.depth < 0:  # steps are not counted, so that more paths share an entry of the table
                longer = SearchProgress(int64(0), int64(0))
            elif ends_step:
                longer = SearchProgress(path.steps + 1, int64(0))
            else:
                longer = SearchProgress(path.steps, path.forced + 1)

            if not holds(m, rules, outcome, False):
                value = goal.failure * (1.0 if rules.viable[m.rows[outcome, MEMORY]] else goal.outright)
            elif m.rows[outcome, CHOICES] <= 0:
                value = 0.0
            elif longer.steps == limits.depth or m.rows[outcome, STEPS] >= limits.reach:
                value = _leaf_value(m, q, outcome, end)
            else:
                needed = ((to_beat - total) / chance - reward) / goal.decay if goal.only_losses else -math.inf
                onward = _best_value(m, q, outcome, end, int64(-1), longer, needed)
                value = goal.decay * onward + (1 - goal.decay) * goal.idle
            total += chance * (reward + value)
        if ends_choice(m, outcome, end):
            best = max(best, total)
            total = 0.0

    if only < 0:
        table.keys[slot] = key
        table.values[slot, 0] = best
        table.values[slot, 1] = best > floor * (1 - 1e-9)  # whether it is exact; the floor has been rounded
    return best


@kernel
def value_choices(m: Machine, q: ExpectimaxQuery, values: np.ndarray) -> None:
    """Writes the value of each choice of START."""
    floor = q.goal.failure / 2 if q.goal.worst_case else -math.inf
    for choice in range(len(values)):
        look(m, START, q.rules.steps)
        values[choice] = _best_value(m, q, int64(START), int64(FREE), choice, SearchProgress(int64(0), int64(0)), floor)
