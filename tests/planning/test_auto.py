"""terminal_reward="auto", the shield by odds, discounts and sampled models, against brute force and exact odds."""

import itertools
import math
from random import Random

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pacadvice import InputError, Planner
from pacadvice.planning.exact.region import explore
from pacadvice.worlds.lake import generated
from pacadvice.worlds.model import load_world
from pacadvice.worlds.spec import ModelSpec


class Table:
    def __init__(self, table, bad=()):
        self.table, self.bad = table, bad

    def actions(self, state):
        return list(self.table.get(state, {}))

    def transitions(self, state, action):
        return self.table[state][action]

    def labels(self, state):
        return {"bad"} if state in self.bad else set()


def random_table(seed, rewards):
    """States 0 to 3 have moves, and 4 and 5 are ends."""
    rng = Random(seed)

    def outcomes():
        weights = [rng.randint(1, 4) for _ in range(rng.randint(1, 3))]
        return [(weight / sum(weights), rng.randrange(6), rng.choice(rewards)) for weight in weights]

    return {state: {action: outcomes() for action in "ab"} for state in range(4)}


def follow(table, policy, discount, steps=1 << 14):
    """The expected return of each state over very many steps."""
    states = sorted({*table, *(to for moves in table.values() for rows in moves.values() for _, to, _ in rows)})
    step = np.zeros((len(states) + 1,) * 2)
    step[-1, -1] = 1
    for state, action in policy.items():
        for odds, to, reward in table[state][action]:
            step[states.index(state), states.index(to)] += discount * odds
            step[states.index(state), -1] += odds * reward
    return dict(zip(states, np.linalg.matrix_power(step, steps)[:, -1], strict=False))


def best_of_all_policies(table, discount):
    policies = (dict(zip(table, picks, strict=True)) for picks in itertools.product(*table.values()))
    return max(follow(table, policy, discount)[0] for policy in policies)


def policy_of(planner, table):
    return {state: planner.decide(state).move for state in table}


@given(st.integers(0, 10**6), st.sampled_from([0.5, 0.9]))
def test_discounted_values_and_moves_are_the_best_of_all_policies(seed, discount):
    table = random_table(seed, [-3, 0, 0, 2])
    planner = Planner(Table(table), terminal_reward="auto", discount=discount)
    decision, best = planner.decide(0), best_of_all_policies(table, discount)
    assert decision.values[decision.move] == pytest.approx(best, abs=1e-6)
    assert follow(table, policy_of(planner, table), discount)[0] == pytest.approx(best, abs=1e-6)
    assert decision.trace.after().edge(0, decision.move).mean == pytest.approx(best, abs=1e-6)


@given(st.integers(0, 10**6), st.sampled_from([0, -1]))
def test_without_a_discount_it_gets_there_and_does_not_wait_on_an_equal_value(seed, toll):
    rng, table = Random(seed), random_table(seed, [0])
    for state, moves in table.items():
        for action, rows in moves.items():
            cost = toll * rng.randint(0, 1)
            moves[action] = [(odds, to, 5.0 * (to == 4) + cost) for odds, to, _ in rows]
        table[state] = {"wait": [(1.0, state, 0.0)], **moves}
    planner = Planner(Table(table), terminal_reward="auto")
    assert follow(table, policy_of(planner, table), 1)[0] == pytest.approx(best_of_all_policies(table, 1), abs=1e-6)


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_with_few_steps_left_the_values_are_those_of_expectimax(seed, steps):
    table = random_table(seed, [-3, 0, 2])

    def worth(state, action, left):
        return sum(
            odds * (reward + max((worth(to, a, left - 1) for a in table.get(to, ()) if left > 1), default=0))
            for odds, to, reward in table[state][action]
        )

    decision = Planner(Table(table), terminal_reward="auto").decide(0, steps_left=steps)
    assert decision.values == pytest.approx({action: worth(0, action, steps) for action in "ab"})


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 3), st.sampled_from([0.0, "auto"]))
def test_the_odds_of_keeping_the_advice_are_exact_in_the_tree_and_in_the_table(seed, depth, terminal_reward):
    table, bad = random_table(seed, [0]), {3, 5}

    def kept(state, action, left):
        return sum(
            odds * max((kept(to, a, left - 1) for a in table.get(to, ()) if left > 1), default=1)
            for odds, to, _ in table[state][action]
            if to not in bad
        )

    options = {"risk": 1e-12, "depth": depth, "iterations": 4, "rollouts": 1, "terminal_reward": terminal_reward}
    decision = Planner(Table(table, bad), advice="G !bad", **options).decide(0)
    odds = {action: kept(0, action, depth) for action in "ab"}
    assert {action: found.chance for action, found in decision.verdict.survival.items()} == pytest.approx(odds)
    assert set(decision.verdict.allowed) == {a for a in odds if odds[a] >= max(odds.values()) - 1e-9}


