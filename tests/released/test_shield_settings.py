"""Replays and a journal with the shield's further settings and the count of violations. Never edit the stored files."""

import json
import shutil
from pathlib import Path

from pacadvice.views.setup import open_replay

STORED = Path(__file__).parent / "shield-settings-1"
OPTIONS = "--fallback", "longest", "--risk", "0.25"


def test_replays_keep_the_fallback_the_risk_and_a_depth_that_was_asked_for():
    for name in ("game.json", "episode.json"):
        settings = open_replay(STORED / name)[0].settings
        assert (settings.fallback, settings.risk, settings.depth) == ("longest", 0.25, 3)


def test_a_journal_keeps_its_violations(run, monkeypatch):
    monkeypatch.setattr("pacadvice.worlds.pacman.PacmanWorld.violations", None)
    shutil.copytree(STORED, "kept")
    (row,) = json.loads(
        run("bench", "trap", "--ghosts", "directional", *OPTIONS, "--games", "2", "--out", "kept", "--json")
    )["results"]
    assert row["advice_broken"] == row["losses"] / 2 > 0 and "2 of 2 games were reused" in run.said
