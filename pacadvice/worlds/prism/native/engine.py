"""The Planner for a PRISM model. A small model is solved as any other is, and a large one is compiled."""

import time
from dataclasses import replace
from functools import cached_property, lru_cache
from random import Random
from typing import TYPE_CHECKING, Any

from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.engine import ROLLOUTS_KEPT, PlannerEngine, with_random_tie_break
from pacadvice.search.decision import Decision, Progress, Rerun, run_search, search_notices
from pacadvice.search.search import Node
from pacadvice.search.shield import Strategy
from pacadvice.search.trace import Verdict
from pacadvice.worlds.prism.program import PrismMDP
from pacadvice.worlds.prism.syntax import Source, parse
from pacadvice.worlds.prism.terms import Term, compile_term
from pacadvice.worlds.property_mdp import SearchState

if TYPE_CHECKING:
    from pacadvice.planning.exact.region import Region
    from pacadvice.worlds.prism.native.kernels.machine import PathRules
    from pacadvice.worlds.prism.native.lookahead import Lookahead
    from pacadvice.worlds.prism.native.model import CompiledModel
    from pacadvice.worlds.prism.native.search import ChoiceSearch

QUICK_STATES = 10_000  # Python explores so many in less time than loading compiled code takes

_OPTION = Source("--terminal-reward", has_lines=False)


