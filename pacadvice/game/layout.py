"""Layout files, in the Berkeley form and the positions form (docs/formats.md)."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.reading import read_text, storable
from pacadvice.game import grid
from pacadvice.game.game import Position
from pacadvice.game.ghosts import Ghost, parse_kinds
from pacadvice.game.grid import Line
from pacadvice.game.maze import Cell, Heading, Maze
from pacadvice.game.rules import Rules, State

MAX_GHOSTS = 16

_BUILT_IN = Path(__file__).parent.parent / "layouts"
_HEADINGS: tuple[Heading, ...] = (None, "E", "W", "N", "S")
_DOORS = "-="
_CELLS = " .o" + _DOORS
_FIGURES = "pg1234"
_THREE_NUMBERS = re.compile(r"\s*(-?\d{1,9})\s+(-?\d{1,9})\s+(-?\d{1,9})\s*")


@dataclass(frozen=True)
class Layout:
    """A starting position as a file gives it, which says nothing of the ghosts' kinds."""

    name: str
    maze: Maze
    state: State
    notices: tuple[str, ...] = ()

    def position(self, ghosts: str = "random") -> Position:
        """The start of a game. `ghosts` names one kind for each ghost, or one for all."""
        try:
            kinds = parse_kinds(ghosts, len(self.state.ghosts))
        except InputError as error:
            raise InputError.at(self.name, None, str(error)) from error
        return Position(Rules(self.maze, kinds), self.state)


class _Figure(NamedTuple):
    line: int
    cell: Cell
    heading: Heading = None


def built_in_layouts() -> list[str]:
    return sorted(file.stem for file in _BUILT_IN.glob("*.lay"))


def load_layout(name_or_path: str | Path) -> Layout:
    """A built-in layout, or else the file of that name."""
    name = str(name_or_path)
    path = _BUILT_IN / f"{name}.lay" if name in built_in_layouts() else Path(name)
    try:
        return parse_layout(read_text(path), name, name=storable(path.stem))
    except InputError as error:
        if isinstance(error.__cause__, FileNotFoundError):
            hint = suggestion(name, built_in_layouts())
            raise InputError.at(name, None, f"no such file or built-in layout; {hint}") from error
        raise


def parse_layout(text: str, source: str = "layout", *, name: str | None = None) -> Layout:
    """Read either form. `source` is what error messages call the text."""
    everything = [Line(number, line) for number, line in enumerate(text.split("\n"), 1)]
    notices: list[str] = []
    if header := _header(everything):
        rows, figures = _positions_form(header, everything[header.number :], source, notices.append)
    elif lines := grid.trim(everything):
        rows = grid.rectangle(lines, source, notices.append)
        figures = _berkeley_form(rows, source)
        for title in grid.lookalikes(everything, rows):
            notices.append(f"{source}, line {title.number}: read as a title, not as a row")
    else:
        raise InputError.at(source, None, "there is no grid in it")
    marks = _marks(rows, source, _CELLS if header else _CELLS + _FIGURES)
    maze = Maze(len(rows), len(rows[0].text), frozenset(marks))
    pills = frozenset(cell for cell, mark in marks.items() if mark == ".")
    _check_figures(figures, maze, source)
    pacman, *ghosts = figures
    _check_pills(pills, maze, pacman, rows, source)
    state = State(pacman.cell, pacman.heading, tuple(Ghost(g.cell, g.heading) for g in ghosts), pills)
    if "o" in marks.values():
        notices.append(f"{source}: these rules have no capsules, so each o is floor")
    if doors := [cell for cell, mark in marks.items() if mark in _DOORS]:
        door = f"the door {marks[doors[0]]!r} at {doors[0]} is read as floor, which Pac-Man may cross too"
        notices.append(f"{source}, line {rows[doors[0][0]].number}: {door}")
    notices += _closed_tunnels(maze, rows, source)
    return Layout(name or source, maze, state, tuple(notices))


def layout_text(maze: Maze, state: State) -> str:
    """A position in the positions form."""

    def mark(cell: Cell) -> str:
        return "." if cell in state.pills else " " if cell in maze.floor else "%"

    rows = ["".join(mark((row, column)) for column in range(maze.width)) for row in range(maze.height)]
    figures = [
        f"{row} {column} {_HEADINGS.index(heading)}"
        for (row, column), heading in [(state.pacman, state.heading), *state.ghosts]
    ]
    return "\n".join([f"{maze.height} {maze.width} {len(state.ghosts)}", *rows, *figures, ""])


def fingerprint(start: Position) -> str:
    """Tells starting positions apart by content, whatever their files are called or however they are written."""
    return hashlib.sha256(layout_text(start.maze, start.state).encode()).hexdigest()[:16]


def _closed_tunnels(maze: Maze, rows: list[Line], source: str) -> list[str]:
    height, width = maze.height, maze.width
    ends = {f"row {row}": ((row, 0), (row, width - 1)) for row in range(height if width > 2 else 0)}
    ends |= {f"column {column}": ((0, column), (height - 1, column)) for column in range(width if height > 2 else 0)}
    tunnels = [(name, pair[0]) for name, pair in ends.items() if maze.floor.issuperset(pair)]
    cause = "is open at both edges, but these rules have no tunnels, so the edges are walls"
    return [f"{source}, line {rows[cell[0]].number}: {name} {cause}" for name, cell in tunnels[:1]]


def _numbers(line: Line) -> list[int]:
    match = _THREE_NUMBERS.fullmatch(line.text)
    return [int(number) for number in match.groups()] if match else []


