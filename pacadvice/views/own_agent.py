"""A user's own agent: its move beside the shield's verdict. It has no search to show."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from pacadvice.records.summary import Summary
from pacadvice.views import wording
from pacadvice.views.blocks import Column, Curve, Panel, Plot, Row, Sentence, Table, TableCell, Tone
from pacadvice.views.board import BoardState
from pacadvice.views.choice import ViewChoice
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.views.view import Caption

_TITLE = "Its move, and the shield's verdict"


def caption(record: DecisionRecord, played: str, vetoed: str | None) -> Caption:
    text = record.text
    return Caption(text.with_due(text.own_agent_summary(played, vetoed)), banner=text.refutes(vetoed or played))


def forfeit_caption(reason: str) -> Caption:
    return Caption(f"Forfeited. {reason}", banner=True)


def without_the_search(shown: BoardState) -> BoardState:
    """Leaves only the crosses of the search that stands beside the agent."""
    layers, signs = (one and replace(one, only="pruned", focus=None) for one in (shown.layers, shown.signs))
    return replace(shown, layers=layers, signs=signs, shows_choice=False, callouts=False, clickable=False)


def verdict_panel(record: DecisionRecord | None, played: str | None, vetoed: str | None) -> Panel:
    if record is None:
        return Panel(_TITLE, ())
    text = record.text

    def row(move: str) -> Row:
        tone: Tone = "pruned" if text.refutes(move) else "plain"
        verdict = TableCell(f"{record.world.move_name(move)}: {text.move_status(move) or 'safe'}", tone, move)
        role = TableCell("played" if move == played else "vetoed" if move == vetoed else "", "chosen", is_strong=True)
        if text.refutes(move):
            return Row((verdict, role), ViewChoice(why_not=move), move == played, text.move_tip(move))
        return Row((verdict, role), is_current=move == played)

    table = Table((Column(), Column("", "number")), tuple(map(row, record.decision.verdict.legal)))
    return Panel(_TITLE, (table, Sentence(text.shield_report(), "muted")))


def learning_curve(curve: Sequence[Summary], games: int) -> tuple[Sentence, Plot]:
    """Shows the mean score over the training, which takes `games` in all."""
    ends, last = list(itertools.accumulate(part.games for part in curve)), curve[-1]
    scores = [part.mean_score for part in curve]
    line = Curve(tuple((end / games, score) for end, score in zip(ends, scores, strict=True)), "chosen")
    text = f"Score over {wording.count(ends[-1], 'training game')}. It won {last.wins} of the last {last.games}."
    return Sentence(text), Plot(text, (line,), min(scores), max(*scores, min(scores) + 2))
