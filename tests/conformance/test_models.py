"""Every back end and every method on a model gives the verdicts, the values and the violations of brute force."""

import math
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from pacadvice import InputError, Planner
from pacadvice.experiments.runner import play_game
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.problem import ModelContext
from pacadvice.worlds.definition import ModelDefinition
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.model_position import ModelPosition
from pacadvice.worlds.optimum import advised_optimum
from pacadvice.worlds.prism.load import load
from pacadvice.worlds.spec import ModelSpec
from tests.conformance.brute_force import Advice, Referee, best_that_keeps, is_broken
from tests.conformance.models import LETTERS, RandomModel, random_advice, random_options

QUICK = {"iterations": 3, "rollouts": 1}


def referee_at(model, advice, states, limit):
    past = advice.remembered([model.labels(state) for state in states])
    return Referee(model, advice, past, limit or math.inf)


def check(decision, referee, state, depth, options, seen):
    """Holds a decision against the referee, and counts in `seen` what kind of case it was."""
    verdict = decision.verdict
    assert decision.move in verdict.allowed
    assert (verdict.allowed, verdict.enforceable) == referee.verdict(state, depth, **options)
    assert decision.broken_in == {move: referee.broken_in(state, move) for move in verdict.pruned}
    if verdict.survival:
        risks = {move: 1 - odds.chance for move, odds in verdict.survival.items()}
        assert risks == pytest.approx(
            {move: float(risk) for move, risk in referee.risks(state, depth).items()}, abs=1e-12
        )
    seen[verdict.backend] += 1
    seen["due"] += bool(decision.due and verdict.pruned)
    seen["pruned" if verdict.enforceable else "fallback"] += bool(verdict.pruned)


@pytest.mark.parametrize(
    ("arguments", "backends"),
    [
        ({"terminal_reward": 0}, {"python", "odds"}),
        ({"terminal_reward": "auto"}, {"table"}),
        ({"terminal_reward": "auto", "states": 6}, {"python", "odds", "table"}),
    ],
    ids=["rollouts", "solved", "small budget"],
)
def test_the_planner_with_a_depth(arguments, backends):
    seen = Counter()
    for seed in range(400):
        rng, model = Random(seed), RandomModel(seed)
        advice, options, depth = random_advice(rng), random_options(rng), rng.randint(1, 3)
        horizon = rng.choice([1, depth, depth + 1, 10])
        planner = Planner(model, advice=str(advice), depth=depth, horizon=horizon, **options, **arguments, **QUICK)
        for states in model.histories(rng, 3):
            limit = rng.choice([None, None, 1, 2, 4])
            decision = planner.decide(states[-1], steps_left=limit, history=states)
            check(decision, referee_at(model, advice, states, limit), states[-1], depth, options, seen)
    assert seen.keys() - {"due", "pruned", "fallback"} == backends
    assert min(seen.values()) >= 10, seen


def test_a_later_state_needs_its_history_just_if_the_past_can_matter():
    seen = Counter()
    for seed in range(200):
        rng, model = Random(seed), RandomModel(seed)
        advice, options = random_advice(rng), random_options(rng)
        arguments = {"depth": 2, "terminal_reward": rng.choice([0, "auto"])}
        planner = Planner(model, advice=str(advice), **arguments, **options, **QUICK)
        for states in model.histories(rng, 3):
            if states[-1] == 0 and len(states) > 1:
                continue  # which cannot be told from the start of a new episode
            try:
                decision = planner.decide(states[-1])
            except InputError as error:
                assert "give `history`" in str(error) and len(states) > 1
                seen["refused"] += 1
            else:
                check(decision, referee_at(model, advice, states, None), states[-1], 2, options, seen)
                seen["later"] += len(states) > 1
    assert min(seen["pruned"], seen["refused"], seen["later"]) > 20, seen


@pytest.mark.parametrize("loops", [False, True])
def test_a_solved_model_is_shielded_to_the_end_of_the_game(loops):
    seen = Counter()
    for seed in range(400):
        rng, model = Random(seed), RandomModel(seed, loops=loops)
        advice, options = random_advice(rng), random_options(rng)
        planner = Planner(model, advice=str(advice), horizon=1, terminal_reward="auto", **options, **QUICK)
        for states in model.histories(rng, 3):
            limit = rng.randint(1, 5) if loops else None
            decision = planner.decide(states[-1], steps_left=limit, history=states)
            assert decision.verdict.depth is None
            check(decision, referee_at(model, advice, states, limit), states[-1], math.inf, options, seen)
    assert min(seen.values()) >= 10, seen


