"""A finished search: its caption, and the table of its moves."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from pacadvice.views import reason, wording
from pacadvice.views.blocks import Column, Panel, Row, Sentence, Table, TableCell, Tone
from pacadvice.views.choice import ViewChoice
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.views.view import Caption
from pacadvice.views.wording import DecisionText

WHAT_ADVICE_IS = (
    "Advice is a rule that guides the search. Here it is: never be caught. A move that risks that gets a cross."
)
LAST_DECISION = "The last decision"
WAITING = "Each move will be listed here with its value, once the search is done."

_IN_THEIR_OWN_ORDER = 5  # moves; of more, the most visited come first
_MOST_MOVES = 100
_INVITATION = "Pick a move to see what its value is made of."
_ABOUT_CHANCES = "To win: the Self-taught agent's own chance if it took over here, as its network estimates it."

Measure = Literal["value", "chance", "visits"]
_HEADINGS: dict[Measure, str] = {"value": "value", "chance": "to win", "visits": "visits"}


class MoveTallies(NamedTuple):
    """How the root's moves stand at one instant of a search."""

    values: Mapping[str, float]
    visits: Mapping[str, int]
    pruned: tuple[str, ...]
    best: str | None

    @classmethod
    def at_the_end(cls, text: DecisionText) -> "MoveTallies":
        decision = text.decision
        return cls(decision.values, decision.visits, decision.verdict.pruned, decision.move)

    @classmethod
    def at(cls, snapshot: SearchSnapshot) -> "MoveTallies":
        tried = snapshot.statistics.tried(0)
        values, visits = (
            {move: one.mean for move, one in tried.items()},
            {move: one.visits for move, one in tried.items()},
        )
        return cls(values, visits, snapshot.pruned(0), snapshot.best_move(0))


def caption(record: DecisionRecord) -> Caption:
    decision, text = record.decision, record.text
    if decision.notices:
        return Caption(text.with_due(f"Note: {decision.notices[0]}."), banner=True)
    return Caption(text.with_due(reason.summary(text)), banner=not decision.verdict.enforceable)


def departure_caption(record: DecisionRecord, played: str) -> Caption:
    now, then = map(record.world.move_name, (record.decision.move, played))
    return Caption(f"This is today's search, which goes {now}. The agent in the replay went {then}.", banner=True)


def end_caption(end: str, *, has_panels: bool) -> Caption:
    return Caption(f"{end} The panels keep the last decision." if has_panels else end)


@lru_cache(maxsize=8)
def moves_panel(
    snapshot: SearchSnapshot | None,
    title: str = "Moves",
    focus: str | None = None,
    played: str | None = None,
    *,
    in_detail: bool = False,
) -> Panel:
    """`in_detail` it also gives the visits, a network's estimates, and the back ends with their times."""
    if snapshot is None:
        return Panel.saying(title, WAITING)
    text, is_finished = snapshot.record.text, snapshot.phase is None
    has_chances = is_finished and bool(text.decision.chances)
    measures: list[Measure] = ["value"]
    if in_detail or not is_finished:
        measures = ["value", "chance", "visits"] if has_chances else ["value", "visits"]
    table = moves_table(text, MoveTallies.at(snapshot), measures, focus, played)
    notes: tuple[Sentence, ...] = (Sentence(_ABOUT_CHANCES, "muted"),) if "chance" in measures else ()
    if is_finished and in_detail:
        notes += footnotes(text)
    elif is_finished and text.decision.sampler == "table":  # how exact the values are is no mere detail
        notes += (Sentence(text.sampler_report(), "muted"),)
    elif is_finished and not focus and title != LAST_DECISION:
        notes += (Sentence(_INVITATION, "muted"),)
    if (total := len(text.decision.verdict.legal)) > len(table.rows):
        notes = (Sentence(f"These are the {len(table.rows)} most visited of {total:,} moves.", "muted"), *notes)
    return Panel(title, (table, *notes))


def footnotes(text: DecisionText) -> tuple[Sentence, ...]:
    return Sentence(text.shield_report(), "muted"), Sentence(text.sampler_report(), "muted")


def moves_table(
    text: DecisionText,
    tallies: MoveTallies,
    measures: Sequence[Measure],
    focus: str | None = None,
    played: str | None = None,
) -> Table:
    """`played` is marked if it is not the move chosen."""
    decision, moves = text.decision, list(text.decision.verdict.legal)
    if len(moves) > _IN_THEIR_OWN_ORDER:
        moves.sort(key=lambda move: (move != tallies.best, -tallies.visits.get(move, 0)))
    lengths = _bar_lengths(text, tallies.values)

    def figure(move: str, measure: Measure) -> str:
        if measure == "chance":
            return wording.estimate(decision.chances[move]).removeprefix("about ")
        return text.world.format_value(tallies.values[move]) if measure == "value" else f"{tallies.visits[move]:,}"

    def row(move: str) -> Row:
        is_pruned, is_best, visits = move in tallies.pruned, move == tallies.best, tallies.visits.get(move, 0)
        tone: Tone = "pruned" if is_pruned else "chosen" if is_best else "plain"
        # Nothing of the verdict shows before the shield has been asked.
        note = "" if move in decision.verdict.pruned and not is_pruned else text.move_status(move)
        if move == played != decision.move:
            note = f"played, but {note}" if is_pruned else f"{note} (played)".strip()
        cells = [
            TableCell("", tone, "cross" if is_pruned else "play" if is_best else ""),
            TableCell(text.short_name(move), tone, text.symbol(move), is_strong=True),
        ]
        if is_pruned or not visits:
            cells.append(TableCell(note, tone))
        else:
            cells.append(TableCell(note, "muted", bar=((lengths[move], "chosen" if is_best else "tree"),)))
            cells += [TableCell(figure(move, measure), tone, is_strong=is_best) for measure in measures]
        leads_to = ViewChoice(why_not=move) if text.refutes(move) else ViewChoice(focus=move)
        return Row(tuple(cells), leads_to, move == focus, text.move_tip(move))

    columns = Column(), Column("move"), Column("", "bar"), *(Column(_HEADINGS[one], "number") for one in measures)
    return Table(columns, tuple(map(row, moves[:_MOST_MOVES])))


def _bar_lengths(text: DecisionText, values: Mapping[str, float]) -> dict[str, float]:
    """The best move's bar is full. Moves that are nearly as good have bars that are nearly as long."""
    finite = [value for value in values.values() if math.isfinite(value)] or [0.0]
    span = max(1.25 * (max(finite) - min(finite)), 2 * reason.small_gap(text)) or 1.0
    return {move: max(0.0, min(1.0, 1 - (max(finite) - value) / span)) for move, value in values.items()}
