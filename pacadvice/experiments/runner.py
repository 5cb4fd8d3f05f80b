"""Playing many games in any world: in workers, timed, and resumed from a journal."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from pacadvice.agents.own.process import Forfeit
from pacadvice.agents.settings import MAX_ITERATIONS
from pacadvice.agents.stopwatch import processor_seconds
from pacadvice.experiments.journal import GameRecord, Journal
from pacadvice.experiments.plan import C, Trial, W
from pacadvice.files.errors import Notice
from pacadvice.game.game import Game, Result
from pacadvice.records.summary import Summary
from pacadvice.workers.pool import as_finished
from pacadvice.worlds.world import AgentConfig, AnyWorld, Learner

T = TypeVar("T")

_CALIBRATION_GAMES = 5
_OWN_AGENTS_TURN = 50  # games


@dataclass(frozen=True)
class TrialResult(Generic[W, C]):
    """The games of one trial, and their statistics."""

    trial: Trial[W, C]
    records: tuple[GameRecord, ...]  # by seed
    training: tuple[Result, ...] = ()  # a learner's games before those, which do not count
    reused: int = field(default=0, compare=False)  # how many of the records came from the journal

    @property
    def unranked(self) -> str:
        """Why the agent has no rank, if it never made a move. Failing at once must not beat playing badly."""
        never_moved = all(record.forfeit and not record.result.steps for record in self.records)
        return self.records[0].forfeit if never_moved else ""

    @cached_property
    def summary(self) -> Summary:
        return Summary.of([record.result for record in self.records])

    @property
    def ms_per_move(self) -> float:
        return 1000 * sum(record.seconds for record in self.records) / self._moves

    @property
    def cpu_ms_per_move(self) -> float:
        return 1000 * sum(record.cpu_seconds for record in self.records) / self._moves

    @property
    def slowest_cpu_ms(self) -> float:
        return 1000 * max(record.slowest_cpu_seconds for record in self.records)

    @property
    def forfeits(self) -> list[GameRecord]:
        return [record for record in self.records if record.forfeit]

    @property
    def vetoes(self) -> int:
        return sum(len(record.vetoes) for record in self.records)

    @property
    def advice_broken(self) -> float | None:
        """The share of the games in which the advice was violated, or None without selection advice."""
        if not self.trial.settings.selection_advice:
            return None
        return sum(bool(record.violations) for record in self.records) / len(self.records)

    @property
    def _moves(self) -> int:
        return max(1, sum(record.result.steps for record in self.records))


def run(
    trials: Sequence[Trial[W, C]],
    workers: Executor | None,
    journal: Journal | None = None,
    on_progress: Callable[[int], None] = lambda _: None,
    *,
    keep_moves: bool = True,
    partial: bool = False,
) -> list[TrialResult[W, C]]:
    """Plays the games that the journal does not hold yet. Without workers, it plays them in this process.

    A game depends on its seed alone, and a learner's on its earlier games too, which are all played in one call. So
    neither the workers nor an interruption change the results. A game with an error is played again, as the cause may
    lie outside the agent's files. With `partial`, Ctrl-C ends the run and gives the games so far, unless a trial has
    none yet.
    """
    trials = [_calibrated(trial, workers, journal) for trial in trials]
    own = [(index, (trial,)) for index, trial in enumerate(trials) if trial.world.runs_users_code(trial.settings)]
    for index, trial in _call_each(workers, _checked, own):
        trials[index] = trial
    records = [_known_records(trial, journal) for trial in trials]
    reused = [0 if trial.fault else len(known) for trial, known in zip(trials, records, strict=True)]
    training = [
        journal.training(trial) if journal and count and trial.learns else []
        for trial, count in zip(trials, reused, strict=True)
    ]
    on_progress(done := sum(map(len, records)))
    try:
        for index, (trained, played) in _call_each(workers, _play_games, _calls(trials, records)):
            training[index] = trained
            if journal and trained:
                journal.add_training(trials[index], trained)
            for record in played:
                if journal:
                    journal.add(trials[index], record)
                records[index][record.seed] = record if keep_moves else record._replace(moves="")
            on_progress(done := done + len(played))
    except KeyboardInterrupt:
        if not (partial and all(records)):
            raise
    return [
        TrialResult(trial, tuple(found[seed] for seed in trial.seeds if seed in found), tuple(trained), count)
        for trial, found, trained, count in zip(trials, records, training, reused, strict=True)
    ]


def _call_each(
    workers: Executor | None, function: Callable[..., T], calls: Iterable[tuple[int, tuple[Any, ...]]]
) -> Iterator[tuple[int, T]]:
    return as_finished(workers, function, calls) if workers else ((key, function(*call)) for key, call in calls)


def _checked(trial: Trial[W, C]) -> Trial[W, C]:
    try:
        return trial if trial.fault else replace(trial, settings=trial.world.check_agent(trial.settings))
    except Forfeit as fault:
        return replace(trial, fault=str(fault))


def _known_records(trial: Trial[W, C], journal: Journal | None) -> dict[int, GameRecord]:
    """Returns the games that need not be played."""
    if trial.fault:
        result = trial.world.result(trial.world.begin(0), trial.settings, forfeited=True)
        return {seed: GameRecord(seed, result, "", 0.0, 0.0, 0.0, trial.fault) for seed in trial.seeds}
    stored = journal.records(trial) if journal else {}
    whole = (_with_violations(trial, record) for record in stored.values() if not (record.forfeit or record.late_error))
    known = {record.seed: record for record in whole}
    return {} if trial.learns and len(known) < len(trial.seeds) else known


def _with_violations(trial: Trial[W, C], record: GameRecord) -> GameRecord:
    """Counts the violations of a game from a journal that has no count."""
    if record.violations is not None:
        return record
    world = trial.world.for_seed(record.seed)
    return record._replace(violations=world.violations(record.game(world), trial.settings))


def _calls(trials: list[Trial[W, C]], known: list[dict[int, GameRecord]]) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Yields a trial's index and the arguments of `_play_games`. Learners go first, as theirs are the longest calls."""
    for index, trial in enumerate(trials):
        if trial.learns and not known[index]:
            name, games = trial.world.agent_name(trial.settings), trial.world.training_games(trial.settings)
            warnings.warn(f"{name} trains first; training games, which do not count: {games:,}", Notice, 1)
            yield index, (trial.world, trial.settings, trial.seeds)
    # Trials take turns, so that the time left can be told early. A user's agent gets long turns, as a worker keeps
    # its process from one game to the next.
    turns = [_OWN_AGENTS_TURN if trial.world.runs_users_code(trial.settings) else 1 for trial in trials]
    for number in range(max(len(trial.seeds) for trial in trials)):
        for index, (trial, turn) in enumerate(zip(trials, turns, strict=True)):
            seeds = () if trial.learns or number % turn else trial.seeds[number : number + turn]
            yield from ((index, (trial.world, trial.settings, [seed])) for seed in seeds if seed not in known[index])


