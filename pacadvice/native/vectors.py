"""Short vectors of floats for kernels. Uncompiled a `Vector` is a numpy array; compiled, it stays in SIMD registers.

Vectors support `+ - * / >`, `np.maximum`, `np.minimum`, `np.sqrt` and `np.sum`. simd.py compiles those.
"""

from typing import Any

import numpy as np

Vector = Any

_CACHE_LINE = 64  # bytes


def load(table: np.ndarray, row: int, size: int) -> Vector:
    """A row of `table` [row, size] as a vector. `size` must be a constant."""
    return table[row, :size].copy()


def store(table: np.ndarray, row: int, vector: Vector) -> None:
    table[row] = vector


def make_table(rows: int, size: int) -> np.ndarray:
    """A [rows, size] table of zeros. It begins on a cache line, or every load would straddle two."""
    storage = np.zeros(rows * size + _CACHE_LINE // 4, np.float32)
    first = -storage.ctypes.data % _CACHE_LINE // 4
    return storage[first : first + rows * size].reshape(rows, size)
