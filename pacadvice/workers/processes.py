"""A worker process: a second Python interpreter that runs the functions that it is sent.

`multiprocessing` and the libraries built on it do not fit. They unpickle every reply, which a user's agent must not be
trusted with, and they give a worker the parent's standard streams and environment.

Requests go through the worker's standard input and replies through its standard output, each after its length.
"""

import io
import json
import math
import os
import pickle
import queue
import select
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from typing import IO, Any, Self, TypeVar, cast

from pacadvice.files.errors import Notice, redirect_notices
from pacadvice.workers.watchdog import hold_descendants, killing_group

T = TypeVar("T")
ProgressCallback = Callable[[Any], None]

_SERVE = f"import sys; sys.path[:0] = sys.argv[3:]; from {__name__} import _serve; _serve(*sys.argv[1:3])"
_GREETING = b"pacadvice worker\n"  # what comes before it was printed while Python started
_LENGTH_BYTES = 4
_READ_BYTES = 65_536
_ENDING_SECONDS = 10  # for a worker to end once it has closed its pipe
_LONGEST_WAIT = 0.5  # seconds; on Windows, Ctrl-C does not interrupt a wait

_send_reply: Callable[[str, Any], None] | None = None  # set only in a worker


class WorkerError(RuntimeError):
    """A worker process ended during a call, or gave a reply that cannot be used."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerProcess:
    """Runs module-level functions in another process, one at a time and in order. Modules keep their state there.

    The worker ignores Ctrl-C, has an empty standard input, and prints to standard error. Its notices are shown by the
    parent. It ends when it is closed or when its parent ends, even if the parent is killed. It may start workers too.
    """

    def __init__(
        self,
        *,
        json_replies: bool = False,
        watchdog: bool = False,
        environment: Mapping[str, str] | None = None,
        inherits_environment: bool = True,
    ) -> None:
        """With `json_replies` nothing from the worker is unpickled, so results and progress must be plain data.

        A `watchdog` is a further small process that kills the worker, and whatever it has started, when the parent
        ends. It is needed for users' code, and for code that may hold the interpreter's lock for long, as the worker
        cannot end by itself meanwhile. Such a worker serves one thread, and its replies may be read only during `call`:
        waking other threads takes longer than a short call.
        """
        self._decode: Callable[[bytes], Any] = json.loads if json_replies else pickle.loads
        self._calls: deque[tuple[Future[Any], ProgressCallback | None]] = deque()
        self._failure = ""  # why no more replies will come
        self._received, self._greeted = bytearray(), False
        self._calls_lock, self._sending_lock, self._closing_lock = threading.Lock(), threading.Lock(), threading.Lock()
        options = "json" if json_replies else "pickle", "watchdog" if watchdog else "thread"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE, *options, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**(os.environ if inherits_environment else {}), **(environment or {})},
            start_new_session=watchdog,
        )
        self._watchdog = ExitStack()
        if watchdog:
            self._watchdog.enter_context(killing_group(self.pid))
        self._replies = cast(io.BufferedReader, self._process.stdout)
        self._poll = select.poll() if watchdog and hasattr(select, "poll") else None  # Windows cannot poll a pipe
        if self._poll:
            self._poll.register(self._replies, select.POLLIN)
        else:
            threading.Thread(target=self._receive_all, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int:
        return self._process.pid

    def submit(
        self, function: Callable[..., T], *arguments: Any, on_progress: ProgressCallback | None = None
    ) -> Future[T]:
        """Starts a call. Another thread passes to `on_progress` what the function gives to `report_progress`."""
        request = pickle.dumps((function, arguments))
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()  # only `close` can stop it
        with self._sending_lock:
            with self._calls_lock:
                if self._failure:
                    future.set_exception(WorkerError(self._failure))
                    return future
                self._calls.append((future, on_progress))
            assert self._process.stdin
            with suppress(OSError, ValueError):  # the worker has ended, which reading its replies finds too
                _write_message(self._process.stdin, request)
        return future

    def call(self, function: Callable[..., T], *arguments: Any, timeout: float | None = None) -> T:
        """Returns the function's result, or raises its error. After `timeout` seconds the worker is killed."""
        future = self.submit(function, *arguments)
        deadline = time.monotonic() + (timeout or math.inf)
        while not future.done():
            if (seconds := min(_LONGEST_WAIT, deadline - time.monotonic())) <= 0:
                self.close()
                raise TimeoutError
            if not self._poll:
                wait([future], seconds)
            elif self._poll.poll(1000 * seconds):
                self._receive()
        return future.result()

    def close(self) -> None:
        """Kills the worker. Calls that have not finished raise WorkerError."""
        with self._closing_lock:
            self._watchdog.close()
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        if self._poll:
            self._replies.close()
            self._failure = self._failure or "its process was closed"

    def _receive_all(self) -> None:
        while not self._failure:
            self._receive()

    def _receive(self) -> None:
        """Reads from the pipe once, and delivers the replies that are then whole."""
        try:
            if data := self._replies.read1(_READ_BYTES):
                self._received += data
                for reply in self._whole_replies():
                    self._deliver(*self._decode(reply))
                return
            failure = f"its process ended, with status {self._process.wait(_ENDING_SECONDS)}"
        except Exception as error:
            failure = f"its process gave a reply that cannot be read ({type(error).__name__}: {error!s:.200})"
        self.close()
        self._replies.close()
        with self._calls_lock:
            self._failure = failure
        while self._calls:
            self._calls.popleft()[0].set_exception(WorkerError(failure))

    def _whole_replies(self) -> Iterator[bytes]:
        if not self._greeted and _GREETING in self._received:
            self._received, self._greeted = self._received.partition(_GREETING)[2], True
        received = self._received
        while self._greeted and len(received) >= (end := _LENGTH_BYTES + int.from_bytes(received[:_LENGTH_BYTES])):
            yield bytes(received[_LENGTH_BYTES:end])
            del received[:end]

    def _deliver(self, kind: str, value: Any) -> None:
        future, on_progress = self._calls[0]
        if kind == "progress":
            if on_progress:
                on_progress(value)
            return
        if kind == "notice" and self._decode is pickle.loads:
            warnings.warn(str(value), Notice, 1)
            return
        self._calls.popleft()
        if kind == "result":
            future.set_result(value)
        else:
            future.set_exception(value if isinstance(value, Exception) else WorkerError(str(value)))


