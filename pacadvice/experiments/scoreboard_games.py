"""The games that the built-in agents play for the scoreboard."""

from collections.abc import Callable, Iterable

from pacadvice.agents.settings import preset
from pacadvice.experiments import runner
from pacadvice.records.archive import Archive
from pacadvice.records.scores import Scoreboard
from pacadvice.worlds.pacman import PacmanWorld


def measure_agents(archive: Archive, boards: Iterable[Scoreboard], on_progress: Callable[[int], None]) -> None:
    """Plays the agents' games that the scoreboards lack, as long as they can be stored."""
    missing = [(PacmanWorld(board.maze_name, board.start), *game) for board in boards for game in board.unmeasured]
    for done, (world, version, seed) in enumerate(missing, 1):
        archive.add_measurement(version, runner.play_game(world, preset(version.agent), seed).game(world))
        if archive.unwritable:
            return
        on_progress(done)
