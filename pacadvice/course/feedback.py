"""What to tell a student about their agent's games: its patterns, and its costliest moves."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pacadvice.agents import review
from pacadvice.agents.kernels.tables import numbering
from pacadvice.agents.own.player import judged
from pacadvice.agents.review import Grade
from pacadvice.agents.settings import MAX_SURVIVAL_DEPTH, Settings, preset
from pacadvice.agents.survival import SurvivalSolver
from pacadvice.course.patterns import Kind, Occurrence, find_patterns, is_within_reach
from pacadvice.experiments.journal import GameRecord
from pacadvice.game.game import Position
from pacadvice.game.maze import Move
from pacadvice.game.rules import State
from pacadvice.search.decision import Decision
from pacadvice.worlds.pacman import PacmanWorld

COSTLIEST = 3
GRADED = 120  # of a student's moves at most; the expert would take hours over all those of a class

_QUICK_WORK = 200  # positions, for a first estimate of a move's risk


class CostlyMove(NamedTuple):
    """A graded move, with the shield's verdict on it."""

    seed: int
    position: Position
    grade: Grade
    decision: Decision[State, Move]


@dataclass(frozen=True)
class Feedback:
    """The findings in all the games of one agent."""

    patterns: dict[Kind, list[Occurrence]]
    costliest: list[CostlyMove]
    moves: int
    graded: int


class _Candidate(NamedTuple):
    """A move that may be worth grading."""

    suspicion: float
    seed: int
    step: int


def feedback_on(world: PacmanWorld, settings: Settings, records: Sequence[GameRecord]) -> Feedback:
    """Looks at every move for patterns and for risk, and has the review grade those likeliest to be costly."""
    patterns: dict[Kind, list[Occurrence]] = defaultdict(list)
    risky: list[_Candidate] = []
    hunts: list[_Candidate] = []
    for record in records:
        game, vetoed = record.game(world), dict(record.vetoes)
        for kind, found in find_patterns(game, vetoed).items():
            patterns[kind] += found
        for step in (step for step in range(game.steps) if step not in vetoed):
            position, after = game.positions[step : step + 2]
            risky.append(_Candidate(_extra_risk(position, after), game.seed, step))
            hunts.append(_Candidate(_distance_given_up(position, after), game.seed, step))
    chosen = _choose(risky, hunts)
    mistakes = [
        (game.rewound(grade.step), grade)
        for record in records
        if record.seed in chosen and (game := record.game(world))
        for grade in review.grade_steps(game, chosen[record.seed])
        if grade.severity
    ]
    costliest: dict[object, CostlyMove] = {}  # by position and move, as many games may begin with the same mistake
    # Among equally costly moves, one that the shield forbade teaches most.
    for before, grade in sorted(mistakes, key=lambda one: (-round(one[1].lost), not one[1].forbidden)):
        position = before.now
        key = position.state.pacman, position.state.ghosts, grade.played
        if key not in costliest and len(costliest) < COSTLIEST:
            memory = world.monitor(settings).read(before.positions).memory
            costliest[key] = CostlyMove(before.seed, position, grade, judged(position, settings, grade.played, memory))
    return Feedback(dict(patterns), list(costliest.values()), len(risky), sum(map(len, chosen.values())))


def _choose(risky: list[_Candidate], hunts: list[_Candidate]) -> dict[int, list[int]]:
    """Returns the steps to grade, by seed: the riskiest, those that let a scared ghost go, and some of all the rest."""
    suspects = [*heapq.nlargest(GRADED // 3, risky), *heapq.nlargest(GRADED // 3, hunts)]
    chosen = {(seed, step) for suspicion, seed, step in suspects if suspicion > 0}
    rest = [(seed, step) for _, seed, step in risky if (seed, step) not in chosen]
    room = min(len(rest), GRADED - len(chosen))
    steps = defaultdict(list)
    for seed, step in sorted(chosen | {rest[len(rest) * index // room] for index in range(room)}):
        steps[seed].append(step)
    return steps


def _extra_risk(position: Position, after: Position) -> float:
    """Estimates as the expert does, but with far less work, how much likelier a move made a capture."""
    solver, margin = SurvivalSolver(numbering(position.rules), position.state), preset("expert").risk_margin
    depth = min(MAX_SURVIVAL_DEPTH, position.steps_left)
    risks = solver.deepest_risks(position.state, position.moves, margin, _QUICK_WORK, depth)
    assert after.last_move
    return risks[after.last_move].chance - min(risk.chance for risk in risks.values())


def _distance_given_up(position: Position, after: Position) -> float:
    """Is above zero if Pac-Man did not close in on a scared ghost within reach, and the more so the nearer it was."""
    here, there = position.state.pacman, after.state.pacman
    cells = [ghost.cell for ghost in position.state.ghosts if is_within_reach(position, ghost)]
    if after.state.ghosts_eaten or any(position.distance(there, c) < position.distance(here, c) for c in cells):
        return 0.0
    return max((1 / (1 + position.distance(here, cell)) for cell in cells), default=0.0)
