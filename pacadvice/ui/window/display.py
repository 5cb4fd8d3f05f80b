"""The real window, and its event loop."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pygame

from pacadvice.files.writing import data_folder
from pacadvice.records.replay import Replay
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.board import sprites
from pacadvice.ui.window.desk import Desk, Inspect, Play, Watch
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.canvas import Canvas
from pacadvice.ui.window.shell import Shell
from pacadvice.ui.window.thinker import ProcessThinker

_INVISIBLE = ("dummy", "offscreen", "evdev")
_FRAME_RATE = 60
_LONGEST_FRAME = 0.1  # after a stall the game goes on from where it was
_SAVE_SECONDS = 2.0
_DECORATIONS = 16, 96  # room for the window's frame and a task bar


class NoDisplayError(RuntimeError):
    pass


class Display:
    def __init__(self, window: pygame.Window, shell: Shell) -> None:
        self.window = window
        self.shell = shell
        self._save_due = 0.0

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
        self.shell.desk.preferences.size = self.window.size
        if self.shell.gui.now >= self._save_due:
            self._save_due = self.shell.gui.now + _SAVE_SECONDS
            self.shell.desk.save_preferences()
        return True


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
        window = _make_window(desk.preferences.size)
        cleanup.callback(window.destroy)
        shell = Shell(desk, first)
        cleanup.callback(shell.close)
        yield Display(window, shell)


def run(setup: Setup, what: str | Replay) -> None:
    """`what` is "watch", "play" or a replay."""
    first = Inspect(setup, what) if isinstance(what, Replay) else Play(setup) if what == "play" else Watch(setup)
    with open_display(first) as display:
        clock = pygame.Clock()
        while display.frame(clock.tick(_FRAME_RATE) / 1000):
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
