"""What a newcomer sees: named layers, nothing blank, and the keys that matter."""

from pacadvice.window.app import jobs
from pacadvice.window.app.context import PlayRequest, WatchRequest
from tests.window.driver import setup, window

NAMES = "the search tree", "a typical future, in which the ghosts move too", "east is forbidden", "Advice is a rule"


def test_the_first_moves_name_the_layers_and_say_what_advice_is():
    with window(WatchRequest(setup("lesson:shield"))) as user:
        user.until(lambda: all(map(user.sees, NAMES)))
        assert user.inspector.playing and user.inspector.step == 0
        user.until(lambda: user.inspector.step == 4)
        assert not any(map(user.sees, NAMES))


def test_the_panels_say_what_they_are_for_while_the_first_search_is_awaited():
    with window(WatchRequest(setup())) as user:
        user.frames(30)
        assert user.inspector.record is None
        assert user.sees("Each move will be listed here") and user.sees("tree will grow here")


def test_while_the_kernels_compile_a_decision_stays_on_show_until_the_next_is_ready():
    with window(WatchRequest(setup("pincer", iterations=3, rollouts=2)), cold=True) as user:
        user.shell.app.preferences.toured = True
        user.until(lambda: user.inspector.record)
        for _ in range(30):
            user.lets_it_think(0.1, but_for=[jobs.without_compiling])
            assert user.inspector.record and user.sees("nodes")
        user.until(lambda: user.inspector.step)


def test_the_help_begins_with_the_keys_of_the_screen():
    with window(PlayRequest(setup())) as user:
        user.press("?")
        assert user.sees("Up or W") and not user.sees("An iteration back")
        user.click("All keys")
        assert user.sees("An iteration back")
