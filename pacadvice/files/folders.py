"""The files in a user's folder, without caches, environments and the results that this program wrote there."""

import hashlib
import json
import re
import warnings
from contextlib import suppress
from pathlib import Path

from pacadvice.files.errors import Notice
from pacadvice.files.writing import data_folder

MAX_FILES = 10_000

_LARGEST_HASHED = 100_000_000  # bytes; a larger file is known by its size and its time
_SYSTEM_NAME = re.compile(
    r"__pycache__|__MACOSX|node_modules|Thumbs\.db|desktop\.ini|\.(git|hg|svn|idea|vscode|DS_Store|_.*|.*cache)"
)
_ENVIRONMENT_FOLDERS = ("bin", "scripts", "include", "lib", "lib64", "share", "etc", "man")
_ENVIRONMENT_FILES = ("pyvenv.cfg", "CACHEDIR.TAG")
# How a replay, a journal, a file of results and a ranking begin.
_OUR_FILE = re.compile(rb'\{\s*"format": \d+,\s*"(maze|layout|agent_version|results)"|\xef\xbb\xbfrank,agent,')


def is_users(path: Path, *, with_hidden: bool = False) -> bool:
    """Whether a file or a folder can be part of a user's work."""
    if _SYSTEM_NAME.fullmatch(path.name) or (path.name.startswith(".") and not with_hidden):
        return False
    with suppress(OSError):
        if not path.is_dir():
            return path.is_file()
        if (path / "pyvenv.cfg").exists():  # an environment may have been made in the folder of the work itself
            return any(is_users(inner) and inner.name not in _ENVIRONMENT_FILES for inner in _without_links(path))
        if (path / "ranking.csv").exists() and (path / "results.md").exists():
            return any(path.glob("*.py"))
        return not (_is_part_of_environment(path) or path.resolve() == data_folder().resolve())
    return False


def _without_links(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if not path.is_symlink()]


def _is_part_of_environment(folder: Path) -> bool:
    name = folder.name.lower()
    if name not in _ENVIRONMENT_FOLDERS or not (folder.parent / "pyvenv.cfg").exists():
        return False
    return name != "lib" or not any(folder.glob("*.py"))


def files_in(folder: Path, *, with_folders: bool = False, with_hidden: bool = False) -> list[Path]:
    """Return the user's files at any depth, the nearest first."""
    found, seen = [folder], set()
    for path in found:
        if len(found) > MAX_FILES:
            warnings.warn(f"{folder} has over {MAX_FILES:,} files, and only the nearest are looked at", Notice, 1)
            break
        if path.is_dir() and path.resolve() not in seen:  # a link may lead in a circle
            seen.add(path.resolve())
            with suppress(OSError):
                found += (inner for inner in sorted(path.iterdir()) if is_users(inner, with_hidden=with_hidden))
    return [path for path in found[1 : MAX_FILES + 1] if with_folders or not path.is_dir()]


def files_digest(files: list[Path], folder: Path) -> str:
    """Hash the names and the content of some of a folder's files. Without any, the result is empty."""
    hashes = {}
    for path in files:
        with suppress(OSError), path.open("rb") as file:
            name, status = path.relative_to(folder).as_posix(), path.stat()
            if _OUR_FILE.match(file.peek(100)):
                continue
            if status.st_size > _LARGEST_HASHED:
                hashes[name] = f"{status.st_size} {status.st_mtime_ns}"
            else:
                hashes[name] = hashlib.file_digest(file, "sha256").hexdigest()
    return hashlib.sha256(json.dumps(hashes).encode()).hexdigest()[:16] if hashes else ""
