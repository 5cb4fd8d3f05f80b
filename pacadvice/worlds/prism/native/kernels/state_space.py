"""A compiled model's successors, and its whole state space as the arrays of a SparseMDP."""

from typing import Any, NamedTuple

import numpy as np

from pacadvice.native.jit import inlined, int64, kernel
from pacadvice.worlds.prism.native.kernels.machine import (
    CHOICES,
    FREE,
    PROBABILITY,
    REWARD,
    START,
    STEPS,
    Machine,
    ends_choice,
    expand,
    hash_row,
    is_absorbing,
    letter_of,
    look,
    name_actions,
    same,
)

FOUND, HASHED, EXPANDED, CHOICE_COUNT, TRANSITION_COUNT = range(5)  # the entries of `counts`
TOO_MANY = 2**62  # as the count of transitions: one state has more than the rows hold


class StateSpace(NamedTuple):
    """The states found so far, and a hash table of their numbers. The other arrays are those of a SparseMDP."""

    counts: np.ndarray
    states: np.ndarray
    table: np.ndarray  # a state's number plus 1, or 0
    first_choice: np.ndarray
    first_transition: np.ndarray
    target: np.ndarray
    probability: np.ndarray
    reward: np.ndarray


@kernel
def successors(m: Machine, names: np.ndarray, may_end: bool) -> int:
    """Expands START and names its actions. With `may_end`, a state that can only loop and earns nothing has none."""
    look(m, START, 1)
    name_actions(m, START, names)
    end = expand(m, int64(START), int64(FREE))
    return FREE if may_end and is_absorbing(m, START, FREE, end, False) else end


@inlined
def _slot(m: Machine, space: StateSpace, row: int) -> Any:
    """Where the table has a row's state, or else would have it."""
    mask = len(space.table) - 1
    slot = hash_row(m, row, m.words, 1) & mask
    while space.table[slot] and not same(m, row, space.states, space.table[slot] - 1):
        slot = (slot + 1) & mask
    return slot


@inlined
def _fetch(m: Machine, space: StateSpace, state: int) -> None:
    for word in range(m.words):
        m.rows[START, word] = space.states[state, word]
    m.rows[START, STEPS] = m.rows[START, CHOICES] = 0


@kernel
def find_state(m: Machine, space: StateSpace) -> int:
    """The number of the state in START, or -1."""
    return int(space.table[_slot(m, space, START)] - 1)


@kernel
def read_letters(m: Machine, space: StateSpace, atoms: np.ndarray, letters: np.ndarray) -> None:
    for state in range(len(letters)):
        _fetch(m, space, state)
        letters[state] = letter_of(m, atoms, START)


@kernel
def explore_states(m: Machine, space: StateSpace, most_states: int, most_transitions: int, may_end: bool) -> None:
    """Expands states breadth first, until there are no more, or too many. Each array needs room for a stack more."""
    counts = space.counts
    found, expanded = counts[FOUND], counts[EXPANDED]
    choices, transitions = counts[CHOICE_COUNT], counts[TRANSITION_COUNT]
    for state in range(counts[HASHED], found):
        _fetch(m, space, state)
        space.table[_slot(m, space, START)] = state + 1
    while expanded < found <= most_states and transitions <= most_transitions and not m.failure[0]:
        _fetch(m, space, expanded)
        end = successors(m, m.commands[:0], may_end)
        if end < 0:
            transitions = TOO_MANY
            break
        for row in range(FREE, end):
            slot = _slot(m, space, row)
            if not space.table[slot]:
                for word in range(m.words):
                    space.states[found, word] = m.rows[row, word]
                found += 1
                space.table[slot] = found
            space.target[transitions] = space.table[slot] - 1
            if m.outcomes[row, REWARD]:  # a page that is never written takes no memory
                space.reward[transitions] = m.outcomes[row, REWARD]
            space.probability[transitions] = m.outcomes[row, PROBABILITY]
            space.first_transition[choices + 1] = transitions + 1
            choices += ends_choice(m, row, end)
            transitions += 1
        expanded += 1
        space.first_choice[expanded] = choices
    counts[FOUND], counts[HASHED], counts[EXPANDED] = found, found, expanded
    counts[CHOICE_COUNT], counts[TRANSITION_COUNT] = choices, transitions
