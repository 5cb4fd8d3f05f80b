"""A game with grades on its moves."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from pygame import FRect

from pacadvice.agents.review import LOOK_AHEAD, Grade, Review
from pacadvice.views import wording
from pacadvice.window.app import jobs
from pacadvice.window.app.worker import WARMING_UP
from pacadvice.drawing.regions import cut
from pacadvice.drawing.board.painter import BoardState
from pacadvice.window.inspector.modes.mode import InspectorMode, WhyNot
from pacadvice.window.inspector.state import InspectorState
from pacadvice.window.panels.caption import WARMING, Caption
from pacadvice.window.panels.playback import Timeline
from pacadvice.drawing import keys
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui, Row
from pacadvice.drawing.theme import CONTROL, GAP
from pacadvice.worlds.pacman import MOVE_NAMES

_LINE = 22
_BAD_LUCK = 0.05
_STEPS_SHOWN = 8  # of the game after a mistake that lets the ghosts force nothing


class ReviewMode(InspectorMode):
    """Replaces the tree by the list of mistakes, and goes to the decisive one once all moves are graded."""

    main_keys = [keys.NEXT_MARK, keys.PREVIOUS_MARK, keys.BACK, keys.FORWARD, keys.TAKE_OVER, keys.ESCAPE]

    def __init__(self, inspector: InspectorState, *, stays: bool = False) -> None:
        """With `stays`, a step has been asked for, so it does not go to the decisive move."""
        super().__init__(inspector)
        self._stays = stays
        self.review: Review | None = None
        self._status = ""
        self._complete = False
        inspector.session.summarises, inspector.shows_chances = False, True
        self._list = _MistakeList()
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
        grades = self.review.grades if self.review else ()
        return next((grade for grade in grades if grade.step == self.inspector.step), None)

    def choose(self, move: str) -> None:
        if (grade := self._grade) and grade.severity and move == grade.played:
            self.show_consequences(grade)
        else:
            self._asked = None
            super().choose(move)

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
        shown = super().board_state()
        if not (self._asked and self._is_only_slower):
            return shown
        following = self.inspector.game.positions[self._asked.step :][: _STEPS_SHOWN + 1]
        return replace(shown, trail=[position.state for position in following], layers=None)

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
        return replace(super().timeline(), mistakes=[g.step for g in self.review.mistakes] if self.review else ())

    def caption(self) -> Caption:
        if not self.review:
            return Caption(self._status)
        if (grade := self._grade) is None or self.inspector.focus:
            return super().caption()
        played, best = MOVE_NAMES[grade.played].capitalize(), MOVE_NAMES[grade.best]
        if self._asked and self._is_only_slower:
            return Caption(
                f"{played} lets the ghosts force nothing within {LOOK_AHEAD} steps, but {best} was the better way. "
                "In magenta is the way that the game went."
            )
        if self._asked:
            return Caption(f"Looking for the ghosts' plan after {played.lower()}…")
        shield = " The shield forbade it." if grade.forbidden else ""
        if grade.severity:
            article = "an" if grade.severity == "inaccuracy" else "a"
            return Caption(
                f"{played} was {article} {grade.severity}: {wording.cost(grade)} against {best}.{shield}", banner=True
            )
        if grade.luck is not None and grade.luck <= -_BAD_LUCK:
            return Caption(
                f"{played} was sound. The ghosts' reply was bad luck: {-100 * grade.luck:.0f} % less to win."
            )
        if grade.played == grade.best:
            return Caption(f"{played}: the {wording.reviewer_name(self.review)}'s choice too.{shield}")
        return Caption(
            f"{played}: the {wording.reviewer_name(self.review)} prefers {best}, but by too little to grade.{shield}"
        )

    def draw_side(self, gui: Gui, rect: FRect) -> None:
        inspector, review = self.inspector, self.review
        room = gui.panel(rect, "REVIEW, THE THREE COSTLIEST MOVES FIRST" if self._complete else "REVIEW")
        if not review:
            gui.paragraph("The mistakes will be listed here as the moves are graded.", room)
            return
        text = wording.review_report(review)
        first = review.costliest[:3] if self._complete else []
        listed = [*((grade,) for grade in first), *folded([grade for grade in review.mistakes if grade not in first])]
        if not self._complete:
            text = f"So far. {text}"
        row = Row(gui, cut(room, "bottom", CONTROL, GAP / 2), GAP)
        lines = min(3 if room.h > 130 else 2, len(gui.canvas.wrap(text, room.w, theme.SMALL)))
        gui.tip(summary := cut(room, "top", 18 * lines, 2), text)
        gui.paragraph(text, summary, theme.TEXT)
        self._list.draw(gui, room, listed, self)
        unfinished = not inspector.position.over
        if row.button("Retry from here", "Play on yourself, with the answer hidden", on=True, enabled=unfinished):
            gui.defer(inspector.take_over)
        if row.button("Inspect", "The reviewer's search, in slow motion", enabled=unfinished):
            gui.defer(self._ask_for_slow_motion)
        if review.point_of_no_return and row.button("Last chance", "The last position with a sure way out"):
            gui.defer(inspector.seek, review.point_of_no_return - 1)

    def _ask_for_slow_motion(self) -> None:
        self.wants_slow_motion = True


def folded(mistakes: Sequence[Grade]) -> list[tuple[Grade, ...]]:
    """Returns the lines of the list. Inaccuracies with no worse mistake between them share one."""
    lines: list[tuple[Grade, ...]] = []
    for is_small, run in itertools.groupby(mistakes, lambda grade: grade.severity == "inaccuracy"):
        grades = tuple(run)
        lines += [grades] if is_small else [(grade,) for grade in grades]
    return lines


def _cells(line: tuple[Grade, ...]) -> dict[int, str]:
    """Returns a line's texts by their places. Steps are counted as in the top bar."""
    grade = line[0]
    if len(line) > 1:
        return {4: f"step {grade.step}", 74: f"{len(line)} inaccuracies, up to step {line[-1].step}"}
    moves = f"{MOVE_NAMES[grade.played]}, not {MOVE_NAMES[grade.best]}"
    return {4: f"step {grade.step}", 74: str(grade.severity), 154: moves, 284: wording.cost(grade)}


