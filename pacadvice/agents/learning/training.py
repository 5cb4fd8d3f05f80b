"""Trains a network by self-play (docs/learning.md).

A game is learned from its last step to its first, and each step's target is one exact step of expectimax on the network
itself. Half the games start with fewer pills, so that the network meets many routes. Moves are biased towards the
nearest pill, as an untrained network would never finish a large maze; that bias is lowered while it brings no draws
and no worse score. Each row has a learning rate of its own, as some are used at every step and most hardly ever.
"""

import hashlib
import itertools
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.tables import MazeNumbering, numbering
from pacadvice.agents.learning import network_file
from pacadvice.agents.learning.evaluation import MEMO_SLOTS, NetworkEvaluator, load_network
from pacadvice.agents.learning.inputs import build_network, initialise_weights
from pacadvice.agents.learning.kernels.network import Network, make_optimizer
from pacadvice.agents.learning.kernels.self_play import BINS, DRAWN, HISTORY_GHOSTS, WON, SelfPlayState, self_play
from pacadvice.agents.learning.network_file import CurvePoint, NetworkHeader
from pacadvice.agents.stopwatch import Stopwatch, processor_seconds
from pacadvice.files.errors import InputError
from pacadvice.files.writing import write_atomically
from pacadvice.game.game import Game, Position
from pacadvice.game.layout import fingerprint, layout_text
from pacadvice.game.rules import GHOST_REWARD, State
from pacadvice.native.jit import entry

_self_play = entry(self_play, fast_uncompiled=False)

_LAST_RATE = 0.002  # the last learning rate, as a share of the first
_COST_WEIGHT, _COST_WEIGHT_WITH_CAPSULES = 3.0, 0.3  # the points for ghosts make the cost far noisier
_MIN_BIAS, _FIRST_BIAS, _MAX_BIAS, _BIAS_FACTOR = 0.3, 100.0, 400.0, 1.5
_SCORE_TOLERANCE = 25  # points a game; about the noise of the games that measure it
_MAX_TRAINING_GAME_STEPS = 2_000
_ROUND_STEPS = 40_000  # steps that each thread plays between two checks of the progress
_POINTS = 40  # on the learning curve
_CURVE_GAMES, _CURVE_STEPS = 500, 10_000  # the most games, and the least budget of steps, to measure a point
_SAMPLE_GAME_STEPS = 150
_SAVE_SECONDS = 20
_UNLIMITED = 1 << 60


@dataclass(frozen=True)
class TrainingConfig:
    """The game to train for, and for how long."""

    maze_name: str
    start: Position
    steps: int | None = None  # training ends after this many steps, or else after `seconds`
    seconds: float | None = None
    seed: int = 0
    command: str = ""  # the command line, to be stored in the file

    def done(self, steps: int, seconds: float) -> float:
        """The share of the training that is done, from 0 to 1."""
        return min(1.0, steps / self.steps if self.steps else seconds / (self.seconds or 1))


class TrainingProgress(NamedTuple):
    """How far a training has come."""

    done: float  # from 0 to 1
    steps: int
    curve: tuple[CurvePoint, ...]
    game: tuple[State, ...] = ()  # a game that the network played alone at the curve's last point
    earlier: Path | None = None  # where the network that it has replaced is kept


class Assessment(NamedTuple):
    """The results of games that a network played alone."""

    games: int
    wins: int
    draws: int
    mean_score: float
    seconds_per_move: float
    calibration: np.ndarray  # [all positions or those of won games, bin of the estimated chance]


