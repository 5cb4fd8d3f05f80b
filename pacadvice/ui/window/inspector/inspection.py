"""The inspector, as far as it is the same for every world: a study, seen through one lens at a time."""

from collections.abc import Callable, Sequence
from typing import Any

from pygame import FRect

from pacadvice.ui.window import arrangement
from pacadvice.ui.window.desk import Screen, Tab
from pacadvice.ui.window.inspector.advice_editor import AdviceEditor
from pacadvice.ui.window.inspector.compare import Compare
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.slow_motion import SlowMotion
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.inspector.why_not import WhyNot
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.panels.caption import draw_caption
from pacadvice.ui.window.thinker import WARMING_UP

Tool = tuple[str, keys.Key, Callable[[Any], Lens]]

ADVICE: Tool = "Advice", keys.ADVICE, AdviceEditor
COMPARE: Tool = "Compare", keys.COMPARE, Compare
SLOW_MOTION: Tool = "Slow motion", keys.SLOW_MOTION, SlowMotion

_SLOW_SEARCH = 0.3  # seconds, after which it can be cancelled


class Inspection(Screen):
    def __init__(self, study: Study, home: Lens, tab: Tab, *, has_parent: bool) -> None:
        self.study: Study = study
        self.tab = tab
        self.lens = self._home = home
        self._has_parent = has_parent
        self._roomy = False
        self._places: arrangement.Places | None = None

    def pause(self) -> None:
        self.study.forget()
        self.lens = self._home

    def close(self) -> None:
        self.study.take.save(self.study.desk, self.study.seen)

    def draw(self, gui: Gui, area: FRect) -> None:
        study, lens = self.study, self.lens
        study.update(gui.elapsed)
        places = study.scene.places(area, lens.panel_share, self._roomy)
        self._places = places = arrangement.without_panels(area) if isinstance(lens, Compare) else places
        card = self.card_place(places)
        with gui.covered(card):
            lens.draw(gui, places)
        if places.side:
            corner = FRect(places.side.right - 40, places.side.top + 5, 32, 24)
            symbol = "minus" if self._roomy else "plus"
            tip = "More or less room for the panels"
            self._roomy ^= gui.button(corner, tip=tip, key=keys.ROOMY, symbol=symbol, flat=True)
        self.draw_caption(gui, places.caption)
        self.draw_toolbar(gui, Row(gui, places.toolbar))
        if card:
            self.draw_card(gui, card)
        self._change_lens(gui, lens)
        if study.moving or self.lens is not lens:
            gui.again()

    def glide(self, gui: Gui) -> bool:
        if not (self._places and type(self.lens) is Lens and self.study.glide_on(gui.elapsed)):
            return False
        self.lens.draw_scene(gui, self._places.board)
        self.lens.draw_ahead(gui)
        gui.again()
        return True

    def card_place(self, places: arrangement.Places) -> FRect | None:
        return None

    def draw_card(self, gui: Gui, rect: FRect) -> None:
        pass

    def draw_toolbar(self, gui: Gui, row: Row) -> None:
        pass

    def draw_beside_caption(self, gui: Gui, row: Row) -> None:
        pass

    def draw_tools(self, row: Row, tools: Sequence[Tool]) -> None:
        for name, key, kind in tools:
            current = type(self.lens) is kind
            if row.button(name, key=key, on=current, enabled=current or not self.study.position.over, right=True):
                self.lens = self._home if current else kind(self.study)

    def draw_caption(self, gui: Gui, rect: FRect) -> None:
        study, desk, row = self.study, self.study.desk, Row(gui, rect)
        job = study.job
        if job and not job.done:
            gui.again(_SLOW_SEARCH)
        if job and not job.done and job.age > _SLOW_SEARCH and job.progress != WARMING_UP and not desk.staff.compiling:
            if row.button("Cancel", "Stop this search", key=keys.ESCAPE, right=True):
                study.cancel()
            done = FRect(rect.left, rect.top, rect.w * (job.progress or 0) / study.settings.iterations, 2)
            gui.canvas.fill(done, theme.TREE)
        self.draw_beside_caption(gui, row)
        if study.supposing:
            if row.button("Undo what-if", "Back to the position and settings of the game"):
                study.forget()
        elif self._has_parent and row.button("Back", "To where you came from  (Esc)", symbol="previous"):
            study.desk.request = "back"
        draw_caption(gui, row.rest, self.lens.caption())

    def _change_lens(self, gui: Gui, lens: Lens) -> None:
        study = self.study
        if lens.refuted:
            self.lens, lens.refuted = WhyNot(study, lens.refuted), None
        elif lens.wants_slow_motion:
            self.lens, lens.wants_slow_motion = SlowMotion(study), False
        elif lens is not self._home and (lens.done or gui.pressed(keys.ESCAPE)):
            self.lens = self._home
        elif study.focus and gui.pressed(keys.ESCAPE):
            study.focus = None
        elif study.supposing and gui.pressed(keys.ESCAPE):
            study.forget()
        if study.playing and lens.needs_a_pause:
            self.lens = self._home
        if self.lens is not lens and self.lens is not self._home:
            study.pause()
