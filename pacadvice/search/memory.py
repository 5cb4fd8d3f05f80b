"""What an agent's advice remembers from one decision to the next, and how often a game has violated it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, Generic, NamedTuple

from pacadvice.files.errors import InputError
from pacadvice.search.advice import Advice
from pacadvice.search.search import S
from pacadvice.solver.automaton import START


class AdviceReading(NamedTuple):
    """What the advice has made of a game so far."""

    memory: int = START
    violations: int = 0


class MissingMemoryError(InputError):
    """A later state was given without the memory that its formula needs."""

    def __init__(self, formula: str, remedy: str) -> None:
        super().__init__(formula, remedy)

    def __str__(self) -> str:
        formula, remedy = self.args
        return f"what {formula!r} allows depends on the episode so far, and this is not its start: {remedy}"


class GameMonitor(Generic[S]):
    """Reads an agent's selection advice, if it has any, along a game.

    Its positions are those of any world: each has a `state`, and says whether the game is `over`.
    """

    def __init__(self, advice: Advice[S] | None) -> None:
        self.advice = advice
        self.remembers = advice is not None and advice.automaton.remembers  # can anything be due?

    def start(self, state: S) -> AdviceReading:
        """Return the reading in the first state of a game."""
        memory, violated = self.advice.start(state) if self.advice else (START, False)
        return AdviceReading(memory, int(violated))

    def after_step(self, reading: AdviceReading, before: S, after: S, *, ended: bool) -> AdviceReading:
        """Return the reading after one transition."""
        if not self.advice:
            return reading
        memory, violated = self.advice.advance(reading.memory, before, after, ended=ended)
        if memory == reading.memory and not violated:
            return reading  # which is the usual case, and saves making a new one
        return AdviceReading(memory, reading.violations + violated)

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

    def memory_after(self, states: Sequence[S]) -> int:
        """Return the memory in the last of the states through which a game has gone, and in which it goes on."""
        reading = self.start(states[0])
        for before, after in pairwise(states):
            reading = self.after_step(reading, before, after, ended=False)
        return reading.memory

    def may_end(self, memory: int) -> bool:
        """Say whether a game could end now without leaving anything undone that is due."""
        return not self.advice or self.advice.holds(memory, ended=True)

    def due(self, memory: int) -> str:
        """Return what earlier steps ask of the next ones as a formula, or an empty string if nothing is due."""
        return self.advice.automaton.due[memory] if self.advice else ""
