"""Whole journeys through the pages of games, lessons and reviews."""

import re
from pathlib import Path

import pytest
from selenium.webdriver import Keys

from pacadvice.records.replay import Replay
from pacadvice.views.lessons.course import LESSONS
from tests.browser import LAPTOP, PHONE, TABLET, fits, in_every_browser, unreadable_text
from tests.mazes import played
from tests.window.driver import setup


@in_every_browser
def test_a_game_is_stepped_played_and_scrubbed_and_its_address_keeps_the_step(site, visit):
    page = visit(site / "game.html", TABLET)
    assert page.text(".status").startswith("Step 0/")
    page.tap(".next")
    page.press(Keys.RIGHT)
    page.wait_for_address("step=2")
    page.tap(".play")
    page.wait("Number(document.querySelector('input').value) >= 4")
    page.tap(".play")
    assert not page.boxes(".playing")
    page.tap(".timeline input")
    step, caption = int(re.match(r"Step (\d+)", page.text(".status"))[1]), page.text(".caption")
    assert 45 < step < 65
    page.wait_for_address(f"step={step}")
    page.reload()
    assert page.text(".caption") == caption and page.text(".status").startswith(f"Step {step}/")


@in_every_browser
def test_the_address_is_right_after_quick_scrubbing(site, visit):
    page = visit(site / "position-uct.html", LAPTOP, "step=0&iteration=1&phase=select")
    page.run(
        """const slider = document.querySelector("input");
        for (let move = 0; move <= 110; move++) {  // WebKit allows a hundred changes of the address
            slider.value = move < 110 ? 1 + move % 2 : slider.max;
            slider.dispatchEvent(new Event("input"));
        }"""
    )
    page.wait_for_address("step=0&iteration=10&phase=back-up")


@in_every_browser
def test_each_switch_shows_or_hides_its_layer(site, visit):
    page = visit(site / "game.html", PHONE, "step=23")
    (board,) = page.boxes(".board")
    first = page.screenshot(board)
    for label in ("Tree", "Forbidden", "Futures", "Ghosts"):
        page.tap(".switches button", label)
        page.wait_for_picture(board, lambda picture: picture != first)
        page.tap(".switches button", label)
    assert page.texts("[aria-pressed=true]") == ["Tree", "Forbidden", "Futures"]
    far = page.crosses()[0]
    page.tap(".close-up")
    assert page.crosses()[0].width > 1.5 * far.width


@in_every_browser
def test_a_cross_is_tapped_and_every_escape_fails(site, visit):
    page = visit(site / "position-shield.html", PHONE, "step=0")
    page.tap_at(page.crosses()[0].middle)
    assert page.text(".caption").startswith("Why not east?") and fits(page)

    def ends():
        arrows = page.arrows()
        if not arrows:
            yield page.text(".caption")
        for arrow in arrows:
            page.tap_at(arrow.middle)
            yield from ends()
            page.tap(".previous")

    found = list(ends())
    assert len(found) > 2 and all(re.fullmatch(r"Caught in step [23]\.", end) for end in found)
    page.press(Keys.ESCAPE)
    page.wait_for_address("step=0")


@in_every_browser
def test_under_the_classic_rules_staying_covers_no_other_move(written, visit):
    page = visit(written("render lesson:plan --rules classic --steps 1 --iterations 4"), PHONE, "step=1")
    for cross, move in zip(page.crosses(), ("east", "west", "staying put"), strict=True):
        page.tap_at(cross.middle)
        assert page.text(".caption").startswith(f"Why not {move}?")
        page.tap(".others .back")
        page.wait_for_address("step=1")


@in_every_browser
def test_back_returns_from_a_why_not_and_from_the_slow_motion(site, visit):
    page = visit(site / "game.html", LAPTOP, "step=22")
    page.press(Keys.RIGHT)
    page.tap_at(page.crosses()[0].middle)
    page.press(".")
    assert page.text(".panel h2").startswith("Why not north?")
    page.driver.back()
    page.wait_for_text(".panel h2", "Moves")
    assert page.text(".status").startswith("Step 23/")

    page.press(Keys.HOME, Keys.ENTER)
    for phase in ("select", "shield", "expand", "simulate", "back-up"):
        assert page.text(".status") == f"Step 0, iteration 1 of 100: {phase}"
        assert phase.replace("-", " ") in page.texts(".panel h2")[0].lower()
        page.press(Keys.PAGE_DOWN)
    page.driver.back()
    page.wait_for_text(".status", "Step 0/")
    page.wait_for_address("step=0")


