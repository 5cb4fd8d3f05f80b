"""What a student's agent is given in its sandbox: which files, and which environment (docs/marking.md)."""

import errno
import os
import site
import socket
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pacadvice.files.folders import files_in, is_users
from pacadvice.files.users_code import defines
from pacadvice.workers.sandbox import FILE_BYTES, MEMORY_BYTES, OPEN_FILES

_PACKAGE = Path(__file__).resolve().parents[2]
_KEPT_VARIABLES = ("LANG", "LC_ALL", "LC_CTYPE", "LD_LIBRARY_PATH", "PYTHONHOME", "PYTHONUTF8", "TZ")
_READS = "may read only its own folder and the course's code"


class Confinement(NamedTuple):
    """The files of one agent's process."""

    readable: list[Path]
    writable: list[Path]
    course: Path  # a copy of the course's code, which stands for the folder in which the command was given


def clean_environment(temporary: Path) -> dict[str, str]:
    kept = {name: os.environ[name] for name in _KEPT_VARIABLES if name in os.environ}
    folders = {"HOME": str(temporary), "TMPDIR": str(temporary)}
    # The numerical libraries reserve memory for a thread on each core, which on a large machine would pass the limit.
    return kept | folders | {"USER": "agent", "LOGNAME": "agent", "OMP_NUM_THREADS": "1"}


def libraries(private: list[Path]) -> list[Path]:
    """Returns the folders from which Python imports, but none that has one of the `private` folders in it."""
    entries = {Path(entry).resolve() for entry in sys.path} - {_PACKAGE.parent}  # a checkout may hold anything
    entries |= {Path(prefix, "lib").resolve() for prefix in (sys.prefix, sys.base_prefix)}
    entries |= {Path(entry).resolve() for entry in site.getsitepackages()}
    return [_PACKAGE, *(entry for entry in entries if not any(one.is_relative_to(entry) for one in private))]


def shared_files(folder: Path, agent_name: str, student: Path, *, with_data: bool) -> Iterator[Path]:
    """Yields the files that a folder offers to every student: its Python files, its packages and its `layouts`.

    A file that defines the agent is left out, as it is a classmate's solution or the teacher's. `with_data` adds the
    other files that lie directly in the folder.
    """

    def is_solution(file: Path) -> bool:
        return file.suffix == ".py" and defines(file, agent_name)

    for path in sorted(filter(is_users, folder.iterdir())):
        if path.is_file():
            files = [path] if with_data or path.suffix == ".py" else []
        elif _is_part_of_the_course(path) and not student.is_relative_to(path):
            files = files_in(path)
            if path.parent == student.parent and any(map(is_solution, files)):
                continue  # a classmate has handed in the whole project
        else:
            continue
        yield from (file for file in files if not is_solution(file))


def _is_part_of_the_course(folder: Path) -> bool:
    return folder.name == "layouts" or (folder / "__init__.py").exists() or (folder / "game.py").exists()


def explanation(error: BaseException) -> str | None:
    """Returns the rule of the sandbox that has probably caused an error, as a student is to read it."""
    number = error.errno if isinstance(error, OSError) else None
    if isinstance(error, MemoryError) or number == errno.ENOMEM:
        return f"in marking, an agent may use {MEMORY_BYTES / 1e9:g} GB of memory"
    if number == errno.EFBIG:
        return f"in marking, an agent may write files of up to {FILE_BYTES / 1e6:g} MB"
    if number == errno.EMFILE:
        return f"in marking, an agent may have {OPEN_FILES} files open"
    if number == errno.EACCES and getattr(error, "filename", None):
        return f"in marking, an agent {_READS}, and write only in its own folder and a temporary one"
    if number == errno.ENOENT or isinstance(error, ModuleNotFoundError):
        return f"in marking, an agent {_READS}, without other solutions, and the libraries that the teacher has"
    if isinstance(error, KeyError) and _is_raised_by_the_environment(error):
        return "in marking, an agent does not get the teacher's environment variables"
    if number in (errno.EACCES, errno.EPERM, errno.ENOSYS) or isinstance(error, socket.gaierror):
        return "in marking, an agent has no network, and may neither start nor signal another process"
    cause = error.__cause__ or error.__context__
    return explanation(cause) if cause else None


def _is_raised_by_the_environment(error: KeyError) -> bool:
    frames = traceback.walk_tb(error.__traceback__)
    return any(frame.f_code is type(os.environ).__getitem__.__code__ for frame, _ in frames)
