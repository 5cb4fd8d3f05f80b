"""Both games of a duel on one board. The playback waits where they part, and at the person's costliest move."""

from dataclasses import replace

from pygame import FRect

from pacadvice.agents.review import Review
from pacadvice.agents.settings import Settings, replay_settings
from pacadvice.drawing import keys
from pacadvice.drawing.board.endings import ENDING_SECONDS
from pacadvice.drawing.board.maze import MazePainter
from pacadvice.drawing.caption import draw_caption
from pacadvice.drawing.gui import Gui, Strip
from pacadvice.drawing.panel import draw_panel
from pacadvice.files.errors import InputError
from pacadvice.records.replay import Replay
from pacadvice.views.duel import Duel, player_title, position_at
from pacadvice.views.game import is_own_agents
from pacadvice.views.readings import ReadingCache
from pacadvice.views.setup import PacmanSetup, Setup
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.views.view import Caption
from pacadvice.window.app import jobs
from pacadvice.window.app.context import AppContext, InspectRequest, PlayRequest, Request, Screen, Tab
from pacadvice.window.app.decisions import request_decision
from pacadvice.window.panels.gap_timeline import draw_gap_timeline
from pacadvice.window.panels.playback import speed_slider

_SPEED = 8  # steps a second, at first
_PANEL_SHARE = 0.3


def _settings_of(rival: Replay) -> Settings | None:
    """Returns None unless the rival is a built-in agent, as no other can be asked for its reasons."""
    try:
        return replay_settings(rival.settings) if rival.settings and not is_own_agents(rival) else None
    except InputError:
        return None


