"""Reading and writing layout files, in the Berkeley form and the positions form (docs/formats.md)."""

import hashlib
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.reading import escape_surrogates, read_text
from pacadvice.game import grid
from pacadvice.game.classic import PAPER, SCARED_MOVES, Variant, classic_ghost, classic_state
from pacadvice.game.game import Position
from pacadvice.game.ghosts import Ghost, parse_kinds
from pacadvice.game.grid import SourceLine
from pacadvice.game.maze import OFFSET, OPPOSITE, STAY, Cell, Heading, Maze
from pacadvice.game.rules import Rules, State

FORMAT = 2  # the version in the line that names rules or a limit other than the paper's
MAX_GHOSTS = 16

LESSON_PREFIX = "lesson:"  # before the name of a lesson, for its position
_BUILT_IN = Path(__file__).parent.parent / "layouts"
_VARIANT = re.compile(r"\s*format (?P<format>[2-9]|[1-9][0-9]{1,8}):", re.IGNORECASE)
_DOORS = "-="
_CELLS = " .o" + _DOORS
_STARTS = "pg1234"
_HEADINGS: tuple[Heading, ...] = (None, "E", "W", "N", "S")
_NUMBER = re.compile(r"-?[0-9]{1,9}(\.5|\.0)?")
_THREE_NUMBERS = re.compile(r"\s*(-?\d{1,9})\s+(-?\d{1,9})\s+(-?\d{1,9})\s*")


@dataclass(frozen=True)
class Layout:
    """A starting position as a file gives it. A file does not give the kinds of the ghosts.

    `maze`, `state` and `notices` are as under the paper's rules.
    """

    name: str
    maze: Maze
    state: State
    notices: tuple[str, ...] = ()
    full_state: State | None = None  # the state under the classic rules, with capsules, timers and homes
    variant: Variant = PAPER  # the rules and the limit that the file names
    paper_only_notices: tuple[str, ...] = ()  # those of `notices` that say what the paper's rules ignore
    needs_classic: str = ""  # why the paper's rules cannot play this layout, if they cannot

    @classmethod
    def of(cls, name: str, position: Position) -> "Layout":
        return parse_layout(position_text(position), name)

    def position(self, ghosts: str = "random", rules: str | None = None, max_steps: int | None = None) -> Position:
        """Return the start of a game. `ghosts` names one kind for each ghost, or one for all.

        `rules` is "paper" or "classic". It and `max_steps` default to what the file says, or else to the paper's.
        """
        try:
            kinds, variant = parse_kinds(ghosts, len(self.state.ghosts)), self.variant.changed(rules, max_steps)
        except InputError as error:
            raise InputError.at(self.name, None, str(error)) from error
        if variant.rules == "classic":
            return Position(
                variant.applied_to(self.maze, kinds), self.full_state or classic_state(self.state, frozenset())
            )
        if self.needs_classic:
            raise InputError(f"{self.needs_classic}; the classic rules can play it")
        return Position(variant.applied_to(self.maze, kinds), self.state)

    def with_ghosts(self, most: int) -> "Layout":
        """Return the layout with only its first ghosts."""
        full = self.full_state and self.full_state._replace(ghosts=self.full_state.ghosts[:most])
        return replace(self, state=self.state._replace(ghosts=self.state.ghosts[:most]), full_state=full)

    def with_counted_ghosts(self, ghosts: str) -> tuple["Layout", str]:
        """Return the layout and the kinds that `--ghosts` asks for. A number first keeps only so many ghosts."""
        if counted := re.fullmatch(r"([0-9]{1,9})(?:,(.*))?", ghosts):
            return self.with_ghosts(int(counted[1])), counted[2] or "random"
        return self, ghosts

    def notices_for(self, rules: Rules) -> list[str]:
        """Return the notices about the file that apply under these rules."""
        return [notice for notice in self.notices if rules.name == "paper" or notice not in self.paper_only_notices]

    @property
    def suits_classic(self) -> bool:
        """Whether the file names the classic rules, needs them, or has capsules."""
        has_capsules = self.full_state and self.full_state.capsules
        return self.variant.rules == "classic" or bool(self.needs_classic or has_capsules)


class _Placement(NamedTuple):
    """Where a layout puts Pac-Man or a ghost, and the number of the line that says so."""

    line: int
    cell: Cell
    heading: Heading = None
    timer: int = 0
    home: Cell | None = None
    between: bool = False

    def ghost(self) -> Ghost:
        return classic_ghost(self.cell, self.heading, self.home, self.timer, self.between)


def built_in_layouts() -> list[str]:
    return sorted(file.stem for file in _BUILT_IN.glob("*.lay"))


