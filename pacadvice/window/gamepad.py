"""Gamepads, which may come and go at any time. Their buttons and left sticks become key events."""

from collections.abc import Callable, Iterator

import pygame
from pygame._sdl2 import controller

_BUTTONS = {
    pygame.CONTROLLER_BUTTON_DPAD_UP: "up",
    pygame.CONTROLLER_BUTTON_DPAD_DOWN: "down",
    pygame.CONTROLLER_BUTTON_DPAD_LEFT: "left",
    pygame.CONTROLLER_BUTTON_DPAD_RIGHT: "right",
    pygame.CONTROLLER_BUTTON_A: "A",
    pygame.CONTROLLER_BUTTON_B: "B",
    pygame.CONTROLLER_BUTTON_X: "X",
    pygame.CONTROLLER_BUTTON_Y: "Y",
    pygame.CONTROLLER_BUTTON_LEFTSHOULDER: "LB",
    pygame.CONTROLLER_BUTTON_RIGHTSHOULDER: "RB",
    pygame.CONTROLLER_BUTTON_START: "Start",
    pygame.CONTROLLER_BUTTON_BACK: "Select",
}
_STICK = pygame.CONTROLLER_AXIS_LEFTX, pygame.CONTROLLER_AXIS_LEFTY
_DIRECTIONS = {"left": (-1, 0), "right": (1, 0), "up": (0, -1), "down": (0, 1)}
_FULL_TILT = 32_768
_LEAST_TILT = 0.5
_KEEPING = 0.15  # added to the direction that is held, so that a stick near a border does not flutter
_RAW_EVENTS = [
    pygame.JOYAXISMOTION,
    pygame.JOYBALLMOTION,
    pygame.JOYHATMOTION,
    pygame.JOYBUTTONDOWN,
    pygame.JOYBUTTONUP,
]
_CONNECTED = "The gamepad is ready. Select goes to Play or Puzzles, A confirms, B goes back and Start pauses."


class Gamepads:
    """The gamepads that are plugged in, and the direction in which each one's stick is held."""

    def __init__(self, on_message: Callable[[str], None]) -> None:
        controller.init()
        self._on_message = on_message
        self._open: dict[int, controller.Controller] = {}
        self._sticks: dict[int, str] = {}

    def close(self) -> None:
        self._open.clear()
        controller.quit()
        pygame.joystick.quit()

    def translate(self, event: pygame.Event) -> Iterator[pygame.Event]:
        """Any event that is not a gamepad's is passed on. A stick's tremor gives none, so it costs no frame."""
        match event.type:
            case pygame.CONTROLLERDEVICEADDED:
                self._plug_in(event.device_index)
                yield event
            case pygame.CONTROLLERDEVICEREMOVED if self._open.pop(event.instance_id, None):
                self._sticks.pop(event.instance_id, None)
                yield event
            case pygame.CONTROLLERBUTTONDOWN | pygame.CONTROLLERBUTTONUP if event.button in _BUTTONS:
                yield _key_event(_BUTTONS[event.button], is_down=event.type == pygame.CONTROLLERBUTTONDOWN)
            case pygame.CONTROLLERAXISMOTION:
                if event.instance_id in self._open:
                    yield from self._follow_stick(event.instance_id)
            case kind if kind not in _RAW_EVENTS:
                yield event

    def _plug_in(self, index: int) -> None:
        try:
            pad = controller.Controller(index)
            self._open[pad.as_joystick().get_instance_id()] = pad
            self._on_message(_CONNECTED)
        except pygame.error as error:
            self._on_message(f"The gamepad cannot be used: {error}.")

    def _follow_stick(self, identity: int) -> Iterator[pygame.Event]:
        tilt = pygame.Vector2([self._open[identity].get_axis(axis) / _FULL_TILT for axis in _STICK])
        held = self._sticks.get(identity, "")
        towards = {name: tilt.dot(way) + _KEEPING * (name == held) for name, way in _DIRECTIONS.items()}
        now = max(towards, key=towards.__getitem__) if max(towards.values()) >= _LEAST_TILT else ""
        if now != held:
            self._sticks[identity] = now
            yield from (_key_event(name, is_down=name == now) for name in (held, now) if name)


def _key_event(button: str, *, is_down: bool) -> pygame.Event:
    return pygame.Event(pygame.KEYDOWN if is_down else pygame.KEYUP, key=0, mod=0, pad=button)
