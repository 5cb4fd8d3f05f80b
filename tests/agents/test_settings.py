import pytest
from hypothesis import given, settings

from pacadvice import InputError, preset
from pacadvice.agents.settings import example_advice, label, load_settings, recorded
from pacadvice.experiments.plan import load_experiment
from tests.spellings import SAVED_AS, damaged

TEXT = '# café\nagent: selection\nname: Zoë\nhorizon: 12\nsimulation_advice: "G !near(1)"\n'
EXPERIMENT = (
    "games: 3\nghosts: [random, directional]\nagents: [plain, {agent: both, depth: 2}]\nsettings:\n- {horizon: 4}\n"
)
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize("way", SAVED_AS)
def test_however_they_are_saved_they_are_the_same_settings(tmp_path, way):
    (tmp_path / "mine").write_bytes(SAVED_AS[way](TEXT))
    expected = preset("selection").changed(name="Zoë", horizon=12, simulation_advice="G !near(1)")
    assert load_settings(tmp_path / "mine") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth: 2\nhorizn: 5", "line 2: unknown setting 'horizn': did you mean horizon"),
        ("depth: 2\n\ndepth: 3", "line 3: depth is already set on line 1"),
        ("\nhorizon: 101", "line 2: horizon: should be less than or equal to 100"),
        ("rollouts: many", "line 1: rollouts: should be a valid integer"),
        ("iterations: yes", "line 1: iterations: should be a valid integer"),
        ("exploration: .nan", "line 1: exploration"),
        ("agent: bth", "line 1: .*did you mean both"),
        ("advice: G !cought", "line 1: advice: unknown atom 'cought': did you mean caught"),
        ("advice: G near(9)", "limit for near"),
        ("advice: F moved(up)", "moved takes N, S, E or W"),
        ("advice: F at(1)", r"write at\(r,c\)"),
        ("advice: !caught", "put a formula in quotes"),
        ("format: 2", "line 1: .*please upgrade"),
        ("- horizon", "setting: value"),
        ("depth: [1", "invalid YAML"),
        ("depth: !!python/object/apply:os.getcwd []", "invalid YAML"),
        pytest.param("depth: " + "[" * 5000, "limit of 16 levels", id="nesting"),
        pytest.param(BOMB, "limit of 10,000 values", id="aliases"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"mine\.yaml.*{message}"):
        load_settings(tmp_path / "mine.yaml")


@settings(max_examples=300)
@given(damaged(TEXT))
def test_damaged_settings_are_valid_or_get_a_message(scratch, data):
    scratch.write_bytes(data)
    try:
        loaded = load_settings(scratch)
    except InputError as error:
        assert str(error).startswith(str(scratch))
    else:
        assert recorded(loaded.model_dump()) == loaded


@settings(max_examples=300)
@given(damaged(EXPERIMENT))
def test_a_damaged_experiment_is_valid_or_gets_a_message(scratch, data):
    scratch.write_bytes(data)
    try:
        trials = load_experiment(str(scratch))
    except InputError as error:
        assert str(error).startswith(str(scratch))
    else:
        assert all(trial.seeds for trial in trials)


def test_advice_sets_both_kinds_unless_one_is_set_apart():
    changed = preset("plain").changed(advice="F ate", simulation_advice=None)
    assert (changed.selection_advice, changed.simulation_advice) == ("F ate", None)
    assert all(preset().changed(advice=text).simulation_advice == text for text in example_advice().values())


def test_a_changed_preset_does_not_pass_for_the_preset():
    assert [label(preset().changed(depth=depth)) for depth in (3, 4)] == ["both", "both*"]
