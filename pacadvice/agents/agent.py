"""The Pac-Man agent: the search, put together with the advice and back ends that its settings name."""

import gc
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from random import Random

from pacadvice.agents.advice import Monitor, rarity_notices
from pacadvice.agents.atoms import NO_CONTACT, GameAdvice, game_advice, is_no_contact
from pacadvice.agents.compiled import CompiledJudge, CompiledSampler, GameNode, Tables
from pacadvice.agents.decision import Decision, Progress, conclude
from pacadvice.agents.kernels.board import numbering
from pacadvice.agents.qbf_shield import QbfJudge
from pacadvice.agents.sampling import Averager, RejectionSampler, Sampler
from pacadvice.agents.sat_sampling import SatSampler, UniGenSampler
from pacadvice.agents.search import Node, Search, Shield, Simulator
from pacadvice.agents.settings import MAX_SURVIVAL_DEPTH, Settings
from pacadvice.agents.shield import AdviceShield, Judge, NoShield, PythonJudge
from pacadvice.agents.strategy import Strategist, Strategy, steps_to_break
from pacadvice.agents.survival import Survival
from pacadvice.agents.trace import Odds, Verdict
from pacadvice.game.game import Game, Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import LOSS_REWARD, MAX_STEPS, State
from pacadvice.solver.automaton import START
from pacadvice.solver.cnf import TooLargeError

GameDecision = Decision[State, Move]

_ANYTHING = "true"
_KEPT_AT_A_NODE = 12  # rollouts in a trace; fewer where that would pass the next limit
_KEPT_IN_ALL = 30_000
_AUTO_REFINEMENTS = 2_000  # after which `auto` leaves even the root to the compiled shield
_DETOURS = 1.15  # steps that the expert expects to take for each step of its route
_SAMPLE_ATTEMPTS = 10_000


def decide(
    position: Position, settings: Settings, seed: int = 0, *, trace: bool = False, progress: Progress | None = None
) -> GameDecision:
    """Choose a move. The same position, settings and seed give the same decision, with a trace or without."""
    started = time.perf_counter()
    parts = _Parts(position, settings)
    verdict = parts.verdict
    shield_seconds, queries = time.perf_counter() - started, parts.qbf.queries
    keep = min(_KEPT_AT_A_NODE, math.ceil(_KEPT_IN_ALL / settings.iterations)) if trace else 0
    deadline = settings.time_limit and started + settings.time_limit

    def run_search() -> GameDecision:
        below = parts.shield(parts.judge)
        search = Search(
            parts.rules,
            position.state,
            shield=lambda node: below(node) if node.depth else verdict,
            simulator=parts.simulator(keep),
            horizon=parts.horizon,
            exploration=settings.exploration,
            rng=Random(seed),
        )
        return conclude(search, settings.iterations, trace=trace, deadline=deadline, progress=progress)

    decision, notices = run_search(), tuple(parts.notices)
    if (formula := settings.simulation_advice) and not is_no_contact(formula):  # which is rare only when trapped
        if decision.accepted or decision.values[decision.move] > 0:
            notices += rarity_notices(formula, decision.accepted, decision.rejected)
        else:  # every move looks like a loss, and the quickest would be the best
            notices += (f"no rollout from here met {formula!r}, so these only avoid contact",)
            parts.simulation = game_advice(NO_CONTACT, position.maze)
            decision = run_search()
    return replace(
        decision,
        seconds=time.perf_counter() - started,
        shield_seconds=shield_seconds,
        queries=queries,
        sampler=settings.sampler,
        notices=notices,
        broken_in=parts.broken_in() if trace else {},
    )


def play_on(game: Game, settings: Settings) -> Iterator[tuple[GameDecision, Game]]:
    """Each decision up to the game's end, with the game after it."""
    while not game.now.over:
        decision = decide(game.now, settings, game.agent_seed)
        game = game.play(decision.move)
        yield decision, game


