"""A gamepad that SDL itself simulates, so that its events come the way that a real one's do."""

import ctypes
import sys

import pygame
import pytest

from pacadvice.window.app.context import PlayRequest, WatchRequest
from tests.mazes import stumbled
from tests.window.driver import setup, window
from tests.window.test_playing import alone, moves_made

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere SDL is not found through pygame's module")

BUTTONS = {"A": 0, "B": 1, "X": 2, "Y": 3, "Select": 4, "Start": 6, "N": 11, "S": 12, "W": 13, "E": 14}


class Pad:
    def __init__(self, user):
        self.user, self.sdl = user, ctypes.CDLL(pygame.base.__file__)
        self.sdl.SDL_SetHint(b"SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS", b"1")
        self.index = self.sdl.SDL_JoystickAttachVirtual(1, 6, 15, 0)
        self.sdl.SDL_JoystickOpen.restype = ctypes.c_void_p
        self.joystick = ctypes.c_void_p(self.sdl.SDL_JoystickOpen(self.index))
        user.frames(3, 0)

    def press(self, *names):
        for name in names:
            for state in (1, 0):
                self.sdl.SDL_JoystickSetVirtualButton(self.joystick, BUTTONS[name], state)
                self.user.frames(2, 0)

    def tilt(self, x, y):
        for axis, share in enumerate((x, y)):
            self.sdl.SDL_JoystickSetVirtualAxis(self.joystick, axis, round(32_767 * share))
        self.user.frames(3, 0)

    def unplug(self):
        self.sdl.SDL_JoystickDetachVirtual(self.index)
        self.user.frames(2, 0)


def test_the_stick_steers_and_its_tremor_does_not_and_unplugging_pauses():
    with window(alone()) as user:
        pad = Pad(user)
        assert user.sees("The gamepad is ready")
        pad.tilt(0.3, -0.2)
        assert moves_made(user) == ""
        pad.tilt(0.9, -0.2)
        pad.tilt(0.1, -0.9)  # held until the side street
        user.until(lambda: user.screen.human.game.steps == 6)
        assert moves_made(user) == "EEEEEN"
        pad.unplug()
        assert user.sees("Paused") and not user.shell.gui.controls.held
        Pad(user).press("Start")
        assert not user.sees("Paused")


def test_a_duel_and_its_card_need_no_keyboard():
    own = stumbled(setup("pincer").start, 2)
    with window(PlayRequest(setup("pincer", seed=2))) as user:
        pad, user.shell.app.preferences.pace = Pad(user), "step by step"
        for position in own.positions[1:]:
            pad.press(position.last_move)
            user.until(lambda: not user.screen.human.glide)
        user.waits_for("You against")
        pad.press("A")
        assert user.screen.duel.own.game == own
        pad.press("B", "E", "A")
        assert user.screen.human.game.steps == 0 and user.screen.setup.seed != 2


def test_the_puzzles_need_no_keyboard():
    with window(WatchRequest(setup("pincer"))) as user:
        pad = Pad(user)
        pad.press("Select", "Select")
        user.waits_for("Step 1 of")
        turn = user.screen.attempt.turn
        pad.press(next(move for move in turn.choices if move not in turn.winning))
        user.waits_for("After that move")
        pad.press("X")
        user.waits_for("Step 1 of")
        while not user.sees("Solved"):
            pad.press("Y")
            pad.press(user.screen.attempt.hint)
            user.until(lambda: user.screen.attempt.resting_turn)
        assert user.sees("is the only first move") and user.sees("1 of 60 solved")
        pad.press("A")
        assert user.screen.index == 1
