"""The selection advice of a search by choices, and the strategies that explain it."""

from collections.abc import Iterator

import numpy as np

from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.odds_shield import SAME_ODDS
from pacadvice.search.advice import Advice
from pacadvice.search.search import Dynamics, Node
from pacadvice.search.shield import Strategy, StrategyBuilder, steps_to_break
from pacadvice.search.trace import Odds, Verdict
from pacadvice.solver.automaton import START
from pacadvice.solver.cnf import TooLargeError
from pacadvice.worlds.prism.native.kernels.expectimax import Goal
from pacadvice.worlds.prism.native.kernels.machine import MOST_FORCED, PathRules
from pacadvice.worlds.prism.native.model import UNLIMITED, CompiledModel
from pacadvice.worlds.property_mdp import SearchState

_ROOT_WORK, _INNER_WORK = 200_000, 2_000  # the transitions that the shield may make, before it looks less far
_SURELY, _BY_ODDS = Goal(worst_case=True), Goal()


def compile_rules(model: CompiledModel, advice: Advice[int] | None, discount: float) -> PathRules:
    """A step has any number of transitions, so the formula is viable while an accepting state can be reached."""
    successor = np.array(advice.automaton.successor if advice else [[0]], np.int64)
    viable = accepting = np.array(advice.automaton.accepting if advice else [True])
    while not np.array_equal(viable, wider := viable | viable[successor].any(axis=1)):
        viable = wider
    return PathRules(model.atoms(advice), successor, viable, accepting, UNLIMITED, discount, model.mdp.query.must_end)


class ChoiceAdvice(Advice[SearchState]):
    """The selection advice over steps. It has read every state on the way, and left its memory in the last."""

    def read(self, memory: int, before: SearchState, after: SearchState) -> int:
        return after.memories[0]

    def holds(self, memory: int, steps_left: int, *, ended: bool) -> bool:
        return self.viable[0 if ended or not steps_left else 1][memory]


class CompiledShield:
    """Allows the choices that keep the advice for `depth` steps, whatever their outcomes."""

    name = "compiled"

    def __init__(self, model: CompiledModel, config: PlannerConfig, rules: PathRules | None) -> None:
        self._model, self._config, self._rules = model, config, rules and rules._replace(must_end=False)
        self._inner_depth = config.depth  # falls when the work runs out, as it probably would again

    def __call__(self, node: Node[SearchState, str]) -> Verdict[str]:
        state, legal, left = node.state, node.state.actions, self._config.horizon - node.depth
        if not self._rules:
            return Verdict(legal, legal, True, "none")
        depth, work = (self._inner_depth, _INNER_WORK) if node.depth else (self._config.depth, _ROOT_WORK)
        depth = min(depth, left)
        while depth:
            if self._config.by_odds and (values := self._values(state, _BY_ODDS, left, depth, work)):
                least = max(values) - SAME_ODDS if max(values) else 0.0
                allowed = tuple(move for move, value in zip(legal, values, strict=True) if value >= least)
                odds = {move: Odds(1 + value, depth) for move, value in zip(legal, values, strict=True)}
                return Verdict(legal, allowed, not least, "odds", depth, odds)
            if not self._config.by_odds and (values := self._values(state, _SURELY, left, depth, work)):
                return Verdict.of(legal, _safe(legal, values), self.name, depth)
            depth = depth - 1 if depth < 4 else depth // 2
            self._inner_depth = max(1, min(self._inner_depth, depth))
        return Verdict(legal, legal, False, self.name, 0)

    def safe_moves(self, state: SearchState, memory: int, steps_left: int, depth: int) -> tuple[str, ...]:
        if values := self._values(state, _SURELY, steps_left, depth, 10 * _ROOT_WORK):
            return _safe(state.actions, values)
        raise TooLargeError("the strategy has too many positions: lower the depth")

    def broken_in(self, root: SearchState, verdict: Verdict[str]) -> dict[str, int]:
        """For each move that a verdict prunes as unsafe, how soon chance can break the advice."""
        unsafe, horizon = () if verdict.survival else verdict.pruned, self._config.horizon
        found = {move: steps_to_break(self, root, move, START, horizon, verdict.depth) for move in unsafe}
        return {move: steps for move, steps in found.items() if steps}

    def explain(self, mdp: Dynamics[SearchState, str], root: SearchState, move: str, advice: Advice[int]) -> Strategy:
        assert self._rules
        viable = tuple(self._rules.accepting.tolist()), tuple(self._rules.viable.tolist())
        by_choices = ChoiceAdvice(advice.automaton, lambda *_: 0, viable)
        builder = StrategyBuilder(mdp, lambda state, move, _: self._step_ends(state, move, advice), by_choices, self)
        return builder.explain(root, move, self._config.horizon, max(1, self(Node(0, root)).depth))

    def _values(self, state: SearchState, goal: Goal, left: int, depth: int, work: int) -> list[float] | None:
        assert self._rules
        self._model.place(state.state, state.steps, state.memories[0])
        return self._model.value_choices(self._rules, goal, len(state.actions), work, depth=depth, horizon=left)[0]

    def _step_ends(self, start: SearchState, move: str, advice: Advice[int]) -> Iterator[SearchState]:
        """Every state in which a step can end."""
        assert self._rules
        mdp, layer = self._model.mdp, {(start.state, start.memories[0]): move}
        for steps in range(start.steps + 1, start.steps + MOST_FORCED + 1):
            reached = dict.fromkeys(
                (after, advice.read(memory, state, after))
                for (state, memory), action in layer.items()
                for _, after, _ in mdp.transitions(state, action)
            )
            layer = {}
            for state, memory in reached:
                actions = tuple(mdp.actions(state)) if steps < self._rules.steps else ()
                if len(actions) == 1 and steps < start.steps + MOST_FORCED:
                    layer[state, memory] = actions[0]
                else:
                    yield SearchState(state, actions, steps, (memory, memory))


def _safe(moves: tuple[str, ...], values: list[float]) -> tuple[str, ...]:
    return tuple(move for move, value in zip(moves, values, strict=True) if value == 0)
