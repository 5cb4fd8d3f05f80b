"""Guidance to far goals, against shortest paths and exact odds that the tests work out for themselves."""

import json
from collections import Counter
from functools import cache

import gymnasium
import pytest

from pacadvice import Planner
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.exact import region
from pacadvice.planning.guidance import guide
from pacadvice.planning.guidance.projection import Projection, Survey
from pacadvice.planning.guidance.steps import Steps
from pacadvice.planning.mdp import CheckedMDP
from pacadvice.worlds.constants import read_constants
from pacadvice.worlds.model import load_world
from pacadvice.worlds.spec import ModelSpec
from tests.worlds.cases.open_field import Field
from tests.worlds.test_answers import CASES

DEPOT = "Pmax=? [ !'crash' U<=800 'home' ]"
WAYS = {"north": (-1, 0), "south": (1, 0), "west": (0, -1), "east": (0, 1)}


def world_of(name, asked=None, constants=""):
    return load_world(
        ModelSpec(name if name.startswith("gym:") else str(CASES / name), asked, read_constants(constants))
    )


def context_of(world, state):
    return world.context(world.begin(0).now, world.monitor(PlannerConfig()).start(state).memory)._replace(state=state)


def play(mdp, most_steps, **options):
    """Plays the first outcome of each move. Returns the states."""
    planner, states = Planner(mdp, terminal_reward="auto", iterations=12, **options), [mdp.start]
    while mdp.actions(states[-1]) and len(states) <= most_steps:
        decision = planner.decide(states[-1], history=states)
        assert len(states) > 1 or "guidance" in decision.valued_by
        states.append(mdp.transitions(states[-1], decision.move)[0][1])
    return states


def fewest_steps(mdp):
    layer, seen, steps = {mdp.start}, set(), 0
    while True:
        rows = [row for state in layer for action in mdp.actions(state) for row in mdp.transitions(state, action)]
        steps += 1
        if any(reward > 0 for _, _, reward in rows):
            return steps
        seen |= layer
        layer = {after for _, after, _ in rows} - seen


class Maze:
    """`k` is the key of the door `D`, and `G` the goal. A clock runs for ever, so no budget holds all the states."""

    rows = ("....#G...", ".##.####.", ".#k.#....", ".####.###", ".....D...")
    start = (0, 0, False, 0)

    def actions(self, state):
        return [] if self.rows[state[0]][state[1]] == "G" else list(WAYS)

    def transitions(self, state, action):
        row, column, has_key, time = state
        to_row, to_column = row + WAYS[action][0], column + WAYS[action][1]
        tile = self.rows[to_row][to_column] if 0 <= to_row < 5 and 0 <= to_column < 9 else "#"
        if tile == "#" or (tile == "D" and not has_key):
            return [(1.0, (row, column, has_key, time + 1), 0.0)]
        return [(1.0, (to_row, to_column, has_key or tile == "k", time + 1), float(tile == "G"))]


class Desert:
    """The goal is 50 steps away, on a tank that lasts for 42. The pump is past the reach of any random walk."""

    start = (0, 42)

    def actions(self, state):
        return [] if state[0] == 50 or state[1] == 0 else ["on", "back", "fill"]

    def transitions(self, state, action):
        place, fuel = state
        place = max(0, place + {"on": 1, "back": -1, "fill": 0}[action])
        return [(1.0, (place, 42 if (place, action) == (35, "fill") else fuel - 1), float(place == 50))]


class Train:
    """A choice changes only the speed, which moves the train a step later. It must stop at 60."""

    start = (0, 0, 0)

    def actions(self, state):
        return [] if state[:2] == (60, 0) else [-1, 0, 1]

    def transitions(self, state, action):
        place, speed, time = state
        after = (min(80, max(-20, place + speed)), min(2, max(-2, speed + action)), time + 1)
        return [(1.0, after, float(after[:2] == (60, 0)))]


