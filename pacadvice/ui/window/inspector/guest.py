"""A user's own agent: its move beside the shield's verdict. It has no search to show, so none is drawn."""

from dataclasses import replace
from typing import Any

from pygame import FRect

from pacadvice.agents.settings import Settings
from pacadvice.ui import wording
from pacadvice.ui.window.board.layers import Overlay
from pacadvice.ui.window.desk import Watch
from pacadvice.ui.window.inspector.game_study import GameStudy
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.kit.icons import icon
from pacadvice.ui.window.kit.theme import CONTROL, GAP
from pacadvice.ui.window.moment import Moment
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.scenes.shot import Shot


class GuestLens(Lens):
    study: GameStudy

    def __init__(self, study: GameStudy) -> None:
        super().__init__(study)
        self.stops_at_danger = True
        self.unsafe: set[int] = set()  # the steps seen so far in which it chose a forbidden move

    @property
    def _forfeit(self) -> str:
        return self.study.take.replay.forfeit * (self.study.step == self.study.take.game.steps)

    @property
    def _wanted(self) -> str | None:
        return self.study.take.replay.vetoes.get(self.study.step, self.study.played)

    def update(self, gui: Gui) -> None:
        study = self.study
        if study.thought and self._wanted in study.thought.decision.verdict.pruned and study.step not in self.unsafe:
            self.unsafe.add(study.step)
            if self.stops_at_danger and not (study.frozen or study.desk.looping or study.take.replay.vetoes):
                study.pause()

    def overlay(self, moment: Moment | None) -> Overlay | None:
        overlay = super().overlay(moment)
        return overlay and replace(overlay, tree=False, rollouts=False, forecast=False, focus=None)

    def shot(self) -> Shot:
        return replace(super().shot(), chosen=False, callouts=False, clickable=False)

    def choose(self, move: str | None) -> None:
        if move and self.study.thought and self.study.thought.refutes(move):
            super().choose(move)

    def caption(self) -> Caption:
        study = self.study
        if self._forfeit:
            return Caption(f"Forfeited. {self._forfeit}", banner=True)
        if study.position.over:
            return Caption(f"The game is over: {wording.OUTCOMES[study.position.outcome]}.")
        move: Any = study.played
        if not (study.thought and move):
            return Caption("Your agent is thinking…") if study.thought else super().caption()
        decision, wanted = study.thought.decision, study.take.replay.vetoes.get(study.step)
        return Caption(wording.guest_summary(decision, move, wanted), banner=study.thought.refutes(wanted or move))

    def draw_moves(self, gui: Gui, rect: FRect) -> None:
        study, room, canvas = self.study, gui.panel(rect, "ITS MOVE, AND THE SHIELD'S VERDICT"), gui.canvas
        if not (thought := study.thought):
            return
        legal = thought.decision.verdict.legal
        height = min(36, (room.h - 20) // len(legal))
        for index, move in enumerate(legal):
            place, unsafe = (
                FRect(room.left - 4, room.top + index * height, room.w + 8, height - 2),
                thought.refutes(move),
            )
            colour = theme.PRUNED if unsafe else theme.TEXT
            if move == study.played or (unsafe and gui.hovers(place)):
                canvas.fill(place, theme.HOVER if move == study.played else theme.RAISED, 6)
            icon(canvas, move, (place.left + 16, place.centery), 13, colour)
            verdict = thought.words.standing(thought.decision, move) or "safe"
            canvas.text(
                f"{thought.words.name(move)}: {verdict}", (place.left + 34, place.centery), colour, theme.BODY - 1
            )
            role = "played" if move == study.played else "vetoed" if move == self._wanted else ""
            canvas.text(role, (place.right - 8, place.centery), theme.CHOSEN, theme.BODY - 1, bold=True, align=1)
            gui.tip(place, "Why not? See the ghosts' plan" * unsafe)
            self.choose(move if gui.clicked(place) else None)
        canvas.text(wording.shield_report(thought.decision), (room.left, room.bottom - 8), theme.MUTED, theme.SMALL)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        study, replay = self.study, self.study.take.replay
        room = gui.panel(rect, wording.player(replay.player).upper())
        vetoes, unsafe = (sum(step <= study.step for step in steps) for steps in (replay.vetoes, self.unsafe))
        if (replay.settings or {}).get("shielded"):
            text = f"The shield has vetoed {wording.count(vetoes, 'move')} so far."
        else:
            text = f"Seen so far: {wording.count(unsafe, 'step')} into a capture that the ghosts could force."
        text += f"\nThe tools above show what {study.agent_name} would think here."
        text = self._forfeit or text
        gui.paragraph(
            text,
            FRect(room.topleft, (room.w, room.h - CONTROL)),
            theme.PRUNED if self._forfeit else theme.TEXT,
            theme.BODY - 1,
        )
        row = Row(gui, FRect(room.left, room.bottom - CONTROL, room.w, CONTROL), GAP)
        self.stops_at_danger ^= row.button("Pause at danger", "When it takes a forbidden move", on=self.stops_at_danger)
        own = study.setup.settings
        if own.program and row.button("Shielded", "The same seed, with its unsafe moves vetoed", on=own.shielded):
            self._restart(own.changed(shielded=not own.shielded))
        if own.program and row.button("Reload", "Read the file afresh, and play this seed again", key=keys.REMATCH):
            self._restart(own)

    def _restart(self, settings: Settings) -> None:
        self.study.desk.request = Watch(replace(self.study.setup, settings=settings))
