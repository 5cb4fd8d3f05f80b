"""What an agent's advice remembers from one decision to the next, and how often a game has violated it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, Generic, NamedTuple

from pacadvice.search.advice import Advice
from pacadvice.search.search import S
from pacadvice.solver.automaton import START


class Memory(NamedTuple):
    """The memory of each of the two kinds of advice."""

    selection: int = START
    simulation: int = START


NOTHING_DUE = Memory()


class AdviceReading(NamedTuple):
    """What the advice has made of a game so far."""

    memory: Memory = NOTHING_DUE
    violations: int = 0  # the steps that violated either kind of advice


class GameMonitor(Generic[S]):
    """Reads an agent's advice along a game. Either kind of advice may be None.

    Its positions are those of any world: each has a `state`, and says whether the game is `over`.
    """

    def __init__(self, selection: Advice[S] | None, simulation: Advice[S] | None) -> None:
        self._selection, self._simulation = selection, simulation
        self.has_advice = bool(selection or simulation)
        self.remembers = any(advice.automaton.remembers for advice in self._both if advice)  # can anything be due?

    def start(self, state: S) -> AdviceReading:
        """Return the reading in the first state of a game."""
        selection, simulation = (one.start(state) if one else (START, False) for one in self._both)
        return AdviceReading(Memory(selection[0], simulation[0]), int(selection[1] or simulation[1]))

    def after_step(self, reading: AdviceReading, before: S, after: S, *, ended: bool) -> AdviceReading:
        """Return the reading after one transition."""
        (selection, simulation), violations = reading
        violated = also_violated = False
        if self._selection:
            selection, violated = self._selection.advance(selection, before, after, ended=ended)
        if self._simulation is self._selection:
            simulation = selection
        elif self._simulation:
            simulation, also_violated = self._simulation.advance(simulation, before, after, ended=ended)
        if violated or also_violated:
            return AdviceReading(Memory(selection, simulation), violations + 1)
        if (selection, simulation) == reading.memory:
            return reading  # which is the usual case, and saves making a new one
        return AdviceReading(Memory(selection, simulation), violations)

    def after_move(self, reading: AdviceReading, before: Any, after: Any) -> AdviceReading:
        """Return the reading in the next position of a game."""
        return self.after_step(reading, before.state, after.state, ended=after.over)

    def readings(self, positions: Sequence[Any]) -> Iterator[AdviceReading]:
        """Yield the reading in each of a game's positions."""
        yield (reading := self.start(positions[0].state))
        for before, after in pairwise(positions):
            yield (reading := self.after_move(reading, before, after))

    def read(self, positions: Sequence[Any]) -> AdviceReading:
        """Return the reading in the last of a game's positions."""
        *_, last = self.readings(positions)
        return last

    def memory_after(self, states: Sequence[S]) -> Memory:
        """Return the memory in the last of the states through which a game has gone, and in which it goes on."""
        reading = self.start(states[0])
        for before, after in pairwise(states):
            reading = self.after_step(reading, before, after, ended=False)
        return reading.memory

    def may_end(self, memory: Memory) -> bool:
        """Say whether a game could end now without leaving anything undone that is due."""
        return all(advice.automaton.accepting[state] for advice, state in self._with(memory))

    def due(self, memory: Memory) -> str:
        """Return what earlier steps ask of the next ones as a formula, or an empty string if nothing is due."""
        parts = list(dict.fromkeys(filter(None, (advice.automaton.due[state] for advice, state in self._with(memory)))))
        return " & ".join(f"({part})" for part in parts) if len(parts) > 1 else "".join(parts)

    @property
    def _both(self) -> tuple[Advice[S] | None, Advice[S] | None]:
        return self._selection, self._simulation

    def _with(self, memory: Memory) -> Iterable[tuple[Advice[S], int]]:
        return ((advice, state) for advice, state in zip(self._both, memory, strict=True) if advice)
