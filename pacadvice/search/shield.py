"""The selection advice, for any MDP: the moves from which the advice can be enforced for some steps."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, Protocol

from pacadvice.search.advice import Advice, Monitor
from pacadvice.search.search import A, Dynamics, Node, S
from pacadvice.search.trace import Verdict


class Judge(Protocol[S, A]):  # type: ignore[misc]
    """A back end of the shield."""

    backend: str

    def safe_moves(self, state: S, memory: int, left: int, depth: int) -> tuple[A, ...]:
        """The moves after which the advice can be kept satisfiable for `depth` of the `left` steps."""


@dataclass(frozen=True)
class AdviceShield(Generic[S, A]):
    mdp: Dynamics[S, A]
    judge: Judge[S, A]
    monitor: Monitor[S, A]
    depth: int

    def __call__(self, node: Node[S, A]) -> Verdict[A]:
        left = self.monitor.left(node)
        depth = min(self.depth, left)  # the advice speaks of nothing past the horizon
        safe = self.judge.safe_moves(node.state, self.monitor.memory(node), left, depth)
        return Verdict.of(tuple(self.mdp.actions(node.state)), safe, self.judge.backend, depth)


@dataclass(frozen=True)
class NoShield(Generic[S, A]):
    mdp: Dynamics[S, A]

    def __call__(self, node: Node[S, A]) -> Verdict[A]:
        legal = tuple(self.mdp.actions(node.state))
        return Verdict(legal, legal, True, "none")


@dataclass
class PythonJudge(Generic[S, A]):
    """The attractor, by memoised recursion."""

    mdp: Dynamics[S, A]
    support: Callable[[S, A], Iterable[S]]
    advice: Advice[S]
    backend: str = "python"
    _known: dict[tuple[S, int, int, int], bool] = field(default_factory=dict, init=False)

    def safe_moves(self, state: S, memory: int, left: int, depth: int) -> tuple[A, ...]:
        return tuple(move for move in self.mdp.actions(state) if self._is_safe(state, move, memory, left, depth))

    def _is_safe(self, state: S, move: A, memory: int, left: int, depth: int) -> bool:
        return all(
            self._can_enforce(after, self.advice.read(memory, state, after), left - 1, depth - 1)
            for after in self.support(state, move)
        )

    def _can_enforce(self, state: S, memory: int, left: int, depth: int) -> bool:
        moves = self.mdp.actions(state)
        holds = self.advice.holds(memory, left, ended=not moves)
        if not (holds and moves and depth):
            return holds
        key = state, memory, left, depth
        if key not in self._known:
            self._known[key] = any(self._is_safe(state, move, memory, left, depth) for move in moves)
        return self._known[key]
