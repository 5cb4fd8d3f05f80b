"""Random walks of Pac-Man and the ghosts, many side by side. Each walk is a *lane*, as in SIMD.

Pac-Man's moves depend on nothing, and a ghost's moves depend on his alone. So each mover is walked to the horizon in
all lanes at once, and rollouts.py finds afterwards where each game really ended. The loops over lanes use arithmetic on
booleans in place of branches, so that they vectorise. `counter` is the random number generator's state.
"""

from typing import Any, NamedTuple

import numpy as np

from pacadvice.agents.kernels.steps import (
    advance,
    bearing,
    earliest_contact,
    frighten,
    ghost_atom_bits,
    resolve_contact,
    timer,
)
from pacadvice.agents.kernels.tables import CAPSULE, HOME_SHIFT, PILL, POSE, RANDOM, SLOTS, AdviceTables, RuleTables
from pacadvice.native.jit import each, inlined, int64, pick

LANES = 128
MOVES, FOOD, EVENTS, GHOST_ATOMS, GHOSTS = range(5)  # the rows of a step; from GHOSTS on, each ghost has two
# An EVENTS entry packs the number of ghosts that Pac-Man steps on, whether one lands on him, and the numbers eaten
# before and after the ghosts move. COUNT is the mask of one such number.
STEPPED_ON, LANDED, EATEN_BEFORE, EATEN_AFTER, COUNT = 1, 1 << 5, 1 << 8, 1 << 16, 31
LAST_PILL = 5  # in a FOOD row; it includes the bit of PILL

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # SplitMix64's increment, and below its multipliers
_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


class WalkBuffers(NamedTuple):
    """One batch of walks."""

    steps: np.ndarray  # [step, row, lane]; a ghost's two rows are its number after its move, and after any contact
    random_bits: np.ndarray  # [lane]: 32 random bits
    pills: np.ndarray  # [lane]: the number of pills left
    visited: np.ndarray  # [cell, lane]: whether the current walk has been here


def make_walk_buffers(rules: RuleTables, horizon: int) -> WalkBuffers:
    steps = np.zeros((horizon + 1, GHOSTS + 2 * len(rules.kinds), LANES), np.int32)
    visited = np.zeros((len(rules.move_counts), LANES), np.uint8)
    return WalkBuffers(steps, np.zeros(LANES, np.uint32), np.zeros(LANES, np.int32), visited)


@inlined
def fill(row: np.ndarray, lanes: int, value: int) -> None:
    """Sets the first `lanes` entries of `row` [lane]."""
    for lane in each(lanes):
        row[lane] = value


@inlined
def skip_draws(counter: np.uint64, draws: int) -> np.uint64:
    """The generator's state after so many draws."""
    return counter + np.uint64(draws) * _GOLDEN


@inlined
def _draw_bits(random_bits: np.ndarray, lanes: int, counter: np.uint64) -> np.uint64:
    """Fills `random_bits` [lane] with the high halves of SplitMix64's next numbers, and returns its new state."""
    for lane in each(lanes):
        mixed = counter + _GOLDEN + np.uint64(lane) * _GOLDEN
        mixed = (mixed ^ mixed >> np.uint64(30)) * _MIXERS[0]
        random_bits[lane] = (mixed ^ mixed >> np.uint64(27)) * _MIXERS[1] >> np.uint64(32)
    return skip_draws(counter, lanes)


@inlined
def _slot(bits: Any, slots: int) -> Any:
    """Scales 32 random bits to a uniform number below `slots`."""
    return np.uint64(bits) * np.uint64(slots) >> np.uint64(32)


@inlined
def _draw_option(rules: RuleTables, kind: int, ghost: Any, cell: Any, bits: Any) -> Any:
    """Picks a ghost's option by the odds of its kind, with 32 random bits."""
    pose = ghost & POSE
    scared, choice, direction = int64(timer(ghost) > 0), rules.option_sets[pose], bearing(rules, pose, cell)
    left, option = bits / 2.0**32, 0 * pose
    for earlier in range(3):
        left = left - rules.odds[kind, scared, choice, direction, earlier]
        option = option + (left >= 0)
    return option


@inlined
def walk_pacman(
    rules: RuleTables, walks: WalkBuffers, start: int, steps: int, lanes: int, counter: np.uint64
) -> np.uint64:
    """Fills each step's MOVES row with uniform moves from the pose `start`, and clears FOOD, EVENTS and GHOST_ATOMS."""
    random_bits, slots = walks.random_bits, rules.moves.shape[1]
    fill(walks.steps[0, MOVES], lanes, start)
    for step in range(1, steps + 1):
        before, after = walks.steps[step - 1, MOVES], walks.steps[step, MOVES]
        counter = _draw_bits(random_bits, lanes, counter)
        for lane in each(lanes):
            after[lane] = rules.moves[np.uint32(before[lane]) >> np.uint32(3), _slot(random_bits[lane], slots)]
        for row in range(FOOD, GHOSTS):
            fill(walks.steps[step, row], lanes, 0)
    return counter


