"""Pac-Man as a World."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pacadvice.agents import agent
from pacadvice.agents.context import DecisionContext, game_monitor
from pacadvice.agents.kernels.rollouts import roll_out
from pacadvice.agents.learning.evaluation import win_chances
from pacadvice.agents.learning.kernels.lookahead import look_ahead
from pacadvice.agents.learning.network_file import require_network
from pacadvice.agents.own.identity import agent_identity
from pacadvice.agents.own.player import OwnMove, Player, checked, turns
from pacadvice.agents.settings import Settings, example_advice, inspectable_settings, label
from pacadvice.agents.symbolic.atoms import compile_advice, is_no_contact
from pacadvice.agents.unfolding import unfolding
from pacadvice.game.game import Game, Position, Result
from pacadvice.game.layout import position_text
from pacadvice.game.maze import MOVE_NAMES, Cell, Move
from pacadvice.game.rules import LOSS_REWARD, PAPER_STEPS, Rules, State
from pacadvice.native.jit import is_uncompiled
from pacadvice.search.causes import TerminalTerms
from pacadvice.search.decision import Decision, Progress, Rerun
from pacadvice.search.exact_values import Unfolding
from pacadvice.search.memory import GameMonitor
from pacadvice.search.strategy import Strategy
from pacadvice.search.trace import Rollout
from pacadvice.worlds.world import Board, Ending, Learner, TimedMove, Vocabulary, World

OUTCOME_NAMES = {"win": "won", "loss": "caught", "draw": "a draw", "unfinished": "unfinished"}

_ADVICE_VERSION = 2  # of what a formula means; the default advice has meant the same in all

_VOCABULARY = Vocabulary(
    player="Pac-Man",
    pronoun="he",
    chance="the ghosts",
    reply="ghosts' reply",
    new_reply="the ghosts answer {} in a new way",
    worst_case="the ghosts' plan",
    gain="something eaten",
    survive="survive",
    why_pruned="by this agent's own rule",
    endings={"loss": "caught", "win": "won"},
)


def _timed(turn: OwnMove) -> TimedMove[Position]:
    move, seconds, lap = turn.wanted
    return TimedMove(turn.position, lap, seconds, move if turn.vetoed else None, turn.late_error)


_MOST_REPLIES = 1_000  # that are listed while a frame is drawn


def describe_reply(before: State, after: State) -> str:
    """Says where the ghosts have gone in one step. Of several, each has the number that the board shows on it."""
    pairs = enumerate(zip(before.ghosts, after.ghosts, strict=True), 1)
    ways = [(number, MOVE_NAMES[new.heading]) for number, (old, new) in pairs if new != old and new.heading]
    if not ways:
        return "he meets a ghost" if after.outcome == "loss" else "no ghost moves"
    (first, way), *others = ways
    *told, last = [
        f"{f'ghost {first}' if after.ghosts[1:] else 'the ghost'} goes {way}",
        *(f"{n} {to}" for n, to in others),
    ]
    return f"{', '.join(told)} and {last}" if told else last


class MazeBoard(Board):
    """Pac-Man's maze under one set of rules."""

    def __init__(self, rules: Rules) -> None:
        self.rules, self.maze = rules, rules.maze

    def cell(self, state: State) -> Cell:
        return state.pacman

    def direction(self, move: str) -> Move | None:
        return next((direction for direction in MOVE_NAMES if direction == move), None)

    def destination(self, cell: Cell, move: Any) -> Cell | None:
        return self.rules.destinations[cell].get(move)

    def rollout_cells(self, path: Sequence[Cell]) -> list[Cell]:
        return list(path)  # the kernels keep only Pac-Man's cells

    def item_cells(self, state: State) -> Collection[Cell]:
        return state.pills | state.capsules

    def opponent_cells(self, state: State) -> Collection[Cell]:
        return [ghost.cell for ghost in state.ghosts]


