"""Labels on the board for each kind of mark, placed where they hide the least and never on each other."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache

from pygame import FRect, Vector2

from pacadvice.drawing import fonts, theme
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.overlay import Callout, shown_layers
from pacadvice.drawing.board.signs import cross_place, is_occupied, meets_an_opponent, sign_place
from pacadvice.drawing.board.tags import tags
from pacadvice.drawing.canvas import Box, Canvas, box
from pacadvice.drawing.theme import Colour
from pacadvice.game.maze import STAY
from pacadvice.views.board import Overlay
from pacadvice.views.causes import way_round
from pacadvice.views.futures import typical_futures

_HEIGHT = 19
_DISTANCES = (0.85, 1.1, 1.9, 2.9)  # from the mark, in cells
_PROBLEM = 200  # the cost of a place in which a label would be misread


def draw_callouts(
    canvas: Canvas, board: BoardGeometry, overlay: Overlay, played: str | None, covered: list[FRect]
) -> None:
    placed = _placed(board, overlay, played, tuple(map(box, covered)))
    for callout, anchor, tag in placed:
        if (edge := _nearest(tag, anchor)).distance_to(anchor) > 0.3 * board.size:
            canvas.line(edge, anchor.move_towards(edge, callout.radius * board.size), callout.colour)
    for callout, _, tag in placed:
        canvas.fill(tag, theme.GROUND, 6, callout.colour)
        canvas.text(callout.text, tag.center, callout.colour, theme.SMALL, bold=True, align=0.5)


def _nearest(tag: FRect, point: Vector2) -> Vector2:
    return Vector2(max(tag.left, min(tag.right, point.x)), max(tag.top, min(tag.bottom, point.y)))


def _misleads(tag: FRect, anchor: Vector2, signs: list[Vector2], reach: float) -> bool:
    """A label is read as that of the nearest sign, wherever its line leads."""
    own = min(_nearest(tag, anchor).distance_to(anchor), math.inf if anchor in signs else reach)
    return any(_nearest(tag, sign).distance_to(sign) < own for sign in signs if sign != anchor)


def _sign(board: BoardGeometry, overlay: Overlay, move: str) -> Vector2:
    cell, heading = overlay.root_cell, overlay.board.direction(move)
    if heading and move in overlay.pruned():
        occupied = is_occupied(overlay.board, overlay.snapshot.record.position.state, move)
        return cross_place(board, cell, heading, occupied=occupied)
    return sign_place(board, cell, heading or STAY)


def _callouts(board: BoardGeometry, overlay: Overlay, played: str | None) -> Iterator[Callout | None]:
    """Yields the labels, the most important first."""
    record = overlay.snapshot.record
    chosen, world, text = record.decision.move, record.world, record.text

    def about(move: str, words: str, colour: Colour) -> Callout:
        cell = overlay.board.destination(overlay.root_cell, move)
        if cell and meets_an_opponent(overlay.board, record.position.state, move):  # a line would cross its face
            return Callout(words, colour, [board.centre(cell)], radius=0.5)
        return Callout(words, colour, [_sign(board, overlay, move)])

    if played and played != chosen:
        yield about(played, f"{world.vocabulary.pronoun} {text.going(played)}", theme.TEXT)
        yield about(chosen, "the search's choice", theme.CHOSEN)
    elif all(tag.move != chosen for tag in tags(board.at_origin, overlay)):  # else its value marks it
        yield about(chosen, f"{world.vocabulary.pronoun} {text.going(chosen)}", theme.CHOSEN)
    for move in overlay.pruned():
        if move != played and overlay.board.direction(move):
            yield about(move, f"{'staying' if move == STAY else world.move_name(move)} is forbidden", theme.PRUNED)
    if overlay.route and (steps := list(itertools.pairwise(overlay.route.cells[3:12]))):
        anchors = [start.lerp(end, 0.5) for start, end in (board.segments(*step)[0] for step in steps)]
        yield Callout(f"the {way_round(overlay.route)}", theme.TEXT, anchors, radius=0.1)
    for layer in shown_layers(overlay):
        yield layer.callout(board, overlay)


@lru_cache(maxsize=2)
def _placed(
    board: BoardGeometry, overlay: Overlay, played: str | None, covered: tuple[Box, ...]
) -> list[tuple[Callout, Vector2, FRect]]:
    """Returns each label with its anchor and its place. One for which there is no room is left out."""
    decision, state = overlay.snapshot.record.decision, overlay.snapshot.record.position.state
    size = max(26, min(48, board.size))

    def around(centre: Vector2, share: float) -> FRect:
        return FRect(0, 0, share * size, share * size).move_to(center=centre)

    signs = [_sign(board, overlay, move) for move in {decision.move, played or decision.move, *overlay.pruned()}]
    figures = map(board.centre, [overlay.root_cell, *overlay.board.opponent_cells(state)])
    important = [around(centre, 1.05) for centre in [*figures, *signs]]
    visible = [cell for cell in board.maze.floor if board.rect.colliderect(board.square(cell))]
    busy = {*(cell for future in typical_futures(overlay) for cell in future.cells), *overlay.board.item_cells(state)}
    floor = [around(board.centre(cell), 0.8) for cell in visible]
    used = [around(board.centre(cell), 0.9) for cell in visible if cell in busy]

    placed: list[tuple[Callout, Vector2, FRect]] = []
    figures_shown = [tag.rect.move(board.area[:2]) for tag in tags(board.at_origin, overlay)]
    taken = [*map(FRect, covered), *figures_shown]
    crosses = [around(_sign(board, overlay, move), 0.6) for move in overlay.pruned()]
    for callout in filter(None, _callouts(board, overlay, played)):
        half, options = Vector2(fonts.width(callout.text, theme.SMALL, True) + 16, _HEIGHT) / 2, []
        for anchor, far, x, y in itertools.product(callout.anchors, _DISTANCES, (0, -1, 1), (-1, 1, 0)):
            centre = anchor + Vector2(x * (half.x + (far - 0.35 - 0.3 * abs(y)) * size), y * far * size)
            tag = FRect(centre - half, 2 * half).clamp(board.rect.inflate(-4, -4))
            if not ((x or y) and board.rect.collidepoint(anchor)) or tag.collidelistall(taken + crosses):
                continue
            cost = 40 * len(tag.collidelistall(important)) + 2 * len(tag.collidelistall(used))
            cost += len(tag.collidelistall(floor)) // 2 + round(2 * far)
            line = anchor, _nearest(tag, anchor)
            cost += sum(8 for rect in important if rect.clipline(*line) and not rect.collidepoint(anchor))
            cost += sum(40 for rect in taken if rect.clipline(*line))
            cost += sum(40 for _, end, other in placed if tag.clipline(end, _nearest(other, end)))
            options.append((cost + _PROBLEM if _misleads(tag, anchor, signs, size) else cost, anchor, tag))
        if options:
            _, anchor, tag = min(options, key=lambda option: option[0])
            taken.append(tag.inflate(6, 6))
            placed.append((callout, anchor, tag))
    return placed
