"""The search tree as a picture: positions are discs, moves squares, and time runs downwards.

A subtree is as wide as its leaves. A young tree is laid out anew for each iteration, so that it fills the panel. After
that it has the places of the finished tree, so nothing shifts while it grows. A subtree that is too narrow to tell
apart is drawn as a wedge, which bounds the work by the panel's size and not the tree's.
"""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from pygame import FRect, Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Box, Canvas, Medium
from pacadvice.drawing.icons import icon
from pacadvice.drawing.theme import Colour
from pacadvice.search.trace import Tally
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.views.tree import TreeItem

END_SYMBOLS = {"win": "diamond", "loss": "warning", "end": "diamond", "limit": "pause"}

_FINEST = 4.0  # points for a leaf, below which subtrees become wedges
_WEDGE = 14.0  # and the width below which they do
_WIDEST_LEAF = 220.0
_ZOOMED_LEAF = 96.0  # at the greatest zoom, which leaves room for the tallies
_YOUNG = 200  # nodes
_ROWS = 20.0, 120.0  # the least and the most height for a step
_TIGHTEST_ROW = 12.0  # to get the whole tree in, until it is zoomed
_STUB = 0.6  # the width of a pruned move, in leaves
_LONGEST_STUB = 24
_PAD = 10
_BESIDE = 13  # from the centre of an item to its tally


class Viewport(NamedTuple):
    """The zoom and the offset of the tree panel."""

    zoom: float = 1.0
    x: float = 0.0  # how far the picture is dragged
    y: float = 0.0


@dataclass(frozen=True)
class TreeFilter:
    """A decision's tree, less the nodes that are folded or out of focus."""

    record: DecisionRecord
    folded: frozenset[int]
    focus: str | None
    size: int | None = None  # the number of nodes that are given room; None is all

    @classmethod
    def of(cls, snapshot: SearchSnapshot, folded: frozenset[int], focus: str | None) -> "TreeFilter":
        size = max(snapshot.size, snapshot.leaf + 1) if snapshot.phase is not None else _YOUNG
        return cls(snapshot.record, folded, focus, size if size < _YOUNG else None)

    def moves(self, node: int) -> list[tuple[str, list[int]]]:
        """Returns a node's moves in a fixed order, each with the nodes under it; a pruned move has none."""
        trace = self.record.trace
        verdict, children = trace.nodes[node].verdict, trace.children[node]
        if verdict is None or node in self.folded:
            return []
        if self.size is not None:
            present = {move: [one for one in under if one < self.size] for move, under in children.items()}
            if not (children := {move: under for move, under in present.items() if under}):
                return []
        if node == 0 and self.focus and self.focus in children:
            return [(self.focus, children[self.focus])]
        return [(m, children.get(m, [])) for m in verdict.legal if m in children or m not in verdict.allowed]


@lru_cache(maxsize=3)
def _measure(shown: TreeFilter) -> tuple[list[float], list[int]]:
    """Returns, for each node, its width in leaves, and the steps below it."""
    count = shown.size or len(shown.record.trace.nodes)
    widths, heights = [1.0] * count, [0] * count
    for node in reversed(range(count)):
        if moves := shown.moves(node):
            widths[node] = max(1.0, sum(sum(widths[c] for c in under) or _STUB for _, under in moves))
            heights[node] = 1 + max((heights[c] for _, under in moves for c in under), default=0)
    return widths, heights


def max_zoom(shown: TreeFilter, area: Box) -> float:
    return max(1.0, _measure(shown)[0][0] * _ZOOMED_LEAF / area[2])


def extent(shown: TreeFilter, area: Box, zoom: float) -> Vector2:
    widths, heights = _measure(shown)
    steps = max(1, heights[0])
    least = _ROWS[0] if zoom > 1 else _TIGHTEST_ROW
    row = min(_ROWS[1], max(least, (area[3] - 2 * _PAD) / steps) * min(zoom, 2) ** 0.5)
    return Vector2(min(area[2] * zoom, widths[0] * _WIDEST_LEAF), row * steps + 2 * _PAD)


