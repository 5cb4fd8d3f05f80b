"""Why a move is pruned or allowed: the winning side's strategy, read off the shield's answers."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.game.maze import Move
from pacadvice.game.rules import Rules, State
from pacadvice.search.shield import Judge
from pacadvice.solver.automaton import START
from pacadvice.solver.cnf import TooLargeError

_MAX_POSITIONS = 20_000


class Reply(NamedTuple):
    state: State  # after the ghosts' move
    broken: bool  # whether the advice is now past saving
    answers: tuple["Line", ...]  # none where the strategy has done its work


@dataclass(frozen=True, eq=False)
class Line:
    """A move of Pac-Man's and what follows. Lines that meet again are shared."""

    move: Move
    replies: tuple[Reply, ...]


class Strategy(NamedTuple):
    """If `safe`, Pac-Man's escape: one answer to each reply. Else the ghosts': one reply to each answer.

    A ghost that is too far away to matter is shown taking its first option.
    """

    safe: bool
    steps: int  # that the escape lasts, or that the ghosts need at most
    backend: str
    line: Line


def steps_to_break(
    judge: Judge[State, Move], state: State, move: Move, memory: int, left: int, depth: int
) -> int | None:
    """The fewest steps in which the ghosts can make `move` break the advice, if `depth` suffice."""
    return next((d for d in range(1, depth + 1) if move not in judge.safe_moves(state, memory, left, d)), None)


class Strategist:
    def __init__(self, rules: Rules, advice: GameAdvice, judge: Judge[State, Move]) -> None:
        self._rules = rules
        self._advice, self._alphabet = advice
        self._judge = judge
        self._answers: dict[tuple[bool, State, int, int, int], tuple[Line, ...]] = {}

    def explain(self, state: State, move: Move, horizon: int, depth: int) -> Strategy:
        steps = steps_to_break(self._judge, state, move, START, horizon, depth)
        line = self._line(not steps, state, move, START, horizon, steps or depth)
        return Strategy(not steps, steps or depth, self._judge.backend, line)

    def _line(self, safe: bool, state: State, move: Move, memory: int, left: int, depth: int) -> Line:
        outcomes = [(after, self._advice.read(memory, state, after)) for after in self._replies(state, move, depth)]
        if safe:
            return Line(move, tuple(self._follow(True, *outcome, left - 1, depth - 1) for outcome in outcomes))
        more, outcome = next(
            (more, outcome) for more in range(depth) for outcome in outcomes if self._is_lost(*outcome, left - 1, more)
        )
        return Line(move, (self._follow(False, *outcome, left - 1, more),))

    def _is_lost(self, state: State, memory: int, left: int, depth: int) -> bool:
        if not self._advice.holds(memory, left, ended=bool(state.outcome)):
            return True
        return bool(depth and not state.outcome and not self._judge.safe_moves(state, memory, left, depth))

    def _follow(self, safe: bool, state: State, memory: int, left: int, depth: int) -> Reply:
        if state.outcome or not depth:
            return Reply(state, not safe, ())
        key = safe, state, memory, left, depth
        if key not in self._answers:
            if len(self._answers) >= _MAX_POSITIONS:
                raise TooLargeError(f"the strategy has over {_MAX_POSITIONS:,} positions: lower the depth")
            moves = self._judge.safe_moves(state, memory, left, depth)[:1] if safe else self._rules.actions(state)
            self._answers[key] = tuple(self._line(safe, state, move, memory, left, depth) for move in moves)
        return Reply(state, False, self._answers[key])

    def _replies(self, state: State, move: Move, depth: int) -> Iterator[State]:
        half = self._rules.after_pacman(state, move)
        if half.outcome:
            return iter([half])
        each = [
            self._rules.options(ghost)[: None if self._alphabet.matters(was, state, depth) else 1]
            for was, ghost in zip(state.ghosts, half.ghosts, strict=True)
        ]
        return iter(dict.fromkeys(self._rules.after_ghosts(half, ghosts) for ghosts in itertools.product(*each)))
