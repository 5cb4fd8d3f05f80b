"""Turns what a user gives for a model into a checked `ModelSpec`."""

import os
import re
import sys
import uuid
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from pacadvice.files.errors import InputError
from pacadvice.game.layout import layout_file
from pacadvice.game.start import open_start
from pacadvice.planning.config import read_count
from pacadvice.search.decision import python_scalar
from pacadvice.worlds.maze_model import is_maze
from pacadvice.worlds.registry import MAZE, MDP_OBJECT
from pacadvice.worlds.spec import ModelSpec


def model_spec(
    source: Any,
    *,
    const: Mapping[str, Any] | None = None,
    property: str | None = None,
    max_steps: int | None = None,
    ghosts: str | None = None,
    rules: str | None = None,
    labels: Callable[[Any], Any] | None = None,
) -> ModelSpec:
    """Takes the arguments of `load`. Each spec is a model of its own, as a file or an object may have changed."""
    if isinstance(source, os.PathLike):
        source = os.fspath(source)
    steps = None if max_steps is None else read_count("max_steps", max_steps)
    name = source if isinstance(source, str) else type(source).__name__
    spec = ModelSpec(name, require_property(property), _constants(const), steps, labels=labels, token=uuid.uuid4().hex)
    if isinstance(source, str) and is_maze(source):
        _refuse_bare_gymnasium_name(source)
        layout, start = open_start(source, "random" if ghosts is None else str(ghosts), rules, steps)
        spec = replace(spec, model=layout.name, source=start, source_kind=MAZE)
    elif ghosts is not None or rules is not None:
        raise InputError(f"ghosts and rules are for Pac-Man, and {name} is no maze")
    elif not isinstance(source, str):
        spec = _with_object(spec, source)
    if labels is not None and not callable(labels):
        raise InputError(f"labels is a function from a state to the names that hold in it, and not {labels!r:.60}")
    if labels and not spec.kind().takes_labels:
        raise InputError(f"{name} has labels of its own: leave out `labels`")
    return spec


def require_property(given: Any) -> str | None:
    if given is None or isinstance(given, str):
        return given
    raise InputError(f"property must be a PRISM property in a string, not {given!r:.60}")


def _constants(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"const must be a dictionary of names and values, not {given!r:.60}")
    constants = {}
    for name, value in (given or {}).items():
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"const: {name!r:.60} is no name")
        constants[name] = python_scalar(value)
    return constants


def _with_object(spec: ModelSpec, source: Any) -> ModelSpec:
    if spec.constants:
        raise InputError("const is for a model that is given by its name, and not for an object")
    gymnasium = sys.modules.get("gymnasium")  # whoever has an environment has imported it
    if gymnasium and isinstance(source, gymnasium.Env):
        from pacadvice.worlds.gym_instance import GymInstance

        name = source.spec.id if source.spec else type(source.unwrapped).__name__
        return replace(spec, model=f"gym:{name}", source=GymInstance(source))
    if not hasattr(source, "actions"):
        raise InputError(f"a model is a name, a path, a gymnasium.Env or an MDP object, and not {source!r:.60}")
    return replace(spec, source=source, source_kind=MDP_OBJECT)


def _refuse_bare_gymnasium_name(name: str) -> None:
    if re.fullmatch(r"[\w/-]+-v\d+", name) and layout_file(name) is None:
        raise InputError(f"there is no maze or file {name}: for Gymnasium's environment, write gym:{name}")