class DuelScreen(Screen):
    tab: Tab = "Replays"
    setup: PacmanSetup

    def __init__(self, app: AppContext, setup: PacmanSetup, replay: Replay) -> None:
        assert replay.rival
        self._app, self._settings = app, _settings_of(replay.rival)
        self.setup = replace(setup, settings=self._settings or setup.settings)
        self.duel = Duel(replay, replay.rival)
        self.at = float(max(0, min(replay.took_over_at, replay.game.steps)))  # in steps
        self.playing = self.at not in self.duel.stops(None)
        self.review: Review | None = None
        self.record: DecisionRecord | None = None  # the rival's decision in the person's position, at a stop
        self._is_graded = False
        self._speed: float = _SPEED
        self._ended_for = 0.0
        self._readings = ReadingCache(setup.world)
        self._painter = MazePainter(setup.world.board, smallest_cell=14)

    @property
    def step(self) -> int:
        return int(self.at)

    @property
    def title(self) -> str:
        names = " against ".join(map(player_title, (self.duel.own, self.duel.rival)))
        return f"{self.setup.world.name}, seed {self.setup.seed}: {names}"

    @property
    def status(self) -> dict[str, str]:
        return {"STEP": f"{self.step}/{self.duel.steps}"}

    @property
    def main_keys(self) -> list[keys.Key]:
        marks = keys.PREVIOUS_MARK, keys.NEXT_MARK
        return [keys.PAUSE, keys.BACK, keys.FORWARD, *marks, keys.RIVALS_DECISION, keys.TAKE_OVER, keys.ESCAPE]

    def restart(self, setup: Setup) -> Request:
        return PlayRequest(setup)

    def pause(self) -> None:
        self.playing, self.at = False, float(self.step)

    def seek(self, step: int) -> None:
        self.playing, self.at, self._ended_for = False, float(max(0, min(self.duel.steps, step))), 0.0

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.playing, self.at = True, self.at % self.duel.steps

    def update(self, gui: Gui) -> None:
        own = self.duel.own
        if not self._is_graded:
            job = self._app.workers.later(jobs.review, self.setup.world, own.game, max(0, own.took_over_at))
            self.review, self._is_graded = job.result, job.done
        is_an_end = self.duel.board(self.at).before.outcome and not self.at % 1
        self._ended_for = self._ended_for + gui.elapsed if is_an_end else 0.0
        if is_an_end and self._ended_for <= ENDING_SECONDS:
            gui.again()
        elif self.playing and self._is_graded:  # or it might run past the costliest move
            stop = self._next_stop
            waypoint = min(stop, own.game.steps) if self.at < own.game.steps else stop  # the person's end is shown too
            self.at = min(waypoint, self.at + gui.elapsed * self._speed)
            self.playing = self.at < stop
            gui.again()
        self.record = self._rivals_decision()

    @property
    def _next_stop(self) -> int:
        return min((stop for stop in self.duel.stops(self.review) if stop > self.at), default=self.duel.steps)

    @property
    def _is_at_a_choice(self) -> bool:
        return not self.playing and self.at in self.duel.stops(self.review)[:-1]

    def _rivals_decision(self) -> DecisionRecord | None:
        if not (self._settings and self._is_at_a_choice):
            return None
        game, step, world = self.duel.own.game, self.step, self.setup.world
        memory = self._readings.at(game, step, self._settings).memory
        _, record = request_decision(self._app.workers, world, game.positions[step], memory, self._settings, game.seed)
        if record and step == self.duel.parting:  # another version of the agent may have had other reasons
            return record if record.decision.move == self.duel.rival.game.positions[step + 1].last_move else None
        return record

    def draw(self, gui: Gui, area: FRect) -> None:
        duel, parts = self.duel, self._painter.regions(area, _PANEL_SHARE, large_panels=False)
        self._painter.draw(gui, parts.board, replace(duel.board(self.at, self.record), ended_for=self._ended_for))
        row = Strip(gui, parts.caption)
        if row.button("Back", "To where you came from  (Esc)", symbol="previous"):
            self._app.request = "back"
        is_waiting = self.playing and not self._is_graded
        draw_caption(gui, row.rest, Caption("Grading the moves…" if is_waiting else duel.standing(self.step)))
        draw_panel(gui, parts.moves, duel.scores_panel(self.step), corner=12)
        is_told = not self.playing or self.step not in duel.stops(self.review)
        story = duel.story_panel(self.step, self.review, self.record) if is_told else duel.legend_panel(self.step)
        draw_panel(gui, parts.side, story, corner=12)
        self._draw_choices(gui, Strip(gui, parts.toolbar))
        self._draw_transport(gui, Strip(gui, parts.transport))

    def _draw_choices(self, gui: Gui, row: Strip) -> None:
        app, own, rival = self._app, self.duel.own, self.duel.rival
        is_over, stop = self.step == self.duel.steps, self._next_stop
        where = "the end" if stop == self.duel.steps else "the parting" if stop == self.duel.parting else ""
        label = "Play again" if is_over else f"On to {where or 'the costliest move'}"
        if gui.button(row.take(184), label, "On a new seed" if is_over else "Play on", key=keys.ENTER, on=True):
            if is_over:
                app.request = PlayRequest(self.setup.reseeded())
            elif self.playing:
                gui.defer(self.seek, stop)
            else:
                gui.defer(self.toggle)
        can_play = not position_at(own.game, self.step).over and self.step <= own.game.steps
        if row.button("Try again from here", "Take over at this step", key=keys.TAKE_OVER, enabled=can_play):
            app.request = PlayRequest(self.setup, own.game.rewound(self.step), frozenset(["rewind"]), rival)
        can_ask = bool(rival.settings and rival.game.steps)
        if row.button("Rival's decision", key=keys.RIVALS_DECISION, enabled=can_ask, right=True):
            in_your_place = self.record and self.step != self.duel.parting
            replay = own if in_your_place else rival
            app.request = InspectRequest(self.setup, replay, step=min(self.step, replay.game.steps - 1))
        if row.button("Review", "What each move cost", key=keys.REVIEW, right=True):
            app.request = InspectRequest(self.setup, own, review=True)

    def _draw_transport(self, gui: Gui, row: Strip) -> None:
        stops, step = [0, *self.duel.stops(self.review)], self.step
        if row.button(tip="To the stop before", key=keys.PREVIOUS_MARK, symbol="first"):
            gui.defer(self.seek, max((stop for stop in stops if stop < step), default=0))
        if row.button(tip="A step back", key=keys.BACK, symbol="previous") or gui.pressed(keys.LEFT):
            gui.defer(self.seek, step - 1)
        if row.button(key=keys.PAUSE, symbol="pause" if self.playing else "play", on=True):
            gui.defer(self.toggle)
        if row.button(tip="A step on", key=keys.FORWARD, symbol="next") or gui.pressed(keys.RIGHT):
            gui.defer(self.seek, step + 1)
        if row.button(tip="To the next stop", key=keys.NEXT_MARK, symbol="last"):
            gui.defer(self.seek, self._next_stop)
        speed_slider(gui, row, self._speed, self._set_speed)
        if (pointed := draw_gap_timeline(gui, row.rest.inflate(0, 16), self.duel, stops[1:-1], self.at)) is not None:
            gui.defer(self.seek, pointed)

    def _set_speed(self, speed: float) -> None:
        self._speed = speed
