"""The card at the end of a game. It keeps clear of the place where the game ended."""

from collections.abc import Sequence
from typing import NamedTuple

from pygame import FRect, Vector2

from pacadvice.drawing import fonts, theme
from pacadvice.drawing.board.camera import BUTTONS_WIDTH
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import CONTROL, GAP, Colour
from pacadvice.game.game import Game
from pacadvice.window.widgets.button_grid import ROW
from pacadvice.worlds.pacman import OUTCOME_NAMES

_TITLES = {"win": "Maze cleared", "loss": "Caught", "draw": "Out of steps", "unfinished": "Unfinished"}
_COLUMNS = {"result": 165, "score": 105, "pills": 55, "steps": 0}  # from the right
_LINE = 24
_WITHOUT_NAMES = 292  # the card's width
_NAMES = 148, 228  # the least and the most width of their column
_CURVES = 84
_NOTES = 58  # three lines


class Contestant(NamedTuple):
    """One row of the result card."""

    name: str
    game: Game | None  # None while it is still being played
    colour: Colour


def card_place(area: FRect, avoid: Vector2, contestants: Sequence[Contestant]) -> FRect:
    """Returns a place for the card, in the corner that is farthest from `avoid`. No result changes its size."""
    height = 112 + _LINE * len(contestants) + (_CURVES + GAP + _NOTES + ROW if contestants[1:] else 0)
    longest = max(fonts.width(name, theme.BODY, True) for name, _, _ in contestants)
    width = _WITHOUT_NAMES + max(_NAMES[0], min(_NAMES[1], longest + 2, area.w - 2 * GAP - _WITHOUT_NAMES))
    card, room = FRect(0, 0, width, height), area.inflate(-2 * GAP, -2 * GAP)
    room.w = max(width, room.w - BUTTONS_WIDTH)  # so that the buttons for the zoom stay in view
    names = "topleft", "topright", "bottomleft", "bottomright"
    corners = [card.move_to(**{name: getattr(room, name)}).clamp(area) for name in names]
    return max(corners, key=lambda corner: avoid.distance_to(FRect(avoid, (0, 0)).clamp(corner).topleft))


def duel_verdict(contestants: Sequence[Contestant]) -> str:
    """Says who has won a duel, by score. The first contestant is the user. It is empty until both games are over."""
    scores = [game.now.score for _, game, _ in contestants if game and game.now.over]
    if len(scores) < 2:
        return ""
    lead = scores[0] - scores[1]
    if not lead:
        return "The duel is tied"
    return f"You win the duel by {lead:,}" if lead > 0 else f"Your rival wins by {-lead:,}"


def draw_result(gui: Gui, rect: FRect, contestants: Sequence[Contestant], notes: Sequence[str] = ()) -> FRect:
    """The first contestant's game gives the title. Returns the room for the buttons."""
    canvas, own = gui.canvas, contestants[0].game
    assert own
    canvas.fill(rect, theme.PANEL, 14, theme.FAINT)
    room = rect.inflate(-32, -24)
    taken = canvas.text(_TITLES[own.now.outcome], (room.left, room.top + 14), size=24, bold=True)
    if verdict := duel_verdict(contestants):
        canvas.text(verdict, (room.right, room.top + 17), theme.CHOSEN, bold=True, align=1, room=room.w - taken - GAP)
    y = room.top + 40
    for heading, inset in _COLUMNS.items():
        canvas.text(heading, (room.right - inset, y), theme.MUTED, theme.SMALL, align=1)
    for name, game, colour in contestants:
        y += _LINE - 2
        canvas.disc((room.left + 5, y), 5, colour)
        gui.label(name, FRect(room.left + 18, y - 13, rect.w - _WITHOUT_NAMES, 26), theme.TEXT, theme.BODY, bold=True)
        cells = (
            [OUTCOME_NAMES[game.now.outcome], game.now.score, game.pills_eaten, game.steps] if game else ["playing…"]
        )
        for cell, inset in zip(cells, _COLUMNS.values(), strict=False):
            canvas.text(str(cell), (room.right - inset, y), align=1)
    if not contestants[1:]:
        return FRect(room.left, room.bottom - CONTROL, room.w, CONTROL)
    _draw_curves(gui, FRect(room.left, y + 16, room.w, _CURVES), contestants)
    gui.paragraph(" ".join(notes), FRect(room.left, y + _CURVES + 22, room.w, _NOTES))
    return FRect(room.left, room.bottom - CONTROL - ROW, room.w, CONTROL + ROW)


def _draw_curves(gui: Gui, rect: FRect, contestants: Sequence[Contestant]) -> None:
    canvas = gui.canvas
    canvas.fill(rect, theme.GROUND, 8)
    canvas.text(
        "score by step, without the 500 for a win or a loss",
        (rect.left + GAP, rect.top + 12),
        theme.MUTED,
        theme.SMALL - 1,
    )
    curves = [
        ([position.score - position.state.end_reward for position in game.positions], colour)
        for _, game, colour in contestants
        if game
    ]
    scores = [score for curve, _ in curves for score in curve]
    low, high, steps = min(scores), max(1, *scores), max(len(curve) for curve, _ in curves)
    plot = rect.inflate(-20, -32).move(0, 8)

    def point(step: int, score: int) -> tuple[float, float]:
        return plot.left + plot.w * step / max(1, steps - 1), plot.bottom - plot.h * (score - low) / (high - low)

    canvas.line(point(0, 0), point(steps - 1, 0), theme.EDGE)
    for curve, colour in reversed(curves):
        canvas.path([point(step, score) for step, score in enumerate(curve)], colour, 2)
        canvas.disc(point(len(curve) - 1, curve[-1]), 3, colour)
