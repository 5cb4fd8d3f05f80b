"""Each of a Planner's settings has its effect, and each odd answer of a model is read or refused as documented."""

import enum
import math
from types import SimpleNamespace

import numpy as np
import pytest

from pacadvice import InputError, Planner
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.engine import Evaluator, PlannerEngine
from pacadvice.planning.problem import ModelContext, PlanningProblem


def table(ways):
    """`ways` has the outcomes of each action in each state. A state is its own label."""
    return SimpleNamespace(
        actions=lambda state: list(ways.get(state, ())),
        transitions=lambda state, action: ways[state][action],
        labels=lambda state: {state},
    )


LOOP = table({"on": {"stay": [(1, "on", 1)]}})
FORK = table({"start": {"a": [(1, "mud", 3)], "b": [(1, "pit", 9)], "c": [(1, "home", 1)]}})


def test_the_defaults_are_those_of_the_manual():
    decision = Planner(LOOP, advice="G on").decide("on")
    assert (decision.values, decision.iterations, decision.verdict.depth) == ({"stay": 10}, 100, None)
    assert (decision.trace.iterations[0].simulation.accepted, decision.notices) == (10, ())
    assert decision == Planner(LOOP, advice="G on").decide("on", 0)


def test_the_two_kinds_of_advice_can_differ():
    decision = Planner(FORK, selection_advice="G !pit", simulation_advice="G !mud").decide("start")
    assert (decision.verdict.pruned, decision.move, decision.formula) == (("b",), "c", "G !mud")


@pytest.mark.parametrize("kind", ["selection_advice", "simulation_advice"])
def test_only_advice_needs_labels(kind):
    unlabelled = SimpleNamespace(actions=FORK.actions, transitions=FORK.transitions)
    assert Planner(unlabelled).decide("start").move == "b"
    with pytest.raises(InputError, match="no method `labels`"):
        Planner(unlabelled, **{kind: "G !pit"})


def test_exploration_is_the_range_of_the_returns_and_a_failure_lies_two_ranges_below_them():
    ways = {
        "start": {"high": [(1, "ledge", 4)], "low": [(1, "ditch", 1)], "end": [(1, "pit", 3)]},
        "ledge": {"on": [(1, "ledge", 4)]},
        "ditch": {"on": [(1, "ditch", 1)]},
    }
    options = {"horizon": 2, "discount": 0.5, "terminal_reward": 4, "simulation_advice": "G !pit"}
    decision = Planner(table(ways), **options).decide("start")
    assert decision.trace.exploration == 7 - 2.5
    assert decision.values == {"high": 4 + 2 + 1, "low": 1 + 0.5 + 1, "end": 2.5 - 2 * 4.5}


@pytest.mark.parametrize("terminal_reward", [0, "auto"])
def test_a_given_exploration_is_used(terminal_reward):
    assert Planner(FORK, exploration=7, terminal_reward=terminal_reward).decide("start").trace.exploration == 7


def test_equal_moves_are_chosen_by_the_seed_where_the_model_is_too_large_to_solve():
    endless = SimpleNamespace(
        actions=lambda _: ["a", "b", "worse"], sample=lambda _, move, rng: (rng.random(), -float(move == "worse"))
    )
    planner = Planner(endless, terminal_reward="auto", states=2, horizon=1, iterations=3, rollouts=1)
    assert {planner.decide(0, seed, steps_left=1).move for seed in range(12)} == {"a", "b"}


@pytest.mark.parametrize(("chance", "told"), [(0.005, True), (0.05, False)])
def test_advice_that_rollouts_almost_never_meet_gets_a_notice(chance, told):
    ways = {"start": {"go": [(1, "edge", 0)]}, "edge": {"jump": [(chance, "home", 1), (1 - chance, "pit", 0)]}}
    decision = Planner(table(ways), simulation_advice="G !pit", iterations=1, rollouts=300).decide("start")
    assert decision.accepted and any("almost never" in notice for notice in decision.notices) == told


def test_a_reward_of_minus_infinity_rules_a_move_out():
    ways = {"start": {"fatal": [(1, "end", -math.inf)], "fine": [(1, "end", -5)]}}
    assert Planner(table(ways)).decide("start").values == {"fatal": -math.inf, "fine": -5}
    del ways["start"]["fine"]
    assert Planner(table(ways)).decide("start").move == "fatal"


