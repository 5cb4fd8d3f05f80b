"""Tabular Q-learning on FrozenLake8x8, with and without the shield.

Run it as `python examples/shielded_q_learning.py [EPISODES [SEED]]`.
"""

import sys
from collections import Counter
from typing import Any

import numpy as np

import pacadvice

DISCOUNT = 0.99
LEARNING_RATE = 0.2  # at first
EARLY_EPISODES = 200


def play(env: Any, values: np.ndarray, rng: np.random.Generator, exploration: float, rate: float) -> str:
    """Plays one episode, and learns from it at that rate. Returns how it has ended."""
    state, info = env.reset()
    terminated = truncated = False
    while not (terminated or truncated):
        actions = np.flatnonzero(info["action_mask"])
        if rng.random() >= exploration:
            actions = actions[values[state, actions] == values[state, actions].max()]
        action = actions[rng.integers(len(actions))]
        after, reward, terminated, truncated, info = env.step(action)
        later = 0.0 if terminated else values[after, info["action_mask"] == 1].max()
        values[state, action] += rate * (reward + DISCOUNT * later - values[state, action])
        state = after
    return next((label for label in ("hole", "goal") if label in info["labels"]), "out of steps")


episodes = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 0
for name, advice in (("no shield", None), ("shield", "G !hole")):
    env = pacadvice.make_env("gym:FrozenLake8x8-v1", advice=advice)
    env.reset(seed=seed)
    values, rng = np.zeros((64, 4)), np.random.default_rng([seed, 2])
    # Exploration and learning fall to a twentieth over the first four fifths of the episodes.
    shares = (max(0.05, 1 - episode / (0.8 * episodes)) for episode in range(episodes))
    endings = [play(env, values, rng, share, share * LEARNING_RATE) for share in shares]
    early = endings[:EARLY_EPISODES]
    tested = Counter(play(env, values, rng, 0.0, 0.0) for _ in range(episodes // 10))
    print(
        f"{name}: fell in {early.count('hole')} of the first {len(early)} episodes, and {endings.count('hole')} of all"
    )
    print(f"  afterwards it reached the goal in {tested['goal']} of {tested.total()}, and fell in {tested['hole']}")
