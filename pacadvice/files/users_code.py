"""A user's Python file: finding it, inspecting it without running it, loading it, and locating its errors."""

import ast
import glob
import hashlib
import importlib.machinery
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from pacadvice.files.errors import InputError, suggestion

_PACKAGE = Path(__file__).resolve().parents[1]
_PYTHON_2_ERROR = re.compile(
    r"Missing parentheses in call|multiple exception types must be|leading zeros in decimal"
    r"|parameters cannot be parenthesized|name '(xrange|raw_input|unicode|basestring|long|unichr)' is not"
    r"|attribute '(has_key|iteritems|iterkeys|itervalues|maxint)'|named '(cPickle|Tkinter|Queue|c?StringIO|sets)'"
)
_PYTHON_2_LINE = re.compile(r"\bprint\s+[^\s(=]|\braise\s+\w+\s*,|<>")
_ENGINE_MISSING = re.compile(r"No module named '(game|pacman|util|layout|pacman_utils|pacman_module)'")
_STUB = re.compile("raiseNotDefined|raise_not_defined")  # it prints the cause, and then exits without one
_LOADS_BY_NAME = re.compile(rb"\b(importlib|__import__|exec|eval|runpy|pkgutil|pickle|subprocess|sys\.path)\b")
_TEAM = re.compile(rb"^(def (createTeam|create_team)\b|(from|import) [\w.]*(captureAgents|capture_agents)\b)", re.M)


def split_name(text: str) -> tuple[Path, str] | None:
    """Split `FILE.py:NAME` into a path and a name, which is empty for `FILE.py`. Return None for any other text."""
    if text.lower().endswith(".py"):
        return Path(text).expanduser(), ""
    file, _, name = text.rpartition(":")
    return (Path(file).expanduser(), name) if file.lower().endswith(".py") else None


def load_module(path: Path, name: str) -> ModuleType:
    """Run a file as a module, with its folder first on the import path. Cached bytecode is never used."""
    source = _read(path)
    sys.path.insert(0, str(path.resolve().parent))
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path.resolve())
    loader = importlib.machinery.SourceFileLoader(name, module.__file__)
    with locating_errors(path):
        exec(loader.source_to_code(source, module.__file__), vars(module))
    return module


def find_attribute(module: ModuleType, name: str, path: Path) -> Any:
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if key[0] != "_" and _is_defined_in(value, module)]
        cause = f"it has no `{name}`" if name else f"say what to take from it, as {path.name}:NAME"
        raise InputError.at(str(path), None, cause + (f"; {suggestion(name, own)}" if own else ""))
    return getattr(module, name)


