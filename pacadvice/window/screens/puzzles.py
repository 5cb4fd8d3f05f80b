"""The Puzzles tab: the course, the daily and the endless puzzles, those of one's own games, and those failed before."""

import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from pygame import FRect

from pacadvice.agents.settings import MAX_DEPTH, preset
from pacadvice.drawing import keys, theme
from pacadvice.drawing.board.maze import RuledMazePainter
from pacadvice.drawing.caption import draw_caption
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.icons import icon
from pacadvice.drawing.regions import cut
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.game.game import Game
from pacadvice.game.maze import MOVE_NAMES, MOVES
from pacadvice.puzzles.course import course
from pacadvice.puzzles.progress import Collection, Result
from pacadvice.puzzles.puzzle import Puzzle
from pacadvice.puzzles.solver import ADVICE
from pacadvice.puzzles.supply import AGENT_SEEDS
from pacadvice.puzzles.turn import Turn
from pacadvice.records.replay import Replay
from pacadvice.views import puzzle as puzzle_view
from pacadvice.views.setup import PacmanSetup
from pacadvice.views.view import Caption
from pacadvice.window.app import puzzle_jobs
from pacadvice.window.app.context import AppContext, InspectRequest, Screen, Tab
from pacadvice.window.app.worker import Job
from pacadvice.window.screens.puzzle_attempt import PuzzleAttempt
from pacadvice.worlds.pacman import PacmanWorld

_PANEL = 264  # its width
_ACROSS = 8  # numbers in a row
_TITLES: dict[Collection, str] = {
    "course": "Course",
    "daily": "Daily",
    "endless": "Endless",
    "own": "From my games",
    "again": "Again",
}
_NOTES: dict[Collection, str] = {
    "course": "Underlined ones are solved, gold ones unaided, and magenta ones failed.",
    "daily": "Everyone has this puzzle today.",
    "endless": "They get harder as you solve them, and easier when you fail.",
    "own": "From each game that you lost, the move that cost most, if it led into a trap.",
    "again": "A puzzle that you fail comes back here from the next day, until you solve it unaided.",
}
_EMPTY: dict[Collection, str] = {
    "own": "There is no lost game with an escape yet, under the paper's rules.",
    "again": "Nothing is due today.",
}


