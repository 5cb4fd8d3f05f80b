"""Select: each move's mean and exploration bonus at a node on the way down, and why one of them won."""

import math
from typing import Any, NamedTuple

from pygame import FRect

from pacadvice.search.trace import TreeStatistics
from pacadvice.views import wording
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.views.phases.text_size import line_height, text_size
from pacadvice.window.panels.moves import draw_move
from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.gui import Gui, Row
from pacadvice.drawing.theme import Colour

_BONUS = theme.mix(theme.PANEL, theme.TEXT, 0.62)


class UctText(NamedTuple):
    """UCT's rule as it is written: mean + constant × sqrt(ln(node_visits) / move_visits) = score."""

    mean: str
    constant: str
    node_visits: str
    move_visits: str
    score: str = ""


def uct_text(statistics: TreeStatistics[Any, Any], node: int, move: str, digits: int) -> UctText:
    tally, constant = statistics.edge(node, move), statistics.trace.exploration
    mean, score = (f"{value:+.{digits}f}" for value in (tally.mean, tally.mean + statistics.bonus(node, move)))
    return UctText(mean, f"{constant:.4g}", f"{statistics.visits[node]:,}", f"{tally.visits:,}", score)


def reason(snapshot: SearchSnapshot, depth: int) -> str:
    """Says why the iteration took the move that it did, so many steps down."""
    trace, statistics = snapshot.record.trace, snapshot.statistics
    node, child = trace.path(snapshot.leaf)[depth : depth + 2]
    move, verdict, tried = trace.nodes[child].action, trace.nodes[node].verdict, statistics.tried(node)
    assert move and verdict
    name = wording.capital(snapshot.record.world.move_name(move))
    if len(verdict.allowed) == 1 and tried:
        return f"{name} is the only move allowed here."
    if move not in tried:
        return f"{name} has never been tried here, and an untried move goes first."
    best = statistics.best_action(node)
    if best is None or best == move:
        return f"{name} has the best mean, and no other move's bonus makes up the gap."
    visits = f"{wording.count(tried[best].visits, 'visit')} against {tried[move].visits:,}"
    rival = snapshot.record.world.move_name(best)
    return f"{name} wins on its bonus: {rival} has the better mean, but is better known ({visits})."


class SelectPanel:
    """Draws the UCT score of each move at one node as a bar and as a formula."""

    def __init__(self) -> None:
        self.pinned: int | None = None  # a depth that the user has picked

    def draw(self, gui: Gui, rect: FRect, snapshot: SearchSnapshot, reached: float) -> None:
        trace, room = snapshot.record.trace, gui.panel(rect, "SELECT")
        path = trace.path(snapshot.leaf)
        depth = min(len(path) - 2, int(reached) if self.pinned is None else self.pinned)
        row = Row(gui, FRect(rect.left + 72, rect.top + 4, rect.w - 120, 28), 2)
        for step, child in enumerate(path[1:][: int(row.rest.w // 26)]):
            place, move = row.take(24).inflate(0, -6), str(trace.nodes[child].action)
            if gui.button(place, tip=f"The choice in step {step + 1}", on=step == depth):
                gui.defer(self._pin, step)
            colour = theme.TEXT if step == depth or gui.has_controls else theme.FAINT
            draw_move(gui.canvas, snapshot.record, move, place.center, 12, colour)
        size = text_size(room)
        lines = gui.canvas.wrap(reason(snapshot, depth), room.w, size - 1)[:2]
        room.h -= len(lines) * line_height(size - 3)
        for index, line in enumerate(lines):
            y = room.bottom + (index + 0.5) * line_height(size - 3)
            gui.canvas.text(line, (room.left, y), theme.TEXT, size - 1, room=room.w)
        self._draw_scores(gui, room, snapshot, path[depth], path[depth + 1], size - 1)

    def _pin(self, depth: int) -> None:
        self.pinned = depth

    @staticmethod
    def _draw_scores(gui: Gui, rect: FRect, snapshot: SearchSnapshot, node: int, child: int, size: int) -> None:
        """Draws the rule, and under it each move's score: as a bar, and as that rule with the numbers put in."""
        canvas, trace, statistics = gui.canvas, snapshot.record.trace, snapshot.statistics
        verdict, tried, taken = trace.nodes[node].verdict, statistics.tried(node), trace.nodes[child].action
        assert verdict
        rule = UctText("mean", "C", "visits here", "visits of the move")
        _draw_uct(canvas, (rect.left, rect.top + line_height(size) / 2 + 2), rule, size, theme.MUTED)
        rect = FRect(rect.left, rect.top + line_height(size), rect.w, rect.h - line_height(size))

        scores = {move: (tally.mean, statistics.bonus(node, move)) for move, tally in tried.items()}
        low = min((mean for mean, _ in scores.values() if math.isfinite(mean)), default=0.0)
        high = max((mean + bonus for mean, bonus in scores.values() if math.isfinite(mean)), default=1.0)
        low -= 0.25 * (high - low) or 0.25 * abs(high) or 1.0
        digits = 1 if high - low > 5 else max(2, 2 - math.floor(math.log10(high - low)))
        texts = {move: uct_text(statistics, node, move, min(digits, 6)) for move in tried}
        widest = max((canvas.measure("".join(text), size) + 7 * size for text in texts.values()), default=0)
        bars = FRect(rect.left + 1.7 * size, rect.top, max(0, rect.w - 1.7 * size - widest - 8), rect.h)

        listed = [*verdict.legal]
        if len(listed) > (fitting := max(1, int(bars.h // (size + 4)))):
            listed = sorted(listed, key=lambda move: move != taken)[:fitting]
        height = min(2 * size, bars.h / len(listed))
        for index, move in enumerate(listed):
            y = bars.top + (index + 0.5) * height
            colour = theme.CHOSEN if move == taken else theme.PRUNED if move in snapshot.pruned(node) else theme.TEXT
            draw_move(canvas, snapshot.record, move, (rect.left + 0.6 * size, y), size, colour)
            if move not in scores:
                words = "forbidden" if move in snapshot.pruned(node) else "not tried yet: its bonus is infinite"
                canvas.text(words, (bars.left, y), colour, size)
                continue
            mean, bonus = scores[move]
            middle, end = (bars.w * max(0.0, value - low) / (high - low) for value in (mean, mean + bonus))
            thick = min(size, height - 5)
            canvas.fill(FRect(bars.left, y - thick / 2, end, thick), _BONUS, 3)
            canvas.fill(FRect(bars.left, y - thick / 2, middle, thick), theme.TREE, 3)
            _draw_uct(canvas, (bars.right + 8, y), texts[move], size, colour)


def _draw_uct(canvas: Canvas, at: tuple[float, float], text: UctText, size: int, colour: Colour) -> None:
    """The font has no root sign, so it is drawn."""
    x, y = at
    x += canvas.text(text.mean, (x, y), theme.TREE, size)
    x += canvas.text(f" + {text.constant} × ", (x, y), colour, size)
    left = x + 0.7 * size
    right = left + canvas.text(f"ln({text.node_visits}) / {text.move_visits}", (left, y), colour, size)
    top, bottom = y - 0.58 * size, y + 0.45 * size
    canvas.path([(x, y + 0.1 * size), (x + 0.22 * size, bottom), (left - 2, top), (right + 1, top)], colour, 1.2)
    if text.score:
        canvas.text(f" = {text.score}", (right + 2, y), colour, size, bold=True)
