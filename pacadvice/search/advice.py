"""A temporal formula as advice on the paths of an MDP.

The formula is compiled to an automaton that reads one letter for each step of the episode. The automaton's state after
a path is called the `memory` of that path, to tell it from the state of the MDP.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from typing import ClassVar, Generic

from pacadvice.search.search import A, Node, S
from pacadvice.solver.automaton import START, Automaton

NO_LIMIT = 2**62  # as a number of steps


@dataclass(frozen=True, eq=False)
class Advice(Generic[S]):
    """A formula's automaton, with the function that turns a step of the MDP into a letter for it.

    `read` and `holds` follow a path that one decision looks ahead at, which stops at a violation. `start` and
    `advance` follow the episode itself, in which the reading begins again after a violation.
    """

    automaton: Automaton
    letter: Callable[[S, S], int]  # takes the states before and after a step
    # Whether the shield's step goes on through a state that has a single action, so that its depth does not count it.
    skips_forced_states: ClassVar[bool] = False

    def read(self, memory: int, before: S, after: S) -> int:
        """Return the memory after one more step."""
        return self.automaton.successor[memory][self.letter(before, after)]

    def holds(self, memory: int, *, ended: bool) -> bool:
        """Say whether a trace that has ended satisfies the formula, or whether one that goes on still can."""
        return (self.automaton.accepting if ended else self.automaton.alive)[memory]

    def start(self, state: S) -> tuple[int, bool]:
        """Return the memory in the first state of an episode, and whether that state already violates the advice."""
        return START, False

    def advance(self, memory: int, before: S, after: S, *, ended: bool) -> tuple[int, bool]:
        """Return the memory after a step that was really played, and whether the step violated the advice."""
        memory = self.read(memory, before, after)
        return (memory, False) if self.holds(memory, ended=ended) else (START, True)

    def lenient_memory(self, state: S) -> int:
        """Return, of the memories that an episode can have in a state, the one that forbids the fewest letters.

        It serves estimates that belong to a state, whatever path has led there.
        """
        successor, alive = self.automaton.successor, self.automaton.alive
        letter = self.letter(state, state)
        memories = [row[letter] for row in compress(successor, alive) if alive[row[letter]]]
        return max(memories, key=self.automaton.leniency.__getitem__, default=START)


class Monitor(Generic[S, A]):
    """Computes and caches the advice's memory for the nodes of one search tree.

    `memory` is that of the root. The trace ends `trace_steps` after the root: with the episode, or at the horizon for
    simulation advice that is given apart.
    """

    def __init__(self, advice: Advice[S], horizon: int, memory: int = START, trace_steps: int = NO_LIMIT) -> None:
        self.advice = advice
        self.horizon = horizon
        self.trace_steps = trace_steps
        self._memories = {0: memory}

    @property
    def ends_at_horizon(self) -> bool:
        return self.trace_steps <= self.horizon

    def memory(self, node: Node[S, A]) -> int:
        memory = self._memories.get(node.index)
        if memory is None:
            assert node.via
            parent = node.via.node
            memory = self._memories[node.index] = self._after(self.memory(parent), parent.state, node.state)
        return memory

    def steps_left(self, node: Node[S, A]) -> int:
        """Return the steps from a node to the horizon."""
        return self.horizon - node.depth

    def _after(self, memory: int, before: S, after: S) -> int:
        return self.advice.read(memory, before, after)
