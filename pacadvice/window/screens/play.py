"""A person at the keyboard, against an agent on the same seed."""

from dataclasses import replace

from pygame import FRect, Vector2

from pacadvice.agents.settings import preset
from pacadvice.drawing import keys, regions, theme
from pacadvice.drawing.board.endings import ENDING_SECONDS
from pacadvice.drawing.board.geometry import BoardGeometry, direction
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.caption import draw_caption
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.icons import icon
from pacadvice.game.maze import MOVES, OFFSET, STAY, Move
from pacadvice.views import decision
from pacadvice.views.board import Overlay
from pacadvice.views.duel import DIFFERENT_GHOSTS, position_at
from pacadvice.views.readings import ReadingCache
from pacadvice.views.setup import PacmanSetup
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.views.view import Caption
from pacadvice.window.app.context import AppContext, InspectRequest, PlayRequest, Screen, Tab
from pacadvice.window.app.decisions import request_decision
from pacadvice.window.app.preferences import MAX_NAME
from pacadvice.window.panels.playback import layer_switches, speed_slider
from pacadvice.window.screens.duel_card import DuelCard
from pacadvice.window.screens.human_game import HumanGame
from pacadvice.window.screens.rival_game import RivalGame
from pacadvice.window.widgets.dialogs import TextPrompt
from pacadvice.worlds.pacman import OUTCOME_NAMES

_HINTS = ("off", "unsafe moves", "whole overlay")
_DAILY = "The same maze and ghosts for everyone today"
_MOVE_KEYS: dict[Move, keys.Key] = {move: keys.MOVES[move] for move in OFFSET}


