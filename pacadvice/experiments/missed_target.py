"""The notices for a run of `plan` whose episodes have not reached the target: why, or what to try next."""

from collections.abc import Iterator, Sequence

from pacadvice.experiments.journal import GameRecord
from pacadvice.experiments.runner import play_game
from pacadvice.files.users_code import split_name
from pacadvice.game.game import Result
from pacadvice.planning.bounds import Bounds
from pacadvice.planning.config import PlannerConfig
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.registry import PRISM

_EXPECTED_ARRIVALS = 3  # by the optimum; with fewer, a run without any happens by chance more than once in twenty
_TRIED_RISKS = 0.001, 0.01, 0.1
_TRIED_EPISODES = 3


def closed_way_notice(world: ModelWorld, config: PlannerConfig, records: Sequence[GameRecord]) -> str | None:
    """Where most episodes have run out of steps, plays some again with more risk, to see whether the shield is why."""
    stuck = [one for one in records if _ran_out_of_steps(world, one.result) and not _has_arrived(world, one.result)]
    has_goal = not (world.query and world.query.avoids) and all(one.result.score <= 0 for one in stuck)
    if not (config.selection_advice and world.steps and has_goal and 2 * len(stuck) > len(records)):
        return None
    tried = [one.seed for one in stuck[:_TRIED_EPISODES]]
    for risk in (risk for risk in _TRIED_RISKS if risk > config.risk):
        arrived = sum(_has_arrived(world, play_game(world, config.changed(risk=risk), seed).result) for seed in tried)
        if 2 * arrived > len(tried):
            cause = f"the shield closes the way: {len(stuck):,} of {len(records):,} episodes ran out of steps"
            return f"{cause}, and with --risk {risk:g}, {arrived} of the {len(tried)} that were played again arrive"
    return None


def _has_arrived(world: ModelWorld, result: Result) -> bool:
    if (query := world.query) and query.target:
        return not query.avoids and result.outcome == ("loss" if query.complement else "win")
    return result.outcome == "win" or (result.score > 0 and not _ran_out_of_steps(world, result))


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
        is_missed = not (query.avoids or any(_has_arrived(world, result) for result in results))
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
    if config.selection_advice and not is_solved and world.steps is None:  # or it has been tried
        yield "a larger --risk, in case the shield closes every way"
    if not is_solved:
        yield "a larger --states, which solves more"
        if world.spec.kind() is PRISM:
            yield "a --terminal-reward that rises towards the target"
        elif split_name(world.spec.model):
            yield "`Planner` with a `terminal_reward` that rises towards the goal"


def _ran_out_of_steps(world: ModelWorld, result: Result) -> bool:
    return result.outcome == "unfinished" or result.steps == world.steps
