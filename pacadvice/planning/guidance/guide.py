"""Derives guidance to a far goal: it explores a projection of the model, and solves that small MDP."""

import math
import statistics
import sys
from functools import lru_cache
from typing import Any

from pacadvice.planning.guidance.exploration import (
    Exploration,
    ExplorationBudget,
    ExplorationRules,
    ProjectionTooCoarseError,
)
from pacadvice.planning.guidance.graph import ProjectedGraph
from pacadvice.planning.guidance.projection import Projection, Survey
from pacadvice.planning.guidance.steps import Steps
from pacadvice.planning.guidance.values import Guidance, NoGoalFound, ProjectedValues, ValueScale
from pacadvice.planning.guidance.variables import StateVariables
from pacadvice.planning.problem import PlanningProblem

# The budget, in the work that `Steps` counts. A million take about two seconds.
_MOST_WORK = 3_000_000  # from an episode's start, once
_WORK_PER_STATE = 1_000  # of `states`, so that a small budget of states limits the guidance too
_LEAST_WORK = 300_000  # from an episode's start
_DECISION_WORK = 150_000  # for one decision that must find its own way
_NEARBY_WORK = 8_000  # for one decision, once it has a way: the states of the next two or three steps
_SURVEY_SHARE = 0.25  # of the work, at most

_MOST_EXPLORED = 50_000  # nodes, once a goal is found; so many are solved in about a second
_BREADTH = 1_000  # nodes of a stage, which hold a board of 30 by 30 cells
_CACHED_DECISIONS = 32  # as one decision asks several times, and a player often returns to a state

# A step of delay costs one part in so many of a value. That is the patience.
_LEAST_PATIENCE = 100  # so a risk of 1 % is worth a detour of one step
_PATIENCE_PER_STEP = 10  # of the route; with 2 it took risks of 5 % on fields with pits, and with 30 it dawdled
_DETOUR = 0.02  # the share of the patience that straying into an unexplored state is taken to cost
# Where a target must be reached, it is the model's costs that make haste, and missing the target must outweigh them.
_PATIENCE_PER_COSTLY_STEP = 10_000
_MISSED_TARGET = 100  # its cost, as a multiple of the route's; a step of delay then adds a hundredth to a step's cost


class Guide:
    """Guidance for the decisions of the episodes that begin in one state.

    What is explored from that start is shared. Near the edge of it, a decision explores around its own state until it
    meets a known way. So its guidance depends on the start and on its state, and not on earlier decisions.
    """

    def __init__(
        self,
        problem: PlanningProblem[Any, Any],
        projection: Projection,
        rules: ExplorationRules,
        graph: ProjectedGraph,
        step_reward: float,
    ) -> None:
        self._problem, self._projection, self._rules = problem, projection, rules
        self._scale = _scale(problem, graph, step_reward)
        self._shared = self._solve(graph, ProjectedValues({}, set(), set()))
        self.for_state = lru_cache(_CACHED_DECISIONS)(self._for_state)

    @classmethod
    def derive(
        cls, problem: PlanningProblem[Any, Any], variables: StateVariables, start: Any, *, is_shared: bool
    ) -> "Guide | NoGoalFound | None":
        """Returns None if there is no goal to reach, or if rewards are so near that no guidance is needed.

        `is_shared` says that many decisions will use it, which is worth a larger budget.
        """
        states, steps = problem.config.states, Steps(problem, is_users_code=variables.is_users_code)
        work = min(_MOST_WORK, max(_LEAST_WORK, _WORK_PER_STATE * states)) if is_shared else _DECISION_WORK
        budget = _budget(problem, work, work if is_shared else _NEARBY_WORK)
        survey = Survey(steps, start, round(_SURVEY_SHARE * work))
        if survey.meets_rewards:
            return None
        projection, rules = Projection.from_survey(variables, survey), _rules(problem, survey.step_reward)
        while True:
            exploration = Exploration(steps, projection, rules, budget, start)
            try:
                is_found = exploration.run()
            except ProjectionTooCoarseError as error:
                projection = error.refined
                continue
            graph = exploration.graph
            if not is_found:
                return None if exploration.has_room(work) else NoGoalFound(graph.explored)
            if not (exploration.has_final_goal or graph.is_complete):
                return None  # a part of the graph cannot weigh rewards that come again and again
            return cls(problem, projection.final(), rules, graph, survey.step_reward)

    def _for_state(self, state: Any) -> Guidance | None:
        """Returns None if no way to a goal is known from the state."""
        key, shared = self._projection.key(state), self._shared
        solved = shared
        if key not in shared.surrounded:
            budget = _budget(self._problem, _DECISION_WORK, _NEARBY_WORK)
            steps = Steps(self._problem, is_users_code=self._projection.variables.is_users_code)
            exploration = Exploration(steps, self._projection, self._rules, budget, state)
            if not exploration.run(shared.on_a_way):
                return None
            solved = self._solve(exploration.graph, shared)
        if key not in solved.on_a_way:
            return None
        nearby = {} if solved is shared else solved.values
        unknown = self._scale.after(self._scale.detour, solved.values[key])
        return Guidance(self._projection.key, nearby, shared.values, self._scale, unknown)

    def _solve(self, graph: ProjectedGraph, known: ProjectedValues) -> ProjectedValues:
        from pacadvice.planning.guidance.projected import solve_projected  # which loads scipy

        return solve_projected(graph, known, self._scale, self._problem.config.discount)


def _budget(problem: PlanningProblem[Any, Any], work: int, widening_work: int) -> ExplorationBudget:
    """Only the search for a goal and the margin of its route may explore more nodes than the budget of states."""
    states = problem.config.states
    return ExplorationBudget(work, widening_work, min(_MOST_EXPLORED, states), min(_BREADTH, states))


def _rules(problem: PlanningProblem[Any, Any], step_reward: float) -> ExplorationRules:
    """A goal is a positive reward. Where every step has a cost, so is an end that costs no more than a step."""
    risk = problem.config.risk if problem.selection else None
    if problem.must_end:  # such a model ends only in its target
        return ExplorationRules(-sys.float_info.max, False, risk)
    return ExplorationRules(step_reward if step_reward < 0 else math.ulp(0.0), True, risk)


def _scale(problem: PlanningProblem[Any, Any], graph: ProjectedGraph, step_reward: float) -> ValueScale:
    steps = len(graph.route)
    patience, idle = max(_LEAST_PATIENCE, _PATIENCE_PER_STEP * steps), 0.0
    if problem.must_end:
        patience = _PATIENCE_PER_COSTLY_STEP * steps
        idle = -_MISSED_TARGET * steps * (statistics.fmean(map(abs, graph.reward)) or 1.0)
    pace = statistics.fmean(graph.transitions or [1])  # the transitions in a step
    decay = (1 - 1 / patience) ** (1 / pace)
    paying_for_ever = min(0.0, step_reward) * patience
    return ValueScale(decay, idle, idle if problem.must_end else paying_for_ever, _DETOUR * pace * patience)
