"""Compiled PRISM models, against the Python evaluator and against Storm."""

import re
from random import Random

import numpy as np
import pytest

from pacadvice import InputError
from pacadvice.files.errors import Notice
from pacadvice.planning.exact.region import explore
from pacadvice.worlds.constants import read_constants
from pacadvice.worlds.prism.load import load
from pacadvice.worlds.prism.native import compiler
from pacadvice.worlds.prism.native.kernels.machine import START, VALUE, call
from pacadvice.worlds.prism.native.model import CompiledModel
from pacadvice.worlds.prism_language import disk_cache
from pacadvice.worlds.spec import ModelSpec
from tests.worlds.test_prism import SMALL, WORKSHOP, canonical, in_storm, outside


def model_from(path, text, asked="Rmax=? [ C ]"):
    path.write_text(text)
    return load(ModelSpec(str(path), asked)).objective


@pytest.mark.parametrize(
    "asked",
    [
        'R{"effort"}min=? [ F made1 = N ]',
        'R{"effort"}max=? [ C<=12 ]',
        "Tmin=? [ F 'deadlock' ]",
        'Pmax=? [ !"worn" U[4,9] made1 = 1 & "even" ]',
        "Pmin=? [ G>=2 !'init' ]",
    ],
)
def test_the_state_space_is_the_evaluators_to_the_last_bit(asked):
    world = load(ModelSpec(str(WORKSHOP), asked, {"N": 2}))
    mdp, start = world.objective, world.starts[0][1]
    model, expected = CompiledModel(mdp), explore(mdp.choices, start, 10**6)
    found = model.explore(start, len(expected))
    assert dict(found.number) == expected.number and model.explore(start, len(expected) - 1) is None
    for name in ("first_choice", "first_transition", "target", "probability", "reward"):
        assert np.array_equal(getattr(found.mdp, name), getattr(expected.mdp, name)), name
    assert all(model.choices(state) == mdp.choices(state) for state in expected.number)


def test_a_state_space_outgrows_its_first_arrays_and_a_variable_may_straddle_two_words(tmp_path):
    text = """mdp module m pad : [0..pow(2, 55)]; x : [-1..399]; y : int;
        [] x < 399 -> 0.5 : (x'=x+1) + 0.5 : true; [] y > -299 -> (y'=y-1); endmodule rewards x = y : 1; endrewards"""
    mdp = model_from(tmp_path / "m.nm", text)
    found = CompiledModel(mdp).explore(mdp.program.initial, 10**6)
    assert len(found) == 401 * 300 and found.mdp.expected_reward.sum() == 4
    assert mdp.program.variables(list(found.number)[-1]) == {"pad": 0, "x": 399, "y": -299}


# For each type: its leaves, and its forms, in which W, R and T stand for a whole number, a real one and a truth.
GRAMMAR = {
    "W": ("x y z 0 1 3 -2", "W+W-z W*W W%W mod(W,3) min(W,W) -W pow(W,x) T?W:W floor(R) ceil(R) round(R) z+z+W"),
    "R": ("x 0.5 y/4", "W/W R*W R-W max(W,R) log(R,2) T?R:W R^x"),
    "T": ("b true false", "W<R W=W R!=W !T T&T T|T|T W>=W R<=W T=>T T<=>T T!=T"),
}


def expression(kind, depth, rng):
    form = rng.choice(GRAMMAR[kind][depth > rng.random()].split())
    return "(" + re.sub("[WRT]", lambda part: expression(part[0], depth - 1, rng), form) + ")"


@pytest.mark.parametrize("seed", range(6))
def test_expressions_have_the_evaluators_values_and_errors(tmp_path, seed):
    rng = Random(seed)
    texts = [expression(kind, 4, rng) + ("?1:0" if kind == "T" else "") for kind in "WRTT" * 8]
    rewards = "".join(f"which = {index} : ({text});\n" for index, text in enumerate(texts))
    variables = "which : [0..31]; x : [-2..1]; y : [2..5]; z : [0..1]; b : bool;"
    mdp = model_from(
        tmp_path / "m.nm", f"mdp module m {variables} [] true -> (b'=!b); endmodule rewards {rewards} endrewards"
    )
    model = CompiledModel(mdp)

    def outcome(choices, state):
        try:
            return choices(state)
        except InputError as error:
            return str(error)

    for state in range(1 << 11):
        assert outcome(model.choices, state) == outcome(mdp.choices, state), texts[state % 32]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("[] x = 5 -> (x'=x+5);", "outside its range"),
        ("[] x = 5 -> 1/(x-5) : true;", "not a distribution"),
        ("[] x = 5 -> 0.5 : true + x/11 : (x'=0);", "not a distribution"),
        ("[] 7 % (x-5) = 9 -> true;", "cannot be evaluated"),
        ("[] x = 5 -> (x'=floor(1/(x-5)));", "cannot be evaluated"),
        ("[] true -> true; endmodule rewards true : 1/(x-5); endrewards module n", "a reward is inf"),
    ],
)
def test_a_fault_that_only_compiled_code_meets_has_its_line(run, tmp_path, line, cause):
    commands = "[a] x < 5 -> (x'=x+1); [b] x < 5 -> (x'=x+1);"
    (tmp_path / "m.nm").write_text(f"mdp\nmodule m x : [0..9]; {commands}\n{line}\nendmodule")
    for states in ("1", "4"):  # the first is met by a rollout, and the second by the lookahead
        said = run("plan", str(tmp_path / "m.nm"), "--states", states, status=2)
        assert "m.nm, line 3" in said and cause in said


