"""A region solved under the selection advice, on its product with the advice's automaton.

There are two policies. The one that is *keeping* takes only choices of the winning region, so it never violates the
advice. The one that is *shielded* takes what the shield's options allow, which includes their fallback.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from typing import Any, Generic

import numpy as np

from pacadvice.planning.choices import ShieldState
from pacadvice.planning.exact import graph
from pacadvice.planning.exact.product import ProductBuilder, ProductMDP
from pacadvice.planning.exact.region import Region
from pacadvice.planning.exact.shield_table import ShieldTable
from pacadvice.planning.exact.solution import Solution
from pacadvice.planning.exact.sparse import runs
from pacadvice.planning.exact.stages import StageCache
from pacadvice.planning.exact.step_bounded import is_affordable
from pacadvice.planning.keeping import AdvisedOptimum, Keeping, Outlook
from pacadvice.planning.problem import EpisodeStart, PlanningProblem
from pacadvice.search.search import S
from pacadvice.search.shield import NO_HORIZON, ShieldOptions

_FOR_EVER = ShieldOptions(depth=None)
_GAIN = 1e-9  # the relative difference from which one value counts as better than another


class AdvisedRegion(Generic[S]):
    """The shield's table and the two policies of one region. Its states are the region's, each with a memory."""

    def __init__(
        self,
        problem: PlanningProblem[S, Any],
        region: Region[S],
        free: Solution,
        builder: ProductBuilder,
        roots: np.ndarray,
    ) -> None:
        """`free` is the solution without advice. Raises ProductTooLargeError."""
        assert problem.selection
        self._region, self._free, self._advice = region, free, problem.selection.advice
        self.episode = builder.build(roots, renewing=True)
        self._look_ahead = builder.build(self.episode.keys, renewing=False) if builder.renews else self.episode
        self.options = problem.config.shield_options(solved=region.complete)
        self.horizon = problem.config.horizon if self.options.depth else NO_HORIZON
        new_table = partial(ShieldTable, self._look_ahead, skips_forced_states=self._advice.skips_forced_states)
        self.table = new_table(self.options, self.horizon)
        self.wants_certainty = self.options.depth is None and self.options.risk == 0
        self._for_ever = self.table if self.options == _FOR_EVER else new_table(_FOR_EVER, 0)
        self._keeps_from = lru_cache(maxsize=1)(self._keeps_from_start)
        self._outlooks = cache(self._analyse_policy)

    def number(self, state: S, memory: int) -> int:
        number = self.episode.number(self._region.number[state], memory)
        assert number is not None
        return number

    def backend(self, name: str) -> "TableBackend":
        return TableBackend(self._region, self.table, name, name)

    def allowed(self, steps: int | None) -> np.ndarray:
        """The choices of `episode` that the shield allows. Unlike the policy `shielded`, it never stands down."""
        return self._unwaived.allowed(steps)

    @cached_property
    def _unwaived(self) -> "_TableMask":
        return _TableMask(self.episode, self.table, np.False_)

    # The policies.

    @cached_property
    def keeping(self) -> Solution:
        return self._solution(self._safe_choices)

    @cached_property
    def shielded(self) -> Solution:
        return self._solution(_TableMask(self.episode, self.table, self._waived[self.episode.mdp.owner]))

    def can_count(self, steps: int | None) -> bool:
        """Whether a step limit is small enough to be solved. The other methods take only such limits."""
        if steps is None or is_affordable(self._look_ahead.mdp, steps):
            return True
        return self.shielded.can_count(steps) and self.keeping.can_count(steps)

    def to_play(self, state: S, memory: int, steps: int | None, start: EpisodeStart | None) -> Solution:
        """Returns the policy for a decision. It keeps the advice if it can, and if it did from the episode's start."""
        if not (self.wants_certainty and self.can_keep(steps)[self.number(state, memory)]):
            return self.shielded
        keeps = self._keeps_from(start) if start else None
        if keeps is None:
            keeps = not self._stands_down(state, memory, steps)
        return self.keeping if keeps else self.shielded

    def is_waived(self, solution: Solution, number: int) -> bool:
        """Whether a policy sets the shield aside in a state, because it would keep the play from ever ending well."""
        return solution.mask is not self._safe_choices and bool(self._waived[number])

    def outlook(self, solution: Solution, number: int) -> Outlook:
        """Returns what a policy, without a step limit, will do to the advice from a state on."""
        never_done, may_violate = self._outlooks(solution)
        if never_done[number]:
            return "never_done"
        return "may_violate" if may_violate[number] else "keeps"

    def optimum(self, state: S, memory: int, steps: int | None) -> AdvisedOptimum:
        keeping = self._keeping(state, memory, steps)
        bounds = None if keeping == "impossible" else self.keeping.bounds(self.number(state, memory), steps)
        return AdvisedOptimum(keeping, bounds)

    def _solution(self, mask: "_SafeChoices | _TableMask") -> Solution:
        episode = self.episode
        if episode.mdp is self._region.mdp and self._look_ahead.accepting.all() and not self._look_ahead.violates.any():
            return self._free  # nothing is ever forbidden
        return Solution(episode.mdp, self._free.options, mask)

    def _analyse_policy(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """Returns the states from which a policy never does what is due, and those from which it may fail."""
        episode, mdp = self.episode, self.episode.mdp
        violating = mdp.any_choice(solution.chosen & mdp.any_transition(episode.violates))
        never_done = ~solution.may_reach(episode.accepting)
        return never_done, solution.may_reach(violating | never_done)

    def _keeps_from_start(self, start: EpisodeStart) -> bool | None:
        """Whether the advice is kept from all of an episode's starts. None if the region has none of them."""
        states = [state for state in start.states if state in self._region.number]
        steps = start.steps if self.can_count(start.steps) else None
        stands_down = [self._stands_down(state, self._advice.start(state)[0], steps) for state in states]
        return not any(stands_down) if states else None

    def _stands_down(self, state: S, memory: int, steps: int | None) -> bool:
        """The advice gives way if it cannot be kept, or if keeping it means waiting for ever and gaining nothing."""
        keeping = self._keeping(state, memory, steps)
        if keeping != "only_by_never_finishing":
            return keeping == "impossible"
        kept = self.keeping.values(steps)[self.number(state, memory)]
        free = self._free.values(steps)[self._region.number[state]]
        return bool(kept <= 0 and kept < free and not np.isclose(kept, free, rtol=_GAIN, atol=0))

    # Whether the advice can be kept, and whether the play can then finish.

    def _keeping(self, state: S, memory: int, steps: int | None) -> Keeping:
        number = self.number(state, memory)
        if not self.can_keep(steps)[number]:
            return "impossible"
        if steps is not None and not self.can_keep(None)[number]:
            return "kept"  # thanks to the limit
        # With a limit, lasting until then is a way to finish, unless it forgoes an end that breaks nothing itself.
        forgone = self._can_end if steps is None else self._can_end_well
        if forgone[number] and not self._can_finish_safely[number]:
            return "only_by_never_finishing"
        if steps is None and self.keeping.values(None)[number] == -np.inf:  # it may finish, but is not sure to
            is_worse = self._free.values(None)[self._region.number[state]] > -np.inf
            return "only_by_never_finishing" if is_worse else "kept"
        return "kept"

    def can_keep(self, steps: int | None) -> np.ndarray:
        """The states from which there is a safe choice now and at every later decision."""
        return self._can_keep_without_limit if steps is None else self._can_keep_stages[steps]

    @cached_property
    def _safe_choices(self) -> "_SafeChoices":
        return _SafeChoices(self.episode, self._for_ever)

    @cached_property
    def _can_keep_without_limit(self) -> np.ndarray:
        mdp, safe = self.episode.mdp, self._safe_choices.allowed(None)
        return ~graph.cannot_avoid(mdp, ~mdp.terminal & ~mdp.any_choice(safe), safe)

    @cached_property
    def _can_keep_stages(self) -> StageCache[np.ndarray]:
        mdp, safe = self.episode.mdp, self._safe_choices

        def following(later: np.ndarray, steps: int) -> np.ndarray:
            return np.asarray(mdp.terminal | mdp.any_choice(safe.allowed(steps) & ~mdp.any_successor(~later)))

        def is_last(before: np.ndarray, after: np.ndarray, steps: int) -> bool:
            return np.array_equal(before, after) and safe.same_as(steps + 1) <= steps

        return StageCache(np.ones(mdp.state_count, bool), following, is_last, mdp.state_count)

    @cached_property
    def _ending(self) -> np.ndarray:
        """The transitions into an end. Many models write an end as a loop without a reward."""
        mdp = self.episode.mdp
        idle = mdp.self_loop & (mdp.expected_reward == 0)
        absorbing = ~mdp.any_choice(~idle)
        return np.asarray(mdp.terminal[mdp.target] | absorbing[mdp.source])

    @cached_property
    def _can_end(self) -> np.ndarray:
        mdp = self.episode.mdp
        return self._can_take(self._ending, np.ones(mdp.choice_count, bool))

    @cached_property
    def _can_end_well(self) -> np.ndarray:
        return self._can_end_well_by(np.ones(self.episode.mdp.choice_count, bool))

    @cached_property
    def _can_finish_safely(self) -> np.ndarray:
        safe = graph.staying_in(self.episode.mdp, self.can_keep(None), self._safe_choices.allowed(None))
        return self._can_end_well_by(safe)

    @cached_property
    def _waived(self) -> np.ndarray:
        allowed = self.allowed(None)
        is_stuck = self._can_end_well & ~self._can_end_well_by(allowed)
        return np.asarray(is_stuck & self.episode.mdp.any_choice(~allowed))

    def _can_end_well_by(self, usable: np.ndarray) -> np.ndarray:
        episode = self.episode
        return self._can_take(self._ending & ~episode.violates & episode.accepting[episode.mdp.target], usable)

    def _can_take(self, transitions: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """The states from which the usable choices can lead to one of some transitions."""
        mdp = self.episode.mdp
        return graph.can_reach(mdp, mdp.any_choice(usable & mdp.any_transition(transitions)), usable)


class _EpisodeMask:
    """An `ActionMask` on the episode's product, read from a table on that of the look ahead."""

    def __init__(self, episode: ProductMDP, table: ShieldTable) -> None:
        self._table = table
        look_ahead = table.product
        self._choices: np.ndarray | slice = slice(None)
        if look_ahead is not episode:
            self._choices = runs(look_ahead.mdp.first_choice, look_ahead.keys.searchsorted(episode.keys))

    def same_as(self, steps: int) -> int:
        return self._table.same_as(steps)


class _SafeChoices(_EpisodeMask):
    """The choices that are safe. A state may have none."""

    def allowed(self, steps: int | None) -> np.ndarray:
        return np.asarray(self._table.safe(steps)[self._choices])


class _TableMask(_EpisodeMask):
    """The choices that the shield allows, and those for which it is `waived`."""

    def __init__(self, episode: ProductMDP, table: ShieldTable, waived: np.ndarray | np.bool_) -> None:
        super().__init__(episode, table)
        self._waived = waived

    def allowed(self, steps: int | None) -> np.ndarray:
        return np.asarray(self._table.allowed(steps)[self._choices] | self._waived)


@dataclass(frozen=True)
class TableBackend:
    """Looks the shield's answers up in a table. That was made for one horizon, so `steps_left` is not read."""

    region: Region[Any]
    table: ShieldTable
    name: str
    odds_name: str

    def safe_moves(self, state: ShieldState, memory: int, steps_left: int, depth: int) -> tuple[Any, ...]:
        table, choices = self.table, self._choices(state, memory)
        if depth == (table.depth or NO_HORIZON):
            safe = table.safe(state.steps_left, choices)
        else:
            safe = table.safe_steps(state.steps_left, choices) >= depth
        return tuple(move for move, is_safe in zip(state.actions, safe, strict=True) if is_safe)

    def risks(self, state: ShieldState, memory: int, steps_left: int, depth: int) -> dict[Any, float]:
        risks = self.table.risks(state.steps_left, self._choices(state, memory))
        return dict(zip(state.actions, risks.tolist(), strict=True))

    def _choices(self, state: ShieldState, memory: int) -> slice:
        product = self.table.product
        number = product.number(self.region.number[state.state], memory)
        assert number is not None
        return product.mdp.choices(number)
