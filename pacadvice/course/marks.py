"""The marks of a class: who has passed, and the ranking."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from pacadvice.experiments.pairs import compare, ranked
from pacadvice.experiments.runner import TrialResult


class PassMark(NamedTuple):
    """What an agent must reach to pass. It must meet each bound that is given."""

    win_percent: float | None = None
    mean_score: float | None = None

    def __bool__(self) -> bool:
        return self != (None, None)

    def __str__(self) -> str:
        wins = "" if self.win_percent is None else f"win at least {self.win_percent:g} % of the games"
        score = "" if self.mean_score is None else f"have a mean score of at least {self.mean_score:g}"
        return f"To pass, an agent must {' and '.join(filter(None, [wins, score]))}." if self else ""

    def passed(self, row: TrialResult) -> bool | None:
        """Return None if there is no pass mark."""
        wins_enough = 100 * row.summary.wins >= (self.win_percent or 0) * row.summary.games
        scores_enough = self.mean_score is None or row.summary.mean_score >= self.mean_score
        return (wins_enough and scores_enough and not row.unranked) if self else None

    def score_text(self, score: float) -> str:
        """Return a mean score as a whole number, or with the decimals that show on which side of the mark it is."""
        return _on_its_side(score, self.mean_score, digits=0)

    def wins_text(self, wins: int, games: int) -> str:
        """Return the same for a percentage of wins, with at least one decimal where it has any."""
        return _on_its_side(100 * wins / games, self.win_percent, digits=1)


def _on_its_side(value: float, bound: float | None, digits: int) -> str:
    while bound is not None and (round(value, digits) >= bound) != (value >= bound):
        digits += 1
    return f"{round(value, digits) + 0.0:.15g}"


NO_PASS_MARK = PassMark()


class Place(NamedTuple):
    """One line of a ranking."""

    rank: int | None
    row: TrialResult
    above_next: str  # whether its lead over the next is more than noise; empty where there is no next


def ranking(group: Sequence[TrialResult]) -> list[Place]:
    """Rank the agents of one setup by mean score. Those that never moved come last, and have no rank."""
    order, verdicts = ranked(group), {(id(pair.better), id(pair.worse)): pair.verdict for pair in compare(group)}
    places = [
        Place(
            1 + sum(other.summary.mean_score > row.summary.mean_score for other in order),
            row,
            verdicts.get((id(row), id(below)), ""),
        )
        for row, below in itertools.zip_longest(order, order[1:])
    ]
    return places + [Place(None, row, "") for row in group if row.unranked]


def with_baselines(group: Sequence[TrialResult], baselines: Sequence[TrialResult]) -> list[Place]:
    """Return the ranked rows, with the built-in agents among them by score. Those take nobody's rank."""
    places = [place for place in ranking(group) if place.rank] + [Place(None, row, "") for row in baselines]
    return sorted(places, key=lambda place: -place.row.summary.mean_score)
