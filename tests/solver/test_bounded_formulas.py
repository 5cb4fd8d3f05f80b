"""Nested formulas with bounds: how they are written, and what their automata accept."""

from random import Random

import pytest

from pacadvice.solver.automaton import compile_formula
from pacadvice.solver.temporal import FormulaError, parse
from tests import oracle
from tests.solver.test_temporal import LETTERS


def test_a_formula_is_written_so_that_it_reads_back_the_same():
    rng = Random(0)
    texts = [oracle.spelt(oracle.random_formula(rng, ["a", "at(-1,20)", "moved(N)", "true"], 3)) for _ in range(100)]
    for text in [*texts, "F>=2 (a U[1..3] b)", "G<4 !a"]:
        assert parse(str(parse(text))) == parse(text)


@pytest.mark.parametrize(
    ("bounded", "spelt_out"),
    [
        ("F<2 a", "a | X a"),
        ("F>1 a", "X X F a"),
        ("F≥1 a", "X F a"),
        ("G≤1 a", "a & WX a"),
        ("X[2] a", "X X a"),
        ("WX[2] a", "WX WX a"),
        ("GF<=1 a", "G (a | X a)"),
        ("F (b & G<=2 a)", "F (b & a & WX (a & WX a))"),
        ("F (b & F[1..2] a)", "F (b & X (a | X a))"),
        ("G (b -> G<=2 a)", "G (b -> a & WX (a & WX a))"),
    ],
)
def test_a_bound_means_the_same_as_its_chain_of_nexts(bounded, spelt_out):
    assert compile_formula(parse(bounded)) == compile_formula(parse(spelt_out))


def test_a_promise_for_some_steps_costs_a_state_a_step():
    assert len(compile_formula(parse("G (a -> G<=40 b)")).successor) == 42


@pytest.mark.parametrize("text", ["X[1..2] a", "a W[1..2] b", "F<0 a"])
def test_a_bound_that_means_nothing_is_refused(text):
    with pytest.raises(FormulaError, match="step"):
        parse(text)


def test_a_trace_that_may_end_early_is_possible_if_some_ending_satisfies_the_formula():
    """Here the letters with `c` end a trace, and the others go on."""
    rng = Random(1)
    ending, going_on = ([letter for letter in LETTERS if ("c" in letter) == ends] for ends in (True, False))
    traces = [[last] for last in ending] + [[first, last] for first in going_on for last in LETTERS]
    for _ in range(60):
        formula = oracle.random_formula(rng, "abc", 3)
        automaton = compile_formula(parse(oracle.spelt(formula)))
        numbers = [
            [sum(1 << bit for bit, atom in enumerate(automaton.atoms) if atom.name in letter) for letter in letters]
            for letters in (going_on, ending)
        ]
        assert automaton.can_accept(2, *numbers) == any(oracle.satisfies(trace, formula) for trace in traces)


def test_an_atoms_arguments_are_numbers_or_names():
    assert parse("at(-1, 20, N)").arguments == (-1, 20, "N")
