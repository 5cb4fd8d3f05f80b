"""An experiment's results and its ranking of the agents, as tables, JSON and CSV."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from pacadvice.agents.settings import label
from pacadvice.agents.symbolic.atoms import is_no_contact
from pacadvice.course.errors import errors_of, fault_text
from pacadvice.course.marks import NO_PASS_MARK, PassMark, ranking
from pacadvice.course.submissions import student_number
from pacadvice.experiments.pairs import LEVEL, PairedComparison, compare, ranked
from pacadvice.experiments.runner import TrialResult
from pacadvice.files import tables
from pacadvice.game.classic import Variant
from pacadvice.records.summary import PublishedResult, learning_curve, published_result, wilson
from pacadvice.views import wording
from pacadvice.views.blocks import Block, Sentence, Table

RESULTS_FORMAT = 1
RANKING_FORMAT = 1

_CURVE_POINTS = 10
_MAX_FORFEIT_REASONS = 3  # reported for each agent
_HEADINGS = ("agent", "games", "win %", "loss %", "draw %", "pills", "score", "ms/move", "paper")
_PAIR_HEADINGS = ("better", "than", "more than noise?", "by, in score", "only it won", "only the other", "p")
_LEGEND = "Rates have 95 % Wilson intervals, scores their standard error; * marks changed settings."
_PAPER_LEGEND = "Paper: win % (score) in 100 games on the authors' maze of that size."
_PAIRS_LEGEND = (
    "Pairs are compared on the same seeds. p is from a sign-flip test of the scores, corrected for the number of "
    f"pairs; below {LEVEL} is more than noise."
)


def too_few_games(group: Sequence[TrialResult]) -> str:
    """Return a warning if no result whatever could have been more than noise."""
    pairs = compare(group)
    if not pairs or any(pair.games >= pair.games_needed for pair in pairs):
        return ""
    games, agents = wording.count(max(pair.games for pair in pairs), "game"), len(ranked(group))
    needed = f"Among {agents} agents that takes at least {pairs[0].games_needed} games, and a small lead many more."
    return f"With {games}, no lead can be told from noise, however large it is. {needed}"


def group_by_setup(rows: Sequence[TrialResult]) -> dict[str, list[TrialResult]]:
    """Group the rows that share a maze, ghosts and rules, under a title that names those."""
    groups: dict[str, list[TrialResult]] = {}
    for row in rows:
        rules = row.trial.world.start.rules
        groups.setdefault(wording.game_title(row.trial.world.name, rules.kinds, Variant.of(rules)), []).append(row)
    return groups


def agent_label(row: TrialResult) -> str:
    trial = row.trial
    return f"{trial.settings.name} {trial.variation}" if trial.variation else label(trial.settings)


def paper_result(row: TrialResult) -> PublishedResult | None:
    """Return the paper's result for the same agent and kind of game, if it has one."""
    return None if row.trial.settings.program else published_result(row.trial.world.start, label(row.trial.settings))


def report(rows: Sequence[TrialResult], mark: PassMark = NO_PASS_MARK) -> Iterator[Block]:
    """Yields a table of results and a table of paired comparisons for each setup, and then their legends."""
    groups = group_by_setup(rows)
    for title, group in groups.items():
        columns = len(_HEADINGS) if any(map(paper_result, group)) else len(_HEADINGS) - 1
        headings, shown = [*_HEADINGS[:columns]], listed(group)
        cells = [_result_cells(row, mark)[:columns] for row in shown]
        if mark:
            headings.append("passed")
            cells = [[*line, _yes_or_no(mark.passed(row))] for line, row in zip(cells, shown, strict=True)]
        if cells:
            yield from (Sentence(title), Table.of(headings, cells))
        yield from map(Sentence, (*_unranked_lines(group), *_advice_lines(shown)))
        yield from _training([row for row in shown if row.training])
        for row in group:
            if row.trial.settings.shielded:
                vetoes, games = wording.count(row.vetoes, "veto", "vetoes"), wording.count(len(row.records), "game")
                yield Sentence(f"{agent_label(row)}: {vetoes} in {games}.")
        if pairs := compare(group):
            yield Table.of(_PAIR_HEADINGS, map(_pair_cells, pairs), text_columns=3)
        if warning := too_few_games(group):
            yield Sentence(warning)
    legends = [_LEGEND]
    if any(map(paper_result, rows)):
        legends.append(_PAPER_LEGEND)
    if any(len(ranked(group)) > 1 for group in groups.values()):
        legends.append(_PAIRS_LEGEND)
    yield Sentence(" ".join(filter(None, [*legends, str(mark)])))


