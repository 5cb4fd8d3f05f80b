"""Benchmarks of the real window: what a person waits for, and what it costs to watch or to rest (docs/results.md)."""

import gc
import importlib.util
import itertools
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from unittest import mock

import pygame

from pacadvice.agents.agent import play_on
from pacadvice.agents.settings import preset
from pacadvice.game.game import Game
from pacadvice.game.layout import load_layout
from pacadvice.native.cache import cache_folder
from pacadvice.records.replay import Replay
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app.context import InspectRequest, WatchRequest
from pacadvice.window.app.preferences import SPEEDS
from pacadvice.window.app.worker_pool import BackgroundWorkerPool
from pacadvice.window.display import Display, open_display
from pacadvice.window.inspector.modes.review import ReviewMode
from pacadvice.window.inspector.modes.slow_motion import SlowMotionMode
from pacadvice.window.inspector.screen import InspectorScreen
from pacadvice.worlds.pacman import PacmanWorld

_REVIEWED_MOVES = 100
_SAMPLE_SECONDS = 4
_WATCHED_SECONDS = 15
_SLOW_MOTION_SPEED = 3  # the highest at which every phase still has its panel


def _setup(maze: str, seed: int = 0) -> PacmanSetup:
    return PacmanSetup(PacmanWorld(maze, load_layout(maze).position()), preset(), seed)


@contextmanager
def _window(maze: str, *, cold: bool) -> Iterator[Display]:
    with tempfile.TemporaryDirectory() as folder:
        changes = {"PACADVICE_HOME": folder} | ({"NUMBA_CACHE_DIR": folder} if cold else {})
        try:
            with mock.patch.dict(os.environ, changes):
                cache_folder.cache_clear()
                with open_display(WatchRequest(_setup(maze)), must_be_visible=False) as display:
                    gc.freeze()
                    yield display
        finally:
            cache_folder.cache_clear()


def _screen(display: Display) -> InspectorScreen:
    assert isinstance(display.shell.screen, InspectorScreen)
    return display.shell.screen


def _is_ready(display: Display) -> bool:
    return isinstance(workers := display.shell.app.workers, BackgroundWorkerPool) and workers.ready


def _seconds(display: Display, until: Callable[[], object]) -> float:
    began = time.perf_counter()
    display.shell.gui.again()
    display.run(until)
    return time.perf_counter() - began


def _share_of_a_core(display: Display, seconds: float) -> float:
    """Returns how much of a core the window's own process uses, in per cent."""
    end, spent = time.perf_counter() + seconds, time.process_time()
    display.run(lambda: time.perf_counter() > end)
    return 100 * (time.process_time() - spent) / seconds


def _long_game(maze: str) -> Game:
    for seed in itertools.count():
        game = _setup(maze, seed).game()
        played = [move.position for move in itertools.islice(play_on(game, preset()), _REVIEWED_MOVES)]
        if len(played) == _REVIEWED_MOVES:
            break
    return Game(seed, (game.start, *played))


def waits() -> dict[str, float]:
    """Measures what a person waits for, from an empty cache."""
    reviewed = {maze: _long_game(maze) for maze in ("small", "arcade")}
    with _window("small", cold=True) as display:
        app, inspector = display.shell.app, _screen(display).inspector
        first = _seconds(display, lambda: inspector.record)
        figures = {"first start: s to the first move": first}
        figures["first start: s until all is compiled"] = first + _seconds(display, lambda: _is_ready(display))

        def graded() -> int:
            mode = _screen(display).mode
            return len(mode.review.grades) if isinstance(mode, ReviewMode) and mode.review else 0

        for maze, game in reviewed.items():
            app.request = InspectRequest(
                _setup("small").starting_from("reviewed", game.start), Replay(game, "both"), review=True
            )
            early = _seconds(display, lambda: not app.request and graded())
            figures[f"first review in {maze}: s to the first grades"] = early
            rest = _seconds(display, lambda: graded() == _REVIEWED_MOVES)
            figures[f"first review in {maze}: s for {_REVIEWED_MOVES} moves"] = early + rest
        _share_of_a_core(display, 1)
        figures["paused: % of a core"] = _share_of_a_core(display, _SAMPLE_SECONDS)
        app.request = WatchRequest(_setup("small"))
        _seconds(display, lambda: not app.request)
        pygame.event.post(pygame.Event(pygame.WINDOWMINIMIZED))
        figures["minimised during a game: % of a core"] = _share_of_a_core(display, _SAMPLE_SECONDS)
    return figures


def frames(games: int) -> dict[str, float]:
    """Times frames with all layers on the large maze, and then measures the memory after each of some games."""
    times, megabytes = [], []
    with _window("large", cold=False) as display:
        app, frame = display.shell.app, display.frame
        app.preferences.toured = True  # or the first moves would rest

        def timed(elapsed: float) -> bool:
            began = time.perf_counter()
            going = frame(elapsed)
            times.append(1000 * (time.perf_counter() - began))
            return going

        _seconds(display, lambda: _is_ready(display) and _screen(display).inspector.step > 1)
        with mock.patch.object(display, "frame", timed):
            share = _share_of_a_core(display, _WATCHED_SECONDS)
        watched = times.copy()
        times.clear()
        screen = _screen(display)
        screen.open_mode(mode := SlowMotionMode(screen.inspector))
        mode.clock.speed = _SLOW_MOTION_SPEED
        with mock.patch.object(display, "frame", timed):
            _share_of_a_core(display, _WATCHED_SECONDS)
        app.preferences.watch_speed = SPEEDS[-1]
        for seed in range(games):
            app.request = WatchRequest(_setup("large", seed))
            _seconds(display, lambda: not app.request and _screen(display).inspector.position.over)
            megabytes += _megabytes()
    figures = {
        "watching: % of a core": share,
        **_frame_times("", watched),
        **_frame_times("slow motion: ", times),
    }
    return figures | {f"MB after game {number}, with the workers": size for number, size in enumerate(megabytes, 1)}


def _frame_times(prefix: str, times: list[float]) -> dict[str, float]:
    return {
        f"{prefix}frames": len(times),
        f"{prefix}median ms": statistics.median(times),
        f"{prefix}99th percentile ms": statistics.quantiles(times, n=100)[-1],
        f"{prefix}slowest ms": max(times),
    }


def _megabytes() -> list[float]:
    """Returns the memory of the window and its workers, or nothing where psutil is missing."""
    if not importlib.util.find_spec("psutil"):
        return []
    import psutil

    window = psutil.Process()
    return [sum(process.memory_info().rss for process in [window, *window.children(recursive=True)]) / 1e6]
