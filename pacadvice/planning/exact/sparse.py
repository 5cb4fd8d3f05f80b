"""An MDP as plain arrays in compressed sparse row (CSR) form, which is all that the solver needs of a model.

States are numbered from 0. A choice is an action in a state, and a transition is one outcome of a choice. A set of
states or of choices is a boolean array, and a policy holds the number of each state's choice, or -1 for none.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:  # loading scipy takes a third of a second, which building the arrays does not need
    from scipy.sparse import csr_array

EPSILON = float(np.finfo(float).eps)
UNDERFLOW = 1e-300  # more than a sum of products can lose by underflow

_SPARSE = 16  # an array with so many zeros for each other entry is quicker to sum by those entries
_INPUT_ROUNDINGS = 12  # allowed in each probability and reward, as the model has itself computed them in floats


class Segments:
    """Consecutive non-empty runs of an array, such as the choices of each state, with the maximum of each."""

    def __init__(self, lengths: np.ndarray) -> None:
        self.first = np.cumsum(lengths) - lengths
        self.owner = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self._padded = None
        width = int(lengths.max(initial=1))
        if width * len(lengths) <= 3 * len(self.owner):  # reduceat is several times slower on short runs
            self._padded = self.first + np.minimum(np.arange(width)[:, None], lengths - 1)

    def max(self, array: np.ndarray) -> np.ndarray:
        if self._padded is None:
            return np.asarray(np.maximum.reduceat(array, self.first))
        return np.asarray(array.take(self._padded).max(axis=0))

    def argmax(self, array: np.ndarray) -> np.ndarray:
        """The index in `array` of each run's first maximum."""
        backwards = np.flatnonzero(array == self.max(array)[self.owner])[::-1]
        found: np.ndarray = self.first.copy()
        found[self.owner[backwards]] = backwards
        return found


@dataclass(frozen=True, eq=False)
class Transitions:
    """The states, choices and transitions of an MDP. Each choice has transitions, all of positive probability."""

    first_choice: np.ndarray  # by state, and one more
    first_transition: np.ndarray  # by choice, and one more
    target: np.ndarray  # by transition
    probability: np.ndarray  # by transition

    @property
    def state_count(self) -> int:
        return len(self.first_choice) - 1

    @property
    def choice_count(self) -> int:
        return len(self.first_transition) - 1

    @cached_property
    def terminal(self) -> np.ndarray:
        """The states without a choice."""
        return np.asarray(np.diff(self.first_choice) == 0)

    @cached_property
    def owner(self) -> np.ndarray:
        """The state of each choice."""
        return np.repeat(np.arange(self.state_count, dtype=np.int32), np.diff(self.first_choice))

    @cached_property
    def choice_of(self) -> np.ndarray:
        """The choice of each transition."""
        return np.repeat(np.arange(self.choice_count, dtype=np.int32), np.diff(self.first_transition))

    @cached_property
    def source(self) -> np.ndarray:
        """The state that each transition leaves."""
        return np.asarray(self.owner[self.choice_of])

    @cached_property
    def self_loop(self) -> np.ndarray:
        """The choices that never leave their state."""
        loops = self.target[self.first_transition[:-1]] == self.owner
        candidates = np.flatnonzero(loops)
        lengths = self.first_transition[candidates + 1] - self.first_transition[candidates]
        choices = np.repeat(candidates, lengths)
        loops[choices[self.target[runs(self.first_transition, candidates)] != self.owner[choices]]] = False
        return np.asarray(loops)

    @cached_property
    def matrix(self) -> "csr_array":
        """The probabilities, with a row for each choice and a column for each state. It shares this model's arrays."""
        return csr(self.probability, self.target, self.first_transition, self.state_count)

    @cached_property
    def entering(self) -> tuple[np.ndarray, np.ndarray]:
        """The choices that may lead to each state, as the start of each state's run and the runs."""
        columns = csr(np.ones(len(self.target), bool), self.target, self.first_transition, self.state_count).tocsc()
        return columns.indptr, columns.indices

    def choices(self, state: int) -> slice:
        return slice(*self.first_choice[state : state + 2].tolist())

    def expectation(self, by_transition: np.ndarray) -> np.ndarray:
        """The expectation under each choice."""
        if _SPARSE * np.count_nonzero(by_transition) > len(by_transition):
            return np.bincount(self.choice_of, self.probability * by_transition, self.choice_count)
        some = np.flatnonzero(by_transition)
        choices = np.searchsorted(self.first_transition, some.astype(np.int32), side="right") - 1
        found = np.zeros(self.choice_count)
        np.add.at(found, choices, self.probability[some] * by_transition[some])
        return found

    def any_transition(self, by_transition: np.ndarray) -> np.ndarray:
        """The choices that have one of the given transitions."""
        return as_set(self.choice_of[by_transition], self.choice_count)

    def any_successor(self, states: np.ndarray) -> np.ndarray:
        """The choices that may lead to one of the given states."""
        if not states.any():
            return np.zeros(self.choice_count, bool)
        return np.asarray(self.matrix @ states > 0)

    def any_choice(self, choices: np.ndarray) -> np.ndarray:
        """The states that have one of the given choices."""
        return as_set(self.owner[choices], self.state_count)

    def best(self, by_choice: np.ndarray) -> np.ndarray:
        """The maximum over each state's choices, and 0 in a terminal state."""
        found = np.zeros(self.state_count)
        found[~self.terminal] = self._segments.max(by_choice)
        return found

    def best_choice(self, by_choice: np.ndarray) -> np.ndarray:
        """The policy that takes each state's first maximum."""
        policy = np.full(self.state_count, -1)
        policy[~self.terminal] = self._segments.argmax(by_choice)
        return policy

    def chosen_by(self, policy: np.ndarray) -> np.ndarray:
        """A policy as a set of choices."""
        return as_set(policy[policy >= 0], self.choice_count)

    @cached_property
    def rounding(self) -> float:
        """A bound on the error of one choice's expectation, relative to the expectation of the absolute values."""
        return (2 * int(np.diff(self.first_transition).max(initial=0)) + _INPUT_ROUNDINGS) * EPSILON

    @cached_property
    def _segments(self) -> Segments:
        return Segments(np.diff(self.first_choice)[~self.terminal])


