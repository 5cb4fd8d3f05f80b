"""Properties files, thresholds, initial states, and the refusal of what is not supported."""

import json
import math
import warnings
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pacadvice import InputError
from pacadvice.files.errors import Notice
from pacadvice.planning.config import PlannerConfig
from pacadvice.worlds.constants import read_constants
from pacadvice.worlds.model import load_world
from pacadvice.worlds.optimum import optimum
from pacadvice.worlds.prism.program import Program
from pacadvice.worlds.prism_language.property_text import find_property
from pacadvice.worlds.spec import ModelSpec
from tests.worlds.test_prism import WORKSHOP, in_storm

COINS = """mdp
module coins
  x : [0..3];
  [fair] x < 2 -> 0.5 : (x'=x+1) + 0.5 : (x'=3);
  [bent] x < 2 -> 0.25 : (x'=x+1) + 0.75 : (x'=3);
endmodule
label "won" = x = 2;
rewards [fair] true : 1; [bent] true : 3; endrewards
"""
PROPERTIES = """// Don't split at this; or at "this"
const int K;
const double half = 1/2
formula over = x >= 2;
label "lost" = over & !"won";

"best": Pmax=? [ F<=K "won" ];
"a:b" :
  Pmin=?
    [ F
      "lost" ]
P>half [ F "lost" ]  /* no name */
"cannot": multi(Pmax=? [ F "won" ], P>=0.5 [ F "lost" ]); "last": Rmax=? [ C ]
"""


def solved(model, asked, constants=""):
    return optimum(load_world(ModelSpec(str(model), str(asked), read_constants(constants))), PlannerConfig())


@pytest.fixture
def coins(tmp_path):
    (tmp_path / "coins.props").write_text(PROPERTIES)
    (tmp_path / "coins.nm").write_text(COINS)
    return tmp_path / "coins.nm"


@pytest.mark.parametrize(
    ("which", "constants", "value"),
    [("best", "K=2", 0.25), ("1", "K=1", 0), ("a:b", "", 0.75), ("3", "", 0.75), ("last", "K=7", 3.75)],
)
def test_a_property_is_chosen_from_a_file_with_its_constants_and_labels(coins, which, constants, value):
    assert solved(coins, f"{coins.with_suffix('.props')}:{which}", constants).value == pytest.approx(value)


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_file_with_one_property_needs_no_name_and_serves_any_world(tmp_path, encoding, line_end):
    text = f'const k = 1;{line_end}label "end" = "hole" | "goal";{line_end}Pmax=? [ F<=(k+1) "end" ]{line_end}'
    (tmp_path / "one").write_bytes(text.encode(encoding))
    assert solved("gym:FrozenLake-v1", tmp_path / "one").value == pytest.approx(2 / 9)


@pytest.mark.parametrize(
    ("argument", "text", "cause"),
    [
        ("p.props", PROPERTIES, "holds 5 properties: add :NAME, or a number from :1 to :5, to the file's name (best,"),
        ("p.props:6", PROPERTIES, "there is no property 6"),
        ("p.props:bets", PROPERTIES, "did you mean best?"),
        ("p.props:best", PROPERTIES, "p.props, line 2: the constant `K` has no value"),
        ("p.props:cannot", PROPERTIES, "p.props, line 13: multi-objective"),
        ("q.props:best", PROPERTIES, "q.props: cannot be read"),
        ("p.props:2", "\nPmax=? [ F x=1\nPmax=? [ F x=2 ];\nPmin=? [ F x=2 ]", "line 2: a bracket in this entry"),
        ("p.props", "// nothing", "no property in this file"),
        ("p.props", COINS, "this is a model"),
        ("p.props", '\nPmax=? [ F "wan" ]', 'p.props, line 2: unknown label "wan"'),
        ("p.props", 'label "won" = true;\nPmax=? [ F "won" ]', "declared twice"),
        ("p.props", "const x = 2;\nPmax=? [ F x=2 ]", "declared twice"),
        ("p.props:a", '"a": Pmax=? [ F x=2 ]; "a": Pmin=? [ F x=2 ]', "several properties are named"),
    ],
)
def test_mistakes_in_a_properties_file_name_the_place_and_the_cause(run, coins, argument, text, cause):
    coins.with_name("p.props").write_text(text)
    assert cause in run("plan", "coins.nm", "--property", argument, status=2)


