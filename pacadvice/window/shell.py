"""The stack of screens, and what surrounds them: the top bar, the messages and the keys that work anywhere."""

import io
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pygame
from pygame import FRect

from pacadvice.agents.learning.network_file import find_network
from pacadvice.agents.settings import preset
from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.drawing.regions import cut
from pacadvice.files.errors import InputError
from pacadvice.window.app.context import (
    AppContext,
    DuelRequest,
    EditRequest,
    GameRequest,
    InspectRequest,
    LessonRequest,
    PlayRequest,
    PuzzleRequest,
    Request,
    ScoresRequest,
    Screen,
    WatchRequest,
)
from pacadvice.window.inspector.screen import InspectorScreen
from pacadvice.window.panels import top_bar
from pacadvice.window.saving.exporter import Exporter
from pacadvice.window.screens.course import CourseScreen
from pacadvice.window.screens.duel import DuelScreen
from pacadvice.window.screens.editor import EditorScreen
from pacadvice.window.screens.model_scores import ModelScoresScreen
from pacadvice.window.screens.play import PlayScreen
from pacadvice.window.screens.puzzles import PuzzlesScreen
from pacadvice.window.screens.replays import ReplaysScreen
from pacadvice.window.screens.scores import ScoresScreen
from pacadvice.window.screens.training import TrainingScreen
from pacadvice.worlds.model import ModelWorld

_DEEPEST = 20  # screens kept to go back to
_MESSAGE_SECONDS = 7.0
_ERROR_SECONDS = 60.0  # the path of its report takes a while to copy
_MESSAGE_LINES = 3


