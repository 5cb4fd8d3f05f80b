"""What a user should know before trusting a decision."""

import math
from collections.abc import Iterator
from typing import Any

from pacadvice.search.decision import Decision

_RARE = 0.02  # the share of rollouts accepted below which the user is told


def of_rollouts(decision: Decision[Any, Any], formula: str, horizon: int) -> Iterator[str]:
    yield from rarely_met(decision, formula)
    yield from untried(decision)
    yield from _all_equal(decision, horizon)


def rarely_met(decision: Decision[Any, Any], formula: str) -> Iterator[str]:
    drawn = decision.accepted + decision.rejected
    if decision.accepted < _RARE * drawn and not _ends_at_once(decision):
        share = f"{decision.accepted:,} of {drawn:,} did"
        yield f"rollouts from here almost never meet {formula!r} ({share}), so the values say little"


def untried(decision: Decision[Any, Any]) -> Iterator[str]:
    allowed = len(decision.visits)
    if missed := allowed - len(decision.values):
        yield f"{missed:,} of the {allowed:,} allowed moves were never tried: raise `iterations` well above {allowed:,}"


def _all_equal(decision: Decision[Any, Any], horizon: int) -> Iterator[str]:
    values = decision.values.values()
    if len(values) > 1 and math.isclose(min(values), max(values)):
        cure = f"if the goal is over {horizon} steps away, raise `horizon` or give a `terminal_reward`"
        yield f"every move has the same value, {max(values):g}, so the choice is arbitrary: {cure}"


def _ends_at_once(decision: Decision[Any, Any]) -> bool:
    """Whether the chosen move's value needed no rollout."""
    if not (trace := decision.trace):
        return False
    leaves = trace.children[0][decision.move]
    return all(not done.accepted + done.rejected for leaf, done in trace.iterations if leaf in leaves)