def listed(group: Sequence[TrialResult]) -> list[TrialResult]:
    """Return the rows that have figures: a class by rank, and any others as they were given."""
    is_class = any(row.trial.settings.student_folder for row in group)
    return ranked(group) if is_class else [row for row in group if not row.unranked]


def _unranked_lines(group: Sequence[TrialResult]) -> list[str]:
    return [f"Unranked: {agent_label(row)}: {fault_text(row.unranked, row)}" for row in group if row.unranked]


def _advice_lines(rows: Sequence[TrialResult]) -> Iterator[str]:
    """Say how often each agent broke its advice. For a class under the default advice, the losses say that."""
    for row in rows:
        settings = row.trial.settings
        is_default = all(map(is_no_contact, (settings.selection_advice, settings.simulation_advice)))
        if row.advice_broken is not None and not (settings.student_folder and is_default):
            broken = wording.broken_in(row.advice_broken, len(row.records), "game")
            yield f"{agent_label(row)}: the advice was {broken}."


def _training(rows: Sequence[TrialResult]) -> Iterator[Table]:
    lines = []
    for row in rows:
        curve = learning_curve(row.training, _CURVE_POINTS)
        ends = [f"{end:,}" for end in itertools.accumulate(part.games for part in curve)]
        lines += [
            [agent_label(row), "up to game", *ends],
            ["", "win %", *(f"{100 * part.wins / part.games:.0f}" for part in curve)],
            ["", "score", *(f"{part.mean_score:.0f}" for part in curve)],
        ]
    if lines:
        headings = ["training, not counted", *[""] * (max(map(len, lines)) - 1)]
        yield Table.of(headings, lines, text_columns=2)


def _yes_or_no(value: bool | None) -> str:
    return "" if value is None else "yes" if value else "no"


def forfeit_reports(rows: Sequence[TrialResult]) -> Iterator[str]:
    """Yield a line for each of an agent's commonest reasons to forfeit, and one for all the others."""
    for row in rows:
        errors = [error for error in errors_of(row) if error.is_forfeit]
        student = f"{row.trial.settings.name}: " if row.trial.settings.student_folder else ""
        for error in errors[:_MAX_FORFEIT_REASONS]:
            games, reason = wording.count(len(error.seeds), "game"), fault_text(error.message, row)
            yield f"{student}{games} forfeited, the first on seed {error.seeds[0]}: {reason}"
        if others := sum(len(error.seeds) for error in errors[_MAX_FORFEIT_REASONS:]):
            yield f"{student}{wording.count(others, 'more game')} forfeited for other reasons, which --json gives"


def as_json(rows: Sequence[TrialResult], mark: PassMark = NO_PASS_MARK) -> dict[str, Any]:
    results = [
        fields
        | {"settings": row.trial.settings.stored()}
        | {"forfeited": [{"seed": record.seed, "reason": record.forfeit} for record in row.forfeits]}
        | {"learning_curve": [asdict(part) for part in learning_curve(row.training, _CURVE_POINTS)]}
        for row, fields in zip(rows, _records(rows, mark), strict=True)
    ]
    pairs = [
        {"contest": title, **pair._asdict(), "significant": pair.significant}
        | {"better": agent_label(pair.better), "worse": agent_label(pair.worse)}
        for title, group in group_by_setup(rows).items()
        for pair in compare(group)
    ]
    return {"format": RESULTS_FORMAT, "results": results, "pairs": pairs}


def as_csv(rows: Sequence[TrialResult], mark: PassMark = NO_PASS_MARK) -> str:
    records = [{"format": RESULTS_FORMAT} | fields for fields in _records(rows, mark)]
    return tables.csv_text(list(records[0]), records)


