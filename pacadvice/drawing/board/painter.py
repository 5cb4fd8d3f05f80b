"""The interface by which a world's states are drawn, and the part of it that all boards share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.drawing import regions, theme
from pacadvice.drawing.board import tags
from pacadvice.drawing.board.callouts import draw_callouts
from pacadvice.drawing.board.camera import Camera, MapMarks
from pacadvice.drawing.board.geometry import BoardGeometry, direction, extent
from pacadvice.drawing.board.overlay import (
    before_any_jump,
    draw_capture,
    draw_line,
    draw_rollout,
    draw_route,
    draw_way_on,
    lane_offset,
    shown_layers,
)
from pacadvice.drawing.board.signs import (
    cross_place,
    draw_arrow,
    draw_forbidden,
    draw_minor_arrow,
    is_occupied,
    meets_an_opponent,
    sign_place,
)
from pacadvice.drawing.canvas import Canvas, Medium
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.icons import icon
from pacadvice.drawing.regions import ScreenRegions
from pacadvice.drawing.theme import Colour
from pacadvice.game.maze import Cell
from pacadvice.views.board import BoardState, Overlay
from pacadvice.worlds.world import Board

_LARGEST_FIGURE = 1600  # points; a larger maze gets smaller cells


class Target(NamedTuple):
    """A mark on the board that stands for a move, and can be clicked or tapped."""

    move: str
    centre: Vector2
    radius: float


class WorldPainter(ABC):
    """Draws a world's states: on its board, or as a table."""

    @abstractmethod
    def regions(self, area: FRect, share: float, large_panels: bool) -> ScreenRegions:
        """Divides a screen between this view and the panels, which get about `share` of it."""

    @abstractmethod
    def whole_size(self, shown: BoardState, cell: float = 40) -> tuple[float, float]:
        """Returns a size at which all is shown, on a board with cells of this size."""

    @abstractmethod
    def draw(self, gui: Gui, room: FRect, shown: BoardState) -> str | None:
        """Returns the move that was clicked."""

    def prepare(self, gui: Gui, overlay: Overlay) -> None:  # noqa: B027 (optional)
        """Draws an overlay into the cache before it is needed."""


