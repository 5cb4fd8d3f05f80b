"""MaskablePPO on the maze `small`, with and without the shield: `python examples/shielded_ppo.py [STEPS [SEED]]`.

It needs `pip install sb3-contrib`. Without the shield, the mask still has the legal moves.
"""

import statistics
import sys
from collections import Counter
from typing import Any

import gymnasium
from sb3_contrib import MaskablePPO  # type: ignore[import-not-found, unused-ignore]
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize  # type: ignore[import-not-found, unused-ignore]

import pacadvice

ENVIRONMENTS = 8
TEST_SEEDS = range(10_000, 10_200)


class CountEndings(gymnasium.Wrapper[Any, Any, Any, Any]):
    """Counts the games that end, and those that end in a capture."""

    def __init__(self, env: gymnasium.Env[Any, Any], counts: Counter[str]) -> None:
        super().__init__(env)
        self.counts = counts

    def step(self, action: Any) -> Any:
        observation, reward, terminated, truncated, info = self.env.step(action)
        self.counts.update(games=terminated or truncated, captures="caught" in info["labels"])
        return observation, reward, terminated, truncated, info


def train(shield: dict[str, Any], steps: int, seed: int) -> tuple[Any, Counter[str]]:
    counts: Counter[str] = Counter()
    envs = DummyVecEnv([lambda: CountEndings(pacadvice.make_env("small", **shield), counts)] * ENVIRONMENTS)
    scaled = VecNormalize(envs, norm_obs=False)  # the game's rewards run into the hundreds
    learner = MaskablePPO("MlpPolicy", scaled, n_steps=256, batch_size=256, learning_rate=1e-3, seed=100 * seed)
    return learner.learn(steps), counts


def test(learner: Any, shield: dict[str, Any]) -> str:
    env, scores, wins = pacadvice.make_env("small", **shield), [], 0
    for seed in TEST_SEEDS:
        observation, info = env.reset(seed=seed)
        score, is_over = 0.0, False
        while not is_over:
            action, _ = learner.predict(observation, action_masks=env.action_masks(), deterministic=True)
            observation, reward, terminated, truncated, info = env.step(action)
            score, is_over = score + reward, terminated or truncated
        scores.append(score)
        wins += "won" in info["labels"]
    error = statistics.stdev(scores) / len(scores) ** 0.5
    return f"won {wins} of {len(scores)} games, with a score of {statistics.fmean(scores):.0f} ± {error:.0f}"


steps = int(sys.argv[1]) if len(sys.argv) > 1 else 300_000
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 0
shields: dict[str, dict[str, Any]] = {"no shield": {}, "shield": {"advice": "G !caught", "depth": 8}}
for name, shield in shields.items():
    learner, counts = train(shield, steps, seed)
    print(f"{name}: caught in {counts['captures']} of {counts['games']} training games")
    print(f"  afterwards it {test(learner, shield)}", flush=True)
    if shield:
        print(f"  with the shield taken away it {test(learner, {})}")
