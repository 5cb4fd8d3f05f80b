"""Compiling with numba, through a cache that is never stale and never required."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

# A cached kernel crashes if it calls itself with other types than its own, so those arguments go through this.
int64 = cast(Callable[[Any], int], np.int64)


def kernel(function: F) -> F:
    """A hot loop. It cannot allocate, and so pays nothing for counting references to its arrays."""
    return _compile(function, _nrt=False)


def direct(function: F) -> F:
    """A kernel for Python to call many times, always with the types of the first call.

    numba would otherwise inspect every array of every bundle at each call, which takes as long as the work.
    """
    entry = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        if entry is None:
            entry = function.compile(tuple(map(numba.typeof, arguments)))  # type: ignore[attr-defined]
        return entry(*arguments)

    return function if numba.config.DISABLE_JIT else cast(F, call)


def inlined(function: F) -> F:
    """A small part of a hot loop."""
    return cast(F, numba.njit(_nrt=False, forceinline=True, error_model="numpy")(function))


def builder(function: F) -> F:
    """Compiled code that makes tables, and may allocate."""
    return _compile(function)


def _compile(function: F, **options: bool) -> F:
    folder = _cache_folder()
    # numba reads this setting as it decorates. Put it back for whoever else uses numba in this process.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(F, numba.njit(cache=bool(folder), nogil=True, error_model="numpy", **options)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _cache_folder() -> Path | None:
    """A writable folder named for all the kernels' sources, as numba misses edits to a callee's file."""
    here = Path(__file__).parent
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sorted(here.glob("*.py")))).hexdigest()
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
