"""The Python classes through which the search calls the compiled shield, sampler and terminal reward."""

import math
from functools import cached_property, partial
from random import Random
from typing import NamedTuple

import numpy as np

from pacadvice.agents.kernels.rollouts import CAUSES, RolloutBatch, make_batch, roll_out
from pacadvice.agents.kernels.route import (
    ONGOING_VALUE,
    Route,
    plan_route,
    shortest_tour,
    stops_left,
    terminal_reward,
    tour_cells,
)
from pacadvice.agents.kernels.shield import make_shield_buffers, safe_moves
from pacadvice.agents.kernels.tables import CAPSULE, ENDED, GOING_ON, MazeNumbering, advice_tables
from pacadvice.agents.kernels.walks import make_walk_buffers
from pacadvice.agents.symbolic.atoms import GameAdvice
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import LOSS_REWARD, State, with_rewards
from pacadvice.native.jit import entry, is_uncompiled
from pacadvice.search import causes
from pacadvice.search.advice import Monitor
from pacadvice.search.sampling import ATTEMPTS_PER_ROLLOUT, FullRollout
from pacadvice.search.search import Node
from pacadvice.search.trace import Causes, Rollout, Simulation

GameNode = Node[State, Move]

_safe_moves, _roll_out, _terminal_reward = entry(safe_moves), entry(roll_out), entry(terminal_reward)


class _FoodState(NamedTuple):
    """The pills and capsules that are left in a state, in the forms that the kernels take."""

    food: np.ndarray  # [cell]: PILL, CAPSULE or 0; a kernel puts back what it eats
    pills: int  # their number
    capsules: list[int]  # their cells
    food_hash: int  # tells this food from any other in the shield's transposition table; never 0


class DecisionTables:
    """The route and the food arrays that the kernels share during one decision."""

    def __init__(self, numbers: MazeNumbering, root: Position, route_weight: float) -> None:
        self.numbers = numbers
        self._plan_route = partial(plan_route, numbers, root, route_weight)
        self._root = root.state
        self._food = numbers.food(root.state)
        self._classic = numbers.rule_tables.classic
        self._food_states: dict[object, _FoodState] = {}
        self._stops: dict[int, int] = {}  # by the identity of one of those
        self._tours: dict[tuple[int, int], tuple[int, list[int]]] = {}

    @cached_property
    def route(self) -> Route:
        return self._plan_route()

    def food_state(self, state: State) -> _FoodState:
        key = (state.pills, state.capsules) if self._classic else state.pills
        food_state = self._food_states.get(key)
        if food_state is None:
            food = self._food.copy()
            for eaten in (self._root.pills - state.pills) | (self._root.capsules - state.capsules):
                food[self.numbers.cell_number[eaten]] = 0
            capsules = np.flatnonzero(food == CAPSULE).tolist() if self._classic else []
            food_state = _FoodState(food, len(state.pills), capsules, hash(key) | 1)
            self._food_states[key] = food_state
        return food_state

    def stops(self, food: _FoodState) -> int:
        """A bit for each stop of the route that is left. Only rollouts need that, so a shield plans no route."""
        if (stops := self._stops.get(id(food))) is None:
            stops = self._stops[id(food)] = stops_left(self.route, food.food)
        return stops

    def can_scare(self, state: State, capsules: list[int], steps: int) -> bool:
        """Whether a ghost is scared now, or can be within `steps`."""
        if not self._classic:
            return False
        here, distances_from = self.numbers.cell_number[state.pacman], self.numbers.distances_from
        return any(g.timer for g in state.ghosts) or any(distances_from(cell)[here] <= steps for cell in capsules)

    def terminal_reward(self, state: State) -> float:
        movers, left = np.empty(1 + len(state.ghosts), np.int64), self.food_state(state)
        self.numbers.write_movers(state, movers.data)
        return float(
            _terminal_reward(self.numbers.rule_tables, self.route, movers, self.stops(left), len(left.capsules))
        )

    def route_from(self, state: State) -> causes.Route:
        length, tour = self._tour(state)
        cells = tour_cells(self.route, self.numbers, state.pacman, tour)
        is_whole = all(self.route.stop_bit[self.numbers.cell_number[pill]] for pill in self._root.pills)
        return causes.Route(tuple(cells), length, self.route.length, self.route.weight, is_whole)

    def terminal_causes(self, state: State) -> Causes:
        """The terms of `terminal_reward`."""
        progress = self.route.weight * (self.route.length - self._tour(state)[0])
        if not self._classic:
            return {"route": progress}
        capsules = self.route.capsule * len(state.capsules)
        hunt = self.terminal_reward(state) - (progress + (ONGOING_VALUE + capsules))
        return {"route": progress, "going on": ONGOING_VALUE, "capsules": capsules, "hunt": hunt}

    def _tour(self, state: State) -> tuple[int, list[int]]:
        key = self.numbers.cell_number[state.pacman], self.stops(self.food_state(state))
        if key not in self._tours:
            self._tours[key] = shortest_tour(self.route, *key)
        return self._tours[key]


