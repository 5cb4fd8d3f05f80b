"""Keeps one game of a user's agent from affecting another. This code runs in the agent's worker process.

It guards against accidents, such as a global variable or a saved table. Against an agent that means harm, there is
the sandbox of `workers/sandbox.py`.
"""

import importlib
import operator
import os
import sys
import threading
from functools import lru_cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_CHANGES_TO_FILES = ("os.mkdir", "os.remove", "os.rename", "os.truncate", "sqlite3.connect")  # Python's audit events
_LIBRARY_FOLDERS = (str(Path(os.__file__).parent), "site-packages", "dist-packages")


class Isolation:
    """Watches what an agent does to its process and its files, and puts the process back as it was.

    Relative paths lead into `folder`. An attempt to change anything inside `read_only` fails, and is noted.
    """

    def __init__(self, folder: Path, read_only: Path | None) -> None:
        self.folders = [folder, Path.cwd()]  # a teacher runs many files from one course folder
        self.tried_to_write = False
        self._read_only = read_only
        self._importing = self._loaded_c_code = False
        self._return_to: Path | None = None  # the working directory that was left in order to read one file
        self._import_path = [str(Path(entry).absolute()) for entry in (*sys.path, ".")]
        self._recursion_limit, self._surroundings = sys.getrecursionlimit(), _surroundings()
        sys.dont_write_bytecode = True  # the user's folder stays as it is
        _cache_compiled_sources()
        self._namespaces = {name: _namespace(module) for name, module in sys.modules.items()}
        sys.addaudithook(self._audit)

    def enter(self) -> None:
        self._return()
        sys.path[:] = self._import_path
        sys.setrecursionlimit(self._recursion_limit)
        if self.folders[0].is_dir():  # or else loading will say that there is no such file
            os.chdir(self.folders[0])

    def seed_numpy(self, seed: int) -> None:
        """Seeds numpy's global generator now, or as soon as the agent imports it."""
        self._numpy_seed = seed
        if numpy := sys.modules.get("numpy"):
            numpy.random.seed(seed)

    def reset(self) -> bool:
        """Forgets the user's modules. Returns False if anything else may have changed, so a new process is needed."""
        added = [sys.modules.pop(name) for name in list(sys.modules) if name not in self._namespaces]
        return (
            all(map(_is_users_source, added))
            and not self._loaded_c_code
            and _surroundings() == self._surroundings
            and all(_is_unchanged(sys.modules.get(name), before) for name, before in self._namespaces.items())
        )

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "import":
            self._import_library(arguments[0])
        elif event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            self._find(arguments[0])
        elif event == "open" or event in _CHANGES_TO_FILES:
            self._refuse_writing(arguments[: 2 if event == "os.rename" else 1])
        elif event == "ctypes.dlopen" and not self._importing:
            self._loaded_c_code = True

    def _import_library(self, name: str) -> None:
        """Imports the standard library's modules and numpy ahead of the agent, to see them before it changes them."""
        package = name.partition(".")[0]
        if self._importing or not (package == "numpy" or package in sys.stdlib_module_names):
            return
        self._importing, known = True, set(sys.modules)
        try:
            if package == "numpy" and package not in known:
                importlib.import_module("numpy.random").seed(self._numpy_seed)
            importlib.import_module(name)
        finally:
            self._importing = False
        added = {name: module for name, module in sys.modules.items() if name not in known}
        self._namespaces |= {name: _namespace(module) for name, module in added.items() if not _is_users_source(module)}

    def _find(self, target: Any) -> None:
        """A file to read may also be named from where the command was given."""
        self._return()
        if isinstance(target, int) or (path := Path(os.fsdecode(target))).is_absolute() or path.exists():
            return
        if folder := next((folder for folder in self.folders if (folder / path).is_file()), None):
            self._return_to = Path.cwd()
            os.chdir(folder)

    def _return(self) -> None:
        if self._return_to:
            os.chdir(self._return_to)
            self._return_to = None

    def _refuse_writing(self, targets: tuple[Any, ...]) -> None:
        self._return()
        for target in targets:
            if isinstance(target, int) or not self._read_only:
                continue
            if Path(os.fsdecode(target)).resolve().is_relative_to(self._read_only):
                self.tried_to_write = True
                raise PermissionError(f"{target} can be written only in a copy of the folder")


def _surroundings() -> tuple[dict[str, str], int]:
    return dict(os.environ), threading.active_count()


def _namespace(module: object) -> dict[str, object]:
    """Returns a module's variables, without its submodules, which appear as they are imported."""
    return {name: value for name, value in getattr(module, "__dict__", {}).items() if type(value) is not ModuleType}


def _is_unchanged(module: object, before: dict[str, object]) -> bool:
    now = _namespace(module)
    return now.keys() == before.keys() and all(map(operator.is_, now.values(), before.values()))


def _is_users_source(module: object) -> bool:
    """Whether a module is plain Python from outside the installation, so that importing it again starts it afresh."""
    variables = getattr(module, "__dict__", {})
    if not (file := variables.get("__file__")):
        return "__path__" in variables  # a folder without __init__.py
    return bool(file.lower().endswith(".py")) and not any(folder in file for folder in _LIBRARY_FOLDERS)


def _cache_compiled_sources() -> None:
    """Compiling the course's engine for every game would take as long as playing it."""
    compile_once = lru_cache(maxsize=256)(lambda source, path: compile(source, path, "exec", dont_inherit=True))
    SourceFileLoader.source_to_code = lambda _, source, path, *__, **___: compile_once(source, path)  # type: ignore
