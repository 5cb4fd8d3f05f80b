"""What is slow to work out about a PRISM text, kept on disk beside the compiled code. Losing it only costs time."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from pacadvice.native.cache import cache_folder, read_checked, write_checked

T = TypeVar("T")


class CacheEntry:
    """One file of the cache. It is named for all that its content depends on, which includes the code for PRISM."""

    def __init__(self, kind: str, *inputs: object) -> None:
        digest = hashlib.sha256(repr(inputs).encode(errors="replace") + _sources_digest()).hexdigest()[:32]
        folder = cache_folder()
        self._path = folder / f"{kind}-{digest}.bin" if folder else None

    def read(self) -> bytes | None:
        return read_checked(self._path) if self._path else None

    def write(self, content: bytes) -> None:
        with suppress(OSError):
            if self._path:
                write_checked(self._path, content)

    def read_or_make(self, make: Callable[[], bytes]) -> bytes:
        if (content := self.read()) is None:
            self.write(content := make())
        return content

    def unpickle_or_make(self, make: Callable[[], T]) -> T:
        if (content := self.read()) is not None:
            value: T = pickle.loads(content)
            return value
        value = make()
        with suppress(RecursionError):  # what is nested too deeply for pickle is made anew each time
            self.write(pickle.dumps(value))
        return value


@cache
def _sources_digest() -> bytes:
    files = sorted(Path(__file__).parents[1].glob("prism*/**/*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()
