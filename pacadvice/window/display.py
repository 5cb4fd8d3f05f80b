"""The real window: its size on any screen, and its event loop. Sizes are in points unless they say otherwise."""

import gc
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import pygame

from pacadvice.drawing import theme
from pacadvice.drawing.board import sprites
from pacadvice.drawing.pixel_canvas import PixelCanvas, sprite_image
from pacadvice.files.errors import InputError, redirect_notices
from pacadvice.files.writing import data_folder
from pacadvice.window.app.context import AppContext, GameRequest, Request
from pacadvice.window.app.error_report import report
from pacadvice.window.app.worker_pool import BackgroundWorkerPool
from pacadvice.window.gamepad import Gamepads
from pacadvice.window.shell import Shell

_INVISIBLE = ("dummy", "offscreen", "evdev")
_FRAME_SECONDS = 1 / 60
_LISTEN_SECONDS = {False: 0.012, True: 0.2}  # between looks for input: on the screen, and minimised
_SAVE_SECONDS = 2.0
_LEAST_ZOOM = 0.3
_PROBE_SIZE = 400, 300  # a whole number of pixels at every usual scaling
_REPEAT_SECONDS = 2.0  # a second error within this time is taken for the same one
_MINIMISED = {
    **dict.fromkeys([pygame.WINDOWMINIMIZED, pygame.WINDOWHIDDEN], True),
    **dict.fromkeys([pygame.WINDOWRESTORED, pygame.WINDOWSHOWN, pygame.WINDOWMAXIMIZED], False),
}


Size = tuple[int, int]

# The window opens centred, so half of this is left on each side: enough for a title bar above and a task bar below.
_DECORATIONS = 16, 100


class WindowSize(NamedTuple):
    """The size at which the window opens, and the least to which it can be resized."""

    size: Size
    minimum: Size


def screen_points(reported: Size, pixels_per_point: float, platform: str) -> Size:
    """SDL reports a screen in pixels on Windows and in points elsewhere, though it sizes windows in points."""
    scale = pixels_per_point if platform == "win32" else 1.0
    return int(reported[0] / scale), int(reported[1] / scale)


def fit_window(wanted: Size, screen: Size) -> WindowSize:
    """Returns the wanted size, or the nearest that fits the screen. On a small screen the minimum shrinks too."""
    room = max(1, screen[0] - _DECORATIONS[0]), max(1, screen[1] - _DECORATIONS[1])
    zoom = interface_zoom(room, full_screen=False)
    minimum = round(theme.MINIMUM_SIZE[0] * zoom), round(theme.MINIMUM_SIZE[1] * zoom)
    width, height = (max(low, min(want, high)) for low, want, high in zip(minimum, wanted, room, strict=True))
    return WindowSize((width, height), minimum)


def interface_zoom(window: Size, *, full_screen: bool) -> float:
    """The interface shrinks in a window below its minimum size. On a large full screen it grows, for a lecture hall."""
    to_minimum, to_start = (min(window[0] / w, window[1] / h) for w, h in (theme.MINIMUM_SIZE, theme.START_SIZE))
    return max(min(1.0, to_minimum), to_start if full_screen else 0.0)


class NoDisplayError(RuntimeError):
    """There is no screen to open a window on."""

    pass


