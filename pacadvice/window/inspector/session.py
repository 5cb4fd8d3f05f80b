"""The game in the inspector: one from a replay, or one that is being played as the user watches."""

import time
from dataclasses import replace
from typing import Any

from pacadvice.agents.review import DecisionSummary
from pacadvice.game.game import AnyGame, Game
from pacadvice.records.replay import Replay
from pacadvice.views.game import is_own_agents
from pacadvice.views.readings import ReadingCache
from pacadvice.views.setup import Setup
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.window.app import jobs
from pacadvice.window.app.context import AppContext
from pacadvice.window.app.decisions import request_decision
from pacadvice.worlds.world import AgentConfig


class GameSession:
    """A game in any world, with the decisions made in it so far. In a `live` one the agent adds the steps."""

    def __init__(self, app: AppContext, setup: Setup, replay: Replay[Any], *, live: bool = False) -> None:
        self.app, self.setup, self.replay, self.live = app, setup, replay, live
        self.settings = setup.shown_settings
        self.readings = ReadingCache(setup.world)
        self.summaries: dict[int, DecisionSummary] = {}  # by step, for the timeline
        self.summarises = True  # a review brings summaries of its own
        self.unsaved = live
        self.training: jobs.OwnAgentTraining | None = None  # of a user's own agent that learns
        self._recorded = replay.game  # later steps are summarised as they are played

    @staticmethod
    def begin(app: AppContext, setup: Setup, game: Game[Any]) -> "GameSession":
        """Lets the setup's agent play on from the end of a game."""
        kind = OwnAgentSession if setup.pacman and setup.pacman.settings.program else GameSession
        return kind(app, setup, setup.replay(game, game.steps), live=True)

    @property
    def game(self) -> AnyGame:
        return self.replay.game

    @property
    def is_own_agents(self) -> bool:
        """Whether a user's own agent plays or played this game."""
        return is_own_agents(self.replay)

    def record_at(self, step: int, settings: AgentConfig | None = None) -> DecisionRecord | None:
        game, settings = self.game, settings or self.settings
        memory = self.readings.at(game, step, settings).memory
        position = game.positions[step]
        return request_decision(self.app.workers, self.setup.world, position, memory, settings, game.seed)[1]

    def prepare(self, step: int) -> None:
        """Asks for the decision at a step, and plays it if the game has got no further."""
        if step > self.game.steps or self.game.positions[step].over:
            return
        if record := self.record_at(step):
            self.summaries[step] = DecisionSummary.of(record.decision)
        if self.live and step == self.game.steps:
            self._play_on(record)

    def play(self, step: int, move: str) -> None:
        """Makes a move after so many steps, in place of any that followed."""
        self.replay = replace(self.replay, game=self.game.rewound(step).play(move))

    def _play_on(self, record: DecisionRecord | None) -> None:
        if record:
            self.play(self.game.steps, record.decision.move)

    def summarise(self) -> None:
        """Fills in the timeline for the steps that were played before this session."""
        if self.summarises and any(step not in self.summaries for step in range(self._recorded.steps)):
            job = self.app.workers.later(jobs.summarise, self.setup.world, self._recorded, self.settings)
            if isinstance(found := job.result or job.progress, list):
                self.summaries |= dict(enumerate(found))

    def save(self, seen: int) -> None:
        """Saves the game once, with only the steps that were shown."""
        if self.unsaved and seen > self.replay.took_over_at:
            self.unsaved = False
            vetoes = {step: move for step, move in self.replay.vetoes.items() if step < seen}
            forfeit = self.replay.forfeit if seen == self.game.steps else ""
            self.app.archive.add(replace(self.replay, game=self.game.rewound(seen), vetoes=vetoes, forfeit=forfeit))


class OwnAgentSession(GameSession):
    """A game that a user's own agent plays. The decisions on show are those of the default agent."""

    def __init__(self, app: AppContext, setup: Setup, replay: Replay, *, live: bool) -> None:
        super().__init__(app, setup, replay, live=live)
        self._attempt = time.monotonic_ns()  # a new one reads the user's file afresh
        self._prepared = False

    def _play_on(self, record: DecisionRecord | None) -> None:
        replay, game, setup = self.replay, self.game, self.setup
        if not self._prepared:
            self._prepare_agent()
        if self.replay.forfeit or not self._prepared:
            return
        job = self.app.workers.apart(
            jobs.own_agent_move, setup.world, self._recorded, setup.settings, self._attempt, game.steps
        )
        if isinstance(move := job.result or job.error, str):
            self.replay = replace(replay, forfeit=move)
        else:
            vetoes = {**replay.vetoes, game.steps: move.vetoed} if move.vetoed else replay.vetoes
            self.replay = replace(replay, game=Game(game.seed, (*game.positions, move.position)), vetoes=vetoes)

    def _prepare_agent(self) -> None:
        job = self.app.workers.apart(jobs.prepare_own_agent, self._recorded, self.setup.settings, self._attempt)
        if isinstance(training := job.result or job.progress, jobs.OwnAgentTraining) and training.games:
            self.training = training
        self._prepared, self.replay = job.done, replace(self.replay, forfeit=job.error)
