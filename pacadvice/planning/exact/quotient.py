"""Reduces an MDP to the form that policy iteration needs, and carries the result back."""

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from pacadvice.planning.exact import graph
from pacadvice.planning.exact.policy_iteration import PolicyIteration, StateValues
from pacadvice.planning.exact.sparse import SparseMDP, Transitions, as_set, csr, offsets


class Quotient:
    """An MDP reduced for policy iteration: without a discount, self-loops, or end components that cost nothing.

    The states joined by the `merged` choices become one node. One terminal node of value 0 is added. The discount is
    a chance of moving there at each step, and the states that `may_stop` get one more choice, which leads there.
    A self-loop is replaced by what is expected until the choice leaves its node.
    """

    def __init__(
        self,
        mdp: SparseMDP,
        usable: np.ndarray,
        label: np.ndarray,
        merged: np.ndarray,
        may_stop: np.ndarray,
        discount: float,
    ) -> None:
        self._mdp, self._merged, sink = mdp, merged, mdp.state_count
        members = np.flatnonzero(mdp.any_choice(merged))
        representative = np.zeros(sink, np.int32)
        representative[label[members]] = members
        self.node = node = np.arange(sink, dtype=np.int32)
        node[members] = representative[label[members]]

        stopping = np.unique(node[may_stop])
        rows = self._rows(usable, len(stopping), discount)
        owner = np.concatenate([node[mdp.owner], stopping])
        kept = np.flatnonzero(np.diff(rows.indptr)).astype(np.int32)
        self._original = kept = kept[np.argsort(owner[kept], kind="stable")]  # a stop comes after the model's choices
        rows = rows[kept]
        total = rows @ np.ones(sink + 1)
        rows.data /= np.repeat(total, np.diff(rows.indptr))
        first_choice = offsets(np.bincount(owner[kept], minlength=sink + 1))
        self._reduced = Transitions(first_choice, rows.indptr, rows.indices, rows.data)
        self._reward = np.append(mdp.expected_reward, np.zeros(len(stopping)))[kept] / total
        self._magnitude = np.append(mdp.reward_magnitude, np.zeros(len(stopping)))[kept] / total

    def _rows(self, usable: np.ndarray, stops: int, discount: float) -> csr_array:
        """The probabilities of leaving the node, for each of the model's choices and then for each choice to stop."""
        mdp, node, sink = self._mdp, self.node, self._mdp.state_count
        leaving = np.repeat(usable, np.diff(mdp.first_transition))
        if usable.any():
            leaving &= node[mdp.target] != node[mdp.source]
        rows = csr(mdp.probability[leaving], node[mdp.target[leaving]], offsets(leaving)[mdp.first_transition], sink)
        if discount < 1:
            leak = csr(np.full(usable.sum(), 1 - discount), np.zeros(usable.sum()), offsets(usable), 1)
            rows = hstack([discount * rows, leak], "csr")
        rows.resize(mdp.choice_count, sink + 1)
        if stops:
            rows = vstack([rows, csr(np.ones(stops), np.full(stops, sink), np.arange(stops + 1), sink + 1)], "csr")
        return rows

    def iteration(self, known: np.ndarray) -> PolicyIteration:
        """`known` holds the values of the states without a usable choice."""
        rounding = 2 * self._mdp.rounding  # the division above rounds once more
        return PolicyIteration(self._reduced, self._reward, self._magnitude, np.append(known, 0.0), rounding)

    def lift(self, found: StateValues, default: np.ndarray) -> StateValues:
        """The result for the original states. In a merged node, all states head for the one whose choice leaves it."""
        mdp, node = self._mdp, self.node
        chosen = self._original[found.policy[found.policy >= 0]]
        chosen = chosen[chosen < mdp.choice_count]
        towards = graph.policy_towards(mdp, as_set(mdp.owner[chosen], mdp.state_count), self._merged)
        policy = np.where(towards >= 0, towards, default)
        policy[mdp.owner[chosen]] = chosen
        return StateValues(found.estimate[node], found.lower[node], found.upper[node], policy)
