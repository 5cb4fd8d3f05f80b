"""Shields an ordinary `gymnasium.Env`, which has no table of odds, by a PRISM model of it (tank.nm).

Run it as `python examples/shielded_tank.py [EPISODES]`.
"""

import sys
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

import pacadvice

ACTIONS = ("slower", "faster")  # the model's name for each of the environment's actions


class Tank(gymnasium.Env[np.ndarray, Any]):
    """A pump fills a tank from which users draw water. The episode ends when it runs dry or overflows."""

    def __init__(self) -> None:
        self.observation_space = gymnasium.spaces.MultiDiscrete([31, 5])
        self.action_space = gymnasium.spaces.Discrete(len(ACTIONS))

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[np.ndarray, dict[str, Any]]:
        super().reset(seed=seed)
        self.level, self.flow = 15, 2
        return np.array([self.level, self.flow]), {}

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        self.flow = int(np.clip(self.flow + (1 if action else -1), 0, 4))
        drawn = self.np_random.choice([1, 2, 3], p=[0.2, 0.5, 0.3])
        self.level = int(np.clip(self.level + self.flow - drawn, 0, 30))
        return np.array([self.level, self.flow]), -float(self.flow), self.level in (0, 30), False, {}


class Shielded(gymnasium.Wrapper[np.ndarray, Any, np.ndarray, Any]):
    """Follows the environment in its model, and puts the shield's verdict into `info["action_mask"]`."""

    def __init__(self, env: gymnasium.Env[np.ndarray, Any]) -> None:
        super().__init__(env)
        self.model = pacadvice.load(Path(__file__).with_name("tank.nm"))
        self.shield = pacadvice.Shield(self.model, "G (!dry & !overflow)")

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[np.ndarray, dict[str, Any]]:
        observation, info = self.env.reset(seed=seed, options=options)
        self.state = self.state_of(observation)
        self.memory = self.shield.start(self.state)
        return observation, info | {"action_mask": self.mask()}

    def step(self, action: int) -> tuple[np.ndarray, Any, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        before, self.state = self.state, self.state_of(observation)
        # The shield's promise holds only while the model allows all that the environment does.
        if all(after != self.state for _, after, _ in self.model.transitions(before, ACTIONS[action])):
            raise RuntimeError(f"the model has no step from {self.model.variables(before)} to {observation}")
        self.memory = self.shield.advance(self.memory, before, self.state)
        return observation, reward, terminated, truncated, info | {"action_mask": self.mask()}

    def state_of(self, observation: np.ndarray) -> Any:
        return self.model.state(level=observation[0], flow=observation[1])

    def mask(self) -> np.ndarray:
        allowed = self.shield.verdict(self.state, self.memory).allowed
        return np.array([action in allowed for action in ACTIONS], np.int8)


def fails(env: gymnasium.Env[np.ndarray, Any], seed: int) -> bool:
    """Plays random allowed actions for 200 steps. Returns whether the tank ran dry or overflowed."""
    env.action_space.seed(seed)
    _, info = env.reset(seed=seed)
    for _ in range(200):
        _, _, terminated, _, info = env.step(env.action_space.sample(info.get("action_mask")))
        if terminated:
            return True
    return False


episodes = int(sys.argv[1]) if len(sys.argv) > 1 else 100
for name, tank in (("no shield", Tank()), ("shield", Shielded(Tank()))):
    print(f"{name}: the tank failed in {sum(fails(tank, seed) for seed in range(episodes))} of {episodes} episodes")
