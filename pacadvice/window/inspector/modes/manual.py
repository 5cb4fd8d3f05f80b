"""The user makes the moves in a model, and sees the agent's search only on asking."""

from pygame import FRect

from pacadvice.game.game import AnyGame
from pacadvice.views import wording
from pacadvice.window.app import jobs
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.window.inspector.modes.mode import InspectorMode
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.caption import Caption
from pacadvice.window.panels.moves import move_buttons
from pacadvice.drawing import keys
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui, Row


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

    def draw_moves(self, gui: Gui, rect: FRect) -> None:
        if self.hints:
            super().draw_moves(gui, rect)
        else:
            world = self.inspector.world
            gui.paragraph(world.description, gui.panel(rect, world.name.upper()), theme.TEXT, theme.BODY)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        if self.hints:
            super().draw_side(gui, rect)
            return
        room, inspector, lines = gui.panel(rect, "YOUR STEPS"), self.inspector, []
        for step in range(max(1, inspector.step + 1 - int(room.h // 18)), inspector.step + 1):
            before, after = inspector.game.positions[step - 1 : step + 1]
            lines.append(f"{step}.  {inspector.world.describe_step(after.last_move, before.state, after.state)}")
        gui.paragraph("\n".join(lines) or "None yet.", room)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        inspector, row = self.inspector, Row(gui, rect)
        if row.button("Hints", "Show the agent's search", key=keys.HINTS, on=self.hints, right=True):
            gui.defer(self._toggle_hints)
        if row.button("A step back", key=keys.BACK, enabled=inspector.step > 0, right=True):
            gui.defer(inspector.seek, inspector.step - 1)
        position = inspector.game.positions[inspector.step + 1 if inspector.glide else inspector.step]
        if move := move_buttons(gui, row, inspector.world, position.moves, "Go"):
            gui.defer(inspector.play_by_hand, move)

    def _toggle_hints(self) -> None:
        self.hints = not self.hints
