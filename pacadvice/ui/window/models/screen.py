"""The inspector of any other MDP."""

from dataclasses import replace

from pygame import FRect

from pacadvice.ui.setup import Setup
from pacadvice.ui.window.desk import Desk, Explore
from pacadvice.ui.window.inspector.inspection import ADVICE, COMPARE, SLOW_MOTION, Inspection
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.kit import keys
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.models.by_hand import ByHand
from pacadvice.ui.window.models.study import ModelStudy
from pacadvice.ui.window.panels.switches import layer_switches

_SECONDS_BETWEEN_EPISODES = 3.0


class ModelInspector(Inspection):
    study: ModelStudy

    def __init__(self, desk: Desk, request: Explore, *, has_parent: bool) -> None:
        study = ModelStudy(desk, request)
        study.playing = not request.by_hand
        home = ByHand(study) if request.by_hand else Lens(study)
        super().__init__(study, home, "Play" if request.by_hand else "Watch", has_parent=has_parent)

    @property
    def setup(self) -> Setup:
        return self.study.request.setup

    @property
    def exploring(self) -> Explore:
        return replace(self.study.request, branch=None)

    @property
    def figures(self) -> dict[str, str]:
        study, limit = self.study, self.study.problem.steps
        step = f"{study.step}/{limit}" if limit else str(study.step)
        return {"STEP": step, "RESULT": f"{study.answer(study.position):.6g}"}

    def draw(self, gui: Gui, area: FRect) -> None:
        super().draw(gui, area)
        study = self.study
        if study.desk.looping and study.take.live and study.position.over:
            gui.again()
            if study.ended_for > _SECONDS_BETWEEN_EPISODES:
                study.desk.request = self.exploring.reseeded()

    def draw_toolbar(self, gui: Gui, row: Row) -> None:
        study, over = self.study, self.study.position.over
        if study.problem.world.grid:
            layer_switches(gui, row, study.desk.preferences, of_a_model=True)
        if row.button("Screenshot", "Save a screenshot  (F12)", right=True):
            study.desk.request = "screenshot"
        by_hand = study.request.by_hand
        label, key = ("Let the agent go on", keys.GO_ON) if by_hand else ("Take over", keys.TAKE_OVER)
        if row.button(label, key=key, enabled=not over, right=True):
            study.go_on(study.settings, by_hand=not by_hand)
        self.draw_tools(row, [ADVICE, COMPARE, SLOW_MOTION])

    def draw_beside_caption(self, gui: Gui, row: Row) -> None:
        if self.study.position.over and row.button("New episode", key=keys.NEW_GAME, on=True, right=True):
            self.study.desk.request = self.exploring.reseeded()
