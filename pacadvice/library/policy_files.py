"""A policy or a shield as CSV, by the values of the model's variables (docs/formats.md)."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pacadvice.files.errors import InputError
from pacadvice.files.tables import csv_text
from pacadvice.files.writing import write_atomically
from pacadvice.library.drn import drn_text
from pacadvice.planning.exact.advised import AdvisedRegion
from pacadvice.search.decision import python_scalar
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.property_mdp import WaitingState, model_state
from pacadvice.worlds.solved_policy import NumberedStates, RegionPolicy, SolvedPolicy

FORMAT = 1

_SEPARATOR = "|"  # between the allowed actions
_STEPS_COLUMNS = ("min_steps_left", "max_steps_left")
_OWN_COLUMNS = {"format", "steps_to_wait", "memory", *_STEPS_COLUMNS, "action", "allowed", "enforceable"}

_Row = dict[str, object]


class _Entry(NamedTuple):
    """What holds in one state, from a number of steps left on."""

    steps: int | None
    position: int  # of the policy's action among the state's
    allowed: tuple[bool, ...]  # by action; empty without advice


def check_policy_path(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".drn"):
        raise InputError(f"{path}: a policy is saved as FILE.csv, or the Markov chain that it induces as FILE.drn")


def save_policy(path: Path, policy: SolvedPolicy) -> None:
    check_policy_path(path)
    if path.suffix.lower() == ".drn":
        write_atomically(path, drn_text(policy))
        return
    columns = [] if policy.world.steps is None else list(_STEPS_COLUMNS)
    columns += ["action", "allowed"] if policy.advice else ["action"]
    parts = list(dict.fromkeys(part for _, part, _ in policy.starts()))
    table = _Table(policy.world, parts)
    write_atomically(path, table.text(columns, _policy_rows(table, parts, policy.world.steps)))


def save_shield(path: Path, world: ModelWorld, products: Sequence[AdvisedRegion[Any]]) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: a shield is saved as FILE.csv")
    parts = [NumberedStates(advised.region, advised) for advised in products]
    table = _Table(world, parts)

    def rows() -> Iterator[_Row]:
        for part, advised in zip(parts, products, strict=True):
            allowed, enforceable = advised.table.verdicts(None)
            for number, row, actions in table.states(part):
                choices = part.mdp.choices(number)
                yield row | {"allowed": _joined(actions, allowed[choices]), "enforceable": enforceable[choices.start]}

    write_atomically(path, table.text(["allowed", "enforceable"], rows()))


def _policy_rows(table: "_Table", parts: Iterable[RegionPolicy], limit: int | None) -> Iterator[_Row]:
    for part in parts:
        entries = _entries(part, limit)
        for number, row, actions in table.states(part) if entries else ():  # with no step left, there is no action
            ends = [later.steps and later.steps - 1 for later in entries[number][1:]]
            for entry, last in zip(entries[number], [*ends, limit], strict=True):
                steps = dict(zip(_STEPS_COLUMNS, (entry.steps, last), strict=True))
                yield row | steps | {"action": actions[entry.position], "allowed": _joined(actions, entry.allowed)}


def _entries(part: RegionPolicy, limit: int | None) -> dict[int, list[_Entry]]:
    """Returns, by state, an entry for each number of steps left at which its action or the allowed ones change."""
    mdp, entries = part.mdp, defaultdict(list)
    chosen, allowed = np.full(mdp.state_count, -2), np.zeros(mdp.choice_count, bool)
    for steps in [None] if limit is None else range(1, limit + 1):
        chosen_before, chosen = chosen, part.choices(steps)
        changed = chosen != chosen_before
        if part.advised:
            allowed_before, allowed = allowed, part.advised.table.allowed(steps)
            changed |= mdp.any_choice(allowed != allowed_before)
        for number in np.flatnonzero(changed & ~mdp.terminal).tolist():
            choices = mdp.choices(number)
            own = tuple(allowed[choices].tolist()) if part.advised else ()
            entries[number].append(_Entry(steps, int(chosen[number]) - choices.start, own))
    return entries


class _Table:
    """The columns that tell the states of some regions apart."""

    def __init__(self, world: ModelWorld, parts: Sequence[NumberedStates]) -> None:
        self._world = world
        self._listed: set[tuple[Any, int]] | None = set() if len(parts) > 1 else None  # regions may overlap
        self._remembers = any(part.mdp.state_count > len(part.region) for part in parts)
        self._variables: dict[str, None] = {}  # in order; the states of a Python model need not all have the same
        for part in parts:
            for state in part.region.number if world.definition.is_external else [world.starts[0][1]]:
                self._variables |= dict.fromkeys(self._values(state))

    def states(self, part: NumberedStates) -> Iterator[tuple[int, _Row, list[object]]]:
        """Yields the number of each state that has actions, the cells that tell it apart, and those actions."""
        for number in np.flatnonzero(~part.mdp.terminal).tolist():
            state, memory = pair = part.pair(number)
            if self._listed is not None:
                if pair in self._listed:
                    continue
                self._listed.add(pair)
            wait = state.steps_to_wait if type(state) is WaitingState else 0
            row = self._values(state) | {"format": FORMAT, "memory": memory, "steps_to_wait": wait}
            actions = self._world.checked.actions(state)
            yield number, row, [_cell(self._world.own_action(action)) for action in actions]

    def text(self, columns: Sequence[str], rows: Iterable[_Row]) -> str:
        first = ["format", *self._variables]
        if self._world.query and self._world.query.first:
            first.append("steps_to_wait")
        if self._remembers:
            first.append("memory")
        return csv_text([*first, *columns], rows)

    def _values(self, state: Any) -> _Row:
        variables = self._world.definition.variables(model_state(state)).items()
        return {f"variable {name}" if name in _OWN_COLUMNS else name: _cell(value) for name, value in variables}


def _cell(value: object) -> object:
    """Anything but a number becomes text here, where `csv_text` can still keep a spreadsheet from running it."""
    value = python_scalar(value)
    if isinstance(value, Enum):
        return value.name
    return value if value is None or isinstance(value, int | float) else str(value)


def _joined(actions: Sequence[object], allowed: Iterable[bool]) -> str:
    return _SEPARATOR.join(map(str, itertools.compress(actions, allowed)))
