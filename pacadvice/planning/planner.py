"""The advised search on any MDP (docs/your-mdp.md)."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable
from typing import Any, Generic, Literal

from pacadvice.files.errors import InputError
from pacadvice.planning.config import DEPTH, STATES, PlannerConfig, read_count
from pacadvice.planning.engine import Evaluator, PlannerEngine
from pacadvice.planning.mdp import MDP, SampledMDP, require_hashable
from pacadvice.planning.problem import EpisodeStart, ModelContext, PlanningProblem
from pacadvice.search.decision import Decision, python_scalar
from pacadvice.search.search import A, S
from pacadvice.search.shield import Fallback


class _DefaultDepth(int):
    """A default that can be told from the same number given by the caller."""


_DEFAULT_DEPTH = _DefaultDepth(DEPTH)


class LoadedMDP(ABC):
    """An MDP from `load`, which may know a faster way to be searched than through its methods."""

    @abstractmethod
    def _evaluator(self, config: PlannerConfig, labels: Collection[str] | None) -> Evaluator[Any, Any]: ...


class Planner(Generic[S, A]):
    """Monte Carlo tree search with `advice` as both selection and simulation advice, unless one is set apart.

    `terminal_reward` values a state at the horizon: "auto" works that out from the model, within a budget of `states`.
    `failure_reward` values a node from which no rollout meets the advice. Left out, that is worse than anything else,
    and `exploration` is the range of the returns. Given `labels`, the set of all labels, a misspelt atom raises
    FormulaError as a typo does.

    The shield looks `depth` choices ahead. If no depth is given, a model that is solved is shielded for ever. A move
    is allowed if its least probability of a violation is at most `risk`. Where none is, `fallback` allows "all" moves,
    those that are safe for "longest", or those "likeliest" to be safe. `by_odds` is another name for the last.
    """

    def __init__(
        self,
        mdp: MDP[S, A] | SampledMDP[S, A],
        *,
        advice: str | None = None,
        selection_advice: str | None = None,
        simulation_advice: str | None = None,
        by_odds: bool = False,
        labels: Collection[str] | None = None,
        horizon: int = 10,
        iterations: int = 100,
        rollouts: int = 10,
        depth: int = _DEFAULT_DEPTH,
        discount: float = 1.0,
        exploration: float | None = None,
        terminal_reward: Callable[[S], float] | float | Literal["auto"] = 0.0,
        failure_reward: float | None = None,
        states: int = STATES,
        fallback: Fallback | None = None,
        risk: float = 0.0,
    ) -> None:
        config = PlannerConfig(
            selection_advice=selection_advice or advice,
            simulation_advice=simulation_advice or advice,
            by_odds=by_odds,
            horizon=horizon,
            iterations=iterations,
            rollouts=rollouts,
            depth=None if depth is _DEFAULT_DEPTH else read_count("depth", depth),
            discount=discount,
            exploration=exploration,
            terminal_reward=terminal_reward,
            failure_reward=failure_reward,
            states=states,
            fallback=fallback,
            risk=risk,
        )
        evaluator: Evaluator[S, A]
        if isinstance(mdp, LoadedMDP):
            evaluator = mdp._evaluator(config, labels)
        else:
            evaluator = Evaluator(PlanningProblem.over_labels(mdp, config, labels, from_python=True))
        self._engine = PlannerEngine(evaluator)

    def decide(
        self, state: S, seed: int = 0, *, steps_left: int | None = None, history: Iterable[S] | None = None
    ) -> Decision[S, A]:
        """The same state, history and seed give the same decision. It always carries its trace.

        Give `steps_left` if the process is cut off after so many steps, this one among them. `history` holds the
        episode's states from its start up to this one. What they have made due under the advice then stays due.
        Without it, nothing is due.
        """
        left = None if steps_left is None else read_count("steps_left", steps_left)
        context = ModelContext(state, left) if history is None else self._context_after(history, state, left)
        return self._engine.decide(context, python_scalar(seed))

    def _context_after(self, history: Iterable[S], state: S, steps_left: int | None) -> ModelContext:
        states = list(history) if isinstance(history, Iterable) else []
        for earlier in (*states, state):
            require_hashable(earlier, "a state")
        if not states or states[-1] != state:
            raise InputError("history must hold the episode's states from its start, and end with the present one")
        start = EpisodeStart((states[0],), None if steps_left is None else steps_left + len(states) - 1)
        self._engine.prepare(ModelContext(states[0], start.steps, start=start))
        return ModelContext(state, steps_left, self._engine.problem.monitor().memory_after(states), start)
