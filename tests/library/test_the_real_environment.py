"""The environment that is stepped is the one that is shielded, and it behaves as Gymnasium's tools expect."""

import copy
import pickle
import runpy
import sys
from collections import Counter
from random import Random

import pytest

from pacadvice import InputError, load, make_env
from pacadvice.files.errors import Notice
from tests.library.models import CASES, Cliff
from tests.library.test_env import play
from tests.test_docs import ROOT

gymnasium = pytest.importorskip("gymnasium")

from gymnasium.envs.toy_text import FrozenLakeEnv  # noqa: E402


def endings(env, episodes):
    """Counts the labels with which episodes of random allowed actions end, and their violations."""
    counts = Counter()
    for seed in range(episodes):
        env.action_space.seed(seed)
        (_, info), is_over = env.reset(seed=seed), False
        while not is_over:
            _, _, terminated, truncated, info = env.step(env.action_space.sample(info["action_mask"]))
            counts["violation"] += info["violation"]
            is_over = terminated or truncated
        counts.update(info["labels"])
    return counts


def test_a_certain_crash_is_not_preferred_to_a_rare_one():
    assert endings(make_env(CASES / "slope.nm", advice="G !crash"), 1000)["crash"] <= 5


@pytest.mark.parametrize("advice", ["G !hole", "(G !hole) & F goal", "!hole U goal"])
def test_a_random_learner_never_falls_into_the_lake(advice):
    assert endings(make_env("gym:FrozenLake8x8-v1", advice=advice), 60)["hole"] == 0


class PickledLake(FrozenLakeEnv, gymnasium.utils.EzPickle):
    """A copy of it would be made anew, with another map."""

    def __init__(self):
        gymnasium.utils.EzPickle.__init__(self)
        FrozenLakeEnv.__init__(self, map_name=None, is_slippery=False)


@pytest.mark.parametrize("by_name", [True, False])
def test_a_lake_that_draws_its_own_map_is_guarded_by_that_map(by_name, monkeypatch):
    maps = Random(0)
    draw = gymnasium.envs.toy_text.frozen_lake.generate_random_map
    monkeypatch.setattr(
        "gymnasium.envs.toy_text.frozen_lake.generate_random_map", lambda: draw(seed=maps.randrange(99))
    )
    if by_name:
        env = make_env("gym:FrozenLake-v1", const={"map_name": None, "is_slippery": False}, advice="G !hole")
    else:
        env = make_env(PickledLake(), advice="G !hole", max_steps=100)
    for one in (env, copy.deepcopy(env), pickle.loads(pickle.dumps(env))):
        assert endings(one, 20)["hole"] == 0 and one.model.transitions(9, 1) == env.model.transitions(9, 1)


def test_a_step_that_the_table_does_not_allow_is_an_error():
    class Thawing(FrozenLakeEnv):
        def reset(self, *, seed=None, options=None):
            self.is_thin = bool(options)
            return super().reset(seed=seed)

        def step(self, action):
            return (5, 0, True, False, {}) if self.is_thin else super().step(action)

    env = make_env(Thawing(), advice="G !hole")
    env.reset(options={"late": True})
    with pytest.raises(InputError, match=r"in state 0 led to state 5 .* which the table does not list"):
        env.step(3)


def test_a_source_that_cuts_episodes_off_by_itself_is_reported():
    class Impatient(FrozenLakeEnv):
        def step(self, action):
            observation, reward, terminated, _, info = super().step(action)
            return observation, reward, terminated, observation == 1, info

    with pytest.warns(Notice, match="give its limit as `max_steps`"):
        play(make_env(Impatient(), advice="G !hole"), 50)


@pytest.mark.parametrize(("action", "reward"), [(0, 1), (1, 0)])
def test_an_episode_ends_in_a_state_that_only_loops(action, reward):
    env = make_env(CASES / "absorbing.nm")
    env.reset()
    assert env.step(action)[1:4] == (reward, True, False)


def test_the_shield_knows_that_such_a_state_is_an_end():
    class Looping(Cliff):
        def actions(self, state):
            return super().actions(state) or ["rest"]

        def transitions(self, state, action):
            return [(1, state, 0)] if action == "rest" else super().transitions(state, action)

    assert endings(make_env(Looping(), advice="F home"), 40) == Counter(home=40)
    for states in (1, 100):
        assert make_env(CASES / "absorbing.nm", advice="F goal", states=states).reset()[1]["action_mask"].tolist() == [
            1,
            0,
        ]


def test_a_limit_from_gymnasium_reaches_the_shield_and_the_violation():
    options = {"source": "gym:FrozenLake-v1", "rules": None, "const": {"is_slippery": False}, "depth": None}
    assert endings(gymnasium.make("pacadvice/PacMan-v0", 6, advice="F goal", **options), 10)["goal"] == 10
    assert endings(gymnasium.make("pacadvice/PacMan-v0", 2, advice="F won"), 3)["violation"] == 3
    assert gymnasium.make("pacadvice/PacMan-v0", 400).unwrapped.model.max_steps == 400


