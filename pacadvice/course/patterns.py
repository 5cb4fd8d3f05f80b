"""Faults that an agent repeats, named as patterns so that a student need not read a hundred mistakes."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import Literal, NamedTuple

from pacadvice.agents.judge import safe_moves
from pacadvice.game.game import Game, Position
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import OPPOSITE, STAY

Kind = Literal["forced captures", "dithering", "standing still", "scared ghosts"]

SHIELD_DEPTH = 3
CALM_DISTANCE = 3  # with a dangerous ghost this near, waiting or turning back may be a dodge
HUNTING_DISTANCE = 4
_LEAST_REVERSALS = 6  # in a row
_LEAST_WAITS = 8  # in a game


class Occurrence(NamedTuple):
    """One stretch of a game in which a pattern shows."""

    seed: int
    step: int  # its first
    moves: int


def find_patterns(game: Game, skipped: Collection[int] = ()) -> Mapping[Kind, list[Occurrence]]:
    """Returns the patterns in a game. The moves at the `skipped` steps were not the player's own."""
    own = [step for step in range(game.steps) if step not in skipped]
    calm = [step for step in own if _is_calm(game.positions[step])]
    waits = [step for step in calm if game.positions[step + 1].last_move == STAY]
    stretches: dict[Kind, list[list[int]]] = {
        "forced captures": [[step] for step in own if _is_forbidden(*game.positions[step : step + 2])],
        "dithering": list(_dithering(game, set(calm))),
        "standing still": list(_runs(waits)) if len(waits) >= _LEAST_WAITS else [],
        "scared ghosts": [[step] for step in _missed_ghosts(game) if step not in skipped],
    }
    return {
        kind: [Occurrence(game.seed, steps[0], len(steps)) for steps in found]
        for kind, found in stretches.items()
        if found
    }


def is_within_reach(position: Position, ghost: Ghost) -> bool:
    """Whether a scared ghost is near, and can be caught before it recovers. Pac-Man gains half a cell a step."""
    if not ghost.timer:
        return False
    distance = position.distance(position.state.pacman, ghost.cell)
    return distance <= HUNTING_DISTANCE and 2 * distance + 2 <= ghost.timer


def _is_calm(position: Position) -> bool:
    here = position.state.pacman
    return all(
        ghost.timer > CALM_DISTANCE or position.distance(here, ghost.cell) > CALM_DISTANCE
        for ghost in position.state.ghosts
    )


def _is_forbidden(position: Position, after: Position) -> bool:
    safe = safe_moves(position, min(SHIELD_DEPTH, position.steps_left))
    return bool(safe) and after.last_move not in safe


def _runs(steps: list[int]) -> Iterator[list[int]]:
    for _, run in itertools.groupby(enumerate(steps), lambda pair: pair[1] - pair[0]):
        yield [step for _, step in run]


def _dithering(game: Game, calm: set[int]) -> Iterator[list[int]]:
    """Yields the runs of moves that each undo the one before. A stop between them does not end a run."""
    moves = [(step, after.last_move) for step, after in enumerate(game.positions[1:]) if after.last_move != STAY]
    reversals = [
        (step, step in calm and move == OPPOSITE[last]) for (_, last), (step, move) in itertools.pairwise(moves)
    ]
    for reverses, run in itertools.groupby(reversals, lambda pair: pair[1]):
        if reverses and len(steps := [step for step, _ in run]) >= _LEAST_REVERSALS:
            yield steps


def _missed_ghosts(game: Game) -> Iterator[int]:
    """For each scared ghost that was within reach and then recovered, yields the step at which it was nearest."""
    for index in range(len(game.start.state.ghosts)):
        chances: list[tuple[float, int]] = []
        for step, (position, after) in enumerate(itertools.pairwise(game.positions)):
            ghost, later = position.state.ghosts[index], after.state.ghosts[index]
            if is_within_reach(position, ghost):
                chances.append((position.distance(position.state.pacman, ghost.cell), step))
            if ghost.timer and not later.timer:
                if chances and ghost.timer == 1 and not after.state.ghosts_eaten:
                    yield min(chances)[1]
                chances = []
