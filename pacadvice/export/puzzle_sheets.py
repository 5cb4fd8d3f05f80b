"""Puzzles to print, as PDF files: the sheets, and their key."""

from collections.abc import Sequence

from pacadvice.drawing.puzzle_sheets import key_pages, sheet_pages
from pacadvice.export.pdf import pdf_file
from pacadvice.puzzles.puzzle import Puzzle

_KEY_TITLE = "Key to the puzzles"


def sheets_pdf(names: Sequence[str], sheets: Sequence[Sequence[Puzzle]]) -> bytes:
    numbered = enumerate(zip(names, sheets, strict=True), 1)
    return pdf_file(
        [page for number, (name, sheet) in numbered for page in sheet_pages(number, name, sheet)], "Puzzles"
    )


def key_pdf(names: Sequence[str], sheets: Sequence[Sequence[Puzzle]]) -> bytes:
    return pdf_file(key_pages(names, sheets), _KEY_TITLE)


def is_key(content: bytes) -> bool:
    """Whether a file is a key of ours. Those of earlier releases have no title."""
    if b"/Creator (pacadvice)" not in content:
        return False
    return _KEY_TITLE.encode() in content or b"/Title" not in content
