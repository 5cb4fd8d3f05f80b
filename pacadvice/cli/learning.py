"""The commands about learned values: train and assess."""

import json
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from pacadvice.cli.options import (
    INTERRUPTED,
    GameOptions,
    Json,
    LayoutName,
    Seed,
    die_on_interrupt,
    say,
    with_option_groups,
)
from pacadvice.files.errors import InputError
from pacadvice.views.quoting import command_line

_MINUTES = 5.0


@with_option_groups
def train(
    layout: LayoutName,
    *,
    game: GameOptions,
    minutes: Annotated[float | None, Option(metavar="M", min=0.001, help="How long to learn (5).")] = None,
    steps: Annotated[int | None, Option(metavar="N", min=1, help="Or for how many steps of self-play.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Left out, it goes where it will be found.")] = None,
    jobs: Annotated[int | None, Option(metavar="J", min=1, max=256, help="Threads (one for each core).")] = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Learn the value of positions in one game by self-play. An interrupted run resumes."""
    if minutes and steps:
        raise InputError("give --minutes or --steps, not both")
    maze, start = game.open(layout)

    from pacadvice.agents.learning import training
    from pacadvice.cli import learning_curve
    from pacadvice.workers.processes import cores

    options = {"ghosts": game.ghosts, "rules": start.rules.name, "minutes": minutes, "steps": steps}
    words = [
        word for key, value in (options | {"jobs": jobs, "seed": seed}).items() if value for word in (f"--{key}", value)
    ]
    command = command_line(map(str, ["pacadvice", "train", Path(layout).name, *words]))
    config = training.TrainingConfig(
        maze.name, start, steps, None if steps else 60 * (minutes or _MINUTES), seed, command
    )
    out = out or training.default_path(start)
    if out.is_dir():
        raise InputError(f"{out}: --out names a file, not a folder")
    out.parent.mkdir(parents=True, exist_ok=True)  # fail now, not after the training
    if training.checkpoint_path(out).exists():
        say(f"going on from {training.checkpoint_path(out)}")
    try:
        with learning_curve.showing_progress() as show:
            progress = training.train(config, out, jobs or cores(), show)
    except KeyboardInterrupt:
        say("interrupted; the same command goes on from here")
        raise Exit(INTERRUPTED) from None
    if progress.earlier:
        say(f"the network that was in {out} is kept as {progress.earlier}; --model plays it")
    if as_json:
        curve = [point.model_dump() for point in progress.curve]
        print(json.dumps({"model": str(out), "curve": curve, "earlier": progress.earlier and str(progress.earlier)}))
    else:
        print(learning_curve.chart(progress), f"The network is in {out}", sep="\n")


@with_option_groups
def assess(
    layout: LayoutName,
    *,
    game: GameOptions,
    model: Annotated[str | None, Option(metavar="FILE", help="Left out, the one that `learned` would use.")] = None,
    games: Annotated[int, Option(metavar="N", min=1, max=10**6, help="For each row.")] = 2000,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Measure a network without the tree search: its play, and how well it knows its chance of winning."""
    die_on_interrupt()
    _, start = game.open(layout)

    from pacadvice.agents.kernels.tables import numbering
    from pacadvice.agents.learning import training
    from pacadvice.agents.learning.evaluation import CHANCE_DEPTH, load_network
    from pacadvice.agents.learning.network_file import require_network
    from pacadvice.cli.progress import status_lines
    from pacadvice.cli.terminal import show_table
    from pacadvice.records.summary import wilson

    network = load_network(require_network(start, model), numbering(start.rules))
    trials = {}
    for depth in (0, CHANCE_DEPTH):
        with status_lines(f"playing {games:,} games with {depth} steps of lookahead"):
            trials[depth] = training.assess(network, start, games, depth, seed)
    play = [
        {
            "lookahead": depth,
            "games": t.games,
            "wins": t.wins,
            "mean_score": t.mean_score,
            "ms_per_move": 1e3 * t.seconds_per_move,
        }
        for depth, t in trials.items()
    ]
    counts, wins = trials[CHANCE_DEPTH].calibration.tolist()
    calls = [
        {"from": place / len(counts), "to": (place + 1) / len(counts), "positions": count, "won": won}
        for place, (count, won) in enumerate(zip(counts, wins, strict=True))
        if count
    ]
    if as_json:
        print(json.dumps({"play": play, "calibration": calls}))
        return
    rows = []
    for depth, t in trials.items():
        low, high = (100 * bound for bound in wilson(t.wins, t.games))
        rate = f"{100 * t.wins / t.games:.1f} ({low:.1f}-{high:.1f})"
        rows.append([str(depth), str(t.games), rate, f"{t.mean_score:.0f}", f"{1000 * t.seconds_per_move:.3f}"])
    show_table(["steps of lookahead", "games", "win %", "score", "ms/move"], rows)
    rows = [
        [f"{c['from']:.0%} to {c['to']:.0%}", f"{c['positions']:,}", f"{c['won'] / c['positions']:.1%}"] for c in calls
    ]
    show_table(["estimated chance", "positions", "won"], rows)
