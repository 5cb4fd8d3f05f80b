"""The PRISM reader, against Storm where it is installed, and against the benchmark set's published values."""

from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pacadvice import InputError
from pacadvice.experiments.estimate import analyse, estimate
from pacadvice.experiments.plan import Trial
from pacadvice.experiments.runner import run as run_trials
from pacadvice.planning.config import PlannerConfig
from pacadvice.worlds.constants import read_constants
from pacadvice.worlds.model import load_world
from pacadvice.worlds.prism.program import Program
from pacadvice.worlds.spec import ModelSpec

WORKSHOP = Path(__file__).with_name("workshop.prism")
OUTSIDE = Path(__file__).parents[3] / "shared" / "outside" / "prism"
SMALL = "B=200,GOLD_TO_COLLECT=15,GEM_TO_COLLECT=15"


def planned(spec, seeds):
    trial = Trial(load_world(spec), PlannerConfig(), seeds)
    return estimate(run_trials([trial], None)[0], analyse(trial.world, trial.settings, seeds))


def outside(name):
    if not OUTSIDE.exists():
        pytest.skip("the benchmark set is not here")
    return OUTSIDE / name


def in_storm(path, constants):
    stormpy = pytest.importorskip("stormpy")
    program = stormpy.parse_prism_program(str(path), simplify=False)
    return stormpy, stormpy.instantiate_constants(program, constants)[0]


def canonical(rows):
    odds = Counter()
    for state, chance in rows:
        odds[state] += chance
    return sorted((state, round(chance, 9)) for state, chance in odds.items())


@pytest.mark.parametrize(
    ("name", "constants"),
    [(None, "N=2"), ("consensus.2.prism", "K=2"), ("csma.2-2.prism", ""), ("pacman.nm", "MAXSTEPS=5")],
)
def test_the_same_states_and_odds_as_storm(name, constants):
    path = outside(name) if name else WORKSHOP
    stormpy, theirs = in_storm(path, constants)
    options = stormpy.BuilderOptions()
    options.set_build_state_valuations()
    model = stormpy.build_model(theirs, options=options)
    ours = Program(path.read_text(), path.name, read_constants(constants))
    variables = [variable for variable in theirs.variables if variable.name in ours.scope.variables]  # not constants
    columns = {variable.name: model.state_valuations.get_values_states(variable) for variable in variables}
    named = [tuple(sorted((name, values[state.id]) for name, values in columns.items())) for state in model.states]
    expected = {
        named[state.id]: sorted(canonical((named[t.column], t.value) for t in a.transitions) for a in state.actions)
        for state in model.states
    }
    found, waiting = {}, [ours.initial]

    def key(state):
        return tuple(sorted(ours.variables(state).items()))

    while waiting:
        if key(state := waiting.pop()) not in found:
            effects = [effect for *_, effect in ours.moves(state)] or [[(1.0, 0)]]
            found[key(state)] = sorted(
                canonical((key(state + change), p) for p, change in effect) for effect in effects
            )
            waiting += [state + change for effect in effects for _, change in effect]
    assert found == expected


@pytest.mark.parametrize(
    "asked",
    [
        'Pmax=? [ !"worn" U "done" ]',
        'Pmin=? [ !"worn" U "done" ]',
        'Pmax=? [ F<=9 "done" ]',
        "Pmin=? [ F<12 made1 + made2 >= 2 ]",
        'Pmax=? [ mood1 >= 0 U<=(5*N) "done" ]',
        'Pmax=? [ F[3,5] "worn" ]',
        'Pmax=? [ !"worn" U[4,9] made1 = 1 & "even" ]',
        'Pmax=? [ F "even" ]',
        'R{"effort"}min=? [ F made1 = N ]',
        'R{"presses"}min=? [ F made1 > 0 ]',
        'R{"effort"}max=? [ C<=12 ]',
        'R{"effort"}max=? [ F made1 + made2 > 0 | wear > 0 ]',
        "Tmin=? [ F made2 = N ]",
    ],
)
def test_the_same_values_as_storm_and_episodes_that_agree(asked):
    stormpy, program = in_storm(WORKSHOP, "N=2")
    formula = stormpy.parse_properties(asked.replace("(5*N)", "10").replace("N", "2"), program)
    model = stormpy.build_model(program, formula)
    expected = float(stormpy.model_checking(model, formula[0])[model.initial_states[0]])
    found = planned(ModelSpec(str(WORKSHOP), asked, {"N": 2}), range(40 if expected == 0 else 300))
    assert found.optimum == pytest.approx(expected, rel=1e-4, abs=1e-6)
    assert abs(found.mean - expected) <= 4 * found.error + 0.01


