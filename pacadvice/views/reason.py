"""Why a move was chosen: set against another, in a sentence and cause by cause."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from pacadvice.game.rules import PILL_REWARD
from pacadvice.search.causes import MoveCauses
from pacadvice.views import wording
from pacadvice.views.blocks import Column, Panel, Row, Sentence, Table, TableCell
from pacadvice.views.causes import ARRIVAL, CAUSES, CauseWords, way_round
from pacadvice.views.choice import FINISHED_SEARCH, ViewChoice
from pacadvice.views.wording import DecisionText

# A lead of fewer standard errors is often lost on another seed. tests/views/test_reasons.py checks that.
_STANDARD_ERRORS = 2.0
_NETWORK_NOISE = 1.0  # points; with a network, the seed only picks the replies that are looked into
_MOST_NAMED = 3  # forbidden moves
_WITHOUT_PARTS = {
    "learned": "The network gives one figure for a position, so its value has no parts.",
    "table": "No rollouts were averaged, so the value has no parts.",
}
_WHAT_A_VALUE_IS = (
    "A value is not the score. It is what a move's futures earn on average as far as the search looks, with a "
    "terminal reward for how they stand by then."
)


@dataclass(frozen=True)
class Contrast:
    """The chosen move beside another that was tried."""

    text: DecisionText
    other: str

    @classmethod
    def of(cls, text: DecisionText, other: str | None = None) -> "Contrast | None":
        """Unless another tried move is named, that is the next best. Returns None if there is no other."""
        decision = text.decision
        others = [move for move in decision.causes if move != decision.move]
        if not others:
            return None
        return cls(text, other if other and other in others else max(others, key=decision.values.__getitem__))

    @property
    def moves(self) -> tuple[str, str]:
        return self.text.decision.move, self.other

    def gap(self, cause: str) -> float:
        ours, theirs = (self.text.decision.causes[move].points.get(cause, 0.0) for move in self.moves)
        return 0.0 if ours == theirs else ours - theirs  # both may be infinite

    @cached_property
    def cause(self) -> str:
        """The cause that gives the chosen move the most over the other."""
        return max(_causes_of(self.text, self.moves), key=self.gap, default="reward")

    @cached_property
    def is_clear(self) -> bool:
        """Whether the chosen move's lead is more than the noise of the search."""
        decision = self.text.decision
        ours, theirs = (decision.values[move] for move in self.moves)
        if self.text.world.format_value(ours) == self.text.world.format_value(theirs):
            return False
        spread = max(decision.causes[move].spread for move in self.moves)  # that of a few visits is too small
        noise = _STANDARD_ERRORS * spread * math.sqrt(sum(1 / decision.visits[move] for move in self.moves))
        return ours - theirs > (_NETWORK_NOISE if decision.sampler == "learned" else noise)

    @property
    def sentence(self) -> str:
        return f"{self._led_by_its_cause()}." if self.is_clear else self._too_close()

    def _led_by_its_cause(self) -> str:
        text, words = self.text, _words(self.text, self.cause)
        points = [text.decision.causes[move].points.get(self.cause, 0.0) for move in self.moves]
        unit = _route_weight(text) if self.cause == "route" else words.unit
        if words.figure == "points":
            figures = [text.world.format_value(one) for one in points]
        elif words.figure == "share":
            figures = [f"{one} %" for one in _told_apart([min(100, 100 * one / unit) for one in points], 0)]
        else:
            figures = _told_apart([one / unit for one in points], 1)
        return words.sentence.format(
            better=wording.capital(text.name(self.moves[0])),
            worse=text.name(self.other),
            ours=figures[0],
            theirs=figures[1],
            gap=_told_apart([self.gap(self.cause) / unit, 0], 1)[0],
            failure=_failure(text, self.moves),
            way=way_round(text.decision.route),
            earns="costs less" if max(points) <= 0 else "earns more",
        )

    def _too_close(self) -> str:
        text, decision = self.text, self.text.decision
        chosen, other = map(text.name, self.moves)
        ours, theirs = (decision.values[move] for move in self.moves)
        if ours - theirs > small_gap(text):
            return f"{self._led_by_its_cause()}, but that may be luck."
        equal = f"{wording.capital(chosen)} and {other} are about equal"
        if self.cause == "best play":
            return f"{equal}, and between equals the quicker one goes first."
        return (
            f"{equal}: the small lead of {chosen} may be luck."
            if ours > theirs and text.world.format_value(ours) != text.world.format_value(theirs)
            else f"{equal}, and {chosen} was picked."
        )


