"""The teacher's page of marks, and a page of feedback for each student. Each is one HTML file that needs no network."""

import base64
import itertools
import re
import statistics
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pacadvice.course.errors import errors_of, fault_text, without_paths
from pacadvice.course.feedback import CostlyMove, Feedback
from pacadvice.course.marks import PassMark, with_baselines
from pacadvice.course.patterns import Occurrence
from pacadvice.experiments.journal import GameRecord
from pacadvice.experiments.pairs import ranked
from pacadvice.experiments.runner import TrialResult
from pacadvice.export.results_folder import replay_of
from pacadvice.export.templates import TEMPLATES, render
from pacadvice.files.chosen_names import free_path, matching, may_replace, page_with
from pacadvice.files.errors import Notice
from pacadvice.files.writing import unique_stamp, write_atomically
from pacadvice.game.game import Position
from pacadvice.game.maze import MOVE_NAMES
from pacadvice.records.summary import learning_curve, wilson
from pacadvice.views import results, wording
from pacadvice.views.quoting import review_command
from pacadvice.views.results import agent_label, group_by_setup
from pacadvice.views.review import cost_text
from pacadvice.worlds.pacman import OUTCOME_NAMES

_IS_FEEDBACK = page_with(b"<title>Feedback for ")
_IS_REPLAY = matching(rb'\{\s*"format": \d+,.*"program": ')  # of a user's agent
_CURVE_POINTS = 20
_STEPS_BEFORE, _STEPS_AFTER = 4, 6  # of a costly move, to step through


def write_pages(
    rows: Sequence[TrialResult],
    baselines: Sequence[TrialResult],
    feedback: Mapping[int, Feedback],
    mark: PassMark,
    folder: Path,
) -> None:
    """Write index.html, and a page in `feedback/` for each row whose index `feedback` has."""
    beside = group_by_setup(baselines)
    pages: dict[int, dict[str, Any]] = {}  # by the id of the row
    stems = dict(zip(feedback, _file_stems([agent_label(rows[index]) for index in feedback]), strict=True))
    for index, found in feedback.items():
        (title,) = group_by_setup([rows[index]])
        page = free_path(folder / "feedback" / f"{stems[index]}-feedback.html", _IS_FEEDBACK)
        _write_feedback(page, stems[index], rows[index], found, title=title, baselines=beside.get(title, []), mark=mark)
        games = {kind: _games_with(found.patterns.get(kind, [])) for kind in wording.PATTERN_TITLES}
        pages[id(rows[index])] = {"link": f"feedback/{page.name}", "games_with": games}
    if feedback:
        _set_other_pages_aside(folder / "feedback", {Path(page["link"]).name for page in pages.values()})
    setups = [
        {"title": title, "lines": with_baselines(group, beside.get(title, [])), "rows": group}
        | {"warning": results.too_few_games(group), "passed": sum(bool(mark.passed(row)) for row in group)}
        | {"median": statistics.median([row.summary.mean_score for row in ranked(group)] or [0])}
        for title, group in group_by_setup(rows).items()
    ]
    context = {"setups": setups, "mark": mark, "has_pages": bool(pages), "page_of": lambda row: pages.get(id(row))}
    _render("index.html", folder / "index.html", **context)


