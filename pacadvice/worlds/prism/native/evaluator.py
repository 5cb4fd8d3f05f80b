"""Explores and searches a PRISM model: a small one as any other, and a large one in native code."""

import math
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from pacadvice.native.collector import collector_paused
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.evaluator import Evaluator
from pacadvice.planning.method import DecisionMethod
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.planning.shielding import ModelShieldBackend, ShieldFactory
from pacadvice.worlds.prism.advice import atom_term
from pacadvice.worlds.prism.program import PrismMDP
from pacadvice.worlds.prism.variables import variables_for_guidance
from pacadvice.worlds.prism_language.disk_cache import CacheEntry
from pacadvice.worlds.prism_language.syntax import Source, parse
from pacadvice.worlds.prism_language.terms import Term, compile_term

if TYPE_CHECKING:
    from pacadvice.planning.exact.region import Region
    from pacadvice.worlds.prism.native.kernels.machine import PathRules
    from pacadvice.worlds.prism.native.method import CompiledMethod, CompiledProblem
    from pacadvice.worlds.prism.native.model import CompiledModel

QUICK_STATES = 10_000  # Python explores so many in less time than loading compiled code takes

_MOST_COMMANDS, _MOST_UPDATES = 5_000, 15_000  # compiling so many takes most of a minute, and over a gigabyte
_MOST_UNCOMPILED_STATES = 300_000
_STATES_PER_COMMAND = 20  # Python explores so many in the time that compiling one command takes
_TRANSITIONS_PER_QUICK_STATE = 50  # on average; a denser model is compiled
_ENDS_CHECKED = 1_000  # terminal states of a compiled model

_OPTION = Source("--terminal-reward", has_lines=False)


def evaluator_for(problem: PlanningProblem[Any, Any], mdp: PrismMDP, start: ModelContext) -> Evaluator[Any, Any]:
    commands = mdp.program.commands
    if len(commands) <= _MOST_COMMANDS and sum(len(command.branches) for command in commands) <= _MOST_UPDATES:
        evaluator: Evaluator[Any, Any] = PrismEvaluator(problem, mdp, start)
    else:
        evaluator = UncompiledEvaluator(problem, mdp)
    evaluator.variables, evaluator.start = variables_for_guidance(mdp), start.state
    return evaluator


class UncompiledEvaluator(Evaluator[Any, Any]):
    """Explores and searches a model whose text is too large to compile, in plain Python."""

    def __init__(self, problem: PlanningProblem[Any, Any], mdp: PrismMDP) -> None:
        super().__init__(problem)
        self._mdp = mdp
        self._cause = f"it has over {_MOST_COMMANDS:,} commands or {_MOST_UPDATES:,} updates, so it is not compiled"
        if problem.config.terminal_expression is not None:
            raise mdp.program.scope.source.error(None, f"{self._cause}, which --terminal-reward needs")

    def explore(self, state: Any, budget: int) -> "Region[Any] | None":
        region = super().explore(state, min(budget, _MOST_UNCOMPILED_STATES))
        if region and not region.complete:
            limits = f"at most {_MOST_UNCOMPILED_STATES:,} states are solved, and the search runs in plain Python"
            self._mdp.program.scope.source.notice(None, f"{self._cause}: {limits}")
        return region


