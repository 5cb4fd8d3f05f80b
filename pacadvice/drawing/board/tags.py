"""Figures on the board: each move's value at its arrow, and what each future has earned at its end."""

import itertools
from functools import lru_cache
from typing import NamedTuple

from pygame import FRect, Vector2

from pacadvice.drawing import fonts, theme
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.overlay import lane_offset
from pacadvice.drawing.board.signs import sign_place
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.theme import Colour
from pacadvice.game.maze import STAY
from pacadvice.views.board import Overlay
from pacadvice.views.futures import typical_futures

_HEIGHT = 16
_SIZE = theme.SMALL - 1
_SMALLEST_CELL = 20  # points; tags would hide a smaller board, and the panel has the values too
_AROUND = (0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)


class Tag(NamedTuple):
    text: str
    colour: Colour
    rect: FRect
    move: str = ""  # whose value it is; none for a future's


def draw_tag(canvas: Canvas, tag: Tag) -> None:
    """A value is filled, and the smaller matter of one future is not."""
    ground, ink = (tag.colour, theme.GROUND) if tag.move else (theme.GROUND, tag.colour)
    with canvas.named("tag"):
        canvas.fill(tag.rect, ground, 5)
        canvas.text(tag.text, tag.rect.center, ink, _SIZE, bold=bool(tag.move), align=0.5)


def future_ends(board: BoardGeometry, overlay: Overlay) -> list[Vector2]:
    return [board.centre(one.cells[-1]) + lane_offset(board, n) for n, one in enumerate(typical_futures(overlay))]


@lru_cache(maxsize=8)
def tags(board: BoardGeometry, overlay: Overlay) -> list[Tag]:
    """Each is placed beside its mark where it hides the least. One for which there is no room is left out."""
    if board.size < _SMALLEST_CELL or overlay.snapshot.phase is not None or "labels" in overlay.hidden:
        return []
    record, cell, placed = overlay.snapshot.record, overlay.root_cell, list[Tag]()
    world, decision, state = record.world, record.decision, record.position.state
    headings = {move: heading for move in decision.verdict.legal if (heading := overlay.board.direction(move))}
    signs = {move: sign_place(board, cell, heading) for move, heading in headings.items()}
    ends = future_ends(board, overlay) if overlay.shows("rollouts") else []
    figures = [board.square(one) for one in (cell, *overlay.board.opponent_cells(state))]
    marks = [_around(centre, 0.7 * board.size) for centre in signs.values()] + [_around(end, 14) for end in ends]
    items = [_around(board.centre(one), 0.4 * board.size) for one in overlay.board.item_cells(state)]

    def place(text: str, colour: Colour, anchor: Vector2, reach: float, move: str = "") -> None:
        size, options = Vector2(fonts.width(text, _SIZE, True) + 8, _HEIGHT), []
        others = [centre for centre in signs.values() if centre != anchor]
        for (x, y), slide in itertools.product(_AROUND, (0, -0.3, 0.3)):
            away = Vector2(x * (reach + size.x / 2) + (not x) * slide * size.x, y * (reach + size.y / 2))
            rect = FRect((0, 0), size).move_to(center=anchor + away)
            if board.rect.contains(rect) and rect.inflate(2, 2).collidelist([tag.rect for tag in placed]) < 0:
                cost = 20 * len(rect.collidelistall(figures)) + 10 * len(rect.collidelistall(marks))
                cost += 5 * len(rect.collidelistall(items)) + (board.cell_at(rect.center) in board.maze.floor)
                cost += 8 * any(centre.distance_to(rect.center) < away.length() for centre in others)
                options.append((cost + away.length() / board.size, rect))
        if options:
            placed.append(Tag(text, colour, min(options, key=lambda option: option[0])[1], move))

    for move in sorted(decision.values.keys() & signs):
        colour, reach = theme.CHOSEN if move == decision.move else theme.TREE, 0.3 if headings[move] == STAY else 0.38
        place(world.format_value(decision.values[move]), colour, signs[move], reach * board.size, move)
    for future, end in zip(typical_futures(overlay), ends, strict=False):
        fate = world.vocabulary.endings.get(future.ending) if future.ending in ("win", "loss") else None
        value = world.format_value(future.value).removesuffix(".0")
        place(f"{fate}: {value}" if fate else value, theme.ROLLOUT, end, 9)
    return placed


def _around(centre: Vector2, side: float) -> FRect:
    return FRect(0, 0, side, side).move_to(center=centre)