class Shell:
    """Runs the frames of the window. A frame first updates all state, and then draws it without changing it."""

    def __init__(self, app: AppContext, first: GameRequest) -> None:
        self.app = app
        self.gui = Gui()
        self.message = ""
        self._message_from = self._message_until = 0.0
        self._settled = False  # whether the last frame shows all that has happened
        self._surface: pygame.Surface | None = None  # that the last frame was drawn on
        self._exporter = Exporter(app, self.draw_window)
        self._screens: list[Screen] = []
        app.pacman = first.setup.pacman or app.pacman
        self._open(first)

    @property
    def screen(self) -> Screen:
        return self._screens[-1]

    def frame(self, canvas: PixelCanvas, events: Iterable[pygame.Event], elapsed: float) -> None:
        gui, app, events = self.gui, self.app, list(events)
        quiet = not (events or app.workers.updated.is_set() or self.message or app.messages or app.request)
        if quiet and self._settled and gui.is_idle and canvas.surface is self._surface:
            gui.tick(elapsed)
            if self.screen.redraw_board(gui):
                return
            gui.now -= elapsed
        gui.controls.begin_frame(events)
        self._surface = canvas.surface
        gui.begin(canvas, elapsed)
        self.update()
        self.draw()
        app.end_frame()
        self._settled = not (app.request or gui.controls.events)
        if app.request or (app.messages and not self.message):
            gui.again()

    def update(self) -> None:
        """Takes in the workers' results and what the widgets reported in the last frame, and moves time on."""
        gui, app = self.gui, self.app
        app.workers.begin_frame(gui.now)
        gui.run_deferred()
        for event in gui.controls.events:
            if event.type == pygame.DROPFILE:
                try:
                    app.open_file(Path(event.file), self.screen)
                except InputError as error:
                    app.messages.append(str(error))
        if request := app.request:
            app.request = None
            self._open(request)
        gui.listening = gui.dialog is None
        self.screen.update(gui)
        self._exporter.update()
        self._update_message()

    def draw(self) -> None:
        gui = self.gui
        gui.canvas.fill(gui.canvas.rect, theme.GROUND)
        self.draw_window(gui)
        self._handle_keys()
        gui.end()

    def draw_window(self, gui: Gui) -> None:
        """A figure of the window is drawn with a `Gui` of its own, and has no message."""
        area = gui.canvas.rect
        bar = cut(area, "top", top_bar.HEIGHT)
        cut(area, "top", top_bar.COMPILING_NOTE * bool(self.app.workers.compiling))
        if self.message and gui is self.gui:
            self._draw_message(area)
        self.screen.draw(gui, area)
        top_bar.draw_top_bar(gui, bar, self.app, self.screen)

    def close(self) -> None:
        self._drop_to(0)

    def recover(self, message: str, *, repeated: bool) -> bool:
        """Backs out after an error: from a mode, or else to the previous screen. The games are kept.

        A screen with none before it is paused, and gives way to a new game only if it fails again at once.
        Returns False if a new game has failed too.
        """
        now, screen = self.gui.now, self.screen
        self.gui, self.app.request, self._settled = Gui(), None, False
        self.gui.now, self.message, self._message_from, self._message_until = now, message, now, now + _ERROR_SECONDS
        in_a_mode = isinstance(screen, InspectorScreen) and screen.mode is not screen.home
        if not repeated and (in_a_mode or len(self._screens) == 1):
            with suppress(Exception):
                screen.pause()
                return True
        with suppress(Exception):
            self._screens.pop().close()
        if not self._screens:
            if repeated and isinstance(screen, PlayScreen) and not screen.human.game.steps:
                return False
            self._begin(PlayRequest(self.app.pacman.reseeded()))
            self.screen.pause()
        return True

    def _handle_keys(self) -> None:
        gui, app, screen = self.gui, self.app, self.screen
        if gui.pressed(keys.SCREENSHOT):
            app.request = "screenshot"
        elif gui.pressed(keys.FULL_SCREEN):
            gui.defer(app.toggle_full_screen)
        elif gui.pressed(keys.LEARN):
            app.request = "Learn"
        elif gui.pressed(keys.PUZZLES):
            app.request = "Puzzles"
        elif gui.pressed(keys.PLAY_OR_PUZZLES):
            app.request = "Puzzles" if screen.tab == "Play" else "Play"
        elif gui.pressed(keys.ESCAPE):
            app.request = "back"
        elif gui.pressed(keys.SWITCH):
            app.request = "Watch" if screen.tab == "Play" else "Play"
        elif screen.status and gui.pressed(keys.NEW_GAME):
            app.request = screen.restart(screen.setup.reseeded())
        elif screen.status and gui.pressed(keys.REMATCH):
            app.request = screen.restart(screen.setup)

    def _open(self, request: Request) -> None:
        app = self.app
        match request:
            case "screenshot":  # of the last frame, which is still on the canvas
                image = io.BytesIO()
                assert self._surface
                pygame.image.save(self._surface, image, "png")
                app.export("screenshot", ".png", image.getvalue())
            case "export":
                assert isinstance(self.screen, InspectorScreen)
                self._exporter.ask(self.gui, self.screen)
            case "back":
                app.full_screen = app.full_screen and len(self._screens) > 1
                self._drop_to(max(1, len(self._screens) - 1))
            case LessonRequest():
                self._push(CourseScreen(app, request.name))
            case "Watch" | "Play":
                self._switch_to(request)
            case "Puzzles" | "Learn" if kept := [n for n, one in enumerate(self._screens, 1) if one.tab == request]:
                self._drop_to(kept[-1])
            case "Learn":
                self._push_list(CourseScreen(app))
            case "Puzzles":
                self._push_list(PuzzlesScreen(app))
            case PuzzleRequest():
                self._push(PuzzlesScreen(app, request.game))
            case "Replays":
                self._push_list(ReplaysScreen(app, self.screen.setup))
            case "Scores":
                setup = self.screen.setup
                if isinstance(setup.world, ModelWorld):
                    self._push_list(ModelScoresScreen(app, setup, setup.world))
                else:
                    self._push_list(ScoresScreen(app, setup.pacman or app.pacman))
            case ScoresRequest():
                self._push_list(ScoresScreen(app, request.setup))
            case DuelRequest():
                self._push(DuelScreen(app, request.setup, request.replay))
            case EditRequest():
                self._push(EditorScreen(app, request.setup))
            case _:
                self._begin(request)

    def _switch_to(self, tab: str) -> None:
        """Returns to a game of that kind if there is one, or else begins one on a new seed."""
        if kept := [depth for depth, screen in enumerate(self._screens, 1) if screen.tab == tab and not screen.title]:
            self._drop_to(kept[-1])
            return
        setup = self.screen.setup
        if tab == "Play":
            self._begin(self.app.duel(setup.pacman) if setup.pacman else PlayRequest(setup.reseeded()))
        else:
            setup = replace(setup.pacman, settings=self.app.watched) if setup.pacman else setup
            self._begin(WatchRequest(setup.reseeded()))

    def _begin(self, request: GameRequest) -> None:
        app, pacman = self.app, request.setup.pacman
        if pacman and isinstance(request, PlayRequest) and request.climbs:
            pacman = replace(pacman, settings=preset(app.ladder.first_unbeaten(app.preferences.name, pacman.start)))
            request = replace(request, setup=pacman)
        if not isinstance(request, InspectRequest):
            if pacman and pacman.settings.learned and not (pacman.settings.model or find_network(pacman.start)):
                if not self._screens:
                    self._begin(PlayRequest(replace(pacman, settings=preset())))  # a screen to go back to
                self._push(TrainingScreen(app, pacman))
                return
            if request.branch is None:
                self._start_afresh(request)
        has_parent = bool(self._screens)
        if pacman and isinstance(request, PlayRequest):
            self._push(PlayScreen(app, pacman, request, has_parent=has_parent))
        else:
            self._push(InspectorScreen(app, request, has_parent=has_parent))

    def _start_afresh(self, request: WatchRequest | PlayRequest) -> None:
        """Closes the screens. A duel in progress stays, paused, while the user watches."""
        app, is_watched = self.app, isinstance(request, WatchRequest)
        depths = (n for n, one in enumerate(self._screens, 1) if isinstance(one, PlayScreen) and one.is_in_progress)
        self._drop_to(max(depths, default=0) if is_watched else 0)
        if (pacman := request.setup.pacman) and not (isinstance(request, PlayRequest) and request.day):
            app.pacman = pacman
            app.watched, app.rival = (pacman.settings, app.rival) if is_watched else (app.watched, pacman.settings)

    def _push(self, screen: Screen) -> None:
        if self._screens:
            self.screen.pause()
        if len(self._screens) == _DEEPEST:
            self._screens.pop(1).close()
        self._screens.append(screen)

    def _push_list(self, screen: Screen) -> None:
        """One list replaces another, so that going back leads to the game."""
        while isinstance(self.screen, ReplaysScreen | ScoresScreen | ModelScoresScreen):
            self._drop_to(len(self._screens) - 1)
        self._push(screen)

    def _drop_to(self, depth: int) -> None:
        while len(self._screens) > depth:
            self._screens.pop().close()

    def _update_message(self) -> None:
        """A message gives way early to the next one, once there has been time to read it."""
        now, waiting = self.gui.now, self.app.messages
        due = min(self._message_until, self._message_from + _MESSAGE_SECONDS / 2) if waiting else self._message_until
        if now >= due or not self.message:
            self.message = waiting.pop(0) if waiting else ""
            self._message_from, self._message_until = now, now + _MESSAGE_SECONDS
        if self.message:
            self.gui.again(max(0.05, min(_MESSAGE_SECONDS / 2, self._message_until - now)))

    def _dismiss_message(self) -> None:
        self.message = ""

    def _draw_message(self, area: FRect) -> None:
        """Takes a strip off the top of the screen, so that a message covers nothing."""
        gui = self.gui
        lines = gui.canvas.wrap(self.message, area.w - 72, theme.BODY - 1)
        strip = cut(area, "top", 18 * min(len(lines), _MESSAGE_LINES) + 10 + theme.GAP)
        strip = FRect(strip.left + theme.GAP, strip.top + theme.GAP, strip.w - 2 * theme.GAP, strip.h - theme.GAP)
        gui.canvas.fill(strip, theme.RAISED, 8, theme.MUTED)
        gui.paragraph(self.message, FRect(strip.left + 12, strip.top + 5, area.w - 72, strip.h - 9), theme.TEXT, 13)
        close = FRect(strip.right - 32, strip.top + 2, 28, 24)
        if gui.button(close, tip="Dismiss this message", symbol="cross", flat=True):
            gui.defer(self._dismiss_message)