class Display:
    """The operating system's window. It feeds events to the Shell, and draws only when something has changed."""

    def __init__(self, window: pygame.Window, shell: Shell, gamepads: Gamepads) -> None:
        self.window = window
        self.shell = shell
        self._gamepads = gamepads
        self._events: list[pygame.Event] = []
        self._minimised = self._typing = self._full_screen = False
        self._save_due = 0.0
        self._failed_at = -math.inf

    def run(self, until: Callable[[], object] = lambda: False) -> None:
        """Draws when there is input, a change in a job, or something that moves. Otherwise it rests."""
        updated, last = self.shell.app.workers.updated, time.perf_counter()  # on Windows `monotonic` is too coarse
        while not until():
            self._collect()
            gui, since = self.shell.gui, time.perf_counter() - last
            due = gui.wake_at - gui.now - since
            if any(event.type in (pygame.QUIT, pygame.WINDOWCLOSE) for event in self._events):
                return
            if self._minimised or not (self._events or updated.is_set() or due <= 0):
                time.sleep(min(_LISTEN_SECONDS[self._minimised], math.inf if self._minimised else due))
                continue
            last += since
            moving = gui.wake_at <= gui.now
            gui.now += 0 if moving else since  # clocks go on during a rest, but what then starts to move starts afresh
            if not self.guarded_frame(since if moving else 0.0):
                return
            time.sleep(max(0.0, last + _FRAME_SECONDS - time.perf_counter()))

    def guarded_frame(self, elapsed: float) -> bool:
        """Runs a frame. After an unexpected error it writes a report, and goes back with the game intact."""
        try:
            return self.frame(elapsed)
        except Exception as error:
            repeated, self._failed_at = time.monotonic() < self._failed_at + _REPEAT_SECONDS, time.monotonic()
            if isinstance(error, InputError):  # a user's own model has failed, and the message says where
                if repeated:
                    raise
                message = str(error)
            else:
                message = f"Something went wrong, but no game is lost. {report(error)}"
            if not self.shell.recover(message, repeated=repeated):
                raise InputError(message) from error
            print(f"pacadvice: {message}", file=sys.stderr)
            return True

    def frame(self, elapsed: float) -> bool:
        """Runs a frame. Returns False once the user has closed the window."""
        self._collect()
        (events, self._events), app, gui = (self._events, []), self.shell.app, self.shell.gui
        if any(event.type in (pygame.QUIT, pygame.WINDOWCLOSE) for event in events):
            return False
        surface = self.window.get_surface()
        zoom = max(_LEAST_ZOOM, interface_zoom(self.window.size, full_screen=self._full_screen))
        for event in events:
            if hasattr(event, "pos"):
                event.pos = event.pos[0] / zoom, event.pos[1] / zoom
        self.shell.frame(PixelCanvas(surface, _pixels_per_point(self.window) * zoom), events, elapsed)
        self.window.flip()
        self._follow_typing(gui.typing, zoom)
        if app.full_screen != self._full_screen:
            self._full_screen = app.full_screen
            self.window.set_fullscreen(desktop=True) if app.full_screen else self.window.set_windowed()
            gui.again()
        elif not self._full_screen and not _fills_a_screen(self.window):
            app.preferences.size = self.window.size
        if gui.now >= self._save_due or gui.wake_at == math.inf:
            self._save_due = gui.now + _SAVE_SECONDS
            app.save_preferences()
        return True

    def _collect(self) -> None:
        for event in pygame.event.get():
            self._minimised = _MINIMISED.get(event.type, self._minimised)
            self._events.extend(self._gamepads.translate(event))

    def _follow_typing(self, field: pygame.FRect | None, zoom: float) -> None:
        if field and not self._typing:
            pygame.key.set_text_input_rect([round(length * zoom) for length in field])
            pygame.key.start_text_input()
        elif self._typing and not field:
            pygame.key.stop_text_input()
        self._typing = bool(field)


@contextmanager
def open_display(first: GameRequest, *, must_be_visible: bool = True) -> Iterator[Display]:
    os.environ.setdefault("SDL_WINDOWS_DPI_SCALING", "1")
    with ExitStack() as cleanup:
        cleanup.callback(pygame.mixer.quit)
        cleanup.callback(pygame.display.quit)
        _start_video(must_be_visible)
        app = AppContext(data_folder(), BackgroundWorkerPool())
        cleanup.callback(app.workers.close)
        cleanup.callback(app.save_preferences)
        cleanup.enter_context(redirect_notices(app.messages.append))
        window = _make_window(app.preferences.size)
        pygame.key.stop_text_input()  # or an input method would swallow the letter keys
        cleanup.callback(window.destroy)
        shell = Shell(app, first)
        cleanup.callback(shell.close)
        gamepads = Gamepads(app.messages.append)
        cleanup.callback(gamepads.close)
        yield Display(window, shell, gamepads)


def run(first: GameRequest, *, loop: bool = False, full_screen: bool = False, then: Request | None = None) -> None:
    """`then` opens a screen over the first."""
    with open_display(first) as display:
        display.shell.app.request = then
        display.shell.app.looping, display.shell.app.full_screen = loop, full_screen
        gc.freeze()  # the modules' objects would make each full collection drop a frame
        display.run()


def _start_video(must_be_visible: bool) -> None:
    try:
        pygame.display.init()
    except pygame.error as error:
        raise NoDisplayError(str(error)) from error
    driver = pygame.display.get_driver()
    if must_be_visible and driver in _INVISIBLE:
        raise NoDisplayError(f"SDL has only its {driver} driver")
    if driver in ("x11", "offscreen"):  # these take our pixels as they are; OpenGL would only cost time and memory
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
    pygame.key.set_repeat(350, 45)


def _make_window(wanted: Size) -> pygame.Window:
    """Only a window can tell how the screen is scaled, so it is made hidden and then fitted."""
    try:
        window = pygame.Window("pacadvice", _PROBE_SIZE, resizable=True, allow_high_dpi=True, hidden=True)
    except pygame.error as error:  # Windows starts its video driver even in a session without a desktop
        raise NoDisplayError(str(error)) from error
    window.size, window.minimum_size = fit_window(wanted, _screens(window)[0])
    window.position = pygame.WINDOWPOS_CENTERED
    window.set_icon(sprite_image(sprites.pacman("E", 38), 64))
    window.show()
    return window


def _pixels_per_point(window: pygame.Window) -> float:
    return window.get_surface().width / window.size[0]


def _screens(window: pygame.Window) -> list[Size]:
    scale = _pixels_per_point(window)
    return [screen_points(size, scale, sys.platform) for size in pygame.display.get_desktop_sizes()]


def _fills_a_screen(window: pygame.Window) -> bool:
    """A scaled screen's size in points is rounded."""
    return any(math.dist(window.size, screen) < 2 for screen in _screens(window))
