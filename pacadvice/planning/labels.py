"""Advice over the labels of a user's MDP, which are known only as states are met."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, Protocol

from pacadvice.files.errors import suggestion
from pacadvice.planning.mdp import CACHED, CheckedMDP
from pacadvice.search.advice import Advice
from pacadvice.search.search import S
from pacadvice.solver.automaton import START, compile_formula
from pacadvice.solver.dialects import ambiguity_notices
from pacadvice.solver.temporal import Atom, Formula, FormulaError, atoms, operator_prefixes, parse

_MOST_SUGGESTED = 12  # labels kept to suggest from


@dataclass(frozen=True, eq=False)
class ModelAdvice(Advice[S]):
    """Advice on a model. The first state's labels are read too, and a state with a single action is no choice."""

    skips_forced_states = True

    def start(self, state: S) -> tuple[int, bool]:
        return self.advance(START, state, state, ended=False)


class ModelFormula(Protocol[S]):
    """A formula over the states of a model."""

    text: str
    advice: Advice[S]

    def reread(self) -> bool:
        """Parses the formula again with what is known of the model by now. Returns whether its meaning has changed."""
        return False  # where all names are known from the start

    def notices(self) -> Iterable[str]: ...


def model_advice(text: str, formula: Formula, holds: Callable[[S, Sequence[Atom]], Iterable[bool]]) -> Advice[S]:
    """Compiles a formula. `holds` gives the truth of its atoms in a state. Raises FormulaError."""
    automaton = compile_formula(formula, text)
    if not any(automaton.alive[memory] for memory in automaton.successor[START]):
        raise FormulaError(f"{text!r} can never hold")

    @lru_cache(CACHED)
    def letter(state: S) -> int:
        return sum(1 << bit for bit, is_true in enumerate(holds(state, automaton.atoms)) if is_true)

    return ModelAdvice(automaton, lambda _, after: letter(after))


class LabelAdvice(Generic[S]):
    """A formula over an MDP's labels, compiled to `advice`.

    Whether `last` is a label, and whether `Fpit` is `F pit`, depends on the labels declared or met so far.
    """

    def __init__(self, text: str, model: CheckedMDP[S, Any], declared: Container[str] | None) -> None:
        self.text, self._model, self._declared = text, model, declared
        words = {str(atom) for atom in atoms(parse(text, _Everything()))}
        self._possible = words | {tail for word in words for _, tail in operator_prefixes(word)}
        self._known = {name for name in self._possible if declared is not None and name in declared}
        self._others: set[str] = set()
        self._formula, self._known_when_read = parse(text, self._known), len(self._known)
        try:
            self.advice = self._compile()
        except FormulaError:
            if declared is not None or "last" not in words:
                raise
            self._known.add("last")  # as the end of the trace it makes no sense
            self.reread()

    def reread(self) -> bool:
        """Parses the formula again with the labels met so far. Returns whether its meaning has changed."""
        if len(self._known) == self._known_when_read:
            return False
        before, self._formula = self._formula, parse(self.text, self._known)
        self._known_when_read = len(self._known)
        if self._formula != before:
            self.advice = self._compile()
        return self._formula != before

    def notices(self) -> Iterator[str]:
        yield from ambiguity_notices(self.text, frozenset(self._known))
        for atom in self.advice.automaton.atoms:
            if str(atom) not in self._known:
                hints = [
                    f"for an operator and an atom, write {' '.join([*ops, tail])}"
                    for ops, tail in operator_prefixes(str(atom))
                ]
                if self._others:
                    hints.append(f"of the labels met, {suggestion(str(atom), sorted(self._others))}")
                yield "; ".join([f"no state met so far has the label '{atom}'", *hints])

    def _compile(self) -> Advice[S]:
        for atom in atoms(self._formula):
            if self._declared is not None and str(atom) not in self._declared:
                known = sorted(self._declared) if isinstance(self._declared, frozenset) else []
                raise FormulaError(f"unknown label '{atom}': {suggestion(str(atom), known)}", self.text, atom.column)
        return model_advice(self.text, self._formula, self._holds)

    def _holds(self, state: S, used: Sequence[Atom]) -> list[bool]:
        labels = self._record_labels(state) if self._possible else ()
        return [str(atom) in labels for atom in used]

    def _record_labels(self, state: S) -> Container[str]:
        labels = self._model.labels(state)
        self._known.update(name for name in self._possible if name in labels)
        if isinstance(labels, frozenset) and len(self._others) < _MOST_SUGGESTED:
            self._others.update(sorted(labels)[:_MOST_SUGGESTED])
        return labels


class _Everything:
    """A set of labels that contains every word."""

    def __contains__(self, _: object) -> bool:
        return True
