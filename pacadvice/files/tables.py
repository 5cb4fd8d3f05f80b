"""Tables as CSV and Markdown, in which users' text stays text."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

_REORDERING = re.compile("[\u202a-\u202e\u2066-\u2069]")  # these would reverse the text after a name


def printable(text: str) -> str:
    """Replace control characters, which a terminal would obey and a font cannot draw."""
    text = _REORDERING.sub("", text)
    return "".join("?" if unicodedata.category(mark) in ("Cc", "Cs") else mark for mark in text)


def csv_text(fields: Sequence[str], records: Iterable[Mapping[str, object]]) -> str:
    """Return CSV that begins with a byte-order mark, without which Excel garbles names."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(fields)
    writer.writerows([_plain(record.get(field)) for field in fields] for record in records)
    return "\ufeff" + text.getvalue()


def _plain(value: object) -> object:
    """Keep a spreadsheet from running a text as a formula, and a terminal from obeying it."""
    if not isinstance(value, str):
        return value
    text = re.sub(r"[^\t\r\n]+", lambda part: printable(part[0]), value)
    return f"'{text}" if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n")) else text


def markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(re.sub(r"([\\`*_|<>\[\]&~])", r"\\\1", printable(cell)) for cell in cells) + " |\n"

    return line(headings) + "|---" * len(headings) + "|\n" + "".join(map(line, rows))
