"""What a notebook shows for a decision or a game of Pac-Man: a page, in a frame of its own."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from pacadvice.agents.settings import Settings
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.canvas import Medium
from pacadvice.drawing.pictures import blank
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.export.board_page import board_page
from pacadvice.export.document import document
from pacadvice.export.game_page import MOST_STEPS, PageRequest, page_html
from pacadvice.game.game import Game, Position
from pacadvice.records.replay import Replay
from pacadvice.views.board import HIDDEN_AT_FIRST, LONG_AGO, BoardState
from pacadvice.views.game import PlayedGame
from pacadvice.views.setup import PacmanSetup
from pacadvice.worlds.pacman import MazeBoard, PacmanWorld

_CELL = 24
_ITERATIONS = 5  # in slow motion; a notebook holds many decisions, and each should show at once


@dataclass(frozen=True)
class _SeededPosition(Position):
    """A position whose decision has the game's seed itself, as that is the seed which the user gave."""

    def agent_seed(self, seed: int) -> int:
        return seed


def decision_html(history: Sequence[Position], settings: Settings, seed: int) -> str:
    *earlier, now = history
    game = Game(seed, (*earlier, _SeededPosition(now.rules, now.state, now.step, now.score)))
    setup = PacmanSetup(PacmanWorld("", game.start), settings, seed)
    request = PageRequest(setup, Replay(game, ""), range(game.steps, game.steps + 1), iterations=_ITERATIONS, title="")
    view = PlayedGame(setup, request.replay).view(game.steps, HIDDEN_AT_FIRST)
    return _framed(page_html(lambda _: None, request), 620) + _stand_in(now, view.sides[0].board, view.caption.text)


def game_html(game: Game) -> str:
    positions = game.positions[-MOST_STEPS - 1 :]
    text = f"These are the last {MOST_STEPS} steps." if len(positions) < len(game.positions) else ""
    page = board_page(positions, "The game has got no further.")
    board = BoardState([game.now.state], ended_for=LONG_AGO)
    return _framed(document(page, "", text), 520) + _stand_in(game.now, board, page.frames[page.start].caption)


def _framed(html: str, height: int) -> str:
    style = f"width:100%;height:{height}px;border:0;border-radius:8px"
    return f'<iframe title="Pac-Man" sandbox="allow-scripts" style="{style}" srcdoc="{escape(html)}"></iframe>'


def _stand_in(position: Position, board: BoardState, caption: str) -> str:
    """A notebook that is not trusted drops the frame. It also drops the style that hides this picture."""
    painter = MazePainter(MazeBoard(position.rules))
    gui = blank(Medium(PixelCanvas), painter.whole_size(board, _CELL))
    painter.draw(gui, gui.canvas.rect, board)
    assert isinstance(gui.canvas, PixelCanvas)
    picture = f'<img alt="The board" src="data:image/png;base64,{base64.b64encode(gui.canvas.png()).decode()}">'
    words = f"<p>{escape(caption)} To step through it, trust this notebook or run the cell again.</p>"
    return f'<style>.pacadvice-untrusted{{display:none}}</style><div class="pacadvice-untrusted">{picture}{words}</div>'