class CompiledShieldBackend:
    """Finds the safe moves with the kernel in shield.py."""

    def __init__(self, tables: DecisionTables, advice: GameAdvice, max_depth: int) -> None:
        self._tables = tables
        self._advice_tables = advice_tables(advice, tables.numbers)
        self._buffers = make_shield_buffers(max_depth, len(tables.numbers.rules.kinds))
        self._start = self._buffers.plies.data

    @property
    def name(self) -> str:
        return "uncompiled" if is_uncompiled(safe_moves) else "compiled"

    def safe_moves(self, state: State, memory: int, left: int, depth: int) -> tuple[Move, ...]:
        tables, advice = self._tables, self._advice_tables
        numbers, (food, pills, capsules, food_hash) = tables.numbers, tables.food_state(state)
        numbers.write_movers(state, self._start)
        can_scare = tables.can_scare(state, capsules, depth)
        if not (can_scare or advice.ate or pills <= depth):  # the food cannot matter, so more positions are equal
            food_hash = 0
        left = min(left, depth + 1)  # every later end is the same to the shield
        bits = _safe_moves(
            numbers.rule_tables, advice, self._buffers, food, pills, food_hash, can_scare, memory, left, depth, 0
        )
        moves = numbers.rules.actions(state)
        return moves if bits + 1 == 1 << len(moves) else tuple([m for i, m in enumerate(moves) if bits >> i & 1])


def sampler_label(sampler: str) -> str:
    """The back end that runs when the settings name this sampler."""
    return "uncompiled" if sampler == "rejection" and is_uncompiled(roll_out) else sampler


class CompiledSampler:
    """Values a node by compiled rejection sampling. Its first `keep` accepted rollouts go into the trace."""

    def __init__(
        self, tables: DecisionTables, advice: GameAdvice, monitor: Monitor[State, Move], rollouts: int, keep: int
    ) -> None:
        numbers = tables.numbers
        self._tables = tables
        self._kernel_tables = (
            numbers.rule_tables,
            advice_tables(advice, numbers),
            tables.route,
            make_walk_buffers(numbers.rule_tables, monitor.horizon),
        )
        self._monitor = monitor
        self._rollouts = rollouts
        self._keep = keep
        self._at_horizon = ENDED if monitor.ends_at_horizon else GOING_ON
        self._batch = make_batch(keep, monitor.horizon, len(numbers.rules.kinds), full=False, by_cause=keep > 0)

    def __call__(self, node: GameNode, rng: Random) -> Simulation:
        wanted = self._rollouts if node.depth < self._monitor.horizon else 1
        attempts = wanted * ATTEMPTS_PER_ROLLOUT
        total, accepted, rejected, steps = self._run_kernel(node, self._batch, wanted, attempts, rng)
        if not accepted:
            return Simulation(LOSS_REWARD, 0, rejected, steps)
        if not self._keep:
            return Simulation(total / accepted, accepted, rejected, steps)
        *points, lost = (self._batch.sums / accepted).tolist()
        self._batch.sums.fill(0)
        kept, by_cause = self._kept(node.state, min(accepted, self._keep)), dict(zip(CAUSES, points, strict=True))
        return Simulation(total / accepted, accepted, rejected, steps, kept, by_cause, lost)

    def full_rollouts(self, node: GameNode, rng: Random, limit: int, attempts: int = 0) -> list[FullRollout[State]]:
        """As in `InspectableSimulator`. `attempts`, if given, replaces the usual bound on retries."""
        wanted, numbers = self._rollouts if node.depth < self._monitor.horizon else 1, self._tables.numbers
        batch = make_batch(limit, self._monitor.horizon, len(numbers.rules.kinds), full=True)
        _, *counts, _ = self._run_kernel(node, batch, wanted, attempts or wanted * ATTEMPTS_PER_ROLLOUT, rng)
        played = []
        for rejected, count in enumerate(counts):
            for steps, (length, value, _) in zip(
                batch.kept[rejected, :count], batch.results[rejected].tolist(), strict=False
            ):
                path = numbers.states(node.state, steps[: int(length)].tolist())
                played.append(FullRollout(with_rewards(node.state, path), None if rejected else value))
        return played

    def _run_kernel(
        self, node: GameNode, batch: RolloutBatch, wanted: int, attempts: int, rng: Random
    ) -> tuple[float, int, int, int]:
        """Returns the sum of the accepted rollouts' values, the numbers accepted and rejected, and all their steps."""
        tables, state, left = self._tables, node.state, self._monitor.steps_left(node)
        food, pills, capsules, _ = food_state = tables.food_state(state)
        tables.numbers.write_movers(state, batch.start.data)
        can_scare, memory = tables.can_scare(state, capsules, left), self._monitor.memory(node)
        seed = rng.getrandbits(63)
        food_left = food, pills, tables.stops(food_state), len(capsules)
        total, accepted, rejected, steps = _roll_out(
            *self._kernel_tables, batch, *food_left, can_scare, memory, left, self._at_horizon, wanted, attempts, seed
        )
        return float(total), int(accepted), int(rejected), int(steps)  # uncompiled, they are numpy's numbers

    def _kept(self, start: State, count: int) -> tuple[Rollout, ...]:
        cell_at, batch, kept = self._tables.numbers.cells.__getitem__, self._batch, []
        rows = zip((batch.kept[0, :count, :, 0] >> 3).tolist(), batch.results[0].tolist(), strict=False)
        for row, (length, value, terminal) in rows:
            path = tuple(map(cell_at, row[: int(length)]))
            if math.isnan(terminal):
                kept.append(Rollout(path, value, "win" if start.pills.issubset(path) else "loss"))
            else:
                kept.append(Rollout(path, value))
        return tuple(kept)