@pytest.mark.parametrize("first_seed", [0, 20])
def test_a_prism_model_has_the_same_verdicts_whatever_the_budget(first_seed, tmp_path):
    seen = Counter()
    for seed in range(first_seed, first_seed + 20):
        rng, model = Random(seed), RandomModel(seed)
        (path := tmp_path / f"{seed}.nm").write_text(model.prism(looping_end=True))
        world = load(ModelSpec(str(path), "Rmax=? [ C ]"))
        for _ in range(12):
            advice, options, depth = random_advice(rng), random_options(rng), rng.randint(1, 3)
            horizon = rng.choice([1, 10])
            config = PlannerConfig(depth=depth, horizon=horizon, **options, **QUICK).changed(advice=str(advice))
            engines = [world.new_engine(config.changed(states=states)) for states in (1, 100)]
            for states in model.histories(rng, 2):
                limit = rng.choice([None, None, 1, 2, 4])
                context = ModelContext(states[-1], limit, engines[0].problem.monitor().memory_after(states))
                referee = referee_at(model, advice, states, limit)
                for engine in engines:
                    check(engine.decide(context, 0), referee, states[-1], depth, options, seen)
    assert seen.keys() >= {"compiled", "odds", "table"} and min(seen.values()) >= 5, seen


@pytest.mark.parametrize("sampler", [{"terminal_reward": 0}, {"terminal_expression": "0"}], ids=["python", "compiled"])
def test_rollouts_keep_what_is_due(sampler, tmp_path):
    """Only the paths that pay what is due are accepted. Advice that is given apart has nothing due."""
    model = RandomModel(0)
    model.marks = [frozenset(mark) for mark in ("a", "", "", "b", "", "", "")]
    model.table = {
        0: {"x": [(1, 1, 0)], "y": [(1, 2, 0)]},
        1: {"x": [(1, 3, 0)], "y": [(1, 5, 0)]},
        2: {"x": [(1, 5, 9)], "y": [(1, 6, 9)]},
        **{state: {} for state in range(3, 7)},
    }
    (tmp_path / "m.nm").write_text(model.prism())
    world = load(ModelSpec(str(tmp_path / "m.nm"))) if "terminal_expression" in sampler else world_of(model, 0, 5)
    config = PlannerConfig(depth=1, **sampler)
    assert list(play_game(world, config.changed(advice="G (a -> F b)"), 0).moves) == ["x", "x"]
    assert play_game(world, config.changed(simulation_advice="G (a -> F b)"), 0).moves[0] == "y"


def world_of(model, name, limit):
    definition = ModelDefinition("random", model, [(1.0, 0)], limit, labels=("a", "b"))
    return ModelWorld(ModelSpec(f"random model {name}, {limit}"), definition)


@pytest.mark.parametrize("loops", [False, True])
def test_the_solved_policy_is_the_best_that_keeps_the_advice_over_whole_games(loops):
    seen = Counter()
    for seed in range(500):
        rng, model = Random(seed), RandomModel(seed, loops=loops)
        advice, limit = random_advice(rng), rng.randint(2, 5) if loops else None
        world, config = world_of(model, seed, limit), PlannerConfig().changed(advice=str(advice))
        past = (model.labels(0),)
        best = best_that_keeps(model, advice, 0, past, limit or math.inf)
        found = advised_optimum(world, config)
        if best is None:
            assert (found.prospect.keeping, found.bounds) == ("impossible", None), seed
        else:
            assert found.bounds.estimate == pytest.approx(best), seed
        seen[found.prospect.keeping] += 1
        if found.prospect.keeping == "kept":
            assert value_of_policy(world, config, model, advice, [0]) == pytest.approx(best), seed
            seen["costs something"] += best < world.engine(config).optimum(ModelContext(0, limit)).estimate - 1e-6
    assert min(seen["kept"], seen["impossible"], seen["costs something"]) > 30, seen


def value_of_policy(world, config, model, advice, states):
    """Plays every outcome of the policy, however unlikely. None of those games may break the advice."""
    steps_left = world.steps and world.steps + 1 - len(states)
    if not model.moves(states[-1]) or steps_left == 0:
        assert not is_broken(model, advice, states)
        return 0
    position = ModelPosition.at(world, states[-1], len(states) - 1)
    move = world.engine(config).move(world.context(position, world.monitor(config).memory_after(states)), 0)
    return sum(
        chance * (reward + value_of_policy(world, config, model, advice, [*states, after]))
        for chance, after, reward in model.outcomes(states[-1], move)
    )


