"""Whole journeys through a page of puzzles."""

import pytest
from selenium.webdriver import Keys

from pacadvice.export.puzzle_page import puzzles_html
from pacadvice.puzzles.course import course
from pacadvice.puzzles.game import PuzzleGame
from pacadvice.views.puzzle import status
from tests.browser import LAPTOP, PHONE, data_of, fits, in_every_browser

KEYS = {"N": Keys.UP, "S": Keys.DOWN, "E": Keys.RIGHT, "W": Keys.LEFT}


@pytest.fixture(scope="module")
def puzzles():
    return [next(one for one in course() if one.kind == kind) for kind in ("escape", "catch", "clear")]


@pytest.fixture
def begin(puzzles, visit, tmp_path):
    """Opens a set of one puzzle of each kind, with none of them solved."""
    (tmp_path / "set.html").write_text(puzzles_html(puzzles), encoding="utf-8")

    def begin(size):
        visit(tmp_path / "set.html").run("localStorage.clear()")
        return visit(tmp_path / "set.html", size)

    return begin


def play(page, turn, move):
    page.wait("!document.querySelector('.playing')")
    page.tap_at(page.arrows()[list(turn.choices).index(move)].middle)


def solve(page, puzzle):
    for turn in PuzzleGame(puzzle).main_line():
        play(page, turn, turn.winning[0])
    page.wait_for_text(".caption", "Solved")


def stop_the_clock(page):
    """Nothing then goes on by itself, however slow the test is."""
    page.run("window.setTimeout = () => 0")


@in_every_browser
def test_a_set_is_solved_to_its_ending_and_keeps_its_marks_over_a_reload(begin, puzzles):
    page = begin(LAPTOP)
    assert "holds its own answers" in page.text(".text") and "Enter takes the highlighted" in page.text(".keys")
    for number, puzzle in enumerate(puzzles, 1):
        assert page.text(".status") == f"Puzzle {number} of 3, difficulty {puzzle.difficulty} {number - 1} of 3 solved."
        assert page.text(".caption").startswith(puzzle.aim)
        solve(page, puzzle)
        assert page.text("button.main") == ("Next puzzle" if number < 3 else "Finish")
        page.press(Keys.ENTER)
    assert page.text(".caption").startswith("That was the last puzzle.")
    page.reload()
    assert page.texts(".jumps .solved") == ["1", "2", "3"] and page.text(".tally") == "All 3 solved."


@in_every_browser
def test_a_refutation_is_skipped_and_the_retry_greys_out_only_the_wrong_move(begin, puzzles):
    page, turn = begin(PHONE), PuzzleGame(puzzles[0]).start()
    stop_the_clock(page)
    wrong = next(move for move in turn.choices if move not in turn.winning)
    page.tap(f".pad [data-direction={turn.winning[0]}]")
    page.go_to("puzzle=1")
    play(page, turn, wrong)
    assert page.text(".caption").startswith("That move fails. This is how") and page.text("button.main") == "Skip"
    page.tap("button.main", times=2)  # the next button comes to lie under the second tap
    assert "the ghosts can catch him" in page.text(".caption") and page.text("button.main") == "Take it back"
    page.press(Keys.ENTER)
    assert page.boxes(".tried") == page.boxes(f".pad [data-direction={wrong}]") and fits(page)


def test_a_refutation_plays_by_itself_and_the_keys_solve_the_puzzle(begin, puzzles):
    page, turns = begin(LAPTOP), list(PuzzleGame(puzzles[0]).main_line())
    page.press(next(KEYS[move] for move in turns[0].choices if move not in turns[0].winning))
    page.wait_for_text("button.main", "Take it back")
    page.press(Keys.ESCAPE)
    for turn in turns:
        page.wait("!document.querySelector('.playing')")
        page.press(KEYS[turn.winning[0]])
    page.wait_for_text(".caption", "Solved")


@in_every_browser
def test_a_double_tap_on_next_puzzle_plays_no_move(begin, puzzles):
    page = begin(PHONE)
    solve(page, puzzles[0])
    page.tap("button.main", "Next puzzle", times=2)
    assert page.text(".caption") == f"{puzzles[1].aim} {status(puzzles[1], PuzzleGame(puzzles[1]).start())}"


@in_every_browser
def test_every_arrow_is_hit_where_it_is_drawn(site, visit):
    page, frames = visit(site / "puzzles.html", LAPTOP), data_of(site / "puzzles.html")["frames"]
    page.run("window.setTimeout = (action, delay) => delay > 500 ? 0 : queueMicrotask(action)")
    for start in ("puzzle=1", "puzzle=4", "puzzle=7", "puzzle=10"):
        page.go_to(start)
        for arrow, link in zip(page.arrows(), frames[start]["links"], strict=True):
            page.tap_at(arrow.middle)
            page.wait_for_address(link["to"])
            page.go_to(start)


def test_solved_marks_that_were_stored_in_format_1_still_open(site, visit):
    page = visit(site / "puzzles.html")
    page.run("localStorage.setItem('pacadvice-puzzles-1-384d379422a6e29d', 'puzzle=1 puzzle=2 puzzle=7 puzzle=10')")
    page.reload()
    assert page.texts(".jumps .solved") == ["1", "2", "7", "10"] and page.text(".tally") == "4 of 10 solved."
