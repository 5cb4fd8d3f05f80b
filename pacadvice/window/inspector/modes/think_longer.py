"""The search in this position carried on, with each move's value plotted beside its exact value."""

import math

from pygame import FRect, Vector2

from pacadvice.search.decision import RootValues
from pacadvice.views import wording
from pacadvice.views.choice import ViewChoice
from pacadvice.window.app import jobs
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.drawing.regions import ScreenRegions, cut, with_short_moves
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.caption import Caption
from pacadvice.window.panels.moves import draw_move
from pacadvice.drawing import theme
from pacadvice.drawing.canvas import Canvas
from pacadvice.drawing.gui import Gui
from pacadvice.drawing.theme import Colour
from pacadvice.worlds.world import AgentConfig

_TIMES = 100
_MOST = 20_000
_EXACT = "Dashed: the exact value of best play, which a mean nears slowly."
_DASH = 6


class ThinkLongerMode(InspectorMode):
    """Replaces the tree by a plot. When the longer search stops, the other panels show it."""

    needs_a_pause = True

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self.history: list[RootValues[str]] = []
        self.exact: dict[str, float] = {}
        self._exact_note = ""
        self._start: DecisionRecord | None = None
        self._goal = 0
        self._running = True
        self._error = ""

    def update(self, gui: Gui) -> None:
        inspector = self.inspector
        self._start = start = self._start or inspector.record
        if start and start.position != inspector.position:
            self.finish()
        elif start and self._running:
            usual = start.settings.iterations
            self._goal = max(min(_TIMES * usual, _MOST), usual)
            job = inspector.app.workers.now(jobs.think_longer, *start.rerun_arguments, self._goal)
            self.history = job.result or (job.progress if isinstance(job.progress, list) else [])
            self._error = job.error
            if job.done:
                self._stop()
        if start and not self._is_solved:
            self._take_in_exact_values(start)
        super().update(gui)

    def _take_in_exact_values(self, start: DecisionRecord) -> None:
        job = self.inspector.app.workers.later(jobs.exact, *start.rerun_arguments)
        if isinstance(job.result, dict):
            self.exact, self._exact_note = job.result, _EXACT
        elif job.done:
            self._exact_note = f"The exact values are not known: {job.result or job.error}."
        else:
            self._exact_note = "Working out the exact values…"

    @property
    def _is_solved(self) -> bool:
        return bool(self._start and self._start.decision.sampler == "table")

    def _stop(self) -> None:
        self._running = False
        if self.history and not self._is_solved:
            self.inspector.edit(settings=self.inspector.settings.changed(iterations=self.history[-1].iterations))

    def caption(self) -> Caption:
        if self._error or not (self._start and self.history):
            return Caption(self._error or "Thinking longer…", banner=bool(self._error))
        (done, values), first, name = self.history[-1], self._start.decision, self.inspector.world.move_name
        best = max(values, key=lambda move: (values[move], move == first.move))
        news = "still leads" if best == first.move else f"has overtaken {name(first.move)}"
        text = f"After {done:,} iterations in place of {first.iterations:,}, {name(best)} {news}."
        if self._is_solved:
            text += " The values come from the known odds, and are no means of rollouts."
        elif self.exact:
            top = max(self.exact.values())
            best_moves = [name(move) for move, value in self.exact.items() if math.isclose(value, top)]
            verb = "are" if best_moves[1:] else "is"
            text += f" By the exact values {wording.listed(best_moves)} {verb} best."
        return Caption(text)

    def view_choice(self) -> ViewChoice:
        return ViewChoice(think_longer=True)

    @property
    def settings(self) -> AgentConfig:
        return self._start.settings if self._start else super().settings

    def arranged(self, regions: ScreenRegions) -> ScreenRegions:
        return with_short_moves(regions)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        room = gui.panel(rect, "MEAN VALUE AGAINST ITERATIONS")
        if self._running and gui.button(FRect(rect.right - 100, rect.top + 5, 52, 24), "Stop", "Show this much search"):
            gui.defer(self._stop)
        if not (self._start and self.history):
            gui.paragraph("Each move's mean value will be plotted here as the search goes on.", room)
            return
        if self._exact_note:
            gui.canvas.text(self._exact_note, cut(room, "bottom", 16).midleft, theme.MUTED, theme.SMALL, room=room.w)
        labels = 156 if self.exact else 80
        plot = FRect(room.left + 44, room.top + 6, room.w - 44 - labels, room.h - 28)
        _Plot(plot, self._start, self.history, self.exact, self._goal).draw(gui.canvas)


