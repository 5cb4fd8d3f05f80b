"""Short vectors of floats, for kernels. As plain Python they are numpy arrays; compiled, they stay in registers.

Besides what is here they know `+ - * / >`, `np.maximum`, `np.minimum`, `np.sqrt` and `np.sum` (see registers.py).
"""

from typing import Any

import numpy as np

Vector = Any

_CACHE_LINE = 64


def load(table: np.ndarray, row: int, size: int) -> Vector:
    """`size` is that of the table's rows, and must be a constant."""
    return table[row, :size].copy()


def store(table: np.ndarray, row: int, vector: Vector) -> None:
    table[row] = vector


def make_table(rows: int, size: int) -> np.ndarray:
    """Of zeros. It begins on a cache line, or every load would straddle two."""
    room = np.zeros(rows * size + _CACHE_LINE // 4, np.float32)
    first = -room.ctypes.data % _CACHE_LINE // 4
    return room[first : first + rows * size].reshape(rows, size)
