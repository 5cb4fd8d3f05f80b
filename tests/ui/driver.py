"""A user of the real window: events go through SDL's queue, and thinking through the real worker processes."""

import os
import time
from contextlib import contextmanager
from unittest import mock

import pygame

from pacadvice.agents.settings import preset
from pacadvice.game.layout import load_layout
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.board.geometry import Board
from pacadvice.ui.window.display import open_display
from pacadvice.ui.window.kit.canvas import Canvas

PATIENCE = int(os.environ.get("TEST_PATIENCE", "180"))
ARROWS = {"N": "up", "S": "down", "E": "right", "W": "left"}


def setup(maze="small", agent="both", seed=0, ghosts="random", **changes):
    layout = load_layout(maze)
    return Setup(layout.name, layout.position(ghosts), preset(agent).changed(**changes), seed)


class User:
    def __init__(self, display):
        self.display = display
        self.shell = display.shell
        self.texts = []  # what the last frame wrote, and where
        self.board = None

    @property
    def screen(self):
        return self.shell.screen

    @property
    def study(self):
        return self.screen.study

    def frames(self, count=1, elapsed=1 / 60):
        for _ in range(count):
            earlier, self.texts = self.texts, []
            assert self.display.frame(elapsed)
            self.texts = self.texts if self.sees("Replays") else earlier  # only the board was drawn again

    def until(self, condition, elapsed=0.05):
        """The limit is there to end a hang; it measures nothing."""
        deadline = time.monotonic() + PATIENCE
        self.frames(1, elapsed)
        while not condition():
            assert time.monotonic() < deadline, f"still waiting; on screen: {[t for t, _ in self.texts]}"
            time.sleep(0.003)
            self.frames(1, elapsed)

    def sees(self, words):
        return any(words in text for text, _ in self.texts)

    def row_of(self, first):
        """What is written on the line that has this text."""
        height = next(y for text, (_, y) in self.texts if text == first)
        return [text for text, (_, y) in self.texts if y == height]

    def waits_for(self, words):
        self.until(lambda: self.sees(words))

    def post(self, kind, **fields):
        pygame.event.post(pygame.Event(kind, fields))

    def press(self, *names):
        for name in names:
            code, typed = (ord(name.lower()), name) if len(name) == 1 else (pygame.key.key_code(name), "")
            self.post(pygame.KEYDOWN, key=code, unicode=typed, mod=0)
            if typed:
                self.post(pygame.TEXTINPUT, text=typed)
            self.post(pygame.KEYUP, key=code, mod=0)
            self.frames(2, 0)

    def point(self, at):
        self.post(pygame.MOUSEMOTION, pos=tuple(at), rel=(0, 0), buttons=(0, 0, 0))
        self.frames(2, 0)

    def drag(self, *points):
        self.post(pygame.MOUSEBUTTONDOWN, pos=tuple(points[0]), button=1)
        self.frames(1, 0)
        for at in points[1:]:
            self.point(at)
        self.post(pygame.MOUSEBUTTONUP, pos=tuple(points[-1]), button=1)
        self.frames(2, 0)

    def click(self, target):
        """A point, or the last thing drawn with these words."""
        self.drag([at for text, at in self.texts if target in text][-1] if isinstance(target, str) else target)

    def wheel(self, notches):
        self.post(pygame.MOUSEWHEEL, x=0, y=notches)
        self.frames(2, 0)

    def drop(self, path):
        self.post(pygame.DROPFILE, file=str(path))
        self.frames(3, 0)


@contextmanager
def window(first):
    write, placed = Canvas.text, Board.placed
    with open_display(first, must_be_visible=False) as display:
        user = User(display)

        def noted(canvas, text, at, *args, **options):
            user.texts.append((text, at))
            return write(canvas, text, at, *args, **options)

        def fitted(maze, size, room, focus):
            board = placed(maze, size, room, focus)
            user.board = board if room.w > 100 else user.board  # not the small map
            return board

        with mock.patch.object(Canvas, "text", noted), mock.patch.object(Board, "placed", fitted):
            user.frames(1, 0)
            yield user
