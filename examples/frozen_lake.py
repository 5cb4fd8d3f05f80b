"""The advised search on Gymnasium's slippery FrozenLake: `python examples/frozen_lake.py [GAMES]`."""

import sys
from typing import Any

import gymnasium

from pacadvice import Planner

env: Any = gymnasium.make("FrozenLake8x8-v1", is_slippery=True)
TABLE, TILES, STEPS = env.unwrapped.P, env.unwrapped.desc.flatten(), env.spec.max_episode_steps


class FrozenLake:
    """Gymnasium's transition table as an MDP for the Planner."""

    def actions(self, state: int) -> list[int]:
        return [] if TILES[state] in b"HG" else list(TABLE[state])

    def transitions(self, state: int, action: int) -> list[tuple[float, int, float]]:
        return [(probability, after, reward) for probability, after, reward, _ in TABLE[state][action]]

    def labels(self, state: int) -> set[str]:
        return {"hole"} if TILES[state] == b"H" else set()


def wins(planner: Planner[int, int], seed: int) -> bool:
    state, _ = env.reset(seed=seed)
    for step in range(STEPS):
        state, reward, ended, *_ = env.step(planner.decide(state, steps_left=STEPS - step).move)
        if ended:
            return bool(reward)
    return False


games = int(sys.argv[1]) if len(sys.argv) > 1 else 100
planner = Planner(FrozenLake(), advice="G !hole", terminal_reward="auto")
print(f"{sum(wins(planner, seed) for seed in range(games))} of {games} games won")
first = planner.decide(0, steps_left=STEPS)
print(f"{first.valued_by}; the chance is {100 * first.values[first.move]:.1f} % within {STEPS} steps")
