"""The public `Shield`: the one shield of `search/shield.py`, asked without a search."""

import os
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from pacadvice.files.errors import InputError, Notice
from pacadvice.library.model import load, require_legal, require_memory, require_start
from pacadvice.planning.choices import ShieldState
from pacadvice.planning.config import DEFAULTS, Depth, read_count
from pacadvice.planning.engine import PlannerEngine
from pacadvice.planning.keeping import worst
from pacadvice.planning.mdp import DRAWS, require_hashable
from pacadvice.planning.shielding import DecisionShield
from pacadvice.search.advice import Advice
from pacadvice.search.decision import python_scalar
from pacadvice.search.selection import allow_all
from pacadvice.search.shield import Fallback
from pacadvice.search.strategy import StrategyMove
from pacadvice.search.trace import Verdict
from pacadvice.solver.cnf import TooLargeError

_EFFORT = 20.0  # the work that a verdict may take, as a multiple of that at the root of a search
_CACHED_VERDICTS = 20_000
_FALLBACKS = {
    "likeliest": "the shield allows the likeliest to keep it, of those that cannot break it outright, if any",
    "longest": "the shield allows those that are safe for longest",
    "all": "the shield allows all",
}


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
        depth: The choices that the shield looks ahead. "auto" is for ever if the model fits `states`, and otherwise
            3. None is for ever, or an error.
        risk: An action is also allowed if the least probability of a violation after it, within the depth, is no
            more than this. That bounds each decision, and not the episode.
        fallback: What is allowed where no action is safe or within the risk: those that are "likeliest" to keep
            the advice, those that are safe for "longest", or "all".
        states: The most states to solve. The default is that of `plan`.

    It gives a warning at once if the advice cannot be ensured from the model's start, or only by waiting.

    Raises:
        FormulaError: The advice has a mistake.
        InputError: Another argument cannot be used, or `depth` is None and the model does not fit.

    >>> model = load("lake")
    >>> shield = Shield(model, "G !hole")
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
        depth: Depth = DEFAULTS.depth,
        risk: float = DEFAULTS.risk,
        fallback: Fallback = DEFAULTS.fallback,
        states: int | None = None,
    ) -> None:
        self._model = model = load(model)
        options: dict[str, Any] = {"depth": depth, "risk": risk, "fallback": fallback, "states": states}
        self._make_again = partial(Shield, model, advice, **options)
        if not (isinstance(advice, str) and advice.strip()):
            raise InputError(f'advice must be a formula in a string, such as "G !crash", not {advice!r:.60}')
        world = model.world
        config = world.config(selection_advice=advice, terminal_reward=0.0, **options)  # so no policy is solved for
        if world.checked.sampled and config.depth != 1:
            cause = f"{model.name} can only be sampled, so its shield goes by {DRAWS} draws of each action"
            raise InputError(f"{cause}, one choice ahead, and guarantees nothing: give depth=1 to accept that")
        self._engine: PlannerEngine[Any, Any] = world.engine(config)
        self._cached_verdict = lru_cache(_CACHED_VERDICTS)(self._verdict)
        formula = self._engine.problem.selection
        assert formula
        if world.definition.labels is None and world.starts:
            world.survey.letters(formula.advice)  # or a misspelt label would forbid nothing, unnoticed
            formula.reread()
        # These two are for the rest of this package.
        self.advice: Advice[Any] = formula.advice
        self.monitor = world.monitor(config)
        for notice in [*formula.notices(), *self._doubts()] if world.starts else ():
            warnings.warn(notice, Notice, stacklevel=2)

    def __reduce__(self) -> tuple[Any, tuple[()]]:
        return self._make_again, ()

    def __deepcopy__(self, _: object) -> "Shield":
        return self  # it keeps nothing of an episode

    def start(self, state: Any) -> int:
        """Return the memory in the first state of an episode."""
        self._model.actions(state)  # which refuses what is no state
        return self.advice.start(python_scalar(state))[0]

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
        require_legal(self._model, state, action)
        verdict = self.verdict(state, memory, steps_left=steps_left)
        shield = self._shield_at(state, memory, steps_left)
        try:
            broken_in = shield.steps_to_break((action,)).get(action)
        except TooLargeError as error:
            raise InputError(str(error)) from None
        path: tuple[tuple[Any, Any], ...] = ()
        if broken_in is not None:
            with suppress(TooLargeError):
                path = _longest_path(shield.explain(action).line)
        return Reason(action, action in verdict.allowed, verdict.depth, broken_in, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the allowed actions of every state as CSV. The model must fit `states`, whatever the depth."""
        from pacadvice.library.policy_files import save_shield

        engine, world, products = self._engine, self._model.world, []
        require_start(world)
        for _, start in world.starts:
            context = engine.problem.first_context(start, None)
            if (product := engine.whole_product(context)) is None:
                raise InputError(f"a shield is saved for the whole model, and {engine.why_unsolved(context)}")
            products.append(product)
        save_shield(Path(path), world, list(dict.fromkeys(products)))

    def _doubts(self) -> Iterator[str]:
        """Says why the shield cannot promise, from the start, an episode that finishes and keeps the advice."""
        engine, world, config = self._engine, self._model.world, self._engine.problem.config
        starts = [engine.problem.first_context(start, world.steps) for _, start in world.starts]
        verdicts = [self.verdict(start.state, start.memory, steps_left=world.steps or None) for start in starts]
        if world.checked.sampled:
            return
        if config.depth == "auto" and not engine.whole_product(starts[0]):
            cause = f"the advice cannot be ensured for ever in {world.name}, as {engine.why_unsolved(starts[0])}"
            yield f"{cause}: the shield looks {config.search_depth} choices ahead; give `depth` to choose how far"
        prospects = list(filter(None, map(engine.prospect, starts)))
        is_broken = any(engine.problem.monitor().start(start.state).violations for start in starts)
        is_impossible = config.risk == 0 and any(prospect.keeping == "impossible" for prospect in prospects)
        if is_broken or is_impossible or not all(verdict.enforceable for verdict in verdicts):
            cause = f"the advice cannot be ensured in {world.name}, as no way of playing is sure to keep it"
            start = "the start" if len(starts) == 1 else "every start"
            within = f" within {world.steps:,} steps" if world.steps and not self.advice.automaton.is_safety else ""
            yield f"{cause} from {start}{within}: where no action is safe, {_FALLBACKS[config.fallback]}"
        if prospects and (waiting := worst(prospects).waiting_notice(from_python=True)):
            yield waiting

    def _read(self, memory: int, state: Any, next_state: Any) -> tuple[int, bool]:
        memory, ended = require_memory(self.advice.automaton, memory), not self._model.actions(next_state)
        return self.advice.advance(memory, state, python_scalar(next_state), ended=ended)

    def _verdict(self, state: Any, memory: int, steps_left: int | None) -> Verdict[Any]:
        require_memory(self.advice.automaton, memory)
        if not self._model.actions(state):
            return allow_all(())
        if steps_left is None and self._model.max_steps and not self.advice.automaton.is_safety:
            cause = f"{self._model.name} is cut off after {self._model.max_steps:,} steps, which can break this advice"
            warnings.warn(f"{cause}: give `steps_left`, or the verdict is for an episode without a limit", Notice, 3)
        shield = self._shield_at(state, memory, steps_left)
        for notice in shield.notices():
            warnings.warn(f"{notice}, and its verdict is not enforceable", Notice, stacklevel=3)
            return shield.verdict._replace(enforceable=False)
        return shield.verdict

    def _shield_at(self, state: Any, memory: int, steps_left: int | None) -> DecisionShield[Any, Any]:
        steps_left = None if steps_left is None else read_count("steps_left", steps_left)
        root = ShieldState(python_scalar(state), self._model.actions(state), steps_left)
        return self._engine.shield_of(root, python_scalar(memory), _EFFORT)


def _steps(count: int) -> str:
    return "1 step" if count == 1 else f"{count} steps"


def _longest_path(first: StrategyMove) -> tuple[tuple[Any, Any], ...]:
    """Follows chance's strategy, which has one reply to each move."""

    @cache
    def longest(move: StrategyMove) -> tuple[tuple[Any, Any], ...]:
        (reply,) = move.replies
        return (move.move, reply.state), *max(map(longest, reply.answers), key=len, default=())

    return longest(first)
