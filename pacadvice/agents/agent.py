"""The entry points for a Pac-Man agent of any kind: decide, play on, explain a move and draw rollouts."""

import gc
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

from pacadvice.agents.causes import move_causes
from pacadvice.agents.context import DecisionContext, game_monitor
from pacadvice.agents.episode import PlayedMove, play_episode
from pacadvice.agents.kernels.compiled import CompiledSampler, GameNode, sampler_label
from pacadvice.agents.own.player import decide_once
from pacadvice.agents.paper import PaperAgent
from pacadvice.agents.settings import Settings, agent_class, dialect_notices, inspectable_settings
from pacadvice.agents.stopwatch import Lap, Stopwatch
from pacadvice.agents.symbolic.atoms import NO_CONTACT, is_no_contact
from pacadvice.agents.symbolic.qbf_shield import QbfShieldBackend
from pacadvice.files.errors import InputError
from pacadvice.files.notebook import notebook_html
from pacadvice.game.game import Game, Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.native.collector import collector_paused
from pacadvice.native.jit import loaded_kernels
from pacadvice.search.decision import (
    Decision,
    Progress,
    Rerun,
    low_acceptance_notices,
    python_scalar,
    run_search,
    untried_move_notices,
)
from pacadvice.search.memory import AdviceReading, MissingMemoryError
from pacadvice.search.search import Node
from pacadvice.search.strategy import Strategy
from pacadvice.solver.automaton import START

GameDecision = Decision[State, Move]

_NO_ADVICE = "true"
_KEPT_AT_A_NODE = 12  # rollouts that a trace keeps for each node, or fewer to stay within _KEPT_IN_ALL
_KEPT_IN_ALL = 30_000
_SAMPLE_ATTEMPTS = 10_000


class TimedDecision(NamedTuple):
    """A decision, and the time that it took."""

    decision: GameDecision
    lap: Lap


def decide(
    position: Position,
    settings: Settings,
    seed: int = 0,
    *,
    trace: bool = False,
    progress: Progress | None = None,
    history: Sequence[Position] | None = None,
) -> GameDecision:
    """Choose a move. The same position, history, settings and seed give the same decision, with a trace or without.

    `history` holds the game's positions from its start up to this one, as `Game.positions` does. After the first
    step it is needed if what the advice allows depends on earlier steps, as under `G (ate -> WX !reversed)`.
    """
    monitor = game_monitor(position.rules, settings)
    if history is None and position.step and monitor.remembers:
        raise MissingMemoryError(str(settings.selection_advice), "give history=game.positions")
    positions = [position] if history is None else list(history)
    if not positions or positions[-1] != position:
        raise InputError("history must hold the game's positions from its start, and end with the present one")
    memory = monitor.read(positions).memory
    decision = decide_remembering(position, memory, settings, seed, trace=trace, progress=progress)
    if settings.program:  # which has no search to show
        return decision
    if settings.time_limit:  # a notebook makes the same search again
        settings = settings.changed(time_limit=None, iterations=decision.iterations)
    board = partial(notebook_html, "decision_html", positions, settings, python_scalar(seed))
    return replace(decision, _board_html=board)


def decide_remembering(
    position: Position,
    memory: int,
    settings: Settings,
    seed: int,
    *,
    trace: bool = False,
    progress: Progress | None = None,
) -> GameDecision:
    """As `decide`, given the advice's memory in place of the history."""
    if settings.program:
        decision = decide_once(position, settings, python_scalar(seed), memory)
    else:
        started = time.perf_counter()
        decision = decide_with(make_agent(position, settings, memory), seed, started, trace=trace, progress=progress)
    if memory == START:
        return decision
    return replace(decision, due=game_monitor(position.rules, settings).due(memory))


