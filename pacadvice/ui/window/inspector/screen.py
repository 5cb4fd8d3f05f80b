"""The inspector of a game of Pac-Man, with its result, its review and the ways to go on."""

import math
from dataclasses import replace

from pygame import FRect

from pacadvice.agents.learning.model_file import find_model
from pacadvice.agents.settings import label, preset
from pacadvice.game.game import Position
from pacadvice.records.summary import Result, Summary
from pacadvice.ui import wording
from pacadvice.ui.setup import Setup
from pacadvice.ui.window import arrangement, jobs
from pacadvice.ui.window.board.figures import ENDING_SECONDS
from pacadvice.ui.window.desk import Desk, Inspect, Play, Tab, Watch
from pacadvice.ui.window.inspector.game_study import GameStudy
from pacadvice.ui.window.inspector.guest import GuestLens
from pacadvice.ui.window.inspector.inspection import ADVICE, COMPARE, SLOW_MOTION, Inspection, Tool
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.review import Reviewer
from pacadvice.ui.window.inspector.take import Take
from pacadvice.ui.window.inspector.think_longer import ThinkLonger
from pacadvice.ui.window.inspector.what_if import WhatIf
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.dialogs import Choice, Menu
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.panels.result import Contestant, card_place, draw_result
from pacadvice.ui.window.panels.switches import layer_switches
from pacadvice.ui.window.panels.top_bar import agent_choices

_TOOLS: list[Tool] = [
    ADVICE,
    ("What if", keys.WHAT_IF, WhatIf),
    COMPARE,
    ("Think longer", keys.THINK_LONGER, ThinkLonger),
    SLOW_MOTION,
]
_SECONDS_BETWEEN_GAMES = 4.0


