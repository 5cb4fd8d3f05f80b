"""The user makes the moves in a model, and sees the agent's search only on asking."""

from pygame import FRect

from pacadvice.drawing import keys
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.game.game import AnyGame
from pacadvice.views import game as game_views
from pacadvice.views import wording
from pacadvice.views.blocks import Panel
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.views.view import Caption
from pacadvice.window.app import jobs
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.moves import move_buttons


class ManualMode(InspectorMode):
    """Replaces the playback controls by a button for each move. At the end it says how the agent would have done."""

    main_keys = [keys.UP, keys.DOWN, keys.LEFT, keys.RIGHT, keys.BACK, keys.HINTS, keys.NEW_GAME]

    def __init__(self, inspector: InspectorState) -> None:
        super().__init__(inspector)
        self.hints = False
        self._first = inspector.game
        self._rival: AnyGame | None = None

    def update(self, gui: Gui) -> None:
        super().update(gui)
        inspector = self.inspector
        if inspector.position.over and not self._rival:
            job = inspector.app.workers.now(jobs.play_out, inspector.world, self._first, inspector.session.settings)
            self._rival = job.result[0] if job.result else None

    def snapshot(self) -> SearchSnapshot | None:
        return super().snapshot() if self.hints else None

    def caption(self) -> Caption:
        inspector, world = self.inspector, self.inspector.world
        if not inspector.position.over:
            if self.hints or (inspector.job and inspector.job.error):
                return super().caption()
            return Caption("Your move: use the arrow keys." if world.board else "Your move: pick one below.")
        text = world.describe_end(inspector.position)
        if self._rival:
            result = world.result(self._rival, inspector.session.settings)
            steps = wording.count(result.steps, world.vocabulary.step)
            text += f" With the same luck the agent got {result.score:g} in {steps}."
        return Caption(text)

    def moves_panel(self) -> Panel:
        world = self.inspector.world
        return super().moves_panel() if self.hints else Panel.saying(world.name, world.description, "plain")

    def own_panel(self) -> Panel | None:
        return (
            None if self.hints else game_views.steps_panel(self.inspector.world, self.inspector.board_state().history)
        )

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        inspector, row = self.inspector, Strip(gui, rect)
        if row.button("Hints", "Show the agent's search", key=keys.HINTS, on=self.hints, right=True):
            gui.defer(self._toggle_hints)
        if row.button("A step back", key=keys.BACK, enabled=inspector.step > 0, right=True):
            gui.defer(inspector.seek, inspector.step - 1)
        position = inspector.game.positions[inspector.step + 1 if inspector.glide else inspector.step]
        move_buttons(gui, row, inspector.world, position.moves, "Go", inspector.play_by_hand)

    def _toggle_hints(self) -> None:
        self.hints = not self.hints
