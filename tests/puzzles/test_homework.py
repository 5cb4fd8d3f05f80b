"""Puzzles as a page that is played by touch, and as sheets with a key."""

from pathlib import Path

import pypdfium2
import pytest

from pacadvice.export.puzzle_page import puzzles_html
from pacadvice.game.layout import load_layout
from pacadvice.puzzles.course import course
from pacadvice.puzzles.game import PuzzleGame
from pacadvice.puzzles.sheets import equal_sheets
from tests.browser import LAPTOP, PHONE, fits

KEYS = {"N": "ArrowUp", "S": "ArrowDown", "E": "ArrowRight", "W": "ArrowLeft"}
NAMES = {"N": "North", "S": "South", "E": "East", "W": "West"}


def test_the_ten_hardest_are_under_a_megabyte():
    assert len(puzzles_html(course()[-10:]).encode()) < 1_000_000


@pytest.mark.parametrize("size", [PHONE, LAPTOP], ids=["phone", "laptop"])
def test_a_puzzle_of_each_kind_is_failed_and_then_solved(visit, tmp_path, size):
    puzzles = [next(one for one in course() if one.kind == kind) for kind in ("escape", "catch", "clear")]
    (tmp_path / "set.html").write_text(puzzles_html(puzzles), encoding="utf-8")
    page = visit(tmp_path / "set.html", size)
    assert "holds its own answers" in page.text_content("header")

    def play(move):
        page.wait_for_selector(".spot")
        page.tap(f'.spot[aria-label="{NAMES[move]}"]') if size == PHONE else page.keyboard.press(KEYS[move])

    for number, puzzle in enumerate(puzzles, 1):
        assert page.text_content(".caption").startswith(puzzle.aim) and fits(page)
        has_failed = False
        for turn in PuzzleGame(puzzle).main_line():
            if not has_failed and (wrong := sorted({*turn.choices} - {*turn.winning})):
                play(wrong[0])
                page.get_by_role("button", name="Take it back").click()
                has_failed = True
            play(turn.winning[0])
        page.wait_for_selector(".caption:has-text('Solved')")
        assert page.locator(".jumps .solved").count() == number
        page.keyboard.press("Enter")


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
