"""The shield of one decision on a model, whichever back end answers it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Generic, Protocol

from pacadvice.files.errors import InputError
from pacadvice.planning.choices import ChoiceSteps, ShieldState
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.search.search import A, Node, S, SelectionAdvice
from pacadvice.search.selection import TreeShield, allow_all
from pacadvice.search.shield import OddsBackend, ShieldBackend, ShieldOptions, ShieldRule, WorkLimitError
from pacadvice.search.strategy import Strategy, StrategyBuilder
from pacadvice.search.trace import Verdict

# The work that a question may take, as a multiple of that for the verdict at the root.
_NODE_EFFORT = 0.01
_STRATEGY_EFFORT = 10.0

_GUIDED_MARGIN = 0.03  # of risk; 0.01 still closes doorways, and more opens nothing further


class ModelShieldBackend(ShieldBackend[ShieldState, Any], OddsBackend[ShieldState, Any], Protocol):
    """A back end for a model. It knows both which moves are safe and how risky they are."""


BackendFactory = Callable[[float], ModelShieldBackend]  # takes the effort


@dataclass(frozen=True, eq=False)
class DecisionShield(Generic[S, A]):
    """The verdict at the root of a model's search, the verdicts in its tree, and the reasons for them."""

    problem: PlanningProblem[S, A]
    root: ShieldState
    memory: int
    options: ShieldOptions
    backend: BackendFactory
    effort: float = 1.0  # multiplies that of every question

    @cached_property
    def verdict(self) -> Verdict[A]:
        if not self.problem.selection:
            return allow_all(self.root.actions)
        try:
            return self.asking(1.0).verdict(self.root, self.memory)
        except RecursionError as error:
            raise InputError(f"depth: the shield cannot look {self.options.depth:,} steps ahead; lower it") from error

    def for_guided_search(self) -> "DecisionShield[S, A]":
        """Where no move is safe, the least risk of the next few steps is always that of backing away.

        That only puts the risk off, and can close every way to a far goal. So a search that knows the way, and weighs
        those risks itself, may also take a move that is nearly as likely to keep the advice.
        """
        return replace(self, options=replace(self.options, margin=_GUIDED_MARGIN))

    def for_tree(self, locate: Callable[[Node[Any, A]], tuple[ShieldState, int]]) -> SelectionAdvice[Any, A]:
        """The selection advice of one tree. `locate` gives a node's state, and the memory there."""
        if not self.problem.selection:
            return lambda node: allow_all(locate(node)[0].actions)
        return TreeShield(self.verdict, self.asking(_NODE_EFFORT), self.problem.config.horizon, locate)

    def broken_in(self) -> dict[A, int]:
        """For each pruned move, how soon chance can break the advice, unless that takes too long to find."""
        with suppress(WorkLimitError):
            return self.steps_to_break(self.verdict.pruned)
        return {}

    def steps_to_break(self, moves: tuple[A, ...]) -> dict[A, int]:
        """The same for any moves, of which the safe ones are left out. Raises WorkLimitError."""
        if not moves:
            return {}
        return self.asking(_STRATEGY_EFFORT).broken_in(self.root, self.memory, moves, self.verdict.depth)

    def explain(self, move: A) -> Strategy:
        """Raises TooLargeError."""
        shield = self.asking(_STRATEGY_EFFORT)
        depth = None if self.verdict.depth is None else max(1, self.verdict.depth)
        effort = _STRATEGY_EFFORT * self.effort if depth else math.inf
        steps = ChoiceSteps[S, A](self.problem.model, shield.advice, effort)  # type: ignore[arg-type]
        builder = StrategyBuilder[ShieldState, A](shield, steps, attrgetter("state"))
        return builder.explain(self.root, self.memory, move, depth)

    def notices(self) -> Iterator[str]:
        wanted = min(self.options.depth or 0, self.root.steps_left or math.inf)
        if self.problem.selection and (self.verdict.depth or 0) < wanted:
            cause = f"some states have too many outcomes for the shield to look {self.options.depth} choices ahead"
            yield f"{cause}, so there it looks less far"

    def asking(self, effort: float) -> ShieldRule[ShieldState, A]:
        """The shield whose questions may each take so much work."""
        advice: Any = self.problem.advice  # the back ends let it read the model's own states
        backend, is_exact = self.backend(effort * self.effort), not self.problem.model.sampled
        return ShieldRule(advice, attrgetter("actions"), backend, backend, self.options, is_exact=is_exact)


ShieldFactory = Callable[[ModelContext], DecisionShield[Any, Any]]
