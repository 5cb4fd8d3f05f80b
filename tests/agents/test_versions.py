"""If this fails, an agent plays differently: raise its class's `version`, and add the new games' digest here."""

import hashlib
import json
from itertools import islice

import pytest

from pacadvice import Game, load_layout, preset
from pacadvice.agents.agent import play_on

DIGESTS = {("plain", 1): "7d34665da354", ("both", 1): "ec4cefc847e5", ("expert", 1): "96bc2963f36a"}
# The maze `small` has the paper's rules, and `courtyard` the classic ones.
SEARCH_DIGESTS = {
    ("plain", "small"): (1, "d0db04a62df0"),
    ("selection", "small"): (1, "b77e28fa5224"),
    ("simulation", "small"): (1, "2030a185eded"),
    ("both", "small"): (1, "fdf58c7822aa"),
    ("expert", "small"): (1, "6fe2abcafb89"),
    ("plain", "courtyard"): (1, "212b1596bc69"),
    ("selection", "courtyard"): (1, "7d26a127f974"),
    ("simulation", "courtyard"): (1, "dbbfa43a3984"),
    ("both", "courtyard"): (1, "5df1d11e4d31"),
    ("expert", "courtyard"): (1, "e5d35312dce6"),
}


@pytest.mark.parametrize("agent", ["plain", "both", "expert"])
def test_a_version_of_an_agent_always_plays_the_same_games(agent):
    start, settings = load_layout("small").position("directional,random,random,random"), preset(agent)
    moves = "".join(decision.move for seed in (0, 1) for _, (decision, _) in play_on(Game.begin(start, seed), settings))
    assert hashlib.sha256(moves.encode()).hexdigest()[:12] == DIGESTS[agent, settings.version]


@pytest.mark.parametrize(("agent", "maze"), SEARCH_DIGESTS)
def test_a_version_of_an_agent_always_searches_in_the_same_way(agent, maze):
    """The counts of visits and rollouts show a change that the moves of two games could hide."""
    start = load_layout(maze).position("directional")
    settings = preset(agent).changed(iterations=30, rollouts=10, survival_work=3000)
    searches = [
        (decision.move, decision.verdict.allowed, [*decision.visits.values()], decision.accepted, decision.rejected)
        for seed in range(3)
        for _, (decision, _) in islice(play_on(Game.begin(start, seed), settings), 40)
    ]
    digest = hashlib.sha256(json.dumps(searches).encode()).hexdigest()[:12]
    assert (settings.version, digest) == SEARCH_DIGESTS[agent, maze]
