"""The one driver of decisions on a model. It picks the method for each: solved if the model fits, or else searched."""

import math
import time
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Generic

from pacadvice.files.errors import InputError
from pacadvice.planning.bounds import Bounds
from pacadvice.planning.guidance.values import Guidance, NoGoalFound
from pacadvice.planning.guidance.variables import StateVariables
from pacadvice.planning.keeping import AdvisedOptimum, Outlook
from pacadvice.planning.mdp import require_hashable
from pacadvice.planning.method import DecisionMethod
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.planning.rollouts import GuidedMethod, RolloutMethod
from pacadvice.search.decision import Decision, Progress, Rerun
from pacadvice.search.exact_values import Unfolding
from pacadvice.search.search import A, S
from pacadvice.search.strategy import Strategy

if TYPE_CHECKING:  # the solver loads scipy, so it is imported only once a model is to be solved
    from pacadvice.planning.exact.cache import SolutionCache, SolvedRegion
    from pacadvice.planning.exact.guide import Guide
    from pacadvice.planning.exact.method import SolvedMethod
    from pacadvice.planning.exact.region import Region


class Evaluator(Generic[S, A]):
    """How a model is explored, and how it is searched where it is not solved. This class does both in plain Python."""

    def __init__(self, problem: PlanningProblem[S, A]) -> None:
        self.problem = problem
        self.variables: StateVariables | None = StateVariables()  # None if the model is known to have no goal
        self.start: S | None = None  # of every episode, if the model says so
        self._guide = lru_cache(maxsize=2)(self._derive_guide)

    def explore(self, state: S, budget: int) -> "Region[S] | None":
        """Returns the states nearest to a state, within a budget. None means that the model is to be searched."""
        from pacadvice.planning.exact.region import explore

        return explore(self.problem.model.choices, state, budget)

    def is_known_to_be_guided(self, context: ModelContext) -> bool:
        """Whether it is quickly shown that a user's Python model does not fit the budget, and that it has guidance."""
        from pacadvice.planning.exact.region import probe_exceeds

        model, budget = self.problem.model, self.problem.config.states
        if model.sampled or self.variables is None or not self.variables.is_users_code:
            return False
        return probe_exceeds(model.choices, context.state, budget) and self.guidance(context) is not None

    def search(self, context: ModelContext, seed: int) -> DecisionMethod[A]:
        guidance = self.guidance(context)
        if guidance and not self.problem.config.needs_rollouts:
            return GuidedMethod(self.problem, context, seed, guidance)
        return RolloutMethod(self.problem, context, seed, guidance)

    def warm_up(self, context: ModelContext) -> None:
        """Does the work that only a first search would need."""
        self.guidance(context)

    def guidance(self, context: ModelContext) -> Guidance | None:
        """Returns values that lead from a decision's state to a far goal, if a way there is found."""
        guide = self._guide_for(context)
        return None if guide is None or isinstance(guide, NoGoalFound) else guide.for_state(context.state)

    def guidance_notices(self, context: ModelContext) -> list[str]:
        guide = self._guide_for(context)
        has_start = self.start is not None or context.start is not None
        return [guide.notice(has_start=has_start)] if isinstance(guide, NoGoalFound) else []

    def _guide_for(self, context: ModelContext) -> "Guide | NoGoalFound | None":
        """Returns the guide from the episode's start. A decision that is given no start derives one of its own."""
        start = context.start.states[0] if self.start is None and context.start else self.start
        return self._guide(context.state, False) if start is None else self._guide(start, True)

    def _derive_guide(self, start: S, is_shared: bool) -> "Guide | NoGoalFound | None":
        config = self.problem.config
        if self.variables is None or self.problem.model.sampled or not config.auto:
            return None
        if config.states == 1:  # which is how a user asks for the search alone
            return None
        from pacadvice.planning.exact.guide import Guide

        return Guide.derive(self.problem, self.variables, start, is_shared=is_shared)


