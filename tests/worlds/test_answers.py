"""`plan` gives the right answer or says that it is not known, on models that mislead simpler solvers."""

import json
from pathlib import Path

import gymnasium
import pytest
from gymnasium.envs.toy_text import FrozenLakeEnv

from pacadvice.planning.exact import stages, step_bounded
from pacadvice.worlds.gym_check import table_mismatch
from pacadvice.worlds.gym_instance import GymInstance

CASES = Path(__file__).with_name("cases")
WON = "Pmax=? [ F 'won' ]"


@pytest.fixture
def plan(run):
    def plan(name, *arguments):
        return json.loads(run("plan", str(CASES / name), *arguments, "--json"))

    return plan


@pytest.mark.parametrize(("steps", "optimum"), [(39, 0.5), (42, 1)])
def test_a_step_bound_is_kept_where_the_stages_do_not_fit_in_memory(plan, monkeypatch, steps, optimum):
    monkeypatch.setattr(stages, "_STORED_VALUES", 0)
    found = plan("deadline.nm", "--const", "L=40,W=40", "--property", f"Pmax=? [ F<={steps} 'won' ]")
    assert found["optimum"] == optimum and found["interval"][0] <= optimum <= found["interval"][1] + 1e-12


def test_a_step_bound_that_is_too_large_leaves_the_optimum_unknown(plan, monkeypatch):
    monkeypatch.setattr(step_bounded, "_MOST_WORK", 10**6)
    found = plan("walk.nm", "--const", "N=20", "--property", "Pmax=? [ F<=1000 'won' ]", "--episodes", "1")
    assert found["optimum"] is found["bounds"] is None and "too large" in found["notices"][0]


def test_values_that_barely_move_are_solved_or_reported_as_bounds(plan, run):
    arguments = "--property", WON, "--episodes", "1"
    assert plan("tug.nm", "--const", "N=35", *arguments)["optimum"] == pytest.approx(0.7, rel=1e-7)
    found = plan("tug.nm", "--const", "N=60", *arguments)
    assert found["optimum"] is None and found["bounds"][0] <= 0.7 <= found["bounds"][1]
    assert (found["cut_short"], found["interval"]) == (1, pytest.approx([0, 1]))
    printed = run("plan", str(CASES / "tug.nm"), "--const", "N=60", *arguments)
    assert "Optimum: not known to six digits; it is between" in printed and "Solved" not in printed


def test_a_slow_walk_is_not_discounted_and_is_played_to_its_end(plan):
    found = plan("walk.nm", "--const", "N=300", "--property", WON, "--episodes", "6")
    assert found["optimum"] == pytest.approx(0.5) and found["median_steps"] > 1000
    assert not found["notices"] and not found["cut_short"]


def test_it_does_not_wait_under_a_step_limit(plan):
    found = plan("hall.py:Hall", "--max-steps", "200", "--episodes", "3")
    assert (found["optimum"], found["mean"], found["median_steps"]) == (1, 1, 20)


def test_it_does_not_wander_where_all_safe_moves_are_equally_good(plan):
    found = plan("field.nm", "--const", "N=12", "--property", "Pmax=? [ F 'home' ]", "--episodes", "20")
    assert (found["bounds"], found["mean"]) == ([1, 1], 1) and found["median_steps"] < 45


def test_a_model_too_large_for_the_fewest_steps_still_heads_for_its_goal(plan, monkeypatch):
    monkeypatch.setattr("pacadvice.planning.exact.total_reward._MOST_STATES_FOR_TIES", 100)
    monkeypatch.delattr("pacadvice.planning.exact.total_reward.fewest_steps")
    found = plan("field.nm", "--const", "N=13", "--property", "Pmax=? [ F 'home' ]", "--episodes", "20")
    assert (found["bounds"], found["mean"]) == ([1, 1], 1) and found["median_steps"] < 50


def test_an_episode_in_which_nothing_more_can_happen_is_complete(plan):
    found = plan("field.nm", "--const", "N=4", "--property", "Pmax=? [ G !'pit' & !'home' ]", "--episodes", "3")
    assert (found["optimum"], found["mean"], found["cut_short"]) == (1, 1, 0)


def test_an_unbounded_return_is_announced_in_the_terms_of_the_command_line(run, tmp_path):
    (tmp_path / "m.nm").write_text(
        "mdp module m [a] true -> true; [b] true -> true; endmodule rewards [b] true : 1; endrewards"
    )
    assert "Optimum: infinite" in run("plan", "m.nm", "--property", "Rmax=? [ C ]", "--episodes", "1")
    assert "discount of 0.99: give --max-steps" in run.said


def test_a_rare_success_has_a_wilson_interval(run, tmp_path):
    (tmp_path / "m.nm").write_text("mdp module m x : [0..2]; [] x=0 -> 0.015 : (x'=1) + 0.985 : (x'=2); endmodule")
    printed = run("plan", "m.nm", "--property", "Pmax=? [ F x=1 ]", "--episodes", "10")
    assert "0 over 10 episodes (95 % interval: 0 to 0.278)\nOptimum: 0.015\n" in printed


def test_an_option_that_acts_outside_gymnasiums_table_is_refused_or_announced(run):
    taxi = "plan", "gym:Taxi-v4", "--episodes", "1", "--const"
    assert "does not follow its table" in run(*taxi, "fickle_passenger=true", status=2)
    run(*taxi, "fickle_passenger=true,fickle_probability=1e-9")
    assert "fickle_passenger=True does not change the table" in run.said
    run(*taxi, "is_rainy=true,fickle_passenger=false")
    assert not run.said


def test_a_table_with_the_right_outcomes_and_the_wrong_odds_is_found_out():
    firm = FrozenLakeEnv(is_slippery=False).P

    class Biased(FrozenLakeEnv):
        def step(self, action):
            slippery, self.P = self.P, firm
            result, self.P = super().step(action), slippery
            return result

    assert "and the table says" in table_mismatch(GymInstance(Biased()))
    assert table_mismatch(GymInstance(gymnasium.make("FrozenLake-v1"))) is None
