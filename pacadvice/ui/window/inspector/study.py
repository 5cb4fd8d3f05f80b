"""Where the user is in a game, and what they suppose there."""

from dataclasses import replace

from pacadvice.agents.settings import Settings, recorded
from pacadvice.game.game import Game, Position
from pacadvice.game.maze import Move
from pacadvice.ui.setup import Setup
from pacadvice.ui.window.board.camera import Camera
from pacadvice.ui.window.board.figures import ENDING_SECONDS, Stage
from pacadvice.ui.window.desk import Desk, Play, Watch
from pacadvice.ui.window.inspector.take import Take
from pacadvice.ui.window.moment import Thought, think
from pacadvice.ui.window.thinker import Job
from pacadvice.ui.wording import GameDecision


class Study:
    def __init__(self, desk: Desk, setup: Setup, take: Take, step: int) -> None:
        self.desk = desk
        self.setup = setup
        self.take = take
        self.step = step
        self.seen = step if take.live else take.game.steps  # a live game is not given away ahead of its time
        self.glide = 0.0  # the share of the way to the next step
        self.playing = False
        self.cancelled = False  # nothing is searched until the user does something
        self.ended_for = 0.0
        self.settings = take.settings
        self.focus: Move | None = None
        self.job: Job[GameDecision] | None = None
        self.thought: Thought | None = None
        self.last_thought: Thought | None = None  # at the game's end, the decision that led there
        self.frozen = False  # posed for a picture, and so moved by nothing
        self.camera = Camera(smallest_cell=26)
        self._edited: Position | None = None
        self._one_more = False

    @property
    def position(self) -> Position:
        return self._edited or self.take.game.positions[self.step]

    @property
    def seed(self) -> int:
        return self.take.game.rewound(self.step).agent_seed

    @property
    def supposing(self) -> bool:
        return self._edited is not None or self.settings != self.take.settings

    @property
    def played(self) -> Move | None:
        """The move that the game went on with."""
        game = self.take.game
        return game.positions[self.step + 1].state.heading if self.step < game.steps and not self._edited else None

    @property
    def departs_from_the_record(self) -> bool:
        """Whether the agent that played this step would now play another move."""
        replay = self.take.replay
        its_own = replay.settings is not None and self.step >= replay.took_over_at and not self.take.live
        if not (its_own and self.thought and self.played) or self.settings != recorded(replay.settings or {}):
            return False
        return self.thought.decision.move != self.played

    @property
    def stage(self) -> Stage:
        if self._edited:
            return Stage.still(self._edited.state)
        return Stage.of(self.take.game, self.step, self.glide, self.ended_for)

    @property
    def moving(self) -> bool:
        starting = (self.playing or self._one_more) and self.thought and self.step < self.take.game.steps
        return bool(self.glide or starting or (self.position.over and self.ended_for <= ENDING_SECONDS))

    def thought_at(self, step: int) -> Thought | None:
        game = self.take.game
        return think(self.desk.staff, game.positions[step], self.take.settings, game.rewound(step).agent_seed)[1]

    def glide_on(self, elapsed: float) -> bool:
        """Only within a step. False, with nothing done, if that would end it."""
        further = self.glide + elapsed * self.desk.preferences.watch_speed
        if gliding := bool(self.playing and self.glide and further < 1):
            self.glide = further
        return gliding

    def update(self, elapsed: float) -> None:
        if not self.frozen:
            self._move_on(elapsed)
        self.ended_for = self.ended_for + elapsed if self.position.over else 0.0
        self.job = self.thought = self.last_thought = None
        if self.position.over:
            self.take.save(self.desk, self.seen)
            self.last_thought = self.thought_at(self.step - 1) if self.step and not self.cancelled else None
        elif not self.cancelled:
            self.job, self.thought = think(self.desk.staff, self.position, self.settings, self.seed)
            if not self.supposing:
                self.take.prepare(self.desk, self.step)
                if self.thought and (self.playing or self.glide):
                    self.take.prepare(self.desk, self.step + 1)
        if not self.cancelled:
            self.take.survey(self.desk)

    def _move_on(self, elapsed: float) -> None:
        at_the_end = self.step == self.take.game.steps
        if at_the_end and (self.position.over or not self.take.live):
            self.playing = self._one_more = False
        if self.glide or ((self.playing or self._one_more) and self.thought and not at_the_end):
            self.glide += max(1e-6, elapsed * self.desk.preferences.watch_speed * (1 if self.playing else 2))
            self._one_more, self.focus = False, None
            if self.glide >= 1:
                self.step, spare = self.step + 1, min(0.5, self.glide - 1)
                self.seen = max(self.seen, self.step)
                goes_on = self.playing and self.step < self.take.game.steps and self.step in self.take.marks
                self.glide = spare if goes_on else 0.0

    def pause(self) -> None:
        """At once, on the position whose decision is on show."""
        self.playing = self._one_more = self.cancelled = False
        self.glide = 0.0

    def seek(self, step: int) -> None:
        self.pause()
        step = max(0, min(self.seen, step))
        if step != self.step:
            self.step, self._edited, self.focus = step, None, None

    def step_on(self) -> None:
        if self.glide:
            self.seen = max(self.seen, self.step + 1)
        if self.glide or self.supposing:
            self.seek(self.step + 1)
        else:
            self.pause()
            self._one_more = True

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        elif self.supposing:
            self.go_on(self.settings)
        else:
            self.playing, self.cancelled = True, False

    def cancel(self) -> None:
        self.pause()
        self.cancelled = True

    def suppose(self, position: Position | None = None, settings: Settings | None = None) -> None:
        self.pause()
        self.settings, self.focus = settings or self.settings, None
        if position:
            self._edited = None if position == self.take.game.positions[self.step] else position

    def forget(self) -> None:
        self.suppose(self.take.game.positions[self.step], self.take.settings)

    def go_on(self, settings: Settings) -> None:
        setup, game = self._branch()
        self.desk.request = Watch(replace(setup, settings=settings), game)

    def take_over(self) -> None:
        self.desk.request = Play(*self._branch(), aids=frozenset(["rewind"]))

    def _branch(self) -> tuple[Setup, Game]:
        """The game up to here. No game led to an edited position, so that begins a new one."""
        if self._edited is None:
            return self.setup, self.take.game.rewound(self.step)
        name = self.setup.maze_name.removesuffix(" (edited)") + " (edited)"
        setup = replace(self.setup, maze_name=name, start=replace(self._edited, step=0, score=0), layout=None)
        return setup, setup.game()
