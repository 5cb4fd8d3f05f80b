"""Asking why, in the real window."""

import re

from pacadvice.game.maze import MOVE_NAMES
from pacadvice.records.replay import Replay
from pacadvice.window.app.context import InspectRequest, WatchRequest
from tests.mazes import stumbled
from tests.window.driver import setup, window


def pause(user):
    user.press("space")
    user.until(lambda: user.inspector.record)
    user.frames(2, 0)
    return user.inspector.record.decision


def test_a_click_on_another_move_compares_the_two_and_pointing_at_the_route_shows_it():
    with window(WatchRequest(setup("pincer"))) as user:
        decision = pause(user)
        (other,) = decision.values.keys() - {decision.move}
        written = [text for text, _ in user.texts]
        assert all(written.count(f"{value:+.1f}") == 2 for value in decision.values.values())  # at its arrow too
        user.click(next(at for text, at in user.texts if text == other))
        assert user.sees(f"Why not {MOVE_NAMES[other]}?")
        pills = [decision.causes[move].points["pills"] for move in (decision.move, other)]
        assert user.row_of("pills eaten, 10 each")[1:] == [f"{one:+.1f}" for one in (*pills, pills[0] - pills[1])]
        user.point(next(at for text, at in user.texts if text.startswith("a shorter way round")))
        user.frames(2, 0)
        assert user.inspector.cause == "route" and user.screen.mode.board_state().layers.route == decision.route


def test_back_ends_and_times_are_shown_only_when_asked_for():
    with window(WatchRequest(setup("small", "plain"))) as user:
        pause(user)
        assert not (user.sees(" ms") or user.sees("Compiled") or user.sees("visits"))
        user.click("Details")
        assert user.sees("Compiled rollouts") and user.sees("To win: the Self-taught agent's own chance")


def test_simulate_works_the_terminal_reward_out_under_the_classic_rules():
    with window(WatchRequest(setup("courtyard"))) as user:
        pause(user)
        user.press("i", "home", ".", ".", ".")
        user.waits_for("In all")
        text, mode = " ".join(text for text, _ in user.texts), user.screen.mode
        before, now, saved, points = map(
            int, re.search(r"was (\d+) steps, it is now (\d+), and (\S+) × 5 = (\S+)\.", text).groups()
        )
        assert (before - now, 5 * saved, len(mode.board_state().way_on)) == (saved, points, now + 1)
        addends, total = re.search(r"In all: (.*?) = ([-+.\d]+\d)", text).groups()
        assert (
            abs(sum(map(float, addends.split())) - float(total)) < 0.2 > abs(float(total) - mode.close_up.rollout.value)
        )
        assert "+460 for the win still to come" in text and "for capsules kept" in text


def test_no_move_is_picked_before_the_shield_has_spoken_and_each_ghost_is_told_by_its_number():
    with window(WatchRequest(setup("pincer"))) as user:
        pause(user)
        user.press("i", "home")
        assert user.sees("the shield says which are allowed") and not user.sees("never been tried")
        user.press(".")
        user.waits_for("One try")
        before, after = user.screen.mode.board_state().trail[:2]
        first, second = (MOVE_NAMES[ghost.heading] for ghost in after.ghosts)
        assert user.sees(f"ghost 1 goes {first} and 2 {second}")
        for number, ghost in enumerate(before.ghosts, 1):
            assert any(text == str(number) and user.board.cell_at(at) == ghost.cell for text, at in user.texts)


def test_quick_presses_each_take_a_step():
    chosen = setup("small")
    with window(InspectRequest(chosen, Replay(stumbled(chosen.start, 1, 8), "someone"), step=1)) as user:
        for _ in range(5):
            user.press(".")
            user.until(lambda: user.inspector.glide, elapsed=0.01)
        user.until(lambda: not user.inspector.glide)
        assert user.inspector.step == 6


def test_a_longer_search_stays_in_its_mode():
    with window(WatchRequest(setup("pincer", iterations=10))) as user:
        pause(user)
        user.press("l")
        user.until(lambda: user.inspector.settings.iterations > 10)
        user.press("e")
        assert user.inspector.settings.iterations == 10 and not user.inspector.has_edits


def test_a_review_compares_with_the_whole_plain_search_and_names_both_sides():
    chosen = setup("small")
    with window(InspectRequest(chosen, Replay(stumbled(chosen.start, 1, 3), "someone"), review=True)) as user:
        user.until(lambda: user.inspector.record and user.screen.mode.review)
        assert not user.sees("Compare")
        user.click("Inspect")
        user.click("Compare")
        user.waits_for("On this seed")
        assert user.screen.mode.sides[1].inspector.record.decision.iterations == 100
        assert {"Expert", "No advice"} <= {text for text, _ in user.texts} and user.board.rect.w > 400


def test_a_formulas_error_stands_under_its_field():
    with window(WatchRequest(setup("pincer"))) as user:
        pause(user)
        user.press("f", *"G !cauht")
        user.waits_for("did you mean caught")
        title, error = (next(at for text, at in user.texts if words in text) for words in ("ADVICE, FOR", "At “cauht”"))
        assert 0 < error[1] - title[1] < 80
