"""`solve`, and the solution that it returns."""

import math
import os
import warnings
from pathlib import Path
from typing import Any

from pacadvice.files.errors import InputError, Notice
from pacadvice.library.loading import require_property
from pacadvice.library.model import Model, load, require_memory, require_start
from pacadvice.library.policy_files import save_policy
from pacadvice.planning.bounds import Bounds
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.keeping import Keeping
from pacadvice.search.decision import python_scalar
from pacadvice.search.memory import MissingMemoryError
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.optimum import InfiniteAnswerError, advised_optimum, optimum
from pacadvice.worlds.property_mdp import WaitingState, model_state
from pacadvice.worlds.solved_policy import SolvedPolicy

_IMPOSSIBLE = "no policy is sure to keep the advice, so this one is the best of those that the shield allows"


def solve(
    model: Any,
    property: str | None = None,
    *,
    advice: str | None = None,
    discount: float = 1.0,
    states: int | None = None,
) -> "Solution":
    """Find a model's optimal value, with verified bounds, and a policy that earns it, as `pacadvice plan` does.

    Args:
        model: A model from `load`, or anything that `load` takes.
        property: A PRISM property, such as 'Pmax=? [ F "home" ]'. Without one, the model's reward is maximised.
        advice: A formula of temporal logic. Only the policies that are sure to keep it are then considered.
        discount: What a reward is worth for each step that it comes later.
        states: The most states to solve. The default is that of `plan`.

    Raises:
        FormulaError: The advice has a mistake.
        InputError: Another argument cannot be used, or the model does not fit. Nothing is estimated instead.

    >>> solution = solve("lake", advice="G !hole")
    >>> round(solution.value, 2), solution.advice_keeping, solution.action((3, 3))
    (65.25, 'kept', 'south')
    """
    world = load(model).world
    require_start(world)
    world = world.changed(property=require_property(property) or world.spec.property, default_limit=True)
    try:
        return solve_world(world, world.config(selection_advice=advice, discount=discount, states=states))
    except InfiniteAnswerError as answer:
        if advice:
            raise  # which is the answer without the advice
        return Solution(world, Bounds.exactly(math.inf), None, answer)


def solve_world(world: ModelWorld, config: PlannerConfig) -> "Solution":
    """Solves for `solve` and for `plan --export`. Raises InputError, which is InfiniteAnswerError if that is why."""
    with world.locating_errors():
        bounds, advised = optimum(world, config), advised_optimum(world, config)
        keeping = advised.prospect.keeping if advised else None
        policy = SolvedPolicy(world, config, keeping)
    waiting = advised.prospect.waiting_notice(from_python=world.spec.from_python) if advised else None
    impossible = _IMPOSSIBLE if keeping == "impossible" else None
    notices = [waiting, impossible, *world.engine(config).problem.notices(), *world.dialect_notices(config)]
    for notice in filter(None, notices):
        warnings.warn(notice, Notice, stacklevel=3)
    return Solution(world, advised.bounds if advised else bounds, keeping, policy)


class Solution:
    """What `solve` has found.

    Attributes:
        value: The optimum. It is None unless the bounds agree to six digits.
        bounds: The verified lower and upper bound. It is None if no policy is sure to keep the advice.
        advice_keeping: "kept", "only_by_never_finishing" or "impossible". It is None without advice.
    """

    def __init__(
        self,
        world: ModelWorld,
        bounds: Bounds | None,
        keeping: Keeping | None,
        policy: SolvedPolicy | InfiniteAnswerError,
    ) -> None:
        self._model, self._policy_or_cause = Model(world), policy
        self.value = bounds.value if bounds else None
        self.bounds = (bounds.lower, bounds.upper) if bounds else None
        self.advice_keeping = keeping

    def __repr__(self) -> str:
        return f"<Solution of {self._model.name}: value={self.value}, bounds={self.bounds}>"

    def action(self, state: Any, memory: int | None = None, *, step: int = 0) -> Any:
        """Return the policy's action, or None where the model has ended or the property is decided.

        Args:
            state: A state of the model.
            memory: What the advice has made due, from a `Shield` with the same advice. Advice that depends on
                earlier steps needs it in every state but the first.
            step: The transitions made so far. Under a limit on steps, the best action depends on that.
        """
        policy, world, step = self._policy, self._policy.world, python_scalar(step)
        self._model.actions(state)  # which refuses what is no state
        if not (isinstance(step, int) and step >= 0):
            raise InputError(f"step must be a whole number, at least 0, not {step!r:.60}")
        state = model_state(python_scalar(state))
        if world.query and step < world.query.first:
            state = WaitingState(state, world.query.first - step)
        steps_left = None if world.steps is None else world.steps - step
        actions = world.checked.actions(state)
        if not actions or (steps_left is not None and steps_left <= 0):
            return None
        memory = self._memory(state, memory, step)
        around = policy.around(state, memory)
        return actions[around.position(around.number(state, memory), steps_left)]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the policy to FILE.csv, or the Markov chain that it induces to FILE.drn, which Storm reads."""
        save_policy(Path(path), self._policy)

    @property
    def _policy(self) -> SolvedPolicy:
        if isinstance(self._policy_or_cause, InfiniteAnswerError):
            raise InputError(f"there is no policy: {self._policy_or_cause}")
        return self._policy_or_cause

    def _memory(self, state: Any, given: Any, step: int) -> int:
        policy = self._policy
        automaton = policy.advice.automaton if policy.advice else None
        if given is not None:
            return require_memory(automaton, given)
        if automaton and automaton.remembers and (step or all(state != start for _, start in policy.world.starts)):
            raise MissingMemoryError(policy.formula, "give the `memory` of a Shield that has the same advice")
        return policy.first_memory(state)
