"""A class's submissions as Moodle and Canvas name and zip them, unpacked into one folder for each student."""

import hashlib
import json
import lzma
import re
import shutil
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from pacadvice.course.exported_names import ExportedName, exported_files, exported_name, without_upload_mark
from pacadvice.files.errors import InputError, Notice
from pacadvice.files.users_code import definitions_in
from pacadvice.workers.watchdog import temporary_folder

REFUSAL_FILE = "NOT UNPACKED.txt"  # says why, in the folder of a student whose own zip was refused

_UPLOADS = ".uploads"  # in a student's folder: Canvas's files under their numbers, until the latest are taken out
_NOTICES = "notices.json"  # beside the uploads that they are about, so that every run can give them
_ARRANGEMENT = b"2"  # raise it when a zip would be unpacked differently, so that no earlier folder is used
_NOT_ON_WINDOWS = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE)
_ENCRYPTED, _UTF_8_NAME = 0x1, 0x800  # flags of a zip's entry
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, ValueError)

Parts = tuple[str, ...]


class Size(NamedTuple):
    """How much a zip holds when it is unpacked."""

    files: int
    bytes: int


MAX_CLASS = Size(200_000, 4_000_000_000)  # with all the students' own zips
MAX_STUDENT = Size(10_000, 200_000_000)  # of one student's own zip


def unpack_class(path: Path, parent: Path) -> Path:
    """Unpacks a zip, and the students' zips in it, into a folder of `parent` that is named for its content.

    A folder that is there already is left as it is. A student's zip that is refused does not stop the others.
    """
    with path.open("rb") as file:
        folder = parent / hashlib.file_digest(file, lambda: hashlib.sha256(_ARRANGEMENT)).hexdigest()[:8]
    if not folder.is_dir():
        parent.mkdir(parents=True, exist_ok=True)
        with temporary_folder(".", parent) as temporary:
            _unpack_all(path, temporary / "all")
            try:
                (temporary / "all").rename(folder)
            except OSError:
                if not folder.is_dir():  # or another run has just unpacked the same zip
                    raise
    for notices in sorted(folder.glob(f"*/{_UPLOADS}/{_NOTICES}")):
        with suppress(OSError, ValueError, TypeError):
            for notice in json.loads(notices.read_bytes()):
                warnings.warn(str(notice), Notice, 1)
    return folder


def _unpack_all(path: Path, folder: Path) -> None:
    room = _unpack(path, str(path), folder, MAX_CLASS, _by_student)
    for uploads in sorted(folder.glob(f"*/{_UPLOADS}")):
        if notices := list(_take_latest(uploads)):
            (uploads / _NOTICES).write_text(json.dumps(notices), encoding="utf-8")
    for inner in sorted(folder.glob("*/*.[zZ][iI][pP]")):
        limit, target = Size(*map(min, room, MAX_STUDENT)), inner.with_suffix("")
        if not inner.is_file() or target.exists():
            continue
        try:
            left = _unpack(inner, inner.name, target, limit, lambda names: names)
        except InputError as error:
            shutil.rmtree(target, ignore_errors=True)
            (inner.parent / REFUSAL_FILE).write_text(str(error), encoding="utf-8")
        else:
            room = Size(room.files - limit.files + left.files, room.bytes - limit.bytes + left.bytes)
    for file in sorted(folder.glob("*/*")):
        _copy_to_plain_name(file)


def _take_latest(uploads: Path) -> Iterator[str]:
    """Moves a student's uploads into their folder. One that a later upload replaces stays, and gets a notice."""
    folder, student = uploads.parent, exported_name(uploads.parent.name, is_file=False)
    files = [path for path in uploads.iterdir() if re.match(r"\d+_.", path.name)]
    latest: dict[str, Path] = {}  # by the name that the student gave it
    for path in sorted(files, key=lambda path: -int(path.name.partition("_")[0])):
        name = path.name.partition("_")[2]
        later = latest.setdefault(without_upload_mark(name), folder / name)
        if student and later.exists() and _is_earlier_version(path, name, later):
            who = f"{student.name} {student.number}".strip()
            yield f"{who} has handed in {name} and later {later.name}; the later one is taken"
        else:
            path.replace(folder / name)
            if later.suffix.lower() != ".zip":
                _copy_to_plain_name(later)


