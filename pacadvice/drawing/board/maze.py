"""Pac-Man's maze, with the pills, the ghosts and Pac-Man part-way through a step."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.drawing import theme
from pacadvice.drawing.board import endings, sprites
from pacadvice.drawing.board.geometry import BoardGeometry, direction
from pacadvice.drawing.board.overlay import draw_line
from pacadvice.drawing.board.painter import BoardPainter, point_between
from pacadvice.drawing.canvas import Canvas, Medium, Sprite
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import Colour
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import OFFSET, STAY, Cell, neighbour
from pacadvice.game.rules import GHOST_REWARD, State
from pacadvice.views.board import BoardState
from pacadvice.worlds.pacman import MazeBoard

_FIGURE = 0.92  # of a cell
_SHARING_FIGURE = 0.56  # of a cell, for each of several ghosts on it
_SMALLEST_FIGURE = 13  # points, so that figures can be found in a huge maze
_PILL = 0.38
_RESTING_MOUTH = 38  # degrees
_BLINKING = 10  # moves before a ghost recovers
_ARRIVAL = 0.6  # the share of a step after which things look as in the next state


class MazePainter(BoardPainter):
    """Draws a game of Pac-Man."""

    board: MazeBoard

    def ground(self, geometry: BoardGeometry, medium: Medium) -> Canvas:
        return sprites.walls(geometry, medium)

    def draw_items(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> None:
        canvas, state = gui.canvas, shown.before if shown.steps % 1 < _ARRIVAL else shown.after
        size = max(_PILL * geometry.size, min(8, 0.7 * geometry.size))
        canvas.sprites(sprites.PILL, _centres(geometry.at_origin, state.pills), size, geometry.area[:2])
        size = max(_SMALLEST_FIGURE, geometry.size) * (0.84 + 0.1 * math.sin(6 * gui.now))
        canvas.sprites(sprites.PILL, map(geometry.centre, state.capsules), 2 * round(size / 2))

    def draw_over_arrow(self, canvas: Canvas, geometry: BoardGeometry, state: State, move: str) -> None:
        if (cell := self.board.destination(state.pacman, move)) and cell in self.board.item_cells(state):
            radius = geometry.size * (0.08 if cell in state.pills else 0.14)
            canvas.disc(geometry.centre(cell), radius + 0.03 * geometry.size, theme.GROUND)
            canvas.disc(geometry.centre(cell), radius, theme.PILL)

    def draw_trail(self, canvas: Canvas, geometry: BoardGeometry, states: Sequence[State], colour: Colour) -> None:
        for before, after in itertools.pairwise(states):
            for kind, start, end in zip(self.board.rules.kinds, before.ghosts, after.ghosts, strict=True):
                faint = theme.mix(theme.GROUND, theme.SCARED if end.timer else theme.GHOSTS[kind], 0.4)
                draw_line(canvas, geometry, [start.cell, end.cell], faint, geometry.size * 0.22)
        super().draw_trail(canvas, geometry, states, colour)

    def draw_faint(self, canvas: Canvas, geometry: BoardGeometry, shown: BoardState) -> None:
        _draw_pacman(canvas, geometry, shown, faint=True)

    def draw_figures(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> None:
        canvas, before, share = gui.canvas, shown.before, shown.steps % 1
        endings.darken_for_a_capture(canvas, geometry, shown)
        _draw_pacman(canvas, geometry, shown)
        if shown.ghost_headings and not (share or before.outcome):
            self._draw_ghosts_in_full(canvas, geometry, before)
        else:
            self._draw_ghosts(gui, geometry, shown)
        if shown.numbers_ghosts and before.ghosts[1:]:
            _draw_numbers(canvas, geometry, shown)
        if before.ghosts_eaten and not (shown.callouts or shown.tag or before.outcome):
            at = geometry.centre(before.pacman) - Vector2(0, geometry.size * (0.75 + 0.5 * share))
            text = f"+{GHOST_REWARD * before.ghosts_eaten}"
            canvas.fill(FRect(0, 0, canvas.measure(text, bold=True) + 12, 20).move_to(center=at), theme.SCARED, 10)
            canvas.text(text, at, bold=True, align=0.5)
        if before.outcome or shown.is_success:
            endings.draw_ending(canvas, geometry, shown)

    def opponent_marks(self, state: State) -> list[tuple[Cell, Colour]]:
        ghosts = zip(self.board.rules.kinds, state.ghosts, strict=True)
        return [(ghost.cell, theme.SCARED if ghost.timer else theme.GHOSTS[kind]) for kind, ghost in ghosts]

    def _draw_ghosts(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> None:
        before, after, share, sway = shown.before, shown.after, shown.steps % 1, int(gui.now * 5) % 2 == 0
        for number, kind in enumerate(self.board.rules.kinds):
            start, end = before.ghosts[number], after.ghosts[number]
            scared = start.timer or after.capsules != before.capsules
            eaten = scared and after.ghosts_eaten and not end.timer and share
            ghost = start if share < _ARRIVAL or eaten else end
            if ghost.timer:
                image = sprites.scared_ghost(sway, ghost.timer <= _BLINKING and ghost.timer % 2 == 1)
            else:
                image = sprites.ghost(kind, end.heading, sway)
            way = _ghost_point(start), _ghost_point(start if eaten else end)
            shift = _aside(before, number).lerp(_aside(after, number), share)
            shift += endings.contact_shifts(shown)[1] * (end.cell == after.pacman)
            _draw_between(gui.canvas, geometry, image, way, share, shift)

    def _draw_ghosts_in_full(self, canvas: Canvas, geometry: BoardGeometry, state: State) -> None:
        """Shows all that a puzzle depends on. Each cell holds its own signs, so that no neighbour hides them."""
        by_cell = defaultdict[Cell, list[tuple[str, Ghost]]](list)
        for kind, ghost in zip(self.board.rules.kinds, state.ghosts, strict=True):
            by_cell[ghost.cell].append((kind, ghost))
        for cell, ghosts in by_cell.items():
            size = geometry.size * (_FIGURE if len(ghosts) == 1 else _SHARING_FIGURE)
            for (kind, ghost), offset in zip(ghosts, _places_in_a_cell(len(ghosts)), strict=True):
                centre = geometry.centre(cell) + offset * geometry.size
                image = (
                    sprites.ghost_with_arrow(kind, ghost.heading) if ghost.heading else sprites.ghost(kind, None, True)
                )
                with canvas.named("figure"):
                    canvas.sprites(image, [centre], size)
            if cell in state.pills:
                corner = geometry.centre(cell) + Vector2(0.33, -0.33) * geometry.size
                canvas.sprites(sprites.PILL, [corner], _PILL * geometry.size)


class RuledMazePainter(MazePainter):
    """Has a faint line between neighbouring cells, by which a person can count steps."""

    def ground(self, geometry: BoardGeometry, medium: Medium) -> Canvas:
        return _ruled_walls(geometry, medium)


@lru_cache(maxsize=4)
def _ruled_walls(geometry: BoardGeometry, medium: Medium) -> Canvas:
    canvas, floor = sprites.walls(geometry, medium).copy(), geometry.maze.floor
    for cell in sorted(floor):
        for move in ("S", "E"):
            if neighbour(cell, move) in floor:
                middle = geometry.centre(cell) + direction(move) * geometry.size / 2
                across = direction(move).rotate(90) * geometry.size * 0.4
                canvas.line(middle - across, middle + across, theme.EDGE)
    return canvas


def _places_in_a_cell(count: int) -> list[Vector2]:
    """Returns where figures that share a cell stand, in cells from its centre."""
    return [Vector2(-0.25, 0).rotate(360 * index / count) if count > 1 else Vector2() for index in range(count)]


def _aside(state: State, number: int) -> Vector2:
    """Ghosts on one cell stand a little apart, so that each can be seen."""
    sharing = [other for other, ghost in enumerate(state.ghosts) if ghost.cell == state.ghosts[number].cell]
    return _places_in_a_cell(len(sharing))[sharing.index(number)].rotate(30) * 0.8


def _ghost_point(ghost: Ghost) -> Point:
    rows, columns = OFFSET[ghost.heading or STAY] if ghost.between else (0, 0)
    return ghost.cell[0] - rows / 2, ghost.cell[1] - columns / 2


def _draw_between(
    canvas: Canvas, geometry: BoardGeometry, image: Sprite, way: tuple[Point, Point], share: float, shift: Vector2
) -> None:
    """Draws a figure on its way. In a tunnel it is at both ends. `shift` is in cells."""
    centres = [start.lerp(end, share) + shift * geometry.size for start, end in geometry.segments(*way)]
    with canvas.named("figure"):
        canvas.sprites(image, centres, max(_SMALLEST_FIGURE, _FIGURE * geometry.size))


def _draw_numbers(canvas: Canvas, geometry: BoardGeometry, shown: BoardState) -> None:
    """Numbers the ghosts on their skirts. Those that are too close for a number each share one label."""
    before, after, share, labels = shown.before, shown.after, shown.steps % 1, list[tuple[FRect, str]]()
    for number, (start, end) in enumerate(zip(before.ghosts, after.ghosts, strict=True), 1):
        centre = geometry.centre(point_between(_ghost_point(start), _ghost_point(end), share))
        centre += endings.contact_shifts(shown)[1] * geometry.size * (end.cell == after.pacman)
        text, rect = str(number), FRect(0, 0, 15, 15).move_to(center=centre + Vector2(0, 0.36 * geometry.size))
        while (index := rect.collidelist([place for place, _ in labels])) >= 0:
            other, earlier = labels.pop(index)
            text = f"{earlier}, {text}"
            rect = FRect(0, 0, canvas.measure(text, theme.SMALL - 1, bold=True) + 8, 15).move_to(center=other.center)
        labels.append((rect, text))
    for rect, text in labels:
        if geometry.rect.contains(rect):
            with canvas.named("tag"):
                canvas.fill(rect, theme.TEXT, 7)
                canvas.text(text, rect.center, theme.GROUND, theme.SMALL - 1, bold=True, align=0.5)


def _draw_pacman(canvas: Canvas, geometry: BoardGeometry, shown: BoardState, *, faint: bool = False) -> None:
    before, after, share = shown.before, shown.after, shown.steps % 1
    heading, mouth = after.heading, 4 * round((_RESTING_MOUTH - 34 * math.sin(math.pi * share)) / 4)
    if heading == STAY:  # Pac-Man keeps facing the way of the last real move
        headings = (position.state.heading for position in reversed(shown.history))
        heading, mouth = next((move for move in headings if move != STAY), None), _RESTING_MOUTH
    colour = theme.TEXT if faint != shown.is_rivals else theme.PACMAN
    if before.outcome == "loss" and not faint:
        image = sprites.caught_pacman(endings.tipped_over(shown), colour)
    else:
        image = sprites.pacman(heading, mouth, 0.42 if faint else 1.0, colour)
    shift = Vector2() if faint else endings.contact_shifts(shown)[0]
    _draw_between(canvas, geometry, image, (before.pacman, after.pacman), share, shift)


@lru_cache(maxsize=4)
def _centres(board: BoardGeometry, cells: frozenset[Cell]) -> list[Vector2]:
    return [board.centre(cell) for cell in sorted(cells)]
