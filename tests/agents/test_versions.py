"""If this fails, an agent plays differently: raise its number in VERSIONS, and add the new games' digest here."""

import hashlib

import pytest

from pacadvice import Game, load_layout, preset
from pacadvice.agents.agent import play_on

DIGESTS = {("plain", 1): "7d34665da354", ("both", 1): "ec4cefc847e5", ("expert", 1): "96bc2963f36a"}


@pytest.mark.parametrize("agent", ["plain", "both", "expert"])
def test_a_version_of_an_agent_always_plays_the_same_games(agent):
    start, settings = load_layout("small").position("directional,random,random,random"), preset(agent)
    moves = "".join(decision.move for seed in (0, 1) for decision, _ in play_on(Game.begin(start, seed), settings))
    assert hashlib.sha256(moves.encode()).hexdigest()[:12] == DIGESTS[agent, settings.version]
