"""The one sentence above the board."""

from typing import Any, NamedTuple

from pygame import FRect

from pacadvice.views.snapshot import DecisionRecord
from pacadvice.window.app.worker import WARMING_UP, Job
from pacadvice.drawing import theme
from pacadvice.drawing.gui import Gui

WARMING = "Getting the search ready…"
WHAT_ADVICE_IS = (
    "Advice is a rule that guides the search. Here it is: never be caught. A move that risks that gets a cross."
)


class Caption(NamedTuple):
    """A sentence for the strip above the board. A banner is highlighted as a warning."""

    text: str
    banner: bool = False


def of_decision(record: DecisionRecord) -> Caption:
    decision, text = record.decision, record.text
    if decision.notices:
        return Caption(text.with_due(f"Note: {decision.notices[0]}."), banner=True)
    if not decision.verdict.enforceable:
        return Caption(text.with_due(text.no_safe_move()), banner=True)
    return Caption(text.with_due(text.summary()))


def of_departure(record: DecisionRecord, played: str | None) -> Caption:
    assert played
    now, then = map(record.world.move_name, (record.decision.move, played))
    return Caption(f"This is today's search, which goes {now}. The agent in the replay went {then}.", banner=True)


def of_job(job: Job[Any], iterations: int) -> Caption:
    if job.error:
        return Caption(job.error, banner=True)
    if job.progress == WARMING_UP:
        return Caption(WARMING)
    return Caption(f"Thinking: {job.progress or 0:,} of {iterations:,} iterations done.")


def draw_caption(gui: Gui, rect: FRect, caption: Caption) -> None:
    room = rect.w - 2 * theme.GAP
    size = theme.BODY if gui.canvas.measure(caption.text) <= room else theme.SMALL
    if caption.banner:
        width = min(rect.w, gui.canvas.measure(caption.text, size) + 4 * theme.GAP)
        banner = FRect(0, 0, width, 26).move_to(center=rect.center)
        gui.canvas.fill(banner, theme.mix(theme.GROUND, theme.PRUNED, 0.2), 6, theme.PRUNED)
    gui.canvas.text(caption.text, rect.center, size=size, align=0.5, room=room)
    if gui.canvas.measure(caption.text, size) > room:
        gui.tip(rect, caption.text)