def test_a_replay_finds_its_properties_file_from_another_folder(run, coins, monkeypatch):
    run("plan", "coins.nm", "--property", "coins.props:best", "--const", "K=2", "--episodes", "1", "--save", "saved")
    monkeypatch.chdir("saved")
    run("render", "episode-seed0.json", "--out", "a.png")
    assert "only the recorded steps" not in run.said


@given(st.data())
def test_a_damaged_properties_file_is_read_or_refused_and_never_crashes(scratch, data):
    start = data.draw(st.integers(0, len(PROPERTIES)))
    insert = data.draw(st.sampled_from(["", "(", "]", '"', ";", "\n", "/*", "//", ":", "const", "G"]))
    scratch.write_text(PROPERTIES[:start] + insert + PROPERTIES[start + data.draw(st.integers(0, 9)) :])
    try:
        assert find_property(f"{scratch}:{data.draw(st.integers(1, 5))}", {}).tree.data == "property"
    except InputError as error:
        assert str(error).startswith(str(scratch))


@pytest.mark.parametrize(
    ("asked", "holds"),
    [
        ("P>=1 [ F x>=2 ]", True),
        ("P>=1 [ F<=2 x>=2 ]", True),
        ("P>=1 [ F<=1 x>=2 ]", False),
        ("P>0 [ F<=1 'won' ]", False),
        ("P>=0.1 [ F 'won' ]", False),
        ("Pmax>=0.1 [ F 'won' ]", True),
        ("P<=0.2 [ F 'won' ]", False),
        ("P<1/3 [ F 'won' ]", True),
        ("P<=0.25 [ F 'won' ]", None),
        ("P>=1 [ G x<=3 ]", True),
        ("P>=0.8 [ G !'won' ]", False),
        ("R<4 [ F x>=2 ]", True),
    ],
)
def test_a_threshold_must_hold_under_every_policy(run, coins, asked, holds):
    assert json.loads(run("plan", "coins.nm", "--property", asked, "--episodes", "1", "--json"))["holds"] is holds


def test_a_step_limit_that_changes_the_property_is_announced_and_decides_nothing(run, coins):
    found = json.loads(run("plan", "coins.nm", "--property", "P>=1 [ F x>=2 ]", "--max-steps", "1", "--json"))
    assert found["holds"] is None and "as --max-steps changes it" in found["notices"][0]


def test_a_probability_that_rounds_to_1_is_not_taken_for_1(run, coins):
    coins.write_text("mdp module m x : [0..2]; [] x=0 -> 1e-30 : (x'=2) + 1 : (x'=1); endmodule")
    assert "The property is false" in run("plan", "coins.nm", "--property", "P>=1 [ F x=1 ]")


@pytest.mark.parametrize(
    "asked",
    [
        'Pmax=? [ G !("worn" & made1 = 0) ]',
        "Pmin=? [ G mood1 >= 0 | made1 > 0 ]",
        'Pmin=? [ G<=12 !"worn" ]',
        'Pmax=? [ G "worn" ]',
        "Pmax=? [ X busy1 ]",
        'Pmax=? [ (!"worn" U "done") ]',
        'R{"presses"}max=? [ C ]',
    ],
)
def test_further_operators_have_the_same_values_as_in_storm(asked):
    stormpy, program = in_storm(WORKSHOP, "N=2")
    complement = "G<=" in asked  # Storm has no bounded G
    formula = stormpy.parse_properties('Pmax=? [ F<=12 "worn" ]' if complement else asked, program)
    model = stormpy.build_model(program, formula)
    expected = float(stormpy.model_checking(model, formula[0])[model.initial_states[0]])
    assert solved(WORKSHOP, asked, "N=2").value == pytest.approx(1 - expected if complement else expected, rel=1e-5)


def random_model(rng, size=25):
    """A model with cycles, end components with and without costs, deadlocks and small probabilities."""
    commands, rewards = [], []
    for state in range(size):
        for action in range(rng.choice([0, 1, 2, 2, 2, 3, 3, 3]) if state else 2):
            weights = rng.choices([1, 3, 200], k=rng.randint(1, 3))
            targets = [min(size, max(0, state + rng.randint(-3, 5))) for _ in weights]
            updates = " + ".join(f"{w}/{sum(weights)} : (x'={to})" for w, to in zip(weights, targets, strict=True))
            commands.append(f"[a{action}] x={state} -> {updates};")
            rewards.append(f"[a{action}] x={state} : {rng.choice([0, 0, 1, 4])};")
    return "\n".join([f"mdp module m x : [0..{size}];", *commands, "endmodule rewards", *rewards, "endrewards"])