def _built_in_files() -> dict[str, Path]:
    lessons = {
        LESSON_PREFIX + file.stem: file for file in [*sorted(_BUILT_IN.glob("lessons/*.lay")), _BUILT_IN / "trap.lay"]
    }
    return {name: _BUILT_IN / f"{name}.lay" for name in built_in_layouts()} | lessons


def load_layout(name_or_path: str | Path) -> Layout:
    """Load a built-in layout, or else the file of that name. As in Berkeley's course, NAME may be layouts/NAME.lay."""
    name = str(name_or_path)
    path = _built_in_files().get(name) or layout_file(name) or Path(name)
    try:
        return parse_layout(read_text(path), name, name=escape_surrogates(path.stem))
    except InputError as error:
        if isinstance(error.__cause__, FileNotFoundError):
            nearby = sorted(file.stem for folder in _course_folders() for file in folder.glob("*.lay"))
            hint = suggestion(
                name, [*(_built_in_files() if name.startswith(LESSON_PREFIX) else built_in_layouts()), *nearby]
            )
            raise InputError.at(name, None, f"no such file or built-in layout; {hint}") from error
        raise


def layout_file(name: str) -> Path | None:
    """Find the user's file that a name stands for, in the current folder or among a course's layouts."""
    spellings = (Path(folder, name + ending) for ending in ("", ".lay") for folder in (Path(), *_course_folders()))
    return next(filter(os.path.isfile, spellings), None)


def _course_folders() -> list[Path]:
    return [Path("layouts"), *sorted(Path().glob("pacman*/layouts"))]  # a fork's sub-package


def parse_layout(text: str, source: str = "layout", *, name: str | None = None) -> Layout:
    """Parse a layout in either form. `source` is what error messages call the text."""
    all_lines = [SourceLine(number, line) for number, line in enumerate(text.split("\n"), 1)]
    notices: list[str] = []
    variant = _parse_variant(all_lines, source)
    all_lines = [
        SourceLine(number, "") if _VARIANT.match(text) else SourceLine(number, text) for number, text in all_lines
    ]
    if header := _find_header(all_lines):
        rows, placement_lines = _split_positions_form(header, all_lines[header.number :], source, notices.append)
    elif lines := grid.trim(all_lines):
        rows = grid.rectangle(lines, source, notices.append)
        for title in grid.suspicious_titles(all_lines, rows):
            notices.append(f"{source}, line {title.number}: read as a title, not as a row")
    else:
        raise InputError.at(source, None, "there is no grid in it")
    marks = _marks(rows, source, _CELLS if header else _CELLS + _STARTS)
    maze = Maze(len(rows), len(rows[0].text), frozenset(marks))
    tunnelled = replace(maze, tunnels=True)
    if header:
        placements = [
            _parse_placement(line, tunnelled, source, is_ghost=n > 0) for n, line in enumerate(placement_lines)
        ]
    else:
        placements = _berkeley_placements(rows, source)
    pills, capsules = (frozenset(cell for cell, mark in marks.items() if mark == wanted) for wanted in ".o")
    _check_placements(placements, maze, source)
    pacman, *ghosts = placements
    _check_pills(pills, tunnelled, pacman, rows, source)
    state = State(pacman.cell, pacman.heading, tuple(Ghost(g.cell, g.heading) for g in ghosts), pills)
    full_state = classic_state(state._replace(ghosts=tuple(ghost.ghost() for ghost in ghosts)), capsules)

    if doors := [cell for cell, mark in marks.items() if mark in _DOORS]:
        door = f"the door {marks[doors[0]]!r} at {doors[0]} is read as floor, which Pac-Man may cross too"
        notices.append(f"{source}, line {rows[doors[0][0]].number}: {door}")
    paper_only = [f"{source}: the paper's rules have no capsules, so each o is floor"] if capsules else []
    paper_only += _tunnel_notices(maze, rows, source)
    needs_classic = _why_classic_is_needed(maze, pills, placements, rows, source)
    return Layout(
        name or source, maze, state, (*notices, *paper_only), full_state, variant, tuple(paper_only), needs_classic
    )


def layout_text(maze: Maze, state: State) -> str:
    """Write the grid, Pac-Man and the ghosts in the positions form."""

    def mark(cell: Cell) -> str:
        return "." if cell in state.pills else "o" if cell in state.capsules else " " if cell in maze.floor else "%"

    rows = ["".join(mark((row, column)) for column in range(maze.width)) for row in range(maze.height)]
    placements = [_placement_text(ghost, state.pacman) for ghost in [Ghost(state.pacman, state.heading), *state.ghosts]]
    return "\n".join([f"{maze.height} {maze.width} {len(state.ghosts)}", *rows, *placements, ""])


def position_text(position: Position) -> str:
    """Write `layout_text`, below a line that names the rules and the limit unless they are the paper's."""
    rules = position.rules
    named = f"format {FORMAT}: {rules.name} rules, {rules.max_steps} steps\n" if Variant.of(rules) != PAPER else ""
    return named + layout_text(position.maze, position.state)


