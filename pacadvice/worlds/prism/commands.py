"""A module's guarded commands. Their results are cached by the few variables on which they depend."""

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

from pacadvice.worlds.prism_language.guard_index import GuardIndex
from pacadvice.worlds.prism_language.scope import Scope, Variable
from pacadvice.worlds.prism_language.syntax import line_of
from pacadvice.worlds.prism_language.terms import Term, compile_term

Effect = list[tuple[float, int]]  # the odds of each update, and what it adds to the state

_CACHED = 100_000
TOLERANCE = 1e-5  # of a sum of odds


class Command:
    """A guarded command: an action, a guard, and updates with their probabilities."""

    def __init__(self, tree: Any, scope: Scope, module: str) -> None:
        action, guard, *branches = tree.children
        self.action = scope.rename(action.children[1]) if action.children[1] else ""
        self.name = self.action or f"{module}:{line_of(tree)}"
        self.guard = compile_term(guard, scope, "bool")
        self._tree, self._scope, self._module = tree, scope, module
        self._effects: dict[int, Effect] = {}
        self.branches = [
            (
                compile_term(branch.children[0], scope, "double") if branch.data == "branch" else Term.constant(1),
                self._assignments(branch.children[-1]),
            )
            for branch in branches
        ]
        self.writes = {variable for _, update in self.branches for variable, _, _ in update}
        terms = [term for odds, update in self.branches for term in (odds, *(t for _, *pair in update for t in pair))]
        self.reads = reduce(operator.or_, (term.reads for term in terms), self.guard.reads)

    def effect(self, state: int) -> Effect:
        """The updates in a state. They need be in range only if all synchronising modules are enabled."""
        if (known := self._effects.get(key := state & self.reads)) is None:
            if len(self._effects) > _CACHED // 10:
                self._effects.clear()
            known = self._effects[key] = self._compute_effect(state)
        return known

    def _compute_effect(self, state: int) -> Effect:
        odds = [chance.of(state) for chance, _ in self.branches]
        if not (abs(sum(odds) - 1) <= TOLERANCE and min(odds) >= 0):
            raise self._scope.source.error(self._tree, f"the probabilities {odds!s:.80} are not a distribution")
        return [
            (chance / sum(odds), sum(self._change(state, *assignment) for assignment in update))
            for chance, (_, update) in zip(odds, self.branches, strict=True)
            if chance
        ]

    def _change(self, state: int, variable: Variable, old: Term, new: Term) -> int:
        value = new.of(state)
        if not variable.low <= value <= variable.high:
            cause = f"this sets `{variable.name}` to {value}, outside its range {variable.low}..{variable.high}"
            raise self._scope.source.error(self._tree, cause)
        return int(value - old.of(state)) << variable.shift

    def _assignments(self, update: Any) -> list[tuple[Variable, Term, Term]]:
        found: dict[Variable, Term] = {}
        for assignment in update.children:
            primed, value = assignment.children
            name = self._scope.rename(primed[:-1].strip())
            variable = self._scope.variables.get(name)
            if variable is None or variable.module not in (None, self._module):
                raise self._scope.source.error(
                    primed, f"`{name}` is not a variable of module {self._module}, or global"
                )
            if variable in found:
                raise self._scope.source.error(primed, f"`{name}` is set twice in one update")
            found[variable] = compile_term(value, self._scope, variable.type)
        return [(variable, variable.term, term) for variable, term in found.items()]


class ActionCommands(dict[int, list[Command]]):
    """One module's commands for one action. Indexed by `state & self.reads`, it lists those that are enabled."""

    def __init__(self, commands: Sequence[Command]) -> None:
        self.commands = commands
        self.reads = reduce(operator.or_, (command.guard.reads for command in commands))
        self._index = GuardIndex([command.guard for command in commands])

    def __missing__(self, state: int) -> list[Command]:
        if len(self) > _CACHED:
            self.clear()
        candidates = map(self.commands.__getitem__, self._index.candidates(state))
        enabled = self[state] = [command for command in candidates if command.guard.of(state)]
        return enabled
