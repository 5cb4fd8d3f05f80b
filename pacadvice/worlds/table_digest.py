"""A hash of all that a model does, for a model whose name and files do not decide that."""

import hashlib
from collections.abc import Sequence
from typing import Any

from pacadvice.planning.mdp import CheckedMDP

MOST_STATES = 100_000
_MOST_TRANSITIONS = 2_000_000


def table_digest(model: CheckedMDP[Any, Any], starts: Sequence[tuple[float, Any]]) -> str | None:
    """Hashes the actions, transitions, rewards and labels of every reachable state.

    None means that they cannot all be listed. States count by the order in which they are found, as the text of a
    state may differ from one run to the next.
    """
    if model.sampled:
        return None
    states: list[Any] = []
    numbers: dict[Any, int] = {}

    def number(state: Any) -> int:
        if state not in numbers:
            numbers[state] = len(states)
            states.append(state)
        return numbers[state]

    digest = hashlib.sha256(repr([(odds, number(state)) for odds, state in starts]).encode())
    transitions = 0
    for state in states:
        labels = model.labels(state)
        if len(states) > MOST_STATES or transitions > _MOST_TRANSITIONS or not isinstance(labels, frozenset):
            return None
        digest.update(repr(sorted(map(str, labels))).encode())
        for action, rows in model.choices(state):
            transitions += len(rows)
            digest.update(repr((action, [(odds, number(after), reward) for odds, after, reward in rows])).encode())
    return digest.hexdigest()[:16]