@in_every_browser
def test_an_address_that_the_page_lacks_says_so(site, visit):
    page = visit(site / "game.html", LAPTOP, "step=999")
    assert page.text(".caption") == "This page has no “step=999”, so it shows “step=0”."
    page.go_to("step=50&iteration=77")
    assert "has no “step=50&iteration=77”" in page.text(".caption") and page.text(".status").startswith("Step 50/")


def test_the_index_leads_through_every_step_of_the_course_to_the_game(site, visit):
    page = visit(site / "index.html", PHONE)
    assert fits(page) and len(page.boxes(".cards a")) == len(LESSONS) + 2
    page.tap(".begin", "Begin")
    for step in (step for lesson in LESSONS for step in lesson.steps):
        page.wait_for_text(".ready .step:not([hidden]) .words", step.text)
        page.wait_until_ready()
        assert fits(page) and unreadable_text(page) == [], step.text
        assert len(page.boxes(".next")) == (not step.answers)
        page.tap(".answer" if step.answers else ".next", step.right)
    page.wait_for_text(".ready h1", "A whole game")


@in_every_browser
def test_a_lesson_waits_for_an_answer_and_the_index_remembers_the_step(site, visit):
    page = visit(site / "lesson-plan.html", PHONE, "step-2")
    page.press("ArrowRight")
    assert page.texts(".response") == [] and "which way saves him" in page.text(".words")
    page.tap(".answer", "North")
    page.wait_for_text(".response:not([hidden])", "Not quite")
    assert page.run("return localStorage.getItem('pacadvice-course-1')") == "lesson-plan.html#step-3"


def test_the_index_goes_on_where_the_reader_left_off_and_the_table_fills(site, visit):
    page = visit(site / "lesson-table.html", PHONE, "step-2")
    page.wait_for_text(".step:not([hidden]) .picture:not([hidden]) figcaption", "game 2 of 24")
    page.tap("header a")
    page.wait_for_text(".begin", "Go on with 16.")
    page.tap(".begin")
    page.wait_for_address("step-2")


def test_a_reviewed_game_opens_on_its_verdict_and_decisive_move_and_a_name_stays_text(run, visit):
    name = "</script><img src=x>"
    Replay(played(setup("lesson:depth").start, "NNW"), name, name).save(Path("game.json"))
    run("render", "game.json", "--review", "--out", "game.html")
    page = visit(Path("game.html"), PHONE)
    assert page.text("h1").startswith(f"{name}, seed 0: {name}") and not page.boxes("img")
    step = re.search(r"Step (\d+) cost most", page.texts(".panel p")[0])[1]
    assert page.text(".status").startswith(f"Step {step}/") and step != "0"
    assert re.match(rf"Step {step} cost most, about [\d,]+ points: ", page.text(".caption"))
    assert page.boxes(".panel p")[0].bottom < page.boxes(".controls")[0].top
    page.tap(".others .forbidden")
    assert page.text(".caption") == "Why not west? Caught in step 1."


@pytest.mark.parametrize(
    ("command", "ending"),
    [
        (
            "render lake --step 24 --steps 1",
            "The advice “no hole” is broken in step 1 from here: it falls into a hole.",
        ),
        ("render crossing --step 1 --steps 1", "The advice “no crash” is broken in step 1 from here: a truck hits it."),
    ],
    ids=["lake", "crossing"],
)
def test_a_why_not_in_a_model_says_in_words_what_breaks_which_advice(written, visit, command, ending):
    page = visit(written(f"{command} --iterations 4"), PHONE)
    page.tap_at(page.crosses()[0].middle)
    assert page.text(".caption") == f"Why not north? {ending}" and "=" not in page.text(".panel")


def test_without_scripts_there_is_a_picture_and_a_line_that_says_what_to_do(site, visit):
    page = visit(site / "position-plan.html", PHONE, scripts=False)
    assert "Why not south?" in page.text(".caption") and page.boxes(".board .figure") and not page.boxes("button")
    assert "open the file in a web browser with JavaScript on" in page.text(".unscripted")
    assert not visit(site / "position-plan.html", PHONE).boxes(".unscripted")
