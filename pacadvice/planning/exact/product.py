"""The product of a region of an MDP with the automaton of an advice."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pacadvice.planning.exact.sparse import SparseMDP, offsets, runs
from pacadvice.solver.automaton import START, Automaton

_MOST_KEYS = 2**30  # a byte is reserved for each, though few are ever written


class ProductTooLargeError(Exception):
    """A product has more states than its budget."""


@dataclass(frozen=True, eq=False)
class ProductMDP:
    """An MDP whose states are pairs of a region's state and a memory. A pair's key is `memory * base + state`.

    Every state of the region is there with the memory START, under its own number.
    """

    mdp: SparseMDP
    base: int  # the number of the region's states
    keys: np.ndarray  # by state, in rising order
    violates: np.ndarray  # by transition; after such a one, the reading begins again
    outright: np.ndarray  # by transition: it violates the advice by its letter, and not just by ending the episode
    accepting: np.ndarray  # by state: whether the episode may be cut off there

    def number(self, state: int, memory: int) -> int | None:
        """Returns the number of a pair, or None if it cannot be reached. A terminal state has only one."""
        if memory == START or self.mdp.terminal[state]:
            return state
        key = memory * self.base + state
        number = int(self.keys.searchsorted(key))
        return number if number < len(self.keys) and self.keys[number] == key else None

    @cached_property
    def is_safety(self) -> bool:
        """Whether every violation is outright, so that the episode may end wherever it has not violated the advice."""
        return bool(self.accepting.all()) and np.array_equal(self.violates, self.outright)

    @cached_property
    def is_choice(self) -> np.ndarray:
        """The states with several choices."""
        return np.asarray(np.diff(self.mdp.first_choice) > 1)


class _Steps(NamedTuple):
    """The transitions from some pairs. Each array has an entry for each."""

    transitions: np.ndarray  # their numbers in the region
    targets: np.ndarray  # the keys that they lead to
    violates: np.ndarray
    outright: np.ndarray


class ProductBuilder:
    """Builds the products of one region with one automaton."""

    def __init__(
        self, mdp: SparseMDP, letters: np.ndarray, ends: np.ndarray, automaton: Automaton, budget: int
    ) -> None:
        """`letters` are what the advice reads in each state. `ends` are the terminal states outside the frontier."""
        self._mdp, self._letters, self._ends, self._budget = mdp, letters, ends, budget
        self._successor = np.array(automaton.successor, np.int32)
        self._alive, self._accepting = np.array(automaton.alive), np.array(automaton.accepting)
        self._first_transition = mdp.first_transition[mdp.first_choice]  # by state

    def episode_starts(self) -> np.ndarray:
        """Returns the key of each state as the first of an episode, where its labels have been read."""
        memories = self._successor[START][self._letters]
        return self._keys(np.arange(self._mdp.state_count), np.where(self._alive[memories], memories, START))

    def build(self, roots: np.ndarray) -> ProductMDP:
        """Returns all that follows the keys `roots`, or a state with the memory START. Raises ProductTooLargeError."""
        mdp, base = self._mdp, self._mdp.state_count
        keys = self._reachable(roots)
        transitions, targets, violates, outright = self._step(keys)
        if len(keys) > base:
            choices = runs(mdp.first_choice, keys % base)
            mdp = SparseMDP(
                offsets(np.diff(mdp.first_choice)[keys % base]),
                offsets(np.diff(mdp.first_transition)[choices]),
                keys.searchsorted(targets).astype(np.int32),
                mdp.probability[transitions],
                mdp.reward[transitions],
            )
        return ProductMDP(mdp, base, keys, violates, outright, self._accepting[keys // base])

    def _reachable(self, roots: np.ndarray) -> np.ndarray:
        base = self._mdp.state_count
        if base * len(self._successor) > _MOST_KEYS:
            raise ProductTooLargeError
        seen = np.zeros(base * len(self._successor), bool)
        fresh = np.concatenate([np.arange(base), np.unique(roots[roots >= base])])
        found = []
        count = 0
        while len(fresh):
            seen[fresh] = True
            found.append(fresh)
            count += len(fresh)
            if count > self._budget:
                raise ProductTooLargeError
            targets = self._step(fresh).targets
            fresh = np.unique(targets[~seen[targets]])
        return np.sort(np.concatenate(found))

    def _step(self, keys: np.ndarray) -> _Steps:
        """This is `Advice.advance`, for all the transitions from some pairs at once."""
        memories, states = np.divmod(keys, self._mdp.state_count)
        transitions = runs(self._first_transition, states)
        target = self._mdp.target[transitions]
        before = np.repeat(memories.astype(np.int32), np.diff(self._first_transition)[states])
        after = self._successor[before, self._letters[target]]
        outright = ~self._alive[after]
        violates = outright | (self._ends[target] & ~self._accepting[after])
        return _Steps(transitions, self._keys(target, np.where(violates, START, after)), violates, outright)

    def _keys(self, states: np.ndarray, memories: np.ndarray) -> np.ndarray:
        memories = np.where(self._mdp.terminal[states], START, memories).astype(np.int64)
        return np.asarray(memories * self._mdp.state_count + states)
