"""A region solved under the selection advice, on its product with the advice's automaton.

There are two policies. The one that is *keeping* takes only choices of the winning region, so it never violates the
advice. The one that is *shielded* takes what the shield's options allow, which includes their fallback.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any, Generic

import numpy as np

from pacadvice.planning.choices import ShieldState
from pacadvice.planning.exact import graph
from pacadvice.planning.exact.finishing import WaysToFinish
from pacadvice.planning.exact.mask import ActionMask
from pacadvice.planning.exact.product import ProductMDP
from pacadvice.planning.exact.region import Region
from pacadvice.planning.exact.shield_table import ShieldTable
from pacadvice.planning.exact.solution import OptimalPolicy
from pacadvice.planning.exact.step_bounded import is_affordable
from pacadvice.planning.keeping import Outlook, Prospect
from pacadvice.planning.problem import PlanningProblem
from pacadvice.search.advice import NO_LIMIT
from pacadvice.search.search import S
from pacadvice.search.shield import ShieldOptions

_CACHED_PROSPECTS = 1_000  # one for each state in which an episode can begin


class AdvisedRegion(Generic[S]):
    """The shield's table and the two policies of one region. Its states are the region's, each with a memory."""

    def __init__(
        self, problem: PlanningProblem[S, Any], region: Region[S], free: OptimalPolicy, product: ProductMDP
    ) -> None:
        """`free` is the solution without advice."""
        assert problem.advice
        self.region, self._free, self.product = region, free, product
        options, skips = problem.config.shield_options(solved=region.complete), problem.advice.skips_forced_states
        self.table = self._for_ever = ShieldTable(product, options, skips_forced_states=skips)
        self.wants_certainty = options.depth is None and options.risk == 0
        if not self.wants_certainty:
            self._for_ever = ShieldTable(product, ShieldOptions(None, "all"), skips_forced_states=skips)
        self.name = self.odds_name = "sampled" if problem.model.sampled else "table"
        self.prospect = lru_cache(_CACHED_PROSPECTS)(self._prospect)
        self._outlooks = cache(self._analyse_policy)

    def number(self, state: S, memory: int) -> int:
        number = self.product.number(self.region.number[state], memory)
        assert number is not None
        return number

    # The shield's back end. A model's state carries its own limit, so `steps_left` is not read.

    def safe_moves(self, state: ShieldState, memory: int, steps_left: int, depth: int) -> tuple[Any, ...]:
        table, choices = self.table, self._choices(state, memory)
        if choices.start == choices.stop:  # a compiled search finds a state that only loops to be an end a step later
            return state.actions
        if depth == (table.depth or NO_LIMIT):
            safe = table.safe(state.steps_left, choices)
        else:
            safe = table.safe_steps(state.steps_left, choices) >= depth
        return tuple(move for move, is_safe in zip(state.actions, safe, strict=True) if is_safe)

    def risks(self, state: ShieldState, memory: int, steps_left: int, depth: int, outright: float) -> dict[Any, float]:
        risks = self.table.risks(state.steps_left, self._choices(state, memory), outright)
        return dict(zip(state.actions, risks.tolist(), strict=True))

    def _choices(self, state: ShieldState, memory: int) -> slice:
        return self.product.mdp.choices(self.number(state.state, memory))

    # The policies.

    @cached_property
    def keeping(self) -> OptimalPolicy:
        accepting = self.product.accepting
        return self._solution(self._keeping_choices, None if accepting.all() else accepting)

    @cached_property
    def shielded(self) -> OptimalPolicy:
        return self._solution(self.table, None)

    def can_count(self, steps: int | None) -> bool:
        """Whether a step limit is small enough to be solved. The other methods take only such limits."""
        if steps is None or is_affordable(self.product.mdp, steps):
            return True
        return self.shielded.can_count(steps) and self.keeping.can_count(steps)

    def to_play(self, number: int, steps: int | None) -> OptimalPolicy:
        """Returns the policy for a decision. Where the two agree, the keeping one is the quicker to solve."""
        return self.keeping if self.wants_certainty and self.can_keep(number, steps) else self.shielded

    def outlook(self, solution: OptimalPolicy, number: int) -> Outlook:
        """Returns what a policy, without a step limit, will do to the advice from a state on."""
        never_done, may_violate = self._outlooks(solution)
        if never_done[number]:
            return "never_done"
        return "may_violate" if may_violate[number] else "keeps"

    def _solution(self, mask: ActionMask, may_rest: np.ndarray | None) -> OptimalPolicy:
        product = self.product
        if product.mdp is self.region.mdp and product.accepting.all() and not product.violates.any():
            return self._free  # nothing is ever forbidden
        return OptimalPolicy(product.mdp, self._free.options, mask, may_rest)

    def _analyse_policy(self, solution: OptimalPolicy) -> tuple[np.ndarray, np.ndarray]:
        """Returns the states from which a policy never does what is due, and those from which it may fail."""
        product, mdp = self.product, self.product.mdp
        violating = mdp.any_choice(solution.chosen & mdp.any_transition(product.violates))
        never_done = ~solution.may_reach(product.accepting)
        return never_done, solution.may_reach(violating | never_done)

    # Whether the advice can be kept, and whether the play can then finish.

    def can_keep(self, number: int, steps: int | None) -> bool:
        """Whether some policy is sure to keep the advice from a state on."""
        choices = self.product.mdp.choices(number)
        safe = self._keeping_choices.without_limit[choices] if steps is None else self._for_ever.safe(steps, choices)
        return bool(safe.any())

    def keeping_states(self, steps: int | None) -> np.ndarray:
        """All the states for which `can_keep` holds."""
        return self.product.mdp.any_choice(self._keeping_choices.allowed(steps))

    def _prospect(self, number: int, steps: int | None) -> Prospect:
        least_risk = self._ways.least_risk(self.table, number, steps)
        lasting = self._ways.lasting_risk(self.table, number, steps) if least_risk else 0.0
        if not self.can_keep(number, steps):
            waiting_fails = bool(least_risk) and not self.product.accepting[number]
            return Prospect("impossible", least_risk, lasting, waiting_fails=waiting_fails)
        if self.wants_certainty:
            must_wait = least_risk is not None
        else:
            must_wait = self._ways.least_risk(self._for_ever, number, steps) is not None
        return Prospect("only_by_never_finishing" if must_wait else "kept", least_risk, lasting)

    @cached_property
    def _keeping_choices(self) -> "_KeepingChoices":
        return _KeepingChoices(self._for_ever)

    @cached_property
    def _ways(self) -> WaysToFinish:
        return WaysToFinish(self.product, self._for_ever.safe(None), must_end=self._free.options.must_end)


@dataclass(frozen=True)
class _KeepingChoices:
    """The `ActionMask` of the choices after which the advice can be kept for sure. A state may have none."""

    table: ShieldTable

    def allowed(self, steps: int | None) -> np.ndarray:
        return self.without_limit if steps is None else self.table.safe(steps)

    def same_as(self, steps: int) -> int:
        return self.table.safe_same_as(steps)

    @cached_property
    def without_limit(self) -> np.ndarray:
        """A play that goes on for ever must also, again and again, have done all that is due."""
        product, safe = self.table.product, self.table.safe(None)
        if product.accepting.all():
            return safe
        done = product.mdp.terminal | graph.end_components(product.mdp, safe).containing(product.accepting)
        return graph.staying_in(product.mdp, graph.can_surely_reach(product.mdp, done, safe), safe)
