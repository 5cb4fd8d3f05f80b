"""The one driver of decisions on a model. It picks the method for each: solved if the model fits, or else searched."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Generic

from pacadvice.files.errors import InputError
from pacadvice.planning.bounds import Bounds
from pacadvice.planning.choices import ShieldState
from pacadvice.planning.evaluator import Evaluator
from pacadvice.planning.keeping import AdvisedOptimum, Prospect
from pacadvice.planning.mdp import require_hashable
from pacadvice.planning.method import DecisionMethod
from pacadvice.planning.problem import ModelContext
from pacadvice.planning.rollouts import RolloutMethod
from pacadvice.planning.shielding import DecisionShield
from pacadvice.search.decision import Decision, Progress, Rerun
from pacadvice.search.exact_values import Unfolding
from pacadvice.search.search import A, S
from pacadvice.search.strategy import Strategy

if TYPE_CHECKING:  # the solver loads scipy, so it is imported only once a model is to be solved
    from pacadvice.planning.exact.advised import AdvisedRegion
    from pacadvice.planning.exact.cache import SolutionCache, SolvedRegion
    from pacadvice.planning.exact.method import SolvedMethod


class PlannerEngine(Generic[S, A]):
    """Makes the decisions of `Planner` and of the commands for one model, and keeps what it has solved."""

    def __init__(self, evaluator: Evaluator[S, A]) -> None:
        self.evaluator, self.problem = evaluator, evaluator.problem
        self.approximations: dict[str, None] = {}  # the notices, in order, of all moves that may not be the best
        self._model, self._config = self.problem.model, self.problem.config
        self._stationary: dict[ModelContext, A] = {}  # the moves made so far that do not depend on the seed
        self._solutions: SolutionCache[S] | None = None

    # Decisions.

    def decide(self, context: ModelContext, seed: int, progress: Progress | None = None) -> Decision[Any, A]:
        started, problem = time.perf_counter(), self.problem
        require_hashable(context.state, "a state")
        if not self._model.actions(context.state):
            raise InputError(f"there is nothing to decide: no action is legal in the state {context.state!r:.60}")
        method = self._method(context, seed)
        decision = method.decide(progress)
        notices = [
            *filter(None, [self.waiting_notice(context)]),
            *problem.start_notices(context),
            *problem.notices(),
            *decision.notices,
            *method.approximations(),
            *self._budget_notices(context),
        ]
        return replace(
            decision,
            notices=tuple(dict.fromkeys(notices)),
            formula=problem.simulation.text,
            due=problem.monitor().due(problem.memory(context)),
            seconds=time.perf_counter() - started,
        )

    def move(self, context: ModelContext, seed: int) -> A:
        """Returns the move of `decide`, found without a search where no search could change it."""
        if context in self._stationary:
            return self._stationary[context]
        if len(actions := self._model.actions(context.state)) == 1:
            return actions[0]
        solved = self._solved_method(context, seed)
        method = solved or self.evaluator.search(context, seed, self.shield)
        move = method.move()
        unguided = [] if solved else self.evaluator.guidance_notices(context)
        self.approximations |= dict.fromkeys([*method.approximations(), *unguided])
        if solved and solved.is_complete and context.steps_left is None:
            self._stationary[context] = move
        return move

    def rerun(self, context: ModelContext, seed: int) -> Rerun[Any, A]:
        """Returns the search of `decide`, ready to be run again."""
        return self._method(context, seed).rerun()

    def unfolding(self, context: ModelContext) -> Unfolding[S, A] | None:
        """Returns what lists the whole tree of `rerun`, if that search draws its rollouts in Python."""
        method = self._method(context, 0)
        return method.unfolding() if isinstance(method, RolloutMethod) else None

    def explain(self, context: ModelContext, move: A) -> Strategy:
        """Returns how chance can make a pruned move break the advice."""
        return self.shield(context).explain(move)

    def prepare(self, context: ModelContext) -> None:
        """Solves the model from an episode's start, so that what is solved does not depend on who asks first."""
        if self._config.auto or self._wants_table:
            self._solved_region(context)

    def warm_up(self, context: ModelContext) -> None:
        """Does the work that only a first decision would need."""
        if context.steps_left == 0 or not self._model.actions(context.state):
            return
        if solved := self._solved_method(context, 0):
            solved.move()
        else:
            self.evaluator.warm_up(context, self.shield)

    # The shield.

    def shield(self, context: ModelContext) -> DecisionShield[S, A]:
        """Returns the shield of a decision."""
        root = ShieldState(context.state, self._model.actions(context.state), context.steps_left)
        return self.shield_of(root, self.problem.memory(context))

    def shield_of(self, root: ShieldState, memory: int, effort: float = 1.0) -> DecisionShield[S, A]:
        """Chooses the back end: the table if the whole model is solved, and otherwise a search to a depth."""
        config = self._config
        advised = self.whole_product(ModelContext(root.state, memory=memory)) if self._wants_table else None
        if advised:
            root = root if advised.can_count(root.steps_left) else root._replace(steps_left=None)
            return DecisionShield(self.problem, root, memory, advised.table.options, lambda _: advised)
        if config.depth is None and self.problem.selection:
            cause = f"depth=None needs the whole model, and {self.why_unsolved(ModelContext(root.state))}"
            raise InputError(f"{cause}: give a depth{'' if self._model.sampled else ', or raise `states`'}")
        options = config.shield_options(solved=False)
        if self._model.sampled:  # each further step would multiply the draws
            options = replace(options, depth=1)
        return DecisionShield(self.problem, root, memory, options, self.evaluator.shield_backend, effort)

    def why_unsolved(self, context: ModelContext) -> str:
        """Says why `whole_product` has given nothing."""
        if self._model.sampled:
            return "it can only be sampled"
        with_advice = ", with what the advice remembers," if self.whole_model(context) else ""
        return f"it{with_advice} does not fit the budget of {self._config.states:,} states"

    @property
    def _wants_table(self) -> bool:
        """A shield of a fixed depth needs no table, unless a policy is solved under it anyway."""
        return self.problem.selection is not None and (self._config.auto or self._config.fixed_depth is None)

    # What the solver has proved.

    def optimum(self, context: ModelContext) -> Bounds | None:
        """Returns verified bounds on the best return, whatever the advice. None if the model is too large."""
        if context.steps_left == 0 or not self._model.actions(context.state):
            return Bounds.exactly(0.0)
        solved = self.whole_model(context) if self._config.auto else None
        if solved is None or not solved.free.can_count(context.steps_left):
            return None
        return solved.free.bounds(solved.region.number[context.state], context.steps_left)

    def prospect(self, context: ModelContext) -> Prospect | None:
        """Returns whether the selection advice can be kept, and the play then finish. None if it is not known."""
        if context.steps_left == 0 or not self._model.actions(context.state):
            return Prospect("kept" if self.problem.monitor().may_end(context.memory) else "impossible")
        advised = self.whole_product(context) if self._wants_table else None
        if not (advised and advised.can_count(context.steps_left)):
            return None
        return advised.prospect(advised.number(context.state, self.problem.memory(context)), context.steps_left)

    def waiting_notice(self, context: ModelContext) -> str | None:
        """Says that the episode of a decision can only wait, if that is so."""
        prospect = self.prospect(context if context.start is None else self.problem.first_context(*context.start))
        return prospect.waiting_notice(from_python=self.problem.from_python) if prospect else None

    def advised_optimum(self, context: ModelContext) -> AdvisedOptimum | None:
        """Returns the prospect, and the best returns under the selection advice. None if they are not known."""
        prospect = self.prospect(context) if self._config.auto else None
        if prospect is None:
            return None
        can_keep, steps = prospect.keeping != "impossible", context.steps_left
        advised = self.whole_product(context) if self._model.actions(context.state) else None
        if advised is None or steps == 0:
            return AdvisedOptimum(prospect, Bounds.exactly(0.0) if can_keep else None, Bounds.exactly(0.0))
        number = advised.number(context.state, self.problem.memory(context))
        keeping = advised.keeping.bounds(number, steps) if can_keep else None
        return AdvisedOptimum(prospect, keeping, advised.to_play(number, steps).bounds(number, steps))

    def may_never_end(self, context: ModelContext) -> bool:
        """Whether it is proved that some policy has a chance of going on for ever."""
        solved = self.whole_model(context) if self._config.auto and self._model.actions(context.state) else None
        return solved is not None and solved.free.may_never_end(solved.region.number[context.state])

    # The choice of a method.

    def _method(self, context: ModelContext, seed: int) -> DecisionMethod[A]:
        return self._solved_method(context, seed) or self.evaluator.search(context, seed, self.shield)

    def _solved_method(self, context: ModelContext, seed: int) -> "SolvedMethod[S, A] | None":
        solved = self._region_to_play(context)
        if solved is None or self._advice_is_too_large(solved, context):
            return None
        from pacadvice.planning.exact.method import SolvedMethod

        return SolvedMethod(self.problem, context, seed, self.shield(context), solved)

    def _region_to_play(self, context: ModelContext) -> "SolvedRegion[S] | None":
        """A part of the model is solved only where there is no guidance, as it counts nothing beyond its frontier."""
        solved = self._solved_region(context) if self._config.auto else None
        return None if solved and not solved.region.complete and self.evaluator.guidance(context) else solved

    def _solved_region(self, context: ModelContext) -> "SolvedRegion[S] | None":
        """Returns the explored states around a decision, or None if too little of the model fits the budget."""
        if self._solutions is None:
            from pacadvice.planning.exact.cache import SolutionCache

            too_large = self.evaluator.is_known_not_to_fit(context.state)
            if too_large and self._config.auto:  # the nearest states are still worth solving, unless there is guidance
                too_large = self.evaluator.guidance(context) is not None
            self._solutions = SolutionCache(self.problem, self.evaluator.explore, too_large=too_large)
        solved = self._solutions.around(context.state, self.problem.horizon(context))
        if solved and self.problem.selection and self.problem.selection.reread():
            self._solutions, self._stationary = None, {}
            return self._solved_region(context)
        return solved

    def _advice_is_too_large(self, solved: "SolvedRegion[S]", context: ModelContext) -> bool:
        return bool(self.problem.selection) and solved.advised(context.state, self.problem.memory(context)) is None

    def _budget_notices(self, context: ModelContext) -> list[str]:
        solved = self._region_to_play(context)
        if solved and self._advice_is_too_large(solved, context):
            cause = "with what the advice remembers, the model is too large to solve, so it is searched"
            return [f"{cause}: raise {self.problem.option('states')}"]
        return [] if solved and solved.region.complete else self.evaluator.guidance_notices(context)

    def whole_model(self, context: ModelContext) -> "SolvedRegion[S] | None":
        """Returns the whole model's states, if its probabilities are known and it fits the budget."""
        solved = None if self._model.sampled else self._solved_region(context)
        return solved if solved and solved.region.complete else None

    def whole_product(self, context: ModelContext) -> "AdvisedRegion[S] | None":
        """Returns the whole model times the automaton of the selection advice, if that fits too."""
        solved = self.whole_model(context)
        return solved.advised(context.state, self.problem.memory(context)) if solved else None

    def whole_policy(self, context: ModelContext) -> "SolvedMethod[S, A] | None":
        """Returns the policy that is played from a state on, if the whole model is solved."""
        return self._solved_method(context, 0) if self._config.auto and self.whole_model(context) else None
