"""The shield's back end for a compiled model."""

import numpy as np

from pacadvice.planning.choices import ShieldState
from pacadvice.search.advice import Advice
from pacadvice.search.shield import WorkLimitError
from pacadvice.worlds.prism.native.kernels.expectimax import Goal
from pacadvice.worlds.prism.native.kernels.machine import PathRules
from pacadvice.worlds.prism.native.model import UNLIMITED, CompiledModel

_ROOT_WORK = 200_000  # the transitions that one question at the root may take: some milliseconds


def compile_rules(
    model: CompiledModel, advice: Advice[int] | None, discount: float, *, ends_at_horizon: bool = False
) -> PathRules:
    """Returns the rules for paths of any length under a formula, or under none."""
    automaton = advice.automaton if advice else None
    return PathRules(
        atoms=model.atoms(advice),
        successor=np.array(automaton.successor if automaton else [[0]], np.int64),
        viable=np.array(automaton.alive if automaton else [True]),
        accepting=np.array(automaton.accepting if automaton else [True]),
        steps=UNLIMITED,
        discount=discount,
        must_end=model.mdp.query.must_end,
        ends_at_horizon=ends_at_horizon,
    )


class CompiledBackend:
    """Searches all choices and outcomes in native code. A question may take `effort` times the work at the root."""

    name = "compiled"
    odds_name = "odds"

    def __init__(self, model: CompiledModel, rules: PathRules, effort: float) -> None:
        self._model, self._work = model, round(effort * _ROOT_WORK)
        self._rules = rules._replace(must_end=False)  # missing the property's target is no violation of the advice
        by_odds = Goal(loops_end=model.mdp.query.ends_in_loops)
        self._by_odds, self._surely = by_odds, by_odds._replace(worst_case=True)

    def safe_moves(self, state: ShieldState, memory: int, steps_left: int, depth: int) -> tuple[str, ...]:
        values = self._values(self._surely, state, memory, depth)
        return tuple([move for move, value in zip(state.actions, values, strict=True) if value == 0])

    def risks(self, state: ShieldState, memory: int, steps_left: int, depth: int, outright: float) -> dict[str, float]:
        values = self._values(self._by_odds._replace(outright=outright), state, memory, depth)
        return {move: 0.0 - value for move, value in zip(state.actions, values, strict=True)}

    def _values(self, goal: Goal, state: ShieldState, memory: int, depth: int) -> list[float]:
        self._model.place(state.state, 0, memory)
        values, _ = self._model.value_choices(
            self._rules._replace(steps=min(state.steps_left or UNLIMITED, UNLIMITED)),
            goal,
            len(state.actions),
            self._work,
            depth=max(1, depth),
            reach=UNLIMITED if depth else 1,
        )
        if values is None:
            raise WorkLimitError("the strategy has too many positions: lower the depth")
        return values
