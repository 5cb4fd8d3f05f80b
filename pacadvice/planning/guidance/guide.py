"""Derives guidance to a far goal: it explores a projection of the model, and solves that small MDP."""

import math
import sys
from functools import lru_cache
from typing import Any

from pacadvice.planning.guidance.exploration import Exploration, ExplorationRules, ProjectionTooCoarseError
from pacadvice.planning.guidance.projected import ProjectedMDP
from pacadvice.planning.guidance.projection import Projection, Survey
from pacadvice.planning.guidance.steps import Steps
from pacadvice.planning.guidance.values import Guidance, NoGoalFound, ValueScale
from pacadvice.planning.guidance.variables import StateVariables
from pacadvice.planning.problem import ModelContext, PlanningProblem

# The budgets, in the work that `Steps` counts. A million take about two seconds.
_EPISODE_WORK = 3_000_000  # from an episode's start, once
_DECISION_WORK = 150_000  # for one decision that must find its own way
_SURVEY_SHARE = 0.25  # of either, at most

# A step of delay costs one part in so many of a value. That number is the time scale.
_SCALE_PER_STEP = 10  # of the distance to the goal; with 2 it took risks of 5 % on fields with pits
_LEAST_SCALE = 100  # so a risk of 1 % is worth a detour of one step
# Where a target must be reached, it is the model's costs that make haste, and missing the target must outweigh them.
_SCALE_PER_COSTLY_STEP = 10_000
_MISSED_TARGET = 100  # its cost, as a multiple of the route's; a step of delay then adds a hundredth to a step's cost


class Guide:
    """Guidance for the decisions of the episodes that begin in one state.

    What is explored from that start is shared, and a decision outside it explores from its own state. So its guidance
    depends on the start, its state and the steps left, and not on earlier decisions.
    """

    def __init__(
        self,
        problem: PlanningProblem[Any, Any],
        projection: Projection,
        step_reward: float,
        start: Any,
        shared: ProjectedMDP,
    ) -> None:
        self._problem, self._projection, self._step_reward, self._shared = problem, projection, step_reward, shared
        self._distance = shared.distances[projection.key(start)]
        # One decision asks several times, and a player often returns to a state.
        self._explored_from = lru_cache(8)(self._explore_from)
        self._solved = lru_cache(16)(self._solve)

    @classmethod
    def derive(
        cls, problem: PlanningProblem[Any, Any], variables: StateVariables, start: Any, *, is_shared: bool
    ) -> "Guide | NoGoalFound | None":
        """Returns None if there is no goal to reach, or if rewards are so near that no guidance is needed.

        `is_shared` says that many decisions will use it, which is worth a larger budget.
        """
        work = _EPISODE_WORK if is_shared else _DECISION_WORK
        steps = Steps(problem, is_users_code=variables.is_users_code)
        survey = Survey(steps, start, round(_SURVEY_SHARE * work))
        if survey.meets_rewards:
            return None
        projection, rules = Projection.from_survey(variables, survey), _rules(problem, survey.step_reward)
        while True:
            try:
                found = _explore(Exploration(steps, projection, rules, start), work)
                break
            except ProjectionTooCoarseError as error:
                projection = error.refined
        if not found.goal:
            return None if found.has_room(work) else NoGoalFound(found.graph.explored)
        if not (found.has_final_goal or found.graph.is_complete):
            return None  # a part of the graph cannot weigh rewards that come again and again
        return cls(problem, projection.final(), survey.step_reward, start, ProjectedMDP(found.graph))

    def guidance(self, context: ModelContext) -> Guidance | None:
        """Returns None if no way to a goal is known from the decision's state."""
        key, mdp = self._projection.key(context.state), self._around(context.state)
        if not isinstance(mdp, ProjectedMDP):
            return None
        spare = math.inf if context.steps_left is None else context.steps_left / mdp.pace - mdp.distances[key]
        scale, values = self._solved(mdp, self._time_scale(spare))
        return Guidance(self._projection.key, values, scale, mdp.explored, mdp.distances[key] * mdp.pace)

    def is_out_of_reach(self, state: Any) -> bool:
        """Whether a state lies outside what is shared, and its own budget has run out before a goal was found."""
        return isinstance(self._around(state), NoGoalFound)

    def _around(self, state: Any) -> ProjectedMDP | NoGoalFound | None:
        return self._shared if self._projection.key(state) in self._shared.distances else self._explored_from(state)

    def _explore_from(self, state: Any) -> ProjectedMDP | NoGoalFound | None:
        steps = Steps(self._problem, is_users_code=self._projection.variables.is_users_code)
        rules = _rules(self._problem, self._step_reward)
        found = _explore(Exploration(steps, self._projection, rules, state), _DECISION_WORK)
        if found.goal:
            return ProjectedMDP(found.graph)
        return None if found.has_room(_DECISION_WORK) else NoGoalFound(found.graph.explored)

    def _time_scale(self, spare: float) -> float:
        """As the spare steps run out a delay costs more, or the search would put a risky passage off for ever."""
        if self._problem.must_end:
            return _SCALE_PER_COSTLY_STEP * self._distance
        scale = max(_LEAST_SCALE, _SCALE_PER_STEP * self._distance)
        while scale > max(4, spare):
            scale /= 2  # by halves, as each scale is solved anew
        return scale

    def _solve(self, mdp: ProjectedMDP, time_scale: float) -> tuple[ValueScale, dict[Any, float]]:
        decay = (1 - 1 / time_scale) ** (1 / mdp.pace)
        if self._problem.must_end:
            missed = -_MISSED_TARGET * self._distance * (mdp.step_size or 1.0)
            scale = ValueScale(decay, idle=missed, failure=missed)
        else:
            scale = ValueScale(decay, idle=0.0, failure=min(0.0, self._step_reward) * time_scale)
        return scale, mdp.values(scale, self._problem.config.discount)


def _explore(exploration: Exploration, work: int) -> Exploration:
    exploration.find_goal(work)
    if exploration.goal:
        exploration.widen(work)
    return exploration


def _rules(problem: PlanningProblem[Any, Any], step_reward: float) -> ExplorationRules:
    """A goal is a positive reward. Where every step has a cost, so is an end that costs no more than a step."""
    risk = problem.config.risk if problem.selection else None
    if problem.must_end:  # such a model ends only in its target
        return ExplorationRules(-sys.float_info.max, False, risk)
    return ExplorationRules(step_reward if step_reward < 0 else math.ulp(0.0), True, risk)
