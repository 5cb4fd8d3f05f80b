"""Writing an experiment's results to a folder: tables, replays and, if matplotlib is installed, plots."""

import importlib.util
import io
import json
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pacadvice.course.marks import PassMark
from pacadvice.experiments.journal import GameRecord, digest, identity
from pacadvice.experiments.runner import TrialResult
from pacadvice.files.chosen_names import free_path, matching, page_with, require_ours
from pacadvice.files.tables import printable
from pacadvice.files.writing import write_atomically
from pacadvice.records.replay import Replay
from pacadvice.records.summary import wilson
from pacadvice.views import results
from pacadvice.views.results import agent_label, group_by_setup, paper_result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_IS_REPLAY = matching(rb'\{\s*"format": \d+,.*"steps": ')

# Hollow markers do not hide each other.
_MARKERS = "os^Dv*PX<>p"  # with the ten colours, these eleven give 110 pairs
_HOLLOW: dict[str, Any] = {"fillstyle": "none", "markersize": 8, "markeredgewidth": 1.5, "clip_on": False}
_WIDE_FONTS = re.compile(
    "Arial Unicode MS|Microsoft YaHei|Malgun Gothic|Nirmala UI|Noto Sans CJK ..|Droid Sans Fallback"
)


def require_own_files(folder: Path) -> None:
    """Raises InputError if the tables, the plots or the page would replace a file that is not an earlier run's."""
    has_results = (folder / "results.json").is_file()

    def is_plot(content: bytes) -> bool:
        return has_results and b"Matplotlib" in content

    files = {
        "results.json": matching(rb'\{\s*"format": \d+,\s*"results"'),
        "results.csv": matching(rb"(\xef\xbb\xbf)?format,[^\n]*\bmean_food\b"),
        "ranking.csv": matching(rb"(\xef\xbb\xbf)?rank,agent,"),
        "results.md": matching(rb"\|[^\n]*\| games \| win % \|"),
        "win-rates.png": is_plot,
        "strength.png": is_plot,
        "index.html": page_with(b"<title>Results</title>"),
    }
    require_ours(folder, files, "move it, or choose another --out")


def write_files(rows: Sequence[TrialResult], folder: Path, mark: PassMark) -> str:
    """Write the tables and the plots, and return a line that says what was written."""
    write_atomically(folder / "results.json", json.dumps(results.as_json(rows, mark), indent=1))
    write_atomically(folder / "results.csv", results.as_csv(rows, mark))
    write_atomically(folder / "ranking.csv", results.ranking_csv(rows, mark))
    write_atomically(folder / "results.md", results.as_markdown(rows))
    if not importlib.util.find_spec("matplotlib"):
        return f"the tables are in {folder}; `pip install matplotlib` and run this again for plots"
    if not (ranked_rows := [row for group in group_by_setup(rows).values() for row in results.listed(group)]):
        for name in ("win-rates.png", "strength.png"):
            (folder / name).unlink(missing_ok=True)  # of an earlier run
        return f"the tables are in {folder}"
    with _any_script():
        for name, plot in (("win-rates.png", _plot_win_rates), ("strength.png", _plot_wins_against_time)):
            plot(ranked_rows).savefig(picture := io.BytesIO(), format="png", dpi=150)
            write_atomically(folder / name, picture.getvalue())
    return f"the tables and plots are in {folder}"


def save_replays(rows: Sequence[TrialResult], folder: Path) -> None:
    for row in (row for row in rows if not row.trial.fault):
        stem = re.sub(r"\W+", "_", row.trial.settings.name).strip("_") + "-" + digest(identity(row.trial))[:8]
        for record in row.records:
            replay_of(row, record).save(free_path(folder / f"{stem}-seed{record.seed}.json", _IS_REPLAY))


def replay_of(row: TrialResult, record: GameRecord) -> Replay:
    replay = Replay.by_agent(record.game(row.trial.world), row.trial.settings, row.trial.world.name)
    return replace(replay, forfeit=record.forfeit, vetoes=dict(record.vetoes))


