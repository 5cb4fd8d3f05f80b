"""The real window, and its event loop."""

import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pygame

from pacadvice.files.errors import InputError, telling_notices
from pacadvice.files.writing import data_folder
from pacadvice.records.replay import Replay
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.board import sprites
from pacadvice.ui.window.desk import Desk, Inspect, Play, Watch
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.canvas import Canvas
from pacadvice.ui.window.reports import report
from pacadvice.ui.window.shell import Shell
from pacadvice.ui.window.thinker import ProcessThinker

_INVISIBLE = ("dummy", "offscreen", "evdev")
_FRAME_RATE = 60
_LONGEST_FRAME = 0.1  # after a stall the game goes on from where it was
_SAVE_SECONDS = 2.0
_RELAPSE_SECONDS = 2.0
_DECORATIONS = 16, 96  # room for the window's frame and a task bar


class NoDisplayError(RuntimeError):
    pass


class Display:
    def __init__(self, window: pygame.Window, shell: Shell) -> None:
        self.window = window
        self.shell = shell
        self._typing = False
        self._save_due = 0.0
        self._recovered_at = -math.inf

    def guarded_frame(self, elapsed: float) -> bool:
        """After an error the games are saved and the window starts afresh, unless it has only just done so."""
        try:
            return self.frame(elapsed)
        except Exception as error:
            saved = "Any game in progress is saved among the replays." if self.shell.salvage() else ""
            message = f"Something went wrong. {saved} {report(error)}"
            if time.monotonic() < self._recovered_at + _RELAPSE_SECONDS:
                raise InputError(message) from error
            print(f"pacadvice: {message}", file=sys.stderr)
            self._recovered_at = time.monotonic()
            self.shell.start_afresh(message)
            return True

    def frame(self, elapsed: float) -> bool:
        """False once the user has closed the window."""
        events = pygame.event.get()
        if any(event.type in (pygame.QUIT, pygame.WINDOWCLOSE) for event in events):
            return False
        surface = self.window.get_surface()
        density = surface.width / self.window.size[0]
        # Where a window manager ignores the minimum size, everything shrinks instead.
        shrink = min(1.0, *(have / need for have, need in zip(self.window.size, theme.MINIMUM_SIZE, strict=True)))
        for event in events:
            if hasattr(event, "pos"):
                event.pos = event.pos[0] / shrink, event.pos[1] / shrink
        self.shell.frame(Canvas(surface, max(0.3, density * shrink)), events, min(elapsed, _LONGEST_FRAME))
        self.window.flip()
        self._follow_typing(self.shell.gui.typing, shrink)
        self.shell.desk.preferences.size = self.window.size
        if self.shell.gui.now >= self._save_due:
            self._save_due = self.shell.gui.now + _SAVE_SECONDS
            self.shell.desk.save_preferences()
        return True

    def _follow_typing(self, field: pygame.FRect | None, shrink: float) -> None:
        if field and not self._typing:
            pygame.key.set_text_input_rect([round(length * shrink) for length in field])
            pygame.key.start_text_input()
        elif self._typing and not field:
            pygame.key.stop_text_input()
        self._typing = bool(field)


@contextmanager
def open_display(first: Watch | Play | Inspect, *, must_be_visible: bool = True) -> Iterator[Display]:
    os.environ.setdefault("SDL_WINDOWS_DPI_SCALING", "1")
    with ExitStack() as cleanup:
        cleanup.callback(pygame.mixer.quit)
        cleanup.callback(pygame.display.quit)
        _start_video(must_be_visible)
        desk = Desk(data_folder(), ProcessThinker(), ProcessThinker())
        for step in (desk.thinker.close, desk.background.close, desk.save_preferences):
            cleanup.callback(step)
        cleanup.enter_context(telling_notices(desk.messages.append))
        window = _make_window(desk.preferences.size)
        pygame.key.stop_text_input()  # or an input method would swallow the letter keys
        cleanup.callback(window.destroy)
        shell = Shell(desk, first)
        cleanup.callback(shell.close)
        yield Display(window, shell)


def run(setup: Setup, what: str | Replay) -> None:
    """`what` is "watch", "play" or a replay."""
    first = Inspect(setup, what) if isinstance(what, Replay) else Play(setup) if what == "play" else Watch(setup)
    with open_display(first) as display:
        clock = pygame.Clock()
        while display.guarded_frame(clock.tick(_FRAME_RATE) / 1000):
            pass


def _start_video(must_be_visible: bool) -> None:
    try:
        pygame.display.init()
    except pygame.error as error:
        raise NoDisplayError(str(error)) from error
    driver = pygame.display.get_driver()
    if must_be_visible and driver in _INVISIBLE:
        raise NoDisplayError(f"SDL has only its {driver} driver")
    pygame.key.set_repeat(350, 45)


def _make_window(wanted: tuple[int, int]) -> pygame.Window:
    screen = pygame.display.get_desktop_sizes()[0]
    room = [have - taken for have, taken in zip(screen, _DECORATIONS, strict=True)]
    least = [min(pair) for pair in zip(theme.MINIMUM_SIZE, room, strict=True)]
    size = [max(low, min(want, high)) for low, want, high in zip(least, wanted, room, strict=True)]
    window = pygame.Window("pacadvice", size, resizable=True, allow_high_dpi=True)
    window.minimum_size = least[0], least[1]
    window.set_icon(sprites.pacman(64, "E", 38))
    return window
