"""The maze editor and the classic rules, through the real event loop."""

from pacadvice import load_layout
from pacadvice.window.app.context import PlayRequest, WatchRequest
from tests.window.driver import setup, window


def test_a_maze_is_drawn_mended_played_and_saved(home):
    with window(WatchRequest(setup("pincer"))) as user:
        user.click("pincer")
        user.click("Draw a maze")
        editor = user.screen
        user.click("Clear")
        assert user.sees("There is no Pac-Man")
        user.press("5")
        user.click(user.board.centre((3, 5)))
        assert user.sees("no pills")
        user.click("Mirror sideways")
        user.press("3")
        user.click(user.board.centre((1, 1)))
        user.press("1")
        user.drag(user.board.centre((1, 3)), user.board.centre((5, 3)))
        assert user.sees("cannot reach the pill at (1, 1)")
        user.press(",", "4")
        user.click(user.board.centre((5, 2)))
        assert editor.draft.rows[1::4] == ("%.       .%", "% o     o %")
        user.click("Play it")
        assert user.screen.human.game.start.rules.name == "classic"
        user.press("escape")
        user.click("Save")
        user.press(*"mine", "return", "escape")
        assert load_layout(home / "mazes" / "mine.lay").position().state.capsules == {(5, 2), (5, 8)}
        user.click("pincer")
        assert user.sees("mine")


def test_the_rules_follow_a_maze_with_capsules_and_can_be_changed(tmp_path):
    (tmp_path / "lane").write_text("%%%%%%%%\n%Po G .%\n%%%%%%%%")
    with window(PlayRequest(setup("pincer"))) as user:
        user.drop(tmp_path / "lane")
        assert user.screen.setup.start.state.capsules
        user.press("k", "right", "x", "x")
        user.until(lambda: user.screen.human.game.steps == 3)
        assert [position.state.heading for position in user.screen.human.game.positions[1:]] == ["E", "-", "-"]
        user.click("classic")
        user.click("paper rules")
        assert (user.screen.setup.start.rules.name, user.screen.setup.start.state.capsules) == ("paper", set())
