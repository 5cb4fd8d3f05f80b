"""A set of puzzles as a page. Every reply of the solver is worked out beforehand."""

from collections import deque
from collections.abc import Hashable, Sequence
from dataclasses import replace

from pacadvice.game.rules import State
from pacadvice.puzzles.game import PuzzleGame
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.puzzles.turn import Turn
from pacadvice.views import puzzle_wording
from pacadvice.drawing.board.maze import RuledMazePainter
from pacadvice.views.puzzle import turn_state
from pacadvice.drawing.board.painter import BoardState
from pacadvice.export.board_page import board_side
from pacadvice.export.document import Hyperlink, document
from pacadvice.export.page import Frame, Link, Page, Spot
from pacadvice.drawing.theme import ThemeName
from pacadvice.worlds.pacman import MOVE_NAMES, MazeBoard

TITLE = "Pac-Man puzzles"
_TEXT = f"{puzzle_wording.RULES} This page holds its own answers, so it is for practice."


def puzzles_html(puzzles: Sequence[Puzzle], theme_name: ThemeName = "dark", links: Sequence[Hyperlink] = ()) -> str:
    page = Page(theme_name)
    page.start, page.jumps_title = _start(1), "Puzzles"
    page.has_transport, page.starts_whole = False, True
    for number, puzzle in enumerate(puzzles, 1):
        _PuzzleFrames(page, puzzle, number, is_last=number == len(puzzles)).add()
        page.jumps.append(Link(str(number), _start(number)))
    return document(page, TITLE, _TEXT, links)


def _start(number: int) -> str:
    return f"puzzle={number}"


class _PuzzleFrames:
    """Adds a frame for every turn that a person can reach in one puzzle, and for what happens between them."""

    def __init__(self, page: Page, puzzle: Puzzle, number: int, *, is_last: bool) -> None:
        self._page, self._puzzle, self._number, self._is_last = page, puzzle, number, is_last
        self._game, self._view = PuzzleGame(puzzle), RuledMazePainter(MazeBoard(puzzle.position.rules))
        self._addresses: dict[Hashable, str] = {}  # of the turns, as many lines lead to the same
        self._waiting: deque[tuple[Turn, Frame, str]] = deque()
        self._frames = 0

    def add(self) -> None:
        self._rest_at(self._game.start())
        while self._waiting:
            turn, frame, address = self._waiting.popleft()
            assert self._view.geometry
            x, y = self._view.geometry.centre(turn.mover)
            for move in turn.choices:
                following = self._lead_to(self._game.play(turn, move), address)
                frame.links.append(Link(MOVE_NAMES[move].capitalize(), following, "move", Spot(x, y, move)))

    def _lead_to(self, turn: Turn, back: str) -> str:
        """Returns the first of the frames that play by themselves up to a turn."""
        address = self._refutation_end(turn, back) if turn.result == "failed" else self._rest_at(turn)
        for state in reversed(turn.path[:-1]):
            address = self._passing(state, address)
        return address

    def _passing(self, state: State, following: str) -> str:
        frame = self._frame("…", BoardState([state], ghost_headings=True))
        frame.next, frame.plays = following, True
        return self._register(frame)

    def _refutation_end(self, turn: Turn, back: str) -> str:
        frame = self._frame(puzzle_wording.status(self._puzzle, turn), turn_state(turn))
        frame.banner = True
        frame.links = [Link("Take it back", back, "main"), Link("Start again", _start(self._number), "back")]
        return self._register(frame)

    def _rest_at(self, turn: Turn) -> str:
        key = turn.state, turn.left, turn.ghost, turn.before, turn.result
        if key not in self._addresses:
            frame = self._frame(puzzle_wording.status(self._puzzle, turn), turn_state(turn))
            self._addresses[key] = self._register(frame)
            if turn.result == "open":
                self._waiting.append((turn, frame, self._addresses[key]))
            else:
                frame.solves = _start(self._number)
                frame.links = [] if self._is_last else [Link("Next puzzle", _start(self._number + 1), "main")]
                frame.links.append(Link("Start again", frame.solves, "back"))
        return self._addresses[key]

    def _frame(self, text: str, shown: BoardState) -> Frame:
        side = board_side(self._page, self._view, shown)
        if shown.mover and side.player and self._view.geometry:  # a close-up must have the ghost in view too
            x, y = self._view.geometry.centre(shown.mover).lerp(side.player[:2], 0.3)
            side = replace(side, player=(x, y, side.player[2]))
        return Frame(
            f"{self._puzzle.aim} {text}", [side], f"Puzzle {self._number}, difficulty {self._puzzle.difficulty}"
        )

    def _register(self, frame: Frame) -> str:
        address = f"{_start(self._number)}&at={self._frames}" if self._frames else _start(self._number)
        self._page.frames[address], self._frames = frame, self._frames + 1
        return address
