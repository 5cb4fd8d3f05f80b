"""Gymnasium's environments that publish their odds: the toy-text ones, and any other with a table `P`."""

import copy
import inspect
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pacadvice.files.errors import InputError, Notice
from pacadvice.game.maze import Cell
from pacadvice.worlds import lake
from pacadvice.worlds.constants import python_value
from pacadvice.worlds.definition import Grid, Marker, ModelDefinition, ModelSpec
from pacadvice.worlds.gym_check import read_table, table_mismatch
from pacadvice.worlds.model import ModelWorld


class GymMDP:
    """Gymnasium's table of transitions as an MDP.

    Gymnasium marks the end of an episode on a transition, and an MDP on a state. So state n, once ended, is ~n.
    """

    def __init__(self, table: Any, names: Sequence[str] = (), labels: Mapping[int, str] | None = None) -> None:
        self._labels, self._numbered = labels or {}, read_table(table)
        numbers = {number for choices in self._numbered.values() for number in choices}
        self.names = {number: names[number] if names else str(number) for number in numbers}  # of the actions
        self.numbers = {name: number for number, name in self.names.items()}
        self._table: Mapping[int, Mapping[Any, Any]] = {
            state: {self.names[number]: rows for number, rows in choices.items()}
            for state, choices in self._numbered.items()
        }

    def with_numbered_actions(self) -> "GymMDP":
        """Returns the same MDP with Gymnasium's own actions in place of their names."""
        numbered = copy.copy(self)
        numbered._table = self._numbered
        return numbered

    def actions(self, state: int) -> list[Any]:
        return [] if state < 0 else list(self._table[state])

    def transitions(self, state: int, action: Any) -> list[tuple[float, int, float]]:
        return [(odds, ~int(to) if done else int(to), reward) for odds, to, reward, done in self._table[state][action]]

    def labels(self, state: int) -> list[str]:
        return list(filter(None, ["done" if state < 0 else None, self._labels.get(_gym_state(state))]))


def own_action(world: ModelWorld, action: Any) -> Any:
    """Returns an action as the model's source has it, which for Gymnasium is a number and not our name for it."""
    mdp = world.definition.mdp
    return mdp.numbers.get(action, action) if isinstance(mdp, GymMDP) else action


def load(spec: ModelSpec) -> ModelWorld:
    return ModelWorld(spec, define(spec, make(spec)))


def make(spec: ModelSpec) -> Any:
    """Makes the registered environment that a spec names."""
    return _make(*_name_and_options(spec))


def define(spec: ModelSpec, env: Any) -> ModelDefinition:
    """Reads an environment's table, and checks it by stepping the environment. Raises InputError."""
    (name, options), core = _name_and_options(spec), env.unwrapped
    if not (hasattr(core, "P") and hasattr(core, "initial_state_distrib")):
        raise InputError(
            f"gym:{name} does not publish its odds; wrap it in a class with `sample`, and give file.py:name"
        )
    try:
        read_table(core.P)
    except ValueError as error:
        raise InputError(f"gym:{name}: {error}") from None
    _check_table(name, options, env)
    starts = [(float(odds), state) for state, odds in enumerate(core.initial_state_distrib) if odds]
    model = ModelDefinition(f"gym:{name}", GymMDP(core.P), starts, _step_limit(env), ("done",))
    add_grid = {"FrozenLakeEnv": _lake, "CliffWalkingEnv": _cliff, "TaxiEnv": _taxi}.get(type(core).__name__)
    model = replace(model, variables=lambda state: {"state": _gym_state(state)}, is_external=True)
    return add_grid(model, core) if add_grid else model


def _name_and_options(spec: ModelSpec) -> tuple[str, dict[str, str]]:
    options = spec.constant_values()
    options.pop("render_mode", None)  # checking the table must not open a window
    return spec.model.partition(":")[2], options


def _step_limit(env: Any) -> int | None:
    """The least limit of the TimeLimit wrappers. An environment that was not registered has no spec to tell it."""
    limits = []
    while env is not env.unwrapped:
        limits.append(vars(env).get("_max_episode_steps"))
        env = env.env
    return min(filter(None, limits), default=None)


