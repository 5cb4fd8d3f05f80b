"""Puzzles to print, on A4: a sheet for each name, and a key."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from pygame import FRect

from pacadvice.game.rules import Rules
from pacadvice.puzzles.extent import extent_of
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.views import puzzle_wording
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.maze import RuledMazePainter
from pacadvice.drawing.regions import cut
from pacadvice.drawing.board.painter import BoardState
from pacadvice.window.saving.figure import blank, vector_medium
from pacadvice.export.pdf import pdf_file
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.shapes import Drawing
from pacadvice.worlds.pacman import MazeBoard

_A4 = 595, 842  # in points
_MARGIN = 42
_WORDS = 140  # the width of a puzzle's aim, beside its picture
_CELL = 24  # points, unless the picture would then be too wide or too tall
_NUMBER = 24  # the height of a puzzle's number
_MOST_HEIGHT = 580
_KEY_LINE = 20
_KEY_TITLE = "Key to the puzzles"
_HOW = f"{puzzle_wording.RULES} A dot at a ghost's shoulder is a pill. Exactly one first move succeeds."


def _page(title: str) -> tuple[Gui, FRect]:
    gui = blank(vector_medium("light"), _A4)
    room = gui.canvas.rect.inflate(-2 * _MARGIN, -2 * _MARGIN)
    gui.canvas.text(title, cut(room, "top", 30).midleft, size=theme.LARGE, bold=True, room=room.w)
    return gui, room


def sheets_pdf(names: Sequence[str], sheets: Sequence[Sequence[Puzzle]]) -> bytes:
    numbered = enumerate(zip(names, sheets, strict=True), 1)
    return pdf_file([page for number, (name, sheet) in numbered for page in _sheet(number, name, sheet)], "Puzzles")


def _sheet(number: int, name: str, puzzles: Sequence[Puzzle]) -> Iterator[Drawing]:
    """Yields the pages of one sheet, each with as many puzzles as fit."""
    waiting = list(enumerate(puzzles, 1))
    while waiting:
        gui, room = _page(f"Sheet {number}: puzzles for {name}" if name else "Pac-Man puzzles")
        gui.paragraph(_HOW, cut(room, "top", gui.paragraph_height(_HOW, room.w), theme.GAP))
        while waiting and (height := _height(gui, waiting[0][1])) <= room.h:
            _draw_puzzle(gui, cut(room, "top", height, 2 * theme.GAP), *waiting.pop(0))
        yield gui.canvas.drawing()


def _question(puzzle: Puzzle) -> str:
    is_whole = all(map(extent_of(puzzle).holds, puzzle.position.state.pills))
    return f"{puzzle.aim}{'' if is_whole else ' More pills lie outside the picture.'}\n\nFirst move: __________"


def _height(gui: Gui, puzzle: Puzzle) -> float:
    return max(_NUMBER + gui.paragraph_height(_question(puzzle), _WORDS) + 1, _picture_size(puzzle)[1])


def _picture_size(puzzle: Puzzle) -> tuple[float, float]:
    rows, columns = map(len, extent_of(puzzle))
    cell = min(_CELL, (_A4[0] - 2 * _MARGIN - _WORDS - theme.GAP) / columns, _MOST_HEIGHT / rows)
    return columns * cell, rows * cell


def _draw_puzzle(gui: Gui, rect: FRect, number: int, puzzle: Puzzle) -> None:
    words, extent, position = cut(rect, "right", _WORDS, theme.GAP), extent_of(puzzle), puzzle.position
    gui.canvas.text(f"{number}.", cut(words, "top", _NUMBER).midleft, bold=True)
    gui.paragraph(_question(puzzle), words, theme.TEXT)
    picture = FRect((0, 0), _picture_size(puzzle)).move_to(center=rect.center)
    middle = [(span.start + span.stop - 1) / 2 for span in extent]
    geometry = BoardGeometry.placed(position.maze, picture.w / len(extent.columns), picture, middle)
    with gui.canvas.clipped(geometry.rect):
        _view(position.rules).paint(gui, geometry, BoardState([position.state], ghost_headings=True))


@lru_cache(maxsize=16)
def _view(rules: Rules) -> RuledMazePainter:
    return RuledMazePainter(MazeBoard(rules))


def key_pdf(names: Sequence[str], sheets: Sequence[Sequence[Puzzle]]) -> bytes:
    """A line for each name, with the first moves in the order of the sheet."""
    pages, titles = [], [f"{number}. {name}" if name else "" for number, name in enumerate(names, 1)]
    lines = list(zip(titles, sheets, strict=True))
    while lines:
        gui, room = _page("Key: the first moves, where north is up")
        column = min(40, (room.w - 160) / len(sheets[0]))
        rows = [("", [str(number) for number in range(1, len(sheets[0]) + 1)])]
        fitting = int(room.h // _KEY_LINE) - 1
        rows += [(name, [str(puzzle.answer) for puzzle in sheet]) for name, sheet in lines[:fitting]]
        for name, cells in rows:
            row = cut(room, "top", _KEY_LINE)
            gui.canvas.line(row.bottomleft, row.bottomright, theme.EDGE, 0.5)
            gui.canvas.text(name, row.midleft, size=theme.SMALL, room=152)
            for index, cell in enumerate(cells):
                gui.canvas.text(
                    cell, (row.left + 160 + (index + 0.5) * column, row.centery), size=theme.SMALL, align=0.5
                )
        pages.append(gui.canvas.drawing())
        lines = lines[fitting:]
    return pdf_file(pages, _KEY_TITLE)


def is_key(content: bytes) -> bool:
    """Whether a file is a key of ours. Those of earlier releases have no title."""
    if b"/Creator (pacadvice)" not in content:
        return False
    return _KEY_TITLE.encode() in content or b"/Title" not in content