@pytest.mark.parametrize(
    ("name", "constants", "asked", "value"),
    [
        ("consensus.2.prism", "K=2", 'Pmax=? [ F "finished"&!"agree" ]', 0.108333),
        ("consensus.2.prism", "K=2", 'R{"steps"}min=? [ F "finished" ]', 48),
        ("csma.2-2.prism", "", 'Pmax=? [ !"collision_max_backoff" U "all_delivered" ]', 0.875),
        ("csma.2-2.prism", "", 'R{"time"}min=? [ F "all_delivered" ]', 66.9993),
        ("resource-gathering.pm", SMALL, 'Pmax=? [ F<=B "success" ]', 0.808046),
        ("resource-gathering.pm", SMALL, 'Tmin=? [ F "success" ]', 193.889),
        ("pacman.nm", "MAXSTEPS=5", 'Pmin=? [ F "Crash" ]', 0.5511),
    ],
)
def test_the_published_values(name, constants, asked, value):
    found = planned(ModelSpec(str(outside(name)), asked, read_constants(constants)), range(1))
    assert found.optimum == pytest.approx(value, rel=1e-5)


def sums():
    """Each as PRISM writes it, which for these operators is as Python does."""
    leaves = st.sampled_from(["x", "1", "2", "7", "-3"])
    return st.recursive(
        leaves,
        lambda parts: st.tuples(
            st.sampled_from(["{} + {}", "{} - {}", "{} * {}", "({} - {})", "min({}, {})"]), parts, parts
        ).map(lambda picked: picked[0].format(*picked[1:])),
        max_leaves=8,
    )


@given(sums(), sums(), st.sampled_from(["<", "<=", ">", "!="]), st.integers(-4, 4))
def test_operators_bind_as_usual(left, right, sign, x):
    text = f'mdp module m x : [-4..4] init {x}; endmodule label "l" = !{left} {sign} {right} & true;'
    program = Program(text, "m", {})
    assert program.scope.labels["l"].of(program.initial) == eval(f"not {left} {sign} {right}", {"x": x})


@given(st.data())
def test_a_damaged_model_is_read_or_refused_and_never_crashes(data):
    text = WORKSHOP.read_text()
    start = data.draw(st.integers(0, len(text)))
    insert = data.draw(st.sampled_from(["", "(", "0", "N", "true", "=", "/0", "'", ";", "1e999", "ready", '"done"']))
    try:
        program = Program(text[:start] + insert + text[start + data.draw(st.integers(0, 9)) :], "m.prism", {"N": "2"})
        assert all(sum(odds for odds, _ in effect) == pytest.approx(1) for *_, effect in program.moves(program.initial))
    except InputError as error:
        assert str(error).startswith(("m.prism", "--const"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dtmc", "only `mdp` models"),
        ("system m endsystem", "`system ... endsystem` is not supported"),
        ("module n t : clock; endmodule", "`clock` is not supported"),
        ("module n y : [0..K]; endmodule const K;", "give --const K="),
        ('label "a" = exec(1) > 0;', "unknown function `exec`"),
        ('label "a" = x + true > 0;', "expected a number"),
        ('formula f = g; formula g = f; label "a" = f;', "in terms of itself"),
        ("module n y : bool; [] true -> (x'=0); endmodule", "not a variable of module n"),
        ("module n = m[a=b] endmodule", "must rename the variable `x`"),
        ("module n y : [0..1]; [] true -> (y'=2); endmodule", "outside its range"),
        ("module n y : [0..1]; [] true -> 0.5 : (y'=1) + 0.4 : true; endmodule", "not a distribution"),
        ("module n y : [0..pow(9, pow(9, 9))]; endmodule", "cannot be evaluated"),
        ('label "a" = ' + "!" * 5000 + "true;", "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_anything_else_is_refused_by_name_and_line(line, cause):
    with pytest.raises(InputError, match=r"m\.prism, line 3") as refusal:
        program = Program(f"mdp\nmodule m x : [0..1]; endmodule\n{line}", "m.prism", {})
        program.moves(program.initial)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ('P=? [ F "done" ]', "Pmax or Pmin"),
        ('Pmax=? [ F "dome" ]', "did you mean done"),
        ('R{"efort"}min=? [ F "done" ]', "did you mean effort"),
        ('Rmin=? [ F<=3 "done" ]', "step bound"),
    ],
)
def test_a_property_that_cannot_be_answered(run, asked, cause):
    assert cause in run("plan", str(WORKSHOP), "--const", "N=2", "--property", asked, status=2)
