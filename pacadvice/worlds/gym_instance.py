"""A Gymnasium environment of our own, copied from the user's, whose states can be read behind any wrappers."""

import copy
import sys
from collections.abc import Callable, Iterator
from typing import Any

import gymnasium

from pacadvice.files.errors import InputError


class _StateRecorder(gymnasium.Wrapper[Any, Any, Any, Any]):
    """The innermost wrapper. It notes each observation before another wrapper can change it."""

    state: Any = None

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> Any:
        answer = self.env.reset(seed=seed, options=options)
        self.state = answer[0]
        return answer

    def step(self, action: Any) -> Any:
        answer = self.env.step(action)
        self.state = answer[0]
        return answer


class GymInstance:
    """An environment, with the limit on steps that it came with. It no longer cuts episodes off by itself.

    A copy has the same table, also of an environment that draws its map when it is made, or that is an `EzPickle`
    and so would be made anew.
    """

    def __init__(self, env: Any) -> None:
        """Checking a table takes thousands of steps, which must neither move the user's environment nor be drawn."""
        try:
            env = _exact_copy(env, {})
        except (TypeError, copy.Error) as error:
            cause = f"{env} cannot be copied ({error})"
            raise InputError(f"{cause}: load it before it is rendered, or by its name") from None
        env.unwrapped.render_mode = None
        wrappers = list(_wrappers(env))
        timed = [wrapper for wrapper in wrappers if isinstance(wrapper, gymnasium.wrappers.TimeLimit)]
        self.step_limit: int | None = min((wrapper._max_episode_steps for wrapper in timed), default=None)
        for wrapper in timed:
            wrapper._max_episode_steps = sys.maxsize
        self._recorder = _StateRecorder(env.unwrapped)
        if wrappers:
            wrappers[-1].env = self._recorder
        self.env: Any = env if wrappers else self._recorder

    @property
    def state(self) -> int:
        """The number of the present state. Raises TypeError or ValueError if the observation is none."""
        return int(self._recorder.state)

    def __deepcopy__(self, memo: dict[int, Any]) -> "GymInstance":
        env = _exact_copy(self.env, memo)
        return _restore(copy.deepcopy(vars(self), memo), vars(env.unwrapped))

    def __reduce__(self) -> tuple[Callable[..., "GymInstance"], tuple[Any, ...]]:
        return _restore, (vars(self), vars(self.env.unwrapped))


def _restore(attributes: dict[str, Any], of_the_environment: dict[str, Any]) -> GymInstance:
    instance = object.__new__(GymInstance)
    vars(instance).update(attributes)
    vars(instance.env.unwrapped).update(of_the_environment)
    return instance


def _exact_copy(env: Any, memo: dict[int, Any]) -> Any:
    core = env.unwrapped
    memo[id(core)] = twin = object.__new__(type(core))
    vars(twin).update(copy.deepcopy(vars(core), memo))
    return copy.deepcopy(env, memo)


def _wrappers(env: Any) -> Iterator[Any]:
    """Yields the wrappers from the outermost on."""
    while env is not env.unwrapped:
        yield env
        env = env.env
