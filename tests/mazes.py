"""Positions for tests: drawn by hand, or by a seeded generator."""

import itertools
from dataclasses import replace
from random import Random

from hypothesis import strategies

from pacadvice.game.classic import Variant, classic_ghost, classic_state
from pacadvice.game.game import Game, Position
from pacadvice.game.ghosts import Ghost
from pacadvice.game.layout import parse_layout
from pacadvice.game.maze import MOVES, Maze
from pacadvice.game.rules import Rules, State


def drawn(picture, ghosts="random", rules=None):
    return parse_layout(picture).position(ghosts, rules)


def random_position(seed, *, height=4, width=6, ghosts=2, pills=4):
    """Up to so many ghosts and pills, among dead ends, rooms and sealed cells. There is no border."""
    rng = Random(seed)
    while True:
        floor = [cell for cell in itertools.product(range(height), range(width)) if rng.random() < 0.72]
        maze, pacman = Maze(height, width, frozenset(floor)), rng.choice(floor)
        in_reach = sorted(maze.distances(pacman).keys() - {pacman})
        if len(in_reach) >= max(4, pills):
            break
    elsewhere = [cell for cell in floor if cell != pacman]
    figures = tuple(Ghost(rng.choice(elsewhere), rng.choice([None, *MOVES])) for _ in range(rng.randint(1, ghosts)))
    kinds = tuple(rng.choice(["random", "directional"]) for _ in figures)
    food = frozenset(rng.sample(in_reach, rng.randint(1, pills)))
    return Position(Rules(maze, kinds), State(pacman, rng.choice([None, *MOVES]), figures, food))


def random_classic_position(seed, *, ghosts=2, **shape):
    """With tunnels, capsules, and ghosts that are scared, half way or about to recover."""
    rng, plain = Random(seed), random_position(seed, ghosts=ghosts, **shape)
    rules, state = Variant("classic").applied_to(plain.maze, plain.rules.kinds), plain.state
    floor, figures = sorted(plain.maze.floor), []
    for ghost in state.ghosts:
        ghost = classic_ghost(*ghost, rng.choice(floor), rng.choice([0, 0, 0, 1, 2, 3, 4, 30]))
        moved = rng.choice(rules.options(ghost))
        figures.append(moved if moved.timer and rng.random() < 0.6 and moved.cell != state.pacman else ghost)
    free = [cell for cell in floor if cell not in state.pills and cell != state.pacman]
    capsules = frozenset(rng.sample(free, min(len(free), rng.choice([0, 1, 2]))))
    return Position(rules, classic_state(state._replace(ghosts=tuple(figures)), capsules))


def stumbled(start, seed, steps=300):
    """A game of random moves."""
    game, rng = Game.begin(start, seed), Random(seed)
    while not game.now.over and game.steps < steps:
        game = game.play(rng.choice(game.now.moves))
    return game


def played(start, moves, seed=0):
    game = Game.begin(start, seed)
    for move in moves:
        game = game.play(move)
    return game


seeds = strategies.integers(0, 10**9)
positions = seeds.map(lambda seed: random_position(seed, ghosts=3))
classic_positions = seeds.map(lambda seed: random_classic_position(seed, ghosts=3))


def ending_in(position, steps):
    """The same position in a game that has so many steps left."""
    return replace(position, rules=replace(position.rules, max_steps=position.step + steps))
