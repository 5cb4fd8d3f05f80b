"""Puzzles as a page, and as sheets with a key."""

from pathlib import Path

import pypdfium2

from pacadvice.export.puzzle_page import puzzles_html
from pacadvice.game.layout import load_layout
from pacadvice.puzzles.course import course
from pacadvice.puzzles.sheets import equal_sheets


def test_the_ten_hardest_are_under_a_megabyte():
    assert len(puzzles_html(course()[-10:]).encode()) < 1_000_000


def test_each_name_has_another_sheet_of_the_same_difficulty_and_the_key_has_its_answers(run):
    names = ["Zoë <b>", "李明", "=Ann", "Bo", "Bo"]
    Path("names.txt").write_text("\n\n".join(names), encoding="utf-8")
    run("puzzles", "pincer", "--names", "names.txt", "--count", "3", "--out", "sheets.pdf")
    sheets = equal_sheets([load_layout("pincer").position()], 5, 3, 0, ("escape", "clear"))
    assert len({puzzle for sheet in sheets for puzzle in sheet}) == 15
    assert len({tuple((puzzle.kind, puzzle.difficulty) for puzzle in sheet) for sheet in sheets}) == 1
    pages, (key,) = (
        [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(Path(name).read_bytes())]
        for name in ("sheets.pdf", "sheets-key.pdf")
    )
    for name, sheet, page in zip(names, sheets, pages, strict=True):
        assert name in page and all(puzzle.aim in " ".join(page.split()) for puzzle in sheet)
        assert " ".join([name, *(puzzle.answer for puzzle in sheet)]) in " ".join(key.split())


def test_sheets_that_cannot_be_made_are_refused(run):
    Path("names.txt").write_text("a\nb\n")
    Path("line.lay").write_text("%%%%%%\n%P .G%\n%%%%%%\n")
    assert "too few puzzles" in run("puzzles", "line.lay", "--names", "names.txt", "--out", "s.pdf", status=2)
    assert "no one answer" in run("puzzles", "--kind", "catch", "--out", "s.pdf", status=2)
    assert "--names needs" in run("puzzles", "--names", "names.txt", status=2)
