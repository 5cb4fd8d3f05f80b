"""Whether a shield leaves a way to finish an episode, and if not, the least risk with which it would."""

import math
from bisect import bisect_left
from functools import cached_property

import numpy as np

from pacadvice.planning.exact import graph
from pacadvice.planning.exact.product import ProductMDP
from pacadvice.planning.exact.shield_table import ShieldTable


class WaysToFinish:
    """A way leads to an end of the model at which the advice holds. With `must_end`, it must be sure to end."""

    def __init__(self, product: ProductMDP, safe: np.ndarray, *, must_end: bool) -> None:
        """`safe` are the choices that are safe for ever, which every shield allows."""
        self._product, self._mdp, self._safe, self._must_end = product, product.mdp, safe, must_end

    def least_risk(self, table: ShieldTable, state: int, steps: int | None) -> float | None:
        """Returns None if the shield leaves a way from a state, or if there is none at any risk."""
        if self._finishes_safely[state] or not self._finishes_at_all[state]:
            return None
        least = self.lasting_risk(table, state, None) if steps is None else self._least_within(table, state, steps)
        return least if 0 < least < math.inf else None

    def lasting_risk(self, table: ShieldTable, state: int, steps: int | None) -> float:
        """The least risk that opens a way while so many steps are left. There must be a way at some risk."""
        needed = _risks_needed(table, steps)
        levels = np.unique(needed)
        return float(levels[bisect_left(levels, True, key=lambda level: self._finishes(needed <= level)[state])])

    def _least_within(self, table: ShieldTable, state: int, steps: int) -> float:
        """Backward induction. A way needs the greatest risk of its choices, and a state the least of its ways."""
        mdp, least = self._mdp, np.full(self._mdp.state_count, math.inf)
        for left in range(1, steps + 1):
            by_transition = np.where(self._good_ends, 0.0, least[mdp.target])
            onward = np.minimum.reduceat(by_transition, mdp.first_transition[:-1])
            before, least = least, -mdp.best(-np.maximum(onward, _risks_needed(table, left)))
            least[mdp.terminal] = math.inf
            if np.array_equal(before, least) and table.same_as(left + 1) <= left:
                break
        return float(least[state])

    @cached_property
    def _finishes_safely(self) -> np.ndarray:
        return self._finishes(self._safe)

    @cached_property
    def _finishes_at_all(self) -> np.ndarray:
        return self._finishes(np.ones_like(self._safe))

    def _finishes(self, usable: np.ndarray) -> np.ndarray:
        """The states that have a way by the usable choices."""
        mdp = self._mdp
        if self._must_end:
            usable = graph.staying_in(mdp, graph.can_surely_reach(mdp, mdp.terminal, usable), usable)
        return graph.can_reach(mdp, mdp.any_choice(usable & mdp.any_transition(self._good_ends)), usable)

    @cached_property
    def _good_ends(self) -> np.ndarray:
        """The transitions into an end at which the advice holds. Many models write an end as an idle loop."""
        product, mdp = self._product, self._mdp
        absorbing = ~mdp.any_choice(~(mdp.self_loop & (mdp.expected_reward == 0)))
        return np.asarray(absorbing[mdp.target] & product.accepting[mdp.target] & ~product.violates)


def _risks_needed(table: ShieldTable, steps: int | None) -> np.ndarray:
    """By choice: the least `risk` with which it is allowed, or 0 if it already is."""
    return np.where(table.allowed(steps), 0.0, table.risks(steps))
