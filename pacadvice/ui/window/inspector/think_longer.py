"""The search in this position carried on, with each move's value plotted against the iterations."""

import math

from pygame import FRect, Vector2

from pacadvice.game.maze import Move
from pacadvice.search.reruns import Reading
from pacadvice.ui import wording
from pacadvice.ui.window import jobs
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.gui import Gui
from pacadvice.ui.window.kit.icons import icon
from pacadvice.ui.window.moment import Thought
from pacadvice.ui.window.panels.caption import Caption

_TIMES = 100
_MOST = 20_000


class ThinkLonger(Lens):
    needs_a_pause = True

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.readings: list[Reading[Move]] = []
        self._start: Thought | None = None
        self._goal = 0
        self._running = True
        self._error = ""

    def update(self, gui: Gui) -> None:
        study = self.study
        self._start = start = self._start or study.thought
        self.done |= start is not None and start.position != study.position
        if start and self._running:
            self._goal = max(min(_TIMES * start.settings.iterations, _MOST), start.settings.iterations)
            arguments = start.position, start.settings, start.seed, start.decision.formula, self._goal
            job = study.desk.staff.now(jobs.think_longer, *arguments)
            self.readings = job.result or (job.progress if isinstance(job.progress, list) else [])
            self._error = job.error
            if job.done:
                self._stop()
                gui.again()

    def _stop(self) -> None:
        """The board and the panels then show the longer search."""
        self._running = False
        if self.readings:
            self.study.suppose(settings=self.study.settings.changed(iterations=self.readings[-1].iterations))

    def caption(self) -> Caption:
        if self._error or not (self._start and self.readings):
            return Caption(self._error or "Thinking longer…", banner=bool(self._error))
        (done, values), first = self.readings[-1], self._start.decision
        leader = max(values, key=values.__getitem__)
        news = "still leads" if leader == first.move else f"has overtaken {wording.COMPASS[first.move]}"
        return Caption(f"After {done:,} iterations in place of {first.iterations:,}, {wording.COMPASS[leader]} {news}.")

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        room = gui.panel(rect, "MEAN VALUE AGAINST ITERATIONS")
        if self._running and gui.button(FRect(rect.right - 100, rect.top + 5, 52, 24), "Stop", "Show this much search"):
            self._stop()
        if self._start and self.readings:
            _plot(
                gui,
                FRect(room.left + 44, room.top + 6, room.w - 124, room.h - 26),
                self.readings,
                self._start,
                self._goal,
            )


def _plot(gui: Gui, rect: FRect, readings: list[Reading[Move]], start: Thought, goal: int) -> None:
    canvas, last = gui.canvas, readings[-1].values
    settled = [value for done, values in readings for value in values.values() if done >= min(10, readings[-1][0])]
    low, high = min(settled), max(settled) + 1e-9

    def point(done: int, value: float) -> Vector2:
        height = max(0, min(1, (value - low) / (high - low)))
        return Vector2(rect.left + rect.w * math.log(done) / math.log(max(2, goal)), rect.bottom - rect.h * height)

    for value in (low, (low + high) / 2, high):
        canvas.line(point(1, value), point(goal, value), theme.EDGE)
        canvas.text(f"{value:+.3g}", point(1, value) - (6, 0), theme.MUTED, theme.SMALL - 1, align=1)
    usual = start.decision.iterations
    for done in sorted({10**power for power in range(len(str(goal)))} | {usual}):
        canvas.line(point(done, low), point(done, high), theme.FAINT if done == usual else theme.EDGE)
        canvas.text(
            f"{done:,}" + ": as usual" * (done == usual), point(done, low) + Vector2(0, 12), theme.MUTED, 11, align=0.5
        )
    below = -math.inf
    for rank, move in enumerate(sorted(last, key=last.__getitem__, reverse=True)[:8]):
        colour = theme.mix(theme.TREE, theme.TEXT, 0.35 * ((rank - 1) % 3)) if rank else theme.CHOSEN
        curve = [point(done, values[move]) for done, values in readings if move in values]
        canvas.path(curve, colour, 2)
        below = max(curve[-1].y, below + 15)
        icon(canvas, move, (curve[-1].x + 12, below), 12, colour)
        canvas.text(f"{last[move]:+.1f}", (curve[-1].x + 22, below), colour, theme.SMALL, bold=not rank)
