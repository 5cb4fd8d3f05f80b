"""`make_env`, as Gymnasium and a learner use it."""

import json
import pickle
import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from pacadvice import Game, InputError, Shield, load, load_layout, make_env
from pacadvice.drawing import theme
from pacadvice.files.errors import Notice
from tests.library.models import BRIDGE, CASES, Cliff, Coin, written

gymnasium = pytest.importorskip("gymnasium")

from gymnasium.utils.env_checker import check_env  # noqa: E402


def play(env, steps, seed=0, *, masked=True):
    """Returns what each step gave, through as many episodes as it takes."""
    env.action_space.seed(seed)
    (_, info), results = env.reset(seed=seed), []
    for _ in range(steps):
        results.append(env.step(env.action_space.sample(info["action_mask"] if masked else None)))
        *_, terminated, truncated, info = results[-1]
        if terminated or truncated:
            _, info = env.reset()
    return results


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("small", {"advice": "G !caught"}),
        ("courtyard", {"advice": "G (ate -> WX !reversed)", "observe_memory": True}),
        ("pincer", {"property": "Pmax=? [ F 'ate' ]"}),
        ("gym:FrozenLake-v1", {"advice": "G !hole", "depth": None}),
        ("lake", {"advice": "G !hole", "risk": 0.1}),
        (CASES / "field.nm", {"const": {"N": 6}}),
        (Cliff(), {"advice": "G !fallen"}),
        (Coin(), {}),
    ],
    ids=lambda value: type(value).__name__ if not isinstance(value, str) else value,
)
def test_gymnasiums_checks_pass_without_a_warning_and_a_seed_repeats_everything(source, options):
    env = make_env(source, render_mode="rgb_array", **options)
    with warnings.catch_warnings(action="error", category=UserWarning):
        warnings.simplefilter("ignore", Notice)  # it makes the environment again, with our notices about the advice
        check_env(env)
    first, again = play(env, 60, masked=False), play(pickle.loads(pickle.dumps(env)), 60, masked=False)
    assert repr(first) == repr(again)
    assert all(observation in env.observation_space for observation, *_ in first)
    assert repr(first) != repr(play(env, 60, seed=1, masked=False))


def test_a_gymnasium_source_keeps_its_observations_rewards_luck_and_limit():
    def source():
        return gymnasium.wrappers.FlattenObservation(gymnasium.make("FrozenLake8x8-v1", max_episode_steps=30))

    own, env = source(), make_env(source(), advice="G !hole", depth=None)
    own.reset(seed=0)
    results = play(env, 300, masked=False)
    for observation, reward, terminated, truncated, info in results:
        expected = own.step(info["action"])
        assert (observation.tolist(), reward, terminated, truncated) == (expected[0].tolist(), *expected[1:4])
        assert "hole" not in info["labels"] and not info["violation"]
        if terminated or truncated:
            own.reset()
    assert any(info["replaced"] for *_, info in results) and sum(result[3] for result in results) >= 9


def test_copies_of_one_gymnasium_source_have_their_own_luck():
    source = gymnasium.make("Taxi-v4")
    source.reset(seed=0)
    model, starts = load(source), set()
    for seed in (1, 2):
        env = make_env(model)
        env.np_random = np.random.default_rng(seed)  # in place of the system's entropy
        starts.add(env.reset()[0])
    assert len(starts) == 2


@pytest.mark.parametrize("rules", ["paper", "classic"])
def test_pacman_is_the_game_of_the_same_seed(rules):
    env, moves = make_env("small", rules=rules, max_steps=40), "NSEW-"
    for seed in range(5):
        game = Game.begin(load_layout("small").position("random", rules, 40), seed)
        for _, reward, terminated, truncated, info in play(env, 40, seed):
            game = game.play(moves[info["action"]])
            assert reward == game.now.score - game.positions[-2].score
            assert (terminated, truncated) == (game.now.outcome in ("win", "loss"), game.now.outcome == "draw")
            if game.now.over:
                break
            assert info["action_mask"].tolist() == [move in game.now.moves for move in moves[: env.action_space.n]]


