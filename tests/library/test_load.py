"""`load`, and the Planner on what it returns."""

import pickle
import warnings
from random import Random

import pytest

from pacadvice import InputError, Planner, load, solve
from tests.library.models import BRIDGE, CASES, Cliff, Coin, written

gymnasium = pytest.importorskip("gymnasium")


def test_a_prism_model_has_variables_and_no_limit_of_its_own(tmp_path):
    with warnings.catch_warnings(action="error"):
        model = load(written(tmp_path, "bridge.nm", BRIDGE), const={"N": 2})
    start = model.start()
    assert model.variables(start) == {"x": 0, "turn": True, "fast": False, "wet": False}
    assert (model.actions(start), model.max_steps) == (("walk", "run"), None)
    ((odds, after, reward),) = model.transitions(start, "run")
    assert (odds, reward, model.labels(after), model.variables(after)["x"]) == (1, 1, {"fast"}, 1)
    assert model.sample(start, "run", Random(0)) == (after, 1)


@pytest.mark.parametrize("source", ["lake:3", "crossing", "gym:Taxi-v4", f"{CASES / 'hall.py'}:Hall", "trap", Cliff()])
def test_every_kind_of_model_loads_and_can_be_sent_to_another_process(source):
    model = load(source)
    copy, start = pickle.loads(pickle.dumps(model)), model.start(seed=3)
    assert copy.variables(copy.start(seed=3)) == model.variables(start)
    assert Planner(model, iterations=4, rollouts=1).decide(start).move in model.actions(start)


def test_the_planner_uses_the_compiled_engine(tmp_path):
    model = load(written(tmp_path, "bridge.nm", BRIDGE), const={"N": 9})
    decision = Planner(model, advice="G !wet", states=5).decide(model.start())
    assert (decision.move, decision.verdict.backend) == ("walk", "compiled")
    assert "compiled rollouts" in decision.valued_by
    maze = load("pincer")
    assert Planner(maze, advice="G !caught", iterations=4).decide(maze.start()).verdict.backend == "compiled"


@pytest.mark.parametrize("asked", ['R{"moves"}max=? [ C ]', 'R{"moves"}min=? [ C ]'])
def test_a_terminal_reward_means_the_same_compiled_and_in_python(tmp_path, asked):
    model = load(written(tmp_path, "bridge.nm", BRIDGE), const={"N": 9}, property=asked)
    reward = 1 if "max" in asked else -1
    number = Planner(model, horizon=1, terminal_reward=7, advice="G !wet", depth=1).decide(model.start())
    function = Planner(model, horizon=1, terminal_reward=lambda _: 7, advice="G !wet", depth=1).decide(model.start())
    assert number.values == function.values == {"walk": pytest.approx(7 + reward)}
    assert (number.verdict.backend, function.verdict.backend) == ("compiled", "compiled")


def test_a_file_that_has_changed_is_read_again_and_not_mixed_with_the_old(tmp_path):
    path = written(tmp_path, "bridge.nm", BRIDGE)
    old = load(path, const={"N": 1})
    path.write_text(BRIDGE.replace("0.1:", "0.1 :").replace("x : [0..N] init 0", "x : [0..N] init 1"))
    new = load(path, const={"N": 1})
    assert (old.variables(old.start())["x"], new.variables(new.start())["x"]) == (0, 1)
    assert [solve(model, 'Tmin=? [ F "over" ]').value for model in (pickle.loads(pickle.dumps(old)), new)] == [4, 0]


def test_two_objects_of_one_class_are_two_models():
    class Higher(Cliff):
        def __init__(self, prize):
            self.prize = prize

        def transitions(self, state, action):
            return [(1.0, "home", self.prize)]

    assert [solve(Higher(prize)).value for prize in (1, 2)] == [1, 2]


def test_a_gymnasium_environment_keeps_its_numbers_and_is_left_alone():
    env = gymnasium.make("FrozenLake-v1", desc=["SF", "HG"], is_slippery=False, max_episode_steps=7)
    env.reset(seed=0)
    env.step(2)
    model = load(env)
    assert (model.start(), model.actions(0), model.max_steps) == (0, (0, 1, 2, 3), 7)
    assert model.transitions(0, 1) == [(1, ~2, 0)] and model.labels(~2) == {"hole", "done"}
    assert env.step(1)[:3] == (3, 1, True)


def test_constants_reach_python_code_as_they_were_given():
    model = load("gym:FrozenLake-v1", const={"desc": ["SG"], "is_slippery": False, "map_name": None})
    assert model.transitions(0, 2) == [(1, ~1, 1)]


def test_a_maze_takes_its_ghosts_and_rules():
    model = load("small", ghosts="1,directional", rules="classic", max_steps=9)
    assert "-" in model.actions(model.start()) and model.max_steps == 9
    assert [name for name in model.variables(model.start()) if name.endswith("timer")] == ["ghost1_timer"]


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: load("smal"), "did you mean small?"),
        (lambda: load("nothing.nm"), "nothing.nm"),
        (lambda: load(3), "a name, a path"),
        (lambda: load(Cliff), "give an instance"),
        (lambda: load("lakes"), "such as lake:0"),
        (lambda: load("lake", ghosts="random"), "for Pac-Man"),
        (lambda: load("small", rules="clasic"), "did you mean classic?"),
        (lambda: load("small", const={"K": 1}), "no constant K"),
        (lambda: load("crossing", const="K=2"), "dictionary"),
        (lambda: load(CASES / "field.nm", const={"N": [1]}), "N is of type int"),
        (lambda: load("lake", max_steps=0), "max_steps"),
        (lambda: load(load("lake"), max_steps=3), "loaded already"),
        (lambda: load(gymnasium.make("CartPole-v1")), "does not publish its odds"),
        (lambda: load("trap").actions((1, 1)), "no state of trap"),
        (lambda: load("lake").actions([1, 1]), "hashable"),
        (lambda: load("lake").transitions((1, 1), "north"), "not legal"),
        (lambda: load(Coin()).transitions(1, "bet"), "only be sampled"),
    ],
)
def test_mistakes(mistake, cause):
    with pytest.raises(InputError, match=cause.replace("?", r"\?")):
        mistake()
