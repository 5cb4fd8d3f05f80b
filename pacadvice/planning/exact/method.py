"""A decision by the solved values of a region. The tree search only shows those values."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from random import Random
from typing import Generic

from pacadvice.planning.choices import ShieldState
from pacadvice.planning.estimates import WALK_STEPS, RandomWalkValue, ReturnRange
from pacadvice.planning.exact.cache import SolvedRegion
from pacadvice.planning.exact.solution import OptimalPolicy
from pacadvice.planning.keeping import Outlook
from pacadvice.planning.mdp import DRAWS, CheckedMDP
from pacadvice.planning.method import rerun_by_values, show_values
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.planning.shielding import DecisionShield
from pacadvice.search.advice import Monitor
from pacadvice.search.decision import Decision, Progress, Rerun
from pacadvice.search.search import A, Node, S, Search
from pacadvice.search.selection import allow_all
from pacadvice.search.shield import ShieldRule
from pacadvice.search.trace import Verdict
from pacadvice.solver.automaton import START

_TIE = 1e-8  # the relative difference up to which moves count as equally good
_WALK_DECAY = 0.95  # for each step of a walk, so that where all random play loses, a later loss is the better sign
_EXPLORATION = 0.1  # of the range of the moves' values: enough to show the other moves, and no more
_MOST_STATES_WITH_ODDS = 200_000  # for a verdict to show odds that it does not need, as those take another solve


@dataclass(frozen=True)
class _KnownOdds(Generic[S, A]):
    """The search's `Dynamics`. It draws by the odds that were solved for, even where those are only estimates."""

    model: CheckedMDP[S, A]

    def actions(self, state: S) -> tuple[A, ...]:
        return self.model.actions(state)

    def distribution(self, state: S, action: A) -> Callable[[Random], tuple[S, float]]:
        return partial(self.model.step_by_odds, state, action)


class _EpisodeMonitor(Monitor[S, A]):
    """Gives each node the memory that the episode would have there, where the reading goes on after a violation."""

    def __init__(self, problem: PlanningProblem[S, A], memory: int) -> None:
        assert problem.selection
        super().__init__(problem.selection.advice, problem.config.horizon, memory)
        self._model = problem.model

    def _after(self, memory: int, before: S, after: S) -> int:
        return self.advice.advance(memory, before, after, ended=not self._model.actions(after))[0]


