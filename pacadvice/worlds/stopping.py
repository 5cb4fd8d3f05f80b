"""When an episode of a model without a limit on steps is stopped unfinished."""

from typing import Any

from pacadvice.planning.engine import PlannerEngine
from pacadvice.planning.problem import ModelContext

GIVE_UP = 20_000  # steps, after each multiple of which an episode without a limit may be given up
NEGLIGIBLE = 1e-9  # a discounted episode stops once a reward would count less than this

_WORTH_WAITING = 100_000  # the most steps expected until the end, for an episode to go on
_STEPS_FOR_DUE = 128  # for which an episode that could stop waits for a step with nothing due; above a formula's bounds
_CHECK_PERIOD = 4096  # steps, after which it waits so again


def may_stop(engine: PlannerEngine[Any, Any], context: ModelContext, step: int, *, has_violated: bool) -> bool:
    """Whether an episode should stop unfinished, because its result is final or its end is out of sight."""
    discount, monitor = engine.problem.config.discount, engine.problem.monitor
    if discount**step <= NEGLIGIBLE:
        return monitor().may_end(context.memory) or discount ** max(0, step - _STEPS_FOR_DUE) <= NEGLIGIBLE
    if context.steps_left is not None:
        return False
    # A check costs more than a step, so it is made at powers of two. Something may be due at just those steps.
    may_give_up = step > 0 and step % GIVE_UP == 0
    is_checked = step.bit_count() == 1 or (0 < step % _CHECK_PERIOD < _STEPS_FOR_DUE and monitor().remembers)
    if not (may_give_up or is_checked):
        return False
    policy = engine.whole_policy(context)
    if may_give_up:
        return policy is None or policy.is_idle() or policy.expected_steps() > _WORTH_WAITING
    if policy is None or not policy.is_idle():
        return False
    outlook = policy.outlook()
    is_kept = outlook == "keeps" and monitor().may_end(context.memory)
    return is_kept or outlook == "never_done" or has_violated
