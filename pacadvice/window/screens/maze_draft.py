"""A maze that is being drawn, and so may not be playable yet."""

from dataclasses import dataclass, replace
from functools import cached_property

from pacadvice.files.errors import InputError
from pacadvice.game.classic import classic_state
from pacadvice.game.game import Position
from pacadvice.game.ghosts import Ghost
from pacadvice.game.grid import MAX_SIDE
from pacadvice.game.layout import FORMAT, Layout, layout_text, parse_layout
from pacadvice.game.maze import Cell, Maze
from pacadvice.game.rules import State

WALL, FLOOR, PILL, CAPSULE, PACMAN, GHOST = "% .oPG"
SMALLEST_SIDE = 3


@dataclass(frozen=True)
class MazeDraft:
    """The maze in the editor, as rows of layout characters. Each edit returns a new draft."""

    rows: tuple[str, ...]

    @classmethod
    def of(cls, position: Position) -> "MazeDraft":
        state, maze = position.state, position.maze
        marks = dict.fromkeys(maze.floor, FLOOR) | dict.fromkeys(state.pills, PILL)
        marks |= dict.fromkeys(state.capsules, CAPSULE) | {ghost.cell: GHOST for ghost in state.ghosts}
        return cls((WALL * maze.width,) * maze.height)._with(marks | {state.pacman: PACMAN})

    @property
    def size(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def cells(self, marks: str) -> list[Cell]:
        return [
            (row, column) for row, line in enumerate(self.rows) for column, mark in enumerate(line) if mark in marks
        ]

    @cached_property
    def maze(self) -> Maze:
        return Maze(*self.size, frozenset(self.cells(FLOOR + PILL + CAPSULE + PACMAN + GHOST)), tunnels=True)

    @cached_property
    def state(self) -> State:
        """The state to draw. If no Pac-Man has been painted, it puts one off the board."""
        pacman, ghosts = next(iter(self.cells(PACMAN)), (-9, -9)), tuple(map(Ghost, self.cells(GHOST)))
        return classic_state(State(pacman, None, ghosts, frozenset(self.cells(PILL))), frozenset(self.cells(CAPSULE)))

    @cached_property
    def text(self) -> str:
        tunnels = self.maze.exits != replace(self.maze, tunnels=False).exits
        classic = f"format {FORMAT}: classic rules\n" if self.state.capsules or tunnels else ""
        return classic + layout_text(self.maze, self.state)

    @cached_property
    def fault(self) -> str:
        """What keeps the maze from being played, if anything."""
        if not self.cells(PACMAN):
            return "There is no Pac-Man: pick him above, and click a cell"
        try:
            self.layout("")
        except InputError as error:
            cause = str(error).split(": ", 1)[1].replace("mark at least one with a dot", "paint at least one")
            return cause[0].upper() + cause[1:]
        return ""

    @cached_property
    def cut_off(self) -> list[Cell]:
        """The food that Pac-Man cannot reach."""
        reached = self.maze.distances(self.state.pacman) if self.cells(PACMAN) else self.maze.floor
        return [cell for cell in self.cells(PILL + CAPSULE) if cell not in reached]

    def layout(self, name: str) -> Layout:
        return parse_layout(self.text, name=name)

    def painted(self, cell: Cell, mark: str, mirrors: tuple[bool, bool]) -> "MazeDraft":
        """`mirrors` tells whether to paint across the middle row, and across the middle column, as well."""
        if mark == PACMAN:
            return self._with(dict.fromkeys(self.cells(PACMAN), FLOOR) | {cell: mark})
        rows, columns = (
            {at, side - 1 - at if on else at} for at, side, on in zip(cell, self.size, mirrors, strict=True)
        )
        mirrored = [(row, column) for row in rows for column in columns if self.rows[row][column] != PACMAN]
        return self._with(dict.fromkeys([cell, *mirrored], mark))

    def filled(self) -> "MazeDraft":
        """Puts a pill on all the bare floor that Pac-Man can reach."""
        reached = self.maze.distances(self.state.pacman) if self.cells(PACMAN) else self.maze.floor
        return self._with({cell: PILL for cell in self.cells(FLOOR) if cell in reached})

    def cleared(self) -> "MazeDraft":
        height, width = self.size
        inside = {(row, column): FLOOR for row in range(1, height - 1) for column in range(1, width - 1)}
        return MazeDraft((WALL * width,) * height)._with(inside)

    def resized(self, rows: int, columns: int) -> "MazeDraft":
        """Adds or removes one row or column. That is the last but one, so that a border stays."""
        if not all(
            SMALLEST_SIDE <= side + by <= MAX_SIDE for side, by in zip(self.size, (rows, columns), strict=True) if by
        ):
            return self
        bare = str.maketrans(PACMAN + GHOST + CAPSULE, FLOOR * 3)
        lines = list(self.rows)
        if rows:
            lines[-2:-1] = [lines[-2], lines[-2].translate(bare)] if rows > 0 else []
        if columns:
            lines = [
                text[:-1] + text[-2].translate(bare) + text[-1] if columns > 0 else text[:-2] + text[-1]
                for text in lines
            ]
        return MazeDraft(tuple(lines))

    def _with(self, marks: dict[Cell, str]) -> "MazeDraft":
        return MazeDraft(
            tuple(
                "".join(marks.get((row, column), mark) for column, mark in enumerate(line))
                for row, line in enumerate(self.rows)
            )
        )
