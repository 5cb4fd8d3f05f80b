"""The card at the end of a duel. It enters the result on the ladder, and offers what to do next."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

from pygame import FRect, Vector2

from pacadvice.agents.settings import label, preset
from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui
from pacadvice.records.daily import DailyRecord, daily_record
from pacadvice.records.ladder import is_rung, next_rival
from pacadvice.views import duel, wording
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app.context import AppContext, DuelRequest, InspectRequest, PlayRequest, PuzzleRequest, Request
from pacadvice.window.panels.result import Contestant, card_place, draw_result
from pacadvice.window.screens.human_game import HumanGame
from pacadvice.window.screens.rival_game import RivalGame
from pacadvice.window.widgets.button_grid import ButtonGrid, GridButton


class DuelCard:
    def __init__(
        self, app: AppContext, setup: PacmanSetup, human: HumanGame, rival: RivalGame, day: date | None
    ) -> None:
        self._app, self._setup, self._human, self._rival, self._day = app, setup, human, rival, day
        self._buttons = ButtonGrid()
        self._is_settled = False
        self._rung: str | None = None  # the rival's name on the ladder, once the duel has been counted there
        self._daily: DailyRecord | None = None

    def update(self) -> None:
        app, human, rival = self._app, self._human, self._rival
        if self._is_settled or not (human.position.over and rival.is_done):
            return
        self._is_settled, name = True, label(self._setup.settings)
        if rival.replay and is_rung(name) and not (rival.is_challenged or human.aids or human.first.steps):
            self._rung = name
            app.ladder.record(app.preferences.name, human.game, name, rival.replay.game)
        if self._day:
            self._daily = daily_record(app.archive, app.preferences.name, self._day)

    def draw(self, gui: Gui, area: FRect, end: Vector2) -> None:
        rival = self._rival
        both = [
            Contestant(self._app.preferences.name, self._human.game, theme.PACMAN),
            Contestant(rival.name, rival.so_far if rival.is_done else None, theme.MUTED),
        ]
        room = draw_result(gui, card_place(area, end, both), both, self._notes())
        self._buttons.draw(gui, room, [self._first_row(), self._second_row()])

    def _notes(self) -> list[str]:
        app, human, rival = self._app, self._human, self._rival
        notes = [duel.streak_text(self._daily)] if self._daily else []
        if self._rung and not human.aids:
            tally = app.ladder.tally(app.preferences.name, self._setup.start, self._rung)
            notes.append(f"You against “{rival.name}”, in this maze: {tally}.")
            if tally.won and not app.ladder.has_beaten(app.preferences.name, self._setup.start, self._rung):
                notes.append("To move up to the next rival, win with a score above zero.")
        notes += [f"Kept apart from clean games: {', '.join(sorted(human.aids))}."] if human.aids else []
        notes += [f"Your rival is out: {rival.forfeit}"] if rival.forfeit else []
        return notes + [duel.DIFFERENT_GHOSTS] * ("directional" in human.game.start.rules.kinds)

    def _asking(self, request: Request) -> Callable[[], None]:
        return partial(self._app.ask, request)

    def _first_row(self) -> list[GridButton]:
        app, setup, replay = self._app, self._setup, self._human.replay
        lead = replay.game.now.score - replay.rival.game.now.score if replay.rival else 0
        both = GridButton(
            "See how it beat you" if lead < 0 and replay.rival and replay.rival.settings else "See both games",
            "Both games on one board, with your rival's reasons" if replay.rival else "Your rival is still playing",
            self._asking(DuelRequest(setup, replay)) if replay.rival else None,
            width=2,
        )
        if self._day:
            line = duel.line_to_share(self._daily) if self._daily and self._daily.game else ""
            copy = GridButton(app.copy_label(line), line, partial(app.copy, line) if line else None, keys.COPY)
            again = app.duel(app.pacman)
            return [both, GridButton("Play again", "An ordinary duel", self._asking(again), keys.NEW_GAME), copy]
        has_beaten = self._rung and app.ladder.has_beaten(app.preferences.name, setup.start, self._rung)
        stronger = next_rival(self._rung, setup.start) if self._rung and has_beaten else None
        climb = self._asking(PlayRequest(replace(setup, settings=preset(stronger)).reseeded())) if stronger else None
        tip = wording.agent_title(stronger) if stronger else "Once you have won a duel with a score above zero"
        return [
            both,
            GridButton("Play again", "On a new seed", self._asking(PlayRequest(setup.reseeded())), keys.NEW_GAME),
            GridButton("Next rival", tip, climb, keys.NEXT_RIVAL),
        ]

    def _second_row(self) -> list[GridButton]:
        setup, game, rival = self._setup, self._human.game, self._rival
        has_puzzle = game.now.outcome == "loss" and game.start.rules.name == "paper"
        review = InspectRequest(setup, self._human.replay, review=True)
        rematch = PlayRequest(setup, rival=rival.replay if rival.is_challenged else None, day=self._day)
        puzzle = self._asking(PuzzleRequest(game)) if has_puzzle else None
        return [
            GridButton("Review", "What each of your moves cost", self._asking(review), keys.REVIEW),
            GridButton("Puzzle", "After a capture: find the escape, if you missed one", puzzle, keys.PUZZLES),
            GridButton("Rematch", "The same ghosts again; it counts as aided", self._asking(rematch), keys.REMATCH),
            GridButton("Scores", "How you stand among the agents", self._asking("Scores")),
        ]