def test_what_pacman_observes_in_each_direction():
    observation, _ = make_env("trap").reset(seed=0)
    north, _, east, west = observation[:28].reshape(4, 7).tolist()
    assert north == [0] * 7
    assert east == pytest.approx([1, 1, 1, 1 / 3, 1 / 2, 0, 0])  # a pill on the next cell, and a ghost coming
    assert west == pytest.approx([1, 0, 1 / 3, 1 / 3, 1 / 2, 0, 0])


def test_the_mask_the_memory_and_violations_are_the_shields():
    advice = "G !caught & G (ate -> WX !reversed)"
    env, shield = make_env("pincer", advice=advice, depth=2, observe_memory=True), Shield("pincer", advice, depth=2)
    seen = set()
    for seed in range(12):
        env.action_space.seed(seed)
        observation, info = env.reset(seed=seed)
        memory, is_over = shield.start(env.state), False
        while not is_over:
            state, mask, action = env.state, env.action_masks(), env.action_space.sample()
            assert (mask.dtype, info["action_mask"].dtype) == (bool, np.int8) and (mask == info["action_mask"]).all()
            assert tuple(np.array(env.actions)[mask]) == shield.verdict(state, memory).allowed
            was_enforceable = info["enforceable"]
            observation, _, terminated, truncated, info = env.step(action)
            assert info["replaced"] == (not mask[action]) and mask[info["action"]]
            assert info["violation"] == shield.violates(memory, state, env.state)
            assert not (was_enforceable and info["violation"])
            memory, is_over = shield.advance(memory, state, env.state), terminated or truncated
            assert observation["memory"] == info["memory"] == memory
            seen |= {memory, "violation" * info["violation"]}
    assert len(seen) > 3


def test_a_prism_step_is_a_choice_with_the_forced_transitions_after_it(tmp_path):
    model = load(written(tmp_path, "bridge.nm", BRIDGE), const={"N": 3}, max_steps=8)
    env = make_env(model)
    assert env.actions == ("walk", "run")
    results = play(env, 100)
    assert all(observation[1] == 1 and reward == 1 for observation, reward, *_ in results)
    assert {(terminated, truncated) for _, _, terminated, truncated, _ in results} == {(0, 0), (1, 0), (0, 1)}
    assert any("wet" in info["labels"] for *_, info in results)
    shielded = play(make_env(model, advice="G !wet", depth=None), 100)
    assert not any("wet" in info["labels"] for *_, info in shielded)


def test_an_episode_begins_at_its_first_choice_and_loses_no_reward(tmp_path):
    """The wind blows first, and may end the episode before any choice."""
    text = BRIDGE.replace("turn : bool init true", "turn : bool init false").replace(
        "init false;\n  wet", "init true;\n  wet"
    )
    env = make_env(written(tmp_path, "bridge.nm", text.replace("turn : 1;", "true : 1;")), const={"N": 3})
    firsts = set()
    for seed in range(40):
        observation, info = env.reset(seed=seed)
        _, reward, terminated, *_ = env.step(0)
        firsts.add((observation[1], int(info["action_mask"].sum()), reward, terminated))
    assert firsts == {(1, 2, 3, False), (0, 1, 1, True)}


def test_the_shield_knows_a_cut_off_that_could_break_the_advice():
    """On ice that does not slip, the goal is six steps away."""
    options = {"const": {"is_slippery": False}, "max_steps": 8, "advice": "F goal", "depth": None}
    results = play(make_env("gym:FrozenLake-v1", **options), 200)
    assert all(reward == 1 for _, reward, terminated, truncated, _ in results if terminated or truncated)
    assert not any(info["violation"] for *_, info in results)


