"""A temporal formula as advice on the paths of an MDP.

The formula is compiled to an automaton that reads one letter for each step. The automaton's state after a path is
called the `memory` of that path, to tell it from the state of the MDP.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Generic

from pacadvice.search.search import A, Node, S
from pacadvice.solver.advice_automaton import AdviceAutomaton
from pacadvice.solver.automaton import START


@dataclass(frozen=True, eq=False)
class Advice(Generic[S]):
    """A formula's automaton, with the function that turns a step of the MDP into a letter for it.

    `read` and `holds` follow a path that one decision looks ahead at. `start` and `advance` follow the game itself,
    from one decision to the next.
    """

    automaton: AdviceAutomaton
    letter: Callable[[S, S], int]  # takes the states before and after a step
    # [steps left][memory]: whether the formula can still be satisfied. The last row serves for all greater numbers.
    viable: tuple[tuple[bool, ...], ...]
    # Whether the shield's step goes on through a state that has a single action, so that its depth does not count it.
    skips_forced_states: ClassVar[bool] = False

    def read(self, memory: int, before: S, after: S) -> int:
        """Return the memory after one more step."""
        return self.automaton.successor[memory][self.letter(before, after)]

    def holds(self, memory: int, steps_left: int, *, ended: bool) -> bool:
        """Say whether a path that has ended satisfies the formula, or whether one that goes on still can."""
        return self.viable[0 if ended else min(steps_left, len(self.viable) - 1)][memory]

    def is_choice(self, state: S) -> bool:
        """Say whether a new decision begins in a state, which asks the formula anew."""
        return True

    def start(self, state: S) -> tuple[int, bool]:
        """Return the memory in the first state of a game, and whether that state already violates the advice."""
        return START, False

    def advance(self, memory: int, before: S, after: S, *, ended: bool) -> tuple[int, bool]:
        """Return the memory after a step that was really played, and whether the step violated the advice."""
        automaton = self.automaton
        memory = self.read(memory, before, after)
        violated = not (automaton.accepting if ended else automaton.alive)[memory]
        renewed = automaton.renewed[memory]
        if renewed != memory and (violated or self.is_choice(after)):
            memory = renewed
        return memory, violated


class Monitor(Generic[S, A]):
    """Computes and caches the advice's memory for the nodes of one search tree. `memory` is that of the root."""

    def __init__(self, advice: Advice[S], horizon: int, memory: int = START) -> None:
        self.advice = advice
        self.horizon = horizon
        self._memories = {0: memory}

    def memory(self, node: Node[S, A]) -> int:
        memory = self._memories.get(node.index)
        if memory is None:
            assert node.via
            parent = node.via.node
            memory = self._memories[node.index] = self._after(self.memory(parent), parent.state, node.state)
        return memory

    def steps_left(self, node: Node[S, A]) -> int:
        return self.horizon - node.depth

    def _after(self, memory: int, before: S, after: S) -> int:
        return self.advice.read(memory, before, after)
