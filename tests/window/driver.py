"""A user of the real window: events go through SDL's queue, and jobs through the real worker processes.

The machine's speed must not decide a test. So time passes only as a test says, and the workers' answers are held back
until it waits for them. Then they all come in one frame, or piecemeal in a seeded random order. Only `watches` sees
work as it really proceeds.

Every frame is checked: drawing changes no state, signs belong to the position under them, and every text can be read.
"""

import itertools
import os
import time
from contextlib import contextmanager
from dataclasses import replace
from random import Random
from unittest import mock

import pygame

from pacadvice.agents.review import Review
from pacadvice.agents.settings import preset
from pacadvice.drawing.board.geometry import BoardGeometry
from pacadvice.drawing.board.painter import BoardPainter
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.gui import Gui
from pacadvice.game.layout import load_layout
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app import jobs
from pacadvice.window.app.worker import BackgroundWorker, Job
from pacadvice.window.display import open_display
from pacadvice.window.inspector.modes.why_not import WhyNotMode
from pacadvice.window.shell import Shell
from pacadvice.worlds.pacman import PacmanWorld
from pacadvice.worlds.property_mdp import model_state
from tests.window.legibility import lines_written, unreadable

PATIENCE = int(os.environ.get("TEST_PATIENCE", "180"))
ARROWS = {"N": "up", "S": "down", "E": "right", "W": "left"}
IN_THE_BACKGROUND = jobs.prepare, jobs.measure, jobs.train


def setup(maze="small", agent="both", seed=0, ghosts="random", **changes):
    layout = load_layout(maze)
    return PacmanSetup(PacmanWorld(layout.name, layout.position(ghosts)), preset(agent).changed(**changes), seed)


class User:
    def __init__(self, display, given, piecemeal, lines):
        self.display = display
        self.shell = display.shell
        self.texts = []  # what the last frame wrote, and where
        self.board = None
        self.jobs = given  # to the workers
        self.let_through = []  # those whose news the next frame may have
        self.partial = {}  # the progress that the next frame gets in place of a job's result
        self.rng = None if piecemeal is None else Random(piecemeal)
        self.lines = lines
        self.layers = []  # the index of the first line of each thing that lies over the screen
        self.tips = []

    @property
    def screen(self):
        return self.shell.screen

    @property
    def inspector(self):
        return self.screen.inspector

    def frames(self, count=1, elapsed=1 / 60):
        for _ in range(count):
            earlier, self.texts, self.layers, self.tips = self.texts, [], [], []
            self.lines.clear()
            assert self.display.frame(elapsed)
            self.texts = self.texts if self.sees("Replays") else earlier  # only the board was drawn again
            own = self.shell.gui.canvas
            for first, last in itertools.pairwise([0, *self.layers, None]):
                assert not unreadable([line for line in self.lines[first:last] if line.canvas is own])

    def lets_it_think(self, elapsed=0.05, but_for=()):
        """One frame, with every answer that has been asked for."""
        awaited = [job for job in self._open_jobs() if job.call[0] not in (*IN_THE_BACKGROUND, *but_for)]
        for _ in self._while(lambda: any(job.latest[0] == "progress" for job in awaited)):
            time.sleep(0.003)
        if self.rng:
            awaited = [job for job in awaited if self.rng.random() < 0.4]
            self.partial = {job: _part_of(job, self.rng) for job in awaited if self.rng.random() < 0.7}
        self._frame_with(awaited, elapsed)
        self.partial = {}

    def until(self, condition, elapsed=0.05):
        self.lets_it_think(elapsed)
        for _ in self._while(lambda: not condition()):
            self.lets_it_think(elapsed)

    def watches(self, condition, elapsed=0.05):
        """News comes as it does for a person, so the condition must be one that lasts."""
        for _ in self._while(lambda: not condition()):
            time.sleep(0.02)
            self._frame_with(self._open_jobs(), elapsed)

    def _open_jobs(self):
        self.jobs[:] = [job for job in self.jobs if not (job.done or job.cancelled)]
        return list(self.jobs)

    def _frame_with(self, news, elapsed):
        self.let_through = news
        if news:
            self.shell.app.workers.updated.set()
        self.frames(1, elapsed)
        self.let_through = []

    def _while(self, condition):
        """The limit is there to end a hang; it measures nothing."""
        deadline = time.monotonic() + PATIENCE
        while condition():
            assert time.monotonic() < deadline, f"still waiting; on screen: {[t for t, _ in self.texts]}"
            yield

    def sees(self, words):
        """The words may run over the end of a line."""
        return words in " ".join(text for text, _ in self.texts)

    def row_of(self, first):
        """What is written on the line that has this text."""
        height = next(y for text, (_, y) in self.texts if text == first)
        return [text for text, (_, y) in self.texts if y == height]

    def waits_for(self, words):
        self.until(lambda: self.sees(words))

    def post(self, kind, **fields):
        pygame.event.post(pygame.Event(kind, fields))

    def press(self, *names):
        for name in names:
            code, typed = (ord(name.lower()), name) if len(name) == 1 else (pygame.key.key_code(name), "")
            self.post(pygame.KEYDOWN, key=code, unicode=typed, mod=0)
            if typed:
                self.post(pygame.TEXTINPUT, text=typed)
            self.post(pygame.KEYUP, key=code, mod=0)
            self.frames(2, 0)

    def point(self, at):
        self.post(pygame.MOUSEMOTION, pos=tuple(at), rel=(0, 0), buttons=(0, 0, 0))
        self.frames(2, 0)

    def drag(self, *points):
        self.post(pygame.MOUSEBUTTONDOWN, pos=tuple(points[0]), button=1)
        self.frames(1, 0)
        for at in points[1:]:
            self.point(at)
        self.post(pygame.MOUSEBUTTONUP, pos=tuple(points[-1]), button=1)
        self.frames(2, 0)

    def click(self, target):
        """A point, or the last thing drawn with these words."""
        self.drag([at for text, at in self.texts if target in text][-1] if isinstance(target, str) else target)

    def click_tip(self, words):
        """A button without a label."""
        self.click(next(rect.center for text, rect in self.tips if words in text))

    def pauses_at_a_forbidden_move(self):
        self.until(lambda: self.inspector.record and self.inspector.record.decision.verdict.pruned, 0.1)
        self.press("space")

    def asks_why_not(self):
        """Clicks the first forbidden move, and watches the advice being broken."""
        self.click(next(at for text, at in self.texts if text.startswith("forbidden: ")))
        self.waits_for("Why not")
        assert isinstance(self.screen.mode, WhyNotMode)
        self.waits_for(" is broken in step")

    def wheel(self, notches):
        self.post(pygame.MOUSEWHEEL, x=0, y=notches)
        self.frames(2, 0)

    def drop(self, path):
        self.post(pygame.DROPFILE, file=str(path))
        self.frames(3, 0)


