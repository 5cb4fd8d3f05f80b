"""Two agents in one position, on one seed and over many."""

import json
from collections import Counter

from pacadvice.ui.window.app.context import WatchRequest
from tests.ui.driver import setup, window

AGENTS = "--agent", "plain", "--agent", "both"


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
    counted = json.loads(run("decide", "pincer", *AGENTS, "--seeds", "50", "--json"))["agents"]
    with window(WatchRequest(setup("pincer", "plain"))) as user:
        user.press("space", "c")
        user.waits_for("Chosen over 50 seeds")
        assert user.sees("THE SAME SEARCH WITH G !caught") and user.sees("went on forbidden moves")
        shown = [text for text, _ in user.texts if text.startswith("Chosen over")]
    for text, side in zip(shown, counted, strict=True):
        assert f"south {side['chosen']['S']}" in text and f"west {side['chosen']['W']}" in text
