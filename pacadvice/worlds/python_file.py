"""An MDP of the user's own: an object, or one that a Python file makes."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import lru_cache
from pathlib import Path
from random import Random
from typing import Any

from pacadvice.files.errors import InputError
from pacadvice.files.users_code import content_digest, find_attribute, load_module, locating_errors, split_name
from pacadvice.game.maze import Cell
from pacadvice.planning.config import read_count
from pacadvice.planning.mdp import CheckedMDP, require_hashable
from pacadvice.worlds.definition import LONGEST_SIDE, Grid, ModelDefinition
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.prism_language.properties import Property
from pacadvice.worlds.property_mdp import PropertyMDP
from pacadvice.worlds.spec import ModelSpec

_STARTS = ("start", "initial", "initial_state")


class PythonWorld(ModelWorld):
    """A user's MDP. For a learner, a state that can only loop ends the episode, as it does in a PRISM model."""

    runs_users_mdp = True

    def __init__(self, spec: ModelSpec, definition: ModelDefinition) -> None:
        model, objective = CheckedMDP(definition.mdp, labelled=False), None
        if spec.for_learner and spec.property is None and not model.sampled:
            query = Property("R", maximum=True, last=spec.max_steps or definition.steps, loops_end=True)
            objective = PropertyMDP(model.choices, model.labels if hasattr(definition.mdp, "labels") else _none, query)
        super().__init__(spec, definition, objective)


def load(spec: ModelSpec) -> ModelWorld:
    """The name after the colon is an MDP, or a class or function that makes one from the constants."""
    path, name = split_name(spec.model) or (Path(spec.model), "")
    arguments = spec.model_constants()
    found = find_attribute(load_module(path, "_users_model"), name, path)
    with locating_errors(path):
        mdp = _construct(found, path, arguments) if inspect.isclass(found) or inspect.isfunction(found) else found
        if hasattr(mdp, "unwrapped"):
            raise InputError.at(
                str(path), None, f"`{name}` is a Gymnasium environment: register it, and give gym:MODULE:NAME"
            )
        definition = _define(mdp, f"{path.name}:{name}", path, spec.labels)
    if not definition.starts:
        raise InputError.at(str(path), None, f"`{name}` must say where an episode begins: give it a `start` state")
    return PythonWorld(spec, replace(definition, mdp=_with_named_actions(definition.mdp), digest=content_digest(path)))


def load_object(spec: ModelSpec) -> ModelWorld:
    return PythonWorld(spec, _define(spec.source, spec.model, Path(spec.model), spec.labels))


def start_of(mdp: Any) -> Any:
    """Returns the state in which a user's MDP says that an episode begins, or None."""
    start = next((getattr(mdp, word) for word in _STARTS if hasattr(mdp, word)), None)
    return start() if inspect.ismethod(start) else start


def _define(mdp: Any, name: str, path: Path, labels: Callable[[Any], Any] | None) -> ModelDefinition:
    """Reads the start, the limit on steps and the grid of a user's MDP, where it has them. Errors name `path`."""
    CheckedMDP(mdp, labelled=False)  # which says what it lacks
    if labels and hasattr(mdp, "labels"):
        raise InputError(f"{name} has labels of its own: leave out `labels`")
    starts = []
    if (start := start_of(mdp)) is not None:
        require_hashable(start, f"{path}: `start`")
        starts.append((1.0, start))
    steps = getattr(mdp, "max_steps", None)
    grid = _read_grid(mdp, path) if hasattr(mdp, "grid_cell") else None
    steps = steps and read_count(f"{path}: max_steps", steps)
    return ModelDefinition(name, _Labelled(mdp, labels) if labels else mdp, starts, steps, grid=grid, is_external=True)


def _read_grid(mdp: Any, path: Path) -> Grid:
    rows = getattr(mdp, "grid", None)
    rows = rows.split() if isinstance(rows, str) else rows
    if not (isinstance(rows, Sequence) and rows and all(isinstance(row, str) and row for row in rows)):
        raise InputError.at(str(path), None, "`grid_cell` needs `grid`, a list of strings with one for each row")
    if len(set(map(len, rows))) > 1 or max(len(rows), len(rows[0])) > LONGEST_SIDE:
        raise InputError.at(str(path), None, f"`grid` must be a rectangle of at most {LONGEST_SIDE} cells a side")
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


def _construct(maker: Any, path: Path, arguments: Mapping[str, Any]) -> Any:
    try:
        inspect.signature(maker).bind(**arguments)
    except TypeError as error:
        raise InputError.at(str(path), None, f"{maker.__name__}: {error}; --const gives its arguments") from None
    return maker(**arguments)


def _none(_: Any) -> frozenset[str]:
    return frozenset()


class _Labelled:
    """An MDP with labels that it does not have itself."""

    def __init__(self, mdp: Any, labels: Callable[[Any], Any]) -> None:
        self._mdp, self.labels = mdp, labels

    def __getattr__(self, name: str) -> Any:
        return getattr(self._mdp, name)


def _with_named_actions(mdp: Any) -> Any:
    return _NamedSampledMDP(mdp) if CheckedMDP(mdp, labelled=False).sampled else _NamedMDP(mdp)


class _NamedActions:
    """A view of an MDP whose actions are strings, as the window and replays need them."""

    def __init__(self, mdp: Any) -> None:
        self._model = CheckedMDP(mdp, labelled=False)
        self._by_name = lru_cache(1_000)(self._name_actions)
        self.labels = getattr(mdp, "labels", _none)

    def actions(self, state: Any) -> list[str]:
        return list(self._by_name(state))

    def _name_actions(self, state: Any) -> dict[str, Any]:
        actions = self._model.actions(state)
        found = {(action.name if isinstance(action, Enum) else str(action)) or "''": action for action in actions}
        if len(found) == len(actions):
            return found
        return {f"{action} #{number}": action for number, action in enumerate(actions, 1)}


class _NamedMDP(_NamedActions):
    def transitions(self, state: Any, name: str) -> list[tuple[float, Any, float]]:
        return self._model.transitions(state, self._by_name(state)[name])


class _NamedSampledMDP(_NamedActions):
    def sample(self, state: Any, name: str, rng: Random) -> tuple[Any, float]:
        return self._model.step(state, self._by_name(state)[name], rng)
