"""A PRISM model's variables and the parts of its target, as guidance sees them."""

from collections.abc import Callable, Collection, Hashable, Iterator
from functools import lru_cache
from typing import Any

from pacadvice.planning.guidance.variables import StateVariables, Subgoal
from pacadvice.worlds.prism.program import PrismMDP
from pacadvice.worlds.prism_language.terms import Term
from pacadvice.worlds.property_mdp import model_state

_CACHED_TRUTHS = 10_000  # for each subgoal


def variables_for_guidance(mdp: PrismMDP) -> "PrismVariables | None":
    """Returns None if the property has no goal, as it only asks to avoid something or has no reward to seek."""
    query = mdp.query
    has_rewards_to_seek = mdp.rewards is not None and query.maximum
    return None if query.avoids or not (query.target or has_rewards_to_seek) else PrismVariables(mdp)


class MaskedKey:
    """Gives a state's key, which is the state with the bits of the dropped variables cleared."""

    def __init__(self, mask: int) -> None:
        self.mask = mask

    def __call__(self, state: Any) -> int:
        bits: int = state if type(state) is int else model_state(state)
        return bits & self.mask


class PrismVariables(StateVariables):
    """A state is one integer, and a variable's value is that of its bits there."""

    is_users_code = False

    def __init__(self, mdp: PrismMDP) -> None:
        self._masks = [variable.mask for variable in mdp.program.scope.variables.values()]
        if target := mdp.query.conditions[0]:
            self.subgoals = tuple(map(self._subgoal, _conjuncts(target)))

    def values(self, state: Any) -> tuple[Hashable, ...]:
        bits = model_state(state)
        return tuple([bits & mask for mask in self._masks])

    def without(self, dropped: Collection[int]) -> Callable[[Any], Hashable]:
        return MaskedKey(sum(mask for position, mask in enumerate(self._masks) if position not in dropped))

    def _subgoal(self, condition: Term) -> Subgoal:
        holds, key = lru_cache(_CACHED_TRUTHS)(condition.of), MaskedKey(condition.reads)
        read = frozenset(position for position, mask in enumerate(self._masks) if mask & condition.reads)
        return Subgoal(lambda state: holds(key(state)), read)


def _conjuncts(condition: Term) -> Iterator[Term]:
    if condition.operator == "and":
        for part in condition.operands:
            yield from _conjuncts(part)
    elif condition.reads:
        yield condition