def as_markdown(rows: Sequence[TrialResult]) -> str:
    sections = []
    for title, group in group_by_setup(rows).items():
        sections.append(tables.markdown([title, *_HEADINGS[1:]], map(_result_cells, listed(group))))
        if unranked := [[agent_label(row), fault_text(row.unranked, row)] for row in group if row.unranked]:
            sections.append(tables.markdown(["unranked", "why"], unranked))
    return "\n".join([*sections, f"{_LEGEND} {_PAPER_LEGEND}", ""])


def ranking_csv(rows: Sequence[TrialResult], mark: PassMark = NO_PASS_MARK) -> str:
    """Rank the agents of each setup by mean score, and say whether each is significantly above the next."""
    records = [
        {
            "rank": rank,
            "agent": agent_label(row),
            "mean_score": rank and round(row.summary.mean_score, 2),
            "score_error": rank and row.summary.score_error and round(row.summary.score_error, 2),
            "games": row.summary.games,
            "wins": row.summary.wins,
            "forfeits": len(row.forfeits),
            "vetoes": row.vetoes,
            "ms_per_move": rank and round(row.ms_per_move, 2),
            "clearly_above_next": above_next,
            "first_forfeit": next((record.forfeit for record in row.forfeits), ""),
            "file": row.trial.settings.program,
            "contest": title,
            "format": RANKING_FORMAT,
            "passed": _yes_or_no(mark.passed(row)),
            "student_number": student_number(row.trial.settings),
        }
        for title, group in group_by_setup(rows).items()
        for rank, row, above_next in ranking(group)
    ]
    return tables.csv_text(list(records[0]), records)


def _records(rows: Sequence[TrialResult], mark: PassMark) -> list[dict[str, Any]]:
    """Return the fields of each row that the JSON and the CSV have in common."""
    ranks = {id(place.row): place.rank for group in group_by_setup(rows).values() for place in ranking(group)}
    return [
        _result_fields(row)
        | {"rank": ranks[id(row)], "unranked": row.unranked or None, "passed": mark.passed(row)}
        | {"file": row.trial.settings.program, "training_games": len(row.training)}
        | {"advice_broken": row.advice_broken}
        for row in rows
    ]


def _result_cells(row: TrialResult, mark: PassMark = NO_PASS_MARK) -> list[str]:
    summary = row.summary
    error = "" if summary.score_error is None else f" ± {summary.score_error:.0f}"
    rates = [summary.rate(count) for count in (summary.wins, summary.losses, summary.draws)]
    means = [f"{summary.mean_food:.1f}", f"{mark.score_text(summary.mean_score)}{error}", f"{row.ms_per_move:.1f}"]
    return [agent_label(row), str(summary.games), *rates, *means, str(paper_result(row) or "")]


def _pair_cells(pair: PairedComparison) -> list[str]:
    return [
        agent_label(pair.better),
        agent_label(pair.worse),
        pair.verdict,
        f"{pair.difference:.0f}" + ("" if pair.error is None else f" ± {pair.error:.0f}"),
        str(pair.only_better_won),
        str(pair.only_worse_won),
        "< 0.001" if pair.p < 0.001 else f"{pair.p:.3f}",
    ]


def _result_fields(row: TrialResult) -> dict[str, Any]:
    trial, summary, published = row.trial, row.summary, paper_result(row)
    rules = trial.world.start.rules
    fields = {
        "agent": trial.settings.name,
        "variation": trial.variation,
        "maze": trial.world.name,
        "ghosts": ",".join(rules.kinds),
        "first_seed": trial.seeds.start,
        **asdict(summary),
        "ms_per_move": row.ms_per_move,
        "cpu_ms_per_move": row.cpu_ms_per_move,
        "slowest_cpu_ms": row.slowest_cpu_ms,
        "published_win_percent": published and published.win_percent,
        "published_mean_score": published and published.mean_score,
    }
    for name, games in [("win", summary.wins), ("loss", summary.losses), ("draw", summary.draws)]:
        fields[f"{name}_low"], fields[f"{name}_high"] = wilson(games, summary.games)
    fields |= {"agent_version": trial.settings.version, "rules": rules.name, "max_steps": rules.max_steps}
    return fields | {"forfeits": len(row.forfeits), "vetoes": row.vetoes}
