"""Which view of a game is wanted. A lesson names one, and so do the options of `render` and every link in a panel."""

from dataclasses import dataclass
from typing import Literal

from pacadvice.worlds.world import AgentConfig

PhaseName = Literal["select", "shield", "expand", "simulate", "back-up"]
Part = Literal["window", "board", "tree", "moves", "panel"]  # the last is the view's own, such as a phase's close-up


@dataclass(frozen=True)
class PhaseDetail:
    """What has been picked in the close-up of a phase."""

    node: int | None = None  # in Select, the depth of the choice
    asked: str | None = None  # in Shield, the move that the solver is asked about
    shows_formula: bool = False  # in Shield, in place of the answer in words
    counterexample: int | None = None  # in Shield, the one on the board
    rollout: int | None = None  # in Simulate


NO_DETAIL = PhaseDetail()


@dataclass(frozen=True)
class ViewChoice:
    """With nothing set, this is the finished search. A comparison can be combined with a phase."""

    iteration: int | None = None  # of the slow motion, counted from 1
    phase: PhaseName = "select"
    why_not: str | None = None  # a move
    compare: AgentConfig | None = None  # the other side
    think_longer: bool = False
    path: bool = False  # the way that the whole game went, and no decision
    focus: str | None = None  # the move that is set against the chosen one, and whose futures alone are shown
    cause: str | None = None  # of that move's value, which is shown on the board
    detail: PhaseDetail = NO_DETAIL
    step: int | None = None  # None is the step on show


FINISHED_SEARCH = ViewChoice()
