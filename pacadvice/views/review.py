"""A game with grades on its moves."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from pacadvice.agents.review import Grade, Review
from pacadvice.game.maze import MOVE_NAMES, Move
from pacadvice.views import wording
from pacadvice.views.blocks import Column, Panel, Row, Sentence, Table, TableCell, Tone
from pacadvice.views.board import BoardState
from pacadvice.views.choice import ViewChoice
from pacadvice.views.view import Caption

TITLE = "Review"
NOT_GRADED = "No move of this player was made here."

_WHAT_A_COST_IS = "A cost is the final score that a move gives up on average, by the exact odds of the next steps."
_BAD_LUCK = 0.05
_LEAST_RISK = 0.015  # of which a sentence speaks


def grade_at(review: Review, step: int) -> Grade | None:
    return next((grade for grade in review.grades if grade.step == step), None)


def cost_text(grade: Grade) -> str:
    return f"about {_rounded(grade.lost)} points"


def _rounded(points: float) -> str:
    """A cost is an estimate, so it has no more than two figures."""
    return f"{round(points, -1) if points >= 100 else round(points):,.0f}"


def consequence(grade: Grade) -> str:
    """Says what a mistake allowed, as in "raised the risk of a capture from 1 % to 25 %"."""
    if grade.forced_in == 1:
        return "risked a capture in that very step"
    if grade.forced_in:
        return f"gave the ghosts the chance to force a capture within {grade.forced_in} steps"
    if grade.prospects[grade.best].is_in_time and not grade.prospects[grade.played].is_in_time:
        return "left too few steps to clear the maze"
    if grade.extra_risk < _LEAST_RISK:
        return "gave up points that were within reach"
    before, after = (f"{100 * grade.prospects[move].risk:.0f} %" for move in (grade.best, grade.played))
    return f"raised the risk of a capture from {before} to {after}"


def verdict(review: Review) -> str:
    """Says what mattered most in a game."""
    waste = ""
    if steps := review.wasted:
        waste = f" Time was wasted: he ate nothing between step {steps.start} and step {steps.stop}."
    if not (grade := review.decisive):
        return f"No move was to blame.{waste}"
    move = f"{MOVE_NAMES[grade.played]} instead of {MOVE_NAMES[grade.best]}"
    sentence = f"Step {grade.step} cost most, {cost_text(grade)}: {move} {consequence(grade)}."
    return sentence + waste if steps and len(steps) > grade.lost else sentence


def caption(review: Review, grade: Grade) -> Caption:
    played, best = MOVE_NAMES[grade.played].capitalize(), MOVE_NAMES[grade.best]
    if grade == review.decisive:
        return Caption(verdict(review), banner=True)
    if grade.severity:
        named = f"{'an' if grade.severity == 'inaccuracy' else 'a'} {grade.severity} of {cost_text(grade)}"
        return Caption(f"{played} instead of {best} was {named}: it {consequence(grade)}.", banner=True)
    if grade.luck <= -_BAD_LUCK:
        return Caption(f"{played} was sound. The ghosts' reply was bad luck: {-100 * grade.luck:.0f} % less to win.")
    if not grade.safe:
        return Caption(f"No move was safe any more, and {played.lower()} was as good as any.")
    return Caption(f"{played} was {'the best move' if grade.played == grade.best else f'about as good as {best}'}.")


def board(game: BoardState, grade: Grade) -> BoardState:
    """Gold is the best move, and magenta a mistake."""
    played: Tone = "pruned" if grade.severity else "plain"
    return replace(game, arrows={grade.played: played, grade.best: "chosen"})


def costs_panel(grade: Grade) -> Panel:
    def row(move: Move) -> Row:
        tone: Tone = (
            "chosen" if move == grade.best else "pruned" if move == grade.played and grade.severity else "plain"
        )
        name = TableCell(MOVE_NAMES[move] + " (played)" * (move == grade.played), tone, move, is_strong=True)
        risk, cost = f"{100 * grade.prospects[move].risk:.0f} %", _rounded(grade.cost(move))
        return Row((name, TableCell(risk, tone), TableCell(cost, tone)))

    columns = Column("move"), Column("risk of a capture", "number"), Column("cost in points", "number")
    return Panel("Moves", (Table(columns, tuple(map(row, grade.prospects))), Sentence(_WHAT_A_COST_IS, "muted")))


def review_panel(review: Review, step: int, *, is_complete: bool = True) -> Panel:
    """Gives the verdict on the game, and lists its mistakes. That at `step` is marked."""
    first = review.costliest[:3] if is_complete else []
    lines = [*((grade,) for grade in first), *folded([grade for grade in review.mistakes if grade not in first])]
    table = Table((Column(),) * 3, tuple(_row(line, step) for line in lines))
    counts = f"{wording.count(len(review.mistakes), 'mistake')} in {wording.count(len(review.grades), 'move')}"
    if not is_complete:
        return Panel(TITLE, (Sentence(f"So far: {counts}."), table))
    accuracy = Sentence(f"Accuracy {100 * review.accuracy:.0f} %: {counts}.", "muted")
    return Panel(
        f"{TITLE}, the costliest moves first" if lines else TITLE, (Sentence(verdict(review)), table, accuracy)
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
    what = TableCell(f"{MOVE_NAMES[grade.played]}, not {MOVE_NAMES[grade.best]}: {cost_text(grade)}", tone)
    tip = ("The shield forbade this move. " if is_forbidden else "") + "See how it goes wrong"
    leads_to = ViewChoice(step=grade.step, why_not=grade.played)
    return Row((when, TableCell(str(grade.severity), tone, is_strong=True), what), leads_to, is_current, tip)
