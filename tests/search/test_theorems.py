"""The paper's theorems, on MDPs small enough for value iteration."""

from functools import cache
from random import Random

import pytest

from pacadvice import Planner

HORIZON = 3


class Toy:
    """Six states and three actions with two outcomes each. Rewards lie in [0, 1], as the theorems ask.

    State 0 is a pit. If it is `costly` it ends the process, and no policy that risks it can be optimal, which
    is the optimality assumption. Action 0 never leads there, so `G !pit` is strongly enforceable.
    """

    def __init__(self, seed, *, costly=True):
        rng = Random(seed)
        self.costly = costly
        self.table = {}
        for state in range(6):
            for action in range(3):
                odds, (one, other) = rng.choice([0.3, 0.5]), rng.sample(range(1, 6), 2)
                if action and rng.random() < 0.4:
                    self.table[state, action] = (
                        [(0.7, 0, 0), (0.3, other, 0.5)] if costly else [(0.5, 0, 1), (0.5, other, 1)]
                    )
                else:
                    self.table[state, action] = [
                        (odds, one, rng.uniform(0.4, 1)),
                        (1 - odds, other, rng.uniform(0.4, 1)),
                    ]

    def actions(self, state):
        return [] if state == 0 and self.costly else [0, 1, 2]

    def transitions(self, state, action):
        return self.table[state, action]

    def labels(self, state):
        return ["pit"] * (state == 0)


def allowed(mdp, state):
    return decide(mdp, state, advice="G !pit", iterations=1).verdict.allowed


def action_values(mdp, state, actions):
    @cache
    def worth(state, action, steps):
        return sum(
            odds * (reward + max((worth(after, a, steps - 1) for a in actions(after) if steps > 1), default=0))
            for odds, after, reward in mdp.transitions(state, action)
        )

    return {action: worth(state, action, HORIZON) for action in actions(state)}


def decide(mdp, state=1, **options):
    options |= {"exploration": 0.7, "failure_reward": 0}  # the theorems speak of the rewards alone
    return Planner(mdp, horizon=HORIZON, depth=HORIZON, rollouts=1, **options).decide(state)


@pytest.mark.parametrize("advice", [None, "selection_advice", "simulation_advice", "advice"])
def test_the_roots_value_approaches_the_optimum_and_wrong_moves_die_out(advice):
    errors, wrong = {100: 0, 1000: 0, 10_000: 0}, {100: 0, 1000: 0, 10_000: 0}
    for seed in range(4):
        mdp = Toy(seed)
        exact = action_values(mdp, 1, mdp.actions)
        best = max(exact, key=exact.get)
        decision = decide(mdp, iterations=10_000, **({advice: "G !pit"} if advice else {}))
        for done in errors:
            snapshot = decision.trace.after(done)
            errors[done] += abs(snapshot.node(0).mean - exact[best]) / 4
            wrong[done] += (1 - snapshot.edge(0, best).visits / done) / 4
        assert decision.move == best
    assert errors[100] > errors[1000] > errors[10_000] < 0.05
    assert wrong[100] > wrong[1000] > wrong[10_000] < 0.15


def test_pruning_keeps_the_optimum_under_the_optimality_assumption():
    pruned = 0
    for seed in range(30):
        mdp = Toy(seed)
        whole, kept = action_values(mdp, 1, mdp.actions), action_values(mdp, 1, lambda s, mdp=mdp: allowed(mdp, s))
        assert max(kept.values()) == pytest.approx(max(whole.values()))
        pruned += len(whole) - len(kept)
    assert pruned > 10


def test_without_that_assumption_the_search_finds_the_optimum_of_the_pruned_mdp():
    mdp = Toy(0, costly=False)
    whole, kept = action_values(mdp, 1, mdp.actions), action_values(mdp, 1, lambda state: allowed(mdp, state))
    found = decide(mdp, iterations=10_000, selection_advice="G !pit").trace.after().node(0).mean
    assert found == pytest.approx(max(kept.values()), abs=0.05)
    assert max(kept.values()) < max(whole.values()) - 0.1
