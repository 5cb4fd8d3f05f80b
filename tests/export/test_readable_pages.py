"""On a phone, no text of any kind of frame in any kind of world is cut, overlaps or is out of reach."""

import re
import shlex
from pathlib import Path

import pytest

from tests.browser import PHONE, SMALL_PHONE, data_of, unreadable_text
from tests.worlds.test_prism import WORKSHOP

CAREFUL = shlex.quote(f"{Path(__file__).parents[2] / 'examples' / 'careful.py'}:careful")
WORLDS = {  # each at a step with a forbidden move
    "paper": "pincer",
    "classic": "pincer --rules classic --step 1",
    "lake": "lake --step 24",
    "crossing": "crossing --step 1",
    "no board": f"""{shlex.quote(str(WORKSHOP))} --const N=2 --property 'Pmax=? [ F "done" ]' --advice 'G mood1>=0'""",
    "gym": "gym:FrozenLake-v1 --advice 'G !hole'",
}
PHASES = "select", "shield", "expand", "simulate", "back-up"


def faults_in(path, visit, size=PHONE):
    """Goes to the frame with the most text of each kind. Returns what is unreadable, by the frames' addresses."""
    data = data_of(path)

    def length(address):
        frame = data["frames"][address]
        pieces = [data["pieces"][piece] for side in frame["sides"] for piece in side["panels"]]
        return len(frame["caption"] + re.sub("<[^>]*>", "", "".join(pieces)))

    def kind(address):
        buttons = len(data["frames"][address]["links"])
        return re.sub(r"(?<!phase)(?<!view)=[^&]*", "", address), buttons

    page, faults = visit(path, size), {}
    for address in {kind(address): address for address in sorted(data["frames"], key=length)}.values():
        page.go_to(address)
        faults[address] = unreadable_text(page)
    return faults


def assert_readable(faults, *kinds):
    assert {address: texts for address, texts in faults.items() if texts} == {}
    assert [kind for kind in kinds if not any(kind in address for address in faults)] == []


@pytest.mark.parametrize("world", WORLDS)
def test_a_decision_with_its_phases_why_nots_comparison_and_longer_search(written, visit, world):
    if world == "gym":
        pytest.importorskip("gymnasium")
    command = f"render {WORLDS[world]} --steps 1 --iterations 4"
    faults = faults_in(written(f"{command} --compare none"), visit)
    assert_readable(faults, "why-not", "view=compare", *(f"phase={phase}" for phase in PHASES))
    page = visit(written(f"{command} --think-longer"), PHONE)
    assert unreadable_text(page) == []


@pytest.mark.parametrize("world", ["paper", "crossing"])
def test_a_late_iteration_with_its_long_path_and_large_tree(written, visit, world):
    assert_readable(faults_in(written(f"render {WORLDS[world]} --steps 1 --iteration 100"), visit), "iteration=100")


@pytest.mark.parametrize("rules", ["paper", "classic"])
def test_an_own_agent_and_its_review(written, visit, rules):
    command = f"render pincer --rules {rules} --steps 2 --agent {CAREFUL}"
    assert_readable(faults_in(written(command), visit), "why-not")
    assert_readable(faults_in(written(f"{command} --review"), visit), "why-not")


def test_the_lessons_positions_the_game_and_the_puzzles(site, visit):
    assert unreadable_text(visit(site / "index.html", PHONE)) == []
    paths = sorted({*site.glob("*.html")} - {site / "index.html", *site.glob("lesson-*")})
    faults = {f"{path.name}#{address}": texts for path in paths for address, texts in faults_in(path, visit).items()}
    assert_readable(
        faults, "view=think-longer", "details=", "rollout=", "counterexample=", "node=", "move=", "puzzle=", "#end"
    )


def test_the_most_buttons_on_the_smallest_phone(written, visit):
    path = written("render lesson:plan --rules classic --steps 1 --iterations 4")
    assert_readable(faults_in(path, visit, SMALL_PHONE), "why-not")


@pytest.mark.parametrize(
    ("selector", "style", "fault"),
    [
        (".panel p", "white-space: nowrap; overflow: hidden; text-overflow: ellipsis", "is cut"),
        (".panel", "height: 50px; overflow: hidden", "is cut"),
        (".others button", "min-width: 0; width: 20px", "is cut"),
        (".panels > svg text", "transform: translateX(400px)", "is cut"),
        (".panels > svg text", "font-size: 40px", "overlaps"),
        (".panel p", "line-height: 0.3", "overlaps"),
        (".panel", "margin-left: -60px", "cannot be reached"),
        (".reading", "padding-bottom: 0", "cannot be reached"),
    ],
)
def test_unreadable_text_is_noticed(site, visit, selector, style, fault):
    page = visit(site / "position-uct.html", PHONE)
    assert unreadable_text(page) == []
    page.run("for (const one of document.querySelectorAll(arguments[0])) one.style = arguments[1]", selector, style)
    assert any(fault in text for text in unreadable_text(page))
