"""Where an environment's steps come from: a Gymnasium source itself, or else the model."""

from typing import Any, NamedTuple, Protocol

import gymnasium
import numpy as np

from pacadvice.gym.observations import observer_for
from pacadvice.worlds.gym import GymWorld
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.model_position import ModelPosition

_SEEDS = 2**62


class Step(NamedTuple):
    """The beginning of an episode, or what an action has led to."""

    position: ModelPosition
    observation: Any
    info: dict[str, Any]
    reward: float = 0.0
    terminated: bool = False
    truncated: bool = False


class Dynamics(Protocol):
    """Plays one episode after another, with no regard to any advice."""

    observation_space: gymnasium.Space[Any]
    keeps_its_actions: bool

    def reset(self, seed: int | None, rng: np.random.Generator, options: Any) -> tuple[ModelPosition, Step]:
        """Returns an episode's first position, and the one in which the learner first chooses."""

    def step(self, position: ModelPosition, action: Any) -> Step: ...

    def close(self) -> None: ...


def dynamics_of(world: ModelWorld) -> Dynamics:
    """Under a property an episode has other ends and rewards than a Gymnasium source's, so its table is played."""
    return SourceDynamics(world) if isinstance(world, GymWorld) and not world.query else ModelDynamics(world)


class SourceDynamics:
    """Steps a copy of the environment itself, so its observations, its rewards and its luck stay its own."""

    keeps_its_actions = True

    def __init__(self, world: GymWorld) -> None:
        self._world, self._instance = world, world.new_instance()
        self._is_seeded = False
        self.observation_space = self._instance.env.observation_space

    def reset(self, seed: int | None, rng: np.random.Generator, options: Any) -> tuple[ModelPosition, Step]:
        if not self._is_seeded:  # or all the copies of one environment would go on from the same random state
            seed, self._is_seeded = _episode_seed(seed, rng), True
        real = self._world.checked_reset(self._instance, seed=seed, options=options)
        first = ModelPosition.at(self._world, real.state)
        return first, Step(first, real.observation, real.info)

    def step(self, position: ModelPosition, action: Any) -> Step:
        real = self._world.checked_step(self._instance, position.state, action)
        after = position.followed_by(action, real.state, real.reward)
        if real.truncated:  # the source has cut the episode off for a reason of its own
            after = after._replace(moves=())
        truncated = real.truncated or after.step == self._world.steps
        return Step(after, real.observation, real.info, real.reward, real.state < 0, truncated)

    def close(self) -> None:
        self._instance.env.close()


class ModelDynamics:
    """Plays the episodes that `plan` would."""

    keeps_its_actions = False

    def __init__(self, world: ModelWorld) -> None:
        self._world, self._observer, self._seed = world, observer_for(world), 0
        self.observation_space = self._observer.space

    def reset(self, seed: int | None, rng: np.random.Generator, options: Any) -> tuple[ModelPosition, Step]:
        self._seed = _episode_seed(seed, rng)
        first = now = self._world.begin(self._seed).now._replace(score=0.0)
        if self._world.skips_forced_moves and len(first.moves) == 1:
            later = first.after(first.moves[0], self._seed)  # its score goes into the first step's reward
            now = first if later.over else later  # only a step can end an episode
        return first, Step(now, self._observer.observe(now.state), {})

    def step(self, position: ModelPosition, action: Any) -> Step:
        world, after = self._world, position.after(action, self._seed)
        reward, terminated = after.score, after.over and not world.checked.actions(after.state)
        if terminated and world.objective:
            reward += world.objective.loop_reward(after.state)
            terminated = not world.must_end or world.objective.has_arrived(after.state)  # or its costs never end
        observation = self._observer.observe(after.state)
        return Step(after._replace(score=0.0), observation, {}, reward, terminated, after.over and not terminated)

    def close(self) -> None:
        pass


def _episode_seed(seed: int | None, rng: np.random.Generator) -> int:
    return int(rng.integers(_SEEDS)) if seed is None else seed
