"""The advised search on any MDP (docs/your-mdp.md)."""

import math
import time
from collections.abc import Callable, Collection
from dataclasses import replace
from random import Random
from typing import Any, Generic

from pacadvice.files.errors import InputError
from pacadvice.search import notices
from pacadvice.search.advice import Monitor
from pacadvice.search.decision import Decision, conclude
from pacadvice.search.labels import LabelAdvice
from pacadvice.search.model import MDP, Model, plain, read_labels, read_number, require_hashable
from pacadvice.search.sampling import Averager, RejectionSampler
from pacadvice.search.scale import Scale, probe, returns_met
from pacadvice.search.search import A, Node, S, Search, Shield
from pacadvice.search.shield import AdviceShield, NoShield, PythonJudge

MAX_HORIZON = 1_000_000

_KEPT_AT_A_NODE = 5
_SEARCHES = 4  # at most: one is run again if it finds its scale too small, or a label that changes the advice


class Planner(Generic[S, A]):
    """Monte Carlo tree search with `advice` as both selection and simulation advice, unless one is set apart.

    `terminal_reward` values a state at the horizon, and `failure_reward` a node from which no rollout meets the
    advice. Left out, that is worse than anything else, and `exploration` is the range of the returns. Given
    `labels`, the set of all labels, a misspelt atom raises FormulaError as a typo does.
    """

    def __init__(
        self,
        mdp: MDP[S, A],
        *,
        advice: str | None = None,
        selection_advice: str | None = None,
        simulation_advice: str | None = None,
        labels: Collection[str] | None = None,
        horizon: int = 10,
        iterations: int = 100,
        rollouts: int = 10,
        depth: int = 3,
        exploration: float | None = None,
        terminal_reward: Callable[[S], float] | float = 0.0,
        failure_reward: float | None = None,
    ) -> None:
        self._horizon, self._depth = _count("horizon", horizon, MAX_HORIZON), _count("depth", depth)
        self._iterations, self._rollouts = _count("iterations", iterations), _count("rollouts", rollouts)
        self._exploration = None if exploration is None else read_number(exploration, "exploration")
        if not 0 <= (self._exploration or 0) < math.inf:
            raise InputError(f"exploration must be finite and at least 0, not {exploration!r}")
        self._failure_reward = None if failure_reward is None else read_number(failure_reward, "failure_reward")
        self._terminal_reward = _checked(terminal_reward)

        selection, simulation = selection_advice or advice, simulation_advice or advice
        self._model = model = Model(mdp, labelled=bool(selection or simulation))
        declared = None if labels is None else read_labels(labels, "labels")
        self._simulation = LabelAdvice(simulation or "true", model, declared, self._horizon)
        self._selection = self._simulation if selection and selection == simulation else None
        if selection and not self._selection:
            self._selection = LabelAdvice(selection, model, declared, self._horizon)

    def decide(self, state: S, seed: int = 0) -> Decision[S, A]:
        """The same state and seed give the same decision. It always carries its trace."""
        started, seed = time.perf_counter(), plain(seed)
        require_hashable(state, "a state")
        if not self._model.actions(state):
            raise InputError(f"there is nothing to decide: no action is legal in the state {state!r:.60}")
        formulas = list(dict.fromkeys(filter(None, [self._selection, self._simulation])))
        scale = Scale(0, 0)
        if None in (self._exploration, self._failure_reward):
            scale = probe(self._model, state, self._horizon, self._terminal_reward, Random(seed))
        for _ in range(_SEARCHES):
            decision = self._search(state, seed, scale)
            assert decision.trace
            met = scale.widened(returns_met(decision.trace, scale.failure)) if self._failure_reward is None else scale
            reread = [formula.reread() for formula in formulas]
            if scale.covers(met) and not any(reread):
                break
            scale = met
        told = [
            *(notice for formula in formulas for notice in formula.notices()),
            *self._model.notices.values(),
            *notices.rarely_met(decision, self._simulation.text),
            *notices.untried(decision),
            *notices.all_equal(decision, self._horizon),
        ]
        return replace(
            decision,
            notices=tuple(dict.fromkeys(told)),
            formula=self._simulation.text,
            seconds=time.perf_counter() - started,
        )

    def _search(self, state: S, seed: int, scale: Scale) -> Decision[S, A]:
        model, monitor = self._model, Monitor[S, A](self._simulation.advice, self._horizon)

        def failure(node: Node[S, A]) -> float:
            return scale.failure - node.gathered if self._failure_reward is None else self._failure_reward

        def end_value(node: Node[S, A]) -> float:
            broken = not monitor.advice.holds(monitor.memory(node), 0, ended=True)
            return failure(node) if broken and self._failure_reward is None else 0.0

        sampler = RejectionSampler(model, model.step, monitor)
        search = Search(
            model,
            state,
            shield=self._shield(),
            simulator=Averager(
                model, sampler, self._terminal_reward, self._horizon, self._rollouts, failure, _KEPT_AT_A_NODE
            ),
            horizon=self._horizon,
            exploration=scale.span if self._exploration is None else self._exploration,
            rng=Random(seed),
            end_value=end_value,
        )
        try:
            return conclude(search, self._iterations, trace=True)
        except RecursionError as error:
            if not self._selection or min(self._depth, self._horizon) < 100:
                raise  # the model's own
            raise InputError(f"depth: the shield cannot look {self._depth:,} steps ahead; lower it") from error

    def _shield(self) -> Shield[S, A]:
        if not self._selection:
            return NoShield(self._model)
        advice = self._selection.advice
        judge = PythonJudge(self._model, self._model.support, advice)
        return AdviceShield(self._model, judge, Monitor(advice, self._horizon), self._depth)


def _count(name: str, value: Any, limit: float = math.inf) -> int:
    number = read_number(value, name)
    if not (number.is_integer() and 1 <= number <= limit):
        most = f" and at most {limit:,}" if limit < math.inf else ""
        raise InputError(f"{name} must be a whole number, at least 1{most}, not {value!r}")
    return int(number)


def _checked(terminal_reward: Callable[[S], float] | float) -> Callable[[S], float]:
    if callable(terminal_reward):
        return lambda state: read_number(terminal_reward(state), "what terminal_reward returns")
    constant = read_number(terminal_reward, "terminal_reward, unless it is a function of a state,")
    return lambda _: constant
