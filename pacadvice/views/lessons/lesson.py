"""What a lesson is made of."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import cast

from pacadvice.game.game import Position
from pacadvice.game.rules import Rules
from pacadvice.views.choice import FINISHED_SEARCH, ViewChoice
from pacadvice.views.lessons.scene import Scene
from pacadvice.views.view import Side

Picture = tuple[Side, ...]


def rules_of(side: Side) -> Rules:
    return cast(Position, side.board.history[0]).rules


@dataclass(frozen=True)
class Step:
    """A sentence or two, and the picture that shows them. A step with answers waits for one."""

    text: str
    show: Callable[[], Side | Picture | Iterator[Picture]]  # an iterator's pictures are shown as they come
    explains: tuple[str, ...] = ()  # the terms that no earlier step may use
    answers: tuple[str, ...] = ()
    right: str = ""

    @property
    def takes_time(self) -> bool:
        return inspect.isgeneratorfunction(self.show)

    def pictures(self) -> Iterator[Picture]:
        shown = self.show()
        if isinstance(shown, Iterator):
            yield from shown
        else:
            yield (shown,) if isinstance(shown, Side) else shown

    def response(self, answer: str) -> str:
        """What the next step begins with."""
        return f"“{answer}” is right." if answer == self.right else f"Not quite. The answer is “{self.right}”."


@dataclass(frozen=True, eq=False)
class Lesson:
    """`scene` and `view` name the decision that the lesson is about, for the inspector and for `render`."""

    name: str
    title: str
    summary: str
    steps: tuple[Step, ...]
    in_the_paper: str  # which is said under the last step
    scene: Scene
    view: ViewChoice = FINISHED_SEARCH
