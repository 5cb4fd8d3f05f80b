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
# A gate is open with probability 0.2. Otherwise one can wait for ever, or climb it and slip with probability 0.1.
GATE = """mdp
module gate
  x : [0..3];
  [try] x=0 -> 0.2:(x'=2) + 0.8:(x'=1);
  [wait] x=1 -> true;
  [climb] x=1 -> 0.9:(x'=2) + 0.1:(x'=3);
endmodule
label "goal" = x=2; label "slip" = x=3;
"""
# After five choices, the forced transitions spread over more states than the shield can follow.
SCATTER = """
class Scatter:
    start, max_steps = (0, 0), 30

    def actions(self, state):
        return [] if state[0] == 30 else ["left", "right"] if state[0] < 5 else ["on"]

    def transitions(self, state, action):
        places = range(100) if state == (5, 0) else [state[1]]
        return [(1 / len(places), (state[0] + 1, place), 0) for place in places]

    def labels(self, state):
        return {"pit"} if state == (30, 7) else set()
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
    assert mean == 0 and notice.startswith("no episode reached the target: try a bound in --property above 40; or")
    assert "--states" in notice and "--terminal-reward" in notice and "--risk" not in notice
    assert plan(GOAL, *alone, "--terminal-reward", "x/100") == plan(GOAL, "--states", "10") == (1, "")


def test_a_terminal_reward_that_misleads_is_not_asked_for_again(plan):
    mean, notice = plan(GOAL, "--terminal-reward", "0-x")
    assert mean == 0 and "leaving out --terminal-reward" in notice and "--states" not in notice


def test_a_limit_that_is_too_short_is_named_by_what_has_set_it(plan):
    too_far = "no episode reached the target: the shortest way that was found takes about 30 steps, so try"
    assert plan("Pmax=? [ F<=20 'goal' ]", "--states", "10") == (0, f"{too_far} a bound in --property above 20")
    assert plan(GOAL, "--states", "10", "--max-steps", "20") == (0, f"{too_far} --max-steps above 20")


def test_a_shield_that_closes_the_way_is_named(plan):
    shielded = "--advice", "G !slip", "--states", "10"
    mean, notice = plan(GOAL, *shielded, slip=0.01)
    assert mean == 0 and notice.startswith("the shield closes the way: 4 of 4 episodes")
    assert "--risk 0.01, 3 of" in notice
    assert plan(GOAL, *shielded, "--risk", "0.05", slip=0.01) == (1, "")


def test_a_way_that_only_a_large_risk_opens_is_found_too(plan):
    shielded = "--advice", "G !slip", "--states", "10"
    mean, notice = plan(GOAL, *shielded, slip=0.15)
    assert mean == 0 and notice.startswith("the shield closes the way: 4 of 4 episodes")
    assert "--risk 0.3, " in notice
    mean, notice = plan(GOAL, *shielded, "--risk", "0.3", slip=0.15)
    assert mean > 0.5 and not notice


def test_a_solved_model_says_what_its_shield_costs(run, tmp_path):
    (tmp_path / "gate.nm").write_text(GATE)

    def plan(*options):
        asked = "--property", "Pmax=? [ F<=5 'goal' ]", "--advice", "G !slip"
        return run("plan", "gate.nm", *asked, "--episodes", "20", *options)

    found = json.loads(plan("--json"))
    assert [found["optimum"], found["shielded_optimum"]] == pytest.approx([0.2 + 0.8 * 0.9, 0.2])
    stuck = round(20 * (1 - found["mean"]))
    assert f"the shield holds the play back: {stuck} of 20 episodes ran out of steps" in found["notices"][0]
    assert "Optimum under the shield, which is what was played: 0.92\n" in plan("--risk", "0.1")
    assert "holds the play back" not in run.said


def test_a_model_without_a_property_is_told_that_it_earned_nothing(run):
    run("plan", f"{CASES / 'open_field.py'}:Field", "--states", "1", "--max-steps", "5", "--episodes", "1")
    assert "no episode earned a reward: try --max-steps above 5" in run.said and "`terminal_reward`" in run.said
    assert "`horizon`" not in run.said
    run("plan", "gym:Taxi-v4", "--states", "1", "--max-steps", "3", "--episodes", "1", "--iterations", "6")
    assert "no episode came to an end" in run.said and "terminal" not in run.said


def test_a_notice_of_a_later_move_is_kept_with_its_episode(run, tmp_path, monkeypatch):
    monkeypatch.setattr("pacadvice.planning.choices._ROOT_WORK", 500)
    (tmp_path / "scatter.py").write_text(SCATTER)
    options = "--advice", "G !pit", "--states", "1", "--iterations", "2", "--horizon", "1", "--rollouts", "1"
    for _ in range(2):
        found = run("plan", "scatter.py:Scatter", *options, "--episodes", "2", "--out", "kept", "--json")
        assert any("too many outcomes" in notice for notice in json.loads(found)["notices"])
    assert "2 of the episodes were reused" in run.said
