"""Compiling with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from pacadvice.agents.kernels.cache import KernelCache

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
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(function)
    return cast(F, compiled)
