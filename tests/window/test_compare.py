"""Two agents in one position, on one seed and over many."""

import json
from collections import Counter
from pathlib import Path

from pacadvice.agents.settings import preset
from pacadvice.game.maze import MOVE_NAMES
from pacadvice.views.snapshot import phases_of
from pacadvice.window.app.context import WatchRequest
from tests.window.driver import setup, window

AGENTS = "--agent", "plain", "--agent", "both"


def test_a_models_depth_is_compared_with_its_default(run):
    run("render", "lake", "--compare", "depth=1", "--part", "moves", "--out", "moves.svg")
    assert "depth auto" in Path("moves.svg").read_text(encoding="utf-8")


def test_the_counts_are_those_of_single_decisions(run):
    counted = json.loads(run("decide", "pincer", *AGENTS, "--seed", "3", "--seeds", "8", "--json"))
    printed = "".join(run("decide", "pincer", *AGENTS, "--seed", str(seed), "--json") for seed in range(3, 11))
    single = list(map(json.loads, printed.splitlines()))
    assert [side["agent"] for side in counted["agents"]] == ["plain", "both"]
    for side in counted["agents"]:
        assert Counter(side["chosen"]) == Counter(one["move"] for one in single if one["agent"] == side["agent"])
    assert "over 8 seeds" in run("decide", "pincer", *AGENTS, "--seeds", "8")
    assert "--tree and --why are about one" in run("decide", "pincer", "--seeds", "8", "--why", status=2)


def test_an_agent_without_advice_is_compared_with_advice_and_the_window_counts_as_the_command_does(run):
    counted = json.loads(run("decide", "lesson:gamble", *AGENTS, "--seeds", "50", "--json"))["agents"]
    with window(WatchRequest(setup("lesson:gamble", "plain"))) as user:
        user.press("space", "c")
        user.waits_for("Over 50 seeds")
        assert user.sees("Full advice") and user.sees("on moves that the other forbids")
        shown = [text for text, _ in user.texts if text.startswith("Over 50")]
    for text, side in zip(shown, counted, strict=True):
        assert all(f"{MOVE_NAMES[move]} {times}" in text for move, times in side["chosen"].items() if times)


def settings_of(user):
    return [side.inspector.record and side.inspector.record.settings for side in user.screen.mode.sides]


def types(user, text):
    user.press(*["backspace"] * 12, *text, "return")


def test_each_side_can_be_an_agent_a_formula_or_other_settings():
    with window(WatchRequest(setup("lesson:depth"))) as user:
        user.press("space", "c", ")")
        user.click("Expert")
        user.until(lambda: settings_of(user) == [preset("both"), preset("expert")])
        user.press("(")
        user.click("Other settings")
        types(user, "depht=6")
        assert user.sees("did you mean depth") or user.sees("'depth'")
        types(user, "depth=6")
        user.until(lambda: settings_of(user) == [preset("both").changed(depth=6), preset("expert")])
        user.press(")")
        user.click("Full advice")
        user.press(")")
        user.click("Other advice")
        types(user, "G !near(1)")
        user.until(lambda: settings_of(user)[1] == preset("both").changed(advice="G !near(1)"))
        assert user.sees("Full advice, depth 6") and user.sees("Advice G !near(1), depth 3")
        assert user.board.rect.w > 400


def test_slow_motion_takes_both_sides_through_every_phase_in_step():
    with window(WatchRequest(setup("lesson:shield", iterations=6))) as user:
        user.press("space", "c")
        user.waits_for("On this seed")
        user.press("i", "space")
        mode, seen = user.screen.mode, ([], [])
        while mode.clock.now:
            for side, phases in zip(mode.sides, seen, strict=True):
                snapshot = side.snapshot()
                assert snapshot.iteration == mode.clock.now[0]
                phases += [] if side.is_waiting else [(snapshot.iteration, snapshot.phase)]
            assert user.sees("Only in “Full advice”") == mode.sides[1].is_waiting
            user.press(".")
        assert list(seen) == [phases_of(side.inspector.record) for side in mode.sides]
        assert seen[0] != seen[1]


def test_a_move_that_the_right_side_forbids_is_explained_by_its_shield():
    with window(WatchRequest(setup("lesson:shield", "plain"))) as user:
        user.press("space", "c")
        user.waits_for("can be caught")
        comparison = user.screen.mode
        user.click("can be caught")
        user.waits_for("Why not east?")
        user.press("escape")
        assert user.screen.mode is comparison