@dataclass(frozen=True)
class PacmanWorld(World[Position, Settings]):
    """One maze with its ghosts and rules."""

    name: str
    start: Position

    def __reduce__(self) -> tuple[type["PacmanWorld"], tuple[str, Position]]:
        return PacmanWorld, (self.name, self.start)  # leaves the cached board behind

    def begin(self, seed: int) -> Game:
        return Game.begin(self.start, seed)

    def result(self, game: Game, config: Settings, *, forfeited: bool = False) -> Result:
        """A forfeit counts as a capture, or crashing would pay better than losing."""
        result = Result.of(game)
        return result._replace(outcome="loss", score=result.score + LOSS_REWARD) if forfeited else result

    def identity(self, config: Settings) -> dict[str, Any]:
        """A user's program, its data and a network are identified by their content. Names do not count."""
        settings = {key: value for key, value in config.stored().items() if key not in ("name", "student_folder")}
        if config.program:
            settings |= agent_identity(config)
        elif config.learned or config.model:
            settings["model"] = require_network(self.start, config.model).digest
        version = {"agent_version": config.version} if config.version > 1 else {}  # version 1 is in no file's name
        if not (is_no_contact(config.selection_advice) and is_no_contact(config.simulation_advice)):
            version["advice_version"] = _ADVICE_VERSION
        return version | {"layout": position_text(self.start), "ghosts": self.start.rules.kinds, "settings": settings}

    def warm_up(self, config: Settings) -> None:
        if config.shielded or not config.program:
            agent.warm_up(self.start, config)

    def decide(
        self, position: Position, memory: int, config: Settings, seed: int, progress: Progress | None = None
    ) -> Decision[State, Move]:
        decision = agent.decide_remembering(position, memory, config, seed, trace=True, progress=progress)
        if is_uncompiled(roll_out) and not is_uncompiled(look_ahead):  # the chances would wait for the compiler
            return decision
        return replace(decision, chances=win_chances(position, config.model))

    def play(self, game: Game, config: Settings) -> Iterator[TimedMove[Position]]:
        if config.program:
            yield from map(_timed, turns(game, config))
            return
        for position, (decision, lap) in agent.play_on(game, config):
            yield TimedMove(position, lap, decision.seconds)

    def runs_users_code(self, config: Settings) -> bool:
        return bool(config.program)

    def check_agent(self, config: Settings) -> Settings:
        return checked(self.start, config)

    def training_games(self, config: Settings) -> int:
        return config.training or 0

    @contextmanager
    def learner(self, config: Settings) -> Iterator[Learner[Position]]:
        with closing(Player(self.start, config)) as player:
            yield Learner(
                lambda game: map(_timed, player.turns(game, shielded=config.shielded)), lambda: player.training
            )

    def explain(self, position: Position, memory: int, config: Settings, move: Move) -> Strategy:
        return agent.explain(position, config, move, memory)

    def rerun(self, position: Position, memory: int, config: Settings, seed: int, formula: str) -> Rerun[State, Move]:
        return agent.rerun(position, config, seed, formula, memory)

    def terminal_terms(self, position: Position, config: Settings) -> Callable[[State], TerminalTerms]:
        return DecisionContext(position, inspectable_settings(config)).terminal_terms

    def unfolding(
        self, position: Position, memory: int, config: Settings, formula: str
    ) -> Unfolding[State, Move] | None:
        return None if config.learned else unfolding(DecisionContext(position, config, memory), formula)

    def agent_name(self, config: Settings) -> str:
        return label(config)

    def monitor(self, config: Settings) -> GameMonitor[State]:
        return game_monitor(self.start.rules, config)

    def without_advice(self, config: Settings) -> Settings:
        budget = ["horizon", "iterations", "rollouts", "time_limit", "exploration", "route_weight"]
        if config.learned or config.survival:  # their small budgets would make plain search look worse than it is
            budget = budget[:1]
        return Settings().changed(**{name: getattr(config, name) for name in [*budget, "assume_ghosts"]})

    def check_advice(self, formula: str, config: Settings) -> None:
        compile_advice(formula)

    def example_advice(self) -> Mapping[str, str]:
        return example_advice()

    @property
    def atoms(self) -> str:
        return (
            "caught, won, ate, near(k), at(r,c), inside(r1,c1,r2,c2), moved(N), reversed, stayed, junction, dead_end, "
            "scared, ate_capsule, ate_ghost"
        )

    def forbids_capture(self, advice: str | None) -> bool:
        return is_no_contact(advice)

    @property
    def vocabulary(self) -> Vocabulary:
        return _VOCABULARY

    @cached_property
    def board(self) -> MazeBoard:
        return MazeBoard(self.start.rules)

    @property
    def value_range(self) -> tuple[float, float]:
        return 15, 550  # a pill or two, and a win or a loss

    def move_name(self, move: Move) -> str:
        return MOVE_NAMES[move]

    def format_value(self, value: float) -> str:
        return f"{round(value, 1) + 0.0:+.1f}"  # adding 0.0 turns -0.0 into 0.0

    def ending(self, state: State) -> Ending | None:
        return state.outcome

    def rollout_ending(self, rollout: Rollout) -> Ending | None:
        return rollout.outcome

    def variables(self, state: State) -> dict[str, str]:
        ghosts = {f"ghost {number}": str(ghost.cell) for number, ghost in enumerate(state.ghosts, 1)}
        return {"Pac-Man": str(state.pacman), **ghosts, "pills": str(len(state.pills))}

    def describe_step(self, move: Move, before: State, after: State) -> str:
        if before.ghosts == after.ghosts:
            return f"Pac-Man {move}"
        return f"Pac-Man {move}, ghosts " + " ".join(str(ghost.heading) for ghost in after.ghosts)

    def describe_outcome(self, move: Move, before: State, after: State) -> str:
        return describe_reply(before, after)

    def outcome_odds(self, state: State, move: Move, config: Settings) -> dict[State, float] | None:
        odds: defaultdict[State, float] = defaultdict(float)
        for count, (after, chance) in enumerate(config.assumed(self.start).rules.successors(state, move)):
            if count == _MOST_REPLIES:
                return None
            odds[after] += chance
        return dict(odds)

    def describe_end(self, position: Position) -> str:
        return f"The game is over: {OUTCOME_NAMES[position.outcome]}."

    def status(self, position: Position) -> dict[str, str]:
        step, left = position.step, len(position.state.pills)
        eaten = max(0, len(self.start.state.pills) - left)  # a what-if edit can add pills
        return {
            "STEP": f"{step}/{position.rules.max_steps}" if position.steps_left <= PAPER_STEPS else str(step),
            "PILLS": f"{eaten}/{eaten + left}",
            "SCORE": str(position.score),
        }
