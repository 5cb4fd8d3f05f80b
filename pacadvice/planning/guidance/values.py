"""What guidance gives to one decision: values of projected states, and those as the value function of a tree."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

from pacadvice.planning.choices import MOST_FORCED
from pacadvice.planning.problem import ModelContext, PlanningProblem
from pacadvice.search.search import A, Node, S


class NoGoalFound(NamedTuple):
    """The result of a search for a goal whose budget has run out."""

    explored: int  # projected states

    def notice(self, *, has_start: bool) -> str:
        remedy = "give a terminal reward that rises towards it"
        if not has_start:
            remedy = f"give `history`, which allows one larger search for the whole episode, or {remedy}"
        found = f"guidance found no goal in the {self.explored:,} projected states that its budget allows"
        return f"{found}: if there is a far one, {remedy}"


class ValueScale(NamedTuple):
    """How values prefer an early arrival. Each transition moves a value a little towards that of never arriving."""

    decay: float  # the share of the difference that one transition leaves
    idle: float  # the value of never arriving, apart from the model's own rewards
    failure: float  # the value of breaking the advice, or of missing a target that must be reached

    def after(self, transitions: float, value: float) -> float:
        """What a value is worth so many transitions earlier."""
        share: float = self.decay**transitions
        return share * value + (1 - share) * self.idle


@dataclass(frozen=True, eq=False)
class Guidance:
    """The values of projected states for one decision. A state that has none counts as a failure."""

    key: Callable[[Any], Hashable]
    values: Mapping[Hashable, float]
    scale: ValueScale
    explored: int  # projected states
    distance: float  # about how many transitions the shortest known way to a goal takes

    def __str__(self) -> str:
        return f"guidance from {self.explored:,} projected {'state' if self.explored == 1 else 'states'}"

    def value(self, state: Any) -> float:
        return self.values.get(self.key(state), self.scale.failure)


class GuidedValues(Generic[S, A]):
    """The `ValueFunction` of one tree whose steps are single transitions."""

    def __init__(self, problem: PlanningProblem[S, A], context: ModelContext, guidance: Guidance) -> None:
        self._model, self._guidance, self._steps_left = problem.model, guidance, context.steps_left
        self._own_discount = problem.config.discount
        self.discount = guidance.scale.decay * self._own_discount
        self._monitor = problem.selection_monitor(context)
        self._values: dict[S, float] = {}
        self.probability = problem.model.probability

    def action_values(self, node: Node[S, A]) -> Mapping[A, float]:
        actions = self._model.actions(node.state)
        if node.depth == self._steps_left or self._is_violated(node.state, self._memory(node)):
            return dict.fromkeys(actions, self.initial_value(node))
        return {action: self._action_value(node, action) for action in actions}

    def initial_value(self, node: Node[S, A]) -> float:
        return self._value(node.state, self._memory(node), node.depth)

    def state_value(self, state: S) -> float:
        """The value of a state, whatever path has led there. The projected states are those with a choice."""
        if state not in self._values:
            self._values[state] = self._after_forced_transitions(state)
        return self._values[state]

    def _action_value(self, node: Node[S, A], action: A) -> float:
        total, memory = self._guidance.scale.after(1, 0.0), self._memory(node)
        for chance, after, reward in self._model.transitions(node.state, action):
            later = self._monitor.advice.read(memory, node.state, after) if self._monitor else memory
            total += chance * (reward + self.discount * self._value(after, later, node.depth + 1))
        return total

    def _value(self, state: S, memory: int, depth: int) -> float:
        if self._is_violated(state, memory):
            return self._guidance.scale.failure
        return 0.0 if depth == self._steps_left else self.state_value(state)

    def _after_forced_transitions(self, state: S) -> float:
        """Follows the likeliest outcomes up to the next choice. The tree weighs the others as it grows."""
        scale, total, weight = self._guidance.scale, 0.0, 1.0
        for _ in range(MOST_FORCED):
            if not (actions := self._model.actions(state)):
                return total
            if len(actions) > 1:
                break
            _, after, reward = max(self._model.transitions(state, actions[0]), key=lambda outcome: outcome[0])
            if self._model.outcomes(state, actions[0]).listed == [(state, reward)]:
                return total + weight * scale.failure
            total += weight * (reward + scale.after(1, 0.0))
            state, weight = after, weight * self.discount
        return total + weight * self._guidance.value(state)

    def _memory(self, node: Node[S, A]) -> int:
        return self._monitor.memory(node) if self._monitor else 0

    def _is_violated(self, state: S, memory: int) -> bool:
        return bool(self._monitor and not self._monitor.advice.holds(memory, ended=not self._model.actions(state)))
