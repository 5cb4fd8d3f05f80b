"""The built-in models as a person meets them in the window."""

from pacadvice.views.setup import model_setup
from pacadvice.window.app.context import PlayRequest, WatchRequest
from pacadvice.worlds.spec import ModelSpec
from tests.window.driver import setup, window


def test_the_crossing_counts_moves_names_the_crash_and_has_scores_of_its_own():
    with window(PlayRequest(model_setup(ModelSpec("crossing"), seed=3))) as user:
        assert user.sees("within 60 moves") and not user.sees("Pmax")
        for _ in range(5):
            user.press("up")
            user.frames(10, 0.1)
        assert user.inspector.position.step == 13
        assert user.sees("Over after move 5 (crash)") and user.row_of("5") == ["5", "0"]
        user.click("Scores")
        assert user.row_of("You") == ["You", "human", "1", "0", "0", "0"] and not user.sees("paper")


def test_the_trucks_drive_the_way_that_their_arrows_point():
    world = model_setup(ModelSpec("crossing")).world
    game = world.begin(0).play("wait")
    before, after = (world.board.opponent_cells(position.state) for position in game.positions)
    for heading, (_, old), (_, new) in zip(world.board.headings, before, after, strict=True):
        assert (new - old) * {"E": 1, "W": -1}[heading] % 20 in (1, 2)


def test_the_lake_from_the_menu_is_searched_with_rollouts():
    with window(WatchRequest(setup())) as user:
        user.click("small")
        user.click("frozen lake")
        user.until(lambda: user.inspector.record and user.inspector.world.name == "lake")
        assert user.inspector.record.decision.accepted > 0
        user.press("space", "l")
        user.waits_for("Dashed: the exact value")
