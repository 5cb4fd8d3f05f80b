"""A model's actions as the numbers of a `Discrete` space, and a verdict as a mask over those."""

import operator
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from pacadvice.files.errors import InputError, Notice

_CACHED = 4_096  # masks


class Mask(NamedTuple):
    """The allowed actions, in the forms that a step needs."""

    array: np.ndarray  # of int8
    actions: dict[int, Any]  # by each allowed index, the model's action

    def combined_with(self, own: Any) -> "Mask":
        """Also leaves out what a source's own mask does. The shield's alone holds if no action is in both."""
        both = {index: action for index, action in self.actions.items() if own[index]}
        return Mask(self.array * (np.asarray(own) != 0), both) if both else self


class ActionNumbering:
    """The actions of one environment. An *index* counts from 0, and a number of its space from `first`."""

    def __init__(self, model_name: str, actions: Sequence[Any], first: int) -> None:
        self._name, self.actions, self.first = model_name, tuple(actions), first
        self._indices = {action: index for index, action in enumerate(actions)}
        self._count = max(1, len(actions))
        self._masks: dict[tuple[tuple[Any, ...], tuple[Any, ...]], Mask] = {}

    def space(self) -> spaces.Discrete:
        return spaces.Discrete(self._count, start=self.first)

    def index(self, number: Any) -> int:
        try:
            index: int = operator.index(number) - self.first
        except TypeError:
            index = -1
        if not 0 <= index < self._count:
            raise InputError(f"{number!r:.60} is not in {self.space()}, whose numbers stand for {self.actions!r:.200}")
        return index

    def mask(self, legal: tuple[Any, ...], allowed: tuple[Any, ...]) -> Mask:
        if (mask := self._masks.get((legal, allowed))) is None:
            if len(self._masks) == _CACHED:
                self._masks.clear()
            mask = self._masks[legal, allowed] = self._new_mask(legal, allowed)
        return mask

    def _new_mask(self, legal: tuple[Any, ...], allowed: tuple[Any, ...]) -> Mask:
        array = np.zeros(self._count, np.int8)
        if not legal:  # a vector environment still asks a policy for an action here, which needs one to be allowed
            return Mask(array + 1, {})
        indices = self._indices | self._borrowed_indices(legal)
        actions = {indices[action]: action for action in allowed}
        array[list(actions)] = 1
        return Mask(array, actions)

    def _borrowed_indices(self, legal: tuple[Any, ...]) -> dict[Any, int]:
        """An action that exploring has missed takes the index of one that is not legal here, so training goes on."""
        unknown = [action for action in legal if action not in self._indices]
        taken = {self._indices.get(action) for action in legal}
        free = [index for index in range(self._count) if index not in taken]
        if unknown and len(legal) > 1:  # the index of a forced action does not matter
            cause = f"{self._name} has the action {unknown[0]!r:.60}, which is not in {self.actions!r:.200}"
            remedy = "give make_env the list of all its `actions`"
            if len(free) < len(unknown):
                raise InputError(f"{cause}: {remedy}")
            warnings.warn(f"{cause}, so it takes the number of one that is not legal there: {remedy}", Notice, 2)
        return dict(zip(unknown, free, strict=False))