def test_a_number_past_64_bits_is_refused_and_does_not_wrap_round(tmp_path):
    text = "mdp module m x : int init 2000000000; [] x*x*x > 0 -> (x'=0); endmodule rewards true : 1; endrewards"
    mdp = model_from(tmp_path / "m.nm", text)
    with pytest.raises(InputError, match="64 bits"):
        CompiledModel(mdp).choices(mdp.program.initial)


def test_compiling_says_where_storm_may_read_an_expression_differently(tmp_path):
    mdp = model_from(tmp_path / "m.nm", "mdp module m b : bool;\n[] b => b => b -> true; endmodule", "Tmin=? [ F b ]")
    with pytest.warns(Notice, match="line 2.*Storm may get another value"):
        CompiledModel(mdp)


def test_the_code_is_cached_by_the_models_content_and_a_damaged_file_is_replaced(tmp_path, monkeypatch):
    compiled, object_code = [], compiler.Compiler.object_code
    monkeypatch.setattr(disk_cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(compiler.Compiler, "object_code", lambda self: compiled.append(1) or object_code(self))

    def reward(amount):
        mdp = model_from(
            tmp_path / "m.nm", f"mdp module m [a] true -> true; endmodule rewards true : {amount}; endrewards"
        )
        return CompiledModel(mdp).choices(0)[0][1][0][2], len(compiled)

    assert [reward(1), reward(1), reward(2)] == [(1, 1), (1, 1), (2, 2)]
    for file in tmp_path.glob("*.bin"):
        file.write_bytes(file.read_bytes()[:-9])
    assert [reward(1), reward(1)] == [(1, 3), (1, 3)]


@pytest.mark.parametrize(
    ("name", "constants", "steps"),
    [
        (None, "N=2", 300),
        ("../authors/pacman.nm", "", 200),
        ("../authors/traffic.nm", "", 500),
        ("consensus.2.prism", "K=2", 300),
        ("csma.2-2.prism", "", 300),
        ("pacman.nm", "MAXSTEPS=100", 300),
        ("resource-gathering.pm", SMALL, 300),
    ],
)
def test_the_same_successors_odds_labels_and_rewards_as_storm_along_random_paths(tmp_path, name, constants, steps):
    path = outside(name) if name else WORKSHOP
    mdp = load(
        ModelSpec(str(path), "Rmax=? [ C ]" if name != "pacman.nm" else "Tmin=? [ F false ]", read_constants(constants))
    ).objective
    model, program, rng = CompiledModel(mdp), mdp.program, Random(0)
    visited, state = {}, program.initial
    for _ in range(steps):
        visited[state] = choices = model.choices(state)
        assert choices == mdp.choices(state)
        state = rng.choice(rng.choice(choices)[1])[1] if choices else program.initial

    # Storm is told to expand only these states, which it knows by a checksum of their variables.
    weights = {name: rng.randrange(10**6) for name in program.scope.variables}
    terms = (
        f"{weights[name]}*({name}{'?1:0' if v.type == 'bool' else ''})" for name, v in program.scope.variables.items()
    )
    sums = {sum(weights[name] * value for name, value in program.variables(state).items()) for state in visited}
    added = f'formula checksum = {"+".join(terms)}; label "off" = {"&".join(f"checksum!={one}" for one in sums)};'
    (tmp_path / "m.nm").write_text(f"{path.read_text()}\n{added}")
    stormpy, theirs = in_storm(tmp_path / "m.nm", constants)
    options = stormpy.BuilderOptions([stormpy.parse_properties('Pmax=? [ F "off" ]', theirs)[0].get_raw_formula()])
    options.set_build_state_valuations().set_build_all_labels().set_build_all_reward_models()
    storm = stormpy.build_model(theirs, options=options)
    columns = {v.name: storm.state_valuations.get_values_states(v) for v in theirs.variables if v.name in weights}
    number = {values: index for index, values in enumerate(zip(*map(columns.get, weights), strict=True))}
    rewards = storm.reward_models[theirs.reward_models[0].name] if mdp.rewards else None

    def in_theirs(state):
        return number[tuple(program.variables(state).values())]

    def their_odds(action):
        total = sum(transition.value for transition in action.transitions)  # in traffic.nm some sum to 0.999999
        return canonical((transition.column, transition.value / total) for transition in action.transitions)

    def their_reward(state, action):
        choice = storm.get_choice_index(state.id, action.id)
        of_state = rewards.get_state_reward(state.id) if rewards.has_state_rewards else 0
        return of_state + (rewards.get_state_action_reward(choice) if rewards.has_state_action_rewards else 0)

    for state, choices in visited.items():
        there, choices = storm.states[in_theirs(state)], choices or [("", [(1, state, 0)])]
        assert sorted(
            (canonical((in_theirs(to), p) for p, to, _ in rows), rewards and rows[0][2]) for _, rows in choices
        ) == sorted((their_odds(action), rewards and their_reward(there, action)) for action in there.actions)
        model.place(state)
        ours = {label for index, label in enumerate(program.own_labels) if call(model._machine, VALUE, index, START, 0)}
        assert ours == set(there.labels) & set(program.own_labels)
    assert len(visited) > 50
