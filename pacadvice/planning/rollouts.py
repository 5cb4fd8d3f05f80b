"""A decision by the tree search in plain Python: with the paper's rollouts, or with guidance in their place."""

import statistics
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from random import Random
from typing import Generic

from pacadvice.planning.choices import ShieldState
from pacadvice.planning.estimates import (
    WALK_STEPS,
    WALKS,
    RandomWalkValue,
    ReturnRange,
    returns_in,
    sample_return_range,
)
from pacadvice.planning.guidance.values import Guidance, GuidedValues
from pacadvice.planning.method import (
    ROLLOUTS_KEPT,
    rerun_by_values,
    rollout_causes,
    seeded_rerun,
    with_random_tie_break,
)
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.planning.shielding import DecisionShield, ShieldFactory
from pacadvice.search.causes import single_cause
from pacadvice.search.decision import Decision, Progress, Rerun, run_search, search_notices, untried_move_notices
from pacadvice.search.exact_values import Unfolding
from pacadvice.search.sampling import RejectionSampler, RolloutSimulator, earned
from pacadvice.search.search import A, Node, S, Search, SelectionAdvice
from pacadvice.search.trace import Rollout, Simulation
from pacadvice.solver.automaton import START

_MOST_SEARCHES = 4  # a search is run again if it meets a wider range of returns, or a label that changes the advice
_LEAST_DISCOUNT = 1e-100  # of a whole path, so that dividing by it stays finite


