"""The public `Shield`: the one shield of `search/shield.py`, asked without a search and without a horizon."""

import math
import os
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pacadvice.files.errors import InputError, Notice
from pacadvice.library.model import load
from pacadvice.planning.choices import BudgetedPythonBackend, ChoiceSteps, ShieldState
from pacadvice.planning.config import DEPTH, MAX_HORIZON, PlannerConfig, read_count
from pacadvice.planning.labels import require_text
from pacadvice.planning.mdp import DRAWS, require_hashable
from pacadvice.planning.shielding import BackendFactory, FormulaWithBackend, ModelShieldBackend
from pacadvice.search import shield as core
from pacadvice.search.advice import Advice
from pacadvice.search.decision import python_scalar
from pacadvice.search.selection import allow_all
from pacadvice.search.strategy import StrategyBuilder, StrategyMove
from pacadvice.search.trace import Verdict
from pacadvice.solver.automaton import START
from pacadvice.solver.cnf import TooLargeError
from pacadvice.worlds.prism.native.evaluator import PrismEvaluator

if TYPE_CHECKING:
    from pacadvice.planning.exact.advised import AdvisedRegion
    from pacadvice.planning.exact.cache import SolutionCache, SolvedRegion

_EFFORT = 20.0  # the work that a verdict may take, as a multiple of that at the root of a search
_CACHED_VERDICTS = 10_000


@dataclass(frozen=True)
class Reason:
    """Why the shield judges one action as it does. `str` of it is a sentence.

    `broken_in` is the fewest steps in which chance can force a violation after the action, or None if the action is
    safe for the whole `depth`. `path` is one way in which chance does that to a player who holds out for as long as
    possible, as pairs of an action and the state after it. It is empty for a safe action, and where it is too long.
    """

    action: Any
    allowed: bool
    depth: int | None
    broken_in: int | None
    path: tuple[tuple[Any, Any], ...]

    def __str__(self) -> str:
        verdict = f"{self.action} is {'allowed' if self.allowed else 'forbidden'}"
        if self.broken_in is None:
            how_long = "for ever" if self.depth is None else f"for {_steps(self.depth)}"
            return f"{verdict}: after it, the advice can be kept {how_long}, whatever chance does."
        cause = f"after it, chance can break the advice within {_steps(self.broken_in)}"
        return f"{verdict}, by the risk or the fallback, although {cause}." if self.allowed else f"{verdict}: {cause}."


