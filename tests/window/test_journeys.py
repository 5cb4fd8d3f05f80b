"""Whole journeys through the window, with the workers' answers arriving piecemeal. JOURNEYS sets how many."""

import os
from random import Random

import pytest

from pacadvice.records.replay import Replay
from pacadvice.window.app.context import InspectRequest, PlayRequest, WatchRequest
from tests.mazes import played
from tests.window.driver import ARROWS, setup, window

JOURNEYS = int(os.environ.get("JOURNEYS", "3"))
GAMES = {  # `small` has a network under the paper's rules; the expert reviews the others
    "network": lambda: setup("small"),
    "expert": lambda: setup("pincer", ghosts="directional"),
    "expert, classic rules": lambda: setup("pincer", ghosts="directional").under("classic"),
}


def lose(user, rng):
    """Walks towards the nearest ghost, with a wrong turn now and then."""
    human = user.screen.human
    while not (now := human.game.now).over:
        cells = {move: cell for move, cell in now.rules.destinations[now.state.pacman].items() if move in ARROWS}
        nearest = min(cells, key=lambda move: min(now.distance(cells[move], ghost.cell) for ghost in now.state.ghosts))
        user.press(ARROWS[rng.choice(sorted(cells)) if rng.random() < 0.3 else nearest])
        user.until(lambda: not human.glide, elapsed=0.1)
    user.until(lambda: user.sees("Rematch") and user.screen.rival.is_done, elapsed=0.1)


def review(user, rng):
    user.press("v")
    while not user.sees("COSTLIEST"):
        user.lets_it_think()
        if rng.random() < 0.1:
            user.press(rng.choice(",.[]"))
    assert len(user.screen.mode.review.grades) == user.inspector.game.steps - user.inspector.session.replay.took_over_at


@pytest.mark.parametrize("name", GAMES)
def test_play_lose_review_retry_replay_and_challenge(name):
    with window(PlayRequest(GAMES[name]()), piecemeal=0) as user:
        user.press("k")
        for seed in range(JOURNEYS):
            user.rng = rng = Random(seed)
            user.shell.app.ask(PlayRequest(GAMES[name]().reseeded()))
            user.frames(2, 0)
            lose(user, rng)
            first = user.screen.human.game
            review(user, rng)
            user.press("home")
            user.click("Try again")
            lose(user, rng)
            review(user, rng)

            user.click("Replays")
            user.click(next(at for text, at in user.texts if text == "Open"))
            for game in (user.screen.duel.own.game, user.screen.duel.rival.game):
                assert (game.start, game.seed) == (first.start, first.seed)
            for _ in range(rng.randrange(12)):
                user.lets_it_think(0.1)
            review(user, rng)
            user.press("end")
            user.until(lambda: user.sees("New game"), elapsed=0.1)
            user.click("Challenge")
            assert user.screen.human.game == first.rewound(0)
            lose(user, rng)


@pytest.mark.parametrize("order", range(4))
def test_a_review_that_jumps_to_the_decisive_mistake_takes_its_decision_along(order):
    chosen = setup("small", seed=933217)
    game = played(chosen.start, "W" * 9 + "N" * 6 + "E", seed=chosen.seed)
    with window(InspectRequest(chosen, Replay(game, "a script"), review=True), piecemeal=order) as user:
        user.lets_it_think()
        user.until(lambda: user.sees("COSTLIEST") and user.inspector.record)
        assert user.inspector.step == user.screen.mode.review.decisive.step > 0
        assert user.inspector.record.position == game.positions[user.inspector.step]


@pytest.mark.parametrize(("agent", "shield"), [("learned", "Uncompiled shield"), ("expert", "Survival odds")])
def test_a_decision_can_be_inspected_while_the_kernels_compile(agent, shield):
    with window(WatchRequest(setup("small", agent, iterations=6)), cold=True) as user:
        user.press("space")
        user.waits_for("Details")
        user.click("Details")
        user.waits_for(shield)
        user.press("c")
        user.waits_for("Uncompiled rollouts")
        user.press("i", "home")
        for _ in range(10):
            user.lets_it_think(0)
            user.press(".")
        assert user.sees("Compiling the search")
