"""The window's jobs, and the workers that run them so that the window never waits.

In each frame the window asks for the jobs that it wants. A job that it stops asking for is cancelled.
"""

import importlib
import itertools
import queue
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import wait
from typing import Any, Generic, TypeVar

from pacadvice.files.errors import InputError
from pacadvice.solver.temporal import FormulaError
from pacadvice.window.app import error_report
from pacadvice.workers.processes import WorkerError, WorkerProcess, report_progress

T = TypeVar("T")

Report = Callable[[Any], None]  # a job's first argument, which it calls with its progress
WARMING_UP = "warming up"  # a job's progress until it reports some

_GRACE_SECONDS = 0.4  # a cancelled job may finish in this time, as that is quicker than starting a new process
_POLL_SECONDS = 0.02
_REPORT_SECONDS = 0.1
_CACHED_WEIGHT = 3_000  # the last 30 decisions at the usual budget, which take about 15 MB
_serials = itertools.count()


def now_and_then(report: Report) -> Report:
    """Returns a version of `report` that drops all but about ten reports a second."""
    due = time.monotonic() + _REPORT_SECONDS

    def report_if_due(progress: Any) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _REPORT_SECONDS
            report(progress)

    return report_if_due


class Job(Generic[T]):
    """A call that a worker runs. Its fields change only between frames, so that a key acts on what is drawn."""

    def __init__(self, call: tuple[Any, ...], weight: int, asked_at: float = 0.0) -> None:
        self.call = call
        self.weight = weight
        self.serial = next(_serials)
        self.age = 0.0
        self.progress: Any = WARMING_UP
        self.result: T | None = None
        self.error = ""
        self.done = False
        self.cancelled = False
        self.latest: tuple[str, Any] = "progress", WARMING_UP  # a field and its value, left here by another thread
        self._asked_at = asked_at

    def catch_up(self, now: float) -> None:
        """Applies the latest progress, result or error."""
        field, value = self.latest
        setattr(self, field, value)
        self.age, self.done = now - self._asked_at, field != "progress"


class Worker:
    """Runs jobs and caches their results. This base class runs each at once in this process, for drawing into files."""

    def __init__(self) -> None:
        self._jobs: OrderedDict[Hashable, Job[Any]] = OrderedDict()
        self._wanted: set[Job[Any]] = set()
        self._now = 0.0

    def want(self, function: Callable[..., T], *arguments: Hashable, weight: int = 100) -> Job[T]:
        """Returns the job for this call, new or cached. `weight` is its result's size, in nodes of a tree."""
        call = function, *arguments
        job = self._jobs.get(call)
        if job is None:
            job = self._jobs[call] = Job(call, weight, self._now)
            self._start(job)
        self._jobs.move_to_end(call)
        self._wanted.add(job)
        return job

    def begin_frame(self, now: float) -> None:
        self._now = now
        for job in self._jobs.values():
            if not job.done:
                job.catch_up(now)

    def end_frame(self) -> None:
        """Cancels the unfinished jobs that this frame did not want, and drops the oldest results."""
        kept = 0
        for job in reversed(list(self._jobs.values())):
            kept += job.weight
            if job not in self._wanted and (kept > _CACHED_WEIGHT or not job.done or job.error):
                job.cancelled = True
                del self._jobs[job.call]
        self._wanted = set()

    def preload(self, module: str) -> None:
        """Has the worker import a module that its jobs will need."""

    def close(self) -> None:
        pass

    def _start(self, job: Job[Any]) -> None:
        function, *arguments = job.call
        job.result, job.done = function(lambda _: None, *arguments), True


class BackgroundWorker(Worker):
    """Runs jobs in a worker process, which is started when it is first needed and killed to cancel a long job."""

    def __init__(self, updated: threading.Event) -> None:
        """`updated` is set whenever a job has new progress, a result or an error."""
        super().__init__()
        self._updated = updated
        self._queue: queue.SimpleQueue[Job[Any] | None] = queue.SimpleQueue()
        self._process: WorkerProcess | None = None
        self._closing = False
        self._thread = threading.Thread(target=self._run_jobs, daemon=True)
        self._thread.start()

    def preload(self, module: str) -> None:
        self._queue.put(Job((_import_module, module), 0))

    def close(self) -> None:
        self._closing = True
        self._queue.put(None)
        self._thread.join()

    def _start(self, job: Job[Any]) -> None:
        self._queue.put(job)

    def _run_jobs(self) -> None:
        while (job := self._queue.get()) and not self._closing:
            try:
                if not job.cancelled:
                    self._run(job)
            except Exception as error:
                self._update(job, "error", _error_message(error))
                self._stop_process()
        self._stop_process()

    def _run(self, job: Job[Any]) -> None:
        warming_up = self._process is None  # a process is not killed meanwhile, as the next would only start over

        def on_progress(progress: Any) -> None:
            nonlocal warming_up
            warming_up = progress == WARMING_UP
            self._update(job, "progress", progress)

        self._process = self._process or WorkerProcess()
        future = self._process.submit(_call_job, *job.call, on_progress=on_progress)
        deadline = time.monotonic() + _GRACE_SECONDS
        while not wait([future], _POLL_SECONDS).done:
            if warming_up or not job.cancelled:
                deadline = time.monotonic() + _GRACE_SECONDS
            if self._closing or time.monotonic() > deadline:
                self._stop_process()
                return
        self._update(job, *future.result())

    def _update(self, job: Job[Any], field: str, value: Any) -> None:
        job.latest = field, value
        self._updated.set()

    def _stop_process(self) -> None:
        if self._process:
            self._process.close()
            self._process = None


def _call_job(function: Callable[..., Any], *arguments: Any) -> tuple[str, Any]:
    """Runs in the worker process. Returns the field of the job to set, and its value."""
    try:
        return "result", function(report_progress, *arguments)
    except Exception as error:  # the window shows it, and carries on
        return "error", _error_message(error)


def _import_module(_: Report, name: str) -> None:
    importlib.import_module(name)


def _error_message(error: Exception) -> str:
    if isinstance(error, InputError | FormulaError | OSError):
        return str(error)
    if isinstance(error, WorkerError):
        return f"A worker stopped, perhaps for want of memory: {error}."
    return f"Something went wrong. {error_report.report(error)}"
