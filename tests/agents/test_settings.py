import pytest
from hypothesis import given, settings

from pacadvice import InputError, preset
from pacadvice.agents.settings import example_advice, label, load_settings, replay_settings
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
        ("{advice: ! F caught}", "line 1: .*put a formula in quotes"),
        ("advice:\n  ! F caught", "line 2: .*put a formula in quotes"),
        ('advice: "ate" U "won"', "put a formula in quotes"),
        ("risk_margin: 0,001", "risk_margin: should be a valid number"),
        ("iterations: 1.000", "iterations: should be a valid integer"),
        ("\nrollouts: 1e3", "line 2: rollouts: should be a valid integer, not '1e3'"),
        ("rollouts: 1,5", "line 1: rollouts: should be a valid integer, not '1,5'"),
        ("exploration: 1,000", "line 1: exploration: should be a valid number"),
        ("exploration: 2 %", "line 1: exploration: should be a valid number"),
        ("risk: two %", "line 1: risk: should be a valid number, not 'two %'"),
        ("horizon: off", "line 1: horizon: should be a valid integer, not 'off'"),
        ("time_limit: 1:30", "time_limit: should be a valid number"),
        ("format: one", "write `format: 1`"),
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
        assert replay_settings(loaded.model_dump()) == loaded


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


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("advice: ! F caught  # never", {"advice": "! F caught"}),
        ("advice: !caught U ate", {"advice": "!caught U ate"}),
        ("advice: !(F caught | G ate)", {"advice": "!(F caught | G ate)"}),
        ("advice: [] !caught", {"advice": "[] !caught"}),
        ("advice: true", {"advice": "true"}),
        ("advice: off", {"advice": None}),
        ("risk_margin: 1e-3\nformat: '1'\nagent: BOTH", {}),
        ("risk_margin: 2 %", {"risk_margin": 0.02}),
        ("iterations: 010\nrollouts: 1_000\nhorizon: '7'", {"iterations": 10, "rollouts": 1000, "horizon": 7}),
        ("survival_work: 70,000\ntime_limit: none", {}),
        ("exploration: 1.000\nfallback: Longest", {"exploration": 1.0, "fallback": "longest"}),
        ("name: no", {"name": "no"}),
        ("name: 2024-01-05", {"name": "2024-01-05"}),
        ("name: 1.10", {"name": "1.10"}),
        ("survival: no\ndepth: 4", {"depth": 4}),
        ("Time-limit: 2\nshield: QBF", {"time_limit": 2.0, "shield": "qbf"}),
    ],
)
def test_a_setting_means_what_a_person_means(tmp_path, text, meant):
    (tmp_path / "mine.yaml").write_text(text)
    assert load_settings(tmp_path / "mine.yaml") == preset().changed(**meant)


def test_an_experiment_reads_its_values_in_the_same_way(tmp_path):
    text = "games: 010\nparts:\n- agents: [BOTH]\n  settings:\n  - advice: ! F caught\n    risk_margin: 1e-2"
    (tmp_path / "mine.yaml").write_text(text)
    (trial,) = load_experiment(str(tmp_path / "mine.yaml"))
    assert (trial.seeds, trial.settings) == (range(10), preset().changed(advice="! F caught", risk_margin=0.01))


def test_a_range_is_not_taken_for_a_seed(tmp_path):
    (tmp_path / "mine.yaml").write_text("games: 10\nseed: 0-9")
    with pytest.raises(InputError, match="line 2: seed: should be a valid integer, not '0-9'"):
        load_experiment(str(tmp_path / "mine.yaml"))


@pytest.mark.parametrize(("name", "value"), [("horizon", True), ("horizon", "7"), ("risk", "2 %"), ("survival", 1)])
def test_a_value_from_python_is_not_converted(name, value):
    with pytest.raises(InputError, match=f"{name}: should be a valid"):
        preset().changed(**{name: value})


def test_a_guessed_code_page_is_owned_up_to(tmp_path):
    (tmp_path / "mine.yaml").write_bytes("depth: 2\nname: Жук".encode("cp1251"))
    with pytest.warns(UserWarning, match="line 2: not UTF-8, so read in cp1252 as 'name: Æóê'"):
        load_settings(tmp_path / "mine.yaml")


def test_advice_sets_both_kinds_unless_one_is_set_apart():
    changed = preset("plain").changed(advice="F ate", simulation_advice=None)
    assert (changed.selection_advice, changed.simulation_advice) == ("F ate", None)
    assert all(preset().changed(advice=text).simulation_advice == text for text in example_advice().values())


def test_a_changed_preset_does_not_pass_for_the_preset():
    assert [label(preset().changed(depth=depth)) for depth in (3, 4)] == ["both", "both*"]