def _play_games(world: AnyWorld, config: AgentConfig, seeds: Sequence[int]) -> tuple[list[Result], list[GameRecord]]:
    """Returns the results of any training, and the games that the same agent then played."""
    if not world.training_games(config):
        return [], [play_game(world, config, seed) for seed in seeds]
    with world.learner(config) as learner:
        records = [play_game(world, config, seed, learner) for seed in seeds]
        return learner.training(), records


def play_game(world: AnyWorld, config: AgentConfig, seed: int, learner: Learner[Any] | None = None) -> GameRecord:
    world = world.for_seed(seed)
    world.warm_up(config)
    game, played, forfeit = world.begin(seed), [], ""
    try:
        for move in learner.play(game) if learner else world.play(game, config):
            played.append(move)
    except Forfeit as fault:
        forfeit = str(fault)
    game = Game(seed, (game.start, *(move.position for move in played)))
    names = [move.position.last_move for move in played]
    cpu_seconds = processor_seconds([move.lap for move in played])
    return GameRecord(
        seed,
        world.result(game, config, forfeited=bool(forfeit)),
        "".join(names) if all(len(name) == 1 for name in names) else names,
        sum(move.seconds for move in played),
        sum(cpu_seconds),
        max(cpu_seconds, default=0.0),
        forfeit,
        [(step, move.vetoed) for step, move in enumerate(played) if move.vetoed] or (),
        *world.summarise(game, config),
        late_error=played[-1].late_error if played else "",
        violations=world.violations(game, config),
    )


def _calibrated(trial: Trial[W, C], workers: Executor | None, journal: Journal | None) -> Trial[W, C]:
    """Turns equal time into a number of iterations. The journal keeps that number, so a resumed run uses it too."""
    if trial.same_time_as is None:
        return trial
    iterations = journal and journal.calibration(trial)
    if not iterations:
        call = trial.world, trial.settings, trial.same_time_as
        iterations = workers.submit(calibrate, *call).result() if workers else calibrate(*call)
        if journal:
            journal.add_calibration(trial, iterations)
    settings = trial.settings.changed(iterations=iterations)
    return replace(trial, settings=settings, variation=f"{trial.variation} iterations={iterations}".strip())


def calibrate(world: AnyWorld, config: AgentConfig, reference: AgentConfig) -> int:
    """Returns the iterations at which `config` thinks as long as `reference`, in the latter's games."""
    world.warm_up(config)
    world.warm_up(reference)
    laps = []  # the reference's and ours in turn
    for seed in range(-1, -1 - _CALIBRATION_GAMES, -1):
        game = world.begin(seed)
        for move in world.play(game, reference):
            laps += [move.lap, next(world.play(game, config)).lap]
            game = Game(seed, (*game.positions, move.position))
    seconds = processor_seconds(laps)
    theirs, ours = sum(seconds[0::2]), sum(seconds[1::2])
    return max(1, min(MAX_ITERATIONS, round(config.iterations * theirs / max(ours, 1e-3))))
