"""A search by choices: the steps and the simulator that a compiled model hands to the tree search."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import filterfalse
from random import Random
from typing import Any

from pacadvice.planning.choices import ShieldState
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.estimates import ReturnRange
from pacadvice.planning.method import rollout_causes, seeded_rerun
from pacadvice.planning.shielding import DecisionShield
from pacadvice.search.decision import Rerun
from pacadvice.search.sampling import ATTEMPTS_PER_ROLLOUT, FullRollout
from pacadvice.search.search import Node, Search, SelectionAdvice
from pacadvice.search.trace import Rollout, Simulation
from pacadvice.worlds.prism.native.guidance import CompiledGuidance
from pacadvice.worlds.prism.native.kernels.machine import PathRules
from pacadvice.worlds.prism.native.kernels.paths import TerminalReward
from pacadvice.worlds.prism.native.model import UNLIMITED, CompiledModel, DrawnRollouts
from pacadvice.worlds.prism.native.shield import compile_rules
from pacadvice.worlds.property_mdp import SearchState

_RANGE_PATHS = 64  # random ones, from which the range of the returns is estimated

_LEAST_SPAN = 0.25  # of a probability, for exploring: random paths may all fail where good play does not

# The random walk of the automatic terminal reward.
_WALK_CHOICES = 20  # its greatest length
_WALK_DECAY = 0.9  # the factor by which each choice makes later rewards count less

# The automatic terminal reward also asks whether the advice can be kept past the horizon.
_LASTING_HORIZONS = 3  # for so many horizons
_FIRST_WORK = 100_000  # the transitions that this may take in one decision
_WORK_PER_NODE = 1_000  # the transitions that each new node adds to that budget

_Node = Node[SearchState, str]


class ChoiceSearch:
    """Sets up one decision's search. Its rewards are discounted from the root, by the transition."""

    def __init__(
        self,
        model: CompiledModel,
        config: PlannerConfig,
        rules: tuple[PathRules | None, PathRules],
        shield: DecisionShield[Any, str],
        root: SearchState,
        seed: int,
        steps_left: int | None,
        guidance: CompiledGuidance | None,
    ) -> None:
        """`rules` are those of the selection advice, if there is any, and of the simulation advice."""
        self.model = model
        self.config = config
        self.shield = shield
        self.root = root
        self.seed = seed
        self.guidance = guidance
        self.kept_rollouts = 0  # for each node of the trace
        self._steps_left = steps_left

        selection, simulation = rules
        steps = min(steps_left or UNLIMITED, UNLIMITED)
        self._simulation = simulation._replace(steps=steps)
        self.selection: PathRules | None = None
        if selection is simulation:
            self.selection = self._simulation
        elif selection:
            self.selection = selection._replace(steps=steps)
        self.no_advice = compile_rules(model, None, config.discount)._replace(steps=steps)

        self._salt = model.new_salt()
        self._luck = Random(f"{seed} luck").getrandbits(62)
        self._work = _FIRST_WORK
        if guidance:
            self.terminal = TerminalReward(guide=guidance.for_rollouts)
        elif config.auto:
            self.terminal = TerminalReward(walk=_WALK_CHOICES, decay=_WALK_DECAY)
        else:
            self.terminal = TerminalReward(model.terminal_value, sign=1.0 if model.mdp.query.maximum else -1.0)
        self.returns = self._random_returns(self.terminal)

    def rerun(self) -> Rerun[SearchState, str]:
        is_chance = self.model.mdp.query.measure == "P"
        span = max(self.returns.span, _LEAST_SPAN) if is_chance and not self.guidance else self.returns.span
        horizon, exploration = self.config.horizon, self.config.exploration_or(span)
        tree = partial(Search, self, self.root, horizon=horizon, exploration=exploration, end_value=self._end_value)
        return seeded_rerun(tree, self.selection_advice, self, self.seed)

    def selection_advice(self) -> SelectionAdvice[SearchState, str]:
        """Returns the shield for the nodes of one tree."""

        def locate(node: _Node) -> tuple[ShieldState, int]:
            state = node.state
            steps_left = None if self._steps_left is None else self._steps_left - state.steps
            return ShieldState(state.state, state.actions, steps_left), state.memories[0]

        return self.shield.for_tree(locate)

    # The MDP of steps.

    def actions(self, state: SearchState) -> tuple[str, ...]:
        return state.actions

    def distribution(self, state: SearchState, action: str) -> Callable[[Random], tuple[SearchState, float]]:
        return partial(self._draw, state, state.actions.index(action))

    def _draw(self, state: SearchState, choice: int, rng: Random) -> tuple[SearchState, float]:
        after, reward = self._step(state, choice, seed := rng.getrandbits(63))
        if self.selection and self.selection is not self._simulation:  # the same path again, for the other formula
            self.model.place(state.state, state.steps, state.memories[0], seed)
            memory = self.model.advance(self.selection, choice)[0].memories[0]
            after = after._replace(memories=(memory, after.memories[1]))
        return after, reward

    def _step(self, state: SearchState, choice: int, seed: int | None) -> tuple[SearchState, float]:
        self.model.place(state.state, state.steps, state.memories[1], seed)
        return self.model.advance(self._simulation, choice)

    # The simulator.

    def __call__(self, node: _Node, rng: Random) -> Simulation:
        (values, steps, earned), penalty = self._draw_rollouts(node, seed := rng.getrandbits(63))
        if not (accepted := list(filterfalse(math.isnan, values))):
            return Simulation(self._failure(node), 0, len(values), steps)
        plain = Simulation(sum(accepted) / len(accepted), len(accepted), len(values) - len(accepted), steps)
        if not self.kept_rollouts:
            return plain
        shown = self._paths(node, seed, values, self.kept_rollouts, accepted=True)
        kept = tuple(Rollout(tuple(state.state for state, _ in one.steps), one.value or 0.0) for one in shown)
        causes = rollout_causes(plain.value, earned / len(accepted), is_guided=bool(self.guidance), penalty=penalty)
        return plain._replace(rollouts=kept, causes=causes)

    def full_rollouts(self, node: _Node, rng: Random, limit: int) -> list[FullRollout[SearchState]]:
        values = self._draw_rollouts(node, seed := rng.getrandbits(63))[0].values
        return [path for kind in (True, False) for path in self._paths(node, seed, values, limit, accepted=kind)]

    def _draw_rollouts(self, node: _Node, seed: int) -> tuple[DrawnRollouts, float]:
        """Also returns the penalty that has been taken off their values."""
        left, wanted, terminal = self.config.horizon - node.depth, self.config.rollouts, self.terminal
        self.model.place(node.state.state, node.state.steps, node.state.memories[1], seed)
        drawn = self.model.draw_rollouts(self._simulation, terminal, left, wanted, wanted * ATTEMPTS_PER_ROLLOUT)
        if accepted := list(filterfalse(math.isnan, drawn.values)):
            self.returns = self.returns.widened([node.path_reward() + sum(accepted) / len(accepted)])
            if not self._can_last(node):
                penalty = self.returns.penalty
                return drawn._replace(values=[value - penalty for value in drawn.values]), penalty
        return drawn, 0.0

    def _can_last(self, node: _Node) -> bool:
        """A rollout may keep to the advice up to the horizon, and yet have no way to go on, as when fuel runs low."""
        if not (self.config.auto and self.config.simulation_advice):
            return True
        steps, work = _LASTING_HORIZONS * self.config.horizon - node.depth, self._work + _WORK_PER_NODE
        self.model.place(node.state.state, node.state.steps, node.state.memories[1])
        lasts, self._work = self.model.can_last(self._simulation, self._salt, self._luck, steps, work)
        return lasts

    def _paths(
        self, node: _Node, seed: int, values: list[float], limit: int, *, accepted: bool
    ) -> Iterator[FullRollout[SearchState]]:
        """Draws some attempts again, one step at a time, to show them."""
        attempts = [attempt for attempt, value in enumerate(values) if math.isnan(value) != accepted]
        for attempt in attempts[:limit]:
            state, path = node.state, list[tuple[SearchState, float]]()
            while len(path) < self.config.horizon - node.depth and state.actions:
                if not self._simulation.viable[state.memories[1]]:
                    break
                state, reward = self._step(state, -1, None if path else seed + attempt)
                path.append((state, reward))
            yield FullRollout(path, values[attempt] if accepted else None)

    # The values at a path's end.

    def _failure(self, node: _Node) -> float:
        """The value that makes a path's return worse than that of any path that keeps to the advice."""
        if self.config.failure_reward is not None:
            return self.config.failure_reward
        return self.returns.failure - node.path_reward()

    def _end_value(self, node: _Node) -> float:
        missed = node.state.absorbed and self._simulation.must_end
        return self._failure(node) if missed or not self._simulation.accepting[node.state.memories[1]] else 0.0

    def _random_returns(self, terminal: TerminalReward) -> ReturnRange:
        """The range of the returns of random paths, with no regard to the advice."""
        self.model.place(self.root.state, seed=Random(f"{self.seed} range").getrandbits(63))
        rules = self.no_advice._replace(must_end=False)
        values = self.model.draw_rollouts(rules, terminal, self.config.horizon, _RANGE_PATHS, _RANGE_PATHS).values
        return ReturnRange(min(values), max(values))
