"""The page of one lesson of the course. Each step is a section, and its script shows one at a time."""

from typing import NamedTuple

from markupsafe import Markup

from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.theme import ThemeName
from pacadvice.export.document import Hyperlink, fonts_style, theme_style
from pacadvice.export.page import Page
from pacadvice.export.templates import render
from pacadvice.views.lessons.course import LESSONS, numbered
from pacadvice.views.lessons.lesson import Lesson, rules_of
from pacadvice.views.view import Side
from pacadvice.worlds.pacman import MazeBoard


class _DrawnSide(NamedTuple):
    name: str
    board: Markup
    parts: list[Markup]  # its panels, and its tree


def lesson_file(lesson: Lesson) -> str:
    return f"lesson-{lesson.name}.html"


def position_file(lesson: Lesson) -> str:
    return f"position-{lesson.name}.html"


def drawn_board(page: Page, side: Side) -> Markup:
    return page.board(MazePainter(MazeBoard(rules_of(side))), side.board)


def lesson_html(lesson: Lesson, theme_name: ThemeName, after_the_last: Hyperlink) -> str:
    page, number = Page(theme_name), LESSONS.index(lesson)

    def drawn(side: Side) -> _DrawnSide:
        parts = [*map(page.panel, side.panels), *map(page.tree, filter(None, [side.tree]))]
        return _DrawnSide(side.name, drawn_board(page, side), parts)

    pictures = [[list(map(drawn, picture)) for picture in step.pictures()] for step in lesson.steps]
    before = f"{lesson_file(LESSONS[number - 1])}#step-{len(LESSONS[number - 1].steps)}" if number else "index.html"
    after = after_the_last if lesson is LESSONS[-1] else Hyperlink("Next lesson", lesson_file(LESSONS[number + 1]))
    return render(
        "lesson.html",
        page=page,
        lesson=lesson,
        title=numbered(lesson),
        pictures=pictures,
        before=before,
        after=after,
        explore=position_file(lesson),
        fonts=fonts_style(page.letters, lesson.in_the_paper, "“”", *(step.text for step in lesson.steps)),
        theme=theme_style(theme_name, ":root"),
    )
