"""Values by exact odds, as far ahead as a budget of work allows, for a model that branches little."""

import math
from collections.abc import Mapping
from functools import partial

from pacadvice.planning.method import rerun_by_values
from pacadvice.search.decision import Rerun
from pacadvice.search.search import Node, Search
from pacadvice.worlds.prism.native.kernels.expectimax import MOST_NESTED, Goal
from pacadvice.worlds.prism.native.kernels.paths import TerminalReward
from pacadvice.worlds.prism.native.model import UNLIMITED
from pacadvice.worlds.prism.native.search import ChoiceSearch
from pacadvice.worlds.property_mdp import SearchState

_MOST_WORK = 150_000  # transitions, for one decision
_WORK_PER_STATE = 100  # transitions for each state of the budget, so that a small budget limits this search too
_NODE_WORK_SHARE = 10  # a node of the tree on show gets one part in so many of the root's work
_GROWTH = 1.3  # of the reach, from one search to the next
_DECAY = 0.999  # of a value for each transition, so that of two equal gains the earlier is preferred
_PENALTY = 10  # for breaking the advice, as a multiple of the size of a random path's return
_TIE = 1e-11  # the relative difference up to which values count as equal
_EXPLORATION = 0.1  # of the range of the moves' values: enough to show the other moves, and no more
_PACE_PATHS = 32  # random ones, from which the transitions in a choice are estimated

_Node = Node[SearchState, str]


class Lookahead:
    """One decision's expectimax search, deepened step by step. It gives its values to the tree search to show."""

    def __init__(self, search: ChoiceSearch, least_reach: int | None) -> None:
        """It looks at least `least_reach` transitions ahead.

        Given None, its reach counts choices, from one on, and the search's guidance values the states where it stops.
        """
        self._search = search
        self._rules = search.selection or search.no_advice
        self.guidance = search.guidance if least_reach is None else None
        self._goal = self._make_goal()
        self._work = min(_MOST_WORK, _WORK_PER_STATE * search.config.states)
        greatest_reach = search.config.horizon if self.guidance else min(MOST_NESTED, self._rules.steps)
        self.reach, self.values = self._deepen(search.root, least_reach or 1, greatest_reach, self._work)

    def best_moves(self) -> list[str]:
        """Returns the best of the moves that the shield allows, or none if all are equal for want of guidance."""
        if not self.values:
            return []
        values = {move: self.values[move] for move in self._search.shield.verdict.allowed}
        best = max(values.values())
        moves = [move for move, value in values.items() if value >= best - _TIE * abs(best)]
        all_are_equal = len(moves) == len(self.values) > 1
        return [] if all_are_equal and not self.guidance else moves

    def rerun(self) -> Rerun[SearchState, str]:
        search = self._search
        spread = max(self.values.values()) - min(self.values.values())
        exploration = search.config.exploration_or(_EXPLORATION * spread)
        tree = partial(Search, search, search.root, horizon=search.config.horizon, exploration=exploration)
        return rerun_by_values(tree, search.selection_advice, self, search.seed)

    def action_values(self, node: _Node) -> Mapping[str, float]:
        if not node.depth:
            return self.values
        state = node.state
        least, most = (1, self.reach - node.depth) if self.guidance else (state.steps + 1, self.reach)
        _, found = self._deepen(state, least, max(most, least), self._work // _NODE_WORK_SHARE)
        return found or dict.fromkeys(state.actions, 0.0)

    def initial_value(self, node: _Node) -> float:
        return 0.0

    def probability(self, *_: object) -> float:
        """0, as each node's values come from a search of its own, which those of its children do not revise."""
        return 0.0

    def _make_goal(self) -> Goal:
        if self.guidance:
            decay, idle, failure = self.guidance.scale
            return Goal(failure, rewards=1.0, only_losses=False, guide=self.guidance.table, decay=decay, idle=idle)
        query, returns = self._search.model.mdp.query, self._search.returns
        failure = -1.0 if query.measure == "P" else -_PENALTY * (returns.span + abs(returns.low))
        return Goal(failure, rewards=1.0, only_losses=query.avoids, decay=_DECAY)

    def _deepen(self, state: SearchState, reach: int, most: int, work: int) -> tuple[int, dict[str, float]]:
        """Returns the greatest reach up to `most` that the work allows, and each action's value at that reach."""
        model = self._search.model
        found: tuple[int, dict[str, float]] = 0, {}
        reach, used_before = min(reach, most), 0
        while True:
            model.place(state.state, state.steps, state.memories[0])
            depth, transitions = (reach, UNLIMITED) if self.guidance else (-1, reach)
            values, work_left = model.value_choices(
                self._rules, self._goal, len(state.actions), work, depth=depth, reach=transitions
            )
            if values is None:
                return found
            found = reach, dict(zip(state.actions, values, strict=True))
            used = work - work_left
            has_seen_everything = used == used_before
            if reach >= most or has_seen_everything or used > work_left / 2:
                return found
            reach = min(most, math.ceil(reach * _GROWTH))
            work, used_before = work_left, used


def least_reach(search: ChoiceSearch) -> int:
    """The transitions that random paths take for as many choices as a lookahead must see, to be worth following.

    That is the horizon. Where a property only asks to avoid something, the shield's depth will do.
    """
    query, config = search.model.mdp.query, search.config
    choices = min(config.search_depth, config.horizon) if query.avoids else config.horizon
    lengths = []  # the upper quartile is taken, as some paths end early
    for seed in range(_PACE_PATHS):
        search.model.place(search.root.state, seed=seed)
        lengths.append(search.model.draw_rollouts(search.no_advice, TerminalReward(), choices, 1, 1).transitions)
    return max(choices, sorted(lengths)[-_PACE_PATHS // 4])
