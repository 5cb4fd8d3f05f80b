"""The commands that measure: bench for strength, speed for time and memory."""

import json
import math
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from pacadvice.cli.installation import require_pygame_ce
from pacadvice.cli.models import Constants, ModelOptions, Property, States
from pacadvice.cli.options import (
    AGENT_HELP,
    GHOSTS_HELP,
    INTERRUPTED,
    LAYOUT_HELP,
    AgentOptions,
    GameOptions,
    Json,
    MaxSteps,
    RulesName,
    die_on_interrupt,
    say,
    with_option_groups,
    worker_count,
)
from pacadvice.files.errors import InputError, suggestion

if TYPE_CHECKING:
    from concurrent.futures import Executor
    from contextlib import AbstractContextManager

    from pacadvice.course.feedback import Feedback
    from pacadvice.experiments.plan import Trial
    from pacadvice.experiments.runner import TrialResult

_BASELINES = ("plain", "expert")
_MAX_THREADS = 4  # with more, refereeing quick agents in one process would hold them up
_ENV_STEPS_PER_GAME = 100_000
_PARTS_HELP = (
    "search, growth, solvers, waits or window. May repeat. "
    f"Only if asked for, env: {_ENV_STEPS_PER_GAME:,} steps of make_env for each of --games."
)

Jobs = Annotated[int | None, Option(metavar="J", min=1, help="Worker processes (one for each core).")]
PassWins = Annotated[
    float | None, Option(metavar="PERCENT", min=0, max=100, help="The share of games that an agent must win.")
]
PassScore = Annotated[float | None, Option(metavar="N", help="The mean score that an agent must reach.")]
WithFeedback = Annotated[bool, Option("--feedback", help="Write a page for each student into --out.")]
NoSandbox = Annotated[bool, Option("--no-sandbox", help="Run a class's code with all your rights.")]
Baselines = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="A built-in agent to show beside users' in --out, or none (plain and expert)."),
]


@with_option_groups
def bench(
    layout: Annotated[str | None, Argument(metavar="[LAYOUT]", help=LAYOUT_HELP)] = None,
    games: Annotated[int | None, Option(metavar="N", min=1, max=10**6, help="Games for each row (100).")] = None,
    jobs: Jobs = None,
    agent: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"{AGENT_HELP} May repeat. For a class, a path with * or a zip.")
    ] = None,
    ghosts: Annotated[str | None, Option(metavar="KINDS", help=GHOSTS_HELP)] = None,
    rules: RulesName = None,
    max_steps: MaxSteps = None,
    seed: Annotated[int | None, Option(metavar="N", help="The first game's seed (0).")] = None,
    experiment: Annotated[
        str | None,
        Option(
            metavar="NAME|FILE", help="paper, budget, advice, depth, expert, learned or a file. For `small`: LAYOUT."
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the games, tables, plots and a page of them here.")
    ] = None,
    save: Annotated[Path | None, Option(metavar="DIR", help="Write a replay of each game.")] = None,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write the agents' ranking.")] = None,
    pass_wins: PassWins = None,
    pass_score: PassScore = None,
    feedback: WithFeedback = False,
    baseline: Baselines = None,
    no_sandbox: NoSandbox = False,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Play on this Dask cluster.")] = None,
    as_json: Json = False,
    *,
    options: AgentOptions,
) -> None:
    """Play many games without a window. An interrupted run resumes."""
    from dataclasses import replace

    from pacadvice.agents.settings import dialect_notices
    from pacadvice.course.marks import PassMark
    from pacadvice.course.submissions import agents_named, find_submissions
    from pacadvice.experiments.plan import Trial, load_experiment
    from pacadvice.files.writing import data_folder, write_atomically
    from pacadvice.game.classic import Variant
    from pacadvice.worlds.pacman import PacmanWorld
    from pacadvice.worlds.registry import is_model

    if layout and is_model(layout):
        raise InputError(f"{layout} is a model: `pacadvice plan` plays it, with the same --jobs, --out and --save")
    if not all(math.isfinite(bound or 0) for bound in (pass_wins, pass_score)):
        raise InputError("--pass-wins and --pass-score take a number")
    if experiment:
        if agent or ghosts or options.config:
            raise InputError("an experiment names its own agents and ghosts: leave out --agent, --ghosts and --config")
        options.settings(None, alone=False)  # so that a bad option is not blamed on the file
        Variant().changed(rules)
        small = GameOptions("random", rules, max_steps).open(layout)[0] if layout else None
        trials = load_experiment(
            experiment, small=small, changes=options.changes, game=(rules, max_steps), find_agents=agents_named
        )
        out = out or Path("results", Path(experiment).stem)
    else:
        maze, start = GameOptions(ghosts or "random", rules, max_steps).open(layout or "small")
        found = find_submissions(agent or [""], (out or data_folder()) / "submissions", list(filter(None, (out, save))))
        settings = [one.settings(lambda name: options.settings(name or None, alone=False)) for one in found]
        world = PacmanWorld(maze.name, start)
        trials = [Trial(world, own, range(100), fault=one.fault) for one, own in zip(found, settings, strict=True)]
    options.require_use_of_own(trial.settings for trial in trials)
    for index, trial in enumerate(trials):
        first = trial.seeds.start if seed is None else seed
        trials[index] = replace(trial, seeds=range(first, first + (games or len(trial.seeds))))
    shows_baselines = any(name.lower() != "none" for name in baseline or [])
    if (feedback or shows_baselines) and not (out and any(trial.settings.program for trial in trials)):
        raise InputError("--feedback and --baseline need your own agents and a folder: give --agent and --out DIR")
    if feedback:
        require_pygame_ce()
    trials = _with_sandbox(trials, wanted=not no_sandbox)
    baselines = _baselines(trials, baseline) if out else []
    for notice in dict.fromkeys(notice for trial in trials for notice in dialect_notices(trial.settings)):
        say(notice)

    from pacadvice.cli import terminal
    from pacadvice.export import results_folder
    from pacadvice.views import results

    for folder in filter(None, (out, save, csv and csv.parent)):
        folder.mkdir(parents=True, exist_ok=True)  # fail now, not after the games

    if out:
        results_folder.require_own_files(out)
    rows, mark = _play(trials, out, jobs, scheduler), PassMark(pass_wins, pass_score)
    if len(rows) == 1 and rows[0].trial.fault:  # among others it is only unranked
        raise InputError(rows[0].trial.fault)
    if as_json:
        print(json.dumps(results.as_json(rows, mark)))
    else:
        terminal.show(results.report(rows, mark))
    for line in results.forfeit_reports([row for row in rows if as_json or not row.unranked]):
        say(line)
    if reused := sum(row.reused for row in rows):
        total = sum(len(row.records) for row in rows if not row.trial.fault)
        say(f"{reused:,} of {total:,} games were reused from an earlier run, and {total - reused:,} were played")
    if csv:
        write_atomically(csv, results.ranking_csv(rows, mark))
    if save:
        results_folder.save_replays(rows, save)
    if out:
        from pacadvice.export.class_pages import write_pages

        say(results_folder.write_files(rows, out, mark))
        beside = _play(baselines, out, jobs, scheduler, "games of built-in agents") if baselines else []
        write_pages(rows, beside, _feedback(rows, jobs) if feedback else {}, mark, out)
        say(f"open {out / 'index.html'}" + (f"; the students' pages are in {out / 'feedback'}" if feedback else ""))
        if not feedback and (out / "feedback").exists():
            say(f"the pages in {out / 'feedback'} are from an earlier run; --feedback writes them again")


