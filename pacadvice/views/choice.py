"""Which view of a decision is wanted, as plain data: a lesson names one, and so do the options of `render`."""

from dataclasses import dataclass
from typing import Literal

from pacadvice.worlds.world import AgentConfig

PhaseName = Literal["select", "shield", "expand", "simulate", "back-up"]
Part = Literal["window", "board", "tree", "moves", "panel"]  # the last is the view's own, such as a phase's close-up


@dataclass(frozen=True)
class ViewChoice:
    """With nothing set, this is the finished search. A comparison can be combined with a phase."""

    iteration: int | None = None  # of the slow motion, counted from 1
    phase: PhaseName = "select"
    why_not: str | None = None  # a move
    compare: AgentConfig | None = None  # the other side
    think_longer: bool = False
    path: bool = False  # the way that the whole game went, and no decision


FINISHED_SEARCH = ViewChoice()
