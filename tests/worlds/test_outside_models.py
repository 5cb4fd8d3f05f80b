"""Models that other people's code makes: their tables, their constants, and the reuse of their episodes."""

import json

import gymnasium
import pytest
from gymnasium.envs.toy_text import FrozenLakeEnv
from gymnasium.wrappers import FlattenObservation

from pacadvice.worlds.model import _cached_engine, _cached_problem, load_world

PRIZE = """
import json, pathlib

class Prize:
    start = 0
    def __init__(self, extra=None):
        self.prize = json.loads(pathlib.Path("prize.json").read_text()) + sum(extra or ())
    def actions(self, state):
        return [] if state else ["take"]
"""
LISTED = "    def transitions(self, state, action):\n        return [(1, 1, self.prize)]\n"
SAMPLED = "    def sample(self, state, action, rng):\n        return 1, self.prize\n"


@pytest.fixture
def plan(run):
    def plan(*arguments):
        for cache in (load_world, _cached_engine, _cached_problem):
            cache.cache_clear()  # as in a new process
        return json.loads(run("plan", *arguments, "--episodes", "3", "--json"))

    return plan


@pytest.fixture
def register(monkeypatch):
    def register(make):
        monkeypatch.setitem(gymnasium.registry, "Own-v0", gymnasium.envs.registration.EnvSpec("Own-v0", make))
        return "gym:Own-v0"

    return register


def firm_lake(prize=1):
    env = FrozenLakeEnv(desc=["SG"], is_slippery=False)
    env.P[0][2] = [(1.0, 1, prize, True)]
    return env


@pytest.mark.parametrize("method", [LISTED, SAMPLED], ids=["listed", "sampled"])
def test_episodes_are_not_reused_after_a_file_that_the_model_reads_has_changed(plan, run, tmp_path, method):
    (tmp_path / "prize.py").write_text(PRIZE + method)
    for prize in (2, 100):
        (tmp_path / "prize.json").write_text(str(prize))
        assert plan("prize.py:Prize", "--out", "kept")["mean"] == prize
        assert "were reused" not in run.said
    plan("prize.py:Prize", "--out", "kept")
    assert ("3 of the episodes were reused" if method == LISTED else "no episode in kept is reused") in run.said


def test_episodes_are_not_reused_after_an_environments_table_has_changed(plan, run, register):
    for prize, is_reused in [(2, False), (100, False), (2, True)]:
        assert plan(register(lambda prize=prize: firm_lake(prize)), "--out", "kept")["mean"] == prize
        assert ("were reused" in run.said) == is_reused


def test_a_table_may_be_nested_lists(plan, register):
    def make():
        env = firm_lake(7)
        env.P = [[list(map(list, env.P[state][action])) for action in range(4)] for state in range(2)]
        return env

    assert plan(register(make))["optimum"] == 7


def test_a_wrapper_may_change_the_observations(plan, register):
    assert plan(register(lambda: FlattenObservation(firm_lake(7))))["optimum"] == 7


def test_a_table_of_another_shape_is_refused_with_the_place(run, register):
    def make():
        env = firm_lake()
        env.P[1][3] = [(1.0, 1)]
        return env

    load_world.cache_clear()
    assert "P[1][3] cannot be read" in run("plan", register(make), status=2)


def test_a_constant_may_be_none_a_tuple_or_a_list(plan, run, tmp_path):
    lake = "desc=['SF','FG'],map_name=None,is_slippery=false,reward_schedule=(5,0,-1)"
    assert plan("gym:FrozenLake-v1", "--const", lake)["optimum"] == 4
    (tmp_path / "prize.py").write_text(PRIZE + LISTED)
    (tmp_path / "prize.json").write_text("1")
    assert plan("prize.py:Prize", "--const", "extra=(2,3)")["mean"] == 6
    assert plan("prize.py:Prize", "--const", "extra=None")["mean"] == 1
    assert "is not a tuple" in run("plan", "prize.py:Prize", "--const", "extra=(2,", status=2)
    assert "gives extra twice" in run("plan", "prize.py:Prize", "--const", "extra=1", "--const", "extra=2", status=2)


def test_a_property_says_that_it_drops_the_environments_step_limit(plan, run):
    assert plan("gym:FrozenLake-v1", "--property", "Pmax=? [ F 'goal' ]")["optimum"] == pytest.approx(14 / 17)
    assert "has a limit of 100 steps" in run.said
    plan("gym:FrozenLake-v1", "--property", "Pmax=? [ F<=100 'goal' ]")
    assert "limit" not in run.said
