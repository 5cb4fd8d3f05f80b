"""The daily duel: one maze, one rival and one seed for everyone on a date. Its record is the saved games."""

import itertools
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from pacadvice.game.game import Position
from pacadvice.game.layout import load_layout
from pacadvice.records.archive import Archive, ArchiveEntry, game_key

MAZE, RIVAL = "small", "both"


@cache
def start() -> Position:
    return load_layout(MAZE).position()


def seed_of(day: date) -> int:
    """The date's digits, which are too many for a seed that is drawn at random."""
    return int(f"{day:%Y%m%d}")


class DailyRecord(NamedTuple):
    """How a person stands on a date."""

    day: date
    game: ArchiveEntry | None  # the first that was played to its end
    streak: int  # the days in a row with such a game; a day that is not over yet does not break it


def daily_record(archive: Archive, player: str, day: date) -> DailyRecord:
    key = game_key(start())
    finished = [
        entry
        for entry in archive.entries()
        if entry.human and (entry.player, entry.game_key) == (player, key) and entry.result.outcome != "unfinished"
    ]

    def game_of(day: date) -> ArchiveEntry | None:
        in_time = day.isoformat(), (day + timedelta(1)).isoformat()  # a game may end after midnight
        games = (one for one in reversed(finished) if one.seed == seed_of(day) and one.played_at[:10] in in_time)
        return next(games, None)

    earlier = (game_of(day - timedelta(back)) for back in itertools.count(1))
    today = game_of(day)
    return DailyRecord(day, today, bool(today) + len(list(itertools.takewhile(bool, earlier))))
