"""Sets of puzzles for a class: a different one for each name, and all of equal difficulty."""

from collections import defaultdict
from collections.abc import Sequence
from random import Random

from pacadvice.files.errors import InputError
from pacadvice.puzzles.finding import Source, candidates
from pacadvice.puzzles.puzzle import Kind, Puzzle

_CANDIDATES = 4  # for each puzzle that is printed
_LEAST_CANDIDATES, _MOST_CANDIDATES = 100, 3_000  # in all, as few are of one kind and difficulty
_LEAST_CHOICE = 4  # puzzles of one kind and difficulty, for those to get a place on the sheets
_DRAWS = 200  # of a sheet that nobody else has


def equal_sheets(
    sources: Sequence[Source], names: int, count: int, seed: int, kinds: Sequence[Kind]
) -> list[list[Puzzle]]:
    """At each place every sheet has a puzzle of the same kind and difficulty. Raises InputError.

    A puzzle is on two sheets only once all its equals are in use, and no two sheets are the same.
    """
    wanted = max(_LEAST_CANDIDATES, _CANDIDATES * names * count)
    found = candidates(sources, min(_MOST_CANDIDATES, wanted), seed, kinds)
    equals: defaultdict[tuple[int, Kind], list[Puzzle]] = defaultdict(list)
    for puzzle in found.puzzles:
        equals[puzzle.difficulty, puzzle.kind].append(puzzle)
    largest = sorted(equals, key=lambda key: -len(equals[key]))
    usable = [key for key in largest if len(equals[key]) >= names]
    if len(usable) < count:
        usable = [key for key in largest[:count] if len(equals[key]) >= min(names, _LEAST_CHOICE)]
    too_few = f"{found.positions:,} positions gave too few puzzles for {names:,} different sheets of {count}"
    if len(usable) < count:
        raise InputError(f"{too_few}: give a larger maze, more mazes, or a lower --count")
    usable.sort()
    places = [equals[usable[(len(usable) - 1) * place // max(1, count - 1)]] for place in range(count)]

    rng, sheets = Random(f"sheets {seed}"), dict[tuple[Puzzle, ...], None]()
    for name in range(names):
        sheet = tuple(choice[name % len(choice)] for choice in places)
        for _ in range(_DRAWS):
            if sheet in sheets:
                sheet = tuple(map(rng.choice, places))
        if sheet in sheets:
            raise InputError(f"{too_few}: give a larger maze, more mazes, or a higher --count")
        sheets[sheet] = None
    return list(map(list, sheets))
