"""The built-in layers of the overlay. Each is drawn from the trace, on any world's board."""

import math
from collections import Counter
from functools import lru_cache
from typing import cast

from pygame import Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.board import sprites
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.overlay import Callout, Layer, before_any_jump, draw_line, draw_rollout, lane_offset
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.icons import icon
from pacadvice.game.game import Position, forecast
from pacadvice.game.maze import Cell
from pacadvice.views.board import Overlay
from pacadvice.views.snapshot import root_moves
from pacadvice.worlds.pacman import MazeBoard

_FORECAST_STEPS = 4
_MOST_ROLLOUTS = 14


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


@lru_cache(maxsize=4)
def shown_rollouts(overlay: Overlay) -> list[list[Cell]]:
    """Returns some of the rollouts that were averaged, each from the root on, and no two with the same end."""
    snapshot, board, by_end = overlay.snapshot, overlay.board, dict[Cell, list[Cell]]()
    trace, moves = snapshot.record.trace, root_moves(snapshot.record)
    done = [it for it in trace.iterations[: snapshot.statistics.iterations] if overlay.focus in (None, moves[it.leaf])]
    for leaf, simulation in done[:: len(done) // 100 + 1]:
        for rollout in simulation.rollouts[: 1 + 48 // len(done)]:
            if rollout.path:
                cells = before_any_jump(board, [*overlay.cells(trace.path(leaf)), *board.rollout_cells(rollout.path)])
                by_end.setdefault(cells[-1], cells)
    distances = {end: board.maze.apart(end, overlay.root_cell) for end in by_end}
    farthest = sorted(by_end, key=lambda end: -distances[end])[:_MOST_ROLLOUTS]
    return [by_end[end] for end in farthest if distances[end] > 1]


def _draw_rollouts(canvas: Canvas, board: BoardGeometry, overlay: Overlay) -> None:
    for number, cells in enumerate(shown_rollouts(overlay)):
        draw_rollout(canvas, board, cells, number, 0.5 + 0.1 * (number % 3))


def _rollout_ends(board: BoardGeometry, overlay: Overlay) -> list[Vector2]:
    return [board.centre(cells[-1]) + lane_offset(board, n) for n, cells in enumerate(shown_rollouts(overlay))]


def _draw_rollout_ends(canvas: Canvas, board: BoardGeometry, overlay: Overlay) -> None:
    """Ends each rollout in a small player, so that nobody takes it for an opponent's path."""
    size = max(7, min(16, board.size * 0.3))
    for cells, place in zip(shown_rollouts(overlay), _rollout_ends(board, overlay), strict=True):
        canvas.disc(place, size / 2 + 1, theme.GROUND)
        if isinstance(overlay.board, MazeBoard):
            before = next(cell for cell in reversed(cells) if cell != cells[-1])
            heading = next((move for move, to in board.maze.exits[before].items() if to == cells[-1]), None)
            canvas.sprite(sprites.pacman(heading, 40), place, size)
        else:
            canvas.disc(place, size / 2 - 1, theme.PACMAN)


def _rollout_callout(board: BoardGeometry, overlay: Overlay) -> Callout | None:
    ends, pronoun = _rollout_ends(board, overlay), overlay.snapshot.record.world.vocabulary.pronoun
    return Callout(f"futures {pronoun} tried", theme.ROLLOUT, ends[:5], radius=0.16) if ends else None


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
    "Rollouts: some of the random futures that were averaged. A solved model has none.",
    _draw_rollouts,
    _draw_rollout_ends,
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
