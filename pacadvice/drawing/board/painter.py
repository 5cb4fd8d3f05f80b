"""The interface by which the inspector shows a world's states, and the part of it that all boards share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from pygame import FRect, Vector2
from pygame.typing import Point

from pacadvice.game.game import WorldPosition
from pacadvice.game.maze import Cell
from pacadvice.drawing import regions
from pacadvice.drawing.board.callouts import draw_callouts
from pacadvice.drawing.board.camera import Camera
from pacadvice.drawing.board.geometry import BoardGeometry, direction, extent
from pacadvice.drawing.board.overlay import Overlay, before_any_jump, draw_line, draw_rollout, draw_route
from pacadvice.drawing.regions import ScreenRegions
from pacadvice.drawing.board.signs import draw_arrow, draw_forbidden, is_occupied, meets_an_opponent
from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas, Medium
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.icons import icon
from pacadvice.drawing.theme import Colour
from pacadvice.worlds.world import Board

_LARGEST_FIGURE = 1600  # points; a larger maze gets smaller cells


@dataclass(frozen=True)
class BoardState:
    """Everything that a view draws in one frame, in terms that fit any world."""

    states: Sequence[Any]  # a path along which the figures stand
    steps: float = 0.0  # how far along that path they are
    history: Sequence[WorldPosition] = ()  # the game up to the present position
    ended_for: float = 0.0  # seconds since the game ended
    line: Sequence[Any] = ()  # the states from the root down the tree
    trail: Sequence[Any] = ()  # the states of a line that is being acted out
    trail_colour: Colour = theme.PRUNED
    route: Sequence[Any] = ()  # the states of a whole game, of which only the player's way is drawn
    faint: Sequence[Any] = ()  # a path along which a second, faint player stands
    faint_steps: float = 0.0
    rollouts: Sequence[Sequence[Any]] = ()  # as the trace keeps them, from the end of `line`
    layers: Overlay | None = None  # for the layers under the figures
    signs: Overlay | None = None  # for the arrows and crosses
    node: int = 0  # whose signs they are
    cross_scale: float = 1.0
    shows_choice: bool = True  # whether the search's own choice has an arrow
    played: str | None = None  # the move that the game made in the position of the signs
    callouts: bool = False
    clickable: bool = False
    tries: Mapping[str, bool] = field(default_factory=dict)  # moves to pick from, and whether each has failed
    hint: str | None = None  # one of those, which is shown in gold
    mover: Cell | None = None  # of an opponent, if the moves to pick from are that one's
    next_movers: Sequence[Cell] = ()  # of the opponents that move after it, in the same step
    ghost_headings: bool = False  # whether ghosts at rest show their headings as arrows, and what shares their cells
    tag: tuple[str, Colour] | None = None
    zooms: bool = True  # whether the wheel zooms
    has_controls: bool = True

    @property
    def before(self) -> Any:
        return self.states[min(len(self.states) - 1, int(self.steps))]

    @property
    def after(self) -> Any:
        return self.states[min(len(self.states) - 1, math.ceil(self.steps))]


class WorldPainter(ABC):
    """Draws a world's states: on its board, or as a table."""

    @abstractmethod
    def regions(self, area: FRect, share: float, large_panels: bool) -> ScreenRegions:
        """Divides a screen between this view and the panels, which get about `share` of it."""

    @abstractmethod
    def whole_size(self, state: Any, cell: float = 40, width: float = 560) -> tuple[float, float]:
        """Returns a size at which all is shown: with cells of this size, or as a table of this width."""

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

    def draw_trail(self, canvas: Canvas, geometry: BoardGeometry, states: Sequence[Any], colour: Colour) -> None:
        draw_line(canvas, geometry, list(map(self.board.cell, states)), colour, geometry.size * 0.12)

    def regions(self, area: FRect, share: float, large_panels: bool) -> ScreenRegions:
        return regions.with_panels(area, self.board.maze, share, large_panels=large_panels)

    def whole_size(self, state: Any, cell: float = 40, width: float = 560) -> tuple[float, float]:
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
            camera.draw_controls(gui, geometry, room, player)
        camera.handle_input(gui, geometry, wheel=shown.zooms)

    def draw(self, gui: Gui, room: FRect, shown: BoardState) -> str | None:
        with self.camera_view(gui, room, shown) as geometry:
            self.paint(gui, geometry, shown)
            if shown.signs and shown.clickable:
                return self._clicked_move(gui, geometry, shown.signs)
            return self._draw_tries(gui, geometry, shown)

    def paint(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> None:
        """Draws the board with all that is on it, and takes no input."""
        canvas, board = gui.canvas, self.board
        canvas.paste(_backdrop(self, geometry.at_origin, canvas.medium, shown.layers), geometry.area[:2])
        draw_line(canvas, geometry, list(map(board.cell, shown.line)), theme.TEXT, max(2, geometry.size * 0.1))
        for number, path in enumerate(shown.rollouts):
            cells = before_any_jump(board, [board.cell(shown.line[-1]), *board.rollout_cells(path)])
            draw_rollout(canvas, geometry, cells, number, 0.4)
        self.draw_trail(canvas, geometry, shown.trail, shown.trail_colour)
        draw_route(canvas, geometry, list(map(board.cell, shown.route)))
        if shown.faint:
            self.draw_faint(canvas, geometry, BoardState(shown.faint, shown.faint_steps))
        self.draw_items(gui, geometry, shown)
        if not shown.signs:
            self.draw_figures(gui, geometry, shown)
        else:
            self._draw_signs_and_figures(gui, geometry, shown, shown.signs)
        if shown.signs and shown.callouts and "labels" not in shown.signs.hidden:
            covered = self.camera.map_rects(geometry, self.player_point(shown)) if shown.has_controls else []
            draw_callouts(canvas, geometry, shown.signs, shown.played, covered)
        if shown.tag:
            above = geometry.centre(self.player_point(shown)) - Vector2(0, geometry.size / 2 + 14)
            draw_tag(gui, above, geometry.rect, *shown.tag)

    def _draw_signs_and_figures(self, gui: Gui, geometry: BoardGeometry, shown: BoardState, overlay: Overlay) -> None:
        canvas, board, snapshot = gui.canvas, self.board, overlay.snapshot
        state = snapshot.record.trace.nodes[shown.node].state
        cell = board.cell(state)
        arrows = {shown.played: theme.TEXT if shown.shows_choice else theme.CHOSEN} if shown.played else {}
        has_choice = shown.shows_choice and snapshot.phase is None and (shown.node or not overlay.focus)
        if has_choice and (best := snapshot.best_move(shown.node)):
            arrows[best] = theme.CHOSEN
        # An arrow lies under the figures, unless it is a ring round the player or an opponent would hide it.
        on_top = [
            move
            for move in arrows
            if board.destination(cell, move) in (None, cell)
            or (meets_an_opponent(board, state, move) and not shown.steps % 1)
        ]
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

    def _clicked_move(self, gui: Gui, geometry: BoardGeometry, overlay: Overlay) -> str | None:
        """The cells that the player can move to stand for the moves."""
        record, cell = overlay.snapshot.record, geometry.cell_at(gui.mouse)
        if not gui.hovers(geometry.rect):
            return None
        for move in record.decision.verdict.legal:
            if self.board.destination(overlay.root_cell, move) == cell:
                gui.tip(geometry.rect, record.text.move_tip(move))
                return str(move) if gui.clicked(geometry.rect) else None
        for layer in overlay.layers:
            gui.tip(geometry.rect, layer.cell_tip(overlay, cell))
        return None

    def _draw_tries(self, gui: Gui, geometry: BoardGeometry, shown: BoardState) -> str | None:
        canvas, clicked, cell = gui.canvas, None, shown.mover or self.board.cell(shown.after)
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
                if gui.clicked(FRect(0, 0, 3 * radius, 3 * radius).move_to(center=place)):
                    clicked = move
        return clicked


@lru_cache(maxsize=3)
def _backdrop(view: BoardPainter, geometry: BoardGeometry, medium: Medium, overlay: Overlay | None) -> Canvas:
    """Returns the ground with the overlay's layers, for a board at the origin."""
    ground = view.ground(geometry, medium)
    if overlay is None:
        return ground
    canvas = ground.copy()
    for layer in reversed(overlay.layers):
        if layer.draw:
            with canvas.named(f"layer-{layer.name}"):
                layer.draw(canvas, geometry, overlay)
    for cell in overlay.crossed_cells():  # a line through a cross would seem to take the forbidden move
        square = geometry.square(cell).inflate(geometry.size * 0.04, geometry.size * 0.04)
        with canvas.named("layer-pruned"), canvas.clipped(square):
            canvas.paste(ground)
    for layer in reversed(overlay.layers):
        if layer.draw_last:
            with canvas.named(f"layer-{layer.name}"):
                layer.draw_last(canvas, geometry, overlay)
    return canvas


def point_between(before: Point, after: Point, share: float) -> Point:
    """A figure slides to a neighbouring cell, and jumps to any other."""
    return Vector2(before).lerp(after, share if Vector2(before).distance_to(after) <= 1 else round(share))


def draw_tag(gui: Gui, centre: Vector2, within: FRect, text: str, colour: Colour) -> None:
    tag = FRect(0, 0, gui.canvas.measure(text, theme.SMALL, bold=True) + 14, 20).move_to(center=centre).clamp(within)
    gui.canvas.fill(tag, colour, 6)
    gui.canvas.text(text, tag.center, theme.GROUND, theme.SMALL, bold=True, align=0.5)
