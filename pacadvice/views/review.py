"""A game with grades on its moves."""

import itertools
from collections.abc import Sequence

from pacadvice.agents.review import Grade, Review
from pacadvice.game.maze import MOVE_NAMES
from pacadvice.views import wording
from pacadvice.views.blocks import Column, Panel, Row, Sentence, Table, TableCell, Tone
from pacadvice.views.choice import ViewChoice
from pacadvice.views.view import Caption

TITLE = "Review"

_BAD_LUCK = 0.05


def grade_at(review: Review, step: int) -> Grade | None:
    return next((grade for grade in review.grades if grade.step == step), None)


def caption(review: Review, grade: Grade) -> Caption:
    played, best = MOVE_NAMES[grade.played].capitalize(), MOVE_NAMES[grade.best]
    shield, reviewer = " The shield forbade it." if grade.forbidden else "", wording.reviewer_name(review)
    if grade.severity:
        article = "an" if grade.severity == "inaccuracy" else "a"
        cost = f"{wording.cost(grade)}, compared with {best}"
        return Caption(f"{played} was {article} {grade.severity}: {cost}.{shield}", banner=True)
    if grade.luck is not None and grade.luck <= -_BAD_LUCK:
        return Caption(f"{played} was sound. The ghosts' reply was bad luck: {-100 * grade.luck:.0f} % less to win.")
    if grade.played == grade.best:
        return Caption(f"{played}: the {reviewer}'s choice too.{shield}")
    return Caption(f"{played}: the {reviewer} prefers {best}, but by too little to grade.{shield}")


def review_panel(review: Review, step: int, *, is_complete: bool = True) -> Panel:
    """Gives the verdict on the game, and lists its mistakes. That at `step` is marked."""
    first = review.costliest[:3] if is_complete else []
    lines = [*((grade,) for grade in first), *folded([grade for grade in review.mistakes if grade not in first])]
    table = Table((Column(),) * 3, tuple(_row(line, step) for line in lines))
    if not is_complete:
        return Panel(TITLE, (Sentence(f"So far. {wording.review_report(review)}"), table))
    return Panel(
        f"{TITLE}, the costliest moves first" if lines else TITLE, (Sentence(wording.review_report(review)), table)
    )


def folded(mistakes: Sequence[Grade]) -> list[tuple[Grade, ...]]:
    """Returns the lines of the list. Inaccuracies with no worse mistake between them share one."""
    lines: list[tuple[Grade, ...]] = []
    for is_small, run in itertools.groupby(mistakes, lambda grade: grade.severity == "inaccuracy"):
        grades = tuple(run)
        lines += [grades] if is_small else [(grade,) for grade in grades]
    return lines


def _row(line: tuple[Grade, ...], step: int) -> Row:
    """Steps are counted as in the top bar."""
    grade, is_current = line[0], any(one.step == step for one in line)
    is_forbidden = all(one.forbidden for one in line)
    tone: Tone = "pruned" if is_forbidden else "muted" if line[1:] else "plain"
    when = TableCell(f"step {grade.step}", tone)
    if line[1:]:
        later = [one for one in line if is_current and one.step > step]
        cells = when, TableCell(f"{len(line)} inaccuracies, up to step {line[-1].step}", tone)
        return Row(cells, ViewChoice(step=(later or line)[0].step), is_current, "Click again for the next")
    what = TableCell(f"{MOVE_NAMES[grade.played]}, not {MOVE_NAMES[grade.best]}: {wording.cost(grade)}", tone)
    tip = ("The shield forbade this move. " if is_forbidden else "") + "See how it goes wrong"
    leads_to = ViewChoice(step=grade.step, why_not=grade.played)
    return Row((when, TableCell(str(grade.severity), tone, is_strong=True), what), leads_to, is_current, tip)
