"""The paper's agent: the one search, under whichever of the two kinds of advice its settings name."""

from contextlib import suppress
from functools import cached_property
from random import Random
from typing import NamedTuple

from pacadvice.agents import backends
from pacadvice.agents.backends import GameJudge
from pacadvice.agents.situation import Situation
from pacadvice.agents.symbolic.atoms import NO_CONTACT
from pacadvice.agents.symbolic.strategy import strategist
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.search.sampling import Spelling
from pacadvice.search.search import Node, Search, Shield, Simulator
from pacadvice.search.shield import AdviceShield, NoShield
from pacadvice.search.strategy import Strategy, steps_to_break
from pacadvice.search.trace import Verdict
from pacadvice.solver.automaton import START
from pacadvice.solver.cnf import TooLargeError


class Ruling(NamedTuple):
    """The shield's verdict at the root, and the back end that gave it."""

    verdict: Verdict[Move]
    judge: GameJudge


class PaperAgent:
    """It makes one decision. Another kind of agent is a subclass that overrides what it does differently."""

    sampler: str | None = None  # what values its leaves, where the settings' sampler does not

    def __init__(self, situation: Situation) -> None:
        self.situation = situation
        self._selection = situation.advice(situation.settings.selection_advice or NO_CONTACT)

    @cached_property
    def verdict(self) -> Verdict[Move]:
        """The selection advice at the root."""
        return self.ruling.verdict

    def simulator(self, formula: str, keep: int) -> Spelling[State, Move]:
        """The first `keep` rollouts of each node go into the trace."""
        return backends.simulator(self.situation, self.situation.advice(formula), keep)

    def search(self, simulator: Simulator[State, Move], seed: int) -> Search[State, Move]:
        situation = self.situation
        return Search(
            situation.rules,
            situation.state,
            shield=self.shield(),
            simulator=simulator,
            horizon=situation.horizon,
            exploration=situation.settings.exploration,
            rng=Random(seed),
        )

    def shield(self) -> Shield[State, Move]:
        below = self._shield(self.judge)
        return lambda node: below(node) if node.depth else self.verdict

    def explain(self, move: Move) -> Strategy:
        situation = self.situation
        reader = strategist(situation.rules, self._selection, self.ruling.judge)
        depth = min(situation.settings.depth, situation.horizon)
        return reader.explain(situation.state, move, situation.horizon, depth)

    def broken_in(self) -> dict[Move, int]:
        """For each move that the shield finds unsafe, how soon the ghosts can break the advice."""
        (verdict, judge), state, horizon = self.ruling, self.situation.state, self.situation.horizon
        unsafe = verdict.pruned if verdict.enforceable else verdict.legal
        found = {move: steps_to_break(judge, state, move, START, horizon, verdict.depth) for move in unsafe}
        return {move: steps for move, steps in found.items() if steps}

    @cached_property
    def judge(self) -> GameJudge:
        return backends.tree_judge(self.situation, self._selection)

    @cached_property
    def ruling(self) -> Ruling:
        return self.rule(Node(0, self.situation.state))

    def rule(self, root: Node[State, Move]) -> Ruling:
        if judge := backends.root_judge(self.situation, self._selection):
            with suppress(TooLargeError):
                return Ruling(self._shield(judge)(root), judge)
        return Ruling(self._shield(self.judge)(root), self.judge)

    def _shield(self, judge: GameJudge) -> Shield[State, Move]:
        situation = self.situation
        if situation.settings.selection_advice is None:
            return NoShield(situation.rules)
        return AdviceShield(situation.rules, judge, situation.monitor(self._selection), situation.settings.depth)
