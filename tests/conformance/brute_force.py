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
    """The conjuncts that are an unbounded G, and the others."""

    lasting: tuple
    others: tuple = ()
    letters: tuple = ()  # with which a trace may go on. Without any, a formula can still hold only if it does now.

    def __str__(self):
        return " & ".join(f"({oracle.spelt(part)})" for part in (*self.lasting, *self.others))

    def holds(self, past, future):
        """`past` is what has been read since the last violation, and `future` what follows the decision."""
        whole = past + future
        return all(oracle.satisfies(whole, part) for part in self.lasting if whole) and all(
            oracle.satisfies(future, part) for part in self.others if future
        )

    @cache  # noqa: B019
    def can_hold(self, past, future):
        endings = (ending for length in range(4) for ending in itertools.product(self.letters, repeat=length))
        return any(self.holds(past, future + ending) for ending in endings)

    def remembered(self, letters):
        """What is left of a game's letters, if the reading begins again after each violation."""
        past, lasting = (), self._replace(others=())
        for letter in letters:
            past += (letter,)
            past = past if lasting.can_hold(past, ()) else ()
        return past


class Referee(NamedTuple):
    """The shield at one decision. `limit` counts transitions, and `horizon` and `depth` count choices."""

    game: object
    advice: Advice
    past: tuple = ()
    horizon: float = math.inf
    limit: float = math.inf

    def risk(self, state, move, depth, future=(), choices=0):
        total = Fraction(0)
        for chance, after, _ in self.game.outcomes(state, move):
            trace, moves = (*future, self.game.letter(state, after)), self.game.moves(after)
            done = choices + self.game.is_choice(after)
            if not moves or len(trace) == self.limit or done == self.horizon:
                later = not self.advice.holds(self.past, trace)
            elif not self.advice.can_hold(self.past, trace):
                later = 1
            elif done == depth:
                later = 0
            else:
                later = 1
                for then in moves:
                    later = later and min(later, self.risk(after, then, depth, trace, done))
            total += Fraction(chance) * later
        return total

    def risks(self, state, depth):
        return {move: self.risk(state, move, min(depth, self.horizon)) for move in self.game.moves(state)}

    def broken_in(self, state, move):
        return next(depth for depth in itertools.count(1) if self.risk(state, move, depth))

    def verdict(self, state, depth, fallback="all", risk=0):
        """The allowed moves, and whether the advice is enforceable."""
        risks = self.risks(state, depth)
        if allowed := tuple(move for move in risks if risks[move] <= Fraction(risk) * SAME):
            return allowed, True
        if fallback == "likeliest":
            return tuple(move for move in risks if risks[move] <= min(risks.values()) * SAME), False
        if fallback == "longest":
            steps = {move: self.broken_in(state, move) for move in risks}
            return tuple(move for move in risks if steps[move] == max(steps.values())), False
        return tuple(risks), False


def best_that_keeps(game, advice, state, past, limit=math.inf, since_choice=()):
    """The best expected return of a player who never risks a violation, or None if there is no such player.

    `past` ends with the last choice, at which the other conjuncts were asked anew. They must be enforceable then.
    """
    if game.is_choice(state):
        past, since_choice = past + since_choice, ()
    values = []
    for move in game.moves(state):
        if Referee(game, advice, past, limit=limit + len(since_choice)).risk(state, move, math.inf, since_choice):
            continue
        total = 0
        for chance, after, reward in game.outcomes(state, move):
            read = (*since_choice, game.letter(state, after))
            goes_on = game.moves(after) and limit > 1
            later = best_that_keeps(game, advice, after, past, limit - 1, read) if goes_on else 0
            total = None if None in (total, later) else total + chance * (reward + later)
        values += [] if total is None else [total]
    return max(values, default=None)


def is_broken(game, advice, states):
    """Whether a finished episode of a model has violated the advice."""
    past, since_choice = (game.letter(states[0], states[0]),), ()
    if not advice._replace(others=()).can_hold(past, ()):
        return True
    for before, after in itertools.pairwise(states):
        if game.is_choice(before):
            past, since_choice = past + since_choice, ()
        since_choice += (game.letter(before, after),)
        if not advice.can_hold(past, since_choice):
            return True
    return not advice.holds(past, since_choice)