@pytest.mark.parametrize("mdp", [Maze(), Desert(), Train()], ids=["key", "fuel", "speed"])
def test_a_far_goal_is_reached_by_a_shortest_path(mdp):
    states = play(mdp, 100, states=600)
    assert len(states) - 1 == fewest_steps(mdp) > 30
    assert any(mdp.transitions(states[-2], action) == [(1, states[-1], 1)] for action in mdp.actions(states[-2]))


def test_the_label_counts_the_projected_states():
    decision = Planner(Maze(), terminal_reward="auto", states=600).decide(Maze.start, history=[Maze.start])
    before_the_door, behind_it = 15, 13  # the cells without the goal; of the first, one is the key's
    assert decision.valued_by.endswith(f"guidance from {2 * before_the_door - 1 + behind_it} projected states")


@pytest.mark.parametrize(
    ("name", "target", "constants", "dropped"),
    [
        ("depot.nm", "home", "K=2", "r1 c1 r2 c2"),
        ("vault.nm", "rich", "W=5,K=1", "x1 y1"),
        ("harbour.nm", "moored", "N=7,K=1", "hour x1 y1"),
        ("courier.nm", "done", "B=3,D=2,K=1", "x1 y1"),
    ],
)
def test_only_what_moves_by_itself_is_dropped(name, target, constants, dropped):
    world = world_of(name, f"Pmax=? [ F '{target}' ]", constants)
    evaluator = world.new_engine(PlannerConfig()).evaluator
    survey = Survey(Steps(evaluator.problem, is_users_code=False), world.starts[0][1], 100_000)
    names = list(world.objective.program.scope.variables)
    found = Projection.from_survey(evaluator.variables, survey).dropped
    assert [names[position] for position in sorted(found)] == dropped.split()


def test_the_open_field_is_crossed():
    field = Field()
    planner = Planner(field, terminal_reward="auto", states=90, iterations=8)

    @cache
    def move(state):
        return planner.decide(state, history=[field.start, state]).move

    odds, home = {field.start: 1.0}, 0.0
    for _ in range(field.max_steps):
        before, odds = odds, Counter()
        for state, chance in before.items():
            if chance > 1e-4 and field.actions(state):
                for probability, after, reward in field.transitions(state, move(state)):
                    odds[after] += chance * probability
                    home += chance * probability * reward
    assert home > 0.9


def test_the_taxi_takes_shortest_paths_from_starts_that_the_guide_did_not_begin_at(run):
    found = json.loads(run("plan", "gym:Taxi-v4", "--states", "50", "--episodes", "4", "--iterations", "12", "--json"))
    world, table = world_of("gym:Taxi-v4"), gymnasium.make("Taxi-v4").unwrapped.P

    @cache
    def best(state, steps):
        ends = [rows[0] for rows in table[state].values()] if steps else []
        return max((reward + (0 if done else best(to, steps - 1)) for _, to, reward, done in ends), default=0)

    assert "guidance" in found["valued_by"] and found["optimum"] is None
    assert found["mean"] == sum(best(world.begin(seed).now.state, 20) for seed in range(4)) / 4


@pytest.mark.parametrize(
    "options",
    [["--advice", "G !crash"], ["--simulation-advice", "G !crash", "--selection-advice", "G !(crash & true)"]],
    ids=["exact odds", "rollouts"],
)
def test_the_parcel_is_fetched_from_the_depot(run, options):
    model = str(CASES / "depot.nm"), "--const", "K=2", "--property", DEPOT
    found = json.loads(run("plan", *model, *options, "--states", "300", "--episodes", "2", "--json"))
    assert (found["mean"], found["optimum"]) == (1, None)
    assert ("rollouts" in found["valued_by"]) == (len(options) > 2) and "208 projected" in found["valued_by"]


