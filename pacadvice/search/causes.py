"""Why a move has its value: its mean, split by cause.

A mean is an average of sums, so it splits exactly. The simulators split what their rollouts earn, and this module adds
the steps inside the tree.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from pacadvice.search.trace import A, Causes, S, Trace

StepCauses = Callable[[S, S, float], Causes]  # splits the reward of a step between two states


class MoveCauses(NamedTuple):
    """What lies behind the value of one move at the root. Each of its visits counts the same."""

    points: Causes  # they add up to the value
    lost: float = 0.0  # the share of its futures that end in a loss
    stuck: float = 0.0  # the share in which no rollout could keep to the advice
    rejected: float = 0.0  # of all the rollouts that were drawn
    spread: float = 0.0  # the standard deviation of what its visits have returned


class Route(NamedTuple):
    """The way that is still to go, on which a terminal reward measures progress."""

    cells: tuple[Any, ...]
    steps: int
    steps_at_root: int
    weight: float  # points for each step of progress
    is_whole: bool  # or it goes round only the nearest of many


class TerminalTerms(NamedTuple):
    """How the terminal reward of one state comes about."""

    points: Causes
    route: Route | None = None


def split_means(
    trace: Trace[S, A], of_step: StepCauses[S], failure: str, ending: Callable[[S], str | None]
) -> dict[A, MoveCauses]:
    """`failure` is the cause to which the value of a node without rollouts is put down."""
    on_the_way, first_moves = _paths(trace, of_step)
    by_move = defaultdict[A, list[int]](list)
    for number, (leaf, _) in enumerate(trace.iterations):
        by_move[first_moves[leaf]].append(number)

    def split(numbers: list[int]) -> MoveCauses:
        totals, returns = defaultdict[str, float](float), []
        lost = stuck = rejected = drawn = 0.0
        for leaf, simulation in map(trace.iterations.__getitem__, numbers):
            node = trace.nodes[leaf]
            factor = trace.discount**node.depth
            for cause, points in on_the_way[leaf].items():
                totals[cause] += points
            for cause, points in (simulation.causes or {failure: simulation.value}).items():
                totals[cause] += factor * points
            returns.append(sum(on_the_way[leaf].values()) + factor * simulation.value)
            end = None if simulation.accepted else ending(node.state)
            lost, stuck = lost + simulation.lost + (end == "loss"), stuck + (not simulation.accepted and not end)
            rejected, drawn = rejected + simulation.rejected, drawn + simulation.rejected + simulation.accepted
        visits = len(numbers)
        means = {cause: total / visits for cause, total in totals.items() if total}
        return MoveCauses(means, lost / visits, stuck / visits, rejected / (drawn or 1), float(np.std(returns)))

    return {move: split(numbers) for move, numbers in by_move.items()}


def single_cause(values: Mapping[A, float], cause: str) -> dict[A, MoveCauses]:
    """For values that no rollouts were averaged for."""
    return {move: MoveCauses({cause: value}) for move, value in values.items()}


def _paths(trace: Trace[S, A], of_step: StepCauses[S]) -> tuple[list[Causes], list[Any]]:
    """Returns for each node what the way to it has earned, and the move with which that way begins."""
    earned: list[Causes] = [{}]
    first_moves: list[Any] = [None]
    for node in trace.nodes[1:]:
        parent = node.parent or 0
        points, factor = dict(earned[parent]), trace.discount ** (node.depth - 1)
        for cause, amount in of_step(trace.nodes[parent].state, node.state, node.reward).items():
            points[cause] = points.get(cause, 0.0) + factor * amount
        earned.append(points)
        first_moves.append(first_moves[parent] if parent else node.action)
    return earned, first_moves
