"""Puzzles to print, on A4: a sheet for each name, and a key."""

from collections.abc import Sequence
from functools import lru_cache

from pygame import FRect

from pacadvice.drawing import theme
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.maze import RuledMazePainter
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.pictures import blank, vector_medium
from pacadvice.drawing.regions import cut
from pacadvice.drawing.shapes import Drawing
from pacadvice.game.rules import Rules
from pacadvice.puzzles.extent import extent_of
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.views import puzzle as puzzle_view
from pacadvice.views.board import BoardState
from pacadvice.worlds.pacman import MazeBoard

_A4 = 595, 842  # in points
_MARGIN = 42
_WORDS = 140  # the width of a puzzle's aim, beside its picture
_CELL = 24  # points, unless the picture would then be too wide or too tall
_NUMBER = 24  # the height of a puzzle's number
_MOST_HEIGHT = 520
_HOW = (
    f"{puzzle_view.RULES} A dot at a ghost's shoulder is a pill. "
    "Exactly one first move succeeds: write N, S, E or W, where north is up."
)


def _page(title: str) -> tuple[Gui, FRect]:
    gui = blank(vector_medium("light"), _A4)
    room = gui.canvas.rect.inflate(-2 * _MARGIN, -2 * _MARGIN)
    for line in gui.canvas.wrap(title, 0.9 * room.w, theme.LARGE):
        gui.canvas.text(line, cut(room, "top", 26).midleft, size=theme.LARGE, bold=True)
    return gui, room


def sheet_pages(number: int, name: str, puzzles: Sequence[Puzzle]) -> list[Drawing]:
    """Returns the pages of one sheet, each with as many puzzles as fit."""
    waiting, pages = list(enumerate(puzzles, 1)), []
    while waiting:
        gui, room = _page(f"Sheet {number}: puzzles for {name}" if name else "Pac-Man puzzles")
        gui.paragraph(_HOW, cut(room, "top", gui.paragraph_height(_HOW, room.w), theme.GAP))
        while waiting and (height := _height(gui, waiting[0][1])) <= room.h:
            _draw_puzzle(gui, cut(room, "top", height, 2 * theme.GAP), *waiting.pop(0))
        pages.append(gui.canvas)
    for count, canvas in enumerate(pages, 1):
        foot = _A4[0] / 2, _A4[1] - _MARGIN / 2
        canvas.text(f"Page {count} of {len(pages)}", foot, theme.MUTED, theme.SMALL - 2, align=0.5)
    return [canvas.drawing() for canvas in pages]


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


def key_pages(names: Sequence[str], sheets: Sequence[Sequence[Puzzle]]) -> list[Drawing]:
    """A line for each name, with the first moves in the order of the sheet."""
    pages, titles = [], [f"{number}. {name}" if name else "" for number, name in enumerate(names, 1)]
    lines = list(zip(titles, sheets, strict=True))
    while lines:
        gui, room = _page("Key: the first moves, where north is up")
        column = min(30, (room.w - 160) / len(sheets[0]))
        names_width = room.w - column * len(sheets[0])
        rows = [("", [str(number) for number in range(1, len(sheets[0]) + 1)])]
        rows += [(name, [str(puzzle.answer) for puzzle in sheet]) for name, sheet in lines]
        fitting = -1  # the first row holds the numbers
        for name, cells in rows:
            if (height := gui.paragraph_height(name, names_width - theme.GAP) + 2) > room.h:
                break
            row, fitting = cut(room, "top", height), fitting + 1
            gui.canvas.line(row.bottomleft, row.bottomright, theme.EDGE, 0.5)
            gui.paragraph(name, cut(row, "left", names_width - theme.GAP, theme.GAP), theme.TEXT)
            for index, cell in enumerate(cells):
                gui.canvas.text(cell, (row.left + (index + 0.5) * column, row.centery), size=theme.SMALL, align=0.5)
        pages.append(gui.canvas.drawing())
        lines = lines[fitting:]
    return pages
