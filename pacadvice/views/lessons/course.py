"""The lessons in their order.

Most positions were found by searching random ones. tests/views/test_course.py checks each claim over 50 seeds, and that
whatever a step's text names is in its picture.
"""

from pacadvice.files.errors import InputError, suggestion
from pacadvice.game.layout import LESSON_PREFIX
from pacadvice.views.lessons import limits, rollouts, search, shield, table
from pacadvice.views.lessons.lesson import Lesson

LESSONS = *search.LESSONS, *shield.LESSONS, *rollouts.LESSONS, *limits.LESSONS, table.TABLE


def lesson_named(name: str) -> Lesson:
    """Takes the name with or without its prefix. Raises InputError."""
    by_name, name = {lesson.name: lesson for lesson in LESSONS}, name.removeprefix(LESSON_PREFIX)
    if name not in by_name:
        raise InputError(f"unknown lesson {name!r}: {suggestion(name, by_name)}")
    return by_name[name]


def numbered(lesson: Lesson) -> str:
    return f"{LESSONS.index(lesson) + 1}. {lesson.title}"
