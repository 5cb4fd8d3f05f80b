"""`plan`, and models in the window."""

import json
from random import Random

import pytest
from PIL import Image

from pacadvice.drawing.board.layers import best_cells
from pacadvice.planning.config import PlannerConfig
from pacadvice.solver.automaton import START
from pacadvice.views.board import Overlay
from pacadvice.views.setup import model_setup
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.window.app.context import WatchRequest
from pacadvice.worlds.model_position import ModelPosition
from pacadvice.worlds.spec import ModelSpec
from tests.window.driver import ARROWS, setup, window
from tests.worlds.test_prism import WORKSHOP

COIN = """
from typing import NamedTuple

class Purse(NamedTuple):
    coins: int

class Bets:
    start = Purse(1)

    def __init__(self, odds=0.5):
        print("hello")
        self.odds = odds

    def actions(self, state):
        return [0, 1] if 0 < state.coins < 3 else []

    def transitions(self, state, action):
        up, down = Purse(state.coins + action), Purse(state.coins - action)
        return [(self.odds, up, float(up.coins == 3)), (1 - self.odds, down, 0)]

    def labels(self, state):
        return {"broke"} if state.coins == 0 else set()
"""


@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        ("gym:FrozenLake-v1", 0.744),
        ("gym:CliffWalking-v1", -13),
        ("gym:CliffWalkingSlippery-v1", -64.71),
        ("gym:Taxi-v4", 7.93),
    ],
)
def test_gymnasiums_tables_are_played_as_well_as_can_be(run, model, optimum):
    found = json.loads(run("plan", model, "--episodes", "200", "--json"))
    assert found["optimum"] == pytest.approx(optimum, abs=0.005)
    assert abs(found["mean"] - optimum) <= 4 * found["error"]


def test_generated_lakes(run):
    lakes = "plan", "lakes", "--advice", "G !hole", "--episodes", "60", "--json"
    waiting = json.loads(run(*lakes))
    assert (
        run.said.startswith("pacadvice: in some episodes the shield allows only waiting")
        and run.said.count("wait") == 1
    )
    found = json.loads(run(*lakes, "--risk", str(waiting["least_risk"])))
    assert found["least_risk"] is None and found["mean"] > waiting["mean"]
    assert found["mean"] >= found["optimum"] - 0.08 and found["median_steps"] <= 30


def test_a_python_file_with_arguments_a_property_and_a_fault(run, tmp_path):
    (tmp_path / "coin.py").write_text(COIN)
    found = json.loads(run("plan", "coin.py:Bets", "--const", "odds=0.75", "--json"))
    assert found["optimum"] == pytest.approx(9 / 13)  # the gambler's ruin
    ruin = json.loads(run("plan", "coin.py:Bets", "--property", 'Pmax=? [ F "broke" ]', "--json"))
    assert ruin["optimum"] == pytest.approx(2 / 3)
    assert "coin.py, line 19: TypeError" in run("plan", "coin.py:Bets", "--const", "odds=high", status=2)
    assert "did you mean Bets" in run("plan", "coin.py:Bet", status=2)


def test_a_model_over_the_budget_has_no_optimum(run):
    found = json.loads(
        run("plan", "lake", "--states", "3", "--episodes", "1", "--max-steps", "4", "--iterations", "8", "--json")
    )
    assert found["optimum"] is None and found["valued_by"].startswith("searched")


@pytest.mark.parametrize(
    "arguments", [["gym:Nope-v0"], ["gym:CartPole-v1"], ["lake", "--advice", "G !hoel"], ["missing.prism"], ["lake:x"]]
)
def test_mistakes_are_short(run, arguments):
    assert len(run("plan", *arguments, status=2).splitlines()) <= 3


