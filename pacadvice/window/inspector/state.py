"""The inspector's current step, its what-if edits, and the decision for them."""

from dataclasses import replace
from typing import Any, cast

from pacadvice.drawing.board.choosing import painter_of
from pacadvice.drawing.board.endings import ENDING_SECONDS
from pacadvice.game.game import AnyGame, Position, WorldPosition
from pacadvice.search.memory import AdviceReading
from pacadvice.views import game as game_views
from pacadvice.views import wording
from pacadvice.views.board import BoardState
from pacadvice.views.setup import Setup
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.window.app.context import PlayRequest, WatchRequest
from pacadvice.window.app.decisions import request_decision
from pacadvice.window.app.worker import Job
from pacadvice.window.inspector.session import GameSession
from pacadvice.worlds.world import AgentConfig, AnyWorld

_INTRODUCED_STEPS, _INTRODUCTION_SECONDS = 3, 2.0


class InspectorState:
    """Which position of a game is on show, and with which settings.

    `record` is always the decision for exactly `position` and `settings`, or None while that is awaited: every method
    that changes one of those looks the record up again. Only an update may call such a method, never a draw.
    """

    def __init__(self, session: GameSession, step: int) -> None:
        self.session, self.app, self.setup = session, session.app, session.setup
        self.world: AnyWorld = session.setup.world
        self.painter = painter_of(self.world)
        self.step = step
        self.seen = step if session.live else session.game.steps  # a live game is not shown ahead of its time
        self.glide = 0.0  # the share of the way to the next step
        self.playing = False
        self.cancelled = False  # nothing is searched until the user does something
        self.frozen = False  # for a picture, in which time stands still
        self.ended_for = 0.0
        self.settings = session.settings
        self.focus: str | None = None  # the move whose subtree alone is shown
        self.cause: str | None = None  # of the value of the move in focus, which is shown on the board
        self.job: Job[Any] | None = None
        self.record: DecisionRecord | None = None
        self.last_record: DecisionRecord | None = None  # at the game's end, the decision that led there
        self._edited: WorldPosition | None = None
        self._one_more = False
        self._rested = 0.0  # seconds for which the present decision has been on show

    @property
    def game(self) -> AnyGame:
        return self.session.game

    @property
    def position(self) -> WorldPosition:
        return self._edited or self.game.positions[self.step]

    @property
    def reading(self) -> AdviceReading:
        """What the advice on show makes of the game up to here. No game has led to an edited position."""
        return AdviceReading() if self._edited else self.session.readings.at(self.game, self.step, self.settings)

    @property
    def has_edits(self) -> bool:
        return self._edited is not None or self.settings != self.session.settings

    @property
    def played(self) -> str | None:
        """The move that the game went on with from the position on show."""
        return (
            self.game.positions[self.step + 1].last_move if self.step < self.game.steps and not self._edited else None
        )

    @property
    def moving(self) -> bool:
        starting = (self.playing or self._one_more) and self.record and self.step < self.game.steps
        return bool(self.glide or starting or (self.position.over and self.ended_for <= ENDING_SECONDS))

    @property
    def is_introducing(self) -> bool:
        """Whether this is one of a newcomer's first moves, which rest a while with the layers named."""
        is_new = self.session.live and not self.app.preferences.toured and self.step < _INTRODUCED_STEPS
        return is_new and self.playing and bool(self.setup.pacman)

    @property
    def agent_title(self) -> str:
        return wording.agent_title(self.world.agent_name(self.settings))

    @property
    def departs_from_the_replay(self) -> bool:
        """Whether the agent that played this step would now play another move."""
        if not self.record or self.session.live or self._edited:
            return False
        return game_views.departs_from(self.session.replay, self.step, self.record, self.session.settings)

    def board_state(self) -> BoardState:
        """Returns the game as it stands, without an overlay."""
        history = (*self.game.positions[: self.step], self.position)
        states = [position.state for position in (self.position, *self.game.positions[self.step + 1 :][:1])]
        return BoardState(states, self.glide, history, self.ended_for)

    def update(self, elapsed: float) -> None:
        if not self.frozen:
            self._move_on(elapsed)
        self.ended_for = self.ended_for + elapsed if self.position.over else 0.0
        self._look_up_record()
        if self.position.over:
            self.session.save(self.seen)
        elif not (self.cancelled or self.has_edits):
            self.session.prepare(self.step)
            if self.record and (self.playing or self.glide):
                self.session.prepare(self.step + 1)
        if not self.cancelled:
            self.session.summarise()

    def glide_on(self, elapsed: float) -> bool:
        """Moves on within a step. Returns False, with nothing done, if that would end the step."""
        further = self.glide + elapsed * self.app.preferences.watch_speed
        if gliding := bool(self.playing and self.glide and further < 1):
            self.glide = further
        return gliding

    def pause(self) -> None:
        """Stops at once, on the position whose decision is on show."""
        self.playing = self._one_more = self.cancelled = False
        self.glide = 0.0
        self._look_up_record()

    def seek(self, step: int) -> None:
        step = max(0, min(self.seen, step))
        if step != self.step:
            self.step, self._edited, self.focus = step, None, None
        self.pause()

    def step_on(self) -> None:
        if self.glide:
            self.seen = max(self.seen, self.step + 1)
        if self.glide or self.has_edits:
            is_hurried = bool(self.glide) and not self.playing  # the step that was asked for before is still gliding
            self.seek(self.step + 1)
            self._one_more = is_hurried
        else:
            self.pause()
            self._one_more = True

    def toggle(self) -> None:
        """Pauses, or plays on. After an edit, playing on begins a game of its own."""
        if self.playing:
            self.pause()
        elif self.has_edits:
            self.go_on(self.settings)
        else:
            self.playing, self.cancelled = True, False

    def cancel(self) -> None:
        self.pause()
        self.cancelled = True
        self._look_up_record()

    def set_focus(self, move: str | None) -> None:
        self.focus, self.cause = move, None

    def point_to(self, cause: str | None) -> None:
        self.cause = cause

    def edit(self, position: WorldPosition | None = None, settings: AgentConfig | None = None) -> None:
        """Shows another position or other settings in place of the game's. The game itself is kept."""
        self.settings, self.focus = settings or self.settings, None
        if position:
            self._edited = None if position == self.game.positions[self.step] else position
        self.pause()

    def follow(self, leader: "InspectorState", settings: AgentConfig) -> None:
        """Shows the position that another inspector of this game shows, with other settings."""
        if (self.step, self._edited, self.settings) != (leader.step, leader._edited, settings):
            self.focus = None
        self.step, self._edited, self.settings = leader.step, leader._edited, settings
        self.seen, self.glide, self.playing = leader.seen, leader.glide, leader.playing
        self.cancelled, self.frozen, self.ended_for = leader.cancelled, leader.frozen, leader.ended_for
        self._look_up_record()

    def undo_edits(self) -> None:
        self.edit(self.game.positions[self.step], self.session.settings)

    def play_by_hand(self, move: str) -> None:
        """Adds a move of the user's. It need not wait for the last one's glide."""
        step = self.step + 1 if self.glide else self.step
        self.session.play(step, move)
        self.session.unsaved, self.seen = True, step + 1
        self.seek(step)
        self.undo_edits()
        self.glide = 1e-6

    def go_on(self, settings: AgentConfig) -> None:
        """Lets an agent play on from here, in a game of its own."""
        setup, game = self.branch()
        self.app.request = WatchRequest(replace(setup, settings=settings), game)

    def take_over(self) -> None:
        self.app.request = PlayRequest(*self.branch(), aids=frozenset(["rewind"]))

    def branch(self) -> tuple[Setup, AnyGame]:
        """Returns the game up to here. No game has led to an edited position, so that begins a new one."""
        if self._edited is None or not self.setup.pacman:
            return self.setup, self.game.rewound(self.step)
        name = self.world.name.removesuffix(" (edited)") + " (edited)"
        setup = self.setup.pacman.starting_from(name, replace(cast(Position, self._edited), step=0, score=0))
        return setup, setup.game()

    def _look_up_record(self) -> None:
        self.job = self.record = self.last_record = None
        if self.cancelled:
            return
        if not self.position.over:
            self.job, self.record = request_decision(
                self.app.workers, self.world, self.position, self.reading.memory, self.settings, self.game.seed
            )
        elif self.step:
            self.last_record = self.session.record_at(self.step - 1, self.settings)

    def _move_on(self, elapsed: float) -> None:
        at_the_end = self.step == self.game.steps
        if at_the_end and (self.position.over or not self.session.live):
            self.playing = self._one_more = False
        # A replay goes on even where its decisions cannot be made again.
        decided = self.record or (self.job and self.job.error)
        self._rested = self._rested + elapsed if self.record and not self.glide else 0.0
        if self.glide or ((self.playing or self._one_more) and decided and not at_the_end and self._may_leave):
            self.glide += max(1e-6, elapsed * self.app.preferences.watch_speed * (1 if self.playing else 2))
            self._one_more, self.focus = False, None
            if self.glide >= 1:
                self.step, spare = self.step + 1, min(0.5, self.glide - 1)
                self.seen = max(self.seen, self.step)
                goes_on = self.playing and self.step < self.game.steps and self.step in self.session.summaries
                self.glide = spare if goes_on and self._may_leave else 0.0

    @property
    def _may_leave(self) -> bool:
        """While the search runs uncompiled, a decision stays on show until the next one is ready."""
        if self.is_introducing and self._rested < _INTRODUCTION_SECONDS:
            return False
        later = self.step + 1
        is_next_awaited = later <= self.game.steps and not self.game.positions[later].over
        return not (
            self.app.workers.compiling and self.playing and is_next_awaited and later not in self.session.summaries
        )
