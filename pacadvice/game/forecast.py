"""Where the ghosts may be in the next steps."""

from collections import defaultdict
from collections.abc import Sequence

from pacadvice.game.game import Position
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import Cell


def forecast(position: Position, route: Sequence[Cell], steps: int) -> dict[tuple[str, Cell], float]:
    """By kind and cell, the greatest chance that any one ghost is there after any one of the steps.

    Directional ghosts react to Pac-Man, who is taken to follow `route` and to wait where it ends.
    """
    cells = [position.state.pacman, *route]
    greatest: dict[tuple[str, Cell], float] = defaultdict(float)
    for kind, start in zip(position.rules.kinds, position.state.ghosts, strict=True):
        chances = {start: 1.0}
        for step in range(1, steps + 1):
            before, chances = chances, defaultdict[Ghost, float](float)
            on_cell: dict[Cell, float] = defaultdict(float)
            for ghost, chance in before.items():
                for option, odds in position.rules.odds(kind, ghost, cells[min(step, len(route))]).items():
                    chances[option] += chance * odds
                    on_cell[option.cell] += chance * odds
            for cell, chance in on_cell.items():
                greatest[kind, cell] = max(greatest[kind, cell], chance)
    return dict(greatest)
