"""A formula is read over the episode by `plan`, `Planner`, `solve` and `Shield` alike, and their defaults keep it."""

import json
import re
import warnings

import pytest

from pacadvice import Game, InputError, Planner, Shield, decide, load, load_layout, preset, solve
from pacadvice.files.errors import Notice
from tests.planning.test_auto import Table
from tests.worlds.test_answers import CASES

ALL_REWARDS = "Rmax=? [C]"
IDLING = " rewards [wait] true : 1; endrewards"
PAINT = "G (paint -> G !sand)"


@pytest.fixture
def plan(run):
    return lambda name, *options: json.loads(run("plan", str(CASES / name), *options, "--json"))


@pytest.mark.parametrize("budget", [(), ("--states", "1")], ids=["solved", "searched"])
def test_where_no_move_is_safe_the_likeliest_is_played(plan, budget):
    found = plan("ledge.nm", "--property", ALL_REWARDS, "--advice", "G !pit", "--episodes", "3000", *budget)
    assert found["advice_broken"] == found["labels"]["pit"] < 0.004


@pytest.mark.parametrize(("name", "advice", "value"), [("errand.nm", "F<=3 goal", 2), ("order.nm", "!door U key", 5)])
def test_a_deadline_and_an_until_count_from_the_start(plan, name, advice, value):
    found = plan(name, "--property", ALL_REWARDS, "--advice", advice)
    assert (found["mean"], found["advised_optimum"]) == (value, pytest.approx(value))
    assert (found["advice_broken"], found["advice_keeping"]) == (0, "kept")
    searched = plan(name, "--property", ALL_REWARDS, "--advice", advice, "--states", "1", "--episodes", "3")
    assert (searched["mean"], searched["advice_broken"]) == (value, 0)

    model = load(CASES / name)
    solution, shield = solve(model, ALL_REWARDS, advice=advice), Shield(model, advice)
    planner = Planner(model, advice=advice, terminal_reward="auto")
    states, memory, earned = [model.start()], shield.start(model.start()), 0
    while (action := solution.action(states[-1], memory, step=len(states) - 1)) is not None:
        assert planner.decide(states[-1], history=states).verdict.allowed == shield.verdict(states[-1], memory).allowed
        ((_, after, reward),) = model.transitions(states[-1], action)
        assert not shield.violates(memory, states[-1], after)
        memory, earned = shield.advance(memory, states[-1], after), earned + reward
        states.append(after)
    assert earned == value


def test_an_observable_is_ignored_as_in_storm(plan):
    assert plan("observable.nm", "--property", "Pmax=? [F 'goal']")["optimum"] == pytest.approx(0.5)


def test_waiting_is_said_first_with_the_least_risk_that_opens_a_way(run):
    pytest.importorskip("gymnasium")
    lake = "plan", "gym:FrozenLake-v1", "--advice", "G !hole", "--episodes", "20", "--json"
    found = json.loads(run(*lake))
    assert (found["mean"], found["advice_broken"], found["advice_keeping"]) == (0, 0, "only_by_never_finishing")
    assert run.said.startswith("pacadvice: the advice can be kept only by waiting")
    named, lasting = map(float, re.search(r"is (\S+), but only .*; (\S+) opens one all along", run.said).groups())
    assert json.loads(run(*lake, "--risk", str(lasting)))["mean"] > 0.4
    assert found["least_risk"] <= named < 1.01 * found["least_risk"]
    assert json.loads(run(*lake, "--risk", str(named)))["least_risk"] is None and "waiting" not in run.said
    assert json.loads(run(*lake, "--risk", str(0.99 * found["least_risk"])))["least_risk"] == found["least_risk"]


class Workshop:
    start = "bare"

    def actions(self, state):
        return [] if state in ("sand", "done") else ["paint", "sand", "finish"]

    def transitions(self, state, action):
        return [{"paint": (1, "paint", 0), "sand": (1, "sand", 9), "finish": (1, "done", 1)}[action]]

    def labels(self, state):
        return {state}


@pytest.mark.parametrize("source", [Workshop(), load(Workshop())], ids=["an object", "loaded"])
def test_the_planner_refuses_a_later_state_without_its_history(source):
    planner = Planner(source, advice=PAINT)
    assert (planner.decide("bare").move, planner.decide("bare").notices) == ("sand", ())
    with pytest.raises(InputError, match="not its start: give `history`"):
        planner.decide("paint")
    assert "sand" in planner.decide("paint", history=["bare", "paint"]).verdict.pruned
    assert Planner(source, advice="G !sand").decide("paint").verdict.pruned == ("sand",)


def test_without_a_start_the_first_state_that_is_asked_about_is_taken_for_it_and_that_is_said():
    planner = Planner(Table({"a": {"on": [(1, "b", 0)]}, "b": {"on": [(1, "c", 0)]}}, {"c"}), advice="F bad")
    assert "taken for the episode's start" in planner.decide("a").notices[-1]
    with pytest.raises(InputError, match="give `history`"):
        planner.decide("b")


