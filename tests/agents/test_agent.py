import itertools
import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from pacadvice import Game, decide, load_layout, preset
from pacadvice.agents.learning import training
from pacadvice.agents.registry import AGENTS
from pacadvice.game.layout import built_in_layouts
from tests.mazes import drawn

START = load_layout("pincer").position("directional,random")


def play(start, settings, seed=0):
    game = Game.begin(start, seed)
    while not game.now.over:
        game = game.play(decide(game.now, settings, game.agent_seed).move)
    return game


@pytest.mark.parametrize("agent", AGENTS)
@pytest.mark.parametrize("layout", built_in_layouts())
def test_a_seed_reproduces_a_decision_and_tracing_changes_nothing(agent, layout):
    position, settings = load_layout(layout).position(), preset(agent).changed(iterations=12, rollouts=5)
    if settings.learned:
        training.train(training.TrainingConfig(layout, position, steps=1), training.default_path(position), 1)
    traced = decide(position, settings, 7, trace=True)
    assert traced == decide(position, settings, 7, trace=True)
    assert replace(traced, trace=None, broken_in={}) == decide(position, settings, 7)
    assert traced.values[traced.move] == max(traced.values.values())
    assert traced.move in traced.verdict.allowed


@pytest.mark.parametrize("agent", ["plain", "both", "expert"])
def test_the_trace_at_iteration_i_is_a_search_stopped_at_i(agent):
    trace = decide(START, preset(agent), 3, trace=True).trace
    for done in (1, 2, 17, 60):
        stopped, tried = decide(START, preset(agent).changed(iterations=done), 3), trace.after(done).tried(0)
        assert {move: tally.mean for move, tally in tried.items()} == stopped.values
        assert {move: tally.visits for move, tally in tried.items()} == {m: n for m, n in stopped.visits.items() if n}


def test_each_iteration_follows_uct_among_the_allowed_moves_and_adds_a_node_at_most():
    trace = decide(START, preset().changed(iterations=200, horizon=5), trace=True).trace
    for done, (leaf, _) in enumerate(trace.iterations):
        before, path = trace.after(done), trace.path(leaf)
        assert all(before.visits[node] for node in path[1:-1])
        assert len(path) <= 6
        for node, child in itertools.pairwise(path):
            bounds = {
                move: tally.mean + 100 * math.sqrt(math.log(before.visits[node]) / tally.visits)
                if tally.visits
                else math.inf
                for move in trace.nodes[node].verdict.allowed
                for tally in [before.edge(node, move)]
            }
            assert bounds[trace.nodes[child].action] == pytest.approx(max(bounds.values()))


def test_the_four_agents_of_the_paper_differ_in_their_advice_alone():
    apart = {"name", "selection_advice", "simulation_advice"}
    first, *others = (preset(name).model_dump(exclude=apart) for name in ("plain", "selection", "simulation", "both"))
    assert others == [first] * 3
    assert [first[key] for key in ("horizon", "iterations", "rollouts", "depth")] == [10, 100, 100, 3]


def test_the_terminal_reward_leads_to_pills_far_beyond_the_horizon():
    game = play(drawn(f"%.{' ' * 15}P{' ' * 40}.%"), preset().changed(iterations=30))
    assert (game.now.outcome, game.steps) == ("win", 16 + 57)


def test_more_pills_than_a_route_holds_are_all_eaten():
    game = play(drawn("\n".join(["P" + "." * 9, *["." * 10] * 5])), preset().changed(iterations=30, rollouts=20))
    assert game.now.outcome == "win"


@pytest.mark.parametrize("cell", [(10, 9), (19, 15), (9, 18)])
def test_far_from_all_of_many_pills_he_does_not_dither(cell):
    start = load_layout("large").position().with_kinds(())
    pills = frozenset(there for there, distance in start.maze.distances(cell).items() if distance > 14)
    game = Game.begin(replace(start, state=start.state._replace(pacman=cell, ghosts=(), pills=pills)), 0)
    for _ in range(25):
        game = game.play(decide(game.now, preset().changed(iterations=20, rollouts=20), game.agent_seed).move)
    assert game.pills_eaten


def test_the_search_does_not_look_past_the_draw():
    trace = decide(replace(START, step=298), preset(), trace=True).trace
    assert max(node.depth for node in trace.nodes) == 2


@pytest.mark.parametrize(
    ("advice", "notice"),
    [("F (caught & won)", "never hold"), ("F at(0,0)", "never hold"), ("F at(1,1)", "no rollout from here")],
)
def test_hopeless_advice_is_reported_and_the_agent_still_moves(advice, notice):
    position = load_layout("small").position()
    decision = decide(position, preset().changed(simulation_advice=advice, iterations=5))
    assert notice in decision.notices[0]
    assert decision.move in position.moves


def test_advice_that_is_rarely_met_is_reported():
    decision = decide(load_layout("small").position(), preset().changed(simulation_advice="F at(7,18)"))
    assert "almost never" in decision.notices[0]
    assert decision.move == "E"


def test_advice_that_is_past_saving_is_no_reason_to_walk_into_a_ghost():
    decision = decide(drawn("%.              PG%"), preset().changed(advice="G !near(1)"))
    assert (decision.verdict.enforceable, decision.move) == (False, "W")


def test_a_time_limit_ends_the_search_once_each_allowed_move_has_been_tried():
    decision = decide(START, preset().changed(iterations=1000, time_limit=1e-9))
    assert len(decision.verdict.allowed) > 1 and decision.visits == dict.fromkeys(decision.verdict.allowed, 1)


def test_a_search_that_starts_again_without_its_advice_has_time_of_its_own(monkeypatch):
    clock = SimpleNamespace(perf_counter=itertools.count().__next__)  # each iteration takes a second
    for module in ("agents.agent", "search.decision"):
        monkeypatch.setattr(f"pacadvice.{module}.time", clock)
    decision = decide(load_layout("small").position(), preset().changed(simulation_advice="F at(1,1)", time_limit=20))
    assert ("no rollout from here" in decision.notices[0], decision.iterations) == (True, 20)
