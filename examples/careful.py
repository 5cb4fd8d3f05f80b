"""An agent in a page: `pacadvice watch --agent examples/careful.py:careful --agent-args depth=2`."""

import random

from pacadvice import Position


def careful(position: Position, depth: int = 1) -> str:
    """The move with the best expected score some steps on. Between equals it picks at random."""
    return max(position.moves, key=lambda move: (_expected(position, move, depth), random.random()))


def _expected(position: Position, move: str, depth: int) -> float:
    return sum(chance * _worth(after, depth - 1) for chance, after in position.successors(move))


def _worth(position: Position, depth: int) -> float:
    if position.over:
        return position.score
    if depth:
        return max(_expected(position, move, depth) for move in position.moves)
    here = position.state.pacman
    return position.score - min(position.distance(here, pill) for pill in position.state.pills) / 5
