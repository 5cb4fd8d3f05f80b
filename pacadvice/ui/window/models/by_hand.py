"""A person makes the moves, and sees the agent's thoughts only on asking."""

from pygame import FRect

from pacadvice.models.lake import HOME_PRIZE, HOME_STEP_COST
from pacadvice.ui import wording
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.models import jobs
from pacadvice.ui.window.models.study import ModelStudy
from pacadvice.ui.window.moment import Moment
from pacadvice.ui.window.panels.caption import Caption
from pacadvice.ui.window.panels.move_marks import move_buttons

_RIVAL_STEPS = 1_000
_ICE = (
    "Reach the green goal, and keep out of the holes. The ice is slippery: a step may slide sideways, unless a wall "
    "is in the way."
)


class ByHand(Lens):
    study: ModelStudy

    def __init__(self, study: ModelStudy) -> None:
        super().__init__(study)
        self.hints = False
        self._first = study.take.game

    def moment(self) -> Moment | None:
        return super().moment() if self.hints else None

    def caption(self) -> Caption:
        study = self.study
        if not study.position.over:
            if self.hints or (study.job and study.job.error):
                return super().caption()
            return Caption("Your move: " + ("use the arrow keys." if study.problem.world.grid else "pick one below."))
        rival = study.desk.staff.now(jobs.play_out, self._first, study.take.settings, _RIVAL_STEPS).result
        if rival is None:
            return Caption(study.result)
        steps = wording.count(rival.steps, "step")
        return Caption(f"{study.result} With the same luck the agent got {study.answer(rival.now):g} in {steps}.")

    def draw_moves(self, gui: Gui, rect: FRect) -> None:
        if self.hints:
            super().draw_moves(gui, rect)
            return
        study, request = self.study, self.study.request.model.request
        aim = _ICE if "lake" in request.model.lower() else f"The aim: {request.property or 'the greatest return'}."
        aim += f" The goal is worth {HOME_PRIZE:g}, and each step costs {HOME_STEP_COST:g}." * (request.model == "lake")
        gui.paragraph(aim, gui.panel(rect, study.problem.world.name.upper()), theme.TEXT, theme.BODY)

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        if self.hints:
            super().draw_side(gui, rect)
            return
        room, places = gui.panel(rect, "YOUR STEPS"), self.study.take.game.positions[: self.study.step + 1]
        last = range(max(1, len(places) - int(room.h // 18)), len(places))
        lines = [
            f"{n}.  {self.study.words.step(places[n].came_by, places[n - 1].state, places[n].state)}" for n in last
        ]
        gui.paragraph("\n".join(lines) or "None yet.", room)

    def draw_transport(self, gui: Gui, rect: FRect) -> None:
        study, row = self.study, Row(gui, rect)
        self.hints ^= row.button("Hints", "Show the agent's thoughts", key=keys.HINTS, on=self.hints, right=True)
        if row.button("A step back", key=keys.BACK, enabled=study.step > 0, right=True):
            study.seek(study.step - 1)
        step = study.step + bool(study.glide)  # a quick hand need not wait for the glide
        if move := move_buttons(gui, row, study.words, study.take.game.positions[step].moves, "Go"):
            study.forget()
            study.take.episode = study.take.game.rewound(step).play(move)
            study.step, study.seen, study.glide = step, step + 1, 1e-6
