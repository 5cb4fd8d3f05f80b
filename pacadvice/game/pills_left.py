"""A set of pills that is written as what has been eaten from another."""

from collections.abc import Iterator, Set
from typing import Any

from pacadvice.game.maze import Cell


class PillsLeft(Set[Cell]):
    """Stands for a frozenset in the states of rollouts that are kept to be shown.

    A large maze has thousands of pills, and a copy of them for each step of each rollout would take gigabytes.
    """

    def __init__(self, first: Set[Cell], eaten: frozenset[Cell] = frozenset()) -> None:
        self._first, self._eaten = first, eaten

    def __contains__(self, cell: object) -> bool:
        return cell in self._first and cell not in self._eaten

    def __iter__(self) -> Iterator[Cell]:
        return (cell for cell in self._first if cell not in self._eaten)

    def __len__(self) -> int:
        return len(self._first) - len(self._eaten)

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def __sub__(self, cells: Set[Any]) -> "PillsLeft":
        return PillsLeft(self._first, self._eaten.union(filter(self._first.__contains__, cells)))

    @classmethod
    def _from_iterable(cls, cells: Any) -> Any:
        """The result of any other operation on sets."""
        return frozenset(cells)
