"""The World interface: all that the inspector and the experiment runner know about what is being played."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, Protocol, Self, TypeVar

from pacadvice.agents.stopwatch import Lap
from pacadvice.game.game import Game, Result, WorldPosition
from pacadvice.game.maze import Cell, Maze, Move
from pacadvice.search.causes import TerminalTerms
from pacadvice.search.decision import Decision, Progress, Rerun
from pacadvice.search.exact_values import Unfolding
from pacadvice.search.memory import GameMonitor
from pacadvice.search.shield import Fallback
from pacadvice.search.strategy import Strategy
from pacadvice.search.trace import Rollout

Ending = Literal["win", "loss", "end", "limit"]  # the last is for a node of a search whose path has run out of steps


class AgentConfig(Protocol):
    """The settings that the agents of every world have."""

    def __hash__(self) -> int: ...

    @property
    def selection_advice(self) -> str | None: ...

    @property
    def simulation_advice(self) -> str | None: ...

    @property
    def iterations(self) -> int: ...

    @property
    def fallback(self) -> Fallback | None: ...

    def changed(self, /, **changes: Any) -> Self:
        """Returns a checked copy. `advice` sets both kinds of advice."""

    def stored(self) -> dict[str, Any]:
        """Returns the settings as files hold them."""


P = TypeVar("P", bound=WorldPosition)
C = TypeVar("C", bound=AgentConfig)


class TimedMove(NamedTuple, Generic[P]):
    """One move of an agent: the position that it led to, and how long the agent thought."""

    position: P
    lap: Lap
    seconds: float
    vetoed: Move | None = None  # the move that the agent wanted, if the shield replaced it
    late_error: str = ""  # of a user's agent, after the game's last move


class EpisodeSummary(NamedTuple):
    """What an episode of a model has met on its way."""

    choices: int = 0  # the moves that were made where there were several
    labels: Sequence[str] = ()
    notices: Sequence[str] = ()  # why some of its moves may not have been the best


class Learner(NamedTuple, Generic[P]):
    """One agent that lives through its training and all of its games."""

    play: Callable[[Game[P]], Iterator[TimedMove[P]]]  # as `World.play`; the first call trains the agent
    training: Callable[[], list[Result]]  # gives the results of the training games


@dataclass(frozen=True)
class Vocabulary:
    """The words with which sentences describe a world. The defaults fit any MDP."""

    player: str = "the agent"
    pronoun: str = "it"
    step: str = "step"  # the unit in which a game is counted
    chance: str = "chance"
    reply: str = "outcome"  # what chance does after a move
    new_reply: str = "{} turns out in a new way"
    worst_case: str = "the worst case"
    gain: str = "a reward"
    reward_is_arrival: bool = False  # whether the only reward is 1 for reaching a target
    survive: str = "stay safe"
    why_pruned: str = "the advice could be broken"  # where the decision gives no more exact cause
    endings: Mapping[Ending, str] = field(default_factory=lambda: {"end": "end"})


class Board(ABC):
    """The cells on which a world's states are drawn."""

    maze: Maze

    @abstractmethod
    def cell(self, state: Any) -> Cell:
        """Returns the player's cell."""

    @abstractmethod
    def direction(self, move: str) -> Move | None:
        """Returns the compass direction of a move, if it has one."""

    @abstractmethod
    def destination(self, cell: Cell, move: str) -> Cell | None:
        """Returns the cell that a move aims at, if it has a direction."""

    def rollout_cells(self, path: Sequence[Any]) -> list[Cell]:
        """Returns the cells of a rollout that a trace has kept."""
        return [self.cell(state) for state in path]

    def item_cells(self, state: Any) -> Collection[Cell]:
        """Returns the cells with something to collect, which an overlay should not hide."""
        return ()

    def opponent_cells(self, state: Any) -> Collection[Cell]:
        return ()


