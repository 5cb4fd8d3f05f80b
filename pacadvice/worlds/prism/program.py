"""A PRISM model as an MDP whose successors are made on demand."""

import hashlib
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from pacadvice.files.errors import InputError
from pacadvice.native.collector import collector_paused
from pacadvice.worlds.prism.commands import ActionCommands, Command, Effect
from pacadvice.worlds.prism.initial_state import initial_state
from pacadvice.worlds.prism_language.guard_index import FEW_CONDITIONS, GuardIndex
from pacadvice.worlds.prism_language.properties import Property
from pacadvice.worlds.prism_language.scope import Scope, name_hint
from pacadvice.worlds.prism_language.syntax import Source, Syntax, parse
from pacadvice.worlds.prism_language.terms import Term, compile_term, equality, junction, negation
from pacadvice.worlds.property_mdp import DEADLOCK, ChoiceList, PropertyMDP

MAX_OUTCOMES = 65_536  # of all the actions of one state together


class Rewards(NamedTuple):
    """A reward structure."""

    items: list[tuple[str | None, Term, Term]]  # each an action, or None for every action, a guard and an amount
    earned: Callable[[int, str | None], float]  # for leaving a state by an action; with None, the state's reward alone


class Program:
    """A parsed and checked PRISM model, with its initial state, moves, labels and reward structures."""

    def __init__(self, text: str, name: str, constants: Mapping[str, Any]) -> None:
        self.digest = hashlib.sha256(repr((text, sorted(constants.items()))).encode()).hexdigest()
        with collector_paused():  # a large model has millions of objects, and none is garbage
            self._read(text, Source(name), constants)

    def _read(self, text: str, source: Source, constants: Mapping[str, Any]) -> None:
        tree = parse(text, "model", source)
        self.scope = scope = Scope(source, tree, constants)
        for declaration in _children(tree, "global_variable"):
            scope.add_variable(declaration.children[0], None)
        modules = list(self._modules(tree))
        if not modules:
            raise source.error(None, "there is no module in this file")
        for module, body, names in modules:
            for variable in _children(body, "variable"):
                names.add_variable(variable, module)
        self.initial = initial_state(tree, scope)
        self.groups = self._synchronised(modules)
        first_commands = [(number, one) for number, (_, parts) in enumerate(self.groups) for one in parts[0].commands]
        self._group_of = [number for number, _ in first_commands]
        self._first_guards = GuardIndex([command.guard for _, command in first_commands])
        for label in _children(tree, "label"):
            scope.add_label(label)
        self.own_labels = list(scope.labels)
        scope.labels.setdefault("init", self._is_initial())
        scope.labels.setdefault("deadlock", self._is_deadlock())
        self.rewards: dict[str, Rewards] = {}
        for number, structure in enumerate(_children(tree, "rewards"), 1):
            given = structure.children[0]
            name = given[1:-1] if given and given != '""' else str(number)
            if name in self.rewards:
                raise source.error(structure, f'the reward structure "{name}" is declared twice')
            self.rewards[name] = self._rewards(structure)

    @property
    def commands(self) -> list[Command]:
        return [command for _, modules in self.groups for module in modules for command in module.commands]

    def moves(self, state: int) -> list[tuple[str, str, Effect]]:
        """The enabled moves. Each has a name that is unique in this state, its action, and its effect."""
        found, outcomes = [], 0
        for action, modules in self._candidate_groups(state):
            ready = []
            for commands in modules:
                if not (enabled := commands[state & commands.reads]):
                    break
                ready.append(enabled)
            else:
                outcomes += math.prod([sum([len(one.effect(state)) for one in enabled]) for enabled in ready])
                if outcomes > MAX_OUTCOMES:
                    raise self._too_many_outcomes(action, outcomes)
                for first, *others in itertools.product(*ready):
                    effect = first.effect(state)
                    for other in others:
                        effect = _product(effect, other.effect(state))
                    found.append((first.name, action, effect))
        if len(found) > 1 and len(set(names := [move[0] for move in found])) < len(found):
            return [(name, *move[1:]) for name, move in zip(unique_names(names), found, strict=True)]
        return found

    def variables(self, state: int) -> dict[str, object]:
        return {name: variable.term.of(state) for name, variable in self.scope.variables.items()}

    def state_with(self, values: Mapping[str, Any]) -> int:
        """The state in which the variables have these values. Raises InputError for one that is out of range."""
        state = 0
        for name, variable in self.scope.variables.items():
            value = values[name]
            if not (isinstance(value, int | float) and variable.low <= value <= variable.high and value % 1 == 0):
                wanted = (
                    "True or False"
                    if variable.type == "bool"
                    else f"a whole number from {variable.low} to {variable.high}"
                )
                raise InputError(f"the variable {name} must be {wanted}, not {value!r:.60}")
            state |= int(value) - variable.low << variable.shift
        return state

    def _candidate_groups(self, state: int) -> Iterable[tuple[str, list[ActionCommands]]]:
        if len(self.groups) <= FEW_CONDITIONS:
            return self.groups
        numbers = dict.fromkeys(map(self._group_of.__getitem__, self._first_guards.candidates(state)))
        return map(self.groups.__getitem__, numbers)

    def _too_many_outcomes(self, action: str, outcomes: int) -> InputError:
        cause = f"with [{action}], one state has {outcomes:,} outcomes, and the limit is {MAX_OUTCOMES:,}"
        return self.scope.source.error(None, f"{cause}: let the modules move in turn, and not all at once")

    def _is_initial(self) -> Term:
        terms = [variable.term for variable in self.scope.variables.values()]
        return junction(False, [equality(term, term.of(self.initial)) for term in terms])

    def _is_deadlock(self) -> Term:
        def is_enabled(modules: list[ActionCommands]) -> Term:
            return junction(False, [junction(True, [one.guard for one in module.commands]) for module in modules])

        return negation(junction(True, [is_enabled(modules) for _, modules in self.groups]))

    def _modules(self, tree: Any) -> Iterator[tuple[str, Syntax, Scope]]:
        declared: dict[str, Any] = {}
        for part in _children(tree, "module", "renamed"):
            name = part.children[0]
            if declared.setdefault(str(name), part) is not part:
                raise self.scope.source.error(name, f"the module `{name}` is declared twice")
        for name, part in declared.items():
            if part.data == "module":
                yield name, part, self.scope
                continue
            body, renaming = self._original(part, declared)
            for variable in _children(body, "variable"):
                if variable.children[0] not in renaming:
                    raise self.scope.source.error(part, f"`{name}` must rename the variable `{variable.children[0]}`")
            yield name, body, self.scope.renamed(renaming)

    def _original(self, part: Any, declared: Mapping[str, Any]) -> tuple[Syntax, dict[str, str]]:
        """Follows a chain of renamings to the module that is written out. Returns it, and all the renamings in one."""
        renaming: dict[str, str] = {}
        seen = set()
        while part.data == "renamed":
            name, original, *pairs = part.children
            if name in seen:
                raise self.scope.source.error(name, f"`{name}` is a renaming of itself")
            seen.add(name)
            if original not in declared:
                raise self.scope.source.error(name, f"no module `{original}` to rename{name_hint(original, declared)}")
            earlier = self._renaming(pairs)
            renaming |= {old: renaming.get(new, new) for old, new in earlier.items()}
            part = declared[original]
        return part, renaming

    def _renaming(self, pairs: list[Any]) -> dict[str, str]:
        renaming: dict[str, str] = {}
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            if old in renaming:
                raise self.scope.source.error(old, f"`{old}` is renamed twice")
            if formula := next((name for name in (old, new) if self.scope.formula(name)), None):
                cause = f"`{formula}` is a formula, and cannot be in a renaming: rename the variables in it"
                raise self.scope.source.error(formula, cause)
            renaming[str(old)] = str(new)
        return renaming

    def _synchronised(self, modules: list[tuple[str, Syntax, Scope]]) -> list[tuple[str, list[ActionCommands]]]:
        groups: dict[tuple[str, str], dict[str, list[Command]]] = {}
        writers: dict[tuple[str, str], str] = {}  # by action and global variable, the module that sets it
        for module, body, names in modules:
            for tree in _children(body, "command"):
                command = Command(tree, names, module)
                shared = [variable for variable in command.writes if command.action and not variable.module]
                if any(writers.setdefault((command.action, variable.name), module) != module for variable in shared):
                    raise names.source.error(tree, f"two modules set the same global variable on [{command.action}]")
                by_module = groups.setdefault((command.action, "" if command.action else module), {})
                by_module.setdefault(module, []).append(command)
        return [(action, list(map(ActionCommands, by_module.values()))) for (action, _), by_module in groups.items()]

    def _rewards(self, structure: Any) -> Rewards:
        items, reads = [], 0
        actions = dict.fromkeys(action for action, _ in self.groups if action)
        for item in structure.children[1:]:
            brackets, guard, amount = item.children
            action = str(brackets.children[1] or "") if brackets else None
            if action and action not in actions:
                raise self.scope.source.error(item, f"no command has the action `{action}`{name_hint(action, actions)}")
            terms = compile_term(guard, self.scope, "bool"), compile_term(amount, self.scope, "double")
            items.append((action, *terms))
            reads |= terms[0].reads | terms[1].reads
        by_action = defaultdict(list)
        for place, (action, _, _) in enumerate(items):
            by_action[action].append(place)
        indexes = {action: GuardIndex([items[one][1] for one in places]) for action, places in by_action.items()}

        @lru_cache(10_000)
        def earned(state: int, taken: str | None) -> float:
            kinds = [kind for kind in {None, taken} if kind in indexes]
            places = sorted(by_action[kind][one] for kind in kinds for one in indexes[kind].candidates(state))
            total = sum(amount.of(state) for _, guard, amount in map(items.__getitem__, places) if guard.of(state))
            if not math.isfinite(total):
                raise self.scope.source.error(structure, f"a reward is {total}")
            return float(total)

        return Rewards(items, lambda state, action: earned(state & reads, action))


