"""The inspector: a study of one game, seen through one lens at a time."""

import math
from dataclasses import replace

from pygame import FRect

from pacadvice.agents.learning.model_file import find_model
from pacadvice.agents.settings import label, preset
from pacadvice.game.game import Position
from pacadvice.records.summary import Result, Summary
from pacadvice.ui import wording
from pacadvice.ui.setup import Setup
from pacadvice.ui.window import arrangement, jobs
from pacadvice.ui.window.board.figures import ENDING_SECONDS
from pacadvice.ui.window.desk import Desk, Inspect, Play, Screen, Tab, Watch
from pacadvice.ui.window.inspector.advice_editor import AdviceEditor
from pacadvice.ui.window.inspector.compare import Compare
from pacadvice.ui.window.inspector.lens import Lens
from pacadvice.ui.window.inspector.review import Reviewer
from pacadvice.ui.window.inspector.slow_motion import SlowMotion
from pacadvice.ui.window.inspector.study import Study
from pacadvice.ui.window.inspector.take import Take
from pacadvice.ui.window.inspector.think_longer import ThinkLonger
from pacadvice.ui.window.inspector.what_if import WhatIf
from pacadvice.ui.window.inspector.why_not import WhyNot
from pacadvice.ui.window.kit import keys, theme
from pacadvice.ui.window.kit.dialogs import Choice, Menu
from pacadvice.ui.window.kit.gui import Gui, Row
from pacadvice.ui.window.panels.caption import draw_caption
from pacadvice.ui.window.panels.result import Contestant, card_place, draw_result
from pacadvice.ui.window.panels.switches import layer_switches
from pacadvice.ui.window.panels.top_bar import agent_choices
from pacadvice.ui.window.thinker import WARMING_UP

_TOOLS: list[tuple[str, keys.Key, type[Lens]]] = [
    ("Advice", keys.ADVICE, AdviceEditor),
    ("What if", keys.WHAT_IF, WhatIf),
    ("Compare", keys.COMPARE, Compare),
    ("Think longer", keys.THINK_LONGER, ThinkLonger),
    ("Slow motion", keys.SLOW_MOTION, SlowMotion),
]
_SECONDS_BETWEEN_GAMES = 4.0
_SLOW_SEARCH = 0.3  # seconds, after which it can be cancelled


