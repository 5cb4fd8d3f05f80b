"""The review of saved games, without a window."""

import itertools
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from pacadvice.cli.options import MAX_JOBS, Json, say, worker_count
from pacadvice.files.errors import InputError
from pacadvice.views.quoting import review_command

if TYPE_CHECKING:
    from pacadvice.agents.review import Grade, Review
    from pacadvice.course.patterns import Kind, Occurrence
    from pacadvice.game.game import Game
    from pacadvice.records.replay import Replay

_MOVES_AT_A_TIME = 10
_MOST_MOVES_HERE = 300  # so many are graded before workers would have started and caught up


def review(
    replays: Annotated[list[Path], Argument(metavar="REPLAY...", help="Replays, or folders of them.")],
    top: Annotated[int, Option(metavar="N", min=1, help="How many of the costliest decisions to list.")] = 10,
    jobs: Annotated[
        int | None, Option(metavar="J", min=1, max=MAX_JOBS, help="Worker processes (one for each core).")
    ] = None,
    check: Annotated[
        int | None, Option(metavar="N", min=16, max=10**5, help="Check the costs, by up to N games on from each move.")
    ] = None,
    model: Annotated[str | None, Option(metavar="FILE", help="The network that plays those games.")] = None,
    as_json: Json = False,
) -> None:
    """Grade the moves of saved games, and list the costliest."""
    if model and not check:
        raise InputError("--model names the player of --check, and plays no part in the grades")
    games = _load(replays)
    reviews = _grade(games, jobs)
    if check:
        _check(games, reviews, check, model, jobs, as_json)
        return
    mistakes = [(path, grade) for path, found in reviews.items() for grade in found.mistakes]
    costliest = sorted(mistakes, key=lambda pair: -pair[1].lost)[:top]
    if as_json:
        listed = [_game_json(path, games[path], reviews[path]) for path in games]
        print(json.dumps({"games": listed, "costliest": [_grade_json(*pair) for pair in costliest]}))
    else:
        _show(games, reviews, costliest)


def _load(given: list[Path]) -> "dict[Path, Replay]":
    """Among several files, one that cannot be read is reported and passed over."""
    from pacadvice.files.users_code import expand_glob
    from pacadvice.records.replay import load_replay

    found = [path for pattern in given for path in expand_glob(pattern)]
    paths = [file for path in found for file in (sorted(path.glob("*.json")) if path.is_dir() else [path])]
    games, faults = {}, []
    for path in paths:
        try:
            games[path] = load_replay(path)
        except InputError as fault:
            faults.append(fault)
    if not games:
        raise faults[0] if faults else InputError(f"{given[0]}: there is no replay here; bench --save writes them")
    for skipped in faults:
        say(f"{skipped}; passed over")
    return games


def _grade(games: "dict[Path, Replay]", jobs: int | None) -> "dict[Path, Review]":
    from pacadvice.cli.progress import prepare_kernels, progress_bar

    steps = {path: range(max(0, replay.took_over_at), replay.game.steps) for path, replay in games.items()}
    total = sum(map(len, steps.values()))
    workers = worker_count(jobs, max(1, total))
    grade = _grade_here if workers == 1 or total <= _MOST_MOVES_HERE else _grade_in_workers
    prepare_kernels()
    with progress_bar("moves", total) as advance:
        return grade({path: replay.game for path, replay in games.items()}, steps, workers, advance)


def _grade_here(
    games: "dict[Path, Game]", steps: dict[Path, range], cores: int, advance: Callable[[int], None]
) -> "dict[Path, Review]":
    from pacadvice.agents import review as reviewing

    done = itertools.count(1)
    return {
        path: reviewing.review(game, steps[path].start, lambda _: advance(next(done)), cores)
        for path, game in games.items()
    }


