"""The errors of a student's agent, as they may be shown to that student."""

import itertools
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pacadvice.experiments.runner import TrialResult
from pacadvice.files.users_code import split_name

_ABSOLUTE_FOLDER = re.compile(r"""(?<![^\s'"(])(?:[A-Za-z]:)?[\\/]+(?:[^\s\\/'"]+[\\/]+)+""")
_CONTEXT_LINES = 2  # above and below the line of an error
_LONGEST_LINE = 160
_LOCATED = re.compile(r"(.+?\.py), line (\d{1,9}): (\w*)")  # the file, the line and the kind of error
_VALUE = re.compile(r"""-?\d[\d,.]*|'[^']*'|"[^"]*\"""")


class AgentError(NamedTuple):
    """One fault of an agent, with the source around the line that it names."""

    message: str  # of the first game that had it
    seeds: list[int]
    is_forfeit: bool  # or it came after the last move, and cost nothing
    line: int
    source: list[tuple[int, str]]


def without_paths(text: str, row: TrialResult) -> str:
    """Shorten the paths in an agent's error. They are the teacher's, and may name the class or another student."""
    file, _ = split_name(row.trial.settings.program or "") or (Path(), "")
    own = Path(row.trial.settings.student_folder or file.parent)
    for folder in filter(lambda path: path.name, (own.resolve(), own, Path.cwd(), Path.home())):
        # An error may quote a path with its backslashes doubled, and a relative one may also be a plain word.
        name = r"[\\/]+".join(map(re.escape, re.split(r"[\\/]", str(folder))))
        text = re.sub(rf"(?<!\w){name}[\\/]+", "", text)
        text = re.sub(rf"{name}(?!\w)", ".", text) if folder.is_absolute() else text
    return _ABSOLUTE_FOLDER.sub("", text)


def fault_text(text: str, row: TrialResult) -> str:
    """Return an agent's error for a list in which a student's label already says whose it is."""
    return without_paths(text, row) if row.trial.settings.student_folder else text


def errors_of(row: TrialResult) -> list[AgentError]:
    """Returns every fault once, the commonest first. Messages that differ only in their values are one fault."""
    games = defaultdict(list)
    for record in row.records:
        if message := record.forfeit or record.late_error:
            place = _LOCATED.match(message)
            games[bool(record.forfeit), place.groups() if place else _gist(message)].append(record)
    errors = []
    for (is_forfeit, _), records in sorted(games.items(), key=lambda fault: -len(fault[1])):
        message, seeds = records[0].forfeit or records[0].late_error, [record.seed for record in records]
        errors.append(AgentError(message, seeds, is_forfeit, *_source(message, row)))
    return errors


def _gist(message: str) -> str:
    """Returns the first clause without its values. The rest, such as the legal moves, differs from game to game."""
    return re.split("[,;]", _VALUE.sub("", message), maxsplit=1)[0]


def _source(message: str, row: TrialResult) -> tuple[int, list[tuple[int, str]]]:
    """Return the line that an error names, and the numbered lines around it, if it is in the agent's own folder."""
    place, program = _LOCATED.match(message), split_name(row.trial.settings.program or "")
    if place and program and _is_own(Path(place[1]).resolve(), program[0].resolve(), row):
        with suppress(OSError):
            line, lines = int(place[2]), Path(place[1]).read_bytes().splitlines()
            near = itertools.islice(enumerate(lines, 1), max(0, line - 1 - _CONTEXT_LINES), line + _CONTEXT_LINES)
            return line, [(n, text.decode("utf-8-sig", "replace").expandtabs(4)[:_LONGEST_LINE]) for n, text in near]
    return 0, []


def _is_own(file: Path, program: Path, row: TrialResult) -> bool:
    """An agent writes its own messages, so it could name a classmate's file to have that shown to its student."""
    return file == program if row.trial.settings.shares_folder else file.is_relative_to(program.parent)