class BoardPainter(WorldPainter):
    """Draws the overlay on any board. A subclass draws the ground and the figures."""

    def __init__(self, board: Board, smallest_cell: float = 26) -> None:
        self.board = board
        self.camera = Camera(smallest_cell)
        self.geometry: BoardGeometry | None = None  # as it was last drawn
        self.targets: list[Target] = []  # likewise

    @abstractmethod
    def ground(self, geometry: BoardGeometry, medium: Medium) -> Canvas:
        """Returns the cached picture of the empty board."""

    @abstractmethod
    def draw_figures(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> None: ...

    @abstractmethod
    def draw_faint(self, canvas: Canvas, geometry: BoardGeometry, shown: BoardState) -> None:
        """Draws the player alone, and faintly."""

    def draw_items(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> None:
        """Draws what lies under the arrows."""

    def draw_over_arrow(self, canvas: Canvas, geometry: BoardGeometry, state: Any, move: str) -> None:
        """Draws again what a move's arrow has covered."""

    def opponent_marks(self, state: Any) -> list[tuple[Cell, Colour]]:
        """Returns the opponents as the small map shows them."""
        return [(cell, theme.GHOSTS["directional"]) for cell in self.board.opponent_cells(state)]

    def draw_trail(self, canvas: Canvas, geometry: BoardGeometry, states: Sequence[Any], colour: Colour) -> None:
        draw_line(canvas, geometry, list(map(self.board.cell, states)), colour, geometry.size * 0.12)

    def regions(self, area: FRect, share: float, large_panels: bool) -> ScreenRegions:
        return regions.with_panels(area, self.board.maze, share, large_panels=large_panels)

    def whole_size(self, shown: BoardState, cell: float = 40) -> tuple[float, float]:
        columns, rows = extent(self.board.maze)
        cell = min(cell, max(self.camera.smallest_cell, _LARGEST_FIGURE // max(columns, rows)))
        return columns * cell, rows * cell

    def prepare(self, gui: Gui, overlay: Overlay) -> None:
        if self.geometry:
            _backdrop(self, self.geometry.at_origin, gui.canvas.medium, overlay)

    def player_point(self, shown: BoardState) -> Point:
        """Returns the player's row and column, part-way through a step."""
        return point_between(self.board.cell(shown.before), self.board.cell(shown.after), shown.steps % 1)

    @contextmanager
    def camera_view(self, gui: Gui, room: FRect, shown: BoardState) -> Iterator[BoardGeometry]:
        """Places the board under the camera and clips to it. Afterwards it draws the camera's controls."""
        camera, player, has_controls = self.camera, self.player_point(shown), shown.has_controls and gui.has_controls
        geometry = camera.geometry(self.board.maze, room, gui.canvas.scale, player, has_controls=has_controls)
        self.geometry = geometry
        with gui.canvas.clipped(geometry.rect):
            yield geometry
        if has_controls:
            marks = MapMarks(player, frozenset(self.board.item_cells(shown.before)), self.opponent_marks(shown.before))
            camera.draw_controls(gui, geometry, room, marks)
        camera.handle_input(gui, geometry, wheel=shown.zooms)

    def draw(self, gui: Gui, room: FRect, shown: BoardState) -> str | None:
        with self.camera_view(gui, room, shown) as geometry:
            self.paint(gui, geometry, shown)
            if shown.signs and shown.clickable:
                return self._clicked_move(gui, geometry, shown.signs)
            self._draw_tries(gui.canvas, geometry, shown)
            move = self._pointed_move(gui) if shown.tries else None
            return move if move and gui.clicked(geometry.rect) else None

    def _pointed_move(self, gui: Gui) -> str | None:
        """Marks may lie close together, so the nearest counts."""
        near = [one for one in self.targets if one.centre.distance_to(gui.mouse) <= 1.5 * one.radius]
        return min(near, key=lambda one: one.centre.distance_to(gui.mouse)).move if near else None

    def paint(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> None:
        """Draws the board with all that is on it, and takes no input."""
        canvas, board, self.targets = gui.canvas, self.board, []
        canvas.paste(_backdrop(self, geometry.at_origin, canvas.medium, shown.layers), geometry.area[:2])
        draw_line(canvas, geometry, list(map(board.cell, shown.line)), theme.TEXT, max(2, geometry.size * 0.1))
        for number, path in enumerate(shown.rollouts):
            cells = before_any_jump(board, [board.cell(shown.line[-1]), *board.rollout_cells(path)])
            draw_rollout(canvas, geometry, cells, number, 0.4)
        self.draw_trail(canvas, geometry, shown.trail, theme.TONES[shown.trail_tone])
        draw_route(canvas, geometry, list(map(board.cell, shown.route)))
        draw_way_on(canvas, geometry, shown.way_on)
        for cell in shown.captures:
            draw_capture(canvas, geometry, geometry.centre(cell) + lane_offset(geometry, 0))
        if shown.faint:
            self.draw_faint(canvas, geometry, BoardState(shown.faint, shown.faint_steps, is_rivals=shown.is_rivals))
        self.draw_items(gui, geometry, shown)
        if not shown.signs:
            self.draw_figures(gui, geometry, shown)
        else:
            self._draw_signs_and_figures(gui, geometry, shown, shown.signs)
        for move, tone in shown.arrows.items():
            is_short = meets_an_opponent(board, shown.after, move)
            draw_arrow(
                canvas, geometry, board.cell(shown.after), board.direction(move), theme.TONES[tone], short=is_short
            )
        if shown.signs and shown.callouts and "labels" not in shown.signs.hidden:
            covered = self.camera.map_rects(geometry, self.player_point(shown)) if shown.has_controls else []
            draw_callouts(canvas, geometry, shown.signs, shown.played, covered)
        if shown.tag:
            above = geometry.centre(self.player_point(shown)) - Vector2(0, geometry.size / 2 + 14)
            tags.draw_tag(canvas, tags.event_tag(*shown.tag, above, geometry.rect))

    def _draw_signs_and_figures(self, gui: Gui, geometry: BoardGeometry, shown: BoardState, overlay: Overlay) -> None:
        canvas, board, snapshot = gui.canvas, self.board, overlay.snapshot
        state = snapshot.record.trace.nodes[shown.node].state
        cell = board.cell(state)
        arrows = {shown.played: theme.TEXT if shown.shows_choice else theme.CHOSEN} if shown.played else {}
        if shown.shows_choice and snapshot.phase is None and (best := snapshot.best_move(shown.node)):
            arrows[best] = theme.CHOSEN
        # An arrow lies under the figures, unless it is a ring round the player or an opponent would hide it.
        on_top = [
            move
            for move in arrows
            if board.destination(cell, move) in (None, cell)
            or (meets_an_opponent(board, state, move) and not shown.steps % 1)
        ]
        has_values = shown.values and shown.shows_choice and snapshot.phase is None and not shown.node
        for move in snapshot.record.decision.values if has_values else ():
            if move not in arrows and (heading := board.direction(move)):
                draw_minor_arrow(canvas, geometry, cell, heading)
        for move, colour in arrows.items():
            if move not in on_top:
                draw_arrow(canvas, geometry, cell, board.direction(move), colour)
                self.draw_over_arrow(canvas, geometry, state, move)
        self.draw_figures(gui, geometry, shown)
        for move in on_top:
            draw_arrow(canvas, geometry, cell, board.direction(move), arrows[move], short=True)
        for move in overlay.pruned(shown.node):
            if heading := board.direction(move):
                occupied = is_occupied(board, state, move)
                with canvas.named("layer-pruned"):
                    draw_forbidden(canvas, geometry, cell, heading, occupied=occupied, scale=shown.cross_scale)
                place = cross_place(geometry, cell, heading, occupied=occupied)
                self.targets.append(Target(move, place, 0.25 * geometry.size))
        if has_values and not shown.steps % 1:
            self._draw_values(canvas, geometry, overlay)

    def _draw_values(self, canvas: Canvas, geometry: BoardGeometry, overlay: Overlay) -> None:
        for tag in tags.tags(geometry.at_origin, overlay):
            if tag.move and geometry.rect.contains(rect := tag.rect.move(geometry.area[:2])):
                tags.draw_tag(canvas, tag._replace(rect=rect))
        for move in overlay.snapshot.record.decision.values:
            if heading := self.board.direction(move):
                place = sign_place(geometry, overlay.root_cell, heading)
                self.targets.append(Target(move, place, 0.25 * geometry.size))

    def _clicked_move(self, gui: Gui, geometry: BoardGeometry, overlay: Overlay) -> str | None:
        """The cells that the player can move to stand for the moves."""
        record, cell = overlay.snapshot.record, geometry.cell_at(gui.mouse)
        if not gui.hovers(geometry.rect):
            return None
        leading_there = (
            m for m in record.decision.verdict.legal if self.board.destination(overlay.root_cell, m) == cell
        )
        if move := self._pointed_move(gui) or next(leading_there, None):
            gui.tip(geometry.rect, record.text.move_tip(move))
            return move if gui.clicked(geometry.rect) else None
        for layer in shown_layers(overlay):
            gui.tip(geometry.rect, layer.cell_tip(overlay, cell))
        return None

    def _draw_tries(self, canvas: Canvas, geometry: BoardGeometry, shown: BoardState) -> None:
        cell = shown.mover or self.board.cell(shown.after)
        centre = geometry.centre(cell)
        if shown.mover:
            canvas.disc(centre, geometry.size * 0.62, theme.TEXT, ring=2)
        for later in shown.next_movers:
            canvas.disc(geometry.centre(later), geometry.size * 0.62, theme.FAINT, ring=1)
        for move, failed in shown.tries.items():
            if heading := self.board.direction(move):
                radius = max(6, geometry.size * 0.21)
                place = centre + direction(heading) * (geometry.size * 0.44 + radius)
                if self.board.destination(cell, move) in self.board.opponent_cells(shown.after):
                    # On the edge between the two cells, it leaves that opponent's heading in sight.
                    radius = geometry.size * 0.14
                    place = centre + direction(heading) * geometry.size * (0.5 if shown.mover else 0.38)
                canvas.disc(place, radius + 2, theme.GROUND)
                colour = theme.PRUNED if failed else theme.CHOSEN if move == shown.hint else theme.TEXT
                canvas.disc(place, radius * (1.3 if move == shown.hint else 1), colour)
                icon(canvas, "cross" if failed else heading, place, radius * 1.3, theme.GROUND)
                self.targets.append(Target(move, place, radius))


@lru_cache(maxsize=3)
def _backdrop(view: BoardPainter, geometry: BoardGeometry, medium: Medium, overlay: Overlay | None) -> Canvas:
    """Returns the ground with the overlay's layers, for a board at the origin."""
    ground = view.ground(geometry, medium)
    if overlay is None:
        return ground
    canvas = ground.copy()
    for layer in reversed(shown_layers(overlay)):
        if layer.draw:
            with canvas.named(f"layer-{layer.name}"):
                layer.draw(canvas, geometry, overlay)
    for cell in overlay.crossed_cells():  # a line through a cross would seem to take the forbidden move
        square = geometry.square(cell).inflate(geometry.size * 0.04, geometry.size * 0.04)
        with canvas.named("layer-pruned"), canvas.clipped(square):
            canvas.paste(ground)
    for layer in reversed(shown_layers(overlay)):
        if layer.draw_last:
            with canvas.named(f"layer-{layer.name}"):
                layer.draw_last(canvas, geometry, overlay)
    return canvas


def point_between(before: Point, after: Point, share: float) -> Point:
    """A figure slides to a neighbouring cell, and jumps to any other."""
    return Vector2(before).lerp(after, share if Vector2(before).distance_to(after) <= 1 else round(share))
