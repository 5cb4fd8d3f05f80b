"""Progress on standard error: a bar in a terminal, and a line now and then in a pipe or a file."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from rich import progress
from rich.console import Console

from pacadvice.agents.compiling import (
    CompileProgress,
    compile_all,
    looks_cold,
    reporting_compilation,
    run_without_waiting,
)

T = TypeVar("T")
Status = str | Callable[[], str]

_SECONDS_BETWEEN_LINES = 10.0
_statuses: list[Status] = []  # of the nested blocks of `status_lines`, the innermost last


@contextmanager
def status_lines(status: Status) -> Iterator[None]:
    """Unless standard error is a terminal, a thread prints the status now and then, however long one step takes.

    Where blocks are nested, the innermost gives the status.
    """
    finished, began = threading.Event(), time.monotonic()

    def print_lines() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LINES):
            minutes, seconds = divmod(round(time.monotonic() - began), 60)
            latest = _statuses[-1]
            sys.stderr.write(f"pacadvice: {latest() if callable(latest) else latest}, after {minutes}:{seconds:02}\n")
            sys.stderr.flush()

    printer = (
        None if _statuses or Console(stderr=True).is_terminal else threading.Thread(target=print_lines, daemon=True)
    )
    _statuses.append(status)
    if printer:
        printer.start()
    try:
        yield
    finally:
        finished.set()
        if printer:
            printer.join()
        _statuses.pop()


@contextmanager
def progress_bar(unit: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function that is told how many are done."""
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), unit, progress.TimeRemainingColumn(), "left")
    with _bar(*columns) as bar:
        task = bar.add_task(unit, total=total)

        def advance(done: int) -> None:
            if done - bar.tasks[0].completed > 1 and not bar.tasks[0].completed:
                bar.reset(task, completed=done)  # taken over from an earlier run, so no guide to the pace
            bar.update(task, completed=done)

        with status_lines(lambda: f"{bar.tasks[0].completed:,.0f} of {total:,} {unit}"):
            yield advance


def prepare_kernels() -> None:
    """On a first run, compiles them all now."""
    if not looks_cold():
        return
    with _bar(progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TimeElapsedColumn()) as bar:
        task = bar.add_task("Loading numba", total=1)

        def tell(news: CompileProgress) -> None:
            bar.update(task, description=str(news), completed=news.share)

        if bar.disable:
            print("pacadvice: compiling the search, on the first start only", file=sys.stderr)
        with reporting_compilation(tell), status_lines(lambda: f"compiling the search: {bar.tasks[0].completed:.0%}"):
            compile_all()


def with_kernels(job: Callable[[], T], uncompiled_seconds: float | None) -> T:
    """Runs a job that needs the kernels. If they are not compiled yet, a short job does not wait for that."""
    return run_without_waiting(job, uncompiled_seconds, prepare_kernels)


def _bar(*columns: str | progress.ProgressColumn) -> progress.Progress:
    console = Console(stderr=True)
    return progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
