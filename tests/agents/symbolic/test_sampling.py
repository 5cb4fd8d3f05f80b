"""The three distributions, against exact odds."""

import importlib.util
from collections import Counter
from random import Random

import pytest
from pysat.formula import CNF
from pysat.solvers import Glucose3

from pacadvice import decide, load_layout, preset
from pacadvice.agents.agent import sample
from pacadvice.agents.export import paths_dimacs
from pacadvice.agents.symbolic.atoms import game_advice
from pacadvice.agents.symbolic.encoding import Encoding
from tests import oracle
from tests.mazes import drawn, random_position

NO_CONTACT = ("G", ("!", "caught"))
CROSSING = drawn(
    """
    %%%%%%%
    %G   .%
    % % % %
    %  P G%
    % %.% %
    %%%%%%%
    """,
    "directional,random",
)


def good_paths(position, formula, steps):
    every = oracle.paths(position.rules, position.state, steps).items()
    return {path: odds for path, odds in every if oracle.keeps_to(formula, position.rules, [position.state, *path])}


def pruned_walk(position, paths, done=0):
    """The odds of the paths when each move is uniform, and each reply true, among those that some path goes on by."""
    if len(paths[0]) == done:
        return {paths[0]: 1}
    state, odds = paths[0][done - 1] if done else position.state, {}
    moves = {path[done].heading for path in paths}
    for move in moves:
        replies = {s: p for s, p, _ in oracle.outcomes(position.rules, state, move) if any(s == q[done] for q in paths)}
        for after, chance in replies.items():
            later = pruned_walk(position, [path for path in paths if path[done] == after], done + 1)
            odds |= {path: rest * chance / sum(replies.values()) / len(moves) for path, rest in later.items()}
    return odds


def drawn_by(sampler, position, formula, steps, count):
    settings = preset().changed(
        sampler=sampler, selection_advice=None, simulation_advice=oracle.spelt(formula), horizon=steps
    )
    return Counter(map(tuple, sample(position, settings, count)))


def cases(count, steps):
    """Positions and formulas with a few good paths, and some bad ones."""
    rng = Random(0)
    yield CROSSING, NO_CONTACT, good_paths(CROSSING, NO_CONTACT, steps)
    while count:
        position = random_position(rng.getrandbits(32))
        formula = oracle.random_formula(rng, oracle.GAME_ATOMS, 2) if count % 3 else NO_CONTACT
        good = good_paths(position, formula, steps)
        if len(good) > 2 and 0.2 < sum(good.values()) < 1:
            count -= 1
            yield position, formula, good


@pytest.mark.parametrize(("sampler", "count"), [("rejection", 3000), ("python", 1500)])
def test_rejection_is_the_true_odds_given_the_advice(sampler, count):
    for position, formula, good in cases(20, 3):
        counts = drawn_by(sampler, position, formula, 3, count)
        assert counts.total() == count
        oracle.assert_drawn_from(good, counts)


def test_sat_is_a_walk_in_the_pruned_mdp():
    for position, formula, good in cases(20, 3):
        oracle.assert_drawn_from(pruned_walk(position, list(good)), drawn_by("sat", position, formula, 3, 1500))


def test_the_test_of_odds_can_tell_the_two_apart():
    with pytest.raises(AssertionError):
        oracle.assert_drawn_from(good_paths(CROSSING, NO_CONTACT, 3), drawn_by("sat", CROSSING, NO_CONTACT, 3, 1500))


@pytest.mark.skipif(not importlib.util.find_spec("pyunigen"), reason="pyunigen is not installed")
def test_unigen_is_about_uniform_over_the_safe_paths():
    uniform = dict.fromkeys(good_paths(CROSSING, NO_CONTACT, 2), 1)
    oracle.assert_drawn_from(uniform, drawn_by("unigen", CROSSING, NO_CONTACT, 2, 12 * len(uniform)))


def test_models_and_good_paths_are_in_bijection():
    for position, formula, good in cases(60, 3):
        advice = game_advice(oracle.spelt(formula), position.rules)
        encoding = Encoding(position.rules, advice, position.state, steps=3, left=3)
        models = Glucose3(encoding.counted_paths()[0].clauses).enum_models()
        assert Counter(tuple(encoding.decode(model)) for model in models) == Counter(list(good)), formula


@pytest.mark.parametrize("move", [None, "N"])
def test_the_written_cnf_has_one_assignment_to_its_sampling_set_for_each_path(move):
    formula = CNF(from_string=paths_dimacs(CROSSING, preset().changed(horizon=5), move))
    sampled = {int(word) for line in formula.comments if line.startswith("c ind") for word in line.split()[2:-1]}
    models = [tuple(lit for lit in model if abs(lit) in sampled) for model in Glucose3(formula.clauses).enum_models()]
    expected = [path for path in good_paths(CROSSING, NO_CONTACT, 5) if move in (None, path[0].heading)]
    assert len(models) == len(set(models)) == len(expected)


@pytest.mark.parametrize("sampler", ["rejection", "sat", "python"])
def test_a_node_without_a_safe_rollout_is_worth_a_loss(sampler):
    settings, cornered = preset().changed(sampler=sampler, iterations=1), drawn("%P    G.%")
    assert sample(cornered, settings, 3) == []
    assert decide(cornered, settings).values == {"E": -501}


@pytest.mark.parametrize("sampler", ["rejection", "python"])
@pytest.mark.parametrize("formula", ["true", NO_CONTACT, ("F", "ate")], ids=oracle.spelt)
def test_a_nodes_value_is_the_mean_score_of_the_good_paths(sampler, formula):
    changes = {"sampler": sampler, "horizon": 5, "iterations": 1, "rollouts": 5000, "route_weight": 0}
    settings = preset("plain").changed(simulation_advice=oracle.spelt(formula), **changes)
    start = drawn("G    \n.% % \n .   \n% %P%\n%.% %", "directional")
    trace = decide(start, settings, trace=True).trace
    node = start.followed_by(trace.nodes[1].state)
    odds = good_paths(node, formula, 4)
    scores = {path: 10 * (3 - len(path[-1].pills)) - len(path) - 500 * bool(path[-1].outcome) for path in odds}
    mean, square = (sum(odds[path] * scores[path] ** n for path in odds) / sum(odds.values()) for n in (1, 2))
    assert trace.iterations[0].simulation.value == pytest.approx(mean, abs=4 * ((square - mean**2) / 5000) ** 0.5)


@pytest.mark.parametrize("sampler", ["rejection", "sat", "python"])
def test_the_rollouts_in_a_trace_are_the_ones_that_were_averaged(sampler):
    settings = preset().changed(sampler=sampler, rollouts=5, iterations=30)
    trace = decide(load_layout("small").position(), settings, trace=True).trace
    for leaf, simulation in trace.iterations:
        assert simulation.value == pytest.approx(sum(rollout.value for rollout in simulation.rollouts) / 5)
        assert {len(rollout.path) for rollout in simulation.rollouts} == {10 - trace.nodes[leaf].depth}