class _SelfPlayWorker:
    """Plays one thread's games. All threads write to one network without a lock, as a lost update is only noise."""

    def __init__(self, numbers: MazeNumbering, network: Network, start: Position, seed: int, memo: int = 1) -> None:
        self._evaluator = NetworkEvaluator(numbers, network, memo)
        ghosts = start.state.ghosts
        self._game = SelfPlayState(
            np.array([numbers.ghost_number[ghost] for ghost in ghosts], np.int64),
            numbers.food(start.state),
            numbers.cell_number[start.state.pacman],
            start.rules.max_steps,
            np.random.default_rng(abs(seed)).integers(1 << 62, size=1),
            np.zeros((min(start.rules.max_steps, _MAX_TRAINING_GAME_STEPS), HISTORY_GHOSTS + len(ghosts)), np.int64),
            np.zeros((3, 2)),
            np.zeros((3, BINS), np.int64),
        )
        edible = len(start.state.capsules) * len(ghosts) + sum(1 for ghost in ghosts if ghost.timer)
        weight = _COST_WEIGHT_WITH_CAPSULES if edible else _COST_WEIGHT
        self._optimizer = make_optimizer(network, weight, float(-GHOST_REWARD * edible))

    def learn(self, steps: int, rate: float) -> int:
        return _self_play(*self._evaluator.kernel_arguments, self._game, self._optimizer, steps, _UNLIMITED, rate, 0)

    def play(self, games: int, depth: int, most_steps: int) -> Assessment:
        stopwatch = Stopwatch()
        steps = _self_play(
            *self._evaluator.kernel_arguments, self._game, self._optimizer, most_steps, games, 0.0, depth
        )
        seconds_per_move = sum(processor_seconds([stopwatch.read()])) / steps
        counts, points = self._game.outcomes.T.tolist()
        games = int(sum(counts))
        wins, draws, calibration = int(counts[WON]), int(counts[DRAWN]), self._game.calibration[1:]
        return Assessment(games, wins, draws, sum(points) / games, seconds_per_move, calibration)


def assess(
    network: Network, start: Position, games: int, depth: int = 0, seed: int = 0, most_steps: int = _UNLIMITED
) -> Assessment:
    """Plays games by the network under `depth` steps of expectimax, with no tree search and no shield."""
    worker = _SelfPlayWorker(numbering(start.rules), network, start, seed, MEMO_SLOTS if depth > 1 else 1)
    worker.learn(0, 0.0)  # compiled before it is timed
    return worker.play(games, depth, most_steps)


def _adjust_pill_bias(network: Network, start: Position, seed: int, steps: int) -> Assessment:
    """Lowers the bias, unless half of it gives draws or a worse score. Returns the games at the bias so far."""
    pill_bias = float(network.pill_bias[0])
    usual = assess(network, start, _CURVE_GAMES, 0, seed, steps)
    with_half = network._replace(pill_bias=network.pill_bias / 2)
    halved = assess(with_half, start, _CURVE_GAMES, 0, seed, steps) if pill_bias else usual
    if halved.draws > 0.02 * halved.games or usual.mean_score > halved.mean_score + _SCORE_TOLERANCE:
        network.pill_bias[0] = min(max(pill_bias * _BIAS_FACTOR, 1), _MAX_BIAS)
    else:
        network.pill_bias[0] = pill_bias / _BIAS_FACTOR if pill_bias > _MIN_BIAS else 0
    return usual


def default_path(start: Position) -> Path:
    """Where a network for this game is found without being named."""
    kinds = hashlib.sha256(repr(sorted(start.rules.kinds)).encode()).hexdigest()[:4]
    return network_file.user_network_folder() / f"{fingerprint(start)}-{kinds}.npz"


def checkpoint_path(out: Path) -> Path:
    return out.with_name(f"{out.name}.checkpoint")


