"""The tree panel: pan, zoom, fold, and hover for a node's numbers."""

import pygame
from pygame import FRect, Vector2

from pacadvice.ui import wording
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.canvas import Box, box
from pacadvice.ui.window.kit.gui import Gui
from pacadvice.ui.window.kit.icons import icon
from pacadvice.ui.window.moment import Moment, Thought
from pacadvice.ui.window.panels.tree_picture import (
    END_SYMBOLS,
    Picture,
    Shape,
    Spot,
    Viewport,
    extent,
    max_zoom,
    picture,
)

_REACH = 10  # of the mouse
_CLICK_SLACK = 4
_ZOOM_STEP = 1.35
_FOOTER = 16


class TreePanel:
    def __init__(self) -> None:
        self.hovered: Spot | None = None
        self.viewport = Viewport()
        self.folded: frozenset[int] = frozenset()
        self.spots: dict[Spot, Vector2] = {}
        self._thought: Thought | None = None
        self._room: Box | None = None
        self._grab: tuple[Vector2, Viewport] | None = None

    def draw(self, gui: Gui, rect: FRect, moment: Moment | None, focus: str | None = None) -> Spot | None:
        """Returns a move that was clicked. A click on a position folds it."""
        room = gui.panel(rect, "SEARCH TREE")
        if moment is None:
            return None
        if moment.thought != self._thought:
            self._thought, self.viewport, self.folded = moment.thought, Viewport(), frozenset()
        if moment.phase is None:
            room.h -= self._draw_legend(gui, rect, moment)
        if self.viewport != Viewport() or self.folded:
            fit = FRect(rect.right - 92, rect.top + 5, 44, 24)
            if gui.button(fit, "Fit", "Unfold, and show the whole tree"):
                self.viewport, self.folded = Viewport(), frozenset()

        shape, self._room = Shape(moment.thought, self.folded, focus), box(room)
        clicked = self._navigate(gui, room, shape)
        drawn = picture(shape, moment, self.viewport, box(room), gui.canvas.scale)
        gui.canvas.paste(drawn.sheet)
        self.spots = drawn.spots
        self.hovered = spot = self._nearest(gui, room, drawn)
        if spot is None:
            return None
        with gui.canvas.clipped(room):
            gui.canvas.disc(drawn.spots[spot], 10, theme.TEXT, ring=1.5)
        gui.tip(room, describe(moment, spot), at_once=True)
        if clicked and spot.move is None and moment.thought.trace.children[spot.node]:
            self.folded ^= {spot.node}
        return spot if clicked and spot.move else None

    def prepare(self, gui: Gui, moment: Moment) -> None:
        if self._room:
            picture(Shape(moment.thought, frozenset(), None), moment, Viewport(), self._room, gui.canvas.scale)

    def _navigate(self, gui: Gui, room: FRect, shape: Shape) -> bool:
        """Returns whether the button was let go where it went down."""
        zoom, x, y = self.viewport
        clicked = False
        if gui.dragged("tree", room):
            self._grab = self._grab or (gui.mouse, self.viewport)
            start, viewport = self._grab
            x, y = viewport.x + gui.mouse.x - start.x, viewport.y + gui.mouse.y - start.y
        elif self._grab:
            clicked, self._grab = self._grab[0].distance_to(gui.mouse) <= _CLICK_SLACK, None
        before = extent(shape, box(room), zoom)
        zoom = pygame.math.clamp(zoom * _ZOOM_STEP ** gui.scrolled(room), 1, max_zoom(shape, box(room)))
        size = extent(shape, box(room), zoom)
        if size != before:  # keep what is under the mouse there
            anchor = gui.mouse - room.topleft
            x = anchor.x - (anchor.x - x) * size.x / before.x
            y = anchor.y - (anchor.y - y) * size.y / before.y
        self.viewport = Viewport(zoom, round(min(0, max(x, room.w - size.x))), round(min(0, max(y, room.h - size.y))))
        return clicked

    @staticmethod
    def _nearest(gui: Gui, room: FRect, drawn: Picture) -> Spot | None:
        if not gui.hovers(room) or not drawn.spots:
            return None
        spot = min(drawn.spots, key=lambda spot: drawn.spots[spot].distance_squared_to(gui.mouse))
        return spot if drawn.spots[spot].distance_to(gui.mouse) <= _REACH else None

    @staticmethod
    def _draw_legend(gui: Gui, rect: FRect, moment: Moment) -> float:
        """Beside the title, or else at the panel's foot. Returns the height that this takes from the tree."""
        canvas, words, x, y = gui.canvas, moment.thought.words, rect.left + 190, rect.top + 17
        canvas.text(wording.count(moment.size, "node"), (rect.left + 108, y), theme.MUTED, theme.SMALL)
        legend = [
            ("square", theme.TREE, words.own_move),
            ("", theme.TEXT, words.reply),
            ("cross", theme.PRUNED, "forbidden"),
            *((END_SYMBOLS[end], theme.TEXT, name) for end, name in words.endings),
        ]
        width = sum(canvas.measure(meaning, theme.SMALL) + 26 for _, _, meaning in legend) - 16
        if at_the_foot := x + width > rect.right - 96:
            x, y = rect.centerx - width / 2, rect.bottom - 13
        for symbol, colour, meaning in legend:
            if symbol:
                icon(canvas, symbol, (x, y), 10, colour)
            else:
                canvas.disc((x, y), 4, colour, ring=1.3)
            x += canvas.text(meaning, (x + 10, y), theme.MUTED, theme.SMALL) + 26
        return _FOOTER * at_the_foot


def describe(moment: Moment, spot: Spot) -> str:
    snapshot, node = moment.snapshot, moment.thought.trace.nodes[spot.node]
    words = moment.thought.words
    if spot.move in moment.pruned(spot.node) and node.verdict:
        return f"Move {spot.move} is pruned\nby: {wording.BACKENDS[node.verdict.backend]}, depth {node.verdict.depth}"
    if spot.move:
        title, tally = f"Move {spot.move} in step {node.depth + 1}", snapshot.edge(spot.node, spot.move)
        bonus = f"exploration bonus {snapshot.bonus(spot.node, spot.move):.3g}"
    elif node.action and node.parent is not None:
        title, tally = f"After step {node.depth}, worth {node.reward:+g}", snapshot.node(spot.node)
        title += f": {dict(words.endings)[end]}" if (end := words.ending(node.state)) else ""
        bonus = f"exploration bonus of {node.action}: {snapshot.bonus(node.parent, node.action):.3g}"
    else:
        title, tally, bonus = "The position now", snapshot.node(0), ""
    if not tally.visits:
        return f"{title}\nnot valued yet"
    return f"{title}\n{wording.count(tally.visits, 'visit')}, mean value {words.value(tally.mean)}\n{bonus}".strip()
