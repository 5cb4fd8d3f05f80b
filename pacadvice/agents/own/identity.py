"""Identifies a user's agent by the content of all the files that may decide its moves."""

from pathlib import Path

from pacadvice.agents.settings import Settings
from pacadvice.files.folders import files_digest, files_in
from pacadvice.files.users_code import (
    defines,
    imported_files,
    may_load_by_name,
    other_code_digest,
    program_digest,
    split_name,
)


def agent_identity(settings: Settings, *, with_data: bool = True) -> dict[str, str]:
    """Returns hashes of the agent's files. One of no file is left out, as the journals of earlier releases lack it."""
    path, name = split_name(settings.program or "") or (Path(), "")
    folder = Path(settings.student_folder or path.resolve().parent)
    files = files_in(folder)
    hashes = {"program": program_digest(settings.program or "")}
    if with_data:
        hashes["data"] = files_digest([file for file in files if file.suffix != ".py"], folder)
    if path.is_file():
        hashes["other_code"] = other_code_digest(path, files if settings.student_folder else [])
        rest = _code_not_imported(path, name, files, is_students=bool(settings.student_folder))
        if settings.student_folder:
            rest += sorted(set(files_in(folder, with_hidden=True)).difference(files))
        hashes["other_files"] = files_digest(rest, folder)
    return {key: value for key, value in hashes.items() if value}


def _code_not_imported(path: Path, name: str, files: list[Path], *, is_students: bool) -> list[Path]:
    imported = imported_files(path.resolve())
    rest = [file for file in files if file.suffix == ".py" and file.resolve() not in imported]
    if any(map(may_load_by_name, imported)):
        return rest
    # Where a whole class shares one folder, the other files with this agent are other students'.
    return [file for file in rest if not (file.parent == path.parent and defines(file, name))] if is_students else []
