"""What the files of pages hold, read without a browser."""

import re

from pacadvice import preset
from pacadvice.agents.agent import play_on
from tests.browser import data_of
from tests.window.driver import setup


def test_a_game_of_a_hundred_steps_is_small(site):
    assert len(data_of(site / "game.html")["tracks"][0]["addresses"]) > 100
    assert (site / "game.html").stat().st_size < 1_500_000


def test_every_link_leads_to_a_frame_and_every_frame_is_linked(site):
    for data in map(data_of, {*site.glob("*.html")} - {site / "index.html", *site.glob("lesson-*")}):
        linked = {data["start"], *(address for track in data["tracks"] for address in track["addresses"])}
        linked.update(re.findall(r'data-to="([^"]+)"', "".join(data["pieces"]).replace("&amp;", "&")))
        for frame in data["frames"].values():
            linked.update(link["to"] for link in frame["links"])
            linked.update(to for side in frame["sides"] for *_, to in side["targets"])
            linked.update(filter(None, (frame[way] for way in ("previous", "next", "beside", "solves"))))
        assert linked == set(data["frames"])


def test_the_captions_are_those_of_the_games_decisions(site):
    frames, game = data_of(site / "game.html")["frames"], setup(seed=2).game()
    for step, (_, (decision, _)) in enumerate(play_on(game, preset())):
        frame, names = frames[f"step={step}"], {"N": "north", "S": "south", "E": "east", "W": "west"}
        assert re.search("north|south|east|west", frame["caption"].lower())[0] == names[decision.move]
        forbidden = [link["move"] for link in frame["links"] if link["kind"] == "forbidden"]
        assert tuple(forbidden) == (decision.verdict.pruned if decision.verdict.enforceable else decision.verdict.legal)


def test_the_first_frame_has_all_its_definitions_without_the_script(site):
    html = (site / "position-plan.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:href="|url\()#(p-\d+)', html)) == set(re.findall(r'id="(p-\d+)"', html)) != set()


def test_a_model_has_a_page_of_the_steps_that_are_asked_for(written):
    page = written("render lake --iterations 5 --step 1 --steps 2 --theme light")
    assert data_of(page)["tracks"][0]["addresses"] == ["step=1", "step=2", "step=3"]


def test_a_game_that_is_too_long_is_refused_with_the_option_that_shortens_it(run, monkeypatch):
    monkeypatch.setattr("pacadvice.export.game_page.MOST_STEPS", 3)
    assert "give --steps 3" in run("render", "small", "--out", "game.html", status=2)


def test_a_review_refuses_to_open_on_the_causes_of_an_allowed_move(run):
    options = "--review", "--steps", "1", "--why-not", "south", "--iterations", "5", "--out", "review.html"
    assert "the shield allows 'south'" in run("render", "pincer", *options, status=2)
