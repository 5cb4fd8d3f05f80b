"""Advice on a PRISM model. Its atoms are what a property can use: labels, formulas, variables and comparisons."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from lark import Token

from pacadvice.files.errors import suggestion
from pacadvice.planning.labels import ModelFormula, model_advice
from pacadvice.solver.dialects import ambiguity_notices
from pacadvice.solver.temporal import Atom, FormulaError, atoms, parse
from pacadvice.worlds.prism.program import Program
from pacadvice.worlds.prism_language import syntax
from pacadvice.worlds.prism_language.syntax import Source, Syntax, first_token
from pacadvice.worlds.prism_language.terms import Term, compile_term
from pacadvice.worlds.property_mdp import model_state

_OPTION = Source("--advice", has_lines=False)


class PrismAdvice(ModelFormula[Any]):
    """A `ModelFormula` over a PRISM model. All names are known from the start, so it is never read again."""

    def __init__(self, text: str, program: Program) -> None:
        self.text = text
        self._names = frozenset([*program.scope.labels, *program.scope.names])
        formula = parse(text, self._names, conditions=True)
        for atom in atoms(formula):
            _check(atom, text, program)
        self._terms = {str(atom): atom_term(str(atom), program) for atom in atoms(formula)}
        self.advice = model_advice(text, formula, self._holds)

    def notices(self) -> Iterator[str]:
        yield from ambiguity_notices(self.text, self._names, conditions=True)

    def _holds(self, state: Any, used: Sequence[Atom]) -> list[bool]:
        return [self._terms[str(atom)].of(model_state(state)) for atom in used]


def atom_term(name: str, program: Program, source: Source = _OPTION) -> Term:
    """Returns the condition that an atom stands for. A label wins over a formula or a variable of the same name."""
    if name in program.scope.labels:
        return program.scope.labels[name]
    expression = syntax.parse(name.replace("'", '"'), "expression", source)
    return compile_term(expression, program.scope.for_text(source), "bool")


@dataclass(frozen=True)
class _PlaceInFormula(Source):
    """An atom's place in the advice. An error in that atom points into the whole formula."""

    text: str = ""
    column: int = 0

    def error(self, where: Syntax | Token | None, cause: str) -> Any:
        offset = token.start_pos if (token := first_token(where)) is not None else 0
        return FormulaError(cause.partition(" in column ")[0], self.text, self.column + (offset or 0))


def _check(atom: Atom, text: str, program: Program) -> None:
    """Raises FormulaError unless an atom is a condition on the model's states."""
    scope, name = program.scope, str(atom)
    is_name = atom.name.isidentifier() or text[atom.column] in '"“'
    if is_name and name not in scope.labels and name not in scope.names:
        known = [*program.own_labels, *scope.names]
        raise FormulaError(f"unknown label, formula or variable '{name}': {suggestion(name, known)}", text, atom.column)
    atom_term(name, program, _PlaceInFormula(_OPTION.name, False, text, atom.column))