@settings(max_examples=40)
@given(
    st.integers(0, 10**9),
    st.sampled_from(
        ["Pmax=? [ F x=25 ]", "Pmin=? [ F x>9 ]", "Pmax=? [ G x<9 ]", "Rmin=? [ F x>20 ]", "Rmax=? [ F x>3 ]"]
    ),
)
def test_random_models_have_the_values_that_storm_computes_exactly(tmp_path_factory, seed, asked):
    path = tmp_path_factory.mktemp("random") / "m.nm"
    path.write_text(random_model(Random(seed)))
    stormpy, program = in_storm(path, "")
    formula = stormpy.parse_properties(asked, program)
    model = stormpy.build_model[stormpy.Rational](program, formula)
    expected = float(stormpy.model_checking(model, formula[0])[model.initial_states[0]])
    try:
        found = solved(path, asked).value
    except InputError as error:
        assert "the answer is infinite" in str(error)
        found = math.inf
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ('Pmax=? [ F{"r"}<=3 "won" ]', "reward bounds"),
        ('Pmax=? [ true U^{rew{"r"}<=3} "won" ]', "reward bounds"),
        ('Pmax=? [ G F "won" ]', "nested temporal"),
        ("Pmax=? [ F (G (x=1)) ]", "nested temporal"),
        ('Pmax=? [ (F "won") & (G x<3) ]', "nested temporal"),
        ('Pmax=? [ !(x=0 U "won") ]', "nested temporal"),
        ('Pmax=? [ F P>0.5 [ F "won" ] ]', "inside or beside another"),
        ('filter(max, Pmax=? [ F "won" ], "init")', "`filter`"),
        ('Pmax=? [ x<3 W "won" ]', "weak until"),
        ("Rmax=? [ S ]", "long-run"),
        ('LRAmax=? [ "won" ]', "long-run"),
        ("Rmax=? [ I=5 ]", "instantaneous"),
        ('E [ F "won" ]', "path quantifiers"),
        ('Rmax=? [ G "won" ]', "`G` is not supported under R"),
        ('P>=2 [ F "won" ]', "from 0 to 1"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(run, coins, asked, cause):
    assert cause in run("plan", "coins.nm", "--property", asked, status=2)


@pytest.mark.parametrize("name", ["model.jani", "model.json"])
def test_a_jani_file_is_refused_by_name(run, tmp_path, name):
    (tmp_path / name).write_text('{\n "jani-version": 1}')
    assert "JANI files are not supported: give the model in the PRISM" in run("plan", name, status=2)


def with_init(condition, x="x : [-2..5];"):
    text = f"mdp formula f = x = 1 & b; module m {x} b : bool; n : int; endmodule\ninit n = 7 & {condition} endinit"
    program = Program(text, "m.nm", {})
    return tuple(program.variables(program.initial).values())


def test_init_endinit_gives_the_one_state_that_satisfies_it():
    assert with_init("f") == (1, True, 7)
    assert with_init("x * x = 4 & (b => x > 9) & x < n - 6") == (-2, False, 7)
    assert with_init("(x = 3 & !b | x = 9)") == (3, False, 7)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["x = 1"], "give `b` one value"), (["x = 6"], "no state"), (["f", "x : [0..1] init 1;"], "its own `init`")],
)
def test_init_endinit_must_leave_exactly_one_state(arguments, cause):
    with pytest.raises(InputError, match=cause):
        with_init(*arguments)


@pytest.mark.parametrize(
    ("expression", "differs"),
    [
        ("x=1 => x=2 => x=3", True),
        ("x=1 => (x=2 => x=3)", False),
        ("x=1 => x=2 => x=0", False),
        ("x!=0 => mod(4, x)=0 => mod(2, x)=0", False),
        ("-2^2 = 4", True),
        ("(-2)^2 = 4", False),
        ("-2^3 = -8", False),
    ],
)
def test_operators_group_as_in_prisms_manual_with_a_notice_where_storm_differs(expression, differs):
    with warnings.catch_warnings(record=True, action="always", category=Notice) as notices:
        program = Program(f'mdp module m x : [0..3]; endmodule\nlabel "l" = {expression};', "m.nm", {})
        assert program.scope.labels["l"].of(program.initial) is True
    assert [str(notice.message)[:13] for notice in notices] == (["m.nm, line 2:"] if differs else [])
