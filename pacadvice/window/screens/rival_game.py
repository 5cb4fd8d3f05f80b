"""The rival's game of a duel: a replay that is challenged, or one that a worker plays meanwhile."""

import time
from dataclasses import replace

from pacadvice.agents.settings import label
from pacadvice.game.game import Game
from pacadvice.records.replay import Replay
from pacadvice.views import wording
from pacadvice.views.duel import player_title
from pacadvice.views.setup import PacmanSetup
from pacadvice.window.app import jobs
from pacadvice.window.app.context import AppContext


class RivalGame:
    def __init__(self, app: AppContext, setup: PacmanSetup, first: Game, challenged: Replay | None) -> None:
        self._app, self._setup, self._first = app, setup, first
        self._attempt = time.monotonic_ns()
        self.is_challenged = bool(challenged)
        self.name = player_title(challenged) if challenged else wording.agent_title(label(setup.settings))
        self.so_far: Game | None = challenged.game if challenged else None
        self.replay = challenged  # once the game is whole
        self.forfeit = ""

    @property
    def is_done(self) -> bool:
        return bool(self.replay or self.forfeit)

    def update(self) -> None:
        workers, setup = self._app.workers, self._setup
        ask, attempt = (workers.apart, self._attempt) if setup.settings.program else (workers.later, 0)
        job = ask(jobs.play_out, setup.world, self._first, setup.settings, attempt)
        self.so_far, self.forfeit = job.result or (job.progress if isinstance(job.progress, Game) else None, job.error)
        if job.result:
            self.replay = replace(setup.replay(job.result[0], self._first.steps), forfeit=self.forfeit)
        if self.forfeit:
            self._app.messages.append(self.forfeit)
