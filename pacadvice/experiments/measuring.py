"""Filling the agents' rows of the scoreboard."""

from collections.abc import Callable, Iterable

from pacadvice.agents.settings import preset
from pacadvice.experiments.matches import play_game
from pacadvice.records.archive import Archive
from pacadvice.records.scores import Scoreboard


def measure(archive: Archive, boards: Iterable[Scoreboard], tell: Callable[[int], None]) -> None:
    """Plays the agents' games that the scoreboards lack, while they can be stored. Tells how many are done."""
    missing = [(board.start, *game) for board in boards for game in board.unmeasured]
    for done, (start, edition, seed) in enumerate(missing, 1):
        archive.add_measurement(edition, play_game(start, preset(edition.agent), seed).game(start))
        if archive.unwritable:
            return
        tell(done)
