import itertools
from random import Random

import pytest
from hypothesis import given, settings, strategies

from pacadvice.solver.automaton import START, compile_formula
from pacadvice.solver.temporal import FormulaError, parse
from tests import oracle

LETTERS = [set(atoms) for size in range(4) for atoms in itertools.combinations("abc", size)]


def run(automaton, trace):
    state = START
    for true in trace:
        state = automaton.successor[state][sum(1 << i for i, atom in enumerate(automaton.atoms) if atom.name in true)]
    return state


@pytest.mark.parametrize("seed", range(5))
def test_the_automaton_accepts_what_the_semantics_say(seed):
    rng = Random(seed)
    for _ in range(100):
        formula = oracle.random_formula(rng, [*"abcabc", "true", "false"], 3)
        automaton = compile_formula(parse(oracle.spelt(formula)))
        for _ in range(40):
            trace = rng.choices(LETTERS, k=rng.randint(1, 6))
            assert automaton.accepting[run(automaton, trace)] == oracle.satisfies(trace, formula), (formula, trace)


def test_a_state_is_viable_when_some_continuation_satisfies_the_formula():
    rng = Random(0)
    for _ in range(150):
        formula = oracle.random_formula(rng, "abc", 3)
        automaton = compile_formula(parse(oracle.spelt(formula)))
        viable, prefix = automaton.viability(2, range(1 << len(automaton.atoms)), ()), rng.choices(LETTERS, k=2)
        endings = itertools.product(LETTERS, repeat=2)
        assert viable[2][run(automaton, prefix)] == any(oracle.satisfies([*prefix, *end], formula) for end in endings)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("a && ~b", "a & !b"),
        ("a and not b or c", "(a & (!b)) | c"),
        ("a || b => c", "(a | b) -> c"),
        ("[] <> a", "G (F a)"),
        ("GF a", "G (F a)"),
        ("□(a → ◇b)", "G (a -> F b)"),
        ("always eventually a", "G F a"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a U b U c & a", "(a U (b U c)) & a"),
        ("!a U b <=> c", "((!a) U b) <-> c"),
    ],
)
def test_spellings_and_precedence(one, other):
    assert parse(one) == parse(other)


def test_a_name_that_begins_with_an_operators_letter_stays_whole():
    assert str(parse("F Goal").operands[0]) == "Goal"


def test_the_default_advice_needs_two_states_however_it_is_put():
    automata = {compile_formula(parse(text)) for text in ("G !caught", "!F caught", "false R !caught", "G G !caught")}
    assert [len(automaton.successor) for automaton in automata] == [2]


@pytest.mark.parametrize(
    ("text", "column", "hint"),
    [
        ("G (a & b", 8, "`)` missing"),
        ("G a)", 3, "`(` missing"),
        ("G a &", 5, "expected an atom"),
        ("g !a", 2, "did you mean G"),
        ("a $ b", 2, "unexpected '$'"),
        ("", 0, "stops short"),
    ],
)
def test_a_typo_gets_a_caret_and_a_hint(text, column, hint):
    with pytest.raises(FormulaError) as error:
        parse(text)
    assert hint in error.value.cause
    assert str(error.value).splitlines()[1:] == [f"  {text}", f"  {' ' * column}^"]


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("a & " * 200 + "a", "characters"),
        ("!" * 60 + "a", "nests"),
        (" | ".join("abcdefghi"), "atoms"),
        ("G (a -> " + "X " * 12 + "b)", "automaton"),
        (" & ".join(f"(F {a} <-> G F X {b})" for a, b in itertools.permutations("abcde", 2)), "automaton"),
    ],
    ids=range(5),
)
def test_a_formula_past_a_limit_is_refused(text, limit):
    with pytest.raises(FormulaError, match=limit):
        compile_formula(parse(text))


WORDS = [
    "a",
    "b(1,-2)",
    "(",
    ")",
    ",",
    "!",
    "&",
    "|",
    "->",
    "<->",
    "X",
    "WX",
    "F",
    "G",
    "U",
    "R",
    "true",
    " ",
    "9",
    "²",
]


@settings(max_examples=600)
@given(strategies.text() | strategies.lists(strategies.sampled_from(WORDS), max_size=12).map(" ".join))
def test_any_text_gives_an_automaton_or_a_message(text):
    try:
        automaton = compile_formula(parse(text))
    except FormulaError as error:
        assert error.column is None or 0 <= error.column <= len(text)
    else:
        assert len(automaton.successor) == len(automaton.accepting) > 0
