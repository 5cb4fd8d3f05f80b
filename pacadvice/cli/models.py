"""The command that plays other people's MDPs, and the options that name one."""

import json
import signal
import sys
import warnings
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from pacadvice.cli.options import (
    GHOSTS_HELP,
    INTERRUPTED,
    AgentOptions,
    Exploration,
    FallbackName,
    GameOptions,
    Json,
    Risk,
    RulesName,
    Seed,
    die_on_interrupt,
    say,
    with_option_groups,
    worker_count,
)
from pacadvice.files.errors import InputError, Notice
from pacadvice.worlds.registry import MAZE, PRISM, WORLD_KINDS, is_model

if TYPE_CHECKING:
    from pacadvice.experiments.estimate import Estimate
    from pacadvice.game.game import Game
    from pacadvice.planning.config import PlannerConfig
    from pacadvice.records.replay import Replay
    from pacadvice.views.setup import Setup
    from pacadvice.worlds.model import ModelWorld
    from pacadvice.worlds.spec import ModelSpec

MODEL_HELP = ", ".join(kind.usage for kind in WORLD_KINDS) + "."

_PLAN_HELP = f"{MODEL_HELP} lakes is a new lake for each episode. Or a maze, whose reward is the game's score."
_PROPERTY_HELP = """Such as "Pmax=? [ F 'goal' ]", or a properties file: FILE, FILE:NAME or FILE:2."""

_STATES_HELP = (
    f"The most states to solve at once (100,000; without a window, PRISM: {PRISM.states:,}, a maze: {MAZE.states:,})."
)

Property = Annotated[str | None, Option("--property", metavar="P", help=_PROPERTY_HELP)]
Constants = Annotated[list[str] | None, Option("--const", metavar="A=1,B=2", help="A model's open constants.")]
States = Annotated[int | None, Option(metavar="N", min=1, help=_STATES_HELP)]
BoardPairs = Annotated[
    list[str] | None, Option(metavar="ROW,COLUMN", help="Draw a PRISM model on a grid: the player, then more figures.")
]


@dataclass(frozen=True)
class ModelOptions:
    """The command-line options that only a model takes."""

    asked: Property = None
    constants: Constants = None
    states: States = None
    terminal_reward: Annotated[
        str | None, Option(metavar="EXPRESSION", help="The value at the horizon, over a PRISM model's variables.")
    ] = None

    def spec(
        self, name: str, max_steps: int | None, ghosts: str | None = None, rules: str | None = None
    ) -> "ModelSpec":
        from pacadvice.library.loading import model_spec
        from pacadvice.worlds.constants import read_constants

        const = read_constants(",".join(self.constants or ()))
        return model_spec(name, const=const, property=self.asked, max_steps=max_steps, ghosts=ghosts, rules=rules)

    def config(self, options: AgentOptions, **defaults: Any) -> "PlannerConfig":
        """Returns the Planner's settings. `defaults` are further ones, which hold unless an option changes them."""
        from pacadvice.planning.config import PlannerConfig

        own_agents = "agent_args", "training", "training_seed", "shielded"
        for name in ("config", "shield", "sampler", "model", "assume_ghosts", *own_agents):
            if getattr(options, name):
                raise InputError(f"--{name.replace('_', '-')} is for Pac-Man, and not for a model")
        own = {"states": self.states, "terminal_expression": self.terminal_reward}
        given = {name: value for part in (defaults, own) for name, value in part.items() if value is not None}
        return PlannerConfig().changed(**options.changes, **given)

    def refuse_for(self, name: str) -> None:
        """Raises InputError if any of these options was given for something that is not a model."""
        if self.terminal_reward is not None:
            raise InputError(f"--terminal-reward is for a model, and {name} is none")
        if self.asked or self.constants or self.states:
            raise InputError(f"--property, --const and --states are for a model, and {name} is none")