def test_an_action_that_exploring_has_missed_borrows_a_number_or_is_an_error(monkeypatch):
    monkeypatch.setattr("pacadvice.worlds.model._SURVEYED_STATES", 3)

    class Stairs:
        start = 0

        def actions(self, floor):
            return ["up"] if floor < 9 else ["up", "jump"]

        def transitions(self, floor, action):
            return [(1.0, floor + 1, 0.0)]

    with pytest.raises(InputError, match=r"'jump'.*list of all its `actions`"):
        play(make_env(Stairs()), 12)
    assert play(make_env(Stairs(), actions=["jump", "up"]), 12)[-1][-1]["action_mask"].tolist() == [1, 1]
    with pytest.warns(Notice, match="'jump'.* takes the number"):
        infos = [info for *_, info in play(make_env(Stairs(), actions=["rest", "up"]), 30)]
    assert infos[0]["action_mask"].tolist() == [0, 1] and {info["action"] for info in infos[9:]} == {0, 1}


@pytest.mark.parametrize(("source", "advice"), [("pincer", "G !caught"), ("gym:FrozenLake-v1", "G !hole")])
def test_a_frame_crosses_out_the_forbidden_moves_on_the_board(source, advice):
    def crossed_pixels(env):
        env.reset(seed=0)
        return (env.render()[:-32] == theme.PRUNED).all(axis=2).sum()  # without the caption

    make = partial(make_env, source, render_mode="rgb_array")
    assert crossed_pixels(make(advice=advice, depth=8)) > 100 and crossed_pixels(make()) == 0


@pytest.mark.parametrize("name", ["pacadvice/PacMan-v0", "pacadvice/PacManClassic-v0"])
def test_the_asynchronous_vector_environment_plays_as_the_synchronous_one(name):
    def rewards(mode):
        envs = gymnasium.make_vec(name, 2, vectorization_mode=mode, max_steps=15)
        envs.action_space.seed(0)
        _, infos = envs.reset(seed=0)
        found = []
        for _ in range(40):
            _, reward, *_, infos = envs.step(envs.action_space.sample(tuple(infos["action_mask"])))
            found.append((reward.tolist(), np.array(envs.call("action_masks")).tolist()))
        envs.close()
        return found

    assert rewards("sync") == rewards("async")


def python(code):
    root = Path(__file__).parents[2]
    return subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("imports", ["gymnasium, pacadvice", "pacadvice, gymnasium"])
def test_pacman_is_registered_in_either_order_and_nothing_is_drawn(imports):
    code = f"import sys, {imports}; print(gymnasium.make('pacadvice/PacMan-v0').action_space, 'pygame' in sys.modules)"
    assert python(code) == "Discrete(4) False\n"


def test_without_gymnasium_the_rest_works_and_make_env_says_what_to_install():
    code = """
import sys; sys.modules["gymnasium"] = None
import pacadvice
print(pacadvice.Shield("lake", "G !hole").verdict((1, 1), 0).allowed)
try: pacadvice.make_env("lake")
except pacadvice.InputError as error: print(error)
"""
    assert python(code) == "('south',)\nmake_env needs Gymnasium: pip install gymnasium\n"


def test_the_benchmark_runs(run, monkeypatch):
    monkeypatch.setattr("pacadvice.cli.benchmarks._ENV_STEPS_PER_GAME", 20)
    monkeypatch.setattr("pacadvice.gym.speed._REFERENCE_STEPS", 5)
    figures = json.loads(run("speed", "lake", "--advice", "G !hole", "--only", "env", "--json"))["env"]
    assert figures["steps"] == 200 and "times as long as that" in figures


def stepped(action):
    env = make_env("trap")
    env.reset()
    env.step(action)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: make_env("trap", render_mode="human"), "rgb_array"),
        (lambda: make_env("gym:FrozenLake-v1", is_slippery=False), "go into `const`"),
        (lambda: make_env("gym:FrozenLake-v1", actions=[0, 1]), "keeps its own actions"),
        (lambda: make_env("lake", actions=["north", "north"]), "once"),
        (lambda: stepped(4), r"not in Discrete\(4\)"),
        (lambda: stepped("N"), r"not in Discrete\(4\)"),
    ],
)
def test_mistakes(mistake, cause):
    with pytest.raises(InputError, match=cause):
        mistake()


def test_a_step_needs_an_episode():
    with pytest.raises(gymnasium.error.ResetNeeded):
        make_env("lake").step(0)
