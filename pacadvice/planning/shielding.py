"""The shield of one decision on a model, whichever back end answers it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Generic, Protocol, runtime_checkable

from pacadvice.planning.choices import BudgetedPythonBackend, ShieldState
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.search.search import A, Node, S, SelectionAdvice
from pacadvice.search.selection import TreeShield, allow_all
from pacadvice.search.shield import OddsBackend, Shield, ShieldBackend, ShieldOptions, WorkLimitError
from pacadvice.search.strategy import Strategy, StrategyBuilder
from pacadvice.search.trace import Verdict

# The work that a question may take, as a multiple of that for the verdict at the root.
_NODE_EFFORT = 0.01
_STRATEGY_EFFORT = 10.0


class ModelShieldBackend(ShieldBackend[ShieldState, Any], OddsBackend[ShieldState, Any], Protocol):
    """A back end for a model. It knows both which moves are safe and how risky they are."""


BackendFactory = Callable[[float], ModelShieldBackend]  # takes the effort


@runtime_checkable
class FormulaWithBackend(Protocol):
    """A `ModelFormula` that has a faster back end than plain Python."""

    def shield_backend(self, effort: float) -> ModelShieldBackend: ...


class DecisionShield(Generic[S, A]):
    """The verdict at the root of a model's search, the verdicts in its tree, and the reasons for them."""

    def __init__(
        self, problem: PlanningProblem[S, A], context: ModelContext, backend: BackendFactory | None = None
    ) -> None:
        """Without `backend`, the moves are searched by the formula's own, or else in plain Python."""
        if backend is None and isinstance(problem.selection, FormulaWithBackend):
            backend = problem.selection.shield_backend
        self._problem, self._context = problem, context
        self._backend = backend or self._python_backend
        self._root = ShieldState(context.state, problem.model.actions(context.state), context.steps_left)
        self._memory = problem.memory(context).selection

    @cached_property
    def verdict(self) -> Verdict[A]:
        if not self._problem.selection:
            return allow_all(self._root.actions)
        return self._shield(1.0).verdict(self._root, self._memory)

    def for_tree(self, locate: Callable[[Node[Any, A]], tuple[ShieldState, int]]) -> SelectionAdvice[Any, A]:
        """The selection advice of one tree. `locate` gives a node's state, and the memory there."""
        if not self._problem.selection:
            return lambda node: allow_all(locate(node)[0].actions)
        return TreeShield(self.verdict, self._shield(_NODE_EFFORT), locate)

    def broken_in(self) -> dict[A, int]:
        """For each pruned move, how soon chance can break the advice."""
        if self.verdict.pruned:
            with suppress(WorkLimitError):
                shield = self._shield(_STRATEGY_EFFORT)
                return shield.broken_in(self._root, self._memory, self.verdict.pruned, self.verdict.depth)
        return {}

    def explain(self, move: A) -> Strategy:
        depth = None if self.verdict.depth is None else max(1, self.verdict.depth)
        steps = self._python_backend(_STRATEGY_EFFORT).steps
        builder = StrategyBuilder[ShieldState, A](self._shield(_STRATEGY_EFFORT), steps, attrgetter("state"))
        return builder.explain(self._root, self._memory, move, depth)

    def notices(self) -> Iterator[str]:
        depth = min(self._options.depth or 0, self._horizon)
        if self._problem.selection and (self.verdict.depth or 0) < depth:
            yield f"some states have too many outcomes for the shield to look {depth} choices ahead"

    @property
    def _horizon(self) -> int:
        return self._problem.horizon(self._context)

    @property
    def _options(self) -> ShieldOptions:
        config = self._problem.config
        options = config.shield_options(solved=False)
        if self._problem.model.sampled:  # each further step would multiply the draws
            return replace(options, depth=1, fallback=config.fallback or "likeliest")
        return options

    def _shield(self, effort: float) -> Shield[ShieldState, A]:
        assert self._problem.selection
        advice: Any = self._problem.selection.advice  # the back ends let it read the model's own states
        backend = self._backend(effort)
        return Shield(advice, attrgetter("actions"), backend, backend, self._options, self._horizon)

    def _python_backend(self, effort: float) -> BudgetedPythonBackend:
        assert self._problem.selection
        return BudgetedPythonBackend(self._problem.model, self._problem.selection.advice, effort)
