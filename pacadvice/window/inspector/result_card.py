"""The card at the end of a game of Pac-Man that was watched or replayed."""

from dataclasses import replace
from functools import partial

from pygame import FRect

from pacadvice.agents.review import Review
from pacadvice.drawing import keys, theme
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.gui import Gui
from pacadvice.views import review as reviews
from pacadvice.views.duel import player_title
from pacadvice.views.setup import Setup
from pacadvice.window.app import jobs
from pacadvice.window.app.context import InspectRequest, PlayRequest, WatchRequest
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.result import Contestant, card_place, draw_result
from pacadvice.window.widgets.button_grid import ButtonGrid, GridButton


class GameResultCard:
    def __init__(self, inspector: InspectorState, *, offers_a_review: bool) -> None:
        self._inspector, self._offers_a_review = inspector, offers_a_review
        self._buttons = ButtonGrid()
        self._verdict: Review | None = None  # of a lost game
        self.is_dismissed = False

    def update(self) -> None:
        inspector = self._inspector
        if inspector.setup.pacman and inspector.position.outcome == "loss":
            first = max(0, inspector.session.replay.took_over_at)
            self._verdict = inspector.app.workers.later(jobs.review, inspector.world, inspector.game, first).result

    def place(self, board: FRect) -> FRect | None:
        painter, state = self._inspector.painter, self._inspector.position.state
        if not (isinstance(painter, MazePainter) and painter.geometry):
            return None
        return card_place(board, painter.geometry.centre(state.pacman), self._contestants)

    @property
    def _contestants(self) -> list[Contestant]:
        replay = self._inspector.session.replay
        return [Contestant(player_title(replay), replay.game, theme.PACMAN)]

    def draw(self, gui: Gui, rect: FRect, setup: Setup) -> None:
        """`setup` is that of the next game."""
        session, ask = self._inspector.session, self._inspector.app.ask
        room, close = draw_result(gui, rect, self._contestants), FRect(rect.right - 38, rect.top + 8, 30, 26)
        if gui.button(close, tip="Close this card", key=keys.ESCAPE, symbol="cross", flat=True):
            gui.defer(self._dismiss)
        review = InspectRequest(session.setup, session.replay, review=True)
        buttons = [GridButton("New game", "", partial(ask, WatchRequest(setup.reseeded())), keys.NEW_GAME)]
        if is_lost := session.replay.game.now.outcome == "loss":
            buttons.insert(0, self._to_the_decisive_move(review))
        if is_reviewable := self._offers_a_review and (session.is_own_agents or not session.live):
            buttons.append(GridButton("Review", "", partial(ask, review), keys.REVIEW))
        if not (is_lost and is_reviewable):
            challenge = PlayRequest.against(setup, session.replay)
            buttons.append(GridButton("Challenge", "Race this game on its seed", partial(ask, challenge)))
        self._buttons.draw(gui, room, [buttons])

    def _to_the_decisive_move(self, review: InspectRequest) -> GridButton:
        if not (verdict := self._verdict):
            return GridButton("The move that lost it", "Grading the moves…", None, width=2)
        if not verdict.decisive:
            return GridButton("No move was to blame", reviews.verdict(verdict), None, width=2)
        go_there = partial(self._inspector.app.ask, replace(review, step=verdict.decisive.step))
        return GridButton("The move that lost it", reviews.verdict(verdict), go_there, width=2)

    def _dismiss(self) -> None:
        self.is_dismissed = True
