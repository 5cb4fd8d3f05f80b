"""What a notebook shows, when it is trusted and when it is not."""

import re

import pytest

from pacadvice import decide
from tests.browser import in_every_browser
from tests.mazes import stumbled
from tests.window.driver import setup


@pytest.fixture(scope="module")
def decision():
    chosen = setup("pincer")
    return decide(chosen.start, chosen.settings, seed=7)


@pytest.fixture(scope="module")
def game():
    return stumbled(setup("pincer").start, 1, 3)


@pytest.fixture
def show(visit, tmp_path):
    def show(html):
        (tmp_path / "notebook.html").write_text(f"<!DOCTYPE html><meta charset=utf-8>{html}", encoding="utf-8")
        return visit(tmp_path / "notebook.html")

    return show


def enter_the_frame(page):
    page.driver.switch_to.frame(0)
    page.wait("document.querySelector('.ready')")


def test_a_decision_is_shown_with_its_very_values(decision, show):
    page = show(decision._repr_html_())
    assert not page.boxes("img, p")
    enter_the_frame(page)
    assert all(f"{value:+.1f}" in page.text(".panels") for value in decision.values.values())


@in_every_browser
def test_a_game_is_stepped_through_though_its_frame_has_no_history_and_no_storage(game, show):
    page = show(game._repr_html_())
    enter_the_frame(page)
    page.tap(".previous")
    page.tap(".previous")
    assert page.text(".status").startswith(f"Step {game.steps - 2}")


def test_a_notebook_that_is_not_trusted_shows_a_picture_and_says_what_to_do(decision, game, show):
    for shown in (decision, game):
        page = show(re.sub(r"(?s)<(iframe|style)\b.*?</\1>", "", shown._repr_html_()))  # as Jupyter does
        assert page.run("return document.querySelector('img').naturalWidth") > 100 and page.boxes("img")
        assert page.text("p").endswith("trust this notebook or run the cell again.")