def test_a_solution_refuses_a_later_state_without_its_memory():
    solution, shield = solve(Workshop(), advice=PAINT), Shield(Workshop(), PAINT)
    assert solution.action("bare") == "sand"
    for later in ({"state": "paint"}, {"state": "bare", "step": 2}):
        with pytest.raises(InputError, match="give the `memory`"):
            solution.action(**later)
    assert solution.action("paint", shield.advance(shield.start("bare"), "bare", "paint")) == "finish"


def test_pacmans_decide_refuses_a_later_position_without_its_history():
    settings = preset("both").changed(advice="G (moved(E) -> WX !moved(W))", iterations=4)
    game = Game.begin(load_layout("small").position(), 0)
    decide(game.now, settings)
    game = game.play("E")
    with pytest.raises(InputError, match="history"):
        decide(game.now, settings)
    assert "W" in decide(game.now, settings, history=game.positions).verdict.pruned


@pytest.mark.parametrize(
    ("source", "advice", "said"),
    [
        (CASES / "slope.nm", "G !crash", "no way of playing is sure to keep it from the start"),
        ("lake", "G !hole & F<=2 goal", "no way of playing is sure"),
        ("small", "G !caught", "cannot be ensured for ever in small, .* 300,000 states: the shield looks 3 choices"),
        (Workshop(), "G (!sand & !done)", None),
        ("lake", "G !hole", None),
    ],
)
def test_a_shield_says_at_the_start_what_it_cannot_ensure(source, advice, said):
    if said:
        with pytest.warns(Notice, match=said):
            Shield(source, advice)
    else:
        with warnings.catch_warnings(action="error"):
            assert Shield(source, advice).verdict(load(source).start(), 0).depth is None


def test_a_depth_of_none_is_for_ever_or_an_error_for_the_planner_too():
    assert Planner(Workshop(), advice="G !sand", depth=None).decide("bare").verdict.depth is None
    with pytest.raises(InputError, match="depth=None needs the whole model"):
        Planner(Workshop(), advice="G !sand", depth=None, states=2).decide("bare")
    assert Planner(Workshop(), advice="G !sand", states=2).decide("bare").verdict.depth == 3


class Idler:
    """Waiting pays, and the goal is two steps away."""

    start, max_steps = 0, 4

    def actions(self, state):
        return ["go", "wait"] if state < 2 else []

    def transitions(self, state, action):
        return [(1, state + 1, 0) if action == "go" else (1, state, 1)]

    def labels(self, state):
        return {"goal"} if state == 2 else set()


@pytest.mark.parametrize("source", [Idler(), load(Idler())], ids=["an object", "loaded"])
def test_the_planner_counts_a_models_own_limit(source):
    planner, states = Planner(source, advice="F goal"), [0]
    for _ in range(Idler.max_steps):
        if states[-1] < 2:
            states.append(states[-1] + (planner.decide(states[-1], history=states).move == "go"))
    assert states[-1] == 2 and len(states) == 5


def test_a_shield_that_is_not_told_the_steps_left_says_so_if_they_matter():
    with pytest.warns(Notice, match="give `steps_left`"):
        Shield(Idler(), "F goal").verdict(0, 0)
    with warnings.catch_warnings(action="error"):
        Shield(Idler(), "G (goal -> last)").verdict(0, 0, steps_left=2)
        Shield("lake", "G !hole").verdict((1, 1), 0)


def test_the_planner_says_that_the_start_breaks_the_advice():
    assert "already breaks the advice" in Planner(Workshop(), advice="G !bare").decide("bare").notices[0]


def test_an_episode_that_is_given_up_and_would_never_do_what_is_due_is_broken(run, tmp_path):
    (tmp_path / "m.nm").write_text(
        "mdp module m s : [0..1]; [go] s=0 -> (s'=1); [wait] s=0 -> true; endmodule" + IDLING
    )
    found = json.loads(run("plan", "m.nm", "--property", ALL_REWARDS, "--advice", "F s=1", "--episodes", "1", "--json"))
    assert (found["cut_short"], found["advice_broken"]) == (1, 1)


def test_waiting_that_fails_the_advice_is_not_passed_off_as_keeping_it(run):
    pytest.importorskip("gymnasium")
    run("plan", "gym:FrozenLake-v1", "--advice", "!hole U goal", "--episodes", "1")
    assert "only waiting, which never does what the advice asks (--fallback all would try)" in run.said


def test_a_bad_depth_is_told_what_it_may_be():
    with pytest.raises(
        InputError, match=r'^depth: should be a whole number from 1 on, or in Python None or "auto", not 0'
    ):
        Shield("lake", "G !hole", depth=0)
