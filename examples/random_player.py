"""A random agent, to see what the shield does alone: `pacadvice watch --agent examples/random_player.py --shielded`."""

import random

from pacadvice import Position


def move(position: Position) -> str:
    return random.choice(position.moves)