def test_an_episode_counts_as_broken_just_when_it_is():
    seen = Counter()
    for seed in range(400):
        rng, model = Random(seed), RandomModel(seed)
        advice, world = random_advice(rng), world_of(model, f"{seed} played", 6)
        config = PlannerConfig(depth=1, terminal_reward=rng.choice([0, "auto"]), **QUICK)
        config = config.changed(**{rng.choice(["advice", "selection_advice"]): str(advice)})
        record = play_game(world, config, seed)
        broken = is_broken(model, advice, [position.state for position in record.game(world).positions])
        assert bool(record.violations) == broken, seed
        seen[broken] += 1
    assert min(seen.values()) > 100


def test_the_reason_for_a_pruned_move_is_a_way_to_break_the_advice():
    explained = Counter()
    for seed in range(300):
        rng, model = Random(seed), RandomModel(seed, loops=False)
        advice, world = random_advice(rng), world_of(model, f"{seed} explained", None)
        config = PlannerConfig(depth=rng.choice(["auto", 2]), terminal_reward=rng.choice([0, "auto"]), **QUICK).changed(
            advice=str(advice)
        )
        engine = world.engine(config)
        for states in model.histories(rng, 2):
            context = ModelContext(states[-1], None, world.monitor(config).memory_after(states))
            referee = referee_at(model, advice, states, None)
            for move in engine.decide(context, 0).verdict.pruned:
                strategy = engine.explain(context, move)
                assert (strategy.safe, strategy.steps) == (False, referee.broken_in(states[-1], move))
                assert longest_line(model, strategy.line) == strategy.steps
                explained[strategy.backend] += 1
    assert min(explained["table"], explained["python"]) > 20


def longest_line(model, line):
    (reply,) = line.replies
    assert reply.broken or [answer.move for answer in reply.answers] == model.moves(reply.state)
    return 1 + max((longest_line(model, answer) for answer in reply.answers), default=0)


@pytest.mark.parametrize(
    "arguments", [{"terminal_reward": 0}, {"terminal_reward": "auto"}, {"terminal_reward": "auto", "depth": 3}]
)
def test_a_risk_too_small_for_floating_point_is_still_a_risk(arguments):
    model = RandomModel(0)
    model.marks = [frozenset("a" if state == 3 else "") for state in range(7)]
    model.table = {state: {} for state in range(7)}
    model.table |= {state: {"x": [(1e-200, state + 1, 0), (1, 6, 9)]} for state in range(3)}
    model.table[0]["y"] = [(1, 5, 0)]
    assert Planner(model, advice="G !a", **arguments).decide(0).verdict.allowed == ("y",)


@pytest.mark.parametrize("seed", range(0, 120, 30))
def test_the_winning_region_and_the_risks_are_those_of_storm(seed, tmp_path):
    """Storm gets the advice `G (a -> WX !b)` as a variable that says whether the state before had an `a`."""
    stormpy, seen = pytest.importorskip("stormpy"), Counter()
    advice = Advice((("G", ("->", "a", ("WX", ("!", "b")))),), LETTERS)
    for model in (RandomModel(number, size=25) for number in range(seed, seed + 30)):
        has = {atom: model.prism().partition(f'label "{atom}" = ')[2].partition(";")[0] for atom in "ab"}
        monitor = "".join(f"[{move}] true -> (due'={has['a']});" for move in "xyz" if f"[{move}]" in model.prism())
        text = f'{model.prism()} module advice due : bool; {monitor} endmodule label "broken" = due & ({has["b"]});'
        (tmp_path / "m.nm").write_text(text)
        program = stormpy.parse_prism_program(str(tmp_path / "m.nm"), simplify=False)
        (least,) = stormpy.parse_properties('Pmin=? [ F "broken" ]', program)
        options = stormpy.BuilderOptions()
        options.set_build_state_valuations()
        options.set_build_all_labels()
        built = stormpy.build_model[stormpy.Rational](program, options=options)
        numbers = built.state_valuations.get_values_states(next(v for v in program.variables if v.name == "s"))
        theirs = stormpy.model_checking(built, least)

        planner = Planner(model, advice=str(advice), terminal_reward="auto", fallback="likeliest", **QUICK)
        for state in built.states:
            ours = numbers[state.id]
            if model.is_choice(ours) and "broken" not in state.labels:
                decision = planner.decide(ours, history=[ours])
                risk = Fraction(str(theirs[state.id]).split()[0])
                assert decision.verdict.enforceable == (risk == 0)
                best = max(odds.chance for odds in decision.verdict.survival.values())
                assert 1 - best == pytest.approx(float(risk), abs=1e-9)
                seen[risk == 0] += 1
    assert min(seen[True], seen[False]) >= 10, seen
