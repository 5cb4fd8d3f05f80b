"""A game with grades on its moves."""

from dataclasses import replace

from pygame import FRect

from pacadvice.agents.review import LOOK_AHEAD, Grade, Review
from pacadvice.drawing import keys
from pacadvice.drawing.gui import Gui
from pacadvice.game.maze import MOVE_NAMES
from pacadvice.views import review as reviews
from pacadvice.views.blocks import Panel
from pacadvice.views.board import BoardState
from pacadvice.views.choice import ViewChoice
from pacadvice.views.view import Caption
from pacadvice.window.app import jobs
from pacadvice.window.app.worker import WARMING_UP
from pacadvice.window.inspector.modes.mode import WARMING, InspectorMode, WhyNot
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.playback import Timeline

_STEPS_SHOWN = 8  # of the game after a mistake that lets the ghosts force nothing


class ReviewMode(InspectorMode):
    """Shows the costs of the moves in place of a search, and goes to the decisive one once all are graded."""

    has_layers = False
    main_keys = [keys.NEXT_MARK, keys.PREVIOUS_MARK, keys.BACK, keys.FORWARD, keys.TAKE_OVER, keys.ESCAPE]

    def __init__(self, inspector: InspectorState, *, stays: bool = False) -> None:
        """With `stays`, a step has been asked for, so it does not go to the decisive move."""
        super().__init__(inspector)
        self._stays = stays
        self.review: Review | None = None
        self._status = ""
        self._complete = False
        inspector.session.summarises = False
        self._asked: Grade | None = None  # the mistake whose consequences the user wants to see
        self._is_only_slower = False  # whether it is known to lead to no forced capture

    def update(self, gui: Gui) -> None:
        if not self._complete:
            self._take_in_grades()
        super().update(gui)
        if self._asked and self._asked.step != self.inspector.step:
            self._asked = None
        elif self._asked:
            self._look_for_the_ghosts_plan(self._asked)

    @property
    def _grade(self) -> Grade | None:
        return reviews.grade_at(self.review, self.inspector.step) if self.review else None

    def follow(self, choice: ViewChoice) -> None:
        if choice.step is None:
            super().follow(choice)
        elif choice.why_not and self.review and (grade := reviews.grade_at(self.review, choice.step)):
            self.show_consequences(grade)
        else:
            self.inspector.seek(choice.step)

    def moves_panel(self) -> Panel:
        if grade := self._grade:
            return reviews.costs_panel(grade)
        return Panel.saying("Moves", "What each move would have cost is listed here.")

    def draw_moves(self, gui: Gui, rect: FRect) -> None:
        self.draw_panel(gui, rect, self.moves_panel(), corner=12)

    def choose(self, move: str) -> None:
        """There is no search on show whose moves could be picked."""

    def show_consequences(self, grade: Grade) -> None:
        """Acts out the ghosts' plan after a mistake. If they have none, it shows the way that the game then went."""
        self.inspector.seek(grade.step)
        self.inspector.set_focus(None)
        self._asked, self._is_only_slower = None if grade == self._asked else grade, False

    def _look_for_the_ghosts_plan(self, grade: Grade) -> None:
        inspector = self.inspector
        job = inspector.app.workers.now(jobs.forced_capture, inspector.position, grade.played)
        self._is_only_slower = job.done and not (job.result or job.error)
        if job.error:
            inspector.app.messages.append(job.error)
            self._asked = None
        elif job.result and inspector.record:
            self.why_not, self._asked = WhyNot(inspector.record, grade.played, job.result), None

    def board_state(self) -> BoardState:
        shown = self.inspector.board_state()
        if (grade := self._grade) and not self.inspector.glide:
            shown = reviews.board(shown, grade)
        if not (self._asked and self._is_only_slower):
            return shown
        following = self.inspector.game.positions[self._asked.step :][: _STEPS_SHOWN + 1]
        return replace(shown, trail=[position.state for position in following])

    def _take_in_grades(self) -> None:
        inspector, replay = self.inspector, self.inspector.session.replay
        job = inspector.app.workers.later(jobs.review, inspector.world, replay.game, max(0, replay.took_over_at))
        self.review = job.result or (job.progress if isinstance(job.progress, Review) else None)
        self._complete = job.result is not None
        self._status = job.error or (WARMING if job.progress == WARMING_UP else "Grading the moves…")
        if self.review:
            inspector.session.summaries |= {grade.step: grade.summary for grade in self.review.grades}
            if self._complete and self.review.decisive and not (self._stays or inspector.step or inspector.playing):
                inspector.seek(self.review.decisive.step)

    def timeline(self) -> Timeline:
        mistakes = [grade.step for grade in self.review.mistakes] if self.review else []
        summaries = {grade.step: grade.summary for grade in self.review.grades} if self.review else {}
        return replace(super().timeline(), summaries=summaries, mistakes=mistakes, measure="points")

    def caption(self) -> Caption:
        if not self.review:
            return Caption(self._status)
        if (grade := self._grade) is None:
            if (position := self.inspector.position).over:
                return Caption(self.inspector.world.describe_end(position))
            return Caption(reviews.NOT_GRADED if self._complete else self._status)
        played, best = MOVE_NAMES[grade.played].capitalize(), MOVE_NAMES[grade.best]
        if self._asked and self._is_only_slower:
            return Caption(
                f"{played} lets the ghosts force nothing within {LOOK_AHEAD} steps, but {best} was the better way. "
                "In magenta is the way that the game went."
            )
        if self._asked:
            return Caption(f"Looking for the ghosts' plan after {played.lower()}…")
        return reviews.caption(self.review, grade)

    def own_panel(self) -> Panel:
        if not self.review:
            return Panel.saying(reviews.TITLE, "The mistakes will be listed here as the moves are graded.")
        return reviews.review_panel(self.review, self.inspector.step, is_complete=self._complete)
