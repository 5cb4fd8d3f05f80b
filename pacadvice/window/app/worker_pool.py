"""The window's workers: one for what the user waits for, one for whole games, and one for a user's own agent.

On a first start a further worker compiles the kernels, and the search runs uncompiled meanwhile.
"""

import threading
from collections.abc import Callable, Hashable
from typing import TypeVar

from pacadvice.agents.compiling import CompileProgress, looks_cold
from pacadvice.native.cache import cache_folder
from pacadvice.window.app import jobs
from pacadvice.window.app.worker import BackgroundWorker, Job, Worker

T = TypeVar("T")


class WorkerPool:
    """Assigns jobs to workers. This base class runs each job at once in this process, for drawing into files."""

    def __init__(self, make_worker: Callable[[], Worker] = Worker) -> None:
        self.updated = threading.Event()  # set when a job has changed since the last frame began
        self.compiling: CompileProgress | None = None
        self._workers = [make_worker() for _ in range(3)]
        self._urgent, self._deferred, self._own_agent = self._workers

    def now(self, function: Callable[..., T], *arguments: Hashable, weight: int = 100) -> Job[T]:
        """Asks for a job whose result the user is waiting to see."""
        if self.compiling:
            return self._deferred.want(jobs.without_compiling, function, *arguments, weight=weight)
        return self._urgent.want(function, *arguments, weight=weight)

    def later(self, function: Callable[..., T], *arguments: Hashable) -> Job[T]:
        """Asks for a long job, such as a review. It does not start until the kernels are compiled."""
        if self.compiling:
            return Job((), 0)
        return self._deferred.want(function, *arguments)

    def apart(self, function: Callable[..., T], *arguments: Hashable) -> Job[T]:
        """Asks for a job that runs a user's own agent, which may take any time and must hold up nothing else."""
        return self._own_agent.want(function, *arguments)

    def begin_frame(self, now: float) -> None:
        self.updated.clear()
        for worker in self._workers:
            worker.begin_frame(now)

    def end_frame(self) -> None:
        for worker in self._workers:
            worker.end_frame()

    def close(self) -> None:
        for worker in self._workers:
            worker.close()


class BackgroundWorkerPool(WorkerPool):
    """Runs jobs in worker processes, and prepares them from the start so that the first jobs wait little.

    The worker for long jobs is started, but loads the kernels only for its first job: idle, they would take 85 MB.
    """

    def __init__(self) -> None:
        super().__init__(lambda: BackgroundWorker(self.updated))
        self._unprepared = [self._urgent]
        if looks_cold():
            self.compiling = CompileProgress(0.0, 1)
            if cache_folder():  # compiling leaves 150 MB behind, so a process that then ends fills the cache
                compiler = BackgroundWorker(self.updated)
                self._workers.append(compiler)
                self._unprepared.insert(0, compiler)
        self._prepare()

    @property
    def ready(self) -> bool:
        return not self._unprepared

    def begin_frame(self, now: float) -> None:
        super().begin_frame(now)
        self._prepare()

    def _prepare(self) -> None:
        """Prepares one worker after another, so that only the first has to compile the kernels."""
        while self._unprepared:
            worker = self._unprepared[0]
            job = worker.want(jobs.prepare)
            if isinstance(job.progress, CompileProgress):
                self.compiling = job.progress
            if not job.done:
                return
            if worker is self._urgent:
                self.compiling = None
                self._deferred.preload(jobs.__name__)
            else:
                worker.close()
            del self._unprepared[0]
