"""No file is replaced that the user did not name, and one that is named keeps what it was."""

import json
import os
import sys
from pathlib import Path

import pytest

from pacadvice.files.writing import write_atomically
from pacadvice.window.app.preferences import PreferenceFile
from tests.agents.own.classroom import CORRIDOR, EAST, write

BENCH = "bench", "trap", "--games", "1", "--jobs", "1", "--iterations", "2"
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has other permissions and links")


@posix
def test_a_file_keeps_its_permissions_and_a_link_stays_a_link(tmp_path):
    (key := tmp_path / "key.pdf").write_text("old")
    key.chmod(0o600)
    (link := tmp_path / "link.pdf").symlink_to(key)
    write_atomically(link, "new")
    assert (link.is_symlink(), key.read_text(), key.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_a_read_only_file_is_refused_by_its_name(run, tmp_path):
    (kept := tmp_path / "kept.csv").write_text("old")
    kept.chmod(0o444)
    with pytest.raises(OSError, match=r"read-only: .*kept\.csv"):
        write_atomically(kept, "new")
    assert "kept.csv: it is read-only" in run(*BENCH, "--csv", "kept.csv", status=2) and kept.read_text() == "old"


def test_a_failed_write_names_its_file(run, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "scores.csv: No space left" in run("scores", "--csv", "scores.csv", status=2)


@pytest.mark.parametrize(
    "command",
    [
        "scores maze.lay --csv maze.lay",
        "bench maze --csv ./maze.lay",
        "bench maze.lay --agent mine.py:move --csv mine.py",
        "train maze.lay --out maze.lay",
        "bench --experiment plan.yaml --csv maze.lay",
    ],
)
def test_an_input_is_not_an_output(run, command):
    write("maze.lay", CORRIDOR)
    write("mine.py", EAST)
    write("plan.yaml", "format: 1\nmazes: [maze.lay]\nagents: [plain]\n")
    assert "an input, and would be lost" in run(*command.split(), status=2)
    assert (Path("maze.lay").read_text(), Path("mine.py").read_text()) == (CORRIDOR, EAST)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        *((name, (*BENCH, "--out", ".")) for name in ("index.html", "results.md", "results.json", "strength.png")),
        ("ranking.csv", (*BENCH, "--out", ".")),
        ("index.html", ("site", "--out", ".")),
        ("game.html", ("site", "--out", ".")),
        ("sheet-key.pdf", ("puzzles", "--out", "sheet.pdf")),
    ],
)
def test_a_users_file_with_one_of_our_names_stops_the_command_before_any_work(run, name, command):
    write(name, "mine")
    assert f"{name} would be replaced" in run(*command, status=2)
    assert {path.name: path.read_text() for path in Path().iterdir() if path.is_file()} == {name: "mine"}


def test_our_own_files_are_written_again_but_not_by_another_job(run):
    for _ in range(2):
        run(*BENCH, "--out", "kept")
        run("puzzles", "pincer", "--count", "1", "--out", "sheet.pdf")
    assert "index.html would be replaced" in run("site", "--out", "kept", status=2)
    Path("sheet.pdf").rename("other-key.pdf")
    assert "other-key.pdf would be replaced" in run("puzzles", "--out", "other.pdf", status=2)


def test_the_episodes_of_another_model_are_saved_beside_the_first(run):
    for model in ("lake", "lake:1", "lake", "lake:1"):
        run("plan", model, "--episodes", "1", "--save", "saved")
    assert "saved as episode2-seedN.json" in run.said
    saved = {path.name: json.loads(path.read_text())["model"] for path in Path("saved").iterdir()}
    assert saved == {"episode-seed0.json": "lake", "episode2-seed0.json": "lake:1"}


def test_a_saved_game_replaces_its_earlier_self_but_no_other_file(run):
    command = "bench", "pincer", "--games", "1", "--iterations", "2", "--baseline", "none", "--save", "games"
    run(*command)
    run(*command)
    (game,) = Path("games").iterdir()
    game.write_text("my notes")
    run(*command)
    assert game.read_text() == "my notes" and game.with_name(f"2-{game.name}").exists()


def test_two_windows_keep_each_others_preferences(home):
    one, other = PreferenceFile(home, pytest.fail), PreferenceFile(home, pytest.fail)
    for file, changes in ((one, {"name": "Ada"}), (other, {"muted": True}), (one, {"toured": True})):
        file.values.change(**changes)
        file.save_changes()
    values = PreferenceFile(home, pytest.fail).values
    assert (values.name, values.muted, values.toured) == ("Ada", True, True)
