"""`solve` and `plan --export`: the values, and the files as Storm and a CSV reader see them."""

import json
import math
import re
from collections import namedtuple
from functools import cache
from pathlib import Path
from random import Random

import pytest

from pacadvice import InputError, Shield, load, solve
from pacadvice.files.errors import Notice
from tests.conformance.brute_force import best_that_keeps
from tests.conformance.models import RandomModel, random_advice
from tests.library.models import BRIDGE, RING, Cliff, Coin, rows_of, written


@pytest.fixture
def bridge(tmp_path):
    return load(written(tmp_path, "bridge.nm", BRIDGE), const={"N": 3})


def storm_value(path, asked):
    stormpy = pytest.importorskip("stormpy")
    chain = stormpy.build_model_from_drn(str(path))
    (initial,) = chain.initial_states
    return stormpy.model_checking(chain, stormpy.parse_properties(asked)[0])[initial]


def test_the_value_with_and_without_advice(bridge):
    asked = 'Pmax=? [ F<=8 "over" ]'
    free, advised = solve(bridge, asked), solve(bridge, asked, advice="G !wet")
    assert advised.value == pytest.approx(5 / 16) and advised.advice_keeping == "kept"  # three heads in four throws
    assert free.bounds[0] <= free.value <= free.bounds[1] < free.bounds[0] + 1e-9 and free.advice_keeping is None
    assert (free.action(bridge.start()), free.action(bridge.start(), step=2)) == ("walk", "run")
    assert advised.action(bridge.start(), step=2) == "walk" and free.action(bridge.start(), step=8) is None


def test_the_actions_earn_the_best_value_that_keeps_the_advice():
    kept = 0
    for seed in range(40):
        model, advice = RandomModel(seed, loops=False), random_advice(Random(seed))
        past = (model.marks[0],)
        solution, best = solve(model, advice=str(advice)), best_that_keeps(model, advice, 0, past)
        assert solution.value == (None if best is None else pytest.approx(float(best)))
        if best is not None:
            shield = Shield(model, str(advice))

            def earned(state, memory, model=model, solution=solution, shield=shield):
                rows = model.table[state].get(solution.action(state, memory), [])
                assert not any(shield.violates(memory, state, to) for _, to, _ in rows)
                return sum(p * (gain + earned(to, shield.advance(memory, state, to))) for p, to, gain in rows)

            assert earned(0, shield.start(0)) == pytest.approx(solution.value)
            kept += 1
    assert kept > 5


@pytest.mark.parametrize(
    ("asked", "advice", "of_the_chain"),
    [
        ('Pmax=? [ F<=8 "over" ]', None, 'P=? [ F<=8 "over" ]'),
        ('Pmax=? [ F<=8 "over" ]', "G (fast -> WX WX !fast)", 'P=? [ F "target" ]'),
        ("Pmax=? [ F[4,5] x=1 ]", None, 'P=? [ F "target" ]'),
        ('Pmin=? [ G !"wet" ]', None, 'P=? [ G !"wet" ]'),
        ('R{"effort"}min=? [ F "over"|"wet" ]', None, 'R{"effort"}=? [ F "over"|"wet" ]'),
        ('R{"moves"}min=? [ F "over" ]', "G !wet", 'R{"moves"}=? [ F "end" ]'),
        ('Tmin=? [ F "over" ]', None, 'T=? [ F "over" ]'),
    ],
)
def test_storm_finds_our_value_in_the_chain(bridge, tmp_path, asked, advice, of_the_chain):
    solution = solve(bridge, asked, advice=advice)
    solution.save(tmp_path / "chain.drn")
    assert storm_value(tmp_path / "chain.drn", of_the_chain) == pytest.approx(solution.value, rel=1e-6)
    assert solution.value not in (0, 1)


@pytest.mark.parametrize(
    ("source", "advice"), [("gym:Taxi-v4", None), ("lake", "G !hole"), ("ring.lay", "G !reversed")]
)
def test_storm_finds_the_return_of_other_kinds_of_model(source, advice, tmp_path, monkeypatch):
    pytest.importorskip("gymnasium")
    monkeypatch.chdir(written(tmp_path, "ring.lay", RING).parent)
    solution = solve(load(source, max_steps=40), advice=advice)
    solution.save("chain.drn")
    assert storm_value("chain.drn", "R=? [ C<=41 ]") == pytest.approx(solution.value, rel=1e-6)
    if source == "lake":
        assert storm_value("chain.drn", 'P=? [ F "hole" ]') == 0  # a label that no reachable state has