def train(
    config: TrainingConfig, out: Path, jobs: int, on_progress: Callable[[TrainingProgress], None] = lambda _: None
) -> TrainingProgress:
    """Trains a network and saves it as `out`. It resumes from a checkpoint beside `out`; any exception leaves one."""
    start, numbers = config.start, numbering(config.start.rules)
    header = NetworkHeader(
        maze=config.maze_name,
        layout=layout_text(start.maze, start.state),
        ghosts=list(start.rules.kinds),
        rules=start.rules.name,
        command=config.command,
    )
    network, curve = _resume_or_start(checkpoint_path(out), header, config)
    steps, seconds = (curve[-1].steps, curve[-1].seconds) if curve else (0, 0.0)
    workers = [_SelfPlayWorker(numbers, network, start, hash((config.seed, steps, job))) for job in range(jobs)]
    workers[0].learn(0, 0.0)  # compiling is no part of the time

    game: list[State] = []

    def measure() -> None:
        game[:] = _sample_game(NetworkEvaluator(numbers, network), Game.begin(start, len(curve)))
        test_steps = max(_CURVE_STEPS, (steps - curve[-1].steps if curve else steps) // 8)
        assessment = _adjust_pill_bias(network, start, config.seed + len(curve) + 1_000_000, test_steps)
        win_rate = assessment.wins / assessment.games
        curve.append(CurvePoint(steps=steps, seconds=seconds, win_rate=win_rate, mean_score=assessment.mean_score))

    def save(path: Path, *, exact: bool) -> None:
        with_curve = header.model_copy(update={"curve": curve})
        network_file.save(path, with_curve, network.rows, network.dense, network.pill_bias, exact=exact)

    began, saved_at, points = time.monotonic() - seconds, seconds, int(config.done(steps, seconds) * _POINTS)
    try:
        with ThreadPoolExecutor(jobs) as threads:
            while (done := config.done(steps, seconds)) < 1:
                on_progress(TrainingProgress(done, steps, tuple(curve), tuple(game)))
                rate = 1 - done + _LAST_RATE
                each = min(_ROUND_STEPS, 1 + (config.steps or _UNLIMITED) // 400)
                steps += sum(threads.map(_SelfPlayWorker.learn, workers, [each] * jobs, [rate] * jobs))
                seconds = time.monotonic() - began
                if (due := seconds > saved_at + _SAVE_SECONDS) or config.done(steps, seconds) * _POINTS >= points + 1:
                    points = int(config.done(steps, seconds) * _POINTS)
                    measure()
                if due:
                    saved_at = seconds
                    save(checkpoint_path(out), exact=True)
    except BaseException:
        measure()
        save(checkpoint_path(out), exact=True)
        raise
    earlier = _keep_copy(out)
    save(out, exact=False)
    checkpoint_path(out).unlink(missing_ok=True)
    return TrainingProgress(1.0, steps, tuple(curve), tuple(game), earlier)


def _keep_copy(network: Path) -> Path | None:
    """Copies a network that is about to be replaced into a folder where no agent looks for one."""
    if not network.is_file():
        return None
    places = (network.parent / "earlier" / f"{network.stem}-{number}{network.suffix}" for number in itertools.count(1))
    copy = next(place for place in places if not place.exists())
    write_atomically(copy, network.read_bytes())
    return copy


def _sample_game(evaluator: NetworkEvaluator, game: Game) -> list[State]:
    while not game.now.over and game.steps < _SAMPLE_GAME_STEPS:
        move_values = evaluator.move_values(game.now.state, 0)
        game = game.play(max(move_values, key=move_values.__getitem__))
    return [position.state for position in game.positions]


def _resume_or_start(
    checkpoint: Path, header: NetworkHeader, config: TrainingConfig
) -> tuple[Network, list[CurvePoint]]:
    numbers = numbering(config.start.rules)
    if checkpoint.exists():
        earlier = network_file.open_network_file(checkpoint)
        if earlier.header.model_copy(update={"curve": [], "command": header.command}) != header:
            raise InputError.at(str(checkpoint), None, "this is another training's: delete it, or choose another --out")
        return load_network(earlier, numbers), list(earlier.header.curve)
    network = build_network(numbers, config.start)
    initialise_weights(network, abs(config.seed))
    network.pill_bias[0] = _FIRST_BIAS
    return network, []