@dataclass(frozen=True, eq=False)
class SparseMDP(Transitions):
    """Transitions with their rewards, whose sum is to be maximised."""

    reward: np.ndarray  # by transition

    @cached_property
    def reward_magnitude(self) -> np.ndarray:
        """The expected absolute reward of each choice."""
        if self.reward.min(initial=0.0) == 0:
            return self.expectation(self.reward)
        return self.expectation(np.abs(self.reward))

    @cached_property
    def expected_reward(self) -> np.ndarray:
        """The expected reward of each choice. Gains and losses that cancel to within rounding count as exactly 0."""
        mean = self.expectation(self.reward)
        if self.reward.min(initial=0.0) < 0:
            mean[np.abs(mean) < 2 * EPSILON * self.reward_magnitude] = 0.0
        return mean

    @cached_property
    def reachability(self) -> tuple[np.ndarray, float] | None:
        """If the only reward is one amount for entering certain terminal states: those states, and the amount."""
        rewarded = self.reward != 0
        if not rewarded.any():
            return None
        goal, amount = as_set(self.target[rewarded], self.state_count), float(self.reward[rewarded.argmax()])
        if np.isfinite(amount) and self.terminal[goal].all() and (self.reward[goal[self.target]] == amount).all():
            return goal, amount
        return None

    def with_free_moves(self, source: np.ndarray, target: np.ndarray) -> tuple["SparseMDP", np.ndarray]:
        """A copy with added choices that surely move and earn nothing. Also each choice's old number, or -1."""
        owner, added = np.concatenate([self.owner, source]), np.ones(len(source), np.int32)
        order = np.argsort(owner, kind="stable")
        lengths = np.concatenate([np.diff(self.first_transition), added])
        transitions = runs(offsets(lengths), order)
        extended = SparseMDP(
            offsets(np.bincount(owner, minlength=self.state_count)),
            offsets(lengths[order]),
            np.concatenate([self.target, target])[transitions],
            np.concatenate([self.probability, added])[transitions],
            np.concatenate([self.reward, np.zeros(len(source))])[transitions],
        )
        return extended, np.where(order < self.choice_count, order, -1)


def csr(data: np.ndarray, columns: np.ndarray, first: np.ndarray, width: int) -> "csr_array":
    """A CSR matrix with the 32-bit indices that csgraph and SuperLU need."""
    from scipy.sparse import csr_array

    indices = columns.astype(np.int32, copy=False), first.astype(np.int32, copy=False)
    return csr_array((data, *indices), shape=(len(first) - 1, width))


def as_set(members: np.ndarray, size: int) -> np.ndarray:
    found = np.zeros(size, bool)
    found[members] = True
    return found


def offsets(lengths: np.ndarray) -> np.ndarray:
    """Where each run of the given lengths begins, and where the last one ends."""
    found = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, dtype=np.int32, out=found[1:])
    return found


def runs(first: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The indices from `first[row]` up to `first[row + 1]`, for all the given rows in turn."""
    lengths = first[rows + 1] - first[rows]
    shifts = np.repeat(first[rows] - np.cumsum(lengths) + lengths, lengths)
    return np.asarray(shifts + np.arange(len(shifts)))
