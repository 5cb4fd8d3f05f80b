"""Models that PRISM or Storm read in their own way, refuse, or find large."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pacadvice.worlds.prism.native import evaluator
from pacadvice.worlds.prism.program import Program
from pacadvice.worlds.prism_language import syntax
from pacadvice.worlds.prism_language.guard_index import FEW_CONDITIONS, GuardIndex

CASES = Path(__file__).with_name("cases") / "prism"
GOAL = 'Pmax=? [ F "goal" ]'


@pytest.fixture
def plan(run, tmp_path):
    """Takes the name of a case, or the text of a model."""

    def plan(model, asked, *arguments, status=0):
        path = CASES / model if model.endswith(".nm") else tmp_path / "model.nm"
        if not model.endswith(".nm"):
            path.write_text(model)
        printed = run("plan", str(path), "--property", asked, "--episodes", "1", "--json", *arguments, status=status)
        return printed if status else json.loads(printed)

    return plan


@pytest.mark.parametrize(
    ("model", "asked", "cause"),
    [
        ("typoact.nm", "Rmax=? [ C<=3 ]", "line 7: no command has the action `og`"),
        ("duprew.nm", "Rmax=? [ C<=3 ]", 'line 8: the reward structure "r" is declared twice'),
        ("duprename.nm", "Pmax=? [ F true ]", "line 6: `a` is renamed twice"),
        ("formren.nm", "Pmax=? [ F true ]", "line 7: `f` is a formula"),
        ("range30.nm", "Pmax=? [ F true ]", "line 2: this number is too large"),
        ("syncp24.nm", GOAL, "the limit is 65,536"),
        ("syncn24.nm", GOAL, "the limit is 65,536"),
        ("stepbound.nm", "R{0}max=? [ C<=2 ]", "from 1"),
        ("stepbound.nm", "Rmax=? [ Cdiscount=0.9 ]", "`Cdiscount`"),
    ],
)
def test_a_mistake_is_refused_with_its_place(plan, model, asked, cause):
    assert cause in plan(model, asked, status=2)


@pytest.mark.parametrize(
    ("model", "asked", "constants", "optimum"),
    [
        ("half_init.nm", "Pmax=? [ F x=4 ]", [], 1),
        ("log0.nm", "Rmax=? [ C<=1 ]", [], 1000),
        ("double40.nm", GOAL, [], 1),
        ("negzero.nm", "Rmax=? [ C ]", ["--const", "N=100"], 5),
        ("negzero.nm", "Rmax=? [ C ]", ["--const", "N=12000"], 5),
        ("bigpow.nm", "Rmax=? [ C ]", ["--const", "N=100"], 1),
        ("bigpow.nm", "Rmax=? [ C ]", ["--const", "N=12000"], 1),
    ],
)
def test_a_model_has_the_answer_of_prism_and_storm(plan, model, asked, constants, optimum):
    assert plan(model, asked, *constants)["optimum"] == optimum


@pytest.mark.parametrize(
    ("written", "as_number"),
    [
        ('Pmax=? [ F<=N+1 "g" ]', 'Pmax=? [ F<=4 "g" ]'),
        ("Rmax=? [ C<=N*2 ]", "Rmax=? [ C<=6 ]"),
        ("Pmax=? [ F<=min(N,2) s=3 ]", "Pmax=? [ F<=2 s=3 ]"),
        ('Pmax=? [ F[1,N+1] "g" ]', 'Pmax=? [ F[1,4] "g" ]'),
        ("Pmax=? [ F<=N (s=3) ]", "Pmax=? [ F<=3 s=3 ]"),
    ],
)
def test_a_step_bound_may_be_an_expression(plan, written, as_number):
    assert plan("stepbound.nm", written)["optimum"] == plan("stepbound.nm", as_number)["optimum"] > 0


def test_where_prism_and_storm_differ_a_notice_gives_the_other_answer(plan, run):
    assert plan("deadlock.nm", "Rmax=? [ C<=10 ]")["optimum"] == 1
    assert "PRISM lets it earn its state's reward, and gives 10" in run.said
    assert plan("powchain.nm", "Rmax=? [ C<=1 ]")["optimum"] == 1064
    assert "512 in place of 64" in run.said


def test_an_infinite_answer_is_an_answer(plan):
    found = plan("infinite_reward.nm", 'Rmax=? [ F "goal" ]')
    finite = plan("deadlock.nm", "Rmax=? [ C<=10 ]")
    assert found["infinite"] and not finite["infinite"] and found.keys() == finite.keys()
    assert plan("infinite_reward.nm", 'R<=9 [ F "goal" ]')["holds"] is False


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("b = !c ? 1 : 2", 1),
        ("c ? 1 : b ? 2 : 3", 2),
        ("b ? c ? 1 : 2 : 3", 2),
        ("".join(f"s={case}-299 ? {case} : " for case in range(300)) + "0", 299),
    ],
    ids=["negation", "second case", "inner case", "300 cases"],
)
def test_an_expression_needs_no_brackets(plan, expression, value):
    module = "module m s : [0..1]; b : bool init true; c : bool; [] s=0 -> (s'=1); endmodule"
    assert plan(f"mdp {module} rewards s=0 : {expression}; endrewards", "Rmax=? [ C<=1 ]")["optimum"] == value


def test_a_renamed_module_may_be_renamed_again(plan):
    modules = "module a x : [0..1]; [] x=0 -> (x'=1); endmodule module b=a[x=y] endmodule module c=b[y=z] endmodule"
    assert plan(f"mdp {modules}", "Tmin=? [ F x+y+z=3 ]")["optimum"] == 3


@pytest.mark.parametrize("name", ["model.drn", "model.tra"])
def test_an_explicit_format_is_refused_by_name(run, tmp_path, name):
    (tmp_path / name).write_text("3 4\n0 1 0.5\n")
    assert f"({Path(name).suffix}) files are not supported" in run("plan", name, status=2)


def test_a_large_file_is_read_and_one_past_the_limits_is_refused(plan, monkeypatch):
    model = "mdp module m s : [0..1]; [] s=0 -> (s'=1); endmodule\n"
    comment = f"// {'x' * 996}\n"
    assert plan(model + comment * 19_000, "Pmax=? [ F s=1 ]")["optimum"] == 1
    assert "limit of 20,000,000 bytes" in plan(model + comment * 20_000, "Pmax=? [ F s=0 ]", status=2)
    monkeypatch.setattr(syntax, "MAX_TOKENS", 20)
    assert "and the limit is 20:" in plan(model, "Pmin=? [ F s=1 ]", status=2)


def test_a_text_that_is_too_large_to_compile_is_played_in_python(plan, run, monkeypatch):
    monkeypatch.setattr(evaluator, "_MOST_COMMANDS", 1)
    monkeypatch.setattr(evaluator, "_MOST_UNCOMPILED_STATES", 50)
    monkeypatch.setattr(evaluator, "_compile", None)
    model = "mdp module m s : [0..99]; [on] s<99 -> (s'=s+1); [fall] s<99 -> (s'=99); endmodule"
    found = plan(model, "Pmax=? [ F s=70 ]", "--advice", "G s<99")
    assert (found["mean"], found["optimum"]) == (1, None) and "so it is not compiled" in run.said
    assert "which --terminal-reward needs" in plan(model, "Pmax=? [ F s=70 ]", "--terminal-reward", "s", status=2)


def test_a_state_tries_few_of_many_commands():
    guards = [f"s={n}" if n % 2 else f"s>={n} & {n + 1}>s" for n in range(500)]
    commands = "".join(f"[] {guard} -> true;" for guard in guards)
    (module,) = Program(f"mdp module m s : [0..499]; {commands} endmodule", "m", {}).groups[0][1]
    index = GuardIndex([command.guard for command in module.commands])
    assert [index.candidates(state) for state in range(500)] == [[state] for state in range(500)]


_SIGNS = st.sampled_from(["=", "!=", "<", "<=", ">", ">="])
_NUMBERS = st.sampled_from(["-3", "-1", "0", "1", "2", "1.5", "9"])
_ATOMS = (
    st.sampled_from(["b", "!b", "b=false", "x=y"])
    | st.builds("{}{}{}".format, st.sampled_from("xy"), _SIGNS, _NUMBERS)
    | st.builds("{}{}{}".format, _NUMBERS, _SIGNS, st.sampled_from("xy"))
)
_GUARDS = st.recursive(_ATOMS, lambda part: st.builds("({} {} {})".format, part, st.sampled_from("&&|"), part))


@given(st.lists(_GUARDS, min_size=FEW_CONDITIONS + 1, max_size=FEW_CONDITIONS + 4))
def test_the_index_misses_no_guard_that_holds(guards):
    commands = "".join(f"[] {guard} -> true;" for guard in guards)
    program = Program(f"mdp module m x : [-1..2]; y : [0..3]; b : bool; {commands} endmodule", "m", {})
    terms = [command.guard for command in program.groups[0][1][0].commands]
    index = GuardIndex(terms)
    for state in range(32):
        assert {number for number, term in enumerate(terms) if term.of(state)} <= set(index.candidates(state))
