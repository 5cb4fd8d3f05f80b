"""Compiles a PRISM property: what is to be reached or avoided, within which steps, and what is measured."""

import operator
from collections.abc import Callable, Collection
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from lark import Token, Tree

from pacadvice.files.errors import suggestion
from pacadvice.planning.bounds import Bounds
from pacadvice.worlds.prism_language.property_text import PropertyFile, PropertyText
from pacadvice.worlds.prism_language.scope import Scope
from pacadvice.worlds.prism_language.syntax import Source
from pacadvice.worlds.prism_language.terms import Names, Term, compile_term

_MOST_DIGITS = 30  # of a reward structure's number that are read; no model has so many
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Threshold(NamedTuple):
    """The comparison in a property such as `P>=0.5 [ ... ]`."""

    relation: str
    bound: float

    def holds(self, bounds: Bounds, *, probability: bool) -> bool | None:
        """Whether a value within the bounds meets the threshold, or None if they do not decide that.

        `probability` says that the graph analysis has found the value if it is 0 or 1.
        """
        compare = _RELATIONS[self.relation]
        if probability and self.bound in (0, 1) and bounds.lower < bounds.upper:
            return bool(compare(0.5, self.bound))
        at_lower, at_upper = compare(bounds.lower, self.bound), compare(bounds.upper, self.bound)
        return bool(at_lower) if at_lower == at_upper else None


class Property(NamedTuple):
    """A compiled property. `G a` is held as the complement of `F !a`."""

    measure: Literal["P", "R", "T"]  # a probability, a reward or the number of steps
    maximum: bool
    target: Callable[[Any], bool] | None = None  # None where rewards are simply added up
    passable: Callable[[Any], bool] | None = None  # the left side of U
    first: int = 0  # the steps at which the target counts
    last: int | None = None
    structure: str | int | None = None  # of rewards, by name or number
    complement: bool = False  # the answer is the probability of not reaching the target
    threshold: Threshold | None = None
    text: str = ""
    file: PropertyFile | None = None
    conditions: tuple[Term | None, Term | None] = None, None  # `target` and `passable`, for the native compiler
    loops_end: bool = False  # a state whose only action leads back to it is an end, even if that has a reward

    @property
    def avoids(self) -> bool:
        """Whether this asks for the least chance of reaching the target."""
        return self.measure == "P" and self.maximum == self.complement

    @property
    def must_end(self) -> bool:
        """Whether this is a sum up to a target, which is infinite on a path that misses the target."""
        return self.measure != "P" and self.target is not None

    @property
    def ends_in_loops(self) -> bool:
        """Whether a state that can only loop, to no purpose, is an end."""
        return self.loops_end or not self.must_end


class LabelNames:
    """The names that a property can use in a model that has labels and no variables."""

    def __init__(self, source: Source, known: Collection[str] | None, labels: Callable[[Any], Any]) -> None:
        self.source, self._known, self._labels = source, known, labels

    def declares(self, name: str) -> bool:
        return name.startswith('"') and name[1:-1] in (self._known or ())

    def term(self, name: Token) -> Term:
        raise self.source.error(name, f"this model has labels, and no variables: write '{name}', in quotes")

    def label(self, name: Token) -> Term:
        label = name[1:-1]
        if self._known is not None and label not in self._known:
            raise self.source.error(name, f"unknown label {name}: {suggestion(label, self._known)}")
        return Term("bool", lambda state: label in self._labels(state), -1)


def compile_property(text: PropertyText, model_names: Names) -> Property:
    scope = Scope(text.source, text.declarations, text.constants, model_names)
    for label in text.declarations.find_data("label"):
        scope.add_label(label)
    tree: Any = text.tree
    _, name, structure, direction, query, path = tree.children
    measure, direction = name[0], name[1:] or direction
    threshold = None
    if query.children:
        threshold = Threshold(str(query.children[0]), scope.constant_value(query.children[1], "double"))
        if measure == "P" and not 0 <= threshold.bound <= 1:
            raise scope.source.error(query, f"a probability's threshold must be from 0 to 1, not {threshold.bound}")
        direction = direction or (
            "max" if threshold.relation in ("<", "<=") else "min"
        )  # it must hold for all policies
    if not direction:
        cause = f"in an MDP `{measure}` depends on the moves: ask for {measure}max or {measure}min"
        raise scope.source.error(tree, cause)
    if structure and measure != "R":
        raise scope.source.error(tree, f"only R names a reward structure, and {measure} does not")
    if structure and structure.type == "INTEGER":
        if not structure.strip("0"):
            raise scope.source.error(tree, "reward structures are numbered from 1, so there is no R{0}")
        structure = int(structure[:_MOST_DIGITS])
    elif structure:
        structure = structure[1:-1]
    asked = Property(
        measure, direction == "max", structure=structure, threshold=threshold, text=text.text, file=text.file
    )
    return _with_path(asked, path, scope)


def _with_path(asked: Property, path: Any, scope: Scope) -> Property:
    if path.data == "cumulative":
        first, last = _step_range(path.children[0], scope)
        if asked.measure != "R" or first:
            raise scope.source.error(path, "`C` is supported only as in Rmax=? [ C ] and Rmax=? [ C<=100 ]")
        return asked._replace(last=last)
    *others, condition = path.children
    steps = others[-1] if others else None
    if asked.measure != "P" and (path.data != "eventually" or steps):
        what = {"until": "`U`", "always": "`G`", "next": "`X`"}.get(path.data, "a step bound on `F`")
        cause = f"{what} is not supported under {asked.measure}: use [ F ... ], or R over [ C<=k ]"
        raise scope.source.error(path, cause)
    first, last = (1, 1) if path.data == "next" else _step_range(steps, scope)
    if path.data == "always":
        condition = Tree("not", [condition])
    target = compile_term(condition, scope, "bool")
    passable = compile_term(others[0], scope, "bool") if path.data == "until" else None
    return asked._replace(
        target=_cached(target),
        passable=_cached(passable) if passable else None,
        conditions=(target, passable),
        first=first,
        last=last,
        complement=path.data == "always",
    )


def _cached(term: Term) -> Callable[[Any], bool]:
    """A condition, cached by the bits that it reads if the states are a PRISM model's."""
    if term.reads <= 0:
        return term.of
    holds, reads = lru_cache(100_000)(term.of), term.reads
    return lambda state: holds(state & reads)


def _step_range(tree: Any, scope: Scope) -> tuple[int, int | None]:
    """The first and the last step that a bound admits."""
    if tree is None:
        return 0, None
    sign, end = tree.children[0], scope.constant_value(tree.children[1], "int")
    if isinstance(sign, str):
        spans = {"<=": (0, end), "<": (0, end - 1), "=": (end, end), ">=": (end, None), ">": (end + 1, None)}
        first, last = spans.get(sign, (1, 0))
    else:
        first, last = scope.constant_value(sign, "int"), end
    if first < 0 or (last is not None and last < first):
        raise scope.source.error(tree, "no step lies within this bound")
    return first, last
