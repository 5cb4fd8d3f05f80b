"""The advice's reading of a game on show, kept so that a frame need not read the whole game again."""

from functools import lru_cache

from pacadvice.game.game import AnyGame, WorldPosition
from pacadvice.search.memory import AdviceReading
from pacadvice.worlds.world import AgentConfig, AnyWorld

_SETTINGS_KEPT = 4  # the game's own, those of an edit, and those of a comparison


class ReadingCache:
    """Gives the reading at any step of a game in one world. The game may be played on, rewound or branched."""

    def __init__(self, world: AnyWorld) -> None:
        self._world = world
        self._known = lru_cache(_SETTINGS_KEPT)(lambda _: list[tuple[WorldPosition, AdviceReading]]())

    def at(self, game: AnyGame, step: int, settings: AgentConfig) -> AdviceReading:
        known, positions = self._known(settings), game.positions
        last = min(step, len(known) - 1)
        while last >= 0 and known[last][0] is not positions[last]:  # the same object has the same history
            last -= 1
        if last < step:
            del known[last + 1 :]
            monitor = self._world.monitor(settings)
            if not known:
                known.append((positions[0], monitor.start(positions[0].state)))
            for position in positions[len(known) : step + 1]:
                before, reading = known[-1]
                known.append((position, monitor.after_move(reading, before, position)))
        return known[step][1]
