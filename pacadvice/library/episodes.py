"""The episodes under an environment: those of a Gymnasium source, of Pac-Man, or of any other model."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import gymnasium
import numpy as np

from pacadvice.game.maze import MOVES, STAY
from pacadvice.library.model import Model
from pacadvice.library.observations import MazeObserver, Observer, observer_for
from pacadvice.planning.choices import MOST_FORCED
from pacadvice.worlds.gym_check import record_states
from pacadvice.worlds.maze_mdp import MazeState
from pacadvice.worlds.maze_model import MazeWorld
from pacadvice.worlds.model_position import ModelPosition
from pacadvice.worlds.prism.load import PrismWorld

_SEEDS = 2**62


class Step(NamedTuple):
    """The beginning of an episode, or what an action has led to."""

    states: Sequence[Any]  # one for each transition; at the beginning, the first state comes before those
    observation: Any
    info: dict[str, Any]
    reward: float = 0.0
    terminated: bool = False
    truncated: bool = False


class Episodes(Protocol):
    """Plays one episode after another, with no regard to any advice."""

    actions: tuple[Any, ...]  # the model's actions, in the order of the environment's
    observation_space: gymnasium.Space[Any]

    def reset(self, seed: int | None, rng: np.random.Generator, options: dict[str, Any] | None) -> Step: ...

    def step(self, action: Any) -> Step: ...

    def close(self) -> None: ...


def episodes_of(model: Model) -> Episodes:
    world = model._world
    if world.query is None and model._new_env:
        return GymEpisodes(model._new_env(), world.spec.max_steps)
    if world.query is None and isinstance(world, MazeWorld):
        return MazeEpisodes(world)
    return ModelEpisodes(model)


class GymEpisodes:
    """Steps the environment itself, so its observations, its rewards and its luck stay its own."""

    def __init__(self, env: gymnasium.Env[Any, Any], max_steps: int | None) -> None:
        self._env, self._max_steps, self._steps = env, max_steps, 0
        self._latest = record_states(env)
        self._is_seeded = False
        space: Any = env.action_space
        self.actions = tuple(range(space.start, space.start + space.n))
        self.observation_space = env.observation_space

    def reset(self, seed: int | None, rng: np.random.Generator, options: dict[str, Any] | None) -> Step:
        if not self._is_seeded:  # or all the copies of one environment would go on from the same random state
            seed, self._is_seeded = _episode_seed(seed, rng), True
        observation, info = self._env.reset(seed=seed, options=options)
        self._steps = 0
        return Step([int(self._latest[0])], observation, info)

    def step(self, action: int) -> Step:
        observation, reward, terminated, truncated, info = self._env.step(action)
        state = int(self._latest[0])
        self._steps += 1
        if self._max_steps:
            truncated = self._steps == self._max_steps
        return Step([~state if terminated else state], observation, info, float(reward), bool(terminated), truncated)

    def close(self) -> None:
        self._env.close()


class MazeEpisodes:
    """Plays the game itself, so a seed gives the ghosts of `bench` and of the window."""

    def __init__(self, world: MazeWorld) -> None:
        self._start = self._position = world.maze.position
        self._observer, self._seed = MazeObserver(world.maze), 0
        self.actions = _maze_actions(world)
        self.observation_space = self._observer.space

    def reset(self, seed: int | None, rng: np.random.Generator, options: dict[str, Any] | None) -> Step:
        self._position, self._seed = self._start, _episode_seed(seed, rng)
        state = MazeState.first(self._start.state)
        return Step([state], self._observer.observe(state), {})

    def step(self, action: Any) -> Step:
        before = self._position
        self._position = after = before.after(action, self._seed)
        state, outcome = MazeState.after_step(before.state, after.state), after.outcome
        reward = float(after.score - before.score)
        return Step([state], self._observer.observe(state), {}, reward, bool(state.outcome), outcome == "draw")

    def close(self) -> None:
        pass


class ModelEpisodes:
    """Plays the episodes that `plan` would. In a PRISM model, a step takes in the forced transitions after it."""

    def __init__(self, model: Model) -> None:
        self._world = world = model._world
        self._most_transitions = MOST_FORCED if isinstance(world, PrismWorld) else 1
        self._observer: Observer = observer_for(model)
        self.actions = _maze_actions(world) if isinstance(world, MazeWorld) else _known_actions(model)
        self.observation_space = self._observer.space

    def reset(self, seed: int | None, rng: np.random.Generator, options: dict[str, Any] | None) -> Step:
        self._seed = _episode_seed(seed, rng)
        path = self._with_forced(self._world.begin(self._seed).now._replace(score=0.0))
        if path[-1].over and len(path) > 1:
            path.pop()  # only a step can end an episode, so the last transition is left to it
        self._position = path[-1]  # its score goes into the first step's reward
        return Step([position.state for position in path], self._observer.observe(path[-1].state), {})

    def step(self, action: Any) -> Step:
        path = self._with_forced(self._position.after(action, self._seed))
        now, states = path[-1], [position.state for position in path]
        self._position = now._replace(score=0.0)
        terminated = not self._world.checked.actions(now.state)
        return Step(states, self._observer.observe(now.state), {}, now.score, terminated, now.over and not terminated)

    def _with_forced(self, position: ModelPosition) -> list[ModelPosition]:
        """Returns a position and those that follow it without a choice."""
        path = [position]
        while len(path[-1].moves) == 1 and len(path) < self._most_transitions:
            path.append(path[-1].after(path[-1].moves[0], self._seed))
        return path

    def close(self) -> None:
        pass


def _episode_seed(seed: int | None, rng: np.random.Generator) -> int:
    return int(rng.integers(_SEEDS)) if seed is None else seed


def _maze_actions(world: MazeWorld) -> tuple[Any, ...]:
    return (*MOVES, STAY) if world.maze.rules.name == "classic" else MOVES


def _known_actions(model: Model) -> tuple[Any, ...]:
    """Returns the actions of the states near the start. For a PRISM model it adds those that may come later."""
    world, survey = model._world, model._survey
    offered = [world.checked.actions(state) for state in survey.number]
    if not isinstance(world, PrismWorld):
        return tuple(dict.fromkeys(action for actions in offered for action in actions))
    seen = {action for actions in offered for action in actions}
    chosen = dict.fromkeys(action for actions in offered if len(actions) > 1 for action in actions)
    commands = {command.name: command for command in world.objective.program.commands}
    if not survey.complete:
        # A command without an action is most often chance's, unless the model has shown a choice between such.
        chooses_unnamed = any(name in commands and not commands[name].action for name in chosen)
        chosen |= dict.fromkeys(
            name for name, one in commands.items() if name not in seen and (one.action or chooses_unnamed)
        )
    order = {name: place for place, name in enumerate(commands)}
    return tuple(sorted(chosen or seen, key=lambda name: (order.get(name.partition(" #")[0], len(order)), name)))