@pytest.mark.parametrize(
    "model",
    [
        ["gym:Taxi-v4"],
        ["lake", "--states", "2", "--iterations", "5"],
        [str(WORKSHOP), "--const", "N=2", "--states", "2", "--iterations", "5"],
    ],
)
def test_render_draws_every_phase(run, model):
    run("render", *model, "--step", "1", "--slow-motion", "--out", "a.gif")
    assert Image.open("a.gif").n_frames > 20


def test_on_the_lake_from_the_menu_the_advice_always_holds_and_has_moves_to_forbid():
    model = model_setup(ModelSpec("lake"))
    for seed in range(10):
        episode, verdicts = model.world.begin(seed), []
        while not episode.now.over:
            decision = model.world.decide(episode.now, START, model.settings, episode.agent_seed)
            episode = episode.play(decision.move)
            verdicts.append(decision.verdict)
        assert episode.now.score == 100 - episode.steps
        assert all(verdict.enforceable for verdict in verdicts) and any(verdict.pruned for verdict in verdicts)


def test_on_slippery_ice_the_gold_line_never_starts_another_way_than_the_arrow():
    model = model_setup(ModelSpec("gym:FrozenLake8x8-v1"))
    slips = 0
    for seed in range(20):
        place = ModelPosition.at(model.world, 9)
        decision = model.world.decide(place, START, model.settings, seed)
        snapshot = SearchSnapshot.at(
            DecisionRecord(-1 - seed, model.world, place, START, model.settings, seed, decision)
        )
        line = best_cells(Overlay(snapshot))
        assert line[:2] in ([(1, 1)], [(1, 1), (0, 1)]) and decision.move == "north"
        slips += len(line) == 1
    assert 0 < slips < 20


def test_the_lake_from_the_menu_is_watched_inspected_and_played():
    with window(WatchRequest(setup(iterations=5))) as user:
        user.click("small")
        user.click("frozen lake")
        user.pauses_at_a_forbidden_move()
        user.click("Details")
        user.waits_for("Python rollouts")
        user.asks_why_not()
        user.press("escape", "c")
        user.waits_for("No advice")
        user.press("escape", "f", "x")
        user.waits_for("unknown label 'x'")
        user.press("escape", "p")
        assert user.screen.tab == "Play" and not user.sees("SEARCH TREE")
        user.press("down")
        user.waits_for("1. south: ")
        rng = Random(0)
        while not user.inspector.game.now.over:
            user.press(ARROWS[rng.choice(user.inspector.game.now.moves)[0].upper()])
        user.waits_for("With the same luck the agent got")


def test_the_slow_motion_of_a_solved_model_speaks_of_the_known_odds():
    with window(WatchRequest(model_setup(ModelSpec("lake"), PlannerConfig(states=1000), 1))) as user:
        user.until(lambda: user.inspector.record)
        user.press("space")
        user.waits_for("Solved outright")
        user.press("i")
        user.waits_for("by the known odds this state is worth")


def test_a_model_without_a_board_gets_a_table_and_advice_over_its_labels():
    model = model_setup(ModelSpec(str(WORKSHOP), 'Pmax=? [ F "done" ]', {"N": 2}), PlannerConfig(), 1)
    with window(WatchRequest(model)) as user:
        user.until(lambda: user.inspector.step >= 2)
        user.press("space", "f")
        user.click("never worn")
        user.click("Details")
        user.waits_for("Solved table, for ever")
        state = user.inspector.position.state
        assert user.inspector.world.variables(state)["stock"] in user.row_of("stock")


def test_states_of_a_users_own_class_reach_the_worker_and_come_back(tmp_path):
    own = COIN.replace(
        "class Purse(NamedTuple)", "from dataclasses import dataclass\n@dataclass(frozen=True)\nclass Purse"
    )
    (tmp_path / "coin.py").write_text(own)
    with window(WatchRequest(model_setup(ModelSpec(f"{tmp_path / 'coin.py'}:Bets"), seed=0))) as user:
        user.waits_for("Over after")
        assert str(user.inspector.position.state.coins) in {"0", "3"} & set(user.row_of("coins"))
