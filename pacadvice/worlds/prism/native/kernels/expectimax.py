"""A search over all choices and all their outcomes, to a given depth. It is the shield, and it is the lookahead."""

import math
from typing import NamedTuple

import numpy as np

from pacadvice.native.jit import int64, kernel
from pacadvice.worlds.prism.native.kernels.machine import (
    CHOICE,
    CHOICES,
    FREE,
    MEMORY,
    MOST_FORCED,
    PROBABILITY,
    REWARD,
    START,
    STEPS,
    Heuristic,
    Machine,
    PathRules,
    Transpositions,
    arrive,
    discounted,
    ends_choice,
    expand,
    guess,
    holds,
    is_absorbing,
    look,
    slot_and_key,
)

MOST_NESTED = 3 * MOST_FORCED  # transitions on a path, each of which takes a frame of the stack


class Goal(NamedTuple):
    """What is maximised. With the defaults, that is minus the probability of breaking the advice."""

    failure: float = -1.0  # the value of breaking the advice
    rewards: float = 0.0  # 1 if the model's rewards count
    only_losses: bool = True  # no value is above 0, so the rest of a choice that has lost too much can be skipped
    worst_case: bool = False  # every outcome counts in full, and the first loss settles a choice
    heuristic: Heuristic = Heuristic()
    decay: float = 1.0  # just below 1, it makes a gain better for coming sooner


class Limits(NamedTuple):
    """How far a search goes from its root."""

    depth: int  # in steps, or -1 for any number
    horizon: int  # the steps after which the advice must be satisfied
    reach: int  # in transitions
    salt: int


@kernel
def _best_value(
    m: Machine,
    rules: PathRules,
    goal: Goal,
    limits: Limits,
    table: Transpositions,
    row: int,
    top: int,
    only: int,
    steps: int,
    run: int,
    floor: float,
) -> float:
    """The value of the row last looked at, by its best choice or `only` that one. Up to `floor` it is an upper bound.

    The path to it has `steps` whole steps and `run` more transitions. If the work runs out, the result means nothing.
    """
    slot, key = slot_and_key(m, table, row, steps * MOST_FORCED + run, limits.salt)
    if only < 0 and table.keys[slot] == key and (table.values[slot, 1] or table.values[slot, 0] <= floor):
        return float(table.values[slot, 0])
    end = expand(m, row, top)
    if end < 0 or m.rows[row, STEPS] - m.rows[START, STEPS] > MOST_NESTED:
        m.work[0] = -1
    elif is_absorbing(m, row, top, end, rules.must_end):
        return 0.0 if rules.accepting[m.rows[row, MEMORY]] and not rules.must_end else goal.failure
    best, total = -math.inf, 0.0
    for outcome in range(top, end):
        if m.work[0] < 0 or (goal.only_losses and best == 0):
            break
        if only >= 0 and m.outcomes[outcome, CHOICE] != only:
            continue
        if total > max(floor, best) or not goal.only_losses:
            chance = 1.0 if goal.worst_case else m.outcomes[outcome, PROBABILITY]
            reward, value = discounted(m, rules, row, goal.rewards * m.outcomes[outcome, REWARD]), 0.0
            arrive(m, rules, outcome)
            done = limits.depth >= 0 and (m.rows[outcome, CHOICES] > 1 or run + 1 == MOST_FORCED)
            if not holds(m, rules, outcome, steps + done == limits.horizon):
                value = goal.failure
            elif m.rows[outcome, CHOICES] > 0:
                value = guess(m, rules, goal.heuristic, outcome)
                if steps + done != limits.depth and m.rows[outcome, STEPS] < limits.reach:
                    needed = ((max(floor, best) - total) / chance - reward) / goal.decay
                    onward = _best_value(
                        m,
                        rules,
                        goal,
                        limits,
                        table,
                        outcome,
                        end,
                        int64(-1),
                        steps + done,
                        int64(0 if done or limits.depth < 0 else run + 1),
                        needed if goal.only_losses else -math.inf,
                    )
                    value = goal.decay * onward + (1 - goal.decay) * value
            total += chance * (reward + value)
        if ends_choice(m, outcome, end):
            best, total = max(best, total), 0.0
    if only < 0:
        table.keys[slot], table.values[slot, 0] = key, best
        table.values[slot, 1] = best > floor * (1 - 1e-9)  # the floor has been rounded
    return best


@kernel
def value_choices(
    m: Machine, rules: PathRules, goal: Goal, limits: Limits, table: Transpositions, values: np.ndarray
) -> None:
    """Writes the value of each choice of START."""
    floor = goal.failure / 2 if goal.worst_case else -math.inf
    for choice in range(len(values)):
        look(m, START, rules.steps)
        values[choice] = _best_value(
            m, rules, goal, limits, table, int64(START), int64(FREE), choice, int64(0), int64(0), floor
        )
