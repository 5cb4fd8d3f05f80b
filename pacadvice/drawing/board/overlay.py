"""The overlay: what a layer is, which layers are on, and the paths that layers draw."""

import itertools
import math
import pkgutil
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from pygame import Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.icons import rimmed_icon
from pacadvice.drawing.keys import Key
from pacadvice.drawing.theme import Colour
from pacadvice.game.maze import Cell
from pacadvice.views.board import Overlay
from pacadvice.worlds.world import Board

# Each `Layer`, as "module:attribute" in this package. The first is on key 1, and is drawn on top of the others.
LAYERS = [
    "layers:TREE",
    "layers:PRUNED",
    "layers:ROLLOUTS",
    "layers:FORECAST",
]

_KEEP_RIGHT = 0.17  # of a cell
_ARROWED_STEPS = 30  # at the start of a route
_LANES = (0.24, -0.24, 0.36, -0.36, 0.3, -0.3, 0.42, -0.42, 0.18, -0.18)  # off a corridor's middle, in cells


class Callout(NamedTuple):
    """A label on the board, with a line to what it names."""

    text: str
    colour: Colour
    anchors: list[Vector2]  # it points to the most convenient of these
    radius: float = 0.28  # of what it points to, in cells


Painter = Callable[[Canvas, BoardGeometry, Overlay], None]


@dataclass(frozen=True)
class Layer:
    """One part of the overlay, with its switch. Its picture is cached for each snapshot of the search."""

    name: str  # its key in the preferences
    label: str
    symbol: str  # one of the icons
    colour: Colour
    tip: str
    draw: Painter | None = None  # under the figures
    draw_last: Painter | None = None  # over the other layers, and still under the figures
    callout: Callable[[BoardGeometry, Overlay], Callout | None] = lambda *_: None
    cell_tip: Callable[[Overlay, Cell], str] = lambda *_: ""
    applies: Callable[[Board], bool] = lambda _: True


def all_layers() -> dict[Layer, Key]:
    """Returns the registered layers, each with the key that switches it."""
    layers: list[Layer] = [pkgutil.resolve_name(f"{__package__}.{name}") for name in LAYERS]
    return {layer: Key(str(n), layer.label, (ord(str(n % 10)),), str(n % 10)) for n, layer in enumerate(layers, 1)}


@lru_cache(maxsize=8)
def shown_layers(overlay: Overlay) -> list[Layer]:
    return [layer for layer in all_layers() if overlay.shows(layer.name) and layer.applies(overlay.board)]


def draw_line(canvas: Canvas, board: BoardGeometry, cells: Sequence[Cell], colour: Colour, width: float) -> None:
    """Draws a path along the corridors. A jump, such as back to the start, is left out."""
    for step in itertools.pairwise(cells):
        if board.maze.apart(*step) == 1:
            for start, end in board.segments(*step):
                canvas.pipe(start, end, colour, max(1.5, width))


def draw_route(canvas: Canvas, board: BoardGeometry, cells: Sequence[Cell]) -> None:
    """Draws each step as a line that is thicker the more often it was taken, and an arrowhead if only one way."""
    steps = Counter(step for step in itertools.pairwise(cells) if board.maze.apart(*step) == 1)
    for (start, end), times in steps.items():
        width = board.size * min(0.26, 0.06 * math.sqrt(times + steps[end, start]))
        draw_line(canvas, board, [start, end], theme.CHOSEN, width)
    for step in [step for step in steps if step[::-1] not in steps]:
        tail, head = board.segments(*step)[0]
        along = (head - tail).normalize() * board.size * 0.14
        tip = tail.lerp(head, 0.5) + 1.6 * along
        canvas.polygon([tip, *(tip - 1.3 * along + along.rotate(side) for side in (-90, 90))], theme.CHOSEN)


def draw_way_on(canvas: Canvas, board: BoardGeometry, cells: Sequence[Cell]) -> None:
    """Draws a route as a faint line that keeps to the right, so that its way back is seen too, with arrowheads."""
    pieces: list[list[Vector2]] = [[]]
    heads = []
    for number, step in enumerate(itertools.pairwise(cells)):
        for through_tunnel, (tail, head) in enumerate(board.segments(*step)):
            along = (head - tail).normalize() * _KEEP_RIGHT * board.size
            pieces += [[]] * through_tunnel
            pieces[-1] += [tail + along + along.rotate(90), head - along + along.rotate(90)]
        if number < _ARROWED_STEPS and number % 2:
            heads.append((pieces[-1][-1].lerp(pieces[-1][-2], 0.3), along.normalize() * max(3, 0.1 * board.size)))
    for points in filter(None, pieces):
        canvas.path(points, theme.mix(theme.GROUND, theme.TEXT, 0.32), 1)
    for tip, along in heads:
        canvas.path([tip - along + along.rotate(90), tip, tip - along - along.rotate(90)], theme.TEXT, 1.5)


def draw_capture(canvas: Canvas, board: BoardGeometry, centre: Vector2) -> None:
    rimmed_icon(canvas, "warning", centre, max(11, min(18, 0.42 * board.size)), theme.TEXT, theme.GROUND)


def lane_offset(board: BoardGeometry, number: int) -> Vector2:
    return Vector2(_LANES[number % len(_LANES)] * board.size)


def before_any_jump(board: Board, cells: Sequence[Cell]) -> list[Cell]:
    jumps = (index for index in range(1, len(cells)) if board.maze.apart(cells[index - 1], cells[index]) > 1)
    return list(cells[: next(jumps, None)])


def draw_rollout(
    canvas: Canvas, board: BoardGeometry, cells: Sequence[Cell], number: int, light: float, width: float = 0.9
) -> None:
    """Draws a thin path in a lane of its own, so that where it turns back it runs over itself."""
    pieces, offset = [[board.centre(cells[0])]], lane_offset(board, number)
    for step in itertools.pairwise(cell for cell, _ in itertools.groupby(cells)):
        for through_tunnel, (start, end) in enumerate(board.segments(*step)):
            if through_tunnel:
                pieces.append([start + offset])
            pieces[-1].append(end + offset)
    for points in pieces:
        rounded = [points[0]]
        for before, corner, after in zip(points, points[1:], points[2:], strict=False):
            turning = (corner - before).cross(after - corner)
            into, out = corner.lerp(before, 0.25), corner.lerp(after, 0.25)
            rounded += [into, corner.lerp(into.lerp(out, 0.5), 0.5), out] if turning else [corner]
        canvas.path([*rounded, points[-1]], theme.mix(theme.GROUND, theme.ROLLOUT, light), width)
