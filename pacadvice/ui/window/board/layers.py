"""The four layers, drawn from a trace onto the walls. They change with the moment, not with the frame."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from random import Random

import pygame
from pygame import FRect, Vector2

from pacadvice.game.forecast import forecast
from pacadvice.game.maze import Cell, Move, neighbour
from pacadvice.ui.window.board.geometry import Board, direction
from pacadvice.ui.window.board.walls import walls
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.canvas import Canvas
from pacadvice.ui.window.kit.icons import icon
from pacadvice.ui.window.moment import Moment, first_moves

_STRANDS = 48
_BUSIEST = 30  # nodes whose pruned moves are marked; more would bury the board
_FORECAST_STEPS = 4
_BLACK = (0, 0, 0)


@dataclass(frozen=True)
class Overlay:
    moment: Moment
    tree: bool = True
    pruned: bool = True
    rollouts: bool = True
    forecast: bool = True
    focus: Move | None = None  # show only what follows this move

    def nodes(self) -> list[int]:
        moves = first_moves(self.moment.thought)
        return [node for node in range(1, self.moment.size) if self.focus in (None, moves[node])]


@lru_cache(maxsize=3)
def backdrop(board: Board, scale: float, overlay: Overlay | None) -> Canvas:
    """All that lies under the figures."""
    if overlay is None:
        return walls(board, scale)
    sheet = Canvas.sheet(board.area, scale, theme.GROUND)
    sheet.paste(walls(board, scale))
    if overlay.forecast:
        _draw_forecast(sheet, board, overlay)
    if overlay.rollouts:
        _draw_rollouts(sheet, board, overlay)
    if overlay.tree:
        _draw_tree(sheet, board, overlay)
    if overlay.pruned:
        _draw_deep_prunings(sheet, board, overlay)
    return sheet


def _draw_forecast(canvas: Canvas, board: Board, overlay: Overlay) -> None:
    thought = overlay.moment.thought
    line = [thought.trace.nodes[node].state.pacman for node in overlay.moment.snapshot.best_line(overlay.focus)]
    chances = forecast(thought.position, line[1:], _FORECAST_STEPS)
    for (kind, cell), chance in sorted(chances.items(), key=lambda item: item[1]):
        shade = theme.mix(theme.GROUND, theme.GHOSTS[kind], 0.05 + 0.15 * chance)
        side = board.size * (0.5 + 0.36 * math.sqrt(chance))
        canvas.fill(FRect(0, 0, side, side).move_to(center=board.centre(cell)), shade, side * 0.3)


def strand(board: Board, cells: Sequence[Cell], number: int) -> list[Vector2]:
    """A path as a smooth thread, which drifts from the middle of its first cell to a lane of its own."""
    rng = Random(number)
    lane = Vector2(rng.uniform(-0.46, 0.46), rng.uniform(-0.46, 0.46))
    points = []
    for step, cell in enumerate(cells):
        wobble = Vector2(rng.uniform(-0.07, 0.07), rng.uniform(-0.07, 0.07))
        points.append(board.centre(cell) + (lane + wobble) * board.size * min(1, step / 1.5))
    for _ in range(2):  # Chaikin's corner cutting
        cut = (a.lerp(b, share) for a, b in itertools.pairwise(points) for share in (0.25, 0.75))
        points = [points[0], *cut, points[-1]]
    return points


def _draw_rollouts(canvas: Canvas, board: Board, overlay: Overlay) -> None:
    moment, moves = overlay.moment, first_moves(overlay.moment.thought)
    trace = moment.thought.trace
    done = trace.iterations[: moment.snapshot.iterations]
    done = tuple(
        it for it in done if it.simulation.steps and it.simulation.rollouts and overlay.focus in (None, moves[it.leaf])
    )
    # One from each of so many iterations, evenly spread; more from each while there are few.
    picked = done[:: math.ceil(len(done) / _STRANDS) or 1]
    each = max(1, _STRANDS // max(1, len(picked)))
    light = Canvas.sheet(board.area, canvas.scale, _BLACK)
    for leaf, simulation in picked:
        for index, rollout in enumerate(simulation.rollouts[:each]):
            points = strand(board, [trace.nodes[leaf].state.pacman, *rollout.path], leaf * 100 + index)
            light.path(points, theme.mix(_BLACK, theme.ROLLOUT, 0.42 + 0.12 * ((leaf + index) % 4)), 0.7)
    canvas.paste(light, pygame.BLEND_RGB_MAX)


def _draw_tree(canvas: Canvas, board: Board, overlay: Overlay) -> None:
    snapshot, nodes = overlay.moment.snapshot, overlay.moment.thought.trace.nodes
    traffic: Counter[tuple[Cell, Cell]] = Counter()
    for node in overlay.nodes():
        start, end = sorted((nodes[nodes[node].parent or 0].state.pacman, nodes[node].state.pacman))
        traffic[start, end] += max(1, snapshot.visits[node])
    most = max(8, *traffic.values(), 0)
    widths = {ends: max(1.5, board.size * 0.27 * math.sqrt(visits / most)) for ends, visits in traffic.items()}
    for rim, colour in ((2, theme.GROUND), (0, theme.TREE)):
        for (start, end), width in widths.items():
            canvas.pipe(board.centre(start), board.centre(end), colour, width + rim)

    line = snapshot.best_line(overlay.focus)
    width = max(2, board.size * 0.11)
    for a, b in itertools.pairwise(line):
        canvas.pipe(board.centre(nodes[a].state.pacman), board.centre(nodes[b].state.pacman), theme.CHOSEN, width)
    if move := nodes[line[-1]].action:
        tip, ahead = board.centre(nodes[line[-1]].state.pacman), direction(move) * board.size * 0.2
        canvas.polygon(
            [tip + ahead * 0.2, tip - ahead * 1.5 + ahead.rotate(90), tip - ahead * 1.5 - ahead.rotate(90)],
            theme.CHOSEN,
        )


def _draw_deep_prunings(canvas: Canvas, board: Board, overlay: Overlay) -> None:
    moment, nodes = overlay.moment, overlay.moment.thought.trace.nodes
    busiest = sorted(overlay.nodes(), key=moment.snapshot.visits.__getitem__, reverse=True)[:_BUSIEST]
    for cell, move in {(nodes[node].state.pacman, move) for node in busiest for move in moment.pruned(node)}:
        place = board.centre(cell).lerp(board.centre(neighbour(cell, move)), 0.42)
        canvas.disc(place, board.size * 0.16, theme.GROUND)
        icon(canvas, "cross", place, board.size * 0.3, theme.PRUNED)


def draw_crossed_arrow(canvas: Canvas, board: Board, cell: Cell, move: Move, grow: float = 1.0) -> None:
    """An arrow out of `cell`, ending in a cross. It keeps a size that can be seen on the largest mazes."""
    unit = max(board.size, 22) * grow
    ahead = direction(move)
    start = board.centre(cell) + ahead * board.size * 0.46
    icon(canvas, move, start + ahead * unit * 0.15, unit * 0.4, theme.PRUNED)
    draw_cross(canvas, start + ahead * unit * 0.62, unit)


def draw_cross(canvas: Canvas, centre: Vector2, unit: float) -> None:
    canvas.disc(centre, unit * 0.31, theme.GROUND)
    canvas.disc(centre, unit * 0.27, theme.PRUNED)
    icon(canvas, "cross", centre, unit * 0.38, theme.GROUND)
