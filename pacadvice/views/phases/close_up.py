"""One phase of one iteration, on the board and in its panel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pacadvice.agents.symbolic.qbf_shield import QbfQuery
from pacadvice.game.game import WorldPosition
from pacadvice.game.maze import Cell
from pacadvice.search.sampling import FullRollout
from pacadvice.views.blocks import Panel, Sentence, Tone
from pacadvice.views.board import BoardState, Overlay, down_the_tree
from pacadvice.views.choice import NO_DETAIL, PhaseDetail
from pacadvice.views.phases import shield, simulate
from pacadvice.views.phases.back_up import back_up_panel
from pacadvice.views.phases.expand import expand_panel
from pacadvice.views.phases.narration import narrate
from pacadvice.views.phases.select import select_panel
from pacadvice.views.snapshot import Phase, SearchSnapshot
from pacadvice.views.view import Caption, Side, TreeState, View

_ROLLOUTS_DRAWN = 4  # beside the one that is played


@dataclass(frozen=True)
class CloseUp:
    """A phase as far as it has got, with what has been picked in it and what was worked out again to show it."""

    snapshot: SearchSnapshot
    detail: PhaseDetail = NO_DETAIL
    share: float = 1.0  # of the phase's movement that is done
    query: QbfQuery | None = None  # in Shield
    rollouts: Sequence[FullRollout[Any]] = ()  # in Simulate
    steps: float = math.inf  # for which the picked rollout has been played
    missing: str = ""  # says why the query or the rollouts are not there

    @property
    def needs_query(self) -> bool:
        return self.snapshot.phase == Phase.SHIELD and shield.has_qbf(self.snapshot)

    @property
    def needs_rollouts(self) -> bool:
        return self.snapshot.phase == Phase.SIMULATE and simulate.has_rollouts(self.snapshot)

    @property
    def rollout(self) -> FullRollout[Any] | None:
        return self.rollouts[self.detail.rollout or 0] if self.rollouts else None

    @property
    def reached(self) -> float:
        """How many steps down the iteration's path things are happening."""
        last, phase = len(self.snapshot.path) - 1, self.snapshot.phase
        if phase == Phase.SELECT:
            return last * self.share if self.detail.node is None else min(last, self.detail.node)
        if phase == Phase.EXPAND:
            return last - 1 + self.share
        return last * (1 - self.share) if phase == Phase.BACK_UP else last

    @property
    def caption(self) -> Caption:
        return Caption(narrate(self.snapshot))

    @property
    def tree(self) -> TreeState:
        return TreeState(self.snapshot, reached=self.reached)

    @cached_property
    def panel(self) -> Panel:
        snapshot, phase = self.snapshot, self.snapshot.phase
        if phase == Phase.SELECT:
            return select_panel(snapshot, int(self.reached))
        if phase == Phase.EXPAND:
            return expand_panel(snapshot)
        if phase == Phase.BACK_UP:
            return back_up_panel(snapshot, round(2 * self.reached))
        if self.needs_query:
            query = self.query
            return shield.qbf_panel(snapshot, query, self.detail) if query else Panel.saying(shield.TITLE, self.missing)
        if phase == Phase.SHIELD:
            return shield.verdict_panel(snapshot)
        if not self.needs_rollouts:
            return Panel(simulate.TITLE, (Sentence(narrate(snapshot)),), is_large=True)
        if not (rollout := self.rollout):
            return Panel.saying(simulate.TITLE, self.missing or simulate.NO_ROLLOUT)
        steps = int(min(self.steps, len(rollout.steps)))
        return simulate.simulate_panel(snapshot, self.rollouts, self.detail.rollout or 0, steps)

    def board(self, history: Sequence[WorldPosition], overlay: Overlay | None) -> BoardState:
        snapshot, reached = self.snapshot, self.reached
        shown = down_the_tree(snapshot, history, snapshot.path, reached)
        if snapshot.phase == Phase.SIMULATE:
            kept = [one.path for one in snapshot.simulation.rollouts[:_ROLLOUTS_DRAWN]]
            return self._with_rollout(replace(shown, rollouts=kept, captures=self._captures))
        if snapshot.phase == Phase.BACK_UP and not snapshot.record.trace.revisions:
            trace, value = snapshot.record.trace, snapshot.simulation.value
            for node in reversed(snapshot.path[math.ceil(reached) + 1 :]):
                value = trace.nodes[node].reward + trace.discount * value
            shown = replace(shown, tag=(snapshot.record.world.format_value(value), "chosen"))
        counterexample = shield.trail(snapshot, self.query, self.detail) if self.query else ()
        return replace(
            shown,
            layers=None if counterexample else overlay,
            trail=counterexample,
            signs=overlay if reached == int(reached) and not shown.tag else None,
            node=snapshot.path[int(reached)],
            numbers_ghosts=snapshot.phase in (Phase.SHIELD, Phase.EXPAND),
            cross_scale=0.4 + 0.6 * self.share if snapshot.phase == Phase.SHIELD else 1.0,
        )

    def view(self, history: Sequence[WorldPosition], hidden: frozenset[str]) -> View:
        return View(
            self.caption, (Side(self.board(history, Overlay(self.snapshot, hidden)), (self.panel,), self.tree),)
        )

    @property
    def _captures(self) -> list[Cell]:
        board = self.snapshot.record.world.board
        lost = (one for one in self.rollouts if simulate.ending_of(self.snapshot, one) == "loss")
        return sorted({board.cell(one.steps[-1][0]) for one in lost}) if board else []

    def _with_rollout(self, shown: BoardState) -> BoardState:
        if not (rollout := self.rollout):
            return shown
        states, steps = [shown.states[-1], *(state for state, _ in rollout.steps)], min(self.steps, len(rollout.steps))
        done = rollout.steps[: int(steps)]
        tag: tuple[str, Tone] = f"{sum(reward for _, reward in done):+g}", "rollout"
        if len(done) == len(rollout.steps):
            tag = simulate.fate(self.snapshot, rollout), "pruned" if rollout.value is None else "rollout"
            route = rollout.terminal and rollout.terminal.route
            shown = replace(shown, way_on=route.cells if route else ())
        trail = states[: round(steps) + 1]
        return replace(shown, states=states, steps=steps, trail=trail, trail_tone="rollout", tag=tag)
