"""The commands about single positions: decide, sample and encode."""

import itertools
import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from pacadvice.cli.options import (
    AGENT_HELP,
    LAYOUT_HELP,
    AgentName,
    AgentOptions,
    GameOptions,
    Json,
    LayoutName,
    Seed,
    die_on_interrupt,
    say,
    with_option_groups,
)
from pacadvice.files.errors import InputError

if TYPE_CHECKING:
    from pacadvice.agents.agent import GameDecision
    from pacadvice.agents.settings import Settings
    from pacadvice.game.game import Position
    from pacadvice.game.maze import Move
    from pacadvice.game.rules import State
    from pacadvice.search.strategy import Strategy


@with_option_groups
def decide(
    layouts: Annotated[list[str], Argument(metavar="LAYOUT...", help=LAYOUT_HELP)],
    *,
    game: GameOptions,
    agent: Annotated[list[str] | None, Option(metavar="NAME", help=f"{AGENT_HELP} May repeat.")] = None,
    seed: Seed = 0,
    seeds: Annotated[
        int | None, Option(metavar="N", min=1, max=10**6, help="Only count the moves chosen over so many seeds.")
    ] = None,
    why: Annotated[
        bool, Option("--why", help="Add the causes of each value, and the strategy behind each verdict.")
    ] = False,
    tree: Annotated[Path | None, Option(metavar="F.json|F.dot", help="Write the search tree.")] = None,
    as_json: Json = False,
    options: AgentOptions,
) -> None:
    """Explain the decision in each position."""
    die_on_interrupt()
    agents = [options.settings(name or None, alone=False) for name in dict.fromkeys(agent or [""])]
    options.require_use_of_own(agents)
    positions = [_maze_position(game, name) for name in layouts]
    if seeds and (tree or why):
        raise InputError("--seeds counts the moves of many decisions, and --tree and --why are about one")
    if seeds:
        for name, position in zip(layouts, positions, strict=True):
            _count_choices(name, position, agents, range(seed, seed + seeds), as_json)
        return
    if tree and (len(positions) * len(agents) > 1 or tree.suffix.lower() not in (".json", ".dot", ".gv")):
        raise InputError("--tree takes a file ending in .json or .dot, and one layout and agent")
    if tree and agents[0].program:
        raise InputError("--tree: your own agent grows no tree of ours")

    from pacadvice.agents import export
    from pacadvice.agents.compiling import uncompiled_seconds
    from pacadvice.agents.settings import label
    from pacadvice.cli import progress, terminal
    from pacadvice.files.writing import write_atomically

    cases = list(itertools.product(zip(layouts, positions, strict=True), agents))
    for done, ((name, position), settings) in enumerate(cases):
        decision, strategies = progress.with_kernels(
            partial(_decide, name, position, settings, seed, why),
            uncompiled_seconds(settings, decisions=len(cases) - done),
        )
        for notice in decision.notices:
            say(f"{name}: {notice}")
        if tree and decision.trace:
            is_json = tree.suffix.lower() == ".json"
            trace = decision.trace
            content = json.dumps(export.tree_json(trace)) if is_json else export.tree_dot(trace, position.rules)
            write_atomically(tree, content)
        if as_json:
            reasons = {move: export.strategy_json(strategy) for move, strategy in strategies.items()}
            more = {"why": reasons} | export.causes_json(decision) if why else {}
            more |= {"agent": label(settings)} if len(agents) > 1 else {}
            print(json.dumps(export.decision_json(decision) | more), flush=True)
        else:
            terminal.show_decision(name, position, settings, decision, strategies)


def _maze_position(game: GameOptions, name: str) -> "Position":
    from pacadvice.worlds.registry import is_model

    if is_model(name):
        raise InputError(f"{name} is a model, and decide takes mazes: use plan, or render {name} --out decision.png")
    return game.open(name)[1]


def _count_choices(name: str, position: "Position", agents: list["Settings"], seeds: range, as_json: bool) -> None:
    from pacadvice.agents.settings import label
    from pacadvice.cli import progress, terminal
    from pacadvice.experiments.choices import count_choices
    from pacadvice.solver.automaton import START
    from pacadvice.worlds.pacman import PacmanWorld

    progress.prepare_kernels()
    world, sides = PacmanWorld(name, position), [(settings, START) for settings in agents]
    with progress.progress_bar("seeds", len(seeds)) as advance:
        counts = count_choices(world, position, sides, seeds, lambda so_far: advance(so_far[0].total()))
    chosen = [{move: count[move] for move in position.moves} for count in counts]
    if as_json:
        listed = [{"agent": label(one), "chosen": moves} for one, moves in zip(agents, chosen, strict=True)]
        print(json.dumps({"first_seed": seeds.start, "seeds": len(seeds), "agents": listed}), flush=True)
    else:
        rows = [[label(one), *map(str, moves.values())] for one, moves in zip(agents, chosen, strict=True)]
        terminal.show_table(["agent", *position.moves], rows, f"{name}: the move chosen, over {len(seeds):,} seeds")


