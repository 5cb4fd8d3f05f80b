"""The one sentence above the board."""

from typing import NamedTuple

from pygame import FRect

from pacadvice.agents.settings import Settings
from pacadvice.game.maze import Move
from pacadvice.ui import wording
from pacadvice.ui.window.kit import theme
from pacadvice.ui.window.kit.gui import Gui
from pacadvice.ui.window.moment import Thought
from pacadvice.ui.window.thinker import WARMING_UP, Job
from pacadvice.ui.wording import GameDecision

WARMING = "Getting the search ready…"


class Caption(NamedTuple):
    text: str
    banner: bool = False


def of_thought(thought: Thought) -> Caption:
    decision = thought.decision
    if decision.notices:
        return Caption(f"Note: {decision.notices[0]}.", banner=True)
    if not decision.verdict.enforceable:
        return Caption(wording.stand_down(thought.settings), banner=True)
    return Caption(wording.summary(decision, thought.settings))


def of_departure(thought: Thought, played: Move | None) -> Caption:
    assert played
    now, then = wording.COMPASS[thought.decision.move], wording.COMPASS[played]
    return Caption(f"This is today's search, which goes {now}. The agent in the replay went {then}.", banner=True)


def of_job(job: Job[GameDecision], settings: Settings) -> Caption:
    if job.error:
        return Caption(job.error, banner=True)
    if job.progress == WARMING_UP:
        return Caption(WARMING)
    return Caption(f"Thinking: {job.progress or 0:,} of {settings.iterations:,} iterations done.")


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
