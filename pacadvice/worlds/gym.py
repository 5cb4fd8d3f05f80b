"""Gymnasium's environments that publish their odds: the toy-text ones, and any other with a table `P`."""

import copy
import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from pacadvice.files.errors import InputError, Notice
from pacadvice.planning.mdp import read_labels
from pacadvice.worlds.definition import ModelDefinition
from pacadvice.worlds.gym_check import Table, read_table, table_mismatch
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.spec import ModelSpec
from pacadvice.worlds.toy_text import Description, describe

if TYPE_CHECKING:  # it imports Gymnasium, which is optional
    from pacadvice.worlds.gym_instance import GymInstance

_AS_SAMPLED = "wrap it in a class with `sample` whose states hold all that matters, and give file.py:name"


class GymMDP:
    """Gymnasium's table of transitions as an MDP.

    Gymnasium marks the end of an episode on a transition, and an MDP on a state. So state n, once ended, is ~n.
    """

    def __init__(self, table: Table, known: Description, labels: Mapping[int, Sequence[str]], *, named: bool) -> None:
        """With `named`, the actions are strings, and otherwise Gymnasium's own numbers."""
        self._labels, self._known = labels, known
        self._table = table | {state: table[other] for state, other in known.acts_as.items()}
        numbers = {number for choices in table.values() for number in choices}
        self.names = {number: known.actions[number] if known.actions else str(number) for number in numbers}
        self._actions: dict[int, Any] = self.names if named else {number: number for number in numbers}
        self.numbers = {action: number for number, action in self._actions.items()}

    def actions(self, state: int) -> list[Any]:
        return [] if state < 0 else [self._actions[number] for number in self._table[state]]

    def transitions(self, state: int, action: Any) -> list[tuple[float, int, float]]:
        rows = self._table[state][self.numbers[action]]
        return [(odds, self._entered(state, to, reward, done), reward) for odds, to, reward, done in rows]

    def labels(self, state: int) -> Sequence[str]:
        return ["done", *self._labels.get(~state, ())] if state < 0 else self._labels.get(state, ())

    def has(self, state: int) -> bool:
        return state in self._table

    def state_after(self, state: int, action: int, observed: int, reward: float, done: bool) -> int | None:
        """Returns the state that a real step has led to, or None if the table does not allow that step."""
        for odds, to, listed_reward, listed_done in self._table[state][action]:
            if odds and to == observed and listed_reward == reward and listed_done == done:
                return self._entered(state, observed, reward, done)
        return None

    def reachable(self, starts: Iterable[int]) -> set[int]:
        found = set(waiting := list(starts))
        for state in waiting:
            following = {
                to for action in self.actions(state) for odds, to, _ in self.transitions(state, action) if odds
            }
            waiting += following - found
            found |= following
        return found

    def _entered(self, state: int, to: int, reward: float, done: bool) -> int:
        return ~to if done else self._known.entered(state, to, reward)


class GymWorld(ModelWorld):
    """A Gymnasium environment. The spec's source is the very instance from which its table was read."""

    @property
    def table(self) -> GymMDP:
        assert isinstance(self.definition.mdp, GymMDP)
        return self.definition.mdp

    def all_actions(self) -> tuple[Any, ...]:
        space = self.spec.source.env.action_space
        return tuple(range(space.start, space.start + space.n))

    def own_action(self, action: Any) -> Any:
        return self.table.numbers.get(action, action)

    def move_name(self, move: Any) -> str:
        return self.table.names.get(move, str(move))


def load(spec: ModelSpec) -> ModelWorld:
    """Reads an environment's table, and checks it by stepping a copy of the environment. Raises InputError."""
    options = spec.model_constants()
    options.pop("render_mode", None)  # checking the table must not open a window
    instance = spec.source or _make(spec.model, options)
    core = instance.env.unwrapped
    if hasattr(core, "P") and not hasattr(core, "initial_state_distrib"):
        raise InputError(f"{spec.model} has a table `P`, and also needs `initial_state_distrib`: each state's odds")
    if not hasattr(core, "P"):
        remedy = "wrap it in a class with `sample`, and give file.py:name, or shield it by a PRISM model of it"
        raise InputError(f"{spec.model} does not publish its odds; {remedy}")
    try:
        table = read_table(core.P)
    except ValueError as error:
        raise InputError(f"{spec.model}: {error}") from None
    if mismatch := table_mismatch(copy.deepcopy(instance)):
        raise mismatch_error(spec.model, mismatch)
    if not spec.source:
        _warn_of_ignored_options(spec.model, options, core)
    return GymWorld(replace(spec, source=instance), _define(spec, instance, table))


def _define(spec: ModelSpec, instance: "GymInstance", table: Table) -> ModelDefinition:
    core = instance.env.unwrapped
    known = describe(core)
    labels = {state: [label] for state, label in known.labels.items()}
    names = dict.fromkeys([*known.label_names, "done"])
    if spec.labels:
        for state in table:
            given = _given_labels(spec.labels, state)
            labels[state] = [*labels.get(state, ()), *given]
            names |= dict.fromkeys(given)
    mdp = GymMDP(table, known, labels, named=not spec.from_python)
    starts = [(float(odds), state) for state, odds in enumerate(core.initial_state_distrib) if odds]
    reachable = cache(lambda: mdp.reachable(state for _, state in starts))

    def state_with(_: int, values: Mapping[str, Any]) -> int:
        """That is ~n where n is only ever entered as an end."""
        number = known.number(*values.values())
        return ~number if ~number in reachable() and number not in reachable() else number

    return ModelDefinition(
        spec.model,
        mdp,
        starts,
        instance.step_limit,
        labels=tuple(names),
        variables=known.variables,
        state_with=state_with,
        grid=known.grid,
        hazard=known.hazard,
        description=known.text,
        is_external=True,
    )


def _given_labels(labels: Callable[[int], Any], state: int) -> list[str]:
    found = read_labels(labels(state), f"labels({state})")
    if not isinstance(found, frozenset):
        raise InputError(f"labels({state}) gave {found!r:.60}: return the names that hold, as a set")
    return sorted(found)


def mismatch_error(name: str, what: str) -> InputError:
    return InputError(f"{name} does not follow its table of odds: {what}; {_AS_SAMPLED}")


def _warn_of_ignored_options(name: str, options: Mapping[str, Any], core: Any) -> None:
    parameters = inspect.signature(type(core)).parameters
    for key, value in options.items():
        if key in parameters and parameters[key].default not in (value, inspect.Parameter.empty):
            without = _make(name, {other: given for other, given in options.items() if other != key}).env.unwrapped
            same_starts = list(without.initial_state_distrib) == list(core.initial_state_distrib)
            if without.spec.kwargs.get(key) != value and same_starts and read_table(without.P) == read_table(core.P):
                cause = "does not change the table of odds, so the episodes and the optimum ignore it"
                warnings.warn(f"{name}: {key}={value} {cause}", Notice, stacklevel=2)


def _make(name: str, options: Mapping[str, Any]) -> "GymInstance":
    try:
        import gymnasium
    except ImportError:
        raise InputError(f"{name} needs Gymnasium: pip install gymnasium") from None
    from pacadvice.worlds.gym_instance import GymInstance

    try:
        with warnings.catch_warnings(action="ignore"):  # each comes again as an error
            env = gymnasium.make(name.partition(":")[2], **options)
    except Exception as error:  # the environment's own code may raise anything at an option that it cannot use
        cause = f"it does not know the value {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{name}: {cause:.300}") from None
    return GymInstance(env)
