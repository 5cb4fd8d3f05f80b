"""Pac-Man's steps, for the shield's search in plain Python and for its strategies."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.game.maze import Move
from pacadvice.game.rules import Rules, State


@dataclass(frozen=True)
class AllReplies:
    """Lists every reply of the ghosts. Every move is a choice, even in a dead end."""

    rules: Rules
    advice: GameAdvice

    def actions(self, state: State) -> tuple[Move, ...]:
        return self.rules.actions(state)

    def outcomes(self, state: State, move: Move, memory: int, depth: int) -> Iterator[tuple[float, State, int]]:
        for after, chance in self.successors(state, move, depth):
            yield chance, after, self.advice.read(memory, state, after)

    def successors(self, state: State, move: Move, depth: int) -> Iterator[tuple[State, float]]:
        return iter(self.rules.successors(state, move))


class RelevantReplies(AllReplies):
    """As `AllReplies`, but a ghost that is too far away to matter always takes its first option."""

    def successors(self, state: State, move: Move, depth: int) -> Iterator[tuple[State, float]]:
        rules = self.rules
        half = rules.after_pacman(state, move)
        if half.outcome:
            return iter([(half, 1.0)])
        each = [
            rules.odds(kind, ghost, half.pacman).items()
            if self.advice.alphabet.matters(was, state, depth)
            else [(rules.options(ghost)[0], 1.0)]
            for kind, was, ghost in zip(rules.kinds, state.ghosts, half.ghosts, strict=True)
        ]
        chances: dict[State, float] = defaultdict(float)
        for replies in itertools.product(*each):
            after = rules.after_ghosts(half, tuple(ghost for ghost, _ in replies))
            chances[after] += math.prod(chance for _, chance in replies)
        return iter(chances.items())
