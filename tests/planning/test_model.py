"""What people return from their MDPs, and what the planner makes of its defaults."""

import enum
from collections import namedtuple
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from pacadvice import InputError, Planner


def choice(ways, labels=lambda state: {state}, **replaced):
    """One step from "start"; `ways` has each action's outcomes."""
    methods = {
        "actions": lambda state: list(ways) if state == "start" else [],
        "transitions": lambda _, action: ways[action],
        "labels": labels,
    }
    return SimpleNamespace(**methods | replaced)


def slope(cost=2, fall=-100, length=9):
    def transitions(state, action):
        if action == "walk":
            return [(1, "home", -cost)]
        step = 1 if state == "start" else state + 1
        return [(1, "pit", fall) if step == length else (1, step, -(step == 1))]

    def actions(state):
        return ["slide", "walk"] if state == "start" else [] if state in ("home", "pit") else ["on", "roll"]

    return SimpleNamespace(actions=actions, transitions=transitions, labels=lambda state: {state})


@pytest.mark.parametrize("advice", ["G !pit", "!Fpit", 'G !"pit"'])
@pytest.mark.parametrize("world", [slope(), slope(cost=1e6, fall=0), slope(fall=50)])
def test_failing_the_advice_is_worse_than_anything_else(world, advice):
    assert Planner(world, advice=advice, depth=3).decide("start").move == "walk"
    assert Planner(world, advice=advice).decide("start").verdict.allowed == ("walk",)


def test_so_is_an_end_that_breaks_it_within_the_tree():
    assert Planner(slope(fall=0, length=1), simulation_advice="G !pit").decide("start").move == "walk"


def test_an_explicit_failure_reward_keeps_its_meaning():
    assert Planner(slope(), advice="G !pit", depth=3, failure_reward=0, iterations=4).decide("start").move == "slide"


@pytest.mark.parametrize("unit", [1e-4, 1, 1e6])
def test_exploration_follows_the_scale_of_the_rewards(unit):
    planner = Planner(choice({"sure": [(1, "a", 10 * unit)], "bet": [(0.5, "b", 0), (0.5, "c", 100 * unit)]}))
    assert sum(planner.decide("start", seed).move == "bet" for seed in range(100)) >= 99


class Tile(enum.Enum):
    safe = 1
    unsafe = 2


Truths = namedtuple("Truths", ["safe", "unsafe"])
SPELLINGS = {
    "a string": str,
    "words": lambda name: f"dry, {name}",
    "bytes": str.encode,
    "a generator": lambda name: (label for label in ["dry", name]),
    "truths by name": lambda name: {"safe": name == "safe", "unsafe": name == "unsafe"},
    "a record of truths": lambda name: Truths(name == "safe", name == "unsafe"),
    "an array": lambda name: np.array([name]),
    "numpy's string": np.str_,
    "an enum": Tile.__getitem__,
    "enums": lambda name: {Tile[name]},
    "None for none": lambda name: name if name == "safe" else None,
}


@pytest.mark.parametrize("way", SPELLINGS)
def test_labels_are_read_as_they_are_meant(way):
    world = choice({"left": [(1, "unsafe", 5)], "right": [(1, "safe", 0)]}, SPELLINGS[way])
    assert Planner(world, advice="G safe", depth=1).decide("start").verdict.allowed == ("right",)


@pytest.mark.parametrize(
    "listed",
    [
        lambda: np.where([True, False, True]),
        lambda: np.array([0, 2]),
        lambda: (action for action in (0, 2)),
        lambda: {2, 0},
        lambda: {0: "left", 2: "right"},
        lambda: [0, 2, 2],
    ],
)
def test_actions_are_read_as_they_are_meant(listed):
    world = choice({0: [(1, "a", 0)], 2: [(1, "b", 1)]}, actions=lambda state: listed() if state == "start" else None)
    decision = Planner(world).decide("start", np.int64(3))
    assert (decision.move, decision.verdict.legal) == (2, (0, 2))


@pytest.mark.parametrize(
    "outcomes",
    [
        (1.0, 7, 3),
        np.array([[0.25, 7, 3], [0.75, 7, 3]]),
        [(Fraction(1, 3), 7, np.float32(3))] * 3,
        [(np.float32(0.1), np.int64(7), np.array([3]))] * 10,
    ],
)
def test_transitions_are_read_as_they_are_meant(outcomes):
    decision = Planner(choice({"go": outcomes})).decide("start")
    assert (decision.values, range(9)[decision.trace.nodes[1].state]) == ({"go": 3}, 7)


@pytest.mark.parametrize(
    ("method", "returned", "message"),
    [
        ("labels", True, "names nothing"),
        ("labels", np.array([True, False]), "names nothing"),
        ("actions", 4, r"range\(4\)"),
        ("actions", np.array([1, 0, 1, 1]), "mask"),
        ("actions", [None], "None cannot"),
        ("actions", [[0, 1]], "hashable"),
        ("transitions", {"a": 1.0}, "return a list"),
        ("transitions", None, "return a list"),
        ("transitions", [(1.0, "a", 0, True)], "Gymnasium"),
        ("transitions", [("a", 1.0, 0)], "a probability must be a number"),
        ("transitions", [(float("nan"), "a", 0)], "a probability must be a number"),
        ("transitions", [(1, "a", None)], "a reward must be a number"),
        ("transitions", [(1, np.zeros(2), 0)], "hashable"),
    ],
)
def test_anything_else_is_refused_by_name(method, returned, message):
    world = choice({"go": [(1, "a", 0)]}, **{method: lambda *_: returned})
    with pytest.raises(InputError, match=rf"^{method}\(.*{message}"):
        Planner(world, advice="G !pit").decide("start")


@pytest.mark.parametrize(
    "argument",
    [
        *({"horizon": value} for value in (0, 2.5, 10**9, "ten")),
        {"exploration": float("nan")},
        {"exploration": -1},
        {"terminal_reward": "far"},
        {"terminal_reward": lambda _: None},
        {"advice": 3},
        {"depth": 900, "horizon": 900, "advice": "G !pit", "iterations": 1, "rollouts": 1},
    ],
)
def test_an_argument_past_what_the_planner_can_do_is_refused(argument):
    with pytest.raises(InputError, match=next(iter(argument))):
        Planner(slope(length=10**4), **argument).decide("start")


def notices(world, **arguments):
    return " / ".join(Planner(world, **arguments).decide("start").notices)


def test_a_decision_says_when_it_means_little():
    assert notices(slope(), advice="G !pit") == ""
    assert "no state met so far has the label 'pitt'" in notices(slope(), advice="G !pitt")
    assert "write F lava" in notices(slope(), advice="!Flava")
    assert "write G (!pit & !home)" in notices(slope(), advice="G !pit & !home")
    assert "50 of the 150 allowed" in notices(choice({n: [(1, n, n)] for n in range(150)}))
    assert "raise `horizon`" in notices(slope(cost=1), horizon=3)
    assert "put it in a list" in notices(choice(dict.fromkeys("go", ((1, 1, 0),)), actions=lambda s: "go" * (s != 1)))


def test_last_is_a_label_where_the_model_has_one_and_else_the_end():
    ways = {"left": [(1, "last", 5)], "right": [(1, "goal", 0)]}
    for advice in ("G !last", "G (last -> goal) & F !last"):
        assert Planner(choice(ways), advice=advice).decide("start").move == "right"
    ways["left"] = [(1, "other", 5)]
    assert Planner(choice(ways), advice="F (goal & last)").decide("start").verdict.allowed == ("right",)
