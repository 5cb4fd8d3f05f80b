"""How a model is explored, shielded and searched where it is not solved."""

from functools import lru_cache
from typing import TYPE_CHECKING, Generic

from pacadvice.planning.choices import BudgetedPythonBackend
from pacadvice.planning.guidance.values import Guidance, NoGoalFound
from pacadvice.planning.guidance.variables import StateVariables
from pacadvice.planning.method import DecisionMethod
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.planning.rollouts import GuidedMethod, RolloutMethod
from pacadvice.planning.shielding import ModelShieldBackend, ShieldFactory
from pacadvice.search.search import A, S

if TYPE_CHECKING:  # the solver loads scipy, so it is imported only once a model is to be solved
    from pacadvice.planning.exact.region import Region
    from pacadvice.planning.guidance.guide import Guide

_OUT_OF_REACH = (
    "the play has left the states that guidance could explore, and no goal was found from there, "
    "so those moves were slow and unguided: give a terminal reward that rises towards the goal"
)


class Evaluator(Generic[S, A]):
    """Does all of that in plain Python. A kind of model that has faster ways overrides them."""

    def __init__(self, problem: PlanningProblem[S, A]) -> None:
        self.problem = problem
        self.variables: StateVariables | None = StateVariables()  # None if the model is known to have no goal
        self.start: S | None = None  # of every episode, if the model says so
        self._guide = lru_cache(maxsize=2)(self._derive_guide)

    def explore(self, state: S, budget: int) -> "Region[S] | None":
        """Returns the states nearest to a state, within a budget. None means that the model is to be searched."""
        from pacadvice.planning.exact.region import explore

        return explore(self.problem.model.choices, state, budget)

    def is_known_not_to_fit(self, state: S) -> bool:
        """Whether it is quickly shown that more states follow one than the budget holds."""
        from pacadvice.planning.exact.region import probe_exceeds

        model, budget = self.problem.model, self.problem.config.states
        if model.sampled or self.variables is None or not self.variables.is_users_code:
            return False  # for a PRISM model, `explore` is quicker than a probe in Python
        return probe_exceeds(model.choices, state, budget)

    def shield_backend(self, effort: float) -> ModelShieldBackend:
        """Returns what searches to the shield's depth, with `effort` times the work of a question at the root."""
        assert self.problem.advice
        return BudgetedPythonBackend(self.problem.model, self.problem.advice, effort)

    def search(self, context: ModelContext, seed: int, shield_at: ShieldFactory) -> DecisionMethod[A]:
        guidance = self.guidance(context)
        if guidance and not self.problem.config.needs_rollouts:
            return GuidedMethod(self.problem, context, seed, shield_at, guidance)
        return RolloutMethod(self.problem, context, seed, shield_at, guidance)

    def warm_up(self, context: ModelContext, shield_at: ShieldFactory) -> None:
        """Does the work that only a first search would need."""
        self.guidance(context)

    def guidance(self, context: ModelContext) -> Guidance | None:
        """Returns values that lead from a decision's state to a far goal, if a way there is found."""
        guide = self._guide_for(context)
        return None if guide is None or isinstance(guide, NoGoalFound) else guide.guidance(context)

    def guidance_notices(self, context: ModelContext) -> list[str]:
        guide = self._guide_for(context)
        if isinstance(guide, NoGoalFound):
            return [guide.notice(has_start=self.start is not None or context.start is not None)]
        return [_OUT_OF_REACH] if guide and guide.is_out_of_reach(context.state) else []

    def _guide_for(self, context: ModelContext) -> "Guide | NoGoalFound | None":
        """Returns the guide from the episode's start. A decision that is given no start derives one of its own."""
        start = context.start.state if self.start is None and context.start else self.start
        return self._guide(context.state, False) if start is None else self._guide(start, True)

    def _derive_guide(self, start: S, is_shared: bool) -> "Guide | NoGoalFound | None":
        config = self.problem.config
        if self.variables is None or self.problem.model.sampled or not config.auto:
            return None
        if config.states == 1:  # which is how a user asks for the search alone
            return None
        from pacadvice.planning.guidance.guide import Guide

        return Guide.derive(self.problem, self.variables, start, is_shared=is_shared)