class Inspector(Screen):
    def __init__(self, study: Study, tab: Tab, *, has_parent: bool, review: bool = False) -> None:
        self.study = study
        self.tab = tab
        self._has_parent = has_parent
        self._home = Reviewer(study) if review else Lens(study)
        self.lens = self._home
        self._roomy = False
        self._card_dismissed = self._has_ended = self._counted = False
        self._next_game_at = math.inf
        self._places: arrangement.Places | None = None

    @classmethod
    def open(cls, desk: Desk, request: Watch | Inspect, *, has_parent: bool) -> "Inspector":
        setup = request.setup
        if isinstance(request, Watch):
            take = Take.begin(setup, request.branch or setup.game())
            study = Study(desk, setup, take, take.game.steps)
            study.playing = True
            return cls(study, "Watch", has_parent=has_parent)
        reviewer = "learned" if request.review and find_model(request.replay.game.start) else "expert"
        thinking = preset(reviewer) if request.review else setup.settings
        study = Study(desk, setup, Take(request.replay, thinking, live=False), request.step)
        study.playing = not request.review and not request.step
        return cls(study, "Replays", has_parent=has_parent, review=request.review)

    @property
    def setup(self) -> Setup:
        """A review borrows an agent; it is not the user's choice."""
        study = self.study
        return study.setup if isinstance(self._home, Reviewer) else replace(study.setup, settings=study.settings)

    @property
    def title(self) -> str | None:
        setup, thinker = self.study.setup, wording.player(label(self.study.settings))
        return (
            f"{setup.maze_name}, seed {setup.seed}, with the thoughts of: {thinker}" if self.tab == "Replays" else None
        )

    @property
    def showing(self) -> tuple[Position, Position]:
        return self.study.take.game.start, self.study.position

    def pause(self) -> None:
        self.study.forget()
        self.lens = self._home

    def close(self) -> None:
        self.study.take.save(self.study.desk, self.study.seen)

    def draw(self, gui: Gui, area: FRect) -> None:
        study, lens = self.study, self.lens
        study.update(gui.elapsed)
        places = arrangement.with_panels(area, study.position.maze, lens.panel_share, roomy=self._roomy)
        self._places = places = arrangement.without_panels(area) if isinstance(lens, Compare) else places
        self._card_dismissed &= study.position.over
        card = None
        if study.ended_for > ENDING_SECONDS and lens is self._home and not self._card_dismissed and lens.board:
            card = card_place(places.board, lens.board.centre(study.position.state.pacman), 1)
        with gui.covered(card):
            lens.draw(gui, places)
        if places.side:
            corner = FRect(places.side.right - 40, places.side.top + 5, 32, 24)
            symbol = "minus" if self._roomy else "plus"
            tip = "More or less room for the panels"
            self._roomy ^= gui.button(corner, tip=tip, key=keys.ROOMY, symbol=symbol, flat=True)
        self.draw_caption(gui, places.caption)
        self._draw_toolbar(gui, Row(gui, places.toolbar))
        if card:
            self._draw_card(gui, card)
        self._change_lens(gui, lens)
        self._loop(gui)
        if study.moving or self.lens is not lens or (study.ended_for > ENDING_SECONDS and not self._has_ended):
            gui.again()
        self._has_ended = study.ended_for > ENDING_SECONDS

    def glide(self, gui: Gui) -> bool:
        if not (self._places and type(self.lens) is Lens and self.study.glide_on(gui.elapsed)):
            return False
        self.lens.draw_scene(gui, self._places.board)
        self.lens.draw_ahead(gui)
        gui.again()
        return True

    @property
    def _tally(self) -> list[Result]:
        return self.study.desk.tally.setdefault((self.study.setup.start, self.study.take.settings), [])

    def _loop(self, gui: Gui) -> None:
        """From one watched game to the next."""
        study, desk = self.study, self.study.desk
        if not (desk.looping and study.take.live and study.position.over and self.lens is self._home):
            self._next_game_at = math.inf
            return
        if not self._counted and not study.take.replay.took_over_at:
            self._counted = True
            self._tally.append(Result.of(study.take.game))
        self._next_game_at = min(self._next_game_at, gui.now + _SECONDS_BETWEEN_GAMES)
        gui.again(self._next_game_at - gui.now)
        if gui.now >= self._next_game_at - 1e-3:
            desk.request = Watch(self.setup.reseeded())

    def _change_lens(self, gui: Gui, lens: Lens) -> None:
        study = self.study
        if lens.refuted:
            self.lens, lens.refuted = WhyNot(study, lens.refuted), None
        elif isinstance(lens, Reviewer) and lens.wants_slow_motion:
            self.lens, lens.wants_slow_motion = SlowMotion(study), False
        elif lens is not self._home and (lens.done or gui.pressed(keys.ESCAPE)):
            self.lens = self._home
        elif study.focus and gui.pressed(keys.ESCAPE):
            study.focus = None
        elif study.supposing and gui.pressed(keys.ESCAPE):
            study.forget()
        if study.playing and isinstance(lens, WhatIf | AdviceEditor | ThinkLonger):
            self.lens = self._home
        if self.lens is not lens and self.lens is not self._home:
            study.pause()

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
        if desk.looping and study.take.live and self._tally:
            total = Summary.of(self._tally)
            text = f"{total.wins} of {wording.count(total.games, 'game')} won, mean score {total.mean_score:.0f}"
            gui.canvas.text(text, row.take(gui.canvas.measure(text, bold=True) + 16, right=True).midleft, bold=True)
        elif not desk.preferences.toured:
            desk.preferences.toured = row.button(tip="No tour; U starts it at any time", symbol="cross", right=True)
            if row.button("New here? Take the tour", "About a minute", on=True, right=True):
                desk.request = "tour"
        if study.supposing:
            if row.button("Undo what-if", "Back to the position and settings of the game"):
                study.forget()
        elif self._has_parent and row.button("Back", "To where you came from  (Esc)", symbol="previous"):
            study.desk.request = "back"
        draw_caption(gui, row.rest, self.lens.caption())

    def _draw_toolbar(self, gui: Gui, row: Row) -> None:
        study, unfinished = self.study, not self.study.position.over
        layer_switches(gui, row, study.desk.preferences)
        if row.button("Screenshot" if row.rest.w > 720 else "PNG", "Save a screenshot  (F12)", right=True):
            study.desk.request = "screenshot"
        place = row.take(gui.button_width("Go on…"), right=True)
        if gui.button(
            place, "Go on…", "From this step, by hand (T) or with any agent", key=keys.GO_ON, enabled=unfinished
        ):
            study.pause()
            agents = agent_choices(self.setup, study.go_on)
            own = [Choice("by hand", "take over yourself  (T)", study.take_over)]
            own += [] if study.take.live else [Choice("challenge", "race this game from its start", self._challenge)]
            gui.dialog = Menu(place, [*own, *agents])
        if unfinished and gui.pressed(keys.TAKE_OVER):
            study.take_over()
        for name, key, kind in _TOOLS:
            if row.button(
                name, key=key, on=type(self.lens) is kind, enabled=unfinished or type(self.lens) is kind, right=True
            ):
                self.lens = self._home if type(self.lens) is kind else kind(study)
        if not study.take.live and not isinstance(self._home, Reviewer) and gui.pressed(keys.REVIEW):
            study.desk.request = Inspect(study.setup, study.take.replay, review=True)

    def _draw_card(self, gui: Gui, rect: FRect) -> None:
        study, replay = self.study, self.study.take.replay
        name = wording.player(replay.player) if replay.settings or study.frozen else replay.player
        row = draw_result(gui, rect, [Contestant(name, replay.game, theme.PACMAN)])
        close = FRect(rect.right - 38, rect.top + 8, 30, 26)
        self._card_dismissed = gui.button(close, tip="Close this card", key=keys.ESCAPE, symbol="cross", flat=True)
        if lost := replay.game.now.outcome == "loss":
            step = study.desk.staff.later(jobs.last_chance, replay.game).result
            tip = "The last position in which he had a sure way out"
            if row.button("The move that lost it", tip, on=True, enabled=step is not None):
                study.seek(step or 0)
        if row.button("New game", key=keys.NEW_GAME, on=not lost):
            study.desk.request = Watch(self.setup.reseeded())
        reviewable = not study.take.live and not isinstance(self._home, Reviewer)
        if reviewable and row.button("Review", key=keys.REVIEW):
            study.desk.request = Inspect(study.setup, replay, review=True)
        if not (lost and reviewable) and row.button("Challenge", "Race this game on its seed"):
            self._challenge()

    def _challenge(self) -> None:
        self.study.desk.request = Play.against(self.setup, self.study.take.replay)
