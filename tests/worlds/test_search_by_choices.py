"""The search on a compiled model, against brute force and exact values, and `plan`'s report of it."""

import json
import statistics
from functools import cache

import pytest

from pacadvice.experiments import runner
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.problem import ModelContext
from pacadvice.search.decision import rollouts_of
from pacadvice.worlds.prism.load import load
from pacadvice.worlds.spec import ModelSpec
from tests.worlds.test_answers import CASES
from tests.worlds.test_prism import WORKSHOP

# A choice takes three transitions. "hot" holds only between the choices, after a long jump that has slipped.
HOPS = """mdp module m
    x : [0..1000]; turn : [0..2]; hot : bool;
    [hop] turn = 0 & x < 990 -> (x'=x+1) & (turn'=1);
    [jump] turn = 0 & x < 990 -> 0.75 : (x'=x+3) & (turn'=1) + 0.25 : (hot'=true) & (turn'=1);
    [] turn = 1 -> (hot'=false) & (turn'=2);
    [] turn = 2 -> (turn'=0);
endmodule
label "hot" = hot; label "far" = x > 9;
rewards [hop] true : 1; [jump] true : 4; turn = 2 : 0.5; endrewards"""

# The tank lasts for nine choices, and only resting fills it, which must begin three choices before it is empty.
TANK = """mdp module m
    fuel : [0..9] init 9; rested : [0..2];
    [work] fuel > 0 -> (fuel'=fuel-1) & (rested'=0);
    [rest] fuel > 0 -> (fuel'=rested = 2 ? 9 : fuel-1) & (rested'=(rested+1)%3);
endmodule
label "dry" = fuel = 0; rewards [work] true : 1; endrewards"""


@pytest.fixture
def plan(run, tmp_path):
    def plan(text, *arguments):
        (tmp_path / "m.nm").write_text(text)
        return json.loads(run("plan", str(tmp_path / "m.nm"), *arguments, "--json"))

    return plan


@pytest.fixture
def hops(tmp_path):
    def decide(steps=100, **settings):
        (tmp_path / "m.nm").write_text(HOPS)
        world = load(ModelSpec(str(tmp_path / "m.nm"), f"Rmax=? [ C<={steps} ]"))
        config = PlannerConfig(terminal_expression="0").changed(**settings)
        return world.new_engine(config), world.starts[0][1]

    return decide


def test_the_horizon_counts_choices_and_the_step_limit_counts_transitions(hops):
    for steps, expected in [(100, {"hop": 1.5, "jump": 4.5}), (2, {"hop": 1, "jump": 4})]:
        engine, start = hops(steps, horizon=1)
        assert engine.decide(ModelContext(start, steps), 0).values == expected
    engine, start = hops(horizon=4, iterations=2, rollouts=4000, discount=0.9)
    expected = (
        1 + sum(0.5 * 0.9 ** (3 * step + 2) for step in range(4)) + sum(2.5 * 0.9 ** (3 * step) for step in (1, 2, 3))
    )
    assert engine.decide(ModelContext(start, 100), 0).values["hop"] == pytest.approx(expected, abs=0.08)


def test_the_advice_reads_the_states_between_the_choices(hops):
    engine, start = hops(selection_advice="G !hot")
    decision = engine.decide(ModelContext(start, 100), 0)
    assert (decision.verdict.pruned, decision.broken_in) == (("jump",), {"jump": 1})
    strategy = engine.explain(ModelContext(start, 100), "jump")
    assert (strategy.safe, strategy.steps, strategy.line.replies[0].broken) == (False, 1, True)
    engine, start = hops(simulation_advice="G !hot", horizon=3, iterations=1, rollouts=3000)
    decision = engine.decide(ModelContext(start, 100), 0)
    assert decision.accepted / (decision.accepted + decision.rejected) == pytest.approx(0.875**2, abs=0.025)
    assert decision.values["hop"] == pytest.approx(1.5 + 2 * (0.5 + (4 * 1 + 3 * 4) / 7), abs=0.12)


