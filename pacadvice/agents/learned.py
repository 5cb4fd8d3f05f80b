"""The learned agent: the paper's search under its shield, with a learned value at the leaves in place of rollouts."""

import math
from functools import cached_property
from typing import Any

from pacadvice.agents.kernels.compiled import GameNode
from pacadvice.agents.learning.evaluation import NetworkEvaluator, evaluator_for
from pacadvice.agents.learning.kernels.lookahead import LOSS_COST
from pacadvice.agents.learning.network_file import require_network
from pacadvice.agents.paper import SELECTION, PaperAgent
from pacadvice.agents.settings import AgentDefinition
from pacadvice.game.maze import Move
from pacadvice.game.rules import LOSS_REWARD, PILL_REWARD, WIN_REWARD, State
from pacadvice.search.expected_backup import ExpectedValueBackup
from pacadvice.search.sampling import InspectableSimulator
from pacadvice.search.search import Search, Simulator


class LearnedAgent(PaperAgent):
    """Values leaves by the network, and backs values up by the ghosts' known odds. It is its own `ValueFunction`."""

    version = 2
    sampler = "learned"

    def simulator(self, formula: str, keep: int) -> InspectableSimulator[State, Move]:
        self._backup = ExpectedValueBackup(self)
        return self._backup

    def search(self, simulator: Simulator[State, Move], seed: int, **options: Any) -> Search[State, Move]:
        return super().search(simulator, seed, end_value=self.initial_value, back_up=self._backup.back_up, **options)

    def action_values(self, node: GameNode) -> dict[Move, float]:
        """The value of each move at a new node."""
        return self._evaluator.move_values(node.state, self._depth)

    def initial_value(self, node: GameNode) -> float:
        """The value of a node that is not expanded: the game's end, the horizon, or a reply not yet sampled."""
        state = node.state
        if state.outcome == "loss":  # what the lookahead counts for a loss, less what the step's reward has counted
            return WIN_REWARD + PILL_REWARD * len(state.pills) - LOSS_COST - min(LOSS_REWARD, state.end_reward)
        if state.outcome:
            return 0.0
        return max(self._evaluator.move_values(state, self._depth - 1).values())

    def probability(self, state: State, move: Move, outcome: tuple[State, float]) -> float:
        """The probability of the ghosts' reply that led to this outcome."""
        rules = self.context.rules
        half = rules.after_pacman(state, move)
        replies = zip(rules.kinds, half.ghosts, rules.replies(half, outcome[0]), strict=False)
        return math.prod(rules.odds(kind, ghost, half.pacman)[option] for kind, ghost, option in replies)

    @cached_property
    def _depth(self) -> int:
        return self._evaluator.affordable_depth(self.context.state, self.settings.lookahead)

    @cached_property
    def _evaluator(self) -> NetworkEvaluator:
        context = self.context
        return evaluator_for(require_network(context.position, self.settings.model), context.numbers)


LEARNED = AgentDefinition(
    agent_class=LearnedAgent,
    preset=SELECTION.preset.changed(learned=True, shield="compiled", iterations=6, exploration=10),
    title="Self-taught",
    summary="a learned value under the shield",
    difficulty="very hard",
)
