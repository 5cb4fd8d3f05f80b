"""What is remembered of puzzles and duels, whatever happens to the files."""

from datetime import date, timedelta

import pytest

from pacadvice.puzzles.course import course
from pacadvice.puzzles.progress import Progress

TODAY = date(2027, 3, 1)
FIRST, SECOND, THIRD = course()[:3]


def opened(home):
    problems = []
    return Progress(home, problems.append), problems


def test_a_failed_puzzle_comes_back_from_the_next_day_until_it_is_solved_unaided(home):
    progress, _ = opened(home)
    for result in ("failed", "helped", "solved"):
        progress.record(FIRST, "own", result, TODAY)
    tomorrow = TODAY + timedelta(1)
    assert (progress.due(TODAY), opened(home)[0].due(tomorrow)) == ([], [FIRST])
    progress.record(FIRST, "again", "helped", tomorrow)
    assert progress.due(tomorrow) == [FIRST]
    progress.record(FIRST, "again", "solved", tomorrow)
    assert opened(home)[0].due(tomorrow + timedelta(9)) == []


def test_the_endless_level_follows_the_results(home):
    progress, levels = opened(home)[0], []
    progress.record(course()[30], "course", "solved", TODAY)
    for result in ("solved", "solved", "failed", "helped"):
        progress.record(FIRST, "endless", result, TODAY)
        levels.append(progress.level - course()[30].difficulty)
    assert levels == [1, 2, 0, 0] and progress.endless_done == 3


def test_a_kill_at_any_byte_costs_only_the_line_that_was_being_written(home):
    progress, _ = opened(home)
    progress.record(FIRST, "course", "solved", TODAY)
    file = home / "puzzles.jsonl"
    whole = len(file.read_bytes())
    progress.record(SECOND, "course", "solved", TODAY)
    content = file.read_bytes()
    for length in range(whole + 1, len(content) - 1, 23):
        file.write_bytes(content[:length])
        opened(home)[0].record(THIRD, "course", "solved", TODAY)
        progress, problems = opened(home)
        assert set(progress.results) == {FIRST.identity, THIRD.identity} and "line 2: damaged" in problems[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'"format": 2', b'"format": 3', "newer pacadvice"),
        (b"%", b"\xff", "damaged"),
        (b"%\\n", b"?\\n", "damaged"),
        (b'"steps": ', b'"steps": 99', "damaged"),
        (b"{", b"[" * 100_000, "damaged"),
    ],
    ids=["newer", "bytes", "layout", "steps", "nesting"],
)
def test_a_line_that_cannot_be_read_is_reported_and_kept(home, old, new, cause):
    for puzzle in (FIRST, SECOND):
        opened(home)[0].record(puzzle, "course", "solved", TODAY)
    file = home / "puzzles.jsonl"
    file.write_bytes(changed := file.read_bytes().replace(old, new, 1))
    progress, problems = opened(home)
    assert set(progress.results) == {SECOND.identity} and cause in problems[0] and "line 1" in problems[0]
    progress.record(THIRD, "course", "solved", TODAY)
    assert file.read_bytes().startswith(changed)
