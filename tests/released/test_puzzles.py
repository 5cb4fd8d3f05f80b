"""The stored formats of the puzzles' progress and of the duels."""

from datetime import date
from pathlib import Path

import pytest

from pacadvice import load_layout
from pacadvice.puzzles.course import course
from pacadvice.puzzles.progress import Progress
from pacadvice.records.ladder import Ladder

FOLDER = Path(__file__).parent / "puzzles-1"


def test_progress_opens_whole():
    progress = Progress(FOLDER, pytest.fail)
    assert progress.results == {
        "5fca5ee18801679a": "solved",
        "4a8f70d4edd4724b": "helped",
        "f0fb3132d83988b5": "solved",
    }
    assert [puzzle.identity for puzzle in progress.due(date(2026, 12, 26))] == ["4a8f70d4edd4724b"]
    assert progress.endless_done == 1


def test_duels_open_whole():
    ladder, start = Ladder(FOLDER, pytest.fail), load_layout("pincer").position()
    assert [ladder.tally("Zoë", start, rival) for rival in ("plain", "both", "expert")] == [(1, 0), (0, 1), (0, 0)]


def test_format_2_remembers_a_hint():
    progress = Progress(FOLDER.with_name("puzzles-2"), pytest.fail)
    assert list(progress.results.values()) == ["helped"] and len(progress.attempts) == 1


def test_a_solved_puzzle_that_has_left_the_course_stays_in_its_list():
    progress = Progress(FOLDER, pytest.fail)
    assert progress.with_earlier(course()) == list(course())
    assert [one.identity for one in progress.with_earlier(course()[30:])[30:]] == ["5fca5ee18801679a"]
