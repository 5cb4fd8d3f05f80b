"""The paper's agent: the tree search under the selection and simulation advice that its settings name."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

from pacadvice.agents.context import DecisionContext, GameShield
from pacadvice.agents.settings import AgentDefinition, Settings
from pacadvice.agents.symbolic.atoms import NO_CONTACT
from pacadvice.agents.symbolic.steps import RelevantReplies
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.search.sampling import InspectableSimulator
from pacadvice.search.search import Search, SelectionAdvice, Simulator
from pacadvice.search.selection import TreeShield, allow_all
from pacadvice.search.strategy import Strategy, StrategyBuilder
from pacadvice.search.trace import Verdict
from pacadvice.solver.cnf import TooLargeError


class RootVerdict(NamedTuple):
    """The shield's verdict at the root, and the shield that gave it."""

    verdict: Verdict[Move]
    shield: GameShield


class PaperAgent:
    """Makes one decision as the paper does. Other agents are subclasses that override what they do differently."""

    version = 1  # raise it whenever the same settings and seed could give another move
    sampler: str | None = None  # the name of what values the leaves, if that is not the settings' sampler

    def __init__(self, context: DecisionContext) -> None:
        self.context = context
        self.settings = context.settings
        self._selection = context.advice(self.settings.selection_advice or NO_CONTACT)
        self._memory = context.memory

    @cached_property
    def verdict(self) -> Verdict[Move]:
        """The moves that the search may try at the root."""
        return self.restrict(self.shield_at_root.verdict)

    def restrict(self, verdict: Verdict[Move]) -> Verdict[Move]:
        """A subclass can narrow the shield's verdict at the root here. It must allow at least one move."""
        return verdict

    def simulator(self, formula: str, keep: int) -> InspectableSimulator[State, Move]:
        """What values new nodes under this simulation advice. The first `keep` rollouts of each go into the trace."""
        return self.context.simulator(self.context.advice(formula), keep)

    def search(self, simulator: Simulator[State, Move], seed: int, **options: Any) -> Search[State, Move]:
        """A new search tree at the position, not yet iterated. `options` are further arguments of `Search`."""
        context = self.context
        return Search(
            context.rules,
            context.state,
            shield=self.shield(),
            simulator=simulator,
            horizon=context.horizon,
            exploration=self.settings.exploration,
            rng=Random(seed),
            **options,
        )

    def shield(self) -> SelectionAdvice[State, Move]:
        """The selection advice at every node of the tree."""
        if self.settings.selection_advice is None:
            return lambda node: allow_all(self.context.rules.actions(node.state)) if node.depth else self.verdict
        monitor, shield = self.context.monitor(self._selection), self.tree_shield
        if not self.settings.fallback:  # below the root nothing is played, and the search weighs the risks itself
            shield = replace(shield, options=replace(shield.options, fallback="all"))
        return TreeShield(self.verdict, shield, self.context.horizon, lambda node: (node.state, monitor.memory(node)))

    def explain(self, move: Move) -> Strategy:
        """The strategy behind the verdict on a move."""
        shield, replies = self.shield_at_root.shield, RelevantReplies(self.context.rules, self._selection)
        return StrategyBuilder(shield, replies).explain(self.context.state, self._memory, move, shield.depth)

    def broken_in(self) -> dict[Move, int]:
        """For each move that the shield finds unsafe, how soon the ghosts can break the advice."""
        verdict, shield = self.shield_at_root
        unsafe = verdict.pruned if verdict.enforceable else verdict.legal
        return shield.broken_in(self.context.state, self._memory, unsafe, verdict.depth)

    @cached_property
    def tree_shield(self) -> GameShield:
        backend = self.context.tree_backend(self._selection)
        return self.context.shield(self._selection, backend, backend)

    @cached_property
    def shield_at_root(self) -> RootVerdict:
        return self.check_root()

    def check_root(self) -> RootVerdict:
        """Asks the shield about the root."""
        if backend := self.context.root_backend(self._selection):
            with suppress(TooLargeError):
                return self._ask(self.context.shield(self._selection, backend, self.tree_shield.backend))
        return self._ask(self.tree_shield)

    def _ask(self, shield: GameShield) -> RootVerdict:
        if self.settings.selection_advice is None:
            return RootVerdict(allow_all(self.context.position.moves), shield)
        return RootVerdict(shield.verdict(self.context.state, self._memory), shield)


PLAIN = AgentDefinition(
    agent_class=PaperAgent, preset=Settings(), title="No advice", summary="tree search alone", difficulty="easiest"
)
SELECTION = AgentDefinition(
    agent_class=PaperAgent,
    preset=Settings(selection_advice=NO_CONTACT),
    title="Shield only",
    summary="a solver forbids the unsafe moves",
    difficulty="easy",
)
SIMULATION = AgentDefinition(
    agent_class=PaperAgent,
    preset=Settings(simulation_advice=NO_CONTACT),
    title="Safe rollouts only",
    summary="only safe futures count",
    difficulty="medium",
)
BOTH = AgentDefinition(
    agent_class=PaperAgent,
    preset=Settings(selection_advice=NO_CONTACT, simulation_advice=NO_CONTACT),
    title="Full advice",
    summary="the shield and safe rollouts, as in the paper",
    difficulty="hard",
)
SOLVERS = AgentDefinition(
    agent_class=PaperAgent,
    preset=BOTH.preset.changed(shield="qbf", sampler="sat"),
    title="Solvers throughout",
    summary="QBF and SAT at every node: seconds a move",
    difficulty="hard",
    on_scoreboard=False,
)