def explain(position: Position, settings: Settings, move: Move) -> Strategy:
    """How the ghosts punish a pruned move, or how Pac-Man gets away with an allowed one."""
    parts = _Parts(position, settings)
    verdict, advice, horizon = parts.verdict, parts.selection, parts.horizon
    judge, depth = parts.root_judge, min(settings.depth, horizon)
    if verdict.survival and move in verdict.pruned and move in parts.shielded.allowed:
        advice, horizon = game_advice(NO_CONTACT, position.maze), verdict.depth
        judge, depth = parts.survival, verdict.depth
    return Strategist(parts.rules, advice, judge).explain(position.state, move, horizon, depth)


def sample(position: Position, settings: Settings, count: int, seed: int = 0) -> list[list[State]]:
    """Up to `count` rollouts that keep to the simulation advice: the states after each step."""
    parts, rng = _Parts(position, settings, lenient=False), Random(seed)
    root: GameNode = Node(0, position.state)
    if settings.sampler == "rejection":
        sampler = CompiledSampler(parts.tables, parts.simulation, parts.monitor(parts.simulation), count, count)
        return sampler.paths(root, min(count * _SAMPLE_ATTEMPTS, 10**8), rng)
    return [[state for state, _ in path] for path in parts.sampler()(root, count, rng).paths]


def warm_up(position: Position, settings: Settings) -> None:
    """Compile or load the kernels and build the maze's tables, so that no decision's time includes that."""
    cheap = {"iterations": 8, "rollouts": 1, "depth": 1, "survival_depth": 1, "shield": "compiled"}
    decide(position, settings.changed(**cheap, sampler="rejection"))
    _Parts(position, settings).tables.terminal_reward(position.state)
    if not gc.get_freeze_count():
        gc.freeze()  # or a full collection now and then spends a tenth of a second on numba's objects