class CompiledEngine(PlannerEngine[Any, Any]):
    """Solves a PRISM model if it fits the budget, and otherwise searches it by choices, in native code.

    Its modules load numba and LLVM, so they are imported only when a model proves to need them.
    """

    def __init__(self, mdp: PrismMDP, config: PlannerConfig, start: Any, steps: int | None) -> None:
        super().__init__(mdp, config, mdp.program.own_labels, must_end=mdp.query.must_end)
        self._mdp, self._start, self._steps = mdp, start, steps
        self._warm = False
        _terminal_reward(mdp, config.terminal_expression)  # a mistake in it is reported now

    def warm_up(self) -> None:
        """Loads the kernels that a search would, by a very short one."""
        if not self._warm and self._steps != 0 and self._searches(self._start, self._steps):
            self._lookahead(search := self._choice_search(self._start, 0, self._steps))
            run_search(search.rerun().search(search), 2, trace=False)
        self._warm = True

    def explore(self, state: Any, budget: int) -> "Region[Any] | None":
        region = super().explore(state, min(budget, QUICK_STATES))
        return region if region and region.complete else self._compiled.explore(state, budget)

    def decide(
        self, state: Any, seed: int, steps_left: int | None, progress: Progress | None = None
    ) -> Decision[Any, Any]:
        if not self._searches(state, steps_left):
            return super().decide(state, seed, steps_left, progress)
        started, search = time.perf_counter(), self._choice_search(state, seed, steps_left, ROLLOUTS_KEPT)
        notices = [notice for formula in self._formulas for notice in formula.notices()]
        if (lookahead := self._lookahead(search)) and (moves := lookahead.best_moves()):
            decision = self.show_values(lookahead.rerun(), state, Random(seed).choice(moves), progress)
            valued_by = f"searched by exact odds, {lookahead.reach} transition{'s' * (lookahead.reach > 1)} ahead"
        else:
            decision = self._search(search, progress, trace=True)
            terminal = "a random walk" if self.config.auto else "the terminal reward"
            valued_by = f"searched by choices, with compiled rollouts and {terminal} at the horizon"
            notices += search_notices(decision, self._simulation.text, self.config.horizon)
        return replace(
            decision,
            notices=tuple(dict.fromkeys([*notices, *self._shield_notices(decision.verdict)])),
            broken_in=search.shield.broken_in(search.root, decision.verdict),
            formula=self._simulation.text,
            valued_by=valued_by,
            seconds=time.perf_counter() - started,
        )

    def move(self, state: Any, seed: int, steps_left: int | None) -> Any:
        if len(self.model.actions(state)) == 1 or not self._searches(state, steps_left):
            return super().move(state, seed, steps_left)
        search = self._choice_search(state, seed, steps_left)
        if (lookahead := self._lookahead(search)) and (moves := lookahead.best_moves()):
            return Random(seed).choice(moves)
        allowed = (verdict := search.shield(Node(0, search.root))).allowed
        self.approximations |= dict.fromkeys(self._shield_notices(verdict))
        return allowed[0] if len(allowed) == 1 else self._search(search, None, trace=False).move

    def rerun(self, state: Any, seed: int, steps_left: int | None) -> Rerun[Any, Any]:
        if not self._searches(state, steps_left):
            return super().rerun(state, seed, steps_left)
        lookahead = self._lookahead(search := self._choice_search(state, seed, steps_left))
        return lookahead.rerun() if lookahead and lookahead.best_moves() else search.rerun()

    def explain(self, state: Any, move: Any, steps_left: int | None) -> Strategy:
        if not self._searches(state, steps_left):
            return super().explain(state, move, steps_left)
        assert self.selection
        search = self._choice_search(state, 0, steps_left)
        return search.shield.explain(search, search.root, move, self.selection.advice)

    def _searches(self, state: Any, steps_left: int | None) -> bool:
        return bool(self.model.actions(state) and not self.policy(state, steps_left))

    def _search(self, search: "ChoiceSearch", progress: Progress | None, *, trace: bool) -> Decision[Any, Any]:
        deadline, tree = self.config.deadline(), search.rerun().search(search)
        decision = run_search(tree, self.config.iterations, trace=trace, deadline=deadline, progress=progress)
        return replace(with_random_tie_break(decision, search.seed), sampler=search.model.sampler)

    def _choice_search(self, state: Any, seed: int, steps_left: int | None, kept_rollouts: int = 0) -> "ChoiceSearch":
        from pacadvice.worlds.prism.native.search import ChoiceSearch

        root = SearchState(state, self.model.actions(state))
        return ChoiceSearch(self._compiled, self.config, self._rules, root, seed, steps_left, kept_rollouts)

    def _lookahead(self, search: "ChoiceSearch") -> "Lookahead | None":
        from pacadvice.worlds.prism.native.lookahead import Lookahead

        return Lookahead(search, self._least_reach) if self._least_reach else None

    @cached_property
    def _least_reach(self) -> int | None:
        """How far a lookahead must see. None if it cannot from the model's start, so that no decision wastes time."""
        from pacadvice.worlds.prism.native.lookahead import Lookahead, least_reach

        if not self.config.auto or self.config.simulation_advice not in (None, self.config.selection_advice):
            return None  # the user has asked for something that only rollouts use
        reach = least_reach(search := self._choice_search(self._start, 0, self._steps))
        return reach if Lookahead(search, reach).values else None

    def _shield_notices(self, verdict: Verdict[Any]) -> list[str]:
        if self.selection and verdict.depth < self._depth:
            return [f"some states have too many outcomes for the shield to look {self._depth} choices ahead"]
        return []

    @cached_property
    def _rules(self) -> "tuple[PathRules | None, PathRules]":
        from pacadvice.worlds.prism.native.shield import compile_rules

        rules = {one: compile_rules(self._compiled, one.advice, self.config.discount) for one in self._formulas}
        return rules[self.selection] if self.selection else None, rules[self._simulation]

    @cached_property
    def _compiled(self) -> "CompiledModel":
        return _compile(self._mdp, self.config.terminal_expression)


@lru_cache(maxsize=2)
def _compile(mdp: PrismMDP, terminal_expression: str | None) -> "CompiledModel":
    from pacadvice.worlds.prism.native.model import CompiledModel

    model = CompiledModel(mdp, _terminal_reward(mdp, terminal_expression))
    mdp.find_choices = model.choices
    return model


def _terminal_reward(mdp: PrismMDP, text: str | None) -> Term | None:
    if text is None:
        return None
    return compile_term(parse(text, "expression", _OPTION), mdp.program.scope.for_text(_OPTION), "double")