class PlannerEngine(Generic[S, A]):
    """Makes the decisions of `Planner` and of the commands for one model, and keeps what it has solved."""

    def __init__(self, evaluator: Evaluator[S, A]) -> None:
        self.evaluator, self.problem = evaluator, evaluator.problem
        self.approximations: dict[str, None] = {}  # the notices, in order, of all moves that may not be the best
        self._model, self._config = self.problem.model, self.problem.config
        self._stationary: dict[ModelContext, A] = {}  # the moves made so far that do not depend on the seed
        self._solutions: SolutionCache[S] | None = None

    # Decisions.

    def decide(self, context: ModelContext, seed: int, progress: Progress | None = None) -> Decision[Any, A]:
        started, problem = time.perf_counter(), self.problem
        require_hashable(context.state, "a state")
        if not self._model.actions(context.state):
            raise InputError(f"there is nothing to decide: no action is legal in the state {context.state!r:.60}")
        method = self._method(context, seed)
        decision = method.decide(progress)
        notices = [*problem.notices(), *decision.notices, *method.approximations(), *self._budget_notices(context)]
        return replace(
            decision,
            notices=tuple(dict.fromkeys(notices)),
            formula=problem.simulation.text,
            due=problem.monitor().due(problem.memory(context)),
            seconds=time.perf_counter() - started,
        )

    def move(self, context: ModelContext, seed: int) -> A:
        """Returns the move of `decide`, found without a search where no search could change it."""
        if context in self._stationary:
            return self._stationary[context]
        if len(actions := self._model.actions(context.state)) == 1:
            return actions[0]
        solved = self._solved_method(context, seed)
        method = solved or self.evaluator.search(context, seed)
        move = method.move()
        self.approximations |= dict.fromkeys(method.approximations())
        if solved and solved.is_complete and context.steps_left is None:
            self._stationary[context] = move
        return move

    def rerun(self, context: ModelContext, seed: int) -> Rerun[Any, A]:
        """Returns the search of `decide`, ready to be run again."""
        return self._method(context, seed).rerun()

    def unfolding(self, context: ModelContext) -> Unfolding[S, A] | None:
        """Returns what lists the whole tree of `rerun`, if that search draws its rollouts in Python."""
        method = self._method(context, 0)
        return method.unfolding() if isinstance(method, RolloutMethod) else None

    def explain(self, context: ModelContext, move: A) -> Strategy:
        """Returns how chance can make a pruned move break the advice."""
        return self._method(context, 0).explain(move)

    def prepare(self, context: ModelContext) -> None:
        """Solves the model from an episode's start, so that what is solved does not depend on who asks first."""
        self._solved_region(context)

    def warm_up(self, context: ModelContext) -> None:
        """Does the work that only a first decision would need."""
        if context.steps_left == 0 or not self._model.actions(context.state):
            return
        if solved := self._solved_method(context, 0):
            solved.move()
        else:
            self.evaluator.warm_up(context)

    # What the solver has proved.

    def optimum(self, context: ModelContext) -> Bounds | None:
        """Returns verified bounds on the best return, whatever the advice. None if the model is too large."""
        if context.steps_left == 0 or not self._model.actions(context.state):
            return Bounds.exactly(0.0)
        solved = self.whole_model(context)
        if solved is None or not solved.free.can_count(context.steps_left):
            return None
        return solved.free.bounds(solved.region.number[context.state], context.steps_left)

    def advised_optimum(self, context: ModelContext) -> AdvisedOptimum | None:
        """Returns whether the selection advice can be kept, and the best return that keeps it. None if not known."""
        if context.steps_left == 0 or not self._model.actions(context.state):
            return AdvisedOptimum("kept", Bounds.exactly(0.0))
        solved, memory = self.whole_model(context), self.problem.memory(context).selection
        advised = solved and solved.advised(context.state, memory)
        if not (advised and advised.can_count(context.steps_left)):
            return None
        return advised.optimum(context.state, memory, context.steps_left)

    def may_never_end(self, context: ModelContext) -> bool:
        """Whether it is proved that some policy has a chance of going on for ever."""
        solved = self.whole_model(context) if self._model.actions(context.state) else None
        return solved is not None and solved.free.may_never_end(solved.region.number[context.state])

    def is_idle(self, context: ModelContext) -> bool:
        """Whether it is proved that, without a step limit, the play never ends and earns nothing more."""
        played = self._whole_policy(context)
        return played is not None and played.is_idle()

    def outlook(self, context: ModelContext) -> Outlook:
        """Returns what the play without a step limit will do to the selection advice."""
        played = self._whole_policy(context)
        return played.outlook() if played else "may_violate"

    def expected_steps(self, context: ModelContext) -> float:
        """Returns about how many steps the play lasts without a step limit. That is infinite if it is not known."""
        played = self._whole_policy(context)
        return played.expected_steps() if played else math.inf

    # The choice of a method.

    def _method(self, context: ModelContext, seed: int) -> DecisionMethod[A]:
        return self._solved_method(context, seed) or self.evaluator.search(context, seed)

    def _solved_method(self, context: ModelContext, seed: int) -> "SolvedMethod[S, A] | None":
        solved = self._region_to_play(context)
        if solved is None or self._advice_is_too_large(solved, context):
            return None
        from pacadvice.planning.exact.method import SolvedMethod

        return SolvedMethod(self.problem, context, seed, solved)

    def _region_to_play(self, context: ModelContext) -> "SolvedRegion[S] | None":
        """A part of the model is solved only where there is no guidance, as it counts nothing beyond its frontier."""
        solved = self._solved_region(context)
        return None if solved and not solved.region.complete and self.evaluator.guidance(context) else solved

    def _solved_region(self, context: ModelContext) -> "SolvedRegion[S] | None":
        """Returns the explored states around a decision, or None if too little of the model fits the budget."""
        if not self._config.auto:
            return None
        if self._solutions is None:
            from pacadvice.planning.exact.cache import SolutionCache

            too_large = self.evaluator.is_known_to_be_guided(context)
            self._solutions = SolutionCache(self.problem, self.evaluator.explore, too_large=too_large)
        solved = self._solutions.around(context.state, self.problem.horizon(context))
        if solved and self.problem.selection and self.problem.selection.reread():
            self._solutions, self._stationary = None, {}
            return self._solved_region(context)
        return solved

    def _advice_is_too_large(self, solved: "SolvedRegion[S]", context: ModelContext) -> bool:
        memory = self.problem.memory(context).selection
        return self.problem.selection is not None and solved.advised(context.state, memory) is None

    def _budget_notices(self, context: ModelContext) -> list[str]:
        solved = self._region_to_play(context)
        if solved and self._advice_is_too_large(solved, context):
            option = "`states`" if self.problem.from_python else "--states"
            return [
                f"with what the advice remembers, the model is too large to solve, so it is searched: raise {option}"
            ]
        return [] if solved and solved.region.complete else self.evaluator.guidance_notices(context)

    def whole_model(self, context: ModelContext) -> "SolvedRegion[S] | None":
        """Returns the whole model's states, if its probabilities are known and it fits the budget."""
        solved = None if self._model.sampled else self._solved_region(context)
        return solved if solved and solved.region.complete else None

    def _whole_policy(self, context: ModelContext) -> "SolvedMethod[S, A] | None":
        return self._solved_method(context, 0) if self.whole_model(context) else None
