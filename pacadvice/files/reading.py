"""Reading a text file in any common encoding and with any line ends."""

import locale
import re
import sys
import unicodedata
import warnings
from pathlib import Path

import charset_normalizer

from pacadvice.files.errors import InputError, Notice

MAX_FILE_BYTES = 1_000_000

_CODE_PAGE = locale.getencoding() if sys.platform == "win32" else "cp1252"
_ENCODINGS = ["utf_8", "utf_16", "utf_32", _CODE_PAGE, "latin_1"]  # the last has a character for every byte
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\x1a]")


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """Return the text of a file, with plain spaces and `\\n` line ends."""
    try:
        if path.exists() and not path.is_file():
            raise InputError.at(str(path), None, "this is a folder or a device, not a file")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError.at(str(path), None, f"cannot be read: {error.strerror}") from error
    if len(data) > limit:
        raise InputError.at(str(path), None, f"larger than the limit of {limit:,} bytes")
    # A maze does not look like prose, so the library gets no sample to judge by, or it would garble valid UTF-8.
    # It then goes by the byte-order mark, and else prefers UTF-8 to a code page.
    decoded = charset_normalizer.from_bytes(
        data, cp_isolation=_ENCODINGS, steps=1, chunk_size=0, preemptive_behaviour=False
    ).best()
    if decoded is None or "\0" in str(decoded):
        raise InputError.at(str(path), None, "this is not a text file; if it should be one, save it as UTF-8")
    text = _INVISIBLE.sub("", _LINE_END.sub("\n", str(decoded)))
    text = text.translate({ord(mark): " " for mark in set(text) if unicodedata.category(mark) == "Zs"})
    if not decoded.encoding.startswith("utf"):
        _warn_of_guessed_encoding(path, text, decoded.encoding)
    return text


def escape_surrogates(name: str) -> str:
    """Make a file name writable as UTF-8. Python holds its undecodable bytes as lone surrogates."""
    return re.sub("[\ud800-\udfff]", lambda found: f"\\x{ord(found[0]) & 0xFF:02x}", name)


def _warn_of_guessed_encoding(path: Path, text: str, encoding: str) -> None:
    """Warn at the first line that depends on the code page, because a file does not say which one it uses."""
    for number, line in enumerate(text.split("\n"), 1):
        if not line.isascii() and not line.lstrip().startswith("#"):
            guess = f"not UTF-8, so read in {encoding} as {line.strip()[:60]!r}; if that is wrong, save it as UTF-8"
            warnings.warn(f"{path}, line {number}: {guess}", Notice, stacklevel=2)
            return
