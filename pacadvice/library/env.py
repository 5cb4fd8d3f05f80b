"""The Gymnasium environment of `make_env`: a model's episodes, with the shield's verdicts as action masks."""

import operator
import warnings
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils import EzPickle

from pacadvice.files.errors import InputError, Notice
from pacadvice.library.episodes import GymEpisodes, Step, episodes_of
from pacadvice.library.model import load
from pacadvice.library.registration import ENTRY_POINT
from pacadvice.library.shield import Shield
from pacadvice.planning.config import DEPTH
from pacadvice.search.selection import allow_all
from pacadvice.search.trace import Verdict
from pacadvice.solver.automaton import START

_LOAD_OPTIONS = ("const", "property", "max_steps", "ghosts", "rules")
_CACHED = 4_096  # masks, and states' labels
_REPLACEMENT_STREAM = 1  # tells the generator of replacements from any other that has the same seed


class _Mask(NamedTuple):
    """The allowed actions, in the forms that a step needs."""

    array: np.ndarray  # of int8
    actions: dict[int, Any]  # by each allowed index, the model's action


class ShieldedEnv(gymnasium.Env[Any, Any], EzPickle):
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
        depth: int | None = DEPTH,
        risk: float = 0.0,
        fallback: Any = "longest",
        states: int | None = None,
        observe_memory: bool = False,
        actions: Iterable[Any] | None = None,
        render_mode: str | None = None,
        **load_options: Any,
    ) -> None:
        if unknown := [name for name in load_options if name not in _LOAD_OPTIONS]:
            raise InputError(f"make_env has no argument {unknown[0]!r}; a model's own arguments go into `const`")
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f'render_mode must be None or "rgb_array", not {render_mode!r:.60}')
        self.render_mode, self._observes_memory = render_mode, observe_memory
        self.model = load(source, **load_options)
        self.model._require_start()
        options = {"depth": depth, "risk": risk, "fallback": fallback, "states": states}
        self.shield = None if advice is None else Shield(self.model, advice, **options)
        self._advice = self.shield._advice if self.shield else None
        self._episodes = episodes_of(self.model)
        self.actions = self._episodes.actions if actions is None else self._given_actions(actions)
        self._indices = {action: index for index, action in enumerate(self.actions)}
        self._first_action = self.actions[0] if isinstance(self._episodes, GymEpisodes) else 0
        self.action_space = spaces.Discrete(max(1, len(self.actions)), start=self._first_action)
        self.observation_space = self._episodes.observation_space

        automaton = self._advice.automaton if self._advice else None
        if observe_memory:
            memories = spaces.Discrete(len(automaton.successor) if automaton else 1)
            self.observation_space = spaces.Dict(observation=self.observation_space, memory=memories)
        # Where a cut-off cannot break the advice, the shield is not told of it, so that masks do not depend on time.
        self._deadline = self.model.max_steps if automaton and automaton.alive != automaton.accepting else None
        self._mask_of = lru_cache(_CACHED)(self._new_mask)
        self._labels = lru_cache(_CACHED)(self.model.labels)
        self._replacements = np.random.default_rng()
        self.state: Any = None
        self.memory = START
        self._steps, self._is_over = 0, True
        self._verdict: Verdict[Any] | None = None  # None before the first episode

        arguments = options | {"advice": advice, "observe_memory": observe_memory, "render_mode": render_mode}
        arguments |= {"source": self.model, "actions": None if actions is None else self.actions}
        EzPickle.__init__(self, **arguments)
        self.spec = EnvSpec("pacadvice/Shielded-v0", ENTRY_POINT, kwargs=arguments)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """Begin an episode. The same seed and the same actions give the same episodes from here on."""
        super().reset(seed=seed)
        if seed is not None:
            self._replacements = np.random.default_rng([seed, _REPLACEMENT_STREAM])
        first = self._episodes.reset(seed, self.np_random, options)
        self.state = first.states[0]
        if not self.model.actions(self.state):
            raise InputError(f"an episode of {self.model.name} is over before it begins: its start has no action")
        self.memory, violation = self._advice.start(self.state) if self._advice else (START, False)
        self._steps, self._is_over = 0, False
        violation |= self._pass_through(first.states[1:])
        return self._report(first, violation=violation, replaced=False)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Take an action. One that is outside the mask is replaced by an allowed one, drawn uniformly."""
        if self._is_over:
            raise gymnasium.error.ResetNeeded("no episode is under way: call reset() before step()")
        index, allowed = self._index_of(action), self._mask.actions
        replaced = index not in allowed
        if replaced:
            index = list(allowed)[self._replacements.integers(len(allowed))]
        step = self._episodes.step(allowed[index])
        self._is_over = step.terminated or step.truncated
        observation, info = self._report(step, violation=self._pass_through(step.states), replaced=replaced)
        info["action"] = index + self._first_action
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
        from pacadvice.library.rendering import frame

        return frame(self.model._world, self.state, self._verdict.pruned)

    def close(self) -> None:
        self._episodes.close()

    def _pass_through(self, states: Sequence[Any]) -> bool:
        """Lets the advice read the states of some transitions. Returns whether any of them has broken it."""
        violation = False
        for count, after in enumerate(states, 1):
            if self._advice:
                ended = self._is_over and count == len(states)
                self.memory, violated = self._advice.advance(self.memory, self.state, after, ended=ended)
                violation |= violated
            self.state = after
        self._steps += len(states)
        return violation

    def _report(self, step: Step, *, violation: bool, replaced: bool) -> tuple[Any, dict[str, Any]]:
        """Asks the shield about the state that has been reached, and returns the observation and the info."""
        if self.shield:
            steps_left = None if self._deadline is None or self._is_over else self._deadline - self._steps
            verdict = self.shield.verdict(self.state, self.memory, steps_left=steps_left)
        else:
            verdict = allow_all(self.model.actions(self.state))
        self._verdict, self._mask = verdict, self._mask_of(verdict.legal, verdict.allowed)
        info = step.info | {
            "action_mask": self._mask.array.copy(),
            "labels": self._labels(self.state),
            "violation": violation,
            "replaced": replaced,
            "enforceable": verdict.enforceable,
            "memory": self.memory,
        }
        if self._observes_memory:
            return {"observation": step.observation, "memory": self.memory}, info
        return step.observation, info

    def _new_mask(self, legal: tuple[Any, ...], allowed: tuple[Any, ...]) -> _Mask:
        array = np.zeros(max(1, len(self.actions)), np.int8)
        if not legal:  # a vector environment still asks a policy for an action here, which needs one to be allowed
            return _Mask(array + 1, {})
        indices = self._indices | self._borrowed_indices(legal)
        actions = {indices[action]: action for action in allowed}
        array[list(actions)] = 1
        return _Mask(array, actions)

    def _borrowed_indices(self, legal: tuple[Any, ...]) -> dict[Any, int]:
        """An action that exploring has missed takes the index of one that is not legal here, so training goes on."""
        unknown = [action for action in legal if action not in self._indices]
        taken = {self._indices.get(action) for action in legal}
        free = [index for index in range(max(1, len(self.actions))) if index not in taken]
        if unknown and len(legal) > 1:  # the index of a forced action does not matter
            cause = f"{self.model.name} has the action {unknown[0]!r:.60}, which is not in {self.actions!r:.200}"
            remedy = "give make_env the list of all its `actions`"
            if len(free) < len(unknown):
                raise InputError(f"{cause}: {remedy}")
            warnings.warn(f"{cause}, so it takes the number of one that is not legal there: {remedy}", Notice, 2)
        return dict(zip(unknown, free, strict=False))

    def _index_of(self, action: Any) -> int:
        try:
            index: int = operator.index(action) - self._first_action
        except TypeError:
            index = -1
        if not 0 <= index < len(self._mask.array):
            raise InputError(
                f"{action!r:.60} is not in {self.action_space}, whose numbers stand for {self.actions!r:.200}"
            )
        return index

    def _given_actions(self, actions: Iterable[Any]) -> tuple[Any, ...]:
        if isinstance(self._episodes, GymEpisodes):
            raise InputError("a Gymnasium source keeps its own actions: leave out `actions`")
        given = tuple(actions) if isinstance(actions, Iterable) else ()
        if not given or any(action in given[:place] for place, action in enumerate(given)):
            raise InputError(f"actions must list each of the model's actions once, not {actions!r:.60}")
        return given
