"""A state, the settings and a seed reproduce a Planner's decision in every release. These are those of 1.0.0."""

import hashlib
import json
from random import Random

import pytest

from pacadvice import Planner


class Ring:
    """Twelve states, of which 0 is a pit and 6 ends the process. The rewards are whole numbers, so sums are exact."""

    def __init__(self):
        rng = Random(0)
        self.table = {
            (state, action): [(odds, (state + step) % 12, int(rng.random() * 9) - 2) for odds, step in steps]
            for state in range(12)
            for action, steps in {
                "left": [(0.75, -1), (0.25, 0)],
                "right": [(0.5, 1), (0.5, 2)],
                "leap": [(0.5, 4), (0.375, 3), (0.125, -2)],
            }.items()
        }

    def actions(self, state):
        return [] if state == 6 else ["left", "right", "leap"]

    def transitions(self, state, action):
        return self.table[state, action]

    def labels(self, state):
        return {0: {"pit"}, 6: {"home"}}.get(state, set())


class SimulatedRing:
    def __init__(self):
        self.ring = Ring()
        self.actions, self.labels = self.ring.actions, self.ring.labels

    def sample(self, state, action, rng):
        outcomes = self.ring.transitions(state, action)
        return rng.choices(outcomes, [odds for odds, _, _ in outcomes])[0][1:]


CASES = {
    "no advice": (Ring, {}, "cf1334ff4ad7"),
    "selection": (Ring, {"selection_advice": "G !pit"}, "14c4b80d9b53"),
    "simulation": (Ring, {"simulation_advice": "G !pit"}, "1256bb647e43"),
    "both": (Ring, {"advice": "G !pit"}, "482631bdeeb7"),
    "discounted": (Ring, {"simulation_advice": "F home", "discount": 0.5, "terminal_reward": float}, "b72caac9ce3e"),
    "own constants": (
        Ring,
        {"simulation_advice": "F home", "exploration": 3, "failure_reward": -20, "terminal_reward": 4},
        "8a9f9e286afb",
    ),
    "simulated": (SimulatedRing, {"advice": "G !pit"}, "482631bdeeb7"),
}


@pytest.mark.parametrize("case", CASES)
def test_a_planner_decides_as_it_always_has(case):
    mdp, options, expected = CASES[case]
    planner = Planner(mdp(), horizon=5, iterations=40, rollouts=4, **options)
    decisions = [planner.decide(state, seed) for seed, state in enumerate([1, 2, 5, 8, 9, 11])]
    decisions.append(planner.decide(3, 0, steps_left=2))
    found = [
        (one.move, one.verdict.allowed, one.visits, one.accepted, one.rejected, f"{sum(one.values.values()):.6f}")
        for one in decisions
    ]
    assert hashlib.sha256(json.dumps(found).encode()).hexdigest()[:12] == expected


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "right right left left left leap right right right right"),
        ({"advice": "G !pit"}, "right right left left left leap right right leap leap"),
    ],
)
def test_a_planner_that_solves_its_model_chooses_as_it_always_has(options, expected):
    """Only the moves are pinned, as the last digits of the values depend on the solver."""
    planner = Planner(Ring(), terminal_reward="auto", discount=0.9, **options)
    assert " ".join(planner.decide(state).move for state in range(1, 12) if state != 6) == expected