def small_gap(text: DecisionText) -> float:
    """Returns a difference between values that matters little."""
    if known := text.world.value_range:
        return known[0]
    return 0.1 * max(filter(math.isfinite, map(abs, [0, *text.decision.values.values()])))


def summary(text: DecisionText) -> str:
    """Says why the chosen move won, and which moves the shield has kept out of the contest."""
    decision, verdict = text.decision, text.decision.verdict
    if decision.sampler == "own":
        return text.own_agent_summary(decision.move)
    chosen, contrast = wording.capital(text.name(decision.move)), Contrast.of(text)
    if not verdict.enforceable:
        return f"{text.no_safe_move()} {contrast.sentence if contrast else f'That leaves {text.name(decision.move)}.'}"
    if contrast:
        return f"{contrast.sentence} {_forbidden(text)}" if verdict.pruned else contrast.sentence
    if verdict.allowed[1:] or not verdict.pruned:
        return f"{chosen} is the only move {'that was tried' if verdict.legal[1:] else 'there is'}."
    if verdict.backend == "survival" and verdict.survival and (odds := verdict.survival):
        safest = max(verdict.pruned, key=lambda move: odds[move].chance)
        if odds[safest].chance < odds[decision.move].chance:
            other = f"{wording.percent(odds[safest].chance)} after {text.name(safest)}"
            return f"{chosen} is the safest move, by exact odds: {text.odds(decision.move)}, against {other}."
    if len(verdict.pruned) <= _MOST_NAMED and decision.broken_in.keys() >= set(verdict.pruned):
        others = " or ".join(map(text.name, verdict.pruned))
        return f"The shield allows only {text.name(decision.move)}: after {others}, {_danger(text)}."
    return f"{chosen} is the only move left. {_forbidden(text)}"


def _danger(text: DecisionText) -> str:
    return "the ghosts could force a capture" if text.forbids_capture else f"{text.advice} could be broken"


def _forbidden(text: DecisionText) -> str:
    decision, verdict = text.decision, text.decision.verdict
    if any(move in decision.broken_in for move in verdict.pruned):
        cause = _danger(text)
    elif verdict.backend == "survival" and (odds := verdict.survival):
        cause = "less likely to survive" if any(odds[move].chance for move in verdict.pruned) else "he would be caught"
    else:
        cause = text.world.vocabulary.why_pruned
    return f"{text.subject(verdict.pruned)} {'are' if verdict.pruned[1:] else 'is'} forbidden: {cause}."


def about(text: DecisionText, move: str) -> str:
    """Answers a click on a move that the shield allows."""
    if move == text.decision.move:
        return f"Why {text.name(move)}? {summary(text)}"
    contrast = Contrast.of(text, move) if move in text.decision.causes else None
    return f"Why not {text.name(move)}? {contrast.sentence if contrast else 'The search never got to try it.'}"


def against(text: DecisionText, move: str) -> str:
    """Says why the chosen move was preferred to one that someone else has played."""
    if move in text.decision.verdict.pruned:
        return _forbidden(text)
    is_another = move != text.decision.move and move in text.decision.causes
    return Contrast(text, move).sentence if is_another else summary(text)


def why_panel(text: DecisionText, shown: ViewChoice = FINISHED_SEARCH) -> Panel:
    """Sets the chosen move beside the one in focus, or else beside the next best."""
    chosen = text.decision.move
    if not (contrast := Contrast.of(text, shown.focus)):
        return Panel(f"What {text.name(chosen)} is worth", (causes_table(text, (chosen,), None, shown), note(text)))
    title = f"Why {text.name(chosen)}, and not {text.name(contrast.other)}"
    return Panel(title, (causes_table(text, contrast.moves, contrast, shown), note(text)))