def test_the_advice_binds_a_solved_model_even_if_it_must_then_wait():
    short = {"short": [(0.9, "home", 10), (0.1, "fallen", 0)]}
    with_a_way = Table({"start": {**short, "long": [(1.0, "home", 5)]}}, {"fallen"})
    assert Planner(with_a_way, advice="G !bad", terminal_reward="auto").decide("start").move == "long"
    stuck = Table({"start": {**short, "wait": [(1.0, "start", 0)]}}, {"fallen"})
    decision = Planner(stuck, advice="G !bad", terminal_reward="auto").decide("start")
    assert (decision.move, decision.verdict.enforceable) == ("wait", True)
    assert decision.notices[0].endswith("the least `risk` that opens a way is 0.1")
    stuck.table |= {end: {"stay": [(1.0, end, 0)]} for end in ("home", "fallen")}
    assert Planner(stuck, advice="G !bad", terminal_reward="auto").decide("start").notices == decision.notices
    assert Planner(stuck, advice="G !bad", terminal_reward="auto", risk=0.1).decide("start").move == "short"


@pytest.mark.parametrize(
    ("name", "advice", "least"),
    [
        ("FrozenLake-v1", None, 0.744 - 0.03),
        ("FrozenLake8x8-v1", "G !hole", 0.913 - 0.03),
        ("FrozenLake8x8-v1", None, 0.913 - 0.03),
    ],
)
def test_the_frozen_lakes_are_won_nearly_as_often_as_can_be_without_knowing_their_limit(name, advice, least):
    world, env = load_world(ModelSpec(f"gym:{name}")), gymnasium.make(name)
    planner, names = Planner(world.mdp, advice=advice, terminal_reward="auto"), ["west", "south", "east", "north"]
    table = env.unwrapped.P
    moves = {state: names.index(planner.decide(state).move) for state in table if not world.mdp.labels(state)}
    value = dict.fromkeys(table, 0.0)
    for _ in range(env.spec.max_episode_steps):
        value |= {s: sum(p * (r + value[to]) for p, to, r, _ in table[s][move]) for s, move in moves.items()}
    assert value[0] >= least


def test_the_label_says_what_the_values_rest_on_and_the_budget_is_kept():
    lake = generated(3)
    assert "solved outright" in Planner(lake, terminal_reward="auto").decide(lake.start).valued_by
    small = Planner(lake, terminal_reward="auto", states=4, iterations=10).decide(lake.start)
    assert small.valued_by.startswith("searched") and "guidance" in small.valued_by
    assert len(explore(lake.choices, lake.start, 20)) <= 20


class Road:
    """Endless. The left fork ends in a fall 30 steps on, past what a small budget holds."""

    def actions(self, state):
        return ["left", "right"] if state == "fork" else [] if state == ("left", 30) else ["on"]

    def transitions(self, state, action):
        after = (action, 0) if state == "fork" else (state[0], state[1] + 1)
        return [(1.0, after, -1.0 * (after == ("left", 30)))]


def test_a_model_without_end_is_solved_nearby_and_scouted_beyond():
    decisions = [Planner(Road(), terminal_reward="auto", states=30).decide("fork", seed) for seed in range(6)]
    assert {decision.move for decision in decisions} == {"right"}
    assert "nearest 30 states" in decisions[0].valued_by


