"""The end of a duel: its card, both games together, the daily duel and the standing in Scores."""

import itertools
from datetime import date
from random import Random

import pygame
import pytest

from pacadvice import preset
from pacadvice.agents.agent import decide
from pacadvice.agents.review import review
from pacadvice.game.maze import MOVE_NAMES
from pacadvice.records.archive import Archive
from pacadvice.records.replay import load_replay
from pacadvice.window.app import jobs
from pacadvice.window.app.context import PlayRequest, WatchRequest
from tests.mazes import stumbled
from tests.window.driver import ARROWS, setup, window

BUTTONS = "Play again", "Next rival", "Review", "Puzzle", "Rematch", "Scores"


def moves_of(game):
    return [position.last_move for position in game.positions[1:]]


def act_out(user, game, but_for=()):
    user.shell.app.preferences.pace = "step by step"
    for move in moves_of(game):
        user.press(ARROWS[move])
        for _ in range(2):
            user.lets_it_think(0.1, but_for)
    while not user.sees("Rematch"):
        user.lets_it_think(0.1, but_for)


@pytest.mark.parametrize("ghosts", ["random", "directional"])
def test_both_games_stop_at_the_parting_and_at_the_costliest_move_with_the_rivals_reason(ghosts):
    duel = setup("small", seed=3, ghosts=ghosts)
    games = (stumbled(duel.start, seed) for seed in itertools.count(3))
    own = next(game for game in games if review(game).decisive and review(game).decisive.step > 5)
    with window(PlayRequest(duel := setup("small", seed=own.seed, ghosts=ghosts))) as user:
        act_out(user, own)
        rival = user.screen.rival.replay.game
        user.click("See how it beat you")
        user.waits_for("Its reason")
        parting = next(step for step in range(own.steps) if own.positions[step + 1] != rival.positions[step + 1])
        ours, theirs = (MOVE_NAMES[moves_of(game)[parting]] for game in (own, rival))
        assert user.screen.step == parting and user.sees(f"You went {ours}, and “Full advice” went {theirs}.")

        user.click("On to the costliest move")
        user.waits_for("In this position")
        step = review(own).decisive.step
        move = decide(own.positions[step], preset("both"), own.positions[step].agent_seed(own.seed)).move
        assert user.screen.step == step and user.sees(f"“Full advice” would go {MOVE_NAMES[move]}")
        scores = [game.positions[min(step, game.steps)].score for game in (own, rival)]
        assert user.row_of("score")[:4] == ["score", *(f"{one:,}" for one in (*scores, scores[0] - scores[1]))]

        user.click("Rival's decision")
        user.until(lambda: user.inspector.record)
        assert (user.inspector.position, user.inspector.record.decision.move) == (own.positions[step], move)
        user.press("escape", ",")
        user.click("Rival's decision")
        assert user.inspector.position == rival.positions[min(step, rival.steps) - 1]
        user.press("escape")
        user.click("Try again from here")
        assert (user.screen.human.game, user.screen.rival.replay.game) == (own.rewound(step - 1), rival)

        user.press("escape", "space")
        user.waits_for("In this position")
        user.press("return")
        user.waits_for(f"“Full advice” won the duel by {rival.now.score - own.now.score:,} points.")


def test_a_rival_that_finishes_late_moves_no_button_and_is_saved_with_the_game(home):
    own = stumbled(setup("pincer").start, 2)
    with window(PlayRequest(setup("pincer", seed=2))) as user:
        act_out(user, own, but_for=[jobs.play_out])
        before = [(text, at) for text, at in user.texts if text in BUTTONS]
        assert user.sees("playing…") and not Archive(home).entries()[0].rival
        user.waits_for("You against “Full advice”")
        assert [(text, at) for text, at in user.texts if text in BUTTONS] == before and len(before) > len(BUTTONS) - 1
        rival = user.screen.rival.replay
    (entry,) = Archive(home).entries()
    assert entry.rival == ("both", False, rival.game.now.score) and load_replay(entry.path).rival.game == rival.game


def test_the_daily_duel_has_a_streak_and_a_line_to_copy_and_leaves_the_ladder_alone():
    with window(WatchRequest(setup("pincer"))) as user:
        user.click("Play")
        user.click("Daily duel")
        seed = int(date.today().isoformat().replace("-", ""))
        own = stumbled(setup("small").start, seed)
        assert user.screen.human.game == own.rewound(0)
        act_out(user, own)
        user.waits_for("Daily duel: 1 day in a row.")
        user.click("Copy result")
        line, rival = pygame.scrap.get_text(), user.screen.rival.replay.game
        assert str(date.today()) in line and f"with {own.now.score:,} points" in line
        assert f"“Full advice” got {rival.now.score:,}." in line and "aided" not in line
        user.click("Play again")
        assert (user.screen.setup.world.name, user.screen.rival.name) == ("pincer", "No advice")


def test_scores_lead_with_the_players_place_among_the_shipped_games():
    own = stumbled(setup("small").start, Random(0).randrange(1000))
    with window(PlayRequest(setup("small", seed=own.seed), climbs=True)) as user:
        user.click("Scores")
        assert user.sees("Finish a game here") and user.row_of("Full advice")[2] == "50"
        user.press("escape")
        act_out(user, own)
        user.waits_for("You against “No advice”")
        user.click("Scores")
        assert user.sees(f"Your mean score over 1 game is {own.now.score}: behind every agent so far.")
        assert user.row_of("No advice")[-1] in ("0 won, 1 lost", "1 won, 0 lost")
