"""The interface of the ways to make a decision on a model, and the parts that they share."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any, Protocol

from pacadvice.search.causes import single_cause, split_means
from pacadvice.search.decision import Decision, Progress, Rerun, run_search
from pacadvice.search.expected_backup import ExpectedValueBackup, ValueFunction
from pacadvice.search.sampling import InspectableSimulator
from pacadvice.search.search import A, S, Search, SelectionAdvice
from pacadvice.search.trace import Causes

ROLLOUTS_KEPT = 5  # in the trace, for each node

_ITERATIONS_PER_MOVE = 8  # where values are exact: iterations cannot change those, and only grow a tree to look at


class DecisionMethod(Protocol[A]):
    """One decision, made in one way: by the solved values, by rollouts in Python, or in native code."""

    def decide(self, progress: Progress | None, /) -> Decision[Any, A]:
        """Returns the decision with its trace, `valued_by`, and the notices that are this method's own."""

    def move(self) -> A:
        """Returns the move of `decide`, without any work that could not change it."""

    def approximations(self) -> Iterable[str]:
        """Returns a notice for each reason why the move may not be the best, or the verdict not the one asked for."""

    def rerun(self) -> Rerun[Any, A]:
        """Returns the search of `decide`, ready to be run again."""


def seeded_rerun(
    tree: Callable[..., Search[S, A]],
    new_shield: Callable[[], SelectionAdvice[S, A]],
    simulator: InspectableSimulator[S, A],
    seed: int,
) -> Rerun[S, A]:
    """`tree` is `Search` with all its arguments but three: each run has its own shield, simulator and generator."""
    return Rerun(simulator, lambda simulator: tree(shield=new_shield(), simulator=simulator, rng=Random(seed)))


def rerun_by_values(
    tree: Callable[..., Search[S, A]],
    new_shield: Callable[[], SelectionAdvice[S, A]],
    values: ValueFunction[S, A],
    seed: int,
    discount: float = 1.0,
) -> Rerun[S, A]:
    """As `seeded_rerun`, for a search that draws no rollouts and backs `values` up by the known odds."""
    backup = ExpectedValueBackup(values, discount)
    return seeded_rerun(partial(tree, discount=discount, back_up=backup.back_up), new_shield, backup, seed)


def rollout_causes(value: float, rewards: float, *, is_guided: bool, penalty: float = 0.0) -> Causes:
    """Splits the mean of some rollouts on a model. `penalty` has been taken off for advice that cannot last."""
    return {"reward": rewards, "guidance" if is_guided else "terminal": value + penalty - rewards, "advice": -penalty}


def with_causes(decision: Decision[S, A], ending: Callable[[S], str | None]) -> Decision[S, A]:
    """Splits the values of a search by rollouts. Any other has named its one cause already."""
    if decision.causes or not decision.trace:
        return decision
    return replace(decision, causes=split_means(decision.trace, lambda *step: {"reward": step[-1]}, "advice", ending))


def with_random_tie_break(decision: Decision[S, A], seed: int) -> Decision[S, A]:
    """Always taking the first of equal moves would keep walking into one wall."""
    ties = [move for move, value in decision.values.items() if value == decision.values[decision.move]]
    return replace(decision, move=Random(seed).choice(ties))


def show_values(
    rerun: Rerun[S, A], move: A, legal_moves: int, most_iterations: int, progress: Progress | None, cause: str
) -> Decision[S, A]:
    """Returns the decision for a move that exact values have chosen, with a small tree of those values."""
    iterations = max(legal_moves, min(most_iterations, _ITERATIONS_PER_MOVE * legal_moves))
    decision = run_search(rerun.search(rerun.simulator), iterations, trace=True, progress=progress)
    return replace(decision, move=move, sampler="table", causes=single_cause(decision.values, cause))
