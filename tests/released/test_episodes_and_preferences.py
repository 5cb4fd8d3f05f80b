"""Replays and journals of models in formats 1 and 2, and preferences in format 2. Never edit the stored files."""

import json
from pathlib import Path

import pytest

from pacadvice.records.model_replay import RecordedWorld
from pacadvice.views.setup import open_replay
from pacadvice.window.app.preferences import PreferenceFile
from tests.released.journals import records_in

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    ("name", "recorded_only"), [("lake.json", False), ("crossing.json", False), ("python-file.json", True)]
)
def test_the_replay_of_an_episode(name, recorded_only):
    stored = json.loads((HERE / "episode-1" / name).read_text())
    setup, replay = open_replay(HERE / "episode-1" / name)
    assert [position.last_move for position in replay.game.positions] == [part["move"] for part in stored["positions"]]
    assert (setup.world.answer(replay.game.now), replay.game.now.over) == (stored["result"], True)
    assert isinstance(setup.world, RecordedWorld) == recorded_only


def test_the_journal_of_a_model_is_read(monkeypatch):
    record = records_in(HERE / "episode-1" / "games", monkeypatch)[0]
    assert record.result.score == json.loads((HERE / "episode-1" / "lake.json").read_text())["result"]


def test_format_1_keeps_the_defaults_that_it_was_played_with():
    settings = open_replay(HERE / "episode-1" / "lake.json")[0].settings
    assert (settings.fallback, settings.depth) == ("all", "auto")


def test_format_2_has_typed_constants_and_every_setting():
    pytest.importorskip("gymnasium")
    setup, replay = open_replay(HERE / "episode-2" / "lake.json")
    assert setup.world.spec.constants == {"desc": ["SFF", "FHG"], "is_slippery": False}
    assert (setup.settings.fallback, setup.settings.depth, setup.settings.risk) == ("likeliest", 3, 0.25)
    assert [position.last_move for position in replay.game.positions] == [None, "east", "east", "south"]


def test_preferences():
    values = PreferenceFile(HERE / "preferences-2", pytest.fail).values
    assert (values.name, values.hidden_layers) == ("a test script", {"rollouts"})
