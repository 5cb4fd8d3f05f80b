"""Kernels are plain Python, of which numba compiles a twin on first use.

Where a first move cannot wait for that, they run as they stand: a loop over lanes is then one pass of numpy over
all of them, and gives the same numbers.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from pacadvice.agents.kernels.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# A cached kernel crashes if it calls itself with other types than its own, so those arguments go through this.
int64 = cast(Callable[[Any], Any], np.int64)

_ROLES: dict[Any, tuple[Any, bool]] = {}  # for each marked function: what to compile for it, and whether to inline it
_TWINS: dict[Any, Any] = {}
_LOCK = threading.RLock()
_uncompiled = ContextVar("uncompiled", default=False)


def kernel(function: F) -> F:
    """A hot loop. It cannot allocate, and so pays nothing for counting references to its arrays."""
    _ROLES[function] = function, False
    return function


def inlined(function: F) -> F:
    """A small part of a hot loop."""
    _ROLES[function] = function, True
    return function


def _compiled_as(twin: Callable[..., Any]) -> Callable[[F], F]:
    def mark(function: F) -> F:
        _ROLES[function] = twin, True
        return function

    return mark


def entry(function: F, *, can_stand_in: bool = True) -> F:
    """A kernel for Python to call, always with the types of the first call.

    numba would otherwise inspect every array of every bundle at each call, which takes as long as the work.
    """
    compiled = None

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if can_stand_in and _uncompiled.get():
            return function(*arguments)
        if compiled is None:
            compiled = _compile(function, arguments)
        return compiled(*arguments)

    return cast(F, call)


@contextmanager
def uncompiled() -> Iterator[None]:
    token = _uncompiled.set(True)
    try:
        with np.errstate(over="ignore"):  # hashes wrap round
            yield
    finally:
        _uncompiled.reset(token)


def is_uncompiled() -> bool:
    return _uncompiled.get()


def loaded_kernels() -> int:
    return len(_TWINS)


def _each(lanes: int) -> Iterable[Any]:
    return range(np.uint32(lanes))


@_compiled_as(_each)
def each(lanes: int) -> Iterable[Any]:
    """For a loop without branches, in which no lane depends on another."""
    return (np.arange(lanes, dtype=np.uint32),)


def _pick(condition: Any, then: Any, otherwise: Any) -> Any:
    return then if condition else otherwise


@_compiled_as(_pick)
def pick(condition: Any, then: Any, otherwise: Any) -> Any:
    """A branch that such a loop may have."""
    return (
        np.where(condition, then, otherwise) if isinstance(condition, np.ndarray) else _pick(condition, then, otherwise)
    )


def _compile(function: Any, arguments: tuple[Any, ...]) -> Any:
    import numba

    import pacadvice.agents.kernels.registers  # noqa: F401

    with _LOCK:
        if numba.config.DISABLE_JIT:
            return np.errstate(over="ignore")(function)
        twin = _twin(function)
        twin._cache = KernelCache(function)
        return twin.compile(tuple(map(numba.typeof, arguments)))


def _twin(function: Any) -> Any:
    import numba

    if function not in _TWINS:
        source, inline = _ROLES[function]
        names = dict(source.__globals__)
        options = {"forceinline": inline, "nogil": True, "no_cfunc_wrapper": True, "no_cpython_wrapper": inline}
        _TWINS[function] = numba.jit(nopython=True, _nrt=False, error_model="numpy", **options)(
            FunctionType(source.__code__, names, source.__name__)
        )
        for name in source.__code__.co_names:
            if isinstance(callee := names.get(name), FunctionType) and callee in _ROLES:
                names[name] = _twin(callee)
    return _TWINS[function]
