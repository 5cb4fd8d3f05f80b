"""Advice on a model from the command line: what is kept, what is reported, and what a PRISM model's atoms can be."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pacadvice import FormulaError, InputError, Planner
from pacadvice.planning.config import PlannerConfig
from pacadvice.solver.conditions import find_conditions
from pacadvice.worlds.prism.load import load
from pacadvice.worlds.spec import ModelSpec
from tests.planning.test_auto import Table
from tests.worlds.test_answers import CASES

ALL_REWARDS = "--property", "Rmax=? [C]"
WET = str(CASES / "wet_then_socket.nm"), *ALL_REWARDS, "--advice", "G (wet -> WX !socket)"
BUDGETS = pytest.mark.parametrize("budget", [(), ("--states", "1")], ids=["solved", "compiled"])

TANK = """mdp const int N = 4; const int W = 2; formula empty = fuel = 0; formula spare = fuel - 1;
module m
    fuel : [0..N] init N; resting : bool;
    [work] fuel > 0 -> (fuel'=fuel-1) & (resting'=false);
    [rest] fuel > 0 -> (resting'=true);
endmodule
label "dry" = empty; rewards [work] true : 1; endrewards"""

BRIDGE = """mdp module m s : [0..2];
    [cross] s = 0 -> 0.9 : (s'=1) + 0.1 : (s'=2);
    [%s] s = 0 -> %s;
endmodule label "home" = s = 1; label "river" = s = 2;"""


@pytest.fixture
def plan(run):
    def plan(*arguments, text=None):
        if text:
            Path("m.nm").write_text(text)
            arguments = str(Path("m.nm").resolve()), *arguments
        plan.printed = run("plan", *arguments, "--episodes", "40")
        return json.loads(run("plan", *arguments, "--episodes", "40", "--json"))

    return plan


@BUDGETS
def test_what_a_step_makes_due_stays_due(plan, budget):
    found = plan(*WET, *budget)
    assert (found["mean"], found["advice_broken"]) == (9, 0)
    assert "The advice was broken in 0 of 40 episodes (0 %)." in plan.printed


def test_the_optimum_that_keeps_the_advice_stands_beside_the_free_one(plan):
    found = plan(*WET)
    assert (found["optimum"], found["advised_optimum"], found["advice_keeping"]) == (10, 9, "kept")
    assert "Optimum: 10\nOptimum that keeps the advice: 9\n" in plan.printed


def test_a_solved_model_is_shielded_for_ever_unless_a_depth_is_asked_for(plan):
    slide = str(CASES / "slide.nm"), "--const", "L=5", *ALL_REWARDS, "--advice", "G !pit"
    figures = ["mean", "advice_broken", "advised_optimum"]
    assert [plan(*slide)[name] for name in figures] == [1, 0, 1]
    assert [plan(*slide, "--depth", "4")[name] for name in figures] == [10, 1, 1]
    assert "The advice was broken in 40 of 40 episodes (100 %)." in plan.printed
    assert plan(*slide, "--depth", "5")["mean"] == 1
    assert [plan(*slide, "--max-steps", "4")[name] for name in figures] == [10, 0, 10]  # it ends before the pit


@pytest.mark.parametrize("budget", [(), ("--terminal-reward", "0")], ids=["solved", "compiled"])
@pytest.mark.parametrize(("options", "mean"), [((), 1), (("--risk", "0.09"), 1), (("--risk", "0.1"), 10)])
def test_forced_transitions_belong_to_the_choice_before_them(plan, budget, options, mean):
    found = plan(str(CASES / "chute.nm"), "--selection-advice", "G !pit", "--depth", "1", *budget, *options)
    assert (found["mean"], found["advice_broken"]) == (mean, found["labels"]["pit"])
    assert bool(found["advice_broken"]) == (mean == 10)


def test_where_the_advice_cannot_be_kept_or_only_by_never_finishing_it_says_which(plan):
    asked = "--property", "Pmax=? [F 'home']", "--advice", "G !river"
    found = plan(*asked, text=BRIDGE % ("wait", "true"))
    assert (found["advice_keeping"], found["advised_optimum"]) == ("only_by_never_finishing", 0)
    assert "0, as it can be kept only by waiting" in plan.printed
    assert found["advice_broken"] == found["labels"]["river"] == 0 and found["least_risk"] == pytest.approx(0.1)
    found = plan(*asked, "--max-steps", "9", text=BRIDGE % ("jump", "(s'=2)"))
    assert (found["advice_keeping"], found["advised_optimum"], found["advised_bounds"]) == ("impossible", None, None)
    assert "none, as no way of playing is sure to keep it" in plan.printed


def test_without_advice_nothing_is_said_of_it(plan):
    found = plan(str(CASES / "chute.nm"))
    assert (found["advice_broken"], found["advice_keeping"]) == (None, None) and "advice" not in plan.printed


def test_a_play_that_could_finish_safely_is_not_lured_to_where_it_could_only_wait():
    table = {
        "start": {"home": [(1, "home", 1)], "island": [(1, "island", 0)]},
        "island": {"wait": [(1, "island", 0)], "swim": [(0.9, "home", 100), (0.1, "sea", 0)]},
    }
    planner = Planner(Table(table, {"sea"}), advice="G !bad", terminal_reward="auto")
    assert planner.decide("start").move == "home"
    assert planner.decide("island", history=["start", "island"]).move == "wait"
    assert "only by waiting" in planner.decide("island").notices[0] and not planner.decide("start").notices


def test_an_episode_that_earns_nothing_more_goes_on_while_it_can_still_break_the_advice(plan):
    text = """mdp module m s : [0..11]; [on] s < 11 -> (s'=s+1); [loop] s = 11 -> (s'=10); endmodule
    rewards true : 0; endrewards"""
    assert plan(*ALL_REWARDS, "--advice", "G !(s=9)", text=text)["advice_broken"] == 1
    assert plan(*ALL_REWARDS, "--advice", "G (s=9 -> F s=0)", text=text)["advice_broken"] == 1
    assert plan(*ALL_REWARDS, "--advice", "G (s=10 -> X s=11)", text=text)["advice_broken"] == 0


@BUDGETS
@pytest.mark.parametrize(
    ("advice", "earned"),
    [
        ("G !dry", 3),
        ("G !'dry'", 3),
        ("G !empty", 3),
        ("G !(fuel=0)", 3),
        ("G fuel>=N-W", 2),
        ("G (min(spare, 9) * 2 > 2 | false)", 1),
        ("G (resting ? true : (fuel+1)>W)", 2),
        ("G (fuel<N -> F<=1 resting)  & G (fuel=2 -> WX fuel!=1)", 2),
        ('G ("init" | fuel=N)', 0),
    ],
)
def test_advice_can_use_what_a_property_can(plan, budget, advice, earned):
    found = plan("--advice", advice, "--max-steps", "12", *budget, text=TANK)
    assert (found["mean"], found["advice_broken"]) == (earned, 0)


@pytest.mark.parametrize(
    ("advice", "cause", "column"),
    [
        ("G !dyr", "did you mean dry", 3),
        ("G !emtpy", "did you mean empty", 3),
        ("G (dry | 1 + feul > 2)", "did you mean fuel", 13),
        ("G !fuel", "expected", 3),
        ("G (resting = 2)", "expected", 13),
        ("G !'wet'", "unknown label", 3),
        ("G !(fuel=)", "unexpected '='", 8),
    ],
)
def test_a_mistake_in_a_condition_is_pointed_at(tmp_path, advice, cause, column):
    (tmp_path / "m.nm").write_text(TANK)
    with pytest.raises(FormulaError, match=cause) as raised:
        load(ModelSpec(str(tmp_path / "m.nm"))).new_engine(PlannerConfig(selection_advice=advice))
    assert (raised.value.text, raised.value.column) == (advice, column)


sums = st.recursive(
    st.sampled_from(["x", "N", "W", "fuel", "2", "0.5", "1e-3"]),
    lambda inner: st.builds(
        str.format, st.sampled_from(["{}+{}", "{} - {}", "({})*{}", "min({}, {})", "-{}/{}"]), inner, inner
    ),
    max_leaves=4,
)
comparisons = st.builds("{}{}{}".format, sums, st.sampled_from(["=", " != ", "<", "<=", " > ", ">="]), sums)
frames = st.sampled_from(
    ["G {} -> F<=3 {}", "!({}) U<2 ({})", "G({}<=>X[2] {})", "[] ({} => <> {})", "{} R>=1 {}", "a W ({})|{}"]
)


@given(frames, comparisons, comparisons)
def test_comparisons_are_told_from_bounds_and_arrows(frame, first, second):
    assert list(find_conditions(frame.format(first, second)).values()) == [first, second]


@pytest.mark.parametrize("options", [{"risk": 1.5}, {"risk": "low"}, {"fallback": "best"}, {"depth": "deep"}])
def test_a_bad_option_of_the_shield_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Planner(Table({}), **options)


@pytest.mark.parametrize("history", [[], ["a"], 3, [["unhashable"], "b"]])
def test_a_history_must_end_with_the_state(history):
    with pytest.raises(InputError, match=r"history|hashable"):
        Planner(Table({"b": {"on": [(1, "c", 0)]}})).decide("b", history=history)


@pytest.mark.parametrize("config", [{}, {"depth": 3}, {"depth": 5}, {"fallback": "longest", "risk": 0.1}])
def test_settings_come_back_from_a_file_as_they_were(config):
    assert PlannerConfig(**json.loads(json.dumps(PlannerConfig(**config).stored()))) == PlannerConfig(**config)


class Scatter:
    """After the one choice, chance spreads for ever and the player has no say."""

    def actions(self, state):
        return ["go", "fall"] if state == 1 else ["on"]

    def transitions(self, state, action):
        return [(1, -1, 0)] if action == "fall" else [(0.5, 2 * abs(state), 0), (0.5, 2 * abs(state) + 1, 0)]

    def labels(self, state):
        return {"pit"} if state == -1 else set()


def test_where_the_shield_cannot_follow_a_step_to_its_end_it_says_so(monkeypatch):
    monkeypatch.setattr("pacadvice.planning.choices._ROOT_WORK", 500)
    decision = Planner(Scatter(), advice="G !pit", iterations=4).decide(1)
    assert (decision.verdict.allowed, decision.verdict.enforceable, decision.verdict.depth) == (("go",), False, 0)
    assert any("too many outcomes for the shield" in notice for notice in decision.notices)


def test_a_model_that_fits_only_without_its_advice_is_searched_and_says_so(plan, monkeypatch):
    monkeypatch.setattr("pacadvice.planning.exact.cache._FEW_PAIRS", 1)
    monkeypatch.setattr("pacadvice.planning.exact.cache._PAIRS_PER_STATE", 1)
    found = plan(*WET, "--states", "4")
    assert (found["mean"], found["optimum"], found["advice_keeping"]) == (9, 10, None)
    assert "too large to solve, so it is searched" in found["notices"][-1]