def _with_sandbox(trials: list["Trial"], *, wanted: bool) -> list["Trial"]:
    """A class's agents ask for the sandbox by themselves. This refuses them if there is none, or takes it away."""
    from dataclasses import replace

    from pacadvice.workers.sandbox import why_unavailable

    if not any(trial.settings.sandbox for trial in trials):
        return trials
    if not wanted:
        return [replace(trial, settings=trial.settings.changed(sandbox=False)) for trial in trials]
    if cause := why_unavailable():
        remedy = "mark it on Linux, as in WSL or a container, or give --no-sandbox to run its code with all your rights"
        raise InputError(f"a class is played in a sandbox, and {cause}: {remedy}")
    return trials


def _baselines(trials: list["Trial"], names: list[str] | None) -> list["Trial"]:
    """Returns the trials of the built-in agents that play the seeds of users' agents, to be shown beside those."""
    from pacadvice.agents.settings import preset
    from pacadvice.experiments.plan import Trial

    if not names:
        names = list(_BASELINES) if all(trial.settings.program for trial in trials) else []
    games = dict.fromkeys((trial.world, trial.seeds) for trial in trials if trial.settings.program)
    presets = dict.fromkeys(preset(name) for name in names if name.lower() != "none")
    return [Trial(world, settings, seeds) for world, seeds in games for settings in presets]


def _feedback(rows: list["TrialResult"], jobs: int | None) -> dict[int, "Feedback"]:
    """Returns the findings about each user's agent, by the index of its row."""
    from pacadvice.cli.progress import prepare_kernels, progress_bar
    from pacadvice.course.feedback import feedback_on
    from pacadvice.workers.pool import as_finished, local_workers

    own = {index: row for index, row in enumerate(rows) if row.trial.settings.program}
    calls = ((index, (row.trial.world, row.trial.settings, row.records)) for index, row in own.items())
    found = {}
    prepare_kernels()
    with local_workers(worker_count(jobs, len(own))) as workers, progress_bar("students", len(own)) as advance:
        for index, feedback in as_finished(workers, feedback_on, calls):
            found[index] = feedback
            advance(len(found))
    return dict(sorted(found.items()))