def _part_of(job, rng):
    """Progress that a worker could have reported on its way to this job's result, and no less than it has."""
    result, sent = job.latest[1], job.progress
    if isinstance(result, Review):
        done = len(sent.grades) if isinstance(sent, Review) else 0
        return replace(result, grades=result.grades[: done + rng.randrange(8)])
    if job.call[0] in (jobs.summarise, jobs.think_longer) and isinstance(result, list):
        return result[: (len(sent) if isinstance(sent, list) else 1) + rng.randrange(8)]
    return None


def _state(shell):
    """What a draw must leave as it is."""
    screen = shell.screen
    inspector, human = getattr(screen, "inspector", None), getattr(screen, "human", None)
    owners = [
        shell.app.preferences,
        inspector,
        getattr(inspector, "session", None),
        getattr(screen, "mode", None),
        human,
    ]
    return screen, getattr(screen, "mode", None), [dict(vars(owner)) for owner in owners if owner]


@contextmanager
def window(first, *, cold=False, piecemeal=None):
    """`piecemeal` is the seed of the order in which the workers' answers arrive."""
    write, placed, start, catch_up = Canvas.text, BoardGeometry.placed, BackgroundWorker._start, Job.catch_up
    draw, paint, end, draw_tip, tip, given = Shell.draw, BoardPainter.paint, Gui.end, Gui._draw_tip, Gui.tip, []

    def noted(canvas, text, at, *style, **options):
        user.texts.append((text, at))
        return write(canvas, text, at, *style, **options)

    def on_top(method):
        return lambda gui: (user.layers.append(len(user.lines)), method(gui))

    def tipped(gui, rect, text, **options):
        user.tips.append((text, rect))
        tip(gui, rect, text, **options)

    def drawn(shell):
        before = _state(shell)
        draw(shell)
        assert _state(shell) == before

    def painted(view, gui, geometry, shown):
        if shown.signs:
            record = shown.signs.snapshot.record
            signed = record.trace.nodes[shown.node].state
            assert model_state(signed) in map(model_state, shown.states) or shown.trail
            assert shown.played in (None, *record.position.moves)
        paint(view, gui, geometry, shown)

    def fitted(maze, size, room, focus):
        board = placed(maze, size, room, focus)
        user.board = board if room.w > 120 else user.board  # not the small map
        return board

    def started(worker, job):
        given.append(job)
        start(worker, job)

    def held_back(job, now):
        if job in user.partial:
            job.progress = user.partial[job]
        elif job in user.let_through:
            catch_up(job, now)

    with (
        mock.patch("pacadvice.window.app.worker_pool.looks_cold", lambda: cold),
        mock.patch.object(BackgroundWorker, "_start", started),
        open_display(first, must_be_visible=False) as display,
        mock.patch.object(Job, "catch_up", held_back),
        mock.patch.object(Canvas, "text", noted),
        lines_written() as lines,
        mock.patch.object(Shell, "draw", drawn),
        mock.patch.object(BoardPainter, "paint", painted),
        mock.patch.multiple(Gui, end=on_top(end), _draw_tip=on_top(draw_tip), tip=tipped),
        mock.patch.object(BoardGeometry, "placed", fitted),
    ):
        user = User(display, given, piecemeal, lines)
        user.frames(1, 0)
        yield user
