"""The solved regions of a model, and the cache that keeps them between decisions."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from pacadvice.planning.exact.region import Region
from pacadvice.planning.problem import PlanningProblem
from pacadvice.search.search import S

if TYPE_CHECKING:  # the solver loads scipy, which a model that does not fit never needs
    from pacadvice.planning.exact.advised import AdvisedRegion

LOCAL_STATES = 1_000  # solved afresh around a state that is outside the regions kept

_MOST_SAMPLED_STATES = 1_000  # that are solved, as each of their moves is drawn many times
_PAIRS_PER_STATE = 2  # of the budget: the room for the product with the advice's automaton
_FEW_PAIRS = 200_000  # so many fit any budget


class SolvedRegion(Generic[S]):
    """A region with its solutions, each worked out when it is first needed. The frontier is worth 0."""

    def __init__(self, problem: PlanningProblem[S, Any], region: Region[S]) -> None:
        from pacadvice.planning.exact.product import ProductBuilder
        from pacadvice.planning.exact.solution import OptimalPolicy, SolverOptions

        self.region, self._problem = region, problem
        self.free = OptimalPolicy(region.mdp, SolverOptions(problem.config.discount, problem.must_end))
        self._advised: AdvisedRegion[S] | None = None
        self._builder: ProductBuilder | None = None  # None without advice, and once a product has proved too large
        if problem.selection:
            advice, ends = problem.selection.advice, region.mdp.terminal.copy()
            ends[region.expanded :] = False
            budget = max(_FEW_PAIRS, _PAIRS_PER_STATE * problem.config.states)
            self._builder = ProductBuilder(region.mdp, region.letters(advice), ends, advice.automaton, budget)

    def advised(self, state: S, memory: int) -> "AdvisedRegion[S] | None":
        """The solutions under the selection advice, for a state with this memory. None if they do not fit."""
        from pacadvice.planning.exact.advised import AdvisedRegion
        from pacadvice.planning.exact.product import ProductTooLargeError

        if self._builder is None:
            return None
        number = self.region.number[state]
        if self._advised is None or self._advised.product.number(number, memory) is None:
            known = self._advised.product.keys if self._advised else self._builder.episode_starts()
            roots = np.append(known, memory * len(self.region) + number)  # its history may lie outside the region
            try:
                self._advised = AdvisedRegion(self._problem, self.region, self.free, self._builder.build(roots))
            except ProductTooLargeError:
                self._advised = self._builder = None
        return self._advised


class SolutionCache(Generic[S]):
    """The solved regions of one model, kept between decisions within a budget of states."""

    def __init__(
        self,
        problem: PlanningProblem[S, Any],
        explore: Callable[[S, int], Region[S] | None],
        *,
        too_large: bool = False,
    ) -> None:
        """`too_large` says that the whole budget is not worth exploring, so that only local regions are solved."""
        self._problem, self._explore = problem, explore
        self._budget = problem.config.states
        self._complete_only = problem.model.sampled or not problem.config.auto  # which leaves only the shield to solve
        if problem.model.sampled:
            self._budget = min(self._budget, _MOST_SAMPLED_STATES)
        self._kept: list[SolvedRegion[S]] = []
        self._local: SolvedRegion[S] | None = None
        self._too_large = too_large

    def around(self, state: S, steps: int) -> SolvedRegion[S] | None:
        """A solution that covers the next `steps` from a state, or None if the budget does not reach that far."""
        for kept in self._kept:
            # Near its frontier, a region looks less far ahead than a fresh local one would.
            if kept.region.covers(state, max(steps, len(kept.region.layers) // 2)):
                return kept
        if not self._too_large:
            if (region := self._explore(state, self._budget)) is None:
                self._too_large = self._complete_only = True
                return None
            self._too_large = not region.complete
            while self._kept and len(region) + sum(len(kept.region) for kept in self._kept) > self._budget:
                del self._kept[0]
            worth_keeping = self._budget > LOCAL_STATES and not self._complete_only and region.covers(state, steps)
            if region.complete or worth_keeping:
                self._kept.append(SolvedRegion(self._problem, region))
                return self._kept[-1]
        if self._complete_only:
            return None
        local = self._local and self._local.region
        if not (local and local.number.get(state) == 0 and local.covers(state, steps)):
            region = self._explore(state, min(self._budget, LOCAL_STATES))
            self._local = SolvedRegion(self._problem, region) if region and region.covers(state, steps) else None
        return self._local