@inlined
def find_food(walks: WalkBuffers, food: np.ndarray, pill_count: int, steps: int, lanes: int) -> None:
    """Fills each step's FOOD row with what Pac-Man eats of `food` [cell]."""
    visited, pills = walks.visited, walks.pills
    fill(pills, lanes, pill_count)
    for step in range(1, steps + 1):
        for lane in each(lanes):
            cell = walks.steps[step, MOVES, lane] >> 3
            eaten, visited[cell, lane] = food[cell] & ~visited[cell, lane], 0xFF
            pills[lane] -= eaten == PILL
            walks.steps[step, FOOD, lane] = pick((eaten == PILL) & (pills[lane] == 0), LAST_PILL, eaten)
    for step in range(1, steps + 1):
        for lane in each(lanes):
            visited[walks.steps[step, MOVES, lane] >> 3, lane] = 0


@inlined
def forced_steps(rules: RuleTables, ghost: int, steps: int) -> int:
    """The steps before an unscared ghost's first choice. In those it is the same in every lane, and draws nothing."""
    pose, step = ghost & POSE, 0
    while step < steps and rules.option_counts[pose] == 1:
        pose, step = int64(rules.options[pose, 0]), step + 1
    return step


@inlined
def walk_unscared_ghost(
    rules: RuleTables, walks: WalkBuffers, index: int, start: int, steps: int, lanes: int, counter: np.uint64
) -> None:
    """A faster `walk_ghost` for a ghost that is never scared. It fills only the ghost's second row, with poses."""
    random_bits, kind, row = walks.random_bits, rules.kinds[index], GHOSTS + 2 * index + 1
    forced = forced_steps(rules, start, steps)
    first_contact = earliest_contact(rules, start & POSE, walks.steps[0, MOVES, 0] >> 3)
    fill(walks.steps[0, row], lanes, start & POSE)
    for step in range(1, steps + 1):
        before, after = walks.steps[step - 1, row], walks.steps[step, row]
        pacman, events = walks.steps[step, MOVES], walks.steps[step, EVENTS]
        if step <= forced:
            fill(after, lanes, int64(rules.options[before[0], 0]))
        else:
            counter = _draw_bits(random_bits, lanes, counter)
            if kind == RANDOM:
                for lane in each(lanes):
                    after[lane] = rules.options[np.uint64(before[lane]), _slot(random_bits[lane], SLOTS)]
            else:
                for lane in each(lanes):
                    option = _draw_option(rules, kind, before[lane], pacman[lane] >> 3, random_bits[lane])
                    after[lane] = rules.options[np.uint64(before[lane]), np.uint64(option)]
        for lane in each(lanes if step >= first_contact else 0):
            stepped_on, landed = pacman[lane] ^ before[lane] < 8, pacman[lane] ^ after[lane] < 8  # the same cell
            events[lane] = events[lane] + STEPPED_ON * stepped_on | LANDED * landed


@inlined
def walk_ghost(
    rules: RuleTables, walks: WalkBuffers, index: int, start: int, steps: int, lanes: int, counter: np.uint64
) -> None:
    """Fills the two rows of ghost `index`, whose number is `start`, and adds its contacts to the EVENTS rows."""
    random_bits, kind, row = walks.random_bits, rules.kinds[index], GHOSTS + 2 * index
    home = start >> HOME_SHIFT << HOME_SHIFT  # the int32 rows have no room for it
    fill(walks.steps[0, row + 1], lanes, start - home)
    for step in range(1, steps + 1):
        before, now = walks.steps[step - 1, row + 1], walks.steps[step]
        counter = _draw_bits(random_bits, lanes, counter)
        for lane in each(lanes):
            cell, events = now[MOVES, lane] >> 3, now[EVENTS, lane]
            ghost = frighten(int64(before[lane]) + home, now[FOOD, lane] == CAPSULE)
            half, stepped_on, eaten_before = resolve_contact(rules, ghost, cell)
            if kind == RANDOM:
                option = int64(_slot(random_bits[lane], SLOTS))
            else:
                option = _draw_option(rules, kind, half, cell, random_bits[lane])
            moved = advance(rules, half, option)
            after, landed, eaten_after = resolve_contact(rules, moved, cell)
            now[row, lane], now[row + 1, lane] = moved - home, pick(now[FOOD, lane] == LAST_PILL, half, after) - home
            events = events + STEPPED_ON * stepped_on + EATEN_BEFORE * eaten_before
            now[EVENTS, lane] = events + EATEN_AFTER * (eaten_after & (events & LANDED == 0)) | LANDED * landed


@inlined
def add_ghost_atoms(
    rules: RuleTables, advice: AdviceTables, walks: WalkBuffers, index: int, steps: int, lanes: int, unscared: bool
) -> None:
    """Adds the letter bits of ghost `index` to each step's GHOST_ATOMS row."""
    row = GHOSTS + 2 * index + 1
    for step in range(1, steps + 1):
        now = walks.steps[step]
        for lane in each(lanes):
            unmoved = unscared & (now[FOOD, lane] == LAST_PILL)  # the ghosts do not move once the game is won
            ghost = pick(unmoved, walks.steps[step - 1, row, lane], now[row, lane])
            now[GHOST_ATOMS, lane] |= ghost_atom_bits(rules, advice, ghost, now[MOVES, lane] >> 3)
