"""The text of --const: NAME=VALUE, with commas between. Everywhere else, constants are a dictionary of values."""

import ast
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import yaml

from pacadvice.files.errors import InputError

# A quoted string, or any one character.
_TOKEN = re.compile(r"""(?<!\w)(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|.""", re.DOTALL)


def read_constants(text: str) -> dict[str, Any]:
    """Returns each name with its value, which may have commas inside brackets or quotes. Raises InputError."""
    texts: dict[str, str] = {}
    for part in filter(str.strip, _split_at_commas(text)):
        name, _, value = map(str.strip, part.partition("="))
        if not (name and value):
            raise InputError(f"--const: expected NAME=VALUE, with commas between, not {text!r}")
        if texts.setdefault(name, value) != value:
            raise InputError(f"--const gives {name} twice, as {texts[name]} and as {value}: give it once")
    return {name: _read_value(value) for name, value in texts.items()}


def constants_text(constants: Mapping[str, Any]) -> str:
    """Writes constants for a file, as `read_constants` reads them."""
    return ",".join(f"{name}={value!r}" for name, value in constants.items())


def _read_value(text: str) -> Any:
    """A value may be spelt as in Python or as in YAML, so `True`, `true` and `[a, b]` all work. Else it is text."""
    for read in (int, float, ast.literal_eval):
        with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            return read(text)
    if text[0] == "(":
        raise InputError(f"--const: {text:.60} is not a tuple of numbers and quoted strings")
    try:
        value = yaml.safe_load(text)
    except (yaml.YAMLError, ValueError, RecursionError):
        if text[0] in "[{":
            raise InputError(f"--const: {text:.60} is not a complete list or dictionary") from None
        return text
    return value if text[0] in "[{" or text == "null" or isinstance(value, bool) else text


def _split_at_commas(text: str) -> Iterator[str]:
    start, depth = 0, 0
    for token in _TOKEN.finditer(text):
        if token[0] in ("(", "[", "{"):
            depth += 1
        elif token[0] in (")", "]", "}"):
            depth = max(0, depth - 1)
        elif token[0] == "," and not depth:
            yield text[start : token.start()]
            start = token.end()
    yield text[start:]
