"""A finished search: its caption, and the table of its moves."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from pacadvice.views import wording
from pacadvice.views.blocks import Column, Panel, Row, Sentence, Table, TableCell, Tone
from pacadvice.views.choice import ViewChoice
from pacadvice.views.snapshot import DecisionRecord, SearchSnapshot
from pacadvice.views.view import Caption
from pacadvice.views.wording import DecisionText

WHAT_ADVICE_IS = (
    "Advice is a rule that guides the search. Here it is: never be caught. A move that risks that gets a cross."
)
LAST_DECISION = "The last decision"
WAITING = "Each move will be listed here with its value and its visits, once the search is done."

_IN_THEIR_OWN_ORDER = 5  # moves; of more, the most visited come first
_MOST_MOVES = 100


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
    if not decision.verdict.enforceable:
        return Caption(text.with_due(text.no_safe_move()), banner=True)
    return Caption(text.with_due(text.summary()))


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
    by_chance: bool = False,
) -> Panel:
    """One measure is shown at a time: the search's value or, `by_chance`, a network's estimate where there is one."""
    if snapshot is None:
        return Panel.saying(title, WAITING)
    text, is_finished = snapshot.record.text, snapshot.phase is None
    by_chance = by_chance and is_finished and bool(text.decision.chances)
    table = moves_table(text, MoveTallies.at(snapshot), focus, played, by_value=not by_chance, by_chance=by_chance)
    notes = footnotes(text) if is_finished else ()
    if (total := len(text.decision.verdict.legal)) > len(table.rows):
        notes = (Sentence(f"These are the {len(table.rows)} most visited of {total:,} moves.", "muted"), *notes)
    return Panel(title, (table, *notes))


def footnotes(text: DecisionText) -> tuple[Sentence, ...]:
    return Sentence(text.shield_report(), "muted"), Sentence(text.sampler_report(), "muted")


def moves_table(
    text: DecisionText,
    tallies: MoveTallies,
    focus: str | None = None,
    played: str | None = None,
    *,
    by_value: bool = True,
    by_chance: bool = False,
) -> Table:
    """`played` is marked if it is not the move chosen."""
    decision, moves = text.decision, list(text.decision.verdict.legal)
    if len(moves) > _IN_THEIR_OWN_ORDER:
        moves.sort(key=lambda move: (move != tallies.best, -tallies.visits.get(move, 0)))
    measures = ["value"] * by_value + ["to win, est."] * by_chance + ["visits"]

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
            figures = [text.world.format_value(tallies.values[move])] if by_value else []
            figures += [wording.estimate(decision.chances[move]).removeprefix("about ")] if by_chance else []
            cells.append(
                TableCell(note, "muted", bar=((visits / decision.iterations, "chosen" if is_best else "tree"),))
            )
            cells += [TableCell(figure, tone, is_strong=is_best) for figure in (*figures, f"{visits:,}")]
        leads_to = ViewChoice(why_not=move) if text.refutes(move) else ViewChoice(focus=move)
        return Row(tuple(cells), leads_to, move == focus, text.move_tip(move))

    columns = Column(), Column("move"), Column("", "bar"), *(Column(name, "number") for name in measures)
    return Table(columns, tuple(map(row, moves[:_MOST_MOVES])))
