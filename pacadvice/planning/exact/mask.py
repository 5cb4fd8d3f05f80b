"""The choices that a policy may take."""

from typing import NamedTuple, Protocol

import numpy as np


class ActionMask(Protocol):
    """A set of choices that may depend on the number of transitions left."""

    def allowed(self, steps: int | None, /) -> np.ndarray:
        """Returns the choices with that many transitions left, at least one. None means that there is no limit."""

    def same_as(self, steps: int, /) -> int:
        """Returns `steps`, or a smaller number from which on the choices are known to stay the same."""


class FixedMask(NamedTuple):
    """The same choices at every step."""

    choices: np.ndarray

    def allowed(self, steps: int | None) -> np.ndarray:
        return self.choices

    def same_as(self, steps: int) -> int:
        return 1
