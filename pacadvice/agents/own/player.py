"""The games of a user's agent: its training, its turns, and the shield's optional veto."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cache
from random import Random
from typing import NamedTuple

from pacadvice.agents.context import DecisionContext, game_monitor
from pacadvice.agents.episode import play_episode
from pacadvice.agents.own.identity import agent_identity
from pacadvice.agents.own.process import AgentProcess, AgentReply, Forfeit, OffPlan
from pacadvice.agents.paper import PaperAgent
from pacadvice.agents.settings import MAX_TRAINING, Settings, inspectable_settings
from pacadvice.agents.stopwatch import Lap
from pacadvice.files.errors import Notice
from pacadvice.game.game import Game, Position, Result
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.search.decision import Decision
from pacadvice.search.memory import AdviceReading, GameMonitor
from pacadvice.workers.processes import in_worker

_FIRST_TRAINING_SEED = 1 << 48  # far from the seeds of the games that count


class OwnMove(NamedTuple):
    """One step of a user's agent: the move that it wanted, and the position after the move that was played."""

    wanted: AgentReply  # if a veto has left it without any move, the one that the shield played for it
    vetoed: bool
    position: Position
    late_error: str = ""  # an error as the agent was told of the game's end, which is too late to forfeit


class Player:
    """A user's agent that plays one game after another. It is made anew for each, unless it has been trained."""

    def __init__(self, start: Position, settings: Settings) -> None:
        self.training: list[Result] = []
        self.training_games = 0  # known once the agent has been loaded
        self._start, self._settings = start, settings.changed(shielded=False)
        self._agent = AgentProcess(settings)
        self._made_for: int | None = None  # the seed of the game for which an untrained agent is ready
        self._trained_code: dict[str, str] = {}  # the hashes of the code that was trained
        self._failure: Forfeit | None = None  # of the training, which is not tried twice

    def close(self) -> None:
        self._agent.close()

    def release_copy(self) -> None:
        """Removes any copy of the agent's folder, which a worker that is killed would leave behind."""
        if self._agent.needs_copy:
            self.close()

    def can_serve(self, start: Position, settings: Settings) -> bool:
        if self._failure or (start, settings.changed(shielded=False)) != (self._start, self._settings):
            return False
        return not self.training or self._trained_code == _code_identity(settings)

    def asked_training(self) -> int | None:
        """Loads the agent, and returns its `numTraining` if it has one. Raises Forfeit."""
        self.training, self._made_for = [], None
        return self._agent.load(0)

    def prepare(self, seed: int, on_training: Callable[[], None] = lambda: None) -> None:
        """Loads the agent and trains it, unless it is ready. Raises Forfeit."""
        if self._failure:
            raise self._failure
        if self._agent.is_running and (self.training or self._made_for == seed):
            return
        self.training_games = self._settings.training or _training_games(self._settings, self._agent.load(seed))
        self._made_for = seed
        if self.training_games:
            try:
                self._train(on_training)
            except Forfeit as fault:
                self._failure = Forfeit(f"{fault} (in training game {len(self.training) + 1:,})")
                raise self._failure from None

    def turns(self, game: Game, *, shielded: bool = False) -> Iterator[OwnMove]:
        """Yields the turns up to the game's end. Raises Forfeit."""
        self.prepare(game.agent_seed)
        yield from self._turns(game, shielded)

    def first_move(self, position: Position, seed: int) -> AgentReply:
        self.prepare(seed)
        self._agent.begin(position, seed)
        return self._agent.move(position, seed)

    def _train(self, on_training: Callable[[], None]) -> None:
        """The training has seeds of its own, so it is the same whichever games follow, and after a crash."""
        self.training, self._trained_code = [], _code_identity(self._settings)
        first_seed = _FIRST_TRAINING_SEED + self._settings.training_seed * MAX_TRAINING
        self._agent.load(first_seed)
        for number in range(self.training_games):
            game = Game.begin(self._start, first_seed + number)
            played = [turn.position for turn in self._turns(game, shielded=False)]
            self.training.append(Result.of(Game(game.seed, (game.start, *played))))
            on_training()

    def _turns(self, game: Game, shielded: bool) -> Iterator[OwnMove]:
        agent, was_vetoed, self._made_for = self._agent, False, None
        fault_without_shield = cache(lambda: _fault_in(game, self._settings))

        def choose(position: Position, reading: AdviceReading, seed: int) -> tuple[Move, AgentReply | None]:
            try:
                reply: AgentReply | None = agent.move(position, seed)
            except OffPlan as fault:
                # A veto may have put the agent off its plan. Then the fault is not its own, and the shield moves.
                if not was_vetoed:
                    raise
                reply = fault.reply
                if not reply and (own_fault := fault_without_shield()):
                    raise own_fault from fault
            if reply and not shielded:
                return reply.move, reply
            return _apply_shield(reply.move if reply else None, position, reading.memory, self._settings, seed), reply

        agent.begin(game.now, game.agent_seed)
        monitor = game_monitor(game.start.rules, self._settings) if shielded else GameMonitor[State](None)
        for position, reply in play_episode(game, monitor, choose):
            move = position.last_move
            assert move
            vetoed = not reply or reply.move != move
            was_vetoed = was_vetoed or vetoed
            late_error = self._finish(position, game.seed) if position.over else ""
            yield OwnMove(reply or AgentReply(move, 0.0, Lap(0.0, 0.0)), vetoed, position, late_error)

    def _finish(self, position: Position, game_seed: int) -> str:
        try:
            self._agent.end(position, position.agent_seed(game_seed))
        except Forfeit as fault:
            if len(self.training) < self.training_games:
                raise  # or it would play on, untrained
            warnings.warn(str(fault), Notice, 1)
            return str(fault)
        return ""


