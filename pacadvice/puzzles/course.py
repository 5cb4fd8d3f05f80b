"""The graded course that is shipped. docs/puzzles.md has the command that makes it."""

import json
from functools import cache
from pathlib import Path

from pacadvice.puzzles.puzzle import Puzzle, StoredPuzzle

_FILE = Path(__file__).parents[1] / "assets" / "puzzles" / "course.json"


@cache
def course() -> tuple[Puzzle, ...]:
    listed = json.loads(_FILE.read_text(encoding="utf-8"))["puzzles"]
    return tuple(Puzzle.from_stored(StoredPuzzle.model_validate(puzzle)) for puzzle in listed)
