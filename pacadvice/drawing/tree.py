"""The tree panel: pan, zoom, fold, and hover for a node's numbers."""

import itertools
import math

import pygame
from pygame import FRect, Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Box, Canvas, box
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.icons import icon
from pacadvice.drawing.tree_image import END_SYMBOLS, TreeFilter, TreeImage, Viewport, extent, max_zoom, tree_image
from pacadvice.views import wording
from pacadvice.views.snapshot import DecisionRecord, Phase, SearchSnapshot
from pacadvice.views.tree import TITLE, TreeItem, describe
from pacadvice.views.view import TreeState

PHASE_COLOURS = dict(zip(Phase, (theme.TEXT, theme.PRUNED, theme.TREE, theme.ROLLOUT, theme.CHOSEN), strict=True))

_REACH = 10  # of the mouse
_CLICK_SLACK = 4
_ZOOM_STEP = 1.35
_FOOTER = 16


class TreePanel:
    """Shows the search tree, and keeps how the user has zoomed and folded it."""

    def __init__(self) -> None:
        self.hovered: TreeItem | None = None
        self.viewport = Viewport()
        self.folded: frozenset[int] = frozenset()
        self._drawn: TreeImage | None = None
        self._record: DecisionRecord | None = None
        self._room: Box | None = None
        self._drag_start: tuple[Vector2, Viewport] | None = None

    def draw(self, gui: Gui, rect: FRect, tree: TreeState | None) -> TreeItem | None:
        """Returns a move that was clicked. A click on a position folds it."""
        room = gui.panel(rect, TITLE.upper())
        if tree is None:
            gui.paragraph("The search's tree will grow here: squares are moves, and discs what follows them.", room)
            self.hovered = None
            return None
        snapshot, focus, reached = tree
        if snapshot.record != self._record:
            self._record, self.viewport, self.folded = snapshot.record, Viewport(), frozenset()
        if snapshot.phase is None:
            room.h -= self._draw_legend(gui, rect, snapshot)
        if self.viewport != Viewport() or self.folded:
            fit = FRect(rect.right - 92, rect.top + 5, 44, 24)
            if gui.button(fit, "Fit", "Unfold, and show the whole tree"):
                self.viewport, self.folded = Viewport(), frozenset()

        shown, self._room = TreeFilter.of(snapshot, self.folded, focus), box(room)
        clicked = self._navigate(gui, room, shown)
        drawn = tree_image(shown, snapshot, self.viewport, box(room), gui.canvas.medium)
        gui.canvas.paste(drawn.canvas)
        self._drawn = drawn
        if reached is not None:
            with gui.canvas.clipped(room.inflate(16, 4)):
                _draw_path(gui.canvas, snapshot, reached, drawn.points)
        drawn.draw_tallies(gui.canvas)
        self.hovered = item = self._nearest(gui, room, drawn)
        if item is None:
            return None
        with gui.canvas.clipped(room):
            gui.canvas.disc(drawn.points[item], 10, theme.TEXT, ring=1.5)
        gui.tip(room, describe(snapshot, item), at_once=True)
        if clicked and item.move is None and snapshot.record.trace.children[item.node]:
            self.folded ^= {item.node}
        return item if clicked and item.move else None

    @property
    def points(self) -> dict[TreeItem, Vector2]:
        return self._drawn.points if self._drawn else {}

    def hovered_in(self, record: DecisionRecord) -> TreeItem | None:
        """Returns what the mouse points to, if the tree on show is this decision's."""
        return self.hovered if record == self._record else None

    def prepare(self, gui: Gui, snapshot: SearchSnapshot) -> None:
        if self._room:
            tree_image(TreeFilter.of(snapshot, frozenset(), None), snapshot, Viewport(), self._room, gui.canvas.medium)

    def _navigate(self, gui: Gui, room: FRect, shown: TreeFilter) -> bool:
        """Returns whether the button was let go where it went down."""
        zoom, x, y = self.viewport
        clicked = False
        if gui.dragged("tree", room):
            self._drag_start = self._drag_start or (gui.mouse, self.viewport)
            start, viewport = self._drag_start
            x, y = viewport.x + gui.mouse.x - start.x, viewport.y + gui.mouse.y - start.y
        elif self._drag_start:
            clicked, self._drag_start = self._drag_start[0].distance_to(gui.mouse) <= _CLICK_SLACK, None
        before = extent(shown, box(room), zoom)
        zoom = pygame.math.clamp(zoom * _ZOOM_STEP ** gui.scrolled(room), 1, max_zoom(shown, box(room)))
        size = extent(shown, box(room), zoom)
        if size != before:  # keep what is under the mouse there
            anchor = gui.mouse - room.topleft
            x = anchor.x - (anchor.x - x) * size.x / before.x
            y = anchor.y - (anchor.y - y) * size.y / before.y
        self.viewport = Viewport(zoom, round(min(0, max(x, room.w - size.x))), round(min(0, max(y, room.h - size.y))))
        return clicked

    @staticmethod
    def _nearest(gui: Gui, room: FRect, drawn: TreeImage) -> TreeItem | None:
        if not gui.hovers(room) or not drawn.points:
            return None
        item = min(drawn.points, key=lambda item: drawn.points[item].distance_squared_to(gui.mouse))
        return item if drawn.points[item].distance_to(gui.mouse) <= _REACH else None

    @staticmethod
    def _draw_legend(gui: Gui, rect: FRect, snapshot: SearchSnapshot) -> float:
        """Draws the legend beside the title or at the foot, and returns the height that it takes from the tree."""
        canvas, words, x, y = gui.canvas, snapshot.record.world.vocabulary, rect.left + 206, rect.top + 17
        canvas.text(wording.count(snapshot.size, "node"), (rect.left + 108, y), theme.MUTED, theme.SMALL)
        legend = [
            ("square", theme.TREE, "move"),
            ("", theme.TEXT, words.reply),
            ("cross", theme.PRUNED, "forbidden"),
            *((END_SYMBOLS[end], theme.TEXT, name) for end, name in words.endings.items()),
        ]
        width = sum(canvas.measure(meaning, theme.SMALL) + 26 for _, _, meaning in legend) - 16
        if width > rect.w - 24:
            return 0
        if at_the_foot := x + width > rect.right - 96:
            x, y = rect.centerx - width / 2, rect.bottom - 13
        for symbol, colour, meaning in legend:
            if symbol:
                icon(canvas, symbol, (x, y), 10, colour)
            else:
                canvas.disc((x, y), 4, colour, ring=1.3)
            x += canvas.text(meaning, (x + 10, y), theme.MUTED, theme.SMALL) + 26
        return _FOOTER if at_the_foot else 0


def _draw_path(canvas: Canvas, snapshot: SearchSnapshot, reached: float, places: dict[TreeItem, Vector2]) -> None:
    """Draws the iteration's path, as far as it has got."""
    assert snapshot.phase is not None
    items = [TreeItem(0)]
    for parent, child in itertools.pairwise(snapshot.path):
        items += [TreeItem(parent, snapshot.record.trace.nodes[child].action), TreeItem(child)]
    if points := [places[item] for item in itertools.takewhile(places.__contains__, items)]:
        along = min(2 * reached, len(points) - 1)
        tip = points[int(along)].lerp(points[math.ceil(along)], along % 1)
        canvas.path([*points[: int(along) + 1], tip], theme.TEXT, 3)
        canvas.disc(tip, 8, PHASE_COLOURS[snapshot.phase], ring=2.5)
