"""Where a slow motion has got to, and the controls that move it. Two searches that share a clock go in step."""

import bisect

from pygame import FRect

from pacadvice.drawing import keys, theme
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.tree import PHASE_COLOURS
from pacadvice.views.snapshot import Phase
from pacadvice.window.panels.playback import speed_slider


class PhaseClock:
    """Goes through a list of phases, each with the number of its iteration."""

    def __init__(self) -> None:
        self.phases: list[tuple[int, Phase]] = []
        self._wanted: tuple[int, Phase] | None = None  # to be gone to once the phases are known
        self.index = 0  # one past the last is the finished search
        self.progress = 0.0  # through the present phase
        self.playing = True
        self.speed: float = 1

    @property
    def now(self) -> tuple[int, Phase] | None:
        return self.phases[self.index] if self.index < len(self.phases) else None

    def set_phases(self, phases: list[tuple[int, Phase]]) -> None:
        self.phases = phases
        if self._wanted in phases and self._wanted:
            self.index, self._wanted = phases.index(self._wanted), None

    def advance(self, gui: Gui, seconds: float) -> None:
        """Moves on by a frame. `seconds` is how long the present phase takes at the slowest speed."""
        self.progress += gui.elapsed * (self.speed if self.playing else 2) / max(1, seconds)
        if self.playing:
            self.index, self.progress = min(len(self.phases), self.index + int(self.progress)), self.progress % 1
            self.playing = self.index < len(self.phases)
        self.progress = min(1.0, self.progress)
        if self.playing or self.progress < 1:
            gui.again()

    def seek(self, index: int) -> None:
        self.playing = False
        if (index := max(0, min(len(self.phases), index))) != self.index:
            self.index, self.progress = index, 0.0

    def stop_at(self, index: int, progress: float = 1.0) -> None:
        self.playing, self.index, self.progress = False, index, progress

    def stop_on(self, phase: tuple[int, Phase]) -> None:
        self.stop_at(0)
        self._wanted = phase

    def toggle(self) -> None:
        self.playing, self.index = not self.playing, self.index % max(1, len(self.phases))

    def draw(self, gui: Gui, rect: FRect) -> None:
        row, last = Strip(gui, rect), self.phases[-1][0] if self.phases else 0
        iteration = self.now[0] if self.now else last + 1
        if gui.pressed(keys.FIRST):
            gui.defer(self.seek, 0)
        if row.button(tip="An iteration back", key=keys.FAR_BACK, symbol="first"):
            gui.defer(self.seek, self._start_of(iteration - 1))
        if row.button(tip="A phase back", key=keys.BACK, symbol="previous"):
            gui.defer(self.seek, self.index - 1)
        if row.button(key=keys.PAUSE, symbol="pause" if self.playing else "play", on=True):
            gui.defer(self.toggle)
        if row.button(tip="A phase on", key=keys.FORWARD, symbol="next"):
            gui.defer(self.seek, self.index + 1)
        if row.button(tip="An iteration on", key=keys.FAR_FORWARD, symbol="last"):
            gui.defer(self.seek, self._start_of(iteration + 1))
        if step := gui.step_between(keys.PREVIOUS_MARK, keys.NEXT_MARK):  # a clicker sends PageUp and PageDown
            gui.defer(self.seek, self.index + step)
        if gui.pressed(keys.LAST):
            gui.defer(self.seek, len(self.phases))
        speed_slider(gui, row, self.speed, self._set_speed, "phases")
        if self.phases:
            self._draw_phases(gui, row, min(iteration, last))
            text = f"iteration {min(iteration, last):,} of {last:,}"
            gui.canvas.text(text, row.take(gui.canvas.measure(text) + 16, right=True).midright, align=1)
            share = gui.slider("search", row.rest, self.index / len(self.phases), "Drag through the search", theme.TREE)
            if share is not None:
                gui.defer(self.seek, round(share * len(self.phases)))

    def _draw_phases(self, gui: Gui, row: Strip, iteration: int) -> None:
        for phase in Phase:
            name, active = phase.name.replace("_", " "), self.now == (iteration, phase)
            place = row.take(gui.canvas.measure(name, 10, bold=True) + 6).inflate(4, -8)
            if active:
                gui.canvas.fill(place, PHASE_COLOURS[phase], 5)
            gui.canvas.text(name, place.center, theme.GROUND if active else theme.MUTED, 10, bold=True, align=0.5)
            if gui.clicked(place):  # to its next turn
                turns = range(self._start_of(iteration), len(self.phases))
                later = (index for index in turns if self.phases[index][1] == phase and index != self.index)
                gui.defer(self.seek, next(later, self.index))

    def _start_of(self, iteration: int) -> int:
        return bisect.bisect_left(self.phases, (iteration, Phase.SELECT))

    def _set_speed(self, speed: float) -> None:
        self.speed = speed
