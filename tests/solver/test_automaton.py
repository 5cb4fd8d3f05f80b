"""What a formula remembers between decisions, and where an error points."""

import itertools
from random import Random

import pytest

from pacadvice.solver.automaton import START, compile_formula
from pacadvice.solver.temporal import FormulaError, parse
from tests import oracle

LETTERS = ["", "a", "b", "ab"]


def read(automaton, trace, state=START):
    for letter in trace:
        bits = sum(1 << bit for bit, atom in enumerate(automaton.atoms) if atom.name in letter)
        state = automaton.successor[state][bits]
    return state


@pytest.mark.parametrize(
    ("text", "trace", "due"),
    [
        ("G !a", [""], ""),
        ("G (a -> WX !b)", ["a"], "!b"),
        ("G (a -> WX !b)", ["a", ""], ""),
        ("G (a -> F<=3 b)", ["a", "a"], "F[0..1] b"),
        ("!F (a & X b) & F b", ["a"], "!b & (F b)"),
        ("F<=3 b", ["", ""], "F[0..1] b"),
        ("!a U b", [""], "!a U b"),
    ],
)
def test_what_is_due_after_a_trace(text, trace, due):
    automaton = compile_formula(parse(text))
    memory = read(automaton, trace)
    assert (automaton.due[memory], memory != START) == (due, bool(due))


def test_what_is_said_to_be_due_is_just_what_the_past_adds():
    rng, checked = Random(0), 0
    futures = [trace for length in (1, 2, 3) for trace in itertools.product(LETTERS, repeat=length)]
    for _ in range(300):
        formula = "G", oracle.random_formula(rng, ["a", "b"], 3)
        automaton, past = compile_formula(parse(oracle.spelt(formula))), rng.choices(LETTERS, k=2)
        if due := automaton.due[read(automaton, past)]:
            said = compile_formula(parse(f"({due}) & {oracle.spelt(formula)}"))
            for future in futures:
                assert said.accepting[read(said, future)] == oracle.satisfies([*past, *future], formula), (formula, due)
            checked += 1
    assert checked > 40


@pytest.mark.parametrize(
    ("text", "cause", "place"),
    [
        ("G !c & G (a -> X[9] b) & F d", "too large", "G (a ->"),
        ("F d & (e | F (a & X[9] b))", "too large", "F (a &"),
        ("a & b & c & d & a & e & f & g & h & i & j", "10 different atoms", "i & j"),
        ("!" * 45 + "a", "nests deeper", "!!!!a"),
        ("a & " * 125 + "beyond", "506 characters", "beyond"),
    ],
)
def test_a_formula_that_is_too_large_is_told_where(text, cause, place):
    with pytest.raises(FormulaError, match=cause) as raised:
        compile_formula(parse(text), text)
    assert raised.value.text[raised.value.column :].startswith(place)