def fingerprint(start: Position) -> str:
    """Return a hash of a start and its rules, which does not depend on the name or the form of the file."""
    return hashlib.sha256(position_text(start).encode()).hexdigest()[:16]


def _parse_variant(lines: list[SourceLine], source: str) -> Variant:
    for number, text in lines:
        if not (found := _VARIANT.match(text)):
            continue
        if int(found["format"]) > FORMAT:
            raise InputError.at(
                source, number, f"written by a newer pacadvice (format {found['format']}): please upgrade"
            )
        if not (parts := re.fullmatch(r"\s*(\w+) rules(?:,\s*([0-9]{1,9}) steps)?\s*", text[found.end() :].lower())):
            raise InputError.at(source, number, f"expected a line such as `format {FORMAT}: classic rules, 2000 steps`")
        try:
            return PAPER.changed(parts[1], int(parts[2]) if parts[2] else None)
        except InputError as error:
            raise InputError.at(source, number, str(error)) from None
    return PAPER


def _why_classic_is_needed(
    maze: Maze, pills: frozenset[Cell], placements: list[_Placement], rows: list[SourceLine], source: str
) -> str:
    pacman, *ghosts = placements
    try:
        _check_pills(pills, maze, pacman, rows, source)
    except InputError as error:
        return f"{error} but for a tunnel"
    for ghost in ghosts:
        if ghost.timer or ghost.cell == pacman.cell:
            return str(InputError.at(source, ghost.line, "under the paper's rules no ghost is scared or eaten"))
    return ""


def _tunnel_notices(maze: Maze, rows: list[SourceLine], source: str) -> list[str]:
    height, width = maze.height, maze.width
    ends = {f"row {row}": ((row, 0), (row, width - 1)) for row in range(height if width > 2 else 0)}
    ends |= {f"column {column}": ((0, column), (height - 1, column)) for column in range(width if height > 2 else 0)}
    tunnels = [(name, pair[0]) for name, pair in ends.items() if maze.floor.issuperset(pair)]
    cause = "is open at both edges, but the paper's rules have no tunnels, so the edges are walls"
    return [f"{source}, line {rows[cell[0]].number}: {name} {cause}" for name, cell in tunnels[:1]]


def _header_numbers(line: SourceLine) -> list[int]:
    match = _THREE_NUMBERS.fullmatch(line.text)
    return [int(number) for number in match.groups()] if match else []


def _find_header(lines: list[SourceLine]) -> SourceLine | None:
    """Find the line `height width ghosts`, if it comes before any row."""
    for line in lines:
        if _header_numbers(line):
            return line
        if line.text.strip() and not grid.is_prose(line):
            break
    return None


def _split_positions_form(
    header: SourceLine, lines: list[SourceLine], source: str, notify: Callable[[str], None]
) -> tuple[list[SourceLine], list[SourceLine]]:
    """Split the lines below the header into the grid's rows and the lines that place Pac-Man and the ghosts."""
    height, width, ghosts = _header_numbers(header)
    if min(height, width) < 1 or ghosts < 0:
        raise InputError.at(source, header.number, "the header must be `height width ghosts`")
    end = next((i for i, line in enumerate(lines) if line.text.strip()[:1].isdigit()), len(lines))
    indent = len(header.text) - len(header.text.lstrip())
    rows = [SourceLine(number, text[indent:]) for number, text in lines[:end] if text[indent:]]
    matches_header = len(rows) == height and all(len(text.rstrip()) <= width <= len(text) for _, text in rows)
    same_indent = len({len(text) - len(text.lstrip()) for _, text in lines[:end] if text.strip()}) == 1
    if not matches_header and same_indent and grid.is_walled(lines[:end]):
        rows = grid.rectangle(lines[:end], source, notify)
    elif not matches_header:
        rows = [SourceLine(number, text[indent:]) for number, text in lines[:end]] if end == height else rows
        rows = grid.padded(rows, width, source, notify)
    if len(rows) != height:
        cause = f"the header says {height} rows, but the grid has {len(rows)}"
        raise InputError.at(source, header.number, cause)
    rows = grid.fit(rows, width, source, "the header says")

    placements = [line for line in lines[end:] if line.text.strip() and not _is_comment(line)]
    if len(placements) != ghosts + 1:
        cause = (
            f"the header asks for {ghosts + 1} lines `row column heading` "
            f"(Pac-Man and {ghosts} ghosts), but {len(placements)} follow the grid"
        )
        raise InputError.at(source, header.number, cause)
    return rows, placements