def test_a_target_that_must_be_reached_is_worth_its_cost(run, tmp_path):
    """Only moves have a cost, so waiting for ever would be the cheapest."""
    text = (CASES / "depot.nm").read_text().partition("rewards")[0]
    (tmp_path / "m.nm").write_text(f"{text} rewards {' '.join(f'[{way}] true : 1;' for way in WAYS)} endrewards")
    model = str(tmp_path / "m.nm"), "--const", "K=0", "--property", "Rmin=? [ F 'home' ]", "--episodes", "1"
    solved, guided = (json.loads(run("plan", *model, "--states", states, "--json")) for states in ("1000", "200"))
    assert "guidance" in guided["valued_by"] and guided["mean"] == solved["optimum"] > 60


class Bridge:
    """The short way crosses a bridge with a small risk. The long way is safe."""

    start = ("fork", 0, 0)

    def actions(self, state):
        return [] if state[0] in ("home", "fallen") else ["bridge", "road", "back"]

    def transitions(self, state, action):
        way, place, time = state
        if action != way and way != "fork":
            return [(1.0, (way, place - 1, time + 1) if place > 1 else ("fork", 0, time + 1), 0.0)]
        if action == "back":
            return [(1.0, ("fork", 0, time + 1), 0.0)]
        if (action, place) == ("bridge", 14):
            return [(0.999, ("home", 0, 0), 1.0), (0.001, ("fallen", 0, 0), 0.0)]
        return [(1.0, ("home", 0, 0), 1.0) if place == 30 else (1.0, (action, place + 1, time + 1), 0.0)]

    def labels(self, state):
        return [state[0]]


@pytest.mark.parametrize(("options", "steps"), [({}, 15), ({"advice": "G !fallen"}, 31), ({"risk": 0.01}, 15)])
def test_guidance_takes_the_way_that_the_shield_will_allow(options, steps):
    advice = {"advice": "G !fallen"} if options else {}
    states = play(Bridge(), 40, states=100, **advice | options)
    assert (states[-1][0], len(states) - 1) == ("home", steps)


@pytest.mark.parametrize("advice", [None, "G !hole"])
def test_the_way_round_the_holes_is_explored_though_the_first_route_leads_between_them(advice):
    lake = world_of("gym:FrozenLake8x8-v1").mdp
    planner = Planner(lake, advice=advice, terminal_reward="auto", states=3, iterations=4)
    moves = {state: planner.decide(state, history=[0, state]).move for state in range(64) if not lake.labels(state)}
    value = Counter()
    for _ in range(200):
        value = Counter({s: sum(p * (r + value[to]) for p, to, r in lake.transitions(s, moves[s])) for s in moves})
    assert value[0] > 0.8  # the optimum is 0.913


def test_a_decision_does_not_depend_on_those_before_it():
    field, far = Field(), (20, 3)
    fresh, used = (Planner(field, terminal_reward="auto", states=90, iterations=8) for _ in range(2))
    for state in [(25, 25), (19, 3), (0, 0)]:
        used.decide(state, history=[field.start, state])
        used.decide(state)
    for history in ([field.start, far], None):
        assert fresh.decide(far, 1, history=history) == used.decide(far, 1, history=history)


def test_the_kernels_look_up_the_values_of_a_state_of_several_words(tmp_path):
    wide = "a : [0..1000000000000]; b : [0..1000000000000];"
    moves = "[on] x<40 -> (x'=x+1); [off] x<40 -> (x'=max(0,x-1));"
    noise = "module noise n : [0..999]; [on] true -> (n'=mod(n+1,1000)); [off] true -> (n'=mod(n+1,1000)); endmodule"
    (tmp_path / "m.nm").write_text(f"mdp module m {wide} x : [0..40]; {moves} endmodule {noise}")
    world = load_world(ModelSpec(str(tmp_path / "m.nm"), "Pmax=? [ F x=40 ]"))
    engine, context = world.new_engine(PlannerConfig(states=100)), context_of(world, world.starts[0][1])
    decay = engine.evaluator.guidance(context).scale.decay
    assert engine.decide(context, 0).values == pytest.approx({"on": decay**39, "off": decay**40})