@contextmanager
def locating_errors(path: Path) -> Iterator[None]:
    """Turn an exception from this file, or from one in its folder, into an InputError that names the line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if (message := describe_error(error, path)) is None:
            raise
        raise InputError(message) from None


def describe_error(error: BaseException, path: Path) -> str | None:
    """Return a message with the file and line of an error, or None if no file in `path`'s folder is involved."""
    what, folder = error_text(error), path.resolve().parent
    frames = [(Path(frame.filename), frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        frames.append((Path(error.filename or path.resolve()), error.lineno))
    own = [line for file, line in frames if file == path.resolve()]
    in_folder = [
        (file, line)
        for file, line in frames
        if folder in file.parents[:2] and _PACKAGE not in file.parents and (file.name != "main.py" or file == path)
    ]
    if not in_folder:
        return None
    file, line = in_folder[-1]
    if own and file != path.resolve():
        return str(InputError.at(str(path), own[-1], f"{what} (raised in {file.name}, line {line})"))
    return str(InputError.at(str(path.parent / file.relative_to(folder)), line, what))


def error_text(error: BaseException) -> str:
    """Return an error's kind and message, and what to do about those that are common in a course."""
    if any(_STUB.fullmatch(frame.name) for frame in traceback.extract_tb(error.__traceback__)):
        return "this method is not written yet: it still calls raiseNotDefined()"
    text = f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error!s:.300}".removesuffix(": ")
    if _PYTHON_2_ERROR.search(text) or (isinstance(error, SyntaxError) and _PYTHON_2_LINE.search(error.text or "")):
        advice = "use the course's Python 3 edition, or convert the files with 2to3"
        return f"this looks like Python 2, and only Python 3 runs here: {advice} ({text})"
    if _ENGINE_MISSING.search(text):
        return f"{text}; run this from the course's folder, or put the course's code beside the file"
    return text


def is_team(path: Path) -> bool:
    """Whether a file is written for the course's capture-the-flag contest."""
    return bool(_TEAM.search(_read(path)))


def refuse_team(path: Path) -> None:
    if is_team(path):
        cause = "this is a team for the capture-the-flag contest, which is another game: play it with the course's "
        raise InputError.at(str(path), None, cause + "capture.py, or name an agent for a single Pac-Man")


def _is_defined_in(value: object, module: ModuleType) -> bool:
    return getattr(value, "__module__", None) == module.__name__


def expand_glob(pattern: Path) -> list[Path]:
    """Return the paths that match a pattern. A path that exists, or that matches nothing, is returned as it is."""
    found = [] if pattern.exists() else sorted(glob.glob(str(pattern), recursive=True))  # noqa: PTH207 (may be absolute)
    return list(map(Path, found)) or [pattern]


def agents_in(path: Path) -> list[str]:
    """Return the names of a file's classes that have `getAction`, or else those of its public functions."""
    refuse_team(path)
    with locating_errors(path):
        body = ast.parse(_read(path), str(path.resolve())).body
    classes = [part for part in body if isinstance(part, ast.ClassDef)]
    methods = {kind.name: {getattr(part, "name", "") for part in kind.body} for kind in classes}
    acting = [name for name in methods if methods[name] & {"getAction", "get_action"}]
    return acting or [part.name for part in body if isinstance(part, ast.FunctionDef) and part.name[0] != "_"]


def defines(path: Path, name: str) -> bool:
    """Whether a file has a class, a function or a variable of this name. It need not be valid Python."""
    assigned = re.findall(r"(?m)(?:^|\r)(\w+) *(?::[^=\r\n]+)?=(?!=)", _text(path))
    return name in definitions_in(path) or name in assigned


def definitions_in(path: Path) -> list[str]:
    return _names_after("class|def", path)


def classes_in(path: Path) -> list[str]:
    return _names_after("class", path)


def _names_after(keywords: str, path: Path) -> list[str]:
    return re.findall(rf"(?m)(?:^|\r)(?:{keywords}) +(\w+)", _text(path))


def _text(path: Path) -> str:
    return _read(path).decode("utf-8-sig", "replace")


def program_digest(program: str) -> str:
    """Identify `FILE.py:NAME` by the code that it runs, wherever the file lies."""
    path, name = split_name(program) or (Path(), "")
    return f"{content_digest(path) if path.is_file() else 'missing'}:{name}"


def content_digest(path: Path) -> str:
    """Hash a file and the files in its folder that it imports, directly or not."""
    return _digest(imported_files(path))


def imported_files(path: Path) -> list[Path]:
    """Return a file and those in its folder that its `import` statements name, directly or not."""
    return _with_imports(path, [path.parent])


def may_load_by_name(path: Path) -> bool:
    """Whether a file may run code that no `import` statement names."""
    return bool(_LOADS_BY_NAME.search(_read(path)))


def other_code_digest(path: Path, students_files: list[Path]) -> str:
    """Hash the code outside a file's own folder that it may run. Without any, the result is empty.

    That is what it imports from the current folder, and the rest of a student's code, which `sys.path` may lead to.
    """
    own = imported_files(path)
    elsewhere = [file for file in students_files if file.suffix == ".py" and file.parent != path.parent]
    other = [file for file in _with_imports(path, [path.parent, Path()]) + elsewhere if file not in own]
    return _digest(other) if other else ""


def _digest(files: list[Path]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(_read(file)).digest() for file in files)).hexdigest()[:16]


def _with_imports(path: Path, folders: list[Path]) -> list[Path]:
    """Return a file and those that it imports, each from the first folder that has it."""
    files = [path]
    for file in files:
        for name in _imported_modules(_read(file)):
            found = next(filter(None, (_sources(folder, name.partition(".")[0]) for folder in folders)), [])
            files += [other for other in found if other not in files]
    return files


def _sources(folder: Path, module: str) -> list[Path]:
    """Return the files of a module or a package. This program's own do not count, though a checkout has them."""
    package = folder / module
    inside = sorted(package.glob("**/*.py")) if package.is_dir() and package.resolve() != _PACKAGE else []
    return [file for file in (folder / f"{module}.py", *inside) if file.is_file()]


@lru_cache(maxsize=256)  # every student imports the same engine
def _imported_modules(source: bytes) -> list[str]:
    try:
        nodes: list[ast.AST] = [ast.parse(source)]
    except (SyntaxError, ValueError, RecursionError):
        return []  # running it will say what is wrong
    names: list[str] = []
    for node in nodes:  # breadth first, past the expressions, which are most of the tree and hold no import
        nodes += (child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr))
        if isinstance(node, ast.Import):
            names += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.append(node.module)
    return names


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise InputError.at(str(path), None, "there is no such file")
    return path.read_bytes()
