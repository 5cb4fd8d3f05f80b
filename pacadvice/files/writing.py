"""Where the user's data goes, and writing it so that a crash loses nothing."""

import errno
import os
import shutil
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

import platformdirs

_ANY_WRITE = 0o222  # the permission bits


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the content of `path` in one step, making its folder if need be. Raises OSError, which names `path`.

    As with any program that writes a file, a link is followed, the permissions stay, and a read-only file is refused.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
            path.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def require_writable(path: Path) -> None:
    """Raises OSError for a file that is read-only, even to a user who could write it all the same."""
    if path.is_file() and not (path.stat().st_mode & _ANY_WRITE and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "it is read-only", str(path))


def _replace(target: Path, data: bytes) -> None:
    require_writable(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            if target.exists():  # before there is anything in it to read
                _copy_permissions(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _copy_permissions(source: Path, target: Path) -> None:
    shutil.copymode(source, target)
    if sys.platform != "win32":
        status = source.stat()
        with suppress(PermissionError):  # only the administrator can give a file away
            os.chown(target, -1, status.st_gid)
            os.chown(target, status.st_uid, -1)


def data_folder() -> Path:
    """Return the folder where scores, replays and preferences go."""
    return Path(os.environ.get("PACADVICE_HOME") or platformdirs.user_data_dir("pacadvice", appauthor=False))


def unique_stamp() -> str:
    """Return a part of a file name that sorts by time, and differs between two calls in the same second."""
    return f"{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:6]}"


def set_aside(path: Path) -> Path:
    """Move a damaged file out of the way, never over another. Raises OSError."""
    return path.rename(path.with_name(f"{path.name}.damaged-{unique_stamp()}"))
