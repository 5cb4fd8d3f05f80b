"""The benchmark of an environment's step with its mask, beside Gymnasium's own FrozenLake8x8 (docs/results.md)."""

import statistics
import time
from collections.abc import Callable
from random import Random
from typing import Any

from pacadvice.experiments.model_speed import peak_megabytes
from pacadvice.gym.make_env import make_env

_ROUNDS = 20  # in each of which both environments take their turn, so that a busy machine slows them alike
_REFERENCE_STEPS = 10_000  # in each round


def measure(source: str, options: dict[str, Any], steps: int) -> dict[str, float]:
    """Plays uniformly among the allowed actions. Times are the processor's, and count the resets too."""
    env = make_env(source, **options)
    import gymnasium

    ours, theirs = _RandomPlay(env, env.action_masks), _RandomPlay(gymnasium.make("FrozenLake8x8-v1"), None)
    ours.seconds_per_step(100)  # which compiles or solves what it needs
    times, reference_times, memory = [], [], []
    for _ in range(_ROUNDS):
        reference_times.append(theirs.seconds_per_step(_REFERENCE_STEPS))
        times.append(ours.seconds_per_step(steps // _ROUNDS))
        memory.append(peak_megabytes())
    figures = {
        "steps": steps,
        "µs a step with its mask": 1e6 * statistics.fmean(times),
        "µs a step of FrozenLake8x8-v1": 1e6 * statistics.fmean(reference_times),
        "times as long as that": sum(times) / sum(reference_times),
    }
    if memory[0]:
        figures |= {"peak MB after a tenth of the steps": memory[_ROUNDS // 10 - 1], "peak MB at the end": memory[-1]}
    return figures


class _RandomPlay:
    """Steps an environment. Only the time in the environment's own methods counts, and not that of choosing."""

    def __init__(self, env: Any, action_masks: Callable[[], Any] | None) -> None:
        self._env, self._action_masks, self._rng = env, action_masks, Random(0)
        env.reset(seed=0)

    def seconds_per_step(self, steps: int) -> float:
        env, masks, clock = self._env, self._action_masks, time.perf_counter
        actions = range(env.action_space.n)
        inside = 0.0
        first_clock, first_processor = clock(), time.process_time()
        mask = masks() if masks else None
        for _ in range(steps):
            action = self._rng.choice(actions if mask is None else mask.nonzero()[0].tolist())
            started = clock()
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
            mask = masks() if masks else None
            inside += clock() - started
        # Reading the processor's clock would take longer than a step, so it only scales the whole.
        return inside / steps * (time.process_time() - first_processor) / (clock() - first_clock)
