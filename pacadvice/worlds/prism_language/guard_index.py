"""Finds the few of many conditions that can hold in a state, without evaluating the others.

A generated model may have a command for each state. Trying every guard in every state would take quadratic time.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Protocol

from pacadvice.files.errors import InputError

FEW_CONDITIONS = 16  # up to so many are quicker to try one by one

_DEEPEST = 3  # levels of conjunctions that are searched for comparisons
_MOST_KEYS = 16  # under which one condition is filed
_MIRRORED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Condition(Protocol):
    """What an index reads of a compiled expression."""

    @property
    def reads(self) -> int: ...

    @property
    def operator(self) -> str: ...

    @property
    def operands(self) -> Sequence[Any]: ...


class GuardIndex:
    """Files each condition under the few values that it allows some variables, as `x=3 & b` and `x>2 & x<5` do."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self._all = range(len(conditions))
        self._by_mask: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, condition in enumerate(conditions if len(conditions) > FEW_CONDITIONS else ()):
            mask, keys = _keys(condition)
            for key in keys:
                self._by_mask[mask][key].append(number)

    def candidates(self, state: int) -> Sequence[int]:
        """Returns the numbers of the conditions that may hold, in rising order."""
        if not self._by_mask:
            return self._all
        return sorted(number for mask, filed in self._by_mask.items() for number in filed.get(state & mask, ()))


def _keys(condition: Condition) -> tuple[int, list[int]]:
    """Returns a mask over a state's bits, and what those bits may be where the condition holds."""
    ranges: dict[Any, range] = {}
    for variable, low, high in _required_ranges(condition, _DEEPEST):
        known = ranges.get(variable, range(variable.low, variable.high + 1))
        ranges[variable] = range(max(known.start, low), min(known.stop, high + 1))
    mask, keys = 0, [0]
    for variable, values in sorted(ranges.items(), key=lambda item: item[1].stop - item[1].start):
        if 0 < (values.stop - values.start) * len(keys) <= _MOST_KEYS:
            mask |= variable.mask
            keys = [key | (value - variable.low) << variable.shift for key in keys for value in values]
    return mask, keys


def _required_ranges(condition: Condition, depth: int) -> Iterator[tuple[Any, int, int]]:
    """Yields variables, each with the least and the greatest value that it may have where the condition holds."""
    operands = condition.operands
    if condition.operator == "and" and depth:
        for operand in operands:
            yield from _required_ranges(operand, depth - 1)
    elif condition.operator == "variable":
        yield operands[0], 1, 1
    elif condition.operator == "not" and operands[0].operator == "variable":
        yield operands[0].operands[0], 0, 0
    elif condition.operator in _MIRRORED:
        for sign, (one, other) in ((condition.operator, operands), (_MIRRORED[condition.operator], operands[::-1])):
            if one.operator == "variable" and not other.reads and other.type == one.type:
                with suppress(InputError):  # it is raised if the condition is ever evaluated
                    variable, value = one.operands[0], int(other.of(0))
                    low = {"=": value, ">=": value, ">": value + 1}.get(sign, variable.low)
                    high = {"=": value, "<=": value, "<": value - 1}.get(sign, variable.high)
                    yield variable, low, high
