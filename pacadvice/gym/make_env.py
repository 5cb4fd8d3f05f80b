"""`make_env`. This module works without Gymnasium, so that it can say what to install."""

import importlib.util
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from pacadvice.files.errors import InputError
from pacadvice.planning.config import DEFAULTS, Depth
from pacadvice.search.shield import Fallback

if TYPE_CHECKING:
    from pacadvice.gym.env import ShieldedEnv


def make_env(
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
) -> "ShieldedEnv":
    """Make a Gymnasium environment of a model, whose action masks are the shield's verdicts.

    `env.action_masks()` gives booleans, and `info["action_mask"]` the same as `int8`. An action outside the mask is
    replaced by an allowed one. `info` also has `labels`, `violation`, `replaced`, `enforceable` and `memory`, and
    after a step the `action` that was really taken.

    Args:
        source: A model from `load`, or anything that `load` takes.
        advice: The shield's formula. Without one there is no shield, and the mask has the legal actions.
        depth: As for `Shield`, and so are `risk`, `fallback` and `states`.
        observe_memory: Whether an observation is a dictionary of the "observation" and the advice's "memory".
        actions: The model's actions, in the order in which they are to be numbered. By default they are found by
            exploring the model. `env.actions` lists them.
        render_mode: None, or "rgb_array" for pictures with the forbidden moves crossed out.
        load_options: The arguments of `load`: `const`, `property`, `max_steps`, `ghosts`, `rules` and `labels`.

    Raises:
        FormulaError: The advice has a mistake.
        InputError: Another argument cannot be used, or Gymnasium is not installed.

    >>> env = make_env("pincer", advice="G !caught", depth=8)
    >>> observation, info = env.reset(seed=0)
    >>> env.actions, env.action_masks().tolist()
    (('N', 'S', 'E', 'W'), [False, True, False, False])
    >>> observation, reward, terminated, truncated, info = env.step(3)
    >>> info["replaced"], info["action"], info["violation"]
    (True, 1, False)
    """
    if importlib.util.find_spec("gymnasium") is None:
        raise InputError("make_env needs Gymnasium: pip install gymnasium")
    from pacadvice.gym.env import ShieldedEnv

    return ShieldedEnv(
        source,
        advice=advice,
        depth=depth,
        risk=risk,
        fallback=fallback,
        states=states,
        observe_memory=observe_memory,
        actions=actions,
        render_mode=render_mode,
        **load_options,
    )