class RolloutMethod(Generic[S, A]):
    """One decision by rollouts. A step of its tree is one transition of the model."""

    def __init__(
        self,
        problem: PlanningProblem[S, A],
        context: ModelContext,
        seed: int,
        shield_at: ShieldFactory,
        guidance: Guidance | None = None,
    ) -> None:
        self._problem, self._context, self._seed, self._guidance = problem, context, seed, guidance
        self._model, self._config = problem.model, problem.config
        self._horizon = problem.horizon(context)
        self._shield_at = shield_at
        self._shield = self._new_shield()
        self._wants_causes = True

    def decide(self, progress: Progress | None) -> Decision[S, A]:
        decision, _ = self._search(progress)
        valued_by = ""
        if self._config.auto:
            decision = with_random_tie_break(decision, self._seed)
            terminal = self._guidance or f"random walks of {WALK_STEPS} steps"
            valued_by = f"searched: rollouts, and {terminal} past the horizon"
        notices = search_notices(decision, self._problem.simulation.text, self._config.horizon, self._problem.option)
        return replace(decision, notices=tuple(notices), valued_by=valued_by, broken_in=self._shield.broken_in())

    def move(self) -> A:
        self._wants_causes = False
        return self.decide(None).move

    def approximations(self) -> Iterator[str]:
        return self._shield.notices()

    def rerun(self) -> Rerun[S, A]:
        _, returns = self._search(None)
        return self._prepare(returns)

    def unfolding(self) -> Unfolding[S, A] | None:
        """Returns what lists the whole tree of `rerun`, unless the model can only be sampled."""
        problem, model = self._problem, self._model
        if model.sampled:
            return None
        monitors = list(
            filter(None, [problem.selection_monitor(self._context), problem.simulation_monitor(self._context)])
        )

        def key(node: Node[S, A]) -> Hashable:
            """The rewards so far count, because the value of a failure makes up for them."""
            return node.state, node.path_reward(self._config.discount), *(monitor.memory(node) for monitor in monitors)

        return Unfolding(lambda node, action: model.transitions(node.state, action), key, WALKS)

    def _search(self, progress: Progress | None) -> tuple[Decision[S, A], ReturnRange]:
        """Returns the decision, and the range of returns that its exploration and its failure reward came from."""
        config, deadline = self._config, self._config.deadline()
        observed = self._first_range()
        for _ in range(_MOST_SEARCHES):
            returns = observed
            decision = self._run(self._prepare(returns), deadline, progress)
            if config.failure_reward is None:
                assert decision.trace
                observed = returns.widened(returns_in(decision.trace, returns.failure))
            is_out_of_time = decision.iterations < config.iterations
            if not self._reread() and (returns.covers(observed) or is_out_of_time):
                break
        return decision, returns

    def _reread(self) -> bool:
        """Reads the advice again with the labels that a search has met. Returns whether its meaning has changed."""
        changed = [formula.reread() for formula in self._problem.formulas]
        if any(changed):
            self._shield = self._new_shield()
        return any(changed)

    def _new_shield(self) -> DecisionShield[S, A]:
        shield = self._shield_at(self._context)
        return shield.for_guided_search() if self._guidance else shield

    def _first_range(self) -> ReturnRange:
        config = self._config
        if config.exploration is not None and config.failure_reward is not None:
            return ReturnRange(0, 0)
        state, rng = self._context.state, Random(self._seed)
        return sample_return_range(self._model, state, self._horizon, config.discount, self._terminal_reward(), rng)

    def _run(self, rerun: Rerun[S, A], deadline: float | None, progress: Progress | None) -> Decision[S, A]:
        search = rerun.search(rerun.simulator)
        return run_search(search, self._config.iterations, trace=True, deadline=deadline, progress=progress)

    def _prepare(self, returns: ReturnRange) -> Rerun[S, A]:
        problem, config, model, horizon = self._problem, self._config, self._model, self._horizon
        monitor = problem.simulation_monitor(self._context)

        def failure(node: Node[S, A]) -> float:
            """The value that gives the whole path from the root the return of a failure."""
            if config.failure_reward is not None:
                return config.failure_reward
            missing = returns.failure - node.path_reward(config.discount)
            return missing / max(config.discount**node.depth, _LEAST_DISCOUNT)

        def end_value(node: Node[S, A]) -> float:
            broken = not monitor.advice.holds(monitor.memory(node), ended=True)
            return failure(node) if broken and config.failure_reward is None else 0.0

        rollouts = RolloutSimulator(
            model,
            RejectionSampler(model, model.step, monitor),
            self._terminal_reward(),
            horizon,
            config.rollouts,
            failure,
            self._described,
            discount=config.discount,
        )
        tree = partial(self._tree(returns.span, end_value), discount=config.discount)
        return seeded_rerun(tree, self._selection_advice, rollouts, self._seed)

    def _described(
        self, plain: Simulation, _: S, paths: list[list[tuple[S, float]]], values: list[float]
    ) -> Simulation:
        kept = zip(paths[:ROLLOUTS_KEPT], values, strict=False)
        rollouts = tuple(Rollout(tuple(state for state, _ in path), value) for path, value in kept)
        if not self._wants_causes:
            return plain._replace(rollouts=rollouts)
        rewards = statistics.fmean(earned(path, self._config.discount) for path in paths)
        causes = rollout_causes(plain.value, rewards, is_guided=bool(self._guidance))
        return plain._replace(rollouts=rollouts, causes=causes)

    def _tree(self, exploration: float, end_value: Callable[[Node[S, A]], float]) -> Callable[..., Search[S, A]]:
        """`exploration` holds unless the user has given one."""
        state, exploration = self._context.state, self._config.exploration_or(exploration)
        return partial(Search, self._model, state, horizon=self._horizon, exploration=exploration, end_value=end_value)

    def _selection_advice(self) -> SelectionAdvice[S, A]:
        monitor, steps_left = self._problem.selection_monitor(self._context), self._context.steps_left

        def locate(node: Node[S, A]) -> tuple[ShieldState, int]:
            left = None if steps_left is None else steps_left - node.depth
            state = ShieldState(node.state, self._model.actions(node.state), left)
            return state, monitor.memory(node) if monitor else START

        return self._shield.for_tree(locate)

    def _terminal_reward(self) -> Callable[[S], float]:
        config, steps_left = self._config, self._context.steps_left
        beyond = WALK_STEPS if steps_left is None else min(WALK_STEPS, steps_left - config.horizon)
        if beyond <= 0:
            return lambda _: 0.0
        if self._guidance:
            return GuidedValues(self._problem, self._context, self._guidance).state_value
        if config.auto:
            advice, rng = self._problem.simulation.advice, Random(f"{self._seed} on")
            return RandomWalkValue(self._model, advice, config.discount, beyond, rng)
        return config.terminal_value


class GuidedMethod(RolloutMethod[S, A]):
    """One decision with no rollouts. Guidance values the leaves, and the tree backs that up by the known odds."""

    _guidance: Guidance

    def decide(self, progress: Progress | None) -> Decision[S, A]:
        decision = self._run(self.rerun(), self._config.deadline(), progress)
        if self._reread():
            return self.decide(progress)
        return replace(
            with_random_tie_break(decision, self._seed),
            sampler="table",
            causes=single_cause(decision.values, "guidance"),
            notices=tuple(untried_move_notices(decision, self._problem.option)),
            valued_by=f"searched by exact odds, with {self._guidance}",
            broken_in=self._shield.broken_in(),
        )

    def unfolding(self) -> None:
        """The tree's values are no means, so there is no limit for them to converge to."""

    def rerun(self) -> Rerun[S, A]:
        values = GuidedValues(self._problem, self._context, self._guidance)
        root_values = sorted(values.action_values(Node(0, self._context.state)).values())
        exploration = root_values[-1] - root_values[len(root_values) // 2 - 1]
        tree = self._tree(exploration, values.initial_value)
        return rerun_by_values(tree, self._selection_advice, values, self._seed, values.discount)
