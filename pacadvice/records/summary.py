"""What a number of games add up to."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pacadvice.game.game import Game, Outcome

_Z = statistics.NormalDist().inv_cdf(0.975)


class Result(NamedTuple):
    outcome: Outcome
    score: int
    pills: int
    steps: int

    @classmethod
    def of(cls, game: Game) -> "Result":
        return cls(game.now.outcome, game.now.score, game.pills_eaten, game.steps)


def wilson(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95 % interval for a rate."""
    centre = successes + _Z**2 / 2
    spread = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    return max(0.0, (centre - spread) / (trials + _Z**2)), min(1.0, (centre + spread) / (trials + _Z**2))


@dataclass(frozen=True)
class Summary:
    games: int
    wins: int
    losses: int
    draws: int
    mean_food: float
    mean_score: float
    score_error: float | None  # the standard error of the mean, from two games up
    best_score: int
    mean_steps: float

    @classmethod
    def of(cls, results: Sequence[Result]) -> "Summary":
        """Of one finished game or more."""
        outcomes, scores, pills, steps = zip(*results, strict=True)
        return cls(
            games=len(results),
            wins=outcomes.count("win"),
            losses=outcomes.count("loss"),
            draws=outcomes.count("draw"),
            mean_food=statistics.fmean(pills),
            mean_score=statistics.fmean(scores),
            score_error=statistics.stdev(scores) / math.sqrt(len(scores)) if len(scores) > 1 else None,
            best_score=max(scores),
            mean_steps=statistics.fmean(steps),
        )

    def rate(self, count: int) -> str:
        """A share of the games, in per cent, with its interval."""
        low, high = wilson(count, self.games)
        return f"{100 * count / self.games:.1f} ({100 * low:.1f}-{100 * high:.1f})"