class Inspector(Inspection):
    study: GameStudy

    def __init__(self, study: GameStudy, tab: Tab, *, has_parent: bool, review: bool = False) -> None:
        home = Reviewer if review else GuestLens if study.is_a_guests else Lens
        super().__init__(study, home(study), tab, has_parent=has_parent)
        self._card_dismissed = self._has_ended = self._counted = False
        self._next_game_at = math.inf

    @classmethod
    def open(cls, desk: Desk, request: Watch | Inspect, *, has_parent: bool) -> "Inspector":
        setup = request.setup
        if isinstance(request, Watch):
            take = Take.begin(setup, request.branch or setup.game())
            study = GameStudy(desk, setup, take, take.game.steps)
            study.playing = True
            return cls(study, "Watch", has_parent=has_parent)
        reviewer = "learned" if request.review and find_model(request.replay.game.start) else "expert"
        thinking = preset(reviewer) if request.review else setup.settings
        study = GameStudy(desk, setup, Take(request.replay, thinking, live=False), request.step)
        study.playing = not request.review and not request.step
        return cls(study, "Replays", has_parent=has_parent, review=request.review)

    @property
    def setup(self) -> Setup:
        """A review borrows an agent, and so does a user's own; it is not the user's choice."""
        study = self.study
        borrowed = isinstance(self._home, Reviewer) or study.setup.settings.program
        return study.setup if borrowed else replace(study.setup, settings=study.settings)

    @property
    def title(self) -> str | None:
        setup, thinker = self.study.setup, wording.player(label(self.study.settings))
        return (
            f"{setup.maze_name}, seed {setup.seed}, with the thoughts of: {thinker}" if self.tab == "Replays" else None
        )

    @property
    def showing(self) -> tuple[Position, Position]:
        return self.study.take.game.start, self.study.position

    def draw(self, gui: Gui, area: FRect) -> None:
        super().draw(gui, area)
        self._loop(gui)
        had_ended, self._has_ended = self._has_ended, self.study.ended_for > ENDING_SECONDS
        if self._has_ended and not had_ended:
            gui.again()

    def card_place(self, places: arrangement.Places) -> FRect | None:
        study, board = self.study, self.study.scene.board
        self._card_dismissed &= study.position.over
        if study.ended_for > ENDING_SECONDS and self.lens is self._home and not self._card_dismissed and board:
            return card_place(places.board, board.centre(study.position.state.pacman), 1)
        return None

    @property
    def _tally(self) -> list[Result]:
        return self.study.desk.tally.setdefault((self.study.setup.start, self.study.setup.settings), [])

    def _loop(self, gui: Gui) -> None:
        """From one watched game to the next."""
        study, desk = self.study, self.study.desk
        if not (desk.looping and study.take.live and study.position.over and self.lens is self._home):
            self._next_game_at = math.inf
            return
        if not self._counted and not study.take.replay.took_over_at:
            self._counted = True
            self._tally.append(Result.of(study.take.game))
        self._next_game_at = min(self._next_game_at, gui.now + _SECONDS_BETWEEN_GAMES)
        gui.again(self._next_game_at - gui.now)
        if gui.now >= self._next_game_at - 1e-3:
            desk.request = Watch(self.setup.reseeded())

    def draw_beside_caption(self, gui: Gui, row: Row) -> None:
        study, desk = self.study, self.study.desk
        if desk.looping and study.take.live and self._tally:
            total = Summary.of(self._tally)
            text = f"{total.wins} of {wording.count(total.games, 'game')} won, mean score {total.mean_score:.0f}"
            gui.canvas.text(text, row.take(gui.canvas.measure(text, bold=True) + 16, right=True).midleft, bold=True)
        elif not desk.preferences.toured:
            desk.preferences.toured = row.button(tip="No tour; U starts it at any time", symbol="cross", right=True)
            if row.button("New here? Take the tour", "About a minute", on=True, right=True):
                desk.request = "tour"

    def draw_toolbar(self, gui: Gui, row: Row) -> None:
        study, unfinished = self.study, not self.study.position.over
        if not isinstance(self.lens, GuestLens):
            layer_switches(gui, row, study.desk.preferences)
        if row.button("Screenshot" if row.rest.w > 720 else "PNG", "Save a screenshot  (F12)", right=True):
            study.desk.request = "screenshot"
        place = row.take(gui.button_width("Go on…"), right=True)
        if gui.button(
            place, "Go on…", "From this step, by hand (T) or with any agent", key=keys.GO_ON, enabled=unfinished
        ):
            study.pause()
            agents = agent_choices(gui, self.setup, study.go_on)
            own = [Choice("by hand", "take over yourself  (T)", study.take_over)]
            own += [] if study.take.live else [Choice("challenge", "race this game from its start", self._challenge)]
            gui.dialog = Menu(place, [*own, *agents])
        if unfinished and gui.pressed(keys.TAKE_OVER):
            study.take_over()
        self.draw_tools(row, _TOOLS)
        if not study.take.live and not isinstance(self._home, Reviewer) and gui.pressed(keys.REVIEW):
            study.desk.request = Inspect(study.setup, study.take.replay, review=True)

    def draw_card(self, gui: Gui, rect: FRect) -> None:
        study, replay = self.study, self.study.take.replay
        name = wording.player(replay.player) if replay.settings or study.frozen else replay.player
        row = draw_result(gui, rect, [Contestant(name, replay.game, theme.PACMAN)])
        close = FRect(rect.right - 38, rect.top + 8, 30, 26)
        self._card_dismissed = gui.button(close, tip="Close this card", key=keys.ESCAPE, symbol="cross", flat=True)
        if lost := replay.game.now.outcome == "loss":
            step = study.desk.staff.later(jobs.last_chance, replay.game).result
            tip = "The last position in which he had a sure way out"
            if row.button("The move that lost it", tip, on=True, enabled=step is not None):
                study.seek(step or 0)
        if row.button("New game", key=keys.NEW_GAME, on=not lost):
            study.desk.request = Watch(self.setup.reseeded())
        reviewable = (study.is_a_guests or not study.take.live) and not isinstance(self._home, Reviewer)
        if reviewable and row.button("Review", key=keys.REVIEW):
            study.desk.request = Inspect(study.setup, replay, review=True)
        if not (lost and reviewable) and row.button("Challenge", "Race this game on its seed"):
            self._challenge()

    def _challenge(self) -> None:
        self.study.desk.request = Play.against(self.setup, self.study.take.replay)
