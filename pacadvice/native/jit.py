"""Compiles kernels with numba on first use, and has the primitives that they are written with.

A kernel is plain Python, and runs uncompiled where a first move cannot wait or numba cannot compile it. A loop over
lanes (the rollouts that are drawn side by side) is then one numpy operation on all of them, with the same result.
"""

import math
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from pacadvice.files.errors import Notice
from pacadvice.native.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# A cached kernel crashes if it calls itself with other types than its own, so those arguments go through this.
int64 = cast(Callable[[Any], Any], np.int64)

_KERNELS: dict[Any, tuple[Any, bool]] = {}  # for each marked function: what to compile for it, and whether to inline it
_DISPATCHERS: dict[Any, Any] = {}  # numba's dispatcher for each marked function
_FAST_UNCOMPILED: set[Any] = set()  # the kernels that `uncompiled` always applies to
_UNCOMPILABLE: set[Any] = set()
_LOCK = threading.RLock()


class TooSlowError(Exception):
    """The uncompiled kernels have passed their deadline."""


class _UncompiledMode(NamedTuple):
    """The arguments of the current `uncompiled` block."""

    deadline: float
    all_kernels: bool


_uncompiled: ContextVar[_UncompiledMode | None] = ContextVar("uncompiled", default=None)


def kernel(function: F) -> F:
    """Marks a hot loop. It may not allocate, because it is compiled without reference counting, for speed."""
    _KERNELS[function] = function, False
    return function


def inlined(function: F) -> F:
    """Marks a small function that is compiled into the kernels that call it."""
    _KERNELS[function] = function, True
    return function


def _compiled_as(replacement: Callable[..., Any]) -> Callable[[F], F]:
    """Marks a function for which compiled kernels call `replacement` instead."""

    def mark(function: F) -> F:
        _KERNELS[function] = replacement, True
        return function

    return mark


def entry(function: F, *, fast_uncompiled: bool = True) -> F:
    """Wraps a kernel so that Python can call it, always with the argument types of the first call.

    numba would otherwise inspect every array of every tuple at each call, which takes as long as the work.
    `fast_uncompiled` says that as plain Python the kernel gives exactly the same numbers in a bearable time.
    """
    compiled = None
    if fast_uncompiled:
        _FAST_UNCOMPILED.add(function)

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if (mode := _uncompiled.get()) and (fast_uncompiled or mode.all_kernels):
            _check_deadline()
            return function(*arguments)
        if compiled is None:
            compiled = _compile(function, arguments)
        return compiled(*arguments)

    return cast(F, call)


@contextmanager
def uncompiled(*, seconds: float = math.inf, all_kernels: bool = False) -> Iterator[None]:
    """Runs the `fast_uncompiled` kernels, or all, as plain Python. After `seconds` they raise TooSlowError."""
    token = _uncompiled.set(_UncompiledMode(time.monotonic() + seconds, all_kernels))
    try:
        with np.errstate(over="ignore"):  # hashes wrap round
            yield
    finally:
        _uncompiled.reset(token)


def is_uncompiled(function: Callable[..., Any]) -> bool:
    """Whether this kernel runs as plain Python here, by request or because numba could not compile it."""
    mode = _uncompiled.get()
    return function in _UNCOMPILABLE or (mode is not None and (mode.all_kernels or function in _FAST_UNCOMPILED))


def _check_deadline() -> None:
    if (mode := _uncompiled.get()) and time.monotonic() > mode.deadline:
        raise TooSlowError


def loaded_kernels() -> int:
    """The number of kernels that this process has handed to numba so far."""
    return len(_DISPATCHERS)


def _each(lanes: int) -> Iterable[Any]:
    return range(np.uint32(lanes))


@_compiled_as(_each)
def each(lanes: int) -> Iterable[Any]:
    """The lanes of a loop that has no branches, and in which no lane depends on another."""
    _check_deadline()  # one call of a kernel may make millions of attempts
    return (np.arange(lanes, dtype=np.uint32),)


def _pick(condition: Any, then: Any, otherwise: Any) -> Any:
    return then if condition else otherwise


@_compiled_as(_pick)
def pick(condition: Any, then: Any, otherwise: Any) -> Any:
    """`then if condition else otherwise`, for use in a loop over lanes."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, then, otherwise)
    return _pick(condition, then, otherwise)


def _signed(number: Any) -> Any:
    return np.int64(number)


@_compiled_as(_signed)
def signed(number: Any) -> Any:
    """Like `int64`, for a number that need not overflow. Uncompiled it gives Python's int, which is far quicker."""
    return int(number)


def _unsigned(number: Any) -> Any:
    return np.uint32(number)


@_compiled_as(_unsigned)
def unsigned(number: Any) -> Any:
    """Like `signed`, for an index. Compiled code then has no negative case to handle."""
    return int(number)


def _compile(function: Any, arguments: tuple[Any, ...]) -> Any:
    """Compiles a kernel, or returns it as plain Python if numba is turned off or fails."""
    with _LOCK:
        try:
            import numba

            if not numba.config.DISABLE_JIT:
                return _compile_with_numba(function, arguments)
        except Exception as error:  # a broken installation may fail in any way
            cause = type(error).__name__ + ": " + str(error).strip().partition("\n")[0][:120]
            fault = f"numba cannot compile some kernels ({cause}), so they run as plain Python, far more slowly"
            warnings.warn(f"{fault}; installing pacadvice again brings the numba that it needs", Notice, 1)
        _UNCOMPILABLE.add(function)
        return np.errstate(over="ignore")(function)


def _compile_with_numba(function: Any, arguments: tuple[Any, ...]) -> Any:
    """Returns the entry point for the types of these arguments, from the cache if it is there."""
    import numba

    import pacadvice.native.simd  # noqa: F401 (it registers the vector type with numba)

    dispatcher, signature = _dispatcher(function), tuple(map(numba.typeof, arguments))
    dispatcher._cache = KernelCache(function, _constants(function))
    if signature in dispatcher.overloads:  # it was compiled as another kernel's callee, and so was not saved
        dispatcher._cache.save_overload(signature, dispatcher.overloads[signature])
    return dispatcher.compile(signature)


def _constants(function: Any) -> dict[str, float]:
    """The global numbers that a kernel and its callees use. Compiled code holds their values."""
    found: dict[str, float] = {}
    reached = [function]
    for caller in reached:  # which grows as callees are found
        source, _ = _KERNELS[caller]
        for name in source.__code__.co_names:
            value = source.__globals__.get(name)
            if isinstance(value, int | float):
                found[f"{source.__module__}.{name}"] = value
            elif isinstance(value, FunctionType) and value in _KERNELS and value not in reached:
                reached.append(value)
    return found


def _dispatcher(function: Any) -> Any:
    """numba's dispatcher for a copy of the function, in which the kernels that it calls are dispatchers too."""
    import numba

    if function not in _DISPATCHERS:
        source, inline = _KERNELS[function]
        names = dict(source.__globals__)
        options = {"_nrt": False, "forceinline": inline, "no_cfunc_wrapper": True, "no_cpython_wrapper": inline}
        compiler = numba.jit(nopython=True, nogil=True, error_model="numpy", **options)
        _DISPATCHERS[function] = compiler(FunctionType(source.__code__, names, source.__name__))
        for name in source.__code__.co_names:
            if isinstance(callee := names.get(name), FunctionType) and callee in _KERNELS:
                names[name] = _dispatcher(callee)
    return _DISPATCHERS[function]
