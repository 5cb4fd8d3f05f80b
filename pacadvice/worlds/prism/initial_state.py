"""Finds a PRISM model's initial state, from its variables' own values or from `init ... endinit`."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from pacadvice.worlds.prism_language.scope import Scope, Variable
from pacadvice.worlds.prism_language.syntax import Syntax
from pacadvice.worlds.prism_language.terms import Term, compile_term

_MOST_TRIES = 500_000  # of a value for a variable


def initial_state(model: Syntax, scope: Scope) -> int:
    blocks = [part for part in model.children if getattr(part, "data", None) == "initial"]
    if not blocks:
        return sum((variable.initial - variable.low) << variable.shift for variable in scope.variables.values())
    block: Any = blocks[-1]
    if len(blocks) > 1:
        raise scope.source.error(block, "a model can have only one `init ... endinit`")
    for variable in model.find_data("variable"):
        if variable.children[2] is not None:
            raise scope.source.error(variable, "a variable cannot have its own `init` beside `init ... endinit`")
    compile_term(block.children[0], scope, "bool")  # reports a wrong type or a circular formula
    states = list(itertools.islice(_satisfying_states(block, scope), 2))
    if not states:
        raise scope.source.error(block, "no state satisfies this `init ... endinit`")
    if len(states) > 1:
        free = next(name for name, variable in scope.variables.items() if (states[0] ^ states[1]) & variable.term.reads)
        cause = f"`init ... endinit` leaves several initial states, and only one is supported: give `{free}` one value"
        raise scope.source.error(block, cause)
    return states[0]


def _satisfying_states(block: Any, scope: Scope) -> Iterator[int]:
    """A backtracking search, which checks each conjunct as soon as its variables have values."""
    conjuncts = list(_conjuncts(block.children[0], scope, set()))
    conditions = [compile_term(conjunct, scope, "bool") for conjunct in conjuncts]
    if not all(condition.of(0) for condition in conditions if not condition.reads):
        return
    variables = list(scope.variables.values())
    domains = [_domain(variable, conjuncts, scope) for variable in variables]
    checks = [_completed_by(variable, conditions) for variable in variables]
    stack, tries = [iter([0])], 0
    while stack:
        assigned = len(stack) - 1
        if (state := next(stack[-1], None)) is None:
            stack.pop()
        elif (tries := tries + 1) > _MOST_TRIES:
            cause = "this `init ... endinit` is too hard to solve: write it as x=0 & y=1 & ..."
            raise scope.source.error(block, cause)
        elif not assigned or all(condition.of(state) for condition in checks[assigned - 1]):
            if assigned == len(variables):
                yield state
            else:
                stack.append(_extended(state, variables[assigned], domains[assigned]))


def _extended(state: int, variable: Variable, values: Sequence[int]) -> Iterator[int]:
    return (state | (value - variable.low) << variable.shift for value in values)


def _completed_by(variable: Variable, conditions: list[Term]) -> list[Term]:
    """The conditions whose last variable, in the order of declaration, is this one."""
    return [term for term in conditions if 0 < term.reads >> variable.shift < 1 << variable.bits]


def _conjuncts(tree: Any, scope: Scope, expanded: set[str]) -> Iterator[Syntax]:
    """`expanded` are the formulas that have been met. Meeting one again adds nothing."""
    if tree.data == "conjunction":
        for part in tree.children:
            yield from _conjuncts(part, scope, expanded)
    elif tree.data == "name" and (definition := scope.formula(name := tree.children[0])):
        if name not in expanded:
            expanded.add(name)
            yield from _conjuncts(definition, scope, expanded)
    else:
        yield tree


def _domain(variable: Variable, conjuncts: list[Any], scope: Scope) -> Sequence[int]:
    """The values to try. A conjunct `x = constant` spares the search through a wide range."""
    values = range(variable.low, variable.high + 1)
    for tree in conjuncts:
        if tree.data == "equality" and tree.children[1:-1] == ["="]:
            for name, other in itertools.permutations(tree.children[::2]):
                if name.data == "name" and name.children == [variable.name]:
                    term = compile_term(other, scope)
                    if term.type == "int" and not term.reads:
                        return [term.of(0)] if term.of(0) in values else []
    return values
