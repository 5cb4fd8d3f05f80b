"""The causes of a value in Pac-Man, for steps and rollouts in plain Python. The kernel splits its own."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from pacadvice.game.maze import Move
from pacadvice.game.rules import GHOST_REWARD, PILL_REWARD, STEP_REWARD, State
from pacadvice.search.causes import MoveCauses, single_cause, split_means
from pacadvice.search.decision import Decision
from pacadvice.search.trace import Causes, Rollout, Simulation


def move_causes(decision: Decision[State, Move]) -> dict[Move, MoveCauses]:
    assert decision.trace
    if decision.trace.revisions:
        return single_cause(decision.values, "network")
    return split_means(decision.trace, step_causes, "capture", lambda state: state.outcome)


def step_causes(before: State, after: State, _: float = 0.0) -> Causes:
    return {
        "pills": PILL_REWARD * (after.pacman in before.pills),
        "steps": STEP_REWARD,
        "ghosts": GHOST_REWARD * after.ghosts_eaten,
        "win" if after.outcome == "win" else "capture": after.end_reward,
    }


def described(
    terminal: Callable[[State], Causes],
    keep: int,
    plain: Simulation,
    start: State,
    paths: list[list[tuple[State, float]]],
    values: list[float],
) -> Simulation:
    """A `RolloutDescriber`, once it has the terms of the terminal reward and the number of rollouts to keep."""
    totals, kept, losses = Counter[str](), [], 0
    for path, value in zip(paths, values, strict=True):
        states = [start, *(state for state, _ in path)]
        for step in pairwise(states):
            totals.update(step_causes(*step))
        totals.update({} if states[-1].outcome else terminal(states[-1]))
        losses += states[-1].outcome == "loss"
        kept.append(Rollout(tuple(state.pacman for state in states[1:]), value, states[-1].outcome))
    means = {cause: total / len(paths) for cause, total in totals.items()}
    return plain._replace(rollouts=tuple(kept[:keep]), causes=means, lost=losses / len(paths))
