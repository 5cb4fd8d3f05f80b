"""Cleaning up after a process that is killed, which cannot do so itself."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# A watchdog's standard input closes when the process that started it ends, however that happens.
_WAIT = "import os, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); os.read(0, 1)\n"
_KILL = "getattr(os, 'killpg', os.kill)(int(sys.argv[1]), 9)"
_REMOVE = """
import shutil, time
for attempt in range(20):  # a process that works there may still be ending
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    if not os.path.exists(sys.argv[1]):
        break
    time.sleep(0.1)
"""

_EXTENDED_LIMITS = 9  # JobObjectExtendedLimitInformation
_KILL_ON_JOB_CLOSE = 0x2000


@contextmanager
def _watchdog(action: str, argument: str) -> Iterator[None]:
    """Has a small process carry out an action if this one ends within the block."""
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _WAIT + action, argument],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # so that a signal to the whole command spares it
    ) as process:
        try:
            yield
        finally:
            process.kill()


@contextmanager
def killing_group(leader: int) -> Iterator[None]:
    """Kills a process and those that it has started, when the block or this process ends.

    The leader must have been started in a session of its own, and must have called `hold_descendants`.
    """
    with _watchdog(_KILL, str(leader)):
        try:
            yield
        finally:
            if sys.platform != "win32":
                with suppress(OSError):  # they have all ended
                    os.killpg(leader, signal.SIGKILL)


def hold_descendants() -> None:
    """Windows cannot kill a process group. There, a job object ends this process's descendants when it ends."""
    if sys.platform == "win32":
        import ctypes

        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        limits = (ctypes.c_uint32 * 36)()  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, with LimitFlags at byte 16
        limits[4] = _KILL_ON_JOB_CLOSE
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits))
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(-1))  # that handle stands for the calling process


@contextmanager
def temporary_folder(prefix: str, parent: Path | None = None) -> Iterator[Path]:
    """A new folder that is removed when the block ends, or when this process is killed."""
    temporary = tempfile.TemporaryDirectory(prefix=prefix, dir=parent, ignore_cleanup_errors=True)
    folder = Path(temporary.name).resolve()
    with _watchdog(_REMOVE, str(folder)), temporary:
        yield folder
