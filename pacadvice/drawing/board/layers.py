"""The built-in layers of the overlay. Each is drawn from the trace, on any world's board."""

import math
from collections import Counter
from functools import lru_cache
from typing import cast

from pacadvice.drawing import theme
from pacadvice.drawing.board import sprites
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.overlay import (
    Callout,
    Layer,
    draw_capture,
    draw_line,
    draw_rollout,
    draw_way_on,
)
from pacadvice.drawing.board.tags import draw_tag, future_ends, tags
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.icons import icon
from pacadvice.game.game import Position, forecast
from pacadvice.game.maze import Cell
from pacadvice.views.board import Overlay
from pacadvice.views.futures import passes_a_mark, typical_futures
from pacadvice.worlds.pacman import MazeBoard

_FORECAST_STEPS = 4


def _draw_tree(canvas: Canvas, board: BoardGeometry, overlay: Overlay) -> None:
    statistics, nodes = overlay.snapshot.statistics, overlay.snapshot.record.trace.nodes
    visits: Counter[tuple[Cell, ...]] = Counter()
    for node in overlay.nodes():
        visits[tuple(sorted(overlay.cells([nodes[node].parent or 0, node])))] += max(1, statistics.visits[node])
    most = max([8, *visits.values()])
    for ends, count in visits.items():
        width = board.size * 0.17 * math.sqrt(count / most)
        draw_line(canvas, board, ends, theme.mix(theme.GROUND, theme.TREE, 0.8), width)
    draw_line(canvas, board, best_cells(overlay), theme.CHOSEN, max(2, board.size * 0.09))


def _tree_callout(board: BoardGeometry, overlay: Overlay) -> Callout | None:
    """Points to a cyan branch, away from the player and the gold line."""
    state, gold = overlay.snapshot.record.position.state, best_cells(overlay)
    taken = {*gold, *overlay.crossed_cells(), *overlay.board.opponent_cells(state), *overlay.board.item_cells(state)}
    cells = [cell for cell in dict.fromkeys(overlay.cells(overlay.nodes())) if cell not in taken]
    anchors = [board.centre(cell) for cell in cells if board.maze.apart(cell, overlay.root_cell) > 1]
    return Callout("the search tree", theme.TREE, anchors[:6], radius=0.1) if anchors else None


def best_cells(overlay: Overlay) -> list[Cell]:
    """Returns the best line up to where it slips, turns back or meets a cross, as it would contradict the signs."""
    nodes, cells, crossed = overlay.snapshot.record.trace.nodes, [overlay.root_cell], overlay.crossed_cells()
    for node in (nodes[index] for index in overlay.snapshot.best_line(overlay.focus)[1:]):
        cell = overlay.board.cell(node.state)
        if cell != overlay.board.destination(cells[-1], str(node.action)) or cell in cells or cell in crossed:
            break
        cells.append(cell)
    return cells


def _draw_rollouts(canvas: Canvas, board: BoardGeometry, overlay: Overlay) -> None:
    for number, future in enumerate(typical_futures(overlay)):
        draw_rollout(canvas, board, future.cells, number, 0.8, 1.4)
    if route := overlay.route:
        draw_way_on(canvas, board, route.cells)


def _draw_fates(canvas: Canvas, board: BoardGeometry, overlay: Overlay) -> None:
    """Ends each future in a capture, or else in a small player, so that nobody takes it for an opponent's path."""
    size = max(7, min(16, board.size * 0.34))
    for (_, cells, _, ending), place in zip(typical_futures(overlay), future_ends(board, overlay), strict=True):
        if ending == "loss":
            draw_capture(canvas, board, place)
            continue
        canvas.disc(place, size / 2 + 1, theme.GROUND)
        if isinstance(overlay.board, MazeBoard):
            before = next(cell for cell in reversed(cells) if cell != cells[-1])
            heading = next((move for move, to in board.maze.exits[before].items() if to == cells[-1]), None)
            canvas.sprite(sprites.pacman(heading, 40), place, size)
        else:
            canvas.disc(place, size / 2 - 1, theme.PACMAN)
    for tag in tags(board, overlay):
        if not tag.move:
            draw_tag(canvas, tag)


def _rollout_callout(board: BoardGeometry, overlay: Overlay) -> Callout | None:
    ends = zip(typical_futures(overlay), future_ends(board, overlay), strict=True)
    anchors = [end for future, end in ends if future.ending != "loss"]
    text = "a typical future"
    if any(passes_a_mark(overlay, future) for future in typical_futures(overlay)):
        text += ", in which the ghosts move too" if isinstance(overlay.board, MazeBoard) else ", as things change"
    return Callout(text, theme.ROLLOUT, anchors, radius=0.2) if anchors else None


@lru_cache(maxsize=4)
def _ghost_chances(overlay: Overlay) -> dict[tuple[str, Cell], float]:
    route = overlay.cells(overlay.snapshot.best_line(overlay.focus))[1:]
    return forecast(cast(Position, overlay.snapshot.record.position), route, _FORECAST_STEPS)


def _draw_forecast(canvas: Canvas, board: BoardGeometry, overlay: Overlay) -> None:
    for (kind, cell), chance in sorted(_ghost_chances(overlay).items(), key=lambda item: item[1]):
        colour = theme.mix(theme.GROUND, theme.GHOSTS.get(kind, theme.SCARED), 0.16 + 0.24 * chance)
        icon(canvas, "ghost", board.centre(cell), board.size * (0.34 + 0.26 * math.sqrt(chance)), colour)


def _forecast_callout(board: BoardGeometry, overlay: Overlay) -> Callout | None:
    state = overlay.snapshot.record.position.state
    taken = {*overlay.board.opponent_cells(state), *overlay.board.item_cells(state), overlay.root_cell}
    spots = [(kind, board.centre(cell)) for kind, cell in _ghost_chances(overlay) if cell not in taken]
    if not (seen := [(kind, centre) for kind, centre in spots if board.rect.collidepoint(centre)]):
        return None
    anchors = [centre for kind, centre in seen if kind == seen[0][0]]
    colour = theme.mix(theme.GHOSTS.get(seen[0][0], theme.SCARED), theme.TEXT, 0.25)
    return Callout(f"ghosts may be here within {_FORECAST_STEPS} steps", colour, anchors[::2][:8])


def _forecast_tip(overlay: Overlay, cell: Cell) -> str:
    chances = [chance for (_, where), chance in _ghost_chances(overlay).items() if where == cell]
    return f"A ghost may be here within {_FORECAST_STEPS} steps: up to {100 * max(chances):.0f} %" if chances else ""


TREE = Layer(
    "tree",
    "Tree",
    "branch",
    theme.TREE,
    "The moves explored, thicker with more visits. Gold is the best line.",
    _draw_tree,
    callout=_tree_callout,
)
# Its crosses lie over the figures, so the view draws them with the arrows.
PRUNED = Layer(
    "pruned",
    "Forbidden",
    "cross",
    theme.PRUNED,
    "The moves that the shield prunes now. Point into the tree for later ones.",
)
ROLLOUTS = Layer(
    "rollouts",
    "Futures",
    "threads",
    theme.ROLLOUT,
    "A typical random future after each move, one that ends badly, and the route where that is the reason.",
    _draw_rollouts,
    _draw_fates,
    _rollout_callout,
)
FORECAST = Layer(
    "forecast",
    "Ghosts",
    "ghost",
    theme.GHOSTS["random"],
    "Where the ghosts may be in the next four steps.",
    _draw_forecast,
    callout=_forecast_callout,
    cell_tip=_forecast_tip,
    applies=lambda board: isinstance(board, MazeBoard),
)