def test_the_two_kinds_of_advice_have_a_memory_each(hops):
    engine, start = hops(selection_advice="X X X G !hot", simulation_advice="F far", horizon=6)
    nodes = [node for node in engine.decide(ModelContext(start, 100), 0).trace.nodes if node.verdict]
    assert {(node.depth > 0, node.verdict.allowed) for node in nodes} == {(False, ("hop", "jump")), (True, ("hop",))}


def test_the_rollouts_on_show_are_those_that_were_counted(hops):
    engine, start = hops(simulation_advice="G !hot", terminal_expression="x/1000")
    simulation = engine.decide(ModelContext(start, 100), 5).trace.iterations[0].simulation
    shown = rollouts_of(engine.rerun(ModelContext(start, 100), 5), 1)
    kept = [rollout for rollout in shown if rollout.value is not None]
    assert (len(kept), len(shown) - len(kept)) == (simulation.accepted, simulation.rejected) and simulation.rejected
    assert statistics.fmean(rollout.value for rollout in kept) == pytest.approx(simulation.value)
    for steps, value, _ in kept:
        x = engine.problem.model._mdp.program.variables(steps[-1][0].state)["x"]
        assert value == pytest.approx(sum(reward for _, reward in steps) + x / 1000)


@pytest.mark.parametrize("depth", [1, 2, 4])
def test_the_shield_and_its_odds_agree_with_brute_force(depth):
    world = load(ModelSpec(str(WORKSHOP), "Rmax=? [ C ]", {"N": 2}))
    evaluate, labels = world.objective.evaluate_choices, world.objective.labels

    @cache
    def risk(state, action, left):
        return sum(odds * risk_on(to, left) for odds, to, _ in dict(evaluate(state))[action])

    def risk_on(state, left):
        actions = list(dict(evaluate(state)))
        left -= len(actions) > 1
        if "worn" in labels(state) or not (left and actions):
            return float("worn" in labels(state))
        return min(risk(state, action, left) for action in actions) if len(actions) > 1 else forced(state, left)

    @cache
    def forced(state, left, run=100):
        ((_, rows),) = evaluate(state)
        if "worn" in labels(state) or not run:
            return float("worn" in labels(state))
        return sum(
            p * (forced(to, left, run - 1) if len(evaluate(to)) == 1 else risk_on(to, left)) for p, to, _ in rows
        )

    config = PlannerConfig(
        selection_advice="G !worn", depth=depth, fallback="all", iterations=1, terminal_expression="0"
    )
    surely, by_odds = world.new_engine(config), world.new_engine(config.changed(risk=1e-12))
    states = [state for state in surely.evaluator.explore(world.starts[0][1], 10**4).number if len(evaluate(state)) > 1]
    pruned = 0
    for state in states[::5]:
        risks = {action: risk(state, action, depth) for action, _ in evaluate(state)}
        verdict = surely.decide(ModelContext(state, None), 0).verdict
        assert verdict.allowed == (tuple(action for action in risks if not risks[action]) or verdict.legal)
        odds = by_odds.decide(ModelContext(state, None), 0).verdict.survival
        assert {action: 1 - odds[action].chance for action in risks} == pytest.approx(risks, abs=1e-9)
        pruned += bool(verdict.pruned)
    assert pruned > 10


@pytest.mark.parametrize(
    "asked", ["Pmin=? [ F<=9 'worn' ]", "Pmax=? [ F[3,9] made1 = 2 ]", "R{'effort'}max=? [ C<=6 ]"]
)
def test_a_lookahead_that_sees_the_end_has_the_solvers_values(asked):
    world = load(ModelSpec(str(WORKSHOP), asked, {"N": 2}))
    state = world.checked.transitions(world.starts[0][1], "worker1:17")[0][1]
    solved, searched = (
        world.new_engine(PlannerConfig(states=n)).decide(ModelContext(state, world.steps - 1), 0) for n in (10**4, 200)
    )
    assert "exact odds" in searched.valued_by and "solved" in solved.valued_by
    assert searched.values == pytest.approx(solved.values, abs=0.01 * max(1, *solved.values.values()))
    assert solved.values[searched.move] == pytest.approx(solved.values[solved.move])


