"""A game that has been played, and the view of each of its steps."""

import itertools
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from pacadvice.agents.own.process import Forfeit
from pacadvice.agents.review import Review
from pacadvice.agents.settings import preset, replay_settings
from pacadvice.files.errors import Notice
from pacadvice.game.game import Game, WorldPosition
from pacadvice.records.replay import Replay
from pacadvice.views import decision, own_agent, reason, wording
from pacadvice.views import review as reviews
from pacadvice.views.blocks import Column, Panel, Row, Table, TableCell
from pacadvice.views.board import LONG_AGO, BoardState, Overlay
from pacadvice.views.choice import ViewChoice
from pacadvice.views.readings import ReadingCache
from pacadvice.views.setup import Setup
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.views.view import Caption, Side, TreeState, View
from pacadvice.worlds.pacman import PacmanWorld
from pacadvice.worlds.world import AgentConfig, AnyWorld

REVIEWER = "expert"  # whose search stands beside the grades of a review, as they come from its odds

_LISTED_STEPS = 50


def played(setup: Setup, steps: int) -> Replay[Any]:
    """Lets the agent play so many steps. A user's own agent plays one more, as its move is what is shown."""
    game, vetoes, forfeit = setup.game(), {}, ""
    if setup.shown_settings != setup.settings:
        steps += 1
    try:
        for move in itertools.islice(setup.world.play(game, setup.settings), steps):
            if move.vetoed:
                vetoes[game.steps] = move.vetoed
            game = Game(game.seed, (*game.positions, move.position))
    except Forfeit as fault:
        warnings.warn(forfeit := str(fault), Notice, 1)
    return replace(setup.replay(game), vetoes=vetoes, forfeit=forfeit)


def is_own_agents(replay: Replay[Any]) -> bool:
    """Whether a user's own agent plays or played this game."""
    return "program" in (replay.settings or {})


def departs_from(replay: Replay[Any], step: int, record: DecisionRecord, opened_with: AgentConfig) -> bool:
    """Whether the agent that played a step would now play another move."""
    if not replay.settings or is_own_agents(replay) or not replay.took_over_at <= step < replay.game.steps:
        return False
    recorded = replay_settings(replay.settings) if isinstance(record.world, PacmanWorld) else opened_with
    return record.settings == recorded and record.decision.move != replay.game.positions[step + 1].last_move


def steps_panel(world: AnyWorld, history: Sequence[WorldPosition]) -> Panel:
    """Lists the latest moves that a person has made in a model."""
    rows = [
        Row(
            (
                TableCell(f"{step}.", "muted"),
                TableCell(world.describe_step(after.last_move, before.state, after.state)),
            ),
            is_current=step == len(history) - 1,
        )
        for step in range(max(1, len(history) - _LISTED_STEPS), len(history))
        for before, after in [history[step - 1 : step + 1]]
    ]
    return (
        Panel("Your steps", (Table((Column(), Column()), tuple(rows)),))
        if rows
        else Panel.saying("Your steps", "None yet.")
    )


