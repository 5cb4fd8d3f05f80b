"""The Gymnasium environment of `make_env`: a model's episodes, with the shield's verdicts as action masks."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.envs.registration import EnvSpec

from pacadvice.files.errors import InputError, Notice
from pacadvice.gym.dynamics import Step, dynamics_of
from pacadvice.gym.masks import ActionNumbering
from pacadvice.gym.registration import ENTRY_POINT, wrapper_specs
from pacadvice.library.model import Model, load, require_start
from pacadvice.library.shield import Shield
from pacadvice.planning.config import DEFAULTS, Depth
from pacadvice.search.memory import AdviceReading, GameMonitor
from pacadvice.search.selection import allow_all
from pacadvice.search.shield import Fallback
from pacadvice.search.trace import Verdict
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.model_position import ModelPosition

_LOAD_OPTIONS = ("const", "property", "max_steps", "ghosts", "rules", "labels")
_REPLACEMENT_STREAM = 1  # tells the generator of replacements from any other that has the same seed
_NO_ADVICE = GameMonitor[Any](None)


class ShieldedEnv(gymnasium.Env[Any, Any]):
    """A model behind its shield. `make_env` explains the arguments.

    Attributes:
        model: The model, as `load` gives it.
        shield: Its `Shield`, or None without advice.
        actions: The model's action for each of the environment's.
        state: The model's present state.
        memory: What the advice has made due, as the shield's methods take it.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 6}

    def __init__(
        self,
        source: Any,
        *,
        advice: str | None = None,
        depth: Depth = DEFAULTS.depth,
        risk: float = DEFAULTS.risk,
        fallback: Fallback = DEFAULTS.fallback,
        states: int | None = None,
        observe_memory: bool = False,
        actions: Iterable[Any] | None = None,
        render_mode: str | None = None,
        **load_options: Any,
    ) -> None:
        if unknown := [name for name in load_options if name not in _LOAD_OPTIONS]:
            remedy = (
                "give `max_steps`" if unknown[0] == "max_episode_steps" else "a model's own arguments go into `const`"
            )
            raise InputError(f"make_env has no argument {unknown[0]!r}; {remedy}")
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f'render_mode must be None or "rgb_array", not {render_mode!r:.60}')
        self.render_mode, self._observes_memory = render_mode, observe_memory
        self._shield_options = {"advice": advice, "depth": depth, "risk": risk, "fallback": fallback, "states": states}
        loaded = load(source, **load_options)
        require_start(loaded.world)
        self._play_in(loaded.world.changed(for_learner=True))

        self._numbering = self._number_actions(actions)
        self.actions, self.action_space = self._numbering.actions, self._numbering.space()
        self.observation_space = self._dynamics.observation_space
        if observe_memory:
            memories = spaces.Discrete(len(self.shield.advice.automaton.successor) if self.shield else 1)
            self.observation_space = spaces.Dict(observation=self.observation_space, memory=memories)
        self._replacements = np.random.default_rng()
        self.state: Any = None
        self.memory = AdviceReading().memory
        self._verdict: Verdict[Any] | None = None  # None before the first episode

        is_named = isinstance(source, str | os.PathLike)  # only then can the spec be written as JSON
        arguments: dict[str, Any] = {"source": os.fspath(source), **load_options} if is_named else {"source": loaded}
        arguments |= self._shield_options | {"observe_memory": observe_memory, "render_mode": render_mode}
        arguments["actions"] = None if actions is None else self.actions
        wrappers = wrapper_specs(gymnasium)
        self.spec = EnvSpec("pacadvice/Shielded-v0", ENTRY_POINT, kwargs=arguments, additional_wrappers=wrappers)

    @property
    def spec(self) -> EnvSpec | None:
        """`gymnasium.make` replaces the spec with one that has no limit on steps, so ours is added when it is read."""
        return self._spec and replace(self._spec, max_episode_steps=self.model.max_steps)

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        self._spec = spec

    def limit_steps(self, steps: int) -> None:
        """Cut episodes off after so many steps, in place of the model's own limit. The shield plans for that."""
        if steps == self.model.max_steps:
            return
        world = self.model.world.changed(max_steps=steps)
        if world.skips_forced_moves:
            warnings.warn(f"the limit of {steps:,} steps counts the forced transitions of {world.name} too", Notice, 2)
        self._play_in(world)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """Begin an episode. The same seed and the same actions give the same episodes from here on."""
        super().reset(seed=seed)
        if seed is not None:
            self._replacements = np.random.default_rng([seed, _REPLACEMENT_STREAM])
        first, step = self._dynamics.reset(seed, self.np_random, options)
        if first.over:
            raise InputError(f"an episode of {self.model.name} is over before it begins: its start has no action")
        monitor = self.shield.monitor if self.shield else _NO_ADVICE
        reading = monitor.start(first.state)
        if step.position is not first:
            reading = monitor.after_move(reading, first, step.position)
        return self._arrive(step, reading, replaced=False)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Take an action. One that is outside the mask is replaced by an allowed one, drawn uniformly."""
        if (before := self._position) is None:
            raise gymnasium.error.ResetNeeded("no episode is under way: call reset() before step()")
        index, allowed = self._numbering.index(action), self._mask.actions
        replaced = index not in allowed
        if replaced:
            index = list(allowed)[self._replacements.integers(len(allowed))]
        step = self._dynamics.step(before, allowed[index])
        monitor = self.shield.monitor if self.shield else _NO_ADVICE
        reading = monitor.after_move(AdviceReading(self.memory), before, step.position)
        observation, info = self._arrive(step, reading, replaced=replaced)
        info["action"] = index + self._numbering.first
        return observation, step.reward, step.terminated, step.truncated, info

    def action_masks(self) -> np.ndarray:
        """Return whether each action is allowed now, as MaskablePPO asks. Once the model has ended, all are."""
        if self._verdict is None:
            raise gymnasium.error.ResetNeeded("call reset() before action_masks()")
        return self._mask.array.astype(bool)

    def render(self) -> Any:
        """Return the present state as an array of RGB pixels, with a cross on each move that the shield forbids."""
        if self.render_mode is None:
            gymnasium.logger.warn('nothing is rendered: give make_env render_mode="rgb_array"')
            return None
        if self._verdict is None:
            raise gymnasium.error.ResetNeeded("call reset() before render()")
        from pacadvice.gym.rendering import frame

        return frame(self.model.world, self.state, self._verdict.pruned)

    def close(self) -> None:
        self._dynamics.close()

    def _play_in(self, world: ModelWorld) -> None:
        self.model, self._dynamics = Model(world), dynamics_of(world)
        options: dict[str, Any] = self._shield_options
        self.shield = None if options["advice"] is None else Shield(self.model, **options)
        self._position: ModelPosition | None = None  # None unless an episode is under way

    def _number_actions(self, actions: Iterable[Any] | None) -> ActionNumbering:
        keeps_its_own = self._dynamics.keeps_its_actions
        if actions is None:
            found = self.model.world.all_actions()
            return ActionNumbering(self.model.name, found, found[0] if keeps_its_own else 0)
        if keeps_its_own:
            raise InputError("a Gymnasium source keeps its own actions: leave out `actions`")
        given = tuple(actions) if isinstance(actions, Iterable) else ()
        if not given or any(action in given[:place] for place, action in enumerate(given)):
            raise InputError(f"actions must list each of the model's actions once, not {actions!r:.60}")
        return ActionNumbering(self.model.name, given, 0)

    def _arrive(self, step: Step, reading: AdviceReading, *, replaced: bool) -> tuple[Any, dict[str, Any]]:
        """Asks the shield about the state that has been reached, and returns the observation and the info."""
        position = step.position
        self.state, self.memory = position.state, reading.memory
        self._position = None if position.over else position
        if self.shield:  # after a cut-off no action is taken, but a learner may still value the state by its mask
            steps_left = position.steps_left or self.model.max_steps
            verdict = self.shield.verdict(self.state, self.memory, steps_left=steps_left)
        else:
            verdict = allow_all(self.model.actions(self.state))
        self._verdict, self._mask = verdict, self._numbering.mask(verdict.legal, verdict.allowed)
        if "action_mask" in step.info:
            self._mask = self._mask.combined_with(step.info["action_mask"])
        info = step.info | {
            "action_mask": self._mask.array.copy(),
            "labels": self.model.labels(self.state),
            "violation": reading.violations > 0,
            "replaced": replaced,
            "enforceable": verdict.enforceable,
            "memory": self.memory,
        }
        if self._observes_memory:
            return {"observation": step.observation, "memory": self.memory}, info
        return step.observation, info


class SharedTimeLimit(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Passes the limit of `gymnasium.make(..., max_episode_steps=)` down to the environment and its shield."""

    def __init__(self, env: gymnasium.Env[Any, Any]) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(self)
        gymnasium.Wrapper.__init__(self, env)
        if env.spec and env.spec.max_episode_steps:
            env.get_wrapper_attr("limit_steps")(env.spec.max_episode_steps)
