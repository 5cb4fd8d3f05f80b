"""The scores command."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pacadvice.cli.options import GameOptions, Json, say, with_option_groups


@with_option_groups
def scores(
    layout: Annotated[str | None, Argument(metavar="[LAYOUT]", help="Show this maze only, played or not.")] = None,
    *,
    game: GameOptions,
    measure: Annotated[bool, Option("--measure", help="First play the agents' missing games.")] = False,
    csv: Annotated[Path | None, Option(metavar="FILE.csv", help="Also write the scores as CSV.")] = None,
    shipped: Annotated[
        Path | None, Option(metavar="FILE.jsonl", help="Only play the games that are shipped afresh, and write them.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show people's scores beside the agents'."""
    from pacadvice.cli import progress, terminal
    from pacadvice.files import tables
    from pacadvice.files.writing import data_folder, write_atomically
    from pacadvice.records.archive import Archive
    from pacadvice.records.scores import Scoreboard, scoreboards
    from pacadvice.views import standings

    if shipped:
        write_atomically(shipped, _play_shipped_games())
        return
    archive = Archive(data_folder())
    opened = game.open(layout) if layout else None

    def read() -> list[Scoreboard]:
        return scoreboards(archive, (opened[0].name, opened[1]))[:1] if opened else scoreboards(archive)

    boards = read()
    if measure:
        from pacadvice.experiments.scoreboard_games import measure_agents

        progress.prepare_kernels()
        with progress.progress_bar("games", sum(len(board.unmeasured) for board in boards)) as advance:
            measure_agents(archive, boards, advance)
        boards = read()
    for problem in archive.problems:
        say(problem)

    records = [record for board in boards for record in standings.records(board)]
    if csv:
        write_atomically(csv, tables.csv_text(standings.FIELDS, records))
    if as_json:
        print(json.dumps({"format": 1, "scores": records}))
        return
    for board in boards:
        terminal.show_table(standings.HEADINGS, standings.rows(board), standings.title(board), text_columns=2)
    if not boards:
        print("No games yet. `pacadvice play` starts one.")
    elif any(board.unmeasured for board in boards):
        print("--measure, or the window's Scores tab, plays the agents' missing games.")


def _play_shipped_games() -> str:
    from pacadvice.cli import progress
    from pacadvice.experiments.scoreboard_games import play_shipped, shipped_trials
    from pacadvice.records.shipped_games import file_text
    from pacadvice.workers.pool import local_workers
    from pacadvice.workers.processes import cores

    progress.prepare_kernels()
    total = sum(len(trial.seeds) for _, trial in shipped_trials())
    with local_workers(cores()) as workers, progress.progress_bar("games", total) as advance:
        return file_text(play_shipped(workers, advance))
