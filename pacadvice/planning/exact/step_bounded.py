"""The best expected total reward of an MDP within a number of steps, by backward induction."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pacadvice.planning.bounds import Bounds
from pacadvice.planning.exact.mask import ActionMask
from pacadvice.planning.exact.sparse import UNDERFLOW, SparseMDP, runs
from pacadvice.planning.exact.stages import StageCache

_LOGGED_CHANGES = 20_000_000  # of the policy
_MOST_WORK = 20_000_000_000  # transitions times steps: a few minutes
_LOG_ENTRY = 30  # the room that a step takes in that log even if nothing changes, in changes
_STEP_OVERHEAD = 5_000  # what a step costs in any model, in transitions
_TRIAL_SHARE = 50  # one part in so many of that work is spent to see whether the values converge
_TIE = 1e-12  # the relative loss in one step up to which a choice counts as optimal

_NO_STATES = np.zeros(0, np.int32)


class _StepValues(NamedTuple):
    """The values and the policy with a certain number of steps left."""

    values: np.ndarray
    policy: np.ndarray


def is_affordable(mdp: SparseMDP, steps: int) -> bool:
    """Whether so many steps of backward induction fit the budget of work."""
    return steps <= _affordable_steps(mdp)


def _affordable_steps(mdp: SparseMDP) -> int:
    return _MOST_WORK // (len(mdp.target) + _STEP_OVERHEAD)


class StepBoundedValues:
    """The values and an optimal policy for every number of steps left, computed as far as they are asked for.

    A state keeps the choice that it had with one step less for as long as that stays optimal, so the policy does not
    wait merely because there is time. Where the stages do not all fit in memory, a log of the policy's changes spares
    episodes the work of recomputing them.
    """

    def __init__(self, mdp: SparseMDP, mask: ActionMask, discount: float) -> None:
        self._mdp, self._mask, self._discount = mdp, mask, discount
        self._moving = np.flatnonzero(~mdp.terminal)
        self._last_rewards = (
            0,
            mdp.expected_reward,
        )  # the steps left for which `_rewards` was last asked, and its answer
        self._first_policy = mdp.best_choice(self._rewards(1)).astype(np.int32)
        first = _StepValues(np.zeros(mdp.state_count), self._first_policy)
        self._stages = StageCache(first, self._next, self._record, mdp.state_count)
        self._changes: list[tuple[np.ndarray, np.ndarray]] | None = []  # by step: states, and their new choices
        self._logged = 0
        self._index: tuple[np.ndarray, np.ndarray] | None = None
        self._largest = 0.0  # of the finite values so far, if the rewards are mixed
        self._mixed = bool((mdp.reward > 0).any() and (mdp.reward < 0).any())

    def reaches(self, steps: int) -> bool:
        """Whether so many steps can be computed. A limit past the budget of work can, if the values soon converge."""
        if is_affordable(self._mdp, steps):
            return True
        self._stages.extend(_affordable_steps(self._mdp) // _TRIAL_SHARE)
        return self._stages.converged or steps <= self._stages.computed

    def values(self, steps: int) -> np.ndarray:
        return self._stages[steps].values

    def policy(self, steps: int) -> np.ndarray:
        return self._stages[steps].policy

    def choice(self, state: int, steps: int) -> int:
        steps = self._stages.same_as(steps)
        if self._stages.all_stored or self._changes is None:
            return int(self._stages[steps].policy[state])
        span = self._stages.computed + 1
        if self._index is None:
            keys = np.concatenate([states * np.int64(span) + step for step, (states, _) in enumerate(self._changes, 1)])
            order = np.argsort(keys)
            self._index = keys[order], np.concatenate([choices for _, choices in self._changes])[order]
        keys, choices = self._index
        latest = int(np.searchsorted(keys, state * span + steps, "right")) - 1
        changed = latest >= 0 and keys[latest] // span == state
        return int(choices[latest] if changed else self._first_policy[state])

    def bounds(self, state: int, steps: int) -> Bounds:
        """The computed value, widened by the most that rounding can have added up to."""
        mdp, value = self._mdp, float(self.values(steps)[state])
        if math.isinf(value):
            return Bounds.exactly(value)
        growth = steps * mdp.rounding
        if growth > 0.5:
            return Bounds(-math.inf, math.inf, value)
        size = abs(value)
        if self._mixed:  # gains and losses may cancel, so the error is not in proportion to the result
            size = self._largest + float(mdp.reward_magnitude[np.isfinite(mdp.expected_reward)].max(initial=0.0))
        error = 2 * growth * size + steps * UNDERFLOW
        if abs(value) <= error and self.is_surely(0.0, state, steps):
            return Bounds.exactly(0.0)
        lower, upper = value - error, value + error
        if mdp.reachability:
            amount = mdp.reachability[1]
            if abs(value - amount) <= error and self.is_surely(amount, state, steps):
                return Bounds.exactly(amount)
            lower, upper = max(lower, min(0.0, amount)), min(upper, max(0.0, amount))
        return Bounds(lower, upper, min(max(value, lower), upper))

    def is_surely(self, value: float, state: int, steps: int) -> bool:
        """Whether the graph alone shows that a state is worth `value`, which is 0 or the reward of a goal."""
        mdp = self._mdp

        def holds(start: np.ndarray, is_good: Callable[[np.ndarray], np.ndarray], *, for_all: bool) -> bool:
            """Whether some policy, or each, takes only choices with a good reward and ends among the `start` states."""
            states = start
            for left in range(1, steps + 1):
                reward = self._rewards(left)
                allowed, kept = np.isfinite(reward), is_good(reward) & ~mdp.any_successor(~states)
                onward = ~mdp.any_choice(allowed & ~kept) if for_all else mdp.any_choice(allowed & kept)
                before, states = states, np.where(mdp.terminal, start, onward)
                if np.array_equal(before, states) and self._mask_is_settled(left):
                    break
            return bool(states[state])

        if value == 0:
            anywhere = np.ones(mdp.state_count, bool)
            can_avoid_loss = holds(anywhere, lambda reward: reward == 0, for_all=False)
            return can_avoid_loss and holds(anywhere, lambda reward: reward <= 0, for_all=True)
        assert mdp.reachability
        return self._discount == 1 and holds(mdp.reachability[0], np.isfinite, for_all=value < 0)

    def _rewards(self, steps: int) -> np.ndarray:
        """The expected reward of each choice. It is minus infinity if the choice is not allowed at this stage."""
        steps = self._mask.same_as(steps)
        if self._last_rewards[0] != steps:
            self._last_rewards = steps, np.where(self._mask.allowed(steps), self._mdp.expected_reward, -np.inf)
        return self._last_rewards[1]

    def _mask_is_settled(self, steps: int) -> bool:
        return self._mask.same_as(steps + 1) <= steps

    def _next(self, stage: _StepValues, steps: int) -> _StepValues:
        mdp, moving = self._mdp, self._moving
        worth = mdp.matrix @ (self._discount * stage.values)
        worth += self._rewards(steps)
        values, policy = mdp.best(worth), stage.policy
        best = values[moving]
        outdated = moving[worth[policy[moving]] < best * (1 - _TIE * np.sign(best))]
        if len(outdated):
            choices = runs(mdp.first_choice, outdated)[::-1]  # backwards, so that the first of equals is written last
            choices = choices[worth[choices] == values[mdp.owner[choices]]]
            policy = policy.copy()
            policy[mdp.owner[choices]] = choices
        return _StepValues(values, policy)

    def _record(self, before: _StepValues, after: _StepValues, steps: int) -> bool:
        """Takes note of a new stage. Returns whether further steps would change nothing."""
        values = after.values
        if self._mixed:
            self._largest = max(self._largest, float(np.abs(values).max(initial=0.0, where=np.isfinite(values))))
        self._log_changes(before.policy, after.policy)
        return np.array_equal(before.values, values) and self._mask_is_settled(steps)

    def _log_changes(self, before: np.ndarray, after: np.ndarray) -> None:
        changed = _NO_STATES if after is before else np.flatnonzero(before != after).astype(np.int32)
        self._index = None
        self._logged += len(changed) + _LOG_ENTRY
        if self._changes is not None and self._logged <= _LOGGED_CHANGES:
            self._changes.append((changed, after[changed]))
        else:
            self._changes = None