class _IdlePlayers:
    """The players of earlier games. Using one again saves starting a process, or training it again."""

    def __init__(self) -> None:
        self._players: list[Player] = []
        self._lock = threading.Lock()
        self._most = 0

    @contextmanager
    def keeping(self, most: int) -> Iterator[None]:
        """A worker always keeps one player. Any other process keeps them only within this block."""
        self._most = most
        try:
            yield
        finally:
            self._most = 0
            self._close_surplus()

    @contextmanager
    def borrowing(self, start: Position, settings: Settings) -> Iterator[Player]:
        with self._lock:
            if player := next((one for one in self._players if one.can_serve(start, settings)), None):
                self._players.remove(player)
        player = player or Player(start, settings)
        try:
            yield player
        finally:
            player.release_copy()
            with self._lock:
                self._players.append(player)
            self._close_surplus()

    def _close_surplus(self) -> None:
        with self._lock:
            while len(self._players) > (1 if in_worker() else self._most):
                self._players.pop(0).close()


idle_players = _IdlePlayers()


def turns(game: Game, settings: Settings) -> Iterator[OwnMove]:
    """Yields the turns of a user's agent up to the game's end. Raises Forfeit."""
    with idle_players.borrowing(game.start, settings) as player:
        yield from player.turns(game, shielded=settings.shielded)


def decide_once(position: Position, settings: Settings, seed: int, memory: int) -> Decision[State, Move]:
    """Returns the decision of a newly started user's agent in one position. Raises Forfeit."""
    with closing(Player(position, settings)) as player:
        reply = player.first_move(position, seed)
    move = _apply_shield(reply.move, position, memory, settings, seed) if settings.shielded else reply.move
    notices = () if move == reply.move else (f"the shield vetoed its move, {reply.move}",)
    return replace(judged(position, settings, move, memory), notices=notices, seconds=reply.seconds)


def judged(position: Position, settings: Settings, move: Move, memory: int) -> Decision[State, Move]:
    """Returns a move of a user's agent as a decision, with the shield's verdict."""
    shield = _shield(position, settings, memory)
    return Decision(move, shield.verdict, {}, {}, 0, 0, 0, None, "own", (), shield.broken_in())


def checked(start: Position, settings: Settings) -> Settings:
    """Loads a user's agent once, and returns its settings with the training that it will get. Raises Forfeit."""
    with idle_players.borrowing(start, settings) as player:
        asked = player.asked_training()
    games = _training_games(settings, asked)
    if asked == 0 and not games and settings.training is None:
        warnings.warn(f"{settings.name} can learn, but plays untrained; --training N trains it first", Notice, 1)
    return settings.changed(training=games or settings.training)


def _code_identity(settings: Settings) -> dict[str, str]:
    """Data is left out, as a learner may write its own."""
    return agent_identity(settings, with_data=False)


def _fault_in(game: Game, settings: Settings) -> Forfeit | None:
    try:
        for _ in turns(game, settings):
            pass
    except Forfeit as fault:
        return fault
    return None


def _training_games(settings: Settings, asked: int | None) -> int:
    """`--training` decides, then `numTraining` among the agent's arguments, then the agent's attribute of that name."""
    given = [settings.training, *map(settings.agent_keywords.get, ("numTraining", "num_training")), asked, 0]
    games = next(int(str(value)) for value in given if str(value).strip().isdecimal())
    if games > MAX_TRAINING:
        raise Forfeit(f"{settings.program}: it asks for {games:,} training games, and the limit is {MAX_TRAINING:,}")
    return games


def _shield(position: Position, settings: Settings, memory: int) -> PaperAgent:
    return PaperAgent(DecisionContext(position, inspectable_settings(settings).changed(shield=settings.shield), memory))


def _apply_shield(move: Move | None, position: Position, memory: int, settings: Settings, seed: int) -> Move:
    """Replaces a vetoed move by a random allowed one, so that any gain is due to the shield and not to a search."""
    allowed = _shield(position, settings.changed(shielded=True), memory).verdict.allowed
    return move if move and move in allowed else Random(seed).choice(allowed)