def _grade_in_workers(
    games: "dict[Path, Game]", steps: dict[Path, range], count: int, advance: Callable[[int], None]
) -> "dict[Path, Review]":
    """The workers grade a few moves at a time, so that one long game uses them all and shows its progress."""
    from pacadvice.agents import review as reviewing
    from pacadvice.workers.pool import as_finished, local_workers

    grades: dict[Path, list[Grade]] = {path: [] for path in games}
    with local_workers(count) as workers:
        starts = [(path, (game, steps[path].start)) for path, game in games.items()]
        reviews = dict(as_finished(workers, reviewing.empty_review, starts))
        calls = (
            (path, (games[path], own[first : first + _MOVES_AT_A_TIME]))
            for path, own in steps.items()
            for first in range(0, len(own), _MOVES_AT_A_TIME)
        )
        done = 0
        for path, graded in as_finished(workers, reviewing.grade_steps, calls):
            grades[path] += graded
            advance(done := done + len(graded))
    return {path: replace(reviews[path], grades=tuple(sorted(grades[path], key=attrgetter("step")))) for path in games}


def _check(
    games: "dict[Path, Replay]",
    reviews: "dict[Path, Review]",
    most: int,
    model: str | None,
    jobs: int | None,
    as_json: bool,
) -> None:
    from pacadvice.cli.progress import progress_bar
    from pacadvice.experiments.review_check import check_grades

    graded = [(games[path].game.positions[grade.step], grade) for path in games for grade in reviews[path].grades]
    with progress_bar("moves", len(graded)) as advance:
        found = check_grades(graded, most, model, worker_count(jobs, max(1, len(graded))), advance)
    if as_json:
        print(json.dumps(found._asdict()))
        return
    print(f"{found.games:,} games were played on from {found.moves:,} of the {len(graded):,} moves.")
    print("{} of {} mistakes and blunders cost at least half of what the review says.".format(*found.confirmed))
    print("{} of {} moves that cost 200 points or more are among them.".format(*found.found))


def _patterns(replay: "Replay") -> "Mapping[Kind, list[Occurrence]]":
    from pacadvice.course.patterns import find_patterns

    return find_patterns(replay.game, {*range(min(replay.took_over_at, replay.game.steps)), *replay.vetoes})


def _grade_json(path: Path, grade: "Grade") -> dict[str, Any]:
    parts = {
        name: getattr(grade, name) for name in ("step", "played", "best", "severity", "lost", "extra_risk", "forbidden")
    }
    return {"file": str(path), **parts, "command": review_command(path, grade.step)}


def _game_json(path: Path, replay: "Replay", found: "Review") -> dict[str, Any]:
    end, has_network = replay.game.now, any(grade.chances for grade in found.grades)
    return {
        **{"file": str(path), "player": replay.player, "outcome": end.outcome, "score": end.score},
        **{"forfeit": replay.forfeit or None, "reviewer": "expert", "moves": len(found.grades)},
        **{"accuracy": found.accuracy, "decisive": found.decisive and found.decisive.step},
        "chance_lost": found.chance_lost if has_network else None,
        "luck": found.luck if has_network else None,
        "mistakes": [_grade_json(path, grade) for grade in found.mistakes],
        "patterns": [
            {"pattern": kind, "step": one.step, "moves": one.moves}
            for kind, occurrences in _patterns(replay).items()
            for one in occurrences
        ],
    }


def _show(games: "dict[Path, Replay]", reviews: "dict[Path, Review]", costliest: "list[tuple[Path, Grade]]") -> None:
    from pacadvice.files.tables import printable
    from pacadvice.game.maze import MOVE_NAMES
    from pacadvice.views import wording
    from pacadvice.views.review import cost_text, verdict
    from pacadvice.worlds.pacman import OUTCOME_NAMES

    for path, replay in games.items():
        end = f"forfeited ({replay.forfeit})" if replay.forfeit else OUTCOME_NAMES[replay.game.now.outcome]
        print(printable(f"{path.name}: {end}, score {replay.game.now.score}. {verdict(reviews[path])}"))
        for kind, occurrences in _patterns(replay).items():
            text = wording.pattern_text(kind, occurrences)
            print(f"  {text.title}: {text.finding}.")
    print("\nThe costliest moves:" if costliest else "\nThe review found no mistake.")
    for number, (path, grade) in enumerate(costliest, 1):
        played, best = MOVE_NAMES[grade.played], MOVE_NAMES[grade.best]
        cost = wording.capital(cost_text(grade)) + (". The shield forbade it." if grade.forbidden else ".")
        print(f"{number:2}. Step {grade.step}: {played} instead of {best}. {cost}")
        print(printable(f"    {review_command(path, grade.step)}"))