def _placement_text(ghost: Ghost, pacman: Cell) -> str:
    """Write `row column heading`, followed by the timer and the home where a reader could not assume them."""
    back = OFFSET[ghost.heading or STAY] if ghost.between else (0, 0)
    place = (f"{at - step / 2:g}" for at, step in zip(ghost.cell, back, strict=True))
    more = []
    if ghost.home and (ghost.timer or ghost.home != ghost.cell or ghost.cell == pacman):
        more = [ghost.timer, *ghost.home]
    return " ".join(map(str, [*place, 0 if ghost.heading == STAY else _HEADINGS.index(ghost.heading), *more]))


def _parse_placement(line: SourceLine, maze: Maze, source: str, *, is_ghost: bool) -> _Placement:
    """Parse one line. `maze` must have its tunnels open."""

    def error(cause: str) -> InputError:
        return InputError.at(source, line.number, cause)

    words = line.text.split()
    if len(words) not in ((3, 4, 6) if is_ghost else (3,)) or not all(map(_NUMBER.fullmatch, words)):
        optional = ", then any `timer home_row home_column`" if is_ghost else ""
        raise error(f"expected three numbers: `row column heading`{optional}")
    row, column, code, *rest = map(float, words)
    timer, *home = rest or [0.0]
    if code not in range(len(_HEADINGS)):
        raise error(f"heading {code:g} is not 0 (none), 1 E, 2 W, 3 N or 4 S")
    if timer not in range(SCARED_MOVES + 1):
        raise error(f"a timer is a whole number from 0 to {SCARED_MOVES}, not {timer:g}")
    if home and tuple(home) not in maze.floor:
        raise error(f"its home ({home[0]:g}, {home[1]:g}) is not a floor cell")
    heading, between = _HEADINGS[int(code)], bool(row % 1 or column % 1)
    if between:
        rows, columns = OFFSET[heading or STAY]
        row, column = (row + rows / 2) % maze.periods[0], (column + columns / 2) % maze.periods[1]
        if row % 1 or column % 1 or not timer or OPPOSITE[heading] not in maze.exits.get((int(row), int(column)), ()):
            raise error("only a scared ghost can be between two cells, and it must be heading from one to the other")
    home_cell = (int(home[0]), int(home[1])) if home else None
    return _Placement(line.number, (int(row), int(column)), heading, int(timer), home_cell, between)


def _is_comment(line: SourceLine) -> bool:
    return grid.is_prose(line) and not line.text.strip().lstrip("-")[:1].isdigit()


def _berkeley_placements(rows: list[SourceLine], source: str) -> list[_Placement]:
    def find(marks: str) -> list[_Placement]:
        return [
            _Placement(line.number, (row, column))
            for row, line in enumerate(rows)
            for column, mark in enumerate(line.text)
            if mark in marks
        ]

    pacmen = find("Pp")
    if not pacmen:
        raise InputError.at(source, rows[0].number, "the grid has no Pac-Man: mark his cell with P")
    if len(pacmen) > 1:
        raise InputError.at(source, pacmen[1].line, f"a second Pac-Man; the first is on line {pacmen[0].line}")
    return [*pacmen, *find("Gg1"), *find("2"), *find("3"), *find("4")]


def _marks(rows: list[SourceLine], source: str, known: str) -> dict[Cell, str]:
    """Return the mark on each floor cell, in lower case."""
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


def _check_placements(placements: list[_Placement], maze: Maze, source: str) -> None:
    if len(placements) - 1 > MAX_GHOSTS:
        cause = f"{len(placements) - 1} ghosts; the limit is {MAX_GHOSTS}"
        raise InputError.at(source, placements[MAX_GHOSTS + 1].line, cause)
    for index, (line, cell, _, timer, home, _) in enumerate(placements):
        who = f"ghost {index}" if index else "Pac-Man"
        if cell not in maze.floor:
            inside = 0 <= cell[0] < maze.height and 0 <= cell[1] < maze.width
            where = "inside a wall" if inside else "outside the grid"
            raise InputError.at(source, line, f"{who} at {cell} is {where}")
        if index and cell == placements[0].cell and not timer and home != cell:  # at home it may just have been eaten
            raise InputError.at(source, line, f"{who} stands on Pac-Man, so the game is already lost")


def _check_pills(pills: frozenset[Cell], maze: Maze, pacman: _Placement, rows: list[SourceLine], source: str) -> None:
    if not pills:
        raise InputError.at(source, rows[0].number, "the grid has no pills: mark at least one with a dot")
    if not maze.exits[pacman.cell]:
        raise InputError.at(source, pacman.line, f"Pac-Man at {pacman.cell} is walled in")
    if cut_off := pills - maze.distances(pacman.cell).keys():
        pill = min(cut_off)
        raise InputError.at(source, rows[pill[0]].number, f"Pac-Man cannot reach the pill at {pill}")
