"""All that a page is made from, as a value that can be sent to a worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pacadvice.records.replay import Replay
from pacadvice.views.lessons import Lesson
from pacadvice.window.app.context import InspectRequest
from pacadvice.export.document import Hyperlink, document
from pacadvice.export.game_page import PageChoice, game_page
from pacadvice.window.saving.off_screen import OffScreenInspector
from pacadvice.drawing.theme import ThemeName

_LESSON_ITERATIONS = 10  # in slow motion


@dataclass(frozen=True, eq=False)
class PageRequest:
    """Asks for a page of a game, a decision or a lesson."""

    game: InspectRequest
    choice: PageChoice
    hidden: frozenset[str] | None = None  # the layers that are off at first
    title: str = ""  # by default it names the world, the seed and the players
    text: str = ""
    links: Sequence[Hyperlink] = ()

    @classmethod
    def of_lesson(cls, lesson: Lesson, theme_name: ThemeName = "dark") -> "PageRequest":
        game = InspectRequest(lesson.setup, Replay(lesson.setup.game(), lesson.title))
        return cls(
            game,
            PageChoice(range(1), 0, lesson.view, theme_name, _LESSON_ITERATIONS),
            title=lesson.title,
            text=lesson.text,
        )


def page_html(on_step: Callable[[int], None], request: PageRequest) -> str:
    """Raises InputError."""
    inspector = OffScreenInspector.for_page(replace(request.game, step=request.choice.chosen), request.hidden)
    page = game_page(inspector, request.choice, on_step)
    return document(page, request.title or inspector.title, request.text, request.links)
