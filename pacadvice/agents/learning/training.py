"""Learning a value by self-play (docs/learning.md)."""

import hashlib
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.board import Numbering, numbering
from pacadvice.agents.kernels.jit import entry
from pacadvice.agents.kernels.network import Network
from pacadvice.agents.kernels.self_play import BINS, Table, self_play
from pacadvice.agents.learning import model_file
from pacadvice.agents.learning.inputs import randomise, wire
from pacadvice.agents.learning.model_file import Header, Point
from pacadvice.agents.learning.valuation import Valuer, load_network
from pacadvice.files.errors import InputError
from pacadvice.game.game import Game, Position
from pacadvice.game.layout import fingerprint, layout_text
from pacadvice.game.rules import State

_self_play = entry(self_play, can_stand_in=False)

_FIRST_RATE, _LAST_RATE = 0.25, 0.0005
_ROUND_STEPS = 40_000  # that each thread plays between two looks at the clock
_POINTS = 40  # on the learning curve
_CURVE_GAMES = 300
_EXHIBITION_STEPS = 150
_SAVE_SECONDS = 20
_WILD = 1_000
_ENDLESS = 1 << 60


@dataclass(frozen=True)
class Course:
    maze_name: str
    start: Position
    steps: int | None = None  # one of these two ends it
    seconds: float | None = None
    width: int = 64
    seed: int = 0
    command: str = ""

    def done(self, steps: int, seconds: float) -> float:
        return min(1.0, steps / self.steps if self.steps else seconds / (self.seconds or 1))


class Lesson(NamedTuple):
    """How far a training has come."""

    done: float
    steps: int
    curve: tuple[Point, ...]
    game: tuple[State, ...] = ()  # one that the network played alone at the curve's last point


class Trial(NamedTuple):
    games: int
    wins: int
    mean_score: float
    seconds_a_move: float
    calls: np.ndarray  # [positions or those won, estimated chance]


class _Player:
    """One thread's games. All of them write to the one network without a lock, as their rows seldom meet."""

    def __init__(self, numbers: Numbering, network: Network, start: Position, seed: int) -> None:
        self._valuer = Valuer(numbers, network)
        self._valuer.lay_food(start.state)
        self._table = Table(
            np.array([numbers.ghost_number[ghost] for ghost in start.state.ghosts], np.int64),
            self._valuer.bundles[2].food.copy(),
            numbers.cell_number[start.state.pacman],
            start.rules.max_steps,
            np.random.default_rng(abs(seed)).integers(1 << 62, size=1),
            np.zeros((3, BINS), np.int64),
        )

    def learn(self, steps: int, rate: float) -> int:
        return _self_play(*self._valuer.bundles, self._table, steps, _ENDLESS, rate, 0)[0]

    def play(self, games: int, depth: int) -> Trial:
        began = time.thread_time()
        steps, _, wins, points = _self_play(*self._valuer.bundles, self._table, _ENDLESS, games, 0.0, depth)
        return Trial(games, wins, points / games, (time.thread_time() - began) / steps, self._table.calls[1:])


class _Guard:
    """Weights that have diverged go back to the last sound ones, and learn more slowly from there."""

    def __init__(self, network: Network) -> None:
        self._weights = network[:3]
        self.caution = 1.0
        self.keep()

    def keep(self) -> None:
        self._sound = [weights.copy() for weights in self._weights]

    def check(self) -> None:
        if not all(np.abs(weights).max() < _WILD for weights in self._weights[1:]):  # wild rows soon show in these
            self.caution /= 2
            for weights, sound in zip(self._weights, self._sound, strict=True):
                weights[:] = sound


def assess(network: Network, start: Position, games: int, depth: int = 0, seed: int = 0) -> Trial:
    """Games by the network under `depth` steps of expectimax, with no tree search and no shield."""
    player = _Player(numbering(start.rules), network, start, seed)
    player.learn(0, 0.0)  # compiled before it is timed
    return player.play(games, depth)


