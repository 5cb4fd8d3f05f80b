"""The puzzles that are shipped. docs/puzzles.md has the command that makes the course."""

import json
from functools import cache
from pathlib import Path

from pacadvice.puzzles.puzzle import Puzzle, StoredPuzzle

_FOLDER = Path(__file__).parents[1] / "assets" / "puzzles"


def _read(name: str) -> tuple[Puzzle, ...]:
    listed = json.loads((_FOLDER / name).read_text(encoding="utf-8"))["puzzles"]
    return tuple(Puzzle.from_stored(StoredPuzzle.model_validate(puzzle)) for puzzle in listed)


@cache
def course() -> tuple[Puzzle, ...]:
    return _read("course.json")


def site_puzzles() -> tuple[Puzzle, ...]:
    """Browsers keep the solved ones under a hash of this set, so a change to it would lose them."""
    return _read("site.json")