def open_model(
    name: str,
    game: GameOptions,
    agent: str | None,
    seed: int | None,
    board: list[str] | None,
    options: AgentOptions,
    model_options: ModelOptions,
) -> "Setup | None":
    """Returns the setup in which the window shows a model, or None if the name is not a model's."""
    if not (is_model(name) or (model_options.asked and Path(name).is_file())):
        if board is not None:
            raise InputError(f"--board is for a model, and {name} is none")
        model_options.refuse_for(name)
        return None
    if (game.ghosts, game.rules, agent) != ("random", None, None):
        raise InputError(f"--ghosts, --rules and --agent are for Pac-Man, and {name} is a model")
    from pacadvice.views.setup import model_setup, searching

    spec = replace(model_options.spec(name, game.max_steps), board=tuple(board or ()))
    if spec.kind() is MAZE:  # which only `plan` takes for a model
        model_options.refuse_for(name)
    setup = model_setup(spec, model_options.config(options), seed)
    return searching(setup) if model_options.states is None else setup


@with_option_groups
def plan(
    model: Annotated[str, Argument(metavar="MODEL|LAYOUT", help=_PLAN_HELP)],
    advice: Annotated[
        str | None, Option(metavar="FORMULA", help="Advice over the model's labels, or PRISM's variables.")
    ] = None,
    selection_advice: Annotated[str | None, Option(metavar="FORMULA", help="The shield's advice alone.")] = None,
    simulation_advice: Annotated[str | None, Option(metavar="FORMULA", help="The rollouts' advice alone.")] = None,
    episodes: Annotated[int, Option(metavar="N", min=1, max=10**7, help="Episodes to play.")] = 100,
    seed: Seed = 0,
    max_steps: Annotated[int | None, Option(metavar="N", min=1, help="End each episode after so many steps.")] = None,
    ghosts: Annotated[str | None, Option(metavar="KINDS", help=GHOSTS_HELP)] = None,
    rules: RulesName = None,
    discount: Annotated[float | None, Option(metavar="X", help="Of each step's reward against the last (1).")] = None,
    horizon: Annotated[int | None, Option(metavar="N", help="Steps that the search looks ahead (10).")] = None,
    iterations: Annotated[int | None, Option(metavar="N", help="Iterations of the search (100).")] = None,
    rollouts: Annotated[int | None, Option(metavar="N", help="Rollouts for each new node (10).")] = None,
    depth: Annotated[
        int | None, Option(metavar="N", help="Choices that the shield looks ahead (all, if the model fits; else 3).")
    ] = None,
    exploration: Exploration = None,
    fallback: FallbackName = None,
    risk: Risk = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop a search after so long, once it has tried each move.")
    ] = None,
    jobs: Annotated[int, Option(metavar="J", min=1, help="Worker processes. Each solves the model for itself.")] = 1,
    out: Annotated[Path | None, Option(metavar="DIR", help="Keep the episodes here, so that a run can resume.")] = None,
    save: Annotated[Path | None, Option(metavar="DIR", help="Write a replay of each episode.")] = None,
    export: Annotated[
        Path | None, Option(metavar="FILE", help="Write the policy as FILE.csv, or its Markov chain as FILE.drn.")
    ] = None,
    as_json: Json = False,
    *,
    model_options: ModelOptions,
) -> None:
    """Play episodes of any MDP, and set their mean beside the exact optimum."""
    die_on_interrupt()
    from pacadvice.views.plan import estimate_fields, estimate_lines, infinite_fields
    from pacadvice.worlds.model import load_world
    from pacadvice.worlds.optimum import InfiniteAnswerError
    from pacadvice.worlds.stopping import GIVE_UP

    options = AgentOptions(
        advice=advice,
        selection_advice=selection_advice,
        simulation_advice=simulation_advice,
        horizon=horizon,
        iterations=iterations,
        rollouts=rollouts,
        depth=depth,
        exploration=exploration,
        fallback=fallback,
        risk=risk,
        time_limit=time_limit,
    )
    spec = model_options.spec(model, max_steps, ghosts, rules)
    config = model_options.config(options, states=spec.budget(), discount=discount)
    for folder in filter(None, (out, save)):
        folder.mkdir(parents=True, exist_ok=True)  # fail now, not after the episodes
    try:
        with redirect_stdout(sys.stderr):  # a user's file may print
            world = load_world(spec)
            if export:
                _export(world, config, export)
            found = _play_episodes(world, config, range(seed, seed + episodes), jobs, out, save)
    except InfiniteAnswerError as answer:
        if export:
            raise InputError(f"--export: there is no policy, because {answer}") from None
        print(json.dumps(infinite_fields(answer)) if as_json else f"Optimum: {answer}. No episode was played.")
        return
    for notice in found.notices:
        warnings.warn(notice, Notice, stacklevel=1)  # which leaves out what an export has said already
    if found.cut_short:
        given_up = f"{found.cut_short:,} of the episodes were given up after {GIVE_UP:,} steps or more"
        say(f"{given_up}, and the mean counts only what they had earned by then; --max-steps sets a limit")
    if as_json:
        print(json.dumps(estimate_fields(found)))
    else:
        print("\n".join(estimate_lines(found, world.query)))
    if found.episodes < episodes:
        say(f"interrupted after {found.episodes:,} of the {episodes:,} episodes")
        raise Exit(INTERRUPTED)


