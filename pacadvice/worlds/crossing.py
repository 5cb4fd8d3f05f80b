"""The PRISM model that comes with the package, with its property and its board."""

from dataclasses import replace
from pathlib import Path

from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.prism.load import load_file
from pacadvice.worlds.spec import ModelSpec

_FILE = Path(__file__).parents[1] / "assets" / "crossing.nm"
_PROPERTY = "Pmax=? [ F<=180 'home' ]"  # a move is three transitions
_AIM = "reach the top row within 60 moves"
_DESCRIPTION = (
    f"Get the robot over the road: {_AIM}, and never share a cell with a truck. After each move all trucks drive on "
    "by one cell, and those of one random lane by two."
)
_TRUCK_CELLS = [(lane, place) for lane in range(1, 9) for place in (0, 1, 2, 10, 11)]


def load(spec: ModelSpec) -> ModelWorld:
    spec = replace(spec, property=spec.property or _PROPERTY)
    board = spec.board or ["row,column", *(f"{lane},(lane{lane}+{place})%W" for lane, place in _TRUCK_CELLS)]
    world = load_file(spec, _FILE, board, hazard="crash")
    if world.board and not spec.board:
        world.board.headings = ["E" if lane % 2 else "W" for lane, _ in _TRUCK_CELLS]
    if spec.property == _PROPERTY:
        world.definition = replace(world.definition, description=_DESCRIPTION, aim=_AIM, window_states=1)
    return world
