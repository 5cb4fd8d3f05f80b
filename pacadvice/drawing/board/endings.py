"""The moment at which a game or a puzzle ends: a capture, or a success."""

import math

from pygame import FRect, Vector2

from pacadvice.drawing import theme
from pacadvice.drawing.board.geometry import BoardGeometry, direction
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.icons import icon
from pacadvice.game.maze import STAY
from pacadvice.game.rules import State
from pacadvice.views.board import BoardState

ENDING_SECONDS = 1.2

_APART = 0.56, 0.3  # cells by which Pac-Man and the ghost stand back from a cell that they share
_DARKEST = 0.4  # the light on the rest of the board at a capture


def progress(shown: BoardState) -> float | None:
    """The share of the ending's animation that has passed, while that runs."""
    return shown.ended_for / ENDING_SECONDS if 0 < shown.ended_for < ENDING_SECONDS else None


def contact_shifts(shown: BoardState) -> tuple[Vector2, Vector2]:
    """How far Pac-Man and a ghost on his cell stand from its centre, in cells, so that neither hides the other."""
    state: State = shown.after
    met = [ghost for ghost in state.ghosts if ghost.cell == state.pacman]
    if not (state.outcome and met):
        return Vector2(), Vector2()
    has_moved = state.heading and state.heading != STAY
    ahead = direction(state.heading) if has_moved and state.heading else -direction(met[0].heading or "W")
    share = shown.steps % 1 or 1.0
    return -ahead * _APART[0] * share, ahead * _APART[1] * share


def tipped_over(shown: BoardState) -> int:
    """The degrees by which a caught Pac-Man has spun. He slows down, and comes to rest upright."""
    share = progress(shown) or 1.0
    return 15 * round(48 * (1 - (1 - share) ** 2)) % 360


def darken_for_a_capture(canvas: Canvas, geometry: BoardGeometry, shown: BoardState) -> None:
    if shown.before.outcome == "loss" and (share := progress(shown)):
        canvas.dim(geometry.rect, 1 - (1 - _DARKEST) * math.sqrt(math.sin(math.pi * share)))


def draw_ending(canvas: Canvas, geometry: BoardGeometry, shown: BoardState) -> None:
    """A capture keeps its ring, by which it can be found. All else passes."""
    state, size, share = shown.before, geometry.size, progress(shown)
    centre = geometry.centre(state.pacman) + sum(contact_shifts(shown), Vector2()) * size / 2
    if state.outcome == "loss":
        canvas.disc(centre, max(16, size) * (1 + 2 * max(0, 1 - 4 * (share or 1)) ** 2), theme.TEXT, ring=2)
    if share is None:
        return
    if state.outcome == "loss" and not shown.is_success:
        for star in range(5):
            place = centre + Vector2(1.25 * size, 0).rotate(72 * star + 300 * share)
            icon(canvas, "burst", place, max(2, round(0.4 * size * (1 - share))), theme.PACMAN)
    else:
        _draw_sparks(canvas, centre, size, share)
    if state.outcome and shown.history:  # a puzzle has no score
        _draw_points(canvas, geometry, centre - Vector2(0, size * (1.5 + 0.4 * share)), state.end_reward)


def _draw_sparks(canvas: Canvas, centre: Vector2, size: float, share: float) -> None:
    for ray in range(24):
        reach = 3.5 * size * math.sqrt(share) * (1 - 0.25 * (ray % 3))
        colour = (theme.CHOSEN, theme.PILL, theme.PACMAN)[ray % 3]
        canvas.disc(centre + Vector2(reach, 0).rotate(15 * ray), size * 0.14 * (1 - share), colour)


def _draw_points(canvas: Canvas, geometry: BoardGeometry, at: Vector2, points: int) -> None:
    text = f"{points:+}"
    plate = FRect(0, 0, canvas.measure(text, theme.LARGE, bold=True) + 16, 26).move_to(center=at).clamp(geometry.rect)
    canvas.fill(plate, theme.CHOSEN if points > 0 else theme.TEXT, 13)
    canvas.text(text, plate.center, theme.GROUND, theme.LARGE, bold=True, align=0.5)
