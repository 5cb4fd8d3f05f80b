"""What can be told of a user's Python file without running it."""

import ast
import glob
import hashlib
from pathlib import Path

from pacadvice.files.errors import InputError


def matching(pattern: Path) -> list[Path]:
    """A path as it stands if there is such a file, or else all that it matches."""
    found = [] if pattern.exists() else sorted(glob.glob(str(pattern), recursive=True))  # noqa: PTH207 (may be absolute)
    return list(map(Path, found)) or [pattern]


def agents_in(path: Path) -> list[str]:
    """Its classes with `getAction`, or else its public functions."""
    body = _parsed(path).body
    classes = [part for part in body if isinstance(part, ast.ClassDef)]
    acting = [kind.name for kind in classes if any(getattr(part, "name", "") == "getAction" for part in kind.body)]
    return acting or [part.name for part in body if isinstance(part, ast.FunctionDef) and part.name[0] != "_"]


def content_digest(path: Path) -> str:
    """Of the file, and of the files beside it that it imports, however indirectly."""
    digest, files = hashlib.sha256(), [path]
    for file in files:
        digest.update(hashlib.sha256(_read(file)).digest())
        for node in ast.walk(_parsed(file)):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for name in [node.module or ""] if isinstance(node, ast.ImportFrom) else names:
                top = path.parent / name.partition(".")[0]
                found = (
                    [top.with_name(f"{top.name}.py"), *sorted(top.glob("**/*.py") if top.is_dir() else ())]
                    if name
                    else []
                )
                files += [other for other in found if other.is_file() and other not in files]
    return digest.hexdigest()[:16]


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise InputError.at(str(path), None, "there is no such file")
    return path.read_bytes()


def _parsed(path: Path) -> ast.Module:
    source = _read(path)
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return ast.Module([], [])  # running it will say what is wrong