def _plot_win_rates(rows: Sequence[TrialResult]) -> "Figure":
    width = max(8.0, 5 + _inches(map(agent_label, rows)))
    figure = _new_figure(width, 0.9 * len(group_by_setup(rows)) + 0.35 * len(rows) + 0.6)
    for axes, group in _subplots(figure, rows, side_by_side=False):
        rates, errors = _win_percentages(group)
        axes.barh(range(len(group)), rates, xerr=errors, color="#4c9fd6", capsize=3, label="measured, 95 % interval")
        axes.set_yticks(range(len(group)), [_escape(agent_label(row)) for row in group])
        if marks := {index: known.win_percent for index, row in enumerate(group) if (known := paper_result(row))}:
            axes.plot(list(marks.values()), list(marks), "D", color="#c2410c", label="published, authors' maze")
        axes.set(xlim=(0, 101), xlabel="games won (%)")
        axes.invert_yaxis()
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def _plot_wins_against_time(rows: Sequence[TrialResult]) -> "Figure":
    """Each agent has a colour and a marker. The one legend is below the plots, and the figure grows to hold it."""
    names, setups = list(dict.fromkeys(row.trial.settings.name for row in rows)), len(group_by_setup(rows))
    column = 0.9 + _inches(names)  # of the legend
    width = max(8.5, 4.6 * setups, column)
    columns = int(width / column)
    figure, handles = _new_figure(width, 4.4 + 0.22 * math.ceil(len(names) / columns)), {}
    for axes, group in _subplots(figure, rows, side_by_side=True):
        for index, name in enumerate(names):
            if series := sorted((r for r in group if r.trial.settings.name == name), key=lambda r: r.ms_per_move):
                rates, errors = _win_percentages(series)
                times, colour = [row.ms_per_move for row in series], f"C{index % 10}"
                marker = _MARKERS[index % len(_MARKERS)]
                axes.errorbar(times, rates, errors, fmt="none", color=colour, alpha=0.3, linewidth=1)
                line = "-" if series[1:] else "none"
                (handles[name],) = axes.plot(times, rates, color=colour, marker=marker, linestyle=line, **_HOLLOW)
        axes.set(xlabel="thinking time (ms a move)", ylabel="games won (%), 95 % interval", ylim=(0, 101))
        if max(row.ms_per_move for row in group) > 10 * min(row.ms_per_move for row in group) > 0:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter("")
        else:
            axes.margins(x=0.1)
    labels = [_escape(f"\u200b{name}") for name in names]  # a legend leaves out a label that begins with "_"
    figure.legend([handles[name] for name in names], labels, loc="outside lower center", ncols=columns, frameon=False)
    return figure


@contextmanager
def _any_script() -> Iterator[None]:
    """Draw names in whichever installed font has their letters. Without one, they are drawn as boxes."""
    import matplotlib
    from matplotlib.font_manager import get_font_names

    fonts = ["DejaVu Sans", *filter(_WIDE_FONTS.fullmatch, sorted(get_font_names()))]
    with matplotlib.rc_context({"font.family": fonts}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _inches(texts: Iterable[str]) -> float:
    """Return the width of the widest text."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    sizes = (text_to_path.get_text_width_height_descent(printable(text), FontProperties(), False) for text in texts)
    return max(width for width, _, _ in sizes) / 72


def _new_figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure  # matplotlib is optional

    return Figure((width, height), layout="constrained")


def _subplots(
    figure: "Figure", rows: Sequence[TrialResult], *, side_by_side: bool
) -> Iterator[tuple["Axes", list[TrialResult]]]:
    """Yield titled axes for each setup, with the rows to plot on them."""
    groups = group_by_setup(rows)
    shape = (1, len(groups)) if side_by_side else (len(groups), 1)
    heights = None if side_by_side else [len(group) for group in groups.values()]
    grid = figure.subplots(*shape, squeeze=False, height_ratios=heights)
    for axes, (title, group) in zip(grid.flat, groups.items(), strict=True):
        axes.set_title(_escape(title), loc="left", pad=10)
        axes.spines[["top", "right"]].set_visible(False)
        yield axes, group


def _win_percentages(rows: Sequence[TrialResult]) -> tuple[list[float], list[list[float]]]:
    """Return the win rates, and the lengths of their error bars below and above."""
    rates = [100 * row.summary.wins / row.summary.games for row in rows]
    intervals = [wilson(row.summary.wins, row.summary.games) for row in rows]
    below = [abs(rate - 100 * low) for rate, (low, _) in zip(rates, intervals, strict=True)]
    above = [abs(100 * high - rate) for rate, (_, high) in zip(rates, intervals, strict=True)]
    return rates, [below, above]


def _escape(text: str) -> str:
    """Keep matplotlib from reading text between dollar signs as mathematics."""
    return printable(text).replace("$", r"\$")