def decide_with(
    agent: PaperAgent, seed: int, started: float, *, trace: bool = False, progress: Progress | None = None
) -> GameDecision:
    """Runs one search. An agent can be asked with several seeds, and computes its verdict at the root only once."""
    settings = agent.settings
    _ = agent.verdict  # computed now, to be timed apart from the search
    shield_seconds, backend = time.perf_counter() - started, agent.shield_at_root.shield.backend
    queries = backend.queries if isinstance(backend, QbfShieldBackend) else 0
    keep = min(_KEPT_AT_A_NODE, math.ceil(_KEPT_IN_ALL / settings.iterations)) if trace else 0

    def search(formula: str, since: float) -> GameDecision:
        deadline = settings.time_limit and since + settings.time_limit
        with collector_paused():  # a search frees its own tree
            tree = agent.search(agent.simulator(formula, keep), python_scalar(seed))
            found = run_search(tree, settings.iterations, trace=trace, deadline=deadline, progress=progress)
            del tree
        return replace(found, formula=formula)

    def within(formula: str) -> str:
        return "" if agent.context.is_over_the_game(formula) else " within the horizon"

    formula, given = settings.simulation_advice, dict.fromkeys([settings.selection_advice, settings.simulation_advice])
    unsatisfiable = [text for text in given if text and not agent.context.can_hold(text)]
    notices = [f"{text!r} can never hold in this maze{within(text)}, so it is set aside" for text in unsatisfiable]
    decision = search(formula if formula and formula not in unsatisfiable else _NO_ADVICE, started)
    if formula and agent.sampler:
        if not is_no_contact(formula):
            notices.append(f"this agent draws no rollouts, so {formula!r} guides only its shield")
    elif formula and not is_no_contact(formula):  # few rollouts avoid contact only when Pac-Man is trapped
        if decision.accepted or decision.values[decision.move] > 0:
            notices += low_acceptance_notices(replace(decision, trace=None), formula)  # a trace must not change them
        else:  # every move looks like a loss, so the quickest loss would be chosen
            notices.append(f"no rollout from here met {formula!r}, so these only avoid contact")
            decision = search(NO_CONTACT, time.perf_counter())  # the first search may have used up the time limit
    if trace:
        decision = _with_causes(decision, agent.context)
    return replace(
        decision,
        seconds=time.perf_counter() - started,
        shield_seconds=shield_seconds,
        queries=queries,
        sampler=agent.sampler or sampler_label(settings.sampler),
        notices=(*notices, *untried_move_notices(decision), *dialect_notices(settings)),
        broken_in=agent.broken_in() if trace else {},
    )


def _with_causes(decision: GameDecision, context: DecisionContext) -> GameDecision:
    causes = move_causes(decision)
    if not any("route" in one.points for one in causes.values()):
        return replace(decision, causes=causes)
    after = context.rules.after_pacman(context.state, decision.move)
    return replace(decision, causes=causes, route=context.tables.route_from(after))


def play_on(game: Game, settings: Settings) -> Iterator[PlayedMove[Position, TimedDecision]]:
    """Plays to the game's end, and yields each position with the decision that led to it."""

    def choose(position: Position, reading: AdviceReading, seed: int) -> tuple[Move, TimedDecision]:
        stopwatch = Stopwatch()
        decision = decide_remembering(position, reading.memory, settings, seed)
        return decision.move, TimedDecision(decision, stopwatch.read())

    return play_episode(game, game_monitor(game.start.rules, settings), choose)


def explain(position: Position, settings: Settings, move: Move, memory: int = START) -> Strategy:
    """How the ghosts punish a pruned move, or how Pac-Man stays safe after an allowed one."""
    return make_agent(position, settings, memory).explain(move)


def rerun(position: Position, settings: Settings, seed: int, formula: str, memory: int = START) -> Rerun[State, Move]:
    """Prepares to repeat a decision's search, given the decision's seed and `formula`."""
    agent = make_agent(position, settings, memory)
    return Rerun(agent.simulator(formula, 0), lambda simulator: agent.search(simulator, seed))


def sample(position: Position, settings: Settings, count: int, seed: int = 0) -> list[list[State]]:
    """Up to `count` rollouts that keep to the simulation advice: the states after each step."""
    context, rng = DecisionContext(position, settings), Random(seed)
    advice = context.advice(settings.simulation_advice or _NO_ADVICE)
    root: GameNode = Node(0, position.state)
    if settings.sampler == "rejection":
        sampler = CompiledSampler(context.tables, advice, context.monitor(advice), count, 0)
        played = sampler.full_rollouts(root, rng, count, min(count * _SAMPLE_ATTEMPTS, 10**8))
        return [[state for state, _ in steps] for steps, value, _ in played if value is not None]
    return [[state for state, _ in path] for path in context.path_sampler(advice)(root, count, rng).paths]


def warm_up(position: Position, settings: Settings) -> None:
    """Compile or load the kernels and build the maze's tables, so that no decision's time includes that."""
    loaded, settings = loaded_kernels(), inspectable_settings(settings)
    cheap = {"iterations": 8, "rollouts": 1, "depth": 1, "survival_depth": 1, "shield": "compiled"}
    decide_remembering(position, START, settings.changed(**cheap, sampler="rejection"), 0)
    context = DecisionContext(position, settings)
    context.tables.terminal_reward(position.state)
    if settings.shield_options.fallback == "likeliest" or settings.risk:
        context.survival.fixed_risks(position.state, 1)
    if loaded_kernels() > loaded:
        gc.freeze()  # or a full collection now and then spends a tenth of a second on numba's objects


def make_agent(position: Position, settings: Settings, memory: int = START) -> PaperAgent:
    """The agent for one decision. For a user's own agent it is the default one, whose search can be shown."""
    settings = inspectable_settings(settings)
    agent: PaperAgent = agent_class(settings)(DecisionContext(position, settings, memory))
    return agent
