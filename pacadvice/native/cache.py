"""Compiled kernels on disk. A damaged or unreadable file is a cache miss, where numba's own cache would crash."""

import hashlib
import importlib.metadata
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from pacadvice.files.writing import write_atomically

_CHECK_BYTES = 32

on_miss: list[Callable[[str], None]] = []  # each is called with the name of a kernel that is about to be compiled


class KernelCache:
    """Replaces a numba dispatcher's cache. Each file holds a checksum and one compiled signature."""

    def __init__(self, function: Callable[..., Any], constants: Mapping[str, float] | None = None) -> None:
        """`constants` are the global numbers that are compiled into the function, wherever they are defined."""
        self._name = function.__name__
        self._constants = constants
        self.cache_path = cache_folder()

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core import compiler

        # Unlike numba's cache, this does not refresh the context, which only compiling needs and which takes 50 MB.
        with suppress(Exception):
            if content := read_checked(self._path(signature, context.codegen())):
                return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        for callback in on_miss:
            callback(self._name)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core import serialize

        with suppress(Exception):
            write_checked(self._path(signature, compiled.codegen), serialize.dumps(compiled._reduce()))

    def _path(self, signature: Any, codegen: Any) -> Path:
        if self.cache_path is None:
            raise OSError("there is no folder for the cache")
        made_for = f"{signature} {codegen.magic_tuple()} {self._constants}".encode()
        return self.cache_path / f"{self._name}-{hashlib.sha256(made_for).hexdigest()[:16]}.nbc"


def read_checked(path: Path) -> bytes | None:
    """What `write_checked` has written, or None if the file is missing or damaged."""
    with suppress(OSError):
        content = path.read_bytes()
        if content[:_CHECK_BYTES] == hashlib.sha256(content[_CHECK_BYTES:]).digest():
            return content[_CHECK_BYTES:]
    return None


def write_checked(path: Path, content: bytes) -> None:
    write_atomically(path, hashlib.sha256(content).digest() + content)


def has_kernel(name: str) -> bool:
    """A guess, made without loading numba, that a kernel has been compiled before."""
    folder = cache_folder()
    return folder is not None and any(folder.glob(f"{name}-*"))


def _numba_version() -> str | None:
    """Reads the version from the metadata, because importing numba takes half a second."""
    try:
        return importlib.metadata.version("numba")
    except importlib.metadata.PackageNotFoundError:
        return None


@cache
def cache_folder() -> Path | None:
    """A writable folder named for the sources of all kernels, as a kernel holds the code of its callees.

    Those are the files of this package, and of every folder named `kernels`. The name depends on the versions of
    numba and Python too, so that after an upgrade the cache looks cold.
    """
    here = Path(__file__).parent
    sources = sorted([*here.glob("*.py"), *here.parent.rglob("kernels/*.py")])
    versions = f"{_numba_version()} {sys.version}".encode()
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sources) + versions).hexdigest()
    bases = [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("pacadvice"), here / "__pycache__"]
    for base in filter(None, bases):
        folder = Path(base, f"kernels-{digest[:16]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
