"""Files as the first release wrote them. They must open in every later one, so never write them again."""

import shutil
from pathlib import Path

import pytest

from pacadvice import Game, preset
from pacadvice.agents.settings import load_settings
from pacadvice.experiments.journal import Journal
from pacadvice.experiments.plan import load_experiment
from pacadvice.records.archive import AgentVersion, Archive
from pacadvice.views.setup import open_replay
from pacadvice.window.app.preferences import PreferenceFile


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "stored")


def test_scores_and_replays(stored):
    archive = Archive(stored / "home")
    unfinished, whole = sorted(archive.entries(), key=lambda entry: entry.result.steps)
    assert (unfinished.player, unfinished.aids, unfinished.result.steps) == ("a test script", ("hints",), 3)
    setup, replay = open_replay(whole.path)
    assert (setup.settings, replay.game.now.score) == (preset("both"), whole.result.score)
    assert archive.measurements(setup.start) == {AgentVersion("both", 1): {1: whole.result}}
    assert not archive.problems


def test_a_seed_still_gives_the_same_ghosts(stored):
    for path in stored.glob("home/replays/*"):
        recorded = open_replay(path)[1].game
        game = Game.begin(recorded.start, recorded.seed)
        for position in recorded.positions[1:]:
            game = game.play(position.state.heading)
        assert game == recorded


def test_preferences(stored):
    values = PreferenceFile(stored / "home", pytest.fail).values
    assert (values.name, values.pace, values.hidden_layers) == ("a test script", "step by step", {"pruned", "forecast"})


def test_settings_and_an_experiment_with_its_games(stored):
    assert load_settings(stored / "settings.yaml") == preset().changed(
        name="cautious", advice="G !near(1)", iterations=300
    )
    (trial,) = load_experiment(str(stored / "experiment.yaml"))
    assert sorted(Journal(stored / "games").records(trial)) == [0, 1]
