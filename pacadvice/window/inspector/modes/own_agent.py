"""A user's own agent: its move beside the shield's verdict. It has no search to show, so none is drawn."""

from dataclasses import replace

from pygame import FRect

from pacadvice.agents.settings import Settings
from pacadvice.drawing import keys
from pacadvice.drawing.gui import Gui
from pacadvice.views import own_agent, wording
from pacadvice.views.blocks import Panel, Sentence
from pacadvice.views.board import BoardState
from pacadvice.views.view import Caption
from pacadvice.window.app.context import WatchRequest
from pacadvice.window.inspector.modes.mode import InspectorMode, footer
from pacadvice.window.inspector.state import InspectorState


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

    def board_state(self) -> BoardState:
        return own_agent.without_the_search(super().board_state())

    def choose(self, move: str) -> None:
        if self.inspector.record and self.inspector.record.text.refutes(move):
            super().choose(move)

    def caption(self) -> Caption:
        inspector = self.inspector
        if self._forfeit:
            return own_agent.forfeit_caption(self._forfeit)
        if inspector.position.over:
            return Caption(inspector.world.describe_end(inspector.position))
        move, training = inspector.played, inspector.session.training
        if training and not move and (done := sum(part.games for part in training.curve)) < training.games:
            return Caption(f"Your agent is training: {done:,} of {training.games:,} games, which do not count.")
        if not (inspector.record and move):
            return Caption("Your agent is thinking…") if inspector.record else super().caption()
        return own_agent.caption(inspector.record, move, inspector.session.replay.vetoes.get(inspector.step))

    def moves_panel(self) -> Panel:
        inspector = self.inspector
        vetoed = inspector.session.replay.vetoes.get(inspector.step)
        return own_agent.verdict_panel(inspector.record, inspector.played, vetoed)

    def own_panel(self) -> Panel:
        inspector, replay = self.inspector, self.inspector.session.replay
        title, training = wording.agent_title(replay.player), inspector.session.training
        if self._forfeit:
            return Panel.saying(title, self._forfeit, "pruned")
        vetoes, unsafe = (sum(step <= inspector.step for step in steps) for steps in (replay.vetoes, self.unsafe))
        if (replay.settings or {}).get("shielded"):
            text = f"The shield has vetoed {wording.count(vetoes, 'move')} so far."
        else:
            text = f"Seen so far: {wording.count(unsafe, 'step')} into a capture that the ghosts could force."
        curve = own_agent.learning_curve(training.curve, training.games) if training else ()
        tools = Sentence(f"The tools above show what {inspector.agent_title} would think here.", "muted")
        return Panel(title, (*curve, Sentence(text), tools))

    def draw_moves(self, gui: Gui, rect: FRect) -> None:
        self.draw_panel(gui, rect, self.moves_panel(), corner=12)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        inspector, rect = self.inspector, FRect(rect)
        row = footer(gui, rect)
        super().draw_side(gui, rect)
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
