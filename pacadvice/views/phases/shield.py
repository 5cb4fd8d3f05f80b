"""Shield: the question put to the solver, its answer for each move, and the counterexamples on the way."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from pacadvice.agents.symbolic.atoms import is_no_contact
from pacadvice.agents.symbolic.qbf_shield import QbfAnswer, QbfQuery
from pacadvice.game.maze import MOVE_NAMES, STAY, Move
from pacadvice.game.rules import State
from pacadvice.search.trace import Verdict
from pacadvice.views import wording
from pacadvice.views.blocks import Block, Choice, Choices, Column, Formula, Panel, Row, Sentence, Table, TableCell
from pacadvice.views.choice import PhaseDetail
from pacadvice.views.snapshot import SearchSnapshot
from pacadvice.worlds.pacman import PacmanWorld, describe_reply

TITLE = "Shield"

_ODDS = (
    "At the root the expert asks no solver. It works out each move's exact chance of surviving, against the ghosts' "
    "true odds and with his best play, and allows the moves that are about as safe as the safest."
)


def _verdict(snapshot: SearchSnapshot) -> Verdict[str]:
    verdict = snapshot.record.trace.nodes[snapshot.path[-1]].verdict
    assert verdict
    return verdict


def has_qbf(snapshot: SearchSnapshot) -> bool:
    return isinstance(snapshot.record.world, PacmanWorld) and _verdict(snapshot).backend != "survival"


def verdict_panel(snapshot: SearchSnapshot) -> Panel:
    """Gives the shield's answer where there is no QBF to show."""
    record, verdict = snapshot.record, _verdict(snapshot)
    if verdict.backend == "survival":
        return Panel(TITLE, (Sentence(_ODDS),), is_large=True)

    def row(move: str) -> Row:
        answer = "surely" if verdict.enforceable and move in verdict.allowed else "not surely"
        if verdict.survival:
            answer = wording.percent(verdict.survival[move].chance)
        if move in verdict.pruned:
            return Row(
                (TableCell(move, "pruned", is_strong=True), TableCell(f"{answer}, so it is forbidden", "pruned"))
            )
        return Row((TableCell(move, is_strong=True), TableCell(answer)))

    question = Sentence(f"Can {record.settings.selection_advice} be kept {wording.duration(verdict.depth)}?")
    return Panel(TITLE, (question, Table((Column(), Column()), tuple(map(row, verdict.legal)))), is_large=True)


def asked_move(query: QbfQuery, detail: PhaseDetail) -> Move:
    """Returns the move that has been picked, or else the one with most to show."""
    unsafe = [move for move, answer in query.answers.items() if not answer.safe]
    unsafe.sort(key=lambda move: not query.answers[move].counterexamples)
    return next((move for move in query.answers if move == detail.asked), [*unsafe, *query.answers][0])


def qbf_panel(snapshot: SearchSnapshot, query: QbfQuery, detail: PhaseDetail) -> Panel:
    move, backend = asked_move(query, detail), _verdict(snapshot).backend
    choices = [
        Choice(
            f"Ask about {snapshot.record.world.move_name(other)}",
            snapshot.choice(PhaseDetail(asked=other, shows_formula=detail.shows_formula)),
            other,
            "plain" if answer.safe else "pruned",
            other == move,
        )
        for other, answer in query.answers.items()
    ]
    switched = snapshot.choice(PhaseDetail(asked=move, shows_formula=not detail.shows_formula))
    choices.append(Choice("Details", switched, is_current=detail.shows_formula))
    blocks: list[Block] = [Choices("", tuple(choices))]
    blocks += (
        _in_full(snapshot, query, replace(detail, asked=move))
        if detail.shows_formula
        else _in_words(snapshot, query, move)
    )
    if backend != "qbf":
        blocks.append(Sentence(f"In the search itself, the {wording.shield_title(backend).lower()} said so.", "muted"))
    return Panel(TITLE if backend == "qbf" else "Shield, as a QBF", tuple(blocks), is_large=True)


def trail(snapshot: SearchSnapshot, query: QbfQuery, detail: PhaseDetail) -> tuple[State, ...]:
    """Returns the counterexample to draw on the board."""
    answer = query.answers[asked_move(query, detail)]
    if detail.shows_formula:
        line = () if detail.counterexample is None else answer.counterexamples[detail.counterexample]
    else:
        line = _counterexample(answer)
    return _with_all_ghosts(line, snapshot.record.trace.nodes[snapshot.path[-1]].state) if line else ()


