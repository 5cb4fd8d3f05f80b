"""The shield's back end for a solved model: how safe and how risky every choice of a product is.

`steps` is always the number of transitions before the episode is cut off, or None if there is no limit. Where it is
cut off, the formula must be satisfied. The inductions hold a value for *entering* each state, from which that of a
choice follows by its transitions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from pacadvice.planning.choices import MOST_FORCED
from pacadvice.planning.exact import graph, total_reward
from pacadvice.planning.exact.product import ProductMDP
from pacadvice.planning.exact.sparse import SparseMDP, runs
from pacadvice.planning.exact.stages import StageCache
from pacadvice.search.shield import ShieldOptions

_ALL = slice(0, None)


class ShieldTable:
    """Answers for all choices at once, or for a slice of them. As an `ActionMask` it is what the shield allows."""

    def __init__(self, product: ProductMDP, options: ShieldOptions, *, skips_forced_states: bool) -> None:
        self.product, self.options = product, options
        self._begins_step = product.is_choice if skips_forced_states else ~product.mdp.terminal  # by state
        self.depth, self._mdp = options.depth, product.mdp
        # Both are kept for each cost of an outright violation, which is 1 or infinite.
        self._risks = cache(self._new_risks)
        self._least_risks = cache(self._solve_least_risks)

    def allowed(self, steps: int | None) -> np.ndarray:
        return self.verdicts(steps)[0]

    def verdicts(self, steps: int | None) -> tuple[np.ndarray, np.ndarray]:
        """Whether each choice is allowed, and whether the advice is enforceable in its state."""
        return self.options.apply(_TableSafety(self, steps))

    def safe_same_as(self, steps: int) -> int:
        """As `same_as`, for `safe` alone."""
        return 1 + (self._possible_violations if self.depth else self._safe_steps).stages.same_as(steps - 1)

    def same_as(self, steps: int) -> int:
        inductions = [self._possible_violations if self.depth else self._safe_steps]
        if self.options.fallback == "longest":
            inductions.append(self._safe_steps)
        if self.options.fallback == "likeliest" or self.options.risk > 0:
            inductions.append(self._risks(1.0))
        if self.options.fallback == "likeliest" and not self.product.is_safety:
            inductions.append(self._risks(math.inf))
        return 1 + max(induction.stages.same_as(steps - 1) for induction in inductions)

    def safe(self, steps: int | None, choices: slice = _ALL) -> np.ndarray:
        """Whether the advice can be kept for the whole depth after each choice, whatever happens."""
        if self.depth:
            return np.asarray(self._possible_violations.by_choice(steps, choices) == 0)
        if steps is None:
            return np.asarray(self._winning[choices])
        return np.asarray(self.safe_steps(steps, choices) == np.inf)

    def safe_steps(self, steps: int | None, choices: slice = _ALL) -> np.ndarray:
        """For how many steps each choice is safe, whatever the depth. That is infinite in the winning region."""
        if steps is None:
            return np.asarray(self._safe_steps_without_limit[choices])
        return self._safe_steps.by_choice(steps, choices)

    def risks(self, steps: int | None, choices: slice = _ALL, outright: float = 1.0) -> np.ndarray:
        """The least expected cost of a violation after each choice, within the depth, as for an `OddsBackend`."""
        if steps is not None or self.depth:
            return self._risks(outright).by_choice(steps, choices)
        return _over_transitions(self.product, self._least_risks(outright), 1.0, _expectation, choices, outright)

    # For ever, and without a limit on the episode.

    @cached_property
    def _harmless(self) -> np.ndarray:
        """The choices that violate nothing by their own transitions."""
        return ~self._mdp.any_transition(self.product.violates)

    @cached_property
    def _winning(self) -> np.ndarray:
        """The choices that stay in the winning region."""
        mdp, harmless = self._mdp, self._harmless
        losing = graph.cannot_avoid(mdp, ~mdp.terminal & ~mdp.any_choice(harmless), harmless)
        return graph.staying_in(mdp, ~losing, harmless)

    @cached_property
    def _safe_steps_without_limit(self) -> np.ndarray:
        """Chance's attractor, one step at a time. A forced state is lost in the same step as its successor."""
        mdp, begins_step = self._mdp, self._begins_step
        first, entering = mdp.entering
        safe_steps = np.full(mdp.choice_count, np.inf, np.float32)
        choices_left = np.diff(mdp.first_choice)
        step, lost = 0, np.flatnonzero(~self._harmless)
        while len(lost):
            lost_choice_states = []
            while len(lost := np.unique(lost[safe_steps[lost] == np.inf])):
                safe_steps[lost] = step
                owners, counts = np.unique(mdp.owner[lost], return_counts=True)
                choices_left[owners] -= counts
                states = owners[choices_left[owners] == 0]
                lost_choice_states.append(states[begins_step[states]])
                lost = entering[runs(first, states[~begins_step[states]])]
            if lost_choice_states:
                lost = entering[runs(first, np.concatenate(lost_choice_states))]
            step += 1
        return safe_steps

    def _solve_least_risks(self, outright: float) -> np.ndarray:
        """By state. If `outright` is infinite, so is the risk wherever an outright violation cannot be avoided.

        It is solved as a model in which a violation leads to an added end state, and costs 1.
        """
        mdp, violates = self._mdp, self.product.violates
        usable = np.ones(mdp.choice_count, bool) if outright == 1 else ~mdp.any_transition(self.product.outright)
        with_end = SparseMDP(
            np.append(mdp.first_choice, mdp.first_choice[-1]),
            mdp.first_transition,
            np.where(violates, mdp.state_count, mdp.target).astype(np.int32),
            mdp.probability,
            -violates.astype(float),
        )
        return np.asarray(0.0 - total_reward.solve(with_end, usable).estimate[:-1])

    # By backward induction.

    @cached_property
    def _safe_steps(self) -> "_SafeSteps":
        return _SafeSteps(self.product, self._begins_step)

    @cached_property
    def _possible_violations(self) -> "_ViolationOdds":
        return _ViolationOdds(self.product, self._begins_step, self.depth, worst_case=True)

    def _new_risks(self, outright: float) -> "_ViolationOdds":
        return _ViolationOdds(self.product, self._begins_step, self.depth, outright=outright)