@pytest.mark.parametrize(
    ("returned", "legal"),
    [({"b": 0, "a": 0}.keys(), ("b", "a")), ({10, 9}, (9, 10)), (np.array([[0, 1], [1, 0]]), ((0, 1), (1, 0)))],
)
def test_actions_keep_their_order_unless_they_have_none(returned, legal):
    mdp = SimpleNamespace(actions=lambda state: () if state else returned, transitions=lambda *_: [(1, 1, 0)])
    assert Planner(mdp).decide(0).verdict.legal == legal


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ({"transitions": lambda *_: []}, "not a distribution"),
        ({"transitions": lambda *_: [(1.5, 1, 0), (-0.5, 2, 0)]}, "not a distribution"),
        ({"transitions": lambda *_: [(0.5, 1, 0), (0.499, 2, 0)]}, "not a distribution"),
        ({"transitions": lambda *_: [{"odds": 1, "to": 1, "reward": 0}]}, "has the outcome"),
        ({"sample": lambda *_: (1, 0, True)}, r"return \(next state, reward\)"),
        ({"sample": lambda *_: (1, 0), "actions": lambda _: np.array([True, False])}, "mask"),
        ({}, "no method `transitions`"),
    ],
)
def test_an_answer_that_cannot_be_meant_is_refused(methods, message):
    with pytest.raises(InputError, match=message):
        Planner(SimpleNamespace(**{"actions": lambda state: [] if state else ["go"]} | methods)).decide(0)


def test_with_a_given_failure_reward_an_end_that_breaks_the_advice_keeps_its_own_reward():
    assert Planner(FORK, simulation_advice="G !pit", failure_reward=-50).decide("start").values["b"] == 9


@pytest.mark.parametrize(("risks", "allowed"), [((0.25, 0.5), ("a",)), ((0.5, 0), ("b",)), ((0.5, 0.5), ("a", "b"))])
def test_the_fallback_allows_the_likeliest_moves_and_says_whether_they_are_sure(risks, allowed):
    ways = {move: [(risk, "pit", 0), (1 - risk, "home", 0)] for move, risk in zip("ab", risks, strict=True)}
    verdict = Planner(table({"start": ways}), advice="G !pit").decide("start").verdict
    assert (verdict.allowed, verdict.enforceable) == (allowed, 0 in risks)
    assert verdict.enforceable or [odds.chance for odds in verdict.survival.values()] == [1 - risk for risk in risks]


def test_a_rare_reward_counts_in_the_range_of_the_returns():
    lottery = table({"start": {"bet": [(1 - 1e-6, "poor", 2), (1e-6, "rich", 502)], "pass": [(1, "poor", 0)]}})
    assert Planner(lottery).decide("start").trace.exploration == 500
    assert Planner(table({"start": {"pass": [(1, "poor", 0)]}})).decide("start").trace.exploration == 1


def test_known_odds_are_preferred_to_samples_and_a_state_stays_as_it_was_given():
    mdp = table({"start": {"go": [(1, 2.0, 1)]}})
    mdp.sample = lambda *_: ("elsewhere", 0)
    assert repr(Planner(mdp).decide("start").trace.nodes[1].state) == "2.0"
    with pytest.raises(InputError, match="a state must be hashable"):
        Planner(mdp).decide(["start"])


def test_an_explanation_follows_a_move_until_the_process_ends_without_its_goal():
    ways = {
        "start": {"sure": [(1, "road", 0)], "risky": [(0.5, "home", 0), (0.5, "bridge", 0)]},
        "road": {"on": [(1, "home", 0)]},
        "bridge": {"on": [(0.5, "home", 0), (0.5, "river", 0)]},
    }
    engine = PlannerEngine(
        Evaluator(
            PlanningProblem.over_labels(
                table(ways), PlannerConfig(selection_advice="F home", depth=3, terminal_reward=0), None
            )
        )
    )
    sure, risky = (engine.explain(ModelContext("start"), move) for move in ways["start"])
    assert (sure.safe, sure.steps, risky.safe, risky.steps) == (True, 3, False, 1)
    (river,) = risky.line.replies  # the bridge offers no choice, so crossing it belongs to the same step
    assert (river.state, river.broken, river.answers) == ("river", True, ())


def test_a_combination_of_flags_is_a_set_of_labels():
    ground = enum.Flag("Ground", ["wet", "steep"])
    mdp = table({"start": {"a": [(1, "cliff", 1)], "b": [(1, "hill", 0)]}})
    mdp.labels = lambda state: ground.wet | ground.steep if state == "cliff" else ground.steep
    assert Planner(mdp, advice="G !wet").decide("start").verdict.pruned == ("a",)