class Plain:
    """Endless, with nothing to find."""

    asked = 0

    def actions(self, state):
        return list(WAYS)

    def transitions(self, state, action):
        self.asked += 1
        return [(1.0, (state[0] + WAYS[action][0], state[1] + WAYS[action][1]), 0.0)]


def test_the_budget_is_kept_and_a_notice_says_when_it_has_run_out(monkeypatch):
    monkeypatch.setattr(guide, "_DECISION_WORK", 20_000)
    plain = Plain()
    decision = Planner(plain, terminal_reward="auto", states=2, iterations=1, rollouts=1, horizon=2).decide((0, 0))
    (notice,) = [notice for notice in decision.notices if "guidance found no goal" in notice]
    assert "`history`" in notice and "random walks" in decision.valued_by
    assert 1_000 < plain.asked < 20_000 / 8 + 3_000  # the rest is for the random walks


def test_a_play_that_has_strayed_beyond_the_guidance_is_told_so(monkeypatch):
    monkeypatch.setattr(guide, "_EPISODE_WORK", 200_000)
    monkeypatch.setattr(guide, "_DECISION_WORK", 1_000)
    world = world_of("open_field.py:Field", constants="n=400")
    engine, start = world.new_engine(PlannerConfig(states=100, iterations=8)), world.starts[0][1]
    engine.move(context_of(world, start), 0)
    assert not engine.approximations
    known = engine.evaluator.guidance(context_of(world, start))
    cells = [(row, 400 - row) for row in range(100, 300)]
    strayed = next(cell for cell in cells if world.mdp.actions(cell) and known.key(cell) not in known.values)
    engine.move(context_of(world, strayed), 0)
    assert any("no goal was found from there" in notice for notice in engine.approximations)


class Gusts:
    """A walk to a far goal, under a cloud that gusts of 12 strengths blow round a ring."""

    start = (0, 0)

    def __init__(self, ring):
        self.ring = ring

    def actions(self, state):
        return [] if state[0] == 40 else ["on", "back"]

    def transitions(self, state, action):
        place, cloud = state
        place = max(0, place + (1 if action == "on" else -1))
        return [(1 / 12, (place, (cloud + gust**3) % self.ring), float(place == 40)) for gust in range(12)]


def test_a_model_with_many_outcomes_is_guided_without_exploring_its_budget_breadth_first(monkeypatch):
    budgets, explore = [], region.explore

    def recording(choices, root, budget):
        budgets.append(budget)
        return explore(choices, root, budget)

    def decide():
        planner = Planner(Gusts(1000), terminal_reward="auto", states=3000, iterations=4)
        return planner.decide(Gusts.start, history=[Gusts.start])

    monkeypatch.setattr(region, "explore", recording)
    probed = decide()
    assert "guidance" in probed.valued_by and 3000 not in budgets
    monkeypatch.setattr(region, "probe_exceeds", lambda *_: False)
    assert decide() == probed and 3000 in budgets


@pytest.mark.parametrize("ring", [1, 2, 30])
def test_the_probe_never_takes_a_model_that_fits_for_one_that_does_not(ring):
    choices = CheckedMDP(Gusts(ring), labelled=False).choices
    size = len(region.explore(choices, Gusts.start, 10**6))
    assert not region.probe_exceeds(choices, Gusts.start, size)
    assert region.probe_exceeds(choices, Gusts.start, min(size - 1, 100))


def test_a_budget_of_one_state_leaves_the_search_alone():
    decision = Planner(Maze(), terminal_reward="auto", states=1, iterations=4).decide(Maze.start)
    assert "random walks" in decision.valued_by and decision.accepted


