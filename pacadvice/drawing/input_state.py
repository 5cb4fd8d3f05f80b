"""The mouse, the keyboard and the gamepad, as one frame sees them."""

import string
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import pygame
from pygame import Vector2

# What each place types on a US keyboard, without Shift and with it. It stands in where the layout's own is no use.
_US = {pygame.KSCAN_A + index: letter + letter for index, letter in enumerate(string.ascii_lowercase)}
_US |= {pygame.KSCAN_1 + index: digit + digit for index, digit in enumerate("1234567890")}
_US |= {
    pygame.KSCAN_MINUS: "-_",
    pygame.KSCAN_EQUALS: "=+",
    pygame.KSCAN_LEFTBRACKET: "[{",
    pygame.KSCAN_RIGHTBRACKET: "]}",
    pygame.KSCAN_COMMA: ",<",
    pygame.KSCAN_PERIOD: ".>",
    pygame.KSCAN_SLASH: "/?",
}
# SDL gives no sign for Shift without text input. These are the ones that we use, on most keyboards and on a few.
_SHIFTED = {",": "<", ".": ">", "/": "?", "=": "+", "<": ">"}
_SHIFTED_AT = {
    (pygame.KSCAN_MINUS, "ß"): "?",
    (pygame.KSCAN_MINUS, "'"): "?",
    (pygame.KSCAN_MINUS, "+"): "?",
    (pygame.KSCAN_M, ","): "?",
    (pygame.KSCAN_COMMA, ";"): ".",
}
_IN_USE = string.ascii_lowercase + ",.<>[]-_+=?"


class KeyPress(NamedTuple):
    """A key press as its key code, its scan code and the character that it types on any keyboard layout."""

    code: int  # the key's symbol
    place: int  # its scan code
    typed: str  # in Latin letters, lower case
    pad: str = ""  # a gamepad's button, in place of all three

    @classmethod
    def of(cls, event: pygame.Event) -> "KeyPress":
        place, shift = getattr(event, "scancode", 0), bool(event.mod & pygame.KMOD_SHIFT)
        symbol = chr(event.key) if 0 < event.key <= 0xFFFF else ""
        typed = symbol or getattr(event, "unicode", "")
        if shift and not (typed.isascii() and typed.isalpha()):
            typed = _SHIFTED_AT.get((place, symbol)) or _SHIFTED.get(symbol, "")
        if place in _US and not (len(typed) == 1 and typed in _IN_USE):
            typed = _US[place][shift]
        return cls(event.key, place, typed, getattr(event, "pad", ""))


_DISCRETE = (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP)


def _is_shortcut(modifiers: int) -> bool:
    """Ctrl with Alt is AltGr, with which some keyboards type brackets."""
    return bool(modifiers & (pygame.KMOD_CTRL | pygame.KMOD_GUI)) and not modifiers & pygame.KMOD_ALT


def _same_key(one: KeyPress, other: KeyPress) -> bool:
    """Compares scan codes, as the keyboard layout may change while a key is down."""
    return one.place == other.place if one.place else (one.code, one.pad) == (other.code, other.pad)


class InputState:
    """The input of one frame. That has at most one key or click, so two never act on the same stale picture."""

    def __init__(self) -> None:
        self.mouse = Vector2(-1, -1)
        self.held: list[KeyPress] = []  # in the order they went down
        self.button_down = False
        self.waiting: deque[pygame.Event] = deque()
        self._reset()

    def _reset(self) -> None:
        self.key: KeyPress | None = None
        self.repeated = False
        self.click = 0  # the button that went down
        self.wheel = 0.0
        self.lost_focus = False
        self.events: list[pygame.Event] = []

    def begin_frame(self, events: Iterable[pygame.Event]) -> None:
        self._reset()
        self.waiting.extend(events)
        while self.waiting:
            event = self.waiting.popleft()
            self.events.append(event)
            self._note(event)
            if event.type in _DISCRETE and getattr(event, "button", 1) <= pygame.BUTTON_RIGHT:
                break

    def _note(self, event: pygame.Event) -> None:
        if event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
            self.mouse = Vector2(event.pos)
        match event.type:
            case pygame.KEYDOWN if not _is_shortcut(event.mod):
                self.key = press = KeyPress.of(event)
                self.repeated = any(_same_key(press, held) for held in self.held)
                if not self.repeated:
                    self.held.append(press)
            case pygame.KEYUP:
                self.held = [held for held in self.held if not _same_key(KeyPress.of(event), held)]
            case pygame.MOUSEBUTTONDOWN:
                self.click = event.button
                self.button_down |= event.button == pygame.BUTTON_LEFT
            case pygame.MOUSEBUTTONUP if event.button == pygame.BUTTON_LEFT:
                self.button_down = False
            case pygame.MOUSEWHEEL:
                self.wheel += event.y
            case pygame.WINDOWLEAVE if not self.button_down:
                self.mouse = Vector2(-1, -1)
            case pygame.WINDOWFOCUSLOST | pygame.CONTROLLERDEVICEREMOVED:
                self.lost_focus, self.held, self.button_down = True, [], False
