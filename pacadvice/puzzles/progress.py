"""What a person has solved and failed, and what follows from that (docs/formats.md)."""

import datetime
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, PrivateAttr, model_validator

from pacadvice.puzzles.puzzle import Puzzle, StoredPuzzle
from pacadvice.records.log_file import LogFile

FORMAT = 2

Collection = Literal["course", "daily", "endless", "own", "again"]
# "helped" is solved after a hint or a wrong move on that day, and "hinted" is a hint that has been taken.
Result = Literal["solved", "helped", "failed", "hinted"]

_FIRST_LEVEL = 8  # of the endless puzzles, for someone who has solved none
_LEVEL_CHANGE: dict[Result, int] = {
    "solved": 1,
    "helped": 0,
    "failed": -2,
}  # so two in three are solved in the long run
_LEVELS = 5, 35  # the difficulties that are found often enough


class Attempt(BaseModel):
    """One line of the file. It holds its whole puzzle, so that one that was failed can come back."""

    date: datetime.date
    collection: Collection
    result: Result
    puzzle: StoredPuzzle
    _parsed: Puzzle = PrivateAttr()

    @model_validator(mode="after")
    def _parse(self) -> Self:
        self._parsed = Puzzle.from_stored(self.puzzle)
        return self

    @property
    def parsed(self) -> Puzzle:
        return self._parsed


class Progress:
    """The attempts so far. Each is on the disk before this goes on."""

    def __init__(self, folder: Path, on_problem: Callable[[str], None]) -> None:
        self._file = LogFile(folder / "puzzles.jsonl", Attempt, FORMAT, on_problem)
        self.attempts: list[Attempt] = []
        self.results: dict[str, Result] = {}  # the best for each puzzle, by its identity
        self._failed: dict[str, Attempt] = {}  # and not solved unaided on a later day
        self._last_help: dict[str, datetime.date] = {}  # a hint or a wrong move
        for attempt in self._file.read():
            self._count(attempt)

    def record(self, puzzle: Puzzle, collection: Collection, result: Result, day: datetime.date) -> None:
        """A puzzle counts as helped all through the day of a hint or a wrong move, however often it is opened."""
        if result == "solved" and self._last_help.get(puzzle.identity) == day:
            result = "helped"
        attempt = Attempt(date=day, collection=collection, result=result, puzzle=StoredPuzzle(**puzzle.stored()))
        self._file.append(attempt)
        self._count(attempt)

    def is_done(self, puzzle: Puzzle) -> bool:
        return self.results.get(puzzle.identity) in ("solved", "helped")

    def with_earlier(self, course: Sequence[Puzzle]) -> list[Puzzle]:
        """Returns the course, and after it the puzzles that were solved in an earlier release's course."""
        solved = [one.parsed for one in self.attempts if one.collection == "course" and self.is_done(one.parsed)]
        return list({puzzle.identity: puzzle for puzzle in (*course, *solved)}.values())

    def due(self, today: datetime.date) -> list[Puzzle]:
        """The puzzles that were failed before today, until they are solved unaided."""
        return [attempt.parsed for attempt in self._failed.values() if attempt.date < today]

    @property
    def endless_done(self) -> int:
        return sum(one.collection == "endless" and one.result != "failed" for one in self.attempts)

    @property
    def level(self) -> int:
        """The difficulty for the next endless puzzle. It begins at that of the course's last one solved unaided."""
        level = _FIRST_LEVEL
        for attempt in self.attempts:
            if attempt.collection == "endless":
                level = max(_LEVELS[0], min(_LEVELS[1], level + _LEVEL_CHANGE[attempt.result]))
            elif attempt.collection == "course" and attempt.result == "solved":
                level = max(level, attempt.puzzle.difficulty)
        return level

    def _count(self, attempt: Attempt) -> None:
        identity = attempt.parsed.identity
        if attempt.result in ("hinted", "failed"):
            self._last_help[identity] = attempt.date
        if attempt.result == "hinted":
            return
        self.attempts.append(attempt)
        known = self.results.get(identity, "failed")
        self.results[identity] = min(known, attempt.result, key=list(_LEVEL_CHANGE).index)
        if attempt.result == "failed":
            self._failed[identity] = attempt
        elif attempt.result == "solved" and identity in self._failed and self._failed[identity].date < attempt.date:
            del self._failed[identity]
