"""A decision on a compiled model: by expectimax where the model branches little, and otherwise by rollouts."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import Any

from pacadvice.planning.guidance.values import Guidance
from pacadvice.planning.method import ROLLOUTS_KEPT, show_values, with_random_tie_break
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.planning.shielding import ShieldFactory
from pacadvice.search.decision import Decision, Progress, Rerun, run_search, search_notices
from pacadvice.solver.automaton import START
from pacadvice.worlds.prism.native.guidance import GuideTables
from pacadvice.worlds.prism.native.lookahead import Lookahead, least_reach
from pacadvice.worlds.prism.native.model import CompiledModel
from pacadvice.worlds.prism.native.search import ChoiceSearch
from pacadvice.worlds.prism.native.shield import compile_rules
from pacadvice.worlds.property_mdp import SearchState


class CompiledProblem:
    """What all the decisions on one compiled model share."""

    def __init__(
        self, problem: PlanningProblem[Any, Any], model: CompiledModel, start: ModelContext, shield_at: ShieldFactory
    ) -> None:
        self.problem, self._model, self._start, self._shield_at = problem, model, start, shield_at
        discount = problem.config.discount
        self._selection = compile_rules(model, problem.advice, discount) if problem.advice else None
        if self._selection and problem.simulation is problem.selection:
            self._simulation = self._selection
        else:
            self._simulation = compile_rules(model, problem.simulation.advice, discount, ends_at_horizon=True)
        self._guide_tables = GuideTables(model)

    def new_search(self, context: ModelContext, seed: int, guidance: Guidance | None = None) -> ChoiceSearch:
        problem, memory, shield = self.problem, self.problem.memory(context), self._shield_at(context)
        shield = shield.for_guided_search() if guidance else shield
        memories = memory, memory if self._simulation is self._selection else START
        root = SearchState(context.state, problem.model.actions(context.state), memories=memories)
        rules = self._selection, self._simulation
        compiled = self._guide_tables.compile(guidance) if guidance else None
        return ChoiceSearch(self._model, problem.config, rules, shield, root, seed, context.steps_left, compiled)

    @cached_property
    def least_reach(self) -> int | None:
        """How far a lookahead must see. None if it cannot from the model's start, so that no decision wastes time."""
        if self.problem.config.needs_rollouts:
            return None
        search = self.new_search(self._start, 0)
        reach = least_reach(search)
        return reach if Lookahead(search, reach).values else None


class CompiledMethod:
    """One decision in native code. A step of its tree is one choice, with the forced transitions after it."""

    def __init__(self, compiled: CompiledProblem, context: ModelContext, seed: int, guidance: Guidance | None) -> None:
        self._problem, self._config, self._seed = compiled.problem, compiled.problem.config, seed
        self._search = compiled.new_search(context, seed, guidance)
        self._guidance, self._steps_left = guidance, context.steps_left
        self._shield = self._search.shield
        self._least_reach = compiled.least_reach

    def warm_up(self) -> None:
        """Loads the kernels that a decision needs, by a very short search."""
        _ = self._lookahead
        run_search(self._search.rerun().search(self._search), 2, trace=False)

    def decide(self, progress: Progress | None) -> Decision[Any, Any]:
        if lookahead := self._lookahead:
            legal = len(self._search.root.actions)
            cause = "guidance" if lookahead.guidance else "lookahead"
            decision = show_values(lookahead.rerun(), self.move(), legal, self._config.iterations, progress, cause)
            unit = "choice" if lookahead.guidance else "transition"
            ahead = f"{lookahead.reach} {unit}{'' if lookahead.reach == 1 else 's'} ahead"
            guided = f", with {self._guidance}" if lookahead.guidance else ""
            decision = replace(decision, valued_by=f"searched by exact odds, {ahead}{guided}")
        else:
            self._search.kept_rollouts = ROLLOUTS_KEPT
            decision = self._roll_out(progress, trace=True)
            terminal = self._guidance or ("a random walk" if self._config.auto else "the terminal reward")
            notices = search_notices(
                decision, self._problem.simulation.text, self._config.horizon, self._problem.option
            )
            decision = replace(
                decision,
                valued_by=f"searched by choices, with compiled rollouts and {terminal} at the horizon",
                notices=tuple(notices),
            )
        return replace(decision, broken_in=self._shield.broken_in())

    def move(self) -> Any:
        allowed = self._shield.verdict.allowed
        if len(allowed) == 1:
            return allowed[0]
        if lookahead := self._lookahead:
            return Random(self._seed).choice(lookahead.best_moves())
        return self._roll_out(None, trace=False).move

    def approximations(self) -> Iterator[str]:
        return self._shield.notices()

    def rerun(self) -> Rerun[Any, Any]:
        return (self._lookahead or self._search).rerun()

    @cached_property
    def _lookahead(self) -> Lookahead | None:
        """The expectimax search, if it sees far enough and finds some moves better than others."""
        least_reach, steps_left = self._least_reach, self._steps_left
        sees_the_end = least_reach and steps_left and steps_left <= least_reach
        if self._guidance and not self._config.needs_rollouts and not sees_the_end:
            lookahead: Lookahead | None = Lookahead(self._search, None)
        else:
            lookahead = Lookahead(self._search, least_reach) if least_reach else None
        return lookahead if lookahead and lookahead.best_moves() else None

    def _roll_out(self, progress: Progress | None, *, trace: bool) -> Decision[Any, Any]:
        search, deadline = self._search, self._config.deadline()
        tree = search.rerun().search(search)
        decision = run_search(tree, self._config.iterations, trace=trace, deadline=deadline, progress=progress)
        return replace(with_random_tie_break(decision, self._seed), sampler=search.model.sampler)
