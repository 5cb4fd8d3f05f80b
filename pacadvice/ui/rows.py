"""How the rows of an experiment are grouped and named, in tables and plots alike."""

from collections.abc import Sequence

from pacadvice.agents.settings import label
from pacadvice.experiments.runner import Row
from pacadvice.game.ghosts import describe_kinds
from pacadvice.records.published import Published, published


def contests(rows: Sequence[Row]) -> dict[str, list[Row]]:
    grouped: dict[str, list[Row]] = {}
    for row in rows:
        grouped.setdefault(f"{row.trial.maze_name}, {describe_kinds(row.trial.start.rules.kinds)}", []).append(row)
    return grouped


def agent_label(row: Row) -> str:
    trial = row.trial
    return f"{trial.settings.name} {trial.variation}" if trial.variation else label(trial.settings)


def paper(row: Row) -> Published | None:
    return published(row.trial.start, label(row.trial.settings))
