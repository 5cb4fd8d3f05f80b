"""A printed puzzle holds all that it depends on, and its sheet can be told from the others."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pygame
import pypdfium2
import pytest

from pacadvice.drawing.board.maze import RuledMazePainter
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.pixel_canvas import PixelCanvas
from pacadvice.game.layout import load_layout
from pacadvice.game.maze import Maze
from pacadvice.game.rules import Rules
from pacadvice.puzzles.course import course
from pacadvice.puzzles.extent import extent_of
from pacadvice.puzzles.finding import find_puzzles
from pacadvice.puzzles.progress import Progress
from pacadvice.views.board import BoardState
from pacadvice.worlds.pacman import MazeBoard
from tests.mazes import drawn
from tests.puzzles.test_finding import brute_force


def picture(position, **shown):
    gui, canvas = Gui(), PixelCanvas.off_screen((0, 0, 200, 200), 1.0, (0, 0, 0))
    gui.begin(canvas, 0.0)
    state = BoardState([position.state], ghost_headings=True, has_controls=False, **shown)
    RuledMazePainter(MazeBoard(position.rules)).draw(gui, canvas.rect, state)
    return pygame.surfarray.array3d(canvas.surface).astype(int)


def differ(one, other):
    return (abs(one - other).max(axis=2) > 100).sum() > 12  # pixels, and by much


def test_a_ghost_hides_no_pill_no_other_ghost_and_no_heading():
    start = drawn("%%%%%\n% G %\n% P %\n% G.%\n%%%%%")
    first, second = (ghost._replace(heading="E") for ghost in start.state.ghosts)
    upper = min(first, second)

    def with_state(*ghosts, pills=start.state.pills):
        state = start.state._replace(ghosts=ghosts, pills=pills)
        return picture(replace(start, rules=Rules(start.maze, ("random",) * len(ghosts)), state=state), tries=buttons)

    buttons = dict.fromkeys("NSEW", False)
    assert differ(with_state(upper), with_state(upper, pills=start.state.pills | {upper.cell}))
    assert differ(with_state(upper), with_state(upper, upper))
    assert differ(with_state(upper, upper), with_state(upper._replace(heading="W"), upper))
    for heading in "NSW":
        assert differ(with_state(first, second), with_state(first._replace(heading=heading), second))
        assert differ(with_state(first, second), with_state(first, second._replace(heading=heading)))


def test_what_a_picture_leaves_out_does_not_matter():
    """Walling off all that lies beyond the picture changes no answer."""
    found = find_puzzles([load_layout("large").position()], 6, 0, ("escape", "clear")).puzzles
    for puzzle in [*found, *(one for one in course()[:20] if one.kind != "catch")]:
        extent, position = extent_of(puzzle), puzzle.position
        shown = Maze(position.maze.height, position.maze.width, frozenset(filter(extent.holds, position.maze.floor)))
        cropped = replace(position, rules=Rules(shown, position.rules.kinds))
        assert brute_force(puzzle.kind, cropped)(position.state, puzzle.steps) == {puzzle.answer}
    assert any(len(extent_of(puzzle).rows) < 20 for puzzle in found)


def text_of(path):
    return "\n".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))


def test_sheets_are_numbered_and_no_letter_vanishes_in_silence(run):
    Path("names.txt").write_text("Ann Lee\nAnn Lee\n佐々木\nJose\u0301\nสมชาย\n", encoding="utf-8")
    run("puzzles", "--count", "2", "--names", "names.txt", "--out", "sheets.pdf")
    sheets, key = text_of("sheets.pdf"), text_of("sheets-key.pdf")
    for number, name in enumerate(["Ann Lee", "Ann Lee", "佐々木", "José", "?????"], 1):
        assert f"{number}.{name}".replace(" ", "") in key.replace(" ", "")
        assert f"Sheet{number}:puzzlesfor{name}".replace(" ", "") in sheets.replace(" ", "")
    assert run.said.count("lacks some letters") == run.said.count("of 'สมชาย'") == 1 and "々" not in run.said
    words = " ".join(sheets.split())
    assert "that wins at once" in words and "first move succeeds" in words and words.count("First move:") == 5 * 2


def test_the_longest_name_is_printed_whole_and_a_longer_one_is_refused(run):
    Path("names.txt").write_text("W" * 100, encoding="utf-8")
    run("puzzles", "--count", "1", "--names", "names.txt", "--out", "sheets.pdf")
    assert all("W" * 100 in "".join(text_of(name).split()) for name in ("sheets.pdf", "sheets-key.pdf"))
    Path("names.txt").write_text("Ann\n\n" + "W" * 101, encoding="utf-8")
    assert "line 3: a name may have 100" in run("puzzles", "--names", "names.txt", "--out", "sheets.pdf", status=2)


@pytest.mark.parametrize("help_taken", ["hinted", "failed"])
def test_help_is_remembered_for_the_day_when_a_puzzle_is_opened_again(home, help_taken):
    puzzle = course()[0]
    Progress(home, pytest.fail).record(puzzle, "course", help_taken, date(2026, 1, 1))
    for day, result in ((1, "helped"), (2, "solved")):
        progress = Progress(home, pytest.fail)
        progress.record(puzzle, "course", "solved", date(2026, 1, day))
        assert progress.results[puzzle.identity] == result
