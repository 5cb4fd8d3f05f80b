"""The frames of a page in which each escape from a forbidden move can be tried."""

from collections import deque

from pacadvice.drawing.board.painter import WorldPainter
from pacadvice.export.addresses import escaped
from pacadvice.export.page import Link, Page
from pacadvice.game.maze import STAY
from pacadvice.views.game import PlayedGame
from pacadvice.views.view import Caption, Side, View
from pacadvice.views.why_not import Refutation, most_stubborn

_MOST_ESCAPES = 24  # frames for one forbidden move, past which only the longest resistance goes on


def add_refutation(
    page: Page, painter: WorldPainter, game: PlayedGame, step: int, start: Refutation, home: str, first: str
) -> None:
    """Adds a frame for each line of escape. `first` is the move's own address, and `home` its search's."""

    def address(shown: Refutation) -> str:
        return ",".join([first, *(escaped(escape.move) for escape in shown.line[1:])])

    waiting, room = deque([start]), _MOST_ESCAPES
    while waiting:
        shown = waiting.popleft()
        kept = shown.escapes if len(shown.escapes) <= max(1, room) else (most_stubborn(shown.escapes),)
        room -= len(kept)
        waiting += map(shown.after, kept)
        links = [_try(shown, escape.move, address(shown.after(escape))) for escape in kept]
        side = Side(shown.board(game.history(step), kept), (shown.panel(),))
        view = View(_caption(shown, is_whole=kept == shown.escapes), (side,))
        frame = page.add(
            address(shown), view, painter, game.status(step), [*links, Link("Back to the search", home, "back")]
        )
        frame.previous = address(shown.before()) if shown.line[1:] else home
        frame.next = address(shown.after(most_stubborn(kept))) if kept else None


def _try(shown: Refutation, move: str, to: str) -> Link:
    name = "staying put" if move == STAY else shown.record.world.move_name(move)
    return Link(f"Try {name}", to, "move", move, shown.record.text.symbol(move), fails=True)


def _caption(shown: Refutation, *, is_whole: bool) -> Caption:
    if not shown.escapes:
        return shown.ending if shown.line[1:] else Caption(f"{shown.title} {shown.ending.text}", banner=True)
    text = "Try another move." if shown.line[1:] else f"{shown.question} Try an escape."
    return Caption(text if is_whole else f"{text} This page holds only the longest.")
