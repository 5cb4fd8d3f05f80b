"""Benchmarks of time and memory. Each returns named figures (docs/results.md)."""

import statistics
import time
import tracemalloc
from collections.abc import Sequence
from random import Random

from pacadvice.agents.agent import GameDecision, decide, play_on, warm_up
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.settings import Settings, preset
from pacadvice.agents.symbolic.atoms import NO_CONTACT, game_advice
from pacadvice.agents.symbolic.encoding import Encoding
from pacadvice.agents.symbolic.qbf_shield import clear_verdict_cache, reduce_state
from pacadvice.game.game import Game, Position
from pacadvice.game.ghosts import Ghost
from pacadvice.game.maze import Maze
from pacadvice.game.rules import Rules, State
from pacadvice.solver.qbf import QbfSolver

Figures = dict[str, float]


def _played_decisions(start: Position, games: int) -> list[tuple[Position, GameDecision]]:
    """Play games with the default agent, and return each position with the decision made in it."""
    warm_up(start, preset())
    decisions = []
    for seed in range(games):
        position = start
        for after, (decision, _) in play_on(Game.begin(start, seed), preset()):
            decisions.append((position, decision))
            position = after
    return decisions


def _ms_per_move(positions: Sequence[Position], settings: Settings, *, trace: bool = False) -> float:
    clear_verdict_cache()
    return 1000 * statistics.fmean(decide(position, settings, trace=trace).seconds for position in positions)


def _sample(positions: Sequence[Position], count: int) -> list[Position]:
    return Random(0).sample(positions, min(count, len(positions)))


def search(start: Position, games: int) -> Figures:
    """Time the default agent, and compare it with a deeper shield and with the plain-Python back ends."""
    positions, decisions = zip(*_played_decisions(start, games), strict=True)
    seconds = sum(decision.seconds for decision in decisions)
    few = _sample(positions, 2 * games)
    python = _ms_per_move(few, preset().changed(shield="python", sampler="python"))
    deep = _ms_per_move(few, preset().changed(depth=8, shield="compiled"))
    return {
        "moves": len(decisions),
        "ms a move": 1000 * seconds / len(decisions),
        "ms a move with its trace and causes": _ms_per_move(positions, preset(), trace=True),
        "ms for the slowest": 1000 * max(decision.seconds for decision in decisions),
        "ms of a move for the root's QBF": 1000 * statistics.fmean(d.shield_seconds for d in decisions),
        "million rollout steps a second": sum(d.rollout_steps for d in decisions) / seconds / 1e6,
        "ms a move with the compiled shield at depth 8": deep,
        "ms a move with plain-Python rollouts and shield": python,
        "times quicker than that, in the same positions": python / _ms_per_move(few, preset()),
    }


def solvers(start: Position, games: int) -> Figures:
    """Time single QBF queries, and the `solvers` agent."""
    positions = [position for position, _ in _played_decisions(start, games)]
    advice, figures = game_advice(NO_CONTACT, start.rules), {}
    for depth in (3, 5):
        times = []
        near_a_ghost = [p for p in positions if reduce_state(p.rules, p.state, advice, depth).ghosts]
        for position in _sample(near_a_ghost, 30 * games):
            state, started = reduce_state(start.rules, position.state, advice, depth), time.perf_counter()
            encoding = Encoding(start.rules, advice, state, steps=depth, left=depth)
            QbfSolver(encoding.game()).solve(encoding.move_assumptions(1, state, position.moves[0]))
            times.append(1000 * (time.perf_counter() - started))
        if times:
            figures[f"h={depth}: queries with a ghost in reach, each encoded anew"] = float(len(times))
            figures[f"h={depth}: median ms"] = statistics.median(times)
            figures[f"h={depth}: slowest ms"] = max(times)
    seconds = [decide(position, preset("solvers")).seconds for position in _sample(positions, games)]
    return figures | {"`solvers`: seconds a move": statistics.fmean(seconds), "`solvers`: slowest": max(seconds)}


def _lattice(height: int, width: int, ghosts: int) -> Position:
    """Build a maze with corridors every four cells, with 25 pills and the ghosts scattered over them."""
    floor = [(r, c) for r in range(height) for c in range(width) if r % 4 == 0 or c % 4 == 0]
    pacman, *others = Random(0).sample(floor, 26 + ghosts)
    state = State(pacman, None, tuple(map(Ghost, others[25:])), frozenset(others[:25]))
    return Position(Rules(Maze(height, width, frozenset(floor)), ("random",) * ghosts), state)


def growth(games: int) -> Figures:
    """Measure time and memory as ratios to `both` on a 9x21 lattice with four ghosts, the maze's tables included."""

    def cost(start: Position, settings: Settings) -> tuple[float, int]:
        positions = _sample([position for position, _ in _played_decisions(start, 2)], 4 * games)
        milliseconds = _ms_per_move(positions, settings)
        numbering.cache_clear()
        tracemalloc.start()
        decide(start, settings)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return milliseconds, peak

    base = _lattice(9, 21, 4)
    base_time, base_memory = cost(base, preset())
    figures: Figures = {}
    for name, start, settings in [
        ("10x iterations", base, preset().changed(iterations=1000)),
        ("10x rollouts", base, preset().changed(rollouts=1000)),
        ("10x maze area", _lattice(29, 65, 4), preset()),
        ("2x ghosts", _lattice(9, 21, 8), preset()),
    ]:
        milliseconds, memory = cost(start, settings)
        figures |= {f"{name}: time": milliseconds / base_time, f"{name}: memory": memory / base_memory}
    return figures
