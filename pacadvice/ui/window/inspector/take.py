"""A game in the inspector: one on record, or one that an agent is playing as we watch."""

import time
from dataclasses import replace

from pacadvice.agents.settings import Settings, onlooker
from pacadvice.game.game import Game
from pacadvice.records.replay import Replay
from pacadvice.ui.setup import Setup
from pacadvice.ui.window import jobs
from pacadvice.ui.window.desk import Desk
from pacadvice.ui.window.inspector.study import Played
from pacadvice.ui.window.moment import Thought


class Take(Played):
    def __init__(self, replay: Replay, settings: Settings, *, live: bool) -> None:
        self.replay = replay
        super().__init__(onlooker(settings), live=live)
        self.surveyed = True  # unless a review brings the marks
        self._on_record = replay.game  # its marks come from a survey; those of later steps as they are played
        self._saved = not live

    @classmethod
    def begin(cls, setup: Setup, game: Game) -> "Take":
        kind = GuestTake if setup.settings.program else cls
        return kind(Replay.by_agent(game, setup.settings, setup.maze_name, game.steps), setup.settings, live=True)

    @property
    def game(self) -> Game:
        return self.replay.game

    def _play_on(self, desk: Desk, thought: Thought | None) -> None:
        if thought:
            self.replay = replace(self.replay, game=self.game.play(thought.decision.move))

    def survey(self, desk: Desk) -> None:
        if self.surveyed and any(step not in self.marks for step in range(self._on_record.steps)):
            job = desk.staff.later(jobs.survey, self._on_record, self.settings)
            found = job.result or job.progress
            if isinstance(found, list):
                self.marks |= dict(enumerate(found))

    def save(self, desk: Desk, seen: int) -> None:
        """Once, and only the steps that were shown."""
        if not self._saved and seen > self.replay.took_over_at:
            self._saved = True
            vetoes = {step: move for step, move in self.replay.vetoes.items() if step < seen}
            forfeit = self.replay.forfeit * (seen == self.game.steps)
            desk.archive.add(replace(self.replay, game=self.game.rewound(seen), vetoes=vetoes, forfeit=forfeit))


class GuestTake(Take):
    """A user's own agent plays, while ours looks on."""

    def __init__(self, replay: Replay, settings: Settings, *, live: bool) -> None:
        super().__init__(replay, settings, live=live)
        self._guest = replay.game, settings, time.monotonic_ns()

    def _play_on(self, desk: Desk, thought: Thought | None) -> None:
        replay, step = self.replay, self.game.steps
        if replay.forfeit:
            return
        job = desk.staff.apart(jobs.guest_turn, *self._guest, step)
        if isinstance(turn := job.result or job.error, str):
            self.replay = replace(replay, forfeit=turn)
        else:
            vetoes = {**replay.vetoes, step: turn.wanted.move} if turn.vetoed else replay.vetoes
            self.replay = replace(replay, game=turn.game, vetoes=vetoes)
