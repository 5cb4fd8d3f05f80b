"""A state as a list of variables, which is all that guidance needs to know about the kind of a model."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple


class Subgoal(NamedTuple):
    """One of the conditions that must all hold in the target."""

    holds: Callable[[Any], bool]
    variables: frozenset[int]  # the positions of those that it reads


class StateVariables:
    """The variables of a Python state: the fields of its tuples and dataclasses, or else the state as a whole."""

    is_users_code = True  # whether transitions come from a user's Python, so that reading them is slow
    subgoals: tuple[Subgoal, ...] = ()  # none where the target is not known before it is met

    def values(self, state: Any) -> tuple[Hashable, ...]:
        return tuple(_flatten(state, []))

    def without(self, dropped: Collection[int]) -> Callable[[Any], Hashable]:
        """Returns a function that gives two states the same key if they differ only in the variables at `dropped`."""
        if not dropped:
            return lambda state: state

        def key(state: Any) -> Hashable:
            return tuple([value for position, value in enumerate(_flatten(state, [])) if position not in dropped])

        return key


def _flatten(value: Any, found: list[Hashable]) -> list[Hashable]:
    if isinstance(value, tuple):
        for part in value:
            if type(part) is int:  # by far the most common case
                found.append(part)
            else:
                _flatten(part, found)
    elif is_dataclass(value) and not isinstance(value, type):
        _flatten(tuple(getattr(value, part.name) for part in fields(value) if part.compare), found)
    else:
        found.append(value if isinstance(value, Hashable) else None)
    return found
