"""The meaning of advice once more, on whole traces and with exact fractions. It uses no automaton and no table.

A game has `moves(state)`, `outcomes(state, move)` as (probability, state, reward), `letter(before, after)` as a set of
atoms, and `is_choice(state)`.
"""

import itertools
import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tests import oracle

SAME = 1 + Fraction(1, 10**9)


class Advice(NamedTuple):
    """The conjuncts of a formula."""

    parts: tuple
    letters: tuple = ()  # with which a trace may go on. Without any, a formula can still hold only if it does now.

    def __str__(self):
        return " & ".join(f"({oracle.spelt(part)})" for part in self.parts)

    def holds(self, trace):
        return all(oracle.satisfies(trace, part) for part in self.parts)

    @cache  # noqa: B019
    def can_hold(self, trace):
        endings = (ending for length in range(4) for ending in itertools.product(self.letters, repeat=length))
        return any(self.holds(trace + ending) for ending in endings)

    def remembered(self, letters):
        """What is left of a game's letters, if the reading begins again after each violation."""
        past = ()
        for letter in letters:
            past += (letter,)
            past = past if self.can_hold(past) else ()
        return past


class Referee(NamedTuple):
    """The shield at one decision, after the letters `past`. `limit` counts transitions, and `depth` choices."""

    game: object
    advice: Advice
    past: tuple = ()
    limit: float = math.inf

    def risk(self, state, move, depth, outright=1, future=(), choices=0):
        """`outright` is the cost of a step after which no steps could satisfy the formula."""
        total = Fraction(0)
        for chance, after, _ in self.game.outcomes(state, move):
            trace, moves = (*future, self.game.letter(state, after)), self.game.moves(after)
            done = choices + self.game.is_choice(after)
            if not self.advice.can_hold(self.past + trace):
                later = outright
            elif not moves or len(trace) == self.limit:
                later = not self.advice.holds(self.past + trace)
            elif done == depth:
                later = 0
            else:
                later = math.inf
                for then in moves:
                    later = later and min(later, self.risk(after, then, depth, outright, trace, done))
            if later == math.inf:
                return later
            total += Fraction(chance) * later
        return total

    def risks(self, state, depth, outright=1):
        return {move: self.risk(state, move, depth, outright) for move in self.game.moves(state)}

    def broken_in(self, state, move):
        return next(depth for depth in itertools.count(1) if self.risk(state, move, depth))

    def verdict(self, state, depth, fallback, risk=0):
        """The allowed moves, and whether the advice is enforceable."""
        risks = self.risks(state, depth)
        if allowed := tuple(move for move in risks if risks[move] <= Fraction(risk) * SAME):
            return allowed, True
        if fallback == "likeliest":
            cautious = self.risks(state, depth, math.inf)
            risks = cautious if min(cautious.values()) < math.inf else risks
            return tuple(move for move in risks if risks[move] <= min(risks.values()) * SAME), False
        if fallback == "longest":
            steps = {move: self.broken_in(state, move) for move in risks}
            return tuple(move for move in risks if steps[move] == max(steps.values())), False
        return tuple(risks), False


def best_that_keeps(game, advice, state, past, limit=math.inf):
    """The best expected return of a player who never risks a violation, or None if there is no such player."""
    values = []
    for move in game.moves(state):
        if Referee(game, advice, past, limit).risk(state, move, math.inf):
            continue
        total = 0
        for chance, after, reward in game.outcomes(state, move):
            read, goes_on = (*past, game.letter(state, after)), game.moves(after) and limit > 1
            total += chance * (reward + (best_that_keeps(game, advice, after, read, limit - 1) if goes_on else 0))
        values.append(total)
    return max(values, default=None)


def is_broken(game, advice, states):
    """Whether a finished episode of a model has violated the advice."""
    return not advice.holds(tuple(game.letter(state, state) for state in states))
