"""A model's constants, formulas, labels and variables. A state is one integer, with a field for each variable."""

import copy
import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lark import Token

from pacadvice.files.errors import InputError
from pacadvice.worlds.prism_language.syntax import Source, Syntax
from pacadvice.worlds.prism_language.terms import Names, Term, Type, compile_term, remembering

_INT = -(2**31), 2**31 - 1


@dataclass(frozen=True)
class Variable:
    """A variable of the model, stored in the bits of the state from `shift` on."""

    name: str
    type: Type
    low: int
    high: int
    shift: int
    initial: int
    module: str | None  # None for a global

    @property
    def bits(self) -> int:
        return max(1, (self.high - self.low).bit_length())

    @cached_property
    def mask(self) -> int:
        """Its bits in a state."""
        return (1 << self.bits) - 1 << self.shift

    @cached_property
    def term(self) -> Term:
        low, shift, mask = self.low, self.shift, (1 << self.bits) - 1
        if self.type == "bool":
            return Term("bool", lambda state: state >> shift & 1 == 1, mask << shift, 0, "variable", (self,))
        return Term("int", lambda state: (state >> shift & mask) + low, mask << shift, 0, "variable", (self,))


class Scope:
    """The names that a model or a properties file declares. `given` holds the values of its open constants.

    A name that it does not declare is looked up in `outer`.
    """

    def __init__(self, source: Source, tree: Syntax, given: Mapping[str, Any], outer: Names | None = None) -> None:
        self._outer = outer
        self.source = source
        self.variables: dict[str, Variable] = {}
        self.labels: dict[str, Term] = {}
        self._own_source, self._given = source, given
        self._renaming: Mapping[str, str] = {}
        self._declared: dict[str, Any] = {}
        self._constants: dict[str, Term] = {}
        self._formulas: dict[str, Term] = {}
        self._compiling: set[str] = set()  # to detect a circular definition
        for part in tree.children:
            if not isinstance(part, Token) and part.data in ("constant", "formula"):
                self._declare(part.children[-2], part)
        self._check_given()

    def renamed(self, renaming: Mapping[str, str]) -> "Scope":
        """The scope of a renamed module. Formulas are expanded first, so the renaming reaches into them."""
        scope = copy.copy(self)
        scope._renaming, scope._formulas = renaming, {}
        return scope

    def for_text(self, source: Source) -> "Scope":
        """The same names, for an expression from another file or option."""
        scope = copy.copy(self)
        scope.source = source
        return scope

    def rename(self, name: str) -> str:
        return self._renaming.get(name, str(name))

    @property
    def names(self) -> list[str]:
        """The constants, formulas and variables."""
        return list(self._declared)

    def declares(self, name: str) -> bool:
        return name[1:-1] in self.labels if name.startswith('"') else name in self._declared

    def formula(self, name: str) -> Syntax | None:
        """The definition of a formula, or None if the name is not a formula's."""
        declared = self._declared.get(name)
        return declared.children[1] if declared is not None and declared.data == "formula" else None

    def add_label(self, tree: Any) -> None:
        quoted, definition = tree.children
        if self.declares(quoted) or (self._outer and self._outer.declares(quoted)):
            raise self.source.error(quoted, f"the label {quoted} is declared twice")
        self.labels[quoted[1:-1]] = compile_term(definition, self, "bool")

    def add_variable(self, tree: Any, module: str | None) -> None:
        name, kind, initial = tree.children
        self._declare(name.update(value=self.rename(name)), tree)
        if kind.data == "range":
            low, high = (self.constant_value(end, "int") for end in kind.children)
        elif kind.children[0] == "double":
            raise self.source.error(tree, "a variable cannot be a `double`")
        else:
            low, high = (0, 1) if kind.children[0] == "bool" else _INT
        typed: Type = "bool" if kind.children[0] == "bool" else "int"
        start = self.constant_value(initial, typed) if initial else low if kind.data == "range" else 0
        if not low <= start <= high:
            raise self.source.error(tree, f"`{self.rename(name)}` starts at {start}, outside its range {low}..{high}")
        last = next(reversed(self.variables.values()), None)
        shift = last.shift + last.bits if last else 0
        self.variables[self.rename(name)] = Variable(self.rename(name), typed, low, high, shift, start, module)

    def constant_value(self, tree: Syntax, kind: Type) -> Any:
        """The value of an expression that must not depend on the state."""
        term = compile_term(tree, self, "double" if kind == "int" else kind)
        if term.reads:
            raise self.source.error(tree, "this must be a constant, but it depends on a variable")
        value = term.of(0)
        if kind == "int" and isinstance(value, float):  # Storm reads N/2 as a whole number
            if not value.is_integer():
                raise self.source.error(tree, f"expected a whole number here, but this is {value:g}: use floor or ceil")
            return int(value)
        return value

    def term(self, name: Token) -> Term:
        declared = self._declared.get(name)
        if declared is None or declared.data != "formula":
            declared = self._declared.get(name := name.update(value=self.rename(name)))
        if name in self.variables:
            return self.variables[name].term
        if declared is None and self._outer:
            return self._outer.term(name)
        if declared is None or declared.data == "variable":
            raise self.source.error(name, f"unknown name `{name}`{name_hint(name, self._declared)}")
        if known := (self._formulas if declared.data == "formula" else self._constants).get(name):
            return known
        scope = self.for_text(self._own_source)
        if declared.data == "formula":
            return self._compile_once(
                self._formulas, name, lambda: remembering(compile_term(declared.children[1], scope))
            )
        return self._compile_once(self._constants, name, lambda: scope.renamed({})._constant(*declared.children))

    def label(self, name: Token) -> Term:
        if name[1:-1] not in self.labels:
            if self._outer:
                return self._outer.label(name)
            raise self.source.error(name, f"unknown label {name}{name_hint(name[1:-1], self.labels)}")
        return self.labels[name[1:-1]]

    def _declare(self, name: Any, tree: Syntax) -> None:
        known = name in self.variables or (self._outer and self._outer.declares(name))
        if known or self._declared.setdefault(str(name), tree) is not tree:
            raise self.source.error(name, f"`{name}` is declared twice")

    def _compile_once(self, known: dict[str, Term], name: Token, make: Callable[[], Term]) -> Term:
        if name not in known:
            if name in self._compiling:
                raise self.source.error(name, f"`{name}` is defined in terms of itself")
            self._compiling.add(name)
            known[name] = make()
            self._compiling.remove(name)
        return known[name]

    def _constant(self, typed: Any, name: Token, definition: Syntax | None) -> Term:
        kind: Any = typed.children[0] if typed else "int"
        if definition is not None:
            value = self.constant_value(definition, kind)
            return Term.constant(float(value) if kind == "double" else value)
        if name not in self._given:
            missing = ",".join(f"{other}=..." for other in self._undefined() if other not in self._given)
            raise self.source.error(name, f"the constant `{name}` has no value: give --const {missing}")
        try:
            return Term.constant(_given_value(self._given[name], kind))
        except (ValueError, ArithmeticError):
            raise InputError(f"--const: {name} is of type {kind}, and {self._given[name]!r:.60} is not") from None

    def _undefined(self) -> list[str]:
        return [name for name, tree in self._declared.items() if tree.data == "constant" and tree.children[2] is None]

    def _check_given(self) -> None:
        for name in self._given:
            if name not in self._undefined():
                cause = "has its value in the file" if name in self._declared else "is not a constant of this model"
                raise InputError(f"--const: {name} {cause}; open are: {', '.join(self._undefined()) or 'none'}")


def _given_value(value: Any, kind: Type) -> float:
    """Checks the value of an open constant. A `double` may be a fraction in a string. Raises ValueError."""
    if kind == "double" and isinstance(value, str):
        above, _, below = value.partition("/")
        return float(above) / float(below or 1)
    if kind == "double" and type(value) in (int, float):
        return float(value)
    if type(value).__name__ != kind:
        raise ValueError(value)
    checked: int = value
    return checked


def name_hint(name: str, known: Mapping[str, object]) -> str:
    """The end of a message about an unknown name: the likeliest one meant, or else the known ones."""
    close = difflib.get_close_matches(name, known, n=1) or [other for other in known if other.lower() == name.lower()]
    if close:
        return f": did you mean {close[0]}?"
    return f": there are {', '.join(known):.200}" if known else ""
