"""Where an environment's steps come from: a Gymnasium source itself, or else the model."""

import copy
import warnings
from typing import Any, NamedTuple, Protocol

import gymnasium
import numpy as np

from pacadvice.files.errors import Notice
from pacadvice.gym.observations import observer_for
from pacadvice.worlds.gym import GymWorld, mismatch_error
from pacadvice.worlds.gym_check import unlisted_step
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


class EpisodeSource(Protocol):
    """Plays one episode after another, with no regard to any advice."""

    observation_space: gymnasium.Space[Any]
    keeps_its_actions: bool

    def reset(self, seed: int | None, rng: np.random.Generator, options: Any) -> tuple[ModelPosition, Step]:
        """Returns an episode's first position, and the one in which the learner first chooses."""

    def step(self, position: ModelPosition, action: Any) -> Step: ...

    def close(self) -> None: ...


def dynamics_of(world: ModelWorld) -> EpisodeSource:
    """Under a property an episode has other ends and rewards than a Gymnasium source's, so its table is played."""
    return SourceDynamics(world) if isinstance(world, GymWorld) and not world.query else ModelDynamics(world)


class SourceDynamics:
    """Steps a copy of the environment itself, so its observations, its rewards and its luck stay its own.

    It raises InputError at a start or a step that the table does not allow, as the shield relies on the table.
    """

    keeps_its_actions = True

    def __init__(self, world: GymWorld) -> None:
        self._world, self._instance = world, copy.deepcopy(world.spec.source)
        self._is_seeded = False
        self.observation_space = self._instance.env.observation_space

    def reset(self, seed: int | None, rng: np.random.Generator, options: Any) -> tuple[ModelPosition, Step]:
        if not self._is_seeded:  # or all the copies of one environment would go on from the same random state
            seed, self._is_seeded = _episode_seed(seed, rng), True
        observation, info = self._instance.env.reset(seed=seed, options=options)
        world, state = self._world, self._instance.state
        if not world.table.has(state):
            raise mismatch_error(world.name, f"an episode began in state {state}, which the table does not list")
        first = ModelPosition.at(world, state)
        return first, Step(first, observation, info)

    def step(self, position: ModelPosition, action: Any) -> Step:
        observation, reward, done, truncated, info = self._instance.env.step(action)
        world, observed = self._world, self._instance.state
        state = world.table.state_after(position.state, action, observed, reward, done)
        if state is None:
            raise mismatch_error(world.name, unlisted_step(position.state, action, observed, reward))
        after = position.followed_by(action, state, float(reward))
        if truncated:  # the source has cut the episode off for a reason of its own
            if after.moves:
                cause = f"{world.name} has cut an episode off by itself, which a shield cannot plan for"
                warnings.warn(f"{cause}: give its limit as `max_steps`", Notice, stacklevel=3)
            after = after._replace(moves=())
        return Step(after, observation, info, float(reward), state < 0, truncated or after.step == world.steps)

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
