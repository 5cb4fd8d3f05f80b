"""A replay that holds the rival's game, and format 3 of the score index."""

import shutil
from pathlib import Path

import pytest

from pacadvice.records.archive import Archive
from pacadvice.records.replay import load_replay

HOME = Path(__file__).parent / "format-3" / "home"


@pytest.mark.parametrize("left_out", ["nothing", "replays", "scores.sqlite"])
def test_the_duel_is_listed_with_its_rival(tmp_path, left_out):
    archive = Archive(shutil.copytree(HOME, tmp_path / "home", ignore=shutil.ignore_patterns(left_out)))
    (entry,) = archive.entries()
    assert (entry.player, entry.result.score, entry.rival, archive.problems) == ("You", -496, ("both", False, 670), [])


def test_both_games_open_whole():
    replay = load_replay(next((HOME / "replays").iterdir()))
    assert [(one.game.steps, one.game.now.outcome) for one in (replay, replay.rival)] == [(56, "loss"), (80, "win")]
