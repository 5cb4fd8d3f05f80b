"""Every back end under the classic rules, against brute force."""

from collections import Counter
from random import Random

import pytest
from pysat.solvers import Minisat22

from pacadvice import Game, decide, preset
from pacadvice.agents.agent import explain, play_on, sample
from pacadvice.agents.symbolic.atoms import game_advice
from pacadvice.agents.symbolic.encoding import Encoding
from pacadvice.native.jit import uncompiled
from tests import oracle
from tests.mazes import drawn, ending_in, random_classic_position, random_position

ATOMS = ["caught", "won", "ate", "near(1)", "reversed", "stayed", *["scared", "ate_capsule", "ate_ghost"] * 2]
QUICK = preset().changed(iterations=1, rollouts=1)
SHIELDS = ("qbf", "compiled", "python")


def safe(position, settings):
    verdict = decide(position, settings).verdict
    return verdict.allowed if verdict.enforceable else ()


@pytest.mark.parametrize("shield", SHIELDS)
def test_a_capsule_can_be_the_way_out_and_a_timer_can_end(shield):
    settings = QUICK.changed(shield=shield)
    cornered = "1 7 1\n%{}   .%\n0 2 0\n0 4 2 0 0 5"
    assert [safe(drawn(cornered.format(mark), rules="classic"), settings) for mark in " o"] == [(), ("W", "-")]
    cornered = "1 9 1\n%      .%\n0 1 0\n0 3 2 {} 0 7"
    assert [bool(safe(drawn(cornered.format(timer), rules="classic"), settings)) for timer in (1, 9)] == [False, True]


@pytest.mark.parametrize("depth", [1, 3, 4])
def test_no_contact_against_brute_force(depth):
    pruned = 0
    for seed in range(60):
        position = random_classic_position(seed)
        truth = oracle.safe_moves(position.rules, position.state, depth)
        assert [safe(position, QUICK.changed(shield=s, depth=depth)) for s in SHIELDS] == [truth] * 3, seed
        pruned += truth != position.moves
    assert pruned > 5


def test_any_formula_against_brute_force():
    rng = Random(0)
    for seed in range(100):
        position, formula = random_classic_position(seed, pills=2), oracle.random_formula(rng, ATOMS, 2)
        position = ending_in(position, 3)
        truth = tuple(m for m in position.moves if oracle.can_force(formula, position.rules, [position.state], m, 3))
        settings = QUICK.changed(selection_advice=oracle.spelt(formula), horizon=3)
        assert [safe(position, settings.changed(shield=s)) for s in SHIELDS] == [truth] * 3, (seed, formula)


@pytest.mark.parametrize(
    ("depth", "shape"),
    [(3, {"ghosts": 3}), (6, {"ghosts": 1, "height": 3, "width": 12}), (5, {"height": 2, "width": 14})],
)
def test_the_odds_of_survival_are_exact(depth, shape):
    for seed in range(40):
        position = random_classic_position(seed, **shape)
        odds = decide(position, preset("expert").changed(depth=depth, iterations=1)).verdict.survival
        truth = {move: 1 - oracle.risk(position.rules, position.state, move, depth) for move in position.moves}
        assert {move: chance for move, (chance, _) in odds.items()} == pytest.approx(truth, abs=1e-9), seed


def good_paths(position, formula, steps):
    paths = oracle.paths(position.rules, position.state, steps)
    return {p: odds for p, odds in paths.items() if oracle.keeps_to(formula, position.rules, [position.state, *p])}


@pytest.mark.parametrize("sampler", ["rejection", "sat"])
def test_rollouts_keep_to_the_advice_and_rejection_to_the_true_odds(sampler):
    rng = Random(1)
    for seed in range(25):
        position, formula = random_classic_position(seed, pills=2), oracle.random_formula(rng, ATOMS, 2)
        if sum((odds := good_paths(position, formula, 2)).values()) > 0.05:
            settings = preset().changed(simulation_advice=oracle.spelt(formula), horizon=2, sampler=sampler)
            counts = Counter(map(tuple, sample(position, settings, 1500 if sampler == "rejection" else 40, seed)))
            assert counts and counts.keys() <= odds.keys(), seed
            if sampler == "rejection":
                oracle.assert_drawn_from(odds, counts)


def test_models_and_good_paths_are_in_bijection():
    for seed in range(20):
        position = random_classic_position(seed, pills=2)
        encoding = Encoding(position.rules, game_advice("true", position.rules), position.state, steps=2, left=2)
        formula, inputs = encoding.counted_paths()
        with Minisat22(bootstrap_with=formula.clauses) as solver:
            found = []
            while solver.solve():
                found.append(tuple(encoding.decode(model := solver.get_model())))
                solver.add_clause([-model[variable - 1] for variable in inputs] or [-1])
        assert Counter(found) == Counter(good_paths(position, "true", 2).keys()), seed


def test_the_kernel_values_a_rollout_as_the_rules_do():
    for seed in range(25):
        position = random_classic_position(seed, ghosts=3)
        settings = preset("plain").changed(iterations=1, horizon=4, rollouts=3000)
        (ours,), (theirs,) = (
            decide(position, settings.changed(sampler=s)).values.values() for s in ("rejection", "python")
        )
        assert ours == pytest.approx(theirs, abs=50), seed


@pytest.mark.parametrize("advice", ["G !caught", "G !near(1) & F (ate | ate_ghost)"])
def test_uncompiled_kernels_decide_the_same(advice):
    settings = preset().changed(advice=advice, iterations=12, rollouts=20)
    for seed in range(8):
        for position in (random_position(seed, ghosts=3), random_classic_position(seed, ghosts=3)):
            with uncompiled():
                slow = decide(position, settings, seed)
            fast = decide(position, settings, seed)
            assert (slow.values, slow.rejected, slow.sampler) == (fast.values, fast.rejected, "uncompiled")


def test_the_ghosts_plan_against_a_pruned_move_ends_in_a_capture():
    position = drawn("1 7 1\n%o   .%\n0 2 0\n0 4 2 0 0 5", rules="classic")
    line = explain(position, preset(), "E").line
    assert line.replies[0].state.outcome == "loss"
    assert explain(position, preset(), "W").safe


def test_he_hunts_when_it_pays():
    start = drawn("%%%%%%%%%%%\n%.Po      %\n%%% %%%%% %\n%%%   G   %\n%%%%%%%%%%%", rules="classic")
    scores = [list(play_on(Game.begin(start, seed), preset("expert")))[-1].position.score for seed in range(6)]
    assert sorted(scores)[1] > 600
