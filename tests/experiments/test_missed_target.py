"""What `plan` says when no episode reaches the target. Each remedy that it names is tried."""

import json

import pytest

from tests.worlds.test_answers import CASES

# The goal is 30 steps away. The last of them fails with probability P, and is marked as a slip.
ROAD = """mdp
const double P;
module road
  x : [0..31];
  [on] x<29 -> (x'=x+1);
  [on] x=29 -> 1-P:(x'=30) + P:(x'=31);
  [back] x<30 -> (x'=0);
endmodule
label "goal" = x=30; label "slip" = x=31; label "late" = x>20;
"""
GOAL = "Pmax=? [ F<=40 'goal' ]"


@pytest.fixture
def plan(run, tmp_path):
    (tmp_path / "road.nm").write_text(ROAD)

    def plan(asked, *options, slip=0):
        model = "road.nm", "--const", f"P={slip}", "--property", asked
        found = json.loads(run("plan", *model, "--episodes", "4", "--json", *options))
        notice = " ".join(notice for notice in found["notices"] if notice.startswith(("no episode", "the shield")))
        assert notice in run.said
        return found["mean"], notice

    return plan


def test_nothing_is_said_where_the_target_is_reached_or_is_to_be_avoided(plan):
    assert plan(GOAL) == (1, "")
    assert plan("Pmin=? [ F<=40 'goal' ]") == (0, "")
    assert plan("Pmax=? [ G<=40 !'goal' ]") == (1, "")


@pytest.mark.parametrize(("asked", "mean"), [("Pmax=? [ F<=29 'goal' ]", 0), ("Pmin=? [ G<=29 !'goal' ]", 1)])
def test_a_target_out_of_reach_is_not_blamed_on_the_settings(plan, asked, mean):
    assert plan(asked) == (mean, "no episode reached the target, and no way of playing can within 29 steps")


def test_an_unlikely_target_asks_for_more_episodes(plan):
    assert plan(GOAL, slip=0.999)[1].endswith("with probability 0.001: try more --episodes")


def test_a_search_that_misses_is_told_what_helps(plan):
    alone = "--states", "1", "--iterations", "8", "--horizon", "1"
    mean, notice = plan(GOAL, *alone)
    assert mean == 0 and notice.startswith("no episode reached the target: try a limit above 40 steps; or")
    assert "--states" in notice and "--terminal-reward" in notice and "--risk" not in notice
    assert plan(GOAL, *alone, "--terminal-reward", "x/100") == plan(GOAL, "--states", "10") == (1, "")


def test_a_shield_that_closes_the_way_is_named(plan):
    shielded = "--advice", "G !slip", "--states", "10"
    mean, notice = plan(GOAL, *shielded, slip=0.01)
    assert mean == 0 and notice.startswith("the shield closes the way: 4 of 4 episodes")
    assert "--risk 0.01, 3 of" in notice
    assert plan(GOAL, *shielded, "--risk", "0.05", slip=0.01) == (1, "")


def test_a_model_without_a_property_is_told_that_it_earned_nothing(run):
    run("plan", f"{CASES / 'open_field.py'}:Field", "--states", "1", "--max-steps", "5", "--episodes", "1")
    assert "no episode earned a reward: try a limit above 5 steps" in run.said and "`terminal_reward`" in run.said
    run("plan", "gym:Taxi-v4", "--states", "1", "--max-steps", "3", "--episodes", "1", "--iterations", "6")
    assert "no episode came to an end" in run.said and "terminal" not in run.said
