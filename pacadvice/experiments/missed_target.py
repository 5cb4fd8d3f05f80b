"""The notices for a run of `plan` whose episodes have not reached the target: why, or what to try next."""

import warnings
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache

from pacadvice.experiments.journal import GameRecord
from pacadvice.experiments.runner import TrialResult, play_game
from pacadvice.files.errors import Notice
from pacadvice.files.users_code import split_name
from pacadvice.game.game import Result
from pacadvice.planning.bounds import Bounds
from pacadvice.planning.config import PlannerConfig
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.registry import PRISM

_EXPECTED_ARRIVALS = 3  # by the optimum; with fewer, a run without any happens by chance more than once in twenty
_NOTABLE_LOSS = 0.1  # of the optimum
_TRIED_RISKS = 0.001, 0.01, 0.1, 0.3, 1.0
_TRIED_EPISODES = 3


def missed_target_notice(
    played: TrialResult[ModelWorld, PlannerConfig], optimum: Bounds | None, shielded: Bounds | None
) -> str | None:
    """Returns None unless the shield is in the way, or the model has a target that no episode has reached.

    `shielded` is the optimum under the shield, where that is known.
    """
    world, config = played.trial.world, played.trial.settings
    results = [record.result for record in played.records]
    missed = _what_was_missed(world, results, is_solved=optimum is not None)
    if optimum is None:
        if missed and (distance := _distance_beyond_the_limit(world, config)):
            return f"{missed}: the shortest way that was found takes about {distance:,} steps, so try {_limit(world)}"
        was_interrupted = len(results) < len(played.trial.seeds)
        if not was_interrupted and (closed := _closed_way_notice(world, config, played.records)):
            return closed
    elif shielded:
        if cost := _shield_cost_notice(world, played.records, optimum, shielded):
            return cost
        if shielded.upper == 0 < optimum.lower:
            return None  # the advice rules the target out, as the report's own lines say
    if missed is None:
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


def _shield_cost_notice(
    world: ModelWorld, records: Sequence[GameRecord], optimum: Bounds, shielded: Bounds
) -> str | None:
    """Where episodes of a solved model have run out of steps, its exact values say whether the shield is why."""
    stuck = _stuck(world, records)
    if not stuck or abs(optimum.estimate - shielded.estimate) <= _NOTABLE_LOSS * abs(optimum.estimate):
        return None
    cause = f"the shield holds the play back: {len(stuck):,} of {len(records):,} episodes ran out of steps"
    cost = f"the best that it allows is {shielded.estimate:.3g} against an optimum of {optimum.estimate:.3g}"
    return f"{cause}, and {cost}; a larger --risk allows more"


def _distance_beyond_the_limit(world: ModelWorld, config: PlannerConfig) -> int | None:
    """The steps of the shortest way that guidance knows, if the episode has fewer."""
    if world.steps is None:
        return None
    engine = world.engine(config)
    with world.locating_errors():
        guidance = engine.evaluator.guidance(engine.problem.first_context(world.starts[0][1], world.steps))
    return round(guidance.distance) if guidance and round(guidance.distance) > world.steps else None


def _closed_way_notice(world: ModelWorld, config: PlannerConfig, records: Sequence[GameRecord]) -> str | None:
    """Where most episodes have run out of steps, plays some again with more risk, to see whether the shield is why."""
    stuck, risks = _stuck(world, records), [risk for risk in _TRIED_RISKS if risk > config.risk]
    if not (config.selection_advice and world.steps and risks and 2 * len(stuck) > len(records)):
        return None
    warnings.warn("most episodes ran out of steps, so a few are played again with more risk", Notice, stacklevel=1)
    tried = [one.seed for one in stuck[:_TRIED_EPISODES]]

    @cache
    def arrivals(risk: float) -> int:
        again = [play_game(world, config.changed(risk=risk), seed) for seed in tried]
        if 2 * len(_stuck(world, again)) > len(again):
            return 0
        return sum(_has_arrived(world, one.result) for one in again)

    if (least := bisect_left(risks, 1, key=arrivals)) == len(risks):
        return None
    cause = f"the shield closes the way: {len(stuck):,} of {len(records):,} episodes ran out of steps"
    risk = risks[least]
    return f"{cause}, and with --risk {risk:g}, {arrivals(risk)} of the {len(tried)} that were played again arrived"


def _stuck(world: ModelWorld, records: Sequence[GameRecord]) -> list[GameRecord]:
    """The episodes that ran out of steps with nothing gained. Where a target is to be avoided, that is a success."""
    if world.query and world.query.avoids:
        return []
    unfinished = [one for one in records if _ran_out_of_steps(world, one.result)]
    return [one for one in unfinished if not _has_arrived(world, one.result) and world.sign * one.result.score <= 0]


def _has_arrived(world: ModelWorld, result: Result) -> bool:
    if (query := world.query) and query.target:
        return not query.avoids and result.outcome == ("loss" if query.complement else "win")
    return result.outcome == "win" or (result.score > 0 and not _ran_out_of_steps(world, result))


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
        yield _limit(world)
    if is_solved:
        return
    if config.selection_advice and world.steps is None:  # or it has been tried
        yield "a larger --risk, in case the shield closes every way"
    if not config.auto:  # with which nothing is solved
        yield "leaving out --terminal-reward, so that the values are worked out from the model"
        return
    yield "a larger --states, which solves more"
    if world.spec.kind() is PRISM:
        yield "a --terminal-reward that rises towards the target"
    elif split_name(world.spec.model):
        yield "`Planner` with a `terminal_reward` that rises towards the goal"


def _limit(world: ModelWorld) -> str:
    """Names what has set the limit on steps, as raising anything else would not help."""
    is_bound = world.query and world.query.last == world.steps
    return f"{'a bound in --property' if is_bound else '--max-steps'} above {world.steps:,}"


def _ran_out_of_steps(world: ModelWorld, result: Result) -> bool:
    return result.outcome == "unfinished" or result.steps == world.steps
