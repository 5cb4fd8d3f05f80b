"""Adds the example layer and kind of world to a copy of the package: one file and one line for each."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.extending import copy_with

ROOT = Path(__file__).parents[2]
USE_THE_LAYER = """
import pygame
from pacadvice.window.app.context import WatchRequest
from tests.window.driver import setup, window

def board(user):
    return pygame.image.tobytes(user.shell.gui.canvas.surface.subsurface(user.board.rect), "RGB")

with window(WatchRequest(setup("pincer"))) as user:
    user.press("space")
    user.waits_for("are forbidden")
    assert not user.shell.message and user.shell.app.preferences.hidden_layers == {"pruned", "forecast"}
    with_layer = board(user)
    user.press("5")
    assert board(user) != with_layer
    user.press("?", "return")
    assert user.row_of("5")[:2] == ["5", "Leaves"]
"""
USE_THE_WORLD = """
from pacadvice.window.app.context import WatchRequest
from tests.window.driver import setup, window

with window(WatchRequest(setup("pincer"))) as user:
    user.click("pincer")
    user.click("mind the pit")
    user.waits_for("Solved outright")
    assert user.board.maze.width == 7
"""


@pytest.fixture
def extended(tmp_path):
    """Returns a function that adds an example, and then runs Python in the copy."""

    def add(example):
        copy_with(example, tmp_path)
        return python

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    return add


def test_a_new_layer_is_drawn_switched_and_remembered_beside_older_preferences(extended, home):
    home.mkdir()
    shutil.copy(ROOT / "tests" / "released" / "format-1" / "home" / "preferences.json", home)
    extended("leaves.py")("-c", USE_THE_LAYER)
    assert sorted(json.loads((home / "preferences.json").read_text())["hidden_layers"]) == [
        "forecast",
        "leaves",
        "pruned",
    ]


def test_a_new_kind_of_world_is_in_the_help_the_workers_and_the_menu(extended):
    python = extended("corridor.py")
    assert "corridor:N" in python("main.py", "plan", "--help")
    found = json.loads(python("main.py", "plan", "corridor:3", "--jobs", "2", "--episodes", "4", "--json"))
    assert found["optimum"] == pytest.approx((1 - 1 / 9) / (1 - 1 / 9**4))  # the gambler's ruin
    python("-c", USE_THE_WORLD)
