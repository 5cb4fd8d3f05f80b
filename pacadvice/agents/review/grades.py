"""A review of a game, as plain data."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from pacadvice.game.maze import Move
from pacadvice.search.decision import Decision

Severity = Literal["inaccuracy", "mistake", "blunder"]


class Mark(NamedTuple):
    """What a timeline keeps of a decision."""

    value: float
    pruned: bool
    trapped: bool

    @classmethod
    def of(cls, decision: Decision[Any, Any]) -> "Mark":
        return cls(decision.values[decision.move], bool(decision.verdict.pruned), not decision.verdict.enforceable)


@dataclass(frozen=True)
class Grade:
    step: int  # of the position that the move was made in
    played: Move
    best: Move
    lost: float  # points, against the reviewer's choice
    noise: float  # the standard error of that; 0 where it comes from exact odds
    extra_risk: float  # of being caught, where that is why the reviewer would not have played it
    forbidden: bool  # by the shield, while another move was safe
    severity: Severity | None  # None for a good move, and for a loss that is lost in the noise
    mark: Mark


@dataclass(frozen=True)
class Review:
    grades: tuple[Grade, ...]
    point_of_no_return: int | None  # in a lost game: after this many steps the ghosts could force the capture

    @property
    def mistakes(self) -> tuple[Grade, ...]:
        return tuple(grade for grade in self.grades if grade.severity)