def usual_place(start: Position) -> Path:
    """Where a model for this game is found without being named."""
    kinds = hashlib.sha256(repr(sorted(start.rules.kinds)).encode()).hexdigest()[:4]
    return model_file.own_models() / f"{fingerprint(start)}-{kinds}.npz"


def checkpoint_of(out: Path) -> Path:
    return out.with_name(f"{out.name}.checkpoint")


def train(course: Course, out: Path, jobs: int, tell: Callable[[Lesson], None] = lambda _: None) -> Lesson:
    """It goes on from the checkpoint beside `out`, if that is of the same course. Any exception leaves one."""
    start, numbers = course.start, numbering(course.start.rules)
    header = Header(
        maze=course.maze_name,
        layout=layout_text(start.maze, start.state),
        ghosts=list(start.rules.kinds),
        rules=start.rules.name,
        width=course.width,
        command=course.command,
    )
    network, curve = _resumed(checkpoint_of(out), header, course)
    steps, seconds = (curve[-1].steps, curve[-1].seconds) if curve else (0, 0.0)
    players = [_Player(numbers, network, start, hash((course.seed, steps, job))) for job in range(jobs)]
    players[0].learn(0, 0.0)  # compiling is no part of the time

    game: list[State] = []
    guard = _Guard(network)

    def measure() -> None:
        guard.check()
        guard.keep()
        game[:] = _exhibition(Valuer(numbers, network), Game.begin(start, len(curve)))
        trial = assess(network, start, _CURVE_GAMES, seed=course.seed + len(curve) + 1_000_000)
        curve.append(
            Point(steps=steps, seconds=seconds, win_rate=trial.wins / trial.games, mean_score=trial.mean_score)
        )

    def save(path: Path, *, exact: bool) -> None:
        model_file.save(path, header.model_copy(update={"curve": curve}), *network[:3], exact=exact)

    began, saved_at, points = time.monotonic() - seconds, seconds, int(course.done(steps, seconds) * _POINTS)
    try:
        with ThreadPoolExecutor(jobs) as threads:
            while (done := course.done(steps, seconds)) < 1:
                tell(Lesson(done, steps, tuple(curve), tuple(game)))
                rate = guard.caution * (_FIRST_RATE * (1 - done) + _LAST_RATE)
                each = min(_ROUND_STEPS, 1 + (course.steps or _ENDLESS) // 400)
                steps += sum(threads.map(_Player.learn, players, [each] * jobs, [rate] * jobs))
                guard.check()
                seconds = time.monotonic() - began
                if (due := seconds > saved_at + _SAVE_SECONDS) or course.done(steps, seconds) * _POINTS >= points + 1:
                    points = int(course.done(steps, seconds) * _POINTS)
                    measure()
                if due:
                    saved_at = seconds
                    save(checkpoint_of(out), exact=True)
    except BaseException:
        measure()
        save(checkpoint_of(out), exact=True)
        raise
    save(out, exact=False)
    checkpoint_of(out).unlink(missing_ok=True)
    return Lesson(1.0, steps, tuple(curve), tuple(game))


def _exhibition(valuer: Valuer, game: Game) -> list[State]:
    while not game.now.over and game.steps < _EXHIBITION_STEPS:
        now = game.now
        game = game.play(max(now.moves, key=lambda move: valuer.outlook(now.state, 0, move).points(0)))
    return [position.state for position in game.positions]


def _resumed(checkpoint: Path, header: Header, course: Course) -> tuple[Network, list[Point]]:
    numbers = numbering(course.start.rules)
    if checkpoint.exists():
        earlier = model_file.open_model(checkpoint)
        if earlier.header.model_copy(update={"curve": [], "command": header.command}) != header:
            raise InputError.at(str(checkpoint), None, "this is another training's: delete it, or choose another --out")
        return load_network(earlier, numbers), list(earlier.header.curve)
    network = wire(numbers, course.start, course.width)
    randomise(network, abs(course.seed))
    return network, []
