"""A monkey at the real window. MONKEY_ACTIONS makes the run longer."""

import os
from random import Random

import pygame
import pytest

from pacadvice.export.game_page import page_html
from pacadvice.window.app import jobs
from pacadvice.window.app.context import WatchRequest
from tests.processes import running_workers
from tests.window.driver import setup, window

SLOW_JOBS = jobs.play_out, jobs.summarise, jobs.choices, page_html  # with odd settings they take minutes
ACTIONS = int(os.environ.get("MONKEY_ACTIONS", "700"))
KEYS = [
    *",.<>[]-+1234?icefgtzvhkmpnrqyG!()é",
    *["space", "escape", "up", "down", "left", "right", "return", "home", "end"] * 2,
]


def act(user, rng):
    width, height = user.display.window.size

    def anywhere():
        return rng.randrange(-5, width + 5), rng.randrange(-5, height + 5)

    def on_the_board():
        return user.board.centre(rng.choice(sorted(user.board.maze.floor)))

    def resize():
        user.display.window.size = rng.randrange(960, 1400), rng.randrange(600, 900)

    def wait():
        for _ in range(8):
            user.lets_it_think(0.1, but_for=SLOW_JOBS)

    weights = {
        lambda: user.press(rng.choice(KEYS)): 40,
        lambda: user.click(rng.choice(user.texts)[1]): 12,
        lambda: user.click(rng.choice([anywhere, on_the_board])()): 12,
        lambda: user.drag(on_the_board(), anywhere(), rng.choice([anywhere, on_the_board])()): 6,
        lambda: user.drag(anywhere(), anywhere()): 4,
        lambda: user.point(anywhere()): 5,
        lambda: user.wheel(rng.randint(-4, 4)): 5,
        lambda: user.post(pygame.WINDOWFOCUSLOST): 1,
        resize: 1,
        wait: 10,
    }
    rng.choices(list(weights), list(weights.values()))[0]()
    user.frames(1, rng.random() / 10)


@pytest.mark.parametrize(("seed", "maze"), [(0, "small"), (1, "pincer")])
def test_no_input_breaks_the_window_or_leaves_a_process(seed, maze):
    rng, visited = Random(seed), set()
    with window(WatchRequest(setup(maze))) as user:
        user.until(lambda: user.inspector.record)
        for _ in range(ACTIONS):
            act(user, rng)
            visited.add(type(getattr(user.screen, "mode", user.screen)))
        user.post(pygame.QUIT)
        assert not user.display.frame(0)
    assert len(visited) >= 4
    assert not running_workers()
