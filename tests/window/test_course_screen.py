"""The course in the window."""

import pytest

from pacadvice.views.lessons.course import LESSONS
from pacadvice.window.app.context import LessonRequest, WatchRequest
from pacadvice.window.inspector.modes.why_not import WhyNotMode
from tests.window.driver import setup, window


@pytest.mark.parametrize("size", [(960, 600), (1280, 800)])
def test_the_whole_course_leads_from_the_first_screen_to_a_duel(size):
    with window(WatchRequest(setup())) as user:
        user.display.window.size = size
        user.frames(2)
        user.click("New here?")
        for step in (step for lesson in LESSONS for step in lesson.steps):
            assert user.sees(step.text)  # even before its picture is made
            (user.watches if step.takes_time else user.until)(lambda: user.screen.picture)
            user.frames(30 if any(side.board.trail for side in user.screen.picture) else 1, 0.1)
            assert not user.shell.gui.out_of_view, step.text
            user.press("return")
            if step.answers:
                assert user.screen.step is step
                user.press(str(step.answers.index(step.right) + 1))
                assert user.sees(f"“{step.right}” is right.")
        assert (user.screen.tab, user.screen.rival.name) == ("Play", "No advice")


def test_the_place_is_remembered_and_a_wrong_answer_is_corrected():
    with window(WatchRequest(setup())) as user:
        user.shell.app.ask(LessonRequest("plan"))
        user.frames(2)
        user.click("Explore")
        user.until(lambda: isinstance(user.screen.mode, WhyNotMode))
        user.click("Learn")
        user.press("right")
        user.click("North")
        assert user.sees("Not quite. The answer is “Neither”.")
    with window(WatchRequest(setup())) as user:
        assert not user.sees("New here?")
        user.press("u")
        assert (user.screen.lesson.name, user.screen.index) == ("plan", 2)
