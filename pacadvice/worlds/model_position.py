"""A position in an episode of a model, and the advice's reading of a move that passes through several states."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from hashlib import blake2s
from random import Random
from typing import Any, NamedTuple, Protocol

from pacadvice.game.game import Outcome
from pacadvice.planning.mdp import CheckedMDP
from pacadvice.search.advice import Advice
from pacadvice.search.memory import AdviceReading, GameMonitor
from pacadvice.worlds.world import Ending

_SEEDED_STEPS = 500  # changing this changes the episodes that seeds and replays stand for
_MOST_SKIPPED = 100  # forced transitions after a move; this too is part of what a replay means


class EpisodeRules(Protocol):
    """What a position needs of its world."""

    steps: int | None

    def __hash__(self) -> int: ...

    @property
    def checked(self) -> CheckedMDP[Any, Any]: ...

    @property
    def skips_forced_moves(self) -> bool: ...

    def draw(self, state: Any, move: Any, seed: int, step: int) -> tuple[Any, float]: ...

    def ending(self, state: Any) -> Ending | None: ...

    def locating_errors(self) -> AbstractContextManager[None]: ...


class ModelPosition(NamedTuple):
    """A state of a model, with how far the episode has got. The randomness depends on the seed and the step alone.

    Episodes can have millions of steps, so a position is a plain tuple, and `at` works out its moves once.
    """

    world: EpisodeRules
    state: Any
    step: int
    score: float  # the sum of the rewards, which are negated where the least is wanted
    moves: tuple[str, ...]
    last_move: str | None = None
    passed: tuple[Any, ...] = ()  # the forced states since the position before, where the world skips those
    skipped: int = 0  # the number of such states in the episode so far

    @classmethod
    def at(
        cls, world: EpisodeRules, state: Any, step: int = 0, score: float = 0.0, last_move: str | None = None
    ) -> "ModelPosition":
        moves = () if step == world.steps else world.checked.actions(state)
        return cls(world, state, step, score, moves, last_move)

    @property
    def steps_left(self) -> int | None:
        return None if self.world.steps is None else self.world.steps - self.step

    @property
    def moves_made(self) -> int:
        """The steps as the player counts them, without the forced transitions that a move takes in."""
        return self.step - self.skipped

    @property
    def over(self) -> bool:
        return not self.moves

    @property
    def outcome(self) -> Outcome:
        ending = self.world.ending(self.state)
        if ending in ("win", "loss"):
            return ending
        return "draw" if self.over else "unfinished"

    def agent_seed(self, seed: int) -> int:
        return seed << 32 | self.step

    def after(self, move: str, seed: int) -> "ModelPosition":
        world = self.world
        with world.locating_errors():
            position = self._after_transition(move, seed)
            while world.skips_forced_moves and len(position.moves) == 1 and position.step - self.step < _MOST_SKIPPED:
                later = position._after_transition(position.moves[0], seed)
                position = later._replace(last_move=move, passed=(*position.passed, position.state))
        return position._replace(skipped=self.skipped + len(position.passed)) if world.skips_forced_moves else position

    def followed_by(self, move: str, state: Any, reward: float) -> "ModelPosition":
        return self.at(self.world, state, self.step + 1, self.score + reward, move)

    def _after_transition(self, move: str, seed: int) -> "ModelPosition":
        return self.followed_by(move, *self.world.draw(self.state, move, seed, self.step))


def draw_outcome(mdp: CheckedMDP[Any, Any], state: Any, move: Any, seed: int, step: int) -> tuple[Any, float]:
    """Returns the next state and the reward that a move has at one step of the episode with this seed."""
    if mdp.sampled:
        return mdp.step(state, move, _generator(seed, step))
    outcomes = mdp.outcomes(state, move)
    return outcomes.listed[0] if len(outcomes.listed) == 1 else outcomes.at(_uniform(seed, step))


def _generator(seed: int, step: int) -> Random:
    return Random(f"luck {seed} {step}")


def _uniform(seed: int, step: int) -> float:
    """The random number for a step. Seeding a generator is slow, so the later steps of a long episode use a hash."""
    if step < _SEEDED_STEPS:
        return _generator(seed, step).random()
    return (int.from_bytes(blake2s(b"%d %d" % (seed, step), digest_size=7).digest()) >> 3) / 2**53


class EpisodeMonitor(GameMonitor[Any]):
    """Reads the advice along an episode, through the forced states that its positions leave out too."""

    def __init__(self, advice: Advice[Any] | None, locating_errors: Callable[[], AbstractContextManager[None]]) -> None:
        super().__init__(advice)
        self._locating_errors = locating_errors

    def start(self, state: Any) -> AdviceReading:
        with self._locating_errors():
            return super().start(state)

    def after_move(self, reading: AdviceReading, before: ModelPosition, after: ModelPosition) -> AdviceReading:
        if not self.advice:
            return reading
        state = before.state
        with self._locating_errors():
            for passed in after.passed:
                reading = self.after_step(reading, state, passed, ended=False)
                state = passed
            return self.after_step(reading, state, after.state, ended=after.over)