def in_worker() -> bool:
    return _send_reply is not None


def report_progress(value: Any) -> None:
    """Sends a value to the `on_progress` of the running call. Outside a worker it does nothing."""
    if _send_reply:
        _send_reply("progress", value)


def _serve(reply_format: str, ended_by: str) -> None:
    """The main function of a worker."""
    global _send_reply
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    request_pipe, reply_pipe = _take_standard_streams()

    def send_reply(kind: str, value: Any) -> None:
        reply = json.dumps([kind, value]).encode() if reply_format == "json" else pickle.dumps((kind, value))
        with suppress(OSError):  # the parent has ended, which reading its requests finds too
            _write_message(reply_pipe, reply)

    _send_reply = send_reply
    reply_pipe.write(_GREETING)
    requests = _read_messages(request_pipe)
    if ended_by == "thread":
        received: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=_receive_requests, args=(requests, received), daemon=True).start()
        requests = iter(received.get, None)
    else:
        hold_descendants()
    for request in requests:
        try:
            with redirect_notices(partial(send_reply, "notice")) if reply_format == "pickle" else nullcontext():
                function, arguments = pickle.loads(request)
                result = function(*arguments)
            send_reply("result", result)
        except Exception as error:
            error.add_note(f"In the worker process:\n{traceback.format_exc()}")
            send_reply("error", error if reply_format == "pickle" and _can_be_pickled(error) else repr(error))
    os._exit(0)


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Returns the two pipes, moved to where neither Python nor C code that reads or prints can disturb them."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if isinstance(sys.stderr, io.TextIOWrapper) and not (sys.stderr.isatty() or os.environ.get("PYTHONIOENCODING")):
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")  # as the command line writes to it
    sys.stdout = sys.stderr
    return pipes


def _receive_requests(requests: Iterator[bytes], received: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends. The worker then ends too, even in the middle of a call."""
    try:
        for request in requests:
            received.put(request)
    finally:
        os._exit(0)


def _can_be_pickled(error: Exception) -> bool:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return False
    return True


def _write_message(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES) + message)
    pipe.flush()


def _read_messages(pipe: IO[bytes]) -> Iterator[bytes]:
    """Yields each whole message until the pipe closes."""
    while length := int.from_bytes(pipe.read(_LENGTH_BYTES)):
        message = pipe.read(length)
        if len(message) < length:
            return
        yield message
