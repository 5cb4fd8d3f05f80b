"""Compiles all the kernels with a report of progress, or runs a short job without waiting for that."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple, TypeVar

from pacadvice.agents.agent import warm_up
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.learning.evaluation import NetworkEvaluator
from pacadvice.agents.learning.inputs import build_network
from pacadvice.agents.settings import Settings, inspectable_settings, preset
from pacadvice.files.writing import write_atomically
from pacadvice.game.layout import load_layout
from pacadvice.native import cache
from pacadvice.native.jit import TooSlowError, uncompiled

T = TypeVar("T")

# Roughly how long each main kernel takes to compile, in the order of `compile_all`.
_COMPILE_SECONDS = {
    "_find_tours": 1.0,
    "safe_moves": 2.5,
    "roll_out": 6.0,
    "terminal_reward": 0.3,
    "risk": 3.0,
    "look_ahead": 4.0,
}

# Commands on one cache run uncompiled for this long in all, which is about what compiling takes. Then one compiles.
_UNCOMPILED_SECONDS = 15.0
_TIME_FILE = "uncompiled-seconds.txt"
_SECONDS_PER_ITERATION = 0.015  # uncompiled, with 100 rollouts of 10 steps
_SECONDS_PER_SAMPLE = 0.0006
_DEEPEST_UNCOMPILED_SHIELD = 4


class CompileProgress(NamedTuple):
    """How far the first compilation has come."""

    share: float  # of the work that is done
    step: int
    steps: int = len(_COMPILE_SECONDS)

    def __str__(self) -> str:
        return f"Compiling the search, on the first start only: part {self.step} of {self.steps}"


@contextmanager
def reporting_compilation(on_progress: Callable[[CompileProgress], None]) -> Iterator[None]:
    """Calls `on_progress` whenever one of the main kernels starts to compile."""

    def on_miss(kernel: str) -> None:
        if kernel in _COMPILE_SECONDS:
            before = list(_COMPILE_SECONDS).index(kernel)
            seconds = list(_COMPILE_SECONDS.values())
            on_progress(CompileProgress(sum(seconds[:before]) / sum(seconds), before + 1))

    cache.on_miss.append(on_miss)
    try:
        yield
    finally:
        cache.on_miss.remove(on_miss)


def looks_cold() -> bool:
    """A guess that the search has yet to be compiled."""
    return not cache.has_kernel("roll_out")


def compile_all() -> None:
    """Compiles every kernel that a decision needs, or loads it from the cache."""
    start = load_layout("pincer").position()
    for agent in ("both", "expert"):
        warm_up(start, preset(agent))
    numbers = numbering(start.rules)
    untrained = build_network(numbers, start)
    NetworkEvaluator(numbers, untrained).estimate(start.state, 1)


def uncompiled_seconds(settings: Settings, *, decisions: int = 0, samples: int = 0) -> float | None:
    """Estimates the time of a job without the compiler. None if it could give other results, or take any time."""
    settings = inspectable_settings(settings)
    if settings.kind != "paper" or settings.model or settings.time_limit or settings.depth > _DEEPEST_UNCOMPILED_SHIELD:
        return None
    iterations = decisions * settings.iterations * max(1, settings.rollouts / 100)
    return (iterations * _SECONDS_PER_ITERATION + samples * _SECONDS_PER_SAMPLE) * settings.horizon / 10


def run_without_waiting(job: Callable[[], T], estimate: float | None, compile_first: Callable[[], None]) -> T:
    """On a cold cache, runs a short job uncompiled. If it proves long, it is begun again after `compile_first`.

    The time is added up in the cache's folder, so a user who keeps running short jobs gets compiled kernels too.
    """
    if estimate is not None and looks_cold() and estimate < (left := _UNCOMPILED_SECONDS - _uncompiled_time_used()):
        began = time.monotonic()
        try:
            with suppress(TooSlowError), uncompiled(seconds=left, all_kernels=True):
                return job()
        finally:
            _add_uncompiled_time(time.monotonic() - began)
    compile_first()
    return job()


def _uncompiled_time_used() -> float:
    with suppress(OSError, ValueError):
        if folder := cache.cache_folder():
            return max(0.0, float((folder / _TIME_FILE).read_bytes()))
    return 0.0


def _add_uncompiled_time(seconds: float) -> None:
    with suppress(OSError):
        if folder := cache.cache_folder():
            write_atomically(folder / _TIME_FILE, f"{_uncompiled_time_used() + seconds:.3f}")