@pytest.mark.parametrize("make", [lambda: make_env("small"), lambda: gymnasium.make("pacadvice/PacMan-v0")])
def test_our_limit_shows_in_the_spec(make):
    assert (
        gymnasium.wrappers.TimeAwareObservation(make()).max_timesteps == make().unwrapped.spec.max_episode_steps == 300
    )


def test_the_spec_is_json_from_which_the_same_environment_is_made():
    env = make_env(CASES / "field.nm", const={"N": 6}, advice="G !(x=3)", max_steps=20)
    again = gymnasium.make(gymnasium.envs.registration.EnvSpec.from_json(env.spec.to_json()))
    assert repr(play(again, 50)) == repr(play(env, 50))


def test_taxis_own_mask_is_combined_with_the_shields():
    own = gymnasium.make("Taxi-v4").unwrapped
    env = make_env("gym:Taxi-v4", labels=lambda state: {"top"} if state < 100 else (), advice="G (!top -> WX !top)")
    by_shield = 0
    for state, _, terminated, _, info in play(env, 400):
        if not terminated:
            expected = own.action_mask(state)
            by_shield += state // 100 == 1 and expected[1]
            expected[1] &= state // 100 != 1  # north
            assert info["action_mask"].tolist() == expected.tolist() or state < 100
    assert by_shield > 10


@pytest.mark.parametrize("source", ["small", "gym:FrozenLake8x8-v1", "lake", "crossing"])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_with_the_episode(source, duplicate):
    hazard = {"small": "caught", "crossing": "crash"}.get(source, "hole")
    env = make_env(source, advice=f"G !{hazard}", depth=2)
    play(env, 3)
    twin = duplicate(env)
    assert twin.state == env.state and repr(twin.step(0)) == repr(env.step(0))


def test_rendering_survives_another_environments_quitting_pygame():
    import pygame

    env = make_env("lake", advice="G !hole", render_mode="rgb_array")
    play(env, 2)
    before = env.render()
    pygame.quit()
    assert (env.render() == before).all()
    other = make_env(Cliff(), advice="G !fallen", render_mode="rgb_array")
    other.reset()
    assert other.render().any()


def test_a_bare_gymnasium_name_is_told_its_prefix():
    with pytest.raises(InputError, match="write gym:FrozenLake-v1"):
        make_env("FrozenLake-v1")


def test_a_sampled_model_may_have_strings_as_states_and_is_never_enforceable():
    class Weather:
        start = "sun"

        def actions(self, state):
            return [] if state == "storm" else ["sail", "stay"]

        def sample(self, state, action, rng):
            return rng.choice(["sun", "rain", "storm"] if action == "sail" else ["sun", "rain"]), 0

    env = make_env(Weather(), labels=lambda state: {state}, advice="G !storm", depth=1)
    assert env.observation_space.n == 3
    assert {(info["action"], info["enforceable"]) for *_, info in play(env, 30)} == {(1, False)}


@pytest.mark.parametrize("name", ["CliffWalking-v1", "CliffWalkingSlippery-v1"])
@pytest.mark.parametrize(
    "options", [{"advice": "G !cliff"}, {"advice": "G !edge", "labels": lambda state: {"edge": 36 < state < 47}}]
)
def test_the_cliff_can_be_named(name, options):
    def falls(env):
        return [
            (reward, info["labels"])
            for _, reward, *_, info in play(env, 500)
            if reward < -1 or "cliff" in info["labels"]
        ]

    assert not falls(make_env(f"gym:{name}", **options))
    unshielded = falls(make_env(f"gym:{name}"))
    assert len(unshielded) > 5 and set(unshielded) == {(-100, frozenset(["cliff"]))}


@pytest.mark.parametrize("source", ["lake", "gym:FrozenLake-v1", "gym:Taxi-v4", "crossing", "courtyard", Cliff()])
def test_a_state_is_made_from_its_variables(source):
    model, rng = load(source, **{"rules": "classic"} if source == "courtyard" else {}), Random(0)
    state = model.start()
    for _ in range(300):
        state = model.sample(state, rng.choice(model.actions(state)), rng)[0] if model.actions(state) else model.start()
        assert model.state(**model.variables(state)) == state


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: load("lake").state(colum=1), "did you mean column"),
        (lambda: load("lake").state(row=99), "no state"),
        (lambda: load("lake").state(row=0), "no state"),
        (lambda: load("gym:FrozenLake-v1").state(column=4), "no state"),
        (lambda: load("crossing").state(row=-1), "row must be a whole number from 0 to"),
        (lambda: load("small").state(row=0), "not on the maze's floor"),
        (lambda: load("crossing", labels=lambda _: ()), "has labels of its own"),
        (lambda: load(Cliff(), labels=lambda _: ()), "has labels of its own"),
        (lambda: load("gym:Taxi-v4", labels={"top"}), "is a function"),
    ],
)
def test_mistakes(mistake, cause):
    with pytest.raises(InputError, match=cause):
        mistake()


def test_an_environment_without_a_table_is_shielded_by_its_prism_model(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["example", "20"])
    runpy.run_path(str(ROOT / "examples" / "shielded_tank.py"))
    free, shielded = (int(line.split()[-4]) for line in capsys.readouterr().out.splitlines())
    assert free > 15 and shielded == 0