def _decide(
    name: str, position: "Position", settings: "Settings", seed: int, why: bool
) -> "tuple[GameDecision, dict[Move, Strategy]]":
    from pacadvice.agents import agent as thinking
    from pacadvice.agents.learning.evaluation import win_chances
    from pacadvice.cli.progress import status_lines
    from pacadvice.game.game import Game

    iterations = 0

    def count(done: int) -> None:
        nonlocal iterations
        iterations = done

    with status_lines(lambda: f"{name}: {iterations:,} of {settings.iterations:,} iterations"):
        thinking.warm_up(position, settings)
        decision = thinking.decide(
            position, settings, Game.begin(position, seed).agent_seed, trace=True, progress=count
        )
        if settings.learned or settings.model:
            decision = replace(decision, chances=win_chances(position, settings.model))
        return decision, {move: thinking.explain(position, settings, move) for move in position.moves} if why else {}


@with_option_groups
def sample(
    layout: LayoutName,
    count: Annotated[int, Option(metavar="N", min=1, max=100_000, help="How many rollouts.")] = 10,
    *,
    game: GameOptions,
    agent: AgentName = None,
    seed: Seed = 0,
    as_json: Json = False,
    options: AgentOptions,
) -> None:
    """Draw rollouts that keep to the simulation advice."""
    die_on_interrupt()
    settings, position = options.settings(agent), game.open(layout)[1]

    from pacadvice.agents import agent as thinking
    from pacadvice.agents.compiling import uncompiled_seconds
    from pacadvice.agents.kernels.compiled import sampler_label
    from pacadvice.cli import progress

    def draw() -> "tuple[list[list[State]], str]":
        return thinking.sample(position, settings, count, seed), sampler_label(settings.sampler)

    _say_other_readings(settings)
    with progress.status_lines(f"drawing {count:,} rollouts"):
        if settings.sampler == "rejection":
            paths, sampler = progress.with_kernels(draw, uncompiled_seconds(settings, samples=count))
        else:
            paths, sampler = draw()
    if len(paths) < count:
        certain = settings.sampler in ("sat", "unigen")
        cause = "there is none" if certain else "they are too rare for rejection; --sampler sat finds any there are"
        say(f"found {len(paths)} of {count} rollouts that keep to {settings.simulation_advice!r}: {cause}")
    if as_json:
        listed = [
            {"pacman": [s.pacman for s in path], "ghosts": [[ghost.cell for ghost in s.ghosts] for s in path]}
            for path in paths
        ]
        print(json.dumps({"paths": listed, "sampler": sampler}))
        return
    for path in paths:
        moves = "".join(state.heading or "" for state in path)
        eaten = len(position.state.pills) - len(path[-1].pills)
        print(
            f"{moves:{settings.horizon}}  ends at {path[-1].pacman}, {eaten} eaten  {path[-1].outcome or ''}".rstrip()
        )


@with_option_groups
def encode(
    layout: LayoutName,
    out: Annotated[Path, Option(metavar="F.qdimacs|F.cnf", help="The shield's QBF, or the safe paths' CNF.")],
    move: Annotated[str | None, Option(metavar="M", help="Pac-Man's first move: N, S, E, W, or - to stay.")] = None,
    *,
    game: GameOptions,
    agent: AgentName = None,
    options: AgentOptions,
) -> None:
    """Write the advice's formula for other solvers."""
    die_on_interrupt()
    settings, position = options.settings(agent), game.open(layout)[1]
    first = _legal(move, position) if move else None
    _say_other_readings(settings)

    from pacadvice.agents import export
    from pacadvice.files.writing import write_atomically

    if out.suffix.lower() in (".cnf", ".dimacs"):
        write_atomically(out, export.paths_dimacs(position, settings, first))
    elif out.suffix.lower() != ".qdimacs":
        raise InputError(f"{out}: the name must end in .qdimacs or .cnf")
    elif first is None:
        raise InputError(f"a QBF speaks of one move: add --move with one of {', '.join(position.moves)}")
    else:
        write_atomically(out, export.shield_qdimacs(position, settings, first))


def _say_other_readings(settings: "Settings") -> None:
    from pacadvice.agents.settings import dialect_notices

    for notice in dialect_notices(settings):
        say(notice)


def _legal(word: str, position: "Position") -> "Move":
    for move in position.moves:
        if move == word.upper():
            return move
    raise InputError(f"--move: Pac-Man cannot move {word!r} here; he can move {', '.join(position.moves)}")
