"""Files in format 2, as they were first written. They must open in every later release, so never write them again."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from pacadvice import load_layout
from pacadvice.records.archive import AgentVersion, Archive
from pacadvice.records.replay import load_replay

HERE = Path(__file__).parent


def test_a_classic_game_its_index_and_a_position_from_it(tmp_path):
    archive = Archive(shutil.copytree(HERE / "format-2" / "home", tmp_path / "stored"))
    (entry,) = archive.entries()
    game = load_replay(entry.path).game
    assert (entry.variant, archive.start_of(entry), archive.problems) == (("classic", 900), game.start, [])
    assert archive.measurements(game.start) == {AgentVersion("both", 1): {1: entry.result}}
    saved = load_layout(HERE / "format-2" / "position.lay").position("directional,random")
    assert any(ghost.between for ghost in saved.state.ghosts)
    assert (saved.rules, saved.state) in [(position.rules, position.state) for position in game.positions]


def test_an_index_of_format_1_is_migrated_whole_even_without_its_replays(tmp_path):
    index = Path(shutil.copy(HERE / "format-1" / "home" / "scores.sqlite", tmp_path))

    def read(query):
        with closing(sqlite3.connect(index)) as db:
            return db.execute(query).fetchall()

    before = {table: read(f"SELECT * FROM {table}") for table in ("games", "mazes", "measurements")}
    assert [entry.variant for entry in Archive(tmp_path).entries()] == [("paper", None)] * 2
    before["games"] = [(*row, "paper", None) for row in before["games"]]
    assert {table: read(f"SELECT * FROM {table}") for table in before} == before
    assert read("PRAGMA user_version") == [(3,)]
