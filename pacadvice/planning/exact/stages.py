"""The stages of a backward induction, for every number of steps left, within a budget of memory."""

from collections import OrderedDict
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")

_STORED_VALUES = 10_000_000  # in the checkpoints, and again in the recent stages
_FEWEST_STAGES = 12  # stored in each of the two, however large a stage is


class StageCache(Generic[T]):
    """Computes stages as far as they are asked for. Those that do not fit in memory are recomputed from checkpoints."""

    def __init__(
        self,
        first: T,
        following: Callable[[T, int], T],
        is_last: Callable[[T, T, int], bool],
        size: int,
    ) -> None:
        """`first` is the stage with no step left, and holds `size` numbers.

        `following` takes a stage and the number of the next one, and returns that. `is_last` is called once for each
        new stage, with the one before, itself and its number. It says whether all further stages would be the same.
        """
        self._following, self._is_last = following, is_last
        self._capacity = max(_FEWEST_STAGES, _STORED_VALUES // size)
        self._last = first
        self.computed = 0  # the steps left in the last stage so far
        self.converged = False
        self._checkpoints, self._stride = [first], 1
        self._recent: OrderedDict[int, T] = OrderedDict()

    @property
    def all_stored(self) -> bool:
        return self._stride == 1

    def same_as(self, steps: int) -> int:
        """Returns `steps`, or the number of an earlier stage that is known to be the same."""
        self.extend(steps)
        return min(steps, self.computed)

    def extend(self, steps: int) -> None:
        while self.computed < steps and not self.converged:
            self.computed += 1
            before, self._last = self._last, self._following(self._last, self.computed)
            self.converged = self._is_last(before, self._last, self.computed)
            self._remember(self.computed, self._last)
            if self.computed % self._stride == 0:
                self._checkpoints.append(self._last)
            if len(self._checkpoints) > self._capacity:
                self._checkpoints, self._stride = self._checkpoints[::2], 2 * self._stride

    def __getitem__(self, steps: int) -> T:
        self.extend(steps)
        if steps >= self.computed:
            return self._last
        checkpoint, known = steps - steps % self._stride, steps
        while known > checkpoint and known not in self._recent:
            known -= 1
        stage = self._recent[known] if known > checkpoint else self._checkpoints[checkpoint // self._stride]
        for step in range(known + 1, steps + 1):
            stage = self._following(stage, step)
            self._remember(step, stage)
        return stage

    def _remember(self, steps: int, stage: T) -> None:
        self._recent[steps] = stage
        self._recent.move_to_end(steps)
        if len(self._recent) > self._capacity:
            self._recent.popitem(last=False)
