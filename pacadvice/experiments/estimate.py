"""What many episodes say about a model, beside what the solver has proved."""

import math
import statistics
import time
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from pacadvice.experiments.missed_target import missed_target_notice
from pacadvice.experiments.runner import TrialResult
from pacadvice.game.game import Result
from pacadvice.planning.bounds import Bounds
from pacadvice.planning.config import PlannerConfig
from pacadvice.planning.keeping import AdvisedOptimum, Keeping
from pacadvice.records.summary import wilson
from pacadvice.worlds.model import ModelWorld
from pacadvice.worlds.optimum import advised_optimum, mean_of, mean_of_advised, optimum
from pacadvice.worlds.stopping import GIVE_UP

_RANDOM_STEPS = 200_000


class ModelAnalysis(NamedTuple):
    """What solving a model has found, before any episode is played."""

    optimum: Bounds | None
    advised: AdvisedOptimum | None  # None without selection advice, and where it is not known
    valued_by: str
    notices: tuple[str, ...]
    seconds: float  # of solving and the first decision


@dataclass(frozen=True)
class Estimate:
    """The result of `plan`. Its fields are the keys of its JSON, and None stands for "not known"."""

    mean: float
    error: float  # the standard error of the mean
    interval: tuple[float, float] | None  # Wilson's 95 % interval, if each episode's result is yes or no
    episodes: int
    optimum: float | None
    bounds: tuple[float, float] | None  # of the optimum: verified, and possibly infinite
    holds: bool | None  # of a threshold property
    ms_per_move: float
    median_steps: float
    cut_short: int
    valued_by: str
    notices: tuple[str, ...]
    labels: dict[str, float]  # the share of the episodes that met each label
    random_mean: float | None  # of uniformly random play on the same seeds
    ms_per_choice: float | None  # of thinking, for each move made where there were several; solving is left out
    advice_broken: float | None  # the share of the episodes that violated the advice; None without advice
    advice_keeping: Keeping | None  # whether the selection advice can be kept, whatever chance does
    least_risk: float | None  # with which the shield would leave a way to finish, if it leaves none
    advised_optimum: float | None  # as `optimum`, among the policies that keep it
    advised_bounds: tuple[float, float] | None
    shielded_optimum: float | None  # as `optimum`, among the policies that the shield allows, of which one is played


def analyse(world: ModelWorld, config: PlannerConfig, seeds: range) -> list[ModelAnalysis]:
    """Analyses the model once, or once for each seed where each is played in a model of its own."""
    own_models = world.definition.name_for_seed is not None
    return [_analyse(world.for_seed(seed), config, seed) for seed in (seeds if own_models else seeds[:1])]


def estimate(played: TrialResult[ModelWorld, PlannerConfig], analyses: list[ModelAnalysis]) -> Estimate:
    world, config = played.trial.world, played.trial.settings
    results = [record.result for record in played.records]
    answers, steps = [result.score for result in results], [result.steps for result in results]
    bounds = mean_of([(1, analysis.optimum) for analysis in analyses])
    advised = mean_of_advised([(1, analysis.advised) for analysis in analyses])
    advised_bounds = advised.bounds if advised else None
    holds = None
    waiting = advised.prospect.waiting_notice(from_python=False) if advised else None
    notices = [*filter(None, [waiting]), *(notice for analysis in analyses for notice in analysis.notices)]
    if world.query and world.spec.property and (world.steps != world.query.last or config.discount < 1):
        change = "--discount" if config.discount < 1 else "--max-steps"
        notices.append(f"the figures are for the property as {change} changes it, and not as it is written")
    elif bounds and world.query and world.query.threshold:
        holds = world.query.threshold.holds(bounds, probability=world.query.measure == "P")
    shielded = advised.shielded if advised else None
    if not waiting and (missed := missed_target_notice(played, bounds, shielded)):
        notices.append(missed)
    notices += (notice for record in played.records for notice in record.notices)
    met = Counter(label for record in played.records for label in record.labels)
    choices = sum(record.choices for record in played.records)
    thinking = sum(record.seconds for record in played.records)
    seconds = thinking + sum(analysis.seconds for analysis in analyses)
    return Estimate(
        mean=statistics.fmean(answers) + 0.0,
        error=statistics.stdev(answers) / math.sqrt(len(answers)) if len(answers) > 1 else 0.0,
        interval=_wilson_interval(world, results, bounds),
        episodes=len(answers),
        optimum=_finite_value(bounds),
        bounds=_interval(bounds),
        holds=holds,
        ms_per_move=1000 * seconds / max(1, sum(steps)),
        median_steps=statistics.median(steps),
        cut_short=sum(_was_given_up(world, result) for result in results),
        valued_by=analyses[0].valued_by,
        notices=tuple(dict.fromkeys([*notices, *world.dialect_notices(config)])),
        labels={label: met[label] / len(results) for label in world.definition.labels or sorted(met)},
        random_mean=_random_mean(played),
        ms_per_choice=1000 * thinking / choices if choices else None,
        advice_broken=played.advice_broken,
        advice_keeping=advised.prospect.keeping if advised else None,
        least_risk=advised.prospect.least_risk if advised else None,
        advised_optimum=_finite_value(advised_bounds),
        advised_bounds=_interval(advised_bounds),
        shielded_optimum=_finite_value(shielded),
    )


