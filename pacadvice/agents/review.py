"""The grades of a game's moves. Whatever names a mistake, or the move that lost a game, reads them from here."""

import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from pacadvice.agents import judge
from pacadvice.agents.context import DecisionContext
from pacadvice.agents.expert import ExpertAgent
from pacadvice.agents.judge import Prospect, safe_moves
from pacadvice.agents.learning.evaluation import win_chances
from pacadvice.agents.settings import preset
from pacadvice.game.game import Game, Position
from pacadvice.game.maze import Move
from pacadvice.search.decision import Decision
from pacadvice.search.strategy import Strategy

Severity = Literal["inaccuracy", "mistake", "blunder"]

LEAST_COST: dict[Severity, float] = {"blunder": 200, "mistake": 50, "inaccuracy": 20}
LOOK_AHEAD = 16  # steps, for the plan that punishes a mistake

_LEAST_WASTE = 30  # steps without eating, beyond those to the nearest pill, that are worth a mention
_LEAST_ESCAPE = 8  # steps; a move that only puts the capture off for fewer is no escape
_THREADS = 2


class DecisionSummary(NamedTuple):
    """What a timeline keeps of a decision."""

    value: float
    pruned: bool
    trapped: bool
    chance: float | None = None  # of winning, by a network

    @classmethod
    def of(cls, decision: Decision[Any, Any]) -> "DecisionSummary":
        verdict, chance = decision.verdict, max(decision.chances.values(), default=None)
        return cls(decision.values[decision.move], bool(verdict.pruned), not verdict.enforceable, chance)


@dataclass(frozen=True)
class Grade:
    """How one move compares with the best in its position."""

    step: int  # that of the position in which the move was made
    played: Move
    prospects: Mapping[Move, Prospect]
    safe: tuple[Move, ...]  # by the paper's shield
    forced_in: int | None = None  # after a mistake, the steps within which the ghosts can force a capture
    chances: Mapping[Move, float] = field(default_factory=dict)  # of winning, by a network; they decide no grade
    luck: float = 0.0  # what the ghosts' reply then did to that chance

    @property
    def best(self) -> Move:
        return max(self.prospects, key=lambda move: (self.prospects[move].points, move == self.played))

    def cost(self, move: Move) -> float:
        return self.prospects[self.best].points - self.prospects[move].points

    @property
    def lost(self) -> float:
        return self.cost(self.played)

    @property
    def extra_risk(self) -> float:
        return max(0.0, self.prospects[self.played].risk - self.prospects[self.best].risk)

    @property
    def severity(self) -> Severity | None:
        return next((name for name, least in LEAST_COST.items() if self.lost >= least), None)

    @property
    def is_to_blame(self) -> bool:
        return self.lost >= LEAST_COST["mistake"]

    @property
    def forbidden(self) -> bool:
        """Whether the shield forbade the move while another was safe."""
        return bool(self.safe) and self.played not in self.safe

    @property
    def summary(self) -> DecisionSummary:
        chance = max(self.chances.values(), default=None)
        return DecisionSummary(-self.lost, 0 < len(self.safe) < len(self.prospects), not self.safe, chance)


@dataclass(frozen=True)
class Review:
    """The grades of a game's moves."""

    grades: tuple[Grade, ...]
    wasted: range | None = None  # the steps of the longest wait for a pill, if that was far longer than the way

    @property
    def mistakes(self) -> tuple[Grade, ...]:
        return tuple(grade for grade in self.grades if grade.severity)

    @property
    def costliest(self) -> list[Grade]:
        return sorted(self.mistakes, key=lambda grade: -grade.lost)

    @property
    def decisive(self) -> Grade | None:
        """The costliest move, unless that is a mere inaccuracy."""
        return next((grade for grade in self.costliest if grade.is_to_blame), None)

    @property
    def accuracy(self) -> float:
        """The share of moves that were no mistake of any kind."""
        return statistics.fmean([not grade.severity for grade in self.grades] or [True])

    @property
    def chance_lost(self) -> float:
        """The chance of winning that all the moves together gave away, by a network."""
        return sum(max(one.chances.values()) - one.chances[one.played] for one in self.grades if one.chances)

    @property
    def luck(self) -> float:
        return sum(grade.luck for grade in self.grades)


def review(game: Game, first: int = 0, on_step: Callable[[Review], None] = lambda _: None, cores: int = 1) -> Review:
    """Grades the moves from step `first` on. `on_step` gets the review so far."""
    found = empty_review(game, first)
    for grade in _grades(game, range(first, game.steps), cores):
        on_step(found := replace(found, grades=(*found.grades, grade)))
    return found


def empty_review(game: Game, first: int = 0) -> Review:
    """A review with everything but the grades."""
    return Review((), _wasted(game, first))


def grade_steps(game: Game, steps: Sequence[int]) -> list[Grade]:
    """No grade depends on another, so several processes can share a game."""
    return list(_grades(game, steps, 1))


def _grades(game: Game, steps: Sequence[int], cores: int) -> Iterator[Grade]:
    with ThreadPoolExecutor(min(cores, _THREADS)) as threads:
        judged = threads.map(judge.prospects, [game.positions[step] for step in steps])
        for step, prospects in zip(steps, judged, strict=True):
            yield _grade(game.positions[step], game.positions[step + 1], prospects)


def _grade(position: Position, after: Position, prospects: dict[Move, Prospect]) -> Grade:
    played = after.last_move
    assert played
    grade = Grade(position.step, played, prospects, safe_moves(position, preset("both").depth))
    if chances := win_chances(position):
        # The network does not see the limit on steps, and a draw is not the ghosts' doing.
        then = max(win_chances(after).values(), default=float(after.outcome == "win"))
        grade = replace(grade, chances=chances, luck=0.0 if after.outcome == "draw" else then - chances[played])
    return replace(grade, forced_in=_forced_in(position, played, grade.best)) if grade.is_to_blame else grade


def _forced_in(position: Position, move: Move, better: Move) -> int | None:
    """The fewest steps within which the ghosts can force a capture after a move, if the better move holds out well."""
    if not (depth := _steps_to_capture(position, move)):
        return None
    longer = min(position.steps_left, max(_LEAST_ESCAPE, depth + 2))
    return depth if better in safe_moves(position, longer) else None


def _steps_to_capture(position: Position, move: Move) -> int | None:
    depths = range(1, min(LOOK_AHEAD, position.steps_left) + 1)
    return next((depth for depth in depths if move not in safe_moves(position, depth)), None)


def _wasted(game: Game, first: int) -> range | None:
    positions = game.positions
    meals = [step for step in range(first + 1, game.steps) if positions[step].score > positions[step - 1].score]
    wait = max(map(range, [first, *meals], [*meals, game.steps]), key=len)
    start = positions[wait.start]
    needed = min((start.distance(start.state.pacman, pill) for pill in start.state.pills), default=0)
    return wait if len(wait) - needed >= _LEAST_WASTE else None


def forced_capture(position: Position, move: Move) -> Strategy | None:
    """The ghosts' quickest plan to catch Pac-Man after a move, if they have one within LOOK_AHEAD steps."""
    if not (depth := _steps_to_capture(position, move)):
        return None
    return ExpertAgent(DecisionContext(position, preset("expert"))).explain_survival(move, depth)
