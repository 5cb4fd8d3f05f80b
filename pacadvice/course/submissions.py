"""The agents that a pattern or a zip names: one for each student, or the reason why a student has none."""

import glob
import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pacadvice.agents.settings import LONGEST_NAME, Settings, own_agent_settings, settings_for
from pacadvice.course.class_zip import REFUSAL_FILE, unpack_class
from pacadvice.course.exported_names import exported_name
from pacadvice.files.errors import InputError, Notice
from pacadvice.files.folders import files_in, is_users
from pacadvice.files.reading import escape_surrogates
from pacadvice.files.users_code import defines, is_team, split_name
from pacadvice.files.writing import data_folder

_MAX_LISTED = 5
_ZIP_ALONE = re.compile(r"(.+\.zip)(?::(\w*))?", re.IGNORECASE)
_ARCHIVES = (".zip", ".rar", ".7z", ".gz", ".tgz", ".tar")
_COPY_MARKS = re.compile(r"[-_ ]*\(?\d*\)?(\.py)?\.py$|[-_ ]")  # as in "multi_agents (1).py"


@dataclass(frozen=True)
class Submission:
    """One agent to play. Only those that were found by a pattern or in a zip have a `student`."""

    agent: str  # as --agent takes it
    student: Path | None = None  # the folder or the file that the pattern's first wildcard matched
    fault: str = ""  # why there is nothing to run
    label: str = ""

    def settings(self, load: Callable[[str], Settings]) -> Settings:
        """`load` gives the settings of an agent by its name."""
        if not self.student:
            return load(self.agent)
        path, name = split_name(escape_surrogates(self.agent)) or (Path(), "")
        settings = own_agent_settings(path, name or "agent") if self.fault else load(self.agent)
        folder = self.student if self.student.is_dir() else self.student.parent
        settings = settings.changed(name=self.label, student_folder=escape_surrogates(str(folder)))
        return settings.changed(shares_folder=folder != self.student, sandbox=True)


def find_submissions(patterns: Sequence[str], unpack_in: Path, skip: Collection[Path] = ()) -> list[Submission]:
    """Zips are unpacked in `unpack_in`. The folders in `skip`, such as those for the results, are no students'."""
    skipped = {path.resolve() for path in skip}
    found = {one.agent: one for pattern in patterns for one in _expand(pattern, unpack_in, skipped)}
    labels = iter(_labels([one for one in found.values() if one.student]))
    return [replace(one, label=next(labels)) if one.student else one for one in found.values()]


def agents_named(pattern: str, load: Callable[[str], Settings]) -> list[tuple[Settings, str]]:
    """The `AgentFinder` that lets an experiment file name a class."""
    return [(one.settings(load), one.fault) for one in find_submissions([pattern], data_folder() / "submissions")]


def student_number(settings: Settings) -> str:
    """Returns the number by which Moodle or Canvas knows an agent's student. It is empty if there is none."""
    if not (settings.student_folder and (program := split_name(settings.program or ""))):
        return ""
    folder = exported_name(Path(settings.student_folder).name, is_file=False)
    exported = folder or exported_name(program[0].name, is_file=True)
    return exported.number if exported else ""


def _expand(pattern: str, unpack_in: Path, skipped: set[Path]) -> list[Submission]:
    if (whole := _ZIP_ALONE.fullmatch(pattern)) and not whole[2]:
        raise InputError.at(whole[1], None, f"name the class to play, as in {Path(whole[1]).name}:ReflexAgent")
    path, name = (Path(whole[1]).expanduser(), whole[2]) if whole else split_name(pattern) or (Path(), "")
    base = next((part for part in (path, *path.parents) if part.exists()), path)
    parts = path.relative_to(base).parts
    if base.suffix.lower() == ".zip" and base.is_file():
        base = unpack_class(base, unpack_in)
        if not (parts and _has_wildcard(parts[0]) and (parts[1:] or _matches(base, parts))):
            parts = ("*", *(parts or [""]))
    elif whole:
        raise InputError.at(whole[1], None, "there is no such file")
    if not (parts and _has_wildcard(parts[0])):
        return [Submission(pattern)]
    found = [one for one in _students(base, parts, name) if one.student and one.student.resolve() not in skipped]
    if not found:
        raise InputError.at(str(path), None, "it holds no student's work" if whole else "there is no such file")
    return found


def _students(base: Path, parts: Sequence[str], name: str) -> list[Submission]:
    """Returns the files that match, and what can be found in each folder that a wildcard matches in vain."""

    def student_of(path: Path) -> Path:
        return base / path.relative_to(base).parts[0]

    files = [path for path in _matches(base, parts) if path.is_file()]
    found = [_with_one_agent(file, name, student_of(file)) for file in files]
    covered = {folder for file in files for folder in file.parents}
    for depth, part in enumerate(parts[:-1]):
        if depth and (part == "**" or not _has_wildcard(part)):
            continue
        for path in sorted(set(_matches(base, [*parts[:depth], part.replace("**", "*")])) - set(files)):
            if path.is_file():
                found += _loose(path, parts[-1], name, student_of(path)) if path.with_suffix("") not in covered else []
            # Below the first wildcard a folder may be a student of a group, or just a student's pictures.
            elif path not in covered and (not depth or (path.parent in covered and any(path.rglob("*.py")))):
                found.append(_search(path, parts[-1], name, student_of(path)))
    with_files = {_identity(one.student) for one in found if not one.fault}
    # Moodle gives a student's comment a folder of its own.
    found = [
        one for one in found if not ("_onlinetext" in one.agent and _identity(one.student) in with_files and one.fault)
    ]
    return sorted(found, key=lambda one: one.agent)


