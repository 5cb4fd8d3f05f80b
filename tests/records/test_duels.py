"""What is kept of duels, and the agents' games that are shipped."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pytest

from pacadvice import InputError, load_layout, preset
from pacadvice.experiments import runner
from pacadvice.experiments.scoreboard_games import shipped_trials
from pacadvice.records import daily
from pacadvice.records.archive import Archive, game_key
from pacadvice.records.ladder import Ladder
from pacadvice.records.replay import Replay, parse_replay
from pacadvice.records.shipped_games import all_shipped, shipped_games
from pacadvice.views.duel import line_to_share, points_by_cause
from tests.mazes import random_classic_position, stumbled

TODAY = date(2027, 3, 1)


def test_every_present_agent_has_shipped_games_in_every_built_in_maze():
    wanted = [(game_key(trial.world.start), version, len(trial.seeds)) for version, trial in shipped_trials()]
    assert [(line.game_key, line.agent, len(line.results)) for line in all_shipped()] == wanted


@pytest.mark.parametrize("maze", ["small", "large", "arcade", "courtyard", "palace", "pincer", "trap"])
def test_shipped_games_come_out_the_same_when_they_are_played_again(maze):
    """In the larger mazes it is each agent's shortest game, to keep the suite quick."""
    for version, trial in shipped_trials():
        if trial.world.name == maze:
            games = shipped_games(trial.world.start)[version]
            shortest = min(games, key=lambda seed: games[seed].steps)
            for seed in {shortest, 49} if maze in ("small", "pincer", "trap") else {shortest}:
                assert runner.play_game(trial.world, trial.settings, seed).result == games[seed]


def test_a_rivals_game_is_checked_like_any_other():
    start = load_layout("pincer").position()
    duel = Replay(stumbled(start, 1), "Zoë", rival=Replay.by_agent(stumbled(start, 1, 2), preset(), "pincer"))
    assert parse_replay(duel.text()).rival.game == duel.rival.game
    content = json.loads(duel.text())
    for change, cause in [({"score": 999}, "in the rival's game: it claims"), ({"seed": 2}, "another seed")]:
        with pytest.raises(InputError, match=cause):
            parse_replay(json.dumps(content | {"rival": content["rival"] | change}))


def test_the_causes_of_a_score_are_what_happened():
    games = [stumbled(random_classic_position(seed), seed) for seed in range(60)]
    eaten = [sum(position.state.ghosts_eaten for position in game.positions) for game in games]
    assert any(eaten)
    for game, ghosts in zip(games, eaten, strict=True):
        points = points_by_cause(game, 10_000)
        assert (points["pills"], points["steps"]) == (10 * game.pills_eaten, -game.steps)
        assert points["ghosts"] == 200 * ghosts
        assert sum(points.values()) == game.now.score


def store(home, days_ago, *, played_days_ago=None, steps=300, player="Zoë", hour=12, aids=()):
    played = TODAY - timedelta(days_ago if played_days_ago is None else played_days_ago)
    game = stumbled(daily.start(), daily.seed_of(TODAY - timedelta(days_ago)), steps)
    replay = replace(Replay(game, player, aids=frozenset(aids)), played_at=f"{played}T{hour:02}:00:00+00:00")
    replay.save(home / "replays" / f"{days_ago}-{player}-{hour}.json")


def test_a_streak_counts_the_days_in_a_row_with_that_days_game_finished(home):
    def streak():
        return daily.daily_record(Archive(home), "Zoë", TODAY).streak

    store(home, 1)
    store(home, 2, played_days_ago=1, hour=0)  # it ended after midnight
    store(home, 4)
    assert streak() == 2
    store(home, 3, player="Ben")
    store(home, 3, steps=1)
    store(home, 3, played_days_ago=0, hour=1)
    assert streak() == 2
    store(home, 0)
    assert streak() == 3


def test_the_line_tells_the_first_finished_game_and_its_aids(home):
    store(home, 0, hour=9, aids=["hints"])
    store(home, 0, hour=10, aids=["repeated seed"])
    assert "(aided: hints)" in line_to_share(daily.daily_record(Archive(home), "Zoë", TODAY))


def test_being_caught_sooner_than_the_rival_wins_the_duel_but_climbs_no_rung(home):
    start, ladder = daily.start(), Ladder(home, pytest.fail)
    lost = sorted((stumbled(start, seed) for seed in range(5)), key=lambda game: game.now.score)
    ladder.record("Zoë", lost[-1], "plain", lost[0])
    assert (ladder.tally("Zoë", start, "plain").won, ladder.first_unbeaten("Zoë", start)) == (1, "plain")
