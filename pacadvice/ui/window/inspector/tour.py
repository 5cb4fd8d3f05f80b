"""A minute's tour of one real decision, through the inspector's own lenses."""

from collections.abc import Callable
from typing import NamedTuple

from pygame import FRect

from pacadvice.agents.settings import preset
from pacadvice.game.layout import load_layout
from pacadvice.records.replay import Replay
from pacadvice.ui import wording
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.arrangement import cut
from pacadvice.ui.window.desk import Desk, Play
from pacadvice.ui.window.inspector.compare import Compare
from pacadvice.ui.window.inspector.game_study import GameStudy
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.screen import Inspector
from pacadvice.ui.window.inspector.slow_motion import SlowMotion
from pacadvice.ui.window.inspector.take import Take
from pacadvice.ui.window.inspector.why_not import WhyNot
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.moment import Phase, Thought, beats

_SECONDS = 12
_BAR = 56


class _Stop(NamedTuple):
    title: str
    words: str  # which may name {chosen} and {forbidden}
    lens: Callable[[GameStudy, Thought], Lens]


def _rollouts(study: GameStudy, thought: Thought) -> Lens:
    lens = SlowMotion(study)
    lens.playing, lens.beat = False, beats(thought).index((1, Phase.SIMULATE))
    return lens


_STOPS = [
    _Stop(
        "He thinks before each move",
        "The gold arrow is the move he will take: {chosen}. A cross is a move that a solver has forbidden, and the "
        "thin threads are futures that he has tried.",
        lambda study, _: Lens(study),
    ),
    _Stop(
        "Why not {forbidden}?",
        "There are pills that way, but the solver has proved that the ghosts could then catch him, whatever he did. "
        "This is their plan.",
        lambda study, thought: WhyNot(study, thought.decision.verdict.pruned[-1]),
    ),
    _Stop(
        "Only safe futures count",
        "To judge a move he plays it out at random many times, and throws away each try in which he is caught. Click a "
        "square or a cross below to watch one.",
        _rollouts,
    ),
    _Stop(
        "The same position without advice",
        "On the right nothing is forbidden, and every capture by bad luck drags a move's value down. So that search "
        "spends its time on moves that lose.",
        lambda study, _: Compare(study),
    ),
    _Stop(
        "Your turn",
        "Race him: you both meet the same ghosts. Steer with the arrows. U brings this tour back.",
        lambda study, _: Lens(study),
    ),
]


class Tour(Inspector):
    def __init__(self, desk: Desk, afterwards: Setup) -> None:
        layout = load_layout("pincer")
        setup = Setup(layout.name, layout.position(), preset(), 0)
        take = Take(Replay(setup.game(), "the tour"), setup.settings, live=False)
        super().__init__(GameStudy(desk, setup, take, 0), "Watch", has_parent=False)
        self._afterwards = afterwards
        self.stop = 0
        self._entered: int | None = None
        self._next_at: float | None = 0.0  # None once the user has taken over

    @property
    def setup(self) -> Setup:
        return self._afterwards

    @property
    def title(self) -> str:
        return f"The tour: {self.stop + 1} of {len(_STOPS)}"

    def draw(self, gui: Gui, area: FRect) -> None:
        thought, area = self.study.thought, FRect(area)
        if thought and self._entered != self.stop:
            self._entered, self.lens = self.stop, _STOPS[self.stop].lens(self.study, thought)
            self._next_at = None if self._next_at is None else gui.now + _SECONDS
        elif not thought or self._entered != self.stop:
            gui.again(0.1)
        self._draw_bar(gui, cut(area, "top", _BAR + theme.GAP).inflate(-2 * theme.GAP, -theme.GAP).move(0, 3), thought)
        if gui.controls.click or gui.controls.key:
            self._next_at = None
        super().draw(gui, area)

    def _draw_bar(self, gui: Gui, rect: FRect, thought: Thought | None) -> None:
        desk, last = self.study.desk, self.stop == len(_STOPS) - 1
        gui.canvas.fill(rect, theme.RAISED, 10, theme.SELECTED)
        row = Row(gui, rect.inflate(-24, 0))
        if row.button("Skip", "Leave the tour", key=keys.ESCAPE, right=True):
            desk.request = "back"
        due = self._next_at is not None and self._entered == self.stop and not last and gui.now >= self._next_at
        if row.button("Play" if last else "Next", key=keys.ENTER, on=True, right=True) or due:
            desk.request = Play(self._afterwards.reseeded()) if last else None
            self.stop += not last
            gui.again()
        if row.button(tip="The stop before", symbol="previous", enabled=self.stop > 0, right=True):
            self.stop, self._next_at = self.stop - 1, None
        if not thought or self._entered is None:
            return
        if self._next_at is not None and not last:
            share = max(0.0, 1 - (self._next_at - gui.now) / _SECONDS)
            gui.canvas.fill(FRect(rect.left + 10, rect.bottom - 3, (rect.w - 20) * min(1, share), 2), theme.TREE)
            gui.again(0.1)
        decision, stop = thought.decision, _STOPS[self._entered]
        names = {"chosen": wording.COMPASS[decision.move], "forbidden": wording.COMPASS[decision.verdict.pruned[-1]]}
        title = stop.title.format(**names)
        gui.paragraph(
            title,
            FRect(row.take(min(150, gui.canvas.measure(title) + 8)).left, rect.top + 10, 150, 36),
            theme.CHOSEN,
            theme.BODY,
        )
        gui.paragraph(
            stop.words.format(**names),
            FRect(row.rest.left + 8, rect.top + 10, row.rest.w - 16, 36),
            theme.TEXT,
            theme.BODY - 1 if rect.w > 1100 else theme.SMALL,
        )
