"""The public API. Programs are written against these names, so nothing here may be taken away."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import pacadvice
from pacadvice import FormulaError, Planner

ROOT = Path(__file__).parents[2]


class Cliff:
    """The short way pays more on average, but may end in a fall."""

    def actions(self, state):
        return ["short", "long"] if state == "start" else ["on"] if state == "path" else []

    def transitions(self, state, action):
        ways = {"short": [(0.9, "home", 10), (0.1, "fallen", 0)], "long": [(1, "path", 0)], "on": [(1, "home", 5)]}
        return ways[action]

    def labels(self, state):
        return {state}


def test_the_public_names():
    names = ["MDP", "Decision", "FormulaError", "Game", "InputError", "Planner", "Position", "Shield", "Trace"]
    names += ["decide", "load", "load_layout", "make_env", "preset", "solve"]
    assert [getattr(pacadvice, name).__name__ for name in pacadvice.__all__] == names


def test_advice_keeps_the_search_off_the_risky_way():
    assert Planner(Cliff(), exploration=10).decide("start").move == "short"
    decision = Planner(Cliff(), advice="G !fallen").decide("start")
    assert (decision.move, decision.values, decision.verdict.pruned) == ("long", {"long": 5}, ("short",))
    assert [decision.trace.nodes[node].state for node in decision.trace.after().best_line()] == [
        "start",
        "path",
        "home",
    ]


def test_the_terminal_reward_counts_at_the_horizon_only():
    planner = Planner(Cliff(), horizon=1, terminal_reward=lambda _: 100, exploration=10)
    assert planner.decide("start").values["long"] == 100
    assert planner.decide("path").values == {"on": 5}


def test_mistakes_are_named():
    with pytest.raises(FormulaError, match="did you mean fallen"):
        Planner(Cliff(), advice="G !falen", labels=["home", "fallen"])
    with pytest.raises(FormulaError, match="never hold"):
        Planner(Cliff(), advice="F home & G !home")
    with pytest.raises(ValueError, match="no action is legal"):
        Planner(Cliff()).decide("home")
    leaky = Cliff()
    leaky.transitions = lambda *_: [(0.5, "home", 0)]
    with pytest.raises(ValueError, match="not a distribution"):
        Planner(leaky).decide("start")


def test_the_frozen_lake_example_plays_in_gymnasium_itself(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))  # the package need not be installed
    printed = subprocess.check_output([sys.executable, ROOT / "examples" / "frozen_lake.py", "30"], text=True)
    assert int(re.findall(r"(\d+) of 30", printed)[0]) >= 16
    assert "solved outright" in printed