class PlayScreen(Screen):
    """The duel: the user's game of Pac-Man, with a rival's game on the same seed drawn faintly beside it."""

    tab: Tab = "Play"
    setup: PacmanSetup

    def __init__(self, app: AppContext, setup: PacmanSetup, request: PlayRequest, *, has_parent: bool) -> None:
        self._app, self.setup, self._has_parent = app, setup, has_parent
        self._day = request.day
        self.human = HumanGame(app, request)
        self.rival = RivalGame(app, setup, self.human.first, request.rival)
        self._card = DuelCard(app, setup, self.human, self.rival, request.day)
        self._hints = _HINTS[0]
        self._hint: DecisionRecord | None = None
        self._readings = ReadingCache(setup.world)
        self._view = MazePainter(setup.world.board, smallest_cell=14)

    @property
    def status(self) -> dict[str, str]:
        return self.setup.world.status(self.human.position)

    @property
    def main_keys(self) -> list[keys.Key]:
        return [keys.UP, keys.DOWN, keys.LEFT, keys.RIGHT, keys.PAUSE, keys.HINTS, keys.NEW_GAME, keys.SWITCH]

    @property
    def is_in_progress(self) -> bool:
        return self.human.game.steps > self.human.first.steps and not self.human.game.now.over

    def pause(self) -> None:
        self.human.paused = not self.human.game.now.over

    def close(self) -> None:
        self.human.save()

    def update(self, gui: Gui) -> None:
        human = self.human
        if gui.controls.lost_focus or gui.dialog:
            self.pause()
        for move, key in _MOVE_KEYS.items():
            if not human.ended_for and gui.pressed(key):
                self._steer(move)
        held = [move for press in gui.controls.held for move, key in _MOVE_KEYS.items() if key.matches(press)]
        human.update(gui.elapsed, held)
        if not self.rival.is_done:
            self.rival.update()
            if self.rival.replay:
                human.keep_with(self.rival.replay)
        self._hint = self._request_hint()
        self._card.update()
        if not (human.paused or human.waiting or human.ended_for > ENDING_SECONDS) or human.steering.pending:
            gui.again()

    def draw(self, gui: Gui, area: FRect) -> None:
        human, parts, whole_overlay = self.human, regions.without_panels(area), self._hints == _HINTS[2]
        if whole_overlay:
            layer_switches(gui, Strip(gui, parts.toolbar), self._app.preferences, self._view.board)
        else:
            parts.board.h += parts.toolbar.h
        hidden, only = (self._app.preferences.hidden_layers, None) if whole_overlay else (frozenset[str](), "pruned")
        overlay = Overlay(SearchSnapshot.at(self._hint), hidden, only=only) if self._hint else None
        shown = replace(human.board_state(), layers=overlay, signs=overlay, shows_choice=whole_overlay)
        if (rival := self.rival.so_far) and self._app.preferences.rival == "racing" and human.step <= rival.steps:
            shown = replace(shown, faint=[position.state for position in rival.positions], faint_steps=human.step)
        with self._view.camera_view(gui, parts.board, shown) as board:
            self._view.paint(gui, board, shown)
            self._draw_prompt(gui, board)
            if not human.ended_for and gui.clicked(board.rect):
                towards = gui.mouse - board.centre(human.game.now.state.pacman)
                gui.defer(self._steer, max(MOVES, key=lambda move: direction(move).dot(towards)))
        row = Strip(gui, parts.caption)
        if self._has_parent and row.button("Back", "To where you came from  (Esc)", symbol="previous"):
            self._app.request = "back"
        if not (self._day or self.is_in_progress or self._has_parent) and row.button("Daily duel", _DAILY, right=True):
            self._app.request = PlayRequest.daily()
        draw_caption(gui, row.rest, self._caption(self._hint))
        self._draw_controls(gui, Strip(gui, parts.transport))
        if human.ended_for > ENDING_SECONDS:
            self._card.draw(gui, parts.board, board.centre(human.position.state.pacman))

    def _steer(self, move: Move) -> None:
        self.human.steering.press(move, real_time=self.human.real_time)
        self.human.paused = False

    def _request_hint(self) -> DecisionRecord | None:
        """Asks for the decision in the position in which the user's next move will be chosen."""
        game, setup = self.human.game, self.setup
        if self._hints == _HINTS[0] or game.now.over:
            return None
        self.human.aids.add("hints")
        settings = setup.shown_settings if self._hints == _HINTS[2] else preset("both").changed(iterations=5)
        memory = self._readings.at(game, game.steps, settings).memory
        return request_decision(self._app.workers, setup.world, game.now, memory, settings, game.seed)[1]

    def _draw_prompt(self, gui: Gui, board: BoardGeometry) -> None:
        """Draws the open moves while the game waits for a key, or else the word "Paused"."""
        canvas, human, hint = gui.canvas, self.human, self._hint
        if human.waiting:
            for move in human.position.moves:
                if move != STAY and not (hint and (move in hint.decision.verdict.pruned or self._hints == _HINTS[2])):
                    place = board.centre(human.position.state.pacman) + direction(move) * board.size * 0.72
                    icon(canvas, move, place, max(10, board.size * 0.36), theme.TEXT)
        elif human.paused:
            text = "Paused"
            # Clear of Pac-Man, whom the player is looking for.
            low = board.centre(human.position.state.pacman).y < board.rect.centery
            centre = board.rect.center + Vector2(0, board.rect.h * (0.28 if low else -0.28))
            plate = FRect(0, 0, canvas.measure(text, theme.HUGE, bold=True) + 48, 60).move_to(center=centre)
            canvas.fill(plate, theme.PANEL, 12, theme.FAINT)
            canvas.text(text, plate.center, size=theme.HUGE, bold=True, align=0.5)

    def _caption(self, hint: DecisionRecord | None) -> Caption:
        human, rival = self.human, self.rival
        if human.position.over:
            return Caption("")
        if human.paused:
            return Caption("Space or an arrow key goes on.")
        if hint and (self._hints == _HINTS[2] or not hint.decision.verdict.enforceable):
            return decision.caption(hint)
        if human.game.steps == human.first.steps > 0:
            return Caption("Your next key goes on from here. This game counts as aided.")
        if not human.game.steps:
            different = f" {DIFFERENT_GHOSTS}" if "directional" in human.game.start.rules.kinds else ""
            capsules = " A capsule lets you eat the ghosts." if human.position.state.capsules else ""
            day = f"The daily duel of {self._day}. " if self._day else ""
            start = "Steer with the arrows or WASD: your first key starts the game."
            return Caption(f"{day}Eat every pill, and outscore “{rival.name}”.{capsules} {start}{different}")
        if human.waiting and human.real_time:
            return Caption("The game waits for your next key.")
        if self._app.preferences.rival != "racing":
            return Caption("")
        if rival.forfeit and human.step >= (rival.so_far.steps if rival.so_far else 0):
            return Caption(f"Your rival is out: {rival.forfeit}", banner=True)
        if not rival.so_far:
            return Caption(f"“{rival.name}” will join the race in a moment.")
        there = position_at(rival.so_far, int(human.step))
        state = f"finished in step {there.step} ({OUTCOME_NAMES[there.outcome]}) with" if there.over else "has"
        return Caption(f"Your rival, {rival.name}, {state} {there.score} points.")

    def _draw_controls(self, gui: Gui, row: Strip) -> None:
        human, preferences = self.human, self._app.preferences
        if row.button(tip="Take a move back; the game then counts as aided", key=keys.BACK, symbol="previous"):
            gui.defer(human.rewind)
        if row.button(key=keys.PAUSE, symbol="play" if human.paused else "pause", on=True):
            gui.defer(human.toggle_pause)
        if human.real_time:
            speed_slider(gui, row, preferences.play_speed, lambda speed: preferences.change(play_speed=speed))
        if row.button(preferences.pace.capitalize(), "Real time, or a step for each key", key=keys.PACE):
            gui.defer(preferences.change, pace="step by step" if human.real_time else "real time")
        if row.button(f"Hints: {self._hints}", "A game with hints counts as aided", key=keys.HINTS):
            gui.defer(self._next_hints)
        racing = preferences.rival == "racing"
        if row.button("Rival: racing" if racing else "Rival: hidden", "On the board, or revealed at the end"):
            gui.defer(preferences.change, rival="revealed at the end" if racing else "racing")
        if row.button("Inspect", "Stop and open this step in the inspector; counts as a hint", key=keys.SLOW_MOTION):
            gui.defer(self._inspect)
        if row.button("Muted" if preferences.muted else "Sound", key=keys.MUTE, right=True):
            gui.defer(preferences.change, muted=not preferences.muted)
        place = row.take(min(row.rest.w, gui.button_width(preferences.name)), right=True)
        if gui.button(place, preferences.name, "Your name on the scoreboard"):
            gui.dialog = TextPrompt("Your name", preferences.name, self._rename, MAX_NAME)

    def _next_hints(self) -> None:
        self._hints = _HINTS[(_HINTS.index(self._hints) + 1) % len(_HINTS)]

    def _inspect(self) -> None:
        game = self.human.game
        if not game.now.over:
            self.human.aids.add("hints")
        step = game.steps - 1 if game.now.over else game.steps
        self._app.request = InspectRequest(self.setup, self.human.replay, step=step)

    def _rename(self, name: str) -> None:
        if not name:
            raise ValueError("A name needs at least one character.")
        self._app.preferences.name = name
