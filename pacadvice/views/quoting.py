"""Commands that we print for the user to run, in bash, zsh, PowerShell or cmd."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

_PLAIN_ON_WINDOWS = re.compile(r"[\w\-./\\:=+]+")


def command_line(words: Iterable[str], *, windows: bool = os.name == "nt") -> str:
    """On Windows, cmd and PowerShell have only double quotes in common, and no file name holds one of those."""
    if not windows:  # shlex would quote any letter outside ASCII, and cmd would take its quotes for a part of the name
        return " ".join(word if re.fullmatch(r"[\w.-]+", word) else shlex.quote(word) for word in words)
    return " ".join(word if _PLAIN_ON_WINDOWS.fullmatch(word) else f'"{word}"' for word in words)


def review_command(replay: Path, step: int) -> str:
    """Returns the command that opens a replay at one move, with its grades."""
    name = f".{os.sep}{replay}" if str(replay).startswith("-") else str(replay)
    return command_line(["pacadvice", "replay", name, "--step", str(step), "--review"])