class PuzzlesScreen(Screen):
    """One puzzle on the board, and beside it the list that it comes from."""

    tab: Tab = "Puzzles"

    def __init__(self, app: AppContext, lost_game: Game | None = None) -> None:
        """With `lost_game`, it opens on that game's puzzle."""
        self._app, self.setup, self._lost_game = app, app.pacman, lost_game
        self._view: RuledMazePainter | None = None
        self.open_collection("own" if lost_game else "course")

    @property
    def title(self) -> str:
        if not self.attempt:
            return ""
        puzzle = self.attempt.puzzle
        return f"{_TITLES[self.collection]} {self._label}: {puzzle.kind}, difficulty {puzzle.difficulty}"

    @property
    def _label(self) -> str:
        if self.collection == "daily":
            return f"of {self._today}"
        return str(self._endless_number + 1 if self.collection == "endless" else self.index + 1)

    @property
    def main_keys(self) -> list[keys.Key]:
        return [*map(keys.MOVES.__getitem__, MOVES), *keys.PUZZLE_KEYS]

    def open_collection(self, collection: Collection) -> None:
        progress = self._app.progress
        self.collection, self._today, self._opened = collection, date.today(), time.monotonic_ns()
        self._endless_number = progress.endless_done
        self._endless = self._endless_number, progress.level, frozenset(progress.results)
        self.puzzles: Sequence[Puzzle] | None = None  # until a worker has found them
        self.attempt: PuzzleAttempt | None = None
        self.index, self._error = 0, ""
        self._agents: dict[str, int] | None = None
        if collection in ("course", "again"):
            self._list(progress.with_earlier(course()) if collection == "course" else progress.due(self._today))

    def _list(self, puzzles: Sequence[Puzzle]) -> None:
        self.puzzles, self._lost_game = puzzles, None
        if puzzles:
            unsolved = (index for index, puzzle in enumerate(puzzles) if not self._app.progress.is_done(puzzle))
            self.choose(next(unsolved, 0))

    def choose(self, index: int) -> None:
        assert self.puzzles
        puzzle, self.index, self._agents = self.puzzles[index], index, None
        self.attempt = PuzzleAttempt(self._app, puzzle, partial(self._record, puzzle))
        self._view = RuledMazePainter(PacmanWorld("", puzzle.position).board, smallest_cell=14)

    def _record(self, puzzle: Puzzle, result: Result) -> None:
        self._app.progress.record(puzzle, self.collection, result, date.today())

    def _next(self) -> None:
        if self.collection == "endless" or not self.puzzles or self.index + 1 == len(self.puzzles):
            self.open_collection("endless")
        else:
            self.choose(self.index + 1)

    def update(self, gui: Gui) -> None:
        if self.puzzles is None:
            job = self._request_puzzles()
            self._error = job.error
            if job.result is not None:
                self._list(job.result)
        if attempt := self.attempt:
            attempt.update(gui)
            if attempt.turn and attempt.turn.result == "solved" and attempt.puzzle.kind != "catch":
                self._agents = self._app.workers.later(puzzle_jobs.agents_finding, attempt.puzzle).result

    def _request_puzzles(self) -> Job[list[Puzzle]]:
        later = self._app.workers.later
        if self.collection == "daily":
            return later(puzzle_jobs.daily, self._today)
        if self.collection == "endless":
            return later(puzzle_jobs.endless, *self._endless)
        if self._lost_game:
            return later(puzzle_jobs.from_game, self._lost_game)
        return later(puzzle_jobs.from_lost_games, self._app.folder, self._opened)

    def draw(self, gui: Gui, area: FRect) -> None:
        area = area.inflate(-2 * GAP, -2 * GAP)
        row = Strip(gui, cut(area, "top", CONTROL, GAP))
        for key, (collection, title) in zip(keys.COLLECTIONS, _TITLES.items(), strict=True):
            due = len(self._app.progress.due(self._today)) if collection == "again" else 0
            label = f"{title} ({due})" if due else title
            if row.button(label, _NOTES[collection], key=key, on=collection == self.collection):
                gui.defer(self.open_collection, collection)
        self._draw_panel(gui, cut(area, "right", _PANEL, GAP))
        if self.attempt and self._view:
            self._draw_puzzle(gui, area, self.attempt, self._view)
        else:
            waiting = "Waiting for the compiler…" if self._app.workers.compiling else "Looking for a puzzle…"
            text = self._error or (waiting if self.puzzles is None else _EMPTY[self.collection])
            draw_caption(gui, area, Caption(text))

    def _draw_puzzle(self, gui: Gui, area: FRect, attempt: PuzzleAttempt, view: RuledMazePainter) -> None:
        head, turn = cut(area, "top", 64), attempt.resting_turn
        if turn and turn.result == "solved":
            self._draw_success(gui, head, attempt, turn)
        else:
            aim = cut(head, "top", 32)
            gui.canvas.text(attempt.puzzle.aim, aim.center, size=theme.LARGE, bold=True, align=0.5, room=aim.w)
            text = attempt.error or (puzzle_view.status(attempt.puzzle, turn) if turn else "")
            draw_caption(gui, head, Caption(text, bool(attempt.error or (turn and turn.result == "failed"))))
        self._draw_controls(gui, Strip(gui, cut(area, "bottom", CONTROL, GAP)), attempt)
        clicked = view.draw(gui, area, attempt.board_state())
        for move in MOVES:
            if move == clicked:
                gui.defer(attempt.play, move)

    def _draw_success(self, gui: Gui, rect: FRect, attempt: PuzzleAttempt, turn: Turn) -> None:
        progress, canvas, plate = self._app.progress, gui.canvas, rect.inflate(0, -GAP / 2)
        canvas.fill(plate, theme.mix(theme.GROUND, theme.CHOSEN, 0.16), 12, theme.CHOSEN)
        icon(canvas, "burst", cut(plate, "left", 64).center, 40, theme.CHOSEN)
        if self.collection == "course" and self.puzzles:
            count = cut(plate, "right", 144).inflate(-2 * GAP, 0)
            done, total = sum(map(progress.is_done, self.puzzles)), len(self.puzzles)
            canvas.text(puzzle_view.tally(done, total), (count.left, count.top + 20), bold=True)
            canvas.fill(FRect(count.left, count.top + 38, count.w, 6), theme.RAISED, 3)
            canvas.fill(FRect(count.left, count.top + 38, max(6, count.w * done / total), 6), theme.CHOSEN, 3)
        puzzle, is_unaided = attempt.puzzle, progress.attempts[-1].result == "solved"
        title = puzzle_view.status(puzzle, turn)
        canvas.text(title, (plate.left, plate.top + 19), theme.CHOSEN, theme.LARGE, bold=True)
        text = puzzle_view.achievement(puzzle, attempt.turns[0], is_unaided=is_unaided)
        gui.label(text, FRect(plate.left, plate.top + 30, plate.w, 28), theme.TEXT, theme.BODY - 1)

    def _draw_controls(self, gui: Gui, row: Strip, attempt: PuzzleAttempt) -> None:
        result = attempt.turn.result if attempt.turn else "open"
        choices = attempt.turn.choices if attempt.turn else ()
        for move in MOVES:
            if row.button(tip=f"Go {MOVE_NAMES[move]}", key=keys.MOVES[move], symbol=move, enabled=move in choices):
                gui.defer(attempt.play, move)
        if row.button("Next", key=keys.NEXT_PUZZLE, on=result == "solved", right=True):
            gui.defer(self._next)
        if row.button("Inspect", key=keys.INSPECT_PUZZLE, right=True):
            gui.defer(self._inspect, attempt)
        if row.button("Hint", key=keys.PUZZLE_HINT, enabled=bool(choices), right=True):
            gui.defer(attempt.show_hint)
        if row.button("Retry", key=keys.RETRY, enabled=bool(attempt.moves), right=True):
            gui.defer(attempt.go_back, 0)
        if row.button(
            "Take it back", key=keys.TAKE_BACK, on=result == "failed", enabled=bool(attempt.moves), right=True
        ):
            gui.defer(attempt.go_back, len(attempt.moves) - 1)

    def _inspect(self, attempt: PuzzleAttempt) -> None:
        """Opens the puzzle's start under the shield that proves it, which gives the answer away."""
        puzzle = attempt.puzzle
        attempt.report("hinted")
        depth = min(puzzle.steps, MAX_DEPTH)
        start, horizon = puzzle.position, max(puzzle.steps, preset().horizon)
        if puzzle.kind == "clear":  # the game must be won before it ends
            start = replace(start, rules=replace(start.rules, max_steps=puzzle.steps))
        settings = preset().changed(
            selection_advice=ADVICE[puzzle.kind], depth=depth, horizon=horizon, shield="compiled"
        )
        setup = PacmanSetup(PacmanWorld("puzzle", start), settings, 0)
        self._app.request = InspectRequest(setup, Replay(setup.game(), "the puzzle"))

    def _draw_panel(self, gui: Gui, rect: FRect) -> None:
        room, puzzles = gui.panel(rect, _TITLES[self.collection].upper()), self.puzzles or ()
        gui.paragraph(_NOTES[self.collection], cut(room, "top", 54 if self.collection == "again" else 36, GAP / 2))
        if len(puzzles) > 1:
            self._draw_numbers(gui, room, puzzles[: 9 * _ACROSS])
        attempt = self.attempt
        if not (attempt and attempt.turn and attempt.turn.result == "solved"):
            gui.paragraph(puzzle_view.RULES, room)
        elif attempt.puzzle.kind == "catch":
            gui.paragraph("The agents play only Pac-Man, so none of them is asked about this one.", room, theme.TEXT)
        elif self._agents:
            lines = puzzle_view.agents_report(self._agents, AGENT_SEEDS)
            gui.paragraph("\n".join(["Seeds on which each agent finds the first move:", *lines]), room, theme.TEXT)
        else:
            gui.paragraph("Asking the agents what they would play…", room)

    def _draw_numbers(self, gui: Gui, room: FRect, puzzles: Sequence[Puzzle]) -> None:
        pitch = room.w / _ACROSS
        grid = cut(room, "top", -(-len(puzzles) // _ACROSS) * pitch, GAP)
        for index, puzzle in enumerate(puzzles):
            place = FRect(
                grid.left + index % _ACROSS * pitch, grid.top + index // _ACROSS * pitch, pitch - 2, pitch - 2
            )
            result = self._app.progress.results.get(puzzle.identity)
            tip = f"{puzzle.kind.capitalize()}, difficulty {puzzle.difficulty}" + (f": {result}" if result else "")
            if gui.button(place, tip=tip, on=index == self.index):
                gui.defer(self.choose, index)
            colour = {"solved": theme.CHOSEN, "failed": theme.PRUNED}.get(result or "", theme.TEXT)
            gui.canvas.text(str(index + 1), place.center, colour, theme.SMALL, bold=bool(result), align=0.5)
            if self._app.progress.is_done(puzzle):  # so that colour is not the only sign
                gui.canvas.fill(FRect(place.left + 6, place.bottom - 4, place.w - 12, 2), colour)
        step = gui.step_between(keys.PREVIOUS_PUZZLE, keys.FOLLOWING_PUZZLE)
        if step and 0 <= self.index + step < len(puzzles):
            gui.defer(self.choose, self.index + step)
