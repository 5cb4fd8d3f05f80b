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
from pacadvice.drawing.icons import icon
from pacadvice.drawing.theme import Colour
from pacadvice.views.blocks import Tone
from pacadvice.views.board import Overlay
from pacadvice.views.futures import typical_futures

_HEIGHT = 16
_SYMBOL = 12  # the width that it adds
_MOST_VALUES = 6
_SIZE = theme.SMALL - 1
_SMALLEST_CELL = 22  # points; tags would hide a smaller board, and the panel has the values too
_AROUND = (0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)


class Tag(NamedTuple):
    text: str
    colour: Colour
    rect: FRect
    move: str = ""  # whose value it is, if any
    symbol: str = ""  # of that move, so that no value can be taken for a neighbour's
    is_filled: bool = True  # the smaller matter of one future is not


def draw_tag(canvas: Canvas, tag: Tag) -> None:
    ground, ink = (tag.colour, theme.GROUND) if tag.is_filled else (theme.GROUND, tag.colour)
    with canvas.named("tag"):
        canvas.fill(tag.rect, ground, 5)
        if tag.symbol:
            icon(canvas, tag.symbol, (tag.rect.left + 9, tag.rect.centery), 10, ink)
        centre = tag.rect.centerx + bool(tag.symbol) * _SYMBOL / 2, tag.rect.centery
        canvas.text(tag.text, centre, ink, _SIZE, bold=tag.is_filled, align=0.5)


def event_tag(text: str, tone: Tone, centre: Vector2, within: FRect) -> Tag:
    """Says what has just happened to the player."""
    rect = FRect(0, 0, fonts.width(text, _SIZE, True) + 14, _HEIGHT + 4).move_to(center=centre)
    return Tag(text, theme.TONES[tone], rect.clamp(within))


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
    crosses = [_around(signs[move], 0.7 * board.size) for move in overlay.pruned() if move in signs]
    items = [_around(board.centre(one), 0.4 * board.size) for one in overlay.board.item_cells(state)]

    def place(text: str, colour: Colour, anchor: Vector2, reach: float, move: str = "") -> None:
        symbol, options = headings.get(move, ""), []
        size = Vector2(fonts.width(text, _SIZE, True) + 8 + bool(symbol) * _SYMBOL, _HEIGHT)
        for (x, y), far in itertools.product(_AROUND, (reach, reach + _HEIGHT + 2) if move else (reach,)):
            away = Vector2(x * (far + size.x / 2), y * (far + size.y / 2))
            rect = FRect((0, 0), size).move_to(center=anchor + away)
            if (
                board.rect.contains(rect)
                and rect.inflate(2, 2).collidelist([*crosses, *(tag.rect for tag in placed)]) < 0
            ):
                cost = 12 * len(rect.collidelistall(figures)) + 10 * len(rect.collidelistall(marks))
                cost += 5 * len(rect.collidelistall(items)) + (board.cell_at(rect.center) in board.maze.floor)
                options.append((cost + 3 * away.length() / board.size, rect))
        if options:
            placed.append(Tag(text, colour, min(options, key=lambda option: option[0])[1], move, symbol, bool(move)))

    for move in sorted(decision.values, key=lambda move: -decision.values[move])[:_MOST_VALUES]:
        colour, value = theme.CHOSEN if move == decision.move else theme.TREE, world.format_value(decision.values[move])
        if move in signs:
            place(value, colour, signs[move], (0.5 if move == decision.move else 0.36) * board.size, move)
        elif signs:  # a move that has no arrow among others that have
            place(f"{world.move_name(move):.12} {value}", colour, board.centre(cell), 0.5 * board.size, move)
    for future, end in zip(typical_futures(overlay), ends, strict=False):
        fate = world.vocabulary.endings.get(future.ending) if future.ending in ("win", "loss") else None
        value = world.format_value(future.value).removesuffix(".0")
        place(f"{fate}: {value}" if fate else value, theme.ROLLOUT, end, 9)
    return placed


def _around(centre: Vector2, side: float) -> FRect:
    return FRect(0, 0, side, side).move_to(center=centre)
