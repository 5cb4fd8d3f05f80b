"""Every back end of the shield against brute force, against the others, and against depqbf."""

from collections import Counter
from random import Random

import pytest

from pacadvice import decide, load_layout, preset
from pacadvice.agents.export import shield_qdimacs
from pacadvice.solver.cnf import TooLargeError
from tests import depqbf, oracle
from tests.mazes import drawn, ending_in, random_position

BACKENDS = ["qbf", "compiled", "python"]


def safe(position, **changes):
    settings = preset("selection").changed(iterations=1, rollouts=1, **changes)
    verdict = decide(position, settings).verdict
    assert verdict.backend == changes["shield"]
    assert verdict.enforceable or verdict.allowed == verdict.legal
    return verdict.allowed if verdict.enforceable else ()


def test_the_shield_sees_the_pincer_coming():
    decision = decide(load_layout("pincer").position(), preset(), trace=True)
    assert (decision.verdict.pruned, decision.broken_in) == (("N", "E"), {"N": 1, "E": 2})
    assert "E" not in decision.visits


def test_in_the_trap_the_advice_stands_down():
    decision = decide(load_layout("trap").position(), preset())
    assert not decision.verdict.enforceable
    assert tuple(decision.visits) == decision.verdict.legal


@pytest.mark.parametrize("shield", BACKENDS)
def test_a_won_game_is_safe(shield):
    assert safe(drawn("%G P. G%"), shield=shield) == ("E",)
    assert safe(drawn("%G.P. G%"), shield=shield) == ()


def test_by_default_the_qbf_solver_checks_the_root_and_the_kernel_the_rest():
    root, *below = decide(load_layout("pincer").position(), preset(), trace=True).trace.nodes
    assert root.verdict.backend == "qbf"
    assert {node.verdict.backend for node in below if node.verdict} == {"compiled"}


def test_with_solvers_throughout_the_search_is_the_same():
    start = load_layout("pincer").position()
    by_qbf, compiled = (decide(start, preset().changed(shield=name), trace=True) for name in ("qbf", "compiled"))
    assert {node.verdict.backend for node in by_qbf.trace.nodes if node.verdict} == {"qbf"}
    assert (by_qbf.values, by_qbf.visits) == (compiled.values, compiled.visits)


@pytest.mark.parametrize("depth", [1, 2, 3, 5])
def test_no_contact_against_brute_force(depth):
    kinds = Counter()
    for seed in range(100):
        position = random_position(seed, height=4, width=8, ghosts=3 if depth < 5 else 2)
        expected = oracle.safe_moves(position.rules, position.state, depth)
        kinds["none" if not expected else "all" if expected == position.moves else "some"] += 1
        for shield in BACKENDS:
            assert safe(position, shield=shield, depth=depth) == expected, (seed, shield)
    assert len(kinds) == 3


def test_up_to_the_games_end_any_formula_is_the_papers_qbf_lemma():
    rng, verdicts = Random(0), Counter()
    for seed in range(250):
        position, formula = random_position(seed, width=10), oracle.random_formula(rng, oracle.GAME_ATOMS, 2)
        position = ending_in(position, 3)
        expected = tuple(m for m in position.moves if oracle.can_force(formula, position.rules, [position.state], m, 3))
        verdicts["none" if not expected else "all" if expected == position.moves else "some"] += 1
        for shield in BACKENDS:
            found = safe(position, shield=shield, advice=oracle.spelt(formula), horizon=3, depth=3)
            assert found == expected, (seed, shield, formula)
    assert min(verdicts.values()) > 25


def test_short_of_the_horizon_the_back_ends_agree_at_every_node():
    rng = Random(1)
    for seed in range(80):
        position, formula = random_position(seed, width=10), oracle.random_formula(rng, oracle.GAME_ATOMS, 3)
        settings = preset("selection").changed(selection_advice=oracle.spelt(formula), horizon=5, depth=2)
        searches = (
            decide(position, settings.changed(shield=s, iterations=15, rollouts=1), trace=True) for s in BACKENDS
        )
        verdicts = {tuple(node.verdict and node.verdict[:3] for node in each.trace.nodes) for each in searches}
        assert len(verdicts) == 1, (seed, formula)


@depqbf.needed
def test_the_written_qbf_is_true_for_depqbf_just_when_the_move_is_safe():
    verdicts = Counter()
    for seed in range(250):
        position, depth = random_position(seed, ghosts=3), 1 + seed % 4
        for move in position.moves:
            truth = depqbf.is_true(shield_qdimacs(position, preset().changed(depth=depth), move))
            assert truth == (not oracle.risk(position.rules, position.state, move, depth)), (seed, move)
            verdicts[truth] += 1
    assert min(verdicts[True], verdicts[False]) > 100


def test_a_formula_too_large_is_refused_or_left_to_the_kernel(monkeypatch):
    monkeypatch.setattr("pacadvice.solver.circuit.MAX_GATES", 3)
    position = drawn("%G  P   . G%")
    with pytest.raises(TooLargeError, match="lower the depth"):
        decide(position, preset().changed(shield="qbf", advice="G !near(2) & F ate"))
    position = load_layout("small").position()
    assert decide(position, preset().changed(depth=6, iterations=1)).verdict.backend == "compiled"


def test_the_compiled_shield_does_not_depend_on_where_its_arrays_lie_in_memory(monkeypatch):
    """Linux on ARM has addresses of 48 bits, and a hash that was made of one overflowed."""
    assert safe(drawn("%G P. G%"), shield="compiled") == ("E",)  # the first call fixes the kernel's types
    monkeypatch.setattr("pacadvice.agents.kernels.compiled.id", lambda _: 0xFFFF_8A12_3450, raising=False)
    assert safe(drawn("%G P. G%"), shield="compiled") == ("E",)