def _is_earlier_version(path: Path, name: str, later: Path) -> bool:
    """Files such as part-1.py and part-2.py, or table-1.txt and table-2.txt, may both be meant."""
    if name in (later.name, without_upload_mark(name)) or later.suffix.lower() == ".zip":
        return True
    return later.suffix == ".py" and not set(definitions_in(path)).isdisjoint(definitions_in(later))


def _copy_to_plain_name(file: Path) -> None:
    """The student's code knows a file by the name that it had before Canvas marked it."""
    plain = file.with_name(without_upload_mark(file.name))
    if file.is_file() and not plain.exists():
        shutil.copyfile(file, plain)


def _unpack(path: Path, source: str, folder: Path, limit: Size, arrange: Callable[[list[Parts]], list[Parts]]) -> Size:
    """Writes a zip's files, but never a link or anything outside the folder. Returns what is left of the limit."""
    with _naming_faults(source), zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if "__MACOSX" not in entry.filename]
        # zipfile never gives more of an entry than its stated size.
        size = Size(len(entries), sum(entry.file_size for entry in entries))
        if size.files > limit.files:
            raise InputError.at(source, None, f"it holds {size.files:,} files, and the limit is {limit.files:,}")
        if size.bytes > limit.bytes:
            raise InputError.at(source, None, f"it unpacks to {size.bytes:,} bytes, and the limit is {limit.bytes:,}")
        if any(entry.flag_bits & _ENCRYPTED for entry in entries):
            raise InputError.at(source, None, "it needs a password")
        folder.mkdir()
        for entry, parts in zip(entries, arrange([_safe_parts(entry, source) for entry in entries]), strict=True):
            target = folder.joinpath(*parts)
            if entry.filename.endswith(("/", "\\")) or not parts:
                target.mkdir(parents=True, exist_ok=True)
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(entry) as packed, target.open("wb") as file:
                shutil.copyfileobj(packed, file)
    return Size(limit.files - size.files, limit.bytes - size.bytes)


@contextmanager
def _naming_faults(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError.at(source, None, f"it cannot be unpacked: {error.strerror or error}") from error
    except _DAMAGED as error:
        raise InputError.at(source, None, f"it is damaged, or no zip: {error}") from error


def _safe_parts(entry: zipfile.ZipInfo, source: str) -> Parts:
    """Returns an entry's path in a form that is valid on every system."""
    name = entry.filename.replace("\\", "/")
    if not entry.flag_bits & _UTF_8_NAME:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()  # macOS writes UTF-8 without saying so
    if re.match(r"/|[A-Za-z]:/", name) or ".." in name.split("/"):
        raise InputError.at(source, None, f"the path {name!r} leads out of its folder")
    return tuple(_NOT_ON_WINDOWS.sub("_", part) for part in name.split("/") if part not in ("", "."))


def _by_student(paths: list[Parts]) -> list[Parts]:
    """Drops a folder that wraps the whole class, and gives a folder to each student whose files lie loose."""
    tops = {parts[0] for parts in paths if parts and not parts[0].startswith(".")}
    is_one_student = any(len(parts) == 2 and parts[1].endswith(".py") and not _exported(parts[1:]) for parts in paths)
    if (
        len(tops) == 1
        and not is_one_student
        and all(len(parts) > 1 or "." not in "".join(parts)[1:] for parts in paths)
    ):
        paths = [parts if _exported(parts) else parts[1:] for parts in paths]
    loose = exported_files(parts[0] for parts in paths if len(parts) == 1)
    return [_in_own_folder(parts, loose.get(parts[0]) if len(parts) == 1 else _exported(parts)) for parts in paths]


def _exported(parts: Parts) -> ExportedName | None:
    return exported_name(parts[0], is_file=len(parts) == 1) if parts else None


def _in_own_folder(parts: Parts, found: ExportedName | None) -> Parts:
    if found:
        file = _NOT_ON_WINDOWS.sub("_", found.file)  # so that it cannot be ".."
        if found.upload:
            return found.folder, _UPLOADS, f"{found.upload}_{file}"
        return found.folder, *filter(None, [file]), *parts[1:]
    is_loose_zip = len(parts) == 1 and parts[0].lower().endswith(".zip")
    return (_NOT_ON_WINDOWS.sub("_", parts[0][:-4]) or "_", parts[0]) if is_loose_zip else parts
