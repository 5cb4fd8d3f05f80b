"""A user's own agent: its move beside the shield's verdict. It has no search to show, so none is drawn."""

import itertools
from dataclasses import replace

from pygame import FRect

from pacadvice.agents.settings import Settings
from pacadvice.views import wording
from pacadvice.window.app.context import WatchRequest
from pacadvice.window.app.jobs import OwnAgentTraining
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.drawing.board.overlay import Overlay, only
from pacadvice.drawing.regions import cut
from pacadvice.drawing.board.painter import BoardState
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.caption import Caption
from pacadvice.drawing.chart import draw_chart
from pacadvice.drawing import keys
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui, Row
from pacadvice.drawing.icons import icon
from pacadvice.drawing.theme import CONTROL, GAP


class OwnAgentMode(InspectorMode):
    """Replaces the search by the shield's verdict on each move, and pauses where the agent takes a forbidden one."""

    has_layers = False

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self.stops_at_danger = True
        self.unsafe: set[int] = set()  # the steps seen so far in which it chose a forbidden move

    @property
    def _forfeit(self) -> str:
        return self.inspector.session.replay.forfeit if self.inspector.step == self.inspector.game.steps else ""

    @property
    def _wanted(self) -> str | None:
        return self.inspector.session.replay.vetoes.get(self.inspector.step, self.inspector.played)

    def update(self, gui: Gui) -> None:
        inspector = self.inspector
        if (
            inspector.record
            and self._wanted in inspector.record.decision.verdict.pruned
            and inspector.step not in self.unsafe
        ):
            self.unsafe.add(inspector.step)
            if self.stops_at_danger and not (
                inspector.frozen or inspector.app.looping or inspector.session.replay.vetoes
            ):
                inspector.pause()
        super().update(gui)

    def overlay(self, snapshot: SearchSnapshot | None) -> Overlay | None:
        overlay = super().overlay(snapshot)
        return overlay and replace(overlay, hidden=only("pruned"), focus=None)

    def board_state(self) -> BoardState:
        return replace(super().board_state(), shows_choice=False, callouts=False, clickable=False)

    def choose(self, move: str) -> None:
        if self.inspector.record and self.inspector.record.text.refutes(move):
            super().choose(move)

    def caption(self) -> Caption:
        inspector = self.inspector
        if self._forfeit:
            return Caption(f"Forfeited. {self._forfeit}", banner=True)
        if inspector.position.over:
            return Caption(inspector.world.describe_end(inspector.position))
        move, training = inspector.played, inspector.session.training
        if training and not move and (done := sum(part.games for part in training.curve)) < training.games:
            return Caption(f"Your agent is training: {done:,} of {training.games:,} games, which do not count.")
        if not (inspector.record and move):
            return Caption("Your agent is thinking…") if inspector.record else super().caption()
        wanted = inspector.session.replay.vetoes.get(inspector.step)
        text = inspector.record.text
        return Caption(text.with_due(text.own_agent_summary(move, wanted)), banner=text.refutes(wanted or move))

    def draw_moves(self, gui: Gui, rect: FRect) -> None:
        inspector, room, canvas = self.inspector, gui.panel(rect, "ITS MOVE, AND THE SHIELD'S VERDICT"), gui.canvas
        if not (record := inspector.record):
            return
        legal = record.decision.verdict.legal
        height = min(36, (room.h - 20) // len(legal))
        for index, move in enumerate(legal):
            place, unsafe = (
                FRect(room.left - 4, room.top + index * height, room.w + 8, height - 2),
                record.text.refutes(move),
            )
            colour = theme.PRUNED if unsafe else theme.TEXT
            if move == inspector.played or (unsafe and gui.hovers(place)):
                canvas.fill(place, theme.HOVER if move == inspector.played else theme.RAISED, 6)
            icon(canvas, move, (place.left + 16, place.centery), 13, colour)
            verdict = record.text.move_status(move) or "safe"
            canvas.text(
                f"{record.world.move_name(move)}: {verdict}",
                (place.left + 34, place.centery),
                colour,
                theme.BODY - 1,
                room=place.w - 92,
            )
            role = "played" if move == inspector.played else "vetoed" if move == self._wanted else ""
            canvas.text(role, (place.right - 8, place.centery), theme.CHOSEN, theme.BODY - 1, bold=True, align=1)
            gui.tip(place, record.text.move_tip(move) if unsafe else "")
            if gui.clicked(place):
                gui.defer(self.choose, move)
        canvas.text(record.text.shield_report(), (room.left, room.bottom - 8), theme.MUTED, theme.SMALL)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        inspector, replay = self.inspector, self.inspector.session.replay
        room = gui.panel(rect, wording.agent_title(replay.player).upper())
        vetoes, unsafe = (sum(step <= inspector.step for step in steps) for steps in (replay.vetoes, self.unsafe))
        if (replay.settings or {}).get("shielded"):
            text = f"The shield has vetoed {wording.count(vetoes, 'move')} so far."
        else:
            text = f"Seen so far: {wording.count(unsafe, 'step')} into a capture that the ghosts could force."
        text += f"\nThe tools above show what {inspector.agent_title} would think here."
        text = self._forfeit or text
        place = FRect(room.topleft, (room.w, room.h - CONTROL))
        if (training := inspector.session.training) and not self._forfeit:
            _draw_learning_curve(gui, place, training, text)
        else:
            gui.paragraph(text, place, theme.PRUNED if self._forfeit else theme.TEXT, theme.BODY - 1)
        row = Row(gui, FRect(room.left, room.bottom - CONTROL, room.w, CONTROL), GAP)
        if row.button("Pause at danger", "When it takes a forbidden move", on=self.stops_at_danger):
            gui.defer(self._toggle_stops)
        if not (inspector.setup.pacman and (own := inspector.setup.pacman.settings).program):
            return
        if row.button("Shielded", "The same seed, with its unsafe moves vetoed", on=own.shielded):
            self._restart(own.changed(shielded=not own.shielded))
        if row.button("Reload", "Read the file afresh, and play this seed again", key=keys.REMATCH):
            self._restart(own)

    def _toggle_stops(self) -> None:
        self.stops_at_danger = not self.stops_at_danger

    def _restart(self, settings: Settings) -> None:
        self.inspector.app.request = WatchRequest(replace(self.inspector.setup, settings=settings))


def _draw_learning_curve(gui: Gui, rect: FRect, training: OwnAgentTraining, tip: str) -> None:
    ends = list(itertools.accumulate(part.games for part in training.curve))
    line = [(end / training.games, part.mean_score) for end, part in zip(ends, training.curve, strict=True)]
    last, scores = training.curve[-1], [score for _, score in line]
    title = f"Score over {wording.count(ends[-1], 'training game')}. It won {last.wins} of the last {last.games}."
    heading = cut(rect, "top", 18)
    gui.canvas.text(title, heading.midleft, theme.TEXT, theme.SMALL, room=heading.w)
    gui.tip(heading, tip)
    draw_chart(gui, rect, line, (min(scores), max(max(scores), min(scores) + 2)), theme.CHOSEN)