def test_returns_without_bound_fall_back_on_a_discount_and_say_so():
    decision = Planner(Table({0: {"a": [(1, 0, 1)], "b": [(1, 0, 2)]}}), terminal_reward="auto").decide(0)
    assert (decision.move, decision.values["b"]) == ("b", pytest.approx(200))
    assert "discount of 0.99" in decision.notices[0]


def test_a_trap_that_costs_for_ever_is_avoided():
    table = {0: {"trap": [(0.01, 1, 0), (0.99, 2, 0)], "long": [(1, 2, -50)]}, 1: {"on": [(1, 1, -1)]}}
    decision = Planner(Table(table), terminal_reward="auto").decide(0)
    assert decision.values == {"trap": -math.inf, "long": -50}


@pytest.mark.parametrize(("discount", "move", "value"), [(1, "later", 3), (0.5, "now", 1)])
def test_rollouts_are_discounted(discount, move, value):
    table = {0: {"now": [(1, 9, 1)], "later": [(1, 1, 0)]}, 1: {"on": [(1, 2, 0)]}, 2: {"on": [(1, 9, 3)]}}
    decision = Planner(Table(table), discount=discount).decide(0)
    assert (decision.move, decision.values[move], decision.values["later"]) == (move, value, 3 * discount**2)


class Simulator:
    def __init__(self, noise=0.0):
        self.noise = noise

    def actions(self, state):
        return ["short", "long"] if state == "start" else []

    def sample(self, state, action, rng):
        if action == "short" and rng.random() < 0.2:
            return "fallen", 0
        return ("home", self.noise * rng.random()), 10 if action == "short" else 5

    def labels(self, state):
        return {"fallen"} if state == "fallen" else set()


@pytest.mark.parametrize("terminal_reward", [0.0, "auto"])
@pytest.mark.parametrize("noise", [0.0, 1.0])
def test_a_model_that_can_only_be_sampled(terminal_reward, noise):
    assert Planner(Simulator(noise), terminal_reward=terminal_reward).decide("start").move == "short"
    planner = Planner(Simulator(noise), advice="G !fallen", terminal_reward=terminal_reward)
    decision = planner.decide("start", 3)
    assert (decision.move, decision.verdict.backend) == ("long", "sampled")
    assert not decision.verdict.enforceable
    careful = Planner(Simulator(noise), advice="G !fallen", terminal_reward=terminal_reward, risk=0.01)
    assert careful.decide("start").verdict.survival["short"].chance == pytest.approx(0.8, abs=0.08)
    assert planner.decide("start", 3) == decision


@pytest.mark.parametrize("options", [{"discount": 0}, {"discount": 1.5}, {"states": 0}, {"terminal_reward": "Auto"}])
def test_bad_arguments_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Planner(Simulator(), **options)


def test_a_notebook_shows_a_table_and_a_tree_in_which_text_stays_text():
    html = Planner(Table({0: {"<b>": [(1, "<i>", 1)], "b": [(1, 1, 0)]}})).decide(0)._repr_html_()
    assert "<table>" in html and "<details" in html
    assert "▶ &lt;b&gt;" in html and "<i>" not in html


class LuckyShortcut:
    """After `on` comes a choice between a safe 1 and a 10 that risks the pit."""

    def actions(self, state):
        return {"start": ["on"], "fork": ["safe", "risky"]}.get(state, [])

    def transitions(self, state, action):
        risky = [(0.9, "home", 10), (0.1, "pit", 0)]
        return {"on": [(1.0, "fork", 0)], "safe": [(1.0, "home", 1)], "risky": risky}[action]

    def labels(self, state):
        return {state}


def test_a_solved_value_never_counts_on_a_move_that_the_advice_forbids():
    planner = Planner(LuckyShortcut(), advice="G !pit", terminal_reward="auto", iterations=1)
    assert planner.decide("start").values == {"on": pytest.approx(1)}
