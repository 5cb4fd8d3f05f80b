"""Finding puzzles: in the positions of careless games in a maze, and in those of replays."""

import itertools
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from pacadvice.game.game import Game, Position
from pacadvice.puzzles.judging import puzzle_in
from pacadvice.puzzles.puzzle import KINDS, Kind, Puzzle
from pacadvice.puzzles.solver import solver_for

_CANDIDATES = 4  # that are found for each puzzle that is wanted, to choose from
_POSITIONS, _LEAST_POSITIONS = 25, 600  # that may be judged for each candidate that is wanted, and in any case
_CARE = 2  # the steps that the careless player looks ahead
_NEAR, _FAR_STEPS = 9, 20  # with no ghost so near, a puzzle is rare, and only one position in so many is judged
_LONGEST_GAME = 120
_PILL_REACH, _MOST_PILLS = 7, 4  # of those that are left for a `clear`
_SAME_PLACE = 3  # what a puzzle on a cell that is already used counts for, in points of difficulty

Source = Position | Game  # a maze to play in, or a replay


class Found(NamedTuple):
    puzzles: list[Puzzle]
    positions: int  # that were judged


def find_puzzles(sources: Sequence[Source], count: int, seed: int, kinds: Sequence[Kind] = KINDS) -> Found:
    """Returns up to `count` puzzles, from easy to hard. The same arguments always give the same puzzles."""
    found = candidates(sources, _CANDIDATES * count, seed, kinds)
    return found._replace(puzzles=varied(found.puzzles, count))


def candidates(sources: Sequence[Source], wanted: int, seed: int, kinds: Sequence[Kind] = KINDS) -> Found:
    """Returns distinct puzzles, with no more of any kind than would be needed if the others had none."""
    rng, found, judged = Random(f"puzzles {seed}"), dict[Hashable, Puzzle](), 0
    by_kind, share = Counter[Kind](), -(-wanted // len(kinds))
    for position in itertools.islice(_in_turn(sources, rng), max(_LEAST_POSITIONS, _POSITIONS * wanted)):
        judged += 1
        is_scarce = judged > _POSITIONS * wanted // 2 and len(found) < wanted  # then any kind will do
        for kind in [kind for kind in kinds if by_kind[kind] < share or is_scarce]:
            puzzle = puzzle_in(kind, _with_few_pills(position, rng) if kind == "clear" else position)
            if puzzle and found.setdefault(_essence(puzzle), puzzle) is puzzle:
                by_kind[kind] += 1
        if all(by_kind[kind] >= share for kind in kinds):
            break
    return Found(list(found.values()), judged)


def varied(puzzles: Sequence[Puzzle], count: int) -> list[Puzzle]:
    """Chooses puzzles of each kind in turn, spread over the range of difficulty and over the maze."""
    rest, chosen, places = list(puzzles), list[Puzzle](), Counter[Hashable]()
    levels = sorted({puzzle.difficulty for puzzle in puzzles})
    for slot in range(min(count, len(puzzles))):
        level = levels[round((len(levels) - 1) * (slot / (count - 1) if count > 1 else 0.5))]
        used = Counter(puzzle.kind for puzzle in chosen)
        kind = min((kind for kind in KINDS if any(puzzle.kind == kind for puzzle in rest)), key=used.__getitem__)
        of_kind = [puzzle for puzzle in rest if puzzle.kind == kind]
        taken = set(map(_likeness, chosen))
        unlike = [puzzle for puzzle in of_kind if _likeness(puzzle) not in taken] or of_kind
        best = min(unlike, key=lambda one: abs(one.difficulty - level) + _SAME_PLACE * places[_place(one)])
        rest.remove(best)
        chosen.append(best)
        places[_place(best)] += 1
    return sorted(chosen, key=lambda one: (one.difficulty, KINDS.index(one.kind), len(one.position.maze.floor)))


def _place(puzzle: Puzzle) -> Hashable:
    return puzzle.position.maze, puzzle.position.state.pacman


def _likeness(puzzle: Puzzle) -> Hashable:
    """Puzzles that share this look like one another, or like mirror images."""
    maze, (row, column) = puzzle.position.maze, puzzle.position.state.pacman
    return puzzle.kind, puzzle.steps, maze, min(row, maze.height - 1 - row), min(column, maze.width - 1 - column)


def _essence(puzzle: Puzzle) -> Hashable:
    """Two puzzles that differ in nothing else are the same."""
    state = puzzle.position.state
    return puzzle.kind, _place(puzzle), frozenset(state.ghosts), state.pills if puzzle.kind == "clear" else None


def _in_turn(sources: Sequence[Source], rng: Random) -> Iterator[Position]:
    """Yields a position of each source in turn, until all have run out."""
    streams = [_careless_play(one, rng) if isinstance(one, Position) else iter(one.positions) for one in sources]
    for positions in itertools.zip_longest(*streams):
        yield from (position for position in positions if position and not position.state.outcome)


def _careless_play(start: Position, rng: Random) -> Iterator[Position]:
    """Yields positions for ever. Each game has its own share of ghosts that chase, as those make more traps."""
    solver = solver_for("escape", start)
    while start.moves:
        kinds = tuple(rng.choice(["random", "directional"]) for _ in start.state.ghosts)
        position, seed = start.with_kinds(kinds), rng.getrandbits(32)
        while not position.over and position.step < _LONGEST_GAME:
            state = position.state
            near = position.maze.distances(state.pacman, _NEAR)
            if any(ghost.cell in near for ghost in state.ghosts) or position.step % _FAR_STEPS == 0:
                yield position
            moves = solver.winning_moves(position.state, _CARE) or position.moves
            onwards = [move for move in moves if move == position.state.heading]  # or he would stay near his start
            position = position.after(rng.choice([*moves, *onwards, *onwards]), seed)


def _with_few_pills(position: Position, rng: Random) -> Position:
    """Returns the position as it might be near the game's end, with only a few of its pills left."""
    state = position.state
    near = sorted(cell for cell in position.maze.distances(state.pacman, _PILL_REACH) if cell in state.pills)
    if not near or len(state.pills) <= 2:
        return position
    kept = rng.sample(near, rng.randint(1, min(len(near), _MOST_PILLS)))
    return replace(position, state=state._replace(pills=frozenset(kept)))
