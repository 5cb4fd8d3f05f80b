"""A benchmark of a frame's work while the agent thinks: all layers, 1280x800, the large maze."""

import importlib.util
import statistics
import tempfile
import time
from pathlib import Path

import pygame

from pacadvice.agents.settings import preset
from pacadvice.game.layout import load_layout
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.desk import Desk, Watch
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.canvas import Canvas
from pacadvice.ui.window.preferences import SPEEDS
from pacadvice.ui.window.shell import Shell
from pacadvice.ui.window.thinker import ProcessThinker, Thinker

_TIMED_SPEED = 8


def measure(games: int) -> dict[str, float]:
    """The first game is timed, at 60 frames a second. The others run at top speed, to show the memory."""
    canvas, clock = Canvas.sheet((0, 0, *theme.START_SIZE), 1.0, theme.GROUND), pygame.Clock()
    start, times, megabytes = load_layout("large").position(), [], []
    with tempfile.TemporaryDirectory() as folder:
        desk = Desk(Path(folder), ProcessThinker(), Thinker(), remember=False)
        shell = Shell(desk, Watch(Setup("large", start, preset(), 0)))
        try:
            for seed in range(games):
                desk.preferences.watch_speed = SPEEDS[-1] if seed else _TIMED_SPEED
                desk.request = Watch(Setup("large", start, preset(), seed))
                shell.frame(canvas, [], 0.0)
                while (showing := shell.screen.showing) and not showing[1].over:
                    elapsed, began = clock.tick(60) / 1000, time.perf_counter()
                    shell.frame(canvas, [], elapsed)
                    if seed == 0 and showing[1].step:
                        times.append(1000 * (time.perf_counter() - began))
                megabytes += _megabytes()
        finally:
            desk.thinker.close()
    figures = {
        "frames": len(times),
        "median ms": statistics.median(times),
        "99th percentile ms": statistics.quantiles(times, n=100)[-1],
    }
    return figures | {f"MB after game {number}, with the thinker": size for number, size in enumerate(megabytes, 1)}


def _megabytes() -> list[float]:
    """Nothing without psutil."""
    if not importlib.util.find_spec("psutil"):
        return []
    import psutil

    window = psutil.Process()
    return [sum(process.memory_info().rss for process in [window, *window.children()]) / 1e6]
