"""The exact values of a search's moves, against plain expectimax and against the search's own limit."""

from functools import cache

import pytest

from pacadvice.agents.context import DecisionContext
from pacadvice.agents.review import safe_moves
from pacadvice.game.game import Position
from pacadvice.game.rules import reward
from pacadvice.search.exact_values import exact_values
from pacadvice.solver.automaton import START
from pacadvice.solver.cnf import TooLargeError
from pacadvice.views.setup import model_setup
from pacadvice.worlds.spec import ModelSpec
from tests.window.driver import setup


def exact(chosen, **options):
    world, start, settings = chosen.world, chosen.start, chosen.settings
    formula = settings.simulation_advice or "true"
    rerun = world.rerun(start, START, settings, 0, formula)
    unfolding = world.unfolding(start, START, settings, formula)
    return exact_values(rerun.search(rerun.simulator), unfolding, **options)


def expectimax(chosen):
    """Every reply of every ghost, with the expert's solver as the shield."""
    rules, settings = chosen.start.rules, chosen.settings
    terminal_reward = DecisionContext(chosen.start, settings).tables.terminal_reward

    @cache
    def values(state, left):
        safe = safe_moves(Position(rules, state), min(3, left)) if settings.selection_advice else ()
        return {
            move: sum(p * (reward(state, after) + worth(after, left - 1)) for after, p in rules.successors(state, move))
            for move in safe or rules.actions(state)
        }

    def worth(state, left):
        return 0 if state.outcome else max(values(state, left).values()) if left else terminal_reward(state)

    return values(chosen.start.state, settings.horizon)


@pytest.mark.parametrize("agent", ["plain", "both"])
@pytest.mark.parametrize("ghosts", ["random", "directional"])
@pytest.mark.parametrize("maze", ["pincer", "trap", "lesson:depth", "lesson:gamble", "small", "courtyard"])
def test_they_are_those_of_expectimax(maze, ghosts, agent):
    chosen = setup(maze, agent, ghosts=ghosts, horizon=3 if maze == "courtyard" else 6)
    assert exact(chosen) == pytest.approx(expectimax(chosen))


@pytest.mark.parametrize("advice", ["G !near(2)", "G !reversed", "F ate"])
def test_the_search_converges_to_them_under_other_advice(advice):
    chosen = setup("lesson:limit", advice=advice, horizon=3, iterations=20_000, rollouts=1, exploration=200)
    decision = chosen.world.decide(chosen.start, START, chosen.settings, 0)
    values = exact(chosen)
    assert values.keys() == decision.values.keys()
    assert decision.values[decision.move] == pytest.approx(max(values.values()), abs=3)


def on_the_lake(**settings):
    lake = model_setup(ModelSpec("lake"), seed=0)
    world, start, config = lake.world, lake.game().start, lake.settings.changed(states=1, **settings)
    rerun = world.rerun(start, START, config, 7, "")
    values = exact_values(rerun.search(rerun.simulator), world.unfolding(start, START, config, ""))
    return values, world, start, config


@pytest.mark.parametrize("discount", [1, 0.7])
def test_on_a_model_they_are_those_of_expectimax(discount):
    values, world, start, _ = on_the_lake(advice=None, terminal_reward=sum, discount=discount)
    lake = world.mdp

    @cache
    def best(state, left):
        if not (left and lake.actions(state)):
            return sum(state) if lake.actions(state) else 0
        return max(value(state, action, left) for action in lake.actions(state))

    def value(state, action, left):
        outcomes = lake.transitions(state, action)
        return sum(odds * (gain + discount * best(after, left - 1)) for odds, after, gain in outcomes)

    assert values == pytest.approx({action: value(start.state, action, 10) for action in start.moves})


def test_a_search_that_values_its_leaves_by_random_walks_converges_to_them():
    values, world, start, config = on_the_lake(horizon=2, iterations=10_000, rollouts=1, exploration=5)
    decision = world.decide(start, START, config, 7)
    assert values.keys() == decision.values.keys()
    assert decision.values[decision.move] == pytest.approx(max(values.values()), abs=0.3)


def test_past_the_budget_they_are_not_known():
    with pytest.raises(TooLargeError):
        exact(setup("pincer"), budget=50)
