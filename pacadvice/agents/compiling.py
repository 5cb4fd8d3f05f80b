"""Getting every kernel compiled, once, and saying how far that has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from pacadvice.agents.kernels import cache

_SECONDS = {
    "_tours": 1.0,
    "safe_moves": 2.5,
    "roll_out": 6.0,
    "terminal_reward": 0.3,
    "risk": 3.0,
    "look_ahead": 4.0,
}  # roughly, in order


class Compiling(NamedTuple):
    share: float  # of the work that is done
    step: int
    steps: int = len(_SECONDS)

    def __str__(self) -> str:
        return f"Compiling the search, on the first start only: part {self.step} of {self.steps}"


@contextmanager
def telling_of_compiling(tell: Callable[[Compiling], None]) -> Iterator[None]:
    def note(kernel: str) -> None:
        if kernel in _SECONDS:
            before = list(_SECONDS).index(kernel)
            tell(Compiling(sum(list(_SECONDS.values())[:before]) / sum(_SECONDS.values()), before + 1))

    cache.on_miss.append(note)
    try:
        yield
    finally:
        cache.on_miss.remove(note)


def compile_all() -> None:
    """Or load, where the cache has them."""
    from pacadvice.agents.agent import warm_up
    from pacadvice.agents.kernels.board import numbering
    from pacadvice.agents.learning.inputs import wire
    from pacadvice.agents.learning.valuation import Valuer
    from pacadvice.agents.settings import preset
    from pacadvice.game.layout import load_layout

    start = load_layout("pincer").position()
    for agent in ("both", "expert"):
        warm_up(start, preset(agent))
    numbers = numbering(start.rules)
    untrained = wire(numbers, start, start.rules.kinds)
    Valuer(numbers, untrained).outlook(start.state, 1)