@dataclass
class TreeImage:
    """A cached picture of a tree, with the place of each item in it."""

    canvas: Canvas
    points: dict[TreeItem, Vector2] = field(default_factory=dict)
    tallies: list[tuple[str, FRect, Colour, int]] = field(default_factory=list)  # text, place, colour and size

    def draw_tallies(self, canvas: Canvas) -> None:
        """They are not part of the picture, so that they can lie over whatever is drawn on it."""
        for text, place, colour, size in self.tallies:
            canvas.fill(place, theme.PANEL, 3)
            canvas.text(text, place.center, colour, size, align=0.5)


@lru_cache(maxsize=3)
def tree_image(shown: TreeFilter, snapshot: SearchSnapshot, viewport: Viewport, area: Box, medium: Medium) -> TreeImage:
    return _TreePainter(shown, snapshot, viewport, area, medium).paint()


class _TreePainter:
    """Draws one TreeImage, from the root down."""

    def __init__(
        self, shown: TreeFilter, snapshot: SearchSnapshot, viewport: Viewport, area: Box, medium: Medium
    ) -> None:
        self._shown, self._moment, self._area = shown, snapshot, FRect(area)
        self._widths, self._heights = _measure(shown)
        size = extent(shown, area, viewport.zoom)
        self._unit = size.x / self._widths[0]
        self._row = (size.y - 2 * _PAD) / max(1, self._heights[0])
        self._origin = Vector2(area[0] + max(0, (area[2] - size.x) / 2) + viewport.x, area[1] + _PAD + viewport.y)
        self._best = set(snapshot.best_line(shown.focus))
        self._open = self._best | set(snapshot.path)  # never hidden in a wedge
        self._total = max(8, snapshot.statistics.visits[0])
        self._image = TreeImage(medium.canvas(area, theme.PANEL))
        self._crosses: list[FRect] = []
        self._has_tallies = snapshot.phase is not None or viewport.zoom > 1  # a game that is watched stays simple

    def paint(self) -> TreeImage:
        self._node(0, self._origin.x, self._origin.y)
        self._image.tallies = [
            tally
            for tally in self._image.tallies
            if self._area.contains(tally[1]) and tally[1].collidelist(self._crosses) < 0
        ]
        return self._image

    def _node(self, node: int, left: float, y: float) -> None:
        canvas, width = self._image.canvas, self._widths[node] * self._unit
        if left > self._area.right or left + width < self._area.left or y > self._area.bottom + _PAD:
            return
        here = self._image.points[TreeItem(node)] = Vector2(left + width / 2, y)
        grown = self._moment.statistics.visits[node] > 1
        crowded = self._unit < _FINEST and width < _WEDGE and node not in self._open
        if grown and (crowded or node in self._shown.folded):
            drop, half = self._row * (self._heights[node] or 0.6), max(1.0, width * 0.42)
            shade = theme.mix(theme.PANEL, theme.TREE, 0.3)
            canvas.polygon([here, here + Vector2(half, drop), here + Vector2(-half, drop)], shade)
        else:
            for move, under in self._shown.moves(node):
                span = (sum(self._widths[child] for child in under) or _STUB) * self._unit
                self._move(TreeItem(node, move), under, here, left, span)
                left += span
        self._mark_node(node, here, width)
        self._write_tally(self._moment.statistics.node(node), here, width, theme.MUTED)

    def _move(self, item: TreeItem, under: list[int], start: Vector2, left: float, span: float) -> None:
        assert item.move
        canvas, snapshot = self._image.canvas, self._moment
        here = Vector2(left + span / 2, start.y + self._row / 2)
        side = min(15.0, self._row * 0.42, max(span * 0.8, 3))
        if not under and item.move in snapshot.pruned(item.node):
            # In a grown tree its own place may be far off, beyond a wide sibling.
            if self._shown.size is None and abs(here.x - start.x) > _LONGEST_STUB:
                turn = sum(TreeItem(item.node, move) in self._image.points for move in snapshot.pruned(item.node))
                here = start + Vector2(math.copysign(_LONGEST_STUB + 18 * turn, here.x - start.x), 0)
            canvas.line(start, here, theme.mix(theme.PANEL, theme.PRUNED, 0.6))
            icon(canvas, "cross", here, max(side, min(7, span * 2)) if item.node else 14, theme.PRUNED)
            self._image.points[item] = here
            self._crosses.append(FRect(0, 0, 14, 14).move_to(center=here))
        if not under or not snapshot.exists(under[0]):
            return
        self._image.points[item] = here
        chosen = not self._best.isdisjoint(under)
        self._link(
            start, here, snapshot.statistics.edge(item.node, item.move).visits, theme.CHOSEN if chosen else theme.TREE
        )
        for child in under:
            width = self._widths[child] * self._unit
            if snapshot.exists(child):
                end = Vector2(left + width / 2, start.y + self._row)
                self._link(
                    here, end, snapshot.statistics.visits[child], theme.CHOSEN if child in self._best else theme.MUTED
                )
                self._node(child, left, end.y)
            left += width
        square = FRect(0, 0, side, side).move_to(center=here)
        canvas.fill(square, theme.CHOSEN if chosen else theme.TREE, 2 if side > 8 else 0)
        if side >= (9 if self._shown.record.text.symbol(item.move) else 13):
            self._name_move(item.move, here, side * 0.76)
        self._write_tally(snapshot.statistics.edge(item.node, item.move), here, span, theme.TEXT)

    def _name_move(self, move: str, here: Vector2, size: float) -> None:
        """Draws a move's arrow, or else its first letter and any closing digit, as in send2."""
        if symbol := self._shown.record.text.symbol(move):
            icon(self._image.canvas, symbol, here, size, theme.GROUND)
        else:
            initials = move[:1] + "".join(re.findall(r"(?<=.)\d$", move))
            self._image.canvas.text(initials, here, theme.GROUND, round(size * 0.95), bold=True, align=0.5)

    def _write_tally(self, tally: Tally, here: Vector2, span: float, colour: Colour) -> None:
        """Writes the visits to the left of an item and the mean to its right, if they stay clear of its neighbours."""
        canvas, size = self._image.canvas, theme.BODY if self._row >= 64 else theme.SMALL - 1
        if not (self._has_tallies and tally.visits) or self._row < 2 * size + 6 or span < 5 * size:
            return
        visits, mean = f"{tally.visits:,}×", self._shown.record.world.format_value(tally.mean)
        widths = [canvas.measure(text, size) for text in (visits, mean)]
        if max(widths) + _BESIDE <= span / 2:
            for text, width, side in zip((visits, mean), widths, (-1, 1), strict=True):
                centre = here + Vector2(side * (_BESIDE + width / 2), 0)
                self._image.tallies.append(
                    (text, FRect(0, 0, width + 2, size + 2).move_to(center=centre), colour, size)
                )

    def _link(self, start: Vector2, end: Vector2, visits: int, colour: Colour) -> None:
        share = math.sqrt(visits / self._total)
        ink = colour if colour == theme.CHOSEN else theme.mix(theme.PANEL, colour, min(1, 0.45 + share))
        self._image.canvas.line(start, end, ink, 1 + 2.6 * share)

    def _mark_node(self, node: int, here: Vector2, width: float) -> None:
        canvas, record = self._image.canvas, self._shown.record
        outcome = record.world.ending(record.trace.nodes[node].state)
        radius = min(5.0, self._row * 0.15, max(width * 0.35, 1))
        colour = theme.CHOSEN if node in self._best else theme.TEXT
        if outcome:
            icon(canvas, END_SYMBOLS[outcome], here, 3 * radius, colour)
        elif radius >= 2:
            canvas.disc(here, radius, colour)
            if node not in self._shown.folded:
                canvas.disc(here, radius - 1.3, theme.PANEL)