class PlayedGame:
    """Makes each decision of a game again when it is asked for, from the game's seed."""

    def __init__(self, setup: Setup, replay: Replay[Any], review: Review | None = None) -> None:
        self.world, self.replay, self.game, self.review = setup.world, replay, replay.game, review
        self.settings = preset(REVIEWER) if review else setup.shown_settings
        self._readings = ReadingCache(setup.world)
        self._record = lru_cache(maxsize=4)(self._decide)

    @property
    def title(self) -> str:
        """Names the world, the seed and the player, and whose search is shown if that is another's."""
        replay, searcher = self.replay, wording.agent_title(self.world.agent_name(self.settings))
        player = wording.agent_title(replay.player) if replay.settings else replay.player
        title = f"{self.world.name}, seed {self.game.seed}: {player}"
        return title if player == searcher or self.review else f"{title} (the search shown is that of “{searcher}”)"

    def status(self, step: int) -> str:
        figures = self.world.status(self.game.positions[step])
        return ", ".join(f"{name.lower()} {text}" for name, text in figures.items()).capitalize()

    def history(self, step: int) -> Sequence[WorldPosition]:
        return self.game.positions[: step + 1]

    def record(self, step: int, settings: AgentConfig | None = None) -> DecisionRecord | None:
        """Returns None where the game is over."""
        return None if self.game.positions[step].over else self._record(step, settings or self.settings)

    def _decide(self, step: int, settings: AgentConfig) -> DecisionRecord:
        position, memory = self.game.positions[step], self._readings.at(self.game, step, settings).memory
        self.world.warm_up(settings)
        seed = position.agent_seed(self.game.seed)
        made = self.world.decide(position, memory, settings, seed)
        return DecisionRecord(object(), self.world, position, memory, settings, seed, made)

    def view(self, step: int, hidden: frozenset[str]) -> View:
        """`hidden` names the layers that are off."""
        record, move = self.record(step), self._played(step)
        if self.review:
            view = self._graded(step, self.review)
        elif not record:
            view = self._end(step)
        elif is_own_agents(self.replay):
            view = self._own_agents_move(step, record, hidden)
        else:
            view = View(decision.caption(record), (self.side(step, record, hidden),))
            if move and departs_from(self.replay, step, record, self.settings):
                view = view._replace(caption=decision.departure_caption(record, move))
        if self.replay.forfeit and step == self.game.steps:
            view = view._replace(caption=own_agent.forfeit_caption(self.replay.forfeit))
        return view

    def _graded(self, step: int, review: Review) -> View:
        position, grade = self.game.positions[step], reviews.grade_at(review, step)
        board = BoardState([position.state], history=self.history(step), ended_for=LONG_AGO * position.over)
        if not grade:
            caption = Caption(self.world.describe_end(position) if position.over else reviews.NOT_GRADED)
            return View(caption, (Side(board, (reviews.review_panel(review, step),)),))
        panels = reviews.review_panel(review, step), reviews.costs_panel(grade)
        caption = reviews.caption(review, grade) if step or review.decisive else Caption(reviews.verdict(review))
        return View(caption, (Side(reviews.board(board, grade), panels),))

    def side(self, step: int, record: DecisionRecord, hidden: frozenset[str]) -> Side:
        """Returns a finished search at one step, which may be another agent's."""
        snapshot, move = SearchSnapshot.at(record), self._played(step) if record.settings == self.settings else None
        overlay = Overlay(snapshot, hidden)
        board = BoardState([record.position.state], history=self.history(step), layers=overlay, signs=overlay)
        panels = decision.moves_panel(snapshot, "Moves", None, move), reason.why_panel(record.text)
        return Side(replace(board, played=move, values=True), panels, TreeState(snapshot))

    def contrast(self, step: int, home: View, choice: ViewChoice) -> View:
        """Returns the view of a step with another move set against the chosen one. It keeps all the futures."""
        record, side = self.record(step), home.sides[0]
        assert record and choice.focus and side.board.layers
        moves = decision.moves_panel(SearchSnapshot.at(record), "Moves", choice.focus, self._played(step))
        contrast = reason.Contrast.of(record.text, choice.focus)
        cause = choice.cause or (contrast.cause if contrast and contrast.is_clear else None)
        board = replace(side.board, layers=replace(side.board.layers, cause=cause))
        panels = reason.why_panel(record.text, choice), moves
        return View(Caption(reason.about(record.text, choice.focus)), (side._replace(board=board, panels=panels),))

    def _played(self, step: int) -> str | None:
        return self.game.positions[step + 1].last_move if step < self.game.steps else None

    def _own_agents_move(self, step: int, record: DecisionRecord, hidden: frozenset[str]) -> View:
        move, vetoed = self._played(step), self.replay.vetoes.get(step)
        board = own_agent.without_the_search(self.side(step, record, hidden).board)
        caption = own_agent.caption(record, move, vetoed) if move else Caption("The recording ends here.")
        return View(caption, (Side(board, (own_agent.verdict_panel(record, move, vetoed),)),))

    def _end(self, step: int) -> View:
        position = self.game.positions[step]
        side = Side(BoardState([position.state], history=self.history(step), ended_for=LONG_AGO))
        if last := step and not is_own_agents(self.replay) and self.record(step - 1):
            snapshot = SearchSnapshot.at(last)
            side = side._replace(
                panels=(decision.moves_panel(snapshot, decision.LAST_DECISION),), tree=TreeState(snapshot)
            )
        return View(decision.end_caption(self.world.describe_end(position), has_panels=bool(side.panels)), (side,))
