"""A model, and an own agent's results, as they were first written. They must open in every later release."""

from pathlib import Path

import pytest

from pacadvice import load_layout
from pacadvice.agents.learning.evaluation import win_chances
from pacadvice.views.setup import open_replay
from tests.released.journals import records_in

HERE = Path(__file__).parent


def test_a_model_gives_the_same_chances():
    start = load_layout(HERE / "model-1" / "tiny.lay").position()
    assert win_chances(start, str(HERE / "model-1" / "tiny.npz")) == pytest.approx({"S": 0.5738, "E": 0.6823}, abs=1e-4)


def test_an_own_agents_replay_and_journal_keep_its_forfeit_and_its_veto(monkeypatch):
    folder = HERE / "own-agent-1"
    setup, replay = open_replay(folder / "replay.json")
    assert (replay.vetoes, setup.settings.program) == ({0: "E"}, None)
    record = records_in(folder / "games", monkeypatch)[0]
    assert record.forfeit == replay.forfeit == "mine.py, line 2: ZeroDivisionError: division by zero"
    assert dict(record.vetoes) == replay.vetoes
