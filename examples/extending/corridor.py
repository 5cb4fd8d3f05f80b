r"""A corridor with a pit at one end and a goal at the other. A step goes the wrong way one time in ten.

Copy this file to pacadvice/worlds/, and add this line to `WORLD_KINDS` in pacadvice/worlds/registry.py:

    WorldKind(r"corridor:\d+", "corridor:load", "corridor:N", False, ("corridor:5", "corridor", "mind the pit")),

`plan`, `watch`, `play` and `render` then take `corridor:5`, and the window's menu offers it. `False` says that loading
it runs no code of a user's, so a replay may load it.
"""

from pacadvice.worlds.definition import Grid, ModelDefinition
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.spec import ModelSpec


class Corridor:
    def __init__(self, length: int) -> None:
        self.goal = length + 1

    def actions(self, cell: int) -> list[str]:
        return ["west", "east"] if 0 < cell < self.goal else []

    def transitions(self, cell: int, action: str) -> list[tuple[float, int, float]]:
        step = 1 if action == "east" else -1
        return [(odds, to, float(to == self.goal)) for odds, to in ((0.9, cell + step), (0.1, cell - step))]

    def labels(self, cell: int) -> list[str]:
        return ["pit"] if cell == 0 else []


def load(spec: ModelSpec) -> ModelWorld:
    length = int(spec.model.partition(":")[2])
    grid = Grid(["O" + "." * length + "G"], lambda cell: (0, cell))
    definition = ModelDefinition(spec.model, Corridor(length), [(1.0, 1)], labels=("pit",), grid=grid, hazard="pit")
    return ModelWorld(spec, definition)
