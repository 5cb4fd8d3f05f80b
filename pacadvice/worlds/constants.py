"""The text of --const: NAME=VALUE, with commas between."""

import ast
import re
from collections.abc import Callable, Iterator

from pacadvice.files.errors import InputError

_TOKEN = re.compile(r"""(?<!\w)(?:"[^"]*"|'[^']*')|.""", re.DOTALL)  # a quoted string, or any one character


def read_constants(text: str) -> list[tuple[str, str]]:
    """Returns each name with the text of its value, which may have commas inside brackets or quotes."""
    pairs = [part.partition("=") for part in _split_at_commas(text) if part.strip()]
    if not all(name.strip() and value.strip() for name, _, value in pairs):
        raise InputError(f"--const: expected NAME=VALUE, with commas between, not {text!r}")
    return [(name.strip(), value.strip()) for name, _, value in pairs]


def python_value(text: str, otherwise: Callable[[str], object]) -> object:
    """Reads None, and a tuple, list or dictionary, as Python does. `otherwise` reads any other text."""
    if text != "None" and text[0] not in "([{":
        return otherwise(text)
    try:
        return ast.literal_eval(text)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        if text[0] == "(":
            raise InputError(f"--const: {text:.60} is not a tuple of numbers and quoted strings") from None
        return otherwise(text)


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
