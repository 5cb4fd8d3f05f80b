"""Evaluates positions with a network: for the learned agent, as a terminal reward, and as a chance of winning."""

import threading
from functools import cached_property, lru_cache
from random import Random
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.compiled import CompiledSampler, DecisionTables, GameNode
from pacadvice.agents.kernels.rollouts import STEP_CAUSES, RolloutBatch, make_batch
from pacadvice.agents.kernels.tables import PILL, POSE, MazeNumbering, numbering
from pacadvice.agents.learning.inputs import build_network
from pacadvice.agents.learning.kernels.lookahead import (
    BEST,
    GHOSTS,
    LOSS_COST,
    expected_points,
    look_ahead,
    make_lookahead_buffers,
    revalue_rollouts,
)
from pacadvice.agents.learning.kernels.network import Network, make_network_buffers
from pacadvice.agents.learning.network_file import NetworkFile, find_network
from pacadvice.agents.settings import MAX_LOOKAHEAD
from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.files.errors import InputError
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import PILL_REWARD, WIN_REWARD, State
from pacadvice.native.jit import entry
from pacadvice.search.advice import Monitor
from pacadvice.search.trace import Simulation

CHANCE_DEPTH = 2  # replies of the ghosts that are averaged before the network is asked
MEMO_SLOTS = 1 << 16  # positions
_MAX_GHOST_PATHS = 100

_look_ahead = entry(look_ahead, fast_uncompiled=False)
_revalue = entry(revalue_rollouts, fast_uncompiled=False)


class ValueEstimate(NamedTuple):
    """The network's two outputs, for a position or a move."""

    risk: float  # the chance of losing in the end
    cost: float  # the steps to come, less the points for ghosts

    @property
    def chance(self) -> float:
        return max(0.0, 1 - self.risk)

    def points(self, pills: int) -> float:
        """The points still to come in a won game, less a price for the risk that is far above what a loss costs."""
        return WIN_REWARD + PILL_REWARD * pills - self.cost - LOSS_COST * self.risk


@lru_cache(maxsize=2)
def load_network(file: NetworkFile, numbers: MazeNumbering) -> Network:
    network = build_network(numbers, file.start, numbers.rules.kinds)
    for name, weights in file.weights().items():
        if weights.shape != getattr(network, name).shape:
            raise InputError.at(str(file.path), None, f"it is damaged: “{name}” does not fit its maze")
        getattr(network, name)[:] = weights
    return network


class NetworkEvaluator:
    """Evaluates states by expectimax with a network at the leaves. It serves one thread."""

    def __init__(self, numbers: MazeNumbering, network: Network, memo: int = MEMO_SLOTS) -> None:
        self.numbers = numbers
        self.buffers = make_network_buffers(network)
        self._plies = make_lookahead_buffers(numbers.rule_tables, MAX_LOOKAHEAD, memo)
        self.kernel_arguments = numbers.rule_tables, network, self.buffers, self._plies
        self._food: object = None
        self._food_hash = 0

    def estimate(self, state: State, depth: int, move: Move | None = None) -> ValueEstimate:
        """The estimate for one move, or for the best, averaged over `depth` replies of the ghosts."""
        only_move = BEST if move is None else self.numbers.rules.actions(state).index(move)
        self._plies.numbers[0, GHOSTS] = [self.numbers.ghost_number[ghost] for ghost in state.ghosts]
        cell, pills = self.numbers.cell_number[state.pacman], len(state.pills)
        risk, cost, _ = _look_ahead(*self.kernel_arguments, 0, cell, pills, self.set_food(state), depth, int(only_move))
        return ValueEstimate(float(risk), float(cost))

    def move_values(self, state: State, depth: int) -> dict[Move, float]:
        """The values that Pac-Man chooses by: each move's points, less the pill bias if another is nearer a pill."""
        rule_tables, network, buffers, _ = self.kernel_arguments
        destinations = self.numbers.rules.destinations[state.pacman]
        values = {move: self.estimate(state, depth, move).points(len(state.pills)) for move in destinations}
        if not (pill_bias := float(network.pill_bias[0])):
            return values
        cells = [self.numbers.cell_number[cell] for cell in destinations.values()]
        nearest = rule_tables.distances[cells][:, buffers.food == PILL].min(axis=1).tolist()
        return {
            move: values[move] - pill_bias * (steps - min(nearest))
            for move, steps in zip(destinations, nearest, strict=True)
        }

    def affordable_depth(self, state: State, most: int) -> int:
        """The deepest lookahead, from 1 to `most`, in which the ghosts have few enough joint paths."""
        poses = [self.numbers.ghost_number[ghost] & POSE for ghost in state.ghosts]
        return max(1, int((self._path_counts[:most, poses].prod(axis=1) <= _MAX_GHOST_PATHS).sum()))

    @cached_property
    def _path_counts(self) -> np.ndarray:
        """[steps - 1, pose]: how many paths one ghost can take."""
        rule_tables = self.numbers.rule_tables
        counts = [rule_tables.option_counts.astype(float)]
        while len(counts) < MAX_LOOKAHEAD:
            counts.append(counts[-1][rule_tables.options].mean(axis=1) * rule_tables.option_counts)
        return np.array(counts)

    def set_food(self, state: State) -> int:
        """Writes the state's food into the kernels' buffer, and returns its hash."""
        if self._food != (state.pills, state.capsules):
            self._food, food = (state.pills, state.capsules), self.buffers.food
            food[:] = self.numbers.food(state)
            self._food_hash = int(np.bitwise_xor.reduce(self.buffers.keys[food > 0]))
        return self._food_hash