@dataclass(frozen=True)
class _TableSafety:
    """The `MoveSafety` of all the choices of a table."""

    table: ShieldTable
    steps: int | None

    @cached_property
    def safe(self) -> np.ndarray:
        return self.table.safe(self.steps)

    @cached_property
    def safe_steps(self) -> np.ndarray:
        depth, safe_steps = self.table.depth, self.table.safe_steps(self.steps)
        return np.minimum(safe_steps, depth - 1) if depth else safe_steps  # it is read only for unsafe choices

    @cached_property
    def risks(self) -> np.ndarray:
        return self.table.risks(self.steps)

    @cached_property
    def cautious_risks(self) -> np.ndarray:
        if self.table.product.is_safety:
            return np.where(self.safe, 0.0, math.inf)
        return self.table.risks(self.steps, outright=math.inf)

    def best_in_state(self, by_move: np.ndarray) -> np.ndarray:
        mdp = self.table.product.mdp
        return np.asarray(mdp.best(by_move)[mdp.owner])


class _SafeSteps:
    """For how many steps the advice can surely be kept, with a limit on the episode."""

    def __init__(self, product: ProductMDP, begins_step: np.ndarray) -> None:
        self._product, self._begins_step = product, begins_step
        cut_off = np.where(product.accepting, np.inf, 0).astype(np.float32)
        self.stages = StageCache(cut_off, self._following, _is_unchanged, len(cut_off))

    def by_choice(self, steps: int, choices: slice) -> np.ndarray:
        return _over_transitions(self._product, self.stages[steps - 1], 0.0, _least, choices)

    def _following(self, entering: np.ndarray, _: int) -> np.ndarray:
        product, mdp = self._product, self._product.mdp
        best = mdp.best(_over_transitions(product, entering, 0.0, _least, _ALL))
        return np.where(mdp.terminal, np.inf, best + self._begins_step).astype(np.float32)


class _ViolationOdds:
    """The least probability of a violation within a depth, or with `worst_case` 1 if there can be one, and else 0.

    A violation that is outright counts as `outright`. A stage has a row for each number of steps still to be looked
    at, the current one included.
    """

    def __init__(
        self,
        product: ProductMDP,
        begins_step: np.ndarray,
        depth: int | None,
        *,
        worst_case: bool = False,
        outright: float = 1,
    ) -> None:
        self._product, self._begins_step, self._depth = product, begins_step, depth
        self._combine, self._outright = _greatest if worst_case else _expectation, outright
        self._type = np.dtype(np.uint8 if worst_case else float)
        unsatisfied = (~product.accepting).astype(self._type)
        self._past_the_depth = np.zeros_like(unsatisfied)
        cut_off = np.tile(unsatisfied, (depth or 1, 1))
        self.stages = StageCache(cut_off, self._following, _is_unchanged, cut_off.size)

    def by_choice(self, steps: int | None, choices: slice) -> np.ndarray:
        entering = self._without_limit if steps is None else self.stages[steps - 1]
        return _over_transitions(self._product, entering[-1], 1, self._combine, choices, self._outright)

    @cached_property
    def _without_limit(self) -> np.ndarray:
        assert self._depth
        entering = np.zeros_like(self.stages[0])
        for step in range(1, self._depth * MOST_FORCED):
            before, entering = entering, self._following(entering, step)
            if np.array_equal(before, entering):
                break
        return entering

    def _following(self, entering: np.ndarray, _: int) -> np.ndarray:
        product = self._product
        by_choice = (_over_transitions(product, row, 1, self._combine, _ALL, self._outright) for row in entering)
        least = np.array([0.0 - product.mdp.best(-row.astype(float)) for row in by_choice], self._type)
        if not self._depth:
            return least
        one_step_less = np.vstack([self._past_the_depth, least[:-1]])
        return np.where(self._begins_step, one_step_less, least)


# Takes values, probabilities and the runs' starts.
_Combine = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def _over_transitions(
    product: ProductMDP,
    entering: np.ndarray,
    if_violated: float,
    combine: _Combine,
    choices: slice,
    outright: float = 1,
) -> np.ndarray:
    """Combines, for each of the choices, the values of entering the states that it can lead to."""
    mdp = product.mdp
    first = mdp.first_transition[choices.start : None if choices.stop is None else choices.stop + 1]
    span = slice(first[0], first[-1])
    values = np.where(product.violates[span], if_violated, entering[mdp.target[span]])
    if outright == math.inf:
        values[product.outright[span]] = outright
    return combine(values, mdp.probability[span], first[:-1] - first[0])


def _least(values: np.ndarray, _: np.ndarray, starts: np.ndarray) -> np.ndarray:
    return np.asarray(np.minimum.reduceat(values, starts))


def _greatest(values: np.ndarray, _: np.ndarray, starts: np.ndarray) -> np.ndarray:
    return np.asarray(np.maximum.reduceat(values, starts))


def _expectation(values: np.ndarray, probabilities: np.ndarray, starts: np.ndarray) -> np.ndarray:
    sums = np.add.reduceat(values * probabilities, starts)
    return np.minimum(sums, 1.0, out=sums, where=sums < math.inf)


def _is_unchanged(before: np.ndarray, after: np.ndarray, _: int) -> bool:
    return np.array_equal(before, after)
