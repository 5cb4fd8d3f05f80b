"""The advised search on any MDP (docs/your-mdp.md)."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Generic, Literal

from pacadvice.files.errors import InputError
from pacadvice.library.model import Model
from pacadvice.planning.config import DEFAULTS, Depth, read_count
from pacadvice.planning.engine import PlannerEngine
from pacadvice.planning.evaluator import Evaluator
from pacadvice.planning.mdp import MDP, SampledMDP, require_hashable
from pacadvice.planning.problem import EpisodeStart, ModelContext, PlanningProblem
from pacadvice.search.decision import Decision, python_scalar
from pacadvice.search.memory import MissingMemoryError
from pacadvice.search.search import A, S
from pacadvice.search.shield import Fallback
from pacadvice.worlds.python_file import start_of

_GIVE_HISTORY = "give `history`, the episode's states from its start up to this one"


class Planner(Generic[S, A]):
    """Monte Carlo tree search with `advice` as both selection and simulation advice, unless one is set apart.

    `terminal_reward` values a state at the horizon: "auto" works that out from the model, within a budget of `states`.
    `failure_reward` values a node from which no rollout meets the advice. Left out, that is worse than anything else,
    and `exploration` is the range of the returns. Given `labels`, the set of all labels, a misspelt atom raises
    FormulaError as a typo does.

    The shield looks `depth` choices ahead: by default for ever if the model fits `states`, and otherwise 3. With None
    it is for ever, or an error. A move is allowed if its least probability of a violation is at most `risk`. Where
    none is, `fallback` allows the moves that are "likeliest" to be safe, those that are safe for "longest", or "all".
    """

    def __init__(
        self,
        mdp: MDP[S, A] | SampledMDP[S, A],
        *,
        advice: str | None = None,
        selection_advice: str | None = None,
        simulation_advice: str | None = None,
        labels: Collection[str] | None = None,
        horizon: int = DEFAULTS.horizon,
        iterations: int = DEFAULTS.iterations,
        rollouts: int = DEFAULTS.rollouts,
        depth: Depth = DEFAULTS.depth,
        discount: float = DEFAULTS.discount,
        exploration: float | None = None,
        terminal_reward: Callable[[S], float] | float | Literal["auto"] = 0.0,
        failure_reward: float | None = None,
        states: int | None = None,
        fallback: Fallback = DEFAULTS.fallback,
        risk: float = DEFAULTS.risk,
    ) -> None:
        config = DEFAULTS.changed(
            selection_advice=selection_advice or advice,
            simulation_advice=simulation_advice or advice,
            horizon=horizon,
            iterations=iterations,
            rollouts=rollouts,
            depth=depth,
            discount=discount,
            exploration=exploration,
            terminal_reward=terminal_reward,
            failure_reward=failure_reward,
            states=DEFAULTS.states if states is None else states,
            fallback=fallback,
            risk=risk,
        )
        if callable(labels):
            raise InputError("labels lists all the names that there are; for a function of a state, see `load`")
        self._engine: PlannerEngine[S, A]
        if isinstance(mdp, Model):
            world = mdp.world
            config = config if states else config.changed(states=world.spec.budget())
            self._engine = PlannerEngine(world.new_evaluator(world.new_problem(config, labels)))
            self._starts, self._limit = [start for _, start in world.starts], world.steps
        else:
            self._engine = PlannerEngine(Evaluator(PlanningProblem.over_labels(mdp, config, labels, from_python=True)))
            self._starts = [start for start in [start_of(mdp)] if start is not None]
            self._limit = (limit := getattr(mdp, "max_steps", None)) and read_count("max_steps", limit)
        self._is_start_assumed = not self._starts

    def decide(
        self, state: S, seed: int = 0, *, steps_left: int | None = None, history: Iterable[S] | None = None
    ) -> Decision[S, A]:
        """The same state, history and seed give the same decision. It always carries its trace.

        Give `steps_left` if the process is cut off after so many steps, this one among them. A model's own
        `max_steps` counts where the steps so far are known. `history` holds the
        episode's states from its start up to this one. Advice that depends on earlier steps needs it in every state
        but the first.
        """
        left = None if steps_left is None else read_count("steps_left", steps_left)
        require_hashable(state, "a state")
        if history is not None:
            return self._engine.decide(self._context_after(history, state, left), python_scalar(seed))
        problem = self._engine.problem
        if problem.monitor().remembers:
            self._engine.prepare(ModelContext(state, left))  # the labels that it meets may tell that `Fpit` is `F pit`
        if not (problem.selection and problem.monitor().remembers):
            start = EpisodeStart(state, left) if state in self._starts else None
            return self._engine.decide(ModelContext(state, left, start=start), python_scalar(seed))
        self._starts = self._starts or [state]
        if state not in self._starts:
            raise MissingMemoryError(problem.selection.text, _GIVE_HISTORY)
        decision = self._engine.decide(problem.first_context(state, left or self._limit), python_scalar(seed))
        if self._is_start_assumed:
            assumed = (
                f"this state is taken for the episode's start, as the MDP has no `start`; if it is not, {_GIVE_HISTORY}"
            )
            return replace(decision, notices=(*decision.notices, assumed))
        return decision

    def _context_after(self, history: Iterable[S], state: S, steps_left: int | None) -> ModelContext:
        states = list(history) if isinstance(history, Iterable) else []
        for earlier in states:
            require_hashable(earlier, "a state")
        if not states or states[-1] != state:
            raise InputError("history must hold the episode's states from its start, and end with the present one")
        if steps_left is None and self._limit and len(states) <= self._limit:
            steps_left = self._limit - (len(states) - 1)
        problem, steps = self._engine.problem, None if steps_left is None else steps_left + len(states) - 1
        self._engine.prepare(problem.first_context(states[0], steps))
        return ModelContext(state, steps_left, problem.monitor().memory_after(states), EpisodeStart(states[0], steps))
