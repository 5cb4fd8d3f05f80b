"""The figures of a review, against the oracle's odds and the network's chances."""

from bisect import bisect

import numpy as np
import pytest

from pacadvice import decide, load_layout, preset
from pacadvice.agents.learning.evaluation import win_chances
from pacadvice.agents.review import review
from tests import oracle
from tests.agents.grading import grade_by_expert
from tests.mazes import drawn, played, random_position, stumbled


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_a_networks_grade_is_the_chance_of_winning_that_the_move_gave_away(seed):
    game = stumbled(load_layout("small").position("directional,random,random,random"), seed, 25)
    found = review(game, first=2)
    assert [graded.step for graded in found.grades] == list(range(2, game.steps))
    for graded in found.grades:
        position, after = game.positions[graded.step : graded.step + 2]
        odds, safe = win_chances(position), oracle.safe_moves(position.rules, position.state, 3)
        given_away = max(odds.values()) - odds[after.state.heading]
        assert (graded.played, odds[graded.best]) == (after.state.heading, max(odds.values()))
        assert (graded.extra_risk, graded.lost, graded.noise) == pytest.approx((given_away, 1000 * given_away, 0))
        assert graded.severity == [None, "inaccuracy", "mistake", "blunder"][bisect([0.01, 0.05, 0.2], given_away)]
        assert graded.forbidden == (bool(safe) and graded.played not in safe)
        assert graded.summary[1:] == (bool(safe) and safe != position.moves, not safe, max(odds.values()))
    mistakes = sorted((graded.lost for graded in found.grades if graded.severity), reverse=True)
    assert [graded.lost for graded in found.costliest] == mistakes
    assert found.accuracy == pytest.approx(1 - len(mistakes) / len(found.grades))


def test_the_experts_grade_of_a_risky_move_is_its_extra_risk_times_the_points_at_stake():
    position = drawn("%.P G %")
    risky, best = (grade_by_expert(position, move, 0) for move in "EW")
    assert oracle.risk(position.rules, position.state, "E", 1) == 0.5
    assert (risky.best, risky.forbidden, risky.noise, risky.summary.pruned, risky.summary.trapped) == (
        "W",
        True,
        0,
        True,
        False,
    )
    assert (risky.extra_risk, risky.lost) == pytest.approx((0.5, 500))
    assert (best.lost, best.noise, best.extra_risk, best.forbidden, best.severity) == (0, 0, 0, False, None)


def test_where_every_move_loses_none_is_a_mistake():
    game = played(drawn("%.GPG%"), "E")
    found = review(game)
    (graded,) = found.grades
    assert (graded.lost, graded.forbidden, graded.summary.trapped, graded.summary.pruned) == (0, False, True, False)
    assert (found.accuracy, found.luck, found.point_of_no_return, found.reviewer) == (1, 0, 0, "expert")
    assert review(game.rewound(0)).accuracy == 1


def test_the_experts_grade_of_a_safe_move_is_its_mean_gap_over_six_fresh_searches():
    position = random_position(28)
    searches = [decide(position, preset("expert"), seed) for seed in range(7)]
    graded = grade_by_expert(position, "E", 0)
    gaps = [search.values[searches[0].move] - search.values["E"] for search in searches[1:]]
    assert (graded.best, graded.extra_risk, graded.forbidden) == (searches[0].move, 0, False)
    assert (graded.lost, graded.noise) == pytest.approx((np.mean(gaps), np.std(gaps, ddof=1) / np.sqrt(6)))
    assert graded.lost > 0
