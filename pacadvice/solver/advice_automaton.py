"""The automaton of a formula that is asked anew at each decision, except for what it remembers.

A top-level conjunct that is an unbounded `G` is *lasting*: it is read over the whole game. The other conjuncts are
*renewed* at each decision. A state of the automaton is a pair, with a state for each of the two parts.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from pacadvice.solver.automaton import START, Automaton, alphabet_of, compile_formula
from pacadvice.solver.temporal import UNBOUNDED, Atom, Compound, Formula, FormulaError

MAX_PAIRS = 20_000


@dataclass(frozen=True)
class AdviceAutomaton(Automaton):
    """An automaton for the whole formula, with what becomes of each state when a new decision begins."""

    renewed: tuple[int, ...]  # [state]: the same lasting part, and the rest from its start; START after a violation
    violated: tuple[bool, ...]  # [state]: whether the lasting part can no longer be satisfied
    due: tuple[str, ...]  # [state]: what earlier steps have added to the lasting part, as a formula, if anything

    @property
    def remembers(self) -> bool:
        """Whether a step can make something due."""
        return any(state != START for state in self.renewed)


def compile_for_decisions(formula: Formula, text: str = "") -> AdviceAutomaton:
    """Raises FormulaError, which points into the formula's `text` if that is given."""
    alphabet, conjuncts = alphabet_of(formula, text), list(_conjuncts(formula))
    lasting_parts = [part for part in conjuncts if _is_lasting(part)]
    other_parts = [part for part in conjuncts if not _is_lasting(part)]
    lasting = compile_formula(_conjunction(lasting_parts), text, alphabet)
    other = compile_formula(_conjunction(other_parts), text, alphabet)

    pairs = [(memory, START) for memory in range(len(lasting.successor))]  # so a memory's number is its pair's
    numbers = {pair: number for number, pair in enumerate(pairs)}
    successor = []
    for memory, progress in pairs:  # which grows as new pairs are met
        row = list(zip(lasting.successor[memory], other.successor[progress], strict=True))
        for pair in row:
            if numbers.setdefault(pair, len(pairs)) == len(pairs):
                pairs.append(pair)
        if len(pairs) > MAX_PAIRS:
            cause = f"the formula's automaton is too large (over {MAX_PAIRS:,} states): simplify what begins here"
            raise FormulaError(cause, text, other_parts[0].column if text else None)
        successor.append(tuple(map(numbers.__getitem__, row)))

    due = [_due(lasting, memory, lasting_parts) for memory in range(len(lasting.successor))]
    return AdviceAutomaton(
        alphabet,
        tuple(successor),
        accepting=tuple(lasting.accepting[memory] and other.accepting[progress] for memory, progress in pairs),
        renewed=tuple(memory if lasting.alive[memory] else START for memory, _ in pairs),
        violated=tuple(not lasting.alive[memory] for memory, _ in pairs),
        due=tuple(due[memory] for memory, _ in pairs),
    )


def _conjuncts(formula: Formula) -> Iterator[Formula]:
    """Yields the top-level conjuncts, with a negation moved inwards where that shows a `G` or a conjunction."""
    match formula:
        case Compound("&", operands):
            for operand in operands:
                yield from _conjuncts(operand)
        case Compound("!", (Compound("!", (inner,)),)):
            yield from _conjuncts(inner)
        case Compound("!", (Compound("|", operands),)):
            for operand in operands:
                yield from _conjuncts(Compound("!", (operand,), column=operand.column))
        case Compound("!", (Compound("F", operands, bounds),)):
            yield Compound("G", (Compound("!", operands),), bounds, formula.column)
        case _:
            yield formula


def _is_lasting(formula: Formula) -> bool:
    return not isinstance(formula, Atom) and formula.operator == "G" and formula.bounds == UNBOUNDED


def _conjunction(parts: list[Formula]) -> Formula:
    if not parts:
        return Compound("true")
    return parts[0] if len(parts) == 1 else Compound("&", tuple(parts), column=parts[0].column)


def _due(lasting: Automaton, memory: int, standing: list[Formula]) -> str:
    """Writes what a state asks of the following steps beyond the `standing` conjuncts, which are always asked."""
    if memory == START or not lasting.alive[memory]:
        return ""
    alternatives = [[part for part in term if part not in standing] for term in lasting.obligations[memory]]
    terms = tuple(dict.fromkeys(map(_conjunction, alternatives)))
    due = terms[0] if len(terms) == 1 else Compound("|", terms)
    return "!last" if due == Compound("true") else str(due)
