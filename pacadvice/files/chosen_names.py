"""Files whose names we choose, inside or beside what the user has named. Only our own are replaced.

A file is known to be ours by its content, so the folders of earlier releases are recognised too.
"""

import itertools
import os
import re
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

from pacadvice.files.errors import InputError, Notice
from pacadvice.files.writing import require_writable

IsOurs = Callable[[bytes], object]  # takes a file's content

_GENERATOR = rb'<meta name="generator" content="pacadvice">'  # as every template has it


def matching(pattern: bytes) -> IsOurs:
    """Recognises the files that begin with a regular expression."""
    return re.compile(pattern, re.DOTALL).match


def page_with(mark: bytes) -> IsOurs:
    """Recognises our pages of one kind, by a piece of text that only that kind has."""
    return lambda content: _GENERATOR in content and mark in content


def may_replace(path: Path, is_ours: IsOurs) -> bool:
    return not os.path.lexists(path) or (path.is_file() and bool(is_ours(path.read_bytes())))


def require_ours(folder: Path, files: Mapping[str, IsOurs], remedy: str) -> None:
    """Raises InputError, or OSError, unless each of the files is missing or may be written again."""
    for name, is_ours in files.items():
        if not may_replace(folder / name, is_ours):
            raise InputError(f"{folder / name} would be replaced, and this command has not written it: {remedy}")
        require_writable(folder / name)


def free_path(path: Path, is_ours: IsOurs) -> Path:
    """Returns the path, or if that holds another file, the first with a number before its name that does not."""
    others = (path.with_name(f"{number}-{path.name}") for number in itertools.count(2))
    found = next(one for one in itertools.chain([path], others) if may_replace(one, is_ours))
    if found != path:
        warnings.warn(f"{path} holds something else, so {found.name} is written beside it", Notice, 2)
    return found
