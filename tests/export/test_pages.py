"""Pages in Chromium, through whole journeys on a phone and on a laptop."""

import base64
import gzip
import json
import re
from pathlib import Path

import pytest

from pacadvice import decide, preset
from pacadvice.agents.agent import play_on
from pacadvice.export.site import write_site
from pacadvice.records.replay import Replay
from pacadvice.views.lessons import LESSONS
from tests.browser import LAPTOP, PHONE, TABLET, fits
from tests.mazes import played, stumbled
from tests.window.driver import setup

sizes = pytest.mark.parametrize("size", [PHONE, LAPTOP], ids=["phone", "laptop"])


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    write_site(folder, "dark", lambda _: None)
    return folder


def data_of(path):
    packed = re.search(r'octet-stream">([^<]*)<', Path(path).read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def use(page, name):
    button = page.locator(".player :is(.controls, .switches, .jumps)").get_by_role("button", name=name).first
    button.tap() if page.viewport_size["width"] < LAPTOP[0] else button.click()


def text(page, part):
    return page.text_content(f".{part}")


def test_a_game_of_a_hundred_steps_is_small_and_its_links_lead_somewhere(site):
    for page in site.glob("*-*.html"), [site / "game.html"]:
        for data in map(data_of, page):
            frames = data["frames"]
            linked = {link["to"] for frame in frames.values() for link in frame["links"]}
            linked |= {frame[way] for frame in frames.values() for way in ("previous", "next") if frame[way]}
            linked |= {address for track in data["tracks"] for address in track["addresses"]}
            assert linked | {data["start"]} == set(frames)
    assert len(data["tracks"][0]["addresses"]) > 100 and (site / "game.html").stat().st_size < 1_500_000


def test_the_captions_are_those_of_the_games_decisions(site):
    frames, game = data_of(site / "game.html")["frames"], setup(seed=2).game()
    for step, (_, (decision, _)) in enumerate(play_on(game, preset())):
        frame, names = frames[f"step={step}"], {"N": "north", "S": "south", "E": "east", "W": "west"}
        assert frame["caption"].lower().startswith(names[decision.move] if decision.verdict.enforceable else "no move")
        forbidden = [link["spot"]["direction"] for link in frame["links"] if link["kind"] == "forbidden"]
        assert tuple(forbidden) == (decision.verdict.pruned if decision.verdict.enforceable else decision.verdict.legal)


@sizes
def test_a_game_is_played_stepped_and_scrubbed_and_its_address_keeps_the_step(site, visit, size):
    page = visit(site / "game.html", size)
    assert fits(page) and text(page, "status").startswith("Step 0/")
    use(page, "On (right")
    page.keyboard.press("ArrowRight")
    assert page.url.endswith("#step=2")
    use(page, "Play or pause")
    page.wait_for_function("() => location.hash === '#step=4'")
    use(page, "Play or pause")
    assert not page.locator(".playing").count()
    page.locator("input").fill("50")
    caption = text(page, "caption")
    assert text(visit(site / "game.html", size, "#step=50"), "caption") == caption
    assert text(visit(site / "game.html", size, "#step=50&nonsense"), "caption") == caption
    for label, layer in (("Tree", "tree"), ("Futures", "rollouts"), ("Ghosts", "forecast")):
        drawn = page.locator(f".board .layer-{layer}").first
        before = drawn.is_visible()
        use(page, label)
        assert drawn.is_visible() != before == (layer != "forecast")
    assert page.locator(".close-up").is_visible() == (size == PHONE)


@sizes
def test_a_forbidden_move_is_tapped_and_every_escape_fails(site, visit, size):
    page = visit(site / "lesson-shield.html", size, "#step=0")
    cross = page.locator(".board .layer-pruned circle").last.bounding_box()
    (page.touchscreen.tap if size == PHONE else page.mouse.click)(cross["x"] + 8, cross["y"] + 8)
    assert text(page, "caption").startswith("Why not east?") and fits(page)

    def ends():
        escapes = page.locator(".links .move").all_text_contents()
        if not escapes:
            yield text(page, "caption")
        for escape in escapes:
            use(page, escape)
            yield from ends()
            use(page, "Take it back")

    found = list(ends())
    assert len(found) > 2 and all(re.fullmatch(r"Caught in step [23]\.", end) for end in found)
    page.keyboard.press("ArrowLeft")
    assert page.url.endswith("why-not=E,W")
    page.keyboard.press("Escape")
    assert page.url.endswith("#step=0")


@pytest.mark.parametrize("size", [PHONE, TABLET, LAPTOP])
def test_a_marked_decision_is_gone_through_phase_by_phase(site, visit, size):
    page = visit(site / "game.html", size)
    page.locator(".jumps button").last.click()
    for phase in ("select", "shield", "expand", "simulate", "back-up"):
        assert text(page, "status").endswith(f"Iteration 1 of 100: {phase}") and fits(page)
        assert phase.upper().replace("-", " ") in page.locator(".panels svg").first.text_content()
        page.keyboard.press("PageDown")
    use(page, "Back to the game")
    assert "Score" in text(page, "status")


def test_the_index_leads_through_every_lesson_to_the_game(site, visit):
    page = visit(site / "index.html", PHONE)
    assert fits(page) and page.locator(".cards a").count() == len(LESSONS) + 2
    page.locator(".cards a").first.tap()
    for lesson in LESSONS:
        page.wait_for_selector(f"h1:text-is({json.dumps(lesson.title)})")
        page.wait_for_selector(".ready")
        assert page.text_content("header p") == lesson.text and fits(page)
        assert page.locator(".side").count() == (2 if lesson.view.compare else 1)
        page.get_by_role("link", name="Next").tap()
    page.wait_for_url("**/game.html")


def test_without_scripts_the_first_frame_is_there(site, visit):
    page = visit(site / "lesson-plan.html", PHONE, scripts=False)
    assert "Why not south?" in text(page, "caption") and page.locator(".board svg").is_visible()
    assert not page.locator("button:visible").count()
    html = (site / "lesson-plan.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:href="|url\()#(p-\d+)', html)) == set(re.findall(r'id="(p-\d+)"', html))


def test_a_reviewed_game_lists_its_mistakes_and_a_name_stays_text(run, visit):
    name = "</script><img src=x>"
    Replay(played(setup("lesson:depth").start, "WW"), name, name).save(Path("game.json"))
    run("render", "game.json", "--review", "--out", "game.html")
    page = visit(Path("game.html"), PHONE, "#step=2")
    assert page.text_content("h1").startswith(f"{name}, seed 0: {name}") and not page.locator("img").count()
    use(page, "Step 0: west, not north")
    assert "West was a" in text(page, "caption")
    page.locator(".links button").first.tap()
    assert "within 6 steps" in text(page, "caption")


def test_a_model_has_a_page_too(run, visit):
    run("render", "lake", "--iterations", "5", "--step", "1", "--steps", "2", "--theme", "light", "--out", "lake.html")
    assert data_of("lake.html")["tracks"][0]["addresses"] == ["step=1", "step=2", "step=3"]
    assert fits(visit(Path("lake.html"), PHONE))


def test_a_game_that_is_too_long_is_refused_with_the_option_that_shortens_it(run, monkeypatch):
    monkeypatch.setattr("pacadvice.export.game_page.MOST_STEPS", 3)
    assert "give --steps 3" in run("render", "small", "--out", "game.html", status=2)


def test_a_notebook_shows_the_very_decision_and_the_game_in_frames(visit, tmp_path):
    chosen = setup("pincer")
    decision, game = decide(chosen.start, chosen.settings, seed=7), stumbled(chosen.start, 1, 3)
    cells = tmp_path / "notebook.htm"
    cells.write_text(f"<!DOCTYPE html><meta charset=utf-8>{decision._repr_html_()}{game._repr_html_()}", "utf-8")
    first, second = visit(cells).frames[1:]
    for frame in (first, second):
        frame.wait_for_selector(".ready")
    assert all(f"{value:+.1f}" in first.text_content(".panels") for value in decision.values.values())
    second.click(".previous")
    assert second.text_content(".status").startswith(f"Step {game.steps - 1}")