def _in_words(snapshot: SearchSnapshot, query: QbfQuery, move: Move) -> Iterator[Block]:
    advice, answer, name = (
        snapshot.record.settings.selection_advice,
        query.answers[move],
        snapshot.record.world.move_name,
    )
    aim = "stay free" if is_no_contact(advice) else f"keep {advice}"
    steps = wording.count(query.depth, "step")
    yield Sentence(f"If he goes {name(move)}, can he {aim} for {steps}, whatever the ghosts do?")
    if answer.safe:
        yield Sentence("Yes: he has an answer to every reply.", "tree")
    elif line := trail(snapshot, query, PhaseDetail(asked=move)):
        told = [f"{name(new.heading)}, and {describe_reply(old, new)}" for old, new in itertools.pairwise(line)]
        end = "He is caught." if line[-1].outcome == "loss" else "Then no move is safe."
        yield Sentence("No. One try, shown on the board:", "pruned")
        yield Sentence(f"He goes {'. He goes '.join(told)}. {end}")
    else:
        yield Sentence("No: the solver rules it out without needing an example.", "pruned")


def _in_full(snapshot: SearchSnapshot, query: QbfQuery, detail: PhaseDetail) -> Iterator[Block]:
    advice, move = snapshot.record.settings.selection_advice, asked_move(query, detail)
    answer, steps = query.answers[move], wording.count(query.depth, "step")
    aim = "he is not caught" if is_no_contact(advice) else f"{advice} can still hold"
    question = f"for all replies of the ghosts, is there a move such that… {aim} for {steps}?"
    if not any(quantifier == "forall" for quantifier, *_ in query.prefix):
        question = f"the ghosts have no choice that matters, so are there moves such that {aim} for {steps}?"
    yield Sentence(f"After {snapshot.record.world.move_name(move)}: {question}")
    if query.prefix:
        yield Formula(", ".join(itertools.starmap(_quantifier, query.prefix)))
    counts = (query.variables, "variable"), (query.clauses, "clause"), (answer.refinements, "refinement")
    size = ", ".join(itertools.starmap(wording.count, counts))
    yield Sentence(f"True: allowed. {size}.") if answer.safe else Sentence(f"False: unsafe. {size}.", "pruned")
    if answer.counterexamples:
        start = snapshot.record.trace.nodes[snapshot.path[-1]].state
        rows = (
            Row(
                (
                    TableCell(f"Counterexample {number + 1}", "muted"),
                    TableCell(_counterexample_text(_with_all_ghosts(line, start))),
                ),
                snapshot.choice(replace(detail, counterexample=number)),
                number == detail.counterexample,
                "Show it on the board",
            )
            for number, line in enumerate(answer.counterexamples)
        )
        yield Table((Column(), Column()), tuple(rows))
    elif not answer.safe:
        yield Sentence("The clauses rule it out without a search.", "muted")
    else:
        yield Sentence(
            "The first way that it tried held." if query.state.ghosts else "No ghost can reach him in time.", "muted"
        )


def _quantifier(quantifier: str, bits: int, size: int) -> str:
    """`size` also counts the gates, which only follow from the choices."""
    opening = "for all" if quantifier != "exists" else "there is"
    if not bits:
        return f"{opening} an outcome ({wording.count(size, 'variable')})"
    choice = "a move of his" if quantifier == "exists" else "replies of theirs"
    return f"{opening} {choice} ({wording.count(bits, 'bit')})"


def _counterexample(answer: QbfAnswer) -> tuple[State, ...]:
    """For an unsafe move, the shortest line that ends in a capture, or else the longest."""
    lines = () if answer.safe else answer.counterexamples
    caught = [line for line in lines if line[-1].outcome == "loss"]
    return min(caught, key=len) if caught else max(lines, key=len, default=())


def _with_all_ghosts(line: tuple[State, ...], start: State) -> tuple[State, ...]:
    """The formula has only the ghosts in reach, in an order of its own. The others are put back, and stand still."""
    places = [number for number, ghost in enumerate(start.ghosts) if ghost in line[0].ghosts]
    places.sort(key=lambda number: start.ghosts[number].cell)
    states = []
    for state in line:
        moved = dict(zip(places, state.ghosts, strict=True))
        states.append(state._replace(ghosts=tuple(moved.get(n, ghost) for n, ghost in enumerate(start.ghosts))))
    return tuple(states)


def _counterexample_text(line: tuple[State, ...]) -> str:
    steps = []
    for before, after in itertools.pairwise(line):
        reply = f", {describe_reply(before, after)}" if before.ghosts != after.ghosts else ""
        steps.append(MOVE_NAMES[after.heading or STAY] + reply)
    return "; ".join(steps) + (": caught" if line[-1].outcome == "loss" else ": no way on")