class PrismEvaluator(Evaluator[Any, Any]):
    """The compiled modules load numba and LLVM, so they are imported only when a model proves to need them."""

    def __init__(self, problem: PlanningProblem[Any, Any], mdp: PrismMDP, start: ModelContext) -> None:
        super().__init__(problem)
        self._mdp, self._start = mdp, start
        self._is_warm = False
        self._compiled: CompiledProblem | None = None
        self._terminal_expression = _terminal_expression(mdp, problem.config)
        _terminal_reward(mdp, self._terminal_expression)  # a mistake in it is reported now

    def explore(self, state: Any, budget: int) -> "Region[Any] | None":
        """Finding that a large model does not fit takes seconds, so the budgets that it exceeds are kept on disk."""
        from pacadvice.planning.exact.region import explore

        mdp, query = self._mdp, self._mdp.query
        entry = CacheEntry("size", mdp.program.digest, query.text, query.file, query.loops_end, state)
        exceeded = int(entry.read() or 0)
        quick = max(QUICK_STATES, _STATES_PER_COMMAND * len(mdp.program.commands))
        if exceeded < quick:
            region = explore(mdp.choices, state, min(budget, quick), _TRANSITIONS_PER_QUICK_STATE * quick)
            if region.complete:
                return region
        compiled = self.compiled_model.explore(state, budget) if budget > exceeded else None
        for end in compiled.ends(_ENDS_CHECKED) if compiled else ():
            mdp.choices(end)  # which takes note of a deadlock with a reward
        too_small = len(compiled) - 1 if compiled else budget
        if too_small >= max(quick, exceeded + 1) and not mdp.deadlocks_matter:  # or a later run would miss that notice
            entry.write(str(too_small).encode())
        return compiled

    def shield_backend(self, effort: float) -> ModelShieldBackend:
        from pacadvice.worlds.prism.native.shield import CompiledBackend

        return CompiledBackend(self.compiled_model, self._shield_rules, effort)

    def search(self, context: ModelContext, seed: int, shield_at: ShieldFactory) -> DecisionMethod[Any]:
        if not (self.problem.config.auto or self._terminal_expression):  # native code cannot call Python
            return super().search(context, seed, shield_at)
        return self._compiled_method(context, seed, shield_at)

    def warm_up(self, context: ModelContext, shield_at: ShieldFactory) -> None:
        if not self._is_warm:
            self._compiled_method(context, 0, shield_at).warm_up()
            self._is_warm = True

    def _compiled_method(self, context: ModelContext, seed: int, shield_at: ShieldFactory) -> "CompiledMethod":
        from pacadvice.worlds.prism.native.method import CompiledMethod, CompiledProblem

        self._compiled = self._compiled or CompiledProblem(self.problem, self.compiled_model, self._start, shield_at)
        return CompiledMethod(self._compiled, context, seed, self.guidance(context))

    @cached_property
    def _shield_rules(self) -> "PathRules":
        from pacadvice.worlds.prism.native.shield import compile_rules

        return compile_rules(self.compiled_model, self.problem.advice, 1.0)

    @cached_property
    def compiled_model(self) -> "CompiledModel":
        used = {str(atom) for formula in self.problem.formulas for atom in formula.advice.automaton.atoms}
        conditions = tuple(sorted(used.difference(self._mdp.program.own_labels)))
        return _compile(self._mdp, self._terminal_expression, conditions)


@lru_cache(maxsize=2)
def _compile(mdp: PrismMDP, terminal_expression: str | None, conditions: tuple[str, ...]) -> "CompiledModel":
    """`conditions` are the advice's atoms that are not among the model's labels."""
    terms = {name: atom_term(name, mdp.program) for name in conditions}
    with collector_paused():  # or loading numba would set off several passes over the model's many objects
        from pacadvice.worlds.prism.native.model import CompiledModel

        model = CompiledModel(mdp, _terminal_reward(mdp, terminal_expression), terms)
    mdp.find_choices = model.choices
    return model


def _terminal_expression(mdp: PrismMDP, config: PlannerConfig) -> str | None:
    """The terminal reward as an expression in terms of the property's answer, if it is one or a finite number."""
    reward = config.terminal_reward
    if config.terminal_expression is None and isinstance(reward, float) and math.isfinite(reward):
        return repr((reward if mdp.query.maximum else -reward) + 0.0)
    return config.terminal_expression


def _terminal_reward(mdp: PrismMDP, text: str | None) -> Term | None:
    if text is None:
        return None
    return compile_term(parse(text, "expression", _OPTION), mdp.program.scope.for_text(_OPTION), "double")