def _export(world: "ModelWorld", config: "PlannerConfig", path: Path) -> None:
    from pacadvice.library.policy_files import check_policy_path
    from pacadvice.library.solution import solve_world

    check_policy_path(path)
    if world.definition.name_for_seed:
        raise InputError(f"--export: {world.name} is another model in each episode, so it has no one policy")
    solution = solve_world(world, config)
    with world.locating_errors():
        solution.save(path)


def _play_episodes(
    world: "ModelWorld", config: "PlannerConfig", seeds: range, jobs: int, out: Path | None, save: Path | None
) -> "Estimate":
    from pacadvice.cli.progress import progress_bar
    from pacadvice.experiments import journal, runner
    from pacadvice.experiments.estimate import analyse, estimate
    from pacadvice.experiments.plan import Trial
    from pacadvice.records.saved_episodes import save_episodes
    from pacadvice.workers.pool import local_workers
    from pacadvice.worlds.table_digest import MOST_STATES

    if out and not world.can_resume:
        cause = f"{world.name} can only be sampled, or is too large to list (over {MOST_STATES:,} states)"
        say(f"no episode in {out} is reused: {cause}, so it cannot be shown to be the same model as before")
    pool = local_workers(worker_count(jobs, len(seeds))) if jobs > 1 else nullcontext()
    with progress_bar("episodes", len(seeds)) as advance, pool as workers:
        analyses, finished = analyse(world, config, seeds), journal.Journal(out / "games") if out else None
        if world.spec.kind() is MAZE and analyses[0].optimum is None:
            say(f"{world.name} is too large to solve; `pacadvice bench` has agents that play it better, and far faster")
        signal.signal(signal.SIGINT, signal.default_int_handler)  # so that Ctrl-C reports the episodes so far
        trial = Trial(world, config, seeds)
        (played,) = runner.run([trial], workers, finished, advance, keep_moves=bool(save), partial=True)
        die_on_interrupt()
    if played.reused:
        say(f"{played.reused:,} of the episodes were reused from {out}, where this model had the same settings")
    if save:
        save_episodes([_replay(world.for_seed(one.seed), config, one.game(world)) for one in played.records], save)
    if len(analyses) > 1:
        analyses = [analyses[record.seed - seeds.start] for record in played.records]
    return estimate(played, analyses)


def _replay(world: "ModelWorld", config: "PlannerConfig", episode: "Game[Any]") -> "Replay[Any]":
    """An episode in a maze is saved as a game of Pac-Man, so that it can be watched and reviewed as one."""
    from pacadvice.records.replay import Replay
    from pacadvice.views.setup import Setup
    from pacadvice.worlds.maze_model import MazeWorld

    if isinstance(world, MazeWorld):
        return Replay(world.as_pacman(episode), world.agent_name(config), world.name)
    return Setup(world, config, episode.seed).replay(episode)
