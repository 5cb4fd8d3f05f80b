"""The parts of a game step that the kernels share: moving a ghost, contact, distances, and listing joint replies.

`frighten`, `resolve_contact` and `advance` restate game/classic.py on ghosts' numbers. Under the paper's rules no timer
ever runs. The functions typed `Any` use arithmetic on booleans in place of branches, so they take one value or a [lane]
array.
"""

from typing import Any

import numpy as np

from pacadvice.agents.kernels.tables import (
    BETWEEN,
    HOME_SHIFT,
    LEFT_CELL,
    POSE,
    SNAPPED_POSE,
    TIMER_SHIFT,
    AdviceTables,
    RuleTables,
)
from pacadvice.game.classic import SCARED_MOVES
from pacadvice.native.jit import inlined, int64, pick

DROPPED = -1  # in place of a ghost that can no longer matter

_TIMER = 0x7F << TIMER_SHIFT


@inlined
def timer(ghost: Any) -> Any:
    return (ghost & _TIMER) >> TIMER_SHIFT


@inlined
def cell_of(ghost: Any) -> Any:
    return (ghost & POSE) >> 3


@inlined
def frighten(ghost: Any, capsule: Any) -> Any:
    """The ghost with its timer restarted if `capsule` is true."""
    return pick(capsule, ghost & ~_TIMER | SCARED_MOVES << TIMER_SHIFT, ghost)


@inlined
def resolve_contact(rules: RuleTables, ghost: Any, cell: Any) -> tuple[Any, Any, Any]:
    """With Pac-Man on `cell`: the ghost after any contact, whether it catches Pac-Man, and whether it is eaten."""
    on_pacman = cell_of(ghost) == cell
    scared = ghost & _TIMER != 0
    eaten = scared & (on_pacman | (ghost & BETWEEN != 0) & (rules.half_cells[ghost & POSE, LEFT_CELL] == cell))
    home = ghost >> HOME_SHIFT
    return pick(eaten, home << HOME_SHIFT | home, ghost), on_pacman & (ghost & _TIMER == 0), eaten


@inlined
def option_count(rules: RuleTables, ghost: int) -> int:
    return 1 if ghost & BETWEEN else int(rules.option_counts[ghost & POSE])


@inlined
def advance(rules: RuleTables, ghost: Any, option: Any) -> Any:
    """The ghost after it takes one of its options, with its timer counted down."""
    left, was = timer(ghost), ghost & POSE
    pose = pick(ghost & BETWEEN != 0, was, int64(rules.options[was, option]))
    half_way = (left > 0) & (pose >> 3 != was >> 3)
    pose = pick(half_way & (left == 1), int64(rules.half_cells[pose, SNAPPED_POSE]), pose)
    rest = (left - (left > 0)) << TIMER_SHIFT | BETWEEN * (half_way & (left > 1))
    return ghost >> HOME_SHIFT << HOME_SHIFT | rest | pose


@inlined
def bearing(rules: RuleTables, pose: Any, cell: Any) -> Any:
    """The direction from a ghost to Pac-Man's cell, from 0 to 8, as `RuleTables.odds` is indexed by it."""
    rows = rules.coordinates[cell, 0] - rules.coordinates[pose >> 3, 0]
    columns = rules.coordinates[cell, 1] - rules.coordinates[pose >> 3, 1]
    return 4 + 3 * np.sign(rows) + np.sign(columns)


@inlined
def manhattan_distance(rules: RuleTables, a: Any, b: Any) -> Any:
    """The distance between two cells if there were no walls, allowing for tunnels."""
    rows = np.abs(rules.coordinates[a, 0] - rules.coordinates[b, 0])
    columns = np.abs(rules.coordinates[a, 1] - rules.coordinates[b, 1])
    return np.minimum(rows, rules.rows - rows) + np.minimum(columns, rules.columns - columns)


@inlined
def distance_bound(rules: RuleTables, a: Any, b: Any) -> Any:
    """The maze distance between two cells, or in a huge maze a lower bound on it."""
    if len(rules.distances):
        return np.int64(rules.distances[a, b])
    return manhattan_distance(rules, a, b)


@inlined
def earliest_contact(rules: RuleTables, pose: int, cell: int) -> int:
    """A lower bound on the step in which a ghost that is never scared can touch Pac-Man, who is now on `cell`."""
    if len(rules.first_contact):
        return int(rules.first_contact[pose, cell])
    return int(manhattan_distance(rules, pose >> 3, cell) + 1) // 2


@inlined
def ghost_atom_bits(rules: RuleTables, advice: AdviceTables, ghost: Any, cell: Any) -> Any:
    """The bits that one ghost adds to a step's letter, if Pac-Man ends the step on `cell` and is not caught."""
    near = 0 * ghost
    if advice.reach >= 0:
        rows = (rules.coordinates[cell_of(ghost), 0] - rules.coordinates[cell, 0] + advice.reach) % rules.rows
        columns = (rules.coordinates[cell_of(ghost), 1] - rules.coordinates[cell, 1] + advice.reach) % rules.columns
        beyond = 2 * advice.reach + 1
        near = int64(advice.near_bits[cell, np.minimum(rows, beyond), np.minimum(columns, beyond)])
    return pick(timer(ghost) > 0, advice.scared, near)


@inlined
def next_joint_reply(chosen: np.ndarray, counts: np.ndarray, first: int, end: int) -> bool:
    """Advances `chosen` [ghost] to the next combination below `counts` [ghost]. Returns False after the last."""
    for index in range(first, end):
        chosen[index] += 1
        if chosen[index] < counts[index]:
            return True
        chosen[index] = 0
    return False


@inlined
def hash64(number: int) -> int:
    """Mixes a number's bits. It computes in int64, so that it overflows in the same way uncompiled."""
    mixed: int = (int64(number) ^ number >> 31) * 0x3F58476D1CE4E5B9
    mixed = (mixed ^ mixed >> 29) * 0x14D049BB133111EB
    return mixed ^ mixed >> 32
