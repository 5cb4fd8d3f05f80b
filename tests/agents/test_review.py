"""One judge: its costs against the oracle's odds and against games played on, and the verdict that reads them."""

import json
from bisect import bisect
from dataclasses import replace
from pathlib import Path

import pytest

from pacadvice import load_layout
from pacadvice.agents.review import review
from pacadvice.experiments.review_check import true_cost
from pacadvice.game.game import Game
from pacadvice.puzzles.judging import missed_escape
from pacadvice.records.replay import Replay, load_replay
from pacadvice.views.review import caption, verdict
from tests import oracle
from tests.mazes import drawn, played, random_position, stumbled

GAMES = Path(__file__).parent / "games"


def test_a_risk_costs_all_that_a_capture_would_lose():
    position = drawn("%.P G %")
    (risky,), (best,) = (review(played(position, move)).grades for move in "EW")
    assert oracle.risk(position.rules, position.state, "E", 1) == risky.extra_risk == 0.5
    assert (risky.best, risky.forbidden, risky.severity, risky.forced_in) == ("W", True, "blunder", 1)
    assert risky.lost == pytest.approx(509 - (0.5 * 507 - 0.5 * 500))
    assert (best.lost, best.extra_risk, best.forbidden, best.severity) == (0, 0, False, None)


def test_a_step_the_wrong_way_costs_the_two_steps_that_it_adds():
    found = review(played(drawn("%   P   .%"), "WEEEEE"))
    assert [grade.lost for grade in found.grades] == [2, 0, 0, 0, 0, 0] and verdict(found) == "No move was to blame."


def test_where_every_move_loses_none_is_to_blame():
    found = review(played(drawn("%.GPG%"), "E"))
    assert (found.grades[0].lost, found.grades[0].summary.trapped, found.decisive, found.accuracy) == (0, True, None, 1)


def test_a_draw_is_put_down_to_wasted_time_and_never_to_the_ghosts():
    start = drawn("%   P   .%")
    start = replace(start, rules=replace(start.rules, max_steps=40))
    found = review(played(start, "WE" * 20))
    assert found.wasted == range(40) and "left too few steps to clear the maze" in verdict(found)
    small = load_layout("small").position()
    draw = review(played(replace(small, rules=replace(small.rules, max_steps=2)), "WE"))
    assert draw.grades[-1].chances and not any("luck" in caption(draw, grade).text for grade in draw.grades)


def test_an_even_choice_costs_nothing_and_the_mistake_is_the_move_before():
    found = review(load_replay(GAMES / "even-choice.json").game)
    assert found.decisive.step == 21 and found.grades[22].lost < 20


def test_no_way_out_is_called_sure_where_the_ghosts_can_force_a_capture_anyway():
    game = load_replay(GAMES / "cornered.json").game
    found = review(game)
    assert found.grades[6].is_to_blame and found.grades[9].forced_in is None and "force" not in verdict(found)
    assert missed_escape(game) is None


def test_a_forced_capture_is_the_quickest_and_the_better_move_outlasts_it():
    checked = 0
    for game in (stumbled(random_position(seed), seed, 8) for seed in range(60)):
        found = review(game)
        assert found.decisive is None or found.decisive.lost == max(grade.lost for grade in found.grades)
        for grade in found.grades:
            assert grade.severity == [None, "inaccuracy", "mistake", "blunder"][bisect([20, 50, 200], grade.lost)]
            if grade.forced_in and grade.forced_in <= 3:
                rules, state = game.start.rules, game.positions[grade.step].state
                assert grade.played not in oracle.safe_moves(rules, state, grade.forced_in)
                assert grade.forced_in == 1 or grade.played in oracle.safe_moves(rules, state, grade.forced_in - 1)
                assert grade.best in oracle.safe_moves(rules, state, grade.forced_in + 2)
                checked += 1
    assert checked > 10


def test_a_blunder_costs_what_games_played_on_from_it_lose():
    games = [stumbled(load_layout("small").position(), seed) for seed in range(4)]
    for game, grade in ((game, review(game).decisive) for game in games):
        truth = true_cost(game.positions[grade.step], grade, 96, None)
        assert truth.points == pytest.approx(grade.lost, abs=200) and truth.points > grade.lost / 2


def test_a_second_core_changes_no_grade():
    game = stumbled(load_layout("arcade").position("directional", "classic"), 1, 20)
    alone = review(game, first=2)
    assert review(game, first=2, cores=2) == alone and len(alone.grades) > 10


def test_the_command_names_the_same_step_in_words_and_in_json_and_checks_itself(run):
    (found,) = json.loads(run("review", str(GAMES / "even-choice.json"), "--json"))["games"]
    printed = run("review", str(GAMES / "even-choice.json"))
    assert found["decisive"] == 21 and "Step 21 cost most" in printed and " 1. Step 21:" in printed
    Replay(Game.begin(drawn("%.P G %"), 0).play("E"), "someone").save(Path("game.json"))
    checked = json.loads(run("review", "game.json", "--check", "64", "--jobs", "1", "--json"))
    assert checked["confirmed"] == checked["found"] == [1, 1] and checked["games"] >= 32
