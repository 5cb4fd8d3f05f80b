"""The notice for a run of `plan` in which no episode has reached the target, with what to try next."""

from collections.abc import Iterator, Sequence

from pacadvice.files.users_code import split_name
from pacadvice.game.game import Result
from pacadvice.planning.bounds import Bounds
from pacadvice.planning.config import PlannerConfig
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.registry import PRISM

_EXPECTED_ARRIVALS = 3  # by the optimum; with fewer, a run without any happens by chance more than once in twenty


def missed_target_notice(
    world: ModelWorld, config: PlannerConfig, results: Sequence[Result], optimum: Bounds | None
) -> str | None:
    """Returns None if an episode has reached the target, or if the model is not known to have one."""
    if (missed := _what_was_missed(world, results, is_solved=optimum is not None)) is None:
        return None
    if optimum and world.query and world.query.measure == "P" and config.discount == 1:
        chance = 1 - optimum.estimate if world.query.complement else optimum.estimate
        if chance == 0:
            limit = "" if world.steps is None else f" within {world.steps:,} steps"
            return f"{missed}, and no way of playing can{limit}"
        if chance * len(results) < _EXPECTED_ARRIVALS:
            return f"{missed}, but even the best play does so with probability {chance:.3g}: try more --episodes"
    remedies = list(_remedies(world, config, results, is_solved=optimum is not None))
    return f"{missed}: try {'; or '.join(remedies or ['more --episodes'])}"


def _what_was_missed(world: ModelWorld, results: Sequence[Result], *, is_solved: bool) -> str | None:
    if (query := world.query) and query.target:
        arrival = "loss" if query.complement else "win"
        is_missed = not query.avoids and all(result.outcome != arrival for result in results)
        return "no episode reached the target" if is_missed else None
    # Without a target, only the optimum could tell a missed goal from a model that has none.
    if is_solved or world.sign < 0 or any(result.score > 0 or result.outcome == "win" for result in results):
        return None
    if all(result.score == 0 for result in results):
        return "no episode earned a reward"
    return "no episode came to an end" if all(_ran_out_of_steps(world, result) for result in results) else None


def _remedies(world: ModelWorld, config: PlannerConfig, results: Sequence[Result], *, is_solved: bool) -> Iterator[str]:
    if world.steps is not None and any(_ran_out_of_steps(world, result) for result in results):
        yield f"a limit above {world.steps:,} steps"
    if config.selection_advice and not is_solved:
        yield "a larger --risk, in case the shield closes every way"
    if not is_solved:
        yield "a larger --states, which solves more"
        if world.spec.kind() is PRISM:
            yield "a --terminal-reward that rises towards the target"
        elif split_name(world.spec.model):
            yield "`Planner` with a `terminal_reward` that rises towards the goal"


def _ran_out_of_steps(world: ModelWorld, result: Result) -> bool:
    return result.outcome == "unfinished" or result.steps == world.steps