class World(ABC, Generic[P, C]):
    """What the inspector and the runner need of an MDP: how to begin, decide, play and describe a game.

    `P` is its type of position, and `C` the type of an agent's settings.
    A world is hashable and cheap to pickle, so it can be a cache's key and be sent to a worker. Moves are strings.
    """

    name: str

    @abstractmethod
    def begin(self, seed: int) -> Game[P]:
        """Returns a game that has no steps yet."""

    def for_seed(self, seed: int) -> Self:
        """Returns the world in which this seed is played. That is another one only where worlds are generated."""
        return self

    @abstractmethod
    def result(self, game: Game[P], config: C, *, forfeited: bool = False) -> Result:
        """Returns what an experiment counts of a game."""

    @abstractmethod
    def identity(self, config: C) -> dict[str, Any]:
        """Returns everything but the seed that decides how a game goes, as JSON data."""

    # The agent.

    @abstractmethod
    def warm_up(self, config: C) -> None:
        """Does the work that only a first decision would need, so that no decision's time includes it."""

    @abstractmethod
    def decide(
        self, position: P, memory: int, config: C, seed: int, progress: Progress | None = None
    ) -> Decision[Any, Any]:
        """Chooses a move, and returns it with the trace of its search. `memory` comes from the `monitor`."""

    @abstractmethod
    def play(self, game: Game[P], config: C) -> Iterator[TimedMove[P]]:
        """Plays on to the end of a game, without traces. A user's own agent may raise Forfeit."""

    def summarise(self, game: Game[P], config: C) -> EpisodeSummary:
        """Returns what an experiment counts of the game that has just been played, in a world that has labels."""
        return EpisodeSummary()

    def runs_users_code(self, config: C) -> bool:
        """Whether the agent is a user's program, for which an experiment first calls `check_agent`."""
        return False

    def check_agent(self, config: C) -> C:
        """Returns the settings, completed by what a user's agent asks for. Raises Forfeit if it does not load."""
        return config

    def training_games(self, config: C) -> int:
        """Returns the number of games from which a checked agent learns before it plays."""
        return 0

    def learner(self, config: C) -> AbstractContextManager[Learner[P]]:
        """Starts an agent that has `training_games`."""
        raise NotImplementedError

    @abstractmethod
    def explain(self, position: P, memory: int, config: C, move: Any) -> Strategy:
        """Returns the strategy by which chance makes a pruned move break the advice."""

    @abstractmethod
    def rerun(self, position: P, memory: int, config: C, seed: int, formula: str) -> Rerun[Any, Any]:
        """Prepares to repeat a decision's search, given the decision's seed and `formula`."""

    def terminal_terms(self, position: P, config: C) -> Callable[[Any], TerminalTerms] | None:
        """Returns what works out the terminal reward of a decision's rollouts for a reader, if that can be done."""
        return None

    def unfolding(self, position: P, memory: int, config: C, formula: str) -> Unfolding[Any, Any] | None:
        """Returns what lists the whole tree of a search with rollouts, or None if its exact values cannot be had."""
        return None

    @abstractmethod
    def agent_name(self, config: C) -> str:
        """Returns the agent's name as files and the command line spell it."""

    # Advice.

    @abstractmethod
    def monitor(self, config: C) -> GameMonitor[Any]:
        """Returns what reads an agent's advice along a game, for its memory and its violations."""

    def violations(self, game: Game[P], config: C) -> int:
        """Returns how often a game has violated an agent's advice."""
        return self.monitor(config).read(game.positions).violations

    @abstractmethod
    def without_advice(self, config: C) -> C:
        """Returns the settings of the plain search with the same budget."""

    @abstractmethod
    def check_advice(self, formula: str, config: C) -> None:
        """Raises FormulaError if the formula cannot be used as advice here."""

    @abstractmethod
    def example_advice(self) -> Mapping[str, str]:
        """Returns formulas to try, by name."""

    @property
    @abstractmethod
    def atoms(self) -> str:
        """The atoms that advice can use, listed for a reader."""

    def forbids_capture(self, advice: str | None) -> bool:
        """Whether breaking this advice means just that the player is caught."""
        return False

    # Names and figures for people to read.

    @property
    @abstractmethod
    def vocabulary(self) -> Vocabulary: ...

    @property
    @abstractmethod
    def board(self) -> Board | None:
        """The board to draw on. Without one, the states are shown as a table of their variables."""

    @property
    def description(self) -> str:
        """A sentence or two that tell a person what to aim for."""
        return ""

    @property
    def subtitle(self) -> str:
        """What a title should say besides the name."""
        return ""

    @property
    def value_range(self) -> tuple[float, float] | None:
        """A small and a very large difference between values, if those are known beforehand."""
        return None

    def move_name(self, move: Any) -> str:
        return str(move)

    def format_value(self, value: float) -> str:
        if abs(value) < 100:
            return f"{value + 0.0:+.3g}"  # adding 0.0 turns -0.0 into 0.0
        return f"{value:+.1f}" if abs(value) < 1e5 else f"{value:+.1e}"

    @abstractmethod
    def ending(self, state: Any) -> Ending | None:
        """Returns how the game has ended in a state, or None if it goes on."""

    def rollout_ending(self, rollout: Rollout) -> Ending | None:
        """Returns the `ending` of a rollout that a trace has kept."""
        return self.ending(rollout.path[-1]) if rollout.path else None

    @abstractmethod
    def variables(self, state: Any) -> dict[str, str]:
        """Returns the parts of a state as text, by name."""

    @abstractmethod
    def describe_step(self, move: Any, before: Any, after: Any) -> str:
        """Says in a few words what happened between two states."""

    def describe_outcome(self, move: Any, before: Any, after: Any) -> str:
        """Says in plain words what chance has done after a move."""
        return self.describe_step(move, before, after).removeprefix(f"{move}: ")

    def describe_breach(self, advice: str, state: Any) -> str:
        """Says what it is about a state that breaks the advice, if that can be told."""
        return ""

    def outcome_odds(self, state: Any, move: Any, config: C) -> dict[Any, float] | None:
        """Returns the probability of each state that a move of the search can lead to, or None if it is not known."""
        return None

    @abstractmethod
    def describe_end(self, position: P) -> str:
        """Says in a sentence how a game has ended."""

    @abstractmethod
    def status(self, position: P) -> dict[str, str]:
        """Returns the few figures that tell how a game stands, by name."""


AnyWorld = World[Any, Any]
