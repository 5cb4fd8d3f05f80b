"""The back-up by known odds, against expectimax."""

from random import Random

import pytest

from pacadvice.search.decision import run_search
from pacadvice.search.expected_backup import ExpectedValueBackup
from pacadvice.search.search import Search
from pacadvice.search.selection import allow_all

HORIZON = 2


class Guessed:
    """A random MDP with uneven odds, and a value function for it that is nothing but guesses. State 0 ends it."""

    def __init__(self, seed, discount):
        rng = Random(seed)
        self.discount = discount
        self.guesses = [0.0, *(rng.uniform(-5, 5) for _ in range(5))]
        self.table = {
            (state, action): [
                (odds, after, rng.uniform(-1, 1))
                for odds, after in zip((0.2, 0.3, 0.5), rng.sample(range(6), 3), strict=True)
            ]
            for state in range(1, 6)
            for action in "ab"
        }

    def expectimax(self, state, steps):
        """Each action's value, with the guesses after so many steps."""

        def value(after):
            return max(self.expectimax(after, steps - 1).values(), default=0) if steps > 1 else self.guesses[after]

        return {
            action: sum(p * (reward + self.discount * value(after)) for p, after, reward in self.table[state, action])
            for action in self.actions(state)
        }

    def actions(self, state):
        return ["a", "b"] if state else []

    def distribution(self, state, action):
        return lambda rng: rng.choice(self.table[state, action])[1:]  # the back-up must not rest on how often

    def action_values(self, node):
        return self.expectimax(node.state, 1)

    def initial_value(self, node):
        return self.guesses[node.state]

    def probability(self, state, action, outcome):
        return next(p for p, after, _ in self.table[state, action] if after == outcome[0])


@pytest.mark.parametrize("discount", [1.0, 0.8])
@pytest.mark.parametrize("seed", range(4))
def test_once_the_tree_is_whole_its_values_are_those_of_expectimax(seed, discount):
    mdp = Guessed(seed, discount)
    exact = ExpectedValueBackup(mdp, discount)
    search = Search(
        mdp,
        1,
        shield=lambda node: allow_all(mdp.actions(node.state)),
        simulator=exact,
        horizon=HORIZON,
        exploration=1000,
        rng=Random(seed),
        discount=discount,
        back_up=exact.back_up,
    )
    decision = run_search(search, 600, trace=True)
    expected = mdp.expectimax(1, HORIZON + 1)  # a leaf looks one step further
    assert decision.values == pytest.approx(expected)
    assert (decision.move, decision.iterations, decision.accepted) == (max(expected, key=expected.get), 600, 0)
    snapshot = decision.trace.after()
    for index, node in enumerate(decision.trace.nodes):
        best = max(mdp.expectimax(node.state, HORIZON + 1 - node.depth).values(), default=0)
        assert snapshot.node(index).mean == pytest.approx(best)