def _loose(file: Path, wanted: str, name: str, student: Path) -> list[Submission]:
    """Deals with a file where a student's folder was expected. It may be a student's work, or the course's own."""
    has_agent = file.suffix.lower() == ".py" and name and defines(file, name)
    if has_agent and not wanted:
        return [_with_one_agent(file, name, student)]
    if has_agent or file.suffix.lower() in _ARCHIVES:
        remedy = "put it in a folder" if has_agent else "unpack it"
        warnings.warn(f"{file} is passed over: {remedy}, if it is a student's work", Notice, 1)
    return []


def _matches(base: Path, parts: Sequence[str]) -> list[Path]:
    found = map(Path, sorted(glob.glob("/".join(parts), root_dir=base, recursive=True)))  # noqa: PTH207 (takes any pattern)
    return [base / path for path in found if all(_may_be_work(base / part) for part in (path, *path.parents[:-1]))]


def _may_be_work(path: Path) -> bool:
    """A folder that an export names is a student's, whatever it holds."""
    return is_users(path) or bool(exported_name(path.name, is_file=False))


def _has_wildcard(part: str) -> bool:
    return glob.escape(part) != part


def _search(folder: Path, wanted: str, name: str, student: Path) -> Submission:
    """Looks at any depth for a file whose name is nearly the one wanted, or else for the one with the agent."""
    files = files_in(folder)
    sources = [file for file in files if file.suffix.lower() == ".py"]
    alike = [file for file in sources if _COPY_MARKS.sub("", file.name.lower()) == _COPY_MARKS.sub("", wanted.lower())]
    with_agent = [file for file in alike or sources if name and defines(file, name)]
    candidates = _without_copies(with_agent or alike)
    if len(candidates) == 1:
        if wanted:
            warnings.warn(f"{folder} has no {wanted}, so {candidates[0].relative_to(folder)} is played", Notice, 1)
        return _with_one_agent(candidates[0], name, student)
    if not candidates and (team := next(filter(is_team, sources), None)):
        return Submission(f"{team}:{name or 'createTeam'}", student)  # loading it says that this is another game
    sought = " or ".join(filter(None, [wanted, name and f"file that defines {name}"]))
    if candidates:
        cause = f"several files could be meant: {_listed(candidates, folder)}"
    elif (folder / REFUSAL_FILE).is_file():
        cause = (folder / REFUSAL_FILE).read_text(encoding="utf-8", errors="replace")[:300]
    else:
        cause = f"there is no {sought}; the folder " + (f"has {_listed(files, folder)}" if files else "is empty")
    return Submission(f"{folder / (wanted or 'agent.py')}:{name}".removesuffix(":"), student, f"missing: {cause}")


def _without_copies(files: list[Path]) -> list[Path]:
    """Of equal files in one folder, keeps that with the shortest name."""
    longest_first = sorted(files, key=lambda file: -len(file.name))
    return sorted({(file.parent, file.read_bytes()): file for file in longest_first}.values())


def _listed(files: list[Path], folder: Path) -> str:
    names = ", ".join(file.relative_to(folder).as_posix() for file in files[:_MAX_LISTED])
    return f"{names} and {len(files) - _MAX_LISTED} more" if files[_MAX_LISTED:] else names


def _with_one_agent(file: Path, name: str, student: Path) -> Submission:
    agent = f"{file}:{name}".removesuffix(":")
    try:
        return Submission(settings_for(agent).program or agent, student)
    except (InputError, OSError) as error:
        return Submission(agent, student, str(error))


def _identity(student: Path | None) -> tuple[str, str]:
    """Returns a student's name, and the number that Moodle or Canvas has added to it, if any."""
    assert student
    if exported := exported_name(student.name, is_file=student.is_file()):
        return exported.name or exported.number, exported.number
    return student.stem if student.is_file() else student.name, ""


def _labels(submissions: list[Submission]) -> list[str]:
    """Returns the students' names. Where two are equal, whatever else differs is added."""
    identities = [_identity(one.student) for one in submissions]
    labels = [name for name, _ in identities]
    if not any(number for _, number in identities):
        labels = _without_common_words(labels)
    programs = [split_name(one.agent) or (Path(), "") for one in submissions]
    below = [
        path.parts[len(one.student.parts) :]
        for one, (path, _) in zip(submissions, programs, strict=True)
        if one.student
    ]
    details = [
        [number for _, number in identities],
        ["/".join(parts[:-1]) for parts in below],
        [path.name for path, _ in programs],
        [name for _, name in programs],
        [one.student.parent.name for one in submissions if one.student],
    ]
    for detail in details:
        kinds = Counter(label for label, _ in set(zip(labels, detail, strict=True)))
        labels = [
            f"{label} {more}".strip() if kinds[label] > 1 else label for label, more in zip(labels, detail, strict=True)
        ]
    labels = [label if len(label) <= LONGEST_NAME - 5 else label[: LONGEST_NAME - 6] + "…" for label in labels]
    return [f"{label} {number}" if labels.count(label) > 1 else label for number, label in enumerate(labels, 1)]


def _without_common_words(names: list[str]) -> list[str]:
    """Drops what all names begin or end with, as in `project-2-ann`, unless that leaves one without a letter."""
    words = [re.split("(?<=[-_])|(?=[-_])", name) for name in names]
    start, end = _common_length(words), _common_length([parts[::-1] for parts in words])
    short = ["".join(parts[start : len(parts) - end]) for parts in words]
    return short if len(set(names)) > 1 and all(any(map(str.isalpha, name)) for name in short) else names


def _common_length(words: list[list[str]]) -> int:
    return next((index for index, column in enumerate(zip(*words, strict=False)) if len(set(column)) > 1), 0)
