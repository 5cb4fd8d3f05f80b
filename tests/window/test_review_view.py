"""A review shows how each mistake goes wrong, in one measure, and a duel says who won."""

import pytest

from pacadvice.agents.judge import safe_moves
from pacadvice.agents.review import forced_capture
from pacadvice.game.maze import MOVE_NAMES
from pacadvice.records.replay import Replay
from pacadvice.window.app.context import InspectRequest
from pacadvice.window.inspector.modes.why_not import WhyNotMode
from pacadvice.window.panels.result import Contestant, duel_verdict
from tests.mazes import drawn, played, stumbled
from tests.window.driver import setup, window


def reviewed(chosen, game):
    return window(InspectRequest(chosen, Replay(game, "someone"), review=True))


def test_a_mistake_that_the_shield_allowed_is_acted_out_to_the_capture():
    chosen = setup("lesson:depth")
    assert "W" in safe_moves(chosen.start, 5) and forced_capture(chosen.start, "W").steps == 6
    with reviewed(chosen, played(chosen.start, "W")) as user:
        user.waits_for("west, not north")
        user.click("west, not north")
        user.waits_for("the ghosts can catch him within 6 steps")
        assert isinstance(user.screen.mode, WhyNotMode)
        user.waits_for("Caught in step 6")


def test_a_mistake_that_only_loses_points_shows_the_way_that_the_game_went():
    chosen = setup().starting_from("corridor", drawn("%.  P   %")).under("paper", 4)
    assert forced_capture(chosen.start, "E") is None
    with reviewed(chosen, played(chosen.start, "EEE")) as user:
        user.waits_for("east, not west")
        user.until(lambda: not user.sees("So far"))
        user.click(next(at for text, at in user.texts if text.startswith("east, not west")))
        user.waits_for("lets the ghosts force nothing")
        inspector = user.inspector
        assert user.screen.mode.board_state().trail == [one.state for one in inspector.game.positions[inspector.step :]]


def test_the_gold_arrow_is_the_move_that_costs_nothing_and_the_caption_names_the_same():
    chosen = setup("small")
    with reviewed(chosen, stumbled(chosen.start, 1)) as user:
        user.waits_for("cost most")
        mode = user.screen.mode
        grade = mode.review.decisive
        assert mode.board_state().arrows == {grade.best: "chosen", grade.played: "pruned"}
        assert user.sees(f"{MOVE_NAMES[grade.played]} instead of {MOVE_NAMES[grade.best]}")
        assert "0" in user.row_of(MOVE_NAMES[grade.best]) and user.sees(f"STEP {grade.step}/300")


@pytest.mark.parametrize(("seeds", "start"), [((0, 0), "The duel is tied"), ((1, 2), None), ((2, 1), None)])
def test_the_duel_goes_to_the_higher_score(seeds, start):
    own, rival = (stumbled(setup().start, seed) for seed in seeds)
    verdict = duel_verdict([Contestant("You", own, (0, 0, 0)), Contestant("Rival", rival, (0, 0, 0))])
    assert verdict.startswith(start or ("You win" if own.now.score > rival.now.score else "Your rival wins"))
    assert not duel_verdict([Contestant("You", own, (0, 0, 0)), Contestant("Rival", None, (0, 0, 0))])