def _finite_value(bounds: Bounds | None) -> float | None:
    value = bounds.value if bounds else None
    return value + 0.0 if value is not None and math.isfinite(value) else None


def _interval(bounds: Bounds | None) -> tuple[float, float] | None:
    return (bounds.lower + 0.0, bounds.upper + 0.0) if bounds else None


def _random_mean(played: TrialResult[ModelWorld, PlannerConfig]) -> float | None:
    """The mean of random play, or None if it is infinite or takes far more steps than the agent's episodes did."""
    world, scores = played.trial.world, []
    steps_left = _RANDOM_STEPS + 2 * sum(record.result.steps for record in played.records)
    for record in played.records:
        result = world.for_seed(record.seed).play_randomly(record.seed, played.trial.settings)
        if result is None or (steps_left := steps_left - result.steps) < 0:
            return None
        if world.must_end and world.steps is None and result.outcome != "win" and played.trial.settings.discount == 1:
            return None
        scores.append(result.score)
    return mean + 0.0 if math.isfinite(mean := statistics.fmean(scores)) else None


def _analyse(world: ModelWorld, config: PlannerConfig, seed: int) -> ModelAnalysis:
    game, started = world.begin(seed), time.perf_counter()
    engine = world.engine(config)
    memory = world.monitor(config).start(game.now.state).memory
    decision = None if game.now.over else world.decide(game.now, memory, config, game.agent_seed)
    seconds = time.perf_counter() - started
    with world.locating_errors():
        bounds, advised = optimum(world, config), advised_optimum(world, config)
    if decision is None:
        return ModelAnalysis(bounds, advised, "over before it begins", (), seconds)
    # The estimate says once, for all the starts and seeds together, that the play can only wait.
    waiting = engine.waiting_notice(world.context(game.now, memory))
    notices = tuple(notice for notice in decision.notices if notice != waiting)
    return ModelAnalysis(bounds, advised, decision.valued_by, notices, seconds)


def _was_given_up(world: ModelWorld, result: Result) -> bool:
    return world.steps is None and result.outcome == "unfinished" and result.steps % GIVE_UP == 0


def _wilson_interval(world: ModelWorld, results: list[Result], bounds: Bounds | None) -> tuple[float, float] | None:
    """The interval of a yes-or-no result. An episode that was given up may have gone either way."""
    # Without a property a return may be yes or no as well, as on a frozen lake.
    is_rate = world.query.measure == "P" if world.query else bounds is None or 0 <= bounds.estimate <= 1
    if not is_rate or any(result.score not in (0, 1) for result in results):
        return None
    decided = [result.score for result in results if not _was_given_up(world, result)]
    return wilson(decided.count(1), len(results))[0], wilson(len(results) - decided.count(0), len(results))[1]