def test_rewards_that_random_play_meets_need_no_guidance():
    class Orchard(Plain):
        def transitions(self, state, action):
            ((_, after, _),) = super().transitions(state, action)
            return [(1.0, after, float(after[0] % 3 == 2))]

    decision = Planner(Orchard(), terminal_reward="auto", states=2, iterations=4, rollouts=1).decide((0, 0))
    assert "random walks" in decision.valued_by and not any("guidance" in notice for notice in decision.notices)


def plan(run, name, constants, hazard, goal, steps, *options):
    asked = "--const", constants, "--property", f"Pmax=? [ !'{hazard}' U<={steps} '{goal}' ]"
    return json.loads(run("plan", str(CASES / name), *asked, "--advice", f"G !{hazard}", *options, "--json"))


def test_halls_are_crossed_though_backing_away_is_always_the_least_risk(run):
    """Allowing only the least risky move, the best possible policy arrives in under 1 % of the episodes."""
    found = plan(run, "halls.nm", "W=3", "seen", "through", 400, "--states", "200", "--episodes", "8")
    assert found["mean"] >= 5 / 8 and not found["notices"]


def test_a_delay_costs_more_as_the_spare_steps_run_out():
    world = world_of("halls.nm", "Pmax=? [ F 'through' ]", "W=3")
    evaluator, start = world.new_engine(PlannerConfig(states=200)).evaluator, context_of(world, world.starts[0][1])
    decays = [evaluator.guidance(start._replace(steps_left=left)).scale.decay for left in (None, 10_000, 400, 120)]
    assert decays[0] == decays[1] > decays[2] > decays[3]


def test_a_field_far_larger_than_the_budget_is_crossed_without_filling_it(monkeypatch):
    monkeypatch.setattr(guide, "_EPISODE_WORK", 200_000)
    world = world_of("field.nm", "Pmax=? [ F 'home' ]", "N=400")
    found = world.new_engine(PlannerConfig(states=100)).evaluator.guidance(context_of(world, world.starts[0][1]))
    assert 800 < found.explored < 400**2 / 20


def test_a_decision_without_a_start_keeps_clear_of_pits_in_the_part_that_it_has_explored():
    field = Field(60)
    planner = Planner(field, terminal_reward="auto", states=90, iterations=8)
    beside_a_pit = [(r, c - 1) for r, c in sorted(field.pits) if c > 3 and field.actions((r, c - 1))][:40:8]
    for state in beside_a_pit:
        outcomes = field.transitions(state, planner.decide(state).move)
        assert sum(chance for chance, after, _ in outcomes if after in field.pits) <= 0.05


def test_a_hazard_that_passes_is_no_wall():
    """With the cars taken away, every projected state is a real one, and its distance is exact."""

    def distances(cars):
        world = world_of("courier.nm", "Pmax=? [ F 'done' ]", f"B=2,D=3,K={cars}")
        evaluator = world.new_engine(PlannerConfig(states=50).changed(advice="G !crash")).evaluator
        return sorted(evaluator._guide_for(context_of(world, world.starts[0][1]))._shared.distances.values())

    assert sum(distances(3)) == pytest.approx(sum(distances(0)), rel=0.01)


def test_a_goal_next_door_is_not_worth_a_risk_to_save_one_step():
    class Shortcut:
        start = ("fork", 0)

        def actions(self, state):
            return {"fork": ["jump", "walk", "wait"], "path": ["walk", "wait"]}.get(state[0], [])

        def transitions(self, state, action):
            place, time = state
            if action == "jump":
                return [(0.96, ("home", 0), 1.0), (0.04, ("fallen", 0), 0.0)]
            after = place if action == "wait" else "path" if place == "fork" else "home"
            return [(1.0, (after, time + 1), float(after == "home"))]

    decision = Planner(Shortcut(), terminal_reward="auto", states=5).decide(Shortcut.start)
    assert "guidance" in decision.valued_by and decision.move == "walk"
