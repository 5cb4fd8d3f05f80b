"""A property as an MDP whose return is the answer, negated where the least is wanted."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from pacadvice.files.errors import InputError
from pacadvice.planning.mdp import MDP, CheckedMDP, SampledMDP, TrustedMDP
from pacadvice.solver.automaton import START
from pacadvice.worlds.prism_language.properties import LabelNames, Property, compile_property
from pacadvice.worlds.prism_language.property_text import PropertyText

ChoiceList = list[tuple[Any, list[tuple[float, Any, float]]]]  # each action, with its outcomes

DEADLOCK = "deadlock"  # the one action where there is none, if an end there must not count as an arrival


class WaitingState(NamedTuple):
    """A model's state, with the steps that must still pass before the property's lower time bound."""

    state: Any
    steps_to_wait: int


class SearchState(NamedTuple):
    """A state of a PRISM model in a search by choices, with what the path from the root has made of it."""

    state: Any
    actions: tuple[str, ...]  # none where the path has ended
    steps: int = 0  # the transitions since the root
    memories: tuple[int, int] = START, START  # of the selection advice and of the simulation advice
    absorbed: bool = False  # the state can only loop, to no purpose


def model_state(state: Any) -> Any:
    """Returns the model's own state for a state of a PropertyMDP or of a search."""
    return model_state(state.state) if type(state) in (WaitingState, SearchState) else state


class PropertyMDP(TrustedMDP[Any, Any]):
    """A model that ends where its property is decided, with rewards that add up to the property's value."""

    def __init__(self, choices: Callable[[Any], ChoiceList], labels: Callable[[Any], Any], query: Property) -> None:
        self._choices, self._labels, self.query = choices, labels, query
        self._sign = 1.0 if query.maximum else -1.0

    def begin(self, state: Any) -> Any:
        return WaitingState(state, self.query.first) if self.query.first else state

    def has_arrived(self, state: Any) -> bool:
        return type(state) is not WaitingState and self.query.target is not None and self.query.target(state)

    def labels(self, state: Any) -> Collection[str]:
        labels: Collection[str] = self._labels(model_state(state))
        return labels

    def choices(self, state: Any) -> ChoiceList:
        query, here, sign = self.query, model_state(state), self._sign
        if self.has_arrived(state) or (query.passable and not query.passable(here)):
            return []
        moves, stuck = self._choices(here), [(DEADLOCK, [(1.0, here, 0.0)])]
        if query.measure != "P":
            return self._with_rewards(here, moves or stuck)
        if here is not state:
            wait = state.steps_to_wait - 1
            moves = [
                (move, [(p, WaitingState(to, wait) if wait else to, 0.0) for p, to, _ in rows])
                for move, rows in moves or stuck
            ]
        elif all(to == here for _, rows in moves for _, to, _ in rows):
            return []
        arrived, reward = self.has_arrived, -sign if query.complement else sign
        return [(move, [(p, to, reward if arrived(to) else 0.0) for p, to, _ in rows]) for move, rows in moves]

    def loop_reward(self, state: Any) -> float:
        """The reward of going once round the loop of a state that `loops_end` has made an end."""
        if self.query.measure != "R" or self.query.target:
            return 0.0
        return self._sign * sum(p * gain for _, rows in self._choices(state) for p, _, gain in rows)

    def _with_rewards(self, here: Any, moves: ChoiceList) -> ChoiceList:
        query, sign, timed = self.query, self._sign, self.query.measure == "T"
        moves = [(move, [(p, to, sign if timed else sign * gain) for p, to, gain in rows]) for move, rows in moves]
        if query.ends_in_loops:
            any_reward = query.loops_end and len(moves) == 1
            if all(to == here and (any_reward or not gain) for _, rows in moves for _, to, gain in rows):
                return []
        return moves


def property_over_labels(
    text: PropertyText, mdp: MDP[Any, Any] | SampledMDP[Any, Any], known: Collection[str] | None, *, loops_end: bool
) -> PropertyMDP:
    """Reads a property for a model that has labels but no PRISM variables. `known` are all its labels, if known."""
    model = CheckedMDP(mdp, labelled=True)
    if model.sampled:
        raise InputError("--property needs a model with `transitions`; one that is only sampled has its return")
    query = compile_property(text, LabelNames(text.source, known, model.labels))
    if query.structure is not None:
        raise text.source.error(text.tree, "this model has one reward, without a name: write Rmax or Rmin")
    return PropertyMDP(model.choices, model.labels, query._replace(loops_end=loops_end))
