"""A few short tunes, synthesised when first played. Without an audio device there is silence."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np
import pygame

SoundName = Literal["pill", "capsule", "ghost", "win", "loss"]

_RATE = 22_050
_TUNES: dict[SoundName, tuple[float, list[int]]] = {  # seconds a note, and semitones from A4
    "pill": (0.04, [10, 17]),
    "capsule": (0.05, [-9, -2, 3, -5, 2, 7, -2, 5, 10]),
    "ghost": (0.035, [0, 4, 7, 12, 16, 19, 24]),
    "win": (0.1, [3, 7, 10, 15, 10, 15, 19]),
    "loss": (0.12, [2, -1, -4, -7, -13]),
}


def _samples(name: SoundName) -> bytes:
    seconds, notes = _TUNES[name]
    time = np.arange(int(seconds * _RATE)) / _RATE
    envelope = np.minimum(1, time / 0.004) * (1 - time / seconds) ** 1.5
    phases = [2 * np.pi * 440 * 2 ** (note / 12) * time for note in notes]
    wave = np.concatenate([envelope * (np.sin(phase) + np.sin(3 * phase) / 5) for phase in phases])
    return (wave * 6000).astype(np.int16).tobytes()


@contextmanager
def _without_stderr() -> Iterator[None]:
    """ALSA prints a screenful on standard error when it finds no device."""
    usual, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    try:
        yield
    finally:
        os.dup2(usual, 2)
        os.close(usual)
        os.close(nowhere)


class Sounds:
    """Plays the tunes, and opens the audio device when the first is wanted."""

    def __init__(self) -> None:
        self._available: bool | None = None
        self._made: dict[SoundName, pygame.mixer.Sound] = {}

    def play(self, name: SoundName) -> None:
        if self._available is None:
            try:
                with _without_stderr():
                    pygame.mixer.init(_RATE, -16, 1, 512, allowedchanges=0)
                self._available = True
            except (pygame.error, NotImplementedError, OSError):
                self._available = False
        if self._available:
            if name not in self._made:
                self._made[name] = pygame.mixer.Sound(buffer=_samples(name))
            self._made[name].play()