class Shield:
    """Says which actions keep to a temporal formula. It runs no search, and keeps nothing of an episode.

    The formula is read over the whole episode. What earlier steps have made due is the *memory*, a whole number
    that the caller carries from `start` through `advance`.

    Args:
        model: A model from `load`, or anything that `load` takes.
        advice: A formula of temporal logic over the model's labels, such as "G !crash".
        depth: The choices that the shield looks ahead. None is for ever, for which the model is solved.
        risk: An action is also allowed if the least probability of a violation after it, within the depth, is no
            more than this. That bounds each decision, and not the episode.
        fallback: What is allowed where no action is safe or within the risk: those that are safe for "longest",
            those "likeliest" to be safe, or "all".
        states: The most states to solve, for `depth=None` and for `save`. The default is that of `plan`.

    Raises:
        FormulaError: The advice has a mistake.
        InputError: Another argument cannot be used, or `depth` is None and the model does not fit.

    >>> model = load("lake")
    >>> shield = Shield(model, "G !hole", depth=None)
    >>> state = model.start()
    >>> memory = shield.start(state)
    >>> memory = shield.advance(memory, state, (2, 1))
    >>> shield.verdict((2, 1), memory).allowed
    ('north', 'south')
    >>> print(shield.explain((3, 3), memory, "north"))
    north is forbidden: after it, chance can break the advice within 1 step.
    """

    def __init__(
        self,
        model: Any,
        advice: str,
        *,
        depth: int | None = DEPTH,
        risk: float = 0.0,
        fallback: core.Fallback = "longest",
        states: int | None = None,
    ) -> None:
        self._model = model = load(model)
        if not require_text(advice).strip():
            raise InputError('advice must be a formula, such as "G !crash", and not empty')
        options: dict[str, Any] = {"depth": depth, "risk": risk, "fallback": fallback or "longest"}
        options["states"] = model._budget if states is None else states
        self._make_again = partial(Shield, model, advice, **options)
        config = PlannerConfig(selection_advice=advice, horizon=MAX_HORIZON, **options)
        self._options = config.shield_options(solved=True)
        self._problem = problem = model._world.new_problem(config)
        if problem.model.sampled and config.depth != 1:
            cause = f"{model.name} can only be sampled, so its shield goes by {DRAWS} draws of each action"
            raise InputError(f"{cause}, one choice ahead, and guarantees nothing: give depth=1 to accept that")
        self._advice = self._read_advice()
        self._evaluator = model._world.new_evaluator(problem)
        self._cached_verdict = lru_cache(_CACHED_VERDICTS)(self._verdict)
        if config.depth is not None:
            self._new_backend = self._backend_factory()
        elif model._world.starts:
            self._solved(model.start(), START)  # a model that does not fit is refused now, and not in training

    def __reduce__(self) -> tuple[Any, tuple[()]]:
        return self._make_again, ()

    def start(self, state: Any) -> int:
        """Return the memory in the first state of an episode."""
        self._model.actions(state)  # which refuses what is no state
        return self._advice.start(python_scalar(state))[0]

    def advance(self, memory: int, state: Any, next_state: Any) -> int:
        """Return the memory after a transition. After a violation, the formula is read from its beginning again."""
        return self._read(memory, state, next_state)[0]

    def violates(self, memory: int, state: Any, next_state: Any) -> bool:
        """Say whether a transition breaks the advice. `memory` is that in `state`."""
        return self._read(memory, state, next_state)[1]

    def verdict(self, state: Any, memory: int, *, steps_left: int | None = None) -> Verdict[Any]:
        """Return the verdict on a state's actions, with `legal`, `allowed`, `pruned`, `enforceable` and `backend`.

        Give `steps_left` if the episode is cut off after so many transitions, and the formula must hold by then.
        """
        try:
            return self._cached_verdict(state, memory, steps_left)
        except TypeError:
            require_hashable((state, memory, steps_left), "a state, with its memory,")
            raise

    def explain(self, state: Any, memory: int, action: Any, *, steps_left: int | None = None) -> Reason:
        """Return the reason for the verdict on one action, with a way in which chance can break the advice."""
        self._model._require_legal(state, action)
        verdict = self.verdict(state, memory, steps_left=steps_left)
        root, shield = self._question(state, memory, steps_left)
        try:
            broken_in = shield.broken_in(root, memory, [action], verdict.depth).get(action)
        except TooLargeError as error:
            raise InputError(str(error)) from None
        path: tuple[tuple[Any, Any], ...] = ()
        if broken_in is not None:
            steps = ChoiceSteps(self._problem.model, self._advice, math.inf)
            with suppress(TooLargeError):
                builder = StrategyBuilder[ShieldState, Any](shield, steps, attrgetter("state"))
                path = _longest_path(builder.explain(root, memory, action, verdict.depth).line)
        return Reason(action, action in verdict.allowed, verdict.depth, broken_in, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the allowed actions of every state as CSV. The model must fit `states`, whatever the depth."""
        from pacadvice.ui.reports.policy_files import save_shield

        self._model._require_start()
        world = self._model._world
        solved = (self._solved(start, START) for _, start in world.starts)
        save_shield(Path(path), world, {region.region: advised for region, advised in solved})

    def _read_advice(self) -> Advice[Any]:
        """Returns the advice, with an automaton that asks no part of the formula anew."""
        formula, world = self._problem.selection, self._model._world
        assert formula
        is_declared = world.definition.labels is not None
        if not is_declared and world.starts:  # or a misspelt label would make a shield that forbids nothing, unnoticed
            self._model._survey.letters(formula.advice)
            formula.reread()
        for notice in formula.notices() if is_declared or world.starts else ():
            warnings.warn(notice, Notice, stacklevel=3)
        automaton = formula.advice.automaton
        renewed = tuple(memory if is_alive else START for memory, is_alive in enumerate(automaton.alive))
        violated = tuple(not is_alive for is_alive in automaton.alive)
        whole = replace(automaton, renewed=renewed, violated=violated)
        advice: Advice[Any] = replace(formula.advice, automaton=whole)
        formula.advice = advice
        return advice

    def _read(self, memory: int, state: Any, next_state: Any) -> tuple[int, bool]:
        ended = not self._model.actions(next_state)
        return self._advice.advance(self._checked(memory), state, python_scalar(next_state), ended=ended)

    def _checked(self, memory: Any) -> int:
        alive, number = self._advice.automaton.alive, python_scalar(memory)
        if not (isinstance(number, int) and 0 <= number < len(alive) and alive[number]):
            raise InputError(f"{memory!r:.60} is no memory of this shield: take it from `start` or `advance`")
        return number

    def _verdict(self, state: Any, memory: int, steps_left: int | None) -> Verdict[Any]:
        memory, depth = self._checked(memory), self._options.depth
        if not self._model.actions(state):
            return allow_all(())
        root, shield = self._question(state, memory, steps_left)
        try:
            verdict = shield.verdict(root, memory)
        except RecursionError:
            raise InputError(f"depth: the shield cannot look {depth} steps ahead; lower it, or give None") from None
        if verdict.depth != depth:
            cause = f"some states have too many outcomes for the shield to look {depth} choices ahead"
            warnings.warn(f"{cause}: there it looks less far, and its verdict is not enforceable", Notice, stacklevel=3)
            return verdict._replace(enforceable=False)
        return verdict

    def _question(self, state: Any, memory: int, steps_left: int | None) -> tuple[ShieldState, core.Shield[Any, Any]]:
        """Returns a state as the back ends take it, and the shield that answers for it."""
        state = python_scalar(state)
        steps_left = None if steps_left is None else read_count("steps_left", steps_left)
        backend: ModelShieldBackend
        if self._options.depth is None:
            backend = self._solved(state, memory)[1].backend("table")
        else:
            backend = self._new_backend(_EFFORT)  # the Python back end remembers all that it meets, so none is kept
        shield = core.Shield(self._advice, attrgetter("actions"), backend, backend, self._options)
        return ShieldState(state, self._model.actions(state), steps_left), shield

    def _backend_factory(self) -> BackendFactory:
        if isinstance(self._problem.selection, FormulaWithBackend):
            return self._problem.selection.shield_backend
        if isinstance(self._evaluator, PrismEvaluator):
            from pacadvice.worlds.prism.native.shield import CompiledBackend, compile_rules

            compiled = self._evaluator.compiled_model
            return cache(partial(CompiledBackend, compiled, compile_rules(compiled, self._advice, 1.0)))
        return partial(BudgetedPythonBackend, self._problem.model, self._advice)

    @cached_property
    def _solutions(self) -> "SolutionCache[Any]":
        from pacadvice.planning.exact.cache import SolutionCache

        return SolutionCache(self._problem, self._evaluator.explore)

    def _solved(self, state: Any, memory: int) -> "tuple[SolvedRegion[Any], AdvisedRegion[Any]]":
        """Returns all that can follow a state, and its product with the advice. Raises InputError if it is too much."""
        solved = None if self._problem.model.sampled else self._solutions.around(state, 1)
        advised = solved.advised(state, memory) if solved and solved.region.complete else None
        if solved is None or advised is None:
            what = self._model.name + (", with what the advice remembers," if solved and solved.region.complete else "")
            cause = f"{what} does not fit {self._problem.config.states:,} states"
            if self._options.depth is None:
                raise InputError(f"depth=None needs the whole model, and {cause}: give a depth, or raise `states`")
            raise InputError(f"a shield is saved for the whole model, and {cause}: raise `states`")
        return solved, advised


def _steps(count: int) -> str:
    return "1 step" if count == 1 else f"{count} steps"


def _longest_path(first: StrategyMove) -> tuple[tuple[Any, Any], ...]:
    """Follows chance's strategy, which has one reply to each move."""

    @cache
    def longest(move: StrategyMove) -> tuple[tuple[Any, Any], ...]:
        (reply,) = move.replies
        return (move.move, reply.state), *max(map(longest, reply.answers), key=len, default=())

    return longest(first)