class _Plot:
    """The root's means against the logarithm of the iterations."""

    def __init__(
        self, rect: FRect, start: DecisionRecord, history: list[RootValues[str]], exact: dict[str, float], goal: int
    ) -> None:
        self._rect, self._start, self._history, self._exact, self._goal = rect, start, history, exact, goal
        settled = [value for done, values in history for value in values.values() if done >= min(10, history[-1][0])]
        finite = [value for value in (*settled, *exact.values()) if math.isfinite(value)] or [0.0]
        self._low, self._high = min(finite), max(finite) + 1e-9

    def draw(self, canvas: Canvas) -> None:
        self._draw_axes(canvas)
        last, rect = self._history[-1].values, self._rect
        ranked = sorted(last, key=last.__getitem__, reverse=True)[: min(8, int(rect.h // 15))]
        y = -math.inf
        for rank, move in enumerate(ranked):
            colour = theme.mix(theme.TREE, theme.TEXT, 0.35 * ((rank - 1) % 3)) if rank else theme.CHOSEN
            curve = [self._point(done, values[move]) for done, values in self._history if move in values]
            canvas.path(curve, colour, 2)
            y = min(max(curve[-1].y, y + 15), rect.bottom - 15 * (len(ranked) - 1 - rank))
            self._draw_label(canvas, move, Vector2(curve[-1].x + 12, y), colour)
            if move in self._exact:
                left = self._point(1, self._exact[move])
                for x in range(0, int(rect.w), 2 * _DASH):
                    canvas.line(left + Vector2(x, 0), left + Vector2(min(rect.w, x + _DASH), 0), colour)

    def _point(self, done: int, value: float) -> Vector2:
        across = math.log(done) / math.log(max(2, self._goal))
        height = max(0, min(1, (value - self._low) / (self._high - self._low)))
        return Vector2(self._rect.left + self._rect.w * across, self._rect.bottom - self._rect.h * height)

    def _draw_axes(self, canvas: Canvas) -> None:
        point, low, high, usual = self._point, self._low, self._high, self._start.decision.iterations
        for value in (low, (low + high) / 2, high) if self._rect.h > 40 else (low,):
            canvas.line(point(1, value), point(self._goal, value), theme.EDGE)
            canvas.text(f"{value:+.3g}", point(1, value) - (6, 0), theme.MUTED, theme.SMALL - 1, align=1)
        for done in sorted({10**power for power in range(len(str(self._goal)))} | {usual}):
            canvas.line(point(done, low), point(done, high), theme.FAINT if done == usual else theme.EDGE)
            place = point(done, low) + Vector2(0, 14)
            if done == usual:
                canvas.text(f"{done:,}: as usual", place, theme.MUTED, 11, align=0.5)
            elif abs(place.x - point(usual, low).x) > 64:
                canvas.text(f"{done:,}", place, theme.MUTED, 11, align=0.5)

    def _draw_label(self, canvas: Canvas, move: str, at: Vector2, colour: Colour) -> None:
        format_value = self._start.world.format_value
        text = format_value(self._history[-1].values[move])
        if move in self._exact:
            text += f", exact {format_value(self._exact[move])}"
        draw_move(canvas, self._start, move, at, 12, colour)
        canvas.text(text, at + Vector2(10, 0), colour, theme.SMALL, bold=colour == theme.CHOSEN)
