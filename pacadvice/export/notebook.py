"""What a notebook shows for a decision or a game of Pac-Man: a page, in a frame of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from pacadvice.agents.settings import Settings
from pacadvice.game.game import Game, Position
from pacadvice.records.replay import Replay
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app.context import InspectRequest
from pacadvice.export.board_page import board_page
from pacadvice.export.document import document
from pacadvice.export.game_page import MOST_STEPS, PageChoice, game_page
from pacadvice.window.saving.off_screen import OffScreenInspector
from pacadvice.worlds.pacman import PacmanWorld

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
    inspector = OffScreenInspector.for_page(InspectRequest(setup, Replay(game, ""), step=game.steps))
    choice = PageChoice(range(game.steps, game.steps + 1), game.steps, iterations=_ITERATIONS)
    return _framed(document(game_page(inspector, choice), ""), 620)


def game_html(game: Game) -> str:
    positions = game.positions[-MOST_STEPS - 1 :]
    text = f"These are the last {MOST_STEPS} steps." if len(positions) < len(game.positions) else ""
    return _framed(document(board_page(positions), "", text), 520)


def _framed(html: str, height: int) -> str:
    style = f"width:100%;height:{height}px;border:0;border-radius:8px"
    return f'<iframe title="Pac-Man" sandbox="allow-scripts" style="{style}" srcdoc="{escape(html)}"></iframe>'
