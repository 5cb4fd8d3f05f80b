"""Puzzles to print, on A4: a sheet for each name, and a key."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from pygame import FRect

from pacadvice.game.rules import Rules
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.ui import puzzle_wording
from pacadvice.ui.window.board.geometry import BoardGeometry
from pacadvice.ui.window.board.maze_view import RuledMazeView
from pacadvice.ui.window.board.regions import cut
from pacadvice.ui.window.board.view import BoardState
from pacadvice.ui.window.export.figure import blank, vector_medium
from pacadvice.ui.window.export.pdf import pdf_file
from pacadvice.ui.window.widgets import theme
from pacadvice.ui.window.widgets.gui import Gui
from pacadvice.ui.window.widgets.shapes import Drawing
from pacadvice.worlds.pacman import MazeBoard

_A4 = 595, 842  # in points
_MARGIN = 42
_ON_A_PAGE = 4
_KEY_LINE = 20
_HOW = f"{puzzle_wording.RULES} Exactly one first move succeeds."


def _page(title: str) -> tuple[Gui, FRect]:
    gui = blank(vector_medium("light"), _A4)
    room = gui.canvas.rect.inflate(-2 * _MARGIN, -2 * _MARGIN)
    gui.canvas.text(title, cut(room, "top", 30).midleft, size=theme.LARGE, bold=True, room=room.w)
    return gui, room


def sheets_pdf(names: Sequence[str], sheets: Sequence[Sequence[Puzzle]]) -> bytes:
    return pdf_file([page for name, sheet in zip(names, sheets, strict=True) for page in _sheet(name, sheet)])


def _sheet(name: str, puzzles: Sequence[Puzzle]) -> Iterator[Drawing]:
    for first in range(0, len(puzzles), _ON_A_PAGE):
        gui, room = _page(f"Puzzles for {name}" if name else "Pac-Man puzzles")
        gui.paragraph(_HOW, cut(room, "top", 54), size=theme.SMALL - 1)
        height = room.h // _ON_A_PAGE
        for number, puzzle in enumerate(puzzles[first : first + _ON_A_PAGE], first + 1):
            _draw_puzzle(gui, cut(room, "top", height - theme.GAP, theme.GAP), number, puzzle)
        yield gui.canvas.drawing()


def _draw_puzzle(gui: Gui, rect: FRect, number: int, puzzle: Puzzle) -> None:
    words = cut(rect, "right", 140, theme.GAP)
    gui.canvas.text(f"{number}.", cut(words, "top", 24).midleft, bold=True)
    gui.paragraph(f"{puzzle.aim}\n\nFirst move: __________", words, theme.TEXT)
    position = puzzle.position
    _view(position.rules).paint(
        gui, BoardGeometry.fit(position.maze, rect), BoardState([position.state], ghost_headings=True)
    )


@lru_cache(maxsize=16)
def _view(rules: Rules) -> RuledMazeView:
    return RuledMazeView(MazeBoard(rules))


def key_pdf(names: Sequence[str], sheets: Sequence[Sequence[Puzzle]]) -> bytes:
    """A line for each name, with the first moves in the order of the sheet."""
    pages, lines = [], list(zip(names, sheets, strict=True))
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
    return pdf_file(pages)
