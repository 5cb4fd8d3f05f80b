"""A search carried on, with each move's value plotted beside its exact value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pacadvice.search.decision import RootValues
from pacadvice.views import wording
from pacadvice.views.blocks import Curve, Panel, Plot, Sentence
from pacadvice.views.snapshot import DecisionRecord
from pacadvice.views.view import Caption

TITLE = "Mean value against iterations"

_TIMES, _MOST = 100, 20_000
_MOST_CURVES = 6


def goal(record: DecisionRecord) -> int:
    """Returns the number of iterations to go on to."""
    return max(min(_TIMES * record.settings.iterations, _MOST), record.settings.iterations)


def is_solved(record: DecisionRecord) -> bool:
    return record.decision.sampler == "table"


@dataclass(frozen=True)
class LongerSearch:
    start: DecisionRecord
    history: Sequence[RootValues[str]]  # which is not empty
    exact: dict[str, float] | str | None  # or why they are not known; None while they are awaited

    @property
    def _exact(self) -> dict[str, float]:
        return self.exact if isinstance(self.exact, dict) else {}

    def caption(self) -> Caption:
        (done, values), first, name = self.history[-1], self.start.decision, self.start.world.move_name
        best = max(values, key=lambda move: (values[move], move == first.move))
        news = "still leads" if best == first.move else f"has overtaken {name(first.move)}"
        text = f"After {done:,} iterations in place of {first.iterations:,}, {name(best)} {news}."
        if is_solved(self.start):
            text += " The values come from the known odds, and are no means of rollouts."
        elif self._exact:
            top = max(self._exact.values())
            best_moves = [name(move) for move, value in self._exact.items() if math.isclose(value, top)]
            text += f" By the exact values {wording.listed(best_moves)} {'are' if best_moves[1:] else 'is'} best."
        return Caption(text)

    def panel(self) -> Panel:
        if is_solved(self.start):
            return Panel(TITLE, (self._plot(),))
        note = "Working out the exact values…"
        if isinstance(self.exact, dict):
            note = "Dashed: the exact value of best play, which a mean nears slowly."
        elif self.exact:
            note = f"The exact values are not known: {self.exact}."
        return Panel(TITLE, (self._plot(), Sentence(note, "muted")))

    def _plot(self) -> Plot:
        """The root's means against the logarithm of the iterations."""
        history, exact, text, most = self.history, self._exact, self.start.text, goal(self.start)
        last, usual, written = history[-1].values, self.start.decision.iterations, self.start.world.format_value
        settled = [value for done, values in history for value in values.values() if done >= min(10, history[-1][0])]
        finite = [value for value in (*settled, *exact.values()) if math.isfinite(value)] or [0.0]

        def across(done: int) -> float:
            return math.log(done) / math.log(max(2, most))

        def curve(rank: int, move: str) -> Curve:
            points = tuple((across(done), values[move]) for done, values in history if move in values)
            label = f"{written(last[move])}, exact {written(exact[move])}" if move in exact else written(last[move])
            symbol = text.symbol(move)
            return Curve(
                points, "tree" if rank else "chosen", label if symbol else f"{move} {label}", symbol, exact.get(move)
            )

        ranked = sorted(last, key=last.__getitem__, reverse=True)[:_MOST_CURVES]
        powers = [10**power for power in range(len(str(most)))]
        ticks = (across(usual), f"{usual:,}: as usual"), *((across(done), f"{done:,}") for done in powers)
        means = ", ".join(f"{self.start.world.move_name(move)} {written(last[move])}" for move in ranked)
        curves = tuple(curve(*ranked_move) for ranked_move in enumerate(ranked))
        return Plot(f"A plot of the means, which end at: {means}", curves, min(finite), max(finite) + 1e-9, ticks)