class _MistakeList:
    """A scrolling list of graded moves, which keeps the present step in view."""

    def __init__(self) -> None:
        self._first_row = 0
        self._followed = -1  # the step that the list was last scrolled to

    def draw(self, gui: Gui, rect: FRect, lines: list[tuple[Grade, ...]], mode: ReviewMode) -> None:
        inspector, fitting = mode.inspector, int(rect.h // _LINE)
        current = next((line for line in lines if any(grade.step == inspector.step for grade in line)), None)
        if self._followed != inspector.step:
            self._followed = inspector.step
            index = lines.index(current) if current else self._first_row
            self._first_row = max(index - fitting + 1, min(index, self._first_row))
        self._first_row = max(0, min(len(lines) - fitting, self._first_row - round(gui.scrolled(rect))))
        for index, line in enumerate(lines[self._first_row :][:fitting]):
            place = FRect(rect.left - 4, rect.top + index * _LINE, rect.w + 8, _LINE - 1)
            if line is current or gui.hovers(place):
                gui.canvas.fill(place, theme.HOVER if line is current else theme.RAISED, 5)
            is_forbidden = all(grade.forbidden for grade in line)
            for x, cell in _cells(line).items():
                colour = theme.PRUNED if is_forbidden else theme.MUTED if len(line) > 1 else theme.TEXT
                gui.canvas.text(
                    cell, (place.left + x, place.centery), colour, theme.SMALL, bold=x == 74, room=place.w - x
                )
            if len(line) > 1:
                gui.tip(place, "Click again for the next")
            else:
                gui.tip(place, ("The shield forbade this move. " if is_forbidden else "") + "See how it goes wrong")
            if not gui.clicked(place):
                continue
            if len(line) == 1:
                gui.defer(mode.show_consequences, line[0])
            else:
                later = [grade for grade in line if line is current and grade.step > inspector.step]
                gui.defer(inspector.seek, (later or line)[0].step)
