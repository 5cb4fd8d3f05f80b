"""The optimal policy of a model that fits the solver, in a form that can be looked up and listed."""

import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from pacadvice.files.errors import InputError, Notice
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.exact.advised import AdvisedRegion
from pacadvice.planning.exact.region import Region
from pacadvice.planning.exact.solution import FALLBACK_DISCOUNT, OptimalPolicy
from pacadvice.planning.keeping import Keeping
from pacadvice.planning.problem import ModelContext
from pacadvice.solver.automaton import START
from pacadvice.worlds.model import ModelWorld


class NumberedStates:
    """The states of a complete region by number. Under advice, each is a pair of a model's state and a memory."""

    def __init__(self, region: Region[Any], advised: AdvisedRegion[Any] | None) -> None:
        self.region, self.advised = region, advised
        self.mdp = advised.product.mdp if advised else region.mdp

    def number(self, state: Any, memory: int) -> int:
        return self.advised.number(state, memory) if self.advised else self.region.number[state]

    def pair(self, number: int) -> tuple[Any, int]:
        """Returns the model's state and the memory that a number stands for."""
        key = int(self.advised.product.keys[number]) if self.advised else number
        memory, index = divmod(key, len(self._states))
        return self._states[index], memory

    @cached_property
    def _states(self) -> list[Any]:
        return list(self.region.number)


class RegionPolicy(NumberedStates):
    """The policy in one region. `steps` is the number of transitions left, or None if there is no limit."""

    def __init__(
        self,
        region: Region[Any],
        advised: AdvisedRegion[Any] | None,
        usual: OptimalPolicy,
        keeping: OptimalPolicy | None,
    ) -> None:
        """`keeping`, if given, is played in place of `usual` wherever the advice can be kept for sure."""
        super().__init__(region, advised)
        self._usual, self._keeping = usual, keeping

    def position(self, number: int, steps: int | None) -> int:
        """Returns the position of the policy's action among those of a state."""
        if self._keeping and self.advised and self.advised.can_keep(number, steps):
            return self._keeping.best_action(number, steps)
        return self._usual.best_action(number, steps)

    def choices(self, steps: int | None) -> np.ndarray:
        """Returns the number of each state's choice, or -1 for none."""
        if self._keeping and self.advised:
            return np.where(self.advised.keeping_states(steps), self._keeping.policy(steps), self._usual.policy(steps))
        return self._usual.policy(steps)


class SolvedPolicy:
    """The best policy of a world. Where the advice can be kept for sure, it is the best policy that keeps it.

    `keeping` is what `advised_optimum` has said of the advice. Raises InputError unless the model is solved outright.
    """

    def __init__(self, world: ModelWorld, config: PlannerConfig, keeping: Keeping | None) -> None:
        self.world, self._engine, self._keeps = world, world.engine(config), keeping != "impossible"
        selection = self._engine.problem.selection
        self.advice = selection.advice if selection else None
        self.formula = config.selection_advice or ""
        self._last: RegionPolicy | None = None
        self.around(world.starts[0][1], START)

    def first_memory(self, state: Any) -> int:
        return self.advice.start(state)[0] if self.advice else START

    def starts(self) -> Iterator[tuple[float, RegionPolicy, int]]:
        """Yields the probability of each initial state, with the policy around it and its number there."""
        policies: dict[Region[Any], RegionPolicy] = {}
        for odds, state in self.world.starts:
            memory = self.first_memory(state)
            policy = self.around(state, memory)
            policy = policies.setdefault(policy.region, policy)
            yield odds, policy, policy.number(state, memory)

    def around(self, state: Any, memory: int) -> RegionPolicy:
        """Returns the policy for all that can follow a state."""
        world, steps = self.world, self.world.steps
        solved = self._engine.whole_model(ModelContext(state))
        advised = solved.advised(state, memory) if solved else None
        if solved is None or (self.advice and advised is None):
            cause = self._engine.why_unsolved(ModelContext(state))
            raise InputError(f"the optimal policy of {world.name} is not known, as {cause}")
        if self._last and (self._last.region, self._last.advised) == (solved.region, advised):
            return self._last
        if not (advised or solved.free).can_count(steps):
            raise InputError(f"the limit of {steps:,} steps is too large to solve for, so the policy is not known")
        number = NumberedStates(solved.region, advised).number(state, memory)
        if advised and advised.wants_certainty and self._keeps:
            keeping = self._playable(advised.keeping, number)
            self._last = RegionPolicy(solved.region, advised, advised.shielded, keeping)
        else:
            usual = self._playable(advised.shielded if advised else solved.free, number)
            self._last = RegionPolicy(solved.region, advised, usual, None)
        return self._last

    def _playable(self, solution: OptimalPolicy, number: int) -> OptimalPolicy:
        if self.world.steps is None and solution.is_unbounded(number):
            cause = f"the return is unbounded, so the policy is the best with a discount of {FALLBACK_DISCOUNT}"
            warnings.warn(cause, Notice, stacklevel=2)
            return solution.discounted
        return solution
