"""A class's journals as they were first written. They must be reused by every later release."""

import json
import shutil
from pathlib import Path

from pacadvice.views.setup import open_replay

HERE = Path(__file__).parent
BENCH = "bench", "corridor.lay", "--agent", "class/*/mine.py:move", "--games", "2", "--out", ".", "--baseline", "none"


def test_a_journal_that_knew_nothing_of_the_courses_code_is_reused_until_that_changes(run):
    shutil.copytree(HERE / "class-1", ".", dirs_exist_ok=True)
    (row,) = json.loads(run(*BENCH, "--json"))["results"]
    assert row["wins"] == 2 and "2 of 2 games were reused" in run.said
    Path("course.py").write_text("MOVE = 'W'")
    (row,) = json.loads(run(*BENCH, "--json"))["results"]
    assert row["wins"] == 0 and "reused" not in run.said


def test_a_learners_journal_keeps_its_training_and_its_replay_opens(run):
    shutil.copytree(HERE / "class-2", ".", dirs_exist_ok=True)
    (row,) = json.loads(run(*BENCH, "--training", "2", "--json"))["results"]
    assert [part["mean_score"] for part in row["learning_curve"]] == [
        505,
        507,
    ] and "2 of 2 games were reused" in run.said
    setup, replay = open_replay(Path("replay.json"))
    assert (replay.player, replay.game.now.score, setup.settings.program) == ("ann", 507, None)


def test_a_journal_with_all_of_a_students_files_and_a_training_seed_is_reused(run):
    shutil.copytree(HERE / "class-3", ".", dirs_exist_ok=True)
    (row,) = json.loads(run(*BENCH, "--training", "2", "--training-seed", "7", "--json"))["results"]
    assert row["wins"] == 2 and "2 of 2 games were reused" in run.said
