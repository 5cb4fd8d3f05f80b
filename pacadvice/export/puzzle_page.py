"""A set of puzzles as a page. Every reply of the solver is worked out beforehand."""

import hashlib
from collections import deque
from collections.abc import Hashable, Sequence

from pacadvice.drawing.board.maze import RuledMazePainter
from pacadvice.drawing.theme import ThemeName
from pacadvice.export.document import Hyperlink, document
from pacadvice.export.page import Link, Page
from pacadvice.game.maze import MOVE_NAMES
from pacadvice.puzzles.game import PuzzleGame
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.puzzles.turn import Turn
from pacadvice.views import puzzle as puzzle_view
from pacadvice.views.board import BoardState
from pacadvice.views.view import Caption, Side, View
from pacadvice.worlds.pacman import MazeBoard

TITLE = "Pac-Man puzzles"

_TEXT = f"{puzzle_view.RULES} This page holds its own answers, so it is for practice."
_KEYS = "Keys: the arrows move, Enter takes the highlighted button, and Esc starts the puzzle again."
_END = "end"
_STORAGE_FORMAT = 1  # of the list of solved puzzles that a browser keeps


def puzzles_html(puzzles: Sequence[Puzzle], theme_name: ThemeName = "dark", links: Sequence[Hyperlink] = ()) -> str:
    page, total = Page(theme_name), len(puzzles)
    page.start, page.jumps_title, page.keys = _start(1), "Puzzles", _KEYS
    page.tallies = [puzzle_view.tally(solved, total) for solved in range(total + 1)]
    identities = hashlib.sha256(" ".join(puzzle.identity for puzzle in puzzles).encode()).hexdigest()
    page.storage_key = f"pacadvice-puzzles-{_STORAGE_FORMAT}-{identities[:16]}"
    for number, puzzle in enumerate(puzzles, 1):
        _PuzzleFrames(page, puzzle, number, total).add()
        page.jumps.append(Link(str(number), _start(number)))
    return document(page, TITLE, _TEXT, links)


def _start(number: int) -> str:
    return f"puzzle={number}"


class _PuzzleFrames:
    """Adds a frame for every turn that a person can reach in one puzzle, and for what happens between them."""

    def __init__(self, page: Page, puzzle: Puzzle, number: int, total: int) -> None:
        self._page, self._puzzle, self._number, self._total = page, puzzle, number, total
        self._game, self._painter = PuzzleGame(puzzle), RuledMazePainter(MazeBoard(puzzle.position.rules))
        self._addresses: dict[Hashable, str] = {}  # of the turns, as many lines lead to the same
        self._waiting: deque[tuple[Turn, str]] = deque()
        self._count = 0
        self._again = Link("Start again", _start(number), "back")

    def add(self) -> None:
        self._address_of(self._game.start())
        while self._waiting:
            turn, at = self._waiting.popleft()
            if turn.result == "open":
                self._add_turn(turn, at, [*self._moves(turn, at), *([self._again] if at != self._again.to else [])])
            else:
                self._add_success(turn, at)

    def _moves(self, turn: Turn, at: str) -> list[Link]:
        links = []
        for move in turn.choices:
            following = self._game.play(turn, move)
            to, fails = self._lead_to(following, at), following.result == "failed"
            links.append(Link(MOVE_NAMES[move].capitalize(), to, "move", move, move, fails))
        return links

    def _lead_to(self, turn: Turn, back: str) -> str:
        """Returns the first of the frames that play by themselves up to a turn."""
        if turn.result == "failed":
            at = end = self._new_address()
            self._add_turn(turn, end, [self._again, Link("Take it back", back, "main")])
            caption, links = Caption(puzzle_view.REFUTING, banner=True), [Link("Skip", end, "main")]
        else:
            at, caption, links = self._address_of(turn), Caption(f"{self._puzzle.aim} Watch the reply."), [self._again]
        for state in reversed(turn.path[:-1]):
            view = View(caption, (Side(BoardState([state], ghost_headings=True)),))
            frame = self._page.add(earlier := self._new_address(), view, self._painter, self._status, links)
            frame.next, frame.plays, at = at, True, earlier
        return at

    def _add_success(self, turn: Turn, at: str) -> None:
        is_last = self._number == self._total
        onwards = Link("Finish", _END, "main") if is_last else Link("Next puzzle", _start(self._number + 1), "main")
        self._add_turn(turn, at, [self._again, onwards])
        self._page.frames[at].solves = _start(self._number)
        if is_last:
            view = View(Caption(puzzle_view.END_OF_THE_SET), (Side(puzzle_view.turn_state(turn)),))
            self._page.add(_END, view, self._painter, "The end", [Link("Back to the first", _start(1))])

    def _add_turn(self, turn: Turn, at: str, links: list[Link]) -> None:
        caption = Caption(f"{self._puzzle.aim} {puzzle_view.status(self._puzzle, turn)}", turn.result == "failed")
        self._page.add(at, View(caption, (Side(puzzle_view.turn_state(turn)),)), self._painter, self._status, links)

    @property
    def _status(self) -> str:
        return f"Puzzle {self._number} of {self._total}, difficulty {self._puzzle.difficulty}"

    def _address_of(self, turn: Turn) -> str:
        key = turn.state, turn.left, turn.ghost, turn.before, turn.result
        if key not in self._addresses:
            self._addresses[key] = self._new_address()
            self._waiting.append((turn, self._addresses[key]))
        return self._addresses[key]

    def _new_address(self) -> str:
        self._count += 1
        return f"{_start(self._number)}&at={self._count - 1}" if self._count > 1 else _start(self._number)