def _header(lines: list[Line]) -> Line | None:
    """The line `height width ghosts`, if it comes before any row."""
    for line in lines:
        if _numbers(line):
            return line
        if line.text.strip() and not grid.is_prose(line):
            break
    return None


def _positions_form(
    header: Line, lines: list[Line], source: str, tell: Callable[[str], None]
) -> tuple[list[Line], list[_Figure]]:
    height, width, ghosts = _numbers(header)
    if min(height, width) < 1 or ghosts < 0:
        raise InputError.at(source, header.number, "the header must be `height width ghosts`")
    end = next((i for i, line in enumerate(lines) if line.text.strip()[:1].isdigit()), len(lines))
    indent = len(header.text) - len(header.text.lstrip())
    rows = [Line(number, text[indent:]) for number, text in lines[:end] if text[indent:]]
    as_announced = len(rows) == height and all(len(text.rstrip()) <= width <= len(text) for _, text in rows)
    flush = len({len(text) - len(text.lstrip()) for _, text in lines[:end] if text.strip()}) == 1
    if not as_announced and flush and grid.is_walled(lines[:end]):
        rows = grid.rectangle(lines[:end], source, tell)
    elif not as_announced:
        rows = [Line(number, text[indent:]) for number, text in lines[:end]] if end == height else rows
        rows = grid.padded(rows, width, source, tell)
    if len(rows) != height:
        cause = f"the header says {height} rows, but the grid has {len(rows)}"
        raise InputError.at(source, header.number, cause)
    rows = grid.fit(rows, width, source, "the header says")

    figures = [_figure(line, source) for line in lines[end:] if line.text.strip() and not _is_remark(line)]
    if len(figures) != ghosts + 1:
        cause = (
            f"the header asks for {ghosts + 1} lines `row column heading` "
            f"(Pac-Man and {ghosts} ghosts), but {len(figures)} follow the grid"
        )
        raise InputError.at(source, header.number, cause)
    return rows, figures


def _is_remark(line: Line) -> bool:
    return grid.is_prose(line) and not line.text.strip().lstrip("-")[:1].isdigit()


def _figure(line: Line, source: str) -> _Figure:
    if not (numbers := _numbers(line)):
        raise InputError.at(source, line.number, "expected three numbers: `row column heading`")
    row, column, heading = numbers
    if heading not in range(len(_HEADINGS)):
        raise InputError.at(source, line.number, f"heading {heading} is not 0 (none), 1 E, 2 W, 3 N or 4 S")
    return _Figure(line.number, (row, column), _HEADINGS[heading])


def _berkeley_form(rows: list[Line], source: str) -> list[_Figure]:
    def find(marks: str) -> list[_Figure]:
        return [
            _Figure(line.number, (row, column))
            for row, line in enumerate(rows)
            for column, mark in enumerate(line.text)
            if mark in marks
        ]

    _marks(rows, source, _CELLS + _FIGURES)  # a mistyped P should be named as such, not reported missing
    pacmen = find("Pp")
    if not pacmen:
        raise InputError.at(source, rows[0].number, "the grid has no Pac-Man: mark his cell with P")
    if len(pacmen) > 1:
        raise InputError.at(source, pacmen[1].line, f"a second Pac-Man; the first is on line {pacmen[0].line}")
    return [*pacmen, *find("Gg1"), *find("2"), *find("3"), *find("4")]


def _marks(rows: list[Line], source: str, known: str) -> dict[Cell, str]:
    """The mark on each floor cell, in lower case."""
    marks = {}
    for row, line in enumerate(rows):
        for column, mark in enumerate(line.text):
            if mark in grid.WALLS:
                continue
            if mark.lower() not in known:
                allowed = "%, #, X, ., o, -, P, G, 1-4" if "p" in known else "%, #, X, ., o, -"
                cause = f"unknown mark {mark!r} at ({row}, {column}); this form takes {allowed} and space"
                raise InputError.at(source, line.number, cause)
            marks[row, column] = mark.lower()
    return marks


def _check_figures(figures: list[_Figure], maze: Maze, source: str) -> None:
    if len(figures) - 1 > MAX_GHOSTS:
        cause = f"{len(figures) - 1} ghosts; the limit is {MAX_GHOSTS}"
        raise InputError.at(source, figures[MAX_GHOSTS + 1].line, cause)
    for index, (line, cell, _) in enumerate(figures):
        who = f"ghost {index}" if index else "Pac-Man"
        if cell not in maze.floor:
            inside = 0 <= cell[0] < maze.height and 0 <= cell[1] < maze.width
            where = "inside a wall" if inside else "outside the grid"
            raise InputError.at(source, line, f"{who} at {cell} is {where}")
        if index and cell == figures[0].cell:
            raise InputError.at(source, line, f"{who} stands on Pac-Man, so the game is already lost")


def _check_pills(pills: frozenset[Cell], maze: Maze, pacman: _Figure, rows: list[Line], source: str) -> None:
    if not pills:
        raise InputError.at(source, rows[0].number, "the grid has no pills: mark at least one with a dot")
    if not maze.exits[pacman.cell]:
        raise InputError.at(source, pacman.line, f"Pac-Man at {pacman.cell} is walled in")
    if cut_off := pills - maze.distances(pacman.cell).keys():
        pill = min(cut_off)
        raise InputError.at(source, rows[pill[0]].number, f"Pac-Man cannot reach the pill at {pill}")
