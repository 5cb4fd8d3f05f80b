"""Random paths through a compiled model: single steps for the tree, and rollouts."""

from typing import Any, NamedTuple

import numpy as np

from pacadvice.native.jit import inlined, int64, kernel
from pacadvice.planning.choices import MOST_FORCED
from pacadvice.worlds.prism.native.kernels.machine import (
    ABSORBED,
    CHOICES,
    FINISH,
    FREE,
    NO_GUIDE,
    ODDS,
    PATH,
    SAVED,
    SPARE,
    START,
    STEPS,
    UPDATE,
    VALUE,
    WALKER,
    GuideTable,
    Machine,
    PathRules,
    Transpositions,
    address,
    arrive,
    call,
    copy,
    discounted,
    expand,
    guided_value,
    holds,
    is_absorbing,
    look,
    mix,
    name_actions,
    same,
    select,
    slot_and_key,
)

_ANY_CHOICE = -1  # tells `_step` to choose at random
_TRIES = 4  # at a step of a random walk that keeps to the advice
_WALKS = 2  # from the first rollouts of a node; the later ones take their mean
_MOST_WALKED = 200  # transitions


class TerminalReward(NamedTuple):
    """The value at the horizon: an expression's, that of a random walk which keeps to the advice, or the guide's."""

    expression: int = -1  # which VALUE
    sign: float = 1.0
    walk: int = 0  # in steps
    decay: float = 1.0  # the chance that the walk goes on after a step
    guide: GuideTable = NO_GUIDE


@inlined
def _uniform(m: Machine) -> Any:
    m.random[0] += np.uint64(0x9E3779B97F4A7C15)
    return int64(mix(m.random[0]) >> np.uint64(11)) * 2.0**-53


@inlined
def _random_branch(m: Machine, command: int) -> int:
    branch = 0
    if not m.certain[command]:
        rest = _uniform(m)
        for other in range(int64(call(m, ODDS, command, SPARE, m.odds.ctypes.data))):
            if m.odds[other] > 0 and rest >= 0:
                branch, rest = other, rest - m.odds[other]
    return branch


@kernel
def _step(m: Machine, rules: PathRules, choice: int) -> float:
    """Moves the walker one step, by a random choice if `choice` is negative. Returns the discounted reward."""
    total = 0.0
    if choice < 0:
        choice = int64(_uniform(m) * m.rows[WALKER, CHOICES])
    for _ in range(MOST_FORCED):
        group = select(m, choice)
        copy(m, WALKER, SPARE)
        for module in range(m.lists[group, 0]):
            command = m.commands[module]
            call(m, UPDATE, command * m.most_branches + _random_branch(m, command), SPARE, address(m, WALKER))
        reward = call(m, FINISH, group, SPARE, address(m, WALKER))
        looped = same(m, WALKER, m.rows, SPARE)
        if looped and is_absorbing(m, SPARE, FREE, expand(m, int64(SPARE), int64(FREE)), rules.must_end):
            m.rows[WALKER, CHOICES] = ABSORBED
            break
        total += discounted(m, rules, WALKER, reward)
        arrive(m, rules, WALKER)
        if m.rows[WALKER, CHOICES] != 1:
            break
        choice = 0
    return total


@inlined
def _restart(m: Machine, rules: PathRules, row: int) -> None:
    copy(m, row, WALKER)
    look(m, WALKER, rules.steps)


@kernel
def advance(m: Machine, rules: PathRules, choice: int, names: np.ndarray) -> float:
    """Makes one step from START to WALKER, and names the actions there."""
    _restart(m, rules, START)
    reward = _step(m, rules, choice)
    name_actions(m, WALKER, names)
    return reward


@inlined
def _random_walk(m: Machine, rules: PathRules, terminal: TerminalReward) -> float:
    """Walks on from WALKER, and returns the value of that walk. A step that breaks the advice is tried again."""
    value = 0.0
    weight = 1.0  # the chance that the walk has got this far
    last = m.rows[WALKER, STEPS] + _MOST_WALKED
    for _ in range(terminal.walk):
        weight *= terminal.decay
        copy(m, WALKER, SAVED)
        reward = _step(m, rules, int64(_ANY_CHOICE))
        tries = 1
        while not holds(m, rules, WALKER, False):
            if tries == _TRIES:
                return value
            _restart(m, rules, SAVED)
            reward = _step(m, rules, int64(_ANY_CHOICE))
            tries += 1
        value += weight * reward
        if m.rows[WALKER, CHOICES] <= 0 or m.rows[WALKER, STEPS] >= last:
            break
    return value


@kernel
def draw_rollouts(
    m: Machine, rules: PathRules, terminal: TerminalReward, length: int, wanted: int, values: np.ndarray
) -> tuple[int, float]:
    """Draws rollouts of `length` steps from START until `wanted` satisfy the advice.

    Returns the number of attempts, and the sum of the accepted ones' rewards without the terminal reward.
    `values` gets each one's return, or NaN if it was rejected. Attempt i is seeded with the generator's state plus i.
    """
    seed = m.random[0]
    attempts = 0
    walks = 0
    walked = 0.0  # the sum of the walks' values
    earned = 0.0
    while wanted and attempts < len(values):
        m.random[0] = seed + np.uint64(attempts)
        _restart(m, rules, START)
        total = 0.0
        steps_left = length
        while steps_left and m.rows[WALKER, CHOICES] > 0 and holds(m, rules, WALKER, False):
            total += _step(m, rules, int64(_ANY_CHOICE))
            steps_left -= 1
        values[attempts] = np.nan
        if holds(m, rules, WALKER, True):
            earned += total
            if m.rows[WALKER, CHOICES] > 0:
                if terminal.expression >= 0:
                    at_horizon = terminal.sign * call(m, VALUE, terminal.expression, WALKER, 0)
                    total += discounted(m, rules, WALKER, at_horizon)
                elif not terminal.walk:
                    total += guided_value(m, rules, terminal.guide, WALKER)
                elif walks < _WALKS:
                    walk = _random_walk(m, rules, terminal)
                    total += walk
                    walked += walk
                    walks += 1
                else:
                    total += walked / walks
            values[attempts] = total
            wanted -= 1
        attempts += 1
    return attempts, earned


@kernel
def can_last(m: Machine, rules: PathRules, table: Transpositions, salt: int, luck: int, row: int, left: int) -> bool:
    """Whether some choices keep the advice for `left` steps from a row, under one draw of chance.

    That draw depends only on the seed `luck` and the time, so paths merge. If the work runs out, the answer is yes.
    """
    look(m, row, rules.steps)
    slot, key = slot_and_key(m, table, row, left, salt)
    if table.keys[slot] == key:
        return bool(table.values[slot, 0])
    lasts = False
    for choice in range(m.rows[row, CHOICES]):
        _restart(m, rules, row)
        m.random[0] = mix(np.uint64(luck) + np.uint64(m.rows[row, STEPS]))
        _step(m, rules, choice)
        lasts = holds(m, rules, WALKER, False)
        if lasts and left > 1 and m.rows[WALKER, CHOICES] > 0 and m.work[0] > 0:
            copy(m, WALKER, PATH + left - 2)
            lasts = can_last(m, rules, table, salt, luck, int64(PATH + left - 2), left - 1)
        if lasts:
            break
    table.keys[slot], table.values[slot, 0] = key, lasts
    return lasts
