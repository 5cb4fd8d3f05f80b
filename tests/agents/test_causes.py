"""A move's causes, against sums over the whole rollouts of the same search."""

import itertools
import json
from collections import Counter, defaultdict

import pytest

from pacadvice import decide
from pacadvice.agents.agent import rerun
from pacadvice.agents.context import DecisionContext
from pacadvice.agents.learning.network_file import find_network
from pacadvice.agents.registry import AGENTS
from pacadvice.planning.config import PlannerConfig
from pacadvice.search.decision import rollouts_of
from pacadvice.solver.automaton import START
from pacadvice.views.setup import model_setup
from pacadvice.worlds.spec import ModelSpec
from tests.mazes import stumbled
from tests.window.driver import setup

FEW = {"iterations": 12, "rollouts": 8}
EARNED = "pills", "steps", "ghosts", "win", "capture"


def positions(chosen, seeds=range(3)):
    return [one for seed in seeds for one in stumbled(chosen.start, seed).positions[:60:9] if not one.over]


def earned_along(states):
    """By the rules in the manual, and not by the package's own split."""
    end = states[-1]
    return {
        "pills": 10 * (len(states[0].pills) - len(end.pills)),
        "steps": 1 - len(states),
        "ghosts": 200 * sum(state.ghosts_eaten for state in states[1:]),
        "win": 500 * (end.outcome == "win"),
        "capture": end.end_reward if end.outcome == "loss" else 0,
    }


def counted_again(position, settings, decision):
    """Returns for each move the mean of what its futures earn, and the share in which he is caught."""
    trace, totals = decision.trace, defaultdict(Counter)
    for number, (leaf, _) in enumerate(trace.iterations, 1):
        way = [trace.nodes[node] for node in trace.path(leaf)]
        drawn = rollouts_of(rerun(position, settings, 0, decision.formula), number)
        futures = [[state for state, _ in one.steps] for one in drawn if one.value is not None]
        own, is_stuck = totals[way[1].action], not (futures or way[-1].state.outcome)
        own["capture"] -= 500 * is_stuck
        for future in futures or [[]]:
            states = [*(node.state for node in way), *future]
            figures = earned_along(states) | {"caught": states[-1].outcome == "loss"}
            own.update({name: figure / max(1, len(futures)) for name, figure in figures.items()})
    return {move: {name: total / decision.visits[move] for name, total in totals[move].items()} for move in totals}


@pytest.mark.parametrize("sampler", ["rejection", "python"])
@pytest.mark.parametrize("agent", ["plain", "both"])
@pytest.mark.parametrize(("maze", "rules"), [("pincer", "paper"), ("courtyard", "classic")])
def test_the_causes_are_those_of_the_very_rollouts(maze, rules, agent, sampler):
    chosen, seen = setup(maze, agent, sampler=sampler, horizon=14, **FEW).under(rules), set()
    for position in positions(chosen):
        decision = decide(position, chosen.settings, trace=True)
        assert decision.values == decide(position, chosen.settings).values
        for move, expected in counted_again(position, chosen.settings, decision).items():
            causes = decision.causes[move]
            assert [causes.points.get(name, 0) for name in EARNED] == pytest.approx([expected[name] for name in EARNED])
            assert causes.lost == pytest.approx(expected["caught"])
            assert sum(causes.points.values()) == pytest.approx(decision.values[move], abs=1e-9)
            seen |= set(causes.points)
    assert seen >= {"pills", "steps", "route", *["capture"] * (agent == "plain"), *["capsules"] * (rules == "classic")}


@pytest.mark.parametrize("agent", AGENTS)
def test_every_agents_causes_add_up_in_json(run, agent):
    found = json.loads(
        run("decide", "small", "--agent", agent, "--iterations", "4", "--rollouts", "3", "--why", "--json")
    )
    assert {move: sum(causes.values()) for move, causes in found["causes"].items()} == pytest.approx(found["values"])
    assert (set(found["causes"][found["move"]]) == {"network"}) == (agent == "learned") == (not found["futures"])


def test_a_network_at_the_horizon_takes_the_routes_place():
    chosen = setup("small", model=str(find_network(setup("small").start).path), **FEW)
    decision = decide(chosen.start, chosen.settings, trace=True)
    for move, causes in decision.causes.items():
        assert {"network", "steps"} <= set(causes.points) and "route" not in causes.points
        assert sum(causes.points.values()) == pytest.approx(decision.values[move])


@pytest.mark.parametrize(("maze", "rules"), [("small", "paper"), ("large", "paper"), ("courtyard", "classic")])
def test_the_route_is_a_walk_whose_length_gives_the_terminal_reward(maze, rules):
    chosen = setup(maze).under(rules)
    context = DecisionContext(chosen.start, chosen.settings)
    for position in stumbled(chosen.start, 0).positions[:10]:
        points, route = context.terminal_terms(position.state)
        assert route.cells[0] == position.state.pacman and len(route.cells) == route.steps + 1
        assert all(after in position.maze.exits[before].values() for before, after in itertools.pairwise(route.cells))
        assert rules == "classic" or position.state.pills <= set(route.cells)
        assert points["route"] == 5 * (route.steps_at_root - route.steps)
        assert sum(points.values()) == pytest.approx(context.tables.terminal_reward(position.state))
        assert points.get("hunt", 0) == 0  # no ghost is scared


@pytest.mark.parametrize(
    ("model", "options", "expected"),
    [
        ("lake", {}, {"best play"}),
        ("lake", {"states": 1, "discount": 0.9}, {"reward", "terminal", "guidance", "advice"}),
        ("crossing", {"states": 1}, {"reward", "terminal", "guidance", "advice"}),
    ],
)
def test_a_models_causes_add_up_and_its_reward_is_that_of_its_rollouts(model, options, expected):
    chosen = model_setup(ModelSpec(model), PlannerConfig(**FEW, **options), 0)
    world, position = chosen.world, chosen.game().now
    decision = world.decide(position, START, chosen.settings, 0)
    trace, rewards = decision.trace, Counter()
    for number, (leaf, _) in enumerate(trace.iterations, 1):
        way = [trace.nodes[node] for node in trace.path(leaf)[1:]]
        drawn = rollouts_of(world.rerun(position, START, chosen.settings, 0, decision.formula), number)
        futures = [[reward for _, reward in one.steps] for one in drawn if one.value is not None] or [[]]
        for future in futures:
            earned = enumerate([*(node.reward for node in way), *future])
            rewards[way[0].action] += sum(reward * trace.discount**step for step, reward in earned) / len(futures)
    for move, causes in decision.causes.items():
        assert set(causes.points) <= expected and sum(causes.points.values()) == pytest.approx(decision.values[move])
        assert not options or causes.points.get("reward", 0) == pytest.approx(rewards[move] / decision.visits[move])
