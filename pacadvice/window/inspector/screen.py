"""The inspector: a game in any world, seen through one mode at a time."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pygame import FRect

from pacadvice.agents.settings import preset
from pacadvice.drawing import keys, regions, theme
from pacadvice.drawing.board.endings import ENDING_SECONDS
from pacadvice.drawing.caption import caption_height, draw_caption
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.game.game import Result
from pacadvice.records.replay import Replay
from pacadvice.records.summary import Summary
from pacadvice.views import wording
from pacadvice.views.choice import FINISHED_SEARCH
from pacadvice.views.game import REVIEWER
from pacadvice.window.app.context import (
    AppContext,
    GameRequest,
    InspectRequest,
    PlayRequest,
    Screen,
    Tab,
    WatchRequest,
)
from pacadvice.window.app.worker import WARMING_UP
from pacadvice.window.inspector.modes.advice import AdviceMode
from pacadvice.window.inspector.modes.chosen import mode_for
from pacadvice.window.inspector.modes.compare import CompareMode
from pacadvice.window.inspector.modes.manual import ManualMode
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.modes.own_agent import OwnAgentMode
from pacadvice.window.inspector.modes.review import ReviewMode
from pacadvice.window.inspector.modes.slow_motion import SlowMotionMode
from pacadvice.window.inspector.modes.think_longer import ThinkLongerMode
from pacadvice.window.inspector.modes.what_if import WhatIfMode
from pacadvice.window.inspector.modes.why_not import WhyNotMode
from pacadvice.window.inspector.result_card import GameResultCard
from pacadvice.window.inspector.session import GameSession
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.playback import layer_switches
from pacadvice.window.panels.top_bar import agent_choices
from pacadvice.window.widgets.dialogs import Menu, MenuItem


class ModeButton(NamedTuple):
    """A button of the toolbar that opens a mode."""

    label: str
    key: keys.Key
    mode: Callable[[InspectorState], InspectorMode]
    pacman_only: bool = False


MODE_BUTTONS = [
    ModeButton("Advice", keys.ADVICE, AdviceMode),
    ModeButton("What if", keys.WHAT_IF, WhatIfMode, pacman_only=True),
    ModeButton("Compare", keys.COMPARE, CompareMode),
    ModeButton("Think longer", keys.THINK_LONGER, ThinkLongerMode),
    ModeButton("Slow motion", keys.SLOW_MOTION, SlowMotionMode),
]

_SLOW_SEARCH = 0.3  # seconds, after which a search can be cancelled
_SECONDS_BETWEEN_GAMES = 4.0


class InspectorScreen(Screen):
    """Shows an agent's game or a replay. It draws the toolbar, the caption and the result card; a mode the rest."""

    def __init__(self, app: AppContext, request: GameRequest, *, has_parent: bool) -> None:
        self.app, self._has_parent, self._chosen = app, has_parent, request.setup
        self._wanted = request.view if isinstance(request, InspectRequest) else FINISHED_SEARCH
        self.inspector, self.home, self.tab = _open(app, request)
        self.mode = self.home
        self._large_panels = self._counted = False
        self._regions: regions.ScreenRegions | None = None
        self._next_game_at = math.inf
        self.setup = request.setup
        self._card = GameResultCard(self.inspector, offers_a_review=self._can_review)

    @property
    def title(self) -> str | None:
        if self.tab != "Replays":
            return None
        shown = "reviewed" if isinstance(self.mode, ReviewMode) else f"with the search of: {self.inspector.agent_title}"
        return f"{self.setup.world.name}, seed {self.setup.seed}, {shown}"

    @property
    def status(self) -> dict[str, str]:
        inspector = self.inspector
        status, violations = inspector.world.status(inspector.position), inspector.reading.violations
        is_news = violations > inspector.position.over  # one violation that ends the game is shown as that end
        return status | {"BROKEN": str(violations)} if is_news else status

    @property
    def main_keys(self) -> list[keys.Key]:
        return self.mode.main_keys

    def pause(self) -> None:
        self.inspector.undo_edits()
        self.mode = self.home

    def close(self) -> None:
        self.inspector.session.save(self.inspector.seen)

    def as_request(self) -> InspectRequest:
        """Returns the request that opens what has been seen of this game again, with the edits on show."""
        inspector = self.inspector
        setup, game = inspector.branch()
        if inspector.position != inspector.game.positions[inspector.step]:  # no game has led to an edited position
            return InspectRequest(replace(setup, settings=self.mode.settings), Replay(game, "what if"))
        replay = replace(inspector.session.replay, game=inspector.game.rewound(inspector.seen))
        is_review = isinstance(self.home, ReviewMode) and not (inspector.has_edits or self._is_inspecting)
        return InspectRequest(replace(setup, settings=self.mode.settings), replay, is_review, inspector.step)

    def open_mode(self, mode: InspectorMode) -> None:
        self.mode.leave()
        self.mode = mode
        if mode is not self.home:
            self.inspector.pause()

    def update(self, gui: Gui) -> None:
        inspector, had_ended = self.inspector, self.inspector.ended_for > ENDING_SECONDS
        inspector.update(gui.elapsed)
        if self._wanted != FINISHED_SEARCH and inspector.record:  # a view is made from its decision
            view, self._wanted = self._wanted, FINISHED_SEARCH
            self.open_mode(mode_for(inspector, inspector.record, view) or self.home)
        self._follow_mode()
        self.mode.update(gui)
        if self.mode.done:
            self._follow_mode()
            self.mode.update(gui)
        # The settings of a review, or of the agent that is shown beside a user's own, are not the user's choice.
        borrowed = isinstance(self.home, ReviewMode) or self._chosen.shown_settings != self._chosen.settings
        self.setup = self._chosen if borrowed else replace(self._chosen, settings=inspector.settings)
        if not inspector.position.over:
            self._card.is_dismissed = False
        elif self._shows_card:
            self._card.update()
        self._loop(gui)
        if inspector.moving or (inspector.position.over and not had_ended):
            gui.again()
        elif inspector.job and not inspector.job.done:
            gui.again(_SLOW_SEARCH)

    @property
    def _is_inspecting(self) -> bool:
        """Whether a review has been left for the inspector's ordinary view."""
        return isinstance(self.home, ReviewMode) and type(self.mode) is InspectorMode

    def _follow_mode(self) -> None:
        """Opens the mode that the present one has asked for, or returns to the home mode."""
        inspector, mode = self.inspector, self.mode
        why_not, mode.why_not = mode.why_not, None
        if why_not:
            returns = isinstance(mode, CompareMode | ReviewMode) or self._is_inspecting
            self.open_mode(WhyNotMode(inspector, why_not))
            self.mode.returns_to = mode if returns else None
        elif mode.done or (inspector.playing and mode.needs_a_pause):
            self.open_mode(mode.returns_to or self.home)

    @property
    def _loop_results(self) -> list[Result]:
        return self.app.loop_results.setdefault((self._chosen.world, self._chosen.settings), [])

    def _loop(self, gui: Gui) -> None:
        """Goes on from one watched game to the next."""
        inspector, session = self.inspector, self.inspector.session
        if not (self.app.looping and session.live and inspector.position.over and self.mode is self.home):
            self._next_game_at = math.inf
            return
        if not self._counted and not session.replay.took_over_at:
            self._counted = True
            self._loop_results.append(inspector.world.result(session.game, session.settings))
        self._next_game_at = min(self._next_game_at, gui.now + _SECONDS_BETWEEN_GAMES)
        gui.again(self._next_game_at - gui.now)
        if gui.now >= self._next_game_at - 1e-3:
            self.app.request = WatchRequest(self.setup.reseeded())

    def draw(self, gui: Gui, area: FRect) -> None:
        inspector, view, share = self.inspector, self.inspector.painter, self.mode.panel_share
        parts = view.regions(area, share, self._large_panels) if share else regions.without_panels(area)
        caption, row = self.mode.caption(), Strip(gui, parts.caption)
        self._draw_beside_the_caption(gui, row, parts.caption)
        self._regions = parts = regions.below_a_caption(
            self.mode.arranged(parts), caption_height(gui.canvas, caption, row.rest.w)
        )
        card = self._card.place(parts.board) if self._shows_card else None
        with gui.covered(card):
            self.mode.draw(gui, parts)
        if parts.side:
            corner = FRect(parts.side.right - 40, parts.side.top + 5, 32, 24)
            tip, symbol = "More or less room for the panels", "minus" if self._large_panels else "plus"
            if gui.button(corner, tip=tip, key=keys.LARGE_PANELS, symbol=symbol, flat=True):
                gui.defer(self._resize_panels)
        draw_caption(gui, FRect(row.rest.left, parts.caption.top, row.rest.w, parts.caption.h), caption)
        if isinstance(self.home, ReviewMode):
            self._draw_review_toolbar(gui, Strip(gui, parts.toolbar), self.home)
        else:
            self._draw_toolbar(gui, Strip(gui, parts.toolbar))
        if card:
            self._card.draw(gui, card, self.setup)
        if self.mode is not self.home and gui.pressed(keys.ESCAPE):
            gui.defer(self.mode.finish)
        elif inspector.focus and gui.pressed(keys.ESCAPE):
            gui.defer(inspector.set_focus, None)
        elif inspector.has_edits and gui.pressed(keys.ESCAPE):
            gui.defer(inspector.undo_edits)

    def redraw_board(self, gui: Gui) -> bool:
        if not (self._regions and type(self.mode) is InspectorMode and self.inspector.world.board):
            return False
        if not self.inspector.glide_on(gui.elapsed):
            return False
        self.mode.draw_board(gui, self._regions.board)
        self.mode.prepare_next_step(gui)
        gui.again()
        return True

    @property
    def _shows_card(self) -> bool:
        ended = self.inspector.ended_for > ENDING_SECONDS and self.inspector.position.over
        return ended and self.mode is self.home and not (self._card.is_dismissed or self._large_panels)

    def _resize_panels(self) -> None:
        self._large_panels = not self._large_panels

    def _draw_beside_the_caption(self, gui: Gui, row: Strip, rect: FRect) -> None:
        inspector, app, job = self.inspector, self.app, self.inspector.job
        if job and not job.done and job.age > _SLOW_SEARCH and job.progress != WARMING_UP and not app.workers.compiling:
            if row.button("Cancel", "Stop this search", key=keys.ESCAPE, right=True):
                gui.defer(inspector.cancel)
            done = (job.progress or 0) / inspector.settings.iterations
            gui.canvas.fill(FRect(rect.left, rect.top, rect.w * done, 2), theme.TREE)
        if app.looping and inspector.session.live and self._loop_results:
            total = Summary.of(self._loop_results)
            mean = f"{total.mean_score:.0f}" if abs(total.mean_score) >= 100 else f"{total.mean_score:.3g}"
            games, can_win = wording.count(total.games, "game"), "win" in inspector.world.vocabulary.endings
            text = f"{total.wins} of {games} won, mean score {mean}" if can_win else f"{games}, mean score {mean}"
            gui.canvas.text(text, row.take(gui.canvas.measure(text, bold=True) + 16, right=True).midleft, bold=True)
        elif not self.setup.pacman:  # Pac-Man's result card has this button
            if inspector.position.over and row.button("New episode", key=keys.NEW_GAME, on=True, right=True):
                app.request = self.restart(self.setup.reseeded())
        elif not (app.preferences.toured or isinstance(self.home, ReviewMode)):
            if row.button(tip="Not now; the Learn tab stays", symbol="cross", right=True):
                gui.defer(app.preferences.change, toured=True)
            if row.button("New here? Learn how", "A course in short steps", on=True, right=True):
                app.request = "Learn"
        if inspector.has_edits:
            if row.button("Undo changes", "Back to the position and settings of the game"):
                gui.defer(inspector.undo_edits)
        elif self._has_parent and row.button("Back", "To where you came from  (Esc)", symbol="previous"):
            app.request = "back"

    def _draw_review_toolbar(self, gui: Gui, row: Strip, review: ReviewMode) -> None:
        """A player's review has two buttons. The inspector's own wait behind the second."""
        inspector, unfinished = self.inspector, not self.inspector.position.over
        if self.mode is not review and not (isinstance(self.mode, WhyNotMode) and self.mode.returns_to is review):
            if row.button("Review", "Back to the grades", key=keys.REVIEW, symbol="previous"):
                gui.defer(self.open_mode, review)
            self._draw_toolbar(gui, row)
            return
        tip = "Play on yourself from this step, with the answer hidden"
        if row.button("Try again", tip, key=keys.TAKE_OVER, on=True, enabled=unfinished):
            gui.defer(inspector.take_over)
        tip = "A strong agent's search at this step, and the inspector's tools"
        if row.button("Inspect", tip, key=keys.SLOW_MOTION, enabled=unfinished):
            gui.defer(self.open_mode, InspectorMode(inspector))
        if gui.pressed(keys.EXPORT):
            self.app.request = "export"

    def _draw_toolbar(self, gui: Gui, row: Strip) -> None:
        inspector, unfinished = self.inspector, not self.inspector.position.over
        if row.button("Screenshot…" if row.rest.w > 1100 else "Save…", key=keys.EXPORT, right=True):
            self.app.request = "export"
        place, tip = row.take(gui.button_width("Go on…"), right=True), "From this step, by hand (T) or with an agent"
        if gui.button(place, "Go on…", tip, key=keys.GO_ON, enabled=unfinished):
            gui.defer(self._open_go_on_menu, gui, place)
        if unfinished and gui.pressed(keys.TAKE_OVER):
            gui.defer(inspector.take_over)
        for label, key, kind, pacman_only in MODE_BUTTONS:
            current = type(self.mode) is kind
            if pacman_only and not self.setup.pacman:
                continue
            if kind is SlowMotionMode and isinstance(self.mode, CompareMode):
                if row.button(label, "Both searches, in step", key=key, on=bool(self.mode.clock), right=True):
                    gui.defer(self.mode.toggle_slow_motion)
            elif row.button(label, key=key, on=current, enabled=current or unfinished, right=True):
                gui.defer(self.open_mode, self.home if current else kind(inspector))
        if self.mode.has_layers and inspector.world.board:
            layer_switches(gui, row, self.app.preferences, inspector.world.board)
        if self._can_review and not inspector.session.live and gui.pressed(keys.REVIEW):
            self.app.request = InspectRequest(self._chosen, inspector.session.replay, review=True)

    def _open_go_on_menu(self, gui: Gui, place: FRect) -> None:
        inspector, pacman = self.inspector, self.setup.pacman
        inspector.pause()
        items = [MenuItem("by hand", "take over yourself  (T)", inspector.take_over)]
        if not pacman:
            items.append(MenuItem("the agent", "let it play on", partial(inspector.go_on, inspector.settings)))
        else:
            if not inspector.session.live:
                items.append(MenuItem("challenge", "race this game from its start", self._challenge))
            items += agent_choices(gui, pacman, inspector.go_on)
        gui.dialog = Menu(place, items)

    @property
    def _can_review(self) -> bool:
        return bool(self.setup.pacman) and not isinstance(self.home, ReviewMode)

    def _challenge(self) -> None:
        self.app.request = PlayRequest.against(self.setup, self.inspector.session.replay)


def _open(app: AppContext, request: GameRequest) -> tuple[InspectorState, InspectorMode, Tab]:
    """Returns the state, the home mode and the tab with which a request begins."""
    setup = request.setup
    if isinstance(request, InspectRequest):
        session = GameSession(app, setup, request.replay)
        if request.review and setup.pacman:
            session.settings = preset(REVIEWER)
            inspector = InspectorState(session, request.step or 0)
            return inspector, ReviewMode(inspector, stays=request.step is not None), "Replays"
        inspector = InspectorState(session, request.step or 0)
        inspector.playing = request.step is None
        return inspector, (OwnAgentMode if session.is_own_agents else InspectorMode)(inspector), "Replays"
    game = request.branch or setup.game()
    if isinstance(request, PlayRequest):
        replay = replace(setup.replay(game, game.steps), player=app.preferences.name, settings=None)
        inspector = InspectorState(GameSession(app, setup, replay), game.steps)
        return inspector, ManualMode(inspector), "Play"
    inspector = InspectorState(session := GameSession.begin(app, setup, game), game.steps)
    inspector.playing = True
    return inspector, (OwnAgentMode if session.is_own_agents else InspectorMode)(inspector), "Watch"
