"""Pages of Pac-Man's board alone, which need no search: a game as it was played, and the steps round a mistake."""

from collections.abc import Sequence

from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.drawing.board.maze import ENDING_SECONDS, MazePainter
from pacadvice.drawing.board.signs import draw_arrow, meets_an_opponent
from pacadvice.drawing.board.painter import BoardState
from pacadvice.window.saving.figure import blank
from pacadvice.export.page import Frame, Page, Side, Track
from pacadvice.drawing import theme
from pacadvice.drawing.theme import Colour
from pacadvice.worlds.pacman import MOVE_NAMES, OUTCOME_NAMES, MazeBoard

_CELL = 32
_STEP_MS = 400


def board_side(page: Page, view: MazePainter, shown: BoardState, arrows: Sequence[tuple[Move, Colour]] = ()) -> Side:
    """Adds a picture of the board to a page."""
    state = shown.after
    gui = blank(page.medium, view.whole_size(state, _CELL))
    view.draw(gui, gui.canvas.rect, shown)
    assert view.geometry
    for move, colour in arrows:
        draw_arrow(
            gui.canvas, view.geometry, state.pacman, move, colour, short=meets_an_opponent(view.board, state, move)
        )
    x, y = view.geometry.centre(state.pacman)
    return Side(page.add_picture(gui.canvas.drawing()), player=(x, y, view.geometry.size))


def board_page(positions: Sequence[Position], name: str = "p", mistake: tuple[int, Move] | None = None) -> Page:
    """`mistake` is a step with the better move there. The page opens on it, or else on the last step."""
    page, view = Page(name=name), MazePainter(MazeBoard(positions[0].rules))
    marked, better = mistake or (None, None)
    for position, following in zip(positions, [*positions[1:], None], strict=True):
        played = following.last_move if following else None
        caption = f"The game is over: {OUTCOME_NAMES[position.outcome]}." if position.over else ""
        arrows: list[tuple[Move, Colour]] = []
        if played and better and position.step == marked:
            caption = f"The mistake: {MOVE_NAMES[played]}, where {MOVE_NAMES[better]} was better."
            arrows = [(better, theme.CHOSEN), (played, theme.PRUNED)]
        elif played:
            caption = f"The next move is {MOVE_NAMES[played]}."
        side = board_side(page, view, BoardState([position.state], ended_for=2 * ENDING_SECONDS), arrows)
        status = f"Step {position.step}   Score {position.score}"
        page.frames[f"step={position.step}"] = Frame(caption, [side], status, banner=bool(arrows))
    marks = [] if marked is None else [marked - positions[0].step]
    page.tracks, page.start = [Track(list(page.frames), _STEP_MS, marks)], f"step={positions[-1].step}"
    if marked is not None:
        page.start = f"step={marked}"
    return page
