"""Pages of Pac-Man's board alone, which need no search: a game as it was played, and the steps round a mistake."""

from collections.abc import Sequence

from pacadvice.drawing.board.maze import MazePainter
from pacadvice.export.addresses import address
from pacadvice.export.page import Page, Track
from pacadvice.game.game import Position
from pacadvice.game.maze import MOVE_NAMES, Move
from pacadvice.views.blocks import Tone
from pacadvice.views.board import LONG_AGO, BoardState
from pacadvice.views.view import Caption, Side, View
from pacadvice.worlds.pacman import OUTCOME_NAMES, MazeBoard

_STEP_MS = 400


def board_page(
    positions: Sequence[Position], why_it_stops: str, name: str = "p", mistake: tuple[int, Move] | None = None
) -> Page:
    """`mistake` is a step with the better move there. The page opens on it, or else on the last step.

    `why_it_stops` is said at the last of the positions, unless the game is over there.
    """
    page, painter = Page(name=name), MazePainter(MazeBoard(positions[0].rules))
    marked, better = mistake or (None, None)
    for position, following in zip(positions, [*positions[1:], None], strict=True):
        played, arrows = following and following.last_move, dict[str, Tone]()
        if played and better and position.step == marked:
            caption = Caption(f"The mistake: {MOVE_NAMES[played]}, where {MOVE_NAMES[better]} was better.", banner=True)
            arrows = {better: "chosen", played: "pruned"}
        elif played:
            caption = Caption(f"The next move is {MOVE_NAMES[played]}.")
        else:
            caption = Caption(
                f"The game is over: {OUTCOME_NAMES[position.outcome]}." if position.over else why_it_stops
            )
        view = View(caption, (Side(BoardState([position.state], ended_for=LONG_AGO, arrows=arrows)),))
        page.add(address(position.step), view, painter, f"Step {position.step}, score {position.score}")
    marks = [] if marked is None else [marked - positions[0].step]
    page.tracks = [Track(list(page.frames), _STEP_MS, marks)]
    page.start = address(positions[-1].step if marked is None else marked)
    return page