def _play(
    trials: list["Trial"], out: Path | None, jobs: int | None, scheduler: str | None, unit: str = "games"
) -> list["TrialResult"]:
    from pacadvice.agents.own.player import idle_players
    from pacadvice.cli.progress import prepare_kernels, progress_bar
    from pacadvice.experiments import cluster, journal, runner
    from pacadvice.files.writing import data_folder
    from pacadvice.workers import pool

    # Without --out, the games are kept only until the run is complete.
    name = "" if out else journal.digest([[journal.identity(trial), str(trial.seeds)] for trial in trials])
    folder: Path | None = out / "games" if out else data_folder() / "unfinished" / name
    if folder and not out and not _is_writable(folder):
        say(f"{data_folder()} cannot be written to, so this run cannot be resumed")
        folder = None
    total = sum(len(trial.seeds) for trial in trials)
    count = worker_count(jobs, total)
    needs_kernels = any(trial.settings.shielded or not trial.settings.program for trial in trials)
    workers: AbstractContextManager[Executor]
    if scheduler:
        workers = cluster.cluster_workers(scheduler, say)
    elif needs_kernels or count > _MAX_THREADS:
        workers = pool.local_workers(count)
    else:  # users' agents think in processes of their own, so no worker has to start
        workers = pool.ThreadPool(count)
    try:
        if needs_kernels and not scheduler:
            prepare_kernels()  # once, and not in every worker
        with idle_players.keeping(count), workers as executor, progress_bar(unit, total) as advance:
            rows = runner.run(trials, executor, journal.Journal(folder) if folder else None, advance)
    except KeyboardInterrupt:
        say("interrupted" + ("; the same command resumes from the games already finished" if folder else ""))
        raise Exit(INTERRUPTED) from None
    if folder and not out:
        shutil.rmtree(folder, ignore_errors=True)
    return rows


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def speed(
    layout: Annotated[str, Argument(metavar="LAYOUT|MODEL", help=f"{LAYOUT_HELP} Or a model, as for plan.")] = "small",
    only: Annotated[list[str] | None, Option(metavar="PART", help=_PARTS_HELP)] = None,
    games: Annotated[int, Option(metavar="N", min=1, max=1000, help="Games to take positions from, or episodes.")] = 10,
    asked: Property = None,
    constants: Constants = None,
    advice: Annotated[str | None, Option(metavar="FORMULA", help="Advice over a model's labels.")] = None,
    horizon: Annotated[int | None, Option(metavar="N", help="Steps that a model's search looks ahead (10).")] = None,
    max_steps: Annotated[int | None, Option(metavar="N", min=1, help="End a model's episodes after so many.")] = None,
    states: States = None,
    as_json: Json = False,
) -> None:
    """Measure the search, the solvers and the window on one core, or a model beside Storm."""
    die_on_interrupt()
    from pacadvice.cli import progress, terminal
    from pacadvice.worlds.registry import is_model

    if is_model(layout):
        from pacadvice.experiments import model_speed

        model_options = ModelOptions(asked, constants, states)
        spec = model_options.spec(layout, max_steps)
        config = model_options.config(AgentOptions(advice=advice, horizon=horizon), states=spec.budget())
        parts: dict[str, Callable[[], dict[str, float]]] = {"model": lambda: model_speed.measure(spec, config, games)}
    elif asked or constants or advice or horizon or max_steps or states:
        raise InputError(f"only --only, --games and --json are for a maze, and {layout} is no model")
    else:
        parts = _pacman_benchmarks(layout, games)
    only = only or list(parts)
    asked_of_env = {"advice": advice, "property": asked, "max_steps": max_steps, "states": states}
    parts["env"] = lambda: _env_benchmark(layout, constants, asked_of_env, games * _ENV_STEPS_PER_GAME)
    for part in only:
        if part not in parts:
            raise InputError(f"--only: unknown part {part!r}: {suggestion(part, parts)}")
    if not is_model(layout):
        progress.prepare_kernels()
    figures = {}
    for part in only:
        with progress.status_lines(f"measuring the part {part!r}"):
            figures[part] = parts[part]()
        if not as_json:
            rows = [[name, f"{value:,.{0 if type(value) is int else 2}f}"] for name, value in figures[part].items()]
            terminal.show_table([part, ""], rows)
    if as_json:
        print(json.dumps(figures))


def _pacman_benchmarks(layout: str, games: int) -> dict[str, Callable[[], dict[str, float]]]:
    start = GameOptions().open(layout)[1]
    require_pygame_ce()
    from pacadvice.experiments import speed as measure
    from pacadvice.window import benchmark

    return {
        "search": lambda: measure.search(start, games),
        "growth": lambda: measure.growth(games),
        "solvers": lambda: measure.solvers(start, games),
        "waits": benchmark.waits,
        "window": lambda: benchmark.frames(games),
    }


def _env_benchmark(name: str, constants: list[str] | None, options: dict[str, Any], steps: int) -> dict[str, float]:
    from pacadvice.agents.symbolic.atoms import NO_CONTACT
    from pacadvice.gym.speed import measure
    from pacadvice.worlds.constants import read_constants
    from pacadvice.worlds.registry import is_model

    const = read_constants(",".join(constants or ()))
    if not is_model(name):
        options = options | {"advice": NO_CONTACT}
    return measure(name, options | {"const": const}, steps)
