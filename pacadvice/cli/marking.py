"""The command for teachers. It is `bench` with only the options that marking a class needs."""

from pathlib import Path
from typing import Annotated

from typer import Option

from pacadvice.cli.benchmarks import Baselines, Jobs, NoSandbox, PassScore, PassWins, WithFeedback, bench
from pacadvice.cli.options import AgentArguments, Ghosts, Json, LayoutName, MaxSteps, RulesName, Training, TrainingSeed
from pacadvice.files.errors import InputError

_CLASS_HELP = 'The class, as submissions.zip:NAME or "class/*/FILE.py:NAME", where NAME is the agent\'s. May repeat.'


def mark(
    layout: LayoutName = "small",
    agent: Annotated[list[str] | None, Option(metavar="CLASS", help=_CLASS_HELP)] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where the ranking, the pages and the games go.")] = Path("marks"),
    games: Annotated[int, Option(metavar="N", min=1, max=10**6, help="Games for each student.")] = 100,
    pass_wins: PassWins = None,
    pass_score: PassScore = None,
    feedback: WithFeedback = False,
    baseline: Baselines = None,
    rules: RulesName = None,
    ghosts: Ghosts = "random",
    max_steps: MaxSteps = None,
    seed: Annotated[int, Option(metavar="N", help="The first game's seed.")] = 0,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="For a move, or it forfeits (10).")] = None,
    agent_args: AgentArguments = None,
    training: Training = None,
    training_seed: TrainingSeed = None,
    jobs: Jobs = None,
    no_sandbox: NoSandbox = False,
    as_json: Json = False,
) -> None:
    """Play and rank a class's agents, from a zip as Moodle or Canvas exports it."""
    if not agent:
        raise InputError("say which class to mark, as in --agent submissions.zip:ReflexAgent")
    bench(**locals())  # each option is one of `bench`'s, under the same name
