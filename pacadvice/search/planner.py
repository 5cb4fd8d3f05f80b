"""The advised search on any MDP (docs/your-mdp.md)."""

import itertools
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from random import Random
from typing import Generic, Protocol

from pacadvice.files.errors import suggestion
from pacadvice.search.advice import Advice, Monitor, rarity_notices
from pacadvice.search.decision import Decision, conclude
from pacadvice.search.sampling import Averager, RejectionSampler
from pacadvice.search.search import A, S, Search, Shield
from pacadvice.search.shield import AdviceShield, NoShield, PythonJudge
from pacadvice.solver.automaton import START, compile_formula
from pacadvice.solver.temporal import FormulaError, atoms, parse

_CACHED = 100_000  # states
_KEPT_AT_A_NODE = 5


class MDP(Protocol[S, A]):
    """States and actions can be any hashable values, except that no action is None."""

    def actions(self, state: S, /) -> Sequence[A]:
        """The legal actions: none where the process has ended."""

    def transitions(self, state: S, action: A, /) -> Iterable[tuple[float, S, float]]:
        """Each outcome as probability, next state and reward."""

    def labels(self, state: S, /) -> Collection[str]:
        """The atoms that hold in a state, spelt as in the advice."""


class Planner(Generic[S, A]):
    """Monte Carlo tree search with `advice` as both selection and simulation advice, unless one is set apart.

    `terminal_reward` values a state at the horizon, and `failure_reward` a node from which no rollout meets
    the advice. Given `labels`, the set of all labels, a misspelt atom raises FormulaError as a typo does.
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
        exploration: float = 1.0,
        terminal_reward: Callable[[S], float] = lambda _: 0.0,
        failure_reward: float = 0.0,
    ) -> None:
        if min(horizon, iterations, rollouts, depth) < 1:
            raise ValueError("horizon, iterations, rollouts and depth must each be at least 1")
        self._mdp = _Dynamics(mdp)
        self._horizon, self._iterations, self._rollouts, self._depth = horizon, iterations, rollouts, depth
        self._exploration = exploration
        self._terminal_reward, self._failure_reward = terminal_reward, failure_reward
        selection, self._formula = selection_advice or advice, simulation_advice or advice or "true"
        self._selection = _compile(selection, mdp, labels, horizon) if selection else None
        self._simulation = _compile(self._formula, mdp, labels, horizon)

    def decide(self, state: S, seed: int = 0) -> Decision[S, A]:
        """The same state and seed give the same decision. It always carries its trace."""
        started = time.perf_counter()
        shield: Shield[S, A] = NoShield(self._mdp)
        if self._selection:
            judge = PythonJudge(self._mdp, self._mdp.support, self._selection)
            shield = AdviceShield(self._mdp, judge, Monitor(self._selection, self._horizon), self._depth)
        simulator: Averager[S, A] = Averager(
            self._mdp,
            RejectionSampler(self._mdp, self._mdp.step, Monitor(self._simulation, self._horizon)),
            self._terminal_reward,
            self._horizon,
            self._rollouts,
            failure=self._failure_reward,
            keep=_KEPT_AT_A_NODE,
        )
        search = Search(
            self._mdp,
            state,
            shield=shield,
            simulator=simulator,
            horizon=self._horizon,
            exploration=self._exploration,
            rng=Random(seed),
        )
        decision = conclude(search, self._iterations, trace=True)
        notices = rarity_notices(self._formula, decision.accepted, decision.rejected)
        return replace(decision, notices=notices, seconds=time.perf_counter() - started)


def _compile(text: str, mdp: MDP[S, A], known: Collection[str] | None, horizon: int) -> Advice[S]:
    formula = parse(text)
    for atom in atoms(formula):
        if known is not None and str(atom) not in known:
            raise FormulaError(f"unknown label '{atom}': {suggestion(str(atom), known)}", text, atom.column)
    automaton = compile_formula(formula)

    @lru_cache(_CACHED)
    def letter(state: S) -> int:
        labels = mdp.labels(state)
        return sum(1 << index for index, atom in enumerate(automaton.atoms) if str(atom) in labels)

    letters = range(1 << len(automaton.atoms))
    advice: Advice[S] = Advice(
        automaton, lambda _, after: letter(after), automaton.viability(horizon, letters, letters)
    )
    if not advice.holds(START, horizon, ended=False):
        raise FormulaError(f"{text!r} can never hold within a horizon of {horizon}")
    return advice


class _Dynamics(Generic[S, A]):
    """A user's MDP as the search wants it, with its answers checked and remembered."""

    def __init__(self, mdp: MDP[S, A]) -> None:
        self._mdp = mdp
        self._outcomes = lru_cache(_CACHED)(self._tabulate)

    def actions(self, state: S) -> Sequence[A]:
        return self._mdp.actions(state)

    def distribution(self, state: S, action: A) -> Callable[[Random], tuple[S, float]]:
        return partial(self.step, state, action)

    def step(self, state: S, action: A, rng: Random) -> tuple[S, float]:
        outcomes, cumulative = self._outcomes(state, action)
        return rng.choices(outcomes, cum_weights=cumulative)[0]

    def support(self, state: S, action: A) -> list[S]:
        return [after for after, _ in self._outcomes(state, action)[0]]

    def _tabulate(self, state: S, action: A) -> tuple[list[tuple[S, float]], list[float]]:
        rows = [row for row in self._mdp.transitions(state, action) if row[0]]
        cumulative = list(itertools.accumulate(probability for probability, _, _ in rows))
        if not rows or abs(cumulative[-1] - 1) > 1e-6 or any(probability < 0 for probability, _, _ in rows):
            raise ValueError(f"the odds of action {action!r} in state {state!r} are not a distribution")
        return [(after, reward) for _, after, reward in rows], cumulative