def _write_feedback(page: Path, stem: str, row: TrialResult, feedback: Feedback, **context: Any) -> None:
    """The games that the page mentions are embedded in it, and are also saved beside it."""
    from pacadvice.export.board_page import board_page  # the teacher's page needs no pygame
    from pacadvice.export.document import theme_style

    records, games = {record.seed: record for record in row.records}, {}

    def opening(seed: int, step: int) -> dict[str, Any]:
        name = free_path(page.with_name(f"{stem}-seed{seed}.json"), _IS_REPLAY).name
        if seed not in games:
            replay = replay_of(row, records[seed])
            settings = {key: value for key, value in (replay.settings or {}).items() if key != "student_folder"}
            settings["program"] = without_paths(settings["program"], row)
            text = replace(replay, settings=settings, forfeit=without_paths(replay.forfeit, row)).text()
            write_atomically(page.with_name(name), text)
            games[seed] = f"data:application/json;base64,{base64.b64encode(text.encode()).decode()}"
        command = review_command(Path(name), step)
        return {"seed": seed, "step": step, "file": name, "game": games[seed], "command": command}

    def described(number: int, move: CostlyMove) -> dict[str, Any]:
        grade, text = move.grade, wording.DecisionText(row.trial.world, row.trial.settings, move.decision)
        positions = records[move.seed].game(row.trial.world).positions
        around = positions[max(0, grade.step - _STEPS_BEFORE) : grade.step + _STEPS_AFTER + 1]
        return opening(move.seed, grade.step) | {
            "title": f"{MOVE_NAMES[grade.played]} instead of {MOVE_NAMES[grade.best]}",
            "severity": grade.severity,
            "cost": cost_text(grade),
            "reason": text.mistake_reason(grade),
            "page": board_page(
                around, _why_it_stops(around[-1], records[move.seed]), f"move{number}", (grade.step, grade.best)
            ),
        }

    def longest(occurrences: list[Occurrence]) -> dict[str, Any]:
        seed, step, _ = max(occurrences, key=lambda one: one.moves)
        return opening(seed, step) | {"games": _games_with(occurrences)}

    commonest_first = sorted(feedback.patterns.items(), key=lambda pattern: -_games_with(pattern[1]))
    _render(
        "student.html",
        page,
        row=row,
        file=without_paths(row.trial.settings.program or "", row),
        errors=errors_of(row),
        feedback=feedback,
        patterns=[(wording.pattern_text(kind, found), longest(found)) for kind, found in commonest_first],
        moves=list(itertools.starmap(described, enumerate(feedback.costliest))),
        player_theme=theme_style("dark", ".player"),
        **context,
    )


def _why_it_stops(last: Position, record: GameRecord) -> str:
    if record.forfeit and last.step == record.result.steps:
        return "The game ends here, as your agent forfeited it."
    return f"The game went on, but this board shows only {_STEPS_AFTER} steps from the mistake on."


def _games_with(occurrences: Sequence[Occurrence]) -> int:
    return len({one.seed for one in occurrences})


def _file_stems(labels: Sequence[str]) -> list[str]:
    """Return names that differ on every file system, and that a shell needs no quotes for."""
    stems = [re.sub(r"\W+", "-", label).strip("-") or "agent" for label in labels]
    folded = [stem.casefold() for stem in stems]
    return [f"{stem}.{n}" if folded.count(stem.casefold()) > 1 else stem for n, stem in enumerate(stems, 1)]


def _set_other_pages_aside(folder: Path, names: set[str]) -> None:
    """A page from an earlier run would give a student marks that no longer hold, but the teacher may still want it."""
    others = [
        page for page in folder.glob("*-feedback.html") if page.name not in names and may_replace(page, _IS_FEEDBACK)
    ]
    if others:
        earlier = folder / f"earlier-{unique_stamp()}"
        earlier.mkdir()
        for page in others:
            page.rename(earlier / page.name)
        pages = wording.count(len(others), "page")
        warnings.warn(f"{pages} of an earlier run, for students who are not in this one, went to {earlier}", Notice, 1)


def _render(template: str, path: Path, **context: Any) -> None:
    write_atomically(path, render(template, **context))


TEMPLATES.globals |= {
    "label": agent_label,
    "fault_text": fault_text,
    "without_paths": without_paths,
    "pattern_titles": wording.PATTERN_TITLES,
    "count": wording.count,
    "wilson": wilson,
    "outcomes": OUTCOME_NAMES,
}
TEMPLATES.filters["learning_curve"] = lambda row: learning_curve(row.training, _CURVE_POINTS)