def _check_table(name: str, options: Mapping[str, str], env: Any) -> None:
    """Refuses a table that real steps contradict, and warns of an option that the table ignores."""
    if mismatch := table_mismatch(env):
        remedy = "wrap it in a class with `sample` whose states hold all that matters, and give file.py:name"
        raise InputError(f"gym:{name} does not follow its table of odds: {mismatch}; {remedy}")
    core = env.unwrapped
    parameters = inspect.signature(type(core)).parameters
    for key, text in options.items():
        value = _parse_option(text)
        if key in parameters and parameters[key].default not in (value, inspect.Parameter.empty):
            without = _make(name, {other: given for other, given in options.items() if other != key})
            same_starts = list(without.unwrapped.initial_state_distrib) == list(core.initial_state_distrib)
            same_table = read_table(without.unwrapped.P) == read_table(core.P)
            if without.spec.kwargs.get(key) != value and same_starts and same_table:
                cause = "does not change the table of odds, so the episodes and the optimum ignore it"
                warnings.warn(f"gym:{name}: {key}={text} {cause}", Notice, stacklevel=2)


def _make(name: str, options: Mapping[str, str]) -> Any:
    try:
        import gymnasium
    except ImportError:
        raise InputError(f"gym:{name} needs Gymnasium: pip install gymnasium") from None
    try:
        with warnings.catch_warnings(action="ignore"):  # each comes again as an error
            return gymnasium.make(name, **{key: _parse_option(text) for key, text in options.items()})
    except InputError:
        raise
    except Exception as error:  # the environment's own code may raise anything at an option that it cannot use
        raise InputError(f"gym:{name}: {error!s:.300}") from None


def _parse_option(text: str) -> Any:
    return python_value(text, _plain_value)


def _plain_value(text: str) -> Any:
    for read in (int, float):
        try:
            return read(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.lower(), text)


def _gym_state(state: int) -> int:
    return ~state if state < 0 else state


def _on_a_grid(model: ModelDefinition, core: Any, rows: list[str], moves: str) -> ModelDefinition:
    def cell(state: int) -> Cell:
        return divmod(_gym_state(state), len(rows[0]))

    marks = dict(enumerate("".join(rows)))
    labels = {state: {"O": "hole", "G": "goal"}[mark] for state, mark in marks.items() if mark in "OG"}
    return replace(
        model,
        mdp=GymMDP(core.P, moves.split(), labels),
        variables=lambda state: dict(zip(("row", "column"), cell(state), strict=True)),
        grid=Grid(rows, cell),
    )


def _lake(model: ModelDefinition, core: Any) -> ModelDefinition:
    rows = [b"".join(row).decode().replace("H", "O") for row in core.desc.tolist()]
    model = _on_a_grid(model, core, rows, "west south east north")
    return replace(model, labels=("hole", "goal", "done"), hazard="hole", description=lake.DESCRIPTION)


def _cliff(model: ModelDefinition, core: Any) -> ModelDefinition:
    height, width = core.shape
    rows = [*["." * width] * (height - 1), "." + "O" * (width - 2) + "G"]
    return replace(_on_a_grid(model, core, rows, "north east south west"), labels=("goal", "done"))


def _taxi(model: ModelDefinition, core: Any) -> ModelDefinition:
    def variables(state: int) -> dict[str, Any]:
        return dict(zip(("row", "column", "passenger", "destination"), core.decode(_gym_state(state)), strict=True))

    def cell(state: int) -> Cell:
        return variables(state)["row"], variables(state)["column"]

    def markers(state: int) -> dict[Cell, Marker]:
        values = variables(state)
        return {core.locs[values["destination"]]: "target", [*core.locs, cell(state)][values["passenger"]]: "item"}

    mdp = GymMDP(core.P, ["south", "north", "east", "west", "pick up", "drop off"])
    fences = [(row, column) for row in range(5) for column in range(4) if core.desc[row + 1, 2 * column + 2] == b"|"]
    return replace(model, mdp=mdp, variables=variables, grid=Grid(["." * 5] * 5, cell, fences, markers))
