"""Programs as the manual of 1.0.0 taught them. They must keep working, but for the steps in CHANGELOG.md."""

import inspect
import math

import pytest

from pacadvice import (
    MDP,
    Decision,
    FormulaError,
    Game,
    InputError,
    Planner,
    Position,
    Trace,
    decide,
    load_layout,
    preset,
)


class Cliff(MDP):
    def actions(self, state):
        return {"start": ["short", "long"], "path": ["on"]}.get(state, [])

    def transitions(self, state, action):
        short = [(0.9, "home", 10), (0.1, "fallen", 0)]
        return {"short": short, "long": [(1.0, "path", 0)], "on": [(1.0, "home", 5)]}[action]

    def labels(self, state):
        return {state}


def test_a_planner_has_its_arguments_and_their_defaults():
    released = dict.fromkeys(["advice", "selection_advice", "simulation_advice", "labels", "exploration"])
    released |= {"horizon": 10, "iterations": 100, "rollouts": 10, "terminal_reward": 0}
    released |= {"failure_reward": None, "discount": 1}
    parameters = inspect.signature(Planner).parameters
    assert {name: parameters[name].default for name in released} == released


def test_a_decision_and_its_trace():
    decision = Planner(mdp=Cliff(), advice="G !fallen").decide(state="start", seed=0, steps_left=40)
    verdict, trace = decision.verdict, decision.trace
    assert isinstance(decision, Decision) and isinstance(trace, Trace)
    assert (decision.move, decision.values, decision.visits) == ("long", {"long": 5}, {"long": 100})
    assert (decision.accepted, decision.rejected, decision.notices, decision.valued_by) == (10, 0, (), "")
    assert decision.seconds > 0
    assert (verdict.legal, verdict.allowed, verdict.pruned) == (("short", "long"), ("long",), ("short",))
    assert (verdict.enforceable, verdict.backend) == (True, "table")

    nodes = [(node.parent, node.action, node.state, node.reward, node.depth) for node in trace.nodes]
    assert nodes == [(None, None, "start", 0, 0), (0, "long", "path", 0, 1), (1, "on", "home", 5, 2)]
    assert trace.nodes[0].verdict == verdict
    assert (trace.iterations[0].leaf, trace.iterations[0].simulation.value, trace.path(2)) == (1, 5, [0, 1, 2])
    tree = trace.after(7)
    assert (tree.node(0).visits, tree.node(0).mean, tree.edge(1, "on").visits, tree.edge(1, "on").mean) == (7, 5, 6, 5)
    assert (tree.bonus(0, "short"), tree.best_line()) == (math.inf, [0, 1, 2])


def test_a_game_of_pacman():
    settings = preset(name="both").changed(iterations=50)
    game = Game.begin(load_layout(name_or_path="pincer").position("random"), seed=1)
    while not game.now.over:
        game = game.play(move=decide(position=game.now, settings=settings, seed=game.agent_seed, trace=False).move)
    assert (game.now.outcome, game.now.score, game.now.step) == ("win", 514, 56)
    assert game.rewound(steps=2).positions == game.positions[:3]


def test_what_an_agent_sees():
    position = load_layout("courtyard").position(ghosts="directional", rules="classic", max_steps=1)
    state, ghost = position.state, position.state.ghosts[0]
    assert isinstance(position, Position)
    assert (position.moves, position.score, position.step, position.outcome) == (("E", "W", "-"), 0, 0, "unfinished")
    assert (state.pacman, len(state.pills), len(state.capsules)) == ((9, 10), 103, 2)
    assert (ghost.heading, ghost.timer, position.distance(state.pacman, ghost.cell)) == (None, 0, 15)
    successors = position.successors(move="-")
    assert sum(chance for chance, _ in successors) == pytest.approx(1)
    assert {(after.score, after.over, after.outcome) for _, after in successors} == {(-1, True, "draw")}


def test_the_errors():
    assert issubclass(InputError, ValueError) and issubclass(FormulaError, ValueError)
    with pytest.raises(InputError):
        load_layout("no such maze")
    with pytest.raises(InputError):
        preset("both").changed(horizon=0)
    with pytest.raises(FormulaError):
        Planner(Cliff(), advice="G !falen", labels=["fallen"])
