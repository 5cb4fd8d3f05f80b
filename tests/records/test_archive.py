"""No fault loses an earlier score or stops the game."""

import errno
import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from unittest import mock

import pytest

from pacadvice.records.archive import Archive
from pacadvice.records.replay import Replay
from tests.mazes import drawn, played

START = drawn("%P. .%")


def won(player="Ada", seed=0):
    return Replay(played(START, "EEE", seed), player)


def players(folder):
    return sorted(entry.player for entry in Archive(folder).entries())


@pytest.fixture
def archive(home):
    archive = Archive(home)
    archive.add(won("earlier"))
    return archive


def test_names_and_seeds_of_any_kind_come_back_as_they_were(home):
    names = ["Robert'); DROP TABLE games;--", "=1+1", "[bold]x[/]", "李雷", "مريم", "007", 'a "b"']
    for name in names:
        Archive(home).add(won(name, seed=2**80))
    assert players(home) == sorted(names)
    assert {entry.seed for entry in Archive(home).entries()} == {2**80}


@pytest.mark.parametrize(("moment", "kept"), [("os.fsync", []), ("pacadvice.records.archive._insert", ["killed"])])
def test_a_kill_in_mid_write_loses_nothing_that_was_written(archive, home, tmp_path, moment, kept):
    won("killed").save(tmp_path / "game")
    program = f"""if True:
        import os, pathlib, sys, unittest.mock
        from pacadvice.records.archive import Archive
        from pacadvice.records.replay import load_replay
        with unittest.mock.patch({moment!r}, lambda *_: os._exit(9)):
            Archive(pathlib.Path(sys.argv[1])).add(load_replay(pathlib.Path(sys.argv[2])))
    """
    assert subprocess.run([sys.executable, "-c", program, home, tmp_path / "game"]).returncode == 9
    assert [entry.player for entry in archive.entries()] == [*kept, "earlier"]
    assert not archive.problems


def test_two_windows_at_once_keep_every_game(home):
    def window(name):
        archive = Archive(home)
        for seed in range(15):
            archive.add(won(name, seed))
            archive.entries()

    with ThreadPoolExecutor() as pool:
        list(pool.map(window, "ab"))
    assert players(home) == ["a"] * 15 + ["b"] * 15


def test_a_full_disk_is_reported_and_leaves_no_litter(archive, home):
    with mock.patch("os.fsync", side_effect=OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))):
        assert archive.add(won()) is None
    assert "could not be saved" in archive.problems[0]
    assert len(list(archive.replays.iterdir())) == 1
    assert players(home) == ["earlier"]


def test_a_read_only_index_still_shows_every_game(archive, home):
    connect = sqlite3.connect

    def read_only(path, **options):
        return connect(path) if path == ":memory:" else connect(f"{path.as_uri()}?mode=ro", uri=True)

    with mock.patch("sqlite3.connect", read_only):
        archive.add(won("later"))
        assert players(home) == ["earlier", "later"]
    assert "cannot be used" in archive.problems[0]


def test_a_folder_that_cannot_be_made_stops_nothing(tmp_path):
    (tmp_path / "file").touch()
    archive = Archive(tmp_path / "file" / "home")
    assert (archive.add(won()), archive.entries()) == (None, [])
    assert archive.problems


@pytest.mark.parametrize("damage", [lambda data: b"rubbish" * 500, lambda data: data[:5000]], ids=["rubbish", "cut"])
def test_a_damaged_index_is_set_aside_and_rebuilt(archive, home, damage):
    wreck = damage((home / "scores.sqlite").read_bytes())
    (home / "scores.sqlite").write_bytes(wreck)
    archive.add(won("later"))
    assert players(home) == ["earlier", "later"]
    assert [file.read_bytes() for file in home.glob("scores.sqlite.damaged-*")] == [wreck]
    assert "damaged" in archive.problems[0]


def test_a_damaged_replay_is_named_and_left_alone(archive):
    (archive.replays / "torn.json").write_text('{"format": 1, "lay')
    assert len(archive.entries()) == 1
    assert "torn.json" in archive.problems[0]
    assert (archive.replays / "torn.json").exists()


def test_an_index_from_a_newer_version_is_not_touched(archive, home):
    with closing(sqlite3.connect(home / "scores.sqlite")) as db:
        db.execute("PRAGMA user_version = 4")
    before = (home / "scores.sqlite").read_bytes()
    archive.add(won("later"))
    assert "newer pacadvice" in archive.problems[0]
    assert players(home) == ["earlier", "later"]
    assert (home / "scores.sqlite").read_bytes() == before


def test_a_seed_is_seen_by_who_played_it_and_by_all_once_an_agent_has(archive):
    archive.add(Replay(played(START, "E", seed=5), "both", settings={"name": "both"}))
    seen = {
        (who, seed): archive.has_seen(who, played(START, "", seed)) for who in ("earlier", "new") for seed in (0, 5)
    }
    assert seen == {("earlier", 0): True, ("new", 0): False, ("earlier", 5): True, ("new", 5): True}
