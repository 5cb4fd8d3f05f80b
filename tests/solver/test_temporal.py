import itertools
from random import Random

import pytest
from hypothesis import given, settings, strategies

from pacadvice.solver.automaton import START, compile_formula
from pacadvice.solver.dialects import ambiguity_notices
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


def test_a_state_is_alive_when_some_continuation_satisfies_the_formula():
    rng = Random(0)
    for _ in range(150):
        formula = oracle.random_formula(rng, "abc", 3)
        automaton = compile_formula(parse(oracle.spelt(formula)))
        prefix = rng.choices(LETTERS, k=2)
        endings = (end for length in range(4) for end in itertools.product(LETTERS, repeat=length))
        assert automaton.alive[run(automaton, prefix)] == any(
            oracle.satisfies([*prefix, *end], formula) for end in endings
        )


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
        ("X[!] a & N b & N(c) & N !a", "X a & WX b & WX c & WX !a"),
        ("F (a & last)", "F (a & WX false)"),
        ('G !"a" | "b(1, 2)"', "G !a | b(1,2)"),
        ("F<=5 a & G<3 b", "F[0..5] a & G[0:2] b"),
        ("\ufeffG\u200b !a", "G !a"),
    ],
)
def test_spellings_and_precedence(one, other):
    assert parse(one) == parse(other)


def test_a_name_that_begins_with_an_operators_letter_stays_whole():
    assert str(parse("F Goal").operands[0]) == "Goal"


def test_labels_settle_the_words_that_could_be_operators():
    assert parse("!GFpit", {"pit"}) == parse("!G F pit")
    assert [str(parse(word, {word, "pit"})) for word in ("Fpit", "last")] == ["Fpit", "last"]
    assert str(parse("!W U N and W W N")) == "(!W U N) & (W W N)"


@pytest.mark.parametrize(("first", "last"), [(0, 0), (0, 3), (2, 2), (1, 4), (2, None)])
def test_bounds_and_weak_until_mean_what_the_textbook_says(first, last):
    bound, rng = f">={first}" if last is None else f"[{first}..{last}]", Random(0)

    def until(trace, at, left, right):
        steps = range(at + first, len(trace) if last is None else min(len(trace), at + last + 1))
        return any(right(trace[i]) and all(map(left, trace[at:i])) for i in steps)

    meanings = {
        f"F{bound} b": lambda t, at: until(t, at, lambda _: True, lambda s: "b" in s),
        f"G{bound} b": lambda t, at: not until(t, at, lambda _: True, lambda s: "b" not in s),
        f"a U{bound} b": lambda t, at: until(t, at, lambda s: "a" in s, lambda s: "b" in s),
        f"a R{bound} b": lambda t, at: not until(t, at, lambda s: "a" not in s, lambda s: "b" not in s),
        "a W b": lambda t, at: oracle.satisfies(t, ("|", ("U", "a", "b"), ("G", "a")), at),
    }
    for text, holds in meanings.items():
        always, never = (compile_formula(parse(f"G (c -> {sign}({text}))")) for sign in ("", "!"))
        for _ in range(150):
            trace = rng.choices(LETTERS, k=rng.randint(1, 7))
            asked = [holds(trace, at) for at in range(len(trace)) if "c" in trace[at]]
            assert always.accepting[run(always, trace)] == all(asked), (text, trace)
            assert never.accepting[run(never, trace)] == (not any(asked)), (text, trace)


def test_a_deadline_costs_a_state_a_step():
    assert len(compile_formula(parse("G (a -> F<=40 b)")).successor) == 42


@pytest.mark.parametrize(
    ("text", "theirs"),
    [
        ("G !pit & !wet", "G (!pit & !wet)"),
        ("a & b U c", "(a & b) U c"),
        ("X[!] a | X b", "WX"),
        *((text, None) for text in ("G (!pit & !wet)", "(G !pit) & !wet", "G !caught & F ate", "!F a", "G a & true")),
    ],
)
def test_another_tools_reading_is_mentioned_only_where_it_differs(text, theirs):
    assert [notice.split("write ")[1] for notice in ambiguity_notices(text)] == [theirs] * bool(theirs)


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
        ("F[3..1] a", 1, "no step lies within"),
        ("F<=101 a", 1, "limit for a bound"),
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
    *("W", "N", "<=3", "[1..2]", "[!]", '"', "last"),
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
