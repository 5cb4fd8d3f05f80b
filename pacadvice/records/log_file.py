"""A file of JSON lines that only grows. A kill can cost its last line, and damage only the lines that it touches."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel

Line = TypeVar("Line", bound=BaseModel)


class LogFile(Generic[Line]):
    """Reads and appends lines that each carry a format. A fault goes to `on_problem`, and never raises."""

    def __init__(self, path: Path, line_type: type[Line], version: int, on_problem: Callable[[str], None]) -> None:
        self._path, self._line_type, self._version, self._on_problem = path, line_type, version, on_problem

    def read(self) -> list[Line]:
        try:
            texts = self._path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()
        except FileNotFoundError:
            return []
        except OSError as error:
            self._on_problem(f"{self._path} cannot be read: {error.strerror}.")
            return []
        lines, unread = [], dict[str, list[int]]()
        for number, text in enumerate(texts, 1):
            try:
                if not text.strip():
                    continue
                if json.loads(text)["format"] > self._version:
                    unread.setdefault("written by a newer pacadvice", []).append(number)
                else:
                    lines.append(self._line_type.model_validate_json(text))
            except (ValueError, LookupError, TypeError, RecursionError):
                unread.setdefault("damaged", []).append(number)
        for cause, (first, *others) in unread.items():
            more = f" and {len(others):,} more" if others else ""
            self._on_problem(f"{self._path}, line {first}{more}: {cause}, and left out. The file is kept as it is.")
        return lines

    def append(self, line: Line) -> None:
        text = json.dumps({"format": self._version} | line.model_dump(mode="json")).encode() + b"\n"
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a+b") as file:
                if file.seek(0, os.SEEK_END):
                    file.seek(-1, os.SEEK_END)
                    text = text if file.read(1) == b"\n" else b"\n" + text  # after a line that a kill has cut short
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            self._on_problem(f"{self._path} cannot be written: {error.strerror}.")
