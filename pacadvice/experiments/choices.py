"""How often agents choose each move in one position. A search is random, so a single seed can mislead."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from pacadvice.worlds.world import C, P, World


def count_choices(
    world: World[P, C],
    position: P,
    agents: Sequence[tuple[C, int]],
    seeds: range,
    on_progress: Callable[[list[Counter[Any]]], None] = lambda _: None,
) -> list[Counter[Any]]:
    """Has each agent decide as it would in the game of each seed. `on_progress` gets the counts after every seed."""
    counts = [Counter[Any]() for _ in agents]
    for seed in seeds:
        for (config, memory), count in zip(agents, counts, strict=True):
            count[world.decide(position, memory, config, position.agent_seed(seed)).move] += 1
        on_progress([count.copy() for count in counts])
    return counts