class _Parts:
    """What goes into one decision. Each part is made when first needed."""

    def __init__(self, position: Position, settings: Settings, *, lenient: bool = True) -> None:
        if position.over:
            raise ValueError("there is nothing to decide: the game is over")
        self._position = position
        self._settings = settings
        self._monitors: dict[GameAdvice, Monitor[State, Move]] = {}
        self._numbers = numbering(position.rules)
        self.rules = self._numbers.rules  # equal to the position's, with its caches warm
        self.horizon = min(settings.horizon, MAX_STEPS - position.step)
        self.notices: list[str] = []
        self.selection = game_advice(settings.selection_advice or NO_CONTACT, position.maze)
        self.simulation = game_advice(settings.simulation_advice or _ANYTHING, position.maze)
        for formula in dict.fromkeys([settings.selection_advice, settings.simulation_advice]):
            if formula and not self._can_hold(game_advice(formula, position.maze)):
                self.notices.append(f"{formula!r} can never hold in this maze within the horizon, so it is set aside")
        if lenient and not self._can_hold(self.simulation):
            self.simulation = game_advice(_ANYTHING, position.maze)
        self.qbf = QbfJudge(self.rules, self.selection, _AUTO_REFINEMENTS if settings.shield == "auto" else math.inf)
        self.root_judge = self.qbf if settings.shield == "auto" else self.judge

    def _can_hold(self, advice: GameAdvice) -> bool:
        return advice.advice.holds(START, self.horizon, ended=False)

    def monitor(self, advice: GameAdvice) -> Monitor[State, Move]:
        return self._monitors.setdefault(advice, Monitor(advice.advice, self.horizon))

    @cached_property
    def tables(self) -> Tables:
        return Tables(self._numbers, self._position.state, self._settings.route_weight)

    @cached_property
    def survival(self) -> Survival:
        return Survival(self._numbers, self._position.state)

    @cached_property
    def judge(self) -> Judge[State, Move]:
        """The shield's back end below the root."""
        match self._settings.shield:
            case "qbf":
                return self.qbf
            case "python":
                successors = self.rules.successors
                return PythonJudge(self.rules, lambda *step: (s for s, _ in successors(*step)), self.selection.advice)
            case _:
                return CompiledJudge(self.tables, self.selection, self._settings.depth)

    def shield(self, judge: Judge[State, Move]) -> Shield[State, Move]:
        if self._settings.selection_advice is None:
            return NoShield(self.rules)
        return AdviceShield(self.rules, judge, self.monitor(self.selection), self._settings.depth)

    @cached_property
    def verdict(self) -> Verdict[Move]:
        """The selection advice at the root."""
        return self._most_likely_to_survive() if self._settings.survival else self.shielded

    @cached_property
    def shielded(self) -> Verdict[Move]:
        root: GameNode = Node(0, self._position.state)
        if self._settings.survival and is_no_contact(self._settings.selection_advice):
            return NoShield(self.rules)(root)  # the odds of survival say more on the same subject
        try:
            return self.shield(self.root_judge)(root)
        except TooLargeError:
            if self.root_judge is self.judge:
                raise
            self.root_judge = self.judge
            return self.shield(self.judge)(root)

    @cached_property
    def _margin(self) -> float:
        """The risk worth taking to get on. Waiting is itself risky: about four times more so when chased."""
        chased = any(kind != "random" for kind in self.rules.kinds)
        margin = self._settings.risk_margin * (4 if chased else 1)
        # A draw is no win either, so more is risked as time runs short, unless it has run out already.
        step, route = self._position.step, self.tables.route.length
        lateness = (step + _DETOURS * route) / MAX_STEPS if step + route <= MAX_STEPS else 0.0
        return margin + self._settings.late_risk_margin * lateness**12

    def _most_likely_to_survive(self) -> Verdict[Move]:
        settings, state, steps_left = self._settings, self._position.state, MAX_STEPS - self._position.step
        legal, candidates, enforceable, *_ = self.shielded
        if settings.survival_depth:
            risks = self.survival.risks(state, min(settings.survival_depth, steps_left))
        else:
            limit = min(MAX_SURVIVAL_DEPTH, steps_left)
            risks = self.survival.deepest_risks(state, candidates, self._margin, settings.survival_work, limit)
        least = min(risks[move].chance for move in candidates)
        allowed = tuple(move for move in candidates if risks[move].chance <= least + self._margin)
        odds = {move: Odds(max(0.0, 1 - chance), depth) for move, (chance, depth) in risks.items()}
        depth = max(risk.depth for risk in risks.values())
        return Verdict(legal, allowed, enforceable and least < 1 - 1e-9, self.survival.backend, depth, odds)

    def broken_in(self) -> dict[Move, int]:
        """For each move that the shield finds unsafe, how soon the ghosts can break the advice."""
        verdict, state = self.shielded, self._position.state
        unsafe = verdict.pruned if verdict.enforceable else verdict.legal
        found = {m: steps_to_break(self.root_judge, state, m, START, self.horizon, verdict.depth) for m in unsafe}
        return {move: steps for move, steps in found.items() if steps}

    def sampler(self) -> Sampler[State, Move]:
        monitor = self.monitor(self.simulation)
        match self._settings.sampler:
            case "sat":
                return SatSampler(self.rules, self.simulation, monitor, self._position.state)
            case "unigen":
                return UniGenSampler(self.rules, self.simulation, monitor)
            case _:
                return RejectionSampler(self.rules, self.rules.step, monitor)

    def simulator(self, keep: int) -> Simulator[State, Move]:
        rollouts = self._settings.rollouts
        if self._settings.sampler == "rejection":
            return CompiledSampler(self.tables, self.simulation, self.monitor(self.simulation), rollouts, keep)
        return Averager(
            self.rules,
            self.sampler(),
            self.tables.terminal_reward,
            self.horizon,
            rollouts,
            failure=LOSS_REWARD,
            keep=keep,
            outline=lambda state: state.pacman,
        )
