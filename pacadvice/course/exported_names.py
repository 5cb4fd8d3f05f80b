"""The names that Moodle and Canvas give to students' files and folders."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

_LATE = r"(?:(?i:late)_)?"
_UPLOAD = r"(?:(?P<upload>\d+)_(?P<file>.+)|(?P<page>(?:link|text)\.html))"
_MOODLE_FILE = r"_assignsubmission_(?:file|onlinetext)_?(?P<file>.*)"

# The name is empty where the export has dropped all its letters, as it may for another script.
_MOODLE = (
    re.compile(rf"(?P<name>anon)_(?P<number>[A-Za-z0-9]+){_MOODLE_FILE}"),  # as `folder` names Canvas's students
    re.compile(rf"(?P<name>.*?)(?:_(?P<number>\d+))?{_MOODLE_FILE}"),
)
_CANVAS = (
    re.compile(rf"{_LATE}(?P<name>anon)_(?P<number>(?!LATE_)[A-Za-z0-9]+)_{_UPLOAD}"),
    re.compile(rf"(?P<name>.*?)_{_LATE}(?P<number>\d+)_{_UPLOAD}"),
)
# In team_1_104_9007_a.py, a first number of up to three digits is the group's, unless other files say otherwise.
_CANVAS_GROUP = re.compile(rf"(?P<name>(?:(?!_LATE_).)*?_\d+)_(?P<number>\d+)_{_UPLOAD}")  # a name such as team_1

# Canvas calls the second upload of a.py a-1.py, and from the ninth on it adds a UUID.
_UPLOAD_MARK = re.compile(r"-(?:\d+|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?=(?:\.\w+)?$)")
_GROUP_DIGITS = 3


class ExportedName(NamedTuple):
    """The parts of the name that Moodle or Canvas gives to a student's file or folder."""

    name: str
    number: str  # the student's; empty for Moodle's default group
    file: str  # the name that the student gave it; empty for a folder
    upload: str = ""  # Canvas's number for the file, which is higher for a later one

    @property
    def folder(self) -> str:
        """The name of a folder for this student, from which `exported_name` reads the same name and number."""
        student = f"{self.name}_{self.number}" if self.number else self.name
        return re.sub(r"^\.", "_", f"{student}_assignsubmission_file_")


def exported_name(name: str, *, is_file: bool) -> ExportedName | None:
    return exported_files([name]).get(name) if is_file else _first_match(_MOODLE, name)


def exported_files(names: Iterable[str]) -> dict[str, ExportedName]:
    """Reads the names of an export's loose files. The result leaves out those that neither system has made.

    In `x_1_22_333_a.py`, either the group x_1 has handed in a.py, or the student x has handed in 333_a.py. The other
    files may tell which: no two have the same upload number. Otherwise a short first number is taken for a group's.
    """
    found = {name: parts for name in names if (parts := _first_match((*_MOODLE, *_CANVAS), name))}
    groups = {name: group for name in found if found[name].upload and (group := _first_match([_CANVAS_GROUP], name))}
    certain = {(parts.name, parts.number) for name, parts in found.items() if name not in groups}
    uploads = Counter(parts.upload for parts in found.values())
    for name, group in groups.items():
        student = found[name]
        if (student.name, student.number) in certain:
            continue
        is_short = len(student.number) <= min(_GROUP_DIGITS, len(group.number))
        is_likely = is_short and (not group.upload or len(group.upload) >= len(group.number))
        if is_likely or uploads[student.upload] > 1:
            found[name] = group
    return found


def without_upload_mark(file: str) -> str:
    return _UPLOAD_MARK.sub("", file) or file


def _first_match(patterns: Iterable[re.Pattern[str]], name: str) -> ExportedName | None:
    for pattern in patterns:
        if match := pattern.fullmatch(name):
            parts = match.groupdict("")
            return ExportedName(
                parts["name"], parts["number"], parts["file"] or parts.get("page", ""), parts.get("upload", "")
            )
    return None