def causes_table(
    text: DecisionText, moves: tuple[str, ...], contrast: Contrast | None = None, shown: ViewChoice = FINISHED_SEARCH
) -> Table:
    """With a contrast of the two moves, it has their gap too, and the cause that makes it stands out."""
    decision, written = text.decision, text.world.format_value
    leading = contrast.cause if contrast and contrast.is_clear else None

    def row(label: str, figures: list[float], *, is_leading: bool = False, is_strong: bool = False) -> Row:
        gap = [0.0 if figures[0] == figures[1] else figures[0] - figures[1]] if contrast else []
        texts = label, *map(written, [*figures, *gap])
        return Row(tuple(TableCell(one, "chosen" if is_leading else "plain", is_strong=is_strong) for one in texts))

    terms = {"failure": _failure(text, moves), "way": way_round(decision.route), "weight": f"{_route_weight(text):g}"}
    rows = []
    for cause in _causes_of(text, moves):
        label = _words(text, cause).label.format(**terms)
        own = row(label, [decision.causes[move].points.get(cause, 0.0) for move in moves], is_leading=cause == leading)
        if cause == "route":
            leads_to = ViewChoice(focus=shown.focus or moves[-1], cause=cause)
            own = own._replace(leads_to=leads_to, is_current=leads_to == shown)
        rows.append(own)
    rows.append(row("value", [decision.values[move] for move in moves], is_strong=True))
    headings = [*map(text.short_name, moves), *["gap"] * bool(contrast)]
    columns = Column(), *(Column(heading, "number") for heading in headings)
    return Table(columns, (*rows, *_facts([decision.causes[move] for move in moves], text, len(columns))))


def _facts(sides: list[MoveCauses], text: DecisionText, width: int) -> Iterator[Row]:
    """What lies behind the points. A line that would be all zeros is left out."""
    lost = text.world.vocabulary.endings.get("loss", "lost")
    facts = {
        "number of pills eaten": [(one.points.get("pills", 0) / PILL_REWARD, "{:.1f}") for one in sides],
        f"futures that end: {lost}": [(100 * one.lost, "{:.0f} %") for one in sides],
        "futures with no safe way on": [(100 * one.stuck, "{:.0f} %") for one in sides],
        "rollouts rejected by the advice": [(100 * one.rejected, "{:.0f} %") for one in sides],
    }
    for label, figures in facts.items():
        if any(figure for figure, _ in figures):
            texts = [label, *(form.format(figure) for figure, form in figures)]
            yield Row(tuple(TableCell(one, "muted") for one in texts + [""] * (width - len(texts))))


def note(text: DecisionText) -> Sentence:
    return Sentence(_WITHOUT_PARTS.get(text.decision.sampler, _WHAT_A_VALUE_IS), "muted")


def _words(text: DecisionText, cause: str) -> CauseWords:
    is_undiscounted = text.settings.stored().get("discount", 1) == 1
    return (
        ARRIVAL if cause == "reward" and text.world.vocabulary.reward_is_arrival and is_undiscounted else CAUSES[cause]
    )


def _causes_of(text: DecisionText, moves: tuple[str, ...]) -> list[str]:
    return [cause for cause in CAUSES if any(cause in text.decision.causes[move].points for move in moves)]


def _route_weight(text: DecisionText) -> float:
    return text.decision.route.weight if text.decision.route else 1.0


def _failure(text: DecisionText, moves: tuple[str, ...]) -> str:
    """A node from which no rollout keeps to the advice is valued as a capture."""
    if not any(text.decision.causes[move].stuck for move in moves):
        return "caught"
    is_usual = text.world.forbids_capture(text.decision.formula)
    return "caught or cornered" if is_usual else "caught or unable to keep the advice"


def _told_apart(figures: list[float], digits: int) -> list[str]:
    """Writes two figures with at least so many decimals, and with more if they would look the same, or like 0."""
    while digits < 4 and len({round(figure, digits) for figure in [*figures, 0]}) < len({*figures, 0}):
        digits += 1
    return [f"{figure + 0.0:.{digits}f}" for figure in figures]
