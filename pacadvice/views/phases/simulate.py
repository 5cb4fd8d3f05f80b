"""Simulate: the very rollouts of one iteration, kept and rejected, any of which can be played with its ghosts."""

from typing import Any

from pygame import FRect

from pacadvice.search.sampling import FullRollout
from pacadvice.window.app import jobs
from pacadvice.window.app.context import AppContext
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.drawing import keys
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui, Row
from pacadvice.drawing.icons import icon

_STEPS_A_SECOND = 4
_CHIP = 11
_WAITING = "Drawing them again…"
_NONE_REJECTED = {
    "unigen": "UniGen draws only paths that keep to the advice.",
    "sat": "The solver turned no step down.",
}


class SimulatePanel:
    """Draws a square for each accepted rollout and a cross for each rejected one, and plays the one picked."""

    def __init__(self) -> None:
        self.picked: int | None = None  # by the user; else the first plays by itself
        self.steps = 0.0
        self.playing = True
        self._status = _WAITING
        self.rollouts: list[FullRollout[Any]] = []

    @property
    def shown(self) -> FullRollout[Any] | None:
        return self.rollouts[(self.picked or 0) % len(self.rollouts)] if self.rollouts else None

    def pick(self, index: int) -> None:
        self.picked, self.steps, self.playing = index % len(self.rollouts), 0.0, True

    def update(self, gui: Gui, snapshot: SearchSnapshot, app: AppContext, share: float | None) -> None:
        """`share` is how far to have played the rollout, while the slow motion sets the pace."""
        job = app.workers.now(jobs.rollouts, *snapshot.record.rerun_arguments, snapshot.iteration, weight=1000)
        self.rollouts = job.result or []
        self._status = job.error or ("No rollout can keep to the advice from here." if job.done else _WAITING)
        if not (rollout := self.shown):
            return
        if share is not None and self.picked is None:
            self.steps = share * len(rollout.steps)
        elif self.playing:
            self.steps += gui.elapsed * _STEPS_A_SECOND
            gui.again()
        self.playing = self.playing and self.steps < len(rollout.steps)
        self.steps = max(0, min(len(rollout.steps), self.steps))

    def _seek(self, steps: float, playing: bool) -> None:
        self.picked, self.steps, self.playing = self.picked or 0, steps, playing

    def draw(self, gui: Gui, rect: FRect, snapshot: SearchSnapshot) -> None:
        room = gui.panel(rect, "SIMULATE: PICK A ROLLOUT" if gui.has_controls else "SIMULATE: ONE OF THE ROLLOUTS")
        if not self.rollouts:
            gui.paragraph(self._status, room)
            return
        lists = FRect(room.left, room.top, room.w, room.h - 66)
        self._draw_chips(gui, lists, snapshot)
        if step := gui.step_between(keys.UP, keys.DOWN):
            gui.defer(self.pick, (self.picked or 0) + step)
        rollout = self.shown
        assert rollout
        self._draw_controls(gui, Row(gui, FRect(room.left, lists.bottom, room.w, 28)), len(rollout.steps))
        self._draw_sum(gui, FRect(room.left, lists.bottom + 30, room.w, 36), rollout, snapshot)

    def _draw_chips(self, gui: Gui, rect: FRect, snapshot: SearchSnapshot) -> None:
        canvas, done, sampler = gui.canvas, snapshot.simulation, snapshot.record.decision.sampler
        across, rows = int((rect.w - 96) // _CHIP), max(1, int((rect.h / 2 - 4) // _CHIP))
        for kept, top in ((True, rect.top), (False, rect.centery)):
            listed = [index for index, rollout in enumerate(self.rollouts) if (rollout.value is not None) == kept]
            name = f"{done.accepted:,} kept" if kept else f"{done.rejected:,} rejected"
            name = "turned down" if listed and not kept and not done.rejected else name
            canvas.text(name, (rect.left, top + 6), theme.ROLLOUT if kept else theme.PRUNED, theme.SMALL, bold=True)
            if not listed and not kept:
                words = _NONE_REJECTED.get(sampler, "None broke the advice.")
                canvas.text(words, (rect.left + 96, top + 6), theme.MUTED, theme.SMALL, room=rect.w - 96)
            for place, index in enumerate(listed[: across * rows]):
                chip = FRect(rect.left + 96 + place % across * _CHIP, top + place // across * _CHIP, _CHIP, _CHIP)
                current = self.rollouts[index] is self.shown
                if current or gui.hovers(chip):
                    canvas.fill(chip.inflate(2, 2), theme.TEXT, 3)
                colour = (
                    theme.GROUND if current else theme.mix(theme.PANEL, theme.ROLLOUT if kept else theme.PRUNED, 0.8)
                )
                icon(canvas, "square" if kept else "cross", chip.center, _CHIP - 2, colour)
                if gui.clicked(chip):
                    gui.defer(self.pick, index)

    def _draw_controls(self, gui: Gui, row: Row, length: int) -> None:
        tip = "Play this rollout; the arrow keys step and pick"
        if row.button(tip=tip, symbol="pause" if self.playing else "play"):
            gui.defer(self._seek, self.steps % max(1, length), not self.playing)
        label, share = row.take(84, right=True), min(1, self.steps / max(1, length))
        if (dragged := gui.slider("rollout", row.rest, share, "Scrub through it", theme.ROLLOUT)) is not None:
            gui.defer(self._seek, dragged * length, False)
        elif step := gui.step_between(keys.LEFT, keys.RIGHT):
            gui.defer(self._seek, round(self.steps) + step, False)
        gui.canvas.text(f"step {int(self.steps)} of {length}", label.midright, theme.MUTED, theme.SMALL, align=1)

    def _draw_sum(self, gui: Gui, rect: FRect, rollout: FullRollout[Any], snapshot: SearchSnapshot) -> None:
        rewards = [reward for _, reward in rollout.steps[: int(self.steps)]]
        text = ("… " if len(rewards) > 12 else "") + " ".join(f"{reward:+g}" for reward in rewards[-12:])
        text += f" = {sum(rewards):+g}" if rewards else "Its points add up here."
        if len(rewards) == len(rollout.steps):
            decision, world = snapshot.record.decision, snapshot.record.world
            caught = rollout.steps and world.ending(rollout.steps[-1][0]) == "loss"
            if rollout.value is None:
                broke = (
                    "He is caught"
                    if caught and world.forbids_capture(decision.formula)
                    else f"This breaks {decision.formula}"
                )
                broke = "No safe path goes on from here" if decision.sampler == "sat" and not caught else broke
                text += f". {broke}, so it does not count."
            elif terminal := rollout.value - sum(rewards):
                text += f", and {terminal:+.4g} of terminal reward: {rollout.value:+.4g}."
        gui.paragraph(text, rect, theme.PRUNED if rollout.value is None else theme.TEXT)
