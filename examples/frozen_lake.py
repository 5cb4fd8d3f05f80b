"""The advised search on Gymnasium's slippery FrozenLake: `python examples/frozen_lake.py [GAMES]`."""

import sys
from typing import Any

import gymnasium

from pacadvice import Planner

env: Any = gymnasium.make("FrozenLake-v1", is_slippery=True)
TABLE, TILES, STEPS = env.unwrapped.P, env.unwrapped.desc.flatten(), env.spec.max_episode_steps


class Lake:
    def actions(self, state: int) -> list[int]:
        return [] if TILES[state] in b"HG" else list(TABLE[state])

    def transitions(self, state: int, action: int) -> list[tuple[float, int, float]]:
        return [(odds, after, reward) for odds, after, reward, _ in TABLE[state][action]]

    def labels(self, state: int) -> set[str]:
        return {"hole"} if TILES[state] == b"H" else set()


def wins(planner: Planner[int, int], seed: int) -> bool:
    state, _ = env.reset(seed=seed)
    for step in range(STEPS):
        state, reward, ended, *_ = env.step(planner.decide(state, seed=seed * STEPS + step).move)
        if ended:
            return bool(reward)
    return False


def optimum() -> float:
    value = dict.fromkeys(TABLE, 0.0)
    for _ in range(STEPS):
        value = {s: max(sum(p * (r + value[t]) for p, t, r, _ in row) for row in TABLE[s].values()) for s in TABLE}
    return value[0]


games = int(sys.argv[1]) if len(sys.argv) > 1 else 100
for advice in (None, "G !hole"):
    planner = Planner(Lake(), advice=advice, horizon=12, iterations=40, rollouts=3, depth=1, exploration=0.3)
    print(f"advice {advice}: {sum(wins(planner, seed) for seed in range(games))} of {games} games won")
print(f"exact optimum: {100 * optimum():.1f} % within {STEPS} steps")