class SolvedMethod(Generic[S, A]):
    """One decision by a solved region. It is the `ValueFunction` of its own tree."""

    def __init__(
        self,
        problem: PlanningProblem[S, A],
        context: ModelContext,
        seed: int,
        shield: DecisionShield[S, A],
        solved: SolvedRegion[S],
    ) -> None:
        """`shield` judges the root. In a part of the model it searches, as the table ends at the frontier."""
        self._problem, self._context, self._seed, self._shield = problem, context, seed, shield
        self._model, self._region = problem.model, solved.region
        self.probability = problem.model.probability
        memory = problem.memory(context)
        self._advised = advised = solved.advised(context.state, memory)
        self._monitor = _EpisodeMonitor(problem, memory) if advised else None
        self._root = self._number(context.state, memory)
        self._steps = context.steps_left  # those that the values count: None if the limit is too large to solve for
        if not (advised.can_count(self._steps) if advised else solved.free.can_count(self._steps)):
            self._steps = None
        solution = advised.to_play(self._root, self._steps) if advised else solved.free
        if self._steps is None and solution.is_unbounded(self._root):
            solution = solution.discounted
        self._solution: OptimalPolicy = solution

    @property
    def is_complete(self) -> bool:
        """Whether all that can follow is solved."""
        return self._region.complete

    # The DecisionMethod.

    def decide(self, progress: Progress | None) -> Decision[S, A]:
        legal = self._model.actions(self._context.state)
        iterations = self._problem.config.iterations
        decision = show_values(self.rerun(), self.move(), len(legal), iterations, progress, "best play")
        return replace(
            decision, notices=tuple(self._notices()), valued_by=self._valued_by(), broken_in=self._shield.broken_in()
        )

    def move(self) -> A:
        actions = self._model.actions(self._context.state)
        best = actions[self._solution.best_action(self._root, self._steps)]
        if self.is_complete:
            return best
        has_gains = (self._region.mdp.expected_reward > 0).any()
        if (has_gains or self._solution.values(self._steps)[self._root]) and best in self._shield.verdict.allowed:
            return best
        return self._best_near_a_frontier()

    def approximations(self) -> Iterator[str]:
        limit = "`steps_left`" if self._problem.from_python else "--max-steps"
        if self._steps != self._context.steps_left:
            yield "the step limit is too large to solve for, so moves are chosen as if there were none"
        if self._discount != self._problem.config.discount:
            remedy = f"{limit}, or {'`discount`' if self._problem.from_python else '--discount to `plan`'}"
            yield f"the return is unbounded, so moves are chosen with a discount of {self._discount}: give {remedy}"
        if not self._is_verified():
            yield "the values could not be verified, so the moves may not be the best"
        if not self.is_complete:
            yield from self._shield.notices()
        elif self._postpones_what_is_due():
            yield f"with a discount, the best play puts off for ever what the advice asks: give {limit}"

    def rerun(self) -> Rerun[S, A]:
        state, horizon = self._context.state, self._problem.horizon(self._context)
        span = ReturnRange(0, 0).widened(self.action_values(Node(0, state)).values()).span
        exploration = self._problem.config.exploration_or(_EXPLORATION * span)
        tree = partial(Search, _KnownOdds(self._model), state, horizon=horizon, exploration=exploration)
        return rerun_by_values(tree, lambda: self._verdict, self, self._seed, self._discount)

    # The play without a step limit.

    def is_idle(self) -> bool:
        """Whether it is proved that the play never ends and earns nothing more."""
        return self._solution.is_idle(self._root)

    def outlook(self) -> Outlook:
        """Returns what the play will do to the selection advice."""
        return self._advised.outlook(self._solution, self._root) if self._advised else "keeps"

    def expected_steps(self) -> float:
        """Returns about how many steps the play lasts."""
        return self._solution.expected_steps(self._root)

    # Values and verdicts, at the nodes of the tree.

    def action_values(self, node: Node[S, A]) -> dict[A, float]:
        """Returns the values of the allowed actions alone, as a new leaf is worth the best of these."""
        allowed, steps = self._verdict(node).allowed, self._steps_after(node.depth)
        if steps == 0:
            return dict.fromkeys(allowed, 0.0)
        if self.initial_value(node) == -math.inf:
            return dict.fromkeys(allowed, -math.inf)
        values = self._solution.action_values(self._number(node.state, self._memory_at(node)), steps)
        by_action = dict(zip(self._model.actions(node.state), values, strict=True))
        return {action: by_action[action] for action in allowed}

    def initial_value(self, node: Node[S, A]) -> float:
        number = self._number(node.state, self._memory_at(node))
        return float(self._solution.values(self._steps_after(node.depth))[number])

    def _verdict(self, node: Node[S, A]) -> Verdict[A]:
        """Returns what the shield will allow once a node's state is reached, as the values assume."""
        actions, steps = self._model.actions(node.state), self._steps_after(node.depth)
        if not (node.depth or self.is_complete):
            return self._shield.verdict
        if not self._advised or steps == 0:
            return allow_all(actions)
        state, with_odds = ShieldState(node.state, actions, steps), len(self._region) <= _MOST_STATES_WITH_ODDS
        return self._table_shield.verdict(state, self._memory_at(node), with_odds=with_odds)

    def _memory_at(self, node: Node[S, A]) -> int:
        return self._monitor.memory(node) if self._monitor else START

    @property
    def _discount(self) -> float:
        return self._solution.options.discount

    def _number(self, state: S, memory: int) -> int:
        return self._advised.number(state, memory) if self._advised else self._region.number[state]

    def _steps_after(self, depth: int) -> int | None:
        return None if self._steps is None else self._steps - depth

    @cached_property
    def _table_shield(self) -> ShieldRule[ShieldState, A]:
        advised = self._advised
        assert advised
        return replace(self._shield, options=advised.table.options, backend=lambda _: advised).asking(1.0)

    def _best_near_a_frontier(self) -> A:
        """Chooses among the allowed moves. Between those that are equal within the region, random walks decide."""
        state = self._context.state
        values = self.action_values(Node(0, state))
        best = max(values.values())
        ties = [action for action, value in values.items() if value >= best - _TIE * abs(best)]
        if len(ties) == 1:
            return ties[0]
        rng, discount = Random(self._seed), self._discount * _WALK_DECAY
        steps = WALK_STEPS if self._steps is None else min(WALK_STEPS, self._steps - 1)
        walk = RandomWalkValue(self._model, self._problem.simulation.advice, discount, steps, rng)

        def value_by_walks(action: A) -> tuple[float, float]:
            """Where the walks meet no reward either, the rewards lie further on, and an early end forgoes them."""
            outcomes = self._model.transitions(state, action)
            value = sum(chance * (reward + discount * walk.mean(after)) for chance, after, reward in outcomes)
            return value, -sum(chance for chance, after, _ in outcomes if not self._model.actions(after))

        rng.shuffle(ties)
        return max(ties, key=value_by_walks)

    # What the user is told.

    def _is_verified(self) -> bool:
        """Whether the state's value is known closely enough to choose a move by."""
        if self._steps is not None:
            return True  # backward induction is exact, apart from rounding
        bounds = self._solution.bounds(self._root, None)
        if bounds.value is not None:
            return True
        rewards = self._region.mdp.reward_magnitude
        return bounds.upper - bounds.lower <= _TIE * float(rewards.max(initial=0.0, where=rewards < math.inf))

    def _postpones_what_is_due(self) -> bool:
        advised = self._advised
        if not advised or self._steps is not None or self._discount == 1 or advised.product.is_safety:
            return False
        return advised.can_keep(self._root, None) and self.outlook() == "never_done"

    def _notices(self) -> Iterator[str]:
        yield from self.approximations()
        if self._problem.config.is_simulation_apart:
            option = self._problem.option("advice")
            yield f"no rollouts were needed, so the simulation advice had no effect: give it as {option}"

    def _valued_by(self) -> str:
        states = f"{len(self._region):,} states"
        if self._model.sampled:
            return f"solved on odds estimated from {DRAWS} draws a move: {states}"
        if not self.is_complete:
            return f"solved for the nearest {states}, and ties by random walks"
        if self._steps != self._context.steps_left:
            return f"solved without the step limit: {states}"
        if self._discount != self._problem.config.discount:
            return f"solved with a discount of {self._discount}: {states}"
        if not self._is_verified():
            return f"estimated, and not verified: {states}"
        return f"solved outright: all {states} fit the budget"
