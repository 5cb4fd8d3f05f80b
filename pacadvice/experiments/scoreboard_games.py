"""The games that the built-in agents play for the scoreboard."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor

from pacadvice.agents.settings import Settings, preset
from pacadvice.experiments import runner
from pacadvice.experiments.plan import Trial
from pacadvice.game.layout import built_in_layouts, load_layout
from pacadvice.records.archive import AgentVersion, Archive, game_key
from pacadvice.records.scores import MEASURED_SEEDS, Scoreboard, current_agents
from pacadvice.records.shipped_games import AgentGames
from pacadvice.worlds.pacman import PacmanWorld


def measure_agents(archive: Archive, boards: Iterable[Scoreboard], on_progress: Callable[[int], None]) -> None:
    """Plays the agents' games that the scoreboards lack, as long as they can be stored."""
    missing = [(PacmanWorld(board.maze_name, board.start), *game) for board in boards for game in board.unmeasured]
    for done, (world, version, seed) in enumerate(missing, 1):
        archive.add_measurement(version, runner.play_game(world, preset(version.agent), seed).game(world))
        if archive.unwritable:
            return
        on_progress(done)


def shipped_trials() -> list[tuple[AgentVersion, Trial[PacmanWorld, Settings]]]:
    """Each built-in maze as the window opens it, and the paper's game with a directional ghost."""
    worlds = [
        PacmanWorld(layout.name, layout.position("random", "classic" if layout.suits_classic else "paper"))
        for layout in map(load_layout, built_in_layouts())
    ]
    worlds.append(PacmanWorld("small", load_layout("small").position("directional,random,random,random")))
    return [
        (version, Trial(world, preset(version.agent), MEASURED_SEEDS))
        for world in worlds
        for version in current_agents(world.start)
    ]


def play_shipped(workers: Executor, on_progress: Callable[[int], None]) -> list[AgentGames]:
    versions, trials = zip(*shipped_trials(), strict=True)
    lines = []
    for version, played in zip(versions, runner.run(trials, workers, None, on_progress), strict=True):
        world, results = played.trial.world, (record.result for record in played.records)
        rows = [(outcome, int(score), pills, steps) for outcome, score, pills, steps in results]
        lines.append(AgentGames(maze_name=world.name, game_key=game_key(world.start), agent=version, results=rows))
    return lines