def evaluator_for(file: NetworkFile, numbers: MazeNumbering) -> NetworkEvaluator:
    return _evaluator(file, numbers, threading.get_ident())


@lru_cache(maxsize=2)
def _evaluator(file: NetworkFile, numbers: MazeNumbering, thread: int) -> NetworkEvaluator:
    """Each thread has its own evaluator, because the kernels run without the GIL."""
    return NetworkEvaluator(numbers, load_network(file, numbers))


def win_chances(position: Position, path: str | None = None) -> dict[Move, float]:
    """Each move's estimated chance of winning, if Pac-Man then plays as the network would. Empty without a network."""
    if position.over or not (file := find_network(position, path)):
        return {}
    evaluator = evaluator_for(file, numbering(position.rules))
    return {move: evaluator.estimate(position.state, CHANCE_DEPTH, move).chance for move in position.moves}


def terminal_reward(evaluator: NetworkEvaluator, state: State) -> float:
    """The points that the network expects from a state at the horizon."""
    return expected_points(*evaluator.estimate(state, 0), len(state.pills))


class RevaluingSampler(CompiledSampler):
    """Draws the same rollouts as its base class, but the network values those that reach the horizon."""

    def __init__(
        self,
        tables: DecisionTables,
        advice: GameAdvice,
        monitor: Monitor[State, Move],
        rollouts: int,
        keep: int,
        evaluator: NetworkEvaluator,
    ) -> None:
        super().__init__(tables, advice, monitor, rollouts, keep)
        self._evaluator = evaluator
        self._batch = make_batch(
            rollouts, monitor.horizon, len(tables.numbers.rules.kinds), full=True, by_cause=keep > 0
        )

    def __call__(self, node: GameNode, rng: Random) -> Simulation:
        simulation = super().__call__(node, rng)
        if not simulation.causes:
            return simulation
        earned = {cause: simulation.causes[cause] for cause in STEP_CAUSES}
        return simulation._replace(causes=earned | {"network": simulation.value - sum(earned.values())})

    def _run_kernel(
        self, node: GameNode, batch: RolloutBatch, wanted: int, attempts: int, rng: Random
    ) -> tuple[float, int, int, int]:
        _, accepted, rejected, steps = super()._run_kernel(node, batch, wanted, attempts, rng)
        food_hash, results = self._evaluator.set_food(node.state), batch.results[0, :accepted]
        food, pills, *_ = self._tables.food_state(node.state)
        _revalue(*self._evaluator.kernel_arguments, batch.kept[0], results, batch.start, food, pills, food_hash)
        return float(results[:, 1].sum()), accepted, rejected, steps
