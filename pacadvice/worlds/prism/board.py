"""A board for any PRISM model, from pairs of its variables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pacadvice.files.errors import InputError
from pacadvice.game.maze import Cell, Move, neighbour
from pacadvice.worlds.definition import LONGEST_SIDE, Grid
from pacadvice.worlds.prism.commands import Command
from pacadvice.worlds.prism.program import Program
from pacadvice.worlds.prism_language.properties import Property
from pacadvice.worlds.prism_language.scope import Variable
from pacadvice.worlds.prism_language.syntax import Source, parse
from pacadvice.worlds.prism_language.terms import Term, compile_term

_OPTION = Source("--board", has_lines=False)
_COMPASS: tuple[Move, ...] = "N", "S", "E", "W"


def board_of(program: Program, query: Property, pairs: Sequence[str]) -> Grid:
    """Each pair is ROW,COLUMN. The first is the player's, and the ranges of its variables give the board's size."""
    first, *others = (_read_pair(program, pair) for pair in pairs)
    if any(term.operator != "variable" for term in first) or first[0].reads == first[1].reads:
        raise _OPTION.error(None, f"the first pair is the player's, and must name two variables, not {pairs[0]!r}")
    player = _PlayerVariables(program, *(term.operands[0] for term in first))
    moves = player.moves()
    tiles = dict.fromkeys(player.cells, ".")
    if moves is not None:
        tiles = {player.cell(program.initial): "."} | {after: "." for _, _, after, _ in moves}
        tiles |= dict.fromkeys(tiles.keys() - {before for _, before, _, _ in moves}, "O")
    if (target := query.conditions[0]) and not target.reads & ~player.reads:
        tiles |= {cell: "O" if query.avoids else "G" for cell in tiles if target.of(player.cells[cell])}
    height, width = (size + 2 for size in max(player.cells))
    rows = ["".join(tiles.get((row, column), "#") for column in range(width)) for row in range(height)]

    def figures(state: int) -> list[Cell]:
        return [player.cell(state, pair) for pair in others]

    return Grid(rows, player.cell, figures=figures, directions=_directions(moves or []))


def _read_pair(program: Program, pair: str) -> list[Term]:
    if len(parts := pair.split(",")) != 2:
        raise _OPTION.error(None, f"expected ROW,COLUMN, not {pair!r}")
    return [compile_term(parse(part, "expression", _OPTION), program.scope.for_text(_OPTION), "int") for part in parts]


def _directions(moves: list[tuple[str, Cell, Cell, float]]) -> dict[str, Move]:
    """Where each action mostly takes the player, as a model's "north" need not be up on this board."""
    seen = defaultdict[str, dict[Move, float]](dict)
    for action, before, after, odds in moves:
        for way in _COMPASS:
            if neighbour(before, way) == after:
                seen[action][way] = seen[action].get(way, 0.0) + odds
    return {action: max(ways, key=ways.__getitem__) for action, ways in seen.items()}


class _PlayerVariables:
    """The two variables that place the player, seen apart from the rest of the model."""

    def __init__(self, program: Program, row: Variable, column: Variable) -> None:
        self._program, self._variables, self._pair = program, (row, column), (row.term, column.term)
        self.reads = row.term.reads | column.term.reads
        for variable in self._variables:
            if variable.high - variable.low + 3 > LONGEST_SIDE:
                cause = f"`{variable.name}` has over {LONGEST_SIDE - 2} values, too many for a board"
                raise _OPTION.error(None, cause)
        down, across = (range(variable.high - variable.low + 1) for variable in self._variables)
        self.cells = {(r + 1, c + 1): r << row.shift | c << column.shift for r in down for c in across}  # with a state

    def cell(self, state: int, pair: Sequence[Term] = ()) -> Cell:
        row, column = pair or self._pair
        return row.of(state) - self._variables[0].low + 1, column.of(state) - self._variables[1].low + 1

    def moves(self) -> list[tuple[str, Cell, Cell, float]] | None:
        """The moves that may be made if the other variables allow: an action, two cells, and the odds if known.

        The player can be in no other cells, so those are walls. None means that its moves depend on other variables.
        """
        modules = (module for _, group in self._program.groups for module in group)
        commands = [one for module in modules for one in module.commands if one.writes & {*self._variables}]
        if len({variable.module or variable.name for variable in self._variables}) > 1:
            return None  # two modules may then move the player at once
        moves, cells = [], {self.cell(self._program.initial): None}
        for before in (waiting := list(cells)):
            for command in commands:
                try:
                    ends = list(self._ends(command, self.cells[before]))
                except InputError:
                    return None
                moves += [(command.name, before, after, odds) for after, odds in ends if after in self.cells]
                fresh = dict.fromkeys(after for after, _ in ends if after in self.cells and after not in cells)
                cells |= fresh
                waiting += fresh
        return moves

    def _ends(self, command: Command, state: int) -> Iterator[tuple[Cell, float]]:
        if self._may_hold(command.guard, state):
            for chance, update in command.branches:
                new = {variable: term for variable, _, term in update}
                pair = [new.get(variable, old) for variable, old in zip(self._variables, self._pair, strict=True)]
                if any(term.reads & ~self.reads for term in pair):
                    raise InputError("the move depends on another variable")
                yield self.cell(state, pair), 1.0 if chance.reads & ~self.reads else chance.of(state)

    def _may_hold(self, guard: Term, state: int) -> bool:
        if not guard.reads & ~self.reads:
            return bool(guard.of(state))
        return guard.operator != "and" or all(self._may_hold(part, state) for part in guard.operands)
