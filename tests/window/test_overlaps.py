"""Every screen at both window sizes. The driver fails any frame in which two texts overlap."""

import pytest

from pacadvice.drawing import theme
from pacadvice.records.archive import Archive
from pacadvice.records.replay import Replay
from pacadvice.views.setup import model_setup
from pacadvice.window.app.context import InspectRequest, PlayRequest, WatchRequest
from pacadvice.worlds.spec import ModelSpec
from tests.mazes import stumbled
from tests.window.driver import setup, window
from tests.worlds.test_prism import WORKSHOP

sizes = pytest.mark.parametrize("size", [theme.START_SIZE, theme.MINIMUM_SIZE], ids=str)
LONG_NAME = "Wolfeschlegelsteinhausenbergerdorff, Sr."


def show(user, request, size):
    user.display.window.size = size
    user.shell.app.ask(request)
    user.frames(2, 0)


def settle(user):
    for _ in range(3):
        user.lets_it_think(0)
    buttons = [rect for text, rect in user.tips if text.startswith(("Zoom", "Close-up"))]
    assert not any(rect.colliderect(user.board.rect) for rect in buttons)


@sizes
def test_every_mode_of_the_inspector(size):
    setups = [
        setup("small", seed=27, ghosts="directional,random,random,random"),
        setup("large"),
        setup("pincer", "expert").under("classic"),
        model_setup(ModelSpec("lake"), seed=0),
        model_setup(ModelSpec(str(WORKSHOP), 'Pmax=? [ F "done" ]', {"N": 2}), seed=1),
    ]
    with window(WatchRequest(setup("pincer"))) as user:
        for chosen in setups:
            show(user, WatchRequest(chosen), size)
            user.press("space")
            for keys in ["", "z", "b", "bz", "c", "ce", "ci", "?", "?\r", "?g"]:
                user.press(*keys)
                settle(user)
            user.press("escape", "f")
            settle(user)
            user.press("escape", "i", "home")
            for _ in range(10):
                settle(user)
                user.press(".")
            user.inspector.edit(settings=chosen.settings.changed(iterations=10))
            user.press("l")
            user.waits_for("iterations in place of")
            settle(user)


@sizes
def test_the_widest_numbers(size):
    with window(WatchRequest(setup("pincer", iterations=50_000, rollouts=1))) as user:
        user.display.window.size = size
        user.press("space")
        user.waits_for("are forbidden")
        user.click("Details")
        assert any(len(text) == len("49,999") and text[2] == "," for text in user.row_of("W") + user.row_of("S"))


@sizes
def test_the_other_screens_under_a_message(size, home):
    chosen = setup("large")
    game = stumbled(chosen.start, 0)
    for _ in range(2):
        Archive(home).add(Replay(game, LONG_NAME, "large"))
    with window(PlayRequest(chosen)) as user:
        user.shell.app.preferences.name = LONG_NAME
        requests = [
            PlayRequest(chosen),
            PlayRequest(chosen, game),
            InspectRequest(chosen, Replay(game, LONG_NAME), step=game.steps),
            InspectRequest(setup("small"), Replay(stumbled(setup("small").start, 1), LONG_NAME), review=True),
            "Replays",
            "Scores",
            "Learn",
            WatchRequest(setup("pincer", "learned")),
        ]
        for request in requests:
            user.shell.message, user.shell.app.messages[:] = "", ["A long message. " * 20]
            show(user, request, size)
            user.frames(12, 0.1)
            settle(user)
            assert user.sees("A long message.")
        show(user, WatchRequest(chosen), size)
        user.click("large")
        user.click("Draw a maze")
        assert user.sees("Mirror sideways")


def test_the_driver_notices_an_overlap():
    with window(PlayRequest(setup("pincer"))) as user:
        user.screen.draw = lambda gui, area: [gui.canvas.text(text, area.center) for text in ("one", "other")]
        with pytest.raises(AssertionError, match="other"):
            user.press("m")
