"""Running a search: to its budget for a decision, or again with the same seed for details of that decision."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any, Generic, NamedTuple

import numpy as np

from pacadvice.search.causes import MoveCauses, Route
from pacadvice.search.notebook import decision_html
from pacadvice.search.sampling import FullRollout, InspectableSimulator
from pacadvice.search.search import A, Node, S, Search, Simulator
from pacadvice.search.trace import Simulation, Trace, Verdict

Progress = Callable[[int], None]  # is called with the number of iterations done, and may raise to cancel the search

_LOW_ACCEPTANCE = 0.02  # the share of accepted rollouts below which the user is warned
_MOST_ROLLOUTS = 100  # the most accepted rollouts to show, and the most rejected ones
_GROWTH = 1.12  # the factor by which the iteration count grows between two samples of the root's values


@dataclass(frozen=True)
class Decision(Generic[S, A]):
    """The move that a search chose, with the statistics behind it."""

    move: A
    verdict: Verdict[A]  # the selection advice at the root
    values: Mapping[A, float]  # the mean value of each move tried
    visits: Mapping[A, int]
    accepted: int  # the number of rollouts that satisfied the advice, over the whole search
    rejected: int
    rollout_steps: int
    trace: Trace[S, A] | None
    sampler: str = "python"  # the back end that drew the rollouts
    notices: tuple[str, ...] = ()
    broken_in: Mapping[A, int] = field(default_factory=dict)  # steps to a forced violation, for each pruned move
    formula: str = "true"  # the simulation advice that was used
    causes: Mapping[A, MoveCauses] = field(default_factory=dict, compare=False)  # of the values, with a trace
    route: Route | None = field(default=None, compare=False)  # after the move, where that is one of the causes
    chances: Mapping[A, float] = field(default_factory=dict, compare=False)  # of winning, if they are estimated
    valued_by: str = ""  # with terminal_reward="auto", a sentence on how the values were computed
    seconds: float = field(default=0.0, compare=False)
    shield_seconds: float = field(default=0.0, compare=False)  # the part of `seconds` spent on the root's verdict
    queries: int = field(default=0, compare=False)  # QBF queries for the root's verdict; 0 if it was cached
    due: str = ""  # what earlier steps ask of the next ones, as a formula
    _board_html: Callable[[], str] | None = field(default=None, compare=False, repr=False)  # for a notebook

    @property
    def iterations(self) -> int:
        return sum(self.visits.values())

    def _repr_html_(self) -> str:
        notes = [self.valued_by, *self.notices]
        table = decision_html(self.move, self.verdict, self.values, self.visits, notes, self.trace)
        return self._board_html() + table if self._board_html else table


def python_scalar(value: Any) -> Any:
    """Convert a numpy scalar to Python's own number or string, and leave any other value as it is."""
    return value.item() if isinstance(value, np.generic | np.ndarray) and value.size == 1 else value


def run_search(
    search: Search[S, A],
    iterations: int,
    *,
    trace: bool,
    deadline: float | None = None,
    progress: Progress | None = None,
) -> Decision[S, A]:
    """Iterate, and choose the move with the best mean value.

    `deadline` is a value of `time.perf_counter`. It ends the search only once each allowed move has been tried.
    """
    accepted = rejected = steps = 0
    for done in range(1, iterations + 1):
        simulation = search.iterate()
        accepted += simulation.accepted
        rejected += simulation.rejected
        steps += simulation.steps
        if progress:
            progress(done)
        if deadline and time.perf_counter() >= deadline and done >= len(search.root.edges):
            break
    root = search.root
    if root.verdict is None:
        raise ValueError("there is nothing to decide: no action is legal in this state")
    values = root.action_values()
    visits = {edge.action: edge.visits for edge in root.edges}
    move = max(values, key=values.__getitem__)
    kept = search.trace() if trace else None
    search.discard()
    return Decision(move, root.verdict, values, visits, accepted, rejected, steps, kept)


def search_notices(
    decision: Decision[Any, Any], formula: str, horizon: int, option: Callable[[str], str]
) -> Iterator[str]:
    """Yield every warning that applies to a decision made with rollouts. `option` spells an option's name."""
    yield from low_acceptance_notices(decision, formula)
    yield from untried_move_notices(decision, option)
    values = decision.values.values()
    if len(values) > 1 and math.isclose(min(values), max(values)):
        far = f"if the goal is over {horizon} steps away, and enough steps are left"
        remedy = f"{far}, raise {option('horizon')} or give a terminal reward"
        yield f"every move has the same value, {max(values):g}, so the choice is arbitrary: {remedy}"


def low_acceptance_notices(decision: Decision[Any, Any], formula: str) -> Iterator[str]:
    drawn = decision.accepted + decision.rejected
    if decision.accepted < _LOW_ACCEPTANCE * drawn and not _needed_no_rollout(decision):
        share = f"{decision.accepted:,} of {drawn:,} did"
        yield f"rollouts from here almost never meet {formula!r} ({share}), so the values say little"


def untried_move_notices(decision: Decision[Any, Any], option: Callable[[str], str] = "`{}`".format) -> Iterator[str]:
    allowed = len(decision.visits)
    if missed := allowed - len(decision.values):
        remedy = f"raise {option('iterations')} well above {allowed:,}"
        yield f"{missed:,} of the {allowed:,} allowed moves were never tried: {remedy}"


def _needed_no_rollout(decision: Decision[Any, Any]) -> bool:
    """Say whether the trace shows that every sampled outcome of the chosen move is terminal."""
    if not (trace := decision.trace):
        return False
    leaves = trace.children[0][decision.move]
    return all(not result.accepted + result.rejected for leaf, result in trace.iterations if leaf in leaves)


class Rerun(NamedTuple, Generic[S, A]):
    """The means to run a past decision's search again, to find details that its trace does not keep."""

    simulator: InspectableSimulator[S, A]  # as the decision used
    search: Callable[[Simulator[S, A]], Search[S, A]]  # makes a new tree with the decision's seed and this simulator


class RootValues(NamedTuple, Generic[A]):
    """The value of each tried action at the root, after some number of iterations."""

    iterations: int
    values: dict[A, float]


def rollouts_of(rerun: Rerun[S, A], iteration: int) -> list[FullRollout[S]]:
    """Return the rollouts of one iteration. Iterations are counted from 1."""
    rollouts: list[FullRollout[S]] = []

    def simulate(node: Node[S, A], rng: Random) -> Simulation:
        if search.root.visits + 1 < iteration:
            return rerun.simulator(node, rng)
        rollouts.extend(rerun.simulator.full_rollouts(node, rng, _MOST_ROLLOUTS))
        return Simulation(0.0, 0, 0)

    search = rerun.search(simulate)
    for _ in range(iteration):
        search.iterate()
    search.discard()
    return rollouts


def value_history(rerun: Rerun[S, A], iterations: int, checkpoint: int) -> Iterator[RootValues[A]]:
    """Yield the root's values at growing intervals, and also after `checkpoint` iterations and at the end."""
    search, due = rerun.search(rerun.simulator), 1.0
    for done in range(1, iterations + 1):
        search.iterate()
        if done >= due or done in (checkpoint, iterations):
            due = done * _GROWTH
            yield RootValues(done, search.root.action_values())
    search.discard()