def test_storm_can_ask_for_every_label_and_reward(tmp_path):
    names = ["low-battery", "2nd", "at home", "at_home", "init", "end", "größe"]

    class Chain:
        start = 0

        def actions(self, state):
            return ["on"] if state < len(names) else []

        def transitions(self, state, action):
            return [(0.5, state + 1, 1), (0.5, len(names) + 1, 1)]

        def labels(self, state):
            return names[state - 1 : state] if state else []

    solve(Chain()).save(path := tmp_path / "chain.drn")
    spelt = dict(re.findall(r"// the label (.*) is (\w+) here", path.read_text(encoding="utf-8")))
    assert spelt.keys() == set(names) - {"at_home", "end"}
    for steps, name in enumerate(names, 1):
        assert storm_value(path, f'P=? [ F "{spelt.get(name, name)}" ]') == pytest.approx(0.5**steps)

    unnamed = written(tmp_path, "bridge.nm", BRIDGE.replace('"moves"', "").replace('"effort"', '"the effort"'))
    solution = solve(load(unnamed, const={"N": 2}), 'Rmin=? [ F "over" ]')
    solution.save(path)
    assert storm_value(path, 'R{"reward_1"}=? [ F "over" ]') == pytest.approx(solution.value)
    assert storm_value(path, 'R{"the_effort"}=? [ F "over" ]') > 0


def test_the_saved_table_alone_earns_the_value(tmp_path):
    model = load("lake", max_steps=25)
    solution = solve(model)
    solution.save(tmp_path / "policy.csv")
    table = {
        ((int(row["row"]), int(row["column"])), steps): row["action"]
        for row in rows_of(tmp_path / "policy.csv")
        for steps in range(int(row["min_steps_left"]), int(row["max_steps_left"]) + 1)
    }

    @cache
    def earned(cell, steps):
        rows = model.transitions(cell, table[cell, steps]) if steps and model.actions(cell) else []
        return sum(odds * (reward + earned(after, steps - 1)) for odds, after, reward in rows)

    assert earned(model.start(), 25) == pytest.approx(solution.value)
    assert all(solution.action(cell, step=25 - steps) == action for (cell, steps), action in table.items())


@pytest.mark.parametrize("suffix", [".csv", ".drn"])
def test_plan_exports_the_same_file(run, suffix):
    pytest.importorskip("gymnasium")
    options = "--advice", "G !hole", "--max-steps", "30", "--episodes", "1", "--json"
    found = json.loads(run("plan", "gym:FrozenLake8x8-v1", *options, "--export", f"planned{suffix}"))
    solution = solve(load("gym:FrozenLake8x8-v1", max_steps=30), advice="G !hole")
    solution.save(f"solved{suffix}")
    assert found["advised_optimum"] == solution.value
    assert Path(f"planned{suffix}").read_text() == Path(f"solved{suffix}").read_text()


def test_users_text_stays_text_and_a_variable_may_have_a_columns_name(tmp_path):
    class Sheet:
        start = namedtuple("Cell", "action")("=1+1")

        def actions(self, state):
            return ["@now"] if state == self.start else []

        def transitions(self, state, action):
            return [(1.0, state._replace(action="done"), 1.0)]

    solve(Sheet()).save(tmp_path / "policy.csv")
    assert rows_of(tmp_path / "policy.csv") == [{"format": "1", "variable action": "'=1+1", "action": "'@now"}]


def test_advice_is_kept_even_if_only_by_waiting():
    pytest.importorskip("gymnasium")
    with pytest.warns(Notice, match="only by waiting"):
        solution = solve("gym:FrozenLake-v1", advice="G !hole")
    assert (solution.value, solution.advice_keeping, solution.action(0, step=0)) == (0, "only_by_never_finishing", 3)


def test_advice_may_reach_past_a_searchs_horizon():
    assert solve(load("lake", max_steps=15), advice="F>=12 !hole").advice_keeping is not None


def test_what_is_not_known_or_infinite_is_said(bridge):
    with pytest.warns(Notice, match="no policy is sure"):
        impossible = solve(Cliff(), advice="G !home")
    assert (impossible.value, impossible.bounds, impossible.advice_keeping) == (None, None, "impossible")
    infinite = solve(bridge, 'Tmax=? [ F "over" ]')
    assert infinite.value == math.inf
    with pytest.raises(InputError, match="no policy"):
        infinite.action(bridge.start())


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: solve("small", states=50), "does not fit the budget of 50 states"),
        (lambda: solve(Coin()), "only be sampled"),
        (lambda: solve("lake", "Pmax=? [ F 'gaol' ]"), "did you mean goal"),
        (lambda: solve("lake", discount=2), "discount"),
        (lambda: solve(Cliff()).save("policy.json"), "FILE.csv"),
        (lambda: solve(Cliff()).action("start", step=-1), "step"),
        (lambda: solve(Cliff()).action("start", 5), "no memory"),
    ],
)
def test_mistakes(mistake, cause):
    with pytest.raises(InputError, match=cause):
        mistake()


def test_an_export_that_cannot_be_made_stops_plan_before_any_episode(run):
    assert "does not fit" in run("plan", "small", "--states", "50", "--export", "policy.csv", status=2)
    assert "no one policy" in run("plan", "lakes", "--export", "policy.csv", status=2)
    assert not Path("policy.csv").exists()
