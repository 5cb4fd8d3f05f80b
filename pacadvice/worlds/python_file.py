"""An MDP from a user's Python file."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import yaml

from pacadvice.files.errors import InputError
from pacadvice.files.users_code import content_digest, find_attribute, load_module, locating_errors, split_name
from pacadvice.game.maze import Cell
from pacadvice.planning.config import read_count
from pacadvice.planning.mdp import CheckedMDP, require_hashable
from pacadvice.worlds.constants import python_value
from pacadvice.worlds.definition import Grid, ModelDefinition, ModelSpec
from pacadvice.worlds.model import ModelWorld

_STARTS = ("start", "initial", "initial_state")
_LONGEST_SIDE = 128


def load(spec: ModelSpec) -> ModelWorld:
    """The name after the colon is an MDP, or a class or function that makes one from the constants."""
    path, name = split_name(spec.model) or (Path(spec.model), "")
    arguments = spec.constant_values()
    found = find_attribute(load_module(path, "_users_model"), name, path)
    with locating_errors(path):
        mdp = _construct(found, path, arguments) if inspect.isclass(found) or inspect.isfunction(found) else found
        definition = define(mdp, f"{path.name}:{name}", path)
    if not definition.starts:
        raise InputError.at(str(path), None, f"`{name}` must say where an episode begins: give it a `start` state")
    return ModelWorld(spec, replace(definition, mdp=_with_named_actions(mdp), digest=content_digest(path)))


def define(mdp: Any, name: str, path: Path) -> ModelDefinition:
    """Reads the start, the limit on steps and the grid of a user's MDP, where it has them. Errors name `path`."""
    starts = []
    if (start := next((getattr(mdp, word) for word in _STARTS if hasattr(mdp, word)), None)) is not None:
        start = start() if inspect.ismethod(start) else start
        require_hashable(start, f"{path}: `start`")
        starts.append((1.0, start))
    steps = getattr(mdp, "max_steps", None)
    grid = _read_grid(mdp, path) if hasattr(mdp, "grid_cell") else None
    steps = steps and read_count(f"{path}: max_steps", steps)
    return ModelDefinition(name, mdp, starts, steps, grid=grid, is_external=True)


def _read_grid(mdp: Any, path: Path) -> Grid:
    rows = getattr(mdp, "grid", None)
    rows = rows.split() if isinstance(rows, str) else rows
    if not (isinstance(rows, Sequence) and rows and all(isinstance(row, str) and row for row in rows)):
        raise InputError.at(str(path), None, "`grid_cell` needs `grid`, a list of strings with one for each row")
    if len(set(map(len, rows))) > 1 or max(len(rows), len(rows[0])) > _LONGEST_SIDE:
        raise InputError.at(str(path), None, f"`grid` must be a rectangle of at most {_LONGEST_SIDE} cells a side")
    cells = {(row, column): (row, column) for row in range(len(rows)) for column in range(len(rows[0]))}

    def cell(state: Any) -> Cell:
        with locating_errors(path):
            given = mdp.grid_cell(state)
        try:
            return cells[tuple(given)]
        except (KeyError, TypeError):
            cause = f"grid_cell({state!r:.60}) returned {given!r:.60}, which is no (row, column) of `grid`"
            raise InputError.at(str(path), None, cause) from None

    return Grid(rows, cell)


def _construct(maker: Any, path: Path, arguments: Mapping[str, str]) -> Any:
    try:
        values = {key: python_value(text, yaml.safe_load) for key, text in arguments.items()}
        inspect.signature(maker).bind(**values)
    except (TypeError, yaml.YAMLError) as error:
        raise InputError.at(str(path), None, f"{maker.__name__}: {error}; --const gives its arguments") from None
    return maker(**values)


def _with_named_actions(mdp: Any) -> Any:
    """Returns a view of the MDP whose actions are strings."""
    model = CheckedMDP(mdp, labelled=False)

    @lru_cache(1_000)
    def named(state: Any) -> dict[str, Any]:
        actions = model.actions(state)
        found = {(action.name if isinstance(action, Enum) else str(action)) or "''": action for action in actions}
        return (
            found if len(found) == len(actions) else {f"{action} #{n}": action for n, action in enumerate(actions, 1)}
        )

    view = SimpleNamespace(actions=lambda state: list(named(state)), labels=getattr(mdp, "labels", lambda _: ()))
    if model.sampled:
        view.sample = lambda state, name, rng: model.step(state, named(state)[name], rng)
    else:
        view.transitions = lambda state, name: model.transitions(state, named(state)[name])
    return view
