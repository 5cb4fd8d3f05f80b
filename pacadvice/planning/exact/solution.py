"""The optimal values and policy of a sparse MDP, with or without a limit on steps."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pacadvice.files.errors import InputError
from pacadvice.planning.bounds import Bounds
from pacadvice.planning.exact import graph, total_reward
from pacadvice.planning.exact.mask import ActionMask, FixedMask
from pacadvice.planning.exact.policy_iteration import StateValues
from pacadvice.planning.exact.sparse import SparseMDP
from pacadvice.planning.exact.step_bounded import StepBoundedValues

FALLBACK_DISCOUNT = 0.99  # for choosing a move where the return is proved to be unbounded


@dataclass(frozen=True)
class SolverOptions:
    """What is maximised."""

    discount: float = 1.0
    must_end: bool = False  # a policy that may never end is worth minus infinity


class OptimalPolicy:
    """The optimal values and policy by the choices that a mask allows. A state that has none is worth minus infinity.

    States are given by their numbers. `steps` is the number of steps left, or None if there is no limit.
    """

    def __init__(
        self, mdp: SparseMDP, options: SolverOptions, mask: ActionMask | None = None, may_rest: np.ndarray | None = None
    ) -> None:
        """A policy that idles for ever must keep returning to the states where it `may_rest`, if those are given."""
        self._mdp, self.options, self._may_rest = mdp, options, may_rest
        self.mask = mask or FixedMask(np.ones(mdp.choice_count, bool))

    def can_count(self, steps: int | None) -> bool:
        """Whether a step limit is small enough to be solved. The other methods take only such limits."""
        return steps is None or self._step_bounded.reaches(steps)

    def values(self, steps: int | None) -> np.ndarray:
        return self._unlimited.estimate if steps is None else self._step_bounded.values(steps)

    def bounds(self, state: int, steps: int | None) -> Bounds:
        if steps is not None:
            return self._step_bounded.bounds(state, steps)
        found = self._unlimited
        return Bounds(float(found.lower[state]), float(found.upper[state]), float(found.estimate[state]))

    def action_values(self, state: int, steps: int | None) -> list[float]:
        """The value of each of a state's choices, allowed or not."""
        mdp, choices = self._mdp, self._mdp.choices(state)
        first = mdp.first_transition[choices.start : choices.stop + 1]
        span = slice(first[0], first[-1])
        later = self.values(None if steps is None else steps - 1)[mdp.target[span]]
        with np.errstate(invalid="ignore"):
            expected = np.add.reduceat(mdp.probability[span] * later, first[:-1] - first[0])
            worth = mdp.expected_reward[choices] + self.options.discount * expected
        return [-math.inf if math.isnan(value) else value for value in worth.tolist()]

    def best_action(self, state: int, steps: int | None) -> int:
        """The position of the policy's choice among those of a state."""
        choice = self._policy[state] if steps is None else self._step_bounded.choice(state, steps)
        return int(choice - self._mdp.first_choice[state])

    def policy(self, steps: int | None) -> np.ndarray:
        """The number of each state's choice, or -1 for none."""
        return self._policy if steps is None else self._step_bounded.policy(steps)

    def is_unbounded(self, state: int) -> bool:
        """Whether the return without a step limit is proved to grow or fall without bound."""
        value = self._unlimited.estimate[state]
        if self.options.discount < 1:
            return False
        return bool(value == math.inf or (value == -math.inf and not self.options.must_end))

    def may_never_end(self, state: int) -> bool:
        """Whether some policy has a chance of going on for ever."""
        return bool(self._endless[state])

    def is_idle(self, state: int) -> bool:
        """Whether the policy, without a step limit, goes on for ever from a state and earns nothing."""
        return bool(self._idle[state])

    def expected_steps(self, state: int) -> float:
        """An estimate of the policy's steps until it ends or idles, without a step limit."""
        return float(self._steps[state])

    def may_reach(self, states: np.ndarray) -> np.ndarray:
        """The states from which the policy, without a step limit, has a chance of reaching one of some states."""
        return graph.can_reach(self._mdp, states, self.chosen)

    @cached_property
    def chosen(self) -> np.ndarray:
        """The choices of the policy without a step limit."""
        return self._mdp.chosen_by(self._policy)

    @cached_property
    def discounted(self) -> "OptimalPolicy":
        return OptimalPolicy(self._mdp, replace(self.options, discount=FALLBACK_DISCOUNT), self.mask)

    @cached_property
    def _allowed(self) -> np.ndarray:
        return self.mask.allowed(None)

    @cached_property
    def _step_bounded(self) -> StepBoundedValues:
        return StepBoundedValues(self._mdp, self.mask, self.options.discount)

    @cached_property
    def _unlimited(self) -> StateValues:
        if np.isposinf(self._mdp.reward).any():
            raise InputError('terminal_reward="auto" needs rewards that are less than infinite')
        discount, must_end = self.options.discount, self.options.must_end
        return total_reward.solve(self._mdp, self._allowed, discount, must_end=must_end, may_rest=self._may_rest)

    @cached_property
    def _policy(self) -> np.ndarray:
        discount, must_end = self.options.discount, self.options.must_end
        return total_reward.fastest_policy(
            self._mdp, self._allowed, discount, self._unlimited, must_end=must_end, may_rest=self._may_rest
        )

    @cached_property
    def _idle(self) -> np.ndarray:
        mdp, chosen = self._mdp, self.chosen
        return ~graph.can_reach(mdp, mdp.terminal | mdp.any_choice(chosen & (mdp.reward_magnitude > 0)), chosen)

    @cached_property
    def _steps(self) -> np.ndarray:
        goal, chosen = self._mdp.terminal | self._idle, self.chosen
        return -total_reward.fewest_steps(self._mdp, goal, chosen, self._policy).estimate

    @cached_property
    def _endless(self) -> np.ndarray:
        mdp = self._mdp
        return graph.can_reach(mdp, ~graph.cannot_avoid(mdp, mdp.terminal, self._allowed), self._allowed)