def test_past_the_budget_the_field_is_crossed(run):
    asked = "--const", "N=24", "--property", "Pmax=? [ F 'home' ]", "--states", "200", "--max-steps", "150"
    found = json.loads(run("plan", str(CASES / "field.nm"), *asked, "--episodes", "5", "--json"))
    assert (found["mean"], found["random_mean"], found["optimum"]) == (1, 0, None)
    assert found["labels"] == {"pit": 0, "home": 1}


def test_a_risk_is_taken_where_waiting_leads_nowhere(plan):
    text = "mdp module m x : [0..2]; [wait] x = 0 -> true; [bet] x = 0 -> 0.2 : (x'=1) + 0.8 : (x'=2); endmodule"
    found = plan(text, "--property", "Pmax=? [ F x = 1 ]", "--states", "2", "--episodes", "10", "--max-steps", "1000")
    assert found["median_steps"] < 100


def test_the_automatic_terminal_reward_sees_that_the_advice_cannot_be_kept_past_the_horizon(plan):
    options = "--simulation-advice", "G !dry", "--horizon", "2", "--states", "1", "--episodes", "3", "--max-steps", "40"
    found = plan(TANK, *options)
    assert found["labels"] == {"dry": 0} and found["mean"] > 20
    assert plan(TANK, *options, "--terminal-reward", "0")["labels"] == {"dry": 1}


def test_the_report_has_random_play_the_labels_and_the_time_for_a_choice(plan):
    found = plan(
        HOPS, "--selection-advice", "G !hot", "--terminal-reward", "x", "--max-steps", "12", "--iterations", "4"
    )
    assert (found["mean"], found["labels"], found["median_steps"]) == (6, {"hot": 0, "far": 0}, 12)
    assert found["random_mean"] == pytest.approx(12, abs=1) and found["ms_per_choice"] > 0


def test_workers_change_no_result(plan):
    options = "--simulation-advice", "G !hot", "--states", "1", "--iterations", "3", "--episodes", "4"
    alone, shared = plan(HOPS, *options), plan(HOPS, *options, "--jobs", "2")
    assert (alone["mean"], alone["labels"]) == (shared["mean"], shared["labels"]) and alone["error"]


def test_a_time_limit_and_the_exploration_constant_reach_the_search(hops):
    engine, start = hops(time_limit=1e-9, exploration=7)
    decision = engine.decide(ModelContext(start, 100), 0)
    assert (decision.iterations, decision.trace.exploration) == (len(decision.verdict.allowed), 7)


def test_ctrl_c_reports_the_episodes_so_far(monkeypatch, capsys):
    from pacadvice.cli import main

    def play_game(world, config, seed, real=runner.play_game):
        if seed == 3:
            raise KeyboardInterrupt
        return real(world, config, seed)

    monkeypatch.setattr(runner, "play_game", play_game)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("sys.argv", ["pacadvice", "plan", "lakes", "--json"])
    with pytest.raises(SystemExit, match="130"):
        main()
    printed = capsys.readouterr()
    assert json.loads(printed.out)["episodes"] == 3 and "after 3 of the 100" in printed.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--terminal-reward", "stok"], "did you mean stock"),
        (["--terminal-reward", "stock +"], "--terminal-reward"),
        (["--terminal-reward", "busy1"], "expected a number"),
        (["--terminal-reward", "1/wear"], "--terminal-reward is inf"),
        (["--exploration", "-1"], "greater than or equal to 0"),
        (["--time-limit", "0"], "greater than 0"),
        (["--simulation-advice", "G !wron"], "did you mean worn"),
    ],
)
def test_a_mistake_in_an_option_is_named(run, arguments, cause):
    assert cause in run("plan", str(WORKSHOP), "--const", "N=2", *arguments, status=2)