class PrismMDP(PropertyMDP):
    """A program under a property, with the reward structure that the property counts."""

    def __init__(
        self, program: Program, query: Property, rewards: Rewards | None, *, deadlocks_earn: bool = False
    ) -> None:
        """A deadlock earns nothing, as in Storm. With `deadlocks_earn` it earns its state's reward, as in PRISM."""
        super().__init__(self._model_choices, self._model_labels, query)
        self.program, self.rewards = program, rewards
        self._deadlocks_earn = deadlocks_earn
        self.deadlocks_matter = False  # whether a state has been met in which that makes a difference
        self.evaluate_choices = super().choices  # by the Python evaluator
        self.find_choices = self.evaluate_choices  # until the model has been compiled

    def choices(self, state: Any) -> ChoiceList:
        found = self.find_choices(state)
        if not (found or self.deadlocks_matter or self.query.target) and self.rewards:
            self.deadlocks_matter = not self.program.moves(state) and self.rewards.earned(state, None) != 0
        return found

    def _model_choices(self, state: int) -> ChoiceList:
        found = []
        for name, action, effect in self.program.moves(state):
            reward = self.rewards.earned(state, action) if self.rewards else 0.0
            found.append((name, [(odds, state + change, reward) for odds, change in effect]))
        if found:
            return found
        reward = self.rewards.earned(state, None) if self.rewards and self._deadlocks_earn else 0.0
        return [(DEADLOCK, [(1.0, state, reward)])]

    def _model_labels(self, state: int) -> list[str]:
        return [name for name in self.program.own_labels if self.program.scope.labels[name].of(state)]


def _children(tree: Any, *kinds: str) -> list[Any]:
    return [part for part in tree.children if getattr(part, "data", None) in kinds]


def _product(one: Effect, other: Effect) -> Effect:
    """The effect of two synchronised commands."""
    if len(other) == 1 and not other[0][1]:
        return one
    return [(p * q, first + second) for p, first in one for q, second in other]


def unique_names(names: list[str]) -> list[str]:
    totals, seen, unique = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        unique.append(f"{name} #{seen[name]}" if totals[name] > 1 else name)
    return unique
