"""What the solver can prove of a world's question, over all the states in which its episodes begin."""

import math
from collections.abc import Sequence

from pacadvice.files.errors import InputError
from pacadvice.planning.bounds import Bounds, weighted_mean
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.keeping import AdvisedOptimum, Prospect, worst
from pacadvice.planning.problem import ModelContext
from pacadvice.worlds.model import ModelWorld


class InfiniteAnswerError(InputError):
    """The property's value is infinite by definition, so no episode could show it. `holds` is of its threshold."""

    def __init__(self, cause: str, holds: bool | None = None) -> None:
        super().__init__(cause)
        self.holds = holds


def optimum(world: ModelWorld, config: PlannerConfig) -> Bounds | None:
    """Returns verified bounds on the best answer, whatever the advice, or None if the model is too large to solve."""
    engine, parts = world.engine(config), []
    for odds, start in world.starts:
        if world.must_end and world.steps is None and world.sign > 0 and engine.may_never_end(ModelContext(start)):
            raise _infinite_answer(world, "some way")
        if (bounds := engine.optimum(ModelContext(start, world.steps))) is None:
            return None
        if world.must_end and bounds.upper == -math.inf:
            raise _infinite_answer(world, "every way")
        parts.append((odds, _as_answer(world, start, bounds)))
    return weighted_mean(parts)


def advised_optimum(world: ModelWorld, config: PlannerConfig) -> AdvisedOptimum | None:
    """Returns whether the selection advice can be kept, and the best answer that keeps it. None if it is not known."""
    engine, parts = world.engine(config), list[tuple[float, AdvisedOptimum | None]]()
    if not engine.problem.selection:
        return None
    for odds, start in world.starts:
        found = engine.advised_optimum(engine.problem.first_context(start, world.steps))
        if found:
            keeping = found.bounds and _as_answer(world, start, found.bounds)
            shielded = found.shielded and _as_answer(world, start, found.shielded)
            found = AdvisedOptimum(found.prospect, keeping, shielded)
        if engine.problem.monitor().start(start).violations:
            found = AdvisedOptimum(Prospect("impossible"), None, found and found.shielded)
        parts.append((odds, found))
    return mean_of_advised(parts)


def mean_of(parts: Sequence[tuple[float, Bounds | None]]) -> Bounds | None:
    """Returns the weighted mean of some bounds, or None if one of them is not known."""
    known = [(weight, bounds) for weight, bounds in parts if bounds]
    return weighted_mean(known) if len(known) == len(parts) else None


def mean_of_advised(parts: Sequence[tuple[float, AdvisedOptimum | None]]) -> AdvisedOptimum | None:
    """The advice can be kept only as well as in the worst of the cases."""
    known = [(weight, found) for weight, found in parts if found]
    if len(known) < len(parts):
        return None
    prospect = worst([found.prospect for _, found in known])
    keeping = mean_of([(weight, found.bounds) for weight, found in known])
    return AdvisedOptimum(prospect, keeping, mean_of([(weight, found.shielded) for weight, found in known]))


def _as_answer(world: ModelWorld, start: object, bounds: Bounds) -> Bounds:
    """Turns bounds on the return from a start into bounds on the property's answer."""
    total = bounds.shifted(world.initial_score(start))
    return total if world.sign > 0 else total.negated()


def _infinite_answer(world: ModelWorld, which: str) -> InputError:
    """By PRISM's definition, the expected reward of a policy that may miss the target is infinite."""
    cause, holds = f"the answer is infinite, as {which} of playing may miss the target", None
    if world.query and world.query.threshold:
        holds = world.query.threshold.holds(Bounds.exactly(math.inf), probability=False)
        cause += f", so the property is {str(holds).lower()}"
    return InfiniteAnswerError(cause, holds)
